"""Compiled loops that find windows and delays. Their cost follows the number of calm spells, not of time steps.

A time series is held as one bit a step: step ``n`` is bit ``n % 64`` of the 64-bit word ``n // 64``, and at least one
zero word follows the last step. `series` has the axes (plane, site, word). Plane 0 marks the known steps, and plane
``1 + case`` the workable ones. Steps ``bounds[n]`` up to ``bounds[n + 1]`` belong to the group ``groups[n]``.
"""

from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from .._core import Floats, compiled

Bytes = NDArray[np.uint8]
Words = NDArray[np.uint64]
Integers = NDArray[np.int64]

_ONE = np.uint64(1)


@intrinsic
def _count_ones(typing_context: Any, word: Any) -> Any:
    return numba.int64(numba.uint64), lambda context, builder, signature, args: builder.ctpop(args[0])


@compiled
def pack_steps(flags: Bytes, bits: Integers, packed: Bytes) -> None:
    """Set bit ``bits[step]`` along the middle axis of `packed` wherever ``flags[:, step, :]`` is 1."""
    for outer in range(flags.shape[0]):
        for step in range(flags.shape[1]):
            source, target = flags[outer, step], packed[outer, bits[step] >> 3]
            bit = np.uint8(1 << (bits[step] & 7))
            for inner in range(source.size):
                target[inner] |= bit if source[inner] else np.uint8(0)


@compiled
def running_count(words: Words, counts: Integers) -> None:
    """Fill `counts` with the number of set bits before each word."""
    total = 0
    for n in range(words.size):
        counts[n] = total
        total += _count_ones(words[n])  # type: ignore[call-arg]


@compiled(inline="always")
def count_before(words: Words, counts: Integers, step: int) -> int:
    """Count the set bits before `step`, given the series' `running_count`."""
    n = np.uint64(step >> 6)
    return counts[n] + _count_ones(words[n] & ((_ONE << np.uint64(step & 63)) - _ONE))  # type: ignore[call-arg]


@compiled
def window_starts(workable: Words, length: int, starts: Words, spare: Words) -> None:
    """Mark in `starts` each step that begins `length` workable steps, in log2(length) passes over the words."""
    for n in range(workable.size):
        starts[n] = workable[n]
    covered = 1
    while covered < length:
        shift = min(covered, length - covered)
        covered += shift
        whole, part = min(shift >> 6, starts.size - 1), np.uint64(shift & 63)
        low, high = starts[whole:-1], starts[whole + 1 :]
        for n in range(low.size):
            # In two steps, because a shift by 64 is undefined.
            spare[n] = (low[n] >> part) | ((high[n] << _ONE) << (np.uint64(63) - part))
        for n in range(low.size, spare.size):
            spare[n] = 0
        for n in range(starts.size):
            starts[n] &= spare[n]


@compiled
def run_edges(words: Words, edges: Integers) -> int:
    """Write the first step and the step past the last of each run of set bits, in turn; return how many runs."""
    found, carry = np.uint64(0), np.uint64(0)
    for n in range(words.size):
        changes = words[n] ^ ((words[n] << _ONE) | carry)
        carry = words[n] >> np.uint64(63)
        while changes:
            edges[found] = 64 * n + _count_ones(~changes & (changes - _ONE))  # type: ignore[call-arg]
            changes &= changes - _ONE
            found += _ONE
    return np.int64(found) >> 1  # type: ignore[return-value]


KNOWN, WORKABLE, INSIDE, WINDOWS, PERIODS, WAITING = range(6)


@compiled
def _count_by_group(words: Words, counts: Integers, bounds: Integers, groups: Integers, totals: Integers) -> None:
    running_count(words, counts)
    for n in range(groups.size):
        totals[groups[n]] += count_before(words, counts, bounds[n + 1]) - count_before(words, counts, bounds[n])


@compiled(error_model="numpy")
def _tally_windows(
    edges: Integers,
    length: int,
    known: Words,
    known_counts: Integers,
    bounds: Integers,
    groups: Integers,
    tally: Integers,
) -> None:
    """Cut each spell into windows; `edges` delimit the steps at which a window could start."""
    stretch, end = 0, 0
    for spell in range(edges.size // 2):
        start = edges[2 * spell]
        windows = (edges[2 * spell + 1] - 1 - start) // length + 1
        end = start + windows * length
        while bounds[stretch + 1] <= start:
            stretch += 1
        if not spell:
            tally[PERIODS, groups[stretch]] -= 1
        step, begun = start, 0
        while True:
            stop, group = min(end, bounds[stretch + 1]), groups[stretch]
            begun_by_stop = windows if stop == end else (stop - start + length - 1) // length
            tally[INSIDE, group] += stop - step
            tally[WINDOWS, group] += begun_by_stop - begun
            tally[PERIODS, group] += begun_by_stop - begun
            if stop == end:
                break
            step, begun, stretch = stop, begun_by_stop, stretch + 1
    # From the first window to the last, every known step that is in no window is waiting, in its own group.
    for n in range(groups.size if edges.size else 0):
        first, last = max(bounds[n], edges[0]), min(bounds[n + 1], end)
        if first < last:
            tally[WAITING, groups[n]] += count_before(known, known_counts, last) - count_before(
                known, known_counts, first
            )
    for group in range(tally.shape[1]):
        tally[WAITING, group] -= tally[INSIDE, group]


@compiled
def window_counts(series: Words, lengths: Integers, bounds: Integers, groups: Integers, n_groups: int) -> Integers:
    """Count steps, windows and waiting periods, along the axes (case, length, site, counter, group)."""
    cases, sites, size = series.shape[0] - 1, series.shape[1], series.shape[2]
    tallies = np.zeros((cases, lengths.size, sites, 6, n_groups), np.int64)
    workable, starts, spare = np.empty(size, np.uint64), np.empty(size, np.uint64), np.empty(size, np.uint64)
    known_counts, counts, edges = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(64 * size, np.int64)
    for site in range(sites):
        known, shared = series[0, site], tallies[0, 0, site]
        _count_by_group(known, known_counts, bounds, groups, shared[KNOWN])
        for case in range(cases):
            flags, first = series[1 + case, site], tallies[case, 0, site]
            for n in range(size):
                workable[n] = flags[n] & known[n]
            _count_by_group(workable, counts, bounds, groups, first[WORKABLE])
            for window in range(lengths.size):
                tally = tallies[case, window, site]
                for group in range(n_groups):
                    tally[KNOWN, group], tally[WORKABLE, group] = shared[KNOWN, group], first[WORKABLE, group]
                window_starts(workable, lengths[window], starts, spare)
                spells = run_edges(starts, edges)
                _tally_windows(edges[: 2 * spells], lengths[window], known, known_counts, bounds, groups, tally)
    return tallies


@compiled
def _approaches(known: Words, flags: Words, length: int, scratch: Words, edges: Integers, approaches: Integers) -> int:
    """For each spell, write the first step that has a delay to it, its first start, and the step past its last start.

    A delay reaches back to the previous spell's last start, or to the latest unknown step. Returns how many spells.
    """
    workable, starts, spare = scratch[0], scratch[1], scratch[2]
    for n in range(known.size):
        workable[n] = flags[n] & known[n]
    window_starts(workable, length, starts, spare)
    start_edges, known_edges = edges[0], edges[1]
    spells = run_edges(starts, start_edges)
    run_edges(known, known_edges)
    known_run, last_end = 0, 0
    for spell in range(spells):
        start, end = start_edges[2 * spell], start_edges[2 * spell + 1]
        while known_edges[2 * known_run + 1] <= start:
            known_run += 1
        approaches[spell, 0] = max(last_end, known_edges[2 * known_run])
        approaches[spell, 1] = start
        approaches[spell, 2] = last_end = end
    return spells


@compiled
def delay_steps(series: Words, lengths: Integers, steps: int) -> Floats:
    """Count the steps from each step to the next window, along the axes (case, length, site, step)."""
    cases, sites, size = series.shape[0] - 1, series.shape[1], series.shape[2]
    delays = np.full((cases, lengths.size, sites, steps), np.nan)
    scratch, edges = np.empty((3, size), np.uint64), np.empty((2, 64 * size), np.int64)
    approaches = np.empty((32 * size, 3), np.int64)
    for case, window, site in np.ndindex(cases, lengths.size, sites):
        length = int(lengths[window])
        spells = _approaches(series[0, site], series[1 + case, site], length, scratch, edges, approaches)
        delay = delays[case, window, site]
        for spell in range(spells):
            for step in range(approaches[spell, 0], approaches[spell, 2]):
                delay[step] = max(approaches[spell, 1] - step, 0)
    return delays


@compiled
def quantile_of_counts(running: Integers, level: float) -> float:
    """Interpolate a quantile as numpy does, given how many values are at most 0, at most 1, and so on."""
    total = running[-1]
    rank = level * (total - 1)
    below = int(rank)
    lower, upper = np.searchsorted(running, below + 1), np.searchsorted(running, min(below + 2, total))
    return lower + (rank - below) * (upper - lower)


@compiled(error_model="numpy")
def _describe(slopes: Integers, longest: int, immediate: int, known: int, quantiles: Floats, found: Floats) -> None:
    """Write the mean, the share cut short and the quantiles of a histogram given by its `slopes`, and clear those."""
    total, weighted, height = immediate, 0, 0
    for delay in range(1, longest + 1):
        height += slopes[delay]
        total += height
        weighted += height * delay
        slopes[delay] = total  # from here on, how many delays are at most this long
    slopes[0] = immediate
    found[0], found[1] = weighted / total, (known - total) / known
    for n in range(quantiles.size if total else 0):
        found[2 + n] = quantile_of_counts(slopes[: longest + 1], quantiles[n])
    for delay in range(longest + 2):
        slopes[delay] = 0


@compiled
def delay_statistics(
    series: Words, lengths: Integers, bounds: Integers, groups: Integers, n_groups: int, quantiles: Floats
) -> Floats:
    """Describe the delays [steps] along the axes (case, length, site, group, statistic), without listing them.

    The statistics are the mean, the share of known steps whose delay is cut short, then each quantile.
    """
    cases, sites, size = series.shape[0] - 1, series.shape[1], series.shape[2]
    found = np.full((cases, lengths.size, sites, n_groups, 2 + quantiles.size), np.nan)
    scratch, edges = np.empty((3, size), np.uint64), np.empty((2, 64 * size), np.int64)
    approaches, slopes = np.empty((32 * size, 3), np.int64), np.zeros(64 * size + 2, np.int64)
    # The approach to a spell holds every delay of a range once. Ranges are kept in a linked list per group.
    ranges, counts = np.empty((32 * size + groups.size, 3), np.int64), np.empty(size, np.int64)
    for case, window, site in np.ndindex(cases, lengths.size, sites):
        known, immediate, latest = np.zeros(n_groups, np.int64), np.zeros(n_groups, np.int64), np.full(n_groups, -1)
        _count_by_group(series[0, site], counts, bounds, groups, known)
        length = int(lengths[window])
        spells = _approaches(series[0, site], series[1 + case, site], length, scratch, edges, approaches)
        stretch, n_ranges = 0, 0
        for spell in range(spells):
            step, start, end = approaches[spell, 0], approaches[spell, 1], approaches[spell, 2]
            while step < end:
                while bounds[stretch + 1] <= step:
                    stretch += 1
                stop, group = min(end, bounds[stretch + 1]), groups[stretch]
                immediate[group] += max(stop - max(step, start), 0)
                if step < start:
                    ranges[n_ranges, 0], ranges[n_ranges, 1] = start - min(stop, start) + 1, start - step
                    ranges[n_ranges, 2], latest[group] = latest[group], n_ranges
                    n_ranges += 1
                step = stop
        for group in range(n_groups):
            longest, link = 0, latest[group]
            while link >= 0:
                slopes[ranges[link, 0]] += 1
                slopes[ranges[link, 1] + 1] -= 1
                longest, link = max(longest, ranges[link, 1]), ranges[link, 2]
            _describe(slopes, longest, immediate[group], known[group], quantiles, found[case, window, site, group])
    return found


@compiled
def mostly_cut_by_gaps(series: Words, length: int) -> bool:
    """Tell whether any site and case has under half the windows that it would have with its unknown steps cut out."""
    size = series.shape[2]
    words, counts, edges = np.empty(size, np.uint64), np.empty(size, np.int64), np.empty(64 * size, np.int64)
    for site in range(series.shape[1]):
        known = series[0, site]
        running_count(known, counts)
        for case in range(1, series.shape[0]):
            found, possible = 0, 0
            for n in range(size):
                words[n] = series[case, site, n] & known[n]
            for spell in range(run_edges(words, edges)):
                found += (edges[2 * spell + 1] - edges[2 * spell]) // length
            for n in range(size):
                words[n] |= ~known[n]
            words[-1] &= ~np.uint64(0) >> _ONE  # so that the last run ends
            for spell in range(run_edges(words, edges)):
                first, last = edges[2 * spell], edges[2 * spell + 1]
                possible += (count_before(known, counts, last) - count_before(known, counts, first)) // length
            if 2 * found < possible:
                return True
    return False


@compiled
def counts_by_group(words: Words, bounds: Integers, groups: Integers, n_groups: int) -> Integers:
    """Count the set bits of each row of `words`, along the axes (row, group)."""
    totals, counts = np.zeros((words.shape[0], n_groups), np.int64), np.empty(words.shape[1], np.int64)
    for row in range(words.shape[0]):
        _count_by_group(words[row], counts, bounds, groups, totals[row])
    return totals


@compiled
def persistence_counts(series: Words, lengths: Integers, bounds: Integers, groups: Integers, n_groups: int) -> Integers:
    """Count the known steps, those in long enough spells, and those that can begin a window.

    The axes are (case, length, site, counter, group).
    """
    cases, sites, size = series.shape[0] - 1, series.shape[1], series.shape[2]
    tallies = np.zeros((cases, lengths.size, sites, 3, n_groups), np.int64)
    workable, starts, spare = np.empty(size, np.uint64), np.empty(size, np.uint64), np.empty(size, np.uint64)
    counts, edges = np.empty(size, np.int64), np.empty(64 * size, np.int64)
    for case, window, site in np.ndindex(cases, lengths.size, sites):
        tally, length = tallies[case, window, site], int(lengths[window])
        _count_by_group(series[0, site], counts, bounds, groups, tally[0])
        for n in range(size):
            workable[n] = series[0, site, n] & series[1 + case, site, n]
        window_starts(workable, length, starts, spare)
        _count_by_group(starts, counts, bounds, groups, tally[2])
        stretch = 0
        for spell in range(run_edges(starts, edges)):
            step, end = edges[2 * spell], edges[2 * spell + 1] + length - 1
            while step < end:
                while bounds[stretch + 1] <= step:
                    stretch += 1
                stop = min(end, bounds[stretch + 1])
                tally[1, groups[stretch]] += stop - step
                step = stop
    return tallies
