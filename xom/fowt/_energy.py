"""Yield, capacity factor and availability, from one pass over a hindcast or a scatter table."""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any, cast

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._core import HOUR, Floats, InputError, assumptions_attr
from ..access.internal import By, case_sizes, group_keys, group_steps, labelled
from ..criteria.internal import Evaluation, Program
from ._production import Production, Steps
from ._wind import HOURS_A_YEAR
from .surrogate._scatter import as_series, is_scatter_table

_SUMS = ("known", "running", "produced", "tilted", "fixed", "outside")
_VARIABLES = {
    "energy": ("energy yield", "MWh"),
    "annual_energy": ("mean annual energy yield", "MWh year-1"),
    "mean_power": ("mean power", "kW"),
    "capacity_factor": ("capacity factor", "1"),
    "availability": ("availability", "1"),
    "downtime": ("time beyond the operating limits", "h"),
    "fixed_energy": ("energy yield when upright and never stopped", "MWh"),
    "tilt_loss": ("energy lost to tilt", "MWh"),
    "stop_loss": ("energy lost to operating limits", "MWh"),
    "coverage": ("share of the time that is known", "1"),
    "extrapolated": ("share of the known time outside what the surrogate was fitted to", "1"),
}


def energy(given: xr.Dataset, turbine: object, criterion: object, by: By, tilt: object, shear: float) -> xr.Dataset:
    is_table = is_scatter_table(given)
    if is_table and by is not None:
        raise InputError("A scatter table has no dates to group by. Leave out by=, or give a time series.")
    production = Production(turbine, criterion, tilt, shear, is_table)
    evaluation = Evaluation(as_series(given) if is_table else given, production)
    groups = group_steps(by, evaluation)
    steps = replace(cast(Steps, evaluation.program.judge), groups=groups.codes, count=groups.size)
    evaluation.program = replace(evaluation.program, judge=steps)

    cases = case_sizes(evaluation, groups.labels)
    leading = (len(_SUMS), *evaluation.program.sweep_shape, groups.size)
    parts, _ = evaluation.map_blocks(_sums, leading, float, lambda positions: 1)
    totals = parts.sum(axis=len(leading) + evaluation.program.time_axis)
    totals = totals.reshape(len(_SUMS), *cases.values(), *totals.shape[len(leading) :])
    dims = (*cases, *evaluation.place_dims)
    known, running, produced, tilted, fixed, outside = (xr.Variable(dims, each) for each in totals)
    unswept: dict[Hashable, int] = dict.fromkeys(evaluation.sweep_dims, 0)
    known, tilted, fixed, outside = (each.isel(unswept) for each in (known, tilted, fixed, outside))

    whole = (evaluation.ds["probability"].sum("time") if is_table else groups.totals()).variable
    coverage, known = known / whole.where(whole > 0), known.where(known > 0)
    hours = HOURS_A_YEAR / known if is_table else 0 * known + evaluation.grid.step / HOUR  # for each unit of weight
    found = {
        "energy": produced * hours / 1000,
        "annual_energy": produced * (HOURS_A_YEAR / 1000) / known,
        "mean_power": produced / known,
        # Not from mean_power: dask.compute can fuse away a dataset's variable that another is made from.
        "capacity_factor": produced / (known * steps.rated_power),
        "availability": running / known,
        "downtime": (-running + known).clip(0) * hours,
        "fixed_energy": fixed * hours / 1000,
        "tilt_loss": (fixed - tilted) * hours / 1000,
        "stop_loss": (-produced + tilted) * hours / 1000,
        "coverage": coverage,
    }
    if "outside" in steps.parts:
        found["extrapolated"] = outside / known
    if not all(isinstance(key, str) and key == "year" for key in group_keys(by)):
        del found["annual_energy"]  # a season's power kept up for a year would mislead
    elif not is_table and _has_part_years(whole.values * (evaluation.grid.step / HOUR) / HOURS_A_YEAR):
        note = "annual_energy is scaled from part of a year, whatever its season"
        evaluation.attrs |= assumptions_attr([*evaluation.assumptions, note])
    for name, variable in found.items():
        variable.attrs = dict(zip(("long_name", "units"), _VARIABLES[name], strict=True))
    return labelled(found, evaluation, groups.labels, {"turbine": production.name, "rated_power_kw": steps.rated_power})


def _has_part_years(years: Floats) -> bool:
    return bool((np.abs(years - np.round(years)) > 0.05 * years).any())


def _sums(program: Program, positions: NDArray[np.int64], *blocks: NDArray[Any]) -> Floats:
    """Add up `_SUMS` over a block's steps. The result is (sums, sweeps..., groups, data axes with one step)."""
    steps = cast(Steps, program.judge)
    arranged, shape = program.arrange(blocks)
    axis, cases = program.time_axis, math.prod(program.sweep_shape)
    places = (*shape[:axis], *shape[axis + 1 :])
    totals = np.zeros((steps.count + 1, len(_SUMS), cases, *places))
    # Multiples of this add up without rounding, so that the chunks cannot change the last digit of a sum.
    grain = 2.0 ** (math.ceil(math.log2(steps.rated_power * steps.groups.size)) - 52)
    for index, known, running in program.slabs(arranged, shape):
        pieces = (
            block[tuple(at if n > 1 else slice(None) for at, n in zip(index, block.shape, strict=True))]
            for block in arranged
        )
        inputs = [next(pieces) if held is None else held.squeeze() for held in program.settings]
        (tilt,), (weight,), fixed = (
            steps.find("tilt", inputs),
            steps.find("weight", inputs),
            steps.find("power", inputs, 0.0),
        )
        tilted = steps.find("power", inputs, tilt) if np.any(tilt) else fixed
        weight = np.where(known, weight, 0.0)
        tilted, fixed = (_weighted(each, weight, known, grain) for each in (tilted, fixed))
        sums = {0: weight, 3: tilted, 4: fixed}
        if "outside" in steps.parts:
            sums[5] = weight * steps.find("outside", inputs)
        sums = {at: np.moveaxis(each, axis, 0) for at, each in sums.items()}
        weight, tilted = sums[0], sums[3]
        running = np.moveaxis(running.reshape(cases, *known.shape), axis + 1, 1)
        codes, where = steps.groups[positions[index[axis]]], (*index[:axis], *index[axis + 1 :])
        for group in np.unique(codes):
            rows, into = np.flatnonzero(codes == group), totals[(group, slice(None), slice(None), *where)]
            for at, values in sums.items():
                into[at] += values[rows].sum(axis=0)
            for case in range(cases):
                # The same additions as above, so that a turbine that never stops loses exactly nothing.
                into[1, case] += (weight[rows] * running[case, rows]).sum(axis=0)
                into[2, case] += (tilted[rows] * running[case, rows]).sum(axis=0)
    ordered = np.moveaxis(totals[:-1], 0, 2).reshape(len(_SUMS), *program.sweep_shape, steps.count, *places)
    return np.expand_dims(ordered, len(program.sweep_shape) + 2 + axis)


def _weighted(power: Floats, weight: Floats, known: NDArray[np.bool_], grain: float) -> Floats:
    """Weigh the known steps' power and round it to multiples of `grain`, all in one array."""
    found = np.where(known, power, 0.0)
    found *= weight
    found *= 1 / grain
    return np.multiply(np.rint(found, out=found), grain, out=found)
