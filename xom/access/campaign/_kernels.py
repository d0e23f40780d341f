"""Compiled campaigns. Each operation is a map from the step it begins at to the step it ends at.

Composing the maps follows every start at once, so the cost is the record's length times the number of operations,
and grows only with the logarithm of the repeats. With `steps` steps a map has ``steps + 3`` entries: two more than
the times, for "cannot begin here" and "unknown", which map to themselves.

`planes` has the axes (plane, word): plane 0 marks the steps that the hindcast has; planes ``1 + 2 n`` and ``2 + 2 n``
mark where criterion ``n`` is known and workable. An `operation` is a row of the schedule's table.
"""

import numpy as np
from numpy.typing import NDArray

from ..._core import Floats, Words
from .._kernels import Integers, inner, kernel, quantile_of_counts
from ._schedule import ANY_WEATHER, AT_DEPARTURE, CHAINED, INTERRUPTIBLE, KIND, LEAST, LENGTH, RESTART, SPARE, VERDICTS

Map = NDArray[np.uint32]


def _room_for_spells(steps: int) -> Integers:
    """A row is a spell's first step, the step past its last, and the first unknown step from there on."""
    return np.empty((steps // 2 + 1, 3), np.int64)


@inner
def _is_set(words: Words, step: int) -> bool:
    return (words[np.uint64(step >> 6)] >> np.uint64(step & 63)) & np.uint64(1) != 0


@inner
def _ends_in_spells(
    known: Words, workable: Words, operation: Integers, ends: Map, restarts: Map, spells: Integers
) -> None:
    """Fill `ends` for interruptible work that cannot use all of each spell, and count its `restarts`."""
    steps = ends.size - 3
    never, unknown = steps + 1, steps + 2
    length, spare, restart = operation[LENGTH], operation[SPARE], operation[RESTART]
    least = min(operation[LEAST], length)
    count, seen = 0, 0
    for step in range(steps):
        if not _is_set(known, step):
            ends[step] = unknown
            while seen < count:
                spells[seen, 2] = step
                seen += 1
        elif not _is_set(workable, step):
            ends[step] = never
        elif count and spells[count - 1, 1] == step:
            spells[count - 1, 1] += 1
        else:
            spells[count, 0], spells[count, 1], spells[count, 2] = step, step + 1, steps
            count += 1
    for spell in range(count):
        stop, gap = spells[spell, 1], spells[spell, 2]
        # A later begin in this spell leaves more to do, so the search for the last spell goes on where it was.
        last, done, used = spell + 1, 0, 1
        for step in range(spells[spell, 0], stop):
            left = length - (stop - spare - step)
            restarts[step] = 0
            if left <= 0:
                ends[step] = step + length
            elif stop == gap:
                ends[step] = unknown
            elif length - left < least:
                ends[step] = never
            else:
                ends[step] = unknown
                while last < count and spells[last, 0] < gap:
                    useful = spells[last, 1] - spells[last, 0] - spare - restart
                    if useful >= left - done:
                        ends[step], restarts[step] = spells[last, 0] + restart + left - done, used
                        break
                    if useful >= least:
                        done, used = done + useful, used + 1
                    last += 1


def operation_ends(planes: Words, operation: Integers, ends: Map, ahead: Map) -> None:
    """Fill `ends` for an operation that must begin without waiting.

    `ahead` is scratch, except that for work with a time to restart it is left holding the number of restarts.
    """
    _fill_ends(planes, operation, ends, ahead, _room_for_spells(ends.size))


@kernel
def _fill_ends(planes: Words, operation: Integers, ends: Map, ahead: Map, spells: Integers) -> None:
    _operation_ends(planes, operation, ends, ahead, spells)


@inner
def _operation_ends(planes: Words, operation: Integers, ends: Map, ahead: Map, spells: Integers) -> None:
    steps = ends.size - 3
    never, unknown = steps + 1, steps + 2
    kind, length, spare = operation[KIND], operation[LENGTH], operation[SPARE]
    known, workable = planes[1 + 2 * operation[VERDICTS]], planes[2 + 2 * operation[VERDICTS]]
    ends[steps], ends[never], ends[unknown] = unknown, never, unknown
    if kind == INTERRUPTIBLE and (spare or operation[LEAST] > 1 or operation[RESTART]):
        _ends_in_spells(known, workable, operation, ends, ahead, spells)
        return
    # A vessel that is late by up to its contingency meets the weather of a later departure.
    needed = spare + (1 if kind == AT_DEPARTURE else length)
    # Going backwards, `count` workable steps lie ahead before the next thing that would stop the work.
    count, obstacle = 0, unknown
    for step in range(steps - 1, -1, -1):
        end = step + length
        if kind == ANY_WEATHER:
            pass
        elif not _is_set(known, step):
            count, obstacle, end = 0, unknown, unknown
        elif not _is_set(workable, step):
            end = never
            if kind != INTERRUPTIBLE:
                count, obstacle = 0, never
        else:
            ahead[count] = step
            count += 1
            if count < needed:
                end = obstacle
            elif kind == INTERRUPTIBLE:
                end = ahead[count - length] + 1
        ends[step] = end if kind != ANY_WEATHER or end <= steps else unknown


@inner
def _then(first: Map, second: Map, both: Map) -> None:
    for step in range(first.size):
        both[step] = second[first[step]]


@inner
def _finishes(planes: Words, table: Integers, repeat: int, scratch: Map, spells: Integers, finish: Map) -> None:
    """Map each step at which the campaign is ready to the step at which it ends."""
    ends, ahead, chain, cycle = scratch[0], scratch[1], scratch[2], scratch[3]
    steps = ends.size - 3
    for step in range(cycle.size):
        cycle[step] = finish[step] = step
    for row in range(table.shape[0]):
        chained = table[row, CHAINED]
        _operation_ends(planes, table[row], ends if chained else chain, ahead, spells)
        if chained:
            _then(chain, ends, chain)
        if row + 1 == table.shape[0] or not table[row + 1, CHAINED]:
            for step in range(steps - 1, -1, -1):  # where the chain cannot begin, it waits
                if chain[step] == steps + 1:
                    chain[step] = chain[step + 1]
            _then(cycle, chain, cycle)
    while repeat:
        if repeat & 1:
            _then(finish, cycle, finish)
        repeat >>= 1
        if repeat:
            _then(cycle, cycle, ends)
            cycle, ends = ends, cycle


def durations(series: Words, table: Integers, repeat: int, steps: int, stride: int) -> Floats:
    """Count the steps from each start to the finish. `series` is (run, plane, word), the result (run, start)."""
    found, scratch = np.empty((series.shape[0], (steps - 1) // stride + 1)), np.empty((5, steps + 3), np.uint32)
    _list_durations(series, table, repeat, stride, scratch, _room_for_spells(steps), found)
    return found


@kernel
def _list_durations(
    series: Words, table: Integers, repeat: int, stride: int, scratch: Map, spells: Integers, found: Floats
) -> None:
    steps, finish = scratch.shape[1] - 3, scratch[4]
    for run in range(series.shape[0]):
        _finishes(series[run], table, repeat, scratch, spells, finish)
        for start in range(found.shape[1]):
            step = start * stride
            found[run, start] = finish[step] - step if finish[step] <= steps else np.nan


def duration_statistics(
    series: Words, table: Integers, repeat: int, order: Integers, bounds: Integers, quantiles: Floats
) -> Floats:
    """Give the mean, the share cut short and each quantile, along (run, group, statistic).

    Group ``n`` holds the steps ``order[bounds[n] : bounds[n + 1]]``.
    """
    steps = order.size
    found = np.full((series.shape[0], bounds.size - 1, 2 + quantiles.size), np.nan)
    scratch, histogram = np.empty((5, steps + 3), np.uint32), np.zeros(steps + 1, np.int64)
    known = series[:, 0] & np.bitwise_and.reduce(series[:, 1::2], axis=1)
    work = np.ascontiguousarray(known), known.any(axis=1), scratch, _room_for_spells(steps), histogram
    _describe_durations(series, table, repeat, order, bounds, quantiles, work, found)
    return found


@kernel
def _describe_durations(
    series: Words,
    table: Integers,
    repeat: int,
    order: Integers,
    bounds: Integers,
    quantiles: Floats,
    work: tuple[Words, NDArray[np.bool_], Map, Integers, Integers],
    found: Floats,
) -> None:
    known, is_sea, scratch, spells, histogram = work
    steps, finish = order.size, scratch[4]
    for run in range(series.shape[0]):
        if not is_sea[run]:
            continue
        _finishes(series[run], table, repeat, scratch, spells, finish)
        for group in range(bounds.size - 1):
            whole, cut, total, shortest, longest = 0, 0, 0, steps, 0
            for step in order[bounds[group] : bounds[group + 1]]:
                if finish[step] <= steps:
                    taken = finish[step] - step
                    histogram[taken] += 1
                    whole, total, shortest, longest = (
                        whole + 1,
                        total + taken,
                        min(shortest, taken),
                        max(longest, taken),
                    )
                else:
                    cut += _is_set(known[run], step)
            found[run, group, 0], found[run, group, 1] = total / whole, cut / (whole + cut)
            running = histogram[shortest : longest + 1]
            for n in range(1, running.size):
                running[n] += running[n - 1]
            for n in range(quantiles.size if whole else 0):
                found[run, group, 2 + n] = shortest + quantile_of_counts(running, quantiles[n])
            for n in range(running.size):
                running[n] = 0
