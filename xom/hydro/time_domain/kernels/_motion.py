"""Cummins' equation for one floater with its tower and rotor, stepped by a fourth-order Runge-Kutta-Nystrom method.

There are eight motions: surge to yaw, and the bending of the tower along the wind and across it. Series are sampled
every half step, and repeat.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._core import Floats, compiled
from ...bodies._catenary import rotated
from ..weather._wind import LEVER
from . import _rotor
from ._dynamic_lines import Chains, advance
from ._rotor import Drive, Inflow, controlled, from_curve, inner
from ._static_lines import lines_load

MOST_ANGLE = math.radians(45)  # the hydrostatics are linear
# Rows of the record. The rotor's load is in the axes of the nacelle, and `TENSION` is the first of a row for each line.
POSITION, ACCELERATION, ROTOR_LOAD = slice(0, 8), slice(8, 16), slice(16, 22)
WIND, THRUST, POWER, SPEED, PITCH, TENSION = range(22, 28)


class Structure(NamedTuple):
    """The floater. `memory` is (half or whole step ahead, pair, oldest to newest), for the `pairs` (force, motion)."""

    step: float
    inverse_mass: Floats
    stiffness: Floats
    damping: Floats
    quadratic: Floats
    memory: Floats
    pairs: NDArray[np.int64]
    memory_now: Floats
    lines: Floats
    trim: Floats
    strips: Floats  # rows of x, y, z, the axis, and 0.5 rho Cd A across and along it
    at_rotor: Floats  # the six motions of the rotor's centre in the wind's axes, for each of the eight
    tower_drag: Floats  # the load for the square of the wind


class Weather(NamedTuple):
    """Directions are (cos, sin), and `current` is a velocity.

    `force` is (sample, mode), and `flow` (sample, strip, along the waves or across them or up). The wind over the disc
    is `mean_wind` plus `gusts`, which are (sample, part). The parts are its mean, each harmonic round the disc as two
    numbers, and its variance within the disc.
    """

    force: Floats
    flow: Floats
    gusts: Floats
    mean_wind: Floats
    wave_direction: tuple[float, float]
    wind_direction: tuple[float, float]
    current: tuple[float, float]


class State(NamedTuple):
    """What one call of `integrate` hands to the next. `past` is each mode's velocity at every step so far."""

    position: Floats
    velocity: Floats
    acceleration: Floats
    rotor: Floats
    remembered: Floats
    past: Floats
    catenaries: Floats
    nodes: Floats
    pulls: Floats  # the force of each dynamic line, now and half a step and one step ahead
    aligned_yaw: float  # at which the nacelle faces the wind


def at_rest(body: Structure, catenaries: Floats) -> State:
    """Give the state of the upright floater on quasi-static lines, with no room for its past."""
    still = np.zeros(8), np.zeros(8), np.zeros(8), np.zeros(_rotor.STATES), np.zeros(6)
    past = np.zeros((6, body.memory.shape[2]))
    return State(*still, past, catenaries, np.zeros((0, 6, 0)), np.zeros((3, 0, 3)), 0.0)


def copied(state: State, steps: int) -> State:
    """Give a state that can be advanced by so many `steps` without changing this one."""
    own = {
        name: getattr(state, name).copy() for name in ("position", "velocity", "acceleration", "rotor", "remembered")
    }
    return state._replace(**own, past=np.pad(state.past, ((0, 0), (0, steps))))


@compiled(inner=True, _nrt=False, fastmath={"reassoc", "contract"})
def _dot(weights: Floats, values: Floats) -> float:
    total = 0.0
    for at in range(weights.size):
        total += weights[at] * values[at]
    return total


@compiled(error_model="numpy")
def integrate(
    body: Structure,
    drive: Drive,
    chains: Chains,
    weather: Weather,
    state: State,
    steps: tuple[int, int],
    skip: int,
    ramp: int,
    record: Floats,
) -> int:
    """Advance `state` over a range of `steps`, recording those after the first `skip`.

    Waves and gusts rise over `ramp` steps. Returns the step at which the motion ceased to make sense, or -1.
    """
    h, span, samples, past = body.step, body.memory.shape[2], weather.force.shape[0], state.past
    stiffness, damping, quadratic, inverse_mass = body.stiffness, body.damping, body.quadratic, body.inverse_mass
    memory, memory_now, pairs, strips, lines = body.memory, body.memory_now, body.pairs, body.strips, body.lines
    force, gusts, mean_wind, at_rotor = weather.force, weather.gusts, weather.mean_wind, body.at_rotor
    position, velocity, rotor, remembered = state.position, state.velocity, state.rotor, state.remembered
    control, table, schedules, curve, pulls = drive.control, drive.table, drive.schedules, drive.curve, state.pulls
    (wind_x, wind_y), is_dynamic, is_controlled = weather.wind_direction, state.nodes.shape[0] > 0, curve.size == 0
    x, v, rates, load, mooring = np.zeros(8), np.zeros(8), np.zeros((4, 8)), np.zeros(8), np.zeros(8)
    turning, changes, found = np.zeros(_rotor.STATES), np.zeros((4, _rotor.STATES)), np.zeros(8)
    change, wind, moving, pushing = np.zeros(_rotor.STATES), np.zeros(mean_wind.size), np.zeros(6), np.zeros(6)
    tensions, through_water = np.zeros(lines.shape[0]), np.zeros(6)
    lean = tilt = cos_tilt = sin_tilt = cos_both = sin_both = 0.0

    for step in range(steps[0], steps[1]):
        for mode in range(6):
            past[mode, step + span - 1] = velocity[mode]
        for stage in range(4):
            halves, before = (stage + 1) // 2, max(stage - 1, 0)
            ahead = halves * h / 2
            for at in range(8):
                v[at] = velocity[at] + ahead * rates[before, at]
            for at in range(_rotor.STATES):
                turning[at] = rotor[at] + ahead * changes[before, at]
            sample, elapsed = (2 * (step - skip) + halves) % samples, step + halves / 2
            rise = 1.0 if elapsed >= ramp else math.sin(math.pi / 2 * elapsed / ramp) ** 2

            if stage != 2:  # the middle stages share one position and one time
                for at in range(8):
                    x[at] = position[at] + ahead * velocity[at] + ahead**2 / 2 * rates[before, at]
                if is_dynamic:
                    _pulled(lines, pulls[halves], x, mooring, tensions)
                else:
                    lines_load(lines, state.catenaries, x, mooring, tensions)
                for at in range(wind.size):
                    wind[at] = mean_wind[at] + rise * gusts[sample, at]
                lean, tilt = x[4] * wind_x - x[3] * wind_y, control.shaft_tilt + at_rotor[4, 6] * x[6]
                cos_tilt, sin_tilt = math.cos(tilt), math.sin(tilt)
                cos_both, sin_both = math.cos(lean + tilt), math.sin(lean + tilt)
                if stage:
                    for mode in range(6):
                        remembered[mode] = 0.0
                    for pair in range(pairs.shape[0]):
                        earlier = past[pairs[pair, 1], step : step + span]
                        remembered[pairs[pair, 0]] += _dot(memory[halves - 1, pair], earlier)

            for mode in range(8):
                total = body.trim[mode] + mooring[mode] + body.tower_drag[mode] * abs(wind[0]) * wind[0]
                for at in range(8):
                    total -= stiffness[mode, at] * x[at] + damping[mode, at] * v[at]
                load[mode] = total
            for at in range(6):
                relative = v[at] - weather.current[at] if at < 2 else v[at]
                through_water[at] = abs(relative) * relative
            latest = 0.0 if halves == 1 else h / 2  # the midpoint rule at half steps, else the trapezoid rule
            for mode in range(6):
                total = rise * force[sample, mode] - remembered[mode]
                for at in range(6):
                    total -= latest * memory_now[mode, at] * v[at] + quadratic[mode, at] * through_water[at]
                load[mode] += total
            if strips.shape[0]:
                _morison(strips, weather.flow[sample], rise, weather.wave_direction, weather.current, v, load)

            for mode in range(6):
                total = 0.0
                for at in range(8):
                    total += at_rotor[mode, at] * v[at]
                moving[mode] = total
            seen = wind[0] * cos_both - moving[0] * cos_tilt + moving[2] * sin_tilt
            if is_controlled:
                gust, up, left = _on_blades(wind, turning[_rotor.AZIMUTH])
                up, left = up - LEVER * control.radius * moving[4], left + LEVER * control.radius * moving[5]
                inflow = Inflow(seen, gust, up, left, wind[-1], lean + tilt)
                controlled(control, table, schedules, turning, inflow, moving[4], moving[0], change, found)
            else:
                found[_rotor.THRUST] = from_curve(control.notch, curve, turning, seen, change)
            for at in range(_rotor.STATES):
                changes[stage, at] = change[at]
            thrust, torque, upward = found[_rotor.THRUST], found[_rotor.TORQUE], found[_rotor.UP_FORCE]
            spin = control.inertia * turning[_rotor.SPEED]
            pushing[0], pushing[2] = thrust * cos_tilt + upward * sin_tilt, upward * cos_tilt - thrust * sin_tilt
            pushing[1], pushing[3] = found[_rotor.SIDE_FORCE], torque * cos_tilt
            pushing[4] = found[_rotor.NOD_MOMENT] - spin * moving[5]
            pushing[5] = found[_rotor.YAW_MOMENT] + spin * moving[4] - torque * sin_tilt
            for mode in range(6):
                for at in range(8):
                    load[at] += at_rotor[mode, at] * pushing[mode]
            # The thrust turns with the floater, which changes its direction but not its moment.
            downwind, sideways = thrust * (cos_both - cos_tilt), thrust * (x[5] - state.aligned_yaw)
            load[0] += downwind * wind_x - sideways * wind_y
            load[1] += downwind * wind_y + sideways * wind_x
            load[2] -= thrust * (sin_both - sin_tilt)

            for mode in range(8):
                total = 0.0
                for at in range(8):
                    total += inverse_mass[mode, at] * load[at]
                rates[stage, mode] = total
            if stage == 0 and step >= skip:
                now = step - skip
                for mode in range(8):
                    record[mode, now], record[8 + mode, now] = x[mode], rates[0, mode]
                for mode in range(6):
                    record[16 + mode, now] = pushing[mode]
                for line in range(tensions.size):
                    record[TENSION + line, now] = tensions[line]
                record[WIND, now], record[THRUST, now] = seen, thrust
                record[POWER, now] = control.efficiency * torque * turning[_rotor.SPEED]
                record[SPEED, now], record[PITCH, now] = turning[_rotor.SPEED], turning[_rotor.PITCH]
            if stage == 0 and is_dynamic:
                for half in range(1, 3):
                    t = half * h / 2
                    for at in range(6):
                        jerk = (rates[0, at] - state.acceleration[at]) / h if step else 0.0
                        x[at] = position[at] + t * (velocity[at] + t / 2 * (rates[0, at] + t / 3 * jerk))
                        v[at] = velocity[at] + t * (rates[0, at] + t / 2 * jerk)
                    advance(chains, state.nodes, x, v, h / 2, pulls[half])

        for at in range(8):
            state.acceleration[at] = rates[0, at]
            position[at] += h * velocity[at] + h**2 / 6 * (rates[0, at] + rates[1, at] + rates[2, at])
            velocity[at] += h / 6 * (rates[0, at] + 2 * rates[1, at] + 2 * rates[2, at] + rates[3, at])
        for at in range(_rotor.STATES):
            rotor[at] += h / 6 * (changes[0, at] + 2 * changes[1, at] + 2 * changes[2, at] + changes[3, at])
        if is_controlled:
            rotor[_rotor.SPEED] = max(rotor[_rotor.SPEED], 0.0)
            rotor[_rotor.PITCH_SUM] = min(max(rotor[_rotor.PITCH_SUM], found[_rotor.LOWEST_PITCH]), math.pi / 2)
            rotor[_rotor.TORQUE_SUM] = min(max(rotor[_rotor.TORQUE_SUM], 0.0), found[_rotor.MOST_TORQUE])
        for line in range(pulls.shape[1]):
            for axis in range(3):
                pulls[0, line, axis] = pulls[2, line, axis]
        speed = abs(velocity[0]) + abs(velocity[1]) + abs(velocity[2]) + abs(velocity[5]) + abs(velocity[6])
        if not (abs(position[3]) < MOST_ANGLE and abs(position[4]) < MOST_ANGLE and speed < 100):
            return step
    return -1


@inner
def _on_blades(wind: Floats, azimuth: float) -> tuple[float, float, float]:
    """Sample the harmonics round the disc by three blades: the 3rd and 6th add thrust, and the others tip the rotor."""
    thrice = complex(math.cos(3 * azimuth), math.sin(3 * azimuth))
    sixfold = thrice * thrice
    gust = complex(wind[5], wind[6]) * thrice + complex(wind[11], wind[12]) * sixfold
    ahead = complex(wind[7], wind[8]) * thrice + complex(wind[13], wind[14]) * sixfold
    behind = complex(wind[3], wind[4]) * thrice + complex(wind[9], wind[10]) * sixfold
    return 2 * gust.real, wind[1] + ahead.real + behind.real, wind[2] + ahead.imag - behind.imag


@inner
def _morison(
    strips: Floats,
    flow: Floats,
    rise: float,
    waves: tuple[float, float],
    current: tuple[float, float],
    v: Floats,
    load: Floats,
) -> None:
    """Add the drag of the flow relative to each strip."""
    for at in range(strips.shape[0]):
        px, py, pz = strips[at, 0], strips[at, 1], strips[at, 2]
        ex, ey, ez = strips[at, 3], strips[at, 4], strips[at, 5]
        ux = current[0] + rise * (flow[at, 0] * waves[0] - flow[at, 1] * waves[1]) - v[0] - v[4] * pz + v[5] * py
        uy = current[1] + rise * (flow[at, 0] * waves[1] + flow[at, 1] * waves[0]) - v[1] - v[5] * px + v[3] * pz
        uz = rise * flow[at, 2] - v[2] - v[3] * py + v[4] * px
        along = ux * ex + uy * ey + uz * ez
        ux, uy, uz = ux - along * ex, uy - along * ey, uz - along * ez
        across, axial = strips[at, 6] * math.sqrt(ux**2 + uy**2 + uz**2), strips[at, 7] * abs(along) * along
        _push(load, px, py, pz, across * ux + axial * ex, across * uy + axial * ey, across * uz + axial * ez)


@inner
def _pulled(lines: Floats, pulls: Floats, position: Floats, load: Floats, tensions: Floats) -> None:
    """Write the load of dynamic lines, and their tensions."""
    for mode in range(6):
        load[mode] = 0.0
    for at in range(lines.shape[0]):
        x, y, z = rotated(position[3], position[4], position[5], lines[at, 3], lines[at, 4], lines[at, 5])
        _push(load, x, y, z, pulls[at, 0], pulls[at, 1], pulls[at, 2])
        tensions[at] = math.sqrt(pulls[at, 0] ** 2 + pulls[at, 1] ** 2 + pulls[at, 2] ** 2)


@inner
def _push(load: Floats, x: float, y: float, z: float, fx: float, fy: float, fz: float) -> None:
    """Add a force that acts at a point."""
    load[0] += fx
    load[1] += fy
    load[2] += fz
    load[3] += y * fz - z * fy
    load[4] += z * fx - x * fz
    load[5] += x * fy - y * fx
