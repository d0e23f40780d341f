"""Progress bars and notices, on this machine or on a dask cluster."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout, suppress
from functools import partial
from typing import Any, TypeVar

T = TypeVar("T")
# In the environment, so that processes started meanwhile are quiet too.
_QUIET = "_XOM_QUIET"


def notice(sentence: str) -> None:
    """Write a line on standard error, above any bar. On a dask worker that is the worker's own output."""
    from tqdm import tqdm

    if sys.stderr is not None and not os.environ.get(_QUIET):
        with suppress(OSError, ValueError):  # a closed stream is no reason to fail
            tqdm.write(f"{sentence}\n", file=sys.stderr, end="")  # in one piece, as workers may share a terminal


@contextmanager
def without_notices() -> Iterator[None]:
    before, os.environ[_QUIET] = os.environ.get(_QUIET), "1"
    try:
        yield
    finally:
        if before is None:
            del os.environ[_QUIET]


def on_cluster() -> bool:
    import dask

    return dask.config.get("scheduler", None) in ("dask.distributed", "distributed")


def finish_releasing(client: Any = None) -> None:
    """Let a cluster's client release the last computation before it submits another.

    Otherwise the new graph can overtake the release. dask fuses the tasks that the two share differently under the
    same names, and the scheduler then fails with a KeyError (https://github.com/dask/dask/issues/9888).
    """
    if client is not None or on_cluster():
        import asyncio

        import distributed

        # The client's loop runs in order, so one turn of it puts the release ahead.
        (client or distributed.get_client()).sync(asyncio.sleep, 0)


@contextmanager
def progress_bar(label: str, *, show: bool = True) -> Iterator[None]:
    """Draw a bar on standard error for each dask computation inside the block, and leave a cluster ready for more."""
    with _bar(label) if show else nullcontext():
        yield
    finish_releasing()


def _bar(label: str) -> AbstractContextManager[Any]:
    import dask
    from tqdm import tqdm
    from tqdm.dask import TqdmCallback

    if on_cluster():
        return dask.config.set(scheduler=partial(_on_cluster, label))
    return TqdmCallback(tqdm_class=tqdm, **_style(label))


def progress_steps(steps: Iterable[T], label: str, *, show: bool = True) -> Iterable[T]:
    """Draw the same bar for a plain loop over `steps`."""
    from tqdm import tqdm

    return tqdm(steps, disable=not show, **_style(label))


def _style(label: str) -> dict[str, Any]:
    pause = 0.1 if sys.stderr.isatty() else 10  # a log keeps every redraw
    return {"desc": label, "bar_format": "{desc} {percentage:3.0f}%|{bar:30}| {elapsed}", "mininterval": pause}


def _on_cluster(label: str, graph: Any, keys: Any, **options: Any) -> Any:
    """Stand in for the cluster's scheduler, which calls no local callbacks."""
    import distributed

    client = distributed.get_client()
    futures = client.get(graph, keys, **{**options, "sync": False})
    with redirect_stdout(sys.stderr):
        print(label)
        distributed.progress(futures, notebook=False)
        print()
    results = client.gather(futures)
    for future in distributed.futures_of(futures):
        future.release()
    finish_releasing(client)
    return results
