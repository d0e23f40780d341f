"""The units and the codes for "no value" that the lines above a table state in words."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..._core import unit_factor, warn
from ..._tables import squash
from ..metadata._attributes import add_dropped, add_notes
from ..metadata._recognition import Meaning, meaning
from ._headings import is_variable_list

_FILLERS = re.compile(
    r"\b(at \d+ ?m|units?|all|the|of|for|in|is|are|data|values?|given|measured|expressed|reported|recorded|note)\b"
)
# Words that stand for a quantity even after others, and those that do so only alone, unlike "mast height".
_SURE = {"hs": "hs", "hm0": "hs", "wave": "hs", "wave height": "hs", "wind": "wind_speed", "wind speed": "wind_speed"}
_ALONE = {"height": "hs", "length": "hs", "speed": "wind_speed", "direction": "wave_dir", "angle": "wave_dir"}
_TOKEN = re.compile(r"[^\s,;:=()\[\]\"#|]+|[,;:=(\[|]")
_BEFORE_UNIT = {"in", "and", "is", "are", "unit", "units", *",;:=([|"}
# In a title these are words, months or distances.
_NO_UNIT = re.compile(r"in|true|MM|km|kilomet\w+|nmi")
# These say that the unit is not xom's, but give no factor.
_VAGUE = {"imperial": ("length", "speed"), "english": ("length", "speed"), "beaufort": ("speed",), "bft": ("speed",)}

_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?(?![\w/:]|[.-]\d| ?%)"
_ABSENT = r"(?:missing|no[ _-]?data|no value|fill(?=[ _]?value)|nan|null|undefined|invalid|dummy|absent|gaps?|fehlwert)"
_LINK = r"values?|data|or|bad|codes?|flag(?:ged)?|marker|indicator|is|are|as|by|with|to|set|given|shown|written"
_LINK += r"|marked|coded|denoted|indicated|represented|replaced|filled|recorded|reported|stored|entries|records"
_CODE_AFTER = re.compile(
    rf"(?<![a-z]){_ABSENT}(?P<link>(?:[\s_:=,;\"'(]|{_LINK}){{1,20}})"
    rf"(?P<codes>{_NUMBER}(?:(?:,|,? or|,? and) ?{_NUMBER}(?! ?=| for))*)"
    r"(?! ?(?:of|out|rows|records|values|samples|h|hours?|min|days?|percent)\b)"
)
_CODE_BEFORE = re.compile(
    rf"(?<![\w.:/-])(?P<codes>{_NUMBER})[\"']? ?(?P<link>=|means?|indicates?|denotes?|marks?|represents?|stands for) ?"
    rf"(?:an? )?{_ABSENT}"
)
_FLAG_LEGEND = re.compile(r"\b(good|ok|pass|passed|suspect)\b|\b(qc|quality)[ _-]?(flag|code)")
_COUNTING = re.compile(r"\b(number|no\.? of|count|total|rows|records|samples|percent\w*|coverage)\b")


class Code(NamedTuple):
    """A `value` that stands for no value, and the words that may say in which columns."""

    value: float
    subject: str
    may_be_count: bool


def _prose(titles: list[str]) -> Iterator[str]:
    return (line[:500] for line in takewhile(lambda line: not is_variable_list(line), titles))


def _quantities(text: str) -> list[Meaning]:
    """List the quantities that words such as "wave heights and periods" name."""
    found = []
    for piece in re.split(r"[,;:|]|\band\b", _FILLERS.sub(" ", text.lower())):
        words = [re.sub(r"(?<=\w{4})s$", "", word) for word in re.findall(r"\w+", piece)][-6:]
        for start in range(len(words)):
            phrase = " ".join(words[start:])
            name = _SURE.get(phrase) or (None if start else _ALONE.get(phrase))
            if known := meaning(name or (phrase if not start or " " in phrase else ""), {}, ""):
                found.append(known)
                break
    return found


def stated_unit(titles: list[str], known: Meaning) -> str:
    """Find a quantity's unit, or give "" if the titles state none but xom's own. Several are joined by "or"."""
    own, of_kind = list[str](), list[str]()
    for line in _prose(titles):
        for subject, unit in _units_in(line):
            if not unit_factor(unit, known.unit) and known.kind not in _VAGUE.get(unit.lower(), ()):
                continue
            named = _quantities(subject)
            is_general = not squash(_FILLERS.sub("", subject.lower())) and re.search(r"\b(units?|all)\b", line, re.I)
            if any(other[:3] == known[:3] for other in named):
                own.append(unit)
            elif is_general or any(other.unit == known.unit for other in named):
                of_kind.append(unit)
    by_size = {unit_factor(unit, known.unit): unit for unit in own or of_kind}
    if len(by_size) > 1:
        by_size.pop(None, None)  # "imperial (feet, knots)"
    return "" if set(by_size) == {1} else " or ".join(by_size.values())


@lru_cache(maxsize=256)  # each column asks
def _units_in(line: str) -> tuple[tuple[str, str], ...]:
    """List each unit with the words before it. In "heights and speeds in ft and knots", both have the same words."""
    line = re.sub(r"(?<=\w)(?: per | (?=s\W{0,2}-1))", "/", line).replace("/s-1", "/s")
    tokens = [token.rstrip(".") for token in _TOKEN.findall(line)]
    found, words, is_used = [], list[str](), False
    for before, token in zip(["", *tokens], tokens, strict=False):
        is_unit = token.lower() in _VAGUE or any(unit_factor(token, unit) for unit in ("m", "s", "degree", "m s-1"))
        if is_unit and before.lower() in _BEFORE_UNIT and not _NO_UNIT.fullmatch(token):
            is_used = True
            found.append((" ".join(words), token))
        elif is_used and token.lower() not in _BEFORE_UNIT:
            words, is_used = [token], False
        elif not is_used:
            words.append(token)
    return tuple(found)


def stated_codes(titles: list[str], decimal: str | None) -> list[Code]:
    """Find the codes for "no value", as in "Missing: 9.99", but not plain counts of gaps or the legends of flags."""
    found = []
    for line in map(str.lower, _prose(titles)):
        line = re.sub(r"(?<=\d),(?=\d)", ".", line) if decimal == "," else line
        line = re.sub(r"\bzero(e?s)?\b(?![ -](up|down|cross))", "0", line.replace("\N{MINUS SIGN}", "-"))
        if _FLAG_LEGEND.search(line):
            continue
        for match in (*_CODE_AFTER.finditer(line), *_CODE_BEFORE.finditer(line)):
            is_sure = match.re is _CODE_BEFORE or re.search(
                r"value\b|code|flag|mark|\b(as|by|to|with)\b", match["link"]
            )
            after = re.match(r" (?:for|in) ([^,;]+)", line[match.end() :])
            subject = after[1] if after else re.split("[,;]", line[: match.start()])[-1]
            for text in re.findall(_NUMBER, match["codes"]):
                is_count = match[0].startswith("gap") or (text.isdecimal() and _COUNTING.search(line))
                if is_sure or not is_count:
                    may_be_count = not is_sure and text.isdecimal() and not re.fullmatch("0|99+", text)
                    found.append(Code(float(text), subject, may_be_count))
    return found


def without_codes(
    variable: xr.Variable, name: str, known: Meaning | None, codes: list[Code], names: list[str]
) -> xr.Variable:
    """Make a column unknown where it holds a code that is meant for it. `names` are those of all columns."""
    if variable.dtype.kind not in "iuf":
        return variable
    for value, subject, may_be_count in codes:
        if squash(subject) in filter(None, map(squash, names)):
            is_meant = squash(subject) == squash(name)
        else:
            named = _quantities(subject) if squash(_FILLERS.sub("", subject)) not in ("wave", "wind") else []
            is_meant = not named or any(known and other.kind == known.kind for other in named)
        is_code = variable.values == value
        if is_meant and may_be_count and known and is_code.any():
            warn(
                f"A title may give {value:g} as a count of missing values or as the code for one, so xom keeps it in "
                f"{name!r}. If it is the code, write 'Missing value = {value:g}'."
            )
        elif is_meant and not may_be_count and is_code.any():
            note = f"in {name!r}, {value:g} stands for no value, as a title says, and is dropped"
            if known and (not value or known.kind == "direction"):
                note += f"; so is any real {'direction' if known.kind == 'direction' else 'value'} of {value:g}"
            variable = xr.Variable(variable.dims, np.where(is_code, np.nan, variable.values), variable.attrs)
            add_notes(add_dropped(variable, "fill", int(is_code.sum())), note)
    return variable
