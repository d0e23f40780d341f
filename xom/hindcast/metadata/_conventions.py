"""Reading from a file's own words whether its directions are coming from or going to."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import dropwhile
from typing import Any

# After "direction from" or "towards", these words tell where the angle is counted from, not where the waves go.
_FILLER = r"(?!(?:true |geographic |magnetic |grid |the )?(?:north|east|n\b|variance|spectr))"
_NO_BODY = r"\b(?! (?:institut|office|service|data|cent|station|mile|organi|agency|buoy|obs|sensor|mast|model|and ))"
_SAYS_FROM = re.compile(
    rf"\b(?:(?:com(?:ing|es?)|blow(?:ing|s)?) from|from which|from direction|(?:nautical|meteorological){_NO_BODY}"
    rf"|(?:directions?(?: is| are)?|deg\w*) from\b ?+{_FILLER})"
)
_SAYS_TO = re.compile(
    r"\b(?:(?:going|go|goes|travel(?:s|l?ing)?|propagat(?:ing|es?)|heading|blow(?:ing|s)?) to(?:wards?)?\b|to which"
    rf"|to direction|directions? of (?:wave )?(?:propagation|travel)|propagation direction|oceanographic{_NO_BODY}"
    rf"|0 (?:deg\w* )?towards? n(?:orth)?\b|(?:towards?|(?:directions?(?: is| are)?|deg\w*) to)\b ?+{_FILLER})"
)
_SAYS_CARTESIAN = re.compile("cartesian|(counter|anti) ?clockwise from (the )?(positive )?(east|x)")
# Angles that run the other way, from an origin that is not given.
_SAYS_REVERSED = re.compile(r"(counter|anti) ?clockwise|\bccw\b|\b(mathematical|trigonometric)\b")
_DECLARATIONS = ("convention", "direction_convention", "direction_reference")
_DESCRIPTIONS = ("long_name", "units", "comment", "description", *_DECLARATIONS)
_BARE = {"from": "from", "to": "to", "toward": "to", "towards": "to"}
# In prose, "direction from buoy 7" and "direction to be checked" state no convention.
_IDLE = re.compile(r"\b(directions?(?: is| are)?|deg\w*|\w+ed) (?:from|to|towards?) (?!which|and\b)")
_TOPIC = re.compile("direction|convention", re.I)
_FILE_ATTRS = re.compile(r"\w*dir\w*convention\w*|\w*convention\w*dir\w*|comment")


def _words(text: object) -> str:
    return re.sub(r"[\W_]+", " ", str(text)[:1000].lower()).strip()


@lru_cache(maxsize=1024)
def _said(text: str) -> frozenset[str]:
    if _SAYS_CARTESIAN.search(text):
        return frozenset(["cartesian"])
    if _SAYS_REVERSED.search(text):
        return frozenset(["reversed"])
    return frozenset(word for word, form in (("from", _SAYS_FROM), ("to", _SAYS_TO)) if form.search(text))


def _settled(said: Iterable[str]) -> str:
    first, *others = set(said) or {""}
    return "both" if others or first == "reversed" else first


def stated_convention(attrs: Mapping[Any, Any]) -> str:
    """Read "from", "to" or "cartesian" from a direction's metadata; "both" if they clash, "" if they are silent."""
    words = {key: _words(attrs[key]) for key in _DESCRIPTIONS if key in attrs}
    said = _said(" | ".join(words.values())) | {_BARE[words[key]] for key in _DECLARATIONS if words.get(key) in _BARE}
    if "cartesian" in said:
        return "cartesian"
    standard = re.search(r"_(from|to)_direction", str(attrs.get("standard_name", "")))
    if standard:  # a description that names both conventions explains one by the other
        return standard[1] if not said or standard[1] in said else "both"
    return _settled(said)


def convention_in_prose(lines: Iterable[str], *, is_wind: bool) -> str:
    """Read what titles or comments say of the directions of the wind, or of the waves."""
    said, wanted = set[str](), {"wind"} if is_wind else {"wave", "swell"}
    for line in filter(_TOPIC.search, lines):
        subjects: list[str] = []
        clauses = map(_words, re.split(r"[;.|]|,(?=\s*(?:wind|wave|current))", line[:1000], flags=re.I))
        for clause in dropwhile(lambda clause: not _TOPIC.search(clause), clauses):
            clause = _IDLE.sub(r"\1 ", re.sub(r"\bwind (sea|wave)", "wave", clause))
            subjects = re.findall(r"\b(wind|wave|swell|current)", clause) or subjects
            if not subjects or wanted.intersection(subjects):
                bare = re.search(r"\bconvention (from|to|towards?)$", clause)
                said |= {_BARE[bare[1]]} if bare else _said(clause)
    return _settled(said)


def declared_convention(attrs: Mapping[Any, Any], *, is_wind: bool = False) -> str:
    """Read the convention that a file's attributes declare for all its directions, as SWAN's do."""
    lines = [
        str(value) if str(key).lower() == "comment" else f"{key} {value}"
        for key, value in attrs.items()
        if _FILE_ATTRS.fullmatch(str(key).lower())
    ]
    return convention_in_prose(lines, is_wind=is_wind)
