"""The second-order force of waves at their difference frequencies.

The double sum over pairs of components is a quadratic form in a few complex signals, each a single sum, so its cost
grows as the record's length and not as its square.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ...._core import Complex, Floats
from ...coefficients._drift import Drift
from . import _harmonics
from ._harmonics import Pieces
from ._waves import Train

# Shorter waves than the data reach exert the last known drift, up to this frequency [rad/s].
_HELD_TO = 2.5


def drift_force(drift: Drift, omega: Floats, trains: Sequence[Train], pieces: Pieces) -> tuple[Floats, Complex]:
    """Give the six mean forces, and their amplitudes at the harmonics `omega`, which are also those of the trains."""
    from scipy.fft import next_fast_len

    count = int(np.searchsorted(omega, max(drift.omega[-1], _HELD_TO), side="right"))
    trains = [Train(train.amplitudes[:count], train.headings[:count]) for train in trains]
    samples, amplitudes = next_fast_len(2 * count + 2, real=True), np.zeros((6, omega.size), complex)
    force = (_by_qtf if drift.force.ndim == 4 else _by_newman)(drift, omega[:count], trains, samples, pieces)
    amplitudes[:, :count] = _harmonics.analysed(force, count)
    return force.mean(axis=1), amplitudes


def mean_drift(drift: Drift, omega: Floats, headings: Floats) -> Floats:
    """Give the six forces of each component on its own, for unit amplitude."""
    tables = drift.force if drift.force.ndim == 3 else np.einsum("hwwm->hwm", drift.force).real
    total = np.zeros((6, omega.size))
    for at, weight, angle in _neighbours(drift, headings):
        force = weight * np.array([np.interp(omega, drift.omega, mode, left=0) for mode in tables[at].T])
        total += _turned(force, force * np.cos(angle), force * np.sin(angle))
    return total


def _by_newman(drift: Drift, omega: Floats, trains: Sequence[Train], samples: int, pieces: Pieces) -> Floats:
    """A pair of components exerts the mean of their two mean drifts."""
    weighted = np.sum([mean_drift(drift, omega, train.headings) * train.amplitudes for train in trains], axis=0)
    plain = np.sum([train.amplitudes for train in trains], axis=0)
    signals = _signals(np.vstack([plain, weighted]), samples, pieces)
    return (signals[1:] * signals[0].conj()).real


def _by_qtf(drift: Drift, omega: Floats, trains: Sequence[Train], samples: int, pieces: Pieces) -> Floats:
    """Bilinear interpolation shares each component between two of the QTF's frequencies, which have a signal each."""
    shares = np.array([np.interp(omega, drift.omega, node, left=0) for node in np.eye(drift.omega.size)])
    whole = _signals(shares * np.sum([train.amplitudes for train in trains], axis=0), samples, pieces)
    total = np.zeros((6, samples))
    for train in trains:
        for at, weight, angle in _neighbours(drift, train.headings):
            factors = weight * np.array([np.ones(angle.size), np.cos(angle), np.sin(angle)])
            is_plain = len(trains) == 1 and not np.ptp(train.headings)
            own = [whole] if is_plain else [_signals(shares * train.amplitudes * f, samples, pieces) for f in factors]
            sizes = np.abs(drift.force[at]).max(axis=(0, 1)).reshape(2, 3)
            forces = np.zeros((3, 6, samples))
            # Modes that symmetry keeps still are rounding noise.
            for mode in np.flatnonzero(sizes > 1e-4 * sizes.max(axis=1, keepdims=True)):
                qtf = np.ascontiguousarray(drift.force[at, :, :, mode])
                for times in pieces(samples, _harmonics.SAMPLES_PER_CALL // len(qtf)):
                    paired = qtf @ whole[:, times].conj()
                    forces[:, mode, times] = [np.einsum("at,at->t", each[:, times], paired).real for each in own]
            total += _turned(*(forces * factors[:, :1, None] if is_plain else forces))
    return total


def _signals(amplitudes: Complex, samples: int, pieces: Pieces) -> Complex:
    """Sum each row's components at even times, but for a phase that all share."""
    from scipy.fft import ifft

    signals = np.empty((len(amplitudes), samples), complex)
    for rows in pieces(len(amplitudes), _harmonics.SAMPLES_PER_CALL // samples):
        signals[rows] = ifft(amplitudes[rows], samples, norm="forward")
    return signals


def _neighbours(drift: Drift, headings: Floats) -> Iterator[tuple[int, Floats, Floats]]:
    """Yield each heading of the data that is used, its weight for each component, and the angle [rad] from it."""
    for at, node in enumerate(np.eye(drift.heading.size)):
        if (weight := np.interp(headings, drift.heading, node, period=360)).any():
            yield at, weight, np.radians(headings - drift.heading[at])


def _turned(plain: Floats, cosine: Floats, sine: Floats) -> Floats:
    """Turn six forces about the z axis, from themselves and their products with the angle's cosine and sine."""
    turned = plain.copy()
    turned[[0, 3]], turned[[1, 4]] = cosine[[0, 3]] - sine[[1, 4]], cosine[[1, 4]] + sine[[0, 3]]
    return turned
