"""A farm's power and the wind at each turbine, on plain arrays."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..._core import Floats
from ...criteria.internal import TOLERANCE
from ...turbine import Turbine

if TYPE_CHECKING:
    from ._wake_kernels import Wakes

DIRECTIONS = 3600
_STEPS_AT_ONCE = 2**14  # where each turbine's wind is kept


def direction_bins(degrees: NDArray[Any]) -> NDArray[np.int16]:
    """Round directions to the tabulated ones. A missing direction becomes north."""
    degrees = np.asarray(degrees, float)
    turns = np.where(np.isfinite(degrees), degrees, 0) * (DIRECTIONS / 360)
    return np.asarray(np.rint(turns).astype(np.int64) % DIRECTIONS, np.int16)


@dataclass(frozen=True, eq=False)
class WakeModel:
    """Turbines of one type at `places`, each east + i north [m]. Without a `decay` they cast no wakes."""

    turbine: Turbine
    places: tuple[complex, ...] = (0,)
    decay: float | None = None

    def table(self) -> Wakes:
        """Tabulate the wakes. Each process does so for itself, which is quicker than shipping the table."""
        from ._wake_kernels import INDEX_RESOLUTION, Wakes

        turbine = self.turbine
        speed, power = turbine.wind_speed, turbine.power
        thrust = turbine.thrust_coefficient if self.decay else np.zeros_like(speed)
        marks = np.arange((turbine.cut_out + 1) * INDEX_RESOLUTION) / INDEX_RESOLUTION
        cut_in = turbine.cut_in * (1 - TOLERANCE)
        knots = np.append(cut_in, speed[speed > cut_in])
        running = _with_slopes(knots, np.interp(knots, speed, power), np.interp(knots, speed, thrust))
        return Wakes(
            *_shadows(self.places, turbine.rotor_diameter / 2, self.decay),
            _with_slopes(speed, power, thrust),
            np.maximum(np.searchsorted(speed, marks, "right") - 1, 0).astype(np.int32),
            np.vstack([np.zeros(5), running], dtype=np.float32),
            cut_in,
            turbine.cut_out * (1 + TOLERANCE),
        )

    def binned_power(self, speeds: NDArray[Any], bins: NDArray[np.int16]) -> Floats:
        """Give the power [kW] of the whole farm along a series of free winds and `direction_bins`."""
        return self._series(speeds, bins, True, 1)[:, 0] if self.decay else self.power(1, 0.0, speeds)

    def power(self, factor: float, tilt: Any, wind: NDArray[Any], direction: Any = 0.0) -> Floats:
        """Give the power [kW] of the whole farm in `factor` times `wind`. A tilt [degree] leaves wakes as they are."""
        if not self.decay:
            return len(self.places) * self.turbine._power(wind * np.float64(factor), tilt)
        arrays = np.broadcast_arrays(wind * np.float64(factor), direction, tilt)
        speeds, degrees, tilts = (array.ravel() for array in arrays)
        if not np.any(tilt):
            return self.binned_power(speeds, direction_bins(degrees)).reshape(arrays[0].shape)
        pieces = [powers.sum(axis=1) for powers in self.turbine_powers(speeds, degrees, tilts)]
        return np.concatenate(pieces).reshape(arrays[0].shape)

    def turbine_powers(self, speeds: NDArray[Any], degrees: NDArray[Any], tilts: NDArray[Any]) -> Iterator[Floats]:
        """Yield each turbine's power [kW] along a series, as (steps, turbines), a piece of the series at a time."""
        for first in range(0, speeds.size, _STEPS_AT_ONCE):
            piece = slice(first, first + _STEPS_AT_ONCE)
            yield self.turbine._power(self.speeds(speeds[piece], degrees[piece]), tilts[piece, None])

    def speeds(self, speed: NDArray[Any], direction: NDArray[Any], running: Any = True) -> Floats:
        """Give the wind at each turbine along a new last axis; NaN where the free wind is unknown."""
        speed, direction = np.broadcast_arrays(speed, direction)
        local = self._series(speed.ravel(), direction_bins(direction).ravel(), running, 1 + len(self.places))[:, 1:]
        return np.where(np.isnan(direction)[..., None], np.nan, local.reshape(*speed.shape, len(self.places)))

    def _series(self, speeds: NDArray[Any], bins: NDArray[np.int16], running: Any, width: int) -> Floats:
        from ._wake_kernels import farm_series

        found, scratch = np.empty((speeds.size, width)), np.zeros((3, len(self.places)))
        # Copies give the kernel one kind of array, so that it is compiled once.
        farm_series(
            self.table(), np.array(speeds, float), bins.copy(), np.full(len(self.places), running), scratch, found
        )
        return found


def _with_slopes(speed: Floats, power: Floats, thrust: Floats) -> Floats:
    power_slope, thrust_slope = (np.append(np.diff(curve) / np.diff(speed), 0) for curve in (power, thrust))
    return np.column_stack([speed, power, power_slope, thrust, thrust_slope])


@lru_cache(maxsize=4)
def _shadows(places: tuple[complex, ...], radius: float, decay: float | None) -> tuple[Any, Any, Any, Any]:
    from ._wake_kernels import list_shadows

    # In rotor radii, and turned so that the wind blows along the real axis.
    turned = 1j * np.exp(2j * np.pi * np.arange(DIRECTIONS) / DIRECTIONS)[:, None] * (np.array(places) / radius)
    order = np.argsort(turned.real, axis=1, kind="stable").astype(np.int16)
    turned = np.take_along_axis(turned, order, axis=1)
    first = np.zeros((DIRECTIONS, len(places) + 1), np.int32)
    sources, weights = np.empty(0, np.int16), np.empty(0, np.float32)
    if decay is not None:
        geometry = (turned.real.copy(), turned.imag.copy(), order, decay, first)
        count = list_shadows(*geometry, sources, weights)
        sources, weights = np.empty(count, np.int16), np.empty(count, np.float32)
        list_shadows(*geometry, sources, weights)
    return order, first, sources, weights
