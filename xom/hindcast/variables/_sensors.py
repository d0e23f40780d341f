"""Measured records, in which each sensor has its own level or its own time axis, as one series along time."""

from collections.abc import Hashable, Mapping

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ..._core import unit_factor
from ..metadata._attributes import add_notes, along, attrs_without, with_attrs
from ..metadata._positions import find_axis
from ..metadata._recognition import Meaning, own_meaning, squash
from ..time._resample import side_by_side
from ..values._conversion import float_type
from ..values._flags import is_flag, linked

# A single site's record is read at once up to this many bytes: only its values tell where and when a sensor reports.
SMALL_RECORD = 2**28
# The same for several stations, and for files that are usually opened lazily.
SMALL_SERIES = 2**25
_LEVEL_NAMES = ("depth", "deph", "z", "alt", "altitude")
# Copernicus In Situ and OceanSITES give the position at each time along dimensions of its own.
_POSITION_DIMS = ("LATITUDE", "LONGITUDE", "POSITION")
# A column with more depths than this is of a profiler, or of the water level.
_MOST_LEVELS = 100
# Anemometers that take turns are one series if their heights are within this ratio.
_SAME_HEIGHT = 1.25


def time_dims(ds: xr.Dataset) -> set[Hashable]:
    """Find the dimensions along which dates run."""
    dated = {v.dims[0] for v in ds.variables.values() if v.ndim == 1 and v.dtype.kind == "M"}
    return dated | {dim for dim in ds.dims if "time" in str(dim).lower()}


def is_one_site(ds: xr.Dataset) -> bool:
    """Tell whether nothing but time and sensor levels varies."""
    times = time_dims(ds)
    series = (v for name in ds.data_vars if times & set((v := ds.variables[name]).dims))
    sizes = {dim: size for variable in series for dim, size in variable.sizes.items()} or ds.sizes
    return all(size == 1 or dim in times or _levels(ds, dim) is not None for dim, size in sizes.items())


def read_if_layered(ds: xr.Dataset, known: Mapping[Hashable, Meaning], *, is_opening: bool) -> xr.Dataset:
    """Read a small record whose waves or wind lie on sensor levels: of one site or, from a file, of any stations."""
    is_layered = any(ds.sizes[dim] > 1 for dim in _level_dims(ds, known))
    if is_layered and ds.nbytes <= (SMALL_RECORD if is_one_site(ds) else SMALL_SERIES * is_opening):
        return ds.compute(scheduler="synchronous")
    return ds


def may_be_layered(ds: xr.Dataset, known: Mapping[Hashable, Meaning]) -> bool:
    """Tell whether a record's values or its length could decide what `as_one_series` makes of it."""
    levels = [name for dim in _level_dims(ds, known) for name in (dim, *(_levels(ds, dim) or ()))]
    return (
        any(ds.sizes[name] > 1 if name in ds.dims else ds.variables[name].ndim > 1 for name in levels)
        or any(dim in ds.dims for dim in _POSITION_DIMS)
        or (len(ds.dims) == 1 and any(squash(name) in _LEVEL_NAMES and v.ndim for name, v in ds.variables.items()))
    )


def as_one_series(ds: xr.Dataset, known: Mapping[Hashable, Meaning], *, finds_time: bool) -> xr.Dataset:
    """Take each variable off its sensor's level and, if no hint names the time, off its sensor's own time axis."""
    encoding = ds.encoding
    result = _with_positions_along_time(_on_one_time_axis(ds, known) if finds_time else ds)
    result = _with_rows_as_levels(result, known)
    for dim in _level_dims(result, known):
        result = _off_levels(result, dim, known)
    result.encoding = encoding
    return result


def _with_positions_along_time(ds: xr.Dataset) -> xr.Dataset:
    dims = [dim for dim in _POSITION_DIMS if dim in ds.dims]
    placed = {name: v for name, v in ds.variables.items() if set(v.dims) & set(dims)} if dims else {}
    if not placed or any(v.ndim > 1 for v in placed.values()) or len(times := time_dims(ds)) != 1:
        return ds
    (time,) = times
    if any(v.size not in (1, ds.sizes[time]) for v in placed.values()):
        return ds
    moved = {n: xr.Variable(time, v.values, v.attrs) if v.size > 1 else v.squeeze() for n, v in placed.items()}
    return ds.drop_dims(dims).assign(moved)


def _with_rows_as_levels(ds: xr.Dataset, known: Mapping[Hashable, Meaning]) -> xr.Dataset:
    """Lay a table that repeats each time for every sensor's depth along ``DEPTH``."""
    columns = [v for name, v in ds.variables.items() if squash(name) in _LEVEL_NAMES and name not in ds.dims]
    if len(columns) != 1 or len(ds.dims) != 1 or columns[0].ndim != 1 or columns[0].dtype.kind not in "iuf":
        return ds
    dated = [name for name, v in ds.variables.items() if v.ndim and v.dtype.kind == "M"]
    if len(dated) != 1 or not known or any(v.chunks for v in ds.variables.values()):
        return ds
    times, row = np.unique(ds.variables[dated[0]].values, return_inverse=True)
    depths, level = np.unique(columns[0].values, return_inverse=True)
    is_layered = np.unique(row * depths.size + level).size == row.size > times.size
    if not is_layered or depths.size > _MOST_LEVELS:
        return ds
    (dim,), spread = ds.dims, {}
    for name, variable in ds.variables.items():
        if variable.ndim and name != dated[0] and variable.dtype.kind in "iuf":
            values = np.full((times.size, depths.size), np.nan, float_type(variable.dtype))
            values[row, level] = variable.values
            spread[name] = xr.Variable(("time", "DEPTH"), values, variable.attrs)
    for name in filter(None, (find_axis(ds, "latitude"), find_axis(ds, "longitude"))):
        if name in spread:
            spread[name] = spread[name].max("DEPTH", keep_attrs=True)
    time = xr.Variable("time", times, ds.variables[dated[0]].attrs)
    return ds.drop_dims([dim]).assign_coords(time=time).assign(spread)


def _levels(ds: xr.Dataset, dim: Hashable) -> list[Hashable] | None:
    """Name the variables that give the levels along `dim`; None if it is no dimension of sensor levels."""
    if str(dim).lower().startswith("height"):  # a model's wind levels
        return None
    named = squash(dim) in _LEVEL_NAMES
    found = [
        name
        for name, v in ds.variables.items()
        if dim in v.dims
        and v.dtype.kind in "iuf"
        and (named or name == dim or (name == "DEPH" and v.dims[1:] == (dim,)))
        if squash(name) in _LEVEL_NAMES or v.attrs.get("standard_name") in ("depth", "altitude")
    ]
    return found if found or named else None


def _level_dims(ds: xr.Dataset, known: Mapping[Hashable, Meaning]) -> list[Hashable]:
    dims = dict.fromkeys(dim for name in known if name in ds.variables for dim in ds.variables[name].dims)
    found = [dim for dim in dims if dim not in ("time", "latitude", "longitude") and _levels(ds, dim) is not None]
    return found if found and time_dims(ds) else []


def _off_levels(ds: xr.Dataset, dim: Hashable, known: Mapping[Hashable, Meaning]) -> xr.Dataset:
    levels = _levels(ds, dim) or []
    series = {name: v for name, v in along(ds, dim).items() if name not in levels}
    sensors = {
        name: v for name, v in series.items() if v.dtype.kind in "iuf" and (name in known or not is_flag(name, v))
    }
    if ds.sizes[dim] == 1:
        reports = {name: np.ones((1, 1), bool) for name in sensors}
    elif any(v.chunks is not None for v in sensors.values()) or ds.nbytes > SMALL_RECORD:
        return ds
    else:
        reports = {
            name: v.notnull().transpose(dim, ...).values.reshape(v.sizes[dim], -1) for name, v in sensors.items()
        }
        if dim != "DEPTH" and any(
            reports[name].all(axis=0).any() for name in reports if name in known and not known[name].is_wind
        ):
            return ds  # waves on every level at once come from no sensor: the user may be comparing water depths
    moved: dict[Hashable, xr.Variable] = {}
    done = set()
    for name, variable in sensors.items():
        is_wind = name in known and known[name].is_wind
        heights = _heights(ds, levels if is_wind else [], dim, variable)
        groups = _sensors(reports[name], heights)
        if len(groups) > 1 and name not in known:
            continue  # a profile, such as of currents
        moved |= _taken(name, variable, dim, groups, heights, is_wind)
        companions = [other for other in (*linked(variable), f"{name}_QC") if other in series and other not in sensors]
        if len(groups) == len(groups[0]) == 1:
            moved |= {other: series[other].isel({dim: groups[0][0]}) for other in companions}
        done |= {name, *companions}
    ds = ds.drop_vars(done).assign(moved)
    return ds if set(sensors) - done else ds.drop_dims([dim], errors="ignore")


def _heights(ds: xr.Dataset, levels: list[Hashable], dim: Hashable, variable: xr.Variable) -> list[float | None]:
    """Give each level's height [m] above the sea while the sensor reports; None where it is unstated or not above."""
    name = max(levels, key=lambda name: ds.variables[name].ndim, default=None)
    if name is None or (level := ds.variables[name]).chunks is not None:
        return [None] * ds.sizes[dim]
    is_depth = "depth" in (level.attrs.get("standard_name"), squash(name)) or squash(name) == "deph"
    sign = -1 if str(level.attrs.get("positive", "down" if is_depth else "up")).lower() == "down" else 1
    factor = unit_factor(str(level.attrs.get("units", "m")), "m") or np.nan
    level = level.to_base_variable().astype(float)
    if level.ndim > 1 and variable.chunks is None:
        level = level.where(variable.notnull())
    rows = sign * factor * level.transpose(dim, ...).values.reshape(ds.sizes[dim], -1)
    medians = [np.median(stated) if (stated := row[np.isfinite(row)]).size else 0 for row in rows]
    return [round(float(height), 2) if height > 0 else None for height in medians]


def _sensors(reports: NDArray[np.bool_], heights: list[float | None]) -> list[list[int]]:
    """Group the levels that hold values, fullest first. Levels that never report together are one moved sensor."""
    groups: list[list[int]] = []
    for level in np.argsort(-reports.sum(axis=1), kind="stable")[: max(1, reports.any(axis=1).sum())].tolist():
        for group in groups:
            ratio = (heights[level] or 1e-3) / (heights[group[0]] or 1e-3)
            if max(ratio, 1 / ratio) <= _SAME_HEIGHT and not (reports[group] & reports[level]).any():
                group.append(level)
                break
        else:
            groups.append([level])
    return groups


def _taken(
    name: Hashable,
    variable: xr.Variable,
    dim: Hashable,
    groups: list[list[int]],
    heights: list[float | None],
    is_wind: bool,
) -> dict[Hashable, xr.Variable]:
    """Make one variable for each height of wind. Of other sensors that measure alike, keep the fullest."""
    chosen: dict[float | None, list[int]] = {}
    for group in groups:
        chosen.setdefault(heights[group[0]], group)
    taken: dict[Hashable, xr.Variable] = {}
    for height, group in chosen.items():
        values = variable.isel({dim: group[0]})
        for level in group[1:]:
            values = values.fillna(variable.isel({dim: level}))
        attrs = attrs_without(variable, "sensor_depth") | ({"height": height} if height else {})
        values = with_attrs(values, attrs)
        if len(chosen) < len(groups):
            add_notes(values, f"several sensors give {name!r}, and the one with the most values is used")
        if is_wind and len({heights[level] for level in group}) > 1:
            add_notes(values, f"the sensor of {name!r} was moved, and is taken at its usual height, {height:g} m")
        taken[f"{name}_{height:g}m" if height and len(chosen) > 1 else name] = values
    return taken


def _on_one_time_axis(ds: xr.Dataset, known: Mapping[Hashable, Meaning]) -> xr.Dataset:
    """Merge the time axes that waves or wind lie on into ``time``. Other sensors keep their own."""
    axes = [dim for dim in ds.dims if dim in ds.indexes and ds.variables[dim].dtype.kind == "M"]
    if len(axes) < 2 or any(len(set(v.dims) & set(axes)) > 1 for v in ds.variables.values()):
        return ds
    used = [dim for dim in axes if not known.keys().isdisjoint(along(ds, dim))]
    if not used or not all(ds.indexes[dim].is_unique and not ds.indexes[dim].hasnans for dim in used):
        return ds
    parts = [xr.Dataset(along(ds, dim), {dim: ds.variables[dim]}).sortby(dim).rename({dim: "time"}) for dim in used]
    merged, rest = side_by_side(parts), ds.drop_dims(used)
    rest = rest.rename(time="time_original") if "time" in rest.dims else rest
    return rest.assign_coords(time=merged.variables["time"]).assign(along(merged, "time"))


def without_unlike_profiles(parts: list[xr.Dataset]) -> list[xr.Dataset]:
    """Drop the profiles, such as of temperature, from a station's files if their levels differ in number."""
    if len({ds.sizes.get("DEPTH") for ds in parts}) == 1 or any(
        own_meaning(str(name)) for ds in parts for name in along(ds, "DEPTH")
    ):
        return parts
    trimmed = [ds.drop_dims("DEPTH", errors="ignore").copy() for ds in parts]
    for ds, whole in zip(trimmed, parts, strict=True):
        ds.encoding = whole.encoding
        if "time" in ds.variables:
            add_notes(ds.variables["time"], "the profiles along DEPTH are left out, as their levels differ by file")
    return trimmed
