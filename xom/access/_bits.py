"""Applying a criterion to a chunked hindcast, and gathering each site's whole time series as bits.

Windows need each site's whole series, while stores are chunked along time. So each chunk is judged as it is read
and packed to one bit a step; only the bits are regrouped. A step absent from the time axis is a bit never set.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core import Words
from ..criteria.internal import Evaluation, Program

# Bytes that one task of the regrouping or the scan should handle.
_TASK_BYTES = 16 * 2**20
# How many times as many it may handle in a long record.
_MOST_GROWTH = 4
# Chunks joined by one task.
_FAN_IN = 64

Scan = Callable[[Words], NDArray[np.float64]]


def scan_series(
    evaluation: Evaluation, scan: Callable[..., NDArray[np.float64]], shape: tuple[int, ...], per_site: Any = None
) -> Any:
    """Apply `scan` to the bits of every site; the result has the axes of `shape`, then the places'.

    `scan` takes words along (plane, site, word) and returns ``math.prod(shape)`` values for each site, site last.
    An array `per_site`, with one axis before the places', is passed to it too, along (that axis, site).
    """
    planes = 1 + math.prod(evaluation.program.sweep_shape)
    packed, positions = evaluation.map_blocks(_pack, (planes,), np.uint8, _byte_count)
    starts = [int(steps[0]) >> 3 for steps in positions]
    time_axis, words = 1 + evaluation.program.time_axis, evaluation.grid.times.size // 64 + 2
    task = partial(_scan, scan, shape, time_axis, words)
    if not evaluation.is_lazy:
        return task(starts, [[packed]], *(() if per_site is None else ([np.asarray(per_site)],)))
    import dask.array as da

    row_bytes = math.prod(max(chunks) for axis, chunks in enumerate(packed.chunks) if axis != time_axis)
    # Each stretch of time is cut into a piece for each tile. Larger tasks keep their number in step with the record.
    task_bytes = int(_TASK_BYTES * np.clip(math.sqrt(row_bytes * words / _TASK_BYTES), 1, _MOST_GROWTH))
    packed, starts = _join_neighbours(packed, starts, time_axis, task_bytes // max(1, 2 * row_bytes))
    sites = max(1, min(task_bytes // (8 * planes * words), _TASK_BYTES // max(1, 2 * math.prod(shape))))
    places = [axis for axis in range(1, packed.ndim) if axis != time_axis]
    chunks = tile_chunks([packed.chunks[axis] for axis in places], sites)
    tiled = () if per_site is None else (da.asarray(per_site).rechunk((-1, *chunks)),)
    leading = {packed.ndim + axis: size for axis, size in enumerate(shape)}
    return da.blockwise(
        partial(task, starts),
        (*leading, *places),
        packed.rechunk(dict(zip(places, chunks, strict=True)), method="tasks"),
        tuple(range(packed.ndim)),
        *(item for array in tiled for item in (array, (-1, *places))),
        new_axes=leading,
        meta=np.empty((0,) * (len(shape) + len(places))),
    )


def as_bits(flags: NDArray[np.bool_]) -> Words:
    """Pack whole series that are in memory, along the last axis."""
    padding = [(0, 0)] * (flags.ndim - 1) + [(0, 128 - flags.shape[-1] % 64)]
    return np.packbits(np.pad(flags, padding), axis=-1, bitorder="little").view("<u8")


def _byte_count(positions: NDArray[np.int64]) -> int:
    """Count the bytes of the whole series that a chunk reaches. Neighbouring chunks may share one."""
    return int((positions[-1] >> 3) - (positions[0] >> 3)) + 1


def _pack(program: Program, positions: NDArray[np.int64], *blocks: NDArray[Any]) -> NDArray[np.uint8]:
    """Judge a chunk and pack it along time. Plane 0 marks the known steps; one plane follows for each case."""
    arranged, shape = program.arrange(blocks)
    axis, bits = program.time_axis, positions - (positions[0] & ~7)
    planes = 1 + math.prod(program.sweep_shape)
    packed = np.zeros((planes, *shape[:axis], (bits[-1] >> 3) + 1, *shape[axis + 1 :]), np.uint8)
    for index, known, workable in program.slabs(arranged, shape):
        slab_bits = bits[index[axis]]
        first, last = slab_bits[0] >> 3, slab_bits[-1] >> 3
        target = (*index[:axis], slice(first, last + 1), *index[axis + 1 :])
        cases = workable.reshape(planes - 1, *known.shape)
        packed[(slice(0, 1), *target)] |= _pack_axis(known[np.newaxis], slab_bits - 8 * first, 1 + axis)
        packed[(slice(1, None), *target)] |= _pack_axis(cases, slab_bits - 8 * first, 1 + axis)
    return packed


def _pack_axis(flags: NDArray[np.bool_], bits: NDArray[np.int64], axis: int) -> NDArray[np.uint8]:
    from ._kernels import pack_steps

    before, after, length = flags.shape[:axis], flags.shape[axis + 1 :], int(bits[-1] >> 3) + 1
    rows = np.ascontiguousarray(flags).reshape(math.prod(before), bits.size, math.prod(after))
    if rows.shape[2] == 1:  # time runs along memory, where numpy packs faster than any loop
        spread = np.zeros((rows.shape[0], 8 * length), bool)
        spread[:, slice(bits[0], bits[-1] + 1) if bits[-1] - bits[0] < bits.size else bits] = rows[..., 0]
        packed = np.packbits(spread, axis=1, bitorder="little")
    else:
        packed = np.zeros((rows.shape[0], length, rows.shape[2]), np.uint8)
        pack_steps(_read_only(rows.view(np.uint8)), bits, packed)
    return packed.reshape(*before, length, *after)


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Give kernels one kind of array, so that each is compiled once."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def _join_neighbours(packed: Any, starts: list[int], time_axis: int, most: int) -> tuple[Any, list[int]]:
    """Join chunks into stretches of about `most` bytes, without their padding. Each begins at its byte in `starts`."""
    import dask.array as da
    from dask.base import tokenize
    from dask.highlevelgraph import HighLevelGraph

    sizes = packed.chunks[time_axis]
    count = int(np.clip(most // max(sizes), 1, _FAN_IN))
    count = max(count, 8) if max(sizes) == 1 else count
    if count == 1 or len(sizes) == 1:
        return packed, starts
    stretches = [range(len(sizes))[first : first + count] for first in range(0, len(sizes), count)]
    lengths = tuple(starts[stretch[-1]] + sizes[stretch[-1]] - starts[stretch[0]] for stretch in stretches)
    chunks = (*packed.chunks[:time_axis], lengths, *packed.chunks[time_axis + 1 :])
    name, layer = f"join_bits-{tokenize(packed.name, starts, count)}", {}
    for index in np.ndindex(*map(len, chunks)):
        before, stretch, after = index[:time_axis], stretches[index[time_axis]], index[time_axis + 1 :]
        join = partial(_joined, [starts[n] - starts[stretch[0]] for n in stretch], time_axis)
        layer[(name, *index)] = (join, *((packed.name, *before, n, *after) for n in stretch))
    graph = HighLevelGraph.from_collections(name, layer, [packed])  # type: ignore[arg-type]
    return da.Array(graph, name, chunks, meta=packed._meta), starts[::count]


def _joined(starts: Sequence[int], axis: int, *pieces: NDArray[np.uint8]) -> NDArray[np.uint8]:
    shape = pieces[-1].shape
    joined = np.zeros((*shape[:axis], starts[-1] + shape[axis], *shape[axis + 1 :]), np.uint8)
    for start, piece in zip(starts, pieces, strict=True):
        _append(np.moveaxis(joined, axis, 0), start, np.moveaxis(piece, axis, 0))
    return joined


def _append(series: NDArray[Any], start: int, piece: NDArray[Any]) -> None:
    """Write the next piece along the first axis. Its first row may be shared with the pieces before it."""
    series[start] |= piece[0]
    series[start + 1 : start + len(piece)] = piece[1:]


def tile_chunks(chunks: Sequence[tuple[int, ...]], sites: int) -> list[tuple[int, ...]]:
    """Split the places' chunks, never joining any, until a tile has at most `sites` sites."""
    tiles = []
    for axis, sizes in enumerate(chunks):
        most = max(1, sites // max(1, math.prod(max(later) for later in chunks[axis + 1 :])))
        pieces = [(size, max(1, -(-size // most))) for size in sizes]
        tiles.append(tuple(size // parts + (n < size % parts) for size, parts in pieces for n in range(parts)))
    return tiles


def _as_words(piece: NDArray[np.uint8], offset: int, axis: int) -> Words:
    """Gather the bytes along `axis` into words, from byte `offset` of the first. Words are quicker to transpose."""
    shape = piece.shape
    words = np.zeros((*shape[:axis], (offset + shape[axis] + 7) // 8, *shape[axis + 1 :], 8), np.uint8)
    for first in range(min(8, shape[axis])):
        word, byte = divmod(offset + first, 8)
        rows = np.moveaxis(piece, axis, 0)[first::8]
        np.moveaxis(words, axis, 0)[word : word + len(rows), ..., byte] = rows
    return words.view("<u8")[..., 0]


def _scan(
    scan: Callable[..., NDArray[np.float64]],
    shape: tuple[int, ...],
    time_axis: int,
    words: int,
    starts: Sequence[int],
    tile: list[list[NDArray[np.uint8]]],
    *per_site: list[NDArray[Any]],
) -> NDArray[np.float64]:
    """Scan one tile. Dask gives a list for each axis that the result lacks: the planes' one chunk, then time's."""
    (pieces,) = tile
    planes, *places = (size for axis, size in enumerate(pieces[0].shape) if axis != time_axis)
    series = np.zeros((planes, *places, words), "<u8")
    for start, piece in zip(starts, pieces, strict=True):
        if math.prod(piece.shape[time_axis + 1 :]) < 8:  # time runs along memory, or nearly
            _append(np.moveaxis(series.view(np.uint8), -1, 0), start, np.moveaxis(piece, time_axis, 0))
        else:
            part = _as_words(piece, start % 8, time_axis)
            _append(np.moveaxis(series, -1, 0), start // 8, np.moveaxis(part, time_axis, 0))
    more = (array.reshape(len(array), -1) for (array,) in per_site)
    return scan(series.reshape(planes, math.prod(places), words), *more).reshape(*shape, *places)
