"""Finding the time axis, and putting it in order and in UTC."""

import re
from collections.abc import Hashable
from datetime import timedelta, timezone, tzinfo
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from ..._core import InputError, in_words
from ..._tables import TIME_NAMES, squash, zone_in
from ..metadata._attributes import SOURCE_NAME, add_notes, along, attrs_without, label
from ..values import _lazy as lazy
from ._steps import TICKS, has_dates

# On `time`: the zone that the stamps were converted to UTC from.
SOURCE_ZONE = "xom_source_time_zone"
ZONE_ATTRS = ("time_zone", "timezone")
_LEAD_NAMES = ("step", "leadtime", "forecastperiod", "predictiontimedelta")
_SECONDS = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}
# What stamps are multiples of [s] if they were days cut to three or four decimals, or to float32.
_COARSE_TICKS = (168.75, 86.4, 84.375, 42.1875, 21.09375, 8.64)
# The steps [s] that such stamps are rounded to: the longest that explains them all.
_ROUND_STEPS = (3600, 1800, 1200, 900, 600, 60)


def with_time_dimension(ds: xr.Dataset) -> xr.Dataset:
    """Give a file of one moment a time dimension. A forecast's one run is no such moment."""
    ds = _with_valid_time(ds)
    stamp = next((name for name in ("valid_time", "time") if name in ds.coords), None)
    return ds.expand_dims(stamp) if stamp and not ds[stamp].ndim and "time" not in ds.dims else ds


def _with_valid_time(ds: xr.Dataset) -> xr.Dataset:
    """Add the times that one run of a forecast holds for, if it gives only its start and its lead times."""
    starts = [n for n in ("time", "reference_time", "forecast_reference_time") if n in ds.coords]
    if "valid_time" in ds.variables or len(starts) != 1 or (start := ds.variables[starts[0]]).size != 1:
        return ds
    for name in (dim for dim in ds.dims if dim in ds.coords):
        lead = ds.variables[name].to_base_variable()
        length = _SECONDS.get(str(lead.attrs.get("units")))
        is_lead = squash(name) in _LEAD_NAMES or lead.attrs.get("standard_name") == "forecast_period"
        if is_lead and start.dtype.kind == "M" and (lead.dtype.kind == "m" or length):
            after = (
                lead.values if lead.dtype.kind == "m" else pd.to_timedelta(lead.values * float(length or 0), "s").values
            )
            return ds.squeeze(start.dims).assign_coords(valid_time=(name, start.values.flat[0] + after))
    return ds


def standard_time(ds: xr.Dataset, named: Hashable | None, zone: str | None) -> xr.Dataset:
    """Call the time dimension ``time``, sorted, in UTC and without repeats. A dataset may have none."""
    source = label(ds)
    ds = _with_valid_time(ds) if named is None else ds
    name = named if named is not None else find_time(ds)
    stamps = ds.variables.get(name)
    stored = {} if stamps is None else {"dtype": stamps.dtype} | stamps.attrs | stamps.encoding
    ds = as_dimension(ds, name)
    index = ds.indexes.get("time")
    if isinstance(index, pd.DatetimeIndex):
        if index.hasnans:
            row = int(np.flatnonzero(index.isna())[0])
            raise InputError(f"{source}: row {row} of the time axis has no date. Correct or drop it.")
        attrs = dict(ds.variables["time"].attrs)
        tidy, notes = _without_rounding_noise(index, stored) if index.tz is None else (index, [])
        clock = index.tz or (SOURCE_ZONE not in attrs and (zone or _stated_zone(ds, stored)))
        if clock:
            attrs[SOURCE_ZONE] = str(clock)
            tidy = _without_rounding_noise(to_utc(tidy, clock, source), {})[0]
        if tidy is not index:
            ds = ds.assign_coords(time=add_notes(xr.Variable("time", tidy.to_numpy(), attrs), *notes))
    elif not isinstance(index, xr.CFTimeIndex):
        return ds
    elif zone:
        raise InputError(f"{source} has a model calendar, to which time zones do not apply. Leave tz= out.")
    return _in_order(ds, source)


def clock_for_all(ds: xr.Dataset, name: Hashable, zone: str | None) -> str | None:
    """Give the zone of the times in every file that is laid out like `ds`. Raises ValueError if each has a say."""
    attrs = attrs_without(ds.variables[name], "units")
    if SOURCE_ZONE not in attrs and not zone and _stated_zone(ds, attrs):
        raise ValueError("a zone in the units would overrule the stated one")
    return None if SOURCE_ZONE in attrs else zone


def tidy_times(stamps: NDArray[Any], stored: dict[str, Any], clock: str | None) -> pd.Index:
    """Give a file's times as `standard_time` would. Raises ValueError if that would sort, note or refuse anything."""
    index: Any = xr.CFTimeIndex(stamps) if stamps.dtype.kind == "O" else pd.DatetimeIndex(stamps)
    if not (stamps.size and stamps[0] == stamps[0] and (stamps[1:] > stamps[:-1]).all()):
        raise ValueError("the times do not rise")
    if stamps.dtype.kind == "O":
        return index
    tidy, notes = _without_rounding_noise(index, stored)
    tidy = _without_rounding_noise(to_utc(tidy, clock, ""), {})[0] if clock else tidy
    if notes or not (tidy is index or (tidy.is_unique and tidy.is_monotonic_increasing)):
        raise ValueError("the times are coarse, or do not rise")
    return tidy


def _stated_zone(ds: xr.Dataset, stored: dict[str, Any]) -> str | timezone | None:
    """Read a zone from the attributes, as some loggers write it. CF's own way, in the units, is applied already."""
    own = [f"time zone: {value}" for key, value in stored.items() if str(key).lower() in ZONE_ATTRS]
    whole = [f"time zone: {value}" for key, value in ds.attrs.items() if str(key).lower() in ZONE_ATTRS]
    zone = next(filter(None, map(zone_in, [*own, str(stored.get("long_name", "")), *whole])), None)
    if zone is None or zone.east == 0 or re.search(r"(Z|UTC|GMT|:\d\d(\.\d*)? ?[-+][\d:]+)$", str(stored.get("units"))):
        return None
    if any(SOURCE_NAME in variable.attrs for variable in ds.variables.values()):  # read before, so in UTC
        return None
    if zone.text in whole and zone.text not in own:  # it may be the site's zone, and not the clock's
        raise InputError(
            f"{label(ds)} states a {zone.text}, but not whether its times are in it. Say which zone they are in with "
            f"tz= (--tz), such as tz={zone.name or 'Etc/GMT-1'!r} or 'UTC'."
        )
    if zone.east is None and not zone.name:
        raise zone.refusal(label(ds))
    return zone.name or timezone(timedelta(seconds=zone.east or 0))


def to_utc(index: pd.DatetimeIndex, zone: str | tzinfo | None, source: str) -> pd.DatetimeIndex:
    """Convert stamps to UTC; those without a zone of their own are clock times in `zone`."""
    if index.tz is None:
        flip = slice(None, None, -1 if index.size and index[0] > index[-1] else 1)
        try:
            index = index[flip].tz_localize(zone, ambiguous="infer")[flip]
        except Exception as error:  # the classes differ between pandas versions
            raise InputError(
                f"{source}: its times do not fit the clock changes of {zone} ({str(error).split('. ')[0]}). If the "
                "clock kept one offset all year, give a fixed zone, such as tz='Etc/GMT-1' (--tz) for UTC+1."
            ) from error
    return index.tz_convert("UTC").tz_localize(None)


def _holds_dates(variable: xr.Variable) -> bool:
    if variable.dtype.kind == "O":
        return lazy.is_in_memory(variable) and variable.size > 0 and hasattr(variable.values.flat[0], "timetuple")
    return variable.dtype.kind == "M" or " since " in str(variable.attrs.get("units", ""))


def find_time(ds: xr.Dataset) -> Hashable | None:
    # In forecasts and GRIB files, "time" is when the model run began.
    if "valid_time" in ds.coords and ds.variables["valid_time"].ndim and _holds_dates(ds.variables["valid_time"]):
        return "valid_time"
    if "time" in ds.indexes:
        return "time"
    dated = [name for name, variable in ds.variables.items() if variable.ndim == 1 and _holds_dates(variable)]
    for is_likely in (
        lambda name: name == "time",
        lambda name: name in ds.dims,
        lambda name: "time" in ds.variables[name].dims,
        lambda name: squash(name) in TIME_NAMES or ds.variables[name].attrs.get("standard_name") == "time",
    ):
        likely = list(filter(is_likely, dated))
        if len(likely) > 1:
            raise InputError(
                f"{label(ds)}: {' and '.join(map(repr, likely))} could each be the time. "
                f"Choose with names={{'time': {likely[0]!r}}} (--name)."
            )
        if likely:
            return likely[0]
    return None


def as_dimension(ds: xr.Dataset, name: Hashable | None) -> xr.Dataset:
    if name is None or not ds.variables[name].ndim:
        return ds
    if name == "time" and has_dates(ds):
        return ds
    stamps, encoding = ds.variables[name].to_base_variable().compute(), ds.encoding
    if stamps.dtype.kind in "iuf" and _holds_dates(stamps):
        stamps = xr.coders.CFDatetimeCoder().decode(stamps).compute()
    elif stamps.dtype.kind == "O" and _holds_dates(stamps) and not hasattr(stamps.values.flat[0], "calendar"):
        stamps = xr.Variable(stamps.dims, pd.to_datetime(stamps.values, utc=True).tz_localize(None), stamps.attrs)
    dims = stamps.dims
    replaced = {name, "time", *dims, *(("step",) if name == "valid_time" and "step" in ds.coords else ())}
    ds = ds.drop_vars(replaced, errors="ignore")
    if len(dims) > 1:
        runs = {dim: f"_{dim}" for dim in dims}
        ds = ds if all(map(lazy.is_in_memory, ds.variables.values())) else ds.chunk()
        ds = ds.rename_dims(runs).stack(time=list(runs.values()), create_index=False).transpose("time", ...)
        stamps = xr.Variable("time", stamps.values.ravel(), stamps.attrs)
    elif dims[0] != "time":
        if "time" in ds.dims:
            raise InputError(f"{label(ds)}: {name!r} does not lie along the dimension 'time'. Rename that dimension.")
        ds = ds.rename_dims({dims[0]: "time"})
    ds = ds.assign_coords(time=xr.Variable("time", stamps.data, stamps.attrs))
    ds.encoding = encoding
    return ds


def _without_rounding_noise(index: pd.DatetimeIndex, stored: dict[str, Any]) -> tuple[pd.DatetimeIndex, list[str]]:
    """Undo the error of times stored as fractions of a day, such as 00:59:59.997. Give a note if it is large."""
    second = TICKS[index.unit]
    ticks = index.to_numpy().view(np.int64)
    minutes = (ticks + 30 * second) // (60 * second) * (60 * second)
    if np.array_equal(ticks, minutes):
        return index, []
    if index.size > 1 and np.median(np.abs(np.diff(ticks))) < 30 * second:
        return index, []
    is_close = np.abs(ticks - minutes).max() <= second
    of_day = ticks % (86400 * second) / second
    if not is_close and (error := _precision(index, of_day, stored)):
        steps = [step for step in _ROUND_STEPS if step > 1.25 * error]
        # A buoy may report at 26 minutes past each hour.
        for step, phase in [(step, 0) for step in steps] + [(step, _phase(of_day, step)) for step in steps]:
            length, shift = pd.Timedelta(seconds=step), pd.Timedelta(seconds=phase)
            rounded = ((index - shift).round(length) + shift).as_unit(index.unit)
            if _off(of_day - phase, step) <= error and rounded.nunique() == index.nunique():
                return rounded, [f"times are stored only to {error:.0f} s, and are rounded to {in_words(length)}"]
    rounded = index.round("min" if is_close else "s")
    return index if rounded.equals(index) else rounded, []


def _phase(seconds: NDArray[np.float64], step: int) -> int:
    """Find the seconds, in whole minutes, by which times lie after the multiples of a step."""
    return 60 * round(np.angle(np.exp(2j * np.pi * seconds / step).mean()) / (2 * np.pi) * step / 60)


def _off(seconds: NDArray[np.float64], step: float) -> float:
    """Measure how far times lie from whole multiples of a step, at most."""
    return float(np.abs((seconds + step / 2) % step - step / 2).max())


def _precision(index: pd.DatetimeIndex, of_day: NDArray[np.float64], stored: dict[str, Any]) -> float:
    """Find the seconds between the times that the file's numbers can hold; 0 if they are fine enough."""
    unit, _, origin = str(stored.get("units", "")).partition(" since ")
    if stored.get("dtype") == np.float32 and (length := _SECONDS.get(unit.strip().lower())) and origin[:4].isdigit():
        years = max(abs(stamp.year - int(origin[:4])) for stamp in (index.min(), index.max())) + 1
        return float(np.spacing(np.float32(years * 366 * 86400 / length))) * length
    is_telling = np.unique(of_day).size >= 5
    return next((tick for tick in _COARSE_TICKS if is_telling and _off(of_day, tick) <= 0.51), 0.0)


def _in_order(ds: xr.Dataset, source: str) -> xr.Dataset:
    index = ds.indexes["time"]
    if index.is_unique and index.is_monotonic_increasing:
        return ds
    if index.is_unique and index.is_monotonic_decreasing:
        return ds.isel(time=slice(None, None, -1))
    order = np.argsort(index.to_numpy(), kind="stable")
    firsts = np.flatnonzero(~index[order].duplicated())
    counts = np.diff(firsts, append=order.size)
    result = ds.isel(time=order[firsts])
    if firsts.size == order.size:
        return result
    checked = {}
    later = np.flatnonzero(index[order].duplicated())
    for name, variable in along(ds, "time").items():
        kept = result.variables[name]
        # Two files packed with different scales hold the same value slightly differently.
        slack = 2 * abs(float(variable.encoding.get("scale_factor", 0)))
        compare = partial(_same_or_refuse, source, str(name), slack)
        if lazy.is_in_memory(variable):
            pair = [variable.isel(time=order[rows]) for rows in (firsts[np.searchsorted(firsts, later) - 1], later)]
            stamps = lazy.spread_like(xr.Variable("time", index.to_numpy()[order[later]]), pair[0])
            compare(stamps.values, pair[0].values, pair[1].values)
            continue
        repeats = [variable.isel(time=order[firsts + np.minimum(n, counts - 1)]) for n in range(1, counts.max())]
        stamps = lazy.spread_like(result.variables["time"].to_base_variable(), kept)
        checked[name] = lazy.apply(compare, [stamps, kept, *repeats], kept.dtype, checks=False)
        checked[name].attrs = kept.attrs
    return result.assign(checked)


def _same_or_refuse(
    source: str, name: str, slack: float, stamps: NDArray[Any], kept: NDArray[Any], *repeats: NDArray[Any]
) -> NDArray[Any]:
    for repeat in repeats:
        is_same = np.abs(kept - repeat) <= slack if slack else kept == repeat
        differs = np.asarray(~(is_same | (pd.isna(kept) & pd.isna(repeat))))
        if differs.any():
            where = np.unravel_index(differs.argmax(), differs.shape)
            stamp = stamps[where] if stamps.dtype.kind == "O" else pd.Timestamp(stamps[where])
            raise InputError(
                f"{source}: the time {stamp} is repeated with different values of {name!r} ({kept[where]} and "
                f"{repeat[where]}). Keep one of the rows; if the stamps are local clock times, give their zone with "
                "tz= (--tz). Of forecasts that overlap, select one run or one lead time."
            )
    return kept
