"""What a file marks as bad or absent gives the same result as NaN. All records here are synthetic."""

import shutil
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import xom
from xom.hindcast.values._flags import means_bad

HS = "sea_surface_wave_significant_height"
IN_SITU = {
    "flag_values": np.arange(10, dtype="int8"),
    "flag_meanings": "no_qc_performed good_data probably_good_data bad_data_that_are_potentially_correctable bad_data "
    "value_changed value_below_detection nominal_value interpolated_value missing_value",
}
QARTOD = {"flag_values": "1, 2, 3, 4, 9", "flag_meanings": "PASS NOT_EVALUATED SUSPECT FAIL MISSING"}
PACKED = {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -32767}


def record(values, attrs=None, **others):
    dims = ("time", "site")[: np.ndim(values)]
    ds = xr.Dataset({"hs": (dims, values, attrs)} | {name: (dims[: np.ndim(v[0])], *v) for name, v in others.items()})
    return ds.assign_coords(time=pd.date_range("2021-06-01", periods=len(values), freq="h"))


def flagged(attrs, good, bad, name="flag", link=True, dtype="int8", **encoding):
    def mark(hs, is_bad, rng):
        flags = np.where(is_bad, rng.choice(bad, hs.shape), rng.choice(good, hs.shape)).astype(dtype)
        ds = record(hs, {"standard_name": HS} | ({"ancillary_variables": f"absent {name}"} if link else {}))
        return ds.assign({name: xr.Variable(ds.hs.dims, flags, attrs, encoding)})

    return mark


def coded(code, attrs=None, **encoding):
    def mark(hs, is_bad, rng):
        ds = record(np.where(is_bad, code, hs), attrs)
        ds.hs.encoding = encoding
        return ds

    return mark


WAYS = {
    "in situ": flagged(IN_SITU, [0, 1, 2, 5, 6, 7, 8], [3, 4, 9]),
    "qartod": flagged(QARTOD, [1, 2], [3, 4, 9]),
    "0 is good": flagged({"flag_values": [0, 1, 4], "flag_meanings": "no_error sensor_nonfunctional ok"}, [0, 4], [1]),
    "bits": flagged(
        {"flag_masks": [1, 2], "flag_meanings": "low_battery hardware_fault"}, [0, 1], [2, 3], _FillValue=0
    ),
    "bit fields": flagged(
        {"flag_masks": [1, 12, 12], "flag_values": [1, 4, 8], "flag_meanings": "low_battery offline_mode normal_mode"},
        [0, 1, 8, 9, 12],
        [4, 5],
    ),
    "a bad flag as fill value": flagged(QARTOD, [1], [9], _FillValue=9),
    "by name, unexplained": flagged({}, [0, 1, 2], [3, 4, 9], "Hs_QC", link=False),
    "by standard name": flagged(QARTOD | {"standard_name": f"{HS} status_flag"}, [1], [4], "status", link=False),
    "whole rows": flagged(QARTOD, [1], [4], "qc", link=False),
    "characters": flagged({"flag_values": [49, 52], "flag_meanings": "good bad"}, ["1"], ["4"], dtype="S1"),
    "words": flagged({}, ["good"], ["bad", "Suspect"], "hs_flag", dtype=object),
    "valid_min": coded(0.0, {"valid_min": 0.01}),
    "valid_max": coded(25.0, {"valid_max": 20.0}),
    "valid_range, packed": coded(25.0, {"valid_range": np.array([0, 2000], "int16")}, **PACKED),
    "valid_range, packed in a wider type": coded(25.0, {"valid_range": [0, 2000]}, **PACKED),
    "valid_range, unpacked": coded(25.0, {"valid_range": [0.0, 20.0]}, **PACKED),
    "valid_range, unpacked integers": coded(25.0, {"valid_range": [0, 20]}, **PACKED),
    "missing_value as text": coded(9.99, {"missing_value": "9.99"}),
    "missing_value, unpacked": coded(9.99, {"missing_value": 9.99}, dtype="int16", scale_factor=0.01),
    "another spelling": coded(0.0, {"FillValue": 0.0}),
    "delete value": coded(-1e-35),
    "delete value, single": coded(-1e-30, dtype="float32"),
    "delete value, double": coded(-1e-255),
}


@pytest.mark.filterwarnings("ignore:saving variable", "ignore:.*gaps")
@pytest.mark.parametrize("way", WAYS)
def test_marking_values_bad_equals_nan(way, tmp_path, no_compute):
    rng = np.random.default_rng(list(WAYS).index(way))
    for n, shape in enumerate([(60,), (60, 3)]):
        hs, is_bad = rng.uniform(0.2, 1.7, shape).round(2), rng.random(shape) < 0.15
        expected, marked = record(np.where(is_bad, np.nan, hs)), WAYS[way](hs, is_bad, rng)
        marked.to_netcdf(path := tmp_path / f"{n}.nc")
        with xr.open_dataset(path) as plain, xr.open_dataset(path, mask_and_scale=False) as raw:
            with no_compute():
                lazy = xom.standardize(plain.chunk(time=int(rng.integers(7, 30))))
            assert lazy.hs.chunks
            for ds in (xom.open_hindcast(path), xom.standardize(plain), xom.standardize(raw), lazy):
                np.testing.assert_allclose(ds.hs, expected.hs, rtol=1e-6)
            xr.testing.assert_identical(xom.standardize(lazy), lazy)
            xr.testing.assert_allclose(plain.access.summary(window="2h"), expected.access.summary(window="2h"))
        if not n:
            assert xom.inspect(path).dropped["count"].sum() == is_bad.sum()
            assert "dropped" in xom.open_hindcast(path).access.summary(window="2h").attrs["assumptions"]


@pytest.mark.parametrize(
    ("meanings", "expected"),
    [
        ("bad probably_bad_value FAIL questionable outside_valid_range Hs_out_of_range notGood no_data spike", True),
        ("good probably_good not_evaluated no_qc_performed no_errors missing_value_interpolated low_battery", False),
    ],
)
def test_meanings(meanings, expected):
    assert [word for word in meanings.split() if means_bad(word) != expected] == []


def test_a_flag_judges_only_its_own_variable():
    ds = record([1.0, 1.0], tp=([8.0, 8.0], {"ancillary_variables": "flag"}), flag=([1, 4], QARTOD))
    ds = ds.assign(u10=ds.hs, v10=ds.hs, v10_qc=("time", [4, 1]), current=ds.hs, current_qc=("time", [9, 1]))
    ds = xom.standardize(ds)
    known = {name: ds[name].notnull().values.tolist() for name in ("hs", "tp", "wind_speed", "current")}
    assert known == {"hs": [True, True], "tp": [True, False], "wind_speed": [False, True], "current": [False, True]}
    assert any("'v10_qc'" in note for note in xom.inspect(ds).assumptions)


def test_an_aggregate_flag_overrules_single_tests_and_a_bad_time_drops_the_row():
    aggregate = QARTOD | {"standard_name": "aggregate_quality_flag"}
    ds = record([1.0, 1.0], {"ancillary_variables": "a b"}, a=([1, 4], aggregate), b=([4, 4], QARTOD))
    np.testing.assert_array_equal(xom.standardize(ds).hs, [1, np.nan])
    ds = record(np.ones((2, 2)), clock=([4, 1], IN_SITU))
    ds.time.attrs["ancillary_variables"] = "clock"
    np.testing.assert_array_equal(xom.standardize(ds).hs, [[np.nan, np.nan], [1, 1]])


def test_flagged_values_can_be_filled_and_stay_filled():
    ds = xom.standardize(record([1.0, 7.0, 2.0], hs_qc=([1, 4, 1], QARTOD)), fill_gaps="1h")
    np.testing.assert_array_equal(xom.standardize(ds).hs, [1, 1.5, 2])


def test_flags_in_tables_are_counted_over_all_files(tmp_path):
    table = record([1.0, 7.0, 2.0, 8.0], Hs_QC=([1, 4, 1, 4],)).to_dataframe()
    table[:2].to_csv(tmp_path / "a.csv")
    table[2:].to_csv(tmp_path / "b.csv")
    assert "hs: 2 values flagged as bad" in str(xom.inspect(tmp_path / "*.csv"))
    with pytest.warns(UserWarning, match="does not say what the flags in 'Hs_QC' mean"):
        assert xom.open_hindcast(table.assign(Hs_QC=[0, 1, 0, 1])).hs.count() == 4


def test_a_range_whose_packing_was_lost_drops_nothing():
    ds = record([0.5, 2.0], {"valid_min": np.int32(1), "valid_max": np.int32(25000)})
    np.testing.assert_array_equal(xom.standardize(ds).hs, [0.5, 2])


def test_values_on_the_ends_of_the_range_are_valid():
    ds = record(np.array([0.1, 1.1], "float32"), {"valid_range": [0.1, 1.1]})
    assert xom.standardize(ds).hs.count() == 2


def test_what_was_never_written_to_a_packed_netcdf_file_is_unknown(tmp_path):
    import netCDF4

    record([3.0] * 4).drop_vars("hs").to_netcdf(path := tmp_path / "half.nc")
    with netCDF4.Dataset(path, "a") as file:
        hs = file.createVariable("hs", "i2", ("time",))
        hs.scale_factor, hs.add_offset = 1e-4, 4.0
        hs[:2] = 3.0
    np.testing.assert_allclose(xom.open_hindcast(path).hs, [3, 3, np.nan, np.nan])


def test_delete_values_in_every_kind_of_variable():
    column = ([-1e-35, 1e-35, 0.0, 2.0],)
    ds = xom.standardize(record(column[0], {"units": "ft"}, tp=column, wave_dir=column, u10=column, v10=column))
    for name in ("hs", "tp", "wave_dir", "wind_speed", "wind_dir"):
        assert ds[name].isnull().values.tolist() == [True, True, False, False]


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("offset", [0.0, 1.0])
@pytest.mark.parametrize("shape", [(48,), (48, 2)])
def test_a_lost_zarr_chunk_is_unknown(shape, offset, tmp_path, no_compute):
    hs = np.full(shape, 3.0)
    hs[[0, 30]] = offset  # stored as Zarr's fill value, but real
    encoding = PACKED | {"add_offset": offset, "chunks": (12, 2)[: len(shape)]}
    record(hs).to_zarr(store := tmp_path / "sea.zarr", encoding={"hs": encoding})
    lost = store / "hs" / "c" / "1"
    shutil.rmtree(lost) if lost.is_dir() else lost.unlink()
    hs[12:24] = np.nan
    with no_compute():
        opened = [xom.open_hindcast(store), xom.standardize(xr.open_zarr(store))]
    with pytest.warns(UserWarning, match="seems to lack chunks"):
        opened += [
            xom.standardize(xr.open_zarr(store).load()),
            xom.standardize(xr.open_zarr(store, chunks=None)).load(),
        ]
    for ds in opened:
        np.testing.assert_allclose(ds.hs, hs)
    summary = xr.open_zarr(store).access.summary()
    assert (summary.accessibility.max(), summary.coverage.max()) == (0, 0.75)
    assert "that the store lacks" in summary.attrs["assumptions"]
    with pytest.warns(UserWarning, match="seems to lack chunks"):
        cut = xom.standardize(xr.open_zarr(store).isel(time=slice(5, None))).hs.values
    np.testing.assert_allclose(cut, hs[5:])
    for moved in (xr.open_zarr(store).chunk(time=5), xr.open_zarr(store).isel(time=slice(5, None)).load()):
        with pytest.warns(UserWarning, match="seems to lack chunks"):
            xom.standardize(moved).load()


def table_with(column, cells):
    times = pd.date_range("2021-06-01", periods=4, freq="h")
    return pd.DataFrame({"time": times, "Hs [m]": [1.0, 2.0, 3.0, 4.0], "Temp": [9, 9, 8, 8], column: cells})


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("Hm0_QC", [1, 4, 1, 1]),
        ("QC wave sensor 2", [1, 1, 1, 1]),
        ("Hsig flag", ["good", "bad", "good", None]),
        ("Waverider quality", [0, 1, 0, np.nan]),
        ("Radar status", ["OK", "FAIL", "OK", "OK"]),
    ],
)
def test_a_tables_flag_that_matches_no_variable_is_warned_of(column, cells, tmp_path):
    table_with(column, cells).to_csv(tmp_path / "buoy.csv", index=False)
    with pytest.warns(UserWarning, match=f"buoy.csv: the column '{column}' looks like a quality flag.*as in 'Hs_qc'"):
        assert xom.open_hindcast(tmp_path / "buoy.csv").hs.notnull().all()


@pytest.mark.parametrize(
    ("column", "cells", "kept"),
    [
        ("Hs_qc", [1, 4, 1, 1], 3),
        ("qc", [1, 4, 1, 1], 3),
        ("Temp_QC", [1, 4, 1, 1], 4),
        ("POSITION_QC", [1, 4, 1, 1], 4),
        ("QFE", [1013.2, 1013.0, 1012.7, 1012.1], 4),
        ("Battery status", ["OK", "LOW", "OK", "OK"], 4),
        ("Water quality", [1, 2, 2, 1], 4),
    ],
)
def test_flags_that_have_a_variable_and_columns_that_are_no_flags_give_no_warning(column, cells, kept):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert xom.open_hindcast(table_with(column, cells)).hs.count() == kept
