"""Where jobs wait.

Jobs that need the same stand in one task's queue, in order. If its first cannot go then none can, and all for the same
cause. So a look at the queues takes no longer when they are long. A job starts in the LOOSE queue, where each is judged
by itself, and stays there while it differs from the rest. One that another job keeps from its asset is parked.
"""

from ._agenda import enter, inner
from ._state import AT_QUAY, HELD, LOOSE, NONE, READY, Records, World


@inner
def link(jobs: Records, tasks: Records, number: int, queue: int) -> None:
    """Put a job in a queue. Its place is mostly near one end, so both are searched at once."""
    job, task = jobs[number], tasks[queue]
    after, before = task.head, task.tail
    while before != NONE and jobs[before].order > job.order and jobs[after].order < job.order:
        after, before = jobs[after].after, jobs[before].before
    if before != NONE and jobs[before].order < job.order:
        after = jobs[before].after
    elif before != NONE:
        before = jobs[after].before
    job.queue, job.before, job.after = queue, before, after
    if before == NONE:
        task.head = number
    else:
        jobs[before].after = number
    if after == NONE:
        task.tail = number
    else:
        jobs[after].before = number


@inner
def unlink(jobs: Records, tasks: Records, number: int) -> None:
    job = jobs[number]
    if job.queue == NONE:
        return
    task = tasks[job.queue]
    if task.cursor == number:
        task.cursor = job.after
    if job.before == NONE:
        task.head = job.after
    else:
        jobs[job.before].after = job.after
    if job.after == NONE:
        task.tail = job.before
    else:
        jobs[job.after].before = job.before
    job.queue = NONE


@inner
def want(world: World, task_number: int, change: int) -> None:
    """Count one more or one fewer job that waits for any of a task's vessels."""
    task = world.tasks[task_number]
    for number in range(task.first_option, task.end_option):
        option = world.options[number]
        world.fleets[option.fleet].seats_wanted += change * option.seats
        world.fleets[option.fleet].jobs_wanted += change


@inner
def queue_for(world: World, number: int, task: int) -> None:
    """Let a job wait for a task."""
    job = world.jobs[number]
    job.task, job.phase = task, READY  # never logged: the queues are looked at before time moves on
    want(world, task, 1)
    link(world.jobs, world.tasks, number, LOOSE)


@inner
def withdraw(world: World, number: int) -> None:
    """End a job's wait, wherever it stands."""
    job = world.jobs[number]
    unlink(world.jobs, world.tasks, number)
    world.assets[job.asset].parked -= job.is_parked
    job.is_parked = 0
    if job.task != NONE:
        want(world, job.task, -1)
    job.task = NONE


@inner
def is_held(world: World, number: int) -> bool:
    """Tell whether another job keeps this one from its asset."""
    job, as_wombat = world.jobs[number], world.clock[0].as_wombat
    asset = world.assets[job.asset]
    if job.stage >= AT_QUAY:
        return False
    if asset.towed_by != NONE and asset.towed_by != number and (asset.is_away or as_wombat):
        return True
    if asset.visitors and (asset.towed_by == number or as_wombat):
        return True
    return bool(world.sources[job.source].is_visited)


@inner
def park(world: World, number: int) -> None:
    job = world.jobs[number]
    unlink(world.jobs, world.tasks, number)
    job.is_parked = 1
    world.assets[job.asset].parked += 1
    enter(world, number, HELD)


@inner
def join_asset(world: World, number: int) -> None:
    job = world.jobs[number]
    asset = world.assets[job.asset]
    job.newer, job.older, asset.jobs = NONE, asset.jobs, number
    if job.older != NONE:
        world.jobs[job.older].newer = number


@inner
def leave_asset(world: World, number: int) -> None:
    job = world.jobs[number]
    if job.newer == NONE:
        world.assets[job.asset].jobs = job.older
    else:
        world.jobs[job.newer].older = job.older
    if job.older != NONE:
        world.jobs[job.older].newer = job.newer
