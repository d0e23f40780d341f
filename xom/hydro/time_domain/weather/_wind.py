"""The wind over a rotor's disc: a power-law profile, and Kaimal turbulence with the coherence of IEC 61400-1.

The wind is split into harmonics round the disc, each averaged along the radius. The first is the mean over the disc,
and the others are what the turning blades sample. In homogeneous turbulence they are independent of each other.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ...._core import Complex, Floats, choice, number
from ._harmonics import analysed, random_phases

HIGHEST_GUST = np.pi  # rad/s
ORDERS = 8  # harmonics round the disc, enough for loads at three and six times a turn
# A gust adds to a blade's thrust in proportion to its chord times the radius, which grows about as the radius's root.
_WEIGHTING = 0.5
# So the added thrust acts at this share of the radius, and a wind of r cos(angle) has this first harmonic.
ARM, LEVER = (_WEIGHTING + 1) / (_WEIGHTING + 2), (_WEIGHTING + 2) / (_WEIGHTING + 3) / 2
_LENGTH = 8.1 * 42  # m: of the spectrum and of the coherence, for hubs above 60 m
_CLASSES = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}
_DECAYS = np.geomspace(0.02, 300, 33)  # of the coherence, over one radius
_TELLING = (2 * np.pi / 600, 2 * np.pi / 60)  # rad/s: where a given wind shows its turbulence


class Disc(NamedTuple):
    """A rotor's disc in a sheared wind, with the wind's `mean`, `harmonics` and `variance` for 1 m/s at the hub."""

    radius: float
    mean: float
    harmonics: Floats
    variance: float

    @staticmethod
    @lru_cache(maxsize=32)
    def of(radius: float, hub_height: float, shear: float) -> "Disc":
        radii, weights, orders = _rings(12)
        angles = np.arange(32) * np.pi / 16
        wind = np.maximum(1 + radius / hub_height * np.outer(radii, np.cos(angles)), 0.01) ** shear
        harmonics = np.einsum("nr,ra,na->n", weights, wind, np.cos(np.outer(orders, angles))) / angles.size
        return Disc(
            radius, float(harmonics[0]), harmonics[2:], float(weights[0] @ ((wind - harmonics[0]) ** 2).mean(axis=1))
        )

    def shares(self, omega: Floats, wind: float) -> Floats:
        """Give the parts of the turbulence at one point, over (the disc's mean and then each order, omega)."""
        decay = np.log(12 * self.radius * np.hypot(omega / (2 * np.pi * wind), 0.12 / _LENGTH))
        return np.exp([np.interp(decay, np.log(_DECAYS), row) for row in _log_shares()])

    def felt(self, omega: Floats, wind: float) -> Floats:
        """Give the gusts that the blades feel over those of the disc's mean, which counts the tips for more."""
        mean, weighted = self.shares(omega, wind)[:2]
        return np.sqrt(weighted / mean)


class Gusts(NamedTuple):
    """Turbulence as amplitudes over frequency: at the hub, of the disc's mean, and two rows for each further order."""

    hub: Complex
    mean: Complex
    harmonics: Complex
    variance: float  # within the disc, about its mean


def turbulence(mean: float, intensity: float | str | None) -> float:
    """Give the standard deviation [m/s] for an intensity, or for a class of IEC 61400-1's normal turbulence."""
    if intensity is not None and not isinstance(intensity, str):
        return mean * number(intensity, "turbulence_intensity", 0, below=1)
    reference = _CLASSES[choice("C" if intensity is None else intensity.upper(), "turbulence_intensity", _CLASSES)]
    return reference * (0.75 * mean + 5.6) if mean else 0.0


def draw_gusts(omega: Floats, mean: float, std: float, disc: Disc, rng: np.random.Generator) -> Gusts:
    """Draw Kaimal turbulence at the harmonics `omega` of a record, with the standard deviation `std` at the hub."""
    if not (mean and std):
        return Gusts(0j * omega, 0j * omega, np.zeros((2 * ORDERS - 2, omega.size), complex), 0.0)
    variances, phases = _kaimal(omega, mean), random_phases(rng, 2 * ORDERS - 1, omega.size)
    hub = std * np.sqrt(2 * variances / variances.sum()) * phases[0]
    # Gusts too quick for the record count towards `std`, but are far too small to cover the disc.
    variances *= std**2 / (variances.sum() + _kaimal_above(omega[-1], mean))
    shares = disc.shares(omega, mean)
    amplitudes = np.sqrt(2 * variances * np.vstack([shares[0], np.repeat(shares[2:] / 2, 2, axis=0)])) * phases
    return Gusts(hub, amplitudes[0], amplitudes[1:], float(std**2 - variances @ shares[0]))


def intensity_of(series: Floats, step: float, disc: Disc) -> float | None:
    """Find the turbulence intensity at which the mean wind over the disc would have this series' slow gusts.

    An hour tells that only within about 15 %, so the answer is None unless it is clearly not the default.
    """
    omega = 2 * np.pi / (step * series.size) * np.arange(1, series.size // 2 + 1, dtype=np.float64)
    band, mean = (omega >= _TELLING[0]) & (omega <= max(_TELLING[1], 3 * omega[0])), float(series.mean()) / disc.mean
    if mean <= 0 or not np.ptp(series):
        return 0.0
    # A window keeps the jump between the record's ends out of the band.
    window = np.hanning(series.size)
    found = np.abs(analysed(window * (series - series.mean()), omega.size)) ** 2 / (2 * np.mean(window**2))
    expected = _kaimal(omega, mean) * disc.shares(omega, mean)[0] / _kaimal_above(omega[0] / 2, mean)
    std = float(np.sqrt(np.mean(found[band] / expected[band])))
    return None if 0.7 < std / turbulence(mean, None) < 1.4 else min(std / mean, 0.9)


def _kaimal(omega: Floats, mean: float) -> Floats:
    """Give the share of the variance that each harmonic stands for."""
    time = _LENGTH / mean / (2 * np.pi)
    return 4 * time * omega[0] * (1 + 6 * time * omega) ** (-5 / 3)


def _kaimal_above(omega: float, mean: float) -> float:
    return float((1 + 6 * _LENGTH / mean * omega / (2 * np.pi)) ** (-2 / 3))


def _rings(count: int) -> tuple[Floats, Floats, Floats]:
    """Give radii, their weights and the orders: the mean by area, then each order as the thrust or its moment."""
    radii, orders = (np.arange(count) + 0.5) / count, np.arange(ORDERS)
    weights = radii ** np.append(1, _WEIGHTING + (orders % 3 > 0))[:, None]
    return radii, weights / weights.sum(axis=1, keepdims=True), np.append(0, orders)


@cache
def _log_shares() -> Floats:
    """Integrate the coherence between all pairs of points, for each weighting and each of `_DECAYS`."""
    (radii, weights, orders), angles = _rings(24), (np.arange(96) + 0.5) * np.pi / 96
    distance = np.abs(radii[:, None, None] - radii[:, None] * np.exp(1j * angles))
    waves = np.cos(np.outer(angles, orders)) / angles.size
    shares = [np.einsum("na,nb,abn->n", weights, weights, np.exp(-decay * distance) @ waves) for decay in _DECAYS]
    return np.log(np.transpose(shares))
