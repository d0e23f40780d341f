from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import xom
from xom.cli import main

EXAMPLES = Path(__file__).resolve().parents[2] / "examples" / "studies"
STUDY = """
years = 2
lifetimes = 5
seed = 3
price = 90
hindcast = {tutorial = "site", end = 1962}
farm = {layout = "layout.csv", rotation = 30}
components."=pump" = {rate = 4, work = "10h", variation = 0.5, vessel = "ctv", crew = 2, cost = 100}
services.check = {work = "20h", month = 5}
maintenance = {technicians = 4, shift = "07:00-19:00"}
vessels.ctv = {access = {hs = 1.5}, transit = "1h", day_rate = 10}
operating = {hs = 8}
"""


@pytest.fixture(scope="module")
def site():
    return xom.tutorial.site()


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("inputs").mkdir()
    Path("inputs/layout.csv").write_text("x,y\n0,0\n700,0\n")

    def command(text, *flags):
        Path("inputs/study.toml").write_text(text)
        return main(["lifetime", "inputs/study.toml", "--quiet", *flags])

    return command


def test_the_command_gives_the_accessors_numbers(run, site, capsys):
    pump = xom.Component("=pump", 4, "10h", variation=0.5, vessel="ctv", crew=2, cost=100)
    farm = xom.Farm([0, 700], [0, 0], components=[pump], services=[xom.Service("check", "20h", month=5)]).rotated(30)
    boat = xom.Vessel("ctv", xom.Limits(hs=1.5), transit="1h", day_rate=10)
    means = xom.Maintenance([boat], technicians=4, shift=xom.Shift("07:00", "19:00"))
    lives = site.fowt.lifetime(
        farm, years=2, lifetimes=5, seed=3, price=90, maintenance=means, operating=xom.Limits(hs=8)
    )

    assert run(STUDY, "-o", "lives.nc", "--log", "log.csv", "--plot", "losses.png") == 0
    xr.testing.assert_identical(xr.load_dataset("lives.nc"), lives)
    assert f"{100 * lives.availability.mean():.2f} +-" in capsys.readouterr().out
    assert set(pd.read_csv("log.csv").component) == {"'=pump", "check"}
    assert run(STUDY, "-o", "lives.csv", "--seed", "4") == 0
    table = pd.read_csv("lives.csv")
    np.testing.assert_allclose(table.energy + table.filter(regex="^loss_").sum(axis=1), table.gross_energy)
    assert not np.isin(table.energy, lives.energy).any()


def test_strategies_change_the_study(run):
    changes = (
        "[strategies.a]\n[strategies.b]\nvessels.ctv.access = false\nservices.check = false\nmaintenance.shift = false"
    )
    assert run(STUDY + changes, "-o", "lives.zarr", "--plot", "yield.png") == 0
    downtime = xr.open_zarr("lives.zarr", consolidated=False).downtime.sel(cause=["weather", "shift", "service"])
    assert (downtime.sum("lifetime") > 0).values.tolist() == [[True] * 3, [False] * 3]


def test_a_grid_becomes_a_map(run, site):
    scale = xr.DataArray(np.linspace(0.5, 1, 12).reshape(3, 4), {"latitude": [55, 56, 57], "longitude": [1, 2, 3, 4]})
    site.sel(time=slice("1959")).assign(hs=site.hs * scale).to_netcdf("grid.nc")
    assert run(STUDY, "--hindcast", "grid.nc") == 0
    availability = xr.load_dataset("lifetime.nc").availability
    assert availability[0, 0] > availability[-1, -1]
    assert Path("lifetime.png").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("lifetimes =", "lifetime =", "'lifetime' is not a known key. Did you mean 'lifetimes'?"),
        ("day_rate", "dayrate", "[vessels.ctv]: 'dayrate' is not a known key. Did you mean 'day_rate'?"),
        ("access = {hs = 1.5}", "hs = 1.5", "limits go in access"),
        ("rate = 4", "rate = -4", "rate=-4 is negative"),
        ("rate = 4, ", "", "'rate' is missing"),
        ('work = "10h"', "work = 10", "work = '10' must be text"),
        ('vessel = "ctv"', 'vessel = "cvt"', "Did you mean 'ctv'?"),
        ("crew = 2", "split = false, crew = 2", "needs 12 h unbroken, with travel, but"),
        ("rotation = 30", "rows = 2", "Give one layout"),
        ("operating = {hs = 8}", "strategies.more.vessels.cvt.count = 2", "no 'cvt' among the vessels"),
        ("operating = {hs = 8}", "strategies.more.vessels.ctv.cuont = 2", "[strategies.more.vessels.ctv]: 'cuont'"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(run, capsys, old, new, message):
    assert run(STUDY.replace(old, new).replace("07:00", "08:00"), "-o", "lives.nc") == 2
    assert message in capsys.readouterr().err
    assert not Path("lives.nc").exists()


def test_a_layout_and_a_curve_take_the_hints_of_a_table(run, capsys):
    Path("inputs/layout.csv").write_text("x;y\n0;0\n1,250;0\n")
    Path("inputs/curve.csv").write_text("wind speed;power\n3;0\n12;5,000\n25;5,000\n")
    turbine = 'turbine = {path = "curve.csv", rotor_diameter = 126, hub_height = 90, decimal = "."}'
    text = STUDY.replace("rotation = 30", f"wake_decay = false, {turbine}")
    assert run(text) == 2
    assert "decimal=" in capsys.readouterr().err
    Path("inputs/study.toml").write_text(text.replace('"layout.csv"', '{path = "layout.csv", decimal = "."}'))
    farm = xom.Study.read("inputs/study.toml").farm
    assert (np.ptp(farm.x), farm.turbine.rated_power, farm.wake_decay) == (1250, 5000, None)


def test_an_input_is_never_overwritten(run, capsys):
    assert run(STUDY, "-o", "inputs/layout.csv", "--overwrite") == 2
    assert "which this job reads" in capsys.readouterr().err


def test_a_study_takes_a_transfer_and_a_price_series(run, site):
    pd.DataFrame({"time": pd.date_range("1958", "1961", freq="MS"), "price": 45.0}).to_csv(
        "inputs/prices.csv", index=False
    )
    text = STUDY.replace("price = 90", 'price = {path = "prices.csv"}')
    assert run(text.replace("{hs = 1.5}", '{transfer = {name = "oc4-ctv24", confidence = 0.5}}'), "-o", "lives.nc") == 0
    lives = xr.load_dataset("lives.nc")
    np.testing.assert_allclose(lives.revenue, 45 * lives.energy)
    assert (lives.downtime.sel(cause="weather") > 0).all()


def test_a_study_stops_on_a_surrogates_limits(run, site):
    cases = site.fowt.select_cases(12, variables=["hs", "tp"])
    xom.Surrogate.fit(cases, xr.Dataset({"sway": 0.1 * cases.hs})).save("inputs/floater.nc")
    assert run(STUDY.replace("{hs = 8}", '{surrogate = "floater.nc", responses = {sway = 0.605}}'), "-o", "a.nc") == 0
    assert run(STUDY.replace("{hs = 8}", "{hs = 6.05}"), "-o", "b.nc") == 0
    xr.testing.assert_equal(xr.load_dataset("a.nc"), xr.load_dataset("b.nc"))


def test_dinwoodies_case_without_weather_is_within_a_point_of_the_published(site):
    study = xom.Study.read(EXAMPLES / "dinwoodie.toml")
    fleet = study.maintenance["base"]
    fleet = replace(fleet, vessels=[replace(vessel, access=None) for vessel in fleet.vessels])
    lives = site.fowt.lifetime(study.farm["base"], maintenance=fleet, years=10, lifetimes=10)
    assert 0.941 <= lives.availability.mean() <= 0.969
    assert lives.cost.sel(cost_item="technicians").mean() == 16e6


def test_the_thesis_example_runs(capsys):
    assert main(["lifetime", str(EXAMPLES / "thesis.toml"), "--lifetimes", "3", "--quiet"]) == 0
    assert "failure_factor" in capsys.readouterr().out


def test_the_plots_show_the_results(site):
    farm = xom.Farm.grid(1, 2, spacing=700)
    lives = site.fowt.lifetime(farm, years=1, lifetimes=300, access=xom.Limits(hs=1.5))
    bars = [bar.get_height() for bar in xom.plot.loss_waterfall(lives).axes[0].patches]
    assert bars[1] == pytest.approx(lives.energy.mean() / 1000)
    assert bars[0] == pytest.approx(sum(bars[1:]))
    marks = [line.get_xdata()[0] for line in xom.plot.yield_distribution(lives).axes[0].lines]
    np.testing.assert_allclose(marks, [lives.energy_p50 / 1000, lives.energy_p90 / 1000])
    means = lives.energy.cumsum().values[50:] / np.arange(51, 301)
    assert xom.plot.convergence(lives).axes[0].lines[0].get_ydata()[-1] == pytest.approx(means.std() / means.mean())
    loss = site.fowt.wake_loss(farm)
    np.testing.assert_allclose(xom.plot.farm_layout(loss).axes[0].collections[0].get_array(), 100 * loss)
    with pytest.raises(xom.InputError, match="several lifetimes"):
        xom.plot.yield_distribution(lives.mean("lifetime"))
    plt.close("all")
