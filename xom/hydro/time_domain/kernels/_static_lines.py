"""Quasi-static lines, whose load is needed at every stage of every step.

Each line's catenary is solved on a fine grid of fairlead positions, a node at a time as the floater comes near it, and
interpolated. Beyond the grid it is solved directly.
"""

import math

import numpy as np
from numba.extending import register_jitable

from ...._core import Floats, compiled
from ...bodies._catenary import catenary
from ...bodies._mooring import NUDGES

# The catenary stays plain Python, so that a few calls need no compiler. This lets compiled code call it too.
register_jitable(catenary)

_SPANS, _RISES, _SPACING = 768, 96, 0.125  # nodes, and metres between them


def empty_tables(lines: Floats) -> Floats:
    """Make room for the horizontal and vertical tension at each node; zero stands for not yet solved."""
    return np.zeros((len(lines), _SPANS, _RISES, 2))


@compiled(error_model="numpy", _nrt=False)
def lines_load(lines: Floats, tables: Floats, position: Floats, load: Floats, tensions: Floats) -> None:
    """Write the force and moment of the lines into `load`, as `mooring_load` does, and their `tensions`."""
    sin_roll, sin_pitch, sin_yaw = math.sin(position[3]), math.sin(position[4]), math.sin(position[5])
    cos_roll, cos_pitch, cos_yaw = math.cos(position[3]), math.cos(position[4]), math.cos(position[5])
    for mode in range(6):
        load[mode] = 0.0
    for at in range(lines.shape[0]):
        x, y, z = lines[at, 3], lines[at, 4], lines[at, 5]
        rest_span, rest_rise = math.sqrt((lines[at, 0] - x) ** 2 + (lines[at, 1] - y) ** 2), z - lines[at, 2]
        y, z = y * cos_roll - z * sin_roll, y * sin_roll + z * cos_roll
        x, z = x * cos_pitch + z * sin_pitch, z * cos_pitch - x * sin_pitch
        x, y = x * cos_yaw - y * sin_yaw, x * sin_yaw + y * cos_yaw
        dx, dy = lines[at, 0] - position[0] - x, lines[at, 1] - position[1] - y
        span, rise = math.sqrt(dx**2 + dy**2), position[2] + z - lines[at, 2]
        out, up = (span - rest_span) / _SPACING + _SPANS // 2, (rise - rest_rise) / _SPACING + _RISES // 2
        length, weight, stiffness = lines[at, 6], lines[at, 7], lines[at, 8]
        if 0 <= out < _SPANS - 1 and 0 <= up < _RISES - 1 and min(span, rise) > 2 * _SPACING:
            horizontal = vertical = 0.0
            for i in range(int(out), int(out) + 2):
                for j in range(int(up), int(up) + 2):
                    if tables[at, i, j, 1] == 0:
                        node = rest_span + (i - _SPANS // 2) * _SPACING, rest_rise + (j - _RISES // 2) * _SPACING
                        solved = catenary(node[0], node[1], length, weight, stiffness)
                        tables[at, i, j, 0], tables[at, i, j, 1] = solved
                    share = (1 - abs(out - i)) * (1 - abs(up - j))
                    horizontal += share * tables[at, i, j, 0]
                    vertical += share * tables[at, i, j, 1]
        else:
            horizontal, vertical = catenary(span, rise, length, weight, stiffness)
        pull = horizontal / max(span, 1e-300)
        load[0] += pull * dx
        load[1] += pull * dy
        load[2] -= vertical
        load[3] -= y * vertical + z * pull * dy
        load[4] += z * pull * dx + x * vertical
        load[5] += pull * (x * dy - y * dx)
        tensions[at] = math.sqrt(horizontal**2 + vertical**2)


def settled(lines: Floats, tables: Floats, springs: Floats, steady: Floats) -> Floats | None:
    """Find the position under a steady load by plain Newton steps; None if that does not converge."""
    position, loads, tensions = np.zeros(steady.size), np.zeros((7, steady.size)), np.empty(len(lines))
    for _ in range(12):
        for load, nudge in zip(loads, np.vstack([np.zeros(6), np.diag(NUDGES)]), strict=True):
            lines_load(lines, tables, position[:6] + nudge, load, tensions)
        stiffness = springs.copy()
        stiffness[:, :6] -= (loads[1:] - loads[0]).T / NUDGES
        try:
            step = np.linalg.solve(stiffness, steady + loads[0] - springs @ position)
        except np.linalg.LinAlgError:
            return None
        position += step
        if (np.abs(step[:6]) < NUDGES / 100).all():
            return position if np.abs(position[3:6]).max() < 0.3 else None
    return None
