"""Reading only what tells netCDF files apart, and laying the values of like files end to end.

This costs a fraction of making a Dataset of each file. The decoding is xarray's own, with each file's own attributes.
"""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.coding.times import decode_cf_datetime
from xarray.conventions import decode_cf_variables
from xarray.core import indexing

from ..values._marks import PACKING
from ._readers import TIME_DIMS, netcdf_store
from ._sources import Source

# Attributes of a variable that sum up one file's values or its making, and have no bearing on how they are read.
_SUMMARIES = re.compile(r"actual_range|data_(min|max)|_ChunkSizes|history|reference_(time|date)")
_OF_DATES = ("units", "valid_min", "valid_max", "valid_range")


class Header:
    """An open netCDF file with one time dimension, `dim`, and its variables as they are stored."""

    def __init__(self, source: Source) -> None:
        self.store = netcdf_store(source)
        self.variables, self.attrs = self.store.load()
        (self.dim,) = (n for n, v in self.variables.items() if v.dims == (n,) and n.lower() in TIME_DIMS)

    def layout(self) -> Hashable:
        """Sum up the variables, but for the number of steps, the origin of the dates and the packing."""
        return tuple(
            (name, v.dims, tuple(n for d, n in v.sizes.items() if d != self.dim), *self._described(v))
            for name, v in self.variables.items()
        )

    def _described(self, variable: xr.Variable) -> Iterable[Hashable]:
        yield repr((variable.dtype.str, getattr(variable.encoding["dtype"], "metadata", None)))
        has_dates, is_series = holds_dates(variable), self.dim in variable.dims
        for key, value in variable.attrs.items():
            if key in PACKING and is_series and not has_dates:
                yield key, type(value).__name__
            else:
                is_own = (has_dates and key in _OF_DATES) or _SUMMARIES.fullmatch(key)
                yield key, has_dates if is_own else exactly(value)

    def dates(self) -> tuple[NDArray[Any], dict[str, Any]]:
        """Decode the times, and tell how they are stored. Raises ValueError unless they are plain numbers."""
        variable = self.variables[self.dim]
        numbers, attrs = variable.values, variable.attrs
        fills = (attrs[key] for key in ("_FillValue", "missing_value") if key in attrs)
        if any(key in attrs for key in (*PACKING, "_Unsigned")) or any(np.isin(numbers, fill).any() for fill in fills):
            raise ValueError("the times are packed or missing")
        return decode_cf_datetime(numbers, attrs["units"], attrs.get("calendar")), attrs | {"dtype": variable.dtype}

    def decoded(self, names: Iterable[Hashable]) -> Mapping[Hashable, xr.Variable]:
        """Decode some variables, lazily."""
        others: Any = set(self.variables).difference(names)
        return decode_cf_variables(self.variables, {}, drop_variables=others, decode_timedelta=False)[0]


def holds_dates(stored: xr.Variable) -> bool:
    return " since " in str(stored.attrs.get("units"))


def exactly(value: Any) -> Hashable:
    """Give what is equal for two attributes only if they are the same in type and in every bit."""
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype.str, value.shape, value.tobytes()
    return value if isinstance(value, str) else (repr(value),)


def end_to_end(
    arrays: Sequence[Any], like: xr.Variable, axis: int, cuts: Sequence[Sequence[int]], token: Hashable
) -> Any:
    """Make one dask array of the files' lazy `arrays`, with each file's `cuts` along `axis` and else as `like` is."""
    import dask.array as da
    from dask.array.core import getter
    from dask.base import tokenize
    from dask.highlevelgraph import HighLevelGraph

    chunks = list(like.chunks or ())
    name = f"xarray-{tokenize(token, chunks)}"
    # `as_packed` finds the files' integers under this name.
    origin, pieces = f"original-{name}", [list(enumerate(_slices(lengths))) for lengths in chunks]
    sources, tasks, before = {}, {}, 0
    for n, (array, lengths) in enumerate(zip(arrays, cuts, strict=True)):
        sources[origin, n] = indexing.ImplicitToExplicitIndexingAdapter(array, indexing.OuterIndexer)
        pieces[axis] = list(enumerate(_slices(lengths), before))
        before += len(lengths)
        for block in product(*pieces):
            numbers, slices = zip(*block, strict=True)
            tasks[name, *numbers] = (getter, (origin, n), slices)
    chunks[axis] = tuple(length for lengths in cuts for length in lengths)
    layers: Any = {origin: sources, name: tasks}
    graph = HighLevelGraph(layers, {origin: set(), name: {origin}})
    return da.Array(graph, name, tuple(chunks), meta=np.empty((0,) * like.ndim, like.dtype))


def _slices(lengths: Sequence[int]) -> list[slice]:
    start = 0
    return [slice(start, start := start + length) for length in lengths]
