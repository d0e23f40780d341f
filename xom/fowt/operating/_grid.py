"""Regular grids over a surrogate's inputs, and what the tables on them share."""

import math
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..._core import Floats
from ...criteria.internal import TOLERANCE, Check
from ..surrogate._model import Part, Space

Columns = tuple[NDArray[np.floating[Any]], ...]

WORTHWHILE = 2**17  # sea states; for fewer, the sums over the cases take little longer than building tables


def state_count(check: Check) -> int:
    """Count the sea states of the whole job. Choices rest on this, so that the chunks cannot change a result."""
    return math.prod({dim: size for each in check.inputs for dim, size in each.sizes.items()}.values())


@dataclass(frozen=True)
class Box:
    """A range of each input, within which the responses do not jump. A direction runs from 0 to 360."""

    low: Floats
    high: Floats
    circular: NDArray[np.bool_]
    is_parked: bool

    def lines(self, cells: NDArray[np.int64]) -> list[Floats]:
        """List the nodes along each input."""
        return [np.linspace(*each) for each in zip(self.low, self.high, cells + 1, strict=True)]

    def axes(self, cells: NDArray[np.int64], shape: NDArray[np.int64]) -> Floats:
        """Describe a grid to the kernels, for an array of `shape`: a row for each input that has cells."""
        strides = np.cumprod(np.append(shape[1:], 1)[::-1])[::-1]
        rows = np.column_stack([self.low, cells / (self.high - self.low), cells, strides, self.circular])
        return rows[cells > 0]

    def spans(self, space: Space) -> Floats:
        """Tell the length of each side in the distance that `space` measures."""
        varied = space.high > space.low
        shares = (self.high - self.low) / np.where(varied, space.high - space.low, np.inf)
        return np.where(self.circular, 2, shares) * space.scales[:-1]


def boxes(space: Space, margin: float) -> list[Box]:
    """Cover the cases and a share `margin` of their range beyond: below the cut-out speed, then above it."""
    circular = space.circular & (space.high > space.low)
    slack = np.where(space.high > space.low, margin * (space.high - space.low), TOLERANCE / 2)
    low, high = np.where(circular, 0, space.low - slack), np.where(circular, 360, space.high + slack)
    low = np.where((space.low >= 0) & (space.high > space.low), np.maximum(low, 0), low)  # no sea is calmer than flat
    if np.isinf(space.parked_above):
        return [Box(low, high, circular, False)]
    is_wind, jump = np.array(space.names) == "wind_speed", space.parked_above * (1 + TOLERANCE)
    # A sliver between the two is left to the exact sum, so that rounding never puts a state on the wrong side.
    return [
        Box(low, np.where(is_wind, jump * (1 - 1e-9), high), circular, False),
        Box(np.where(is_wind, jump * (1 + 1e-9), low), high, circular, True),
    ]


def as_columns(arrays: Sequence[NDArray[Any]]) -> tuple[Columns, NDArray[np.bool_]]:
    """Flatten arrays of one shape for the kernels, without a copy if possible, and tell where all are known."""
    dtype = np.result_type(np.float32, *arrays)
    columns = tuple(np.ascontiguousarray(array, dtype).reshape(-1) for array in arrays)
    for column in columns:
        column.flags.writeable = False  # one kind of array, so that each kernel is compiled once
    return columns, reduce(np.bitwise_and, map(np.isfinite, columns))


class Table(ABC):
    """Arrays that follow from one part of a surrogate and its `cases`, which are (cases, inputs).

    Each process builds them when a task first needs them: they are too large to ship, and a lazy call must be quick.
    They are kept while the table lives, and for the last few tables after that, to serve the next question.
    """

    def __init__(self, part: Part, cases: Floats, *settings: object) -> None:
        from dask.base import tokenize

        self._part, self._cases, self._token = part, cases, tokenize(type(self).__name__, part, cases, settings)

    def __hash__(self) -> int:
        return hash(self._token)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._token == other._token

    @abstractmethod
    def _build(self, box: Box) -> tuple[NDArray[Any], ...] | None:
        """Give the kernel's arrays for a box, or None if they would be too large."""

    def _built(self, margin: float) -> list[tuple[NDArray[Any], ...]]:
        with _LOCK:
            if (found := _BUILT.get(self)) is None:
                found = _BUILT[self] = list(filter(None, map(self._build, boxes(self._part.space, margin))))
                _RECENT.append(self)
            return found


_BUILT: WeakKeyDictionary[Table, list[tuple[NDArray[Any], ...]]] = WeakKeyDictionary()
_RECENT: deque[Table] = deque(maxlen=12)
_LOCK = threading.Lock()
