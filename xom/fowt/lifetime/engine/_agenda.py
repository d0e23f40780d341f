"""What every step of the simulation uses: the agenda of coming events, random draws, the log and the books.

The agenda has a slot for each job, each boat and each asset's next job, and one for the next look at the
queues. Slots are the leaves of a binary tree whose nodes hold the earliest time below them and whose slot it is.
"""

import math
from typing import Any

import numpy as np

from ...._core import Floats, compiled
from ._state import INSTANT, NONE, YEAR_END, Integers, World

# These functions allocate nothing. Without reference counting they run several times faster.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
kernel = compiled(**_OPTIONS)
inner = compiled(**_OPTIONS, inner=True)
# For the steps of a short, tight loop. Each call is replaced by a copy of the function.
internal = compiled(**_OPTIONS, inner=True, forceinline=True)
# For the ways into parts that are compiled only for the studies that use them.
for_vessels = compiled(**_OPTIONS, inner=True, needs="has_vessels")
for_wombat = compiled(**_OPTIONS, inner=True, needs="has_wombat")
_WEATHER_STREAM = -1  # components have keys of 0 and above


@inner
def schedule(world: World, slot: int, time: float) -> None:
    """Set a slot's next event; inf clears it. Of two at the same time, the lower slot comes first."""
    times, owners = world.times, world.owners
    node = times.size // 2 + slot
    if times[node] == time:
        return
    times[node], owners[node] = time, slot
    while node > 1:
        left = node & ~1
        winner = left + (times[left + 1] < times[left])
        node >>= 1
        times[node], owners[node] = times[winner], owners[winner]


@inner
def substream(key: int, branch: int) -> int:
    """Derive a key from a key and a number, by the output function of SplitMix64 (Steele, Lea and Flood 2014)."""
    bits = np.uint64(key) + np.uint64(0x9E3779B97F4A7C15) * np.uint64(branch + 1)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ (bits >> np.uint64(31)))  # type: ignore[return-value]


@inner
def uniform(key: int, number: int) -> float:
    """Give a stream's draw of this number, between 0 and 1. No draw depends on which others were made."""
    return ((substream(key, number) & (2**52 - 1)) + 0.5) / 2**52


@inner
def normal(key: int, number: int) -> float:
    """Give a standard normal draw, which uses this number and the next."""
    return math.sqrt(-2 * math.log(uniform(key, number))) * math.cos(2 * math.pi * uniform(key, number + 1))


@inner
def record(world: World, job: int, source: int, phase: int, fleet: int, stops: int) -> None:
    """Write an entry in the log if there is room."""
    clock = world.clock[0]
    if clock.logged < world.log.size:
        entry = world.log[clock.logged]
        entry.time, entry.job, entry.source = clock.now, job, source
        entry.phase, entry.fleet, entry.stops = phase, fleet, stops
    clock.logged += 1


@inner
def enter(world: World, number: int, phase: int) -> None:
    """Move a job to a phase."""
    job = world.jobs[number]
    if job.phase != phase:
        job.phase = phase
        fleet = NONE if job.option == NONE else world.options[job.option].fleet
        record(world, number, job.source, phase, fleet, job.stops)


@inner
def look_again(world: World, time: float) -> None:
    """Ask for the queues to be looked at by this time."""
    world.clock[0].look_again = min(world.clock[0].look_again, time)


@inner
def find_spell(spells: Floats, spell: int, time: float) -> tuple[int, float, float]:
    """Move on from an earlier spell; give the new one, the end of the one under way (or -inf), and the next start."""
    while spells[spell, 1] <= time + INSTANT:
        spell += 1
    if spells[spell, 0] <= time + INSTANT:
        return spell, spells[spell, 1], spells[spell + 1, 0]
    return spell, -math.inf, spells[spell, 0]


@inner
def refresh(spells: Floats, fleet: Any, now: float) -> None:
    """Bring a fleet's weather, shift and presence up to date."""
    if now + INSTANT >= fleet.stale_at:
        fleet.calm, fleet.calm_until, fleet.next_calm = find_spell(spells, fleet.calm, now)
        fleet.shift, fleet.shift_until, fleet.next_shift = find_spell(spells, fleet.shift, now)
        fleet.here, fleet.here_until, fleet.next_here = find_spell(spells, fleet.here, now)
        fleet.shift_start = spells[fleet.shift, 0]
        calm = fleet.calm_until if fleet.calm_until > now else fleet.next_calm
        shift = fleet.shift_until if fleet.shift_until > now else fleet.next_shift
        fleet.stale_at = min(calm, shift, fleet.here_until if fleet.here_until > now else fleet.next_here)


@inner
def spend(books: Floats, item: int, rate: float, start: float, end: float) -> None:
    """Book an hourly cost to the years in which it falls."""
    for year in range(books.shape[0] if rate else 0):
        until = min(end, books[year, YEAR_END])
        if until > start:
            books[year, item] += rate * (until - start)
            start = until


@kernel
def draws(key: int, lifetime: int, chances: Floats) -> None:
    """Fill `chances` with a lifetime's draws for its weather."""
    stream = substream(substream(key, lifetime), _WEATHER_STREAM)
    for n in range(chances.size):
        chances[n] = uniform(stream, n)


@kernel
def walk(key: int, lifetime: int, months: Integers, ranges: Integers, followers: Integers, days: Integers) -> None:
    """Fill `days` with days of the record, given the month of each. The last row of `ranges` holds a whole month."""
    stream, day = substream(substream(key, lifetime), _WEATHER_STREAM), ranges.shape[1] - 1
    for n in range(days.size):
        first, count = ranges[months[n], day, 0], ranges[months[n], day, 1]
        days[n] = day = followers[first + int(uniform(stream, n) * count)]
