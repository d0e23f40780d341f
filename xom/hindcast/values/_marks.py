"""Turning into NaN what a file itself marks as bad or absent: flags, valid ranges, fill values and lost chunks."""

import math
import re
from collections.abc import Callable, Container, Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ..._core import unit_factor, warn
from ..metadata._attributes import add_dropped, add_notes, attrs_without, dropped, label, numbers, with_attrs
from ..metadata._recognition import Meaning, squash
from . import _lazy as lazy
from ._conversion import RANGES, ZERO_HEIGHT, float_type
from ._flags import USUAL_BAD, Flag, flags_of, is_condemned, is_flag, unclear_values
from ._packed import Packed, unpacked

_VALID = ("valid_range", "valid_min", "valid_max")
PACKING = ("scale_factor", "add_offset")
_FILLS = ("fillvalue", "missingvalue", "nodata", "nodatavalue", "deletevalue", "flagvalues")
# What the netCDF library puts where nothing was written. That of floats is impossible as weather anyway.
_DEFAULT_FILLS = {"int16": -32767, "uint16": 65535, "int32": -2147483647, "uint32": 4294967295}
# Fewer equal values than this are no sign of a lost chunk, once a store has been cut or rechunked.
_FEWEST_IN_HOLE = 8
_ICE = re.compile(r"(sea)?ice((area)?fraction|conc(entration)?|cover)?|siconc|sic|icec|aice")
# The share of the sea under ice that usually defines the ice edge.
_ICE_EDGE = 0.15


class _Mark(NamedTuple):
    """One way in which a file rules values out. ``find(block, *flags)`` gives where, or None if nowhere."""

    reason: str
    note: str
    find: Callable[..., NDArray[np.bool_] | None]
    flags: tuple[xr.Variable, ...] = ()


class _Stored(NamedTuple):
    """How a variable was stored, and the values that it can take in its own unit if xom knows the quantity."""

    dtype: np.dtype[Any]
    scale: float
    offset: float
    possible: tuple[float, float] | None

    @property
    def is_packed(self) -> bool:
        return (self.scale, self.offset) != (1, 0)

    def unpacked(self, value: float) -> float:
        return value * self.scale + self.offset

    def slack(self, value: float) -> float:
        """Give how far decoding may have moved a value."""
        return abs(self.scale) / 2 if self.dtype.kind in "iu" else abs(value) * 1e-6

    def can_be(self, value: float) -> bool:
        return self.possible is None or self.possible[0] - 0.5 <= value <= self.possible[1] + 0.5


def without_marked(
    ds: xr.Dataset, known: Mapping[Hashable, Meaning], done: Container[Hashable] = (), *, is_opening: bool
) -> xr.Dataset:
    """Drop the marked values of every variable, lazily. When a file `is_opening`, those in memory are counted.

    The variables that are `done` have been through `without_own_codes`.
    """
    flags = [name for name, variable in ds.variables.items() if name not in known and is_flag(name, variable)]
    changed = {}
    for name in ds.data_vars:
        variable, meaning = ds.variables[name], known.get(name)
        if name in flags or variable.dtype.kind not in ("iuf" if meaning else "f") or not variable.size:
            continue
        variable = _decoded(variable) if meaning else variable
        stored = _stored(variable, meaning)
        marks = [] if name in done else _own_codes(name, variable, stored)
        if meaning:
            marks += _lost_chunks(name, variable, stored, meaning, label(ds), is_opening)
        if flags and "flags" not in dropped(variable):
            marks += [_flagged(name, flag, label(ds), is_opening) for flag in flags_of(ds, name, meaning, flags)]
        if meaning and meaning.quantity == "hs" and "ice" not in dropped(variable):
            marks += _under_ice(ds, name)
        if marks or variable is not ds.variables[name]:
            changed[name] = _without(variable, marks, is_opening)
    return ds.assign(changed) if changed else ds


def without_own_codes(name: Hashable, variable: xr.Variable, meaning: Meaning | None) -> xr.Variable:
    """Drop what a variable's valid range and fill values rule out. If it is not read, that becomes part of decoding."""
    marks = _own_codes(name, variable, _stored(variable, meaning))
    if not marks:
        return variable
    if lazy.is_in_memory(variable):
        return _without(variable, marks, is_counted=True)
    from xarray.coding.common import lazy_elemwise_func

    result = with_attrs(variable, attrs_without(variable, *_VALID))
    for mark in marks:
        result.data = lazy_elemwise_func(result._data, partial(_masked, mark.find), float_type(result.dtype))
        add_notes(add_dropped(result, mark.reason, None), mark.note)
    return result


def _own_codes(name: Hashable, variable: xr.Variable, stored: _Stored) -> list[_Mark]:
    return [*_outside_range(name, variable, stored), *_fill_values(name, variable, stored)]


def _without(variable: xr.Variable, marks: Sequence[_Mark], is_counted: bool) -> xr.Variable:
    result = with_attrs(variable, attrs_without(variable, *_VALID))
    for mark in marks:
        kernel, before = partial(_masked, mark.find), result
        result = lazy.apply(kernel, [before, *mark.flags], float_type(before.dtype), checks=False)
        result.attrs, count = before.attrs, lazy.count_lost(before, result) if is_counted else None
        add_notes(add_dropped(result, mark.reason, count), *[mark.note] * (count != 0))
    if "_FillValue" in variable.encoding:  # without one, the file's packing could not store NaN
        result.encoding = variable.encoding
    return result


def _masked(find: Callable[..., Any], block: NDArray[Any], *flags: NDArray[Any]) -> Any:
    if isinstance(block, Packed) and getattr(find, "func", None) in (_is_outside, _is_near):  # value by value
        return block.through(partial(_masked, find))
    values = block if isinstance(block, Packed) else np.asarray(block, float_type(block.dtype))
    is_marked = find(values, *flags)
    if is_marked is None or not is_marked.any():
        return values
    return values.without(is_marked) if isinstance(values, Packed) else np.where(is_marked, np.nan, values)


def _decoded(variable: xr.Variable) -> xr.Variable:
    """Unpack a variable that was opened with ``mask_and_scale=False``."""
    is_raw = variable.dtype.kind in "iu" or "dtype" in variable.encoding
    if not is_raw or not any(key in variable.attrs and key not in variable.encoding for key in PACKING):
        return variable
    options: dict[str, Any] = {"decode_times": False, "decode_timedelta": False, "decode_coords": False}
    decoded = xr.decode_cf(xr.Dataset({"raw": variable}), **options).variables["raw"]
    return decoded.load() if lazy.is_small(variable) else decoded


def _stored(variable: xr.Variable, meaning: Meaning | None) -> _Stored:
    encoding, possible = variable.encoding, None
    if meaning:
        low, high, _ = RANGES[meaning.kind]
        factor = unit_factor(str(variable.attrs.get("units", "")), meaning.unit) or 1.0
        is_component = meaning.kind == "speed" and meaning.quantity != "wind_speed"
        possible = (-high if is_component else min(low, 0)) / factor, high / factor  # a calm's period may be 0
    scale, offset = (*numbers(encoding.get("scale_factor")), 1.0)[0], (*numbers(encoding.get("add_offset")), 0.0)[0]
    return _Stored(np.dtype(encoding.get("dtype", variable.dtype)), scale, offset, possible)


def _outside_range(name: Hashable, variable: xr.Variable, stored: _Stored) -> Iterator[_Mark]:
    """Follow ``valid_range``, or ``valid_min`` and ``valid_max``. CF gives them as stored, before unpacking."""
    attrs = variable.attrs
    if not (given := [attrs[key] for key in _VALID if numbers(attrs.get(key))]):
        return
    ends = numbers(attrs.get("valid_range"))
    if len(ends) != 2:
        ends = [(*numbers(attrs.get("valid_min")), -math.inf)[0], (*numbers(attrs.get("valid_max")), math.inf)[0]]
    dtype, size = np.asarray(given[0]).dtype, max((abs(end) for end in ends if math.isfinite(end)), default=0)
    is_whole = dtype.kind in "iu"
    # Many files state the range unpacked, against CF. The attribute's type tells, or else its size.
    looks_packed = size > (3.4 if is_whole else 10) * stored.possible[1] if stored.possible else is_whole
    if ends[0] > ends[1]:
        return
    if stored.is_packed and (dtype == stored.dtype or looks_packed):
        ends = sorted(map(stored.unpacked, ends))
    elif looks_packed and is_whole and "dtype" not in variable.encoding and variable.dtype.kind == "f":
        return  # a calculation has kept the attribute, and lost the packing that it refers to
    low, high = ends[0] - stored.slack(ends[0]), ends[1] + stored.slack(ends[1])
    if not stored.possible or (low < stored.possible[1] and (low > stored.possible[0] or high < stored.possible[1])):
        note = f"values of {name!r} outside its valid range, {ends[0]:g} to {ends[1]:g}, are dropped"
        yield _Mark("range", note, partial(_is_outside, low, high))


def _is_outside(low: float, high: float, values: NDArray[Any]) -> NDArray[np.bool_]:
    return (values < np.float64(low)) | (values > np.float64(high))


def _fill_values(name: Hashable, variable: xr.Variable, stored: _Stored) -> Iterator[_Mark]:
    """Find the codes for "no value" that xarray has not masked and that could pass for weather."""
    encoding = variable.encoding
    codes = [code for key, value in variable.attrs.items() if squash(key) in _FILLS for code in numbers(value)]
    stated = encoding.get("missing_value")
    if stated is not None and np.asarray(stated).dtype.kind not in "iu" and np.asarray(stated).dtype != stored.dtype:
        codes += numbers(stated)  # as text, unpacked or in another precision, it has matched no stored value
    is_netcdf = "source" in encoding and "compressors" not in encoding
    if is_netcdf and "_FillValue" not in encoding and stored.dtype.name in _DEFAULT_FILLS:
        codes.append(stored.unpacked(_DEFAULT_FILLS[stored.dtype.name]))
    codes = [code for code in dict.fromkeys(codes) if math.isfinite(code) and stored.can_be(code)]
    if codes and (stored.possible or "fill" not in dropped(variable)):
        note = f"in {name!r}, {' or '.join(f'{code:g}' for code in codes)} stands for no value and is dropped"
        yield _Mark("fill", note, partial(_is_near, tuple((code, stored.slack(code)) for code in codes)))


def _is_near(codes: tuple[tuple[float, float], ...], values: NDArray[Any]) -> NDArray[np.bool_]:
    return np.logical_or.reduce([np.abs(values - np.float64(code)) <= slack for code, slack in codes])


def _under_ice(ds: xr.Dataset, name: Hashable) -> Iterator[_Mark]:
    """Some models write a height of 0 where the sea is frozen, which is no calm that a vessel could use."""
    for other, ice in ds.variables.items():
        is_ice = ice.attrs.get("standard_name") == "sea_ice_area_fraction" or _ICE.fullmatch(squash(other))
        if is_ice and ice.dtype.kind in "iuf" and set(ice.dims) <= set(ds.variables[name].dims):
            unit = str(ice.attrs.get("units", ""))
            if not unit_factor(unit, "m"):  # a thickness
                note = f"where {other!r} shows {_ICE_EDGE:.0%} of sea ice or more, 0 in {name!r} is unknown, not calm"
                yield _Mark("ice", note, partial(_is_frozen, _ICE_EDGE / (unit_factor(unit, "1") or 1)), (ice,))
                return


def _is_frozen(edge: float, heights: NDArray[Any], ice: NDArray[Any]) -> NDArray[np.bool_] | None:
    is_icy = np.asarray(ice) >= edge
    return is_icy & (np.abs(unpacked(heights)) < ZERO_HEIGHT) if is_icy.any() else None


def _lost_chunks(
    name: Hashable, variable: xr.Variable, stored: _Stored, meaning: Meaning, source: str, is_opening: bool
) -> Iterator[_Mark]:
    """Zarr reads an absent chunk as its own fill value, which need not be CF's: for integers it is usually 0."""
    encoding = variable.encoding
    if "compressors" not in encoding or not variable.ndim:
        return
    masked = [*numbers(encoding.get("_FillValue")), *numbers(encoding.get("missing_value"))]
    # Older releases of xarray do not pass Zarr's fill value on. In Zarr 2 it is CF's, if there is one.
    is_default = stored.dtype.kind in "iu" if "serializer" in encoding else not masked
    fill = float(encoding.get("fill_value", 0 if is_default else math.nan))
    value, sizes = stored.unpacked(fill), [encoding.get("preferred_chunks", {}).get(dim, 1) for dim in variable.dims]
    if math.isnan(fill) or fill in masked or not stored.can_be(value) or not all(isinstance(n, int) for n in sizes):
        return
    # Zarr does not write a chunk of fill values either, so those that can be real for so long must stay.
    is_total = meaning.quantity in ("hs", "wind_speed") or meaning.kind == "period"
    if (meaning.part and not value) or not (is_total or masked or stored.is_packed):
        return
    cuts = zip(variable.chunks or [(size,) for size in variable.shape], sizes, strict=True)
    is_cut = any(length % size for lengths, size in cuts for length in lengths[:-1])
    warning = (
        f"{source} seems to lack chunks of {name!r}, which Zarr reads as {value:g}. If it was cut or rechunked, "
        "xom may not find them all. Restore them, or open the store with xom.open_hindcast."
    )
    fewest = 1 if is_opening and not is_cut else min(_FEWEST_IN_HOLE, math.prod(encoding.get("chunks") or sizes))
    # A single block, or values in memory, do not show where the store's chunks begin.
    is_aligned = not is_cut and (is_opening or any(len(lengths) > 1 for lengths in variable.chunks or ()))
    find = partial(_is_in_hole, (value, stored.slack(value)), tuple(sizes), fewest, "" if is_aligned else warning)
    yield _Mark("chunks", f"chunks of {name!r} that the store lacks are unknown, not {value:g}", find)


def _is_in_hole(
    fill: tuple[float, float], sizes: tuple[int, ...], fewest: int, warning: str, values: NDArray[Any]
) -> NDArray[np.bool_] | None:
    """Find the stored chunks within a block that hold nothing but the fill value."""
    if values.ndim != len(sizes):
        return None
    # Wherever a lost chunk begins, it covers one piece of half its size.
    if warning and next(_filled_pieces(fill, [-(-size // 2) for size in sizes], 3, values), None):
        warn(warning)
    is_hole = None
    for chunk in _filled_pieces(fill, sizes, fewest, values):
        is_hole = np.zeros(values.shape, bool) if is_hole is None else is_hole
        is_hole[chunk] = True
    return is_hole


def _filled_pieces(
    fill: tuple[float, float], sizes: Sequence[int], fewest: int, values: NDArray[Any]
) -> Iterator[tuple[slice, ...]]:
    for corner in np.argwhere(_is_near((fill,), values[tuple(slice(None, None, size) for size in sizes)])):
        piece = tuple(slice(n * size, (n + 1) * size) for n, size in zip(corner, sizes, strict=True))
        if values[piece].size >= fewest and _is_near((fill,), values[piece]).all():
            yield piece


def _flagged(name: Hashable, flag: Flag, source: str, is_opening: bool) -> _Mark:
    if flag.is_explained:
        note = f"values of {name!r} that {flag.name!r} flags as bad or suspect are dropped"
    else:
        scale = f"{', '.join(map(str, USUAL_BAD))} (suspect, bad, missing)"
        is_text = flag.variable.dtype.kind in "OSUT"
        note = f"values of {name!r} are dropped where {flag.name!r} {'says bad or ' * is_text}is one of {scale}"
        if is_opening and lazy.is_in_memory(flag.variable) and (unclear := unclear_values(flag)):
            warn(
                f"{source} does not say what the flags in {flag.name!r} mean, such as {', '.join(unclear[:5])}, and "
                f"xom drops only {'B, words such as bad, and ' * is_text}{scale}. If another flag means bad, set "
                "those values to NaN yourself, with ds.where."
            )
    blank = (*numbers(flag.variable.encoding.get("_FillValue")), math.nan)[0]
    is_listed = flag.is_explained and blank in numbers(flag.variable.attrs.get("flag_values"))
    return _Mark("flags", note, partial(_is_flagged, flag.bad, blank if is_listed else math.nan), (flag.variable,))


def _is_flagged(bad: tuple[tuple[int, int], ...], blank: float, _: NDArray[Any], flags: NDArray[Any]) -> Any:
    return is_condemned(bad, blank, flags)
