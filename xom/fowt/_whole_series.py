"""Regrouping a lazy record into each site's whole series, in bounded memory. Time is the last axis."""

import itertools
import math
import operator
import os
import sys
import tempfile
import threading
from functools import partial
from typing import Any, ClassVar
from weakref import WeakValueDictionary, finalize

import numpy as np

from .._core import Words
from ..access.internal import tile_chunks

# A chunk of places whose whole series are more than this is cut into bands, which wait on disk.
_BAND_BYTES = 256 * 2**20


def whole_series(words: Any, tile: int, *, in_bands: bool) -> Any:
    """Regroup into whole series of at most `tile` sites."""
    most = max(1, _BAND_BYTES // (8 * words.shape[-1]))
    # Joined before it is split, or each tile would cost a task for every chunk of time.
    if in_bands and math.prod(words.chunksize[:-1]) > most:
        joined = _bands(words, max(1, most // 2))
    else:
        joined = words.rechunk({words.ndim - 1: -1}, method="tasks")
    return joined.rechunk((*tile_chunks(joined.chunks[:-1], tile), -1), method="tasks")


def _bands(words: Any, sites: int) -> Any:
    """Regroup into whole series of at most `sites` sites, using each chunk once.

    No band is whole before the last chunk is read, so all that is read must wait somewhere. Dask's workers move what
    they cannot hold to disk. Its local schedulers do not, so there the pieces go to a temporary file.
    """
    import dask.array as da
    from dask.base import tokenize
    from dask.highlevelgraph import HighLevelGraph

    chunks, name = tile_chunks(words.chunks[:-1], sites), f"bands-{tokenize(words, sites)}"
    # Short chunks of time are cut together, to keep the pieces few.
    count, together = words.numblocks[-1], max(1, _BAND_BYTES // (4 * 8 * math.prod(words.chunksize)))
    groups = [range(first, min(first + together, count)) for first in range(0, count, together)]
    parts = [_parts(old, new) for old, new in zip(words.chunks[:-1], chunks, strict=True)]
    tasks: dict[Any, Any] = {}
    for place in np.ndindex(words.numblocks[:-1]):
        within = [axis[n] for axis, n in zip(parts, place, strict=True)]
        cut = partial(_cut, f"{name}{place}", list(itertools.product(*(each.values() for each in within))))
        cuts = [(f"cut-{name}", *place, n) for n in range(len(groups))]
        for key, group in zip(cuts, groups, strict=True):
            tasks[key] = (cut, [(words.name, *place, n) for n in group])
        for number, band in enumerate(itertools.product(*within)):
            pieces = {(f"piece-{name}", *band, n): (operator.getitem, key, number) for n, key in enumerate(cuts)}
            tasks |= {**pieces, (name, *band, 0): (_join, list(pieces))}
    graph = HighLevelGraph.from_collections(name, tasks, [words])
    return da.Array(graph, name, (*chunks, words.shape[-1:]), meta=words._meta)


def _parts(old: tuple[int, ...], new: tuple[int, ...]) -> list[dict[int, slice]]:
    """For each old chunk along an axis, give the numbers of the new ones within it, and where they lie."""
    edges = np.cumsum([0, *old]).tolist()
    parts: list[dict[int, slice]] = [{} for _ in old]
    for number, (start, end) in enumerate(itertools.pairwise(itertools.accumulate(new, initial=0))):
        chunk = min(int(np.searchsorted(edges, start, "right")), len(old)) - 1
        parts[chunk][number] = slice(start - edges[chunk], end - edges[chunk])
    return parts


def _cut(name: str, bands: list[tuple[slice, ...]], blocks: list[Words]) -> list[Any]:
    """Cut successive chunks of time into a piece for each band."""
    pieces = (_join([block[band] for block in blocks]) for band in bands)
    return list(pieces) if _is_on_worker() else [_Shelved(_Shelf.named(name), piece) for piece in pieces]


def _join(pieces: list[Any]) -> Words:
    ends = list(itertools.accumulate(piece.shape[-1] for piece in pieces))
    joined = np.empty((*pieces[0].shape[:-1], ends[-1]), np.uint64)
    for piece, end in zip(pieces, ends, strict=True):
        joined[..., end - piece.shape[-1] : end] = piece.read() if isinstance(piece, _Shelved) else piece
    return joined


def _is_on_worker() -> bool:
    try:
        sys.modules["distributed"].get_worker()
    except (KeyError, ValueError):
        return False
    return True


class _Shelf:
    """A nameless temporary file. It lasts as long as any piece on it, and never outlives the process."""

    _open: ClassVar["WeakValueDictionary[str, _Shelf]"] = WeakValueDictionary()
    lock = threading.Lock()

    def __init__(self) -> None:
        import dask

        self.folder = dask.config.get("temporary-directory", None) or tempfile.gettempdir()
        os.makedirs(self.folder, exist_ok=True)
        self.file = tempfile.TemporaryFile(dir=self.folder)  # noqa: SIM115
        finalize(self, self.file.close)

    @classmethod
    def named(cls, name: str) -> "_Shelf":
        with cls.lock:
            return cls._open.get(name) or cls._open.setdefault(name, cls())


class _Shelved:
    """Words that wait on a shelf. Sent to another process, they arrive as an array."""

    def __init__(self, shelf: _Shelf, words: Words) -> None:
        self._shelf, self.shape = shelf, words.shape
        try:
            with shelf.lock:
                self._start = shelf.file.seek(0, os.SEEK_END)
                shelf.file.write(words.data)
                shelf.file.flush()
        except OSError as error:
            raise OSError(
                error.errno,
                f"{error.strerror}: a large map of lifetimes needs 8 bytes in {self._shelf.folder} for each point and "
                "step. Choose a larger disk by dask.config.set(temporary_directory=...), or map a part at a time.",
            ) from None

    def read(self) -> Words:
        words = np.empty(self.shape, np.uint64)
        with self._shelf.lock:
            self._shelf.file.seek(self._start)
            self._shelf.file.readinto(words.data)  # type: ignore[attr-defined]
        return words

    def __reduce__(self) -> tuple[Any, ...]:
        return np.asarray, (self.read(),)
