"""The compiled loop that compares each sea state's Hs with the bounds of its cell."""

from typing import Any

import numpy as np

from ..._core import compiled
from ..response._moment_kernels import Array

# The cells span periods from 1 to 32 s. Other sea states are evaluated in full.
FIRST_OCTAVE, OCTAVES = 0, 5
_SHORTEST, _LONGEST = np.float32(2.0**FIRST_OCTAVE), np.float32(2.0 ** (FIRST_OCTAVE + OCTAVES))
_FIRST_BITS, _LAST_BITS = int(_SHORTEST.view(np.int32)), int(_LONGEST.view(np.int32))
_STRIP = 2048
_ZERO, _ONE, _NAN, _PER_TURN, _TALL = np.array([0, 1, np.nan, 1 / 360, 1e6], np.float32)


@compiled(inner=True, error_model="numpy", _nrt=False)
def _find_cells(
    cells: Array, hs: Array, period: Array, bits: Array, direction: Array, spread: Array, settings: Array, shape: Any
) -> None:
    """Number each sea state's cell from 1, or give 0 if it is in none."""
    toward, per_step = settings[0] + np.float32(180), _ONE / settings[1]
    angles, spreads, shift = (
        np.float32(shape[1]),
        np.float32(shape[2]),
        np.int32(23 - round(np.log2(shape[0] / OCTAVES))),
    )
    for n in range(hs.size):
        turns, level = (toward - direction[n]) * _PER_TURN, np.floor(spread[n] * per_step)
        column = min(np.floor((turns - np.floor(turns)) * angles), angles - _ONE)
        row = np.float32(np.int32(np.int32(bits[n] - np.int32(_FIRST_BITS)) >> shift))
        inside = (period[n] >= _SHORTEST) & (period[n] < _LONGEST) & (abs(turns) < np.float32(4))
        inside &= (level >= _ZERO) & (level < spreads) & (hs[n] > _ZERO) & (hs[n] < _TALL)
        cells[n] = np.int32((row * angles + column) * spreads + level + _ONE if inside else _ZERO)


@compiled(inner=True, error_model="numpy", _nrt=False)
def _judge(out: Array, is_open: Array, hs: Array, bounds: Array) -> None:
    for n in range(hs.size):
        workable, stormy = hs[n] <= bounds[2 * n], hs[n] > bounds[2 * n + 1]
        out[n] = _ONE if workable else _ZERO if stormy else _NAN
        is_open[n] = (hs[n] == hs[n]) & (not workable) & (not stormy)


@compiled(inner=True, error_model="numpy", _nrt=False)
def _tally(
    counts: Array, verdict: Array, period: Array, bits: Array, shortest: np.float32, longest: np.float32
) -> None:
    decided, outside, least, greatest = np.int32(0), np.int32(0), np.int32(counts[2]), np.int32(counts[3])
    for n in range(verdict.size):
        is_decided, own = verdict[n] == verdict[n], bits[n]
        decided = np.int32(decided + is_decided)
        outside = np.int32(outside + (is_decided & ((period[n] < shortest) | (period[n] > longest))))
        least = min(least, own if is_decided else np.int32(_LAST_BITS))
        greatest = max(greatest, own if is_decided else np.int32(_FIRST_BITS))
    counts[0], counts[1], counts[2], counts[3] = counts[0] + decided, counts[1] + outside, least, greatest


def sort_out(out: Array, states: list[Array], pairs: Array, shape: Any, settings: Array) -> tuple[Array, Array]:
    """Write 1, 0 or NaN where the cells decide, and list the other sea states. All floats are float32.

    `pairs` holds the two bounds of each cell in one integer, after a pair of NaN. `shape` is the cells', and
    `settings` are the bearing, the cells' step in spread, and the periods between which the RAO covers the sea.
    Of the decided states this also gives the count, how many are not covered, and the least and greatest period.
    """
    hs, period, direction, spread = states
    cells, found, is_open = np.empty(_STRIP, np.uint32), np.empty(_STRIP, np.uint64), np.zeros(_STRIP, np.uint8)
    undecided, counts = np.empty(out.size + 1, np.uint32), np.array([0, 0, _LAST_BITS, _FIRST_BITS], np.int32)
    work = cells, found, found.view(np.float32), is_open, is_open.view(np.uint64), undecided, counts
    count = _sort_strips(out, (hs, period, period.view(np.int32), direction, spread), pairs, shape, settings, work)
    return undecided[:count], counts


@compiled(error_model="numpy", _nrt=False)
def _sort_strips(
    out: Array, seas: tuple[Array, ...], pairs: Array, shape: Any, settings: Array, work: tuple[Array, ...]
) -> Any:
    hs, period, bits, direction, spread = seas
    cells, found, bounds, is_open, eights, undecided, counts = work
    count = np.uint64(0)
    # Several short loops over each strip, because each can then be vectorised.
    for start in range(0, out.size, _STRIP):
        strip = slice(start, min(start + _STRIP, out.size))
        size = strip.stop - start
        _find_cells(cells, hs[strip], period[strip], bits[strip], direction[strip], spread[strip], settings, shape)
        for n in range(size):
            found[n] = pairs[cells[n]]
        for n in range(size, _STRIP):
            is_open[n] = 0
        _judge(out[strip], is_open, hs[strip], bounds)
        _tally(counts, out[strip], period[strip], bits[strip], settings[2], settings[3])
        for eight in range(eights.size):
            if eights[eight]:
                for n in range(8):
                    undecided[count] = start + 8 * eight + n
                    count += is_open[np.uint64(8 * eight + n)]
    return count
