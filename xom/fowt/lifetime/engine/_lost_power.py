"""The power that wakes cost at a site, and that faults cost in a farm with wakes."""

import numpy as np
from numpy.typing import NDArray

from ...._core import Floats, Singles
from ...farm._lanes import WIDTH
from ...farm._wakes import DIRECTIONS, WakeModel
from ._accounts import Outages
from ._outages import AFFECTED, CASE, SPEED_CLASSES, SPELL, TALLY, Indices, Workspace, find_shortfalls, list_spells
from ._state import NONE, Records, World

_MOST_LISTED = 2**20  # affected turbines, over all the spells that are evaluated together


class LostPower:
    """A site's winds, classed for the wake model. `turning` marks the steps with any power at all."""

    def __init__(
        self,
        model: WakeModel,
        assets: Records,
        speeds: Singles,
        directions: NDArray[np.int16],
        turning: NDArray[np.bool_],
        operating: NDArray[np.bool_],
    ) -> None:
        self.has_wakes, self._turbines = model.decay is not None, len(model.places)
        self._whole_life, self._speeds = np.zeros(1, SPELL), speeds
        self._sound = np.zeros(turning.size, np.float32)
        if not self.has_wakes:
            return
        self._wakes, self._assets = model.table(), assets
        # Classes are 1 m/s wide. They only bring similar cases together, and change no result.
        classes = np.clip(speeds - model.turbine.cut_in, 0, SPEED_CLASSES - 1).astype(np.int32)
        self._classes = np.where(turning, directions.astype(np.int32) * SPEED_CLASSES + classes, NONE)
        sound = np.zeros(1, SPELL)
        sound["asset"], sound["cases"] = NONE, turning.size
        self._sound = self._shortfalls(sound, np.arange(turning.size, dtype=np.uint32))
        self._classes[~operating] = NONE

    @property
    def to_wakes(self) -> Floats:
        """The power [MW] that wakes cost a sound farm at each step."""
        return self._sound.astype(float) / 1000

    def outages(self, world: World, log: Records, life_rows: NDArray[np.int32], step: float) -> Outages:
        """List a lifetime's spells and cases. With wakes, their costs are left to `costed`."""
        if not self.has_wakes:
            return Outages(self._whole_life, life_rows.view(np.uint32), self._sound[:0], self._turbines)
        spells, rows = np.empty(log.size + 1, SPELL), np.empty(life_rows.size + log.size + 1, np.uint32)
        zeros = np.zeros(world.jobs.size), np.zeros(world.assets.size, TALLY)
        count, cases = list_spells(log, world.kinds, world.sources, life_rows, step, *zeros, spells, rows)
        return Outages(spells[:count], rows[:cases].copy(), self._sound[:0], self._turbines)

    def costed(self, lives: list[Outages]) -> list[Outages]:
        """Find what the faults cost in every case of several lifetimes."""
        if not (self.has_wakes and lives):
            return lives
        spells = np.concatenate([life.spells.view(np.uint8) for life in lives]).view(self._whole_life.dtype)
        lost = self._shortfalls(spells, np.concatenate([life.rows for life in lives]))
        parts = np.split(lost, np.cumsum([life.rows.size for life in lives[:-1]], dtype=int))
        return [life._replace(lost=part) for life, part in zip(lives, parts, strict=True)]

    def _shortfalls(self, spells: Records, rows: Indices) -> Singles:
        # A vector that straddles two lines of the processor's cache takes twice as long to move.
        room = np.ones((2 * self._turbines + 2) * WIDTH, np.float32)
        lanes = room[-room.ctypes.data % 64 // 4 :][: room.size - WIDTH].reshape(-1, WIDTH)
        work = Workspace(
            levels=np.empty(self._assets.size),
            affected=np.empty(max(3 * (self._turbines + 1), _MOST_LISTED), AFFECTED),
            ends=np.empty(DIRECTIONS * SPEED_CLASSES, np.uint32),
            cases=np.empty(rows.size, CASE),
            lanes=lanes,
        )
        found = np.empty(rows.size, np.float32)
        find_shortfalls(spells, rows, self._classes, self._speeds, self._sound, self._assets, self._wakes, work, found)
        return found
