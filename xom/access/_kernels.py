"""Compiled loops that find windows and delays. Their cost follows the number of calm spells, not of time steps.

A time series is held as one bit a step: step ``n`` is bit ``n % 64`` of the 64-bit word ``n // 64``, and at least one
zero word follows the last step. `series` has the axes (plane, site, word). Plane 0 marks the known steps, and plane
``1 + case`` the workable ones. Steps ``bounds[n]`` up to ``bounds[n + 1]`` belong to the group ``groups[n]``.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from .._core import Floats, Words, compiled

Bytes = NDArray[np.uint8]
Integers = NDArray[np.int64]

_ONE = np.uint64(1)
# numpy makes the arrays, because each way of making one in compiled code adds to the first call.
kernel = compiled(error_model="numpy", _nrt=False)
inner = compiled(error_model="numpy", _nrt=False, inner=True)


class _Scratch(NamedTuple):
    """Working space for one series."""

    workable: Words
    starts: Words
    spare: Words
    counts: Integers
    known_counts: Integers
    edges: Integers


def _scratch(series: Words) -> _Scratch:
    size = series.shape[-1]
    (workable, starts, spare), (counts, known_counts) = np.empty((3, size), np.uint64), np.empty((2, size), np.int64)
    return _Scratch(workable, starts, spare, counts, known_counts, np.empty(64 * size, np.int64))


def _runs(series: Words, lengths: Integers) -> tuple[int, int, int]:
    """Count the cases, lengths and sites."""
    return series.shape[0] - 1, lengths.size, series.shape[1]


@intrinsic
def _count_ones(typing_context: Any, word: Any) -> Any:
    return numba.int64(numba.uint64), lambda context, builder, signature, args: builder.ctpop(args[0])


@kernel
def pack_steps(flags: Bytes, bits: Integers, packed: Bytes) -> None:
    """Set bit ``bits[step]`` along the middle axis of `packed` wherever ``flags[:, step, :]`` is 1."""
    for outer in range(flags.shape[0]):
        for step in range(flags.shape[1]):
            source, target = flags[outer, step], packed[outer, bits[step] >> 3]
            bit = np.uint8(1 << (bits[step] & 7))
            for n in range(source.size):
                target[n] |= bit if source[n] else np.uint8(0)


@inner
def running_count(words: Words, counts: Integers) -> None:
    """Fill `counts` with the number of set bits before each word."""
    total = 0
    for n in range(words.size):
        counts[n] = total
        total += _count_ones(words[n])  # type: ignore[call-arg]


@inner
def count_before(words: Words, counts: Integers, step: int) -> int:
    """Count the set bits before `step`, given the series' `running_count`."""
    n = np.uint64(step >> 6)
    return counts[n] + _count_ones(words[n] & ((_ONE << np.uint64(step & 63)) - _ONE))  # type: ignore[call-arg]


@inner
def _both(first: Words, second: Words, both: Words) -> None:
    for n in range(both.size):
        both[n] = first[n] & second[n]


@inner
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


@inner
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


@inner
def _count_by_group(words: Words, counts: Integers, bounds: Integers, groups: Integers, totals: Integers) -> None:
    running_count(words, counts)
    for n in range(groups.size):
        totals[groups[n]] += count_before(words, counts, bounds[n + 1]) - count_before(words, counts, bounds[n])


@inner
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
    # From the first window to the last every known step is waiting, in its own group, but for those INSIDE.
    for n in range(groups.size if edges.size else 0):
        first, last = max(bounds[n], edges[0]), min(bounds[n + 1], end)
        if first < last:
            tally[WAITING, groups[n]] += count_before(known, known_counts, last) - count_before(
                known, known_counts, first
            )


def window_counts(series: Words, lengths: Integers, bounds: Integers, groups: Integers, n_groups: int) -> Integers:
    """Count steps, windows and waiting periods, along the axes (case, length, site, counter, group)."""
    tallies = np.zeros((*_runs(series, lengths), 6, n_groups), np.int64)
    _count_windows(series, lengths, bounds, groups, _scratch(series), tallies)
    tallies[..., KNOWN, :], tallies[..., WORKABLE, :] = tallies[:1, :1, :, KNOWN], tallies[:, :1, :, WORKABLE]
    tallies[..., WAITING, :] -= tallies[..., INSIDE, :]
    return tallies


@kernel
def _count_windows(
    series: Words, lengths: Integers, bounds: Integers, groups: Integers, work: _Scratch, tallies: Integers
) -> None:
    """Known steps are counted for the first case alone, and workable ones for the first length."""
    for site in range(series.shape[1]):
        known = series[0, site]
        _count_by_group(known, work.known_counts, bounds, groups, tallies[0, 0, site, KNOWN])
        for case in range(tallies.shape[0]):
            _both(series[1 + case, site], known, work.workable)
            _count_by_group(work.workable, work.counts, bounds, groups, tallies[case, 0, site, WORKABLE])
            for window in range(lengths.size):
                length, tally = lengths[window], tallies[case, window, site]
                window_starts(work.workable, length, work.starts, work.spare)
                edges = work.edges[: 2 * run_edges(work.starts, work.edges)]
                _tally_windows(edges, length, known, work.known_counts, bounds, groups, tally)


@inner
def _approaches(
    known: Words, flags: Words, length: int, work: _Scratch, known_edges: Integers, approaches: Integers
) -> int:
    """For each spell, write the first step that has a delay to it, its first start, and the step past its last start.

    A delay reaches back to the previous spell's last start, or to the latest unknown step. Returns how many spells.
    """
    _both(flags, known, work.workable)
    window_starts(work.workable, length, work.starts, work.spare)
    start_edges = work.edges
    spells = run_edges(work.starts, start_edges)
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


def delay_steps(series: Words, lengths: Integers, steps: int) -> Floats:
    """Count the steps from each step to the next window, along the axes (case, length, site, step)."""
    delays, work = np.full((*_runs(series, lengths), steps), np.nan), _scratch(series)
    approaches = np.empty((work.edges.size // 2, 3), np.int64)
    _list_delays(series, lengths, work, np.empty_like(work.edges), approaches, delays)
    return delays


@kernel
def _list_delays(
    series: Words, lengths: Integers, work: _Scratch, known_edges: Integers, approaches: Integers, delays: Floats
) -> None:
    for case, window, site in np.ndindex(delays.shape[:3]):
        spells = _approaches(series[0, site], series[1 + case, site], lengths[window], work, known_edges, approaches)
        delay = delays[case, window, site]
        for spell in range(spells):
            for step in range(approaches[spell, 0], approaches[spell, 2]):
                delay[step] = max(approaches[spell, 1] - step, 0)


@inner
def _first_to_reach(running: Integers, count: int) -> int:
    low, high = 0, running.size
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if running[middle] < count else (low, middle)
    return low


@inner
def quantile_of_counts(running: Integers, level: float) -> float:
    """Interpolate a quantile as numpy does, given how many values are at most 0, at most 1, and so on."""
    total = running[-1]
    rank = level * (total - 1)
    below = int(rank)
    lower, upper = _first_to_reach(running, below + 1), _first_to_reach(running, min(below + 2, total))
    return lower + (rank - below) * (upper - lower)


@inner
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


def delay_statistics(
    series: Words, lengths: Integers, bounds: Integers, groups: Integers, n_groups: int, quantiles: Floats
) -> Floats:
    """Describe the delays [steps] along the axes (case, length, site, group, statistic), without listing them.

    The statistics are the mean, the share of known steps whose delay is cut short, then each quantile.
    """
    found, work = np.full((*_runs(series, lengths), n_groups, 2 + quantiles.size), np.nan), _scratch(series)
    approaches, ranges = np.empty((2, work.edges.size // 2 + groups.size, 3), np.int64)
    slopes, by_group = np.zeros(work.edges.size + 2, np.int64), np.empty((3, n_groups), np.int64)
    tables = np.empty_like(work.edges), approaches, ranges, slopes, by_group
    _describe_delays(series, lengths, bounds, groups, quantiles, work, tables, found)
    return found


@kernel
def _describe_delays(
    series: Words,
    lengths: Integers,
    bounds: Integers,
    groups: Integers,
    quantiles: Floats,
    work: _Scratch,
    tables: tuple[Integers, ...],
    found: Floats,
) -> None:
    # The approach to a spell holds every delay of a range once. Ranges are kept in a linked list per group.
    known_edges, approaches, ranges, slopes, by_group = tables
    known, immediate, latest, n_groups = by_group[0], by_group[1], by_group[2], found.shape[3]
    for case, window, site in np.ndindex(found.shape[:3]):
        for group in range(n_groups):
            known[group], immediate[group], latest[group] = 0, 0, -1
        _count_by_group(series[0, site], work.counts, bounds, groups, known)
        spells = _approaches(series[0, site], series[1 + case, site], lengths[window], work, known_edges, approaches)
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


def mostly_cut_by_gaps(series: Words, length: int) -> bool:
    """Tell whether any site and case has under half the windows that it would have with its unknown steps cut out."""
    return _is_mostly_cut(series, np.uint64(length), _scratch(series))


@kernel
def _is_mostly_cut(series: Words, length: np.uint64, work: _Scratch) -> bool:
    words, counts, edges = work.workable, work.counts, work.edges
    for site in range(series.shape[1]):
        known = series[0, site]
        running_count(known, counts)
        for case in range(1, series.shape[0]):
            found = possible = np.uint64(0)  # unsigned numbers divide more quickly
            _both(series[case, site], known, words)
            for spell in range(run_edges(words, edges)):
                found += np.uint64(edges[2 * spell + 1] - edges[2 * spell]) // length
            for n in range(words.size):
                words[n] |= ~known[n]
            words[-1] &= ~np.uint64(0) >> _ONE  # so that the last run ends
            for spell in range(run_edges(words, edges)):
                first, last = edges[2 * spell], edges[2 * spell + 1]
                steps = count_before(known, counts, last) - count_before(known, counts, first)
                possible += np.uint64(steps) // length
            if found + found < possible:
                return True
    return False


def counts_by_group(words: Words, bounds: Integers, groups: Integers, n_groups: int) -> Integers:
    """Count the set bits of each row of `words`, along the axes (row, group)."""
    totals = np.zeros((words.shape[0], n_groups), np.int64)
    _count_rows(words, np.empty(words.shape[1], np.int64), bounds, groups, totals)
    return totals


@kernel
def _count_rows(words: Words, counts: Integers, bounds: Integers, groups: Integers, totals: Integers) -> None:
    for row in range(words.shape[0]):
        _count_by_group(words[row], counts, bounds, groups, totals[row])


def persistence_counts(series: Words, lengths: Integers, bounds: Integers, groups: Integers, n_groups: int) -> Integers:
    """Count the known steps, those in long enough spells, and those that can begin a window.

    The axes are (case, length, site, counter, group).
    """
    tallies = np.zeros((*_runs(series, lengths), 3, n_groups), np.int64)
    _count_persistence(series, lengths, bounds, groups, _scratch(series), tallies)
    return tallies


@kernel
def _count_persistence(
    series: Words, lengths: Integers, bounds: Integers, groups: Integers, work: _Scratch, tallies: Integers
) -> None:
    starts, counts, edges = work.starts, work.counts, work.edges
    for case, window, site in np.ndindex(tallies.shape[:3]):
        tally, length = tallies[case, window, site], lengths[window]
        _count_by_group(series[0, site], counts, bounds, groups, tally[0])
        _both(series[0, site], series[1 + case, site], work.workable)
        window_starts(work.workable, length, starts, work.spare)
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
