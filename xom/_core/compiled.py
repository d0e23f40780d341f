"""The decorator that compiles a kernel and keeps it on disk."""

import gc
import hashlib
import re
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any
from weakref import WeakKeyDictionary

from .errors import warn
from .progress import notice

# The last release of numba with which `compiler` is tested. A later one compiles in its own way, more slowly.
LAST_TESTED_NUMBA = (0, 68)
_RELATIVE_IMPORT = re.compile(r"^from (\.[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
# Left unsaid, these would be those of whichever caller is compiled first.
_INNER = {"no_cpython_wrapper": True, "_nrt": True, "error_model": "python", "fastmath": False}
# Each kernel's `_fingerprint`.
_kernels: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


def compiled(
    function: Callable[..., Any] | None = None, /, *, inner: bool = False, needs: str | None = None, **options: Any
) -> Any:
    """Compile a function with numba, keep the result on disk, and let dask's threads run it side by side.

    Write ``@compiled``, or ``@compiled(error_model="numpy")`` with further options of ``numba.njit``. This imports
    numba, so import a module of kernels only where it is needed.

    A function that only compiled code calls is `inner`, and compiles much sooner. It takes every argument by position,
    and of a NamedTuple it may only read the fields or hand the whole to another inner function. If it `needs` a field
    of its first argument, it is left out of kernels in which that field is None, and must not be reached there.
    Its return annotation then stands for it.
    """
    if function is None:
        return partial(compiled, inner=inner, needs=needs, **options)
    shortcuts, options = _shortcuts(), {"no_cfunc_wrapper": True, **options}
    if not inner:
        pipeline = {"pipeline_class": shortcuts.KernelCompiler} if shortcuts else {}
        return _kernel(function, {"nogil": True, **pipeline, **options})
    if shortcuts:
        shortcuts.register_inner(function, needs, {**_INNER, "forceinline": False, **options})
        return function
    from numba.extending import register_jitable

    return register_jitable(**{**_INNER, "forceinline": True, **options})(function)


class _RareCollections:
    """Puts off garbage collection, which would take a sixth of the time while numba loads and compiles."""

    def __init__(self) -> None:
        self._lock, self._depth, self._usual = threading.Lock(), 0, gc.get_threshold()

    def __enter__(self) -> None:
        with self._lock:
            if not self._depth:
                self._usual = gc.get_threshold()
                gc.set_threshold(self._usual[0] and max(self._usual[0], 200_000))  # 0 means never
            self._depth += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                if self._usual[0] and not gc.get_freeze_count():
                    # This counts what is new as old. Otherwise each generation's collection would go through it.
                    gc.freeze()
                    gc.unfreeze()
                gc.set_threshold(*self._usual)


_rare_collections = _RareCollections()


@cache
def _shortcuts() -> ModuleType | None:
    with _rare_collections:
        import numba

        if numba.version_info.short > LAST_TESTED_NUMBA:
            return None
        from . import compiler

        return compiler


def _kernel(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    import numba

    _watch_compiling()
    # numba names the cache's files after the function, and by itself notices changes only in the function's own file.
    name, fingerprint = function.__qualname__, _fingerprint(function.__module__)
    function.__qualname__ = f"{name}-{fingerprint}"
    try:
        kernel = numba.njit(cache=True, **options)(function)
    except RuntimeError as error:
        if "cannot cache" not in str(error):
            raise
        _warn_once()
        kernel = numba.njit(**options)(function)
    finally:
        function.__qualname__ = name
    kernel.__qualname__ = name
    _kernels[kernel] = fingerprint
    return kernel


@cache
def _fingerprint(module: str) -> str:
    """Digest the source of a module and of all that it imports from its own project, directly or not."""
    names = [module, f"{__package__}.compiler"]
    for name in names:  # which grows meanwhile
        names += [each for each in _source(name)[1] if each not in names]
    return hashlib.sha256("".join(_source(name)[0] for name in names).encode()).hexdigest()[:12]


@cache
def _source(name: str) -> tuple[str, list[str]]:
    """Give a module's text, and the modules that it imports by relative names at its top level."""
    module: Any = sys.modules.get(name)
    try:
        text = module.__loader__.get_source(name) or ""
    except (AttributeError, ImportError):
        return "", []
    imported = []
    for relative, members in _RELATIVE_IMPORT.findall(text):
        parent = resolve_name(relative, module.__package__)
        submodules = [f"{parent}.{each}" for each in re.findall(r"\w+", members)]
        imported += [parent, *filter(sys.modules.__contains__, submodules)]
    return text, list(dict.fromkeys(imported))


@cache
def _watch_compiling() -> None:
    from numba.core import event

    class Watcher(event.Listener):
        """Hears of each function that is not in the cache. numba holds its lock meanwhile, so threads take turns."""

        def on_start(self, compiling: Any) -> None:
            if (kernel := compiling.data["dispatcher"]) in _kernels:
                _rare_collections.__enter__()
                _announce_once()
                _remove_outdated(kernel)

        def on_end(self, compiling: Any) -> None:
            if compiling.data["dispatcher"] in _kernels:
                _rare_collections.__exit__()

    event.register("numba:compile", Watcher())


def _remove_outdated(kernel: Any) -> None:
    """Delete what was compiled from a kernel's earlier source."""
    folder, module = kernel.stats.cache_path, Path(kernel.py_func.__code__.co_filename).stem
    for path in Path(folder).glob(f"{module}.{kernel.__name__}-*.nb[ic]") if folder else ():
        if _kernels[kernel] not in path.name:
            with suppress(OSError):
                path.unlink()


@cache
def _announce_once() -> None:
    notice("xom is compiling code for its first use, which takes some seconds.")


@cache
def _warn_once() -> None:
    warn(
        "xom finds no folder in which to keep its compiled code, so it compiles again in each run, which takes some "
        "seconds. To keep the code, set the environment variable NUMBA_CACHE_DIR to a folder that you can write to."
    )
