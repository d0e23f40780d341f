import doctest
import inspect
import subprocess
import sys

import pytest
import xarray as xr

import xom
from xom import InputError
from xom._core.files import whole_or_nothing


def test_importing_xom_loads_nothing_heavy():
    script = "import sys, xarray; before = set(sys.modules); import xom; print(*set(sys.modules) - before)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "xom.access" in loaded
    assert "xom.hydro" not in loaded
    assert not {"capytaine", "cartopy", "dask.array", "matplotlib", "numba", "scipy", "shapely"} & set(loaded)


def public_objects(package):
    for name in package.__all__:
        member = getattr(package, name)
        if inspect.ismodule(member):
            yield from public_objects(member)
            continue
        yield member
        if inspect.isclass(member):
            methods = inspect.getmembers(member, lambda each: inspect.isfunction(each) or inspect.ismethod(each))
            yield from (each for name, each in methods if name[0] != "_" and each.__module__.startswith("xom."))


@pytest.fixture(scope="module")
def public():
    packages = (xom, xom.criteria, xom.hindcast)
    found = {member.__qualname__: member for package in packages for member in public_objects(package)}
    assert {"Limits", "AccessAccessor.delay", "Farm.grid", "rose", "Transfer.criterion"} <= set(found)
    return found


def test_every_public_object_has_an_example(public):
    examples_in = doctest.DocTestParser().get_examples
    assert not [name for name, member in public.items() if not examples_in(member.__doc__ or "")]


def test_no_public_class_has_the_default_repr(public):
    assert not [
        name for name, member in public.items() if inspect.isclass(member) and member.__repr__ is object.__repr__
    ]


@pytest.mark.parametrize(("name", "method"), [("access", "delay"), ("seakeeping", "std"), ("fowt", "energy")])
def test_an_accessor_shows_its_methods(name, method):
    label, _, methods = repr(getattr(xr.Dataset(), name)).strip("<>").partition(": ")
    assert label == f"ds.{name}"
    assert method in methods.split(", ")
    assert not any(each.startswith("_") for each in methods.split(", "))


def write_store(path, text, *, fail=False, overwrite=True):
    with whole_or_nothing(path, overwrite=overwrite) as draft:
        draft.mkdir()
        (draft / "zarr.json").write_text(text)
        if fail:
            raise KeyboardInterrupt


def test_an_interrupted_write_leaves_what_was_there(tmp_path):
    store = tmp_path / "result.zarr"
    with pytest.raises(KeyboardInterrupt):
        write_store(store, "half", fail=True)
    assert not list(tmp_path.iterdir())
    write_store(store, "first")
    with pytest.raises(KeyboardInterrupt):
        write_store(store, "half", fail=True)
    assert (store / "zarr.json").read_text() == "first"
    write_store(store, "second")
    assert (store / "zarr.json").read_text() == "second"
    assert list(tmp_path.iterdir()) == [store]


def test_nothing_is_replaced_unasked_and_never_an_ordinary_folder(tmp_path):
    write_store(tmp_path / "result.zarr", "first")
    with pytest.raises(InputError, match="overwrite"):
        write_store(tmp_path / "result.zarr", "second", overwrite=False)
    with pytest.raises(InputError, match="not a Zarr store"):
        write_store(tmp_path, "second")
