"""One response, interpolated in a table with a bound on its error, and summed over the cases where that is too wide."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._core import Floats, Singles
from ..surrogate._model import STEEPEST, Model
from ..surrogate._surrogate import Surrogate
from ._error_bounds import magnitudes
from ._grid import Box, Table, as_columns

Doubt = Callable[[Floats, Floats], NDArray[np.bool_]]

_MARGIN = 0.1  # of an input's range, by which the table reaches past the cases
_AIM = 4e-4  # a mean error that needs no finer table, as a share of the response's range
_MOST_VALUES = 2**24  # nodes times targets, while a table is built
_FEWEST_NODES, _MOST_NODES = 2**11, 2**21
_MOST_CELLS = 2**10  # along one input
_MOST_FACTORS = 2**22  # held at once, while a table is built
_STATES_A_NODE = 8  # balances the time to build a table against the exact sums that it saves
_MOST_INPUTS = 8  # a cell has two to the power of this many corners
_SAMPLE = 128  # cases at which the curvature is measured


class ResponseTable(Table):
    """The largest magnitude of a response's targets at `positions`. The more `states` it is for, the finer it is."""

    def __init__(self, surrogate: Surrogate, name: str, positions: Sequence[int], states: int) -> None:
        (part,), self._positions = surrogate._only(name).parts, list(positions)
        # A power of two, so that jobs of much the same size share a table.
        self._most_nodes = min(1 << states.bit_length() - 1, _MOST_NODES, _MOST_VALUES // part.basis.shapes.size)
        self._usual_nodes = min((1 << states.bit_length() - 1) // _STATES_A_NODE, self._most_nodes)
        super().__init__(part, surrogate._states(), self._positions, self._most_nodes, self._usual_nodes)

    def find(self, is_in_doubt: Doubt, factors: Sequence[float], *blocks: NDArray[Any]) -> Floats:
        """Give the value in each state: the exact one if ``is_in_doubt(value, error)``, and NaN if it is unknown."""
        arrays = np.broadcast_arrays(*blocks)
        values, errors = self.estimate(factors, arrays)
        if (doubts := np.flatnonzero(is_in_doubt(values, errors) & ~np.isnan(values))).size:
            model = Model(self._part.responses, (self._part,))
            exact = model.targets(self._positions, factors, *(array.flat[doubts] for array in arrays))
            values.flat[doubts] = np.abs(exact).max(axis=0)
        return values

    def estimate(self, factors: Sequence[float], arrays: Sequence[NDArray[Any]]) -> tuple[Floats, Floats]:
        """Give the table's values and the most that they can be off, which is infinite beyond the table."""
        from ._kernels import TILE, interpolate

        used = np.flatnonzero(self._part.space.high > self._part.space.low)
        states, is_known = as_columns([arrays[at] for at in used.tolist()])
        values, errors = np.where(is_known, 0.0, np.nan), np.full(is_known.size, np.inf)
        for table in self._built(_MARGIN):
            work = np.empty((1 + 2**used.size, TILE), np.float32)
            scratch = np.empty((1 + used.size, TILE)), np.empty((2, TILE), np.uint32), work
            interpolate(*table, np.array(factors, float)[used], states, *scratch, values, errors)
        return values.reshape(arrays[0].shape), errors.reshape(arrays[0].shape)

    def _build(self, box: Box) -> tuple[NDArray[Any], ...] | None:
        if (cells := self._cells(box)) is None:
            return None
        (response,), axes = self._part.responses, box.axes(cells, cells + 1)
        targets = self._on_grid(box, cells)
        rounding = float(2e-6 * np.abs(targets).max() + 1e-13 * np.abs(self._part.basis.weights).sum(axis=0).max())
        steps = box.spans(self._part.space)[cells > 0] / cells[cells > 0] / self._part.basis.shapes.min()
        nodes, bounds = magnitudes(response, self._positions, targets, steps, rounding)
        corners = np.array(list(product((0, 1), repeat=len(axes)))) @ axes[:, 3]
        return axes, corners.astype(np.uint32), nodes.ravel(), bounds.ravel()

    def _cells(self, box: Box) -> NDArray[np.int64] | None:
        """Count the cells along each input: more where the response bends more, and over two to a kernel."""
        space, basis = self._part.space, self._part.basis
        varied = space.high > space.low
        least = varied * np.ceil(np.maximum(2 * box.spans(space) / basis.shapes.min() + 1.5, 6 * box.circular))
        if varied.sum() > _MOST_INPUTS or least.max() > _MOST_CELLS or np.prod(least + 1) > self._most_nodes:
            return None
        most = max(np.prod(least + 1), self._usual_nodes / (4 if box.is_parked else 1))  # storms are rare
        nudges = np.diag(box.high - box.low) / np.maximum(4 * least, 1)
        inside = self._cases[((self._cases >= box.low) & (self._cases <= box.high) | space.circular).all(axis=1)]
        sample = np.vstack([inside[:: 1 + len(inside) // _SAMPLE], (box.low + box.high) / 2])
        sample = np.clip(sample, box.low + nudges.diagonal(), box.high - nudges.diagonal())

        def at(states: Floats) -> Floats:
            return basis.evaluate(space.features(states))[0]

        middle = at(sample)
        bends = np.array([np.abs(at(sample + step) + at(sample - step) - 2 * middle).max(1).mean() for step in nudges])
        aim = max(_AIM * np.ptp(middle, axis=0).max(), 1e-6 * np.abs(middle).max(), 1e-300) / varied.sum()
        fineness = np.maximum(4 * np.sqrt(bends / (8 * aim)), _FEWEST_NODES ** (1 / varied.sum()) / least.max())
        while np.prod((cells := np.ceil(np.clip(least * fineness, least, _MOST_CELLS))) + 1) > most:
            fineness /= 1.1
        return cells.astype(np.int64)

    def _on_grid(self, box: Box, cells: NDArray[np.int64]) -> Singles:
        """Evaluate the targets at every node, as (targets, inputs that vary...).

        A Gaussian is a product of one factor for each input, so the sums over the cases are one product of matrices.
        """
        space, basis = self._part.space, self._part.basis
        middle, owners, lines = (box.low + box.high) / 2, space.owners, box.lines(cells)
        squares, linear = [], []
        for axis in np.unique(owners):
            is_step = axis == len(lines)  # that at the cut-out speed, which is the same all over a box
            states = middle[None] if is_step else np.where(np.arange(len(lines)) == axis, lines[axis][:, None], middle)
            own = space.features(states)[:, owners == axis]
            squares.append(((own[:, None] - basis.centres[:, owners == axis]) ** 2).sum(axis=-1))
            linear.append(own @ basis.polynomial[1:][owners == axis])
        sizes = [len(each) for each in squares]
        half = int(np.abs(np.log(np.cumprod([1, *sizes]) ** 2 / math.prod(sizes))).argmin())

        def joined(operator: np.ufunc, rows: Sequence[Floats], width: int) -> Floats:
            start = np.full((1, width), float(operator.identity))
            return reduce(lambda first, second: operator(first[:, None], second).reshape(-1, width), rows, start)

        found = np.empty((basis.shapes.size, math.prod(sizes[:half]), math.prod(sizes[half:])), np.float32)
        down, across = (joined(np.add, rows, len(found)) for rows in (linear[:half], linear[half:]))
        batch = max(1, _MOST_FACTORS // max(found.shape[1:]))
        for target, shape in enumerate(basis.shapes):
            sums = down[:, target, None] + across[:, target] + basis.polynomial[0, target]
            for cases in (slice(start, start + batch) for start in range(0, len(basis.centres), batch)):
                weights = basis.weights[cases, target]
                factors = [np.exp(np.maximum(-each[:, cases] / shape**2, -STEEPEST / len(sizes))) for each in squares]
                left, right = (joined(np.multiply, rows, weights.size) for rows in (factors[:half], factors[half:]))
                sums += (left * weights) @ right.T
            found[target] = sums
        return found.reshape(-1, *(cells[cells > 0] + 1))
