"""A campaign as plain arrays, which is all that a task needs besides the verdicts of its sites."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._core import Floats, Words
from .._bits import as_bits
from ._spreads import Integers, Spreads

# How an operation needs its weather.
ANY_WEATHER, UNBROKEN, INTERRUPTIBLE, AT_DEPARTURE = range(4)
# The columns of the table of operations. LENGTH, SPARE (the contingency), LEAST (the least spell) and RESTART are in
# steps. CRITERION numbers the operation's own criterion, or is -1; VERDICTS numbers that with barred seasons applied.
KIND, LENGTH, VERDICTS, CHAINED, SPARE, LEAST, RESTART, CRITERION = range(8)


@dataclass(frozen=True)
class Schedule:
    """`table` has a row for each operation. `barred` marks each one's barred steps, if any has a season."""

    table: Integers
    repeat: int
    steps: int
    spreads: Spreads
    barred: NDArray[np.bool_] | None
    rates: Floats | None  # the cost of a step, along (vessel, state)

    @property
    def criteria(self) -> int:
        return int(self.table[:, CRITERION].max()) + 1

    @property
    def work(self) -> Integers:
        """Each vessel's working steps."""
        return self.repeat * np.bincount(self.spreads.places[:, 0], self.table[:, LENGTH]).astype(np.int64)

    def with_seasons(self, runs: Words) -> Words:
        """Keep the operations' planes of (run, plane, word), and add a pair for each operation that has a season.

        A barred step is known to be unworkable, even in a gap of the data.
        """
        own = runs[:, : 1 + 2 * self.criteria]
        if self.barred is None:
            return np.ascontiguousarray(own)
        planes = [own]
        for row in np.flatnonzero(self.table[:, VERDICTS] >= self.criteria):
            kind, length, criterion = self.table[row, [KIND, LENGTH, CRITERION]]
            barred = self.barred[row]
            if kind == AT_DEPARTURE:
                before = np.concatenate([[0], np.cumsum(np.pad(barred, (0, length)))])
                barred = before[length : length + self.steps] > before[: self.steps]
            pair = own[:, 1 + 2 * criterion : 3 + 2 * criterion] if criterion >= 0 else ~np.zeros_like(own[:, :2])
            bits = as_bits(barred)
            planes.append(np.stack([pair[:, 0] | bits, pair[:, 1] & ~bits], axis=1))
        return np.concatenate(planes, axis=1)

    def barred_while_waiting(self) -> NDArray[np.bool_]:
        """Mark, along (before or after it begins, operation, step), where an operation waits for a season's end."""
        assert self.barred is not None
        of_chain = np.empty_like(self.barred)
        for first, stop in self.spreads.chains[:, :2]:
            of_chain[first:stop] = self.barred[first:stop].any(axis=0)
        return np.stack([of_chain, self.barred])


def as_flags(words: Words, steps: int) -> NDArray[np.bool_]:
    """Unpack bits along the last axis."""
    return np.unpackbits(np.ascontiguousarray(words).view(np.uint8), -1, steps, "little").view(bool)
