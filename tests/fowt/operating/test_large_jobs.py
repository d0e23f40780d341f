"""Jobs large enough for the tables, against the same questions put to `reconstruct`, which always sums exactly."""

import numpy as np
import pytest
import xarray as xr
from dask.base import tokenize
from distributed import Client

import xom
from xom.fowt.operating._grid import WORTHWHILE
from xom.fowt.surrogate._model import Basis

LIMITS = {"tilt": [2, 3.5], "hub_acceleration": 0.3, "quantile": [0.5, 0.95]}


@pytest.fixture(scope="module")
def sea():
    """Rougher than the surrogate's cases, with land and a gap."""
    ds = xom.tutorial.north_sea(years=1, shape=(4, 4)).load()
    ds["wind_speed"][100:130, 2] = np.nan
    assert ds.hs.size >= WORTHWHILE
    assert ds.hs.isnull().any()
    return ds


@pytest.fixture(scope="module")
def motions(sea, surrogate):
    return sea.fowt.reconstruct(surrogate)


def energy(ds, source, tilt):
    return ds.fowt.energy("iea-15mw", xom.OperatingLimits(source, **LIMITS), tilt=tilt, by="season")


@pytest.fixture(scope="module")
def tabulated(sea, surrogate):
    return energy(sea, surrogate, surrogate)


def test_a_yield_is_that_of_the_exact_sums(sea, motions, tabulated):
    exact = energy(sea, motions, motions.tilt_mean)
    assert 0.2 < exact.availability.mean() < 0.9
    assert exact.extrapolated.max() > 0.01
    same = ["availability", "extrapolated", "coverage", "fixed_energy"]
    xr.testing.assert_equal(tabulated[same], exact[same])
    xr.testing.assert_allclose(tabulated.energy, exact.energy, rtol=2e-5)
    xr.testing.assert_allclose(tabulated.tilt_loss, exact.tilt_loss, rtol=2e-3)


def test_few_states_need_the_sums(sea, surrogate, tabulated, monkeypatch):
    counts, evaluate = [], Basis.evaluate
    monkeypatch.setattr(Basis, "evaluate", lambda basis, points: counts.append(len(points)) or evaluate(basis, points))
    calm = sea.assign(hs=sea.hs.clip(1, 5), tp=sea.tp.clip(5, 12), wind_speed=sea.wind_speed.clip(1, 18))
    calm.fowt.energy(criterion=xom.OperatingLimits(surrogate, tilt=3.5), tilt=surrogate)
    assert 0 < sum(counts) < 0.3 * calm.hs.count()


def test_every_verdict_is_the_exact_one(sea, surrogate, motions):
    lean = abs(motions.pitch).max("quantile")
    # A limit for each place, and limits that some step meets exactly.
    for limits in (LIMITS, {"tilt": lean.mean("time")}, {"pitch": lean.isel(latitude=2, longitude=2).values[:3]}):
        found, exact = (sea.access.mask(xom.OperatingLimits(each, **limits)) for each in (surrogate, motions))
        xr.testing.assert_equal(found, exact.transpose(*found.dims))


@pytest.mark.filterwarnings("ignore:.*steps are unknown")
def test_lifetimes_are_the_same(sea, surrogate, motions):
    farm = xom.Farm.grid(1, 2, spacing=800, wake_decay=None)
    found, exact = (
        sea.fowt.lifetime(farm, years=1, lifetimes=2, operating=xom.OperatingLimits(each, tilt=3.5)).energy
        for each in (surrogate, motions)
    )
    xr.testing.assert_equal(found, exact)


@pytest.mark.parametrize("chunks", [{"time": 777}, {"latitude": 1, "longitude": 3}])
def test_chunks_change_nothing(sea, surrogate, tabulated, no_compute, chunks):
    with no_compute():
        lazy = energy(sea.transpose("longitude", ...).chunk(chunks), surrogate, surrogate)
    name = tokenize(lazy)
    xr.testing.assert_equal(lazy.compute().transpose(*tabulated.energy.dims), tabulated)
    assert tokenize(energy(sea.transpose("longitude", ...).chunk(chunks), surrogate, surrogate)) == name


def test_a_worker_builds_the_same_tables(sea, surrogate, tabulated):
    with Client(n_workers=1, threads_per_worker=2, dashboard_address=None, host="127.0.0.1"):
        xr.testing.assert_equal(energy(sea.chunk(time=3000), surrogate, surrogate).compute(), tabulated)


def test_inputs_may_be_whole_numbers_or_given_once(sea, surrogate):
    mixed = sea.assign(wave_dir=sea.wave_dir.fillna(0).astype(np.int16), wind_dir=270.0, tp=sea.tp.astype(float))
    motions = mixed.fowt.reconstruct(surrogate)
    found, exact = energy(mixed, surrogate, surrogate), energy(mixed, motions, motions.tilt_mean)
    xr.testing.assert_equal(found[["availability", "extrapolated"]], exact[["availability", "extrapolated"]])
    xr.testing.assert_allclose(found.energy, exact.energy, rtol=5e-5)
