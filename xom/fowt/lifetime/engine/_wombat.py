"""Sending vessels out as WOMBAT 0.13 does, for planning="wombat".

Nobody has a forecast. A vessel takes one job and keeps it to its end, and the asset stands still from the vessel's
first arrival. So nothing can come between a job's steps, and each step only says how long it takes and which is next.
"""

import math
from typing import Any

from ._ageing import set_stop
from ._agenda import enter, for_wombat, inner, look_again, refresh, schedule, spend
from ._boats import GONE, embark, sail_time
from ._charters import charter, season_end
from ._port import undock
from ._queue import leave_asset, withdraw
from ._state import (
    CREW,
    DAY,
    FOR_RUNNING,
    IN_PORT,
    INSTANT,
    LOOSE,
    NONE,
    READY,
    REPAIR,
    SERVICE,
    SHIFT,
    TOW,
    TOW_IN,
    TRAVEL,
    VESSEL,
    WEATHER,
    World,
)

_OVER, _CAST_OFF, _SAIL, _TRANSFER, _WORK, _GO_HOME, _UNDOCK, _HOOK, _PULL = range(1, 10)
# A job is not begun with only this many transfers' time left of the shift.
_TRANSFERS_LEFT = 4
# How far a tug looks ahead for a window, and how long it waits if it sees none.
_FOUR_DAYS = 96.0
# WOMBAT does not count the hour in which a passage begins. A vessel that has waited for its shift leaves a moment
# before the hour, and so loses all of it.
_LOST_HOUR = 1.0


@inner
def _late_passage(fleet: Any) -> float:
    return fleet.transit + _LOST_HOUR if fleet.transit else 0.0


@inner
def _idle_boat(world: World, fleet: Any, is_tow: bool) -> int:
    """Find a boat that looks for work now. One on hire for good looks only after a job and as a shift begins."""
    now = world.clock[0].now
    for number in range(fleet.first_boat, fleet.first_boat + min(fleet.count, fleet.boats_used + 1)):
        boat = world.boats[number]
        is_looking = is_tow or fleet.is_chartered or now <= max(boat.free, fleet.shift_start) + INSTANT
        if boat.place == IN_PORT and is_looking and (fleet.extends or now < boat.charter_end - INSTANT):
            return number
    return NONE


@for_wombat
def take_job(world: World, job: Any, task: Any, option: Any) -> tuple[int, float]:
    """Give a job a vessel. Give GONE and when its first step begins, or else what it waits for."""
    clock, fleet = world.clock[0], world.fleets[option.fleet]
    now, start = clock.now, clock.now
    if task.is_tow:
        # A tow that once finds no idle tug waits for a newly chartered one.
        number = _idle_boat(world, fleet, True) if job.queue == LOOSE or not fleet.is_chartered else NONE
        may_call = number == NONE and fleet.is_chartered and fleet.called < fleet.count
        if may_call and clock.day >= task.crew and season_end(world, fleet) > now:
            start = now + fleet.mobilisation
            number = charter(world, fleet, math.inf, math.inf)
            world.boats[number].hired = start
            world.boats[number].charter_end = 24.0 * math.ceil((start + fleet.charter) / 24)
            fleet.arrived += 1
    elif fleet.is_chartered and not fleet.arrived:
        fleet.is_asked, number = 1, NONE
    elif fleet.here_until < now:
        look_again(world, fleet.next_here)
        number = NONE
    else:
        look_again(world, fleet.next_shift)
        if not fleet.never_rests and fleet.shift_until - now <= _TRANSFERS_LEFT * fleet.transfer:
            return SHIFT, now
        fleet.is_asked, number = 1, _idle_boat(world, fleet, False)
    if number == NONE:
        return VESSEL, now
    if clock.day < task.crew:
        return CREW, now

    boat = world.boats[number]
    embark(world, number, task, DAY)
    job.boat, job.people, job.turn, job.has_team, boat.teams, boat.sailed = number, DAY, 0, 0, 1, start
    if task.is_tow:
        job.step = _CAST_OFF if job.stage == TOW_IN else _UNDOCK
    elif boat.free > fleet.shift_start or (fleet.is_chartered and (boat.asset == NONE or fleet.never_rests)):
        job.step, start = _TRANSFER, now + sail_time(world, fleet, boat.asset, job.asset)
    else:
        job.step, start = _TRANSFER, now + (_late_passage(fleet) if fleet.is_chartered else fleet.transit)
    return GONE, start


@inner
def _transfer(job: Any, fleet: Any, now: float) -> tuple[int, float]:
    """Put the team on or take it off. If the rest of the shift is too rough, come back for that in the next."""
    start = now if fleet.calm_until > now or not fleet.transfer else fleet.next_calm
    if fleet.transfer and start > fleet.shift_until + INSTANT:
        job.step = _SAIL
        return WEATHER if fleet.shift_until > now else SHIFT, fleet.next_shift
    job.has_team = 1 - job.has_team
    job.step = _WORK if job.has_team else _GO_HOME
    return WEATHER if start > now else TRAVEL, start + fleet.transfer


@inner
def _work(job: Any, fleet: Any, now: float) -> tuple[int, float]:
    last = math.inf if fleet.never_rests else fleet.shift_until - fleet.transfer
    if job.left <= INSTANT or now >= last - INSTANT:
        job.step = _TRANSFER
        return TRAVEL, now
    if fleet.calm_until < now:
        return WEATHER, min(last, fleet.next_calm)
    hours = min(job.left, min(last, fleet.calm_until) - now)
    job.left -= hours
    return REPAIR, now + hours


@inner
def _pull(world: World, job: Any, fleet: Any, passage: float) -> tuple[int, float]:
    """Tow at once if a window lies within four days. Each time that none does, lose those days and a passage."""
    now, spell = world.clock[0].now, fleet.calm
    while world.spells[spell, 0] <= now + _FOUR_DAYS:
        if world.spells[spell, 1] - max(now, world.spells[spell, 0]) >= passage:
            job.step = _OVER if job.stage == TOW_IN else _HOOK
            return TOW, now + passage
        spell += 1
    return WEATHER, now + _FOUR_DAYS + passage + (fleet.transit if job.stage == TOW_IN else 0.0)


@for_wombat
def take_step(world: World, number: int) -> bool:
    """Begin a job's next step that takes any time; tell whether its visit is over instead."""
    job, now = world.jobs[number], world.clock[0].now
    option, kind = world.options[job.option], world.kinds[job.kind]
    fleet = world.fleets[option.fleet]
    refresh(world.spells, fleet, now)
    if (job.step == _HOOK or (job.step == _TRANSFER and kind.stops)) and not job.stops:
        set_stop(world, number, 1, True)
        job.phase = READY  # so that the stop is logged
    phase, end = TRAVEL, now
    while end <= now:
        if job.step == _OVER or (job.step == _GO_HOME and job.left <= INSTANT):
            job.step, job.left = 0, 0.0
            return True
        if job.step == _TRANSFER:
            phase, end = _transfer(job, fleet, now)
        elif job.step == _WORK:
            phase, end = _work(job, fleet, now)
        elif job.step == _GO_HOME:
            job.step, phase, end = _SAIL, SHIFT, fleet.next_shift
        elif job.step == _SAIL:
            job.step, phase, end = _HOOK if job.stage == TOW_IN else _TRANSFER, TRAVEL, now + _late_passage(fleet)
            break
        elif job.step == _CAST_OFF:
            arrival = now + fleet.transit
            is_on_shift = fleet.never_rests or arrival < fleet.shift_until or arrival >= fleet.next_shift
            if is_on_shift:
                job.step, phase, end = _HOOK, TRAVEL, arrival + (_LOST_HOUR * (now % 1) if fleet.transit else 0.0)
                break
            job.step, phase, end = _SAIL, SHIFT, fleet.next_shift
        elif job.step == _UNDOCK:
            undock(world)
            job.step = _PULL
        elif job.step == _HOOK:
            # In rough weather it waits once for as long as the work takes, and then does it.
            job.step = _PULL if job.stage == TOW_IN else _OVER
            phase, end = TOW, now + option.hook * (1 if fleet.calm_until >= now + option.hook else 2)
        else:
            phase, end = _pull(world, job, fleet, option.passage)
    if phase in (REPAIR, TOW):
        spend(world.books, FOR_RUNNING, fleet.hour_rate, now, end)
    enter(world, number, SERVICE if phase == REPAIR and kind.is_service else phase)
    schedule(world, number, end)
    return False


@for_wombat
def lose_job(world: World, fleet_number: int) -> None:
    """When a charter ends with enough jobs left to call another, WOMBAT loses the oldest. It is never done."""
    oldest = NONE
    for task in world.tasks:
        for option in range(task.first_option, task.end_option if task.head != NONE else 0):
            is_older = oldest == NONE or world.jobs[task.head].ready < world.jobs[oldest].ready
            if world.options[option].fleet == fleet_number and is_older:
                oldest = task.head
    if oldest != NONE:
        withdraw(world, oldest)
        leave_asset(world, oldest)
        enter(world, oldest, VESSEL)
    world.fleets[fleet_number].loses_job = 0


@for_wombat
def end_group(world: World, job: Any) -> None:
    """WOMBAT never starts again the parts that a replacement renews, if their failure stopped the asset."""
    asset = world.assets[job.asset]
    for number in range(asset.first_source, asset.end_source):
        source = world.sources[number]
        if world.by_kind[job.kind, source.kind] and not world.kinds[source.kind].on_calendar:
            source.due, source.has_ended = math.inf, 1
