"""Power and operating limits bound together, so that they share one time axis and one record of unknown steps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._core import Floats, InputError, number, refuse_other_units
from ..criteria import Criterion
from ..criteria.internal import Check, as_criterion, combined
from ..turbine.internal import as_turbine
from ._wind import check_of
from .farm import Farm
from .farm._site_wakes import winds
from .farm._wakes import WakeModel
from .operating._grid import WORTHWHILE, state_count
from .operating._limits import as_given
from .operating._response_table import ResponseTable
from .operating._sources import bind_extrapolation, sources, warn_of_two_winds
from .surrogate._surrogate import Surrogate

_TILT_ERROR = 0.05  # degree; at a tilt of 10 degrees, that changes the cube of its cosine by 0.05 %
_TILT_STATES = 2**23  # one table for jobs of every size, so that a place has the same yield in every map


@dataclass(frozen=True)
class Steps:
    """The judge of a `Production`. Each of its `parts` is a function of some of the inputs, and all are picklable.

    ``power`` takes a tilt [degree] first and gives kW, ``tilt`` and ``weight`` give a list of one array, ``running``
    is the verdict of the limits, and ``outside``, if it is there, flags what a surrogate extrapolates to.
    """

    parts: dict[str, tuple[Callable[..., Any], slice]]
    rated_power: float
    groups: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    count: int = 0

    def find(self, part: str, inputs: Sequence[NDArray[Any]], *first: Any) -> Any:
        function, own = self.parts[part]
        return function(*first, *inputs[own])

    def __call__(self, *inputs: NDArray[Any]) -> NDArray[np.bool_]:
        return self.find("running", inputs)


class Production(Criterion):
    """Passes for a criterion, so that `Evaluation` reads and aligns all that the yield needs."""

    def __init__(self, generator: object, criterion: object, tilt: object, shear: float, is_table: bool) -> None:
        self._wakes = generator._wakes if isinstance(generator, Farm) else WakeModel(as_turbine(generator))
        self._tilt, self._shear, self._is_table = tilt, shear, is_table
        self._criterion = None if criterion is None else as_criterion(criterion)
        self.name = str(generator) if isinstance(generator, Farm) else self._wakes.turbine.name

    def _bind(self, ds: xr.Dataset) -> Check:
        # A table's rows have dates only to be counted, so no criterion may see them.
        ds = ds.drop_vars("time") if self._is_table else ds
        wakes, wind = self._wakes, winds(ds, self._wakes, self._shear)
        checks = {
            "power": check_of(partial(wakes.power, wind[0].factor), wind),
            "tilt": _bind_tilt(self._tilt, ds),
            "weight": Check(as_given, (ds["probability"],)) if self._is_table else Check(partial(as_given, 1.0), ()),
        }
        try:
            checks["running"] = (
                Check(partial(np.array, True), ()) if self._criterion is None else self._criterion._bind(ds)
            )
        except KeyError as error:
            if not self._is_table or error.args != ("time",):
                raise
            raise InputError(f"A scatter table has no dates, so {self} cannot be judged. Give a time series.") from None
        used = sources(self._tilt, self._criterion)
        warn_of_two_winds(used, ds, wind[0], wakes.turbine.hub_height)
        if outside := bind_extrapolation(used, ds):
            checks["outside"] = outside
        every = combined(np.bitwise_and, list(checks.values()))  # for all that they read and assume
        if self._is_table and any("time" in array.indexes for array in every.inputs):
            raise InputError("A scatter table has no dates to match an array along time by. Give a surrogate.")
        ends = accumulate(len(check.inputs) for check in checks.values())
        parts = {
            name: (check.judge, slice(end - len(check.inputs), end))
            for (name, check), end in zip(checks.items(), ends, strict=True)
        }
        return replace(every, judge=Steps(parts, len(wakes.places) * wakes.turbine.rated_power))

    def __str__(self) -> str:
        return "no operating limits" if self._criterion is None else str(self._criterion)


def _bind_tilt(tilt: object, ds: xr.Dataset) -> Check:
    if isinstance(tilt, Surrogate):
        if "tilt_mean" not in tilt.responses or tilt.responses["tilt_mean"].ndim > 1:
            raise InputError("The surrogate has no response 'tilt_mean'. Fit one, or give tilt as an array or number.")
        refuse_other_units(tilt.responses["tilt_mean"], "tilt_mean", "degree")
        exact = tilt._bind(ds, partial(tilt._only("tilt_mean").targets, [0]))
        if state_count(exact) < WORTHWHILE:
            return exact
        return tilt._bind(ds, partial(_tabulated_tilt, ResponseTable(tilt, "tilt_mean", [0], _TILT_STATES)))
    if isinstance(tilt, xr.DataArray):
        refuse_other_units(tilt, "tilt", "degree")
        if extra := [dim for dim in tilt.dims if dim not in ds.dims and "time" not in str(dim)]:
            raise InputError(f"tilt lies along {extra[0]!r}, which the hindcast lacks. Give the mean tilt, tilt_mean.")
        if tilt.ndim:
            return Check(as_given, (tilt,))
    return Check(partial(as_given, number(tilt, "tilt", above=-90, below=90, unit="degree")), ())


def _tabulated_tilt(table: ResponseTable, factors: Sequence[float], *blocks: NDArray[Any]) -> list[Floats]:
    return [table.find(lambda tilts, errors: errors > _TILT_ERROR, factors, *blocks)]
