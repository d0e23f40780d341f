"""Compiling: inner functions, the cache across upgrades, and the line that says so."""

import gc
import importlib
import io
import os
import subprocess
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest
from tqdm import tqdm

from xom import cli
from xom._core import compiled, without_notices
from xom._core.progress import notice

compiling = importlib.import_module("xom._core.compiled")

KERNELS = """
from xom._core import compiled
from .parts import Pair, scaled

@compiled
def total(pair):
    return scaled(pair)

@compiled
def twice(number):
    return 2 * number
"""
PARTS = """
from typing import NamedTuple
from xom._core import compiled
from .constants import FACTOR

class {name}(NamedTuple):
    first: int
    second: int

Pair = {name}

@compiled(inner=True)
def scaled(pair):
    return FACTOR * (pair.first + pair.second)
"""
# Each of `releases` is put in place of the last while Python is not looking, as an upgrade does.
SCRIPT = """
import importlib, pathlib, sys
from concurrent.futures import ThreadPoolExecutor
from xom._core.compiled import _announce_once, _fingerprint, _source

for files in {releases!r}:
    for name, text in files.items():
        pathlib.Path("tiny", name).write_text(text)
    for name in [name for name in sys.modules if name.startswith("tiny")]:
        del sys.modules[name]
    for memory in (_announce_once, _fingerprint, _source):
        memory.cache_clear()
    importlib.invalidate_caches()
    from tiny.kernels import Pair, total, twice
    with ThreadPoolExecutor(4) as threads:
        print(*set(threads.map(lambda _: twice(total(Pair(1, 2))), range(4))))
    print("ran", file=sys.stderr)
"""
LINE = "xom is compiling code for its first use, which takes some seconds."


def test_compiling_is_announced_once_and_an_upgrade_never_runs_old_code(tmp_path):
    first = {"kernels.py": KERNELS, "parts.py": PARTS.format(name="Old"), "constants.py": "FACTOR = 10"}
    releases = [first, {}, {"constants.py": "FACTOR = 20"}, {"parts.py": PARTS.format(name="New")}]
    (tmp_path / "tiny").mkdir()
    (tmp_path / "run.py").write_text(SCRIPT.format(releases=releases))
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache"), "_XOM_QUIET": ""}
    command = [sys.executable, "-B", "-W", "error::UserWarning", "run.py"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.stderr.splitlines() == [LINE, "ran", "ran", LINE, "ran", LINE, "ran"]
    assert done.stdout.split() == ["60", "60", "120", "120"]
    assert len(list(tmp_path.glob("cache/*/*.nbi"))) == len(list(tmp_path.glob("cache/*/*.nbc"))) == 2


class Tables(NamedTuple):
    values: np.ndarray
    weight: float
    has_extra: bool | None


@pytest.mark.parametrize("shortcuts", [True, False])
def test_inner_functions_give_what_python_gives(shortcuts, monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    if not shortcuts:
        monkeypatch.setattr(compiling, "_shortcuts", lambda: None)

    @compiled(inner=True)
    def share(tables, n):
        return tables.weight / tables.values[n]

    @compiled(inner=True, needs="has_extra")
    def extra(tables) -> tuple[int, float]:
        return 0, share(tables, 0)

    @compiled
    def kernel(tables, with_extra):
        return share(tables, 1) + (extra(tables)[1] if with_extra else 0.0)

    tables, thresholds = Tables(np.array([2.0, 8.0]), 4.0, True), gc.get_threshold()
    references = sys.getrefcount(tables.values)
    assert kernel(tables, True) == kernel.py_func(tables, True) == 2.5
    assert (sys.getrefcount(tables.values), gc.get_threshold()) == (references, thresholds)
    with pytest.raises(ZeroDivisionError):
        kernel(tables._replace(values=np.zeros(2)), False)
    assert kernel(tables._replace(has_extra=None), False) == 0.5
    if compiling._shortcuts():
        with pytest.raises(RuntimeError, match="extra needs has_extra"):
            kernel(tables._replace(has_extra=None), True)


def test_a_later_numba_is_left_to_compile_in_its_own_way(monkeypatch):
    monkeypatch.setattr(compiling, "LAST_TESTED_NUMBA", (0, 60))
    assert compiling._shortcuts.__wrapped__() is None


def test_a_notice_gets_a_line_of_its_own_above_a_bar(monkeypatch, capsys):
    monkeypatch.delenv("_XOM_QUIET")
    with tqdm(total=2, desc="Working", bar_format="{desc} {n}"):
        notice("Wait.")
    out, err = capsys.readouterr()
    assert not out
    assert [line.rpartition("\r")[2] for line in err.split("\n")] == ["Wait.", "Working 0", ""]


def test_a_notice_can_be_silenced_and_needs_no_stream(monkeypatch, capsys):
    monkeypatch.delenv("_XOM_QUIET")
    with without_notices():
        notice("Unheard.")
    notice("Heard.")
    closed = io.StringIO()
    closed.close()
    for stream in (None, closed):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stderr", stream)
            notice("Lost.")
    assert capsys.readouterr() == ("", "Heard.\n")


@pytest.mark.parametrize(("flags", "said"), [([], "Wait.\n"), (["--quiet"], "")])
def test_the_command_line_gives_notices_unless_quiet(flags, said, monkeypatch, capsys):
    monkeypatch.delenv("_XOM_QUIET")
    monkeypatch.setattr(cli._hindcast, "_convert", lambda args: notice("Wait."))
    assert cli.main(["convert", "in.nc", "out.zarr", *flags]) == 0
    assert capsys.readouterr() == ("", said)
