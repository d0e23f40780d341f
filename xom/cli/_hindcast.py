"""``xom inspect`` and ``xom convert``: the commands about a hindcast itself."""

import argparse

from .._core import InputError
from ..hindcast import convert, inspect
from ..hindcast.internal import check_store
from ._criterion import levels
from ._options import Commands, add_source_arguments, open_source, pair

# A hindcast of up to this many bytes is read, so that the report has its figures too.
_SMALL = 2**27


def add_commands(commands: Commands) -> None:
    text = "Report which variables xom recognises in a hindcast, its period and gaps, and every assumption made."
    parser = commands.add_parser("inspect", help="report how a hindcast is read", description=text)
    add_source_arguments(parser)
    parser.set_defaults(run=_inspect)

    text = "Put hindcast files in xom's names and units, and write them as one Zarr store that is quick to read."
    parser = commands.add_parser("convert", help="build a Zarr store from hindcast files", description=text)
    add_source_arguments(parser)
    parser.add_argument("target", metavar="OUT.zarr", help="the store to write")
    parser.add_argument("--compact", action="store_true", help="store 16-bit integers, which are quicker to scan")
    text = "the step in which a compact store holds a variable, as in hs=0.001 or hs=1mm; may be repeated"
    parser.add_argument("--resolution", type=pair, action="append", metavar="NAME=STEP", help=text)
    parser.add_argument("--overwrite", action="store_true", help="replace the store if it exists")
    parser.add_argument("--quiet", action="store_true", help="show no progress bar or notice")
    parser.set_defaults(run=_convert)


def _inspect(args: argparse.Namespace) -> None:
    ds = open_source(args)
    report = inspect(ds.load() if ds.nbytes <= _SMALL else ds)
    print(report)
    if "hs" in report.doubts:
        raise InputError(f"{report.source}: {report.doubts['hs']}")


def _convert(args: argparse.Namespace) -> None:
    check_store(args.target, overwrite=args.overwrite)
    forms = "one number (hs=0.001), or one with its unit (hs=1mm)"
    steps = {name: levels("--resolution", step, forms) for name, step in args.resolution or ()}
    ds = open_source(args)
    path = convert(ds, args.target, overwrite=args.overwrite, progress=not args.quiet, compact=steps or args.compact)
    print(f"Wrote {path}: {ds.sizes['time']:,} times of {', '.join(map(str, ds.data_vars))}")
