"""One campaign at one site, spell by spell."""

import datetime as dt
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._core import InputError, Words, parse_date
from .._bits import as_bits
from .._mask import mask, runs
from .._planes import PLANE
from ._downtime import RESTARTING, SEASON, STORAGE, VESSEL
from ._following import Follower
from ._plan import Plan
from ._schedule import INTERRUPTIBLE, KIND, LEAST, RESTART, SPARE, VERDICTS, Schedule, as_flags
from ._spreads import BEGIN, END, READY, Integers

Start: TypeAlias = str | dt.date | np.datetime64

# What a vessel is doing at a step: it works, or waits for one of these.
_CAUSES = ("", "weather", RESTARTING, SEASON, VESSEL, STORAGE)
_WORK, _WEATHER, _RESTART, _SEASON, _VESSEL, _STORAGE = range(6)


def timeline(plan: Plan, start: Start) -> pd.DataFrame:
    evaluation, schedule = plan.evaluation, plan.schedule
    several = [dim for dim, size in evaluation.sizes.items() if size > 1 and dim not in ("time", PLANE)]
    if several:
        raise InputError(
            f"A timeline is of one site and one case, but there are several along {several}. "
            "Give one site with sites=, and single limits."
        )
    times: Any = evaluation.grid.times  # a pandas or a cftime index
    edges = times.append(times[-1:] + evaluation.grid.step.to_pytimedelta())
    ready = _first_step_from(start, times)
    verdicts = mask(evaluation).transpose(PLANE, ...).values.reshape(-1, times.size)
    planes = schedule.with_seasons(as_bits(np.vstack([~np.isnan(verdicts[0]), verdicts == 1]))[np.newaxis])[0]
    spells = np.array(list(_spells(schedule, planes, _moments(plan, planes, ready, edges))))
    cycle, row, doing, first, stop = spells[np.argsort(spells[:, 3], kind="stable")].T
    vessel, vessels = schedule.spreads.places[row, 0], schedule.spreads.vessels
    table = pd.DataFrame(
        {
            "cycle": cycle + 1,
            **({"vessel": [vessels[each] for each in vessel]} if vessels else {}),
            "operation": [plan.names[each] for each in row],
            "state": ["working" if each == _WORK else "waiting" for each in doing],
            "start": edges[first],
            "end": edges[stop],
            "length": (stop - first) * plan.step_hours,
        }
    )
    if vessels or schedule.barred is not None or schedule.table[:, RESTART].any():
        table["cause"] = [_CAUSES[each] for each in doing]
    if schedule.rates is not None:
        table["cost"] = (stop - first) * schedule.rates[
            vessel, np.select([doing == _WORK, doing == _SEASON], [0, 2], 1)
        ]
    table.attrs.update({**evaluation.attrs, **plan.attrs, "units": "h"}.items())
    return table


def _first_step_from(start: Start, times: Any) -> int:
    moment = parse_date(start, "start", times)
    if not times[0] <= moment <= times[-1]:
        raise InputError(f"start={start!r} is outside the hindcast. Give a time from {times[0]} to {times[-1]}.")
    return int(np.count_nonzero(times < moment))


def _moments(plan: Plan, planes: Words, start: int, edges: Any) -> Integers:
    from ._spread_kernels import follow

    follower, spreads = Follower(plan.schedule), plan.schedule.spreads
    follower.move_to(planes)
    if (cut := follow(start, follower.ends, follower.begins, spreads.chains, spreads.links, follower.times)) >= 0:
        cycle, chain = divmod(cut, len(spreads.chains))
        head = spreads.chains[chain, 0]
        raise InputError(
            f"The campaign is cut short in cycle {cycle + 1}: {plan.names[head]!r}, ready at "
            f"{edges[follower.times[cycle, head, READY]]}, finds no window before missing data or the end of the "
            "hindcast. Choose another start, or check that its limits and duration can be met."
        )
    return follower.times


def _spells(schedule: Schedule, planes: Words, times: Integers) -> Iterator[tuple[int, int, int, int, int]]:
    """Yield each spell's cycle, operation, what is being done, first step and the step past its last."""
    from ._spread_kernels import waits

    flags = as_flags(planes, schedule.steps)
    barred = None if schedule.barred is None else schedule.barred_while_waiting()
    for cycle, row in np.ndindex(times.shape[:2]):
        operation, begin, end = schedule.table[row], times[cycle, row, BEGIN], times[cycle, row, END]
        free, *_ = marks = waits(times, schedule.spreads.places, cycle, row)
        doing = np.repeat([_VESSEL, _STORAGE, _WEATHER, _VESSEL, _WORK], np.diff([*marks, begin, end]))
        if operation[KIND] == INTERRUPTIBLE:
            doing[begin - free :] = _in_spells(operation, flags[2 + 2 * operation[VERDICTS], begin:end])
        if barred is not None:
            doing[np.concatenate([barred[0, row, free:begin], barred[1, row, begin:end]])] = _SEASON
        firsts = np.flatnonzero(np.diff(doing, prepend=-1))
        for first, stop in zip(firsts, [*firsts[1:], doing.size], strict=True):
            yield cycle, row, doing[first], free + first, free + stop


def _in_spells(operation: Integers, workable: NDArray[np.bool_]) -> Integers:
    """Tell what interruptible work is doing at each step from its begin to its end."""
    doing = np.full(workable.size, _WEATHER)
    for first, length in zip(*runs(workable), strict=True):
        is_last, resumed = first + length == workable.size, first + (operation[RESTART] if first else 0)
        stop = first + length - (0 if is_last else operation[SPARE])
        if is_last or stop - resumed >= operation[LEAST]:
            doing[first:resumed], doing[resumed:stop] = _RESTART, _WORK
    return doing
