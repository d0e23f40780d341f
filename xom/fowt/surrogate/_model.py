"""A fitted surrogate as plain arrays: all that a task needs to evaluate it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ..._core import Floats
from ...criteria.internal import TOLERANCE
from ._inputs import is_direction

MARGIN = 0.05  # of an input's range: the cases of a selection stop a little short of its extremes
_SLAB = 2**14  # states whose targets are held at once
_TILE = 48  # states evaluated at once: their kernel values stay in cache
STEEPEST = 600.0  # a much steeper exponent gives subnormal numbers, which are slow


@dataclass(frozen=True)
class Basis:
    """Gaussian kernels exp(-(distance / shape)^2) and a linear polynomial, fitted to several targets.

    `weights` is (centres, targets) and `polynomial` (1 + features, targets).
    """

    centres: Floats
    shapes: Floats
    weights: Floats
    polynomial: Floats

    def only(self, targets: NDArray[np.intp] | slice) -> "Basis":
        return Basis(self.centres, self.shapes[targets], self.weights[:, targets], self.polynomial[:, targets])

    def evaluate(self, points: Floats) -> tuple[Floats, Floats]:
        """Find the targets at each point, and its distance from the nearest centre."""
        shapes = np.unique(self.shapes)[::-1]
        groups = [np.flatnonzero(self.shapes == shape) for shape in shapes]
        weights = [np.ascontiguousarray(self.weights[:, group]) for group in groups]
        squarings, underflows = _squarings(shapes), (np.ptp(self.centres, axis=0) ** 2).sum() > STEEPEST * shapes**2
        # A product of [p, 1, p.p] with this gives the exponents of the widest kernel.
        to_centres = np.vstack([2 * self.centres.T, -(self.centres**2).sum(axis=1), -np.ones(len(self.centres))])
        to_centres /= shapes[0] ** 2
        linear = np.vstack([self.polynomial[1:], self.polynomial[0], np.zeros(self.shapes.size)])
        # Every product has the same size, padded if need be, so that rounding does not depend on the chunks.
        padded = np.pad(
            np.column_stack([points, np.ones(len(points)), (points**2).sum(axis=1)]),
            ((0, -len(points) % _TILE), (0, 0)),
        )
        values, highest = np.empty((len(padded), self.shapes.size)), np.empty(len(padded))
        exponents, kernel = np.empty((2, _TILE, len(self.centres)))
        floor = np.full(len(self.centres), -STEEPEST)  # NumPy clips to a row twice as fast as to a number
        for rows in (slice(start, start + _TILE) for start in range(0, len(padded), _TILE)):
            np.matmul(padded[rows], to_centres, out=exponents)
            values[rows], highest[rows] = padded[rows] @ linear, exponents.max(axis=1)
            for at, shape in enumerate(shapes):
                if squarings[at] and not underflows[at]:
                    for _ in range(squarings[at]):
                        np.square(kernel, out=kernel)
                else:
                    own = np.multiply(exponents, (shapes[0] / shape) ** 2, out=kernel) if at else exponents
                    np.exp(np.maximum(own, floor, out=kernel) if underflows[at] else own, out=kernel)
                values[rows, groups[at]] += kernel @ weights[at]
        return values[: len(points)], shapes[0] * np.sqrt(np.maximum(-highest[: len(points)], 0))

    def is_farther(self, points: Floats, reach: float) -> NDArray[np.bool_]:
        """Tell which points are farther than `reach` from every centre, without evaluating the targets."""
        from scipy.spatial import KDTree

        return KDTree(self.centres).query(points, distance_upper_bound=1.001 * reach + 1e-9)[0] > reach


def _squarings(shapes: Floats) -> list[int]:
    """Tell how often the kernel of each shape's predecessor must be squared to give its own; 0 if that will not do."""
    steps = 2 * np.log2(shapes[:-1] / shapes[1:])
    return [0, *(round(step) if abs(step - round(step)) < 1e-12 and step < 4 else 0 for step in steps)]


@dataclass(frozen=True)
class Space:
    """Maps states, with a column for each of `names`, to features.

    A scalar runs from 0 at `low` to 1 at `high`. A direction lies on a circle of radius 1 / pi. Wind above
    `parked_above` adds a step of 1. Each is multiplied by its entry in `scales`, of which the step's is the last.
    """

    names: tuple[str, ...]
    circular: NDArray[np.bool_]
    low: Floats
    high: Floats
    parked_above: float
    scales: Floats

    @classmethod
    def around(cls, names: tuple[str, ...], states: Floats, parked_above: float) -> "Space":
        circular = np.array([is_direction(name) for name in names])
        states = np.where(circular, states % 360, states)
        low, high = states.min(axis=0), states.max(axis=0)
        high = np.where(high - low > 1e-12 * np.abs(high), high, low)
        wind = names.index("wind_speed") if "wind_speed" in names else None
        has_both = wind is not None and low[wind] <= parked_above * (1 + TOLERANCE) < high[wind]
        return cls(names, circular, low, high, parked_above if has_both else np.inf, np.ones(len(names) + 1))

    @property
    def owners(self) -> NDArray[np.intp]:
        """The entry of `scales` for each feature. An input that never varied has no feature."""
        counts = np.append((self.high > self.low) * (1 + self.circular), np.isfinite(self.parked_above))
        return np.repeat(np.arange(counts.size), counts)

    def features(self, states: Floats) -> Floats:
        columns = []
        for column, circular, low, high in zip(states.T, self.circular, self.low, self.high, strict=True):
            if high > low and circular:
                angle = np.radians(column % 360)
                columns += [np.cos(angle) / np.pi, np.sin(angle) / np.pi]
            elif high > low:
                columns.append((column - low) / (high - low))
        if np.isfinite(self.parked_above):
            columns.append(states[:, self.names.index("wind_speed")] > self.parked_above * (1 + TOLERANCE))
        return np.column_stack(columns) * self.scales[self.owners]

    def beyond_range(self, states: Floats) -> NDArray[np.bool_]:
        """Tell which states pass the range of a scalar, or differ in an input that never varied."""
        varied = self.high > self.low
        slack = np.where(varied, MARGIN * (self.high - self.low), TOLERANCE * np.maximum(np.abs(self.low), 1))
        outside = (states < self.low - slack) | (states > self.high + slack)
        turned = ~varied & (np.abs((states - self.low + 180) % 360 - 180) > slack)
        return np.asarray(np.where(self.circular, turned, outside).any(axis=1))


@dataclass(frozen=True)
class Response:
    """One variable of the responses. Its targets are its values over `shape`, flattened."""

    name: str
    shape: tuple[int, ...]
    quantile_axis: int | None
    quantile_ranks: tuple[int, ...]
    lowest: float

    @classmethod
    def of(cls, values: xr.DataArray) -> "Response":
        """Describe a variable whose first dimension is ``case``."""
        is_ordered = "quantile" in values.indexes and values["quantile"].dtype.kind in "iuf"
        return cls(
            str(values.name),
            values.shape[1:],
            values.dims.index("quantile") if is_ordered else None,
            tuple(values["quantile"].values.argsort().argsort().tolist()) if is_ordered else (),
            float(values.attrs.get("valid_min", -np.inf)),
        )

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def mended(self, values: Floats) -> Floats:
        """Put quantiles that have crossed back in order, and lift what has fallen below its lowest possible value."""
        values = np.maximum(values, self.lowest)
        if self.quantile_axis is None:
            return values
        ordered = np.sort(values.reshape(-1, *self.shape), axis=self.quantile_axis)
        return ordered.take(self.quantile_ranks, axis=self.quantile_axis).reshape(values.shape)


def columns_of(responses: Sequence[Response]) -> dict[str, slice]:
    """Tell where each response lies among the targets."""
    ends = np.cumsum([response.size for response in responses]).tolist()
    return {r.name: slice(end - r.size, end) for r, end in zip(responses, ends, strict=True)}


def targets_of(responses: Sequence[Response], wanted: Sequence[Response]) -> NDArray[np.intp]:
    columns = columns_of(responses)
    return np.r_[tuple(columns[response.name] for response in wanted)]


@dataclass(frozen=True)
class Part:
    """The responses that share one space. `reach` is the farthest that any case lies from its nearest neighbour."""

    responses: tuple[Response, ...]
    space: Space
    basis: Basis
    reach: float

    def only(self, names: Sequence[str]) -> "Part":
        wanted = tuple(response for response in self.responses if response.name in names)
        return replace(self, responses=wanted, basis=self.basis.only(targets_of(self.responses, wanted)))


@dataclass(frozen=True)
class Model:
    responses: tuple[Response, ...]
    parts: tuple[Part, ...]

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.parts[0].space.names

    @property
    def columns(self) -> dict[str, slice]:
        return columns_of(self.responses)

    @property
    def size(self) -> int:
        return sum(response.size for response in self.responses)

    def gathered(self, values: Sequence[Floats]) -> Floats:
        """Join one array for each part, with that part's targets along its last axis."""
        order = np.concatenate([targets_of(self.responses, part.responses) for part in self.parts])
        return np.concatenate(values, axis=-1).take(order.argsort(), axis=-1)

    def only(self, names: Sequence[str]) -> "Model":
        parts = (part.only(names) for part in self.parts if any(r.name in names for r in part.responses))
        return Model(tuple(response for response in self.responses if response.name in names), tuple(parts))

    def predict(self, factors: Sequence[float], *blocks: NDArray[Any]) -> Floats:
        """Evaluate on one block per input, times its factor; NaN where any is missing.

        The result has a last axis of the targets and then a flag: 1 where the state is outside what was trained.
        """
        return _where_known(self._predict_known, self.size + 1, factors, blocks)

    def targets(self, columns: list[int], factors: Sequence[float], *blocks: NDArray[Any]) -> Floats:
        """Give some columns of `predict` along a first axis, without holding all of them for the whole block."""
        found = _where_known(lambda states: self._predict_known(states)[:, columns], len(columns), factors, blocks)
        return np.moveaxis(found, -1, 0)

    def outside(self, factors: Sequence[float], *blocks: NDArray[Any]) -> NDArray[np.bool_]:
        """Give the flag of `predict` alone."""
        return _where_known(self._outside_known, 1, factors, blocks)[..., 0] == 1

    def _outside_known(self, states: Floats) -> NDArray[np.bool_]:
        is_outside = self.parts[0].space.beyond_range(states)
        for part in self.parts:
            rest = np.flatnonzero(~is_outside)
            is_outside[rest] = part.basis.is_farther(part.space.features(states[rest]), part.reach)
        return is_outside[:, np.newaxis]

    def _predict_known(self, states: Floats) -> Floats:
        found, columns = np.empty((len(states), self.size + 1)), self.columns
        is_outside = self.parts[0].space.beyond_range(states)
        for part in self.parts:
            values, nearest = part.basis.evaluate(part.space.features(states))
            is_outside |= nearest > part.reach
            for response, own in zip(part.responses, columns_of(part.responses).values(), strict=True):
                found[:, columns[response.name]] = response.mended(values[:, own])
        found[:, -1] = is_outside
        return found


def _where_known(
    find: Callable[[Floats], NDArray[Any]], width: int, factors: Sequence[float], blocks: Sequence[NDArray[Any]]
) -> Floats:
    arrays = np.broadcast_arrays(*blocks)
    result = np.full((arrays[0].size, width), np.nan)
    for start in range(0, arrays[0].size, _SLAB):
        states = np.column_stack([array.flat[start : start + _SLAB] for array in arrays]).astype(float) * factors
        known = np.flatnonzero(np.isfinite(states).all(axis=1))
        if known.size:
            result[start + known] = find(states[known])
    return result.reshape(*arrays[0].shape, width)
