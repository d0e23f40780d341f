"""The tables against the sums over the cases, on surrogates that are made to be awkward."""

import numpy as np
import pytest
import xarray as xr

import xom
from xom.fowt.operating._extrapolation import NearCases, outside
from xom.fowt.operating._response_table import ResponseTable

# One to six inputs, constant ones, a lowest value, a jump at cut-out, and fits with and without smoothing.
SEEDS = [0, 1, 2, 4, 7, 8, 18, 25, 26]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("name", "positions"), [("pitch", [0, 3]), ("pitch", [1, 2]), ("tilt_mean", [0])])
def test_the_exact_value_lies_within_the_bound(awkward, scattered, seed, name, positions):
    surrogate = awkward(seed)
    states = scattered(surrogate, 20_000, seed)
    factors = np.linspace(1, 2, len(states))
    given = [each / factor for each, factor in zip(states, factors, strict=True)]
    exact = abs(surrogate._only(name).targets(positions, factors, *given)).max(axis=0)
    values, errors = ResponseTable(surrogate, name, positions, 2**19).estimate(factors, given)
    assert 0.7 < np.isfinite(errors).mean() < 1
    assert (abs(values - exact) <= errors).all()


def test_the_bound_is_narrow_for_a_smooth_response(site, surrogate):
    states = [site[name].values for name in surrogate._model.inputs]
    values, errors = ResponseTable(surrogate, "pitch", [0, 2], 2**22).estimate([1] * 5, states)
    assert np.median(errors) < 0.01 * np.ptp(values)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_same_states_are_outside(awkward, scattered, seed):
    surrogate = awkward(seed)
    model, states = surrogate._model, scattered(surrogate, 20_000, seed)
    states[0][:50], states[-1][50:100], states[-1][100:150] = np.nan, np.inf, 7.0
    factors, tables = [1.0] * len(states), [NearCases(part, surrogate._states()) for part in model.parts]
    expected = model.outside(factors, *states)
    assert 0.03 < expected.mean() < 0.5
    np.testing.assert_array_equal(outside(model, tables, factors, *states), expected)


def test_each_side_of_the_jump_at_cut_out_keeps_its_own_value(awkward):
    surrogate = awkward(1)
    winds = 25.6 * (1 + 1e-6) * (1 + np.array([-1e-3, -1e-8, -1e-12, 0, 1e-12, 1e-8, 1e-3]))
    exact = abs(surrogate._only("tilt_mean").targets([0], [1, 1], winds, np.array(3.0))[0])
    table = ResponseTable(surrogate, "tilt_mean", [0], 2**19)
    assert np.ptp(exact) > 1
    np.testing.assert_allclose(
        table.find(lambda _, errors: errors > 0.01, [1, 1], winds, np.array(3.0)), exact, atol=0.01
    )


def test_a_surrogate_that_no_table_can_hold_is_summed(site, cases, respond):
    narrow = xom.Surrogate.fit(cases, respond(cases), shape=0.01)
    states = [site[name].values for name in narrow._model.inputs]
    found = ResponseTable(narrow, "tilt_mean", [0], 2**23).find(lambda _, errors: errors > 1, [1] * 5, *states)
    np.testing.assert_allclose(found, abs(site.fowt.reconstruct(narrow).tilt_mean), rtol=1e-9)


def test_a_constant_response_is_tabulated():
    cases = xr.Dataset({"hs": ("case", np.linspace(1, 6, 8))})
    still = xom.Surrogate.fit(cases, xr.Dataset({"roll": 0 * cases.hs, "pitch": 0 * cases.hs - 2}))
    for name, expected in (("roll", 0), ("pitch", 2)):
        values, errors = ResponseTable(still, name, [0], 2**17).estimate([1], [np.linspace(1, 6, 50)])
        assert (abs(values - expected) <= errors).all()
        assert errors.max() < 1e-4
