"""Looking sea states up in grids. `axes` is as `Box.axes` gives it, and each input is its column times its factor.

A tile of states goes through each step together, so that the loops compile to vector instructions.
"""

import numpy as np
from numpy.typing import NDArray

from ..._core import Floats, Singles, compiled
from ._grid import Columns

Indices = NDArray[np.uint32]

TILE = 128
NEAR, OPEN, FAR = -3, -2, -1  # the highest holds, among the parts of a surrogate
_ORIGIN, _CELLS_A_UNIT, _CELLS, _STRIDE, _WRAPS = range(5)


@compiled(inner=True, error_model="numpy", _nrt=False)
def _locate(axes: Floats, factors: Floats, states: Columns, first: int, places: Floats, found: Indices) -> int:
    """Count the states of the tile from `first` that lie on the grid, and list each one's number and cell in `found`.

    `places` is left with each state's place within its cell for each input, and its cell in the last row.
    """
    size, cell = min(TILE, states[0].size - first), places[-1]
    for n in range(size):
        cell[n] = 0
    for axis in range(axes.shape[0]):
        origin, per_unit, cells = axes[axis, _ORIGIN], axes[axis, _CELLS_A_UNIT], axes[axis, _CELLS]
        stride, turns_a_cell = axes[axis, _STRIDE], axes[axis, _WRAPS] / cells
        column, factor, place = states[axis][first:], factors[axis], places[axis]
        for n in range(size):
            along = (column[n] * factor - origin) * per_unit
            along -= cells * np.floor(along * turns_a_cell)
            below = np.floor(along)
            place[n] = along - below
            cell[n] += below * stride if (along >= 0) & (along < cells) else np.nan
    count = 0
    for n in range(size):
        if cell[n] >= 0:
            found[0, count], found[1, count] = n, cell[n]
            count += 1
    return count


@compiled(error_model="numpy", _nrt=False)
def interpolate(
    axes: Floats,
    corners: Indices,
    nodes: Singles,
    bounds: Singles,
    factors: Floats,
    states: Columns,
    places: Floats,
    found: Indices,
    work: Singles,
    values: Floats,
    errors: Floats,
) -> None:
    """Write the multilinear value and its cell's bound, for each state on the grid."""
    numbers, cells, shares = found[0], found[1], work[-1]
    for first in range(0, states[0].size, TILE):
        count, left = _locate(axes, factors, states, first, places, found), corners.size
        for corner in range(left):
            row, shifted = work[corner], nodes[corners[corner] :]
            for n in range(count):
                row[n] = shifted[cells[n]]
        for axis in range(axes.shape[0]):
            left //= 2
            for n in range(count):
                shares[n] = places[axis, numbers[n]]
            for corner in range(left):
                lower, upper = work[corner], work[corner + left]
                for n in range(count):
                    lower[n] += shares[n] * (upper[n] - lower[n])
        for n in range(count):
            values[first + numbers[n]], errors[first + numbers[n]] = work[0, n], bounds[cells[n]]


@compiled(error_model="numpy", _nrt=False)
def sort_by_distance(
    axes: Floats,
    nearest: NDArray[np.int16],
    cases: Floats,
    lengths: Floats,
    room: Floats,
    factors: Floats,
    states: Columns,
    places: Floats,
    found: Indices,
    verdicts: NDArray[np.int8],
) -> None:
    """Mark a state as `NEAR` if its squared distance from its cell's `nearest` case is within that case's `room`.

    A cell that is `NEAR` or `FAR` all over has that in place of a case. `lengths` is the distance for a unit of each
    input. An angle is measured along its arc, which is never shorter than the chord that counts.
    """
    for first in range(0, states[0].size, TILE):
        for n in range(_locate(axes, factors, states, first, places, found)):
            state, case, square = first + found[0, n], nearest[found[1, n]], 0.0
            if case < 0:
                verdicts[state] = case
                continue
            for axis in range(axes.shape[0]):
                gap = states[axis][state] * factors[axis] - cases[case, axis]
                gap -= 360 * axes[axis, _WRAPS] * np.rint(gap * (1 / 360))
                gap *= lengths[axis]
                square += gap * gap
            if square <= room[case]:
                verdicts[state] = NEAR
