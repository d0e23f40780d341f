"""Writing a hindcast as a Zarr store that is quick to read."""

import math
import os
import re
import warnings
from collections.abc import Hashable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .._core import InputError, Quantity, check_target, one_job, progress_bar, stamp, whole_or_nothing
from ._compact import packed, resolutions
from ._open import Hindcast, open_hindcast
from .metadata._attributes import free_name
from .time._steps import time_index

# Values in a chunk: 8 MB of float32, large enough to make a task worth its overhead.
_CHUNK_VALUES = 2**21
# Bytes written by one dask computation.
_PERIOD_BYTES = 2**28
# A chunk is cut in space rather than hold fewer steps than this.
_FEWEST_STEPS = 24
# Attributes that would make a reader unpack or mask values that are stored plainly.
_PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value")


@one_job()
def convert(
    source: Hindcast,
    target: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    progress: bool = True,
    compact: bool | Mapping[str, Quantity] = False,
    **hints: Any,
) -> Path:
    """Standardise a hindcast and write it as a Zarr store, a few chunks at a time.

    The store gets its name only when it is complete. It keeps what was assumed, and what still needs a hint.

    Parameters
    ----------
    source : xarray.Dataset, or anything that `open_hindcast` takes
    target : path
        The store to write; its name must end in ``.zarr``.
    overwrite : bool, default False
        Replace a store that exists.
    progress : bool, default True
        Draw a progress bar on standard error.
    compact : bool or mapping, default False
        Store waves and wind as 16-bit integers, which are much quicker to read and to judge. Heights
        are rounded to 0.01 m, periods to 0.01 s, speeds to 0.01 m/s and angles to 0.1 degree. A mapping such as
        ``{"hs": "1 mm", "water_level": 0.01}`` changes those steps, or packs further variables.
    **hints
        As for `open_hindcast`.

    Returns
    -------
    pathlib.Path
        The store.

    Examples
    --------
    >>> import tempfile, xom
    >>> month = xom.tutorial.site().sel(time="1970-01")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     store = xom.convert(month, f"{folder}/site.zarr", progress=False)
    ...     xom.open_hindcast(store).sizes["time"]
    248
    """
    path = check_store(target, overwrite=overwrite, reads=source)
    ds = open_hindcast(source, **hints)
    time_index(ds)
    ds = _storable(ds)
    ds = ds.assign({name: packed(ds.variables[name], name, step) for name, step in resolutions(ds, compact).items()})
    with whole_or_nothing(path, overwrite=overwrite) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* is currently not part in the Zarr format 3 specification")
        ds.to_zarr(draft, mode="w", zarr_format=3, consolidated=True, compute=False)
        lazy = {name: variable for name, variable in ds.variables.items() if variable.chunks is not None}
        if timeless := {name: variable for name, variable in lazy.items() if "time" not in variable.dims}:
            _write(xr.Dataset(timeless).to_zarr(draft, mode="r+", compute=False))
        series = xr.Dataset({name: variable for name, variable in lazy.items() if name not in timeless})
        periods = _periods(series)
        for n, period in enumerate(periods, 1):
            writing = series.isel(time=period).to_zarr(draft, mode="r+", region={"time": period}, compute=False)
            with progress_bar(f"Writing {path.name}" + f" ({n} of {len(periods)})" * (len(periods) > 1), show=progress):
                _write(writing)
    return path


def _write(writing: Any) -> None:
    """Compute, and after an error wait for the threads that are still writing: they would bring the draft back."""
    import dask
    from dask.system import CPU_COUNT

    if dask.base.get_scheduler(collections=[writing]) is not dask.threaded.get or dask.config.get("pool", None):
        writing.compute()
        return
    with ThreadPoolExecutor(dask.config.get("num_workers", None) or CPU_COUNT) as pool:
        writing.compute(pool=pool)


def _periods(series: xr.Dataset) -> list[slice]:
    """Cut the record between chunks. In one graph, dask would hold back more unfinished chunks the longer it is."""
    if not series.sizes.get("time"):
        return []
    steps, chunk = series.sizes["time"], series.chunksizes["time"][0]
    length = chunk * max(1, _PERIOD_BYTES * steps // max(1, series.nbytes * chunk))
    return [slice(start, min(start + length, steps)) for start in range(0, steps, length)]


def check_store(target: str | os.PathLike[str], *, overwrite: bool, reads: object = None) -> Path:
    """Refuse a target that cannot be written, before anything is read."""
    if "://" in str(target):
        raise InputError(f"Cannot write {target}: a store is written to a local folder. Copy it from there.")
    if Path(target).suffix.lower() != ".zarr":  # a forgotten target would otherwise be the last source
        raise InputError(f"Cannot write {target}: the store's name, which comes last, must end in .zarr.")
    return check_target(target, overwrite=overwrite, reads=reads)


def _storable(ds: xr.Dataset) -> xr.Dataset:
    renamed: dict[Hashable, str] = {}
    for name in ds.variables:
        if (safe := re.sub(r'[/\\:*?"<>|]|^\.|^_(?=_)|(?<=^zarr)\.', "_", str(name))) != name:
            renamed[name] = free_name(safe, [*ds.variables, *renamed.values()])
    ds = ds.rename(renamed).copy()
    chunks = _chunks(ds)
    for name, variable in list(ds.variables.items()):
        variable.attrs = _plain(
            {key: value for key, value in variable.attrs.items() if key not in _PACKING or _is_raw(variable)}
        )
        if variable.dtype.kind in "US" and name not in ds.indexes:
            ds[name] = variable.astype(str).astype(object)
        elif variable.dtype.kind in "US":  # text of fixed width is not in the Zarr standard
            ds = ds.assign_coords({name: xr.Variable(name, variable.values.astype(str).astype(object), variable.attrs)})
    texts = {name: v.compute() for name, v in ds.variables.items() if v.dtype.kind == "O" and name not in ds.indexes}
    ds = ds.chunk(chunks).assign(texts)
    ds.attrs = _plain(ds.attrs) | stamp("hindcast")
    return ds


def _is_raw(variable: xr.Variable) -> bool:
    return variable.dtype.kind in "iu"


def _plain(attrs: dict[Any, Any]) -> dict[str, Any]:
    """Keep what JSON can hold, and write the rest as text."""
    values = {key: v.tolist() if isinstance(v, np.ndarray | np.generic) else v for key, v in attrs.items()}
    return {str(key): v if isinstance(v, str | int | float | list) else str(v) for key, v in values.items()}


def _chunks(ds: xr.Dataset) -> dict[Hashable, int]:
    """Choose even chunks that follow the source's, so that each is made from few of those and memory stays bounded."""
    largest = max((ds.variables[name] for name in ds.data_vars), key=lambda variable: variable.size)
    chunks = {dim: max(sizes) for dim, sizes in largest.chunksizes.items()} or dict(largest.sizes)
    chunks = {dim: max(1, size) for dim, size in chunks.items()} | {"time": chunks.get("time", ds.sizes["time"])}
    spectral: dict[Hashable, int] = {dim: ds.sizes[dim] for dim in ("freq", "dir") if dim in chunks}
    chunks |= spectral
    space = [dim for dim in chunks if dim != "time" and dim not in spectral]

    def per_step() -> int:
        return math.prod(size for dim, size in chunks.items() if dim != "time")

    while space and per_step() * min(_FEWEST_STEPS, ds.sizes["time"]) > 2 * _CHUNK_VALUES:
        widest = max(space, key=lambda dim: chunks[dim])
        if chunks[widest] == 1:
            break
        chunks[widest] = -(-chunks[widest] // 2)
    chunks["time"] = max(1, min(ds.sizes["time"], max(_FEWEST_STEPS, _CHUNK_VALUES // per_step())))
    for dim in reversed(space):  # a short record of small tiles
        chunks[dim] = min(ds.sizes[dim], chunks[dim] * max(1, _CHUNK_VALUES // math.prod(chunks.values())))
    return dict.fromkeys(ds.dims, -1) | chunks
