"""What the benchmarks share: the synthetic store, fair timing, and peak memory."""

import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from importlib.metadata import version
from pathlib import Path

import xarray as xr

import xom
from xom._core.files import whole_or_nothing

FOLDER = Path(os.environ.get("XOM_BENCHMARK_DATA", Path(tempfile.gettempdir()) / "xom-benchmarks"))
WAVES_AND_WIND = ("hs", "wind_speed", "tp", "wave_dir", "wind_dir")


def store(years: int = 23, shape: tuple[int, int] = (50, 50), variables: tuple[str, ...] = WAVES_AND_WIND) -> Path:
    """Give the path of a synthetic hourly North Sea store, chunked by month. It is written on first use."""
    path = FOLDER / f"north-sea-{years}y-{shape[0]}x{shape[1]}-{len(variables)}v.zarr"
    if not path.exists():
        print(f"Writing {path}", file=sys.stderr)
        FOLDER.mkdir(parents=True, exist_ok=True)
        sea = xom.tutorial.north_sea(years=years, shape=shape)[list(variables)]
        with whole_or_nothing(path, overwrite=False) as draft:
            # Zarr's chunks are all one size, so a month is 730 hours.
            sea.chunk(time=730).to_zarr(draft, consolidated=False)
    return path


def compact_store(**options) -> Path:
    """Give the path of the same store as `xom.convert` writes it with ``compact=True``."""
    source = store(**options)
    path = source.with_suffix(".compact.zarr")
    return path if path.exists() else xom.convert(source, path, compact=True)


def open_store(path: Path) -> xr.Dataset:
    return xr.open_zarr(path, consolidated=False)


def best_times(jobs: Mapping[str, Callable[[], object]], repeats: int = 3) -> dict[str, float]:
    """Time each job in seconds. They take turns, so that a busy spell hits all alike; the best of each counts."""
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(repeats):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def peak_memory(code: str) -> float:
    """Run `code` in a new Python with xr and xom imported; return its peak resident memory in GB. Linux only."""
    report = "print(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
    script = f"import xarray as xr, xom\n{code}\n{report}"
    done = subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True, check=True)
    return int(done.stdout.split()[-1]) * 1024 / 1e9


def resident_peak() -> float:
    """Give this process's peak resident memory in GB. Linux only."""
    with open("/proc/self/status") as status:
        return int(next(line.split()[1] for line in status if line.startswith("VmHWM"))) * 1024 / 1e9


def machine(*packages: str) -> str:
    versions = ", ".join(f"{name} {version(name)}" for name in ("xarray", "dask", "zarr", "numba", *packages))
    return f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}; {versions}"


def report(name: str, value: float, unit: str, *, at_most: float | None = None, at_least: float | None = None) -> None:
    """Print one figure, and whether it meets its target."""
    verdict = ""
    if at_most is not None:
        verdict = f"target at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    if at_least is not None:
        verdict = f"target at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    print(f"{name:58}{value:10.4g} {unit:4}{verdict}", flush=True)
