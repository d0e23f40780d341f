"""Compiled campaigns that are followed start by start, for vessels in parallel, costs and causes.

`ends` holds each operation's map from the step it begins at to the step it ends at, and `begins` each chain's map from
the step it is ready at to the step it begins at. `times` holds one start's moments along (cycle, operation, moment).
`barred` counts the barred steps before each step, along (before or after the operation begins, operation, step).
"""

import numpy as np
from numpy.typing import NDArray

from .._kernels import inner, kernel
from ._spreads import BEGIN, END, JOINED, READY, Integers

Maps = NDArray[np.uint32]
Counts = NDArray[np.int32]

# The columns of the steps that each operation waited.
FOR_VESSEL, FOR_STORAGE, FOR_SEASON, RESTARTS = range(4)


def chain_begins(ends: Maps, chains: Integers) -> Maps:
    """Map each step to the first at which a chain can begin, or to "unknown"."""
    begins = np.empty((chains.shape[0], ends.shape[1] - 2), np.uint32)
    _fill_begins(ends, chains, begins)
    return begins


@kernel
def _fill_begins(ends: Maps, chains: Integers, begins: Maps) -> None:
    steps = ends.shape[1] - 3
    for chain in range(chains.shape[0]):
        begin = steps + 2
        for step in range(steps, -1, -1):
            end = step
            for row in range(chains[chain, 0], chains[chain, 1]):
                end = ends[row, end]
            if end != steps + 1:
                begin = step if end <= steps else steps + 2
            begins[chain, step] = begin


@kernel
def follow(start: int, ends: Maps, begins: Maps, chains: Integers, links: Integers, times: Integers) -> int:
    """Fill `times`. Return -1, or for a campaign that is cut short ``cycle * len(chains) + chain``."""
    return _follow(start, ends, begins, chains, links, times)


@inner
def _follow(start: int, ends: Maps, begins: Maps, chains: Integers, links: Integers, times: Integers) -> int:
    steps = ends.shape[1] - 3
    for cycle in range(times.shape[0]):
        for chain in range(chains.shape[0]):
            joined = ready = start
            for link in range(chains[chain, 2], chains[chain, 3]):
                back, moment = cycle - links[link, 1], links[link, 2]
                if back >= 0:
                    time = times[np.uint64(back), np.uint64(links[link, 0]), np.uint64(moment)]
                    ready = max(ready, time)
                    if moment == END:
                        joined = max(joined, time)
            head = np.uint64(chains[chain, 0])
            times[cycle, head, JOINED], times[cycle, head, READY] = joined, ready
            now = begins[chain, np.uint64(ready)]
            if now > steps:
                return cycle * chains.shape[0] + chain
            for row in range(head, np.uint64(chains[chain, 1])):
                times[cycle, row, BEGIN] = now
                now = ends[row, now]
                times[cycle, row, END] = now
    return -1


@inner
def waits(times: Integers, places: Integers, cycle: int, row: int) -> tuple[int, int, int, int]:
    """Give the steps at which an operation's vessel is free, and from which it waits for storage, weather and chain.

    A vessel is hired when its first operation is ready.
    """
    head, previous = places[row, 1], places[row, 2]
    back = cycle - 1 if previous >= row else cycle
    free = times[back, previous, END] if back >= 0 else times[cycle, head, READY]
    joined, ready, begin = times[cycle, head, JOINED], times[cycle, head, READY], times[cycle, head, BEGIN]
    return free, max(free, joined), max(free, ready), max(free, begin)


@inner
def _count_barred(times: Integers, places: Integers, barred: Counts, by_vessel: Integers) -> None:
    for row in range(times.shape[1]):
        before, during, total = barred[0, row], barred[1, row], 0
        for cycle in range(times.shape[0]):
            begin, end = times[cycle, row, BEGIN], times[cycle, row, END]
            total += before[begin] - before[waits(times, places, cycle, row)[0]] + during[end] - during[begin]
        by_vessel[places[row, 0]] += total


@inner
def _count_waits(
    times: Integers, places: Integers, barred: Counts, restarts: Maps, waited: Integers, changes: Counts
) -> None:
    for row in range(times.shape[1]):
        before, for_vessel, for_storage, for_season, restarted = barred[0, row], 0, 0, 0, 0
        for cycle in range(times.shape[0]):
            free, joined, ready, leaves = waits(times, places, cycle, row)
            begin, end = times[cycle, row, BEGIN], times[cycle, row, END]
            if free < ready or leaves < begin:
                of_vessel = before[joined] - before[free] + before[begin] - before[leaves]
                of_storage = before[ready] - before[joined]
                for_vessel += joined - free + begin - leaves - of_vessel
                for_storage += ready - joined - of_storage
                for_season += of_vessel + of_storage
            if ready < leaves:
                changes[0, row, ready] += 1
                changes[0, row, leaves] -= 1
            changes[1, row, begin] += 1
            changes[1, row, end] -= 1
            restarted += restarts[row, begin]
        waited[row, FOR_VESSEL] += for_vessel
        waited[row, FOR_STORAGE] += for_storage
        waited[row, FOR_SEASON] += for_season
        waited[row, RESTARTS] += restarted


@kernel
def follow_starts(
    starts: Integers,
    ends: Maps,
    begins: Maps,
    restarts: Maps,
    chains: Integers,
    links: Integers,
    places: Integers,
    barred: Counts,
    times: Integers,
    count_barred: bool,
    waited: Integers,
    changes: Counts,
    found: Integers,
) -> None:
    """Fill zeros along (start, figure, vessel) with the steps to the vessel's last end, on hire, and barred on hire.

    They are -1 for a start that is cut short. Unless `changes` is empty, the other starts add to `waited`, and to
    `changes`, whose running sum counts those that wait for weather at each step (0) and those under way (1).
    """
    for n in range(starts.size):
        if _follow(starts[n], ends, begins, chains, links, times) >= 0:
            for vessel in range(found.shape[2]):
                found[n, 0, vessel] = found[n, 1, vessel] = found[n, 2, vessel] = -1
            continue
        for row in range(places.shape[0]):
            vessel, previous = places[row, 0], places[row, 2]
            if previous >= row:  # the vessel's first operation, which follows its last
                found[n, 0, vessel] = times[-1, previous, END] - starts[n]
                found[n, 1, vessel] = times[-1, previous, END] - times[0, places[row, 1], READY]
        if count_barred:
            _count_barred(times, places, barred, found[n, 2])
        if changes.size:
            _count_waits(times, places, barred, restarts, waited, changes)


def tally_codes(changes: Counts, codes: Counts, first: int, stop: int, size: int) -> Integers:
    """Add the running sum of `changes` up by each step's code, along (0 or 1, operation, code), and clear `changes`."""
    totals = np.zeros((2, changes.shape[1], size), np.int64)
    _tally_codes(changes, codes, first, stop, totals)
    return totals


@kernel
def _tally_codes(changes: Counts, codes: Counts, first: int, stop: int, totals: Integers) -> None:
    for part in range(2):
        for row in range(changes.shape[1]):
            own, own_codes, total, count = changes[part, row], codes[part, row], totals[part, row], 0
            for step in range(first, stop):
                count += own[step]
                own[step] = 0
                if count:
                    total[own_codes[step]] += count
            own[stop] = 0
