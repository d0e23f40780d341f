"""The motion of a point on one body against a point on another, when both lie in the same sea."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..._core import Complex, Floats, InputError, choice, prefixed, warn
from ..._core import point as as_point
from ._interpolate import END_TOLERANCE, as_axis, bridged, covered, cubic
from ._layout import MODES, build, checked, motion_unit, origin_of, point_of, wrapped
from ._motions import motions_of, warn_if_origin_assumed
from ._rigid_body import carry
from ._waves import depth_of, speed_of, wavenumber

Place = tuple[float, float, float]

# The largest steps between a result's frequencies: in log frequency, and in the wave's phase between the bodies [rad].
_STEP, _PHASE_STEP = 0.01, 0.4
_MOST_PHASE_STEPS = 2000
_HEADING_STEP = 5.0
# Between headings further apart than this [degrees], even a cosine is interpolated over 1 % too low.
_COARSE = 45.0


class Sampled(Protocol):
    """What is known of a body at some frequencies and headings."""

    @property
    def omega(self) -> Floats: ...
    @property
    def heading(self) -> Floats: ...
    @property
    def water_depth(self) -> float: ...


class RigidMotion:
    """A body's six motions at any frequency and heading within its RAO's.

    They are those of the origin of the body's axes, against the wave there, whatever point the RAO refers to.
    """

    def __init__(self, rao: xr.DataArray, role: str) -> None:
        with prefixed(f"The RAO of {role} cannot be used. "):
            self.rao = rao = checked(rao)
            motions, order = motions_of(rao)
            _require_phased_displacements(rao, order)
        warn_if_origin_assumed(rao)
        self.role, self.omega, self.heading = role, rao["omega"].values, rao["heading"].values
        self.water_depth = depth_of(rao)
        self.absent = [at for at, mode in enumerate(MODES) if mode not in motions]
        self._to_origin = carry(-point_of(rao))
        given = np.stack([motions.get(mode, np.zeros(rao.shape[1:])) for mode in MODES], axis=-1) @ self._to_origin.T
        # Against a wave far from the body the phase turns quickly, and interpolation would cut the amplitude.
        centres = [np.zeros(3), origin_of(rao), point_of(rao)]
        grid = self.omega[:, None], self.heading
        against = [given * travel(origin_of(rao) - centre, *grid, self.water_depth)[..., None] for centre in centres]
        best = int(np.argmin([_roughness(values) for values in against]))
        self._centre, self._values = centres[best], against[best]
        steps = np.diff(self.heading, append=self.heading[0] + 360)[bridged(self.heading)]
        if steps.max(initial=0) > _COARSE + 0.01 and np.ptp(np.abs(given), axis=1).max() > 1e-6:
            warn(
                f"The RAO of {role} has headings {steps.max():g} degrees apart, so motions between them may be "
                f"too low. Give a heading at least every {_COARSE:g} degrees."
            )

    def at(self, omega: Floats, heading: Floats) -> Complex:
        """Interpolate to every pair of a frequency and a heading, giving (omega, heading, mode)."""
        values = self._heading_weights(heading) @ cubic(self.omega, self._values, omega)
        return values * travel(self._centre, omega[:, None], heading, self.water_depth)[..., None]

    def along(self, omega: Floats, heading: Floats) -> Complex:
        """Interpolate to single waves, giving (wave, mode)."""
        found = (self._heading_weights(heading)[:, None] @ cubic(self.omega, self._values, omega))[:, 0]
        return found * travel(self._centre, omega, heading, self.water_depth)[:, None]

    def lacks(self, row: Floats) -> str | None:
        """Name a motion that the RAO lacks, if this weighted sum of the six needs one."""
        weights = row @ self._to_origin
        return next((MODES[at] for at in self.absent if abs(weights[at]) > 1e-9), None)

    def largest(self, rows: Floats) -> Floats:
        """The largest amplitude, at each of the RAO's frequencies, of any of these weighted sums of the motions."""
        return np.abs(self._values @ rows.T).max(axis=(1, 2))

    def _heading_weights(self, heading: Floats) -> Floats:
        turns = np.concatenate([self.heading - 360, self.heading, self.heading + 360])
        each, is_step = np.tile(np.eye(self.heading.size), (3, 1)), np.tile(bridged(self.heading), 3)[:-1]
        return cubic(turns, each, wrapped(heading), is_step)


def _require_phased_displacements(rao: xr.DataArray, order: int) -> None:
    if order:
        raise InputError("It holds velocities or accelerations. Give the RAO of displacements.")
    if speed_of(rao):
        raise InputError(f"It is for a body under way at {speed_of(rao):g} m/s. Give the RAO at zero speed.")
    # Surge and heave are a quarter of a period apart in long waves, so real motions are never all in phase.
    motions = rao.values[np.isin(rao["response"].values, MODES)]
    varying = (np.ptp(motions.real, axis=1).any(axis=1) & np.ptp(motions.real, axis=2).any(axis=1)).sum()
    if rao.attrs.get("amplitude_only") or (varying > 1 and (motions == np.abs(motions)).all()):
        raise InputError(
            "It has amplitudes only. Whether motions add up or cancel depends on their phases, so ask for the RAO "
            "with its phases. Amplitudes alone can be limited with xom.MotionLimits."
        )


def _roughness(values: Complex) -> float:
    return float(sum((np.abs(np.diff(values[..., :3], axis=axis)) ** 2).sum() for axis in (0, 1)))


def travel(offset: ArrayLike, omega: Floats, heading: Floats, depth: float) -> Complex:
    """The wave at a horizontal `offset` from where its phase is zero. `omega` and `heading` are broadcast."""
    (x, y), angle = np.asarray(offset, float)[:2], np.radians(heading)
    return np.exp(-1j * wavenumber(omega, depth) * (x * np.cos(angle) + y * np.sin(angle)))


def _turn(degrees: float) -> Floats:
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def in_other_axes(position: Place, point: ArrayLike) -> Floats:
    """Give a point of a body in the axes of another, in which that body has `position`."""
    return np.add(_turn(position[2]) @ np.asarray(point, float), (*position[:2], 0))


def in_own_axes(position: Place, point: ArrayLike) -> Floats:
    """The inverse of `in_other_axes`."""
    return np.subtract(point, (*position[:2], 0)) @ _turn(position[2])


def at_points(position: Place, point: ArrayLike, other_point: ArrayLike | None = None) -> Floats:
    """The 12 x 12 matrix that turns two bodies' motions into those at a point of each, in the first body's axes."""
    matrix, there = np.zeros((12, 12)), in_other_axes(position, point) if other_point is None else other_point
    matrix[:6, :6], matrix[6:, 6:] = carry(point), np.kron(np.eye(2), _turn(position[2]).T) @ carry(there)
    return matrix


def shared_frequencies(bodies: Sequence[Sampled], position: Place) -> Floats:
    """The bodies' own frequencies where all are known, and enough between them to follow the phase of the wave."""
    start, end = max(body.omega[0] for body in bodies), min(body.omega[-1] for body in bodies)
    if start > end * (1 + END_TOLERANCE):
        spans = " and ".join(f"{body.omega[0]:.3g} to {body.omega[-1]:.3g}" for body in bodies)
        raise InputError(f"The two bodies share no frequency: they cover {spans} rad/s. Check each file's unit.")
    own = bodies[0].omega
    for body in bodies[1:]:
        is_new = np.abs(body.omega[:, None] - own).min(axis=1) > END_TOLERANCE * body.omega
        own = np.union1d(own, body.omega[is_new])
    own = own[(own >= start * (1 - END_TOLERANCE)) & (own <= end * (1 + END_TOLERANCE))]
    own = own[own > 0]
    phase = math.hypot(*position[:2]) * np.diff(wavenumber(own, shallowest(bodies))) * (len(bodies) - 1)
    by_phase = phase / max(_PHASE_STEP, phase.sum() / _MOST_PHASE_STEPS)
    counts = np.ceil(np.maximum(np.diff(np.log(own)) / _STEP, by_phase) - 1e-6).clip(1).astype(int)
    cell = np.repeat(np.arange(counts.size), counts)
    share = (np.arange(cell.size) - (np.cumsum(counts) - counts)[cell]) / counts[cell]
    return np.append(own[cell] * (own[cell + 1] / own[cell]) ** share, own[-1:])


def shared_headings(bodies: Sequence[Sampled], position: Place) -> Floats:
    """The headings, from the first body's bow, at which all are known: every 5 degrees, and the bodies' own."""
    turns = (0, position[2])[: len(bodies)]

    def known(heading: Floats) -> Floats:
        return heading[np.all([covered(b.heading, heading + turn) for b, turn in zip(bodies, turns, strict=True)], 0)]

    found = known(np.arange(0, 360, _HEADING_STEP))
    for body, turn in zip(bodies, turns, strict=True):
        if body is bodies[0] or not bridged(body.heading).all():
            own = known(wrapped(body.heading - turn))
            found = np.union1d(found, own[np.abs(own[:, None] - found).min(axis=1, initial=1) > 0.011])
    if not found.size:
        raise InputError(
            f"With one body turned by {position[2]:g} degrees, the two share no wave heading. Complete the RAOs "
            "with xom.seakeeping.mirror if the bodies are symmetric."
        )
    return found


def require_known(bodies: Sequence[Sampled], position: Place, omega: Floats, heading: Floats) -> None:
    """Refuse waves that lie outside either body's frequencies or headings."""
    start, end = max(body.omega[0] for body in bodies), min(body.omega[-1] for body in bodies)
    if omega.min() < start * (1 - END_TOLERANCE) or omega.max() > end * (1 + END_TOLERANCE):
        raise InputError(
            f"Frequencies from {omega.min():.3g} to {omega.max():.3g} rad/s are asked for, but the motions are known "
            f"only from {start:.3g} to {end:.3g} rad/s and are not extrapolated. Keep within that range."
        )
    for body, turn in zip(bodies, (0, position[2]), strict=False):
        if (missing := heading[~covered(body.heading, heading + turn)]).size:
            raise InputError(
                f"Heading {missing[0]:g} is asked for, but an RAO has none near its own heading "
                f"{(missing[0] + turn) % 360:g}. If that body is symmetric, mirror its RAO first."
            )


def shallowest(bodies: Sequence[Sampled]) -> float:
    """The depth in which waves travel between the bodies. A file that states none counts as deep water."""
    return min(body.water_depth for body in bodies)


def relative_motion(
    rao: xr.DataArray,
    other: xr.DataArray,
    point: Sequence[float] = (0, 0, 0),
    other_point: Sequence[float] | None = None,
    *,
    position: Sequence[float],
    derivative: int = 0,
    omega: ArrayLike | None = None,
    heading: ArrayLike | None = None,
) -> xr.DataArray:
    """Find the motion of a point on one body, less that of a point on another body in the same sea.

    Each body meets the undisturbed wave, with the phase that it has where that body lies. Neither shelters the other.

    Parameters
    ----------
    rao, other : xarray.DataArray
        The displacements of the two bodies, with their phases, each in its own axes.
    point : (x, y, z), default (0, 0, 0)
        The point on the first body [m], in its axes, as for `xom.point_motion`.
    other_point : (x, y, z), optional
        The point on the other body, in that body's axes. By default it is the one that coincides with `point`.
    position : (x, y, angle)
        Where the first body lies in the other's axes [m], and how far it is turned anticlockwise [degrees].
    derivative : {0, 1, 2}, default 0
        1 gives the relative velocity, and 2 the acceleration.
    omega, heading : array_like, optional
        In rad/s, and in degrees from the first body's bow. By default, those that both RAOs cover, in steps fine
        enough to follow the wave's phase between the bodies.

    Returns
    -------
    xarray.DataArray
        An RAO of the motions that both bodies have, in the first body's axes and against the wave at their origin.

    Examples
    --------
    Two corks half a wavelength apart move against each other along the waves, and together across them.

    >>> cork = xr.DataArray([[[1] * 4] * 2], {"response": ["heave"], "omega": [0.2, 2], "heading": [0, 90, 180, 270]})
    >>> gap = relative_motion(cork, cork, (0, 0, 0), (0, 0, 0), position=(30.8, 0, 0), omega=1, heading=[0, 90])
    >>> abs(gap).values.ravel().round(2)
    array([2., 0.])
    """
    bodies = RigidMotion(rao, "the first body"), RigidMotion(other, "the other body")
    place = as_point(position, "position", "(x, y, angle) in metres and degrees anticlockwise")
    here, there = as_point(point, "point"), None if other_point is None else as_point(other_point, "other_point")
    order = choice(derivative, "derivative", (0, 1, 2))
    both = at_points(place, here, there)
    rows = {
        mode: both[at] - both[6 + at] for at, mode in enumerate(MODES) if not any(at in body.absent for body in bodies)
    }
    if not rows:
        raise InputError("The two RAOs have no motion in common. Add those that one lacks, as zeros if restrained.")
    for name, row in rows.items():
        for body, own in zip(bodies, row.reshape(2, 6), strict=True):
            require_motions(body, own, f"The relative {name}")
    omegas = shared_frequencies(bodies, place) if omega is None else as_axis(omega, "omega")
    headings = shared_headings(bodies, place) if heading is None else as_axis(heading, "heading")
    require_known(bodies, place, omegas, headings)
    depth = shallowest(bodies)
    arrival = travel(in_own_axes(place, (0, 0, 0)), omegas[:, None], headings, depth)[..., None]
    motions = np.concatenate([bodies[0].at(omegas, headings), bodies[1].at(omegas, headings + place[2]) * arrival], -1)
    values = np.einsum("rm,whm->rwh", np.array(list(rows.values())), motions) * (1j * omegas[:, None]) ** order
    attrs = {"origin": (0.0, 0.0, 0.0), "point": here, "derivative": order, "water_depth": depth}
    return build(values, list(rows), omegas, headings, [motion_unit(name, order) for name in rows], **attrs)


def require_motions(body: RigidMotion, row: Floats, what: str) -> None:
    """Refuse a sum of motions that needs one which the RAO lacks."""
    if mode := body.lacks(row):
        raise InputError(
            f"{what} depends on the {mode} of {body.role}, which its RAO lacks. Add it, as zeros if it is restrained."
        )
