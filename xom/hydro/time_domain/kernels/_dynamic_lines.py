"""Lines with mass and drag, as lumped masses joined by springs, in still water on a seabed without friction.

A line's axial waves are far quicker than the floater, so the lines take many semi-implicit Euler steps within each of
its steps. Their tops follow the fairleads' predicted path.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from ...._core import Floats, compiled
from ...bodies._catenary import rotated
from ...bodies._mooring import Line

register_jitable(rotated)

SEGMENTS = 20
# One array holds, in rows at fixed offsets, the nodes' positions and velocities and the segments' directions and
# forces. The compiler can then see that they do not overlap, and works on several nodes at once.
_ROW = 24
_X, _Y, _Z, _U, _V, _W, _EX, _EY, _EZ, _FX, _FY, _FZ = range(0, 12 * _ROW, _ROW)
_STEEL = 7850.0  # kg/m3
# Internal damping, as a share of the critical for the highest axial mode, which only the lumping creates.
_DAMPING = 0.5


class Chains(NamedTuple):
    """`properties` has a row for each line, as `chains_of` lists them. No rows mean quasi-static lines."""

    properties: Floats
    substeps: int
    has_lines: bool | None  # None leaves `advance` uncompiled


def chains_of(lines: tuple[Line, ...], rho: float, g: float, duration: float) -> Chains:
    """Lump the lines, to be advanced by `duration` at a time."""
    rows, longest_step = [], math.inf
    for line in lines:
        area = line.weight / g / (_STEEL - rho) if line.diameter is None else math.pi * line.diameter**2 / 4
        piece, diameter = line.length / SEGMENTS, math.sqrt(4 * area / math.pi)
        mass, spring = piece * (line.weight / g + rho * area), line.axial_stiffness / piece
        across, along = (mass + rho * area * piece * added for added in line.added_mass_coefficients)
        drag = rho / 2 * diameter * piece * np.multiply(line.drag_coefficients, (1, math.pi))
        damper = _DAMPING * math.sqrt(spring * mass)
        rows.append([*line.fairlead, piece, piece * line.weight, spring, damper, 1 / across, 1 / along, *drag])
        longest_step = min(longest_step, 0.9 * math.sqrt(mass / spring) * (math.hypot(1, _DAMPING) - _DAMPING))
    return Chains(np.array(rows, float).reshape(-1, 11), math.ceil(duration / longest_step), bool(rows) or None)


@compiled(inner=True, needs="has_lines", error_model="numpy", fastmath=True)
def advance(chains: Chains, nodes: Floats, position: Floats, velocity: Floats, duration: float, pulls: Floats) -> None:
    """Move the lines on by `duration`, at whose end the floater has this `position` and `velocity`."""
    count, dt, own = nodes.shape[0], duration / chains.substeps, chains.properties
    work, path = np.zeros((count, 12 * _ROW)), np.empty((count, 3, 4))
    for line in range(count):
        for row in range(6):
            for at in range(SEGMENTS + 1):
                work[line, row * _ROW + at] = nodes[line, row, at]
        arm = rotated(position[3], position[4], position[5], own[line, 0], own[line, 1], own[line, 2])
        for axis in range(3):  # a cubic from where the top is now, so that it never jumps
            after, before = (axis + 1) % 3, (axis + 2) % 3
            speed = velocity[axis] + velocity[3 + after] * arm[before] - velocity[3 + before] * arm[after]
            start, first = nodes[line, axis, SEGMENTS], nodes[line, 3 + axis, SEGMENTS]
            mean = (position[axis] + arm[axis] - start) / duration
            path[line, axis, 0], path[line, axis, 1] = start, first
            path[line, axis, 2] = (3 * mean - 2 * first - speed) / duration
            path[line, axis, 3] = (first + speed - 2 * mean) / duration**2

    # The lines take turns at each stage, so that the processor works on one while it waits for another.
    for substep in range(chains.substeps + 1):
        for line in range(count):
            _stretch(work, line, own[line, 3], own[line, 5], own[line, 6])
        t = dt * (substep + 1)
        for line in range(count if substep < chains.substeps else 0):
            _move(work, line, dt, own[line, 4], own[line, 7], own[line, 8], own[line, 9], own[line, 10])
            for axis in range(3):
                c0, c1, c2, c3 = path[line, axis, 0], path[line, axis, 1], path[line, axis, 2], path[line, axis, 3]
                work[line, _X + axis * _ROW + SEGMENTS] = c0 + t * (c1 + t * (c2 + t * c3))
                work[line, _U + axis * _ROW + SEGMENTS] = c1 + t * (2 * c2 + 3 * t * c3)

    for line in range(count):
        for row in range(6):
            for at in range(SEGMENTS + 1):
                nodes[line, row, at] = work[line, row * _ROW + at]
        for axis in range(3):
            pulls[line, axis] = -work[line, _FX + axis * _ROW + SEGMENTS - 1]
        pulls[line, 2] -= own[line, 4] / 2


@compiled(inner=True, error_model="numpy", fastmath=True, _nrt=False, forceinline=True)
def _stretch(work: Floats, line: int, piece: float, spring: float, damper: float) -> None:
    """Find each segment's direction and force."""
    a = work[line]
    for i in range(SEGMENTS):  # the segment from node i to the next
        dx, dy, dz = a[_X + i + 1] - a[_X + i], a[_Y + i + 1] - a[_Y + i], a[_Z + i + 1] - a[_Z + i]
        du, dv, dw = a[_U + i + 1] - a[_U + i], a[_V + i + 1] - a[_V + i], a[_W + i + 1] - a[_W + i]
        length = math.sqrt(dx * dx + dy * dy + dz * dz + 1e-12)
        dx, dy, dz = dx / length, dy / length, dz / length
        tension = spring * (length - piece) + damper * (dx * du + dy * dv + dz * dw)
        tension = tension if tension > 0 else 0.0
        a[_EX + i], a[_EY + i], a[_EZ + i] = dx, dy, dz
        a[_FX + i], a[_FY + i], a[_FZ + i] = tension * dx, tension * dy, tension * dz


@compiled(inner=True, error_model="numpy", fastmath=True, _nrt=False, forceinline=True)
def _move(
    work: Floats,
    line: int,
    dt: float,
    weight: float,
    light_across: float,
    light_along: float,
    drag_across: float,
    drag_along: float,
) -> None:
    """Advance each node. It is `light` by the inverse of its mass with the added mass."""
    a, seabed = work[line], work[line, _Z]
    for i in range(1, SEGMENTS + 1):  # the top too, as a whole number of vectors is quicker
        tx, ty, tz = (
            (a[_EX + i - 1] + a[_EX + i]) / 2,
            (a[_EY + i - 1] + a[_EY + i]) / 2,
            (a[_EZ + i - 1] + a[_EZ + i]) / 2,
        )
        u, v, w, z = a[_U + i], a[_V + i], a[_W + i], a[_Z + i]
        along = u * tx + v * ty + w * tz
        nx, ny, nz = u - along * tx, v - along * ty, w - along * tz
        across, axial = drag_across * math.sqrt(nx * nx + ny * ny + nz * nz), drag_along * abs(along) * along
        gx = a[_FX + i] - a[_FX + i - 1] - across * nx - axial * tx
        gy = a[_FY + i] - a[_FY + i - 1] - across * ny - axial * ty
        gz = a[_FZ + i] - a[_FZ + i - 1] - across * nz - axial * tz - weight
        gz = 0.0 if (z <= seabed) & (gz < 0) else gz
        extra = (light_along - light_across) * (gx * tx + gy * ty + gz * tz)
        u += dt * (light_across * gx + extra * tx)
        v += dt * (light_across * gy + extra * ty)
        w += dt * (light_across * gz + extra * tz)
        z += dt * w
        a[_U + i], a[_V + i], a[_W + i] = u, v, w if z > seabed else 0.0
        a[_X + i], a[_Y + i], a[_Z + i] = a[_X + i] + dt * u, a[_Y + i] + dt * v, z if z > seabed else seabed
