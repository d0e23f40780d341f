"""Hydrodynamic coefficients of one body, or of several with their interaction."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._core import GRAVITY, Complex, Floats, InputError, frozen, positive, prefixed
from ...seakeeping.internal import (
    END_TOLERANCE,
    FORCE_UNITS,
    MODES,
    as_matrix,
    bridged,
    build,
    cubic,
    find,
    mirror_if_evident,
    wavenumber,
    wrapped,
)
from ._hull import Hull
from ._panels import Place, buoyancy_stiffness, placement
from ._store import save_fields

_HINTS = ("water_depth", "rho", "g", "length_scale", "frequency_unit", "origin", "speed")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Coefficients:
    """The hydrodynamic coefficients of hulls: added mass, radiation damping, wave excitation and hydrostatics.

    Make them with `panel_method`, with `Coefficients.read`, or from arrays in SI units with the time factor
    exp(+i omega t). Each body has six modes, surge to yaw, in its own axes, whose origin lies at the still water
    level. Headings and phases refer to the common axes in which `positions` places the bodies.

    Attributes
    ----------
    omega : ndarray
        Ascending frequencies [rad/s].
    heading : ndarray
        Directions that the waves travel toward [degrees], anticlockwise from the x axis.
    added_mass, damping : ndarray
        Over (omega, force, motion).
    excitation : ndarray
        Complex, over (omega, heading, force), per metre of wave amplitude.
    hydrostatics : ndarray or None
        Over (body, 6, 6): the hydrostatic stiffness from buoyancy alone. `Body` needs it, and adds the weight's.
    infinite_added_mass : ndarray or None
        The limit of the added mass at infinite frequency.
    volume : ndarray or None
        Each body's displaced volume [m3].
    positions : ndarray
        Each body's (x, y, angle) in metres and degrees.
    water_depth, rho, g : float
        Metres (inf for deep water), kg/m3 and m/s2.

    Examples
    --------
    >>> import xom
    >>> xom.catalog.floater("oc3").coefficients
    <Coefficients of 1 body: 65 frequencies from 0.05 to 4 rad/s, 72 headings, water depth 320 m>
    """

    omega: Floats
    heading: Floats
    added_mass: Floats
    damping: Floats
    excitation: Complex
    hydrostatics: Floats | None = None
    infinite_added_mass: Floats | None = None
    volume: Floats | None = None
    positions: Any = ((0.0, 0.0, 0.0),)
    water_depth: float = np.inf
    rho: float = 1025.0
    g: float = GRAVITY

    def __post_init__(self) -> None:
        positions = frozen([placement(position) for position in self.positions])
        count, size, steps = len(positions), 6 * len(positions), np.size(self.omega)
        values: dict[str, Any] = {name: getattr(self, name) for name in self.__dataclass_fields__}
        if np.shape(values["hydrostatics"]) == (6, 6):
            values["hydrostatics"] = [self.hydrostatics]
        shapes = {
            "omega": (steps,),
            "heading": (np.size(self.heading),),
            "added_mass": (steps, size, size),
            "damping": (steps, size, size),
            "excitation": (steps, np.size(self.heading), size),
            "hydrostatics": (count, 6, 6),
            "infinite_added_mass": (size, size),
            "volume": (count,),
        }
        for name, shape in shapes.items():
            if values[name] is None and name in ("hydrostatics", "infinite_added_mass", "volume"):
                continue
            array = values[name] = frozen(values[name], complex if name == "excitation" else float)
            if array.shape != shape or not array.size:
                raise InputError(f"{name} is shaped {array.shape}, but {count} position(s) call for {shape}.")
            if not np.isfinite(array).all():
                raise InputError(f"{name} holds NaN or infinite values. Run those cases again, or drop them.")
        if values["omega"][0] <= 0 or (np.diff(values["omega"]) <= 0).any():
            raise InputError("omega must ascend and lie above zero. Sort it, and give limits as infinite_added_mass.")
        heading, first = np.unique(wrapped(values["heading"]), return_index=True)
        values.update(heading=frozen(heading), excitation=frozen(values["excitation"][:, first], complex))
        values.update(positions=positions, rho=positive(self.rho, "rho"), g=positive(self.g, "g"))
        values["water_depth"] = positive(self.water_depth, "water_depth", infinite=True)
        self.__dict__.update(values)

    @classmethod
    def read(
        cls,
        source: Any,
        *,
        hydrostatics: Any = None,
        weight_included: bool | None = None,
        positions: Sequence[Place] | None = None,
        **hints: Any,
    ) -> Coefficients:
        """Read a file written by `save`, a WAMIT run, or a Capytaine result, of one body or two.

        Parameters
        ----------
        source : path, list of paths or xarray.Dataset
            For WAMIT, any one of the .1, .3 and .hst files if they share a name, or a list of them.
        hydrostatics : Hull or array_like, optional
            Use this in place of the file's: a hull, or a 6 x 6 stiffness from buoyancy alone, about the origin.
        weight_included : bool, optional
            False says that the file's hydrostatic stiffness leaves out the body's weight, where the file does not say.
        positions : sequence of (x, y, angle), optional
            Where each of two bodies lay in the run [m, m, degrees]. Leave it out if WAMIT's .pot file is there.
        **hints
            ``water_depth``, ``rho``, ``g``, ``length_scale``, ``frequency_unit``, ``origin`` and ``speed``, as for
            `xom.read_rao`.

        Examples
        --------
        >>> import tempfile, xom
        >>> coefficients = xom.catalog.vessel("ctv24").coefficients
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     coefficients.save(f"{folder}/boat.nc")
        ...     repr(xom.hydro.Coefficients.read(f"{folder}/boat.nc")) == repr(coefficients)
        True
        """
        from ._read import read_fields  # it imports SciPy

        if unknown := sorted(set(hints) - set(_HINTS)):
            raise InputError(f"Coefficients.read has no argument {unknown[0]}=. Its hints are {_HINTS}.")
        files, label = find(source)
        with prefixed(f"Cannot read {label}. "):
            fields, origin = read_fields(files, hints, positions, weight_included, hydrostatics)
            c = cls(**fields) if origin is None else _in_own_conventions(cls(**fields), origin)
        if isinstance(hydrostatics, Hull):
            stiffness = c.rho * c.g * buoyancy_stiffness(hydrostatics.panels)
            return replace(c, hydrostatics=stiffness, volume=np.array([hydrostatics.volume]))
        return c if hydrostatics is None else replace(c, hydrostatics=as_matrix(hydrostatics, "hydrostatics"))

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a netCDF file, in single precision, that `read` opens in all later releases.

        Examples
        --------
        >>> import tempfile, xom
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     xom.catalog.vessel("ctv24").coefficients.save(f"{folder}/boat.nc")
        """
        save_fields(vars(self), path, overwrite=overwrite)

    def __repr__(self) -> str:
        count = len(self.positions)
        return (
            f"<Coefficients of {count} {'body' if count == 1 else 'bodies'}: {self.omega.size} frequencies from "
            f"{self.omega[0]:.3g} to {self.omega[-1]:.3g} rad/s, {self.heading.size} headings, "
            f"water depth {self.water_depth:g} m>"
        )


def _in_own_conventions(c: Coefficients, origin: Place) -> Coefficients:
    """Move the phases from another program's `origin` to the common one, and complete a half circle of headings."""
    excitation = c.excitation * wave_at(c, [origin] * len(c.positions), c.omega, c.heading)
    if len(c.positions) > 1:
        return replace(c, excitation=excitation)
    forces = mirror_if_evident(build(excitation.transpose(2, 0, 1), MODES, c.omega, c.heading, FORCE_UNITS))
    return replace(c, heading=forces["heading"].values, excitation=forces.values.transpose(1, 2, 0))


def wave_at(c: Coefficients, positions: ArrayLike, omega: Floats, heading: Floats) -> Complex:
    """The undisturbed wave at each body's origin, over (omega, heading, mode)."""
    angle = np.radians(heading)
    ahead = np.array([np.cos(angle), np.sin(angle)]).T @ np.asarray(positions)[:, :2].T
    return np.repeat(np.exp(-1j * np.multiply.outer(wavenumber(omega, c.water_depth, c.g), ahead)), 6, axis=-1)


def radiation_at(c: Coefficients, omega: Floats) -> tuple[Floats, Floats]:
    """Added mass and damping at other frequencies."""
    return _along_omega(c, c.added_mass, omega), _along_omega(c, c.damping, omega)


def excitation_at(c: Coefficients, omega: Floats, heading: Floats) -> Complex:
    """The excitation over other frequencies and headings."""
    # Against the wave at its own body a force varies slowly; the travel between bodies is put back exactly.
    local = c.excitation / wave_at(c, c.positions, c.omega, c.heading)
    return _along_omega(c, _along_heading(c, local, heading), omega) * wave_at(c, c.positions, omega, heading)


def excitation_along(c: Coefficients, omega: Floats, heading: Floats) -> Complex:
    """The excitation of single waves, each with its own frequency and heading, over (wave, force)."""
    local = c.excitation / wave_at(c, c.positions, c.omega, c.heading)
    across = np.tensordot(_along_heading(c, np.eye(c.heading.size)[None], heading)[0], local, (1, 1))
    angle, k = np.radians(heading), wavenumber(omega, c.water_depth, c.g)
    travel = np.exp(-1j * (k * [np.cos(angle), np.sin(angle)]).T @ c.positions[:, :2].T)
    return np.einsum("wf,wfm->wm", _along_omega(c, np.eye(c.omega.size), omega), across) * np.repeat(travel, 6, axis=1)


def side_by_side(parts: Sequence[Coefficients], positions: Sequence[Place]) -> Coefficients:
    """Place single bodies in one sea, each as if the others were not there."""
    from scipy.linalg import block_diag

    start, end = max(part.omega[0] for part in parts), min(part.omega[-1] for part in parts)
    if start >= end:
        raise InputError("The bodies' coefficients share no range of frequencies. Compute them over the same range.")
    omega = np.unique(np.concatenate([part.omega for part in parts]).round(5))
    omega, heading = omega[(omega >= start - 1e-5) & (omega <= end + 1e-5)].clip(start, end), np.arange(0.0, 360, 5)
    radiation = [radiation_at(part, omega) for part in parts]
    added_mass, damping = (
        [block_diag(*blocks) for blocks in zip(*kind, strict=True)] for kind in zip(*radiation, strict=True)
    )
    forces = [excitation_at(part, omega, heading - place[2]) for part, place in zip(parts, positions, strict=True)]
    shallowest = min(parts, key=lambda part: part.water_depth)
    return replace(
        shallowest,
        omega=omega,
        heading=heading,
        added_mass=np.array(added_mass),
        damping=np.array(damping),
        excitation=np.concatenate(forces, axis=-1) * wave_at(shallowest, positions, omega, heading),
        hydrostatics=None,
        infinite_added_mass=None,
        volume=None,
        positions=positions,
    )


def _along_omega(c: Coefficients, values: NDArray[Any], omega: Floats) -> NDArray[Any]:
    if omega.min() < c.omega[0] * (1 - END_TOLERANCE) or omega.max() > c.omega[-1] * (1 + END_TOLERANCE):
        raise InputError(
            f"Periods from {2 * np.pi / omega.max():.4g} to {2 * np.pi / omega.min():.4g} s are asked for, but the "
            f"coefficients cover only {2 * np.pi / c.omega[-1]:.4g} to {2 * np.pi / c.omega[0]:.4g} s "
            f"({c.omega[0]:.3g} to {c.omega[-1]:.3g} rad/s) and are not extrapolated. Keep within that range."
        )
    return cubic(c.omega, values, omega.clip(c.omega[0], c.omega[-1]))


def _along_heading(c: Coefficients, values: NDArray[Any], heading: Floats) -> NDArray[Any]:
    wanted, is_step = wrapped(heading), bridged(c.heading)
    before = np.searchsorted(c.heading, wanted, side="right") - 1
    if (missing := ~is_step[before] & (wanted != c.heading[before])).any():
        raise InputError(
            f"The coefficients have no waves near heading {wanted[missing][0]:g}: their {c.heading.size} headings run "
            f"from {c.heading[0]:g} to {c.heading[-1]:g} degrees. Compute them all round the body."
        )
    turns = np.concatenate([c.heading - 360, c.heading, c.heading + 360])
    return cubic(turns, np.tile(values.swapaxes(0, 1), (3, 1, 1)), wanted, np.tile(is_step, 3)[:-1]).swapaxes(0, 1)
