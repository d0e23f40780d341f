"""What a farm with wakes gives while some of it is down or derated.

A log is cut into spells in which no asset's output changes, and each step of a spell is a case. The cases of many
lifetimes are sorted by the wind's direction and speed, so that the wakes of a whole vector of them are found at once.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._core import Floats, Singles
from ...farm._lanes import WIDTH
from ...farm._wake_kernels import Wakes
from ...farm._wake_lanes import shortfalls
from ._agenda import internal, kernel
from ._state import CLOSED, NONE, Records

Indices = NDArray[np.uint32]  # unsigned, which saves a check for negative ones

SPEED_CLASSES = 16
# From log entry `entry` on, `asset` passes on this `level` of its power; with an asset of NONE, all is sound. The
# spell has `cases`, and that of step n of the life is number `offset` + n. Its affected turbines are `listed` there.
SPELL = np.dtype([("level", "f8"), *((name, "i8") for name in ("entry", "asset", "cases", "offset", "listed"))])
# The open jobs of an asset that stop it and that derate it, and the logarithm of the share that the latter leave.
TALLY = np.dtype([("stops", "i4"), ("derates", "i4"), ("log_share", "f8")])
AFFECTED = np.dtype([("turbine", "i4"), ("level", "f4")])
CASE = np.dtype([("speed", "f4"), ("listed", "u4"), ("number", "u4")])


class Workspace(NamedTuple):
    levels: Floats  # for each asset
    affected: Records  # lists of turbines, each ended by NONE; room for three of the longest at least
    ends: Indices  # for each class of wind, where its cases end
    cases: Records
    lanes: Singles  # the table of `shortfalls`, full of 1


@kernel
def list_spells(
    log: Records,
    kinds: Records,
    sources: Records,
    life_rows: NDArray[np.int32],
    step: float,
    derates: Floats,
    tallies: Records,
    spells: Records,
    rows: Indices,
) -> tuple[int, int]:
    """Fill `spells`, and `rows` with each case's row of the record; count both. Give zeros for each job and asset."""
    count, cases, faults, since = 0, 0, 0, 0.0
    spells[0].asset, spells[0].entry = NONE, NONE
    for n in range(log.size + 1):
        asset, was, derate, until = NONE, 0.0, 0.0, life_rows.size * step
        if n < log.size:
            entry = log[n]
            if entry.job == NONE:
                continue
            source, was, until = sources[entry.source], derates[entry.job], entry.time
            derate = 0.0 if entry.phase == CLOSED else 1.0 if entry.stops else kinds[source.kind].derate
            if derate == was:
                continue
            asset, derates[entry.job] = source.asset, derate
        first = int(since / step)
        end = min(math.ceil(until / step), life_rows.size) if faults and until > since else first
        spells[count].offset, spells[count].cases = cases - first, max(0, end - first)
        for each in range(end - first):
            rows[np.uint64(cases + each)] = life_rows[np.uint64(first + each)]
        count, cases, since = count + 1, cases + spells[count].cases, until
        if asset == NONE:
            break
        tally = tallies[asset]
        if 0 < derate < 1:
            tally.log_share += math.log(1 - derate)
        if 0 < was < 1:
            tally.log_share -= math.log(1 - was)
        tally.stops += (derate == 1) - (was == 1)
        tally.derates += (0 < derate < 1) - (0 < was < 1)
        faults += (derate > 0) - (was > 0)
        spells[count].entry, spells[count].asset = n, asset
        spells[count].level = 0.0 if tally.stops else math.exp(tally.log_share) if tally.derates else 1.0
    return count, cases


@internal
def _list_affected(assets: Records, turbines: int, asset: int, work: Workspace, earlier: int, used: int) -> int:
    """After a change in one asset, write the new list of affected turbines at `used`; give its end."""
    first, end = assets[asset].first_behind, assets[asset].end_behind
    while work.affected[earlier].turbine != NONE:
        kept = work.affected[earlier]
        if not first <= assets[kept.turbine].first_behind < end:
            work.affected[used].turbine, work.affected[used].level = kept.turbine, kept.level
            used += 1
        earlier += 1
    for place in range(first, end):
        turbine = link = assets[place].nth
        level = 1.0
        while link != NONE:
            level, link = level * work.levels[link], assets[link].parent
        if turbine < turbines and level < 1:
            # However far it is derated, it casts its wake.
            work.affected[used].turbine, work.affected[used].level = turbine, max(level, 1e-20) if level else 0.0
            used += 1
    return used


@internal
def _evaluate(wakes: Wakes, work: Workspace, found: Singles) -> None:
    """Find the shortfall of each sorted case."""
    first, last_row = 0, work.lanes.shape[0] - 1
    for direction in range(wakes.order.shape[0]):
        end: Any = np.int64(work.ends[(direction + 1) * SPEED_CLASSES - 1])
        while first < end:
            count, fastest = min(WIDTH, end - first), work.cases[first].speed
            for lane in range(count):
                case = work.cases[np.uint64(first + lane)]
                work.lanes[last_row, lane], fastest, n = case.speed, max(fastest, case.speed), np.uint64(case.listed)
                while work.affected[n].turbine != NONE:
                    work.lanes[np.uint32(work.affected[n].turbine), lane] = work.affected[n].level
                    n += np.uint64(1)
            for lane in range(count, WIDTH):
                work.lanes[last_row, lane] = fastest
            shortfalls(wakes, direction, fastest, work.lanes)
            for lane in range(count):
                found[work.cases[np.uint64(first + lane)].number] += work.lanes[last_row, lane]
            first += count


@kernel
def find_shortfalls(
    spells: Records,
    rows: Indices,
    classes: NDArray[np.int32],
    speeds: Singles,
    sound: Singles,
    assets: Records,
    wakes: Wakes,
    work: Workspace,
    found: Singles,
) -> None:
    """Fill `found` with each case's shortfall [kW], less its row's in `sound`. Rows of class NONE cost nothing."""
    turbines, first, first_case, listed = wakes.order.shape[1], 0, 0, 0
    while first < spells.size:  # more than once only if the lists outgrow their room
        for n in range(work.ends.size):
            work.ends[n] = 0
        end, end_case, used = first, first_case, 0
        while end < spells.size and used + turbines < work.affected.size:
            spell = spells[end]
            spell.listed = used
            if spell.asset == NONE:
                for asset in range(assets.size):
                    work.levels[asset] = 1.0
            else:
                work.levels[spell.asset] = spell.level
                used = _list_affected(assets, turbines, spell.asset, work, listed, used)
            work.affected[used].turbine = NONE
            for number in range(end_case, end_case + spell.cases):
                wind = classes[rows[np.uint64(number)]]
                if wind != NONE:
                    work.ends[np.uint32(wind)] += 1
            end, end_case, listed, used = end + 1, end_case + spell.cases, spell.listed, used + 1

        total = 0
        for n in range(work.ends.size):
            work.ends[n], total = total, total + work.ends[n]
        for n in range(first, end):
            its_list, end_case = spells[n].listed, first_case + spells[n].cases
            for number in range(first_case, end_case):
                row = rows[np.uint64(number)]
                wind, start = classes[row], 0.0
                if wind != NONE:
                    place = work.ends[np.uint32(wind)]
                    work.ends[np.uint32(wind)], start, case = place + 1, -sound[row], work.cases[place]
                    case.speed, case.listed, case.number = speeds[row], its_list, number
                found[np.uint64(number)] = start
            first_case = end_case
        _evaluate(wakes, work, found)
        first = end
