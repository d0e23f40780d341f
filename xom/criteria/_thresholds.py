"""Reading limits as users give them (numbers, quantities, lists, arrays), and comparing values with them."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._core import InputError, Quantity, WrongTypeError, quantities, si_unit, unit_examples, unit_factor
from ..hindcast.internal import Packed

Threshold: TypeAlias = Quantity | Sequence[Quantity] | NDArray[Any] | xr.DataArray

# Lets float32 and packed values behave like the decimals they stand for.
TOLERANCE = 1e-6


def as_threshold(value: object, name: str, dim: str, attrs: dict[str, str]) -> xr.DataArray:
    """Turn the argument `name` into an array in ``attrs["units"]``. A list becomes a sweep along `dim`."""
    unit = attrs.get("units", "")
    if isinstance(value, xr.DataArray):
        value = in_unit(value, name, unit)
        if value.ndim or value.chunks is not None:
            return value
    numbers = quantities(value, name, unit)
    if numbers.ndim == 0:
        return xr.DataArray(numbers)
    if np.unique(numbers).size < numbers.size:
        raise InputError(f"{name}={value!r} repeats a value. Give each value of a sweep once.")
    return xr.DataArray(numbers, dims=dim, coords={dim: (dim, numbers, attrs)})


def as_bearing(bearing: object) -> xr.DataArray:
    """Read the compass direction of a bow: an angle, a list to sweep, or a DataArray."""
    return as_threshold(bearing, "bearing", "bearing", {"long_name": "bearing of the bow", "units": "degree"})


def in_unit(array: xr.DataArray, name: str, unit: str) -> xr.DataArray:
    """Convert an array to `unit`, from the one in its ``units`` attribute or from text such as ``"5 ft"``."""
    given = str(array.attrs.get("units", ""))
    if array.dtype.kind in "UO" and array.size and array.chunks is None:
        numbers = quantities(array.values.ravel().tolist(), name, given or unit).reshape(array.shape)
        array = xr.DataArray(numbers, array.coords, array.dims, array.name, array.attrs)
    if array.dtype.kind not in "iuf":
        raise WrongTypeError(f"{name} must hold numbers, not {array.dtype}.")
    factor = unit_factor(given, unit) if given and si_unit(unit) else 1
    if factor is None:
        raise InputError(f"{name} is in {given!r}. Give it in a unit such as {unit_examples(unit)}.")
    return array if factor == 1 else (array * factor).assign_attrs(units=unit)


def threshold_in_words(threshold: xr.DataArray, unit: str) -> str:
    """Write a threshold as it reads in a sentence."""
    if threshold.chunks is not None or threshold.ndim > 1 or threshold.size > 12:
        return f"a value for each {' and '.join(map(str, threshold.dims)) or 'run'}"
    *others, last = (f"{number:g}" for number in threshold.values.flat)
    return (f"each of {', '.join(others)} and {last} {unit}" if others else f"{last} {unit}").strip()


def at_most(values: NDArray[Any], limit: NDArray[Any]) -> NDArray[np.bool_]:
    """Compare inclusively with an upper limit."""
    edge = _widened(limit, +1, values.dtype)
    return values.at_most(edge) if isinstance(values, Packed) else values <= edge


def at_least(values: NDArray[Any], limit: NDArray[Any]) -> NDArray[np.bool_]:
    """Compare inclusively with a lower limit."""
    edge = _widened(limit, -1, values.dtype)
    return values.at_least(edge) if isinstance(values, Packed) else values >= edge


def _widened(limit: NDArray[Any], outward: int, dtype: np.dtype[Any]) -> NDArray[Any]:
    edge = limit.astype(float) * (1 + outward * TOLERANCE * np.sign(limit, dtype=float))
    if dtype != np.float32:
        return edge
    # Rounding the edge inward gives the float64 comparison's answer without widening all the data.
    with np.errstate(over="ignore"):
        single = edge.astype(np.float32)
    overshoots = single > edge if outward > 0 else single < edge
    return np.where(overshoots, np.nextafter(single, np.float32(-outward * np.inf)), single)
