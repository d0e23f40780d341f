"""Quality flags (CF sections 3.4 and 3.5): which belong to a variable, and which of their values mean "do not use"."""

import re
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from ..metadata._attributes import SOURCE_NAME, numbers
from ..metadata._recognition import Meaning, squash

# Suspect, bad and missing on the scales of Copernicus In Situ, OceanSITES, Argo and QARTOD alike.
USUAL_BAD = (3, 4, 9)
_WORD = r"(?:qc|qf|qartod|flags?|qualityflag|qualitycontrol|quality|status)"
_WORD += r"(?:flags?|agg|aggregate|rollup|primary|code|indicator|status)?"
# What a flag of whole rows may be named after.
_WHOLE_ROWS = ("", "time", "data", "record", "row", "overall", "sensor", "buoy")
_NAMED = re.compile(rf"(.*?){_WORD}|{_WORD}(.+)")
_SURELY_FLAG = re.compile(r"^(qc|qf|qartod|flag)|(qc|qf|qartod|flags?)$|(?<!water)(?<!air)quality")
_OF_PLACE = re.compile(r"position|latitude|longitude|^(pos|lat|lon|gps)(qc|qf|flag)")
# A flag is a small whole number, or a code for "missing".
_FLAG_NUMBERS = (*range(-128, 256), 999, 9999)
_BAD = re.compile(
    r"\b(bad|fail\w*|missing|invalid|erroneous|errors?|wrong|reject\w*|discard\w*|spikes?|corrupt\w*|unusable|poor"
    r"|suspect|suspicious|questionable|doubtful|dubious|unreliable|implausible|faults?|faulty|malfunction\w*"
    r"|non ?functional|offline|(calibration|maintenance) mode|outside|out of (\w+ )?(range|water|bounds)|land"
    r"|no (data|value|measurement|observation)s?|not (good|valid|ok|usable|reliable|available)|do not use)\b"
)
_GOOD = re.compile(
    r"[\dgb]?|nan|none|ok(ay)?|(probably|very)?good(data|value)?|pass(ed)?|valid(ated)?|accept(ed|able)|approved|normal"
    r"|verified|(un|not)?(checked|evaluated)|noqc\w*|no(error|fault)s?|final|provisional|measured|active|excellent"
)
_DENIAL = re.compile(r"\b(no|not|without|non) (?=bad|fail|missing|error|spike|suspect|fault|malfunction|land|out)\w+")
_STAND_IN = re.compile(r"\b(interpolated|replaced|corrected|filled)\b")


class Flag(NamedTuple):
    """A flag variable. It condemns a value where ``flag & mask == code`` for one of its `bad` pairs."""

    name: Hashable
    variable: xr.Variable
    bad: tuple[tuple[int, int], ...]
    # Whether the file says what its values mean.
    is_explained: bool


def is_flag(name: Hashable, variable: xr.Variable) -> bool:
    is_described = "flag_meanings" in variable.attrs or str(variable.attrs.get("standard_name", "")).endswith("flag")
    return is_described or bool(_NAMED.fullmatch(squash(name)))


def means_bad(meaning: str) -> bool:
    """Tell whether a flag's meaning, such as ``probably_bad_data`` or ``FAIL``, rules a value out."""
    words = re.sub(r"[\W_]+", " ", re.sub("(?<=[a-z])(?=[A-Z])", " ", meaning).lower())
    return bool(_BAD.search(_DENIAL.sub("", words))) and not _STAND_IN.search(words)


def unclear_values(flag: Flag) -> list[str]:
    """List the values of an unexplained flag in memory, if xom cannot tell good from bad by them."""
    cells = [cell for cell in pd.unique(flag.variable.values.ravel()) if not pd.isna(cell)]
    if flag.variable.dtype.kind in "OSUT":
        texts = [text for text in map(_text, cells) if not means_bad(text) and not _STAND_IN.search(text.lower())]
        return [text for text in texts if not _GOOD.fullmatch(squash(text))]
    used = set(map(float, cells))
    # Unlike "QC", these names do not suggest the usual scale, so the values must.
    is_loose = squash(flag.name).endswith(("quality", "status")) and len(used) > 1
    is_off_scale = used == {0, 1} or not used <= set(range(10)) or (is_loose and (0 in used or not used & {*USUAL_BAD}))
    return [f"{code:g}" for code in sorted(used) if is_off_scale]


def has_unclear_values(name: Hashable, variable: xr.Variable) -> bool:
    flag = _read(name, variable)
    return bool(flag.bad and not flag.is_explained and unclear_values(flag))


def linked(variable: xr.Variable) -> list[str]:
    return str(variable.attrs.get("ancillary_variables", "")).replace(",", " ").split()


def flags_of(ds: xr.Dataset, name: Hashable, known: Meaning | None, flags: list[Hashable]) -> list[Flag]:
    """Read those of `flags` that judge a variable and can rule a value out."""
    found = _judging(ds, name, known, flags)
    # An aggregate flag sums up the single tests, and may have overruled them.
    summary = [flag for flag in found if ds.variables[flag].attrs.get("standard_name") == "aggregate_quality_flag"]
    return [read for flag in summary or found if (read := _read(flag, ds.variables[flag])).bad]


def stray_flags(ds: xr.Dataset, known: Mapping[Hashable, Meaning]) -> list[Hashable]:
    """List the quality flags among a table's columns that belong to none of its variables."""
    flags = [name for name in ds.data_vars if name not in known and is_flag(name, ds.variables[name])]
    others = [name for name in ds.variables if name not in flags] if flags else []
    used = {flag for name in others for flag in _judging(ds, name, known.get(name), flags)}
    return [flag for flag in flags if flag not in used and _is_of_quality(flag, ds.variables[flag])]


def _is_of_quality(name: Hashable, variable: xr.Variable) -> bool:
    """Tell a flag of the values from one of the position, and from a column such as "QFE" or "Battery status"."""
    cells = pd.unique(variable.values.ravel())
    cells = cells[~pd.isna(cells)]
    if not cells.size or cells.dtype.kind in "mM" or _OF_PLACE.search(squash(name)):
        return False
    if cells.dtype.kind in "iuf" and not np.isin(cells, _FLAG_NUMBERS).all():
        return False
    return bool(_SURELY_FLAG.search(squash(name)) or is_condemned(_read(name, variable).bad, np.nan, cells).any())


def _judging(ds: xr.Dataset, name: Hashable, known: Meaning | None, flags: list[Hashable]) -> list[Hashable]:
    """Find which of `flags` judge a variable: by CF's links, by their names, or as flags of whole rows."""
    variable = ds.variables[name]
    subjects = {
        squash(text) for text in (name, *(variable.attrs.get(key, name) for key in ("short_name", SOURCE_NAME)))
    }
    own = linked(variable)
    if known:
        subjects |= {*_WHOLE_ROWS, "wind" if known.is_wind else "wave", squash(known.quantity + known.part)}
        own += [flag for dim in variable.dims if _is_time(ds, dim) for flag in linked(ds.variables[dim])]
    taken = {flag for other in ds.variables.values() for flag in linked(other)}
    found = []
    for flag in flags:
        described = str(ds.variables[flag].attrs.get("standard_name", "")).split()
        match = _NAMED.fullmatch(squash(flag))
        is_named = (match and (match[1] or match[2] or "") in subjects) or (
            len(described) == 2 and described[0] == variable.attrs.get("standard_name")
        )
        if (flag in own or (is_named and flag not in taken)) and set(ds.variables[flag].dims) <= set(variable.dims):
            found.append(flag)
    return found


def _is_time(ds: xr.Dataset, dim: Hashable) -> bool:
    return dim in ds.variables and "time" in str(dim).lower()


def _read(name: Hashable, variable: xr.Variable) -> Flag:
    text = variable.attrs.get("flag_meanings", "")
    meanings = list(map(str, text)) if np.ndim(text) else str(text).split("," if "," in str(text) else None)
    codes, masks = (_codes(variable.attrs.get(key, "")) for key in ("flag_values", "flag_masks"))
    codes, masks = codes or masks, masks or [-1] * len(codes)
    if meanings and len(meanings) == len(codes) == len(masks):
        rows = zip(masks, codes, meanings, strict=True)
        return Flag(name, variable, tuple((mask, code) for mask, code, meaning in rows if means_bad(meaning)), True)
    is_quality = "flag_masks" not in variable.attrs and (not meanings or any(map(means_bad, meanings)))
    usual = (*USUAL_BAD, *(b"Bb" if variable.dtype.kind in "OSUT" else b""))
    return Flag(name, variable, tuple((-1, code) for code in usual if is_quality), False)


def _codes(listed: Any) -> list[int]:
    letters = re.findall(r"\b\w\b", listed) if isinstance(listed, str) else []
    return [int(code) for code in numbers(listed)] or [ord(letter) for letter in letters]


def is_condemned(bad: tuple[tuple[int, int], ...], blank: float, flags: NDArray[Any]) -> NDArray[np.bool_]:
    """Tell which flags rule their value out. An empty flag counts as `blank`, the fill value that it was stored as."""
    if flags.dtype.kind in "OSUT":
        rows, texts = pd.factorize(flags.ravel())
        return np.array([*(_is_bad_text(bad, text) for text in texts), False])[rows].reshape(flags.shape)
    if flags.dtype.kind == "f":
        flags = np.where(np.isnan(flags), blank, flags)
    is_bad = np.isin(flags, [code for mask, code in bad if mask == -1])
    if bits := [(mask, code) for mask, code in bad if mask != -1]:
        whole = np.nan_to_num(flags).astype(np.int64)
        for mask, code in bits:
            is_bad |= (whole & mask) == (code & mask)
    return is_bad


def _text(cell: object) -> str:
    return (cell.decode("latin-1") if isinstance(cell, bytes) else str(cell)).strip()


def _is_bad_text(bad: tuple[tuple[int, int], ...], cell: object) -> bool:
    text = _text(cell)
    if len(text) == 1:  # Argo lists a digit as a number, and SeaDataNet by its character code
        return (-1, ord(text)) in bad or (text.isdecimal() and (-1, int(text)) in bad)
    return means_bad(text)
