"""What a lazy object would compute, and from which files, found without computing it."""

import copyreg
import hashlib
import os
import re
import sys
import types
from collections import deque
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .inputs import is_scratch

# The names that dask and xarray make up for arrays, open files and locks. Many differ from one process to the next.
_MADE_UP = re.compile(r"(?:[^/\\]*-)?(?:[0-9a-f]{32}|[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})")
# cfgrib notes the minute at which it opens a file.
_GRIB_HISTORY = re.compile(r"\d{4}-\d\d-\d\dT[\d:]+ GRIB to CDM\+CF via cfgrib")
_PLAIN = frozenset({type(None), bool, int, float, complex, bytes, range, type(...)})


class Lineage:
    """Follow a Dataset or DataArray through its dask graph and xarray's own lazy arrays, down to storage.

    `files` lists the local files and Zarr arrays that it reads, and `reads_elsewhere` tells whether it reads other
    storage too. With `describe`, `digest` sums up every function, setting and value in memory that goes into it. Each
    made-up name counts only by the order in which it is met, so the same call gives the same digest in any process.
    The digest is None if something on the way cannot be looked into.
    """

    def __init__(self, data: object, *, describe: bool = False) -> None:
        self.files: list[Path] = []
        self.reads_elsewhere = False
        self._describe = self._is_clear = describe
        self._words: list[str] = []
        self._names: dict[str, str] = {}
        self._met: dict[int, tuple[str, object]] = {}
        self._waiting: deque[str] = deque()
        if isinstance(data, xr.DataArray):
            data = data.to_dataset(name="__values__")
        variables = data.variables if isinstance(data, xr.Dataset) else {}
        self._graph: Any = data.__dask_graph__() if isinstance(data, xr.Dataset) else None
        self._layers = dict(getattr(self._graph, "layers", {}))
        self._dependencies = dict(getattr(self._graph, "dependencies", {}) if self._layers else {})
        self.digest = self._follow([variables[name] for name in sorted(variables, key=str)])
        self.files = list(dict.fromkeys(self.files))

    def _follow(self, variables: list[xr.Variable]) -> str | None:
        for variable in variables:
            self._visit(variable.data.name if variable.chunks is not None else variable._data)
        digest = hashlib.sha256()
        if self._graph is not None and not self._layers:
            self._visit(dict(self._graph))
        while True:
            digest.update("\0".join(self._words).encode(errors="replace") + b"\0")
            self._words.clear()
            if not self._waiting:
                return digest.hexdigest()[:32] if self._is_clear else None
            name = self._waiting.popleft()
            layer = self._layers[name]
            self._visit(layer.mapping if hasattr(layer, "mapping") else layer)
            for other in sorted(self._dependencies.get(name, ())):
                self._renamed(other)

    def _renamed(self, text: str) -> str:
        if text not in self._names:
            if text in self._layers:
                self._waiting.append(text)
            if is_scratch(text):
                self._names[text] = f"copy {len(self._names)}"
            elif "." in text and os.path.isfile(text):  # such as the argument of a user's own reader
                self._names[text] = repr(text)
                self.files.append(Path(text))
            else:
                self._names[text] = f"name {len(self._names)}" if _MADE_UP.fullmatch(text) else repr(text)
        return self._names[text]

    def _visit(self, item: Any) -> None:
        kind, say = type(item), self._words.append
        if kind is str:
            say("history" if _GRIB_HISTORY.match(item) else self._renamed(item))
        elif kind in _PLAIN or isinstance(item, np.generic):
            say(repr(item))
        elif kind in (tuple, list):
            say(f"{kind.__name__} {len(item)}")
            for part in item:
                self._visit(part)
        elif kind is slice:
            self._visit(("slice", item.start, item.stop, item.step))
        elif isinstance(item, Path):
            self._visit(str(item))
        elif kind in (set, frozenset):
            self._visit(sorted(item, key=self._order))
        elif id(item) in self._met:
            say(self._met[id(item)][0])
        else:
            self._met[id(item)] = (f"object {len(self._met)}", item)  # held, so that its id is not used again
            try:
                self._open(item)
            except Exception:  # whatever an object's own pickling raises
                self._is_clear = False

    def _order(self, item: Any) -> str:
        if type(item) is tuple:
            return " ".join(map(self._order, item))
        return self._names.get(item, item) if type(item) is str else repr(item)

    def _open(self, item: Any) -> None:
        from dask.base import tokenize

        if type(item) is dict:
            self._visit(list(item.items()))
        elif hasattr(type(item), "stands_for"):  # it carries a dask array into a task, outside the graph
            array, use = item.stands_for()
            self._layers.update(array.dask.layers)
            self._dependencies.update(array.dask.dependencies)
            self._visit((array.name, use))
        elif isinstance(item, types.ModuleType) or _is_importable(item):
            self._words.append(f"{getattr(item, '__module__', '')}.{getattr(item, '__qualname__', item.__name__)}")
        elif isinstance(item, np.ndarray | pd.Index | types.FunctionType | type) or _has_own_token(item):
            self._words.append(str(tokenize(item)) if self._describe else "")
        elif type(item).__module__.startswith("distributed") and hasattr(item, "key"):
            self._words.append(repr(item.key))  # of values held by a cluster, only the name is known
        else:
            if isinstance(item, xr.backends.BackendArray):
                self._note_storage(item)
            reduce: Any = copyreg.dispatch_table.get(type(item))
            parts = reduce(item) if reduce else item.__reduce_ex__(4)
            if isinstance(parts, str):
                self._words.append(parts)
                return
            make, arguments, state, *items = (*parts, None, None, None)[:5]
            if type(state) is dict:
                state = {key: value for key, value in state.items() if not _is_cached(item, key)}
            self._visit((make, arguments, state, [list(each or ()) for each in items]))

    def _note_storage(self, array: Any) -> None:
        if type(array).__module__.startswith("xom."):
            return  # it only works on other arrays
        place = (
            _at(array, "_array.store.path")  # Zarr in a zip file
            or _at(array, "array.index.fieldset.path")  # GRIB
            or (_at(array, "datastore._manager._args") or [None])[0]  # netCDF
        )
        if root := _at(array, "_array.store.root"):
            place = os.path.join(root, _at(array, "_array.path"))
        if isinstance(place, str | os.PathLike) and os.path.exists(place):
            self.files.append(Path(place))
        else:
            self.reads_elsewhere = True


def _at(item: Any, attributes: str) -> Any:
    for name in attributes.split("."):
        item = getattr(item, name, None)
    return item


def _is_cached(item: Any, key: str) -> bool:
    """Tell the state that an object gains by being used, as a dask layer does when any of it is computed."""
    is_dask = type(item).__module__.startswith("dask.")
    return (is_dask and key in ("_cached_dict", "_dims")) or isinstance(getattr(type(item), key, 0), cached_property)


def _has_own_token(item: Any) -> bool:
    """Tell an object that sums itself up for dask, as a `Rule` does, from the libraries' own containers of arrays."""
    library = type(item).__module__.partition(".")[0]
    return hasattr(type(item), "__dask_tokenize__") and library not in (
        "dask",
        "distributed",
        "xarray",
        "zarr",
        "fsspec",
    )


def _is_importable(item: Any) -> bool:
    """Tell a library's function or class, which its name stands for, from one that a script defines and may change."""
    module = getattr(item, "__module__", None)
    if not callable(item) or not isinstance(module, str) or module == "__main__":
        return False
    return getattr(sys.modules.get(module), getattr(item, "__qualname__", ""), None) is item
