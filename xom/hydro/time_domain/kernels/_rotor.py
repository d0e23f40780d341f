"""The loads of a rotor and the rates of its controller's states, at one moment.

The controller follows ROSCO: a wind estimator, PI control of the torque to the best tip-speed ratio, PI control of the
blade pitch with a lowest pitch that shaves the thrust, a smoother between the two, and feedback of the floater's
motion. It is written in continuous time, so that it does not depend on the time step.

Axes: x is downwind, z up, and the rotor turns clockwise as seen from upwind.
"""

import math
from typing import NamedTuple

from ...._core import Floats, compiled
from ..weather._wind import ARM, LEVER

# The states. A filter of second order has its rate in the next place.
SPEED, AZIMUTH, SPEED_SEEN, TORQUE_SEEN, SPEED_GUESS, WIND_GUESS, WIND_SEEN, REFERENCE = 0, 1, 2, 4, 6, 7, 8, 9
SHIFT, PITCH_SUM, TORQUE_SUM, PITCH_SEEN, MOTION_SEEN, MOTION_MEAN, PITCH, WAKE_LAG, WAKE = (
    10,
    11,
    12,
    13,
    15,
    17,
    18,
    20,
    21,
)
STATES = 22
# A rotor with curves alone has two states, those of its notch filter.
NOTCH = 0
# What `controlled` finds. The forces and moments lie in the rotor's plane, and the torque is the generator's.
THRUST, TORQUE, SIDE_FORCE, UP_FORCE, NOD_MOMENT, YAW_MOMENT, LOWEST_PITCH, MOST_TORQUE = range(8)
# The last axis of the table. A slope is that with the wind at the blades, before the wake has answered.
CT, CQ, INDUCTION, THRUST_SLOPE, TORQUE_SLOPE = range(5)
# The rows of the schedules: over the blade pitch, and from `SHAVED` on over the wind.
PROPORTIONAL, INTEGRAL, SHAVED, NODDING, SURGING, GUESS_GAIN = range(6)
RATIO_STEP, PITCH_STEP, WIND_STEP = 0.25, math.radians(0.5), 0.1
CURVE_STEP = 0.01  # m/s

# ROSCO's Kalman filter: the density of the noise on the measured speed, at 40 samples a second, and on its rate.
SPEED_NOISE, _RATE_NOISE = 0.02 / 40, 1e-5

inner = compiled(inner=True, error_model="numpy", _nrt=False)


class Control(NamedTuple):
    """The numbers of a `Rotor`. `pressure` is half the air's density times the swept area."""

    pressure: float = 0.0
    to_table: float = 1.0  # from the mean wind normal to the disc to the wind that the table refers to
    first_pitch: float = 0.0
    shaft_tilt: float = 0.0
    precone: float = 0.0
    radius: float = 1.0
    inertia: float = 0.0
    efficiency: float = 0.0
    rated_speed: float = 0.0
    lowest_speed: float = 0.0
    rated_torque: float = 0.0
    most_torque: float = 0.0
    best_ratio: float = 0.0
    pitch_rate: float = 0.0
    floating_high_pass: float = 0.0
    wind_filter: float = 0.0
    reference_filter: float = 0.0
    smoother_filter: float = 0.0
    torque_gains: tuple[float, float] = (0.0, 0.0)
    smoother_gains: tuple[float, float] = (0.0, 0.0)
    speed_filter: tuple[float, float] = (0.0, 0.0)
    floating_filter: tuple[float, float] = (0.0, 0.0)
    actuator: tuple[float, float] = (0.0, 0.0)
    notch: tuple[float, float] = (1.0, 1.0)  # its frequency and width


class Drive(NamedTuple):
    """A rotor as the kernels take it. If it has a `curve`, that replaces the table and the controller.

    The curve is the thrust over the square of the wind, at even steps of wind from zero.
    """

    control: Control
    table: Floats
    schedules: Floats
    curve: Floats


class Inflow(NamedTuple):
    """The wind relative to the rotor [m/s].

    `normal` is its mean over the disc. The three blades meet `gust` more than that, and `up` and `left` are the means
    over the blades of their wind times the cosine and the sine of their place. `variance` is that within the disc.
    `skew` is the angle [rad] at which the wind crosses the disc upward.
    """

    normal: float
    gust: float
    up: float
    left: float
    variance: float
    skew: float


@inner
def from_curve(notch: tuple[float, float], curve: Floats, state: Floats, wind: float, rates: Floats) -> float:
    """Give the thrust, with its coefficient read at the wind after a notch filter."""
    filtered = wind - notch[1] * state[NOTCH + 1]
    rates[NOTCH], rates[NOTCH + 1] = state[NOTCH + 1], filtered - notch[0] ** 2 * state[NOTCH]
    row, share = _cell(abs(filtered) / CURVE_STEP, curve.size)
    return (curve[row] + share * (curve[row + 1] - curve[row])) * abs(wind) * wind


@inner
def controlled(
    c: Control,
    table: Floats,
    schedules: Floats,
    state: Floats,
    inflow: Inflow,
    nodding: float,
    surging: float,
    rates: Floats,
    found: Floats,
) -> None:
    """Write the `rates` of the states, and the loads and limits into `found`."""
    speed, seen, pitch = (
        max(state[SPEED], 0.05 * c.rated_speed),
        max(state[SPEED_SEEN], 0.05 * c.rated_speed),
        state[PITCH],
    )

    # The generator.
    most = (
        c.rated_torque if c.most_torque == c.rated_torque else min(c.rated_torque * c.rated_speed / seen, c.most_torque)
    )
    wanted = max(min(state[REFERENCE], c.rated_speed) - max(state[SHIFT], 0.0), c.lowest_speed)
    torque, rates[TORQUE_SUM] = _pi(seen - wanted, c.torque_gains[0], c.torque_gains[1], state[TORQUE_SUM], 0.0, most)

    # The blades.
    at_pitch, at_wind = state[PITCH_SEEN] / PITCH_STEP, state[WIND_SEEN] / WIND_STEP
    lowest, highest = _read(schedules, SHAVED, at_wind), c.first_pitch + PITCH_STEP * (table.shape[1] - 1)
    proportional, integral = _read(schedules, PROPORTIONAL, at_pitch), _read(schedules, INTEGRAL, at_pitch)
    excess = seen - c.rated_speed + min(state[SHIFT], 0.0)
    command, rates[PITCH_SUM] = _pi(excess, proportional, integral, state[PITCH_SUM], lowest, highest)
    motion = _read(schedules, NODDING, at_wind) * nodding + _read(schedules, SURGING, at_wind) * surging
    command = min(max(command + state[MOTION_SEEN] - state[MOTION_MEAN], lowest), highest)
    rates[MOTION_MEAN] = c.floating_high_pass * (state[MOTION_SEEN] - state[MOTION_MEAN])
    for at, signal, (frequency, damping) in (
        (MOTION_SEEN, motion, c.floating_filter),
        (PITCH, command, c.actuator),
        (PITCH_SEEN, command, (c.speed_filter[0] / 4, 0.7)),
        (SPEED_SEEN, speed, c.speed_filter),
        (TORQUE_SEEN, torque, (c.speed_filter[0], 0.7)),
    ):
        rates[at] = state[at + 1] if damping else frequency * (signal - state[at])
        rates[at + 1] = frequency * (frequency * (signal - state[at]) - 2 * damping * state[at + 1]) if damping else 0.0
    rates[PITCH] = min(max(rates[PITCH], -c.pitch_rate), c.pitch_rate)
    lack = 1 - torque * speed / (c.rated_torque * c.rated_speed)
    shift = c.rated_speed * (c.smoother_gains[0] * (pitch - lowest) / math.radians(30) - c.smoother_gains[1] * lack)
    rates[SHIFT] = c.smoother_filter * (shift - state[SHIFT])

    # The wind that explains the measured speed, by a Kalman filter with its gains settled.
    guess, miss, column = max(state[WIND_GUESS], 2.0), seen - state[SPEED_GUESS], (pitch - c.first_pitch) / PITCH_STEP
    expected = c.pressure * c.radius * guess**2 * _look_up(table, seen * c.radius / guess, column)[CQ]
    wind_gain, sensitivity = _read(schedules, GUESS_GAIN, at_wind), 3 * max(expected, 0.0) / (c.inertia * guess)
    speed_gain = math.sqrt(_RATE_NOISE / SPEED_NOISE + 2 * sensitivity * wind_gain)
    rates[SPEED_GUESS] = (expected - state[TORQUE_SEEN]) / c.inertia + speed_gain * miss
    rates[WIND_GUESS] = wind_gain * miss if state[WIND_GUESS] > 2 or miss > 0 else 0.0
    rates[WIND_SEEN] = c.wind_filter * (guess - state[WIND_SEEN])
    rates[REFERENCE] = c.reference_filter * (c.best_ratio * guess / c.radius - state[REFERENCE])

    # The air. The table holds for a settled wake, which the true one follows by Oye's two lags.
    wind = max(c.to_table * inflow.normal, 0.5)
    ct, cq, induction, thrust_slope, torque_slope = _look_up(table, speed * c.radius / wind, column)
    settled, quickness = induction * wind, (1 - 1.3 * min(induction, 0.5)) * wind / (1.1 * c.radius)
    rates[WAKE_LAG] = quickness * (0.4 * settled - state[WAKE_LAG])
    rates[WAKE] = quickness / 0.26 * (0.6 * settled + state[WAKE_LAG] - state[WAKE])
    thrust_slope *= c.pressure * wind
    torque_slope *= c.pressure * wind * c.radius
    more = settled - state[WAKE] + inflow.gust
    # Where a blade meets more wind it also pushes harder, so an uneven wind gives more power than its mean would.
    driving = c.pressure * c.radius * wind**2 * cq + torque_slope * more + thrust_slope * inflow.variance / speed
    rates[SPEED], rates[AZIMUTH] = (driving - torque) / c.inertia, speed
    # A skewed wake slows the downstream half of the disc (Pitt and Peters), where coned blades meet more wind.
    redistributed = LEVER * 15 * math.pi / 32 * state[WAKE] * (1 + 0.6 * induction)
    up, left = inflow.up + (wind * c.precone - redistributed) * inflow.skew / 2, inflow.left
    tangential, radial, tipping = 2 / c.radius * torque_slope, c.precone * thrust_slope, ARM * c.radius * thrust_slope
    found[THRUST], found[TORQUE] = c.pressure * wind**2 * ct + thrust_slope * more, torque
    found[SIDE_FORCE], found[UP_FORCE] = radial * left - tangential * up, radial * up + tangential * left
    found[NOD_MOMENT], found[YAW_MOMENT] = tipping * up, -tipping * left
    found[LOWEST_PITCH], found[MOST_TORQUE] = lowest, most


@inner
def _pi(
    excess: float, proportional: float, integral: float, total: float, low: float, high: float
) -> tuple[float, float]:
    """Give a PI controller's output, and the rate of its integral, which the caller keeps within the same limits."""
    return min(max(min(max(total, low), high) + proportional * excess, low), high), integral * excess


@inner
def _cell(place: float, size: int) -> tuple[int, float]:
    place = min(place, size - 1.001) if place > 0 else 0.0  # which NaN is not
    return int(place), place - int(place)


@inner
def _read(schedules: Floats, row: int, place: float) -> float:
    at, share = _cell(place, schedules.shape[1])
    return schedules[row, at] + share * (schedules[row, at + 1] - schedules[row, at])


@inner
def _look_up(table: Floats, ratio: float, column: float) -> tuple[float, float, float, float, float]:
    (i, down), (j, across) = _cell(ratio / RATIO_STEP, table.shape[0]), _cell(column, table.shape[1])
    ct = cq = induction = thrust_slope = torque_slope = 0.0
    for corner in range(4):
        row, col = i + corner // 2, j + corner % 2
        weight = (down if corner // 2 else 1 - down) * (across if corner % 2 else 1 - across)
        ct += weight * table[row, col, CT]
        cq += weight * table[row, col, CQ]
        induction += weight * table[row, col, INDUCTION]
        thrust_slope += weight * table[row, col, THRUST_SLOPE]
        torque_slope += weight * table[row, col, TORQUE_SLOPE]
    return ct, cq, induction, thrust_slope, torque_slope
