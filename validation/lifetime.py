"""Lifetime yield beside the thesis, closed forms, py_wake and the Dinwoodie reference cases.

py_wake runs in the Python that XOM_PEER_PYTHON names, or else in this one. The Dinwoodie cases read ../shared.
"""

import dataclasses
import json
import math
import os
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from _markdown import table

import xom
from xom.fowt.lifetime._settings import Settings
from xom.fowt.lifetime._site import Site

ROOT = Path(__file__).resolve().parents[1]
HINDCASTS = ROOT.parent / "shared" / "data" / "hindcasts"
LIFETIMES = 50  # of each Dinwoodie case
AT_ONCE = "A boat's teams all transfer in the same minute"
FIXED = "Charters end after four weeks, with jobs left or not"
WHOLE = "Boats sail only if the whole shift is workable"
BOAT = xom.Limits(hs=1.5)
PY_WAKE = """
import json, sys
import numpy as np, py_wake
from py_wake.deficit_models.noj import NOJDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.site import UniformSite
from py_wake.superposition_models import SquaredSum
from py_wake.wind_farm_models import PropagateDownwind
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtFunction
given = json.load(sys.stdin)
def curve(ws, run_only):
    return np.interp(ws, given["speeds"], given["ct" if run_only else "power"], left=0, right=0)
turbine = WindTurbine("", 126, 90, PowerCtFunction(["ws"], curve, "w"))
model = PropagateDownwind(UniformSite(), turbine, NOJDeficit(ct2a=ct2a_mom1d, k=0.04), SquaredSum())
runs = [model(x, y, wd=given["wd"], ws=given["ws"], time=True) for x, y in given["layouts"]]
found = [(run.WS_eff.values.T.tolist(), run.Power.values.sum()) for run in runs]
print(json.dumps([py_wake.__version__, found]))
"""

# Time-based availability [%] of Strathclyde, NOWIcob, UiS and ECUME.
PUBLISHED = {
    "Base": (83.7, 83.7, 84.4, 80.8),
    "More CTVs": (89.6, 89.4, 87.5, 85.5),
    "Fewer CTVs": (58.2, 75.8, 77.6, 67.8),
    "More technicians": (88.3, 88.6, 84.1, 84.4),
    "Fewer technicians": (34.8, 67.0, 79.2, 59.8),
    "Failure rates down": (94.2, 93.8, 92.2, 87.8),
    "Failure rates up": (37.0, 54.8, 62.4, 69.6),
    "No HLVs": (85.9, 88.6, 86.3, 81.5),
    "No weather limits": (95.9, 95.1, 95.3, 95.3),
    "Historical weather": (81.8, 83.3, 82.6, 81.0),
    "Manual resets only": (95.5, 95.9, 96.1, 93.2),
    "Minor repairs only": (97.9, 98.2, 97.7, 96.8),
    "Medium repairs only": (99.7, 99.9, 99.5, 99.4),
    "Major repairs only": (99.9, 99.7, 99.7, 99.5),
    "Major replacements only": (98.1, 97.6, 96.9, 98.7),
    "Annual service only": (98.7, 99.4, 99.0, 95.1),
}


def coastdat():
    rows = pd.read_csv(HINDCASTS / "coastDat2_oneyear.csv", sep=";")
    time = pd.to_datetime(rows.iloc[:, 0], format="%Y-%m-%d-%H").to_numpy()
    series = {"wind_speed": ("time", rows.iloc[:, 1].to_numpy()), "hs": ("time", rows.iloc[:, 2].to_numpy())}
    return xom.standardize(xr.Dataset(series, {"time": time}), wind_height=90)


def fino():
    rows = pd.read_csv(HINDCASTS / "ec-benchmark_dataset_D.txt", sep=";")
    time = pd.to_datetime(rows.iloc[:, 0], format="%Y-%m-%d-%H").to_numpy()
    series = {"wind_speed": ("time", rows.iloc[:, 1].to_numpy()), "hs": ("time", rows.iloc[:, 2].to_numpy())}
    return xom.standardize(xr.Dataset(series, {"time": time}).sel(time=slice("1980", "1989")), wind_height=10)


def estimate(sample, scale=100, digits=2):
    values = scale * np.ravel(sample)
    return f"{values.mean():.{digits}f} ± {values.std(ddof=1) / math.sqrt(values.size):.{digits}f}"


def closed_forms(site):
    farm = xom.Farm.grid(2, 5, spacing=800, wake_decay=None)
    shares = np.array([part.rate * float(part.work[:-1]) / 365.25 for part in farm.components])
    down = 1 - site.fowt.lifetime(farm, lifetimes=5000, seed=1).availability

    load = 30 / 365.25
    states = sum(math.comb(7, n) * math.prod(math.expm1(k * load) for k in range(1, n + 1)) for n in range(8))
    queue = 1 - (1 - 1 / (1 + 8 * load * states)) / (8 * load)
    farm = xom.Farm.grid(1, 8, spacing=800, wake_decay=None, components=[xom.Component("part", 30, "24h")])
    queued = (
        1 - site.fowt.lifetime(farm, maintenance=xom.Maintenance(technicians=1), lifetimes=500, seed=1).availability
    )

    rare = xom.Component("part", 0.02, "9h", split=False)
    farm = xom.Farm.grid(10, 20, spacing=800, wake_decay=None, components=[rare])
    summers = site.sel(time=slice("1958-07", "1979-06"))  # so that the record's end cuts few waits short
    lives = summers.fowt.lifetime(farm, years=21, lifetimes=5000, seed=1, access=BOAT)
    waited = lives.downtime.sel(cause="weather") / lives.jobs.mean()
    delay = summers.access.delay_stats(BOAT, window="9h").mean_delay.item()
    offset = 1.5 * (summers.access.delay(BOAT, window="9h") > 0).mean().item()
    per_job = lives.downtime.sel(cause="weather").mean() / lives.jobs.mean()
    waited = per_job + (waited - per_job * lives.jobs.sum("component") / lives.jobs.mean())  # the error of a ratio
    rows = [
        ("Unavailability with Table 34, %", f"{100 * (1 - 1 / (1 + shares).prod()):.3f}", estimate(down, digits=3)),
        ("Unavailability of 8 turbines with one crew, %", f"{100 * queue:.2f}", estimate(queued)),
        ("Wait of a rare 9 h repair for Hs ≤ 1.5 m, h", f"{delay:.1f} + {offset:.1f}", estimate(waited, 1, 1)),
    ]
    miss = f"{100 * (queued.mean() - queue):+.2f} points"
    summary = ("Takács's machine-repair queue: unavailability", miss, "neither side")
    return (
        f"""### Closed forms

{table(["Quantity", "Expected", "xom"], rows)}

The first is $1 - \\prod_c 1 / (1 + \\lambda_c \\mu_c)$. The second is Takács's formula for the machine-repair queue,
with 30 failures a year and 24 h repairs. The third is `delay_stats` on the NORA10 site, plus half of its 3 h step for
each job that waits at all: a failure falls within a step, while `delay` starts on one. ± is a standard error.""",
        [summary],
    )


def thesis(site):
    farm = xom.Farm.grid(2, 5, spacing=800)
    farm = farm.rotated(site.fowt.orientation(farm).idxmax())
    base = site.fowt.lifetime(farm, lifetimes="converge", seed=1)
    loss = (base.loss.mean("lifetime") / base.gross_energy.mean()).sel
    baseline = [
        ("Lost to wakes, %", 1.34, f"{100 * loss(cause='wakes'):.2f}"),
        ("Lost to failures, %", 1.49, f"{100 * (1 - base.energy_availability.mean()):.2f}"),
        ("Coefficient of variation of the yield, %", 0.11, f"{100 * base.energy.std() / base.energy.mean():.2f}"),
        ("Lifetimes to converge", "5,739", f"{base.sizes['lifetime']:,}"),
    ]
    factors, changes = [1, 1.25, 1.5, 1.75, 2, 2.25], []
    means = (-0.4, -0.8, -1.2, -1.6, -1.9)
    spreads = {"failure_factor": (10.7, 20.3, 30.7, 38.7, 47.1), "repair_factor": (22.7, 43.7, 65.8, 88.4, 111.0)}
    for name, published in spreads.items():
        energy = site.fowt.lifetime(farm, lifetimes=3000, seed=1, **{name: factors}).energy.values
        mean, spread = (100 * (each[1:] / each[0] - 1) for each in (energy.mean(axis=1), energy.std(axis=1)))
        scaled = "Failure rates" if name == "failure_factor" else "Repair times"
        changes += [
            (f"{scaled} x {factor:g}", means[n], f"{mean[n]:.1f}", published[n], f"{spread[n]:.1f}")
            for n, factor in enumerate(factors[1:])
        ]
    return f"""### The thesis's study

Martini (2017), chapter 8: ten turbines for 20 years, turned to the best orientation. Its Santander hindcast is not
public, so ours is the tutorial's NORA10 site.

{table(["Quantity", "Thesis", "xom"], baseline)}

The wake loss depends on the wind rose, and on a decay constant that the thesis does not give (ours is 0.04). The
number of lifetimes at which the rule stops is itself random; skewness decides it, as in the thesis. The thesis's
Tables 37 and 38 give the change in the yield, in per cent; ours is from 3,000 lifetimes:

{table(["Case", "Mean, thesis", "Mean, xom", "Standard deviation, thesis", "Standard deviation, xom"], changes)}

Its Table 36 stops the farm when the hub's acceleration passes a limit. Our limits, from 200 simulated sea states of
the OC4 floater, are set to be passed as often as the thesis's. The cost depends on how much of the energy comes in the
roughest hours: far more at Santander, where the wind is mostly light, than at our site, where it is often at rated.

{stops(site, farm)}"""


def stops(site, farm):
    cases = site.fowt.select_cases(200)
    surrogate = xom.Surrogate.fit(cases, xom.catalog.floater("oc4").simulate(cases, seed=1))
    acceleration = site.fowt.reconstruct(surrogate).hub_acceleration.sel(quantile=0.95)
    published = {16.3: (-41.1, -41.6), 10.1: (-27.5, -29.4), 5.7: (-16.9, -19.2), 3.0: (-9.4, -11.4), 1.1: (-3.8, -4.8)}
    limits = np.quantile(acceleration, [1, *(1 - share / 100 for share in published)])
    operating = xom.OperatingLimits(surrogate, hub_acceleration=limits.tolist())
    energy = site.fowt.lifetime(farm, lifetimes=1000, seed=1, operating=operating).energy.values
    mean, spread = (100 * (each[1:] / each[0] - 1) for each in (energy.mean(axis=1), energy.std(axis=1)))
    rows = [
        (share, theirs[0], f"{mean[n]:.1f}", theirs[1], f"{spread[n]:.1f}")
        for n, (share, theirs) in enumerate(published.items())
    ]
    return table(
        ["Stopped, %", "Mean, thesis", "Mean, xom", "Standard deviation, thesis", "Standard deviation, xom"], rows
    )


def wakes(site):
    year, turbine = site.sel(time="1960"), xom.Turbine.nrel_5mw()
    speed = year.wind_speed * 9**0.14
    direction = year.wind_dir + np.random.default_rng(0).uniform(0, 1, speed.size)  # off our tenths of a degree
    scattered = 500.0 * np.array(np.divmod(np.arange(30), 6)) + np.random.default_rng(1).uniform(-150, 150, (2, 30))
    cases = {
        "2 x 5, 800 m apart": (xom.Farm.grid(2, 5, spacing=800, orientation=145), []),
        "The same, with three stopped": (xom.Farm.grid(2, 5, spacing=800, orientation=145), ["T2", "T3", "T9"]),
        "30 scattered, about 500 m apart": (xom.Farm(*scattered), []),
    }
    running = [~np.isin(farm.names, stopped) for farm, stopped in cases.values()]
    given = {
        "speeds": turbine.wind_speed.tolist(),
        "power": turbine.power.tolist(),
        "ct": np.minimum(turbine.thrust_coefficient, 1).tolist(),
        "ws": speed.values.tolist(),
        "wd": direction.values.tolist(),
        "layouts": [(f.x[on].tolist(), f.y[on].tolist()) for (f, _), on in zip(cases.values(), running, strict=True)],
    }
    command = [os.environ.get("XOM_PEER_PYTHON", sys.executable), "-c", PY_WAKE]
    done = subprocess.run(command, input=json.dumps(given), stdout=subprocess.PIPE, text=True)
    if done.returncode:
        raise SystemExit("py_wake did not run. Install it, or name a Python that has it in XOM_PEER_PYTHON.")
    version, found = json.loads(done.stdout.splitlines()[-1])
    rows = []
    for (name, (farm, stopped)), on, (speeds, power) in zip(cases.items(), running, found, strict=True):
        ours = farm.wind_speeds(speed, direction, stopped=stopped).values[:, on]
        energy = turbine.power_at(ours).sum()
        apart = 100 * np.abs(ours - speeds) / np.maximum(speed.values[:, None], 1e-9)
        figures = (f"{100 * (energy / power - 1):+.4f}", f"{np.quantile(apart, 0.999):.2f}")
        rows.append((name, f"{3e-6 * power:.3f}", f"{3e-6 * energy:.3f}", *figures))
    headings = ["Layout", "py_wake, GWh", "xom, GWh", "Difference, %", "99.9% of winds within, %"]
    miss = f"up to {max(abs(float(row[3])) for row in rows):.4f}%"
    summary = ("py_wake's Jensen model: yield of three layouts", miss, "neither side")
    return (
        f"""### Wakes

py_wake {version}'s Jensen model, with one-dimensional momentum theory, area overlap, squared sums and a decay of 0.04,
over the NORA10 site's winds of 1960. xom rounds directions to 0.1°, which shows in single winds at a wake's edge.

{table(headings, rows)}""",
        [summary],
    )


def markov(site):
    case = Settings(site, 100, 1, None, None, "markov", None, 1, 1, 0.14).strategy(xom.Farm([0], [0]), None)
    chain = Site(case.simulation, case.record.words.values)
    steps = np.array([chain.rows(lifetime) for lifetime in range(20)])
    time = pd.date_range("1958", periods=steps.shape[1], freq="3h")
    made = xr.Dataset({"hs": (("life", "time"), site.hs.values[steps])}, {"time": time})
    rows = []
    for hs, window, season in (
        (1.5, "8h", ""),
        (1.5, "8h", "DJF"),
        (1.5, "8h", "JJA"),
        (1.5, "24h", ""),
        (2, "72h", ""),
    ):
        question, pairs = {"criterion": xom.Limits(hs=hs), "window": window, "by": "season" if season else None}, []
        for ds in (site, made):
            found = ds.access.summary(**question).assign(ds.access.delay_stats(**question).data_vars)
            found = found.sel(season=season) if season else found
            delays = (found.waiting_time, found.mean_delay, found.delay_quantile.sel(quantile=0.9))
            pairs.append([f"{found.accessibility.mean():.3f}", *(f"{each.mean():.1f}" for each in delays)])
        rows.append((f"Hs ≤ {hs} m, {window} {season}".strip(), *(f"{a} / {b}" for a, b in zip(*pairs, strict=True))))
    return f"""### The Markov weather

The NORA10 site's 22 years / 2,000 years drawn from them. The chain forgets what lies more than a week back, so the
longest winter waits, and with them the mean delay, come out a few per cent short.

{table(["Window", "Accessibility", "Waiting time, h", "Mean delay, h", "P90 delay, h"], rows)}"""


def dinwoodie_variants():
    """Give each case's farm and maintenance, from the example study."""
    study = xom.Study.read(ROOT / "examples" / "studies" / "dinwoodie.toml")
    farms, fleets = study.farm, study.maintenance
    farm, fleet, change = farms["base"], fleets["base"], dataclasses.replace
    ctv, fsv, hlv = fleet.vessels

    def scaled(factor):
        return farm.replace(components=[change(each, rate=factor * each.rate) for each in farm.components])

    variants = {
        "Base": (farm, fleet),
        "More CTVs": (farm, fleets["more CTVs"]),
        "Fewer CTVs": (farm, change(fleet, vessels=[change(ctv, count=1), fsv, hlv])),
        "More technicians": (farm, fleets["more technicians"]),
        "Fewer technicians": (farm, change(fleet, technicians=10)),
        "Failure rates down": (scaled(0.5), fleet),
        "Failure rates up": (scaled(2), fleet),
        "No HLVs": (farms["no HLVs"], fleet),
        "No weather limits": (farm, change(fleet, vessels=[change(each, access=None) for each in fleet.vessels])),
    }
    for component in farm.components:
        variants[f"{component.name.capitalize()}s only"] = (farm.replace(components=[component], services=[]), fleet)
    return variants | {"Annual service only": (farm.replace(components=[]), fleet)}


def run(ds, farm, fleet, lifetimes=LIFETIMES):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The record is shorter|.* are never done")
        return ds.fowt.lifetime(farm, maintenance=fleet, years=10, lifetimes=lifetimes, seed=1, price=90)


def whole_shifts(ds):
    """Tell whether each day's waves stay low enough for a boat from 07:00 to 19:00."""
    is_calm = (ds.hs.values <= 1.5).reshape(-1, 24)[:, 7:19].all(axis=1)
    return xr.DataArray(np.repeat(is_calm, 24), {"time": ds.time})


def other_rules(ds, farm, fleet):
    """Give the base case with one rule changed at a time."""
    change, (ctv, *chartered) = dataclasses.replace, fleet.vessels

    def boats(**terms):
        return farm, change(fleet, vessels=[change(ctv, **terms), *chartered])

    return {
        AT_ONCE: boats(transit="96min", transfer=None, speed="1e6 kn"),
        "Transfers take turns, with no sailing between turbines": boats(speed="1e6 kn"),
        FIXED: (farm, change(fleet, vessels=[ctv, *(change(each, extend=False) for each in chartered)])),
        WHOLE: boats(access=whole_shifts(ds)),
        "Continuous planning: teams move on, and go out within the shift": (farm, change(fleet, planning="continuous")),
        "No failures while a turbine is down": (farm.replace(fails_while_down=False), fleet),
        "Replacements may pause": (farm.replace(components=[change(c, split=True) for c in farm.components]), fleet),
    }


def dinwoodie():
    records, variants = (coastdat(), fino()), dinwoodie_variants()
    lives = {name: [run(ds, *case) for ds in records] for name, case in variants.items()}
    lives["Historical weather"] = lives["Base"]

    def percent(life):
        return 100 * life.availability.mean().item()

    def undone(life):
        return f"{100 * life.services_undone.mean():.0f}" if "services_undone" in life else ""

    def millions(values):
        return f"{values.mean() / 1e7:.2f}"

    def vessels(life):
        return millions(life.cost.sel(cost_item=["hire", "mobilisation"]).sum("cost_item"))

    rows = [
        (name, *published, *(f"{percent(each):.1f}" for each in lives[name]), undone(lives[name][1]))
        for name, published in PUBLISHED.items()
    ]
    base = {
        "Time-based availability, %": ("80.82 to 84.40", lambda life: estimate(life.availability)),
        "Energy-based availability, %": ("81.70 to 84.00", lambda life: estimate(life.energy_availability)),
        "Lost production, million GBP a year": ("15.48 to 18.64", lambda life: millions(life.lost_revenue)),
        "Vessels": ("9.30 to 19.18", vessels),
        "Repairs": ("3.00 to 4.39", lambda life: millions(life.cost.sel(cost_item="parts"))),
        "Technicians": ("1.60", lambda life: millions(life.cost.sel(cost_item="technicians"))),
    }
    base_rows = [(name, published, *map(figure, lives["Base"])) for name, (published, figure) in base.items()]

    cases = [other_rules(ds, *variants["Base"]) for ds in records]
    ruled = {"As above": lives["Base"]}
    ruled |= {name: [run(ds, *each[name]) for ds, each in zip(records, cases, strict=True)] for name in cases[0]}
    rule_rows = [
        (name, *(f"{percent(each):.1f}" for each in found), vessels(found[1])) for name, found in ruled.items()
    ]
    first, second = (
        f"mean Hs {ds.hs.mean():.2f} m, {ds.access.approachability().item():.0%} of hours up to 1.5 m" for ds in records
    )

    def both(values):
        return " and ".join(f"{abs(value):.1f}" for value in values)

    def moved(rule):
        return both(percent(new) - percent(old) for new, old in zip(ruled[rule], lives["Base"], strict=True))

    excess = [percent(each) - max(PUBLISHED["Base"]) for each in lives["Base"]]
    calm = percent(lives["No weather limits"][1])
    cases_headings = ["Case", "Strathclyde", "NOWIcob", "UiS", "ECUME", "xom, 2014", "xom, FINO1", "Services undone, %"]
    headings = ["Rule", "Availability in 2014, %", "At FINO1, %", "Vessels at FINO1, million GBP a year"]
    summary = [
        ("Dinwoodie et al., base case: availability", f"{excess[1]:+.1f} points on the highest of four", "no"),
        ("The same, with no weather limits", f"{calm:.1f}% against 95.1 to 95.9%", "either way"),
    ]
    return (
        f"""### The Dinwoodie reference cases

Dinwoodie et al. (2015), *Wind Engineering* 39(1), ran one 80-turbine farm through four simulators. Their inputs and
results are taken second-hand, from NREL's WOMBAT 0.13.5 and its code comparison (2021); the variants are read from a
chart, to about 0.5 points. Our inputs are `examples/studies/dinwoodie.toml`, with {LIFETIMES} lifetimes a case.

The paper's weather, measured at FINO1 from 2004 to 2012, is not at hand. Two records of the coastDat2 hindcast (Groll
and Weisse 2017) stand in for it, unscaled:

- **2014**, one year, repeated: {first}.
- **FINO1**, 1980 to 1989, with its wind taken to be at 10 m: {second}.

{table(["Base case", "Published", "xom, 2014", "xom, FINO1"], base_rows)}

Time-based availability, in per cent, and the share of the services that xom leaves undone at FINO1:

{table(cases_headings, rows)}

xom puts repairs before services, so it leaves services undone where boats or technicians run short. Those cases test
only the direction of a change: the four simulators differ by 19 to 44 points. We use the records as they are
throughout, so "Historical weather" repeats our base case.

The base case lies {both(excess)} points above the highest published value. To look for the cause, we changed one rule
at a time:

{table(headings, rule_rows)}

The base case is short of technicians' hours, so it is sensitive to anything that shortens their day. If a boat could
put all its teams on their turbines in the same minute, availability would be {moved(AT_ONCE)} points higher.

The cause of the remaining excess is unknown. Two rules that the sources leave open both lower the availability:
ending each charter after its four weeks costs {moved(FIXED)} points, and sailing only on days that are workable
throughout costs {moved(WHOLE)}. We do not know which rules the four simulators keep, and have adopted neither. The
weather also differs from the paper's. Vessels cost more than published because xom keeps the heavy-lift vessel until
its jobs are done, and each job waits for 52 unbroken hours: see the rows for fixed charters and for pauses.

Daily planning and unbroken replacements were chosen with the published results in view. No number was fitted.""",
        summary,
    )


def section():
    site = xom.tutorial.site()
    parts = [closed_forms(site), (thesis(site), []), wakes(site), (markov(site), []), dinwoodie()]
    return "\n\n".join(["## Lifetime yield", *(text for text, _ in parts)]), [row for _, rows in parts for row in rows]


if __name__ == "__main__":
    print(section()[0])
