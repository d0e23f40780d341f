"""Making one hindcast of several: the files of one product, or sources on different grids and steps."""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._core import InputError
from ._standardize import standardize
from .metadata._attributes import BORROWED_FROM, SOURCE_NAME, add_notes, assumptions, doubts, label, main_height
from .metadata._positions import Points, find_axis, is_placed, kilometres
from .metadata._recognition import own_meaning
from .time._axis import standard_time
from .time._resample import at_times, side_by_side
from .time._steps import seconds, time_index
from .variables._spectra import FROM_SPECTRUM
from .variables._spectrum_file import find_spectrum, place_dims
from .variables._wind import without_nearest, without_winds_aloft

# Points closer than this many km are the same point.
_SAME_POINT = 0.05
# A buoy's stated position shifts a little from one deployment to the next [km].
_SAME_SITE = 5.0
PACKING_STEP = "xom_packing_step"


def join(base: xr.Dataset, *others: xr.Dataset, max_distance: float | None = None) -> xr.Dataset:
    """Add the variables of other hindcasts to `base`, at its places and times, without computing them.

    Each place takes the nearest point of the other hindcast. A time between two of its steps is interpolated
    linearly, directions as angles. Beyond its period, its gaps or `max_distance`, values are unknown (NaN).

    Parameters
    ----------
    base : xarray.Dataset
        The hindcast whose places and times are kept, usually the waves.
    *others : xarray.Dataset
        The hindcasts to add, such as the wind. A standard variable may come from only one of them all.
    max_distance : float, optional
        The furthest [km] that a point may be. The default is 50 km, or 1.5 cell diagonals on a coarser grid.

    Returns
    -------
    xarray.Dataset
        Standardised. Each added variable's assumptions say if it was interpolated or taken from another point.

    Examples
    --------
    >>> hourly = xr.date_range("2020-01-01", periods=4, freq="1h")
    >>> waves = xr.Dataset({"hs": ("time", [1.0, 1.1, 1.2, 1.3])}, {"time": hourly})
    >>> wind = xr.Dataset({"wind_speed": ("time", [6.0, 9.0])}, {"time": hourly[::3]})
    >>> join(waves, wind).wind_speed.values
    array([6., 7., 8., 9.])
    """
    result = standardize(base)
    for other in map(standardize, others):
        result, other = _with_distinct_winds([result, other])
        if shared := [str(name) for name in other.data_vars if name in result and own_meaning(str(name))]:
            raise InputError(
                f"{label(other)} has {', '.join(shared)}, and so has the hindcast that it is joined to. "
                f"Drop the one that you do not want first, with .drop_vars({shared})."
            )
        moved = _at_times(
            _at_places(other.drop_vars(list(result.data_vars), errors="ignore"), result, max_distance), result
        )
        added = {name: moved.variables[name] for name in moved.data_vars if name not in result.variables}
        coords = {
            name: moved.variables[name]
            for name, coord in moved.coords.items()
            if name not in result.variables and (name in moved.dims or (name == "height" and not coord.ndim))
        }
        if "wind_speed" in added and main_height(result) is not None:
            result = result.drop_vars("height")
            coords |= {"height": moved.variables["height"]} if "height" in moved.coords else {}
        elif "wind_speed" not in added:
            coords.pop("height", None)
        result = result.assign_coords(coords).assign(added)
        credit = [str(ds.attrs["source"]) for ds in (result, other) if ds.attrs.get("source")]
        result.attrs = result.attrs | ({"source": "; ".join(dict.fromkeys(credit))} if credit else {})
    return standardize(result)


def _with_distinct_winds(parts: list[xr.Dataset]) -> list[xr.Dataset]:
    """Name each `wind_speed` after its height if the heights differ, so that two levels are never mixed."""
    if sum(any(str(name).startswith(("wind_speed", "wind_dir")) for name in ds.data_vars) for ds in parts) > 1:
        parts = [without_nearest(ds) for ds in parts]
    windy = [ds for ds in parts if "wind_speed" in ds]
    heights = [main_height(ds) for ds in windy]
    if len(set(heights)) < 2:
        return parts
    if None in heights:
        raise InputError(
            f"{label(windy[heights.index(None)])} does not state its wind's height, and the other sources do. "
            "Give it with wind_height= (--wind-height), or drop one of the winds."
        )
    return [_named_by_height(ds) if "wind_speed" in ds else ds for ds in parts]


def levelled_name(ds: xr.Dataset, name: Hashable) -> Hashable:
    """Name the main wind after its height, as it is among other heights."""
    height = main_height(ds) if name in ("wind_speed", "wind_dir") else None
    return f"{name}_{height:g}m" if height else name


def _named_by_height(ds: xr.Dataset) -> xr.Dataset:
    own = [name for name in ("wind_speed", "wind_dir") if name in ds and BORROWED_FROM not in ds[name].attrs]
    return ds.rename({name: f"{name}_{main_height(ds):g}m" for name in own}).drop_vars("height")


def _at_places(other: xr.Dataset, base: xr.Dataset, max_distance: float | None) -> xr.Dataset:
    if not (is_placed(other) and is_placed(base)):
        spread = place_dims(other)
        if all(
            base.sizes.get(dim) == other.sizes[dim] and base[dim].variable.equals(other[dim].variable) for dim in spread
        ):
            return other
        raise InputError(
            f"{label(other)} cannot be matched to the other hindcast's places, as one of them has no latitude and "
            "longitude. Give a site's with latitude= and longitude= when opening it."
        )
    points, targets = Points(other), Points(base)
    numbers, distances = points.nearest(targets.vectors)
    limit = points.reach(max_distance)
    is_near = distances <= max(limit, _SAME_POINT)
    if not is_near.any():
        raise InputError(
            f"{label(other)} is {distances.min():.0f} km from the hindcast that it is joined to, and the limit is "
            f"{limit:.0f} km. Check both positions. To allow more, use xom.join(..., max_distance=) in Python."
        )
    placed = [name for name, coord in other.coords.items() if set(coord.dims) & set(points.dims)]
    placed += [name for axis in ("latitude", "longitude") if (name := find_axis(other, axis)) is not None]
    moved = other.drop_vars(placed).copy()
    indexers = points.indexers(numbers.reshape(targets.shape), targets.dims)
    if points.dims and points.dims == targets.dims and (lines := _as_lines(indexers)) is not None:
        moved = moved.isel(lines)
    elif points.dims:
        aside = {dim: f"_{dim}" for dim in points.dims}
        moved = moved.rename_dims(aside).isel({aside[dim]: index for dim, index in indexers.items()})
    if not is_near.all():
        moved = moved.where(xr.DataArray(is_near.reshape(targets.shape), dims=targets.dims))
    furthest = distances[is_near].max()
    moved.encoding = other.encoding
    if furthest > _SAME_POINT:
        for name in moved.data_vars:
            add_notes(moved.variables[name], f"joined from points up to {furthest:.1f} km away")
    return moved


def _as_lines(indexers: dict[Hashable, xr.Variable]) -> dict[Hashable, NDArray[np.intp]] | None:
    """Index by whole rows and columns where that gives the same points; dask does that much faster."""
    lines = {dim: index.isel({d: 0 for d in index.dims if d != dim}) for dim, index in indexers.items()}
    return (
        {d: line.values for d, line in lines.items()} if all((lines[d] == indexers[d]).all() for d in lines) else None
    )


def _at_times(other: xr.Dataset, base: xr.Dataset) -> xr.Dataset:
    if "time" not in other.dims:
        return other
    own, wanted = time_index(other), time_index(base)
    if getattr(own, "calendar", None) != getattr(wanted, "calendar", None):
        raise InputError(
            f"{label(other)} has another calendar than the hindcast it is joined to. Use convert_calendar."
        )
    if own.equals(wanted):
        return other
    if own[0] > wanted[-1] or own[-1] < wanted[0]:
        raise InputError(
            f"{label(other)} covers {own[0]} to {own[-1]}, and the hindcast that it is joined to {wanted[0]} to "
            f"{wanted[-1]}. They must overlap."
        )
    return at_times(other, wanted)


def combine(parts: list[xr.Dataset], name: str, *, is_one_delivery: bool) -> xr.Dataset:
    """Make one hindcast of standardised files: periods end to end, and variables side by side.

    Different grids are joined only if nothing need be approximated, or if the provider delivered them in one file.
    """
    if len({getattr(time_index(ds), "calendar", None) for ds in parts if "time" in ds.dims}) > 1:
        raise InputError(f"The files of {name} have different calendars. Open them separately.")
    grids: list[list[xr.Dataset]] = []
    parts = _without_needless_derived(_without_unlike_spectra(parts))
    for ds in _with_distinct_winds(without_winds_aloft(parts)):
        same = next((grid for grid in grids if _is_same_grid(grid[0], ds)), None)
        grids.append([ds]) if same is None else same.append(ds)
    grids.sort(key=lambda grid: not any("hs" in ds for ds in grid))
    base, *others = (_on_one_grid(grid, name) for grid in grids)
    for grid, other in zip(grids[1:], others, strict=True):
        is_shared = any(own_meaning(str(variable)) for variable in set(base.data_vars) & set(other.data_vars))
        if is_shared or not (is_one_delivery or _holds_all_points(other, base)):
            fix = "Open them separately" + (
                "." if is_shared else ", then bring them together with xom.join (on the command line, --join)."
            )
            raise InputError(f"{label(grids[0][0])} and {label(grid[0])} are on different grids or sites. {fix}")
    return join(base, *others) if others else base


def _without_unlike_spectra(parts: list[xr.Dataset]) -> list[xr.Dataset]:
    """Drop the spectra if their bins differ between the files, and keep the sea states derived from them."""
    found = [find_spectrum(ds, None) for ds in parts]
    dims = [[dim for dim in spectrum[1:] if dim is not None] if spectrum else [] for spectrum in found]
    bins = [np.concatenate([ds[dim].values for dim in own]) for ds, own in zip(parts, dims, strict=True) if own]
    if all(other.shape == bins[0].shape and np.allclose(other, bins[0], 1e-6, 1e-4) for other in bins):
        return parts
    trimmed = [ds.drop_dims(own).copy() for ds, own in zip(parts, dims, strict=True)]
    for ds, whole in zip(trimmed, parts, strict=True):
        ds.encoding = whole.encoding
        if "hs" not in ds.variables and (doubt := doubts(whole).get("hs")):
            raise InputError(f"{label(ds)}: {doubt}")
        if "hs" in ds.variables:
            add_notes(ds.variables["hs"], "the spectra are left out, as their bins differ between the files")
    return trimmed


def _without_needless_derived(parts: list[xr.Dataset]) -> list[xr.Dataset]:
    """Drop what was derived from one file's spectra if another file gives it for that period, as a buoy's may."""
    for name in ("hs", "tp", "wave_dir"):
        holders = {n: ds for n, ds in enumerate(parts) if name in ds.variables and ds.sizes.get("time")}
        derived = [n for n, ds in holders.items() if str(ds[name].attrs.get(SOURCE_NAME)).startswith(FROM_SPECTRUM)]
        given = [seconds(time_index(ds))[[0, -1]] for n, ds in holders.items() if derived and n not in derived]
        for n in derived if given else ():
            start, end = seconds(time_index(parts[n]))[[0, -1]]
            if any(first <= end and start <= last for first, last in given) and find_spectrum(parts[n], None):
                parts = [*parts[:n], parts[n].drop_vars(name), *parts[n + 1 :]]
    return parts


def _is_same_grid(a: xr.Dataset, b: xr.Dataset) -> bool:
    shared = (set(a.dims) & set(b.dims)) - {"time"}
    if any(a.sizes[dim] != b.sizes[dim] for dim in shared):
        return False
    for dim in shared & set(a.indexes) & set(b.indexes):
        x, y = a[dim].values, b[dim].values
        if not (np.allclose(x, y, rtol=1e-6, atol=1e-4) if x.dtype.kind == y.dtype.kind == "f" else (x == y).all()):
            return False
    if not (is_placed(a) and is_placed(b)) or any("time" in ds[find_axis(ds, "latitude")].dims for ds in (a, b)):
        return set(place_dims(a)) == set(place_dims(b))
    if all(find_axis(a, axis) in shared for axis in ("latitude", "longitude")):
        return True
    first, second = Points(a), Points(b)
    if (first.dims, first.shape) != (second.dims, second.shape):
        return False
    apart = kilometres(np.linalg.norm(first.vectors - second.vectors, axis=1))
    return not (apart > (_SAME_POINT if apart.size > 1 else _SAME_SITE)).any()


def _holds_all_points(other: xr.Dataset, base: xr.Dataset) -> bool:
    if not (is_placed(other) and is_placed(base) and time_index(base).isin(time_index(other)).all()):
        return False
    return bool((Points(other).nearest(Points(base).vectors)[1] <= _SAME_POINT).all())


def _on_one_grid(parts: list[xr.Dataset], name: str) -> xr.Dataset:
    parts = sorted(parts, key=lambda ds: seconds(time_index(ds))[:1].tolist() if "time" in ds.dims else [])
    holders: dict[Hashable, list[int]] = defaultdict(list)
    static: dict[Hashable, xr.Variable] = {}
    coords: dict[Hashable, xr.Variable] = {}
    for n, ds in enumerate(parts):
        for key, variable in ds.variables.items():
            if "time" not in variable.dims:
                if key != "height" or "wind_speed" in ds:
                    (coords if key in ds.coords else static).setdefault(key, variable)
            elif key != "time":
                holders[key].append(n)
    groups: dict[tuple[int, ...], list[Hashable]] = defaultdict(list)
    for key, numbers in holders.items():
        groups[tuple(numbers)].append(key)
    series = [_end_to_end([parts[n] for n in numbers], keys, name) for numbers, keys in groups.items()]
    merged = side_by_side(series) if series else xr.Dataset()
    along = [key for key in holders if any(key in ds.coords for ds in parts)]
    merged = (
        merged.assign(static).assign_coords({k: v for k, v in coords.items() if k not in holders}).set_coords(along)
    )
    merged.attrs = {key: value for ds in reversed(parts) for key, value in ds.attrs.items()}
    merged.encoding = {"source": name}
    return merged


def _end_to_end(parts: list[xr.Dataset], keys: list[Hashable], name: str) -> xr.Dataset:
    variables = {}
    for key in ("time", *keys):
        pieces = [ds.variables[key].to_base_variable() for ds in parts]
        if len({str(piece.attrs.get("units", "")) for piece in pieces} - {""}) > 1:
            raise InputError(f"The files of {name} give {key!r} in different units. Convert them, or drop it.")
        if len({frozenset(piece.dims) for piece in pieces}) > 1:
            raise InputError(f"The files of {name} give {key!r} over different dimensions. Open them separately.")
        if len({piece.dtype.kind in "biuf" for piece in pieces}) > 1:
            pieces = [piece.astype(str).astype(object) for piece in pieces]
        whole = xr.Variable.concat(pieces, "time", combine_attrs="override")
        add_notes(whole, *(note for piece in pieces for note in assumptions(piece)))
        # Tells the comparison of overlapping times how far packed values may differ.
        packing = max(piece.encoding.get(PACKING_STEP, 0) for piece in pieces)
        whole.encoding = {"scale_factor": packing} if packing else {}
        variables[key] = whole
    ds = xr.Dataset(variables)
    ds.encoding = {"source": name}
    return standard_time(ds, None, None).drop_encoding()
