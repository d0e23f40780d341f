"""Reading the chunks of a local Zarr array in the thread that asks for them.

Zarr passes each chunk through its event loop and two other threads, and copies it into place. With a codec as quick as
LZ4, that costs as much as the decoding.
"""

import itertools
import os
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from ..._core import InputError

_BLOSC_HEADER = 16


def read_directly(lazy: Any) -> Any:
    """Give one of xarray's lazy arrays a quicker reader, if it is a local Zarr array that only Blosc has encoded."""
    if type(lazy) is indexing.LazilyIndexedArray and type(lazy.array).__name__ == "ZarrArrayWrapper":
        from zarr.storage import LocalStore

        array = lazy.array.get_array()
        if type(array.store) is LocalStore and _is_plain_blosc(array):
            return indexing.LazilyIndexedArray(_LocalChunks(lazy.array), lazy.key)
    return lazy


def _is_plain_blosc(array: Any) -> bool:
    metadata = array.metadata
    if metadata.zarr_format == 2:
        is_blosc = getattr(metadata.compressor, "codec_id", None) == "blosc"
        return is_blosc and not metadata.filters and metadata.order == "C" and array.dtype.isnative
    layout, *others = (codec.to_dict() for codec in metadata.codecs)
    is_native = layout.get("configuration", {}).get("endian", sys.byteorder) == sys.byteorder
    return layout["name"] == "bytes" and is_native and [codec["name"] for codec in others] == ["blosc"]


class _LocalChunks(BackendArray):
    """Reads blocks of neighbouring values itself, and leaves other selections and absent chunks to Zarr."""

    def __init__(self, backend: Any) -> None:
        self.shape, self.dtype, self._backend = backend.shape, backend.dtype, backend

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        if not all(isinstance(part, slice) and part.step in (None, 1) for part in key.tuple):
            return self._backend[key]
        spans = [range(size)[part] for size, part in zip(self.shape, key.tuple, strict=True)]
        block = np.empty([len(span) for span in spans], self.dtype)
        for overlaps in itertools.product(*map(_overlaps, spans, self._backend.get_array().chunks)):
            index, in_chunk, in_block, in_array = zip(*overlaps, strict=True)
            if not self._read(index, in_chunk, block[in_block]):
                block[in_block] = self._backend[indexing.BasicIndexer(in_array)]
        return block

    def _read(self, index: tuple[int, ...], part: tuple[slice, ...], target: NDArray[Any]) -> bool:
        """Fill `target` with a part of one chunk, and tell whether the store has that chunk."""
        from numcodecs import blosc

        array = self._backend.get_array()
        path = os.path.join(array.store.root, array.path, array.metadata.encode_chunk_key(index))
        try:
            with open(path, "rb") as file:
                stored = file.read()
        except (FileNotFoundError, NotADirectoryError):
            return False
        is_whole = target.shape == array.chunks and target.flags.c_contiguous
        chunk = target if is_whole else np.empty(array.chunks, self.dtype)
        damage = InputError(f"{path} is a truncated or damaged chunk of a Zarr store. Fetch or write the store again.")
        # Blosc trusts the sizes in its header, and would read past the end of a chunk that is cut short.
        decoded, encoded = (int.from_bytes(stored[start : start + 4], "little") for start in (4, 12))
        if decoded != chunk.nbytes or not _BLOSC_HEADER <= encoded <= len(stored):
            raise damage
        try:
            blosc.decompress(stored, chunk)
        except RuntimeError as error:
            raise damage from error
        if not is_whole:
            target[...] = chunk[part]
        return True


def _overlaps(span: range, size: int) -> list[tuple[int, slice, slice, slice]]:
    """List the chunks that a span meets: each one's number, and the overlap within it, the span and the whole axis."""
    found = []
    for number in range(span.start // size, -(-span.stop // size)) if span else ():
        first, last = max(span.start, number * size), min(span.stop, (number + 1) * size)
        found.append((number, *(slice(first - origin, last - origin) for origin in (number * size, span.start, 0))))
    return found  # type: ignore[return-value]
