"""The vectorised wakes of a lifetime, against the farm's own in double precision."""

from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import xom
from xom.fowt.lifetime import _site
from xom.fowt.lifetime.engine import _lost_power

JOBS = [
    xom.Component("stop", 4, "8d", variation=1),
    xom.Component("half", 6, "1h", derate=0.5, lead_time="9d"),
    xom.Component("cable", 0.5, "3d", on="array cable"),
    xom.Component("transformer", 12, "10h", on="substation", derate=0.3, lead_time="2d"),
]


def scattered(turbine="nrel-5mw"):
    x, y = 700.0 * np.array(np.divmod(np.arange(24), 6)) + np.random.default_rng(0).uniform(-200, 200, (2, 24))
    return xom.Farm(x, y, turbine=turbine, components=JOBS, cables=4)


@pytest.fixture(scope="module")
def winds(sea):
    """Winds from calm to beyond cut-out. Most share a few directions, so that vectors fill and overflow."""
    random = np.random.default_rng(2)
    speeds = np.append([3, 25], random.uniform(0, 28, 2918)).astype(np.float32)
    directions = np.where(
        random.random(2920) < 0.8, random.choice([0, 91.3, 359.9], 2920), random.uniform(0, 360, 2920)
    )
    return sea(freq="3h", wind_speed=speeds, wind_dir=directions, hs=random.uniform(0, 5, 2920))


@pytest.mark.parametrize("turbine", ["nrel-5mw", "iea-15mw"])
def test_losses_follow_from_the_log_and_the_farms_wakes(winds, turbine):
    farm = scattered(turbine)
    ds = winds.assign_coords(height=farm.turbine.hub_height)
    study = {"years": 0.2, "operating": xom.Limits(hs=4.5)}
    life = ds.fowt.lifetime(farm, lifetimes=3, price=ds.hs - 1, **study).isel(lifetime=2)
    log = ds.fowt.event_log(farm, lifetime=2, **study)

    starts, ends = ((log[name] - pd.Timestamp("2001")) / pd.Timedelta("1h") for name in ("start", "end"))
    edges = np.unique(np.concatenate([np.arange(0, 1753, 3), starts, ends]))
    levels, derates = np.ones((edges.size - 1, len(farm))), {job.name: job.derate for job in JOBS}
    behind = {"substation": slice(None)} | {name: [n] for n, name in enumerate(farm.names)}
    behind |= {f"{name} cable": slice(n, n // 4 * 4 + 4) for n, name in enumerate(farm.names)}
    for row, start, end in zip(log.itertuples(), starts, ends, strict=True):
        level = 0 if row.phase == "repair" else 1 - derates[row.component]
        levels[slice(*np.searchsorted(edges, [start, end])), behind[row.turbine]] *= level
    assert (levels == 0).sum(axis=1).mean() > 2

    now = ds.isel(time=(edges[:-1] // 3).astype(int))
    speeds, directions = now.wind_speed.values, now.wind_dir.values
    sound = farm.turbine.power_at(farm._wakes.speeds(speeds, directions)).sum(axis=1)
    local = [farm._wakes.speeds(*each) for each in zip(speeds, directions, levels > 0, strict=True)]
    left = (farm.turbine.power_at(np.array(local)) * levels).sum(axis=1)
    hours = np.diff(edges) / 1000
    lost = hours * (now.hs.values <= 4.5) * (sound - left)
    assert life.loss[0].item() == pytest.approx(life.gross_energy.item() - hours @ sound, rel=1e-6)
    # The log's times are rounded to seconds.
    assert life.component_loss.sum().item() == pytest.approx(lost.sum(), rel=1e-5)
    revenue = hours * (now.hs.values <= 4.5) * left @ (now.hs.values - 1)
    assert life.revenue.item() == pytest.approx(revenue, rel=1e-5)


@pytest.mark.parametrize("weather", ["record", "markov"])
def test_the_cases_that_are_evaluated_together_change_nothing(winds, weather, monkeypatch):
    def run():
        return winds.fowt.lifetime(scattered(), years=1, lifetimes=6, failure_factor=[0, 1], weather=weather)

    with pytest.warns(UserWarning, match="too few") if weather == "markov" else nullcontext():
        together = run()
        monkeypatch.setattr(_lost_power, "_MOST_LISTED", 500)
        in_parts = run()
        monkeypatch.setattr(_site, "_HELD_ANYWAY", 2**40)
        one_by_one = run()
    xr.testing.assert_identical(in_parts, together)
    xr.testing.assert_identical(one_by_one, together)
