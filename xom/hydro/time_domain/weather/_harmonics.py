"""Series as sums of cosines (Martini 2017, Equations 11, 13 and 21).

The cosines are harmonics of the record's length, with exact amplitudes and random phases. So every record has the
variance asked for, and a seed gives the same weather at any time step.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from ...._core import Complex, Floats

# Cuts range(count) into pieces of a size, and raises between two of them once the simulation is stopped.
Pieces: TypeAlias = Callable[[int, int], Iterator[slice]]
# Ctrl-C cannot enter compiled code, so each call of it is kept to about a tenth of a second.
SAMPLES_PER_CALL = 500_000


def harmonics(duration: float, highest: float) -> Floats:
    return 2 * np.pi / duration * np.arange(1, int(highest * duration / (2 * np.pi)) + 1, dtype=np.float64)


def random_phases(rng: np.random.Generator, *shape: int) -> Complex:
    return np.exp(2j * np.pi * rng.random(shape))


def summed(amplitudes: Complex, samples: int) -> Floats:
    """Add up harmonics, which lie along the last axis, at even times over one record."""
    from scipy.fft import irfft

    padded = np.zeros((*amplitudes.shape[:-1], samples // 2 + 1), complex)
    padded[..., 1 : 1 + amplitudes.shape[-1]] = amplitudes / 2
    return irfft(padded, samples, norm="forward")


def analysed(series: Floats, count: int) -> Complex:
    """Give the first `count` harmonics of a record, as `summed` takes them."""
    from scipy.fft import rfft

    return 2 * rfft(series, norm="forward")[..., 1 : 1 + count]
