"""Bilinear interpolation in a table of limits. It is apart from `LimitTable` because importing it loads numba."""

import numpy as np

from .._core import Floats, compiled
from ._thresholds import TOLERANCE


@compiled(inner=True, _nrt=False)
def _cell(nodes: Floats, x: float) -> tuple[int, int, float]:
    """Find the nodes on each side of `x` and the upper one's weight; beyond the ends, the end node."""
    below = 0
    for node in range(1, nodes.size - 1):
        below += x >= nodes[node]
    above = min(below + 1, nodes.size - 1)
    weight = (x - nodes[below]) / (nodes[above] - nodes[below]) if above > below else 0.0
    return below, above, min(max(weight, 0.0), 1.0)


def tabulated_limit(
    periods: Floats, angles: Floats, limits: Floats, nearest: bool, case: Floats, period: Floats, angle: Floats
) -> Floats:
    """Interpolate ``limits[case, period, angle]``. Off the table gives -inf, or the edge's value if `nearest`."""
    found = np.full(period.size, -np.inf)
    _interpolate(periods, angles, limits, nearest, case, period, angle, found)
    return found


@compiled(_nrt=False)
def _interpolate(
    periods: Floats,
    angles: Floats,
    limits: Floats,
    nearest: bool,
    case: Floats,
    period: Floats,
    angle: Floats,
    found: Floats,
) -> None:
    middle, reach = (angles[0] + angles[-1]) / 2, (angles[-1] - angles[0]) / 2 + 360 * TOLERANCE
    shortest, longest = periods[0] * (1 - TOLERANCE), periods[-1] * (1 + TOLERANCE)
    for state in range(period.size):
        turn = angle[state] - middle
        turn -= 360 * np.floor(turn / 360 + 0.5)
        if nearest or (shortest <= period[state] <= longest and abs(turn) <= reach):
            p0, p1, p = _cell(periods, period[state])
            a0, a1, a = _cell(angles, middle + turn)
            table = int(case[state])
            lower = (1 - a) * limits[table, p0, a0] + a * limits[table, p0, a1]
            upper = (1 - a) * limits[table, p1, a0] + a * limits[table, p1, a1]
            found[state] = (1 - p) * lower + p * upper
