"""Limits on a floating turbine's motions, as a criterion (Martini 2017, sections 5.2.5 and 5.3.5)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ..._core import Floats, InputError, assumptions_of
from ...criteria import Criterion
from ...criteria.internal import (
    Check,
    Threshold,
    as_threshold,
    at_most,
    threshold_in_words,
    with_attributes,
)
from ..surrogate._surrogate import Surrogate
from ._grid import WORTHWHILE, state_count
from ._response_table import ResponseTable


class OperatingLimits(Criterion):
    """A criterion that lets a floating turbine run only while its motions are within limits.

    In each sea state, a quantile of each named response is compared with its limit. By default the response must be
    at or below the limit for 95 % of the time.

    Parameters
    ----------
    responses : xom.Surrogate or xarray.Dataset
        A surrogate, or the responses over a hindcast that ``ds.fowt.reconstruct`` computed from one.
    quantile : float or list of float, default 0.95
        One of the quantiles that the responses hold. A signed response such as pitch is judged in both directions:
        by the larger magnitude of its 0.95 and 0.05 quantiles, for example. A list is a sweep along ``quantile``.
    **limits
        The largest magnitude of each response, as a number in the response's own unit or as text with a unit:
        ``hub_acceleration=0.4`` [m/s2], ``hub_acceleration="0.04 g"``, ``tilt="4 deg"``. A list is a sweep along
        ``<response>_limit``. If there is no response ``tilt``, that limit holds for ``roll`` and for ``pitch``, as in
        Martini (2017).

    Examples
    --------
    >>> import xom
    >>> site = xom.tutorial.site()
    >>> responses = xr.Dataset({"hub_acceleration": 0.1 * site.hs})  # made up, to be quick
    >>> limits = xom.OperatingLimits(responses, hub_acceleration=[0.15, 0.4])
    >>> site.access.approachability(limits).values.round(2)
    array([0.37, 0.89])
    """

    def __init__(self, responses: Surrogate | xr.Dataset, *, quantile: Threshold = 0.95, **limits: Threshold) -> None:
        if not isinstance(responses, Surrogate | xr.Dataset):
            raise TypeError(f"responses must be an xom.Surrogate or a Dataset, not {type(responses).__name__}.")
        if not limits:
            raise InputError("OperatingLimits needs at least one limit, as in tilt=4 or hub_acceleration=0.4.")
        held = responses.responses if isinstance(responses, Surrogate) else responses
        if held is responses and "case" in held.dims:
            raise InputError("These responses lie along 'case'. Pass xom.Surrogate.fit(cases, responses) instead.")
        self._responses = responses
        self._quantile = as_threshold(quantile, "quantile", "quantile", {"long_name": "quantile of the response"})
        self._limits = [_Limit.parse(held, name, limit, self._quantile) for name, limit in limits.items()]

    def _bind(self, ds: xr.Dataset) -> Check:
        wanted = sorted({(name, at) for limit in self._limits for picks in limit.picks for name, at in picks})
        picks = tuple(tuple(tuple(map(wanted.index, each)) for each in limit.picks) for limit in self._limits)
        sweep = self._quantile.copy(data=np.arange(self._quantile.size).reshape(self._quantile.shape))
        settings = (sweep, *(limit.upper for limit in self._limits))
        if isinstance(self._responses, xr.Dataset):
            inputs = tuple(
                self._responses[name].isel(quantile=at, missing_dims="ignore").drop_vars("quantile", errors="ignore")
                for name, at in wanted
            )
            respond = Check(as_given, inputs, assumptions=tuple(assumptions_of(self._responses.attrs)))
        else:
            model = self._responses._only([name for name, _ in wanted])
            columns = [model.columns[name].start + at for name, at in wanted]
            respond = self._responses._bind(ds, partial(model.targets, columns))
            if (states := state_count(respond)) >= WORTHWHILE:
                tables = [limit.tables(self._responses, states) for limit in self._limits]
                quick = self._responses._bind(ds, partial(_judge_by_tables, tables))
                return replace(quick, inputs=(*settings, *quick.inputs))
        return replace(respond, judge=partial(_judge, respond.judge, picks), inputs=(*settings, *respond.inputs))

    def _split(self) -> tuple[str, list[Criterion]]:
        return "and", [with_attributes(self, _limits=[each]) for each in self._limits]

    def _conjunction(self) -> str | None:
        return "and" if len(self._limits) > 1 else None

    def __str__(self) -> str:
        at = f" at quantile {_in_words(self._quantile, '')}"
        return " and ".join(
            f"{limit.name.replace('_', ' ')}{at if limit.has_quantiles else ''} <= {_in_words(limit.upper, limit.unit)}"
            for limit in self._limits
        )


@dataclass(frozen=True)
class _Limit:
    """`picks` holds, for each quantile asked for, the responses and positions whose largest magnitude counts."""

    name: str
    unit: str
    upper: xr.DataArray
    has_quantiles: bool
    picks: tuple[tuple[tuple[str, int], ...], ...]

    @classmethod
    def parse(cls, held: xr.Dataset, name: str, limit: object, quantile: xr.DataArray) -> "_Limit":
        parts = tuple(part for part in ("roll", "pitch") if part in held) if name == "tilt" else ()
        responses = (name,) if name in held.data_vars else parts
        if not responses:
            raise InputError(f"There is no response {name!r} to limit. The responses are {list(held.data_vars)}.")
        for part in responses:
            others = set(held[part].dims) - {"case", "quantile"}
            if "case" in held.dims and others:
                raise InputError(f"{part!r} also lies along {others}. Select one of them before fitting.")
            if name == "tilt" and str(held[part].attrs.get("units", "")).startswith("rad"):
                raise InputError(f"{part!r} is in radians, and a limit on tilt in degrees. Convert the responses.")
        unit = str(held[responses[0]].attrs.get("units", ""))
        attrs = {"long_name": f"{name.replace('_', ' ')} limit", **({"units": unit} if unit else {})}
        upper = as_threshold(limit, name, f"{name}_limit", attrs)
        if upper.chunks is None and (upper < 0).any():
            raise InputError(f"The limit on {name} is negative, so it can never hold. Give a positive one.")
        picks = tuple(
            tuple((part, at) for part in responses for at in _positions(held[part], level))
            for level in quantile.values.flat
        )
        return cls(name, unit, upper, any("quantile" in held[part].dims for part in responses), picks)

    def tables(self, surrogate: Surrogate, states: int) -> list[list[ResponseTable]]:
        """Give, for each quantile asked for, a table of each response."""
        return [
            [
                ResponseTable(surrogate, name, [at for _, at in own], states)
                for name, own in groupby(picks, itemgetter(0))
            ]
            for picks in self.picks
        ]


def _in_words(threshold: xr.DataArray, unit: str) -> str:
    """Write a sweep by its ends, as those of thresholds are long."""
    if threshold.ndim == 1 and threshold.size > 3 and threshold.chunks is None:
        return f"{float(threshold.min()):g} to {float(threshold.max()):g} {unit}".strip()
    return threshold_in_words(threshold, unit)


def _positions(values: xr.DataArray, level: float) -> list[int]:
    """Find a quantile, and its mirror if that is held."""
    if "quantile" not in values.coords and "quantile" not in values.dims:
        return [0]
    levels = np.atleast_1d(values["quantile"].values).astype(float)
    if not np.isclose(levels, level).any():
        raise InputError(f"{values.name!r} has no quantile {level:g}. Choose one of {levels.tolist()}.")
    if level < 0.5:
        raise InputError(
            f"quantile={level:g} lies below the median. Give one above it, such as 0.95, which checks 0.05 too."
        )
    return np.flatnonzero(np.isclose(levels, level) | np.isclose(levels, 1 - level)).tolist()


def as_given(*blocks: Any) -> Any:
    return blocks


def _judge(
    respond: Callable[..., Any],
    picks: Sequence[Sequence[Sequence[int]]],
    quantile: NDArray[Any],
    *blocks: NDArray[Any],
) -> NDArray[np.bool_]:
    uppers, values = blocks[: len(picks)], respond(*blocks[len(picks) :])
    return _within(quantile, uppers, [[[np.abs(values[at]) for at in each] for each in limit] for limit in picks])


def _judge_by_tables(
    tables: Sequence[Sequence[Sequence[ResponseTable]]],
    factors: Sequence[float],
    quantile: NDArray[Any],
    *blocks: NDArray[Any],
) -> NDArray[np.bool_]:
    uppers, states = blocks[: len(tables)], blocks[len(tables) :]
    sizes = [
        [[table.find(partial(_is_near, upper), factors, *states) for table in each] for each in limit]
        for upper, limit in zip(uppers, tables, strict=True)
    ]
    return _within(quantile, uppers, sizes)


def _is_near(upper: NDArray[Any], sizes: Floats, errors: Floats) -> NDArray[np.bool_]:
    """Tell in which states an error could change the verdict in any case of a sweep."""
    is_near = at_most(sizes - errors, upper) & ~at_most(sizes + errors, upper)
    return np.any(is_near, tuple(axis for axis in range(-is_near.ndim, 0) if sizes.shape[axis] == 1), keepdims=True)


def _within(
    quantile: NDArray[Any], uppers: Sequence[NDArray[Any]], sizes: Sequence[Sequence[Sequence[Floats]]]
) -> NDArray[np.bool_]:
    """Judge magnitudes, which are listed by limit, then by quantile."""
    verdicts = []
    for upper, by_quantile in zip(uppers, sizes, strict=True):
        largest = [reduce(np.maximum, each) for each in by_quantile]
        picked = np.select([quantile == at for at in range(len(largest))], largest) if quantile.size > 1 else largest[0]
        verdicts.append(at_most(picked, upper))
    return reduce(np.bitwise_and, verdicts)
