import copy
import gc
import weakref

import dask
import numpy as np
import pytest
import xarray as xr

import xom
from xom.fowt import _whole_series
from xom.fowt.lifetime import _parallel

FARM, BOAT = xom.Farm.grid(1, 3, spacing=700), xom.Limits(hs=1.5)
STUDY = {"years": 1, "lifetimes": 7, "seed": 4, "access": BOAT}


@pytest.fixture(scope="module")
def grid(site):
    scale = xr.DataArray([[0.7, 1.0, np.nan], [1.2, 0.9, 1.1]], {"latitude": [55, 56], "longitude": [1, 2, 3]})
    ds = site.sel(time="1961")
    return ds.assign(hs=ds.hs * scale, wind_speed=ds.wind_speed * scale.fillna(1))


@pytest.fixture(scope="module")
def expected(grid):
    return grid.fowt.lifetime(FARM, **STUDY)


def test_a_map_holds_each_sites_own_result(grid, expected):
    for place in ({"latitude": 56, "longitude": 2}, {"latitude": 55, "longitude": 3}):
        xr.testing.assert_identical(grid.sel(place).fowt.lifetime(FARM, **STUDY), expected.sel(place))
    land = expected.sel(latitude=55, longitude=3)
    assert all(variable.isnull().all() for name, variable in land.data_vars.items() if name != "coverage")


@pytest.mark.parametrize(
    ("chunks", "scheduler"), [({"time": 97}, "threads"), ({"time": 1000, "latitude": 1, "longitude": 2}, "sync")]
)
def test_chunks_and_tasks_change_nothing(grid, expected, chunks, scheduler, no_compute, monkeypatch):
    monkeypatch.setattr(_parallel, "_MOST_LIFETIMES_A_TASK", 3)
    with no_compute():
        lazy = grid.transpose("latitude", "time", ...).chunk(chunks).fowt.lifetime(FARM, **STUDY)
    assert all(variable.chunks is not None for variable in lazy.data_vars.values())
    xr.testing.assert_identical(lazy.compute(scheduler=scheduler), expected)


@pytest.mark.parametrize("chunks", [{"time": 1460}, {"time": 100}, {"time": 700, "longitude": 2}])
def test_a_large_grid_is_read_once_and_waits_on_disk(grid, expected, chunks, monkeypatch, tmp_path):
    reads, shelves = [], []
    monkeypatch.setattr(_whole_series, "_BAND_BYTES", 3 * 8 * grid.sizes["time"])
    monkeypatch.setattr(_whole_series, "finalize", lambda *terms: shelves.append(weakref.finalize(*terms)))
    lazy = grid.chunk(chunks)
    counted = lazy.hs.data.map_blocks(lambda block: reads.append(1) or block, meta=lazy.hs.data._meta)
    with dask.config.set(temporary_directory=tmp_path / "new"):
        found = lazy.assign(hs=lazy.hs.copy(data=counted)).fowt.lifetime(FARM, **STUDY).compute()
    xr.testing.assert_identical(found, expected)
    assert len(reads) == counted.npartitions
    gc.collect()
    assert shelves
    assert not any(shelf.alive for shelf in shelves)
    assert not list((tmp_path / "new").iterdir())


def test_what_waits_on_disk_reaches_another_process_as_an_array():
    words = np.arange(12, dtype=np.uint64).reshape(3, 4)
    pieces = _whole_series._cut("test", [(slice(0, 1),), (slice(1, 3),)], [words[:, :1], words[:, 1:]])
    np.testing.assert_array_equal(np.concatenate(copy.deepcopy(pieces)), words)


def test_worker_processes_give_the_same_numbers(grid, expected, monkeypatch):
    monkeypatch.setattr(_whole_series, "_BAND_BYTES", 3 * 8 * grid.sizes["time"])
    distributed = pytest.importorskip("distributed")
    cluster = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None, "host": "127.0.0.1"}
    with distributed.LocalCluster(**cluster) as workers, distributed.Client(workers):
        for lazy in (grid.chunk(time=1000), grid.chunk(time=1000).persist()):
            xr.testing.assert_identical(lazy.fowt.lifetime(FARM, **STUDY).compute(), expected)


@pytest.mark.parametrize("weather", ["record", "years", "markov"])
def test_a_lifetime_depends_only_on_the_seed_and_its_number(site, weather):
    def energy(lifetimes, seed):
        with dask.config.set(scheduler="threads"):
            return site.fowt.lifetime(FARM, years=2, lifetimes=lifetimes, seed=seed, weather=weather).energy.values

    many = energy(600, 1)
    np.testing.assert_array_equal(many[:5], energy(5, 1))
    assert not np.isin(energy(5, 2), many).any()


def test_strategies_meet_the_same_failures(site):
    parts = FARM.components
    farms = {"all": FARM, "reversed": FARM.replace(components=parts[::-1]), "fewer": FARM.replace(components=parts[1:])}
    lives = site.fowt.lifetime(farms, years=5, lifetimes=50, access=BOAT)
    whole, backwards, fewer = (lives.sel(strategy=name, drop=True) for name in farms)
    xr.testing.assert_allclose(whole, backwards)
    xr.testing.assert_equal(whole.jobs[:, 1:], fewer.jobs[:, 1:])
    assert (fewer.jobs[:, 0] == 0).all()
    assert (fewer.availability >= whole.availability).all()


def test_sweeps_are_their_single_cases(site):
    study = {"years": 2, "lifetimes": 3}
    swept = site.fowt.lifetime(
        FARM, access=xom.Limits(hs=[1.5, 2]), operating=xom.Limits(tp=[12, 14]), failure_factor=[1, 3], **study
    )
    single = site.fowt.lifetime(FARM, access=xom.Limits(hs=2), operating=xom.Limits(tp=12), failure_factor=3, **study)
    xr.testing.assert_equal(swept.sel(hs_limit=2, tp_limit=12, drop=True).sel(failure_factor=3), single)


def test_without_failures_the_yield_is_that_of_energy(site):
    limits = xom.OperatingLimits(xr.Dataset({"hub_acceleration": 0.1 * site.hs}), hub_acceleration=0.4)
    life, plain = (
        site.fowt.lifetime(FARM, years=22, lifetimes=1, operating=limits, failure_factor=0),
        site.fowt.energy(FARM, limits),
    )
    for name in ("energy", "availability", "capacity_factor"):
        assert life[name].item() == pytest.approx(plain[name].item(), rel=1e-6)
    assert life.loss.sel(cause="stops").item() == pytest.approx(plain.stop_loss.item(), rel=1e-6)


def one(work="8h", **part):
    return xom.Farm([0], [0], components=[xom.Component("gearbox", part.pop("rate", 1), work, **part)])


def means(*vessels, **terms):
    return {"maintenance": xom.Maintenance(vessels, **terms)}


@pytest.mark.parametrize(
    ("farm", "study", "message"),
    [
        (one("13h", split=False), means(shift=xom.Shift("07:00", "19:00")), "'gearbox' needs 13 h.*shift lasts 12 h"),
        (one(vessel="ctv"), means(xom.Vessel("ctv", transit="6h"), shift=xom.Shift("07:00", "19:00")), "needs 13 h"),
        (one("100d", split=False), {"access": BOAT}, "needs 2400 h unbroken.*longest window is"),
        (one(), {"access": xom.Limits(hs=0.01)}, "needs workable weather"),
        (one(vessel="tug", tow="100d"), means(xom.Vessel("tug", BOAT)), "A tow for 'gearbox'.*limits of 'tug'"),
        (one(crew=5), means(technicians=4), "crew of 5, but there are 4"),
        (one(crew=5, vessel="ctv"), means(xom.Vessel("ctv", capacity=4)), "'ctv' carries 4"),
        (one(vessel="cvt"), means(xom.Vessel("ctv")), "Did you mean 'ctv'"),
        (one(), means(xom.Vessel("ctv", BOAT)), "No component or service names a vessel"),
        (one(rate=1e9), {}, "failures per turbine and year"),
        (one(), {"failure_factor": [1, -1]}, "failure_factor=-1 is negative"),
        (one(), {"lifetimes": 0}, "lifetimes=0"),
        (one(), {"years": 0}, "years=0"),
        (one(), {"weather": "markow"}, "Did you mean 'markov'"),
        (one(), {"price": [90, 80]}, "2 values for a life of 20 years"),
        ({"a": one()}, {"maintenance": {"b": None}}, "the same for farm and maintenance"),
        ({"a": one(), "b": one(vessel="ctv")}, {}, "Strategy 'b': 'gearbox' needs the vessel"),
    ],
)
def test_an_impossible_study_is_named(site, farm, study, message):
    with pytest.raises(xom.InputError, match=message):
        site.fowt.lifetime(farm, **study)


def test_a_sea_with_no_window_is_a_ruinous_cell_of_a_map(site):
    lives = site.fowt.lifetime(one(rate=50), years=2, lifetimes=3, access=xom.Limits(hs=[0.01, 99]))
    assert lives.availability.max("lifetime")[0] < 0.1 < 0.9 < lives.availability.min("lifetime")[1]


def test_one_strategy_may_sweep_a_limit(site):
    fleets = {name: xom.Maintenance([xom.Vessel("ctv", xom.Limits(hs=hs))]) for name, hs in (("a", 2), ("b", [1, 2]))}
    lives = site.fowt.lifetime(one(vessel="ctv"), maintenance=fleets, years=2, lifetimes=4).sel(hs_limit=2)
    xr.testing.assert_equal(*(lives.sel(strategy=name, drop=True) for name in fleets))
