"""Opening files, stores and tables as one standardised hindcast."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from .._core import Duration, InputError, WrongTypeError, version_key
from ._alike import Collection
from ._join import PACKING_STEP, combine
from ._standardize import Stacked, recognised, resampled
from ._tables import read_frame
from .files._sources import display_name, expand, resolve
from .metadata._attributes import (
    DROPPED,
    SOURCE_NAME,
    add_dropped,
    along,
    attrs_without,
    doubts,
    dropped,
    label,
    main_height,
)
from .metadata._hints import Convention, Hints
from .metadata._positions import find_axis
from .metadata._products import product
from .metadata._recognition import meaning, own_meaning
from .time._axis import with_time_dimension
from .time._reports import has_frequent_rows, is_series
from .time._steps import has_dates, refuse_absurd_gap
from .variables._candidates import find_name, is_target
from .variables._plausibility import with_misfits_noted
from .variables._sensors import SMALL_SERIES, without_unlike_profiles

Location: TypeAlias = str | os.PathLike[str]
Hindcast: TypeAlias = Location | Sequence[Location] | pd.DataFrame | xr.Dataset

# Fewer files than this gain nothing from being compared.
_MANY_FILES = 4


def open_hindcast(
    source: Hindcast,
    *,
    names: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    wind_height: float | None = None,
    wave_convention: Convention | None = None,
    wind_convention: Convention | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    tz: str | None = None,
    step: Duration | None = None,
    fill_gaps: Duration | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> xr.Dataset:
    """Open a hindcast or buoy record with xom's names, units and conventions.

    Grids and Zarr stores are opened lazily, as dask arrays. Tables, a single site's netCDF series, and small series
    with rows under an hour apart are read into memory.
    A file's format is recognised by its content, not its name.

    Parameters
    ----------
    source : path, glob pattern, URL, a list of those, pandas.DataFrame or xarray.Dataset
        Zarr, netCDF, GRIB, Parquet, Excel or delimited text, also zipped or compressed. Several files are put end
        to end in time, and side by side if they hold different variables.
    names, units, wind_height, wave_convention, wind_convention, latitude, longitude, tz, step, fill_gaps : optional
        Hints for what the file leaves open. See `standardize`.
    dayfirst : bool, optional
        Whether 01/02/2020 in a table is 1 February. Needed only if no date in the table settles it.
    encoding : str, optional
        A text file's encoding, if it is not UTF-8, UTF-16 or Windows-1252.
    sheet : str, optional
        The sheet of a workbook that has several tables.
    decimal : {".", ","}, optional
        A table's decimal mark. Needed only if a number such as 1,250 is in doubt.

    Returns
    -------
    xarray.Dataset
        As from `standardize`. `inspect` reports what was recognised and assumed.

    Examples
    --------
    >>> table = pd.DataFrame({"Date": ["13/01/2020 00:00", "13/01/2020 01:00"], "Hs [ft]": [5.0, 99.0]})
    >>> open_hindcast(table).hs.values
    array([1.524,   nan])
    """
    shared = (names, units, wind_height, wave_convention, wind_convention, latitude, longitude, tz, step, fill_gaps)
    return opened(source, Hints(*shared, dayfirst, encoding, sheet, decimal))


def opened(source: Hindcast, hints: Hints, *, is_partial: bool = False) -> xr.Dataset:
    """Open a source. If it `is_partial`, it will be joined to another, to which some hints may refer."""
    locations = _locations(source)
    files = _collected(source, locations, hints)
    is_several = len(files) > 1
    if not is_partial and is_several:
        refuse_idle_hints(files.raws, hints)
    parts = files.parts(
        partial(_part, hints=hints, is_one_of_several=is_several, is_alone=not (is_several or is_partial))
    )
    ds = parts[0]
    if is_several:
        first, *rest = map(display_name, locations)
        name = f"{first} and {len(rest)} more" if len(rest) > 1 else " and ".join([first, *rest])
        ds = combine(without_unlike_profiles(parts), name, is_one_delivery=len(locations) == 1)
        ds.encoding = {"source": name}
        ds = recognised(
            _with_counts_summed(ds, parts),
            Hints(wind_height=hints.wind_height),
            is_opening=True,
            is_alone=not is_partial,
        )
    _refuse_unusable(ds)
    ds = with_misfits_noted(ds)
    source_encoding = ds.encoding
    ds = resampled(_with_series_read(ds) if locations else ds, hints, is_opening=True).drop_encoding()
    ds.encoding = source_encoding
    ds.set_close(partial(_close, files.handles))
    return ds


def _with_counts_summed(ds: xr.Dataset, parts: list[xr.Dataset]) -> xr.Dataset:
    """Give each variable of several files the counts of the values dropped from them all."""
    for name in ds.data_vars:
        variable = ds.variables[name]
        if counts := [item for part in parts if name in part for item in dropped(part.variables[name]).items()]:
            variable.attrs = attrs_without(variable, DROPPED)
            for reason, count in counts:
                add_dropped(variable, reason, count)
    return ds


def _with_series_read(ds: xr.Dataset) -> xr.Dataset:
    """Read the lazy waves and wind of a small record that looks measured, as its rows are under an hour apart."""
    if not has_dates(ds) or version_key("hindcast") in ds.attrs:
        return ds
    unread = {n: v for n, v in along(ds, "time").items() if v.chunks and own_meaning(str(n)) and is_series(v)}
    if not 0 < sum(variable.nbytes for variable in unread.values()) <= SMALL_SERIES or not has_frequent_rows(ds):
        return ds
    return ds.assign(xr.Dataset(unread).compute(scheduler="synchronous").data_vars.variables)


def _close(handles: list[Any]) -> None:
    for handle in handles:
        handle.close()


def _locations(source: Hindcast) -> list[str]:
    if isinstance(source, pd.DataFrame | pd.Series | xr.Dataset):
        return []
    given: list[Any] | None = (
        [source] if isinstance(source, str | os.PathLike) else list(source) if hasattr(source, "__iter__") else None
    )
    if given is None or not all(isinstance(item, str | os.PathLike) for item in given) or hasattr(source, "read"):
        raise WrongTypeError(
            f"source must be a path, pattern, URL, list of those or DataFrame, not {type(source).__name__}."
        )
    if not given:
        raise InputError("The list of files is empty. Check the pattern that made it.")
    return list(dict.fromkeys(location for item in given for location in expand(item)))


def _collected(source: Hindcast, locations: list[str], hints: Hints) -> Collection:
    files = Collection(hints, _applicable)
    if isinstance(source, xr.Dataset):
        files.add(source)
    elif isinstance(source, pd.DataFrame | pd.Series):
        files.add(read_frame(source, "The DataFrame", hints))
    for found in map(resolve, locations):
        for file in found:
            files.read(file, is_one_of_many=max(len(locations), len(found)) >= _MANY_FILES)
    return files


def _has_variable(ds: xr.Dataset, word: str) -> bool:
    if find_name(ds, word) is not None:
        return True
    own = own_meaning(word)
    found = (meaning(name, ds.variables[name].attrs, product(ds)) for name in ds.data_vars)
    return own is not None and any(m and (m.quantity == own.quantity or (m.is_wind and own.is_wind)) for m in found)


def _name_in_file(pair: tuple[str, str]) -> str:
    return pair[1] if is_target(pair[0]) else pair[0]


def _without_time_hint(hints: Hints, ds: xr.Dataset) -> Hints:
    """Drop the hint that named a table's time column, since that column has become the time axis."""
    names = {
        k: v for k, v in (hints.names or {}).items() if "time" not in (k, v) or find_name(ds, _name_in_file((k, v)))
    }
    return replace(hints, names=names) if "time" in ds.indexes else hints


def _applicable(hints: Hints, ds: xr.Dataset) -> Hints:
    """Keep the names and units that refer to variables of this file."""
    names = {k: v for k, v in (hints.names or {}).items() if find_name(ds, _name_in_file((k, v))) is not None}
    units = {k: v for k, v in (hints.units or {}).items() if k in names or k in names.values() or _has_variable(ds, k)}
    return replace(hints, names=names, units=units)


def refuse_idle_hints(parts: Sequence[xr.Dataset], hints: Hints) -> None:
    """Refuse a hint about a variable that none of the files has."""
    applicable = [_applicable(hints, ds) for ds in parts]
    for kind in ("names", "units"):
        for pair in (getattr(hints, kind) or {}).items():
            if "time" not in pair and not any(pair[0] in getattr(some, kind) for some in applicable):
                word = _name_in_file(pair) if kind == "names" else pair[0]
                raise InputError(f"None of the files has {word!r}, which is given in {kind}=. Check its spelling.")
    if hints.wind_height and _lack_height(parts, hints.wind_height):
        raise InputError(
            f"The files state their wind's heights, and none is wind_height={hints.wind_height:g}. Leave it out."
        )


def _lack_height(parts: Sequence[xr.Dataset], height: float) -> bool:
    """Tell whether hindcasts that are standardised have their winds only at other heights."""
    if not all(any(SOURCE_NAME in v.attrs for v in ds.variables.values()) for ds in parts):
        return False
    mains = {main_height(ds) for ds in parts if "wind_speed" in ds.variables}
    has_level = any(f"wind_speed_{height:g}m" in ds.variables for ds in parts)
    return bool(mains) and mains.isdisjoint((None, height)) and not has_level


def _part(
    raw: xr.Dataset, stacked: Stacked | None, *, hints: Hints, is_one_of_several: bool, is_alone: bool
) -> xr.Dataset:
    """Standardise a file or a run of them, with its positions in memory and a time dimension even for one step."""
    hints = _without_time_hint(hints, raw) if is_alone else _applicable(hints, raw)
    encoding = raw.encoding
    needed = [find_axis(raw, "latitude"), find_axis(raw, "longitude"), *(n for n in raw.coords if not raw[n].ndim)]
    unread = {name: v for name, v in raw.variables.items() if name in needed and v.chunks is not None}
    ds = raw.assign_coords({name: v.compute(scheduler="synchronous") for name, v in unread.items()})
    ds = with_time_dimension(ds)
    ds.encoding = encoding
    ds = recognised(ds, hints, stacked, is_opening=True, is_whole=not is_one_of_several, is_alone=is_alone)
    # GRIB's names for the sea surface say nothing, and differ between the variables of one hindcast.
    ds = ds.drop_vars([n for n in ("surface", "meanSea", "heightAboveGround") if n in ds.coords and not ds[n].ndim])
    scales = stacked.scales if stacked else {}
    for name in ds.data_vars:
        origins = str(ds.variables[name].attrs.get(SOURCE_NAME, name)).split(", ")
        steps = [
            scales[o] if o in scales else abs(float(raw.variables[o].encoding.get("scale_factor", 0)))
            for o in origins
            if o in raw.variables
        ]
        ds.variables[name].encoding = {PACKING_STEP: float(np.max(sum(steps)))}
    return ds


def _refuse_unusable(ds: xr.Dataset) -> None:
    """Raise at once what would stop every calculation."""
    reasons = doubts(ds)
    is_usable = any(own_meaning(str(name)) for name in ds.data_vars)
    if "hs" in reasons and (not is_usable or reasons["hs"].hint == "units"):
        raise InputError(f"{label(ds)}: {reasons['hs']}")
    if not ds.data_vars:
        raise InputError(f"{label(ds)} holds no variables. Check the file; netCDF and Zarr groups are not searched.")
    if has_dates(ds):
        refuse_absurd_gap(ds)
