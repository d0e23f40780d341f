"""Compiled loops that look spectral moments up in their tables."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._core import compiled
from ..spectra._spreading import NARROW, RUNGS_PER_OCTAVE, UNIFORM

Array: TypeAlias = NDArray[Any]
# Unsigned indices spare the test for a negative one, which would keep loops from being vectorised.
Index: Any = np.uint64
_ONE = Index(1)
_STRIP = 96

# A table's rows lie at the floats with a 9-bit mantissa, so a period's own bits are its row, with no logarithm.
ROWS_PER_OCTAVE, TILE_ROWS, OCTAVES = 512, 64, 20
_ROW_SHIFT = 52 - 9
FIRST_ROW = (1023 - OCTAVES) * ROWS_PER_OCTAVE
ROWS = 2 * OCTAVES * ROWS_PER_OCTAVE
_ROW_MASK, _ROW_SCALE = (1 << _ROW_SHIFT) - 1, 1 / (1 << _ROW_SHIFT)

# A narrow cos-2s function is a Gaussian times 1 + (spread in radians)^2 times the correction.
_GAUSS_X = np.arange(-104, 105) / 16
_GAUSS_WEIGHT = np.exp(-(_GAUSS_X**2) / 2) / np.exp(-(_GAUSS_X**2) / 2).sum()
_CORRECTION = _GAUSS_X**2 / 4 - _GAUSS_X**4 / 48 - 3 / 16
# Lets sums be vectorised, but keeps the tests for NaN.
_FAST = {"reassoc", "contract", "nsz", "arcp"}
_inner = compiled(inner=True, fastmath=_FAST, error_model="numpy", _nrt=False)


def period_of_row(row: Array) -> Array:
    """The period [s] at which a row is tabulated."""
    return ((row.astype(np.int64) + FIRST_ROW) << _ROW_SHIFT).view(np.float64)


@_inner
def _row(bits: int) -> int:
    return min(max((bits >> _ROW_SHIFT) - FIRST_ROW, 0), ROWS - 1)


@_inner
def _turned(angle: float) -> float:
    """Bring an angle into 0 to 360 degrees; one that is not finite becomes 0."""
    turned = angle - 360 * np.floor(angle * (1 / 360))
    return min(turned, 360.0) if turned > 0 else 0.0


@_inner
def _bracket(nodes: Array, guess: Array, angles: Array, before: Array, weight: Array) -> None:
    """Find the heading before each angle, and the weight of the next. `nodes` ends with the first plus 360."""
    origin, last = nodes[0], Index(nodes.size - 2)
    for n in range(angles.size):
        past = _turned(angles[n] - origin)
        first, angle = Index(guess[Index(past * 4)]), origin + past
        while angle >= nodes[first + _ONE] and first < last:
            first += _ONE
        share = min(max((angle - nodes[first]) / (nodes[first + _ONE] - nodes[first]), 0.0), 1.0)
        before[n], weight[n] = first, share + 0 * angles[n]  # NaN stays NaN


def absent_tiles(variance: Array, period: Array, shape: Array, directory: Array) -> Array:
    """List the tiles, as flat positions in the directory, that these peaks need and the table lacks."""
    wanted = np.zeros(directory.shape, bool)
    _mark_tiles(variance, period, period.view(np.int64), shape, wanted)
    return np.flatnonzero(wanted & (directory < 0))


@compiled(_nrt=False)
def _mark_tiles(variance: Array, period: Array, bits: Array, shape: Array, wanted: Array) -> None:
    for n in range(variance.size):
        if (variance[n] > 0) & (period[n] > 0) & (period[n] < np.inf):
            wanted[Index(shape[n]), Index(_row(bits[n])) // Index(TILE_ROWS)] = True


def locate(variance: Array, period: Array, shape: Array, directory: Array) -> tuple[Array, Array, Array]:
    """Find each peak's row among the tiles, and share its variance between that row and the next.

    A peak of no variance gets no share, and one that is no sea gets NaN.
    """
    found = np.empty(variance.size, Index), np.empty(variance.size), np.empty(variance.size)
    _locate(variance, period, period.view(np.int64), shape, directory, *found)
    return found


@compiled(error_model="numpy", _nrt=False)
def _locate(
    variance: Array, period: Array, bits: Array, shape: Array, directory: Array, rows: Array, lower: Array, upper: Array
) -> None:
    for n in range(variance.size):
        size, row = variance[n], Index(_row(bits[n]))
        is_sea = (size > 0) & (size < np.inf) & (period[n] > 0) & (period[n] < np.inf)
        tile = directory[Index(shape[n]), row // Index(TILE_ROWS)] if is_sea else 0
        rows[n] = Index(tile) * Index(TILE_ROWS + 1) + row % Index(TILE_ROWS)
        size = size if is_sea | (size == 0) else np.nan
        upper[n] = size * (bits[n] & _ROW_MASK) * _ROW_SCALE
        lower[n] = size - upper[n]


@compiled(fastmath=_FAST, error_model="numpy")
def add_long_crested(
    out: Array, rows: Array, lower: Array, upper: Array, heading: Array, tiles: Array, nodes: Array, guess: Array
) -> None:
    """Add peaks, one after another, to ``out[channel, state]`` from ``tiles[tile, row, heading, channel]``."""
    states, headings, channels, values = heading.size, Index(tiles.shape[2]), Index(tiles.shape[3]), tiles.ravel()
    before, turn, down = np.empty(states, Index), np.empty(states), headings * channels
    _bracket(nodes, guess, heading, before, turn)
    places, shares = np.empty((2, _STRIP), Index), np.empty((4, _STRIP))
    for peak in range(rows.size // max(states, 1)):
        # Channel by channel over a strip of states, whose part of the table stays in the nearest cache.
        for start in range(0, states, _STRIP):
            size = min(_STRIP, states - start)
            for n in range(size):
                state, own = Index(start + n), Index(peak * states + start + n)
                after = before[state] + _ONE if before[state] + _ONE < headings else Index(0)
                places[0, n] = rows[own] * down + before[state] * channels
                places[1, n] = rows[own] * down + after * channels
                part = 0.0 if (lower[own] == 0) & (upper[own] == 0) else turn[state]  # a calm has no direction
                shares[0, n], shares[1, n] = lower[own] * (1 - part), upper[own] * (1 - part)
                shares[2, n], shares[3, n] = lower[own] * part, upper[own] * part
            for c in range(channels):
                for n in range(size):
                    a, b = places[0, n] + c, places[1, n] + c
                    at_a = shares[0, n] * values[a] + shares[1, n] * values[a + down]
                    out[c, Index(start + n)] += at_a + shares[2, n] * values[b] + shares[3, n] * values[b + down]


@compiled(fastmath=_FAST, error_model="numpy")
def heading_weights(heading: Array, spread: Array, nodes: Array, guess: Array, table: Array, starts: Array) -> Array:
    """Find the weight of each of the RAO's headings in each sea state, over (state, heading)."""
    count, several = nodes.size - 1, starts.size > 2
    weights = np.zeros((heading.size, table.shape[1]), np.float32)
    angles, before, turn = np.empty(_GAUSS_X.size), np.empty(_GAUSS_X.size, Index), np.empty(_GAUSS_X.size)
    for state in range(heading.size):
        if not (abs(heading[state]) < np.inf and spread[state] >= 0):
            weights[state, 0] = np.nan
        elif spread[state] < NARROW:
            for point in range(angles.size):
                angles[point] = heading[state] + spread[state] * _GAUSS_X[point]
            _bracket(nodes, guess, angles, before, turn)
            for point in range(angles.size):
                share = _GAUSS_WEIGHT[point] * (1 + math.radians(spread[state]) ** 2 * _CORRECTION[point])
                weights[state, before[point]] += share * (1 - turn[point])
                weights[state, (np.intp(before[point]) + 1) % count] += share * turn[point]
        else:
            position = RUNGS_PER_OCTAVE * math.log2(max(UNIFORM / spread[state], 1.0)) if several else 0.0
            first, around = min(int(position), max(starts.size - 3, 0)), _turned(heading[state]) / 360
            for rung in range(first, first + 1 + several):
                steps = starts[rung + 1] - starts[rung] - 1
                step = min(int(around * steps), steps - 1)
                share, part, row = 1 - abs(position - rung), around * steps - step, Index(starts[rung] + step)
                early, late = np.float32(share * (1 - part)), np.float32(share * part)
                for node in range(table.shape[1]):
                    weights[state, node] += early * table[row, node] + late * table[row + _ONE, node]
    return weights


@compiled(fastmath=_FAST, error_model="numpy")
def add_short_crested(out: Array, rows: Array, lower: Array, upper: Array, weights: Array, tiles: Array) -> None:
    """Add peaks to ``out[channel, state]`` from ``tiles[tile, row, channel, heading]``, summed over headings."""
    states, channels, headings, values = len(weights), Index(tiles.shape[2]), Index(tiles.shape[3]), tiles.ravel()
    for peak in range(rows.size // max(states, 1)):
        for state in range(states):
            n = Index(peak * states + state)
            if lower[n] == 0 and upper[n] == 0:
                continue
            for c in range(channels):
                a = (rows[n] * channels + c) * headings
                b, low, high = a + channels * headings, np.float32(0), np.float32(0)
                for node in range(headings):
                    low += weights[state, node] * values[a + node]
                    high += weights[state, node] * values[b + node]
                out[c, state] += lower[n] * low + upper[n] * high


@compiled(fastmath=_FAST, error_model="numpy")
def add_measured(
    out: Array, spectra: Array, which: Array, bow: Array, directions: Array, table: Array, nodes: Array, guess: Array
) -> None:
    """Add ``spectra[which, direction, frequency]`` to `out`, weighted by ``table[heading, channel, frequency]``."""
    before, turn = np.empty(directions.size, Index), np.empty(directions.size)
    for state in range(which.size):
        _bracket(nodes, guess, bow[state] + 180 - directions, before, turn)
        spectrum = Index(which[state])
        for direction in range(directions.size):
            a, b = before[direction], Index((np.intp(before[direction]) + 1) % len(table))
            for channel in range(out.shape[0]):
                at_a = at_b = 0.0
                for f in range(table.shape[2]):
                    at_a += spectra[spectrum, direction, f] * table[a, channel, f]
                    at_b += spectra[spectrum, direction, f] * table[b, channel, f]
                out[channel, state] += (1 - turn[direction]) * at_a + turn[direction] * at_b


@compiled(fastmath=_FAST)
def product(left: Array, right: Array) -> Array:
    """Multiply two matrices on this thread alone: BLAS's own threads would fight with dask's."""
    out, whole = np.zeros((left.shape[0], right.shape[1])), len(right) - len(right) % 4
    for k in range(0, whole, 4):
        first, second, third, fourth = right[k], right[k + 1], right[k + 2], right[k + 3]
        for row in range(len(left)):
            a, b, c, d = left[row, k], left[row, k + 1], left[row, k + 2], left[row, k + 3]
            for n in range(right.shape[1]):
                out[row, n] += a * first[n] + b * second[n] + c * third[n] + d * fourth[n]
    for k in range(whole, len(right)):
        for row in range(len(left)):
            for n in range(right.shape[1]):
                out[row, n] += left[row, k] * right[k, n]
    return out
