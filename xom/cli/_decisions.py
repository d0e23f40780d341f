"""``xom search`` and ``xom sensitivity``: the best strategy of a study, and what its result depends on."""

import argparse
import math
import textwrap
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import xarray as xr

from .._core import InputError, whole_or_nothing
from .._results import printable, storable_text, writer_for
from ..study import Study
from ..study.internal import Section, hindcast_for, parse_toml, read_vary, varied_in
from ._options import Commands
from ._output import check_outputs, save_figure, warnings_as_cautions

_MOST_ROWS = 15
# Each figure's heading, factor and format. Those that are "a year" are divided by the years of life.
_COLUMNS = {
    "total_cost": ("cost + loss [a year]", 1, ",.0f"),
    "cost": ("cost [a year]", 1, ",.0f"),
    "availability": ("availability [%]", 100, ".2f"),
    "lcoe": ("LCOE [a MWh]", 1, ",.2f"),
    "npv": ("NPV", 1, ",.0f"),
}


def add_commands(commands: Commands) -> None:
    search = commands.add_parser(
        "search",
        help="the best fleet and crew for a wind farm",
        description="Rank every combination of the values under [search.vary] in a study, for one site.",
        epilog="Example: xom search examples/studies/fleet.toml --plot front.png",
        allow_abbrev=False,
    )
    _add_arguments(search, "values to try, as in boat.count=1,2,3", "the most lifetimes that any strategy gets")
    search.add_argument("--rank-by", choices=("total_cost", "lcoe", "npv"), help="by default, cost plus lost revenue")
    search.add_argument("--plot", metavar="FILE.png", type=Path, help="draw cost against availability")
    search.set_defaults(run=_search)

    sensitivity = commands.add_parser(
        "sensitivity",
        help="what a wind farm's cost and value depend on",
        description="Set each input of a study low and high in turn, for one site, and show how far the results move.",
        epilog="Example: xom sensitivity examples/studies/fleet.toml --plot tornado.png",
        allow_abbrev=False,
    )
    _add_arguments(sensitivity, "a low and a high value, as in failure_factor=0.5,2", "the lifetimes of each case")
    sensitivity.add_argument("--plot", metavar="FILE.png", type=Path, help="draw a tornado chart")
    sensitivity.set_defaults(run=_sensitivity)


def _add_arguments(parser: argparse.ArgumentParser, vary: str, lifetimes: str) -> None:
    add = parser.add_argument
    add("study", type=Path, help="a study file in TOML, or a WOMBAT project's configuration in YAML")
    add("--vary", metavar="KEY=VALUES", action="append", default=[], help=f"{vary}; it adds to the study's")
    add("--hindcast", metavar="SOURCE", help="use this hindcast in place of the study's, with the study's hints")
    add("--lifetimes", metavar="N", type=int, help=lifetimes)
    add("--price", type=float, help="use this price of a MWh in place of the study's")
    add("--seed", type=int, help="use this seed in place of the study's")
    add("-o", "--output", type=Path, help="a .nc, .zarr or .csv name to write")
    add("--overwrite", action="store_true", help="replace the output if it exists")
    add("--quiet", action="store_true", help="show no progress bar or notice")


def _search(args: argparse.Namespace) -> None:
    study, ds, changes = _read(args, "search")
    with warnings_as_cautions(), Section({}, str(args.study)).blamed():
        ranked = study.search(ds, **changes)
    print(_format_ranking(ranked))
    # A file cannot mark a name with a space as a coordinate.
    stored = ranked.reset_coords([name for name in ranked.coords if " " in str(name)])
    texts = {name: storable_text(values.variable) for name, values in stored.data_vars.items()}
    _write(args, stored.assign(texts), lambda plot: plot.cost_availability(ranked))


def _sensitivity(args: argparse.Namespace) -> None:
    study, ds, changes = _read(args, "sensitivity")
    places = [dim for dim, size in ds.sizes.items() if size > 1 and dim not in ("time", "freq", "dir")]
    with warnings_as_cautions(), Section({}, str(args.study)).blamed():
        # A grid stays lazy, so that it is refused before any work.
        cases = study.sensitivity(ds.chunk() if places else ds, **changes)
        if any(dim in cases.dims for dim in places):
            raise InputError("The command is for one site. Add site = [latitude, longitude] under [hindcast].")
        cases = cases.compute()
    if cases["energy"].isnull().all():
        raise InputError("The hindcast has no data at this site. Choose a point at sea.")
    sizes = {dim: size for dim, size in cases.sizes.items() if dim not in ("input", "level", "lifetime")}
    each = [cases.isel(dict(zip(sizes, at, strict=True))) for at in np.ndindex(*sizes.values())]
    for case in each:
        print(*(f"{dim}: {printable(case[dim].item())}\n" for dim in sizes if sizes[dim] > 1), end="", sep="")
        print(_format_cases(case), end="\n\n")
    print(f"Means over {cases.sizes['lifetime']:,} lifetimes, the same in each case. +- is a standard error.")
    _write(args, cases, lambda plot: plot.tornado(each[0]))  # its title says which


def _read(args: argparse.Namespace, command: str) -> tuple[Study, xr.Dataset, dict[str, Any]]:
    """Check the outputs' names, and give the study, its hindcast and what the flags change."""
    if args.plot and args.plot.suffix.lower() != ".png":
        raise InputError(f"{args.plot} must be a name that ends with .png.")
    if args.output and args.output.suffix.lower() not in (".nc", ".zarr", ".csv"):
        raise InputError(f"{args.output} must be a name that ends with .nc, .zarr or .csv.")
    check_outputs(args, args.plot, args.output)
    with warnings_as_cautions():
        study = Study.read(args.study)
        ds = hindcast_for(study, args.hindcast)
    flags = {name: getattr(args, name, None) for name in ("lifetimes", "seed", "price", "rank_by")}
    changes = {name: value for name, value in flags.items() if value is not None}
    if args.vary:
        given = read_vary(Section({"vary": dict(map(_listed, args.vary))}), "vary")
        changes["vary"] = varied_in(study, command) | given
    return study, ds, changes | {"progress": not args.quiet}


def _listed(text: str) -> tuple[str, list[Any]]:
    """Read ``KEY=A,B``. The values are as in TOML, but plain words need no quotes."""
    key, equals, values = text.partition("=")
    if not equals:
        raise InputError(f"--vary {text} has no values. Write it as in technicians=8,12.")
    return key.strip(), _parsed(values) or [each for word in values.split(",") for each in _parsed(word, word.strip())]


def _parsed(text: str, *otherwise: str) -> list[Any]:
    try:
        return parse_toml(f"values = [{text}]", "--vary")["values"]
    except InputError:
        return list(otherwise)


def _write(args: argparse.Namespace, result: xr.Dataset, draw: Callable[[ModuleType], Any]) -> None:
    if args.output:
        with whole_or_nothing(args.output, overwrite=args.overwrite) as draft:
            writer_for(args.output)(result, draft)
    if args.plot:
        with whole_or_nothing(args.plot, overwrite=args.overwrite) as draft:
            save_figure(draw, draft)
    for path in filter(None, (args.output, args.plot)):
        print(f"Wrote {path}")


def _cell(result: xr.Dataset, name: str, value: Any, error: Any = 0, sign: str = "") -> str:
    heading, factor, form = _COLUMNS[name]
    scale = factor / (result.attrs["years"] if heading.endswith("[a year]") else 1)
    spread = f" +- {scale * float(error):{form}}" if error > 0 else ""
    return "-" if math.isnan(value) else f"{scale * float(value):{sign}{form}}{spread}"


def _aligned(rows: list[list[str]], left: set[int]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    padded = ([(c.ljust if n in left else c.rjust)(widths[n]) for n, c in enumerate(row)] for row in rows)
    return "\n".join("  ".join(row).rstrip() for row in padded)


def _format_ranking(ranked: xr.Dataset) -> str:
    by, facts, total = ranked.attrs["rank_by"], ranked.attrs, ranked.sizes["strategy"]
    names = list(dict.fromkeys([by, "cost", "availability", *["lcoe"] * ("lcoe" in ranked)]))
    rows = [["", *(_COLUMNS[name][0] for name in names), "worse by", "lifetimes", "strategy"]]
    shown = max(_MOST_ROWS, int(ranked["rank"].where(ranked["tied"]).max()))
    for row in (ranked.isel(strategy=at) for at in range(min(shown, total))):
        rank, fault = int(row["rank"]), row["fault"].item()
        excess = _cell(ranked, by, row["excess"], row["excess_error"]) if rank > 1 else ""
        mark = "!" if fault else "=" if row["tied"] and rank > 1 else " "
        label = printable(row["strategy"].item()) + f" ({printable(fault)})" * bool(fault)
        figures = [_cell(ranked, name, row[name]) for name in names]
        rows.append([f"{rank}{mark}", *figures, excess, str(int(row["lifetimes"])), label])
    best, ties = ranked.isel(strategy=0), int(ranked["tied"].sum()) - 1
    notes = [
        f"Best: {printable(facts['best'])}. On {facts['fresh_lifetimes']:,} fresh lifetimes its {_COLUMNS[by][0]} is "
        f"{_cell(ranked, by, best[by], best['error'])}.",
        f"{ties} more (=) cannot be told from it in {facts['lifetimes']:,} lifetimes." if ties else "",
        f"{total:,} strategies took {facts['lifetimes_simulated']:,} lifetimes of {facts['years']:g} years, with seed "
        f"{facts['seed']}. +- is a standard error." + f" --output keeps all {total:,}." * (total > shown),
        f"Assumed: {printable(facts['assumptions'])}." if facts.get("assumptions") else "",
    ]
    return "\n".join([_aligned(rows, {len(rows[0]) - 1}), "", *(textwrap.fill(note, 110) for note in notes if note)])


def _format_cases(cases: xr.Dataset) -> str:
    names = [name for name in _COLUMNS if name in cases and (name != "cost" or "total_cost" not in cases)]
    base, count = cases.isel(input=0, level=1), cases.sizes["lifetime"]
    rows = [["", "", *(_COLUMNS[name][0] for name in names)]]
    rows.append(["base case", "", *(_cell(cases, name, base[name].values.mean()) for name in names)])
    for case in (cases.isel(input=at, level=level) for at in range(cases.sizes["input"]) for level in (0, 2)):
        rows.append([printable(case[name].item()) for name in ("input", "setting")])
        for name in names:
            change = case[name].values - base[name].values
            error = change.std(ddof=1) / math.sqrt(count) if count > 1 else 0
            rows[-1].append(_cell(cases, name, change.mean(), error, "+") if change.any() else "")
    return _aligned(rows, {0})
