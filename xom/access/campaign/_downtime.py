"""Splitting a campaign's downtime by operation and cause."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._core import Floats, Words
from .._causes import Joined, blame
from ._following import DURATION, Follower
from ._schedule import CRITERION, LENGTH, RESTART, as_flags
from ._spreads import Integers

TOO_SHORT, RESTARTING, SEASON = "calm spell too short", "restart", "barred season"
VESSEL, STORAGE = "another vessel", "full storage"
OTHER_CAUSES = (TOO_SHORT, RESTARTING, SEASON, VESSEL, STORAGE)


@dataclass(frozen=True)
class Parts:
    """A criterion's single limits: how they are joined, the number of each one's verdicts, and each in words."""

    expression: Joined | int
    verdicts: tuple[int, ...]
    words: tuple[str, ...]


@dataclass(frozen=True)
class Causes:
    """`parts` has an entry for each criterion. Operations of one name, and limits that read alike, count together."""

    parts: Sequence[Parts]
    names: Sequence[str]

    @property
    def operations(self) -> list[str]:
        return list(dict.fromkeys(self.names))

    @property
    def labels(self) -> list[str]:
        return list(dict.fromkeys([*(words for parts in self.parts for words in parts.words), *OTHER_CAUSES]))


class Ledger:
    """Books the waiting at one site. Each step has a code, which says how the causes share a wait at that step."""

    def __init__(self, causes: Causes, follower: Follower, planes: Words) -> None:
        self._causes, self._follower, schedule = causes, follower, follower.schedule
        self._column = {label: number for number, label in enumerate(causes.labels)}
        flags = as_flags(planes, schedule.steps)
        failing = flags[1::2] & ~flags[2::2]
        # Code 0 is a step at which no limit is broken, and code 1 a barred one.
        self._shares = np.eye(len(self._column))[[self._column[TOO_SHORT], self._column[SEASON]]]
        of_criterion = [self._coded(failing, number, parts) for number, parts in enumerate(causes.parts)]
        self._codes = np.zeros((2, len(schedule.table), schedule.steps), np.int32)
        for row, criterion in enumerate(schedule.table[:, CRITERION]):
            self._codes[1, row] = of_criterion[criterion] if criterion >= 0 else 0
        for first, stop in schedule.spreads.chains[:, :2]:
            self._codes[0, first:stop] = self._of_chain(first, stop)
        if schedule.barred is not None:
            self._codes[schedule.barred_while_waiting()] = 1
        self._changes = np.zeros((2, len(schedule.table), schedule.steps + 1), np.int32)

    def _coded(self, failing: NDArray[np.bool_], criterion: int, parts: Parts) -> Integers:
        """Give a code to each set of a criterion's limits that are broken together, and add its shares."""
        lost, own = np.flatnonzero(failing[criterion]), failing[list(parts.verdicts)]
        sets = np.zeros(lost.size, np.int64)
        for fails in own:
            sets = pd.factorize(2 * sets + fails[lost])[0]
        samples = np.empty(sets.max(initial=-1) + 1, np.int64)
        samples[sets] = lost
        shares = np.zeros((samples.size, len(self._column)))
        for limit, marked, share in blame(parts.expression, own[:, samples], np.ones(samples.size, bool)):  # type: ignore[arg-type]
            shares[marked, self._column[parts.words[limit]]] += share
        codes = np.zeros(failing.shape[1], np.int64)
        codes[lost] = len(self._shares) + sets
        self._shares = np.concatenate([self._shares, shares])
        return codes

    def _of_chain(self, first: int, stop: int) -> NDArray[np.int32]:
        """Take each step's code from the first operation that a chain begun then could not do, as that would begin."""
        if stop == first + 1:
            return self._codes[1, first]
        steps = self._codes.shape[-1]
        codes, begin = np.zeros(steps, np.int32), np.arange(steps)
        for row in range(first, stop):
            end = self._follower.ends[row, begin]
            blocked = (end == steps + 1) & (begin < steps)
            codes[blocked], begin = self._codes[1, row, begin[blocked]], end
        return codes

    def figures(self, starts: Integers) -> tuple[Floats, Floats]:
        """Give the follower's figures, and the steps lost in all the starts that finish, along (operation, cause)."""
        from ._spread_kernels import FOR_SEASON, FOR_STORAGE, FOR_VESSEL, RESTARTS, tally_codes

        schedule, column = self._follower.schedule, self._column
        waited = np.zeros((len(schedule.table), 4), np.int64)
        figures = self._follower.figures(starts, waited, self._changes)
        finishes = (starts + figures[DURATION])[~np.isnan(figures[DURATION])]
        span = (int(starts.min()), int(finishes.max())) if finishes.size else (0, 0)
        totals = tally_codes(self._changes, self._codes, *span, len(self._shares)).sum(axis=0)
        restarting = waited[:, RESTARTS] * schedule.table[:, RESTART]
        # Of the calm steps while an operation is under way, those that are neither work nor restart were of no use.
        totals[:, 0] -= finishes.size * schedule.repeat * schedule.table[:, LENGTH] + restarting
        lost = (totals[:, :, np.newaxis] * self._shares).sum(axis=1)
        lost[:, column[RESTARTING]] += restarting
        for label, figure in ((SEASON, FOR_SEASON), (VESSEL, FOR_VESSEL), (STORAGE, FOR_STORAGE)):
            lost[:, column[label]] += waited[:, figure]
        operations = self._causes.operations
        by_name = np.zeros((len(operations), len(column)))
        np.add.at(by_name, [operations.index(name) for name in self._causes.names], lost)
        return figures, by_name
