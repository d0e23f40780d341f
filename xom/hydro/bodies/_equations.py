"""The equations of motion in the frequency domain, on plain arrays: forced responses, natural modes and stability."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._core import Complex, Floats, InputError
from ..coefficients._coefficients import Coefficients, radiation_at

# Linear damping that does the work of quadratic damping: times the amplitude of a harmonic velocity, or times the
# standard deviation of a Gaussian one.
HARMONIC, STOCHASTIC = 8 / (3 * np.pi), np.sqrt(8 / np.pi)
MOST_ITERATIONS = 100
# A mode slower than this [rad/s], a period of 17 hours, is a free drift.
_DRIFT = 1e-4
_ORDERS = np.array(list(permutations(range(6))))


@dataclass(frozen=True)
class Equations:
    """Matrices over all the modes of all the bodies. `constraints` times the motion is zero."""

    coefficients: Coefficients
    mass: Floats
    stiffness: Floats
    damping: Floats
    quadratic: Floats
    constraints: Floats

    def free_motions(self) -> Floats:
        """Columns that span the motions which the constraints allow."""
        scale = np.diag(self.mass) ** -0.5
        rows = self.constraints * scale
        rows = rows / np.linalg.norm(rows, axis=1, keepdims=True)
        return scale[:, None] * (np.linalg.svd(rows)[2][len(rows) :].T if len(rows) else np.eye(scale.size))

    def compliance(self, omega: Floats) -> Complex:
        """The motions, then the constraints' reactions, for a unit force in each mode: (omega, output, force)."""
        added_mass, damping = radiation_at(self.coefficients, omega)
        w, free = omega[:, None, None], self.free_motions()
        impedance = self.stiffness - w**2 * (self.mass + added_mass) + 1j * w * (damping + self.damping)
        try:
            motion = free @ np.linalg.solve(free.T @ impedance @ free, free.T[None])
        except np.linalg.LinAlgError:
            raise InputError("The equations of motion are singular at an undamped resonance. Add damping.") from None
        unbalanced = impedance @ motion - np.eye(len(free))
        lengths = np.linalg.norm(self.constraints, axis=1, keepdims=True)
        reaction = np.linalg.pinv((self.constraints / lengths).T) / lengths @ unbalanced
        return np.concatenate([motion, reaction], axis=1)


class Response:
    """Chosen outputs at fixed frequencies, ready to be solved for any forces and any level of drag.

    Drag acts on a few modes, so all else is solved once. With `gain` the linear damping per quadratic damping in
    those modes, their velocity v and the outputs y follow from the undamped v0 and y0 as
    ``(1 + feedback gain) v = v0`` and ``y = y0 - relief gain v``.
    """

    def __init__(self, equations: Equations, omega: Floats, outputs: Floats | None = None) -> None:
        compliance, free = equations.compliance(omega), equations.free_motions()
        is_free = np.linalg.norm(free, axis=1) * np.sqrt(np.diag(equations.mass)) > 1e-9
        self.dragged = np.flatnonzero(equations.quadratic.any(axis=0) & is_free)
        self.output = compliance if outputs is None else outputs @ compliance
        self.velocity = 1j * omega[:, None, None] * compliance[:, self.dragged]
        drag = equations.quadratic[:, self.dragged]
        self.feedback, self.relief = self.velocity @ drag, self.output @ drag

    def at(self, frequencies: Any) -> Response:
        """The same at some of the frequencies, chosen by any index."""
        part = copy.copy(self)
        for name in ("output", "velocity", "feedback", "relief"):
            setattr(part, name, getattr(self, name)[frequencies])
        return part

    def solve(self, force: Complex, gain: Floats) -> tuple[Complex, Complex]:
        """Outputs and dragged velocities over (omega, heading, ...), for one gain or one for each wave."""
        undamped = force @ self.velocity.swapaxes(1, 2)
        if gain.ndim == 1:
            velocity = undamped @ np.linalg.inv(np.eye(gain.size) + self.feedback * gain).swapaxes(1, 2)
        else:
            velocity = _damped(self.feedback[:, None], gain, undamped)
        return force @ self.output.swapaxes(1, 2) - (gain * velocity) @ self.relief.swapaxes(1, 2), velocity

    def in_regular_waves(self, force: Complex, amplitude: float) -> Complex:
        """Outputs per metre over (omega, heading, output), each wave with the drag of its own motion."""
        undamped = force @ self.velocity.swapaxes(1, 2)
        flat = undamped.reshape(force.shape[0] * force.shape[1], -1)

        def update(cases: NDArray[np.intp], gain: Floats) -> Floats:
            return HARMONIC * amplitude * np.abs(_damped(self.feedback[cases // force.shape[1]], gain, flat[cases]))

        gain = settle(update, HARMONIC * amplitude * np.abs(flat), tolerance=1e-6)
        return self.solve(force, gain.reshape(undamped.shape))[0]


def settle(
    update: Callable[[NDArray[np.intp], Floats], Floats], start: Floats, *, tolerance: float, negligible: float = 1e-6
) -> Floats:
    """Find the gains, over (case, mode), that ``update(cases, gains)`` returns unchanged. Settled cases drop out."""
    gain, cases = start.copy(), np.arange(len(start))
    before: tuple[Floats, Floats] | None = None
    for _ in range(MOST_ITERATIONS):
        wanted = update(cases, gain[cases])
        if not np.isfinite(wanted).all():
            break
        # A mode that symmetry keeps still is rounding noise, which never settles.
        floor = negligible * wanted.max(axis=1, keepdims=True, initial=0) + 1e-300
        now = np.log(gain[cases] + floor)
        miss = np.log(wanted + floor) - now
        # More damping gives less motion, by a power between 0 and 1. The secant of the last step estimates it.
        power = np.full(miss.shape, 0.2)
        if before is not None:
            moved = now - before[0]
            np.divide(before[1] - miss - moved, moved, power, where=np.abs(moved) > 1e-9)
        is_open = np.abs(miss).max(axis=1, initial=0) > tolerance
        cases, before = cases[is_open], (now[is_open], miss[is_open])
        if not cases.size:
            return gain
        gain[cases] = np.maximum(np.exp(now + miss / (1 + power.clip(0, 1))) - floor, 0)[is_open]
    raise InputError(
        f"The linearisation of quadratic damping did not converge in {MOST_ITERATIONS} iterations, for {cases.size} "
        "wave(s). Check quadratic_damping for wrong signs or units, or give linear_damping in its place."
    )


def _damped(feedback: Complex, gain: Floats, undamped: Complex) -> Complex:
    return np.linalg.solve(np.eye(gain.shape[-1]) + feedback * gain[..., None, :], undamped[..., None])[..., 0]


def require_stable(equations: Equations, names: Sequence[str], what: str, fix: str) -> None:
    """Refuse a stiffness under which some motion would grow."""
    free = equations.free_motions()
    if not free.size:
        return
    mass, stiffness = free.T @ equations.mass @ free, free.T @ equations.stiffness @ free
    squares, shapes = np.linalg.eig(np.linalg.solve(mass, stiffness))
    if squares.real.min() < -(_DRIFT**2) - 1e-6 * squares.real.max():
        shape = free @ shapes[:, [squares.real.argmin()]]
        name = names[int(_energy_shares(shape, equations.mass).argmax())]
        raise InputError(f"{what} is unstable in {name}: its stiffness there is negative. {fix}")


def natural_frequencies(equations: Equations) -> Floats:
    """The undamped coupled mode [rad/s] in which each motion leads, with the added mass at its own frequency."""
    c = equations.coefficients
    found = _frequencies(equations, c.added_mass)
    result = np.empty(found.shape[1])
    for mode, frequencies in enumerate(found.T):
        # Near a resonance of the water itself there may be several roots; the lowest is the body's.
        passed = np.flatnonzero(frequencies <= c.omega)
        if not passed.size or passed[0] == 0:
            result[mode] = frequencies[0 if passed.size else -1]
            continue
        omega = np.linspace(c.omega[passed[0] - 1], c.omega[passed[0]], 9)
        misses = omega - _frequencies(equations, radiation_at(c, omega)[0])[:, mode]
        result[mode] = np.interp(0, np.maximum.accumulate(misses), omega)
    return np.where(result < _DRIFT, 0, result)


def _frequencies(equations: Equations, added_mass: Floats) -> Floats:
    """For each added mass, the frequencies of the modes, matched to the motions that hold most of their energy."""
    mass = equations.mass + added_mass
    squares, shapes = np.linalg.eig(np.linalg.solve(mass, equations.stiffness))
    fits = _energy_shares(shapes, mass)[:, np.arange(6), _ORDERS].sum(axis=-1)
    return np.sqrt(np.maximum(np.take_along_axis(squares.real, _ORDERS[fits.argmax(axis=1)], axis=1), 0))


def _energy_shares(shapes: np.ndarray, mass: Floats) -> Floats:
    energy = np.abs((shapes.conj() * (mass @ shapes)).real)
    return energy / energy.sum(axis=-2, keepdims=True)
