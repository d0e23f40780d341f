"""Which sea states are unlike a surrogate's cases. A table names a case near each state, so few need a search."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..surrogate._model import MARGIN, Model
from ._grid import Box, Columns, Table, as_columns

_MOST_CELLS = 2**16
_CELLS_A_REACH = 3
_SURE = 1e-9  # the share by which a comparison must hold, so that rounding cannot decide it


class NearCases(Table):
    """The case nearest the middle of each cell, in the distance of one part of a surrogate."""

    def sort(self, factors: Sequence[float], states: Columns) -> NDArray[np.int8]:
        """Tell which states are near a case, which are far from all, and which are left open."""
        from ._kernels import OPEN, TILE, sort_by_distance

        verdicts = np.full(states[0].size, OPEN, np.int8)
        scratch = np.empty((1 + len(states), TILE)), np.empty((2, TILE), np.uint32)
        for table in self._built(MARGIN * (1 - _SURE)):
            sort_by_distance(*table, np.array(factors, float), states, *scratch, verdicts)
        return verdicts

    def _build(self, box: Box) -> tuple[NDArray[Any], ...]:
        from scipy.spatial import KDTree

        from ._kernels import FAR, NEAR

        space, centres, reach = self._part.space, self._part.basis.centres, self._part.reach
        spans = box.spans(space)
        side = max(reach / _CELLS_A_REACH, spans.max() / _MOST_CELLS)
        while np.prod(cells := np.maximum(np.ceil(spans / side), 1).astype(np.int64), dtype=float) > _MOST_CELLS:
            side *= 1.05
        places = np.stack(np.unravel_index(np.arange(cells.prod()), tuple(cells)), axis=1) + 0.5
        middles = space.features(box.low + places * (box.high - box.low) / cells)
        radius = np.linalg.norm(spans / cells) / 2 + _SURE * reach
        distances, nearest = KDTree(centres).query(middles, distance_upper_bound=reach + radius)
        step = middles[0, -1] - centres[:, -1] if np.isfinite(space.parked_above) else np.zeros(len(centres))
        return (
            box.axes(cells, cells),
            np.select([np.isinf(distances), distances < reach - radius], [FAR, NEAR], nearest).astype(np.int16),
            self._cases,
            spans / (box.high - box.low),
            reach**2 * (1 - _SURE) - step**2,
        )


def outside(
    model: Model, tables: Sequence[NearCases], factors: Sequence[float], *blocks: NDArray[Any]
) -> NDArray[np.bool_]:
    """Give what ``model.outside`` gives, with a table for each of its parts."""
    from ._kernels import FAR, OPEN

    arrays = np.broadcast_arrays(*blocks)
    states, is_known = as_columns(arrays)
    verdicts = reduce(np.maximum, (table.sort(factors, states) for table in tables))
    is_outside = verdicts == FAR
    if (rest := np.flatnonzero((verdicts == OPEN) & is_known)).size:
        is_outside[rest] = model.outside(factors, *(column[rest] for column in states))
    return is_outside.reshape(arrays[0].shape)
