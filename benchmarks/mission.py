"""The whole chain over the 2,500-point, 23-year store, and the yield map beside a plain mean and the exact sums.

    uv run python benchmarks/mission.py [mission] [energy] [exact]

The surrogate is fitted to 1,000 simulated hours of the VolturnUS-S. That takes minutes, so it is kept beside the store.
"""

import sys
import time
from functools import cache

import numpy as np
from _harness import FOLDER, best_times, machine, open_store, report, resident_peak, store
from seakeeping import motion_limits

import xom

BOAT = xom.Limits(hs=1.5, wind_speed=12)
LIMITS = {"tilt": 5, "hub_acceleration": 0.6}
SWEEP = {"tilt": [3, 4, 5, 6], "hub_acceleration": [0.2, 0.4, 0.6]}


@cache
def surrogate():
    path = FOLDER / "volturnus-s-1000-cases.nc"
    if not path.exists():
        print(f"Writing {path}", file=sys.stderr)
        some = {"latitude": slice(2, None, 9), "longitude": slice(2, None, 9), "time": slice(None, None, 7)}
        cases = open_store(store()).isel(some).load().fowt.select_cases(1000)
        xom.Surrogate.fit(cases, xom.catalog.floater("volturnus-s").simulate(cases)).save(path)
    return xom.Surrogate.open(path)


def energy_map(ds, limits=LIMITS):
    return ds.fowt.energy("iea-15mw", xom.OperatingLimits(surrogate(), **limits), tilt=surrogate())


def lifetime_map(ds, years=20):
    farm = xom.Farm.grid(2, 5, spacing=1680, turbine="iea-15mw")
    running = xom.OperatingLimits(surrogate(), **LIMITS)
    lives = ds.fowt.lifetime(farm, years=years, lifetimes=20, access=BOAT, operating=running)
    return lives[["availability", "energy"]].mean("lifetime")


def mission():
    ds = xom.open_hindcast(store())
    jobs = {
        "access": lambda ds: ds.access.summary(BOAT, by="season"),
        "motion-limited access": lambda ds: ds.access.summary(motion_limits(), by="season"),
        "the 15 MW's yield under operating limits": energy_map,
        "20 lifetimes of ten such turbines at each point": lifetime_map,
    }
    ds.mean("time").compute()  # fills the page cache
    for job in jobs.values():  # compiles
        job(ds.isel(latitude=[25], longitude=[25, 26])).compute()
    seconds = best_times({name: lambda job=job: job(ds).compute() for name, job in jobs.items()}, repeats=1)
    for name, taken in seconds.items():
        report(name, taken, "s")
    report("the whole mission", sum(seconds.values()), "s")
    report("its peak memory", resident_peak(), "GB")


def energy():
    """The time includes building the tables of the limits."""
    ds = open_store(store())
    energy_map(ds.isel(time=slice(100))).compute()  # compiles
    jobs = {
        "ds.mean('time') of five variables": lambda: ds.mean("time").compute(),
        "energy map with OperatingLimits and tilt": lambda: energy_map(ds).compute(),
        "the same for 4 x 3 limits": lambda: energy_map(ds, SWEEP).compute(),
        "summary with OperatingLimits": lambda: ds.access.summary(xom.OperatingLimits(surrogate(), **LIMITS)).compute(),
    }
    mean, *others = jobs
    before = best_times({mean: jobs[mean]}, repeats=1)[mean]  # and fills the page cache
    seconds = best_times(jobs, repeats=1)
    report(mean, quickest := min(before, seconds[mean]), "s")
    for name in others:
        report(name, seconds[name], "s")
        report("  over ds.mean", seconds[name] / quickest, "x", at_most=10 if name == others[0] else None)


def exact():
    """Compare with the sum over all cases at every step, at 25 of the points."""
    ds = open_store(store()).isel(latitude=slice(4, None, 10), longitude=slice(4, None, 10)).load().chunk(time=8760)
    start = time.perf_counter()
    motions = ds.fowt.reconstruct(surrogate(), variables=[*LIMITS, "tilt_mean"]).sel(quantile=[0.05, 0.95]).compute()
    report(f"reconstructing {int(ds.hs.count()):,} sea states", time.perf_counter() - start, "s")
    summed, tabulated = (xom.OperatingLimits(each, **SWEEP) for each in (motions, surrogate()))
    differs = abs(ds.access.mask(summed) - ds.access.mask(tabulated)) > 0
    report("verdicts that differ, for 4 x 3 limits", int(differs.sum()), "", at_most=0)
    expected, found = ds.fowt.energy("iea-15mw", summed, tilt=motions.tilt_mean), energy_map(ds, SWEEP)
    expected, found = expected.compute(), found.compute()
    report("largest difference in energy", 100 * np.nanmax(abs(found.energy / expected.energy - 1)), "%", at_most=0.05)
    points = 100 * np.nanmax(abs(found.availability - expected.availability))
    report("largest difference in availability", points, "pt", at_most=0.05)


if __name__ == "__main__":
    parts = {"mission": mission, "energy": energy, "exact": exact}
    print(machine())
    for name in sys.argv[1:] or parts:
        parts[name]()
