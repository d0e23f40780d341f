"""Radiation and diffraction at one frequency, on Capytaine's Green function.

Capytaine's own solver takes one mode or heading at a time. Solving them all against one factorisation is several
times faster. Inside this module the time factor is Capytaine's, exp(-i omega t); what leaves it is in xom's.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._core import Complex, Floats
from ...seakeeping.internal import wavenumber
from ._hull import Hull, capytaine
from ._panels import Place, mirror_half, turn, vector_areas

# Four times Capytaine's default. The two faces of a thin plate nearly cancel, which leaves the error of interpolating
# in the Green function's table: with the default, heave damping is up to 14% off at single frequencies.
_TABLE_DEPTHS = 1488


class Problem:
    """Hulls at their places, cut down to the part that mirror symmetry does not repeat."""

    def __init__(self, hulls: Sequence[Hull], positions: Sequence[Place], depth: float, rho: float, g: float) -> None:
        self._depth, self._rho, self._g = depth, rho, g
        placed = [hull.moved(position) for hull, position in zip(hulls, positions, strict=True)]
        # A lid faces down, and belongs to no body.
        lids = [np.where(vector_areas(hull.lid)[:, 2, None, None] > 0, hull.lid[:, ::-1], hull.lid) for hull in placed]
        parts = [hull.panels for hull in placed] + [lid for lid in lids if len(lid)]
        flips = np.ones((1, 3))
        self._characters: NDArray[Any] = np.ones((1, 1))
        for axis in (0, 1):
            halves = [half for part in parts if (half := mirror_half(part, axis)) is not None]
            if len(halves) == len(parts):
                parts, flips = halves, np.vstack([flips, flips * np.where(np.arange(3) == axis, -1, 1)])
                self._characters = np.kron([[1, 1], [1, -1]], self._characters)
        owner = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        self._images = [_mesh(np.concatenate(parts), flip) for flip in flips]
        first = self._images[0]
        self._points, self._normals = first.faces_centers * flips[:, None], first.faces_normals * flips[:, None]
        self._normals *= (owner < len(hulls))[:, None]
        self._modes = np.concatenate(
            [self._rigid_modes(position) * (owner == body)[:, None] for body, position in enumerate(positions)], axis=-1
        )
        self._weights = (self._modes * first.faces_areas[:, None]).reshape(-1, 6 * len(hulls)).T
        self._clearance = depth + self._points[..., 2].min()
        self._bulk = sum(hull.volume for hull in hulls) ** (1 / 3)
        self._green = capytaine().Delhommeau(tabulation_nz=_TABLE_DEPTHS)

    def infinite_frequency(self) -> Floats:
        """The added mass as the frequency grows without bound."""
        return -self._rho * (self._weights @ self._potentials(np.inf, self._modes)).real

    def solve(self, omega: float, heading: Floats) -> tuple[Floats, Floats, Complex]:
        """Added mass, damping, and the excitation over (heading, force) with phases at the common origin."""
        k = float(wavenumber(omega, self._depth, self._g))
        incident, inflow = self._incident(omega, k, np.radians(heading))
        potentials = self._potentials(k, np.concatenate([self._modes, -inflow], axis=-1))
        count = self._modes.shape[-1]
        radiation = -self._rho * self._weights @ potentials[:, :count]
        total = potentials[:, count:] + incident.reshape(-1, heading.size)
        return radiation.real, omega * radiation.imag, np.conj(-1j * omega * self._rho * self._weights @ total).T

    def _rigid_modes(self, position: Place) -> Floats:
        """Normal velocity for a unit speed in each mode of a body, in its own axes."""
        axes = turn(position[2])
        lever, normals = (self._points - (*position[:2], 0)) @ axes, self._normals @ axes
        return np.concatenate([normals, np.cross(lever, normals)], axis=-1)

    def _incident(self, omega: float, k: float, heading: Floats) -> tuple[Complex, Complex]:
        """The undisturbed wave's potential and normal velocity, over (image, panel, heading)."""
        direction = np.array([np.cos(heading), np.sin(heading)])
        z = self._points[..., 2:]
        direct, reflected = np.exp(k * z), np.exp(-k * (z + 2 * self._depth))
        wave = np.exp(1j * k * self._points[..., :2] @ direction)
        wave *= -1j * self._g / omega / (1 + np.exp(-2 * k * self._depth))
        horizontal = 1j * (direct + reflected) * (self._normals[..., :2] @ direction)
        return wave * (direct + reflected), k * wave * (horizontal + (direct - reflected) * self._normals[..., 2:])

    def _potentials(self, k: float, velocity: NDArray[Any]) -> Complex:
        """Solve Green's identity for each pattern of symmetry apart, and add the parts up."""
        from scipy.linalg import solve

        # The deep-water Green function is several times faster, and the same where nothing feels the seabed.
        is_deep = k * self._clearance > 4 and self._clearance > 5 * self._bulk
        blocks = [
            self._green.evaluate(
                self._images[0],
                image,
                water_depth=np.inf if is_deep else self._depth,
                wavenumber=k,
                adjoint_double_layer=False,
                diagonal_term_in_double_layer=image is self._images[0],
            )
            for image in self._images
        ]
        parts = []
        for signs in self._characters:
            single, double = (sum(sign * pair[at] for sign, pair in zip(signs, blocks, strict=True)) for at in (0, 1))
            flow = np.tensordot(signs, velocity, 1) / signs.size
            parts.append(solve(double, single @ flow, overwrite_a=True, check_finite=False, assume_a="gen"))
        return np.tensordot(self._characters.T, np.array(parts), 1).reshape(-1, velocity.shape[-1])


def _mesh(panels: Floats, flip: Floats) -> Any:
    """A Capytaine mesh with the panels in their given order, mirrored by the signs in `flip`."""
    panels = panels * flip
    if flip.prod() < 0:
        panels = panels[:, [0, 3, 2, 1]]
    is_new = np.linalg.norm(panels - np.roll(panels, 1, axis=1), axis=-1) > 1e-9
    faces = [(4 * at + np.flatnonzero(corners)).tolist() for at, corners in enumerate(is_new)]
    return capytaine().Mesh(panels.reshape(-1, 3), faces, auto_clean=False, auto_check=False)
