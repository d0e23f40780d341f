"""Judging packed data as the integers that they are stored as.

Unpacking to floats costs several times as much as reading. An array of 16-bit integers has only 65,536 possible
values, so those are unpacked once, by xarray's own decoding, into a table. A limit becomes a bound on the integers.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from ..._core import Floats
from ._local_chunks import read_directly

# In smaller chunks, making the table costs more than it saves.
FEWEST_VALUES = 2**18
# Above this many limits at once, finding each in the table costs more than unpacking.
_MOST_LIMITS = 2**14
# Above this many integers without a value among those with one, ruling each out costs more than unpacking.
_MOST_HOLES = 16
# The starts of the names of the dask layers that can pass a `Packed` block on. Anything else is left to xarray.
_LAYERS = ("original-", "open_dataset-", "xarray-", "getitem-", "concatenate-", "xom-", "xom_checked-", "xom_readable-")
_TWIN = "xom_packed-"


class _Rise(NamedTuple):
    """The values of the integers from `first` on. Each of the `holes`, such as a fill value, repeats the one before."""

    first: int
    values: Floats
    holes: list[int]


class Table:
    """The value that each integer of a type stands for, from the lowest integer to the highest."""

    def __init__(self, dtype: np.dtype[Any], values: Floats) -> None:
        self.dtype, self.values, self.lowest = dtype, values, int(np.iinfo(dtype).min)
        self._derived: dict[Hashable, Table] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self.dtype, self.values)

    def through(self, function: partial[Floats]) -> "Table":
        """Apply a function that treats each value by itself. All chunks of a file share the result."""
        key = (function.func, repr(function.args))
        if key not in self._derived:
            self._derived[key] = Table(self.dtype, function(self.values))
        return self._derived[key]

    @cached_property
    def by_bits(self) -> Floats:
        """The values in the order of the integers' bit patterns."""
        return np.roll(self.values, self.lowest)

    @cached_property
    def rising(self) -> _Rise | None:
        """The stretch of integers that have values, if those rise."""
        is_known = ~np.isnan(self.values)
        first = int(is_known.argmax())
        values = self.values[first : is_known.size - int(is_known[::-1].argmax())]
        holes = np.flatnonzero(np.isnan(values))
        if holes.size > _MOST_HOLES:
            return None
        values = values.copy() if holes.size else values
        for hole in holes:
            values[hole] = values[hole - 1]
        first += self.lowest
        return _Rise(first, values, (first + holes).tolist()) if (values[1:] >= values[:-1]).all() else None


class Packed(NDArrayOperatorsMixin):
    """A block of floats held as integers and their `Table`. It unpacks itself for whatever it cannot do on those."""

    def __init__(self, codes: NDArray[Any], table: Table) -> None:
        self.codes, self.table = codes, table
        self.shape, self.ndim, self.size, self.dtype = codes.shape, codes.ndim, codes.size, table.values.dtype

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.asarray(self.table.by_bits.take(self.codes.view(f"u{self.codes.itemsize}"), mode="wrap"), dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return getattr(ufunc, method)(*map(unpacked, inputs), **options)

    def __sizeof__(self) -> int:
        return self.codes.nbytes  # dask's workers decide by this what to move and what to spill

    def __getitem__(self, key: Any) -> "Packed":
        return Packed(np.asarray(self.codes[key]), self.table)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        return getattr(self.codes if name in ("flags", "nbytes") else np.asarray(self), name)

    def copy(self) -> "Packed":
        return Packed(self.codes.copy(), self.table)

    def transpose(self, *axes: Any) -> "Packed":
        return Packed(self.codes.transpose(*axes), self.table)

    def through(self, function: partial[Floats]) -> "Packed":
        """Apply a function that treats each value by itself, without touching the integers."""
        return Packed(self.codes, self.table.through(function))

    def __eq__(self, other: object) -> Any:
        if other is not self or self.table.rising is None:
            return np.asarray(self) == unpacked(other)
        first, values, holes = self.table.rising
        is_known = _is_between(self.codes, first, first + values.size - 1)
        for hole in holes:
            is_known &= self.codes != hole
        return is_known

    def __le__(self, limit: Any) -> Any:
        return self._compared(np.less_equal, limit, "right", -1)

    def __ge__(self, limit: Any) -> Any:
        return self._compared(np.greater_equal, limit, "left", 0)

    def _compared(self, compare: np.ufunc, limit: Any, side: Any, shift: int) -> NDArray[np.bool_]:
        """Compare as the values would. Where a value or its limit is NaN, the answer may be either."""
        if self.table.rising is not None and np.size(limit) <= _MOST_LIMITS:
            first, values, _ = self.table.rising
            bound = first + shift + np.searchsorted(values, limit, side)
            if ((stored := bound.astype(self.codes.dtype)) == bound).all():
                return compare(self.codes, stored)
        return compare(np.asarray(self), unpacked(limit))


def _is_between(codes: NDArray[Any], first: int, last: int) -> NDArray[np.bool_]:
    # The subtraction wraps round, so one comparison checks both ends.
    above = np.asarray(np.subtract(codes, codes.dtype.type(first))) if first else codes
    return above.view(f"u{codes.itemsize}") <= last - first


def unpacked(block: Any) -> Any:
    return np.asarray(block) if isinstance(block, Packed) else block


def holds_any(block: Packed, is_marked: partial[Any]) -> bool:
    """Tell whether a block may hold a value that a function marks, from the span of those values' integers."""
    marked = block.table.through(is_marked).values
    if not marked.any():
        return False
    first, last = block.table.lowest + marked.argmax(), block.table.lowest + marked.size - 1 - marked[::-1].argmax()
    return bool(_is_between(block.codes, int(first), int(last)).any())


class _Packing:
    """How a file's integers of the type `stored` become floats: by `decoders`, which treat each value by itself."""

    def __init__(self, stored: np.dtype[Any], decoders: Sequence[Callable[[Any], Any]], dtype: np.dtype[Any]) -> None:
        self.stored, self.decoders, self.dtype = stored, tuple(decoders), dtype

    @cached_property
    def _token(self) -> str:
        from dask.base import tokenize

        return str(tokenize(self.stored, self.decoders, self.dtype))

    def __hash__(self) -> int:
        return hash(self._token)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Packing) and self._token == other._token

    def block(self, integers: Any) -> Packed:
        table, is_inverted = _table(self)
        codes = np.asarray(integers, self.stored).view(table.dtype)
        return Packed(np.asarray(~codes) if is_inverted else codes, table)


# Files that are packed alike share a table. Thousands that each have their own scale must not each keep theirs.
@lru_cache(maxsize=32)
def _table(packing: _Packing) -> tuple[Table, bool]:
    """Find a way to read the integers in which their values rise: with or without sign, and with bits inverted or not.

    The attribute ``_Unsigned`` calls for the first, and a negative scale for the second.
    """
    stored = packing.stored
    values = np.arange(np.iinfo(stored).min, np.iinfo(stored).max + 1, dtype=stored)
    for decode in packing.decoders:
        values = decode(values)
    values = np.asarray(values, packing.dtype)
    plain = Table(stored, values)
    if plain.rising is None:
        other = np.dtype(f"{'u' if stored.kind == 'i' else 'i'}{stored.itemsize}")
        rolled = np.roll(values, values.size // 2)
        for dtype, ordered, step in ((stored, values, -1), (other, rolled, 1), (other, rolled, -1)):
            if (table := Table(dtype, ordered[::step].copy())).rising is not None:
                return table, step < 0
    return plain, False


class _Source:
    """A file's variable, read as `Packed` blocks."""

    def __init__(self, stored: Any, packing: _Packing) -> None:
        self._stored, self._packing = stored, packing

    def __getitem__(self, key: Any) -> Packed:
        return self._packing.block(self._stored[key])


def _source(array: Any) -> _Source | None:
    """Look through xarray's lazy wrappers for small integers that it would unpack."""
    from xarray.coding.common import _ElementwiseFunctionArray
    from xarray.core import indexing

    if not isinstance(array, indexing.ImplicitToExplicitIndexingAdapter) or array.dtype.kind != "f":
        return None
    inner, decoders = array.array, []
    while isinstance(inner, _ElementwiseFunctionArray | indexing.CopyOnWriteArray | indexing.MemoryCachedArray):
        decoders += [inner.func] if isinstance(inner, _ElementwiseFunctionArray) else []
        inner = inner.array
    if inner.dtype.kind not in "iu" or inner.dtype.itemsize > 2 or not inner.dtype.isnative:
        return None
    stored = indexing.ImplicitToExplicitIndexingAdapter(read_directly(inner), array.indexer_cls)
    return _Source(stored, _Packing(inner.dtype, decoders[::-1], array.dtype))


def as_packed(array: Any) -> Any:
    """Give a dask array with the same values, in `Packed` blocks where they come straight from a packed file.

    Only selections and xom's own checks may lie in between. Any other array is returned as it is.
    """
    if not hasattr(array, "dask") or np.prod(array.chunksize) < FEWEST_VALUES:
        return array
    graph = array.dask
    if not all(str(name).startswith(_LAYERS) for name in graph.layers):
        return array
    import dask.array as da
    from dask.highlevelgraph import HighLevelGraph

    try:
        originals = (layer for name, layer in graph.layers.items() if name.startswith("original-"))
        sources = {key: source for layer in originals for key, value in layer.items() if (source := _source(value))}
        if not sources:
            return array
        layers = {_renamed(name): _twin(graph, name, sources) for name in graph.layers}
    except (
        ImportError,
        AttributeError,
        TypeError,
    ):  # this rests on the insides of xarray and dask, and only saves time
        return array
    needs = {_renamed(name): set(map(_renamed, others)) for name, others in graph.dependencies.items()}
    return da.Array(HighLevelGraph(layers, needs), _renamed(array.name), array.chunks, meta=array._meta)


def _twin(graph: Any, name: str, sources: dict[Any, _Source]) -> Any:
    """Copy a layer under other keys. A blockwise one stays so, for dask to make one task of reading and judging."""
    from dask._task_spec import DataNode, TaskRef, convert_legacy_graph
    from dask.blockwise import Blockwise

    layer, needed = graph.layers[name], graph.dependencies[name]
    if isinstance(layer, Blockwise):

        def renamed(item: Any) -> Any:
            if isinstance(item, TaskRef):
                return TaskRef(_renamed(item.key))
            return _renamed(item) if isinstance(item, str) and item in needed else item

        return Blockwise(
            _renamed(layer.output),
            layer.output_indices,
            layer.task.substitute({}, key=_renamed(layer.task.key)),
            [(renamed(item), axes) for item, axes in layer.indices],
            {renamed(item): counts for item, counts in layer.numblocks.items()},
            concatenate=layer.concatenate,
            new_axes=layer.new_axes,
            annotations=layer.annotations,
            io_deps=layer.io_deps,
        )
    keys = set(layer).union(*(graph.layers[other].get_output_keys() for other in needed))
    return {
        _renamed(key): DataNode(_renamed(key), sources[key])
        if key in sources
        else task.substitute({other: _renamed(other) for other in task.dependencies}, key=_renamed(key))
        for key, task in convert_legacy_graph(dict(layer), keys).items()
    }


def _renamed(key: Any) -> Any:
    return (_TWIN + key[0], *key[1:]) if isinstance(key, tuple) else _TWIN + key
