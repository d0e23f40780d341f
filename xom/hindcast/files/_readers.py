"""Opening one file or store as it is, with one clear message if that fails."""

import hashlib
import math
import os
import warnings
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd
import xarray as xr
from xarray.backends import CachingFileManager, NetCDF4DataStore
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from ..._core import InputError, scratch
from .._tables import read_file, read_frame
from ..metadata._hints import Hints
from ..variables._sensors import SMALL_RECORD, is_one_site
from ._sources import Source, state

# Bytes per value of each type of classic netCDF.
_TYPE_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}
_WORDS = {"netcdf3": "netCDF file", "netcdf": "netCDF file", "zarr": "Zarr store", "grib": "GRIB file"}
# Values per dask chunk for files whose own chunks are too small or too large to be tasks.
_CHUNK_VALUES = 2**22
_MOST_STEPS_GATHERED = 744
TIME_DIMS = ("time", "valid_time")


def read(source: Source, hints: Hints, store: Any = None) -> list[xr.Dataset]:
    """Open a source, or its netCDF `store` if that is open. GRIB gives a dataset for each grid and level type."""
    datasets = _datasets(source, hints, store)
    for ds in datasets:
        ds.encoding = {"source": source.name}
    return datasets


def _datasets(source: Source, hints: Hints, store: Any) -> list[xr.Dataset]:
    path = Path(source.location)
    if source.kind in ("text", "excel"):
        return [read_file(path, source.name, hints)]
    try:
        if source.kind == "parquet":
            frame = pd.read_parquet(path)
        elif source.kind == "zarr":
            return [_open_zarr(source)]
        elif source.kind == "grib":
            return [_chunked(ds) for ds in _open_grib(source)]
        else:
            ds = _open_netcdf(source, store)
            if ds.nbytes > SMALL_RECORD or not is_one_site(ds):
                return [_chunked(ds, state(source))]
            with ds:
                return [ds.load()]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has its own classes
        cause = str(error).strip().partition("\n")[0].replace(source.location, source.name)[:200]
        if "decode time" in cause:
            raise InputError(f"{source.name} has times that cannot be read ({cause}). Correct their units.") from error
        kind = _WORDS.get(source.kind, "Parquet file")
        raise InputError(f"{source.name} is a truncated or damaged {kind} ({cause}). Fetch it again.") from error
    return [read_frame(frame, source.name, hints)]


def _open_zarr(source: Source) -> xr.Dataset:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Failed to open Zarr store with consolidated metadata")
        ds = xr.open_dataset(source.location, engine="zarr", chunks=None, decode_timedelta=False, cache=False)
        return xr.open_dataset(source.location, engine="zarr", chunks=_gathered_steps(ds), decode_timedelta=False)


def _gathered_steps(ds: xr.Dataset) -> dict[Any, int]:
    """Ask for several stored chunks a task where they are small, as in a store with a chunk for each time step."""
    dim = _time_dim(ds)
    stored = [
        v.encoding["preferred_chunks"] for v in ds.data_vars.values() if dim in v.encoding.get("preferred_chunks", ())
    ]
    largest = max((math.prod(chunks.values()) for chunks in stored), default=_CHUNK_VALUES)
    if largest > _CHUNK_VALUES // 4 or len({chunks[dim] for chunks in stored}) > 1:
        return {}
    return {dim: stored[0][dim] * min(_CHUNK_VALUES // largest, max(1, _MOST_STEPS_GATHERED // stored[0][dim]))}


def _time_dim(ds: xr.Dataset) -> Hashable | None:
    return next((dim for dim in ds.dims if str(dim).lower() in TIME_DIMS), None)


def _open_netcdf(source: Source, store: Any) -> xr.Dataset:
    store = netcdf_store(source) if store is None else store
    try:
        return xr.open_dataset(store, engine="store", decode_timedelta=False, cache=False)
    except Exception:
        store.close()
        raise


def netcdf_store(source: Source) -> NetCDF4DataStore:
    """Open a netCDF file, with one handle for all the hindcasts that read it.

    HDF5 can crash on a file with strings, such as ERA5's ``expver``, if one of two handles on it has been closed.
    """
    import netCDF4

    if source.kind == "netcdf3":
        _refuse_truncated(source)
    path, name = os.path.abspath(source.location), hashlib.sha256(os.fsencode(state(source))).hexdigest()[:32]
    opener: Any = netCDF4.Dataset
    manager = CachingFileManager(opener, path, mode="r", lock=NETCDF4_PYTHON_LOCK, manager_id=name)
    return NetCDF4DataStore(manager, mode="r")


def _refuse_truncated(source: Source) -> None:
    with open(source.location, "rb") as file:
        try:
            expected = _expected_size(file)
        except (EOFError, LookupError) as error:
            raise ValueError("its header is incomplete") from error
    if (size := os.path.getsize(source.location)) < expected:
        raise InputError(f"{source.name} is truncated: it has {size:,} of {expected:,} bytes. Fetch it again.")


def _open_grib(source: Source) -> list[xr.Dataset]:
    try:
        import cfgrib
    except (ImportError, RuntimeError) as error:
        raise InputError(f"{source.name} is a GRIB file. Install the extra xom[grib] to read it ({error}).") from error
    # The index goes to a temporary folder: the data's own may be read-only, and cfgrib unpickles an index found there.
    options = {"indexpath": str(scratch() / "{short_hash}.idx"), "errors": "raise", "read_keys": ["marsClass"]}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        groups = cfgrib.open_datasets(source.location, backend_kwargs=options, decode_timedelta=True, cache=False)
    if not groups:
        raise ValueError("it holds no message")
    return [ds if ds["valid_time"].ndim else _one_step(ds) for ds in groups]


def _one_step(ds: xr.Dataset) -> xr.Dataset:
    return ds.chunk().drop_vars(["time", "step"], errors="ignore").expand_dims("valid_time")


def _chunked(ds: xr.Dataset, token: str | None = None) -> xr.Dataset:
    """Make the variables dask arrays. Without a `token` to name them by, dask pickles each one to find one."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The specified chunks separate")
        chunked = ds.chunk(chunk_sizes([ds.variables[name] for name in ds.data_vars], _time_dim(ds)), token=token)
    chunked.set_close(ds.close)
    return chunked


def chunk_sizes(variables: Iterable[xr.Variable], dim: Hashable) -> dict[Hashable, int]:
    """Cut along time into chunks of a few million values that hold whole chunks of the file."""
    along = [variable for variable in variables if dim in variable.dims and variable.size]
    if not along:
        return {}
    largest = max(along, key=lambda variable: variable.size)
    stored = dict(largest.encoding.get("preferred_chunks", {}))
    chunks = dict(largest.sizes) | {dim: stored.get(dim, 1)}
    for other in (other for other in largest.dims if other != dim and other in stored):
        if math.prod(chunks.values()) > 4 * _CHUNK_VALUES:
            chunks[other] = stored[other]
    chunks[dim] *= max(1, _CHUNK_VALUES // math.prod(chunks.values()))
    return chunks


def _expected_size(file: BinaryIO) -> int:
    """Find from its header how long a classic netCDF file must be: the library reads zeros past a cut end.

    Raises EOFError or LookupError if the header itself is broken.
    """
    version = file.read(4)[3]
    wide = 8 if version == 5 else 4

    def number(size: int = wide) -> int:
        data = file.read(size)
        if len(data) < size:
            raise EOFError
        return int.from_bytes(data, "big")

    def skip(size: int) -> None:
        file.seek(min(size + -size % 4, 2**40), 1)

    def entries() -> range:
        number(4)
        return range(number())

    def skip_attributes() -> None:
        for _ in entries():
            skip(number())
            skip(_TYPE_SIZES[number(4)] * number())

    records, lengths = number(), []
    for _ in entries():
        skip(number())
        lengths.append(number())
    skip_attributes()
    fixed, recorded = [0], []
    for _ in entries():
        skip(number())
        shape = [lengths[number()] for _ in range(number())]
        skip_attributes()
        size = _TYPE_SIZES[number(4)] * math.prod(length or 1 for length in shape)
        number()
        start = number(4 if version == 1 else 8)
        if shape and not shape[0]:
            recorded.append((start, size))
        else:
            fixed.append(start + size)
    if not recorded or records in (0, 256**wide - 1):  # the second means "still being written"
        return max(fixed)
    stride = sum(size + -size % 4 for _, size in recorded) if len(recorded) > 1 else recorded[0][1]
    return max(*fixed, *(start + size + (records - 1) * stride for start, size in recorded))
