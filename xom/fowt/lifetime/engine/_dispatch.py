"""The event loop of one lifetime, and the rule that decides which waiting jobs go out."""

import math
from typing import Any

from ._ageing import expect_job, restart
from ._agenda import enter, find_spell, inner, kernel, look_again, record, refresh, schedule, substream
from ._boats import GONE, find_team, reach_port, send_home
from ._charters import call_boats, close_books, end_charters
from ._jobs import begin_job, begin_visit, begin_work, end_visit, open_job
from ._port import give_berths, pay_port
from ._queue import is_held, link, park, unlink
from ._state import (
    FOR_BERTH,
    INSTANT,
    LOOSE,
    NONE,
    PARTS,
    QUEUED,
    READY,
    SHIFT,
    TRAVEL,
    VESSEL,
    WEATHER,
    YEAR_END,
    World,
)
from ._wombat import lose_job, take_job, take_step


@inner
def _try_vessel(world: World, job: Any, task: Any, option: Any) -> tuple[int, float]:
    """Send a job out if the trip fits the forecast. Give GONE and when its work begins, or else what it waits for."""
    clock, fleet = world.clock[0], world.fleets[option.fleet]
    now, shift_until = clock.now, fleet.shift_until
    if fleet.is_chartered and not fleet.arrived:
        return VESSEL, now
    if fleet.is_planned_daily and job.ready > fleet.shift_start + INSTANT:
        shift_until = -math.inf  # today's plan was made without it
    until, work = min(fleet.calm_until, shift_until, fleet.here_until), min(job.left, option.window)
    cause, arrival = find_team(world, job, task, option, until, work)
    if cause == GONE:
        return cause, arrival
    trip = option.out + work + option.back
    if now + trip >= fleet.here_until - INSTANT:
        cause, when = VESSEL, fleet.next_here
    elif now + trip >= fleet.calm_until - INSTANT:
        cause, when = WEATHER, min(fleet.next_calm, fleet.here_until - trip)
    elif now + trip >= shift_until - INSTANT:
        cause, when = SHIFT, min(fleet.next_shift, min(fleet.calm_until, fleet.here_until) - trip)
    else:
        when = min(until - trip, clock.handover if fleet.has_nights else math.inf)
    look_again(world, when)
    return cause, now


@inner
def _try_job(world: World, number: int) -> int:
    """Send a job out with the first of its vessels that can take it. Give GONE, or what keeps its first choice."""
    job, now = world.jobs[number], world.clock[0].now
    task, first_cause = world.tasks[job.task], GONE
    for each in range(task.first_option, task.end_option):
        option = world.options[each]
        as_wombat = world.fleets[option.fleet].as_wombat
        cause, start = take_job(world, job, task, option) if as_wombat else _try_vessel(world, job, task, option)
        if cause == GONE:
            begin_visit(world, number, each)
            if start > now:
                enter(world, number, VESSEL if as_wombat and task.is_tow else TRAVEL)
            else:
                job.phase = READY if as_wombat else TRAVEL  # too short to log
            schedule(world, number, start)
            return GONE
        first_cause = cause if first_cause == GONE else first_cause
    return first_cause


@inner
def _next_in_line(world: World) -> int:
    number, first = NONE, 2**62
    for task in world.tasks:
        if task.cursor != NONE and world.jobs[task.cursor].order < first:
            number, first = task.cursor, world.jobs[task.cursor].order
    return number


@inner
def _keep_waiting(world: World, number: int, cause: int) -> None:
    """Note what a job waits for. Unless it differs from the rest of its task, so do all of those."""
    job = world.jobs[number]
    task = world.tasks[job.task]
    if job.left < task.window or (task.is_planned_daily and job.ready > world.clock[0].shift_start + INSTANT):
        enter(world, number, cause)
        return
    if task.cause != cause:
        record(world, NONE, job.task, cause, NONE, 0)
    task.cursor, task.cause = NONE, cause
    if job.queue == LOOSE:
        unlink(world.jobs, world.tasks, number)
        link(world.jobs, world.tasks, number, job.task)
        enter(world, number, QUEUED + job.task)


@inner
def _serve_queues(world: World) -> None:
    """Send out every waiting job that can go, in order, and note what the others wait for."""
    for task in world.tasks:
        task.cursor = task.head
    world.tasks[FOR_BERTH].cursor = NONE
    while True:
        number = _next_in_line(world)
        if number == NONE:
            return
        world.tasks[world.jobs[number].queue].cursor = world.jobs[number].after
        if is_held(world, number):
            park(world, number)
            continue
        cause = _try_job(world, number)
        if cause != GONE:
            _keep_waiting(world, number, cause)


@inner
def _dispatch(world: World) -> float:
    """Act on all that has changed, and give the time at which anything may next change by itself."""
    clock = world.clock[0]
    shift, shift_until, next_shift = find_spell(world.spells, clock.shift, clock.now)
    clock.is_night, clock.look_again, clock.has_changed = shift_until < clock.now, math.inf, 0
    clock.shift_start, clock.handover = world.spells[shift, 0], next_shift if clock.is_night else shift_until
    if shift != clock.shift or clock.is_night:
        clock.shift, clock.day, clock.resting = shift, clock.day + clock.resting, 0
    if clock.berths_wanted:
        give_berths(world)
    for fleet in world.fleets:
        fleet.is_asked = 0
        if fleet.jobs_wanted:
            refresh(world.spells, fleet, clock.now)
    _serve_queues(world)
    for number in range(world.fleets.size):
        fleet = world.fleets[number]
        if fleet.has_emptied:
            send_home(world, fleet)
        arrived = fleet.arrived
        if arrived:
            end_charters(world, fleet)
        if fleet.loses_job:
            lose_job(world, number)
        if fleet.arrived < arrived and fleet.jobs_wanted:
            look_again(world, clock.now)  # its jobs wait for a vessel again
        elif fleet.is_chartered and fleet.seats_wanted:
            call_boats(world, fleet)
    return min(clock.look_again, shift_until) if clock.resting else clock.look_again


@inner
def _live(world: World, seed_key: int, lifetime: int) -> int:
    clock = world.clock[0]
    clock.key = substream(seed_key, lifetime)
    for number in range(world.sources.size):
        restart(world, number)
    for number in range(world.assets.size):
        expect_job(world, number)

    first_boat = world.jobs.size
    first_asset = first_boat + world.boats.size
    next_look = first_asset + world.assets.size
    while world.times[1] < clock.end and clock.logged <= world.log.size and not clock.is_full:
        clock.now, slot, ready = world.times[1], world.owners[1], NONE
        while clock.now >= world.books[clock.year, YEAR_END]:
            clock.year += 1
        is_under_way = False
        if slot < first_boat:
            job = world.jobs[slot]
            if job.step:
                is_under_way = not take_step(world, slot)
            elif job.phase == TRAVEL:
                begin_work(world, slot)
                is_under_way = True
        if not is_under_way:
            schedule(world, slot, math.inf)
            clock.has_changed = 1
            if slot >= first_asset:
                ready = open_job(world, slot - first_asset) if slot < next_look else NONE
            elif slot >= first_boat:
                reach_port(world, slot - first_boat)
            elif world.jobs[slot].phase == PARTS:
                ready = slot
            else:
                end_visit(world, slot)
        if ready != NONE:
            begin_job(world, ready)
        if clock.has_changed and world.times[1] > clock.now + INSTANT:
            schedule(world, next_look, _dispatch(world))
    clock.now = clock.end
    if world.boats.size:
        close_books(world)
    if clock.in_port:
        pay_port(world)
    return clock.logged


@kernel
def live(world: World, seed_key: int, lifetime: int) -> int:
    """Simulate a lifetime from a fresh `world`, and give its log's length. Stop if the log or the jobs overflow."""
    return _live(world, seed_key, lifetime)  # a kernel would copy `world` for each call that it makes
