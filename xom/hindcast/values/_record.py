"""Letting a block's conversion depend on other data, which are read only if the block needs them.

A height of 0 is a calm at sea but a filler on land, and only the rest of the record tells which. As a dask reduction
that question would make every hindcast be read twice, so a block asks it only when it meets such a value. In the same
way, a block of periods looks at its wave heights only when it holds a period of 0.
"""

import threading
import uuid
from bisect import bisect_right
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from . import _lazy as lazy
from ._packed import as_packed

Array: TypeAlias = NDArray[Any]
# Takes a mask of a block's values that are in question, and gives the highest evidence over time at their places.
Ask: TypeAlias = Callable[[NDArray[np.bool_]], Array]
Kernel: TypeAlias = Callable[[Array, Ask], Array]


class Evidence(NamedTuple):
    """`of` rates each value from 0 to `conclusive`."""

    of: Callable[[Array], Array]
    conclusive: int


def apply(
    kernel: Kernel,
    evidence: Evidence,
    variable: xr.Variable,
    dim: Hashable,
    dtype: np.dtype[Any],
    lengths: Sequence[int] = (),
) -> xr.Variable:
    """Run ``kernel(block, ask)`` as `lazy.apply` would. The answers of ``ask`` do not depend on the chunks.

    With `lengths`, the variable is that many records end to end: a small one, or one in which each begins a chunk.
    """
    axis = variable.get_axis_num(dim)
    run = partial(_run, kernel, evidence, axis)
    if variable.chunks is not None:
        return xr.Variable(variable.dims, _blockwise(run, evidence, variable.data, axis, dtype, lengths))
    if len(lengths) > 1:
        records = np.split(variable.values, np.cumsum(lengths)[:-1], axis)
        return xr.Variable(variable.dims, np.concatenate([run(values, None) for values in records], axis))
    if lazy.is_small(variable):
        return xr.Variable(variable.dims, run(variable.values, None))
    return lazy.deferred(variable.dims, variable.shape, dtype, partial(_read_part, run, evidence, variable, axis))


def _highest(evidence: Evidence, axis: int, values: Array) -> Array:
    return np.asarray(evidence.of(values).max(axis, keepdims=True, initial=0), np.uint8)


def _run(kernel: Kernel, evidence: Evidence, axis: int, block: Array, whole: Callable[[], Array] | None) -> Array:
    def ask(in_question: NDArray[np.bool_]) -> Array:
        seen = _highest(evidence, axis, block)
        return seen if whole is None or not (in_question & (seen < evidence.conclusive)).any() else whole()

    return kernel(block, ask)


def _read_part(run: Callable[..., Array], evidence: Evidence, variable: xr.Variable, axis: int, key: Any) -> Array:
    kept = [np.array([part]) if isinstance(part, int | np.integer) else part for part in key]
    record = variable[(*kept[:axis], slice(None), *kept[axis + 1 :])]
    result = run(variable[tuple(kept)].values, lambda: _highest(evidence, axis, record.values))
    return result[tuple(0 if isinstance(part, int | np.integer) else slice(None) for part in key)]


def _blockwise(
    run: Callable[..., Array], evidence: Evidence, array: Any, axis: int, dtype: np.dtype[Any], lengths: Sequence[int]
) -> Any:
    if array.numblocks[axis] == max(len(lengths), 1):
        return _mapped(partial(run, whole=None), array, dtype)
    if _is_on_a_cluster(array):
        return _mapped(partial(_with_answer, run), array, dtype, _reduced(evidence, axis, array))
    ends = np.searchsorted(np.cumsum(array.chunks[axis]), np.cumsum(lengths), "right").tolist()
    record = _Readable(array, (evidence, axis, *ends), ends or [array.numblocks[axis]])
    return _mapped(partial(_with_record, run, evidence, axis), array, dtype, record)


def apply_beside(
    kernel: Callable[[Array, Callable[[], Array]], Array], variable: xr.Variable, other: xr.Variable, dtype: Any
) -> xr.Variable:
    """Run ``kernel(block, read)`` as `lazy.apply` would, where ``read()`` gives the same block of `other`."""
    is_alike = variable.chunks is not None and (other.dims, other.chunks) == (variable.dims, variable.chunks)
    if not is_alike or _is_on_a_cluster(other.data):
        return lazy.apply(partial(_with_answer, kernel), [variable, other], dtype)
    return xr.Variable(
        variable.dims, _mapped(partial(_with_block, kernel), variable.data, dtype, _Readable(other.data))
    )


def _mapped(function: Callable[..., Array], array: Any, dtype: np.dtype[Any], *others: Any) -> Any:
    import dask
    import dask.array as da
    from dask.base import tokenize

    name = f"{lazy.CHECKED}-{tokenize(function, array.name, *(other.name for other in others))}"
    # As a task's argument, a readable array is sent to each worker once, and not with every task.
    arguments = [dask.delayed(o, name=o.name, traverse=False) if isinstance(o, _Readable) else o for o in others]
    return da.map_blocks(function, array, *arguments, name=name, meta=np.empty((0,) * array.ndim, dtype))


def _is_on_a_cluster(array: Any) -> bool:
    """Tell whether an array is persisted on workers. A task cannot reach those blocks, and no reading is saved."""
    layers = (layer for layer in array.dask.layers.values() if layer.is_materialized())
    return any(hasattr(next(iter(layer.values()), None), "add_done_callback") for layer in layers)


def _reduced(evidence: Evidence, axis: int, array: Any) -> Any:
    chunks = (*array.chunks[:axis], (1,) * array.numblocks[axis], *array.chunks[axis + 1 :])
    meta = np.empty((0,) * array.ndim, np.uint8)
    return array.map_blocks(partial(_highest, evidence, axis), chunks=chunks, meta=meta).max(axis, keepdims=True)


def _with_answer(run: Callable[..., Array], block: Array, answer: Array) -> Array:
    return run(block, lambda: answer)


def _with_block(kernel: Callable[..., Array], block: Array, other: "_Readable", block_id: Any = None) -> Array:
    return kernel(block, lambda: other.array.blocks[block_id].compute(scheduler="synchronous"))


def _with_record(
    run: Callable[..., Array], evidence: Evidence, axis: int, block: Array, record: "_Readable", block_id: Any = None
) -> Array:
    def whole() -> Array:
        """Read the record of the block's places, once in each process."""
        before, after = block_id[:axis], block_id[axis + 1 :]
        n = bisect_right(record.ends, block_id[axis])
        with _LOCK:
            lock, answer = _answers(record.id).setdefault((before, n, after), (threading.Lock(), []))
        with lock:
            if not answer:
                array = as_packed(record.array) if len(record.ends) == 1 else record.array
                blocks = array.blocks[(*before, slice(record.ends[n - 1] if n else 0, record.ends[n]), *after)]
                answer.append(_reduced(evidence, axis, blocks).compute(scheduler="threads"))
        return answer[0]

    return run(block, whole)


class _Readable:
    """A dask array that is handed to tasks uncomputed, for them to read parts of."""

    def __init__(self, array: Any, use: object = "", ends: Sequence[int] = ()) -> None:
        from dask.base import tokenize

        self.array, self.name, self.id = array, f"xom_readable-{tokenize(array.name, use)}", uuid.uuid4()
        self._use = use
        # The number of blocks at the end of each of its records.
        self.ends = ends

    def stands_for(self) -> tuple[Any, object]:
        """Let `Lineage` follow the array, whose name may differ from one process to the next."""
        return self.array, self._use

    def __dask_tokenize__(self) -> object:
        return self.name


_LOCK = threading.Lock()


@lru_cache(maxsize=64)
def _answers(record: uuid.UUID) -> dict[object, tuple[threading.Lock, list[Array]]]:
    return {}
