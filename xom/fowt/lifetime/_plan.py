"""A farm and its maintenance as the simulation's tables, and the jobs that they could never do."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._core import Floats, InputError, hours
from ..farm import Component, Farm, Service
from ..farm._components import THESIS_COMPONENTS
from ._calendar import ALWAYS, Calendar
from ._fleets import FIELD_KNOTS, Fleet, list_fleets
from ._maintenance import Maintenance
from ._packing import ACCESS, FIRST_VESSEL
from ._port import Port
from ._tasks import Row, Tasks, due_dates, kind_of
from .engine import _state as state
from .engine._state import INSTANT, NONE, Records, World

MOST_JOBS = 2_000_000  # in one lifetime
_AMPLE = 2**40


@dataclass(frozen=True)
class Plan:
    """Fleets are the vessels, then one for work at sea that names none, and one for work in port."""

    farm: Farm
    maintenance: Maintenance
    calendar: Calendar
    fleets: list[Fleet]
    day_shifts: Floats
    start: World  # with no weather, and no room for jobs or a log
    asset_names: tuple[str, ...]
    services_due: Floats  # for each kind on the calendar
    expected_jobs: float
    factors: tuple[float, float]  # on failure rates and on repair times

    def at(self, km: float) -> "Plan":
        """Make the same plan with the port at this distance."""
        port = replace(self.maintenance.port or Port(), distance=km)
        return make_plan(self.farm, replace(self.maintenance, port=port), self.calendar, *self.factors)

    @property
    def needed_bits(self) -> list[int]:
        """For each fleet, the verdicts that must all hold for it to work."""
        vessels = [1 << ACCESS | 1 << FIRST_VESSEL + n for n in range(len(self.maintenance.vessels))]
        return [*vessels, 1 << ACCESS, 0]

    @property
    def assumptions(self) -> list[str]:
        """Say what the study leaves open, and how that is settled."""
        maintenance, notes = self.maintenance, []
        used = [fleet for fleet, count in zip(self.fleets, self.start.fleets["count"], strict=True) if count]
        if any(each in THESIS_COMPONENTS for each in self.farm.components):
            notes.append("the components are those of Martini (2017), which are of onshore turbines")
        at_night = [each for each in used if each.terms.get("never_rests", each.shifts is ALWAYS)]
        is_by_port = at_night == [self.fleets[-1]] and (maintenance.port or Port())._has_own_people
        if at_night and maintenance.technicians and maintenance.night_technicians is None and not is_by_port:
            notes.append(
                f"the same {maintenance.technicians} technicians work round the clock with no rest, for one salary "
                "each (give a shift and night_technicians)"
            )
        if slow := [each.vessel.name for each in used if each.vessel.capacity and each.vessel.speed is None]:
            notes.append(f"the speed of {', '.join(slow)} between turbines is {FIELD_KNOTS} knots (give speed)")
        if maintenance.planning == "wombat":
            notes.append(
                "vessels are sent out as in WOMBAT 0.13, which loses one waiting job for good whenever a charter "
                "ends with enough left to call the next"
            )
            if any(each.renews and each.derate == 1 for each in self.farm.components):
                notes.append("as in WOMBAT 0.13, parts that are renewed after stopping a turbine never fail again")
        return notes

    def world(self, calms: list[Floats]) -> World:
        """Lay out the start of a life in which each fleet has these calm spells."""
        lists = [part for spells in calms for part in (spells, np.full((1, 2), np.inf))]
        fleets = self.start.fleets.copy()
        fleets["calm"] = np.cumsum([len(self.start.spells), *map(len, lists)])[:-1:2]
        return self.start._replace(fleets=fleets, spells=np.concatenate([self.start.spells, *lists]))

    def refuse_endless_waits(self, calms: list[Floats] | None = None) -> None:
        """Name a job that no shift can hold or, given each fleet's calm spells, no weather window."""
        tasks, options, checked = self.start.tasks, self.start.options, set()
        for job, kind in zip(self.farm._jobs, self.start.kinds, strict=True):
            stages = ("task", "port_task", "return_task") if kind["return_task"] != NONE else ("task",)
            for number in [kind[stage] for stage in stages] if kind["life"] < math.inf else ():
                if number not in checked:
                    checked.add(number)
                    choices = options[tasks[number]["first_option"] : tasks[number]["end_option"]]
                    faults = [self._fault(job, kind["work"], option, calms) for option in choices]
                    if all(faults):
                        raise InputError(faults[0])

    def _fault(self, job: Component | Service, work: float, option: Any, calms: list[Floats] | None) -> str:
        """Say why one vessel could never do a task, if it could not."""
        fleet, is_tow = self.fleets[option["fleet"]], option["hook"] > 0
        needed = option["out"] + (option["window"] if is_tow else min(option["window"], work)) + option["back"]
        lacks_nights = fleet.terms.get("has_nights") and job.crew > (self.maintenance.night_technicians or 0)
        shifts = self.day_shifts if lacks_nights else fleet.shifts
        stay = hours(fleet.vessel.stay, "stay") or math.inf
        # The median, because one shift a year is longer when the clocks go back.
        longest = float(np.median(np.diff(shifts))) if calms is None else _longest(calms[option["fleet"]], shifts)
        if longest and min(longest, stay) >= needed - INSTANT:
            return ""
        need = f"needs {needed:.4g} h unbroken, with travel" if needed else "needs workable weather"
        fixes = ["let the work pause (split=True)"] * (not job.split and not is_tow)
        if stay < needed:
            cause, fixes = f"{fleet.vessel.name!r} stays for {stay:.4g} h", [*fixes, "lengthen the stay"]
        elif calms is None:
            cause = f"a shift lasts {longest:.4g} h"
            nights = f"give {job.crew} night_technicians" if lacks_nights else ""
            fixes += ["lengthen the shift", nights or "give it a vessel that works round_the_clock"]
        else:
            cause = f"the record's longest window{' within a shift' * (len(shifts) > 1)} is {longest:.4g} h"
            fixes += [f"relax the limits{f' of {fleet.vessel.name!r}' if job.vessel else ' in access'}"]
        what = "A tow for" if is_tow else "A visit for"
        return f"{what} {job.name!r} {need}, but {cause}. To fix it, {' or '.join(fixes)}."


def _longest(first: Floats, second: Floats) -> float:
    """Find the longest time that lies within a spell of each list."""
    if not first.size:
        return 0.0
    starts = np.concatenate([first[:, 0], second[:, 0]])
    latest = [np.append(-np.inf, each[:, 1])[np.searchsorted(each[:, 0], starts, "right")] for each in (first, second)]
    return max(0.0, float((np.minimum(*latest) - starts).max()))


def make_plan(
    farm: Farm, maintenance: Maintenance, calendar: Calendar, failure_factor: float, repair_factor: float
) -> Plan:
    """Build the tables, with failure rates and repair times scaled."""
    day_shifts = calendar.shifts(maintenance.shift)
    fleets = list_fleets(farm, maintenance, calendar, day_shifts)
    tasks, kinds = Tasks(fleets, maintenance), []
    claims = [(-job.priority, isinstance(job, Service)) for job in farm._jobs]
    for job, claim in zip(farm._jobs, claims, strict=True):
        work = hours(job.work, "work") * (repair_factor if isinstance(job, Component) else 1)
        rank = sorted(set(claims)).index(claim)
        terms = kind_of(job, failure_factor, maintenance.planning == "wombat")
        kinds.append({**terms, "work": work, "rank": rank, **tasks.of(job, work, rank)})

    assets, sources, names = _assets(farm)
    counts = np.bincount(sources["kind"], minlength=len(kinds))
    dates = [due_dates(job, calendar) for job in farm._jobs]
    due = counts * np.array([each.size for each in dates], float)
    rates = np.array([getattr(job, "rate", 0) for job in farm._jobs], float)
    if (expected := failure_factor * calendar.years * float(counts @ rates) + due.sum()) > MOST_JOBS:
        raise InputError(
            f"These rates make {expected:.3g} jobs in a lifetime, and the limit is {MOST_JOBS:,}. "
            "Give each rate as failures per turbine and year."
        )

    fleet_table, boats, spells = _fleet_tables(fleets, tasks, len(sources), day_shifts)
    books = np.zeros((calendar.year_edges.size - 1, state.FOR_PORT + 1))
    books[:, state.YEAR_END] = calendar.year_edges[1:] * calendar.step
    start = World(
        clock=_clock(farm, maintenance, calendar),
        kinds=_table(kinds, state.KIND),
        tasks=_table(tasks.rows, state.TASK, head=NONE, tail=NONE),
        options=_table(tasks.options, state.OPTION),
        fleets=fleet_table,
        boats=boats,
        assets=assets,
        sources=sources,
        jobs=np.empty(0, state.JOB),
        times=np.empty(0),
        owners=np.empty(0, np.int64),
        spells=spells,
        by_kind=_by_kind(farm, dates),
        books=books,
        log=np.empty(0, state.ENTRY),
    ).trimmed()
    services_due = due * start.kinds["on_calendar"]
    factors = (failure_factor, repair_factor)
    plan = Plan(farm, maintenance, calendar, fleets, day_shifts, start, names, services_due, expected, factors)
    plan.refuse_endless_waits()
    return plan


def _clock(farm: Farm, maintenance: Maintenance, calendar: Calendar) -> Records:
    port = maintenance.port or Port()
    port_shift = maintenance.shift if port.shift is None else port.shift
    row = {
        "end": calendar.hours,
        "turbines": len(farm),
        "output": len(farm),
        "fails_while_down": farm.fails_while_down,
        "as_wombat": maintenance.planning == "wombat",
        "day": maintenance.technicians or _AMPLE,
        "night": maintenance.night_technicians or 0,
        "berths": port.berths or _AMPLE,
        "all_jobs": port.all_jobs,
        "port_rate": port.day_rate / 24,
        "port_stretch": 1 if port_shift is None else 86400 / port_shift._length,
        "free_job": NONE,
    }
    return _table([row], state.CLOCK)


def _by_kind(farm: Farm, dates: list[Floats]) -> Floats:
    jobs = farm._jobs
    table = np.full((len(jobs), len(jobs) + max(map(len, dates), default=0) + 1), np.inf)
    for row, job, due in zip(table, jobs, dates, strict=True):
        row[: len(jobs) + due.size] = [*(each.name in getattr(job, "renews", ()) for each in jobs), *due]
    return table


def _fleet_tables(
    fleets: list[Fleet], tasks: Tasks, sources: int, day_shifts: Floats
) -> tuple[Records, Records, Floats]:
    """Give the tables of fleets and boats, and the spells that they point into."""
    boats: list[Any] = []
    rows, used = [], {option["fleet"] for option in tasks.options}
    lists, firsts, length = [], {}, 0

    def first_row(spells: Floats) -> int:
        nonlocal length
        if id(spells) not in firsts:
            firsts[id(spells)], length = length, length + len(spells) + 1
            lists.extend([spells, np.full((1, 2), np.inf)])
        return firsts[id(spells)]

    first_row(day_shifts)
    for number, fleet in enumerate(fleets):
        count = fleet.terms["count"] * (number in used)
        if fleet.terms.get("has_boats"):
            count = min(count, 2 * sources)  # a job never holds more than two: one at work, and one on its way home
        lists_at = {"shift": first_row(fleet.shifts), "here": first_row(fleet.presence)}
        rows.append({**fleet.terms, **lists_at, "season": first_row(fleet.arrivals), "count": count})
        rows[-1]["first_boat"] = len(boats)
        place = state.OFF_HIRE if fleet.terms.get("is_chartered") else state.IN_PORT
        boats += [{"fleet": number, "place": place, "asset": NONE}] * (count if fleet.terms.get("has_boats") else 0)
    return _table(rows, state.FLEET), _table(boats, state.BOAT), np.concatenate(lists)


def _assets(farm: Farm) -> tuple[Records, Records, tuple[str, ...]]:
    """Tabulate the turbines and whatever else has jobs, and each one's kinds of job; give their names too."""
    grid = farm._assets
    kinds: dict[int, list[int]] = {number: [] for number in range(len(farm))}
    for kind, job in enumerate(farm._jobs):
        for number in grid.chosen(job.on):
            kinds.setdefault(number, []).append(kind)
    kept = {key: number for number, key in enumerate(sorted(kinds))}
    rows: list[Row] = []
    sources: list[tuple[int, int]] = []
    children: dict[int, list[int]] = {number: [] for number in (NONE, *kept.values())}
    for key, number in kept.items():
        parent = grid.parents[key]
        while parent != NONE and parent not in kept:
            parent = grid.parents[parent]
        children[kept.get(parent, NONE)].append(number)
        row = {"key": key, "parent": kept.get(parent, NONE), "east": grid.east[key], "north": grid.north[key]}
        rows.append(row | {"first_source": len(sources), "end_source": len(sources) + len(kinds[key])})
        sources += [(number, kind) for kind in kinds[key]]

    assets = _table(rows, state.ASSET, jobs=NONE, towed_by=NONE)
    assets["nth"] = order = list(_outwards(children))
    assets["first_behind"][order] = np.arange(len(order))
    sizes, feeds = np.ones(len(order), int), (np.arange(len(order)) < len(farm)).astype(float)
    for number in reversed(order):
        if (parent := rows[number]["parent"]) != NONE:
            sizes[parent], feeds[parent] = sizes[parent] + sizes[number], feeds[parent] + feeds[number]
    assets["end_behind"], assets["feed"], assets["output"] = assets["first_behind"] + sizes, feeds, feeds
    source_table = np.zeros(len(sources), state.SOURCE)
    source_table["asset"], source_table["kind"] = np.array(sources, int).reshape(-1, 2).T
    return assets, source_table, tuple(grid.names[key] for key in kept)


def _outwards(children: dict[int, list[int]]) -> Iterator[int]:
    """Yield the assets from the shore outwards, each followed at once by all that lie behind it."""
    waiting = list(children[NONE])
    while waiting:
        yield (number := waiting.pop())
        waiting += children[number]


def _table(rows: list[Row], dtype: np.dtype[Any], **defaults: int) -> Records:
    return np.array([tuple(row.get(name, defaults.get(name, 0)) for name in dtype.names or ()) for row in rows], dtype)
