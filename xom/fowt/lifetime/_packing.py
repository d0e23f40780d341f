"""All that a lifetime needs of a hindcast, in one 64-bit word a step.

A lifetime needs each site's whole series, while stores are chunked along time. So each chunk is judged and packed as
it is read, and only the words are regrouped.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from ..._core import Floats, InputError, Words
from ...access.internal import mask
from ...criteria.internal import Evaluation, refuse_clashing_sweeps, timeless_coords
from ...hindcast import standardize
from ...hindcast.internal import assumptions, time_grid
from ..farm import Farm
from ..farm._site_wakes import winds
from ..farm._wakes import direction_bins
from ..operating._sources import sources, warn_of_two_winds

# From the lowest bit: the hub's wind as float32, its direction, Hs, whether all is known, and one bit a criterion.
_DIRECTION, _HS, KNOWN, _VERDICTS = 32, 44, 52, 53
_HS_UNIT = 0.05  # m; it serves only to class the weather
OPERATING, ACCESS, FIRST_VESSEL = range(3)
_SLAB = 2**15


@dataclass(frozen=True)
class Record:
    words: xr.Variable  # time last
    times: pd.Index
    step: pd.Timedelta
    coords: xr.Coordinates
    assumptions: tuple[str, ...]


class Series(NamedTuple):
    """One site's words, unpacked."""

    speed: NDArray[np.float32]
    direction: NDArray[np.int16]
    hs: NDArray[np.uint8]
    verdicts: NDArray[np.uint16]


def unpack(words: Words) -> Series:
    return Series(
        words.astype(np.uint32).view(np.float32),
        (words >> _DIRECTION & 0xFFF).astype(np.int16),
        (words >> _HS).astype(np.uint8),
        (words >> _VERDICTS).astype(np.uint16),
    )


def _pack(*arrays: Any, factor: float, bits: Sequence[int]) -> Words:
    """Pack wind speed, direction, Hs and verdicts, a slab at a time so that the working arrays stay small."""
    flags: Any = [["readonly"]] * len(arrays) + [["writeonly", "allocate"]]
    dtypes: Any = [None] * len(arrays) + [np.uint64]
    with np.nditer(
        [*arrays, None], ["external_loop", "buffered", "zerosize_ok"], flags, dtypes, buffersize=_SLAB
    ) as slabs:
        for *slab, words in slabs:
            words[...] = _pack_slab(*slab, factor=factor, bits=bits)
        return slabs.operands[-1]


def _pack_slab(speed: Any, direction: Any, hs: Any, *verdicts: Any, factor: float, bits: Sequence[int]) -> Words:
    known = ~np.isnan(sum(verdicts, speed + direction + hs))
    words: Any = np.asarray(speed * np.float64(factor), np.float32).view(np.uint32).astype(np.uint64)
    words = words | direction_bins(direction).astype(np.uint64) << _DIRECTION
    words = words | np.fmin(np.rint(hs / _HS_UNIT), 255).astype(np.uint64) << _HS
    # What no criterion judges is allowed.
    fixed = 1 << KNOWN | (2**64 - 2**_VERDICTS) - sum(1 << _VERDICTS + bit for bit in bits)
    for bit, verdict in zip(bits, verdicts, strict=True):
        words = words | (verdict == 1).astype(np.uint64) << _VERDICTS + bit
    return np.where(known, words | np.uint64(fixed), np.uint64(0))


def read_record(
    given: xr.Dataset, farm: Farm, criteria: Sequence[object], shear: float, *, with_hs: bool, years: float | None
) -> Record:
    """Pack the hindcast's first `years`, or all of it. `criteria` are in the order of their bits, and may be None."""
    ds = standardize(given)
    wind, *direction = winds(ds, farm._wakes, shear)
    warn_of_two_winds(sources(criteria[OPERATING]), ds, wind, farm.turbine.hub_height)
    read: dict[Hashable, xr.DataArray] = {each.variable: each.values for each in (wind, *direction)}
    if with_hs and "hs" in ds:
        read["hs"] = ds["hs"]
    evaluations = {bit: Evaluation(given, each) for bit, each in enumerate(criteria) if each is not None}
    # A buoy may report wind more often than waves.
    grid = max([time_grid(ds, read), *(each.grid for each in evaluations.values())], key=lambda each: each.step)
    times = grid.times if years is None else grid.times[: int(years * pd.Timedelta(days=366) / grid.step)]

    arrays = [read.get(name, xr.DataArray(0.0)) for name in (wind.variable, "wind_dir", "hs")]
    arrays += [mask(evaluation) for evaluation in evaluations.values()]
    refuse_clashing_sweeps(arrays, ds)
    words = xr.apply_ufunc(
        _pack,
        *(_on(times, array).variable for array in arrays),
        kwargs={"factor": wind.factor, "bits": tuple(evaluations)},
        dask="parallelized",
        output_dtypes=[np.uint64],
        dask_gufunc_kwargs={"allow_rechunk": True},
        keep_attrs=False,
    )
    if "time" not in words.dims:
        raise InputError("The wind does not vary along 'time'. Give a series.")
    notes = [*wind.assumptions, *(note for array in read.values() for note in assumptions(array))]
    notes += [note for each in evaluations.values() for note in each.assumptions]
    sweeps = [dim for dim in words.dims if dim not in ds.dims]
    coords = timeless_coords([ds, *arrays], set(words.dims) - {"time"})
    return Record(words.transpose(*sweeps, ..., "time"), times, grid.step, coords, tuple(notes))


def _on(times: pd.Index, array: xr.DataArray) -> xr.DataArray:
    if "time" not in array.dims:
        return array
    if array.indexes["time"][: times.size].equals(times):
        return array.isel(time=slice(times.size))
    return array.reindex(time=times)


def step_prices(price: xr.DataArray, record: Record, count: int) -> Floats:
    """Average a price series over each step. Each price holds until the next; the first `count` steps need one."""
    if price.dims != ("time",) or "time" not in price.indexes or price.size < 2:
        raise InputError(
            f"A price series must run along 'time' alone, with dates, but its dimensions are {price.dims}."
        )
    price = price.sortby("time").compute()
    try:
        edges = np.asarray((price.indexes["time"] - record.times[0]) / record.step, float)
    except TypeError:
        raise InputError("The price series needs dates in the hindcast's calendar, in UTC and with no zone.") from None
    lengths = np.diff(edges)
    if not (np.isfinite(price.values).all() and lengths.all()):
        raise InputError("The price series has NaN or a repeated time. Give one price for each time.")
    edges = np.append(edges, edges[-1] + lengths[-12:].max())  # twelve, so that a last month is whole
    if edges[0] > 0 or edges[-1] < count - 1e-6:
        dates = price.indexes["time"]
        raise InputError(
            f"The price series runs from {dates[0]} to {dates[-1]}, but the weather from {record.times[0]} to "
            f"{record.times[count - 1]}. Prices go with the weather: cover it, or list a price for each year."
        )
    sums = np.append(0, np.cumsum(price.values * np.diff(edges)))
    return np.diff(np.interp(np.arange(record.times.size + 1), edges, sums))
