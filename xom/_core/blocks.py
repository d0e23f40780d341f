"""Plain arrays, and the dask blocks on which several of them are worked together."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Complex: TypeAlias = NDArray[Any]  # complex128, which numpy's annotations lose in arithmetic
Singles: TypeAlias = NDArray[np.float32]
Words: TypeAlias = NDArray[np.uint64]  # flags, 64 to a word


def common_chunks(variables: Sequence[xr.Variable], sizes: Mapping[Hashable, int]) -> dict[Hashable, tuple[int, ...]]:
    """Cut wherever a chunk of the lazy variables with the most dimensions ends, so that raw data are never joined."""
    lazy = [variable for variable in variables if variable.chunks is not None]
    chunks = {}
    for dim, size in sizes.items():
        having = [variable for variable in lazy if dim in variable.dims]
        most = max((variable.ndim for variable in having), default=0)
        edges = {0, size}.union(*(np.cumsum(v.chunksizes[dim]).tolist() for v in having if v.ndim == most))
        chunks[dim] = tuple(np.diff(sorted(edges)).tolist()) or (0,)
    return chunks
