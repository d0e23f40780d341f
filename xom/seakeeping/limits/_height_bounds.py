"""Deciding whether sea states are workable from their Hs alone, where that is far enough from the limiting Hs.

If the spectrum's shape does not depend on Hs, responses are proportional to Hs. Each small cell of period, direction
and spread then has a height below which all its sea states are workable, and one above which none is. Responses are
computed only for the few sea states between those bounds. Where limits depend on the water level, that takes the place
of the spread.
"""

import math
import threading
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._core import Floats
from ...criteria.internal import TOLERANCE
from ..response._coverage import TOLERATED, Tally
from ..response._evaluation import Program
from ..response._moments import Tables
from ..spectra._blocks import slabs
from ..spectra._models import Columns
from ..spectra._sea_states import ParametricSea
from ..spectra._spreading import NARROW

# Covers what a response can do inside a cell that its corners do not show.
_MARGIN = 1.004
# Smaller blocks are evaluated in full, unless the cells exist already.
_WORTHWHILE = 2**16
_SLAB = 2**18
_NO_SPREAD = np.zeros(_SLAB, np.float32)
# The cells' water levels [m]. The kernel's axis starts at zero, a step before the lowest.
_LEVEL_STEP = 0.5
_LEVELS = np.arange(-8, 8.1, _LEVEL_STEP)
_LOCK = threading.Lock()


@dataclass(frozen=True)
class _Cells:
    heights: NDArray[np.float32]  # over (period, angle, spread, the two bounds)
    spread_step: float
    periods: Floats
    missed: Floats  # at each of the periods

    def sort_out(self, out: NDArray[np.float32], columns: Columns, tally: Tally) -> NDArray[np.intp]:
        """Write the verdicts that the cells give, and list the sea states that they leave open."""
        from ._height_bounds_kernel import sort_out

        bearing, direction = columns["bearing"], columns["wave_dir"]
        if bearing.strides == (0,):
            bow = bearing[0] % 360
        else:
            bow, direction = 0.0, direction - bearing
        spread = columns.get("wave_spread", _NO_SPREAD[: out.size])
        if "water_level" in columns:
            spread = columns["water_level"] + np.float32(_LEVEL_STEP - _LEVELS[0])
        states = [np.ascontiguousarray(c, np.float32) for c in (columns["hs"], columns["period"], direction, spread)]
        settings = np.array([bow, self.spread_step, *self.covered], np.float32)
        undecided, counts = sort_out(out, states, self._pairs, self.heights.shape, settings)
        tally.states, tally.affected = tally.states + int(counts[0]), tally.affected + int(counts[1])
        if counts[1]:
            extremes = counts[2:].view(np.float32)
            tally.worst = max(tally.worst, float(np.interp(extremes, self.periods, self.missed).max()))
        return undecided.astype(np.intp)

    @cached_property
    def _pairs(self) -> NDArray[np.uint64]:
        return np.append(np.full(2, np.nan, np.float32), self.heights).view(np.uint64)

    @cached_property
    def covered(self) -> tuple[float, float]:
        """The periods between which the RAO misses no energy to speak of."""
        best = int(self.missed.argmin())
        if self.missed[best] > TOLERATED:
            return np.inf, np.inf
        short, long = (np.maximum.accumulate(self.missed[best::step]) for step in (-1, 1))
        return np.interp(TOLERATED, short, self.periods[best::-1]), np.interp(TOLERATED, long, self.periods[best:])


class Verdicts:
    """Turns blocks of sea states into 1 (workable), 0 or NaN."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._cells: _Cells | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Verdicts, (self._program,)

    def __call__(self, *blocks: NDArray[Any]) -> NDArray[np.float32]:
        program = self._program
        if not self._has_bounds or (self._cells is None and math.prod(_shape(blocks)) < _WORTHWHILE):
            return program.run(blocks, _verdict, (), np.float32)
        with _LOCK:
            cells = self._cells = self._cells or _tabulate(program)
        shape, tally = _shape(blocks), Tally()
        out = np.empty(math.prod(shape), np.float32)
        flat = {name: _flat(block, shape) for name, block in zip(program.columns, blocks, strict=True)}
        for first in range(0, out.size, _SLAB):
            part = out[first : first + _SLAB]
            columns = {name: column[first : first + _SLAB] for name, column in flat.items()}
            undecided = cells.sort_out(part, columns, tally)
            for piece, rest in slabs([column[undecided] for column in columns.values()], 8000):
                part[undecided[piece]] = _verdict(program.evaluate(dict(zip(columns, rest, strict=True)), tally))
        program.reporter.report(tally)
        return out.reshape(shape)

    @property
    def _has_bounds(self) -> bool:
        sea = self._program.sea
        is_simple = isinstance(sea, ParametricSea) and sea.is_total and sea.systems[0].model.family.size == 1
        is_simple &= not {"wave_spread", "water_level"} <= set(self._program.columns)
        return is_simple and self._program.tables.transfer.uncovered is None


def _verdict(ratios: Floats) -> Floats:
    worst = ratios[0, 0]
    return np.where(worst == worst, worst <= 1 + TOLERANCE, np.nan)


def _shape(blocks: tuple[NDArray[Any], ...]) -> tuple[int, ...]:
    return np.broadcast_shapes(*(block.shape for block in blocks))


def _flat(block: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    if block.size == 1:
        return np.broadcast_to(block.reshape(()), math.prod(shape))
    return (block if block.shape == shape else np.broadcast_to(block, shape)).ravel()


def _tabulate(program: Program) -> _Cells:
    from ._height_bounds_kernel import FIRST_OCTAVE, OCTAVES

    has_spread, has_level = "wave_spread" in program.columns, "water_level" in program.columns
    per_octave, angle_count = (32, 120) if has_spread or has_level else (64, 360)
    spread_step = 4.0 if has_spread else _LEVEL_STEP if has_level else np.inf
    mantissas = 1 + np.arange(per_octave) / per_octave
    periods = np.append(np.outer(2.0 ** np.arange(OCTAVES), mantissas), 2.0**OCTAVES) * 2.0**FIRST_OCTAVE
    spreads = np.arange(NARROW, 88, spread_step) if has_spread else _LEVELS if has_level else np.zeros(1)
    edges = np.zeros(1) if program.follows_waves else np.linspace(0, 360, angle_count + 1)
    least = most = np.array(np.inf)
    for turn, tables in zip(program.turns, program.sources, strict=True):
        # A long-crested response has kinks at the RAO's headings, so they are sampled too.
        kinks = (tables.transfer.headings - turn) % 360
        angles = edges if has_spread or program.follows_waves else np.union1d(edges, kinks)
        ratios, missed = _sample(program, tables, periods, angles + turn, spreads)
        firsts = np.searchsorted(angles, edges)
        low, high = (_over_cells(pick, ratios, firsts).max(axis=0) for pick in (np.minimum, np.maximum))
        least, most = np.minimum(least, low), np.minimum(most, high)
    heights = np.stack([1 / np.maximum(most * _MARGIN, 1e-6), _MARGIN / np.maximum(least, 1e-30)], axis=-1)
    if has_spread or has_level:  # the first cell, of the narrowest seas or the lowest water, decides nothing
        heights = np.concatenate([np.broadcast_to([0, np.inf], heights[:, :, :1].shape), heights], axis=2)
    return _Cells(np.ascontiguousarray(heights, np.float32), spread_step, periods, missed)


def _sample(
    program: Program, tables: Tables, periods: Floats, headings: Floats, spreads: Floats
) -> tuple[NDArray[Any], Floats]:
    """Give each limit's ratio at an Hs of 1 m over (limit, period, heading, spread), and the missed energy."""
    shape = (periods.size, headings.size, spreads.size)
    ratios, missed = np.empty((program.statistic.quantities - 1, math.prod(shape)), np.float32), np.empty(shape).ravel()
    for span, (period, heading, spread) in slabs(np.ix_(periods, headings, spreads), 8000):
        columns = {"hs": np.ones_like(period), "period": period, "wave_dir": 180 - heading, "wave_spread": spread}
        at, variance = tables.moments(program.sea, columns)
        moments = at(np.zeros_like(period))
        ratios[:, span] = program.statistic.reduce(moments, *[spread] * program.statistic.needs_level)[1:, 0]
        missed[span] = moments[tables.transfer.missed] / variance
    return ratios.reshape(-1, *shape), missed.reshape(shape)[:, 0, 0]


def _over_cells(pick: np.ufunc, ratios: Floats, firsts: NDArray[np.intp]) -> Floats:
    """Take the least or the greatest of the samples on and in each cell."""
    ratios = pick(ratios[:, :-1], ratios[:, 1:])
    if ratios.shape[3] > 1:
        ratios = pick(ratios[..., :-1], ratios[..., 1:])
    if firsts.size == 1:
        return ratios
    return pick(pick.reduceat(ratios, firsts[:-1], axis=2), ratios[:, :, firsts[1:]])
