"""Jensen's wake model, compiled. Who shades whom is worked out once for each tenth of a degree."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._core import Floats, compiled

Flags = NDArray[np.bool_]

# Entries of `curve_rows` for each metre per second.
INDEX_RESOLUTION = 16


class Wakes(NamedTuple):
    """A farm's wakes. For each direction and each rank from upwind, `first` points into `sources` and `weights`."""

    order: NDArray[np.int16]
    first: NDArray[np.int32]
    sources: NDArray[np.int16]
    weights: NDArray[np.float32]  # the square of overlap / (1 + k d / R)^2
    curves: Floats  # rows of speed, power, its slope, Ct and its slope
    curve_rows: NDArray[np.int32]  # the row at or below each of evenly spaced speeds
    segments: NDArray[np.float32]  # like `curves`, but with a row of zeros and then one at cut-in
    cut_in: float
    cut_out: float


@compiled(inner=True, _nrt=False)
def _overlap(offset: float, wake: float) -> float:
    """The share of a rotor of radius 1 that lies in a wider circle, `offset` away."""
    if offset <= wake - 1:
        return 1.0
    rotor_angle = math.acos(min(1.0, max(-1.0, (offset**2 + 1 - wake**2) / (2 * offset))))
    wake_angle = math.acos(min(1.0, (offset**2 + wake**2 - 1) / (2 * offset * wake)))
    return (rotor_angle + wake**2 * wake_angle - offset * math.sin(rotor_angle)) / math.pi


@compiled(_nrt=False)
def list_shadows(
    along: Floats,
    across: Floats,
    order: NDArray[np.int16],
    decay: float,
    first: NDArray[np.int32],
    sources: NDArray[np.int16],
    weights: NDArray[np.float32],
) -> int:
    """List the wakes that reach each turbine, as far as there is room; return how many there are.

    `along` and `across` are positions in rotor radii, for each direction and in its `order`.
    """
    found = 0
    for direction in range(order.shape[0]):
        for rank in range(order.shape[1]):
            first[direction, rank] = found
            for upwind in range(rank):
                wake = 1 + decay * (along[direction, rank] - along[direction, upwind])
                offset = abs(across[direction, rank] - across[direction, upwind])
                if offset < wake + 1:
                    if found < sources.size:
                        sources[found] = order[direction, upwind]
                        weights[found] = (_overlap(offset, wake) / wake**2) ** 2
                    found += 1
        first[direction, order.shape[1]] = found
    return found


@compiled(error_model="numpy", inner=True, _nrt=False)
def _operating_point(wakes: Wakes, speed: float) -> tuple[float, float]:
    """Give the power, and the square of the deficit just behind the rotor."""
    if not wakes.cut_in <= speed <= wakes.cut_out:
        return 0.0, 0.0
    curves, row = wakes.curves, wakes.curve_rows[int(speed * INDEX_RESOLUTION)]
    while row + 1 < curves.shape[0] and curves[row + 1, 0] <= speed:
        row += 1
    above = max(0.0, speed - curves[row, 0])
    # Momentum theory ends at Ct = 1, which some tables pass near cut-in.
    thrust = min(1.0, curves[row, 3] + above * curves[row, 4])
    return curves[row, 1] + above * curves[row, 2], (1 - math.sqrt(1 - thrust)) ** 2


@compiled(error_model="numpy", inner=True, _nrt=False)
def farm_power(wakes: Wakes, speed: float, direction: int, running: Flags, scratch: Floats) -> float:
    """Sum the power of the running turbines. Row 0 of `scratch` is left with the wind at each, and row 1 its power."""
    free_power, free_deficit = _operating_point(wakes, speed)
    total = 0.0
    for rank in range(running.size):
        turbine, squares = wakes.order[direction, rank], 0.0
        for n in range(wakes.first[direction, rank], wakes.first[direction, rank + 1]):
            squares += wakes.weights[n] * scratch[2, wakes.sources[n]]
        local = speed * max(0.0, 1 - math.sqrt(squares))
        if not running[turbine]:
            power, deficit = 0.0, 0.0
        elif squares == 0:
            power, deficit = free_power, free_deficit
        else:
            power, deficit = _operating_point(wakes, local)
        scratch[0, turbine], scratch[1, turbine], scratch[2, turbine] = local, power, deficit
        total += power
    return total


@compiled(_nrt=False)
def farm_series(
    wakes: Wakes, speeds: Floats, directions: NDArray[np.int16], running: Flags, scratch: Floats, found: Floats
) -> None:
    """Fill each row of `found` with the farm's power and, if there is room, the wind at each turbine."""
    for step in range(speeds.size):
        found[step, 0] = farm_power(wakes, speeds[step], directions[step], running, scratch)
        for turbine in range(found.shape[1] - 1):
            found[step, 1 + turbine] = scratch[0, turbine]
