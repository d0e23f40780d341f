"""Compact stores, and judging packed files on their integers."""

import shutil
import threading
import time

import dask
import netCDF4
import numpy as np
import plain_loops
import pytest
import xarray as xr
import zarr
from xarray.core import indexing

import xom
from xom import Limits
from xom.cli import main
from xom.hindcast import _convert
from xom.hindcast.values import _local_chunks, _packed
from xom.study._hindcast import read_hindcast
from xom.study.internal import read_toml

pytestmark = pytest.mark.filterwarnings("ignore:Gaps in the data", "ignore:Consolidated metadata")


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(_packed, "FEWEST_VALUES", 1)
    monkeypatch.setattr(_convert, "_CHUNK_VALUES", 1200)
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture
def sea():
    ds = plain_loops.grid()
    return ds.assign(tp=4 * ds.hs + 2, wave_dir=(ds.wind_speed * 77) % 360, level=ds.hs - 1.5)


@pytest.fixture
def store(sea, tmp_path):
    return xom.convert(sea, tmp_path / "sea.zarr", compact=True, progress=False)


def assert_judged_as_decoded(ds, criterion):
    xr.testing.assert_equal(ds.access.mask(criterion).compute(), ds.compute().access.mask(criterion))


def test_xarray_reads_it_to_the_stated_resolution(sea, store):
    read = xr.open_zarr(store).compute()
    for name, step in {"hs": 0.01, "tp": 0.01, "wind_speed": 0.01, "wave_dir": 0.1, "level": 0}.items():
        assert read[name].encoding["dtype"] == ("int16" if step else "float32")
        np.testing.assert_array_equal(read[name].isnull(), sea[name].isnull())
        assert abs((read[name] - sea[name] + 180) % 360 - 180).max() <= step / 2 + 1e-9
    assert "hs is stored in steps of 0.01 m" in read.access.summary().attrs["assumptions"]


def test_a_lost_chunk_is_missing_even_to_plain_xarray(store):
    shutil.rmtree(store / "hs" / "c" / "1")
    assert xr.open_zarr(store).hs.isel(time=slice(100, 200)).isnull().all()


def test_resolutions_can_be_chosen_and_what_does_not_fit_is_refused(sea, tmp_path):
    path = xom.convert(sea, tmp_path / "fine.zarr", compact={"hs": "1 mm", "level": 1e-4}, progress=False)
    assert [xr.open_zarr(path)[name].encoding["scale_factor"] for name in ("hs", "level", "tp")] == [1e-3, 1e-4, 0.01]
    for compact, cause in [({"tp": 1e-4}, "'tp' reaches 12.4"), ({"level": 1e-5}, "reaches"), ({"Hs": 1}, "mean 'hs'")]:
        with pytest.raises(xom.InputError, match=cause):
            xom.convert(sea, tmp_path / "bad.zarr", compact=compact, progress=False)
    assert [each.name for each in tmp_path.iterdir()] == ["fine.zarr"]
    assert main(["convert", str(path), str(tmp_path / "again.zarr"), "--resolution", "hs=0.1", "--quiet"]) == 0
    assert xr.open_zarr(tmp_path / "again.zarr").hs.encoding["scale_factor"] == 0.1


def test_the_command_and_a_study_do_what_python_does(store, tmp_path):
    again = tmp_path / "again.zarr"
    assert main(["convert", str(store), str(again), "--compact", "--resolution", "hs=1mm", "--quiet"]) == 0
    assert [xr.open_zarr(again)[name].encoding["scale_factor"] for name in ("hs", "tp")] == [1e-3, 0.01]
    (tmp_path / "study.toml").write_text('[hindcast]\npath = "again.zarr"\n')
    section = read_toml(tmp_path / "study.toml").section("hindcast")
    xr.testing.assert_equal(read_hindcast(section), xom.open_hindcast(again))


def test_the_last_step_is_stored_and_the_next_refused(sea, tmp_path):
    path = xom.convert(sea.assign(depth=-327.674), tmp_path / "a.zarr", compact={"depth": 0.01}, progress=False)
    assert xr.open_zarr(path).depth == -327.67
    for depth in (-327.68, np.inf):
        with pytest.raises(xom.InputError, match="'depth' reaches"):
            xom.convert(sea.assign(depth=depth), path, compact={"depth": 0.01}, overwrite=True, progress=False)
    assert xr.open_zarr(path).depth == -327.67


def test_a_coarse_step_rounds_no_value_to_an_impossible_one(sea, tmp_path):
    sea = sea.assign(hs=xr.full_like(sea.hs, 29.99), tp=xr.full_like(sea.tp, 0.1))
    read = xom.open_hindcast(xom.convert(sea, tmp_path / "a.zarr", compact={"hs": 0.7, "tp": 0.5}, progress=False))
    np.testing.assert_allclose(read.hs, 29.4)
    np.testing.assert_allclose(read.tp, 0.5)


def test_no_thread_writes_on_after_a_refusal(sea, tmp_path):
    has_begun, running = threading.Event(), []

    def slow_or_too_high(block, block_id=None):
        if block_id[0] == 0:
            has_begun.wait(5)
            return block + 1e6
        running.append(block_id)
        has_begun.set()
        time.sleep(0.2)
        running.remove(block_id)
        return block

    sea = sea.chunk(time=100)
    sea["level"].data = sea.level.data.map_blocks(slow_or_too_high, meta=sea.level.data._meta)
    with dask.config.set(scheduler="threads", num_workers=4), pytest.raises(xom.InputError, match="'level' reaches"):
        xom.convert(sea[["hs", "level"]], tmp_path / "bad.zarr", compact={"level": 0.01}, progress=False)
    assert has_begun.is_set()
    assert not running
    assert not list(tmp_path.iterdir())


@pytest.fixture
def assert_judged_packed(monkeypatch):
    """Give a check that a verdict is that of the decoded values, and was reached on the integers."""
    compared, unpacked, compare, unpack = [], [], _packed.Packed._compared, _packed.Packed.__array__
    monkeypatch.setattr(_packed.Packed, "_compared", lambda b, *a: compared.append(b.size) or compare(b, *a))
    monkeypatch.setattr(_packed.Packed, "__array__", lambda b, *a, **k: unpacked.append(b.size) or unpack(b, *a, **k))

    def check(ds, criterion):
        compared.clear(), unpacked.clear()
        assert_judged_as_decoded(ds, criterion)
        assert compared
        assert max(unpacked, default=0) < 50, "A block was unpacked, not just the corners that show a lost chunk."

    return check


@pytest.mark.parametrize("opener", [xom.open_hindcast, xr.open_zarr])
def test_limits_need_no_floats(store, opener, assert_judged_packed):
    ds = opener(store).isel(time=slice(5, None), latitude=slice(1, None))
    limits = Limits(hs=[1.1, 1.5], tp=(6, 9), wave_dir=(330, 200))
    for changed in (ds.isel(latitude=0), ds.chunk(time=170, longitude=3).transpose(..., "time")):
        assert_judged_packed(changed, limits)
        xr.testing.assert_equal(changed.access.summary(limits).compute(), changed.compute().access.summary(limits))


CHANGES = {
    "none": lambda ds: ds,
    "a period": lambda ds: ds.isel(time=slice(33, 290, 2)),
    "some places": lambda ds: ds.isel(latitude=[2, 0, 1], longitude=[1, 1]),
    "one place": lambda ds: ds.isel(latitude=1, longitude=2),
    "reversed": lambda ds: ds.isel(latitude=slice(None, None, -1)),
    "scaled": lambda ds: ds.assign(hs=ds.hs * 1.1),
    "scaled, keeping the encoding": lambda ds: ds.assign(hs=ds.hs.copy(data=ds.hs.data * 0.9)),
    "masked": lambda ds: ds.where(ds.wind_speed < 13),
    "swapped": lambda ds: ds.assign(hs=ds.tp.assign_attrs(ds.hs.attrs) / 4, tp=ds.wind_speed.assign_attrs(ds.tp.attrs)),
    "in feet": lambda ds: ds.assign(hs=ds.hs.drop_attrs().assign_attrs(units="ft")),
    "rechunked and transposed": lambda ds: ds.chunk(time=170).transpose(..., "time"),
    "joined to floats": lambda ds: xr.concat([ds.isel(time=slice(150)), ds.isel(time=slice(150, None)).load()], "time"),
    "joined and rechunked": lambda ds: xr.concat(
        [ds.isel(time=slice(150)), ds.isel(time=slice(150, None))], "time"
    ).chunk(time=170),
    "single precision": lambda ds: ds.astype(np.float32),
    "persisted": lambda ds: ds.persist(),
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_verdict_is_that_of_the_decoded_values(store, change):
    ds = CHANGES[change](xr.open_zarr(store))
    limits = Limits(hs=[0, 0.61, 1.1, 1.5, "5 ft", 1e9], tp=(5.56, 11), wave_dir=(330, 200))
    assert_judged_as_decoded(ds, limits | xom.Rule(lambda wind_speed, hs: wind_speed * hs < 9))


TABLE = xr.DataArray([[1.0, 1.2], [1.5, 2.0]], coords={"tp": [4.0, 12.0], "wave_dir": [0.0, 180.0]})
QUESTIONS = {
    "causes": lambda ds: ds.access.causes(Limits(hs=1.5, wave_dir=(330, 200)) | ~Limits(tp=8), by="month"),
    "delays": lambda ds: ds.access.delay_stats(Limits(hs=(0.5, 1.5)) & (ds.wind_speed < 12)),
    "a limit that is a variable": lambda ds: ds.access.persistence(Limits(tp=ds.wind_speed.drop_attrs())),
    "a table": lambda ds: ds.access.summary(xom.LimitTable(TABLE) & Limits(hs=1.7)),
    "sectors by place": lambda ds: ds.access.mask(Limits(wave_dir=(ds.longitude.drop_attrs() * 20 % 360, [10, 200]))),
    "wind aloft": lambda ds: ds.access.mask(Limits(wind_speed=14, wind_height=90, tz=6) & xom.Daylight()),
    "energy": lambda ds: ds.fowt.energy("iea-15mw", Limits(hs=1.5, wind_speed=12)),
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_each_kind_of_question_has_the_answer_of_the_decoded_values(store, question):
    ds, ask = xr.open_zarr(store), QUESTIONS[question]
    xr.testing.assert_equal(ask(ds).compute(), ask(ds.compute()))


def test_a_value_written_into_a_lazy_dataset_counts(store):
    ds = xr.open_zarr(store)
    ds["hs"][3:50] = 9.0
    assert not ds.access.mask().isel(time=slice(3, 50)).any()


@pytest.mark.parametrize("seed", range(6))
def test_providers_packing_with_codes_ranges_land_and_calms(sea, tmp_path, seed):
    random = np.random.default_rng(seed)
    sea = sea.drop_vars("level")
    sea["hs"][:, 1, 1], sea["hs"][120:130], sea["tp"][120:130] = 0, 0, 0  # land, and a flat calm
    sea["wind_speed"].attrs = {"units": "m s-1", "valid_max": 14.0}
    for n, part in enumerate([sea.isel(time=slice(200)), sea.isel(time=slice(200, None))]):
        kind = random.choice([np.float32, np.float64])
        scale, offset = kind(random.choice([-1, 1]) * random.uniform(0.007, 0.01)), kind(random.choice([0, 150]))
        packing = {"dtype": "int16", "scale_factor": scale, "add_offset": offset, "_FillValue": [-32767, 7][seed % 2]}
        encoding = dict.fromkeys(["hs", "tp", "wind_speed"], packing | {"chunksizes": (50, 3, 4)})
        part.to_netcdf(tmp_path / f"{n}.nc", encoding=encoding)
    for ds in (xom.open_hindcast(tmp_path / "*.nc"), xr.open_dataset(tmp_path / "0.nc", chunks={})):
        exact = np.unique(ds.hs.isel(time=slice(9), latitude=2).values)[:20]
        at_place = ds.hs.isel(time=3, drop=True).compute().clip(0)
        for hs in (exact[np.isfinite(exact)].tolist(), (1.0, None), at_place):
            assert_judged_as_decoded(ds, Limits(hs=hs, tp=9, wind_speed=13.5))


# The type, the scale, the offset, the fill value and further attributes.
PACKINGS = {
    "a value below the fill value": ("i2", np.float64(1.2e-4), 4.1, -32767, {}),
    "a negative scale": ("i2", np.float32(-1.2e-4), 4.1, -32768, {}),
    "missing values among the others": ("i2", np.float64(1.2e-4), 4.1, None, {"missing_value": np.int16([-9999, 7])}),
    "unsigned": ("u2", np.float32(1.2e-4), 0.2, 65535, {}),
    "unsigned by an attribute": ("i2", np.float32(1.2e-4), 0.2, -1, {"_Unsigned": "true"}),
    "falling unsigned bytes": ("i1", np.float32(-0.05), 13, -1, {"_Unsigned": "true"}),
    "bytes with calms and land at 0": ("u1", np.float32(0.05), 0, 255, {}),
}


def write_packed(path, packing, day):
    """Write random integers, both ends of their type among them, at a scale of that day's own."""
    dtype, scale, offset, fill, attrs = packing
    kind = np.iinfo(dtype)
    integers = np.random.default_rng(day).integers(kind.min, kind.max + 1, (24, 3, 4)).astype(dtype)
    integers[:2, 0, 0], integers[:, 1, 1], integers[:, 2, 2] = (kind.min, kind.max), 7 if fill is None else fill, 0
    axes = {"time": 24 * day + np.arange(24), "latitude": [55, 56, 57], "longitude": [1, 2, 3, 4]}
    with netCDF4.Dataset(path, "w") as file:
        for name, values in axes.items():
            file.createVariable(name, "f8", file.createDimension(name, len(values)))[:] = values
        file["time"].units = "hours since 2000-01-01"
        heights = file.createVariable("swh", dtype, tuple(axes), fill_value=fill)
        heights.set_auto_maskandscale(False)
        scaling = {"scale_factor": scale * type(scale)(1 - day / 100), "add_offset": type(scale)(offset)}
        heights.setncatts({"units": "m", **scaling, **attrs})
        heights[:] = integers


@pytest.mark.filterwarnings("ignore:.*multiple fill values")
@pytest.mark.parametrize("packing", PACKINGS)
def test_providers_files_need_no_floats_even_at_the_limit(tmp_path, packing, assert_judged_packed):
    for day in range(2):
        write_packed(tmp_path / f"{day}.nc", PACKINGS[packing], day)
    for ds in (xom.open_hindcast(tmp_path / "*.nc"), xr.open_mfdataset(sorted(tmp_path.iterdir()))):
        values = np.unique(xom.standardize(ds).hs.values.astype(float))
        values = values[(values > 0.5) & (values < 7)][::9]
        # A limit counts as a millionth wider than it is given.
        limits = np.concatenate([values, values / (1 + 1e-6), values / (1 - 1e-6)])
        assert_judged_packed(ds, Limits(hs=limits))
        assert_judged_packed(ds, Limits(hs=(limits, None)))
        assert_judged_as_decoded(ds, Limits(hs=[0, 1e9]))


LAYOUTS = {
    "Zarr 3": ({"compressors": zarr.codecs.BloscCodec()}, True),
    "Zarr 2": ({"zarr_format": 2, "compressors": {"id": "blosc"}}, True),
    "by columns": ({"zarr_format": 2, "compressors": {"id": "blosc"}, "order": "F"}, False),
    "sharded": ({"compressors": zarr.codecs.BloscCodec(), "shards": (10, 6)}, False),
    "big-endian": (
        {"compressors": zarr.codecs.BloscCodec(), "serializer": zarr.codecs.BytesCodec(endian="big")},
        False,
    ),
    "zstd": ({}, False),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_chunks_are_read_as_zarr_reads_them(tmp_path, layout):
    options, is_direct = LAYOUTS[layout]
    random = np.random.default_rng(0)
    array = zarr.create_array(tmp_path, name="a/b", shape=(23, 7), chunks=(5, 3), dtype="i2", fill_value=-9, **options)
    array[:15] = random.integers(-999, 999, (15, 7))
    lazy = indexing.LazilyIndexedArray(xr.backends.zarr.ZarrArrayWrapper(array))
    direct = _local_chunks.read_directly(lazy)
    assert (direct is not lazy) == is_direct
    boxes = [tuple(slice(*np.sort(random.integers(0, size + 1, 2))) for size in array.shape) for _ in range(12)]
    for key in (*boxes, np.s_[5:10, 3:6], np.s_[:, :3], np.s_[:, :], np.s_[3, ::2]):
        np.testing.assert_array_equal(direct[indexing.BasicIndexer(key)].get_duck_array(), array[key], strict=True)


@pytest.mark.parametrize("kept", [0, 10, -3])
def test_a_chunk_that_is_cut_short_is_refused(store, kept):
    chunk = store / "hs" / "c" / "1" / "0" / "0"
    chunk.write_bytes(chunk.read_bytes()[:kept])
    with pytest.raises(xom.InputError, match=r"hs.c.1.0.0 is a truncated or damaged chunk"):
        xr.open_zarr(store).access.mask().compute()
