"""A map that was stopped is taken up by a new process, whatever its input, and only if the work is the same."""

import contextlib
import datetime
import gzip
import os
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import dask
import numpy as np
import plain_loops
import pytest
import xarray as xr

import xom
from xom._core import Lineage
from xom._results import regions

REGIONS = {"hs_limit": 1}
SWEEP = xom.Limits(hs=[1, 1.5, 2])
FILES = ["sea.nc", "classic.nc", "sea.zarr", "part*.nc", "sea.zip", "sea.nc.gz", "site.csv", "sea.grib"]


def jobs(folder):
    found = {name: xom.open_hindcast(folder / name) for name in FILES if any(folder.glob(name))}
    found["plain"] = xr.open_dataset(folder / "sea.nc").chunk(time=50)
    found["several"] = xr.open_mfdataset(sorted(folder.glob("part*.nc")))
    results = {name.replace("*", ""): ds.access.summary(SWEEP).accessibility for name, ds in found.items()}
    motion = xom.MotionLimits(xom.catalog.floater("oc4").rao(), {"heave": 0.05}, bearing=0)
    results["rule"] = found["sea.nc"].access.summary(SWEEP & xom.Rule(lambda tp: tp < 8)).accessibility
    return results | {"motion": found["sea.nc"].access.summary(SWEEP & motion).accessibility}


def run(folder, most):
    """Write every map, stopping each after `most` regions, and count the regions written."""
    counts, slices = {}, regions._slices

    def counted(*args):
        if counts[name] == most:
            raise KeyboardInterrupt
        counts[name] += 1
        return slices(*args)

    with pytest.MonkeyPatch.context() as patch, dask.config.set(scheduler="synchronous"):
        patch.setattr(regions, "_slices", counted)
        for name, result in jobs(Path(folder)).items():
            counts[name] = 0
            with contextlib.suppress(KeyboardInterrupt):
                xom.write_map(result, f"{folder}/map-{name}.zarr", region=REGIONS)
    return counts


def write_grib(path):
    try:
        import eccodes
    except ImportError:
        return
    with path.open("wb") as file:
        for hour in range(24):
            message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
            eccodes.codes_set_key_vals(message, {"paramId": 140229, "dataDate": 20240301, "dataTime": 100 * hour})
            eccodes.codes_set_values(message, np.full(eccodes.codes_get_size(message, "values"), 0.5 + hour / 12))
            eccodes.codes_write(message, file)
            eccodes.codes_release(message)


def test_every_input_resumes_in_a_new_process(tmp_path):
    ds = plain_loops.grid(shape=(2, 2)).isel(time=slice(200))
    ds = ds.assign(tp=6 + ds.hs, wave_dir=40 * ds.hs).drop_attrs()
    ds.to_netcdf(tmp_path / "sea.nc")
    ds.to_netcdf(tmp_path / "classic.nc", format="NETCDF3_64BIT")
    ds.to_zarr(tmp_path / "sea.zarr", consolidated=False)
    ds.isel(time=slice(100)).to_netcdf(tmp_path / "part1.nc")
    ds.isel(time=slice(100, None)).to_netcdf(tmp_path / "part2.nc")
    ds.hs.isel(latitude=1, longitude=1, drop=True).to_dataframe().to_csv(tmp_path / "site.csv")
    (tmp_path / "sea.nc.gz").write_bytes(gzip.compress((tmp_path / "sea.nc").read_bytes()))
    with zipfile.ZipFile(tmp_path / "sea.zip", "w") as archive:
        archive.write(tmp_path / "sea.nc", "sea.nc")
    write_grib(tmp_path / "sea.grib")

    folders = [os.path.dirname(file) for file in (__file__, plain_loops.__file__)]
    script = f"import sys; sys.path[:0] = {folders!r}; import test_resuming; test_resuming.run({str(tmp_path)!r}, 2)"
    subprocess.run([sys.executable, "-c", script], check=True)
    assert not any(tmp_path.glob("map-*.zarr"))
    counts = run(tmp_path, None)
    assert counts == dict.fromkeys(counts, 1)
    for name, result in jobs(tmp_path).items():
        xr.testing.assert_equal(xr.open_zarr(tmp_path / f"map-{name}.zarr", consolidated=False).accessibility, result)


def test_a_grib_file_has_the_same_digest_whenever_it_is_opened(tmp_path, monkeypatch):
    cfgrib = pytest.importorskip("cfgrib")
    write_grib(tmp_path / "sea.grib")
    first = xom.open_hindcast(tmp_path / "sea.grib")
    clock = SimpleNamespace(now=lambda: datetime.datetime(2001, 2, 3))
    monkeypatch.setattr(cfgrib.dataset, "datetime", SimpleNamespace(datetime=clock))
    later = xom.open_hindcast(tmp_path / "sea.grib")
    assert b"2001-02-03T00:00 GRIB" in pickle.dumps(later)
    digest = Lineage(first, describe=True).digest
    assert digest is not None
    assert Lineage(later, describe=True).digest == digest


def test_work_that_differs_in_any_way_has_another_digest(tmp_path):
    ds = plain_loops.grid(shape=(2, 2))
    ds.assign(other=ds.hs).to_netcdf(tmp_path / "sea.nc")
    ds.to_netcdf(tmp_path / "sea.nc", group="inner", mode="a")

    def scaled(factor):
        return lambda block: factor * block

    def variants():
        ds = xr.open_dataset(tmp_path / "sea.nc").chunk(time=100)
        hs, other = ds.hs, ds.other
        yield from (hs, other, hs - other, other - hs, hs - hs, hs + other, hs * 2, hs * 2.5, hs[1:], hs[:-1])
        yield xr.open_dataset(tmp_path / "sea.nc", group="inner").chunk(time=100).hs
        yield from (hs.copy(data=hs.data.map_blocks(scaled(factor))) for factor in (2, 3))
        yield from (hs * np.array(weights) for weights in ([1, 2], [2, 1]))
        yield from ((hs * factor).persist() for factor in (2, 3))
        for criterion in (xom.Limits(hs=1), xom.Limits(hs=(1, None)), ~xom.Limits(hs=1), xom.Limits(other=1)):
            yield from (ds.access.summary(criterion, window=window).accessibility for window in ("6h", "12h"))

    first, second = ([Lineage(each, describe=True).digest for each in variants()] for _ in range(2))
    assert first == second
    assert len(set(first) - {None}) == len(first)


def is_calm(hs):
    return hs <= 1


def test_a_rule_whose_helper_is_edited_has_another_digest(monkeypatch):
    ds = plain_loops.grid(shape=(2, 2)).chunk()

    def digest():
        return Lineage(ds.access.summary(xom.Rule(lambda hs: is_calm(hs))), describe=True).digest

    before = digest()
    assert digest() == before
    monkeypatch.setattr(is_calm, "__code__", (lambda hs: hs <= 2).__code__)
    assert digest() != before


def test_a_file_named_in_a_task_is_an_input(tmp_path):
    import dask.array as da

    np.save(tmp_path / "hs.npy", np.ones(3))
    values = da.from_delayed(dask.delayed(np.load)(str(tmp_path / "hs.npy")), (3,), float)
    assert Lineage(xr.DataArray(values)).files == [tmp_path / "hs.npy"]
