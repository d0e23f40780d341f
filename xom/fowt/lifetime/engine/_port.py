"""A turbine's stay in port: its berth, the jobs done at the quay, the fee, and the tug for the way back."""

import math

from ._agenda import enter, for_vessels, spend
from ._queue import link, queue_for, unlink, withdraw
from ._state import (
    AT_QUAY,
    BERTH,
    FOR_BERTH,
    FOR_PORT,
    HELD,
    NEXT_IN_PORT,
    NONE,
    PARTS,
    TOW_IN,
    TOW_OUT,
    World,
)


@for_vessels
def ask_for_berth(world: World, number: int) -> None:
    """Make a job the one that takes its turbine to port. The tug is not called until there is a berth."""
    job = world.jobs[number]
    world.assets[job.asset].towed_by, job.stage, job.left = number, TOW_IN, math.inf
    world.clock[0].berths_wanted += 1
    link(world.jobs, world.tasks, number, FOR_BERTH)
    enter(world, number, BERTH)  # for no time at all, if one is free


@for_vessels
def give_berths(world: World) -> None:
    clock = world.clock[0]
    number = world.tasks[FOR_BERTH].head
    while number != NONE and clock.berths:
        clock.berths, clock.berths_wanted = clock.berths - 1, clock.berths_wanted - 1
        unlink(world.jobs, world.tasks, number)
        world.jobs[number].ready = clock.now
        queue_for(world, number, world.kinds[world.jobs[number].kind].task)
        number = world.tasks[FOR_BERTH].head


@for_vessels
def dock(world: World, number: int) -> None:
    """A tow ends at the quay. Choose the jobs to do there, and whether the tug waits for them."""
    job, clock = world.jobs[number], world.clock[0]
    if not clock.in_port:
        clock.port_since = clock.now
    clock.in_port += 1
    job.stage, job.left, work = NEXT_IN_PORT, job.work, job.work
    each = world.assets[job.asset].jobs
    while each != NONE:
        other = world.jobs[each]
        if each != number and other.phase != PARTS and (clock.all_jobs or world.kinds[other.kind].return_task != NONE):
            withdraw(world, each)
            enter(world, each, HELD)
            other.stage, work = NEXT_IN_PORT, work + other.left
        each = other.older
    tug = world.fleets[job.tug]
    unpaid = clock.now + work * clock.port_stretch - max(clock.now, world.boats[job.boat].charter_end)
    job.holds_tug = tug.hold > 0 and unpaid < tug.hold
    tug.held += job.holds_tug


@for_vessels
def go_on_in_port(world: World, asset_number: int) -> None:
    """Begin a turbine's next job at the quay, or else its tow back."""
    asset, now = world.assets[asset_number], world.clock[0].now
    number, each = asset.towed_by, asset.jobs
    while each != NONE and world.jobs[asset.towed_by].stage != NEXT_IN_PORT:
        number = each if world.jobs[each].stage == NEXT_IN_PORT else number
        each = world.jobs[each].older
    job = world.jobs[number]
    job.ready = now
    if job.stage == NEXT_IN_PORT:
        job.stage, job.stops, task = AT_QUAY, 1, world.kinds[job.kind].port_task
    else:
        tug = world.fleets[job.tug]
        job.stage, job.left, task = TOW_OUT, math.inf, world.kinds[job.kind].return_task
        if not tug.as_wombat:
            tug.held, tug.returns, job.holds_tug = tug.held + 1 - job.holds_tug, tug.returns + 1, 1
    queue_for(world, number, task)


@for_vessels
def pay_port(world: World) -> None:
    """Pay for each day, whole or begun, since the port was last empty."""
    clock = world.clock[0]
    start, end = max(clock.port_paid, 24.0 * math.floor(clock.port_since / 24)), 24.0 * math.ceil(clock.now / 24)
    spend(world.books, FOR_PORT, clock.port_rate, start, end)
    clock.port_paid = end


@for_vessels
def undock(world: World) -> None:
    clock = world.clock[0]
    clock.berths, clock.in_port, clock.has_changed = clock.berths + 1, clock.in_port - 1, 1
    if not clock.in_port:
        pay_port(world)
