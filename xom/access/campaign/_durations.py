"""How long a campaign takes from every start, what it costs, and the statistics of both.

One vessel's durations come from composing maps, for all starts at once. Anything more is followed start by start.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from ..._core import Duration, Floats, Words, in_words, parse_duration
from .._bits import scan_series
from .._delay import quantile_labels
from .._gaps import warn_of_gaps
from .._groups import By, group_steps
from .._planes import PLANE
from .._windows import Labels, case_sizes, labelled
from ._downtime import Causes, Ledger
from ._following import COST, DOWNTIME, DURATION, HIRE, Follower
from ._plan import Plan
from ._schedule import CRITERION, KIND, LENGTH, SPARE, UNBROKEN, Schedule, as_flags
from ._spreads import Integers

_FIGURE = "campaign_figure"


def every_start(plan: Plan, every: Duration | None) -> xr.Dataset:
    evaluation, schedule, (stride, attrs) = plan.evaluation, plan.schedule, _stride(plan, every)
    times = evaluation.grid.times[::stride]
    labels: Labels = {"time": xr.Variable("time", times)}
    if _is_composed(plan):
        steps = _scanned(plan, partial(_durations, schedule, stride), labels).transpose(..., *evaluation.dims)
        waited, more = steps - schedule.work.sum(), {}
    else:
        found = _scanned(plan, partial(_followed, schedule, stride), _figures(HIRE + schedule.spreads.size) | labels)
        found = found.transpose(_FIGURE, ..., *evaluation.dims)
        steps, waited = found[DURATION], found[DOWNTIME]
        more = {} if schedule.rates is None else {"cost": _money(found[COST], "campaign cost")}
        if vessels := _vessels(plan):
            more["hire"] = _hours(plan, _along(found[HIRE:], vessels), "time on hire")
            labels |= vessels
    variables = {"duration": _hours(plan, steps, "campaign duration"), "downtime": _hours(plan, waited, _waiting(plan))}
    if isinstance(times, pd.DatetimeIndex):
        elapsed = xr.apply_ufunc(
            _elapsed, steps, kwargs={"step": evaluation.grid.step}, dask="parallelized", output_dtypes=["m8[s]"]
        )
        variables["finish"] = elapsed + xr.Variable("time", times.to_numpy())
        variables["finish"].attrs = {"long_name": "time at which the campaign ends"}
    return labelled(variables | more, evaluation, labels, attrs)


def statistics(plan: Plan, by: By, quantiles: float | Sequence[float], every: Duration | None) -> xr.Dataset:
    schedule, (stride, attrs) = plan.schedule, _stride(plan, every)
    groups, quantile = group_steps(by, plan.evaluation), quantile_labels(quantiles)
    codes = np.where(np.arange(schedule.steps) % stride, groups.size, groups.codes) if stride > 1 else groups.codes
    levels, order = quantile["quantile"].values, np.argsort(codes, kind="stable")
    bounds = np.searchsorted(codes[order], np.arange(groups.size + 1))
    vessels, split = _vessels(plan), _split(plan)
    case_sizes(plan.evaluation, groups.labels, quantile, vessels, split)  # refuses a name that is taken
    if _is_composed(plan):
        scan = partial(_statistics, schedule, order, bounds, levels)
        found = _scanned(plan, scan, groups.labels | _figures(2 + levels.size)).transpose(_FIGURE, ...)
        cut_short, spread, work = found[1], _along(found[2:], quantile), schedule.work.sum()
        means, spreads = [found[0], found[0] - work], [spread, spread - work]
    else:
        # The share cut short, the mean of each figure, the quantiles of the first three, then the causes.
        sizes = [1, HIRE + schedule.spreads.size, *[levels.size] * HIRE, _size(split)]
        scan = partial(_followed_statistics, schedule, plan.causes, order, bounds, levels, sum(sizes))
        found = _scanned(plan, scan, groups.labels | _figures(sum(sizes))).transpose(_FIGURE, ...)
        cut, mean, *rest, lost = (found[stop - size : stop] for size, stop in zip(sizes, np.cumsum(sizes), strict=True))
        cut_short, means, spreads = cut[0], [mean[n] for n in range(HIRE)], [_along(each, quantile) for each in rest]
    cut_short.attrs = {"long_name": "share of starts cut short", "units": "1"}
    variables = {
        "mean_duration": _hours(plan, means[DURATION], "mean campaign duration"),
        "duration_quantile": _hours(plan, spreads[DURATION], "campaign duration"),
        "mean_downtime": _hours(plan, means[DOWNTIME], f"mean {_waiting(plan)}"),
        "downtime_quantile": _hours(plan, spreads[DOWNTIME], _waiting(plan)),
        "cut_short": cut_short,
    }
    if schedule.rates is not None:
        variables["mean_cost"] = _money(means[COST], "mean campaign cost")
        variables["cost_quantile"] = _money(spreads[COST], "campaign cost")
    if vessels:
        variables["mean_hire"] = _hours(plan, _along(mean[HIRE:], vessels), "mean time on hire")
    if split:
        variables["downtime_by_cause"] = _hours(plan, _along(lost, split), "mean downtime")
    return labelled(variables, plan.evaluation, groups.labels | quantile | vessels | split, attrs)


def _is_composed(plan: Plan) -> bool:
    return not plan.schedule.spreads.vessels and plan.schedule.rates is None and plan.causes is None


def _stride(plan: Plan, every: Duration | None) -> tuple[int, dict[str, Any]]:
    """Give the steps from one start to the next, and the result's attributes."""
    if every is None:
        return 1, plan.attrs
    step = plan.evaluation.grid.step
    stride = -(-parse_duration(every, "every") // step)
    return stride, {**plan.attrs, "every": in_words(stride * step)}


def _named(dim: str, names: Sequence[str]) -> Labels:
    return {dim: xr.Variable(dim, np.array(names, object), {"long_name": dim})}


def _vessels(plan: Plan) -> Labels:
    labels = _named("vessel", plan.schedule.spreads.vessels) if plan.schedule.spreads.vessels else {}
    case_sizes(plan.evaluation, labels)
    return labels


def _split(plan: Plan) -> Labels:
    causes = plan.causes
    return {} if causes is None else _named("operation", causes.operations) | _named("cause", causes.labels)


def _size(labels: Labels) -> int:
    return int(np.prod([each.size for each in labels.values()])) if labels else 0


def _figures(size: int) -> Labels:
    return {_FIGURE: xr.Variable(_FIGURE, np.arange(size))}


def _along(figures: xr.Variable, labels: Labels) -> xr.Variable:
    """Turn the first dimension into those of `labels`."""
    shape = (*(each.size for each in labels.values()), *figures.shape[1:])
    return xr.Variable((*labels, *figures.dims[1:]), figures.data.reshape(shape))


def _waiting(plan: Plan) -> str:
    return "weather downtime" if plan.schedule.spreads.size == 1 else "downtime of all vessels together"


def _hours(plan: Plan, steps: xr.Variable, long_name: str) -> xr.Variable:
    return xr.Variable(steps.dims, steps.data * plan.step_hours, {"long_name": long_name, "units": "h"})


def _money(cost: xr.Variable, long_name: str) -> xr.Variable:
    return xr.Variable(cost.dims, cost.data, {"long_name": long_name})  # in the day rates' currency, so with no unit


def _elapsed(steps: Floats, step: pd.Timedelta) -> NDArray[Any]:
    seconds = (np.nan_to_num(steps) * step.total_seconds()).astype(np.int64).astype("m8[s]")
    return np.where(np.isnan(steps), np.timedelta64("NaT", "s"), seconds)


def _scanned(plan: Plan, kernel: Callable[[Words], Floats], labels: Labels) -> xr.Variable:
    sizes: dict[Hashable, int] = case_sizes(plan.evaluation, labels)
    scan = partial(_by_run, kernel, sizes.pop(PLANE), plan.schedule.table, plan.evaluation.grid.step)
    found = scan_series(plan.evaluation, scan, tuple(sizes.values()))
    return xr.Variable((*sizes, *plan.evaluation.place_dims), found)


def _by_run(
    kernel: Callable[[Words], Floats], planes: int, table: Integers, step: pd.Timedelta, series: Words
) -> Floats:
    """Give `kernel` the planes of each case and site together, and return its values along (case, ..., site)."""
    _, sites, words = series.shape
    own = series[1:].reshape(planes, -1, sites, words)
    runs: Words = np.empty((own.shape[1], sites, 1 + planes, words), np.uint64)
    runs[:, :, 0], runs[:, :, 1:] = series[0], own.transpose(1, 2, 0, 3)
    runs = runs.reshape(-1, 1 + planes, words)
    runs[:, 1::2] &= runs[:, :1]
    windows = {(row[LENGTH] + row[SPARE], row[CRITERION]) for row in table.tolist() if row[KIND] == UNBROKEN}
    for length, criterion in sorted(windows):
        if criterion >= 0:
            warn_of_gaps(runs[:, 1 + 2 * criterion : 3 + 2 * criterion].swapaxes(0, 1), np.array([length]), step)
    found = kernel(runs)
    return np.moveaxis(found.reshape(own.shape[1], sites, *found.shape[1:]), 1, -1)


def _durations(schedule: Schedule, stride: int, runs: Words) -> Floats:
    from ._kernels import durations

    return durations(schedule.with_seasons(runs), schedule.table, schedule.repeat, schedule.steps, stride)


def _statistics(schedule: Schedule, order: Integers, bounds: Integers, levels: Floats, runs: Words) -> Floats:
    from ._kernels import duration_statistics

    return duration_statistics(schedule.with_seasons(runs), schedule.table, schedule.repeat, order, bounds, levels)


def _at_sea(follower: Follower, runs: Words) -> Iterator[tuple[int, Words]]:
    """Move the follower to each run that has data, and yield its number and the steps at which all is known."""
    for run, planes in enumerate(follower.schedule.with_seasons(runs)):
        if (known := np.bitwise_and.reduce(planes[1::2])).any():
            follower.move_to(planes)
            yield run, known


def _followed(schedule: Schedule, stride: int, runs: Words) -> Floats:
    follower, starts = Follower(schedule), np.arange(0, schedule.steps, stride)
    found = np.full((len(runs), HIRE + schedule.spreads.size, starts.size), np.nan)
    for run, _ in _at_sea(follower, runs):
        found[run] = follower.figures(starts)
    return found


def _followed_statistics(
    schedule: Schedule, causes: Causes | None, order: Integers, bounds: Integers, levels: Floats, size: int, runs: Words
) -> Floats:
    follower, found = Follower(schedule), np.full((len(runs), bounds.size - 1, size), np.nan)
    for run, known_bits in _at_sea(follower, runs):
        known, ledger = as_flags(known_bits, schedule.steps), causes and Ledger(causes, follower, runs[run])
        for group, starts in enumerate(np.split(order, bounds[1:])[:-1]):
            figures, lost = ledger.figures(starts) if ledger else (follower.figures(starts), np.empty(0))
            is_cut = np.isnan(figures[DURATION])
            whole, cut = figures[:, ~is_cut], np.count_nonzero(known[starts[is_cut]])
            if count := whole.shape[1]:
                spread = np.quantile(whole[:HIRE], levels, axis=1).T
                found[run, group] = np.concatenate(
                    [[cut / (cut + count)], whole.mean(axis=1), spread.ravel(), lost.ravel() / count]
                )
            elif cut:
                found[run, group, 0] = 1
    return found
