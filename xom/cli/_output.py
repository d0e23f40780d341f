"""A command's output: a table for a few sites, or a file and a map for a grid."""

import argparse
import math
import sys
import warnings
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

import xarray as xr

from .._core import InputError, check_target, progress_bar, whole_or_nothing
from .._results import describe, format_table, printable, refuse_large, sheets_of
from ..geography import write_map
from ..geography.internal import writer_of
from ..hindcast.internal import position

MOST_SITES_PRINTED = 10
_MOST_PANELS = 48


def add_output_arguments(parser: argparse.ArgumentParser, default_name: str) -> None:
    group = parser.add_argument_group(
        "output", "If a run that writes a .zarr store is stopped, repeat the command to resume it."
    )
    group.add_argument(
        "-o",
        "--output",
        type=Path,
        help="a .nc, .zarr, .csv or .xlsx name to write, or .tif, .gpkg or .geojson for a GIS "
        f"(default for a grid: {default_name})",
    )
    group.add_argument("--overwrite", action="store_true", help="replace the output if it exists")
    group.add_argument("--quiet", action="store_true", help="show no progress bar or notice")
    parser.set_defaults(default_output=Path(default_name))


def deliver(
    args: argparse.Namespace,
    ds: xr.Dataset,
    result: xr.Dataset,
    mapped: Callable[[xr.Dataset], xr.DataArray],
    as_text: Callable[[xr.Dataset], str] = format_table,
) -> xr.Dataset:
    """Compute the `result` of the hindcast `ds`, and print or write it. `mapped` picks what a grid's map shows."""
    is_table, output, picture = planned_outputs(args, ds, result)
    is_store = output is not None and output.suffix.lower() == ".zarr"
    if output and is_store:
        result = write_map(result, output, overwrite=args.overwrite, progress=not args.quiet)
    else:
        with progress_bar("Computing", show=not args.quiet):
            result = result.compute()

    if _are_picked(result):
        print(_sites_taken(result))
    print(as_text(result) if is_table else describe(result))
    if output and not is_store:
        with whole_or_nothing(output, overwrite=args.overwrite) as draft:
            writer_of(result, output)(result, draft)
    if picture:
        with whole_or_nothing(picture, overwrite=args.overwrite) as draft:
            _draw(mapped(result).compute(), _map_dims(result), draft)
    for path in filter(None, (output, picture)):
        print(f"Wrote {path}")
    if not is_table and not picture:
        caution("no map is drawn, because the hindcast has no latitude and longitude.")
    return result


def planned_outputs(
    args: argparse.Namespace, ds: xr.Dataset, result: xr.Dataset
) -> tuple[bool, Path | None, Path | None]:
    """Tell whether a result is printed as a table, and name its file and its map. Refuse names that cannot be used."""
    sizes = [ds.sizes[dim] for dim in result.dims if dim in ds.dims and dim != "time" and ds.sizes[dim] > 1]
    is_table = _are_picked(result) or not sizes or (len(sizes) == 1 and sizes[0] <= MOST_SITES_PRINTED)
    output = args.output or (None if is_table else args.default_output)
    picture = output.with_suffix(".png") if output and not is_table and _map_dims(result) else None
    if output:
        writer_of(result, output)
    if output and output.suffix.lower() == ".xlsx":
        refuse_large(sheets_of(result))
    check_outputs(args, output, picture)
    return is_table, output, picture


def check_outputs(args: argparse.Namespace, *paths: Path | None) -> None:
    """Refuse, before any work is done, to write over an input, over another output, or where no file can be made."""
    taken = []
    for path in filter(None, paths):
        target = path.expanduser().resolve()
        if target in taken:
            raise InputError(f"{path} is to be written twice. Give each output its own name.")
        if target.is_dir() and target.suffix.lower() != ".zarr":
            raise InputError(f"{path} is a folder. Give the output another name.")
        check_target(path, overwrite=args.overwrite)
        taken.append(target)


def caution(message: object) -> None:
    print(f"xom: {printable(message)}", file=sys.stderr)


@contextmanager
def warnings_as_cautions() -> Iterator[None]:
    """Print the warnings given inside the block as plain lines, without Python's file and line."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        caution(message)


def _are_picked(result: xr.Dataset) -> bool:
    return "distance" in result.coords and "site" in result.dims


def _sites_taken(result: xr.Dataset) -> str:
    columns = zip(*(values.values for values in (result["site"], *position(result), result["distance"])), strict=True)
    return "\n".join(
        f"{printable(name)}: sea point {lat:.3f}, {lon:.3f}, {km:.1f} km away" for name, lat, lon, km in columns
    )


def _map_dims(result: xr.Dataset) -> tuple[Hashable, ...]:
    try:
        return tuple(dict.fromkeys(dim for angle in position(result) for dim in angle.dims))
    except InputError:
        return ()


def _draw(shown: xr.DataArray, map_dims: tuple[Hashable, ...], path: Path) -> None:
    panels: list[Hashable] = []
    for dim in reversed([dim for dim in shown.dims if dim not in map_dims]):
        # Months and seasons that the hindcast does not reach would be blank panels.
        having_data = shown.dropna(dim, how="all")
        shown = having_data if having_data.size else shown.isel({dim: [0]})
        fits = len(panels) < 2 and math.prod(shown.sizes[each] for each in [*panels, dim]) <= _MOST_PANELS
        if fits and shown.sizes[dim] > 1:
            panels.append(dim)
            continue
        if shown.sizes[dim] > 1:
            caution(f"the map shows only {dim} = {shown[dim].values[0]}; the file holds the others too.")
        shown = shown.isel({dim: 0})
    col, row, *_ = [*panels, None, None]
    save_figure(lambda plot: plot.map(shown, col=col, row=row), path)


def save_figure(draw: Callable[[ModuleType], Any], path: Path, metadata: dict[str, str] | None = None) -> None:
    """Call `draw` with `xom.plot`, with no screen, and save its figure as PNG."""
    import matplotlib

    matplotlib.use("agg")
    from matplotlib import pyplot

    from .. import plot

    figure = draw(plot)
    figure.savefig(path, dpi=150, format="png", metadata=metadata)
    pyplot.close(figure)
