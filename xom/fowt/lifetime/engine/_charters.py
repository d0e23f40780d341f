"""Calling chartered vessels, and letting them go."""

import math
from typing import Any

from ._agenda import find_spell, for_vessels, inner, look_again, spend
from ._boats import expect_boat
from ._state import (
    FOR_HIRE,
    FOR_MOBILISATION,
    FOR_RUNNING,
    IN_PORT,
    INSTANT,
    MOBILISING,
    NONE,
    OFF_HIRE,
    OUT,
    World,
)


@inner
def charter(world: World, fleet: Any, arrival: float, season_end: float) -> int:
    """Call one more of a fleet's boats, and give its number."""
    number = fleet.first_boat
    while world.boats[number].place != OFF_HIRE:
        number += 1
    boat = world.boats[number]
    boat.place, boat.asset, boat.season_end = MOBILISING, NONE, season_end
    fleet.boats_used = max(fleet.boats_used, number - fleet.first_boat + 1)
    fleet.called += 1
    fleet.charters += 1
    world.books[world.clock[0].year, FOR_MOBILISATION] += fleet.mobilisation_cost
    expect_boat(world, number, arrival)
    return number


@inner
def season_end(world: World, fleet: Any) -> float:
    """Give the end of the season for a boat that is called now, or -inf if it is too early or too late to call."""
    arrival = world.clock[0].now + fleet.mobilisation
    fleet.season, last_arrival, next_arrival = find_spell(world.spells, fleet.season, arrival)
    if last_arrival < arrival:
        look_again(world, next_arrival - fleet.mobilisation)
    return last_arrival + fleet.charter


@for_vessels
def call_boats(world: World, fleet: Any) -> None:
    """Charter as many boats as the open jobs can fill, once there are enough jobs or enough output is lost."""
    clock = world.clock[0]
    if fleet.returns and not fleet.arrived and fleet.here_until > clock.now:
        # A tow back from port is booked ahead, so its tug comes when the repair ends.
        number = fleet.first_boat
        while fleet.called and world.boats[number].place != MOBILISING:
            number += 1
        if fleet.called:
            expect_boat(world, number, clock.now)
        else:
            charter(world, fleet, clock.now, fleet.here_until)
    has_jobs = fleet.jobs_wanted + fleet.tows * clock.berths_wanted >= fleet.call_jobs
    has_loss = 1 - clock.output / clock.turbines >= fleet.call_loss - 1e-9
    if (has_jobs or has_loss or fleet.returns) and (fleet.is_asked or not fleet.as_wombat):
        while fleet.called < fleet.count and fleet.called * max(1, fleet.capacity) < fleet.seats_wanted:
            end = season_end(world, fleet)
            if end < clock.now:
                break
            charter(world, fleet, clock.now + fleet.mobilisation, end)


@for_vessels
def end_charters(world: World, fleet: Any) -> None:
    """Let go the boats in port whose charter or season is over, unless jobs keep them."""
    now = world.clock[0].now
    for number in range(fleet.first_boat, fleet.first_boat + fleet.boats_used):
        boat = world.boats[number]
        if boat.place != IN_PORT:
            continue
        is_wanted = fleet.extends and (fleet.arrived - 1) * max(1, fleet.capacity) < fleet.seats_wanted
        is_kept = is_wanted or (fleet.held and fleet.arrived == 1)
        end = max(boat.charter_end, boat.season_end) if is_kept else boat.charter_end
        if now < end - INSTANT:
            expect_boat(world, number, end)
            continue
        boat.place = OFF_HIRE
        fleet.hired_hours += now - boat.hired
        spend(world.books, FOR_HIRE, fleet.hire_rate, boat.hired, now)
        fleet.called -= 1
        fleet.arrived -= 1
        fleet.loses_job = fleet.as_wombat and not (fleet.extends or fleet.tows) and fleet.jobs_wanted >= fleet.call_jobs
        expect_boat(world, number, math.inf)


@for_vessels
def close_books(world: World) -> None:
    """Count the trips and charters that are under way at the end of life."""
    end = world.clock[0].end
    for boat in world.boats:
        fleet = world.fleets[boat.fleet]
        if boat.place >= OUT:
            fleet.hours_out += max(0.0, end - boat.sailed)
            spend(world.books, FOR_RUNNING, 0.0 if fleet.as_wombat else fleet.hour_rate, boat.sailed, end)
        if boat.place >= IN_PORT and fleet.is_chartered:
            fleet.hired_hours += max(0.0, end - boat.hired)
            spend(world.books, FOR_HIRE, fleet.hire_rate, boat.hired, end)
