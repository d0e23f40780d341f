"""When each asset's next failure or service comes, and what its faults leave of the farm's output."""

import math
from typing import Any

from ._agenda import inner, schedule, substream, uniform
from ._state import NONE, World


@inner
def stream(world: World, source: Any) -> int:
    """Each component of each asset has its own random stream, so that strategies meet the same failures."""
    return substream(substream(world.clock[0].key, world.kinds[source.kind].key), world.assets[source.asset].key)


@inner
def expect_job(world: World, number: int) -> None:
    """Put an asset's next failure or service on the agenda."""
    asset, soonest = world.assets[number], math.inf
    delay = math.inf if asset.halts else asset.paused
    for each in range(asset.first_source, asset.end_source):
        source = world.sources[each]
        time = max(source.due, world.clock[0].now) if world.kinds[source.kind].on_calendar else source.due + delay
        if time < soonest:
            soonest, asset.next_source = time, each
    schedule(world, world.jobs.size + world.boats.size + number, max(soonest, world.clock[0].now))


@inner
def restart(world: World, number: int) -> None:
    """Set when a source next falls due, counting from now."""
    source, clock = world.sources[number], world.clock[0]
    kind, asset = world.kinds[source.kind], world.assets[source.asset]
    age = (asset.paused_since if asset.halts else clock.now) - asset.paused
    if source.has_ended:
        source.due = math.inf
    elif kind.on_calendar:
        source.due = world.by_kind[source.kind, world.kinds.size + source.draws]
    elif kind.is_service:
        source.due = age + (kind.interval if source.draws else kind.first)
    else:
        source.due = age + kind.life * (-math.log(uniform(stream(world, source), 3 * source.draws))) ** (1 / kind.shape)


@inner
def set_stop(world: World, number: int, stops: int, has_fault: bool) -> None:
    """Note whether a job's work stops its asset, and whether its fault is still there. Either may halt the ageing."""
    job, clock = world.jobs[number], world.clock[0]
    asset, is_down = world.assets[job.asset], has_fault and world.kinds[job.kind].derate == 1
    halts = not clock.fails_while_down and (stops or is_down)
    halts = halts or (clock.as_wombat and (stops or (is_down and job.asset >= clock.turbines)))
    change = (1 if halts else 0) - job.halts
    job.stops, job.halts = stops, job.halts + change
    for place in range(asset.first_behind, asset.end_behind if change else 0):
        each = world.assets[place].nth
        behind = world.assets[each]
        if not behind.halts:
            behind.paused_since = clock.now
        behind.halts += change
        if not behind.halts:
            behind.paused += clock.now - behind.paused_since
        expect_job(world, each)


@inner
def count_fault(world: World, job: Any, change: int) -> None:
    """Add or remove a job's fault, and pass the change of output on towards the shore."""
    derate, asset = world.kinds[job.kind].derate, world.assets[job.asset]
    if derate == 1:
        asset.failed += change
    elif derate:
        asset.derated += change
        asset.level = asset.level + change * math.log1p(-derate) if asset.derated else 0.0  # a logarithm
    while derate:
        output = 0.0 if asset.failed else asset.feed * (math.exp(asset.level) if asset.derated else 1.0)
        gain, asset.output = output - asset.output, output
        if asset.parent == NONE:
            world.clock[0].output += gain
            break
        asset = world.assets[asset.parent]
        asset.feed += gain
