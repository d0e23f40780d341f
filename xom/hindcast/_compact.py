"""How a compact store holds its variables: as 16-bit integers at stated resolutions, in plain CF packing."""

from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._core import InputError, Quantity, flag, positive, suggestion
from .metadata._attributes import add_notes
from .metadata._recognition import own_meaning
from .values._conversion import RANGES

# By the unit of a standard variable.
_RESOLUTIONS = {"m": 0.01, "s": 0.01, "m s-1": 0.01, "degree": 0.1}
_MISSING, _HIGHEST = -32768, 32767


def resolutions(ds: xr.Dataset, compact: bool | Mapping[str, Quantity]) -> dict[Hashable, float]:
    """Choose the resolution of each variable that is to be packed."""
    if not isinstance(compact, Mapping) and not flag(compact, "compact"):
        return {}
    floats = {name: ds[name] for name in ds.data_vars if ds[name].dtype.kind == "f"}
    units = {name: str(variable.attrs.get("units", "")) for name, variable in floats.items()}
    chosen = {
        name: _RESOLUTIONS[unit] for name, unit in units.items() if own_meaning(str(name)) and unit in _RESOLUTIONS
    }
    for name, resolution in compact.items() if isinstance(compact, Mapping) else ():
        if name not in floats:
            raise InputError(
                f"compact names {name!r}, which is no variable of floats. {suggestion(name, map(str, floats))}"
            )
        chosen[name] = positive(resolution, f"The resolution of {name!r}", unit=units[name])
    return chosen


def packed(variable: xr.Variable, name: Hashable, resolution: float) -> xr.Variable:
    """Set a variable up to be written as integers."""
    from zarr.codecs import BloscCodec

    own = own_meaning(str(name))
    check, data = partial(_storable, name, resolution, own.kind if own else ""), variable.data
    meta = np.empty((0,) * variable.ndim)
    result = variable.copy(data=check(data) if variable.chunks is None else data.map_blocks(check, meta=meta))
    result.encoding = {
        "dtype": "int16",
        "scale_factor": resolution,
        "_FillValue": _MISSING,
        "fill_value": _MISSING,  # Zarr's own, so that a lost chunk is missing and not calm
        "compressors": [BloscCodec(cname="lz4", clevel=5, shuffle="shuffle")],
    }
    return add_notes(result, f"{name} is stored in steps of {resolution:g} {variable.attrs.get('units', '')}".strip())


def _storable(name: Hashable, resolution: float, kind: str, block: NDArray[Any]) -> NDArray[np.float64]:
    values = np.array(block, np.float64)
    if kind == "direction":
        values[values >= 360 - resolution / 2] = 0
    elif kind in RANGES:  # a value that was rounded to an impossible one would be read as missing
        low, high, _ = RANGES[kind]
        if (lowest := round(low / resolution) * resolution) < low:
            values[(values >= low) & (values < lowest + resolution)] = lowest + resolution
        if (highest := round(high / resolution) * resolution) > high:
            values[(values <= high) & (values > highest - resolution)] = highest - resolution
    largest = np.fmax.reduce(np.abs(values), axis=None, initial=0)
    if np.round(largest / resolution) > _HIGHEST:
        raise InputError(
            f"{name!r} reaches {largest:g}, but 16 bits in steps of {resolution:g} hold at most "
            f"{_HIGHEST * resolution:g}. Give it a coarser resolution in compact= (--resolution)."
        )
    return values
