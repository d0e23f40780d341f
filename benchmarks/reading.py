"""Time opening a 40-year CSV beside pandas and daily netCDF files beside xarray, standardising, and converting.

All data are synthetic. Run as ``python benchmarks/reading.py [tables] [stores] [files] [many]``.
"""

import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import xarray as xr
from _harness import best_times, machine, peak_memory, report

import xom


def tables(folder: Path) -> None:
    rng, path = np.random.default_rng(0), folder / "site.csv"
    times = pd.date_range("1980", "2020", freq="h", inclusive="left", name="time")
    ranges = {"hs": (0.2, 8), "tp": (3, 18), "mwd": (0, 360), "wind_speed": (0, 30), "wind_dir": (0, 360)}
    frame = pd.DataFrame({name: rng.uniform(*ends, times.size).round(2) for name, ends in ranges.items()}, times)
    for title, table, options in (
        ("5 columns, ISO dates", frame, {}),
        ("1 column, ISO dates", frame[["hs"]], {}),
        ("5 columns, day first, decimal commas", frame, {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"}),
    ):
        table.to_csv(path, **options)
        peer = partial(pd.read_csv, path, parse_dates=["time"], **options)
        seconds = best_times({"xom": partial(xom.open_hindcast, path), "pandas": peer}, repeats=15)
        report(f"40-year CSV, {title}", seconds["xom"], "s")
        report("  over pandas.read_csv with date parsing", seconds["xom"] / seconds["pandas"], "x", at_most=2)


def stores(folder: Path) -> None:
    rng = np.random.default_rng(0)
    for month in pd.period_range("2000-01", periods=48, freq="M"):
        times = pd.date_range(month.start_time, month.end_time, freq="h")
        fields = {
            name: (("time", "latitude", "longitude"), 5 * rng.random((times.size, 50, 50), "float32"))
            for name in ("swh", "u10", "v10")
        }
        coords = {"time": times, "latitude": np.linspace(62, 50, 50), "longitude": np.linspace(-4, 8, 50)}
        xr.Dataset(fields, coords).to_netcdf(folder / f"{month}.nc")
    for pattern in ("2000-*.nc", "*.nc"):
        size = sum(path.stat().st_size for path in folder.glob(pattern)) / 1e9
        store = folder / f"{size:.2f}.zarr"
        peak = peak_memory(f"xom.convert({str(folder / pattern)!r}, {str(store)!r}, progress=False)")
        report(f"peak memory converting {size:.2f} GB of netCDF", peak, "GB")
    seconds = best_times({"standardize": partial(xom.standardize, xr.open_zarr(store).drop_attrs())}, repeats=15)
    report("standardising the store", 1000 * seconds["standardize"], "ms")


ERA5 = {"swh": ("m", 6), "mwd": ("Degree true", 360), "u10": ("m s**-1", 15), "v10": ("m s**-1", 15)}
COPERNICUS = {"VHM0": ("m", 6), "VMDR": ("degree", 360), "VTPK": ("s", 15), "VTM02": ("s", 10)}
NORA3 = {"hs": ("m", 6), "tp": ("s", 15), "thq": ("degree", 360), "wind_speed": ("m/s", 25)}
KINDS = {
    "ERA5, netCDF4": ERA5,
    "ERA5, netCDF3": ERA5,
    "ERA5, one for each variable": ERA5,
    "Copernicus": COPERNICUS,
    "NORA3": NORA3,
    "one site": NORA3,
}


def write_day(path: Path, kind: str, day: int, fields: dict[str, tuple[str, float]]) -> None:
    """Write 24 hours on 10 x 10 points, laid out as a provider does. ERA5 packs each file by its own scale."""
    rng, start = np.random.default_rng(day), pd.Timestamp("2000") + pd.Timedelta(days=day)
    is_era5, is_classic = kind.startswith("ERA5"), kind.endswith("netCDF3")
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET" if is_classic else "NETCDF4") as nc:

        def add(name, dims, values, dtype="f4", fill=None, **attrs):
            for dim, size in zip(dims, np.shape(values), strict=True):
                if dim not in nc.dimensions:
                    nc.createDimension(dim, size)
            variable = nc.createVariable(name, dtype, dims, fill_value=fill)
            variable.setncatts(attrs)
            variable[...] = values

        nc.history, time, coordinates = f"Synthetic, for {start}", "time", "latitude longitude"
        if is_era5 and not is_classic:
            time, coordinates = "valid_time", "expver"
            add("expver", (time,), np.full(24, "0001", object), str)
        add(time, (time,), np.arange(24), "i4", units=f"hours since {start}")
        place = {"NORA3": ("y", "x"), "one site": ()}.get(kind, ("latitude", "longitude"))
        for axis in ("latitude", "longitude"):
            dims = (axis,) if axis in place else place
            add(axis, dims, 55 + np.arange(10 ** len(dims)).reshape([10] * len(dims)) / 100)
        if kind == "NORA3":
            add("height", ("height",), [10, 100, 250], units="m")
        for name, (unit, top) in fields.items():
            dims = (time, *["height"] * (kind == "NORA3" and name == "wind_speed"), *place)
            values = top * rng.uniform(0.05, 1, [len(nc.dimensions[dim]) for dim in dims])
            if fields is NORA3:
                add(name, dims, values, units=unit, coordinates=coordinates)
            else:
                scale, offset = (values.max() / 65000, values.max() / 2) if is_era5 else (0.01, top / 2)
                packing = {"scale_factor": scale, "add_offset": offset}
                add(name, dims, values, "i2", -32767, units=unit, coordinates=coordinates, **packing)


def daily_files(folder: Path, kind: str, count: int) -> str:
    folder, fields = Path(tempfile.mkdtemp(dir=folder)), KINDS[kind]
    groups = [{name: field} for name, field in fields.items()] if "each variable" in kind else [fields]
    for n in range(count):
        write_day(folder / f"{n:04}.nc", kind, n // len(groups), groups[n % len(groups)])
    return str(folder / "*.nc")


def files(folder: Path) -> None:
    for kind in KINDS:
        pattern = daily_files(folder, kind, 400)
        jobs = {"xom": xom.open_hindcast, "xarray": xr.open_mfdataset}
        seconds = best_times({name: partial(opened_and_closed, job, pattern) for name, job in jobs.items()}, repeats=2)
        report(f"400 daily files: {kind}", seconds["xom"], "s")
        report("  over xarray.open_mfdataset", seconds["xom"] / seconds["xarray"], "x", at_most=1)


def many(folder: Path) -> None:
    patterns = {str(count): daily_files(folder, "ERA5, netCDF4", count) for count in (400, 4000)}
    jobs = {count: partial(opened_and_closed, xom.open_hindcast, pattern) for count, pattern in patterns.items()}
    seconds = best_times(jobs, repeats=2)
    report("opening 4,000 daily files, over 400", seconds["4000"] / seconds["400"], "x", at_most=11)
    for count, pattern in patterns.items():
        report(f"peak memory opening {count} files", peak_memory(f"xom.open_hindcast({pattern!r})"), "GB")


def opened_and_closed(opener, pattern: str) -> None:
    opener(pattern).close()


if __name__ == "__main__":
    parts = {"tables": tables, "stores": stores, "files": files, "many": many}
    print(machine("pandas", "pyarrow", "netCDF4"))
    warnings.simplefilter("ignore", FutureWarning)  # of open_mfdataset's defaults
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))
