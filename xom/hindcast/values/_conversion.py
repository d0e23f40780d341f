"""Converting arrays to the standard units, with NaN for impossible values. A clean array is not copied."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._core import Floats
from ._packed import Packed, holds_any
from ._record import Ask, Evidence


class Range(NamedTuple):
    """The possible values of a kind of quantity, in its standard unit."""

    low: float
    high: float
    # In a foreign unit, 99 or 999 can fall in range. Above this value they are taken as codes for "missing".
    rare: float = np.inf


RANGES = {
    "length": Range(0, 30, 9),
    "period": Range(0.1, 50),
    "direction": Range(-180, 360),
    "spread": Range(0, 90),
    "speed": Range(0, 90, 40),
    "frequency": Range(0.02, 10),
}
_CODES = (99, 99.9, 99.99, 999, 999.9)
# Codes for a missing direction. They are real in a record that runs from -180 to 180; the rare ones in any record
# that does not show itself to run from 0 to 360.
_SIGNED_CODES, _RARE_SIGNED_CODES = (-99, -99.9, -99.99), (-1, -9, -9.9, -9.99)
_RUNS_TO_360, _RUNS_FROM_MINUS_180 = 1, 2
# DHI's "delete values" for single and double precision, of either sign. They would pass for a flat calm.
_DELETE_VALUES, _TINY = (1e-35, 1e-30, 1e-255), 1e-29
# A height [m] under this is 0 but for the rounding of packed values.
ZERO_HEIGHT = 5e-4
# Up to this height [m], a period of 0 means that the model found no waves to speak of, not that it is missing.
_CALM_HEIGHT = 0.25
# Packed values can miss a bound by a rounding error.
_SLACK = 0.005


def float_type(*dtypes: np.dtype[Any]) -> np.dtype[Any]:
    """Choose the type of converted values: float32 stays float32."""
    return np.result_type(np.float32, *(dtype if dtype.kind in "iuf" else np.float64 for dtype in dtypes))


def _floats(block: NDArray[Any]) -> Floats:
    if block.dtype.kind == "m":  # xarray may decode a period in "seconds" as a timedelta
        return np.asarray(block / np.timedelta64(1, "s"))
    return np.asarray(block, float_type(block.dtype))


def _is_within(values: Floats, low: float, high: float) -> bool:
    if not values.size:
        return True
    return not (np.fmin.reduce(values, axis=None) < low or np.fmax.reduce(values, axis=None) > high)


def _is_code(values: Floats, codes: tuple[float, ...]) -> NDArray[np.bool_]:
    return np.isin(values, np.array(codes, values.dtype))


def without_delete_values(values: Floats) -> Floats:
    size = np.abs(values)
    is_code = np.asarray((size < _TINY) & (size > 0))
    if not is_code.any():
        return values
    is_code[is_code] = np.isclose(size[is_code, np.newaxis].astype(float), _DELETE_VALUES, 1e-3, 0).any(axis=1)
    return np.where(is_code, np.nan, values)


def magnitude(kind: str, factor: float, block: NDArray[Any]) -> Any:
    """Convert a height, period, speed or spread to the standard unit."""
    if isinstance(block, Packed):
        return block.through(partial(magnitude, kind, factor))
    low, high, rare = RANGES[kind]
    values = _floats(block)
    if factor != 1:
        codes = tuple(code for code in _CODES if code * factor > rare)
        values = np.where(_is_code(values, codes), np.nan, without_delete_values(values) * factor)
    if _is_within(values, max(low, _TINY), high):
        return values
    values = without_delete_values(values)
    if _is_within(values, low, high):
        return values
    return np.where((values >= low - _SLACK) & (values <= high), np.maximum(values, low), np.nan)


def has_waves(factor: float, block: NDArray[Any]) -> NDArray[np.bool_]:
    if isinstance(block, Packed):
        return block.marked(partial(has_waves, factor))
    return np.asarray(magnitude("length", factor, block)) >= ZERO_HEIGHT


def _is_zero_height(values: Floats) -> NDArray[np.bool_]:
    return values < ZERO_HEIGHT


def _is_zero_period(values: Floats) -> NDArray[np.bool_]:
    return np.abs(values) <= _SLACK


def height_at_sea(factor: float, block: NDArray[Any], ever_has_waves: Ask) -> Floats:
    """Convert wave heights, with NaN at places that never have waves: some models write 0 on land."""
    is_packed = isinstance(block, Packed)
    if not is_packed and factor == 1 and _is_within(_floats(block), ZERO_HEIGHT, RANGES["length"].high):
        return _floats(block)
    values = magnitude("length", factor, block)
    is_zero = values.marked(partial(_is_zero_height)) if is_packed else _is_zero_height(values)
    if not is_zero.any() or not (is_land := is_zero & (ever_has_waves(is_zero) == 0)).any():
        return values
    return values.without(is_land) if is_packed else np.where(is_land, np.nan, values)


def with_calm_periods(convert: Callable[..., Floats], block: NDArray[Any], read_hs: Callable[[], Floats]) -> Floats:
    """Convert periods, giving the shortest possible one where a model has written 0 in a flat calm."""
    if isinstance(block, Packed) and not holds_any(block, partial(_is_zero_period)):
        return convert(block)
    raw = _floats(block)
    periods = convert(raw)
    if periods is raw:
        return periods
    is_zero = _is_zero_period(raw) & (without_delete_values(raw) == raw)
    if not is_zero.any():
        return periods
    return np.where(is_zero & (read_hs() <= _CALM_HEIGHT), periods.dtype.type(RANGES["period"].low), periods)


def _direction_range(block: NDArray[Any]) -> NDArray[np.uint8]:
    """Tell what each direction [degrees] shows of the range that its record runs over, or 0."""
    values = _floats(block)
    is_signed = (values >= -180.5) & (values < -0.5) & ~_is_code(values, _SIGNED_CODES + _RARE_SIGNED_CODES)
    return np.where(is_signed, _RUNS_FROM_MINUS_180, _RUNS_TO_360 * ((values > 180.5) & (values <= 360.5)))


DIRECTION_RANGE = Evidence(_direction_range, _RUNS_FROM_MINUS_180)


def _is_negative(factor: float, values: Floats) -> NDArray[np.bool_]:
    return values * factor < -0.5


def direction(convention: str, factor: float, block: NDArray[Any], record_range: Ask | None = None) -> Any:
    """Convert a direction to degrees coming from, clockwise from north, from 0 up to but not including 360."""
    if isinstance(block, Packed) and not (record_range and holds_any(block, partial(_is_negative, factor))):
        return block.through(partial(direction, convention, factor))
    values = _floats(block)
    is_plain = factor == 1 and convention == "from"
    if is_plain and _is_within(values, _TINY, 359.9999):
        return values
    values = without_delete_values(values)
    if is_plain and _is_within(values, 0, 359.9999):
        return values
    values = np.asarray(values * factor)
    low, high, _ = RANGES["direction"]
    is_possible = (values >= low - 0.5) & (values <= high + 0.5)
    if (values < -0.5).any():
        is_code, is_rare = _is_code(values, _SIGNED_CODES), _is_code(values, _RARE_SIGNED_CODES)
        runs = record_range(is_code | is_rare) if record_range else np.zeros(())
        is_possible &= ~((is_code & (runs != _RUNS_FROM_MINUS_180)) | (is_rare & (runs == _RUNS_TO_360)))
    return coming_from(np.where(is_possible, values, np.nan), convention)


def coming_from(degrees: Floats, convention: str) -> Floats:
    """Turn directions of any convention; "cartesian" is going to, counter-clockwise from east."""
    turned = 270 - degrees if convention == "cartesian" else degrees + 180 if convention == "to" else degrees
    wrapped = turned % 360
    return np.where(wrapped == 360, 0, wrapped)  # a tiny negative angle rounds to 360


def period_from_frequency(factor: float, block: NDArray[Any]) -> Floats:
    return np.asarray(1 / magnitude("frequency", factor, block))


def speed_from_components(factors: tuple[float, float], u: NDArray[Any], v: NDArray[Any]) -> Floats:
    east, north = (without_delete_values(_floats(part)) * factor for part, factor in zip((u, v), factors, strict=True))
    with np.errstate(over="ignore"):
        return magnitude("speed", 1, np.sqrt(east * east + north * north))


def direction_from_components(factors: tuple[float, float], u: NDArray[Any], v: NDArray[Any]) -> Floats:
    """Give where the wind comes from; a dead calm is 0."""
    bearing = np.degrees(np.arctan2(0 - _floats(u) * factors[0], 0 - _floats(v) * factors[1]))
    return np.where(np.isnan(speed_from_components(factors, u, v)), np.nan, coming_from(bearing, "from"))


def interpolated(is_angle: bool, first: NDArray[Any], second: NDArray[Any], share: NDArray[Any]) -> Floats:
    """Go `share` of the way from the first values to the second; angles [degrees] go the shorter way round."""
    dtype = float_type(first.dtype)
    change = second.astype(dtype) - first.astype(dtype)
    between = (first + ((change + 180) % 360 - 180 if is_angle else change) * share).astype(dtype, copy=False)
    return between % 360 % 360 if is_angle else between  # a tiny negative angle rounds to 360
