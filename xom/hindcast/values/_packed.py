"""Judging packed data as the integers that they are stored as.

Unpacking to floats costs several times as much as reading. An array of 16-bit integers has only 65,536 possible
values, so those are unpacked once, by xarray's own decoding, into a table. A limit becomes a bound on the integers.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, lru_cache, partial, reduce
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from ..._core import Floats
from ._local_chunks import read_directly

# For fewer values, making a table costs more than it saves.
FEWEST_VALUES = 2**19
# Above this many limits at once, finding each in the table costs more than unpacking.
_MOST_LIMITS = 2**14
# Above this many stretches of integers, looking each value up costs less than comparing it with their ends.
_MOST_SPANS = 16
# Results that a table keeps. A loop over sectors would add one each time.
_MOST_DERIVED = 16
# Values looked up at once. NumPy first widens the integers to 64 bits, and this many stay in cache.
_LOOKUP = 2**16
# The starts of the names of the dask layers that can pass a `Packed` block on. Anything else is left to xarray.
_LAYERS = (
    *("original-", "open_dataset-", "xarray-", "getitem-", "concatenate-", "rechunk-", "transpose-"),
    *("xom-", "xom_checked-", "xom_readable-"),
)
_TWIN = "xom_packed-"


class Table:
    """The value that each integer of a type stands for, from the lowest integer to the highest."""

    def __init__(self, dtype: np.dtype[Any], values: Floats) -> None:
        self.dtype, self.values, self.lowest = dtype, values, int(np.iinfo(dtype).min)
        self._derived: dict[Hashable, Table] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self.dtype, self.values)

    def through(self, function: partial[Any]) -> "Table":
        """Apply a function that treats each value by itself. All chunks of a file share the result."""
        key = (function.func, repr(function.args))
        if (derived := self._derived.get(key)) is None:
            if len(self._derived) >= _MOST_DERIVED:
                self._derived.clear()
            derived = self._derived[key] = Table(self.dtype, function(self.values))
        return derived

    def look_up(self, codes: NDArray[Any]) -> NDArray[Any]:
        bits, found = codes.view(f"u{codes.itemsize}").reshape(-1), np.empty(codes.size, self.values.dtype)
        for first in range(0, bits.size, _LOOKUP):
            self._by_bits.take(bits[first : first + _LOOKUP], out=found[first : first + _LOOKUP], mode="clip")
        return found.reshape(codes.shape)

    @cached_property
    def _by_bits(self) -> Floats:
        """The values in the order of the integers' bit patterns."""
        return np.roll(self.values, self.lowest)

    @cached_property
    def spans(self) -> list[list[int]]:
        """The first and last integer of each stretch whose values are true."""
        changes = np.flatnonzero(np.diff(self.values, prepend=False, append=False))
        return [[first + self.lowest, end + self.lowest - 1] for first, end in changes.reshape(-1, 2).tolist()]

    @cached_property
    def rising(self) -> tuple[int, Floats] | None:
        """The first integer that has a value, and the values from there on, if they rise.

        An integer without a value among them, such as a fill value, repeats the one before.
        """
        spans = self.through(_IS_KNOWN).spans
        if not 0 < len(spans) <= _MOST_SPANS:
            return None
        first = spans[0][0]
        values = self.values[first - self.lowest : spans[-1][1] + 1 - self.lowest].copy()
        for (_, before), (after, _) in pairwise(spans):
            values[before + 1 - first : after - first] = values[before - first]
        return (first, values) if (values[1:] >= values[:-1]).all() else None


def _is_known(values: Floats) -> NDArray[np.bool_]:
    return ~np.isnan(values)


_IS_KNOWN = partial(_is_known)


class Packed(NDArrayOperatorsMixin):
    """A block of floats held as integers and their `Table`. It unpacks itself for whatever it cannot do on those."""

    def __init__(self, codes: NDArray[Any], table: Table) -> None:
        self.codes, self.table = codes, table
        self.shape, self.ndim, self.size, self.dtype = codes.shape, codes.ndim, codes.size, table.values.dtype

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.asarray(self.table.look_up(self.codes), dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return getattr(ufunc, method)(*map(unpacked, inputs), **options)

    def __sizeof__(self) -> int:
        return self.codes.nbytes  # dask's workers decide by this what to move and what to spill

    def __getitem__(self, key: Any) -> Any:
        codes = np.asarray(self.codes[key])
        return Packed(codes, self.table) if codes.ndim else self.table.look_up(codes)[()]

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

    def marked(self, is_marked: partial[Any]) -> NDArray[np.bool_]:
        """Tell where a test of each value by itself is true."""
        table = self.table.through(is_marked)
        if len(table.spans) > _MOST_SPANS:
            return table.look_up(self.codes)
        inside = (_is_between(self.codes, *span) for span in table.spans)
        return reduce(np.bitwise_or, inside) if table.spans else np.zeros(self.shape, bool)

    def without(self, is_lost: NDArray[np.bool_]) -> Any:
        """Make some values NaN, by an integer that has no value if there is one."""
        blank = int(np.isnan(self.table.values).argmax())
        if not np.isnan(self.table.values[blank]):
            return np.where(is_lost, np.nan, self)
        codes = self.codes.copy()
        np.copyto(codes, self.table.lowest + blank, where=is_lost)
        return Packed(codes, self.table)

    def __eq__(self, other: object) -> Any:
        return self.marked(_IS_KNOWN) if other is self else np.asarray(self) == unpacked(other)

    def at_most(self, limit: NDArray[Any]) -> NDArray[np.bool_]:
        return self._compared(np.less_equal, limit, "right", -1)

    def at_least(self, limit: NDArray[Any]) -> NDArray[np.bool_]:
        return self._compared(np.greater_equal, limit, "left", 0)

    def _compared(self, compare: np.ufunc, limit: Any, side: Any, shift: int) -> NDArray[np.bool_]:
        """Compare as the values would. Where a value or its limit is NaN, the answer may be either."""
        if self.table.rising is not None and np.size(limit) <= _MOST_LIMITS:
            first, values = self.table.rising
            bound = first + shift + np.searchsorted(values, limit, side)
            if ((stored := bound.astype(self.codes.dtype)) == bound).all():
                return compare(self.codes, stored)
        return compare(np.asarray(self), unpacked(limit))


def _is_between(codes: NDArray[Any], first: int, last: int) -> NDArray[np.bool_]:
    if first == last:
        return codes == first
    # The subtraction wraps round, so one comparison checks both ends.
    above = np.asarray(np.subtract(codes, codes.dtype.type(first))) if first else codes
    return above.view(f"u{codes.itemsize}") <= last - first


def unpacked(block: Any) -> Any:
    return np.asarray(block) if isinstance(block, Packed) else block


def holds_any(block: Packed, is_marked: partial[Any]) -> bool:
    """Tell whether a block holds a value that a function marks."""
    return bool(block.table.through(is_marked).spans) and bool(block.marked(is_marked).any())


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
        self._stored, self.packing = stored, packing

    def __getitem__(self, key: Any) -> Packed:
        return self.packing.block(self._stored[key])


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

    Only selections, rearrangements and xom's own checks may lie in between. Any other array is returned as it is.
    """
    if not hasattr(array, "dask") or array.size < FEWEST_VALUES:
        return array
    graph = array.dask
    if not all(str(name).startswith(_LAYERS) for name in graph.layers):
        return array
    import dask.array as da
    from dask.highlevelgraph import HighLevelGraph

    try:
        originals = (layer for name, layer in graph.layers.items() if name.startswith("original-"))
        sources = {key: source for layer in originals for key, value in layer.items() if (source := _source(value))}
        # Small chunks are worth it only if they share their tables.
        tables = len({each.packing for each in sources.values()}) if np.prod(array.chunksize) < FEWEST_VALUES else 1
        if not sources or array.size < FEWEST_VALUES * tables:
            return array
        layers = {_renamed(name): _twin(graph, name, sources) for name in graph.layers}
    except (ImportError, AttributeError, TypeError):  # it rests on the insides of xarray and dask, and only saves time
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
    twin = {}
    for key, task in convert_legacy_graph(dict(layer), keys).items():
        new, others = _renamed(key), {other: _renamed(other) for other in task.dependencies}
        twin[new] = DataNode(new, sources[key]) if key in sources else _merging_packed(task).substitute(others, key=new)
    return twin


def _merging_packed(task: Any) -> Any:
    """Change a task with which dask rechunks, so that it keeps its pieces packed."""
    from dask._task_spec import Task

    is_merge = getattr(getattr(task, "func", None), "__name__", "") in ("concatenate3", "concatenate_shaped")
    return Task(task.key, partial(_merged, task.func), *task.args) if is_merge else task


def _merged(merge: Callable[..., NDArray[Any]], pieces: list[Any], *arguments: Any) -> Any:
    from dask.core import flatten
    from dask.utils import deepmap

    first, *others = flatten(pieces)
    if all(isinstance(piece, Packed) and piece.table is first.table for piece in (first, *others)):
        return Packed(merge(deepmap(lambda piece: piece.codes, pieces), *arguments), first.table)
    return merge(deepmap(unpacked, pieces), *arguments)


def _renamed(key: Any) -> Any:
    return (_TWIN + key[0], *key[1:]) if isinstance(key, tuple) else _TWIN + key
