"""Weather windows beside a plain mean, xclim and metocean-stats.

uv run --with xclim --with metocean-stats python benchmarks/access.py [grid] [compact] [xclim] [site] [import]
"""

import subprocess
import sys
from functools import partial

import dask
import numpy as np
from _harness import best_times, compact_store, machine, open_store, peak_memory, report, store

import xom

LIMITS = {"hs": 1.5, "wind_speed": 12}
SWEEP = xom.Limits(hs=np.linspace(0.75, 3, 10), wind_speed=12)
WINDOWS = ["4h", "8h", "12h", "24h"]


def opened(path):
    return open_store(path)[list(LIMITS)]


def summary(path, opener=opened):
    return opener(path).access.summary(xom.Limits(**LIMITS)).compute()


def summary_memory(path):
    return peak_memory(
        f"xr.open_zarr({str(path)!r}, consolidated=False).access.summary(xom.Limits(**{LIMITS})).compute()"
    )


def bare_read(path):
    """Decode every chunk and keep one value of each."""
    arrays = (variable.data for variable in opened(path).values())
    dask.compute(
        *(a.map_blocks(lambda block: block[:1, :1, :1].copy(), chunks=(1, 1, 1), meta=a._meta) for a in arrays)
    )


def grid():
    path = store()
    summary(path)  # compiles the kernels and fills the page cache
    seconds = best_times(
        {
            "bare read": lambda: bare_read(path),
            "ds.mean('time')": lambda: opened(path).mean("time").compute(),
            "summary": lambda: summary(path),
            "persistence": lambda: opened(path).access.persistence(xom.Limits(**LIMITS)).compute(),
            "causes": lambda: opened(path).access.causes(xom.Limits(**LIMITS)).compute(),
            "10 limits x 4 windows by month": lambda: (
                opened(path).access.summary(SWEEP, window=WINDOWS, by="month").compute()
            ),
            "delay_stats by month": lambda: opened(path).access.delay_stats(xom.Limits(**LIMITS), by="month").compute(),
            "summary in daylight": lambda: opened(path).access.summary(xom.Limits(**LIMITS) & xom.Daylight()).compute(),
        }
    )
    for name, taken in seconds.items():
        report(name, taken, "s")
    report("summary over ds.mean", seconds["summary"] / seconds["ds.mean('time')"], "x", at_most=1)
    report("summary over a bare read", seconds["summary"] / seconds["bare read"], "x", at_most=1.15)
    report("persistence over summary", seconds["persistence"] / seconds["summary"], "x", at_most=1.2)
    report("sweep over one case", seconds["10 limits x 4 windows by month"] / seconds["summary"], "x", at_most=3)
    report("summary, peak memory", summary_memory(path), "GB", at_most=1)


def compact():
    floats, integers = store(), compact_store()
    summary(floats), summary(integers)
    for name, opener in {"xr.open_zarr": opened, "xom.open_hindcast": xom.open_hindcast}.items():
        seconds = best_times({path: partial(summary, path, opener) for path in (floats, integers)})
        report(f"summary from the compact store, {name}", seconds[integers], "s")
        report("  over summary from the float32 store", seconds[integers] / seconds[floats], "x", at_most=0.5)


def xclim():
    from xclim.indices.run_length import windowed_run_count

    def peer(chunks, ufunc):
        ds = opened(store())
        calm = (ds.hs <= LIMITS["hs"]) & (ds.wind_speed <= LIMITS["wind_speed"])
        return windowed_run_count(calm.chunk(chunks), 8, ufunc_1dim=ufunc).compute()

    whole_series = {"time": -1, "latitude": 5}
    jobs = {
        "xclim, chunks as stored": lambda: peer({}, False),
        "xclim, mask rechunked to whole series, ufunc": lambda: peer(whole_series, True),
    }
    summary(store())
    summary(compact_store())
    ours = {"summary": lambda: summary(store()), "compact": lambda: summary(compact_store())}
    seconds = best_times(jobs | ours, repeats=1)
    for name in jobs:
        report(name, seconds[name], "s")
    report("xclim's best over summary", min(seconds[name] for name in jobs) / seconds["summary"], "x", at_least=3)
    report("  over summary from the compact store", min(seconds[n] for n in jobs) / seconds["compact"], "x", at_least=4)


def site():
    from metocean_stats.tables import table_monthly_weather_window

    ds = xom.tutorial.site()
    table = ds[["hs"]].to_dataframe()

    def ours():
        return ds.access.summary(window="12h", by="month"), ds.access.delay_stats(window="12h", by="month")

    ours()
    peer = best_times({"": lambda: table_monthly_weather_window(table, ["hs"], [1.5], window_size=12)}, repeats=1)[""]
    own = best_times({"": ours}, repeats=10)[""]
    report(f"metocean-stats, monthly table of {ds.sizes['time']} steps", peer, "s")
    report("summary and delay_stats by month", own, "s")
    report("metocean-stats over xom", peer / own, "x", at_least=100)


def importing():
    script = "import time, xarray; start = time.perf_counter(); import xom; print(time.perf_counter() - start)"
    runs = (subprocess.run([sys.executable, "-c", script], capture_output=True, check=True) for _ in range(5))
    report("import xom, after xarray", min(float(run.stdout) for run in runs), "s", at_most=0.5)


if __name__ == "__main__":
    parts = {"grid": grid, "compact": compact, "xclim": xclim, "site": site, "import": importing}
    print(machine())
    for name in sys.argv[1:] or parts:
        parts[name]()
