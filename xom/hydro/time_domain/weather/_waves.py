"""Waves as components of one frequency and one heading each, and the forces and flow that they cause."""

import math
from typing import NamedTuple

import numpy as np

from ...._core import Complex, Floats
from ....seakeeping.internal import Shape, Spreading, wavenumber
from ...coefficients._coefficients import Coefficients, excitation_at
from .._morison import depth_factors
from ._harmonics import random_phases

HIGHEST_WAVE = 4.0  # rad/s
_GOLDEN = (math.sqrt(5) - 1) / 2


class Sea(NamedTuple):
    """One system of waves, such as a swell. `heading` [degree] is where they go, from the x axis."""

    hs: float
    tp: float
    heading: float
    gamma: float
    spreading: Spreading


class Train(NamedTuple):
    """The complex amplitude and the heading [degree] of a sea's component at each frequency."""

    amplitudes: Complex
    headings: Floats


def draw_waves(omega: Floats, sea: Sea, rng: np.random.Generator) -> Complex:
    """Draw a JONSWAP sea at the harmonics `omega` of a record."""
    phases = random_phases(rng, omega.size)
    if sea.hs == 0:
        return 0 * phases
    x = omega * sea.tp / (2 * np.pi)
    return sea.hs / 4 * np.sqrt(2 * Shape("jonswap", sea.gamma).density(np.log(x)) * x[0]) * phases


def draw_headings(count: int, sea: Sea, rng: np.random.Generator) -> Floats:
    """Give each component one heading, so that any few neighbours in frequency follow the spreading together."""
    if not sea.spreading.degrees:
        return np.full(count, sea.heading)
    offsets = min(5, sea.spreading.degrees / 4) * np.arange(-36.0, 36)
    shares = np.cumsum(sea.spreading.density(offsets, sea.spreading.degrees))
    return sea.heading + offsets[np.searchsorted(shares / shares[-1], (rng.random() + _GOLDEN * np.arange(count)) % 1)]


def excitation(c: Coefficients, omega: Floats, headings: Floats) -> Complex:
    """Give the six forces for each component of unit amplitude. Waves beyond the coefficients exert none."""
    nodes = np.interp(np.arange(4 * c.omega.size - 3) / 4, np.arange(c.omega.size), c.omega)
    distinct, which = np.unique(headings, return_inverse=True)
    table, place = excitation_at(c, nodes, distinct), np.interp(omega, nodes, np.arange(nodes.size))
    row = place.astype(int)
    below, above = table[row, which].T, table[np.minimum(row + 1, nodes.size - 1), which].T
    return (below + (place - row) * (above - below)) * (omega <= nodes[-1])


def orbits(c: Coefficients, strips: Floats, omega: Floats, headings: Floats, axis: float) -> Complex:
    """Give the flow for unit amplitude, over (along the heading `axis` or across it or up, strip, component)."""
    k, angle, turned = wavenumber(omega, c.water_depth, c.g), np.radians(headings), np.radians(headings - axis)
    ahead = strips[:, :2] @ np.array([np.cos(angle), np.sin(angle)])
    speed = omega * (np.exp(-1j * k * ahead) if ahead.any() else 1 + 0j)
    level, upright = (factor.T * speed for factor in depth_factors(k, strips[:, 2], c.water_depth))
    return np.array([level * np.cos(turned), level * np.sin(turned), 1j * upright])
