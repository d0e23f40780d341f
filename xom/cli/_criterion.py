"""The flags that say when work is possible. They build the mapping that `xom.Criterion.from_dict` reads."""

import argparse
import operator
import os
from functools import reduce
from typing import Any

from .._core import InputError, split_quantity
from ..criteria import Criterion
from ..study.internal import Section, parse_toml, read_criterion, read_toml

_LIMIT_FORMS = (
    'a number (1.5), a number with its unit ("5 ft"), a list to compare (1.5,2,2.5) or a range (4:12, or 1000: with no '
    "upper end)"
)


def add_criterion_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "when work is possible",
        f"All of these must hold. With no limit, transfer or --criterion, --hs is 1.5. A LIMIT is {_LIMIT_FORMS}.",
    )
    add = group.add_argument
    add("--hs", metavar="LIMIT", action="append", help="significant wave height in m")
    add("--tp", metavar="LIMIT", action="append", help="peak period in s")
    add("--wind", "--wind-speed", metavar="LIMIT", action="append", help="wind speed in m/s")
    add("--limit-height", metavar="M", help="height at which the wind limit holds (default: the hindcast's own)")
    add("--limit", metavar="NAME=LIMIT", action="append", help="limit any other variable; may be repeated")
    add(
        "--transfer",
        metavar="NAME",
        help="people can cross from a vessel to a platform, judged by their motions: oc4-ctv24, oc4-psv80-longitudinal "
        "or oc4-psv80-lateral. For your own RAOs, gangway or crane, use --criterion",
    )
    add("--confidence", metavar="P", type=float, help="chance that a transfer's limits hold for 1 h (default: 0.9)")
    add(
        "--bearing",
        metavar="DEG",
        help="compass direction of the vessel's bow (default: 0); 0,120,240 for the best of several landings; or best",
    )
    add("--fixed", action="store_true", help="the transfer's platform stands still")
    add("--daylight", action="store_true", help="only between sunrise and sunset")
    add("--shift", metavar="HH:MM-HH:MM", help="only during this daily shift")
    add("--shift-tz", metavar="ZONE", help="the shift's time zone, as in Europe/London (default: UTC)")
    add_written_criterion(group)


def add_written_criterion(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--criterion",
        metavar="TOML",
        action="append",
        help="any criterion, written as in a study file: the name of a TOML file, or text such as "
        "'any_of = [{hs = 1.5}, {wind_speed = 12}]'; may be repeated",
    )


def criterion_from(args: argparse.Namespace) -> Criterion:
    """Build the criterion that all the flags of `add_criterion_arguments` make together."""
    transfer, limits = _transfer(args), _limits(args)
    if not (transfer or limits or args.criterion):
        limits = {"hs": 1.5}
    mappings = filter(None, (transfer, limits | _hours(args)))
    return reduce(operator.and_, [*map(Criterion.from_dict, mappings), *written_criteria(args)])


def written_criteria(args: argparse.Namespace) -> list[Criterion]:
    """Read each ``--criterion``."""
    return [read_criterion(_section(text)) for text in args.criterion or ()]


def _section(text: str) -> Section:
    if "=" not in text or os.path.isfile(text):
        return read_toml(text)
    if text.lstrip().startswith("{"):
        return Section(parse_toml(f"table = {text}", "--criterion")["table"], "--criterion")
    return Section(parse_toml(text, "--criterion"), "--criterion")


def _transfer(args: argparse.Namespace) -> dict[str, Any]:
    settings = {"confidence": args.confidence, "bearing": args.bearing, "fixed": args.fixed or None}
    settings = {name: value for name, value in settings.items() if value is not None}
    if args.transfer is None:
        if settings:
            raise InputError(f"--{next(iter(settings))} describes a transfer. Add --transfer, or leave it out.")
        return {}
    if args.bearing not in (None, "best"):
        bearing = levels("--bearing", args.bearing, "degrees, a list (0,120,240), or best")
        settings["bearing"] = {"best_of": bearing} if isinstance(bearing, list) else bearing
    return {"transfer": {"name": args.transfer, **settings}}


def _limits(args: argparse.Namespace) -> dict[str, Any]:
    flags = {"hs": args.hs, "tp": args.tp, "wind_speed": args.wind}
    texts = [(name, text) for name, given in flags.items() for text in given or ()]
    for pair in args.limit or ():
        name, equals, text = pair.partition("=")
        if not equals or name.strip() in ("", "wind_height", "wind_profile", "shear", "roughness"):
            raise InputError(f"--limit {pair} names no variable. Write it as --limit current_speed=0.8.")
        texts.append((name.strip(), text))
    limits: dict[str, Any] = {}
    for name, text in texts:
        if name in limits:
            raise InputError(f"{name} is limited twice. To compare limits, give one list, as in 1.5,2.")
        limits[name] = _range(name, text)
    if args.limit_height is not None:
        if "wind_speed" not in limits:
            raise InputError("--limit-height is the height of a wind limit. Add --wind, or leave it out.")
        return {"limits": limits, "wind_height": levels("--limit-height", args.limit_height, "a height in m")}
    if "wind_speed" in limits and args.wind_height is not None:
        raise InputError(
            "--wind-height tells the height of the hindcast's wind, not of the limit. "
            "Give the limit's height with --limit-height, even if it is the same."
        )
    return {"limits": limits} if limits else {}


def _range(name: str, text: str) -> dict[str, Any]:
    lower, _, upper = text.rpartition(":")
    ends = {end: part for end, part in (("min", lower), ("max", upper)) if part}
    levels(f"The {name} limit", ",".join(ends.values()), _LIMIT_FORMS)  # both ends have a unit, or neither has
    return {end: levels(name, part) for end, part in ends.items()}


def levels(what: str, text: str, forms: str = 'a number, a number with its unit ("4 deg"), or a list (4,5,6)') -> Any:
    """Read a flag's number or quantity, or several of them between commas."""
    parts = text.split(",")
    try:
        numbers = [float(part) for part in parts]  # first, or 1e-3 would be 1 of the unit e-3
    except ValueError:
        if all(map(split_quantity, parts)):
            return parts if len(parts) > 1 else parts[0]
        # "5,6 ft" and "1,5 m" must not pass for 5 m and 6 ft, or for 1 m and 5 m.
        fix = "Give every value its unit, and write decimals with a point" if any(map(split_quantity, parts)) else ""
        raise InputError(f"{what} {text!r} cannot be read. {fix or f'Give {forms}'}.") from None
    return numbers if len(numbers) > 1 else numbers[0]


def _hours(args: argparse.Namespace) -> dict[str, Any]:
    hours: dict[str, Any] = {"daylight": True} if args.daylight else {}
    if args.shift is not None:
        start, dash, end = args.shift.partition("-")
        hours["shift"] = {"start": start, "end": end, "tz": args.shift_tz} if dash and args.shift_tz else args.shift
    elif args.shift_tz:
        raise InputError("--shift-tz is the time zone of a shift. Add --shift, or leave it out.")
    return hours
