"""Like netCDF files are standardised in runs. That must give what standardising each by itself gives."""

import os
import pickle
import re
import warnings
from dataclasses import dataclass, field

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from xarray.backends.file_manager import FILE_CACHE

import xom
from xom._core import Lineage
from xom.hindcast import _open
from xom.hindcast.files import _readers
from xom.hindcast.values import _packed

DAYS, STEPS, ODD = 6, 4, 3
ERA5 = {"swh": ("m", 6), "mwd": ("Degree true", 359), "u10": ("m s**-1", 12), "v10": ("m s**-1", 12)}
COPERNICUS = {"VHM0": ("m", 6), "VMDR": ("degree", 359), "VTPK": ("s", 15)}
NORA3 = {"hs": ("m", 6), "tp": ("s", 15), "thq": ("degree", 359), "wind_speed": ("m/s", 20)}


@dataclass
class Stored:
    dims: tuple
    values: np.ndarray
    attrs: dict = field(default_factory=dict)


@dataclass
class File:
    """A synthetic file, with its values as they are stored."""

    name: str
    variables: dict
    attrs: dict
    format: str = "NETCDF3_64BIT_OFFSET"

    @property
    def time(self):
        return self.variables.get("valid_time") or self.variables["time"]

    def nth(self, n):
        """Take the height (0), the direction or period (1), or a later variable."""
        return [v for name, v in self.variables.items() if name in ERA5 | COPERNICUS | NORA3][n]

    def write(self, folder):
        with netCDF4.Dataset(folder / self.name, "w", format=self.format) as nc:
            nc.setncatts(self.attrs)
            for name, v in self.variables.items():
                values, attrs = np.asarray(v.values), dict(v.attrs)
                for dim, size in zip(v.dims, values.shape, strict=True):
                    dim in nc.dimensions or nc.createDimension(dim, size)
                dtype = str if values.dtype.hasobject else values.dtype
                made = nc.createVariable(name, dtype, v.dims, fill_value=attrs.pop("_FillValue", None))
                made.set_auto_maskandscale(False)
                made.setncatts(attrs)
                made[...] = values
        return folder / self.name


def day_of(kind, day, rng, steps=STEPS):
    start, dim = pd.Timestamp("2020-03-26") + pd.Timedelta(days=day), "valid_time" if kind == "cds" else "time"
    hours = 6 * np.arange(steps, dtype="i4")
    if kind in ("era5", "cds"):
        time = Stored((dim,), hours + 24 * day, {"units": "hours since 2020-03-26"})
    else:
        time = Stored((dim,), hours / 24, {"units": f"days since {start}", "valid_min": float(day)})
    variables, dims = {dim: time}, (dim, "latitude", "longitude")
    if kind == "nora3":
        dims = (dim, "y", "x")
        variables["height"] = Stored(("height",), np.array([10.0, 100.0]), {"units": "m"})
        variables |= {n: Stored(dims[1:], 55 + np.arange(6.0).reshape(2, 3) / 9) for n in ("latitude", "longitude")}
        variables["forecast_reference_time"] = Stored((), np.float64(day), {"units": "days since 2020-03-26"})
    elif kind in ("point", "packed point"):
        dims = (dim,)
        variables |= {"latitude": Stored(dims, np.full(steps, 55.0)), "longitude": Stored((), np.float64(3))}
    else:
        variables |= {n: Stored((n,), 55 + np.arange(size) / 4) for n, size in (("latitude", 2), ("longitude", 3))}
    for name, (unit, top) in {"copernicus": COPERNICUS, "nora3": NORA3}.get(kind, ERA5).items():
        own = (dim, "height", "y", "x") if name == "wind_speed" else dims
        shape = [{dim: steps, "longitude": 3, "x": 3}.get(d, 2) for d in own]
        # A time has the same values in every file that holds it.
        phase = (hours + 24 * day).reshape(-1, *[1] * (len(own) - 1)) + np.arange(np.prod(shape[1:])).reshape(shape[1:])
        values, attrs = top * (0.55 + 0.45 * np.sin(phase)), {"units": unit, "actual_range": rng.random(2)}
        if kind in ("nora3", "point"):
            variables[name] = Stored(own, values.astype("f4"), attrs)
            continue
        scale, offset = (0.02, 0.0) if kind == "copernicus" else (top / rng.uniform(3e4, 6e4), top * 0.5)
        attrs |= {"scale_factor": scale, "add_offset": offset, "_FillValue": np.int16(-32767)}
        variables[name] = Stored(own, np.round((values - offset) / scale).astype("i2"), attrs)
    if kind == "cds":
        variables["expver"] = Stored((dim,), np.array(["0001" if day < 4 else "0005"] * steps, object))
        variables["swh"].attrs["coordinates"] = "expver"
    form = "NETCDF4" if kind in ("cds", "nora3") else "NETCDF3_64BIT_OFFSET"
    return File(f"{day}.nc", variables, {"history": f"made on {start}", "title": f"Synthetic, {start}"}, form)


def flagged(file, values=(1, 4), **attrs):
    name, height = next((name, v) for name, v in file.variables.items() if v is file.nth(0))
    file.variables[f"{name}_qc"] = Stored(height.dims, np.resize(np.array(values, "i1"), height.values.shape), attrs)


def with_directions(file, *values):
    direction = next(v for v in file.variables.values() if v.attrs.get("units", "").lower().startswith("degree"))
    direction.values = np.resize(np.repeat(np.array(values, "f4"), direction.values[0].size), direction.values.shape)
    direction.attrs = {"units": "degree", "long_name": "waves coming from"}


def with_bounds(file):
    file.time.attrs["bounds"] = "time_bnds"
    file.variables["time_bnds"] = Stored((*file.time.dims, "nv"), np.stack([file.time.values] * 2, 1))


def with_lowest_unfilled(file):
    file.nth(0).attrs.pop("_FillValue", None)
    file.nth(0).values.flat[0] = -32767


def moved(variable, by):
    variable.values = variable.values + by


def days_later(file, days):
    moved(file.time, np.int32(24 * days) if "hours" in file.time.attrs["units"] else days)


EXPLAINED = {"flag_values": np.array([1, 4], "i1"), "flag_meanings": "good bad"}
# What all the files may have, or only one.
HABITS = {
    "nothing": lambda file: None,
    "unit": lambda file: file.nth(0).attrs.update(units="ft"),
    "unknown unit": lambda file: file.nth(0).attrs.update(units="furlong"),
    "fill value": lambda file: file.nth(0).attrs.update(_FillValue=file.nth(0).values.flat[1]),
    "no fill value": with_lowest_unfilled,
    "valid range": lambda file: file.nth(0).attrs.update(valid_max=file.nth(0).values.dtype.type(4)),
    "wind's range": lambda file: file.nth(-1).attrs.update(valid_min=file.nth(-1).values.dtype.type(5)),
    "calendar": lambda file: file.time.attrs.update(calendar="noleap"),
    "bounds": with_bounds,
    "height": lambda file: file.nth(-1).attrs.update(height=100.0),
    "flags": lambda file: flagged(file, **EXPLAINED),
    "unclear flags": lambda file: flagged(file, (0, 1)),
    "convention": lambda file: file.attrs.update(comment="Wave directions are going to"),
    "zone": lambda file: file.time.attrs.update(time_zone="UTC+2"),
    "file's zone": lambda file: file.attrs.update(time_zone="UTC+2"),
    "product": lambda file: setattr(file, "name", file.name.replace(".", "_era5.")),
    "newer format": lambda file: file.attrs.update(xom_format_version=99),
    "padding": lambda file: file.attrs.update(valid_time_start="2020-03-27", valid_time_stop="2020-03-29T06"),
    "backwards": lambda file: setattr(file.time, "values", file.time.values[::-1]),
    "impossible": lambda file: file.nth(0).values.put(1, -30000),
    "ice": lambda file: file.variables.update(siconc=Stored(file.nth(0).dims, np.ones(file.nth(0).values.shape))),
}
FAULTS = HABITS | {
    "grid": lambda file: moved(file.variables["latitude"], 1),
    "grid's rounding": lambda file: moved(file.variables["latitude"], 1e-6),
    "levels": lambda file: moved(file.variables.get("height", file.variables["longitude"]), 10),
    "name": lambda file: file.variables.update(
        Hm0=file.variables.pop(next(n for n in ("swh", "VHM0", "hs") if n in file.variables))
    ),
    "other flags": lambda file: flagged(file, **EXPLAINED | {"flag_meanings": "bad good"}),
    "same times": lambda file: days_later(file, -1),
    "out of order": lambda file: days_later(file, -5),
    "stray year": lambda file: days_later(file, 40000),
    "repeated row": lambda file: file.time.values.put(1, file.time.values[0]),
    "missing time": lambda file: file.time.attrs.update(_FillValue=file.time.values[1]),
    "time's unit": lambda file: file.time.attrs.update(units="fortnights since then"),
}
KINDS = ("era5", "cds", "copernicus", "nora3", "point", "packed point")


def outcome(paths, hints):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ds = None
        try:
            with xom.open_hindcast(paths, **hints) as ds:
                # Among lazy files, a run of series in memory is one chunk.
                chunks = {name: v.chunks[v.ndim == 1 :] for name, v in ds.variables.items() if v.chunks}
                result = chunks, ds.compute(scheduler="synchronous"), ds.encoding
        except xom.InputError as error:
            # Which of several chunks fails first is up to dask.
            result = (
                str(error) if ds is None else re.sub(r"(?<=the time ).*?(?= is)|(?<=values of ).*?\)", "", str(error))
            )
    return result, sorted({str(each.message) for each in caught if each.category is UserWarning})


def in_any_order(ds):
    """Sort the notes and counts. Those that depend on values in memory come in the order in which they are found."""
    for variable in ds.variables.values():
        for key, mark in (("xom_assumptions", "; "), ("xom_dropped", ", ")):
            if key in variable.attrs:
                variable.attrs[key] = sorted(variable.attrs[key].strip("{}").split(mark))
    return ds


def assert_as_one_by_one(paths, monkeypatch, **hints):
    """Return how many datasets the quick way has standardised, and the result."""
    parts, part = [], _open._part
    with monkeypatch.context() as patch:
        patch.setattr(_open, "_part", lambda *args, **options: parts.append(1) or part(*args, **options))
        quick, warned = outcome(paths, hints)
    with monkeypatch.context() as patch:
        patch.setattr(_open, "_MANY_FILES", 10**9)
        slow, expected = outcome(paths, hints)
    assert warned == expected
    if isinstance(slow, str) or isinstance(quick, str):
        assert quick == slow
        return len(parts), quick
    assert (quick[0], quick[2]) == (slow[0], slow[2])
    assert [(n, v.dtype) for n, v in quick[1].variables.items()] == [(n, v.dtype) for n, v in slow[1].variables.items()]
    xr.testing.assert_identical(*(ds if slow[0] else in_any_order(ds.copy()) for ds in (quick[1], slow[1])))
    return len(parts), quick[1]


def written(folder, kind, habit=HABITS["nothing"], fault=HABITS["nothing"], steps=STEPS, days=DAYS):
    rng = np.random.default_rng(0)
    files = [day_of(kind, day, rng, steps) for day in range(days)]
    for file in files:
        habit(file)
    fault(files[ODD])
    return [file.write(folder) for file in files]


@pytest.mark.parametrize("kind", KINDS)
def test_like_files_are_standardised_as_one(kind, tmp_path, monkeypatch):
    count, ds = assert_as_one_by_one(written(tmp_path, kind), monkeypatch)
    assert count == 2  # the first file, and the run
    np.testing.assert_allclose(
        ds.hs.values.reshape(DAYS * STEPS, -1)[:, 0], 3.3 + 2.7 * np.sin(6 * np.arange(24)), atol=0.011
    )


@pytest.mark.parametrize(("n", "fault"), list(enumerate(FAULTS)))
def test_an_odd_file_in_the_middle_counts_as_it_would_alone(n, fault, tmp_path, monkeypatch):
    assert_as_one_by_one(written(tmp_path, KINDS[n % len(KINDS)], fault=FAULTS[fault], days=5), monkeypatch)


def varied_set(seed, folder):
    rng = np.random.default_rng(seed)
    kind, habit, fault = (str(rng.choice(list(choices))) for choices in (KINDS, HABITS, FAULTS))
    paths = written(folder, kind, HABITS[habit], FAULTS[fault], steps=int(rng.choice([2, STEPS, STEPS + 1])))
    hints = [{}, {}, {"tz": "Europe/Oslo"}, {"units": {"hs": "cm"}}, {"wave_convention": "to"}, {"wind_height": 100}]
    return list(rng.permutation(paths)) if rng.random() < 0.5 else paths, hints[rng.integers(len(hints))]


@pytest.mark.parametrize("seed", range(12))
def test_varied_sets_in_any_order(seed, tmp_path, monkeypatch):
    paths, hints = varied_set(seed, tmp_path)
    assert_as_one_by_one(paths, monkeypatch, **hints)


@pytest.mark.parametrize("kind", ["era5", "packed point"])
@pytest.mark.parametrize("habit", ["no fill value", "wind's range"])
def test_codes_are_unpacked_with_each_files_own_scale(kind, habit, tmp_path, monkeypatch):
    count, ds = assert_as_one_by_one(written(tmp_path, kind, HABITS[habit]), monkeypatch)
    assert count == 2
    assert ds["hs" if habit == "no fill value" else "wind_speed"].isnull().any()


@pytest.mark.parametrize(("kind", "chunk"), [("era5", 2**22), ("era5", 6), ("point", 2**22)])
def test_each_file_shows_its_own_range_of_directions(kind, chunk, tmp_path, monkeypatch):
    monkeypatch.setattr(_readers, "_CHUNK_VALUES", chunk)
    paths = written(tmp_path, kind, lambda f: with_directions(f, -99, 270), lambda f: with_directions(f, -99, -50))
    count, ds = assert_as_one_by_one(paths, monkeypatch)
    codes = ds.wave_dir.values.reshape(DAYS, -1)[:, 0]
    assert count == 2
    np.testing.assert_array_equal(codes, np.where(np.arange(DAYS) == ODD, 261, np.nan))


def test_files_that_overlap_agree_to_within_their_packing(tmp_path, monkeypatch):
    def waves(file):
        del file.variables["u10"], file.variables["v10"]

    count, ds = assert_as_one_by_one(written(tmp_path, "era5", waves, steps=STEPS + 1), monkeypatch)
    assert (count, ds.sizes["time"]) == (2, DAYS * STEPS + 1)
    paths = written(tmp_path, "era5", waves, lambda file: file.nth(0).values.put(0, 0), steps=STEPS + 1)
    with pytest.raises(xom.InputError, match="2020-03-29 00:00:00 is repeated with different values of 'hs'"):
        xom.open_hindcast(paths).compute()


def test_one_file_for_each_variable_and_day(tmp_path, monkeypatch):
    rng, paths = np.random.default_rng(0), []
    for day, name in ((day, name) for day in range(3) for name in ERA5):
        file = day_of("era5", day, rng)
        kept = {key: v for key, v in file.variables.items() if key == name or key not in ERA5}
        paths.append(File(f"era5_{day}_{name}.nc", kept, file.attrs).write(tmp_path))
    count, ds = assert_as_one_by_one(paths, monkeypatch)
    assert count == 2 * len(ERA5)
    assert set(ds.data_vars) == {"hs", "wave_dir", "wind_speed", "wind_dir"}


@pytest.mark.parametrize("kind", ["era5", "cds"])
def test_a_truncated_file_is_named(kind, tmp_path, monkeypatch):
    paths = written(tmp_path, kind)
    os.truncate(paths[ODD], paths[ODD].stat().st_size - 20)
    message = assert_as_one_by_one(paths, monkeypatch)[1]
    assert message.startswith(str(paths[ODD]))
    assert "truncated" in message


@pytest.mark.parametrize("days", [1, 4])
def test_a_file_is_open_only_once_however_many_hindcasts_read_it(days, tmp_path):
    """With two handles on a file that holds strings, closing one can crash HDF5."""
    paths = written(tmp_path, "cds")[:days]
    with xom.open_hindcast(paths) as first, xom.open_hindcast(paths) as second:
        assert sum(str(tmp_path) in str(key) for key in list(FILE_CACHE)) == days
        first.close()
        xr.testing.assert_identical(second.compute(), first.compute())
    assert not any(str(tmp_path) in str(key) for key in list(FILE_CACHE))


def test_a_run_can_be_sent_to_workers_and_traced_to_its_files(tmp_path):
    paths = written(tmp_path, "era5", HABITS["no fill value"])
    with xom.open_hindcast(paths) as first, xom.open_hindcast(paths) as second:
        xr.testing.assert_identical(pickle.loads(pickle.dumps(first)).compute(), second.compute())
        lineages = [Lineage(ds, describe=True) for ds in (first, second)]
    assert lineages[0].digest is not None
    assert lineages[0].digest == lineages[1].digest
    assert sorted(lineages[0].files) == paths
    assert not lineages[0].reads_elsewhere
    written(tmp_path, "era5", HABITS["no fill value"], lambda file: file.nth(0).attrs.update(add_offset=1.0))
    with xom.open_hindcast(paths) as changed:
        assert changed.hs.data.name != first.hs.data.name
        assert Lineage(changed, describe=True).digest != lineages[0].digest


@pytest.mark.parametrize("habit", ["nothing", "no fill value"])
def test_a_run_of_packed_files_is_judged_on_its_integers(habit, tmp_path, monkeypatch):
    monkeypatch.setattr(_packed, "FEWEST_VALUES", 0)
    with xom.open_hindcast(written(tmp_path, "era5", HABITS[habit])) as ds:
        packed = _packed.as_packed(ds.hs.data)
        assert packed.map_blocks(lambda b: np.full(b.shape, isinstance(b, _packed.Packed)), dtype=bool).all().compute()
        np.testing.assert_array_equal(packed.map_blocks(np.asarray, dtype=float).compute(), ds.hs.values)
