"""Jensen's model for many cases at once, one in each lane. They share a direction, and so who shades whom.

This is the model of `_wake_kernels`, in single precision. No lane's result depends on the others.
"""

from typing import Any

import numpy as np

from ..._core import Singles, compiled
from ._lanes import any_below, filled, load, sqrt, store, where_below
from ._wake_kernels import Wakes

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "inner": True, "forceinline": True}


@compiled(**_OPTIONS)
def _operating_points(segments: Singles, segment: int, speed: Any) -> tuple[Any, Any]:
    """Give the power, and the square of the deficit just behind the rotor. No speed lies above `segment`."""
    power = thrust = filled(0)
    end = np.float32(np.inf)
    # Lanes have similar speeds, so going through the segments that hold them is quicker than a look-up for each.
    while segment >= 0 and any_below(speed, end):
        n, segment = np.uint32(segment), segment - 1
        above = speed - segments[n, 0]
        power = where_below(speed, end, segments[n, 1] + above * segments[n, 2], power)
        thrust = where_below(speed, end, segments[n, 3] + above * segments[n, 4], thrust)
        end = segments[n, 0]
    deficit = 1 - sqrt(where_below(thrust, 1, 1 - thrust, 0))
    return power, deficit * deficit


@compiled(**_OPTIONS)
def shortfalls(wakes: Wakes, direction: int, fastest: float, table: Singles) -> None:
    """Find how much less power [kW] the farm gives than with no wakes and no faults.

    `table` has a row for each turbine, with the share of its power that counts; these are put back to 1. As many
    rows of working space follow. The last row holds free winds, none above `fastest` or cut-out, and gets the result.
    """
    count, top = wakes.order.shape[1], wakes.segments.shape[0] - 1
    while top and wakes.segments[top, 0] > fastest:
        top -= 1
    speed, total = load(table, 2 * count), filled(0)
    free_power, free_deficit = _operating_points(wakes.segments, top, speed)
    for rank in range(count):
        power, deficit = free_power, free_deficit
        first, end = wakes.first[direction, rank], wakes.first[direction, rank + 1]
        if first < end:
            squares = filled(0)
            while first < end:
                n, first = np.uint32(first), first + 1  # unsigned, so that it needs no check for a negative index
                squares = squares + wakes.weights[n] * load(table, count + wakes.sources[n])
            power, deficit = _operating_points(wakes.segments, top, speed - speed * sqrt(squares))
        turbine = wakes.order[direction, rank]
        level = load(table, turbine)
        store(table, turbine, filled(1))
        store(table, count + turbine, where_below(0, level, deficit, 0))
        total = total + (free_power - level * power)
    store(table, 2 * count, total)
