"""Options that several commands share: which hindcast to read, what to report, and where to compute."""

import argparse
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import fields, replace
from typing import Any, TypeAlias, get_args

import xarray as xr

from .._core import InputError
from ..geography import pick_areas
from ..hindcast import join, pick_sites
from ..hindcast.internal import Convention, Hints, opened, refuse_idle_hints
from ._output import warnings_as_cautions

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

_PAIRS = ("names", "units")
_EXAMPLES = {"site": "Hywind=57.48,-1.35", "port": "Aberdeen=57.14,-2.08"}


def pair(text: str) -> tuple[str, str]:
    key, _, value = text.partition("=")
    if not key.strip() or not value.strip():
        raise argparse.ArgumentTypeError(f"{text!r} needs the form NAME=VALUE")
    return key.strip(), value.strip()


def add_source_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the sources and every hint of `open_hindcast`."""
    parser.add_argument("sources", nargs="+", metavar="SOURCE", help="files, Zarr stores, quoted patterns or URLs")
    add = parser.add_argument_group(
        "reading the hindcast", "These hints say what the file itself does not."
    ).add_argument
    pairs = {"type": pair, "action": "append", "default": []}
    for flags, dest, metavar, text in (
        (
            ("--name", "--names"),
            "names",
            "NAME=VARIABLE",
            "the file's name for a variable, as in hs=Hm0_buoy; may be repeated",
        ),
        (("--unit", "--units"), "units", "NAME=UNIT", "a variable's unit in the file, as in hs=ft; may be repeated"),
    ):
        add(*flags, dest=dest, metavar=metavar, help=text, **pairs)  # type: ignore[arg-type]
    add("--wind-height", type=float, metavar="M", help="height of the file's wind, if it does not state it")
    for what in ("wave", "wind"):
        add(f"--{what}-convention", choices=get_args(Convention), help=f"how the file gives {what} directions")
    add("--latitude", type=float, metavar="DEG", help="latitude of a single site, if the file does not state it")
    add("--longitude", type=float, metavar="DEG", help="longitude of a single site, if the file does not state it")
    add("--tz", dest="source_tz", metavar="ZONE", help="time zone of the file's time stamps (default: UTC)")
    add("--step", metavar="LENGTH", help="put a record with uneven times on this time step, such as 1h")
    add("--fill-gaps", metavar="LENGTH", help="interpolate across gaps up to this long, such as 3h")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="whether 01/02/2020 is 1 February")
    add("--decimal", choices=(".", ","), metavar="MARK", help="a table's decimal mark, . or , if 1,250 is in doubt")
    add("--encoding", help="a text file's encoding, such as cp1251")
    add("--sheet", help="the sheet of an Excel workbook")
    add("--join", action="append", default=[], metavar="SOURCE", help="add wind or waves from a second hindcast")


def open_source(args: argparse.Namespace) -> xr.Dataset:
    """Open the hindcast that the arguments of `add_source_arguments` describe."""
    given = {field.name: getattr(args, field.name) for field in fields(Hints) if field.name != "tz"}
    given.update({name: dict(given[name]) for name in _PAIRS})
    hints = Hints(**given, tz=args.source_tz)
    if not args.join:
        return opened(args.sources, hints)
    base = opened(args.sources, hints, is_partial=True)
    other = opened(args.join, replace(hints, latitude=None, longitude=None, step=None), is_partial=True)
    refuse_idle_hints([base, other], hints)
    return join(base, other)


_ARGUMENTS: dict[str, dict[str, Any]] = {
    "--window": {"help": "length of the weather window, or a list as in 8h,24h (default: 8h)"},
    "--by": {"help": "group the results by season, month or year, or by a list as in year,month"},
    "--site": {"metavar": "NAME=LAT,LON", "help": "use the sea point nearest to this place; may be repeated"},
}


def add_question_arguments(parser: argparse.ArgumentParser, *flags: str) -> argparse._ArgumentGroup:
    """Add those of the arguments that a command takes, and return their group."""
    group = parser.add_argument_group("what to report")
    for flag in flags:
        group.add_argument(flag, action="append", **_ARGUMENTS[flag])
    if "--site" in flags:
        add = group.add_argument
        add("--areas", metavar="FILE", help="keep the places in the polygons of a GeoJSON, GeoPackage or shapefile")
        add("--area", action="append", metavar="NAME", help="take only this one of the areas; may be repeated")
        add("--area-column", metavar="HEADING", help="the file's column of the areas' names")
        add("--area-layer", metavar="NAME", help="the file's layer, if it has several")
    return group


def windows_from(args: argparse.Namespace) -> list[str]:
    return _listed(args.window) or ["8h"]


def groups_from(args: argparse.Namespace) -> tuple[str, ...]:
    return tuple(_listed(args.by))


def at_sites(ds: xr.Dataset, args: argparse.Namespace) -> xr.Dataset:
    """Pick the places named by ``--site`` or inside ``--areas``; without either, keep them all."""
    if args.areas and args.site:
        raise InputError("--site and --areas each choose the places. Give one of them.")
    if args.areas:
        with warnings_as_cautions():
            return pick_areas(ds, args.areas, names=args.area, column=args.area_column, layer=args.area_layer)
    if args.area or args.area_column or args.area_layer:
        raise InputError("--area, --area-column and --area-layer go with --areas FILE. Add that, or leave them out.")
    return pick_sites(ds, places_from(args.site, "site")) if args.site else ds


def _listed(texts: list[str] | None) -> list[str]:
    return [item.strip() for text in texts or () for item in text.split(",")]


def places_from(texts: list[str], kind: str) -> dict[str, tuple[float, float]]:
    """Read the values of ``--site`` or ``--port``."""
    sites = {}
    for text in texts:
        name, _, place = text.rpartition("=")
        try:
            latitude, longitude = map(float, place.split(","))
        except ValueError:
            raise InputError(f"--{kind} {text} cannot be read. Write it as --{kind} {_EXAMPLES[kind]}.") from None
        if (name or place) in sites:
            raise InputError(f"--{kind} {name or place} is given twice. Give each {kind} its own name.")
        sites[name or place] = (latitude, longitude)
    return sites


_CONNECT_SECONDS = 10
# With dask's own setting, glibc maps fresh pages for every array over 128 kB, which doubles a map's time.
_WORKER_MEMORY = {
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 2**26,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 2**25,
}
_ANY_PORT = "127.0.0.1:0"


def add_cluster_arguments(parser: argparse.ArgumentParser) -> None:
    where = parser.add_argument_group("where to compute", "By default the work is done in threads of this process.")
    either = where.add_mutually_exclusive_group()
    either.add_argument("--workers", metavar="N", type=int, help="start a local cluster of N processes")
    either.add_argument("--scheduler", metavar="ADDRESS", help="use a running dask cluster, as in tcp://node1:8786")


@contextmanager
def cluster_from(args: argparse.Namespace) -> Iterator[None]:
    """Run the block on the cluster that the flags ask for, if any."""
    workers, address = getattr(args, "workers", None), getattr(args, "scheduler", None)
    if workers is not None and workers < 1:
        raise InputError(f"--workers {workers} starts nothing. Give at least 1.")
    with ExitStack() as stack:
        if workers is not None or address is not None:
            import dask
            from distributed import Client, LocalCluster

            if workers is not None:
                stack.enter_context(dask.config.set(_WORKER_MEMORY))
                local = LocalCluster(
                    n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=_ANY_PORT
                )
                address = stack.enter_context(local)
            try:
                stack.enter_context(Client(address, timeout=_CONNECT_SECONDS))
            except (OSError, ValueError) as error:
                raise InputError(
                    f"No dask scheduler answers at {address} ({error}). Check the address, or use --workers."
                ) from error
        yield
