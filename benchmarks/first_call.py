"""The first call after installing, when nothing is compiled yet, beside that of another checkout.

python benchmarks/first_call.py [--beside CHECKOUT] [--repeats N] [JOB ...]

Each call is timed in a new process with an empty NUMBA_CACHE_DIR. The time includes importing numba, but not
importing xom or making the inputs. The targets are against version 0.1.0.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from _harness import machine, report

FARM = "farm = xom.Farm.grid(2, 5, spacing=800)"
LIFT = "lift = xom.Operation('lift', '12h', xom.Limits(hs=2))"
# Each job's preparation and its call.
JOBS = {
    "summary": ("", "site.access.summary(boat, window='8h')"),
    "map": (
        "sea = xom.tutorial.north_sea(years=1, shape=(8, 8))[['hs']].load().chunk(time=730)",
        "sea.access.summary(boat, window='8h').compute()",
    ),
    "lifetime": (FARM, "site.fowt.lifetime(farm, years=20, lifetimes=10, seed=1)"),
    "maintenance": (
        "parts = [xom.Component('gearbox', rate=1, work='8h', vessel='boat')]\n"
        "farm = xom.Farm.grid(2, 5, spacing=800, components=parts)\n"
        "means = xom.Maintenance([xom.Vessel('boat', boat)], technicians=6)",
        "site.fowt.lifetime(farm, maintenance=means, years=20, lifetimes=10, seed=1)",
    ),
    "delay_stats": ("", "site.access.delay_stats(boat, window='8h')"),
    "campaign": (LIFT, "site.access.campaign_stats([lift], repeat=10)"),
    "seakeeping": (
        "step_across = xom.catalog.transfer('oc4-ctv24').criterion(confidence=0.9, bearing=300)",
        "site.access.summary(step_across, window='6h')",
    ),
    "simulate": (
        "floater = xom.catalog.floater('oc4')",
        "floater.simulate(hs=2, tp=8, wind_speed=10, duration='1min')",
    ),
    "demo": ("from xom.cli import main", "main(['demo'])"),
}
TARGETS = dict.fromkeys(("summary", "map", "lifetime"), 0.5)
SCRIPT = """
import time, warnings, xom
warnings.simplefilter("ignore")
site, boat = xom.tutorial.site().load(), xom.Limits(hs=1.5)
{}
start = time.perf_counter(), time.process_time()
{}
print(time.perf_counter() - start[0], time.process_time() - start[1])
"""


def first_call(checkout, job):
    """Give the seconds by the clock, and those of the processor."""
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": folder}
        command = [sys.executable, "-c", SCRIPT.format(*JOBS[job])]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{job} fails in {checkout}:\n{done.stderr}")
    return [float(each) for each in done.stdout.split()[-2:]]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=", ".join(JOBS))
    parser.add_argument("--beside", type=Path, metavar="CHECKOUT", help="the root of another checkout of xom")
    parser.add_argument("--repeats", type=int, default=2, help="the checkouts take turns, and the best counts")
    parser.add_argument("--cpu", action="store_true", help="give the processor's time, for a busy machine")
    args = parser.parse_args()
    if args.beside and not (args.beside / "xom" / "__init__.py").exists():
        parser.error(f"{args.beside} holds no package xom")
    checkouts = [Path(__file__).resolve().parents[1], *([args.beside.resolve()] if args.beside else [])]
    print(machine())
    for job in args.jobs or JOBS:
        turns = [[first_call(checkout, job)[args.cpu] for checkout in checkouts] for _ in range(args.repeats)]
        own, *others = map(min, zip(*turns, strict=True))
        report(f"first {job}", own, "s")
        for other in others:
            report("  in the other checkout", other, "s")
            report("  over that", own / other, "x", at_most=TARGETS.get(job))


if __name__ == "__main__":
    main()
