"""Following a campaign start by start at one site: its duration, each vessel's hire, and the cost."""

from functools import cached_property

import numpy as np

from ..._core import Floats, Words
from ._schedule import RESTART, Schedule
from ._spreads import Integers

# What is found for each start, in steps or money. Each vessel's hire follows.
DURATION, DOWNTIME, COST, HIRE = range(4)


class Follower:
    """Follows a schedule at one site after another. It holds the tables of the site that it was last moved to."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, rows = schedule, len(schedule.table)
        self.ends = np.empty((rows, schedule.steps + 3), np.uint32)
        self.restarts = np.zeros_like(self.ends)
        self.times = np.zeros((schedule.repeat, rows, 4), np.int64)

    def move_to(self, planes: Words) -> None:
        """Take a site's planes, with the seasons applied."""
        from ._kernels import operation_ends
        from ._spread_kernels import chain_begins

        scratch = np.empty_like(self.ends[0])
        for row, operation in enumerate(self.schedule.table):
            operation_ends(planes, operation, self.ends[row], self.restarts[row] if operation[RESTART] else scratch)
        self.begins = chain_begins(self.ends, self.schedule.spreads.chains)

    @cached_property
    def _barred_before(self) -> np.ndarray:
        counts = np.zeros((2, len(self.ends), self.schedule.steps + 1), np.int32)
        if self.schedule.barred is not None:
            np.cumsum(self.schedule.barred_while_waiting(), axis=-1, dtype=np.int32, out=counts[..., 1:])
        return counts

    def figures(self, starts: Integers, waited: Integers | None = None, changes: np.ndarray | None = None) -> Floats:
        """Give the figures along (figure, start), NaN if it is cut short. The kernel describes the last arguments."""
        from ._spread_kernels import follow_starts

        schedule, spreads, rates = self.schedule, self.schedule.spreads, self.schedule.rates
        steps = np.zeros((starts.size, 3, spreads.places[:, 0].max() + 1), np.int64)
        follow_starts(
            np.ascontiguousarray(starts, np.int64),
            self.ends,
            self.begins,
            self.restarts,
            spreads.chains,
            spreads.links,
            spreads.places,
            self._barred_before,
            self.times,
            schedule.barred is not None and rates is not None and bool((rates[:, 2] != rates[:, 1]).any()),
            np.empty((0, 0), np.int64) if waited is None else waited,
            np.empty((0, 0, 0), np.int32) if changes is None else changes,
            steps,
        )
        finish, hire, barred = steps.transpose(1, 2, 0)
        found = np.zeros((HIRE + spreads.size, starts.size))
        found[DURATION], found[DOWNTIME], found[HIRE:] = (
            finish.max(axis=0),
            hire.sum(axis=0) - schedule.work.sum(),
            hire,
        )
        for vessel, (working, waiting, when_barred) in enumerate(() if rates is None else rates):
            work = schedule.work[vessel]
            found[COST] += (
                working * work + waiting * (hire[vessel] - work - barred[vessel]) + when_barred * barred[vessel]
            )
        found[:, finish[0] < 0] = np.nan
        return found
