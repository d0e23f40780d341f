"""How far multilinear interpolation on a grid can be off. A cell's bound is stored at its first corner."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from ..._core import Floats, Singles
from ..surrogate._model import Response


def magnitudes(
    response: Response, positions: Sequence[int], targets: Singles, steps: Floats, rounding: float
) -> tuple[Singles, Singles]:
    """Give the nodes and bounds of the largest magnitude of a response at `positions`, using its `targets` up.

    The targets are smooth, but the magnitude has a kink wherever another of them takes over. Within a cell, each target
    keeps to a band beside the interpolated magnitude. Sorting and clipping never lower a value when another rises,
    so doing them to the edges of those bands bounds the magnitude, whatever its kinks.
    """
    errors, unclipped = [_centre(target, steps) + rounding for target in targets], replace(response, lowest=-np.inf)

    def picked(how: Response, rows: Iterable[Singles]) -> list[Singles]:
        mended: Any = how.mended(np.stack([row.ravel() for row in rows], axis=1))
        return [mended[:, at].reshape(targets.shape[1:]).copy() for at in positions]

    def edges(extreme: np.ufunc, outward: int, offset: Singles) -> list[Singles]:
        floor = _over_corners(extreme, response.lowest + offset)
        rows = (_over_corners(extreme, each + offset) + outward * e for each, e in zip(targets, errors, strict=True))
        return [np.maximum(edge, floor + outward * rounding) for edge in picked(unclipped, rows)]

    nodes = reduce(np.maximum, map(np.abs, picked(response, targets)))
    over = reduce(np.maximum, [*edges(np.maximum, 1, -nodes), *map(np.negative, edges(np.minimum, -1, nodes))])
    under = reduce(np.minimum, [*map(np.negative, edges(np.minimum, -1, -nodes)), *edges(np.maximum, 1, nodes)])
    return nodes, np.maximum(over, under)


def _centre(nodes: Singles, steps: Floats) -> Singles:
    """Shift a smooth function's nodes in place so that interpolation errs equally both ways, and bound that error.

    A chord passes a parabola by an eighth of its second difference, or by a sixteenth either way once it is shifted.
    The bound allows a sixth, at the cell's worst corner, because the curvature changes within a cell; and more where
    the `steps`, which are in widths of the narrowest kernel, are long, or too few to show that change.
    """
    flat, bounds, shift = nodes.ravel(), np.zeros_like(nodes), np.zeros_like(nodes)
    second = np.empty_like(nodes)
    for axis, size in enumerate(nodes.shape):
        step = math.prod(nodes.shape[axis + 1 :])  # on the flat array, because short rows are slow
        slopes = flat[step:] - flat[:-step]
        np.subtract(slopes[step:], slopes[:-step], out=second.reshape(-1)[step:-step])
        along = np.moveaxis(second, axis, 0)
        along[0], along[-1] = along[1], along[-2]
        shift += second
        # An end node has no second difference, so the change between the next two is allowed for, twice.
        changes = (2 * np.abs(along[1] - along[2]), 2 * np.abs(along[-2] - along[-3])) if size > 3 else (0, 0)
        np.abs(second, out=second)
        along[0] += changes[0]
        along[-1] += changes[1]
        second *= float(1 + 4 * steps[axis] ** 2 + (size == 3))
        bounds += second
    nodes -= shift / 16
    return _over_corners(np.maximum, bounds) / np.float32(6)


def _over_corners(extreme: np.ufunc, values: Singles) -> Singles:
    """Take the extreme of each cell's corners, using `values` up. The last nodes, which begin no cell, mean nothing."""
    flat, spare = values.reshape(-1), values.flatten()
    for axis in range(values.ndim):
        step = math.prod(values.shape[axis + 1 :])
        extreme(flat[:-step], flat[step:], out=spare[:-step])
        flat, spare = spare, flat
    return flat.reshape(values.shape)
