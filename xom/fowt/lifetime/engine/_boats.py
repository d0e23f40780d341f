"""Vessels and the technicians aboard: loading them, putting teams on and off, and sailing home.

A vessel has one gangway, so its transfers come one after another, with the sail between them. Each team at work has a
turn to be picked up, and those with earlier turns stop work sooner, so that the last is aboard in time.
"""

import math
from typing import Any

from ._agenda import for_vessels, inner, schedule, spend
from ._state import (
    BOTH,
    CREW,
    DAY,
    FOR_RUNNING,
    IN_PORT,
    INSTANT,
    MOBILISING,
    NIGHT,
    NONE,
    OUT,
    RETURNING,
    TOW_OUT,
    VESSEL,
    World,
)

# In place of a cause to wait.
GONE = -1
# The ways in which a team can get to a job, from the worst to the best.
_FROM_PORT, _BOARDING, _MOVING_ON = 1, 2, 3
_LAST_TURN = 62


@inner
def expect_boat(world: World, number: int, time: float) -> None:
    schedule(world, world.jobs.size + number, time)


@inner
def sail_time(world: World, fleet: Any, start: int, end: int) -> float:
    if start == NONE or not fleet.pace:
        return 0.0
    first, second = world.assets[start], world.assets[end]
    return fleet.pace * math.sqrt((first.east - second.east) ** 2 + (first.north - second.north) ** 2)


@inner
def _people(clock: Any, fleet: Any, day: int, night: int, crew: int) -> int:
    """Choose whose people make a team, out of so many of each shift; 0 if there are too few."""
    if not fleet.has_nights:
        return DAY if day >= crew else 0
    if day >= crew and night >= crew:
        return BOTH
    if clock.is_night:
        return NIGHT if night >= crew else 0
    return DAY if day >= crew else 0


@inner
def _stand_down(clock: Any, fleet: Any, day: int, night: int) -> None:
    if fleet.is_planned_daily:
        clock.resting += day
    else:
        clock.day += day
    clock.night += night


@inner
def embark(world: World, number: int, task: Any, people: int) -> None:
    """Put a team from ashore on a boat."""
    boat, clock = world.boats[number], world.clock[0]
    fleet = world.fleets[boat.fleet]
    if boat.place != OUT:
        boat.place, boat.sailed, boat.is_towing = OUT, clock.now, task.is_tow
        fleet.boats_used, fleet.last_sailed = max(fleet.boats_used, number - fleet.first_boat + 1), clock.now
        fleet.trips += 1
        fleet.out += 1
        expect_boat(world, number, math.inf)
    day, night = task.crew * (people & DAY), task.crew * (people >> 1)
    clock.day, clock.night, boat.day, boat.night = (
        clock.day - day,
        clock.night - night,
        boat.day + day,
        boat.night + night,
    )
    boat.aboard += task.crew


@inner
def find_team(world: World, job: Any, task: Any, option: Any, until: float, work: float) -> tuple[int, float]:
    """Find a job a team and a boat, with time for `work` before all must be back at `until`.

    Give GONE and when the team reaches its work, or else what is lacking.
    """
    clock, fleet = world.clock[0], world.fleets[option.fleet]
    now, ashore = clock.now, _people(clock, fleet, clock.day, clock.night, task.crew)
    may_sail = now + option.out + work + option.back <= until + INSTANT
    if not fleet.has_boats:
        if not (may_sail and ashore and fleet.out < fleet.count):
            return CREW, now
        fleet.out += 1
        clock.day -= task.crew
        job.boat, job.people, job.leaves = NONE, DAY, until
        return GONE, now
    return _find_boat(world, job, task, option, until, work, ashore, may_sail)


@for_vessels
def _find_boat(
    world: World, job: Any, task: Any, option: Any, until: float, work: float, ashore: int, may_sail: bool
) -> tuple[int, float]:
    clock, fleet, now = world.clock[0], world.fleets[option.fleet], world.clock[0].now
    may_move_on = fleet.spare >= task.crew and not (task.is_tow or fleet.is_planned_daily)
    may_move_on = may_move_on and now + fleet.transfer + work + option.back <= until + INSTANT
    may_board = fleet.capacity > 0 and not task.is_tow and (fleet.last_sailed == now or not fleet.transit)
    has_idle = fleet.out < (fleet.arrived if fleet.is_chartered else fleet.count)
    if not may_move_on and not (may_sail and (may_board or has_idle)):
        return VESSEL, now
    if not may_move_on and not ashore and has_idle and fleet.extends:
        return CREW, now
    best_way = _MOVING_ON if may_move_on else _BOARDING if may_board and fleet.out else _FROM_PORT
    lacks, chosen_way, arrival, turn_time = VESSEL, 0, now, fleet.transfer + fleet.hop
    for number in range(fleet.first_boat, fleet.first_boat + min(fleet.count, fleet.boats_used + 1)):
        boat = world.boats[number]
        way, people = 0, ashore
        if boat.place == IN_PORT:
            way = _FROM_PORT
        elif boat.place == OUT and not boat.is_towing:
            spare = _people(clock, fleet, boat.spare_day, boat.spare_night, task.crew) if may_move_on else 0
            if spare and (fleet.capacity or not boat.teams):
                way, people = _MOVING_ON, spare
            elif may_board and (boat.sailed == now or not fleet.transit) and boat.aboard + task.crew <= fleet.capacity:
                way = _BOARDING
        if way <= chosen_way or not (fleet.extends or now < boat.charter_end - INSTANT or job.stage == TOW_OUT):
            continue
        if task.is_tow or (way == _FROM_PORT and fleet.transit):
            arrives = now + option.out
        else:
            arrives = max(now, boat.free) + sail_time(world, fleet, boat.asset, job.asset) + fleet.transfer
        turn = 0
        while turn < _LAST_TURN and boat.turns >> turn & 1:
            turn += 1
        needed = max(work + turn * turn_time, boat.teams * turn_time) + option.back
        if arrives + needed > until + INSTANT:
            continue
        back_by = min(until, clock.handover) if fleet.has_nights and people != BOTH else until
        if not people or arrives + needed > back_by + INSTANT:
            lacks = CREW
            if people or may_move_on:
                continue
            break
        chosen_way, arrival = way, arrives
        job.boat, job.people, job.turn, job.leaves = number, people, turn, back_by - option.back - turn * turn_time
        if way == best_way:
            break
    if not chosen_way:
        return lacks, now

    boat = world.boats[job.boat]
    if chosen_way == _MOVING_ON:
        day, night = task.crew * (job.people & DAY), task.crew * (job.people >> 1)
        boat.spare_day, boat.spare_night = boat.spare_day - day, boat.spare_night - night
        fleet.spare -= day + night
    else:
        embark(world, job.boat, task, job.people)
    boat.teams, boat.turns, boat.asset, boat.free = boat.teams + 1, boat.turns | 1 << job.turn, job.asset, arrival
    return GONE, arrival


@for_vessels
def reach_port(world: World, number: int) -> None:
    """A boat arrives from its mobilisation or from the farm, or its charter ends."""
    boat, clock = world.boats[number], world.clock[0]
    fleet = world.fleets[boat.fleet]
    if boat.place == MOBILISING:
        boat.hired, boat.charter_end = clock.now, clock.now + fleet.charter
        fleet.arrived += 1
    elif boat.place != IN_PORT:
        fleet.out -= 1
        fleet.hours_out += clock.now - boat.sailed
        spend(world.books, FOR_RUNNING, 0.0 if fleet.as_wombat else fleet.hour_rate, boat.sailed, clock.now)
    _stand_down(clock, fleet, boat.day, boat.night)
    fleet.spare -= boat.spare_day + boat.spare_night
    boat.place, boat.aboard, boat.day, boat.night, boat.spare_day, boat.spare_night = IN_PORT, 0, 0, 0, 0, 0


@inner
def collect_team(world: World, job: Any, task: Any, option: Any) -> None:
    """Take a team back on board."""
    clock, fleet = world.clock[0], world.fleets[option.fleet]
    day, night = task.crew * (job.people & DAY), task.crew * (job.people >> 1)
    if fleet.has_boats:
        _pick_up(world, job, task, fleet, day, night)
    else:
        fleet.out -= 1
        _stand_down(clock, fleet, day, night)


@for_vessels
def _pick_up(world: World, job: Any, task: Any, fleet: Any, day: int, night: int) -> None:
    clock, boat = world.clock[0], world.boats[job.boat]
    boat.teams, boat.turns = boat.teams - 1, boat.turns & ~(1 << job.turn)
    is_ashore = task.is_tow and job.stage != TOW_OUT
    if is_ashore or fleet.as_wombat:
        boat.free = clock.now
    elif fleet.transit or fleet.capacity or fleet.pace:
        boat.free = max(clock.now, boat.free + (fleet.hop if boat.asset != job.asset else 0.0)) + fleet.transfer
    boat.asset = NONE if is_ashore else job.asset
    if fleet.transit and not is_ashore and (task.is_tow or not fleet.as_wombat):
        boat.spare_day, boat.spare_night = boat.spare_day + day, boat.spare_night + night
        fleet.spare += day + night
        fleet.has_emptied |= not boat.teams
        return
    # The team is where it lives: in port after a tow, or on a vessel that stays at the farm.
    boat.aboard, boat.day, boat.night = boat.aboard - task.crew, boat.day - day, boat.night - night
    _stand_down(clock, fleet, day, night)
    if not boat.teams:
        reach_port(world, job.boat)


@for_vessels
def send_home(world: World, fleet: Any) -> None:
    """Send home the boats that have nobody at work."""
    fleet.has_emptied = 0
    for number in range(fleet.first_boat, fleet.first_boat + fleet.boats_used):
        boat = world.boats[number]
        if boat.place == OUT and not boat.teams:
            fleet.spare -= boat.spare_day + boat.spare_night
            boat.place, boat.spare_day, boat.spare_night = RETURNING, 0, 0
            expect_boat(world, number, max(world.clock[0].now, boat.free) + fleet.transit)
