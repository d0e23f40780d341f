"""Jobs at their usual size and at ten times that, on two workers capped at 2 GB each.

    uv run python benchmarks/scale.py [month] [series] [step] [compact] [energy] [lifetimes] [wakes] [files] [campaign]

The first three are the thesis's job, for three ways of chunking a store.

To spare the disk, a store's chunks are hard links to one year's, or for whole series to one tenth's. Every chunk is
decoded each time it is read, but comes from the page cache: the figures leave out the disk.
"""

import os
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from _harness import FOLDER, best_times, machine, open_store, report, resident_peak, store
from distributed import Client, LocalCluster
from mission import energy_map, lifetime_map
from reading import daily_files

import xom
from xom._core.files import whole_or_nothing

YEARS, HOURS = 23, 8760
SHAPES = {1: (50, 50), 10: (100, 250)}
VARIABLES = ["hs", "wind_speed"]
CRITERION = xom.Limits(hs=1.5, wind_speed=12)


def repeated(piece, path, dim, copies, labels):
    """Store `piece`, then link its chunks `copies` times along `dim`."""
    axis = piece.hs.dims.index(dim)
    count = len(piece.chunks[dim])
    with whole_or_nothing(path, overwrite=False) as draft:
        whole = xr.concat([piece] * copies, dim).assign_coords({dim: labels})
        whole.to_zarr(draft, compute=False, consolidated=False, write_empty_chunks=True)
        first = piece.drop_vars(list(piece.coords))
        first.to_zarr(draft, region={dim: slice(0, piece.sizes[dim])}, consolidated=False, write_empty_chunks=True)
        for name in piece.data_vars:
            chunks = draft / name / "c"
            for file in [file for file in chunks.rglob("*") if file.is_file()]:
                index = [int(part) for part in file.relative_to(chunks).parts]
                for _ in range(1, copies):
                    index[axis] += count
                    link = chunks.joinpath(*map(str, index))
                    link.parent.mkdir(parents=True, exist_ok=True)
                    os.link(file, link)


def layout(kind, size):
    path = FOLDER / f"by-{kind}-{size}x.zarr"
    if path.exists():
        return path
    print(f"Writing {path}", file=sys.stderr)
    FOLDER.mkdir(parents=True, exist_ok=True)
    if kind == "series":
        piece = open_store(store())[VARIABLES].drop_encoding().load().chunk(time=-1, latitude=5, longitude=5)
        repeated(piece, path, "longitude", size, np.linspace(-4, 10, 50 * size))
    elif kind == "compact":
        with tempfile.TemporaryDirectory(dir=FOLDER) as scratch:
            year = xom.tutorial.north_sea(years=1, shape=SHAPES[size])[VARIABLES].load()
            piece = open_store(xom.convert(year, Path(scratch, "year.zarr"), compact=True, progress=False))
            piece = piece.isel(time=slice(HOURS - HOURS % piece.chunks["time"][0]))  # whole chunks
            copies = round(YEARS * HOURS / piece.sizes["time"])
            repeated(piece, path, "time", copies, pd.date_range("1990", periods=copies * piece.sizes["time"], freq="h"))
    else:
        year = xom.tutorial.north_sea(years=1, shape=SHAPES[size])
        year = (year if kind == "five-variables" else year[VARIABLES]).load()
        times = pd.date_range("1990", periods=YEARS * HOURS, freq="h")
        repeated(year.chunk(time=1 if kind == "step" else 730), path, "time", YEARS, times)
    return path


def on_two_workers(name, job, warm_up):
    """Time ``job(1)`` and ``job(10)``."""
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, memory_limit="2GB", dashboard_address=None)
    with cluster, Client(cluster) as client:
        workers = client.run(os.getpid)
        for _ in range(2):  # imports and compiles on both workers
            warm_up()
        seconds = {}
        for size in SHAPES:
            tasks, start = cluster.scheduler.n_tasks, time.perf_counter()
            job(size)
            seconds[size] = time.perf_counter() - start
            report(f"{name}, {size} x, {cluster.scheduler.n_tasks - tasks} tasks", seconds[size], "s")
        report("  ten times the job over one", seconds[10] / seconds[1], "x", at_most=11)
        report("  workers restarted", len(set(workers.values()) - set(client.run(os.getpid).values())), "", at_most=0)
        report("  largest worker", max(client.run(resident_peak).values()), "GB", at_most=2)


def over_the_sea(name, kind, question):
    """Ask at 2,500 points and at 25,000."""
    paths = {size: layout(kind, size) for size in SHAPES}
    few = xom.open_hindcast(paths[1]).isel(latitude=slice(24, 26), longitude=slice(24, 26))
    on_two_workers(
        name, lambda size: question(xom.open_hindcast(paths[size])).compute(), lambda: question(few).compute()
    )


def summary(kind):
    over_the_sea(f"summary, by {kind}", kind, lambda ds: ds.access.summary(CRITERION, by="season"))


def five_years_yield(ds):
    return energy_map(ds.isel(time=slice(5 * HOURS)))


def wakes():
    site = xom.tutorial.site().sel(time=slice("1958", "1977")).resample(time="h").ffill()
    live = partial(site.fowt.lifetime, xom.Farm.grid(10, 10, spacing=800))
    on_two_workers(
        "1,000 lifetimes of 100 turbines", lambda size: live(lifetimes=1000 * size), lambda: live(lifetimes=400)
    )


def files():
    with tempfile.TemporaryDirectory() as scratch:
        patterns = {size: daily_files(Path(scratch), "ERA5, netCDF4", 400 * size) for size in SHAPES}

        def job(size):
            with xom.open_hindcast(patterns[size]) as ds:
                ds.access.summary(CRITERION).compute()

        on_two_workers("opening 400 daily files, and summary", job, lambda: job(1))


def campaign():
    """A campaign's cost against the length of the record and the number of cycles."""
    operations = [
        xom.Operation("load", "12h"),
        xom.Operation("tow", "14h", xom.Limits(hs=2.5, wind_speed=15)),
        xom.Operation("hook up", "16h", xom.Limits(hs=2), chained=True),
        xom.Operation("connect", "20h", xom.Limits(hs=2), interruptible=True),
    ]
    sea = open_store(store())[VARIABLES]
    site = sea.sel(latitude=56, longitude=3, method="nearest").load()
    long = xr.concat([site] * 10, "time")
    long["time"] = pd.date_range("1990", periods=long.sizes["time"], freq="h", unit="s")
    jobs = {
        "campaign of 10 cycles, one site, 23 years": lambda: site.access.campaign_stats(
            operations, repeat=10, by="month"
        ),
        "the same, 230 years": lambda: long.access.campaign_stats(operations, repeat=10, by="month"),
        "the same, 23 years, 100 cycles": lambda: site.access.campaign_stats(operations, repeat=100, by="month"),
    }
    seconds = best_times(jobs, repeats=5)
    seconds |= best_times(
        {
            "the same, 10 cycles, 50 x 50 map": lambda: sea.access.campaign_stats(
                operations, repeat=10, by="month"
            ).compute()
        },
        repeats=1,
    )
    for name, taken in seconds.items():
        report(name, taken, "s")


if __name__ == "__main__":
    parts = {kind: partial(summary, kind) for kind in ("month", "series", "step", "compact")}
    parts["energy"] = partial(
        over_the_sea, "yield of 5 years under operating limits", "five-variables", five_years_yield
    )
    parts["lifetimes"] = partial(
        over_the_sea, "20 lifetimes of 2 years", "five-variables", partial(lifetime_map, years=2)
    )
    parts |= {"wakes": wakes, "files": files, "campaign": campaign}
    print(machine("distributed"))
    for name in sys.argv[1:] or parts:
        parts[name]()
