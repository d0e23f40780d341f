"""Response statistics beside waveresponse, and a motion-limited waiting-time map beside a plain mean.

uv run --with waveresponse python benchmarks/seakeeping.py [states] [grid]
"""

import sys
import time

import numpy as np
import xarray as xr
from _harness import best_times, machine, open_store, peak_memory, report, store

import xom

STATES = 10**7
PEER_STATES = 200
READ = ["hs", "tp", "wave_dir"]


def vessel():
    """A synthetic 80 m vessel: six damped oscillators, over 80 frequencies and 36 headings."""
    omega, heading = np.geomspace(0.1, 8, 80)[:, None], np.arange(0, 360, 10)
    k, cos, sin = omega**2 / 9.81, np.cos(np.radians(heading)), np.sin(np.radians(heading))
    felt = np.exp(-4 * k) / (1 + (12 * k * cos) ** 2)

    def oscillator(period, damping):
        ratio = omega * period / (2 * np.pi)
        return felt / (1 - ratio**2 + 2j * damping * ratio)

    modes = {
        "surge": -1j * cos * felt,
        "sway": -1j * sin * felt,
        "heave": oscillator(6.5, 0.25),
        "roll": -1j * k * sin * oscillator(9.5, 0.08),
        "pitch": 1j * k * cos * oscillator(6.0, 0.3),
        "yaw": 0.5 * k * sin * cos * felt + 0j,
    }
    return xr.DataArray(list(modes.values()), {"response": list(modes), "omega": omega[:, 0], "heading": heading})


def sea_states(count):
    random = np.random.default_rng(1)
    ranges = {"hs": (0.3, 6), "tp": (4, 18), "wave_dir": (0, 360), "wave_spread": (15, 50)}
    return xr.Dataset({name: ("case", random.uniform(*ends, count)) for name, ends in ranges.items()})


def with_waveresponse(rao, seas):
    """Its fastest way: long-crested spectra on the RAO's own frequencies, with the RAO objects built once."""
    import waveresponse as wr

    omega, heading = rao["omega"].values, rao["heading"].values
    convention = {"degrees": True, "clockwise": False, "waves_coming_from": False}
    raos = [wr.RAO(omega, heading, values, **convention) for values in rao.values]
    jonswap, found = wr.JONSWAP(omega), []
    for hs, tp, wave_dir in zip(*(seas[name].values for name in READ), strict=True):
        density = jonswap(hs, tp, gamma=3.3)[1][:, None]
        wave = wr.WaveBinSpectrum(omega, [(180 - wave_dir) % 360], density, **convention)
        found.append([wr.calculate_response(one, wave, 0.0).std() for one in raos])
    return np.transpose(found)


def states():
    rao, seas = vessel(), sea_states(STATES)
    few, million = seas.isel(case=slice(PEER_STATES)), seas.isel(case=slice(10**6))
    ours = few.seakeeping.std(rao)  # compiles the kernels
    few.seakeeping.std(rao, spread=30)
    # Every call builds its own table.
    seconds = best_times(
        {"waveresponse": lambda: with_waveresponse(rao, few), "xom": lambda: seas.seakeeping.std(rao)},
    )
    peer, own = seconds["waveresponse"] / PEER_STATES, seconds["xom"] / STATES
    report("waveresponse, six responses", 1e3 * peer, "ms")
    report("xom, six responses, 10^7 sea states, with the table", 1e9 * own, "ns")
    report("rate over waveresponse's", peer / own, "x", at_least=10_000)
    report("median difference between them", 100 * np.median(abs(with_waveresponse(rao, few) / ours - 1)), "%")
    others = {
        "spread=30": {"spread": 30},
        "spread='auto'": {"spread": "auto"},
        "gamma='auto'": {"gamma": "auto"},
        "Torsethaugen": {"spectrum": "torsethaugen"},
    }
    jobs = {name: lambda options=options: million.seakeeping.std(rao, **options) for name, options in others.items()}
    for name, taken in best_times(jobs, repeats=2).items():
        report(f"xom, {name}, 10^6 sea states, with the table", 1e3 * taken, "ns")


def motion_limits():
    limits = {"heave_acceleration": "0.05 g", "roll": "4 deg", "pitch": "2.5 deg"}
    return xom.MotionLimits(vessel(), limits, confidence=0.9, duration="30min", bearing=300, spread=25)


def waiting_map(path):
    return open_store(path)[READ].access.waiting_time(motion_limits()).compute()


def grid():
    path = store()
    waiting_map(path)  # compiles the kernels and fills the page cache
    busy = {}

    def timed(name, job):
        start = time.process_time()
        job()
        busy[name] = min(busy.get(name, np.inf), time.process_time() - start)

    jobs = {
        "ds.mean('time')": lambda: open_store(path)[READ].mean("time").compute(),
        "motion-limited waiting time": lambda: waiting_map(path),
    }
    seconds = best_times({name: lambda name=name: timed(name, jobs[name]) for name in jobs}, repeats=2)
    for name, taken in seconds.items():
        report(name, taken, "s")
    (mean, waiting), (mean_busy, waiting_busy) = seconds.values(), busy.values()
    report("waiting time over ds.mean", waiting / mean, "x", at_most=2)
    report("the same in CPU time", waiting_busy / mean_busy, "x")
    script = (
        f"import sys; sys.path.insert(0, {sys.path[0]!r}); import seakeeping; seakeeping.waiting_map({str(path)!r})"
    )
    report("its peak memory", peak_memory(script), "GB", at_most=1.5)


if __name__ == "__main__":
    print(machine())
    for part in sys.argv[1:] or ["states", "grid"]:
        {"states": states, "grid": grid}[part]()
