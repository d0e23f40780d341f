from functools import cache

import numpy as np
import pytest
import xarray as xr

import xom

RANGES = {
    "wind_speed": (0, 32),
    "hs": (0.1, 9),
    "wave_dir": (0, 360),
    "tp": (3, 17),
    "wind_dir": (0, 360),
    "current_speed": (0, 1.2),
    "water_level": (-2, 2),
}


@pytest.fixture(scope="session")
def awkward():
    """Make a seeded surrogate of made-up responses, with kinks, noise, crossing quantiles and a jump at cut-out."""

    @cache
    def make(seed):
        rng = np.random.default_rng(seed)
        names = [*RANGES][: 1 + seed % len(RANGES)]
        count = 15 if len(names) == 1 else int(rng.integers(30, 120))
        units = rng.random((count, len(names)))
        cases = xr.Dataset(
            {name: ("case", np.interp(units[:, n], (0, 1), RANGES[name])) for n, name in enumerate(names)}
        )
        smooth = np.where(["_dir" in name for name in names], np.cos(2 * np.pi * units), units)
        mean = np.sin(smooth @ rng.normal(0, 1.5, len(names))) + 3 * np.minimum(units[:, 0], 0.4) * (units[:, 0] < 0.8)
        spread = np.outer(0.05 + units[:, -1] ** 2, [-1.6, -0.2, 0.2, 1.6])
        noise = rng.choice([0, 0.02, 0.2])
        values = mean[:, None] + spread + noise * rng.normal(size=spread.shape)
        lowest = {"valid_min": 0.3} if seed % 4 == 1 else {}
        responses = xr.Dataset(
            {"pitch": (("case", "quantile"), values, lowest), "tilt_mean": ("case", 4 * mean)},
            {"quantile": [0.05, 0.4, 0.6, 0.95]},
        )
        if seed % 5 == 2:
            cases["depth"], cases["current_dir"] = (("case", np.full(count, value)) for value in (80.0, 350.0))
        smoothing, cut_out = "auto" if rng.random() > 0.3 else 0, 25.6 if seed % 3 else None
        return xom.Surrogate.fit(
            cases, responses, smoothing=smoothing, parked_above=cut_out, scales=[None, {}][seed % 2]
        )

    return make


@pytest.fixture(scope="session")
def scattered():
    """Draw states in and around the range of a surrogate's cases, with directions beyond a whole turn."""

    def draw(surrogate, count, seed):
        rng, cases = np.random.default_rng(seed), surrogate._states()
        low, high = cases.min(axis=0), cases.max(axis=0)
        states = rng.uniform(low - 0.11 * (high - low), high + 0.11 * (high - low), (count, low.size))
        states[::2] = rng.choice(cases, len(states[::2])) + rng.normal(0, 0.04, states[::2].shape) * (high - low)
        states += 360 * rng.integers(-1, 2, states.shape) * surrogate._model.parts[0].space.circular
        return [*np.ascontiguousarray(states.T)]

    return draw
