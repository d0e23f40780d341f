"""``xom report``: a site assessment as one HTML page, with its tables as CSV."""

import argparse
from contextlib import ExitStack
from pathlib import Path, PurePath
from urllib.parse import urlsplit

from .._core import InputError, progress_bar, whole_or_nothing
from .._results import printable
from ._criterion import add_criterion_arguments, criterion_from
from ._options import Commands, add_question_arguments, add_source_arguments, at_sites, open_source, windows_from
from ._output import caution, check_outputs

_MOST_FILES_NAMED = 4


def add_commands(commands: Commands) -> None:
    parser = commands.add_parser(
        "report",
        help="a site assessment as one HTML page",
        description="Write a site's data quality, climate, weather windows and delays as one HTML page, and as CSV.",
        epilog="Example: xom report hindcast.nc --site Hywind=57.48,-1.35 --hs 1.5 --window 12h -o hywind.html",
        allow_abbrev=False,
    )
    add_source_arguments(parser)
    add_criterion_arguments(parser)
    group = add_question_arguments(parser, "--window", "--site")
    group.add_argument("--title", help="the report's heading (default: the name of the site or the file)")
    add = parser.add_argument_group(
        "output", "The tables go beside the page, as NAME-monthly.csv and so on."
    ).add_argument
    add("-o", "--output", type=Path, default=Path("report.html"), help="the page to write (default: report.html)")
    add("--overwrite", action="store_true", help="replace the page and its tables if they exist")
    add("--quiet", action="store_true", help="show no progress bar or notice")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    # These load matplotlib, which the other commands do without.
    from ..report.internal import TABLES, Assessment, as_csv, cautions, doubts, page, sites_of

    criterion, windows = criterion_from(args), windows_from(args)
    output = args.output.expanduser()
    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report is a web page, but --output is {output}. End its name with .html.")
    paths = {name: output.with_name(f"{output.stem}-{name}.csv") for name in TABLES}
    check_outputs(args, output, *paths.values())

    ds = at_sites(open_source(args), args)
    with progress_bar("Reading", show=not args.quiet and bool(ds.chunks)):
        sites = sites_of(ds)
    assessments = [Assessment.of(site, criterion, windows) for site in sites]

    sources = _file_names([*args.sources, *args.join])
    tables = {name: (paths[name].name, content) for name, content in as_csv(assessments, sources).items()}
    title = args.title or ", ".join(site.name for site in sites if args.site or len(sites) == 1) or sources
    contents = {output: page(assessments, title, sources, tables).encode()}
    contents |= {paths[name]: content for name, (_, content) in tables.items()}
    # No file takes its name until all are written, and the page takes its own last.
    with ExitStack() as drafts:
        for path, content in contents.items():
            drafts.enter_context(whole_or_nothing(path, overwrite=args.overwrite)).write_bytes(content)

    for doubt in doubts(assessments[0]):
        caution(doubt)
    for each in assessments:
        for message in cautions(each):
            caution(f"{each.site.name}: {message}" if each.site.name else message)
    for path in contents:
        print(f"Wrote {path}")


def _file_names(sources: list[str]) -> str:
    """Name the sources without their folders, or a URL's password and query: the report is made to be passed on."""
    names = [PurePath(urlsplit(source).path if "://" in source else source).name or "a store" for source in sources]
    if len(names) > _MOST_FILES_NAMED:
        return printable(f"{len(names)} files, {names[0]} to {names[-1]}")
    return printable(", ".join(names))
