"""Solving for RAOs, with quadratic damping linearised for regular waves or for one sea state."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core import Complex, Floats, InputError, number, positive
from ...seakeeping.internal import NARROW, Conditions, Model, Spreading, as_axis
from ..coefficients._coefficients import Coefficients, excitation_at
from ._equations import STOCHASTIC, Equations, Response, settle

DEFAULT_WAVE_HEIGHT = 2.0
_USUAL_SPREAD = 30.0


@dataclass(frozen=True)
class Spectrum:
    """A spectral shape and spreading, which share a sea's variance among frequencies and headings."""

    model: Model
    spreading: Spreading
    water_depth: float

    @classmethod
    def typical_of(cls, conditions: Conditions, water_depth: float) -> "Spectrum":
        """Where the hindcast gives each sea its spread, take a usual one."""
        gamma, spreading = conditions.of("")
        spreading = Spreading(_USUAL_SPREAD) if spreading.degrees is None else spreading
        return cls(Model(conditions.spectrum, gamma), spreading, water_depth)

    def over_frequency(self, omega: Floats, hs: Floats, tp: Floats) -> Floats:
        """The variance that each frequency stands for, per square metre of Hs, over (sea state, omega)."""
        density, family = np.zeros((tp.size, omega.size)), self.model.family
        for peak in self.model.peaks({"hs": hs, "period": tp, "depth": np.full(tp.size, self.water_depth)}):
            variance, period, shape = np.broadcast_arrays(*peak)
            for kind in np.unique(shape):
                scale = period[shape == kind, None] / (2 * np.pi)
                values = family.shape(kind).density(np.log(omega * scale))
                density[shape == kind] += variance[shape == kind, None] * scale * values
        steps = np.diff(omega, prepend=omega[0]) + np.diff(omega, append=omega[-1])
        return density * steps / 2 / hs[:, None] ** 2

    def mixing(self, headings: Floats) -> Floats:
        """The share of each of evenly spaced headings in the seas that are centred on each, over (mean, heading)."""
        if not self.spreading.degrees:
            return np.eye(headings.size)
        shares = self.spreading.density(headings - headings[:, None], self.spreading.degrees)
        return shares / shares.sum(axis=1, keepdims=True)

    def __str__(self) -> str:
        gamma = f" (gamma {self.model.gamma})" if self.model.name in ("jonswap", "tma") else ""
        return f"{self.model.name} spectrum{gamma}, {self.spreading}"


def fine_frequencies(c: Coefficients) -> Floats:
    """Frequencies 1 % apart over the coefficients' range, which resolve lightly damped resonances."""
    return np.geomspace(c.omega[0], c.omega[-1], 1 + math.ceil(math.log(c.omega[-1] / c.omega[0]) / 0.01))


def axes(
    c: Coefficients, omega: ArrayLike | None, heading: ArrayLike | None, turned: float = 0
) -> tuple[Floats, Floats]:
    """The frequencies and headings of an RAO, for a body `turned` in the coefficients' axes."""
    frequencies = fine_frequencies(c) if omega is None else np.unique(as_axis(omega, "omega"))
    return frequencies, c.heading - turned if heading is None else as_axis(heading, "heading")


def solve(
    equations: Equations,
    omega: Floats,
    heading: Floats,
    wave_height: Any,
    sea: dict[str, Any] | None,
    turned: float = 0,
) -> tuple[Complex, str]:
    """Motions and reactions over (omega, heading, output), and in words what the drag was linearised for."""
    c, response = equations.coefficients, Response(equations, omega)
    force = excitation_at(c, omega, heading + turned)
    if sea is None:
        height = number(DEFAULT_WAVE_HEIGHT if wave_height is None else wave_height, "wave_height", 0, unit="m")
        return response.in_regular_waves(force, height / 2), f"regular waves {height:g} m high"
    if wave_height is not None:
        raise InputError("Drag is linearised for regular waves or for one sea. Give wave_height= or sea=, not both.")
    known = {"heading": 180.0, "spectrum": "jonswap", "gamma": 3.3, "spread": None}
    if not isinstance(sea, dict) or not {"hs", "tp"} <= set(sea) <= {"hs", "tp", *known}:
        raise InputError(f"sea is a dict with 'hs' and 'tp', and if wanted any of {tuple(known)}; not {sea!r}.")
    state: dict[str, Any] = known | sea
    hs, tp, mean = positive(state["hs"], "hs"), positive(state["tp"], "tp"), number(state["heading"], "heading")
    conditions = Conditions(0, state["spectrum"], state["gamma"], state["spread"], "total")
    if conditions.is_by_partition or conditions.of("")[1].degrees is None:
        raise InputError("One sea state has one gamma and one spread. Give spread in degrees, or None.")
    spectrum = Spectrum.typical_of(conditions, c.water_depth)
    gain = _stochastic_gain(equations, spectrum, hs, tp, mean + turned)
    return response.solve(force, gain)[0], f"Hs {hs:g} m, Tp {tp:g} s, heading {mean:g}, {spectrum}"


def _stochastic_gain(equations: Equations, spectrum: Spectrum, hs: float, tp: float, mean: float) -> Floats:
    omega = fine_frequencies(equations.coefficients)
    headings = mean + np.arange(0, 360, NARROW / 2 if spectrum.spreading.degrees else 360.0)
    shares = spectrum.mixing(headings)[0]
    variance = hs**2 * spectrum.over_frequency(omega, np.array([hs]), np.array([tp])).T * shares
    response, force = Response(equations, omega), excitation_at(equations.coefficients, omega, headings)

    def update(_: object, gain: Floats) -> Floats:
        return STOCHASTIC * np.sqrt(np.tensordot(variance, np.abs(response.solve(force, gain[0])[1]) ** 2))[None]

    return settle(update, update(None, np.zeros((1, response.dragged.size))), tolerance=1e-6)[0]
