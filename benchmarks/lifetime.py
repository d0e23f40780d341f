"""Lifetimes of a farm: the thesis's study, a project beside WOMBAT, larger farms, wakes, a map, and memory.

uv run python benchmarks/lifetime.py [thesis] [wombat] [turbines] [wakes] [map] [memory]

WOMBAT runs in the Python that XOM_PEER_PYTHON names, or else in this one. It takes over a minute; to skip it, give
the time of an earlier run in XOM_PEER_SECONDS. This Python needs WOMBAT's projects: see the dependency group wombat.
The part `wakes` also times the checkout of xom that XOM_EARLIER names, if any, such as one of release 0.1.0.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from importlib.metadata import distribution
from pathlib import Path

import dask
from _harness import best_times, machine, open_store, peak_memory, report, store

import xom

# The tutorial's NORA10 site, made hourly like the thesis's record.
HOURLY = "xom.tutorial.site().sel(time=slice('1958', '1977')).resample(time='h').ffill()"
WOMBAT = """
import sys, time
from wombat import Simulation
simulation = Simulation(sys.argv[1], "base_osw_floating.yaml", random_seed=1)
start = time.process_time()
simulation.env.run()
print(time.process_time() - start)
"""
WAKES = """
import sys, time, dask, xom
dask.config.set(scheduler="sync")
rows, columns, lifetimes = map(int, sys.argv[1:])
site = {site}
farm, options = xom.Farm.grid(rows, columns, spacing=800), {options}
site.fowt.lifetime(farm, years=1, lifetimes=1, **options)  # compiles
start = time.process_time()
site.fowt.lifetime(farm, years=20, lifetimes=lifetimes, seed=1, **options)
print(time.process_time() - start)
"""


def cpu_time(job):
    """Give the processor time of a job on one thread, the better of two runs."""
    times = []
    with dask.config.set(scheduler="sync"), warnings.catch_warnings(action="ignore"):
        for _ in range(2):
            start = time.process_time()
            job()
            times.append(time.process_time() - start)
    return min(times)


def thesis():
    site = xom.tutorial.site().sel(time=slice("1958", "1977")).resample(time="h").ffill()
    farm = xom.Farm.grid(2, 5, spacing=800)
    site.fowt.lifetime(farm, lifetimes=1, weather="markov")  # compiles
    cases = {
        "the thesis's study, 5,739 lifetimes": {},
        "  with repairs that wait for Hs <= 1.5 m": {"access": xom.Limits(hs=1.5)},
        "  with Markov weather": {"weather": "markov"},
    }
    for name, options in cases.items():
        job = {name: lambda options=options: site.fowt.lifetime(farm, years=20, lifetimes=5739, seed=1, **options)}
        report(name, best_times(job, repeats=1)[name], "s", at_most=None if options else 20)


def wombat():
    project, count = distribution("wombat").locate_file("library/default"), 50
    study = xom.Study.read(project / "project" / "config" / "base_osw_floating.yaml")
    ours = cpu_time(lambda: study.run(lifetimes=count)) / count
    report("xom, one lifetime of base_osw_floating", 1e3 * ours, "ms")
    if not (peer := os.environ.get("XOM_PEER_SECONDS")):
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(project, folder, dirs_exist_ok=True)  # WOMBAT writes its logs there
            command = [os.environ.get("XOM_PEER_PYTHON", sys.executable), "-c", WOMBAT, folder]
            peer = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.split()[-1]
    report("WOMBAT, without its reading and its metrics", float(peer), "s")
    report("  over xom's", float(peer) / ours, "x", at_least=1000)


def turbines():
    """Ten times the turbines: with a fleet that grows with them, and with one boat, for which the queue grows long."""
    site = xom.tutorial.site().sel(time=slice("1958", "1967"))
    jobs = {"components": xom.catalog.components("fixed", derate=0.5), "services": xom.catalog.services()}
    boat, *others = xom.catalog.fleet()

    def seconds(rows, boats, planning):
        farm = xom.Farm.grid(rows, 10, spacing=1000, wake_decay=None, **jobs)
        vessels = [replace(each, capacity=None) for each in (replace(boat, count=boats), *others)]
        means = xom.Maintenance(vessels, shift=xom.Shift("07:00", "19:00"), planning=planning, port=xom.Port(30))
        count = 400 // rows
        return cpu_time(lambda: site.fowt.lifetime(farm, maintenance=means, years=10, lifetimes=count)) / count

    for planning in ("continuous", "wombat"):
        for name, few, many in (("enough boats", 5, 50), ("one boat", 1, 1)):
            ratio = seconds(50, many, planning) / seconds(5, few, planning)
            report(f"500 turbines over 50, {planning} planning, {name}", ratio, "x", at_most=15)


def wakes():
    """Ten times the turbines with wakes, in processor time; and 100 turbines beside another checkout."""
    ours, earlier = Path(xom.__file__).parents[1], os.environ.get("XOM_EARLIER")

    def seconds(checkout, code, *numbers):
        command = [sys.executable, "-c", code, *map(str, numbers)]  # Python looks in its working folder first
        return float(subprocess.run(command, cwd=checkout, stdout=subprocess.PIPE, text=True, check=True).stdout)

    cases = {
        "hourly": (HOURLY, "{}"),
        "three-hourly": ("xom.tutorial.site()", "{}"),
        "hourly, waiting for Hs <= 1.5 m": (HOURLY, "{'access': xom.Limits(hs=1.5)}"),
        "hourly, resampled years": (HOURLY, "{'weather': 'years'}"),
    }
    for name, (site, options) in cases.items():
        print(f"Wakes, 20 years, {name}")
        code = WAKES.format(site=site, options=options)
        for count in (20, 1000):
            small, large = seconds(ours, code, 2, 5, count), seconds(ours, code, 10, 10, count)
            report(f"  100 turbines, {count:,} lifetimes", large, "s")
            report("    over 10 turbines", large / small, "x", at_most=20)
            if earlier and count == 20:  # 1,000 would take it minutes
                report("    XOM_EARLIER over this", seconds(earlier, code, 10, 10, count) / large, "x", at_least=5)


def grid():
    path = store(years=5, shape=(20, 20), variables=("hs", "wind_speed", "wind_dir"))
    farm = xom.Farm.grid(2, 5, spacing=800)
    lives = open_store(path).fowt.lifetime(farm, years=5, lifetimes=100, access=xom.Limits(hs=1.5))
    seconds = best_times({"": lambda: lives[["availability", "energy_p90"]].compute()}, repeats=1)[""]
    report("map of 20 x 20 points, 100 lifetimes of 5 years", seconds, "s")


def memory():
    peaks = {}
    for count in (4000, 40_000):
        code = f"lives = {HOURLY}.fowt.lifetime(xom.Farm.grid(2, 5, spacing=800), lifetimes={count})"
        peaks[count] = peak_memory(code)
        report(f"peak memory, {count:,} lifetimes", peaks[count], "GB")
    kept = xom.tutorial.site().fowt.lifetime(xom.Farm.grid(2, 5, spacing=800), lifetimes=100).nbytes / 100
    report("  growth for each lifetime", (peaks[40_000] - peaks[4000]) * 1e6 / 36_000, "kB")
    report("  size of each lifetime's result", kept / 1e3, "kB")


if __name__ == "__main__":
    print(machine())
    parts = {"thesis": thesis, "wombat": wombat, "turbines": turbines, "wakes": wakes, "map": grid, "memory": memory}
    for part in sys.argv[1:] or parts:
        parts[part]()
