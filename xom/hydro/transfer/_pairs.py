"""How a vessel and a platform move in waves: solved together, or each on its own from a body or an RAO."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, cast

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..._core import Complex, Floats, Quantity
from ...seakeeping.internal import (
    RigidMotion,
    as_axis,
    coarse_peaks,
    in_own_axes,
    require_known,
    require_motions,
    shallowest,
    shared_frequencies,
    shared_headings,
    travel,
)
from ..bodies import _rao
from ..bodies._body import Body
from ..bodies._equations import Equations, Response
from ..coefficients._coefficients import excitation_along, excitation_at
from ..coefficients._panels import Place
from ._system import System

# Waves shorter than this [rad/s] hold under 1 % of the energy even at a peak period of 2 s.
_SHORTEST = 12.0
# Over the last tenth of an RAO's frequencies, the link's point has all but stopped if it moves less than this [m/m],
# and is past its resonances if it moves less than this share of its most.
_STILL, _FALLEN = 0.1, 1 / 3


@dataclass(frozen=True)
class Tail:
    """Squared responses over (response, omega, heading) above the frequencies at which both bodies are known.

    Above `known_to` they are in doubt.
    """

    omega: Floats
    power: Floats
    known_to: float = np.inf
    notes: tuple[str, ...] = ()


class Ending(NamedTuple):
    """Whether a body's last motions may stand for those in shorter waves, and whether that needs no warning."""

    is_held: bool
    is_harmless: bool


class Pair(Protocol):
    """Headings are from the vessel's bow. `outputs` are rows over the twelve motions, then a joint's reactions."""

    water_depth: float

    def frequencies(self) -> Floats: ...
    def headings(self) -> Floats: ...
    def response(self, omega: Floats, outputs: Floats) -> Response: ...
    def force(self, omega: Floats, heading: Floats) -> Complex: ...
    def force_along(self, omega: Floats, heading: Floats) -> Complex: ...
    def tail(self, omega: Floats, heading: Floats, outputs: Floats, power: Floats) -> Tail: ...
    def notes(self, responses: xr.DataArray) -> list[str]: ...
    def rao(self, outputs: Floats, omega: Any, heading: Any, wave_height: Any, sea: Any) -> xr.DataArray: ...


def _held(omega: Floats, power: Floats) -> Floats:
    """The mean of the last tenth of squared responses over (..., omega, heading). Further on it errs high."""
    return power[..., omega > 0.9 * omega[-1], :].mean(axis=-2, keepdims=True)


def _past_resonances(body: Body, end: float) -> bool:
    """Whether waves shorter than those of frequency `end` can only move a body less."""
    return bool(1.2 * body._natural_frequencies.max() < end)


def _bare(values: Complex, omega: Any, heading: Any, attrs: dict[str, Any]) -> xr.DataArray:
    return xr.DataArray(values, {"omega": omega, "heading": heading}, ("response", "omega", "heading"), attrs=attrs)


class Coupled:
    """Two bodies as one `System`."""

    def __init__(self, system: System) -> None:
        self.system, self._equations, self._coefficients = system, system._equations, system._equations.coefficients
        self.water_depth = self._coefficients.water_depth

    def frequencies(self) -> Floats:
        return _rao.fine_frequencies(self._coefficients)

    def headings(self) -> Floats:
        return np.arange(0.0, 360, 5)

    def response(self, omega: Floats, outputs: Floats) -> Response:
        joint, rows = len(self.system.constraints), np.zeros((len(outputs), 12 + len(self._equations.constraints)))
        rows[:, : 12 + joint] = outputs[:, : 12 + joint]
        return Response(self._equations, omega, rows)

    def force(self, omega: Floats, heading: Floats) -> Complex:
        return excitation_at(self._coefficients, omega, heading + self.system._turned)

    def force_along(self, omega: Floats, heading: Floats) -> Complex:
        return excitation_along(self._coefficients, omega, heading + self.system._turned)

    def tail(self, omega: Floats, heading: Floats, outputs: Floats, power: Floats) -> Tail:
        if omega[-1] >= _SHORTEST or not _past_resonances(self.system.vessel, omega[-1]):
            return Tail(omega[:0], power[:, :0])
        more = np.geomspace(omega[-1], _SHORTEST, 16)[1:]
        note = f"responses above {omega[-1]:.3g} rad/s are held at their level there"
        return Tail(more, np.repeat(_held(omega, power), more.size, axis=1), notes=(note,))

    def notes(self, responses: xr.DataArray) -> list[str]:
        return coarse_peaks(responses)

    def rao(self, outputs: Floats, omega: Any, heading: Any, wave_height: Any, sea: Any) -> xr.DataArray:
        whole = self.system.rao(omega, heading, wave_height=wave_height, sea=sea)
        values = np.tensordot(outputs[:, : len(whole)], whole.values, 1)
        return _bare(values, whole["omega"], whole["heading"], whole.attrs)


class _Given(RigidMotion):
    """A body whose motions are given. They stand in for its forces, with a compliance of one."""

    quadratic = np.zeros((6, 6))

    def compliance(self, omega: Floats) -> Complex:
        return np.broadcast_to(np.eye(6, dtype=complex), (omega.size, 6, 6))

    def motions(self, omega: Floats, heading: Floats, wave_height: Any, sea: Any, turned: float) -> tuple[Complex, str]:
        return self.at(omega, heading + turned), ""

    def ending(self, to_point: Floats) -> Ending:
        moves = self.largest(to_point[:3])
        last = moves[self.omega > 0.9 * self.omega[-1]].max()
        return Ending(last <= max(_STILL, _FALLEN * moves.max()), last <= _STILL)


class _Solved:
    """A body whose motions follow from its own coefficients."""

    def __init__(self, body: Body, role: str) -> None:
        self._body, self._equations, c = body, body._equations(), body.coefficients
        self.role, self.omega, self.heading, self.water_depth = role, c.omega, c.heading, c.water_depth
        self.quadratic, self.compliance = self._equations.quadratic, self._equations.compliance

    def at(self, omega: Floats, heading: Floats) -> Complex:
        return excitation_at(self._body.coefficients, omega, heading)

    def along(self, omega: Floats, heading: Floats) -> Complex:
        return excitation_along(self._body.coefficients, omega, heading)

    def motions(self, omega: Floats, heading: Floats, wave_height: Any, sea: Any, turned: float) -> tuple[Complex, str]:
        values, waves = _rao.solve(self._equations, omega, heading, wave_height, sea, turned)
        return values, waves if self.quadratic.any() else ""

    def ending(self, to_point: Floats) -> Ending:
        return Ending(*[_past_resonances(self._body, self.omega[-1])] * 2)


class _Uncoupled:
    """As much of `Equations` as a `Response` reads, for bodies that do not act on each other."""

    def __init__(self, bodies: list[_Given | _Solved]) -> None:
        self._bodies, self.mass = bodies, np.eye(6 * len(bodies))
        self.quadratic = _on_diagonal([body.quadratic for body in bodies])

    def free_motions(self) -> Floats:
        return self.mass

    def compliance(self, omega: Floats) -> Complex:
        return _on_diagonal([body.compliance(omega) for body in self._bodies])


def _on_diagonal(blocks: list[Any]) -> Any:
    return np.block([[block * (row == column) for column in range(len(blocks))] for row, block in enumerate(blocks)])


class Apart:
    """A vessel and a platform that neither touch nor shelter each other, of which at least one is given by its RAO.

    `to_point` turns their twelve motions into those at the link. A platform of None stands still.
    """

    def __init__(
        self, vessel: Body | xr.DataArray, platform: Body | xr.DataArray | None, place: Place, to_point: Floats
    ) -> None:
        given = {"the vessel": vessel, "the platform": platform}
        self._bodies: list[_Given | _Solved] = [
            _Solved(body, role) if isinstance(body, Body) else _Given(body, role)
            for role, body in given.items()
            if body is not None
        ]
        self._place, self._to_point, self.water_depth = place, to_point, shallowest(self._bodies)
        # Each body with where it lies in the vessel's axes, and what is added to a heading to give its own.
        offsets: list[ArrayLike] = [(0, 0), in_own_axes(place, (0, 0, 0))]
        self._placed = list(zip(self._bodies, offsets, (0, place[2]), strict=False))
        self.frequencies()
        self.headings()

    def require(self, row: Floats, what: str) -> None:
        """Refuse a response that needs a motion which an RAO lacks."""
        for body, own in zip(self._bodies, row[:12].reshape(2, 6), strict=False):
            if isinstance(body, _Given):
                require_motions(body, own, what)

    def can_give(self, row: Floats) -> bool:
        own = zip(self._bodies, row[:12].reshape(2, 6), strict=False)
        return not any(isinstance(body, _Given) and body.lacks(part) for body, part in own)

    def frequencies(self) -> Floats:
        return shared_frequencies(self._bodies, self._place)

    def headings(self) -> Floats:
        return shared_headings(self._bodies, self._place)

    def response(self, omega: Floats, outputs: Floats) -> Response:
        require_known(self._bodies, self._place, omega, np.zeros(0))
        return Response(cast("Equations", _Uncoupled(self._bodies)), omega, outputs[:, : 6 * len(self._bodies)])

    def force(self, omega: Floats, heading: Floats) -> Complex:
        parts = [
            body.at(omega, heading + turn) * travel(offset, omega[:, None], heading, self.water_depth)[..., None]
            for body, offset, turn in self._placed
        ]
        return np.concatenate(parts, axis=-1)

    def force_along(self, omega: Floats, heading: Floats) -> Complex:
        require_known(self._bodies, self._place, omega, heading)
        parts = [
            body.along(omega, heading + turn) * travel(offset, omega, heading, self.water_depth)[:, None]
            for body, offset, turn in self._placed
        ]
        return np.concatenate(parts, axis=-1)

    def tail(self, omega: Floats, heading: Floats, outputs: Floats, power: Floats) -> Tail:
        """Add up the bodies' own parts at the worst phase. To cut both off where one ends would be unsafe."""
        spans = [slice(6 * at, 6 * at + 6) for at in range(len(self._bodies))]
        endings = [body.ending(self._to_point[at, at]) for body, at in zip(self._bodies, spans, strict=True)]
        is_held = [ending.is_held for ending in endings]
        ends = (body.omega[-1] for body, ending in zip(self._bodies, endings, strict=True) if not ending.is_harmless)
        known_to = min(ends, default=np.inf)
        own = np.concatenate([shared_frequencies([body], self._place) for body in self._bodies])
        more = np.unique(own[own > 1.001 * omega[-1]])
        if all(is_held) and own.max() < _SHORTEST:
            more = np.append(more, np.geomspace(own.max(), _SHORTEST, 16)[1:])
        tail = np.zeros((len(outputs), more.size, heading.size))
        for (body, _, turn), span, holds in zip(self._placed, spans, is_held, strict=True):
            is_known = more <= body.omega[-1]
            last = (body.omega[-1] * np.exp(np.arange(-10, 1) / 100)).clip(body.omega[0])
            wanted = np.append(more[is_known], last)
            motions = body.at(wanted, heading + turn) @ body.compliance(wanted).swapaxes(1, 2)
            squares = np.abs(motions @ outputs[:, span].T).transpose(2, 0, 1) ** 2
            tail[:, is_known] += np.sqrt(squares[:, : -last.size])
            tail[:, ~is_known] += holds * np.sqrt(_held(last, squares[:, -last.size :]))
        held = [
            f"the motion of {body.role} above {body.omega[-1]:.3g} rad/s is held at its level there"
            for body, holds in zip(self._bodies, is_held, strict=True)
            if holds and more.size and body.omega[-1] < more[-1]
        ]
        return Tail(more, tail**2, known_to, tuple(held))

    def notes(self, responses: xr.DataArray) -> list[str]:
        given = [body for body in self._bodies if isinstance(body, _Given)]
        notes = [f"for {body.role}, {note}" for body in given for note in coarse_peaks(body.rao)]
        drags = {body.role: body.rao.attrs.get("drag_linearised_for") for body in given}
        notes += [f"the RAO of {role} has the drag of {waves}" for role, waves in drags.items() if waves]
        if len(self._bodies) > 1:
            notes.append("each body meets the undisturbed wave, with no shelter from the other")
        if len({body.water_depth for body in self._bodies}) > 1:
            notes.append(f"waves travel between the bodies in the shallower of their depths, {self.water_depth:g} m")
        return notes

    def rao(self, outputs: Floats, omega: Any, heading: Any, wave_height: Quantity | None, sea: Any) -> xr.DataArray:
        omega = self.frequencies() if omega is None else np.unique(as_axis(omega, "omega"))
        heading = self.headings() if heading is None else as_axis(heading, "heading")
        require_known(self._bodies, self._place, omega, heading)
        parts, attrs = [], {"origin": (0.0, 0.0, 0.0), "water_depth": self.water_depth}
        for body, offset, turn in self._placed:
            motions, waves = body.motions(omega, heading, wave_height, sea, turn)
            parts.append(motions * travel(offset, omega[:, None], heading, self.water_depth)[..., None])
            attrs |= {"drag_linearised_for": waves} if waves else {}
        values = np.concatenate(parts, axis=-1) @ outputs[:, : 6 * len(parts)].T
        return _bare(values.transpose(2, 0, 1), omega, heading, attrs)
