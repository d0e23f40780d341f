"""The ``xom`` command."""

import argparse
import sys
from collections.abc import Sequence
from contextlib import nullcontext

from .. import __version__
from .._core import InputError, one_job, without_notices
from . import _access, _campaign, _decisions, _demo, _hindcast, _lifetime, _report, _yield
from ._options import add_cluster_arguments, cluster_from

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit code: 0 for success, 2 for bad input, 130 if interrupted."""
    parser = argparse.ArgumentParser(prog="xom", description="Offshore operations and maintenance from hindcasts.")
    parser.add_argument("--version", action="version", version=f"xom {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (_access, _campaign, _yield, _lifetime, _decisions, _report, _hindcast, _demo):
        module.add_commands(commands)
    for name, command in commands.choices.items():
        if name not in ("inspect", "demo"):
            add_cluster_arguments(command)
    args = parser.parse_args(argv)
    try:
        with one_job(), without_notices() if getattr(args, "quiet", False) else nullcontext(), cluster_from(args):
            args.run(args)
    except (InputError, OSError) as error:
        print(f"xom: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("xom: interrupted", file=sys.stderr)
        return 130
    return 0
