"""A job's life: the failure or date that opens it, its visits, and its end."""

import math

from ._ageing import count_fault, expect_job, restart, set_stop, stream
from ._agenda import enter, inner, normal, schedule, spend
from ._boats import collect_team
from ._port import ask_for_berth, dock, go_on_in_port, undock
from ._queue import join_asset, leave_asset, link, park, queue_for, withdraw
from ._state import (
    AT_QUAY,
    AT_SEA,
    CLOSED,
    FOR_PARTS,
    FOR_PORT,
    HELD,
    INSTANT,
    LOOSE,
    NONE,
    PARTS,
    READY,
    REPAIR,
    REPAIRED,
    SERVICE,
    TOW,
    TOW_IN,
    TOW_OUT,
    World,
)
from ._wombat import end_group

_JOBS_A_RANK = 2**40


@inner
def open_job(world: World, asset_number: int) -> int:
    """A component fails or a service falls due; give the job if it need not wait for parts."""
    clock, source_number = world.clock[0], world.assets[asset_number].next_source
    source, number = world.sources[source_number], clock.free_job
    if number != NONE:
        clock.free_job = world.jobs[number].after
    elif clock.jobs_used < world.jobs.size:
        number, clock.jobs_used = clock.jobs_used, clock.jobs_used + 1
    else:
        clock.is_full = 1
        return NONE
    job, kind = world.jobs[number], world.kinds[source.kind]
    job.source, job.asset, job.kind, job.work = source_number, asset_number, source.kind, kind.work
    if kind.spread:
        job.work *= math.exp(kind.spread * normal(stream(world, source), 3 * source.draws + 1) - kind.spread**2 / 2)
    job.order, job.left, job.stage, job.phase = kind.rank * _JOBS_A_RANK + clock.opened, job.work, AT_SEA, READY
    job.task, job.queue, job.option = NONE, NONE, NONE
    clock.opened, kind.opened, source.draws, source.due = clock.opened + 1, kind.opened + 1, source.draws + 1, math.inf
    join_asset(world, number)
    count_fault(world, job, 1)
    if clock.as_wombat and kind.renews and kind.derate == 1:
        end_group(world, job)
    if kind.repeats:
        restart(world, source_number)
    set_stop(world, number, 0, True)
    expect_job(world, asset_number)
    if not kind.lead_time:
        return number
    enter(world, number, PARTS)
    schedule(world, number, clock.now + kind.lead_time)
    return NONE


@inner
def begin_job(world: World, number: int) -> None:
    """A job has its parts. One that needs a tow shares any that its turbine is to have."""
    job = world.jobs[number]
    kind = world.kinds[job.kind]
    job.ready = world.clock[0].now
    if kind.return_task == NONE:
        queue_for(world, number, kind.task)
    elif world.assets[job.asset].towed_by == NONE:
        ask_for_berth(world, number)
    else:
        park(world, number)


@inner
def begin_visit(world: World, number: int, option_number: int) -> None:
    """A job has its team and its vessel."""
    job, option, task = world.jobs[number], world.options[option_number], world.jobs[number].task
    asset = world.assets[job.asset]
    withdraw(world, number)
    job.task, job.option = task, option_number
    world.fleets[option.fleet].seats_wanted += option.seats
    world.fleets[option.fleet].jobs_wanted += 1
    asset.visitors += 1
    world.sources[job.source].is_visited = 1
    if job.stage == TOW_IN:
        asset.is_away, job.tug = 1, option.fleet
    elif job.stage == TOW_OUT:
        world.fleets[job.tug].held -= job.holds_tug
        world.fleets[job.tug].returns -= job.holds_tug
    if world.tasks[task].is_tow:
        job.left = option.hook + option.passage
    # A tow and work at sea keep each other waiting.
    each = asset.jobs if asset.towed_by != NONE and job.stage <= TOW_IN else NONE
    while each != NONE:
        other = world.jobs[each]
        if other.queue != NONE and other.task != NONE and (asset.is_away or each == asset.towed_by):
            park(world, each)
        each = other.older


@inner
def begin_work(world: World, number: int) -> None:
    """The team has reached its work."""
    job, now = world.jobs[number], world.clock[0].now
    kind, is_tow = world.kinds[job.kind], world.tasks[job.task].is_tow
    set_stop(world, number, kind.stops or job.stage != AT_SEA, True)
    enter(world, number, TOW if is_tow else SERVICE if kind.is_service else REPAIR)
    hours = min(job.left, max(0.0, job.leaves - now))
    job.left -= hours
    if job.stage == AT_QUAY:
        spend(world.books, FOR_PORT, world.fleets[world.options[job.option].fleet].hour_rate, now, now + hours)
    elif job.stage == TOW_OUT:
        undock(world)
    schedule(world, number, now + hours)


@inner
def _close(world: World, number: int) -> None:
    job, clock = world.jobs[number], world.clock[0]
    kind = world.kinds[job.kind]
    if not kind.repeats:
        restart(world, job.source)
    set_stop(world, number, 0, False)
    count_fault(world, job, -1)
    enter(world, number, CLOSED)
    leave_asset(world, number)
    kind.done += 1
    job.after, clock.free_job, job.holds_tug = clock.free_job, number, 0


@inner
def _renew(world: World, number: int) -> None:
    """A replacement is in. Close the jobs that it makes needless, and start the parts' lives again."""
    job = world.jobs[number]
    asset = world.assets[job.asset]
    for each in range(asset.first_source, asset.end_source):
        source = world.sources[each]
        if world.by_kind[job.kind, source.kind] and source.due < math.inf and not world.kinds[source.kind].on_calendar:
            source.draws += 1
            restart(world, each)
    each = asset.jobs
    while each != NONE:
        other = world.jobs[each]
        if world.by_kind[job.kind, other.kind] and other.option == NONE and each != number and each != asset.towed_by:
            withdraw(world, each)
            schedule(world, each, math.inf)
            _close(world, each)
        each = other.older


@inner
def _free_parked(world: World, asset_number: int) -> None:
    asset = world.assets[asset_number]
    each = asset.jobs
    while asset.parked and not asset.is_away:
        job = world.jobs[each]
        if job.is_parked:
            job.is_parked, asset.parked = 0, asset.parked - 1
            if job.task == NONE:
                begin_job(world, each)
            else:
                link(world.jobs, world.tasks, each, LOOSE)
        each = job.older
        if each == NONE:
            break


@inner
def end_visit(world: World, number: int) -> None:
    """The team has finished its task, or must leave."""
    job = world.jobs[number]
    kind, option, asset = world.kinds[job.kind], world.options[job.option], world.assets[job.asset]
    collect_team(world, job, world.tasks[job.task], option)
    world.fleets[option.fleet].seats_wanted -= option.seats
    world.fleets[option.fleet].jobs_wanted -= 1
    asset.visitors -= 1
    world.sources[job.source].is_visited, job.option, stage = 0, NONE, job.stage
    if job.left > 4 * INSTANT:
        set_stop(world, number, int(stage != AT_SEA), True)
        queue_for(world, number, job.task)
    else:
        job.task = NONE
        if kind.renews and stage in (AT_SEA, AT_QUAY):
            _renew(world, number)
        if stage == TOW_IN:
            dock(world, number)
        elif stage == AT_QUAY and asset.towed_by == number:
            job.stage = REPAIRED
        else:
            world.books[world.clock[0].year, FOR_PARTS] += kind.cost
            _close(world, number)
        if stage in (TOW_IN, AT_QUAY):
            go_on_in_port(world, job.asset)
            if job.stage == REPAIRED:
                enter(world, number, HELD)
        elif stage == TOW_OUT:
            asset.towed_by, asset.is_away = NONE, 0
        expect_job(world, job.asset)
    _free_parked(world, job.asset)
