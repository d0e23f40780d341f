"""How long a job that is ready now has to wait, at the site or with a voyage from port."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from .._core import HOUR, Floats, InputError, Quantity, Words, assumptions_attr, assumptions_of, flag, number, positive
from ..criteria.internal import Evaluation, aligned
from ..geography.internal import in_kilometres
from ._bits import scan_series
from ._gaps import warn_of_gaps, watching_gaps
from ._groups import By, group_steps
from ._windows import Labels, Window, Windows, case_sizes, labelled, parse_windows

Integers = NDArray[np.int64]
# Takes the series, the windows' lengths, the steps that pass before a window is looked for, and the hours to add.
DelayScan = Callable[[Words, Integers, int, Floats], Floats]
Distance: TypeAlias = Quantity | xr.DataArray | None


@dataclass(frozen=True)
class Voyage:
    """The `hours` one way, along its own dimensions (such as ``port``) and then all the places'."""

    hours: xr.Variable
    sizes: dict[Hashable, int]
    coords: dict[Hashable, xr.Variable]
    is_limited: bool
    words: str
    assumptions: list[str]


def voyage_of(evaluation: Evaluation, distance: Distance, speed: str | None, limit_voyage: bool) -> Voyage | None:
    limit_voyage = flag(limit_voyage, "limit_voyage")
    if distance is None and speed is None and limit_voyage:
        return None
    if distance is None or speed is None:
        raise InputError("A voyage needs both a distance and a speed, as in distance=80, speed='20 kn'.")
    if not isinstance(speed, str):
        raise InputError(f"speed={speed!r} has no unit. Give one, as in speed='20 kn' or '37 km/h'.")
    km_per_hour = 3.6 * positive(speed, "speed", unit="m s-1")
    if isinstance(distance, xr.DataArray):
        km, extent = aligned(in_kilometres(distance), evaluation.given, evaluation.ds), "each place's distance"
    else:
        km = xr.DataArray(number(distance, "distance", 0, unit="km"))
        extent = f"{km.item():g} km"
    own = {dim: size for dim, size in km.sizes.items() if dim not in evaluation.place_dims}
    places = {dim: evaluation.sizes[dim] for dim in evaluation.place_dims}
    coords = {
        name: coord.variable
        for name, coord in km.coords.items()
        if set(coord.dims) <= set(own) and name not in evaluation.coords
    }
    rule = "the limits hold from leaving port until the return" if limit_voyage else "the limits hold for the job only"
    hours = (km.variable / km_per_hour).set_dims({**own, **places})
    return Voyage(hours, own, coords, limit_voyage, f"{extent} at {speed}; {rule}", assumptions_of(km.attrs))


def delay(evaluation: Evaluation, window: Window, voyage: Voyage | None = None) -> xr.DataArray:
    windows = parse_windows(window, evaluation)
    times: Labels = {"time": xr.Variable("time", evaluation.grid.times)}
    sizes = case_sizes(evaluation, _voyage_labels(voyage), windows.labels, times)
    scan = partial(_delays, sizes["time"], evaluation.grid.step / HOUR)
    found, dims = _scanned(evaluation, scan, windows, voyage, (), sizes)
    name = "delay until a window begins" if voyage is None else "delay until the job begins"
    hours = xr.Variable(dims, found, {"long_name": name, "units": "h"}).transpose(..., *evaluation.dims)
    return _labelled({"delay": hours}, evaluation, times, windows, voyage)["delay"]


def quantile_labels(quantiles: float | Sequence[float]) -> Labels:
    levels = np.atleast_1d(quantiles)
    if levels.dtype.kind not in "iuf" or levels.ndim != 1 or not ((levels >= 0) & (levels <= 1)).all():
        raise InputError(f"quantiles={quantiles!r} must be numbers from 0 to 1. For P90, write 0.9.")
    return {"quantile": xr.Variable("quantile", levels.astype(float), {"long_name": "quantile", "units": "1"})}


def delay_stats(
    evaluation: Evaluation, window: Window, by: By, quantiles: float | Sequence[float], voyage: Voyage | None = None
) -> xr.Dataset:
    quantile = quantile_labels(quantiles)
    levels = quantile["quantile"].values
    windows, groups = parse_windows(window, evaluation), group_steps(by, evaluation)
    *cases, _ = case_sizes(evaluation, _voyage_labels(voyage), windows.labels, groups.labels, quantile).items()
    scan = partial(_statistics, *groups.stretches(), groups.size, levels, evaluation.grid.step / HOUR)
    found, dims = _scanned(evaluation, scan, windows, voyage, (2 + levels.size,), dict(cases))
    variables = {
        "mean_delay": xr.Variable(dims, found[0], {"long_name": "mean delay", "units": "h"}),
        "delay_quantile": xr.Variable(("quantile", *dims), found[2:], {"long_name": "delay", "units": "h"}),
        "cut_short": xr.Variable(dims, found[1], {"long_name": "share of starts cut short", "units": "1"}),
    }
    return _labelled(variables, evaluation, {**groups.labels, **quantile}, windows, voyage)


def _voyage_labels(voyage: Voyage | None) -> Labels:
    return {dim: xr.Variable(dim, np.arange(size)) for dim, size in voyage.sizes.items()} if voyage else {}


def _labelled(
    variables: dict[str, xr.Variable], evaluation: Evaluation, labels: Labels, windows: Windows, voyage: Voyage | None
) -> xr.Dataset:
    labels, attrs = {**windows.labels, **labels}, windows.attrs
    if voyage:
        labels |= voyage.coords
        attrs = {**attrs, "voyage": voyage.words, **assumptions_attr([*evaluation.assumptions, *voyage.assumptions])}
    return labelled(variables, evaluation, labels, attrs)


def _scanned(
    evaluation: Evaluation,
    scan: DelayScan,
    windows: Windows,
    voyage: Voyage | None,
    leading: tuple[int, ...],
    sizes: dict[Hashable, int],
) -> tuple[Any, tuple[Hashable, ...]]:
    """Run a scan. The result has the axes `leading`, then the dimensions that are returned with it."""
    step, dims = evaluation.grid.step, (*sizes, *evaluation.place_dims)
    if voyage is None:
        watched = watching_gaps(partial(_from_site, scan, windows.lengths), windows.lengths, step)
        return scan_series(evaluation, watched, (*leading, *sizes.values())), dims
    voyages = math.prod(voyage.sizes.values())
    hours = voyage.hours.data.reshape(voyages, *voyage.hours.shape[len(voyage.sizes) :])
    sweeps = math.prod(evaluation.program.sweep_shape)
    shape = (math.prod(leading), sweeps, voyages, math.prod(sizes.values()) // (sweeps * voyages))
    from_port = partial(_from_port, scan, windows, step, evaluation.grid.times.size, voyage.is_limited, shape)
    if voyage.hours.chunks is not None and not evaluation.is_lazy:
        hours = hours.compute()
    return scan_series(evaluation, from_port, (*leading, *sizes.values()), hours), dims


def _from_site(scan: DelayScan, lengths: Integers, series: Words) -> Floats:
    return scan(series, lengths, 0, np.zeros(1))


def _from_port(
    scan: DelayScan,
    windows: Windows,
    step: pd.Timedelta,
    steps: int,
    is_limited: bool,
    shape: tuple[int, int, int, int],
    series: Words,
    hours: Floats,
) -> Floats:
    """Scan together the sites whose voyages take the same whole steps. `shape` has the voyages on its third axis."""
    warn_of_gaps(series, windows.lengths, step)
    found, one_step = np.full((*shape, hours.shape[1]), np.nan), step / HOUR
    for voyage, way in enumerate(hours):
        sites = np.flatnonzero(np.isfinite(way))
        spans = windows.hours + 2 * way[sites, None] if is_limited else way[sites, None]
        # The margin keeps a span of whole steps from rounding up. Past the record's length, all spans are alike.
        whole = np.ceil(np.minimum(spans / one_step - 1e-6, steps + 1)).astype(np.int64)
        for span in np.unique(whole, axis=0):
            alike = sites[(whole == span).all(axis=1)]
            own = np.ascontiguousarray(series[:, alike])
            if is_limited:
                part = scan(own, np.maximum(span, 1), 0, way[alike])
            else:
                part = scan(own, windows.lengths, min(int(span[0]), steps), span * one_step)
            found[:, :, voyage][..., alike] = part.reshape(*shape[:2], shape[3], alike.size)
    return found


def _delays(steps: int, step_hours: float, series: Words, lengths: Integers, lead: int, added: Floats) -> Floats:
    from ._kernels import delay_steps

    delays = delay_steps(series, lengths, steps + lead)[..., lead:].swapaxes(2, 3)
    delays *= step_hours
    if added.any():
        delays += added
    return delays


def _statistics(
    bounds: Integers,
    groups: Integers,
    n_groups: int,
    quantiles: Floats,
    step_hours: float,
    series: Words,
    lengths: Integers,
    lead: int,
    added: Floats,
) -> Floats:
    from ._kernels import delay_statistics

    if lead:  # a job belongs to the group in which it was ready, not that in which it arrives
        bounds, groups = np.append(0, np.minimum(bounds + lead, bounds[-1])), np.append(n_groups, groups)
    found = delay_statistics(series, lengths, bounds, groups, n_groups + 1, quantiles)[..., :-1, :]
    found = found.transpose(4, 0, 1, 3, 2)
    for hours in (found[0], found[2:]):
        hours *= step_hours
        hours += added
    return found
