"""Making a dataset of a table: its rows along time, its columns as described variables."""

import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..._core import InputError, assumptions_attr, is_unit, unit_factor, warn
from ..._tables import COMPASS, Stamps, Table, TableHints, from_frame, is_number, read_table, read_time, squash, tidy
from ..metadata._attributes import IMPLAUSIBLE, add_notes
from ..metadata._conventions import convention_in_prose, stated_convention
from ..metadata._hints import Hints
from ..metadata._products import PRODUCT, product_of
from ..metadata._recognition import Meaning, meaning, own_meaning, stated_height
from ..time._axis import SOURCE_ZONE
from ..time._steps import absurd_gap
from ..values._conversion import RANGES, without_delete_values
from ..values._flags import is_flag, stray_flags
from ._headings import describe, is_variable, is_variable_list, listed_variables
from ._places import along_time, is_label, stated_position, stated_wind_height, with_wind_height
from ._spectra import as_plain_table, with_spectrum
from ._titles import stated_codes, stated_unit, without_codes

_NDBC_MISSING = {"gst": 99, "vis": 99, "tide": 99, "pres": 9999, "bar": 9999, "atmp": 999, "wtmp": 999, "dewp": 999}
_NDBC_MISSING |= {"gdr": 999, "gtime": 9999, "ptdy": 99}
# No quantity at sea takes these values.
_NEVER_REAL = (-999, -999.9, -999.99, -9999, -9999.9, -99999, -32767, -32768)
_NORA10_PARTS = ("", "_sea", "_swell")
_WITH_UNIT = re.compile(r"([-+\d.,]{1,40})\s*([^\d\s.,+-].{0,15})")


def read_file(path: Path, source: str, hints: Hints) -> xr.Dataset:
    """Read a text file or workbook, which messages call `source`."""
    path = as_plain_table(path, source)
    told = TableHints(hints.decimal, hints.encoding, hints.sheet)
    return _dataset(read_table(path, told, is_variable, source=source, is_series=True), hints)


def read_frame(frame: pd.DataFrame | pd.Series, source: str, hints: Hints) -> xr.Dataset:
    return _dataset(from_frame(frame, source, TableHints(hints.decimal)), hints)


def _dataset(table: Table, hints: Hints) -> xr.Dataset:
    """Read a table's time and numbers. Names and units are recorded, not yet converted."""
    if table.frame.empty:
        raise InputError(f"{table.source} has no rows of data. Fetch or save it again.")
    names = hints.names or {}
    time = names.get("time") or next((key for key, value in names.items() if value == "time"), None)
    stamps, used = read_time(table, time, hints.dayfirst, has_zone=hints.tz is not None)
    keep, footers = _data_rows(table, stamps, used)
    seconds = stamps.seconds
    if not keep.all():
        table, seconds = replace(table, frame=table.frame[keep]), seconds[keep]
    _refuse_absurd_times(table, seconds)

    described = _described(table, used)
    product = product_of(dict(described.values()), table.titles, table.source)
    told = {
        squash(given): own_meaning(target)
        for pair in names.items()
        for target, given in (pair[::-1], pair)
        if own_meaning(target)
    }
    meanings: dict[Hashable, Meaning] = {}
    columns, codes = {}, stated_codes(table.titles, table.numbers.mark) if table.titles else []
    for n, (name, attrs) in described.items():
        known = told.get(squash(name)) or told.get(squash(table.headings[n])) or meaning(name, attrs, product)
        if known and table.titles:
            attrs = _from_titles(table.titles, known, attrs, product, hints) | attrs
        unit = stated_unit(table.titles, known) if known and not _stated_unit(name, attrs, known, hints) else ""
        column = _variable(table, n, name, attrs | ({"units": unit} if unit else {}), known, product, hints)
        if unit and column.attrs["units"] == unit:
            add_notes(column, f"{name!r} has no unit of its own and is in {unit}, as a title says")
        if codes and (known or not (is_label(name) or is_number(name) or is_flag(name, column))):
            column = without_codes(column, name, known, codes, [other for other, _ in described.values()])
        columns[name] = column
        meanings |= {name: known} if known else {}

    is_zoned = stamps.is_zoned or hints.tz is not None
    notes = [*stamps.notes, *footers[:3], *(() if is_zoned else ["times carry no zone and are taken as UTC"])]
    attrs = assumptions_attr(notes)
    fits_nanoseconds = seconds.min() > -9e9 and seconds.max() < 9e9
    times = (seconds * 10**9).view("datetime64[ns]") if fits_nanoseconds else seconds.view("datetime64[s]")
    ds = along_time(
        columns, xr.Variable("time", times, attrs | ({SOURCE_ZONE: "UTC"} if stamps.is_zoned else {})), table
    )
    if not any(squash(name) in ("lat", "latitude") for name in ds.variables):
        ds = ds.assign_coords(stated_position(table.titles))
    ds.attrs = {PRODUCT: product} if product else {}
    _warn_of_stray_flags(ds, meanings, table.source)
    return with_wind_height(with_spectrum(ds, table, used), hints)


def _warn_of_stray_flags(ds: xr.Dataset, meanings: dict[Hashable, Meaning], source: str) -> None:
    example = next(iter(meanings), None)
    for name in stray_flags(ds, meanings) if meanings else ():
        warn(
            f"{source}: the column {name!r} looks like a quality flag, but its name matches no variable, so it drops "
            f"no values. Name it after the column that it judges, as in '{example}_qc', or 'qc' if it judges all "
            "waves and wind. If it judges none, remove it."
        )


def _from_titles(
    titles: list[str], known: Meaning, attrs: dict[str, Any], product: str, hints: Hints
) -> dict[str, Any]:
    """Give a column the convention and the height that the lines above the table state, where its heading does not."""
    stated: dict[str, Any] = {}
    if known.kind == "direction" and not stated_convention(attrs):
        prose = takewhile(lambda line: not is_variable_list(line), titles)
        if convention := convention_in_prose(prose, is_wind=known.is_wind):
            stated["direction_convention"] = "coming from or going to" if convention == "both" else convention
    is_placed = known.height or hints.wind_height or stated_height(str(attrs.get("long_name", "")))
    if known.is_wind and not is_placed and (height := stated_wind_height(titles, product)):
        stated["height"] = height
    return stated


def _data_rows(table: Table, stamps: Stamps, used: list[int]) -> tuple[np.ndarray, list[str]]:
    """Tell the rows of data from empty rows, repeated headings and footers, and give a note on each footer.

    A row that has values but no readable time is refused.
    """
    keep, footers = ~stamps.is_empty & ~stamps.is_bad, list[str]()
    if keep.all():
        return keep, footers
    last = int(np.flatnonzero(keep)[-1]) if keep.any() else len(keep)
    doubtful = np.flatnonzero(~keep & table.frame.notna().any(axis=1).to_numpy())
    for position, row in zip(doubtful.tolist(), table.frame.iloc[doubtful].itertuples(index=False), strict=True):
        texts = ["" if pd.isna(cell) else tidy(cell) for cell in row]
        stamp = " ".join(texts[n] for n in used).strip()
        has_values = any(is_number(text) for n, text in enumerate(texts) if n not in used)
        if position > last and stamp[:1].isalpha():
            footers.append(f"{table.row_word} {table.frame.index[position]} ({stamp[:20]!r}) is a footer, not data")
        elif has_values or stamp[:1].isdigit():
            cause = f"{stamp!r} is not a date and time that xom can read" if stamp else "there are values but no time"
            raise InputError(
                f"{table.place(position)}: {cause}. Correct or remove it; the surest form is 2020-01-31 13:00."
            )
    if not keep.any():
        raise InputError(f"{table.source} has no rows with a date. Check the file.")
    return keep, footers


def _refuse_absurd_times(table: Table, seconds: np.ndarray) -> None:
    distinct = seconds if (np.diff(seconds) > 0).all() else np.unique(seconds)
    if absurd := absurd_gap(distinct):
        stamp = distinct[absurd[0]]
        raise InputError(
            f"{table.place(int(np.argmax(seconds == stamp)))}: the time "
            f"{str(stamp.astype('datetime64[s]')).replace('T', ' ')} {absurd[1]}. Correct or remove that row."
        )


def _described(table: Table, used: list[int]) -> dict[int, tuple[str, dict[str, Any]]]:
    """Give each column of data a name of its own, and its attributes."""
    listed, described = listed_variables(table.titles), {}
    for n, label in enumerate(table.headings):
        series = table.frame[n]
        is_unnamed = not label or squash(label) == "index" or label.startswith(("Unnamed: ", "__index_level"))
        if n in used or (is_unnamed and (series.isna().all() or _counts_rows(series))):
            continue
        name, attrs = describe(label or f"column {n + 1}", table.units[n])
        name = "time_original" if name == "time" else name
        described[n] = name, listed.get(name.lower(), {}) | attrs
    is_nora10 = product_of(dict(described.values()), table.titles) == "NORA10"
    counts, seen = Counter(name.lower() for name, _ in described.values()), Counter[str]()
    with_units = {name.lower() for name, attrs in described.values() if is_unit(attrs.get("units", ""))}
    for n, (name, attrs) in described.items():
        repeat = seen[name.lower()]
        seen[name.lower()] += 1
        if is_nora10 and repeat < len(_NORA10_PARTS):
            stem, _, number = name.partition(".")  # pandas numbers the repeats
            part = int(number) if number in ("1", "2") else repeat
            described[n] = (stem + _NORA10_PARTS[part] if part else name), attrs
        elif counts[name.lower()] > 1:
            if name.lower() not in with_units:  # in "Hs (model)" beside "Hs (buoy)", the brackets hold no units
                attrs = {key: value for key, value in attrs.items() if key != "units"}
            is_distinct = table.headings.count(table.headings[n]) == 1 and table.headings[n] != name
            described[n] = (
                table.headings[n] if is_distinct else f"{name} (column {n + 1})",
                attrs | {"short_name": name},
            )
    return described


def _counts_rows(series: pd.Series) -> bool:
    numbers = pd.to_numeric(series, errors="coerce")
    return bool((numbers % 1 == 0).all())


def _variable(
    table: Table, column: int, name: str, attrs: dict[str, Any], known: Meaning | None, product: str, hints: Hints
) -> xr.Variable:
    series = table.frame[column]
    if series.dtype.kind in "iufb" and not (known and series.dtype.kind == "b"):
        is_plain = isinstance(series.dtype, np.dtype)
        values = series.to_numpy(copy=True) if is_plain else series.to_numpy(float, na_value=np.nan)
    elif series.dtype.kind in "mM":
        return xr.Variable("time", series.dt.tz_localize(None) if series.dtype.kind == "M" else series, attrs)
    else:
        if series.dtype == object and any(isinstance(cell, list | dict | np.ndarray) for cell in series.dropna()[:5]):
            series = table.frame[column] = series.map(str)
        values, is_bad, unit = _from_text(table, column, known, _stated_unit(name, attrs, known, hints))
        if known and (known.quantity == "hs" or is_bad.sum() < np.isfinite(values).sum()):
            table.refuse(column, is_bad)
        if is_bad.any():
            texts = series.astype(object).where(series.notna(), "").map(tidy)
            flags = texts.str.lower().map({"true": 1.0, "false": 0.0, "": np.nan})
            is_truth = flags.notna() | (texts == "")
            return xr.Variable("time", flags.to_numpy(float) if is_truth.all() else texts.to_numpy(object), attrs)
        attrs = attrs | ({"units": unit} if unit else {})
    if known:
        return xr.Variable("time", values, attrs | _implausibility(values, known, str(attrs.get("units", ""))))
    is_ndbc = name.lower() in _NDBC_MISSING and (product == "NDBC" or name == "GST")
    codes = (*_NEVER_REAL, *([_NDBC_MISSING[name.lower()]] if is_ndbc else ()))
    values = without_delete_values(values) if values.dtype.kind == "f" else values
    is_code = np.isin(values, codes)
    return xr.Variable("time", np.where(is_code, np.nan, values) if is_code.any() else values, attrs)


def _stated_unit(name: str, attrs: dict[str, Any], known: Meaning | None, hints: Hints) -> str:
    names = (squash(name), squash(known.quantity + known.part) if known else "")
    return next((unit for key, unit in (hints.units or {}).items() if squash(key) in names), attrs.get("units", ""))


def _from_text(table: Table, column: int, known: Meaning | None, unit: str) -> tuple[np.ndarray, np.ndarray, str]:
    """Read a column of text. Give its values, which cells are no numbers, and a unit that every cell ends in."""
    if known is None:
        return *table.parse(column), ""
    standard, texts = known.unit, [tidy(cell) for cell in table.frame[column].dropna().unique()]
    parted = {text: match for text in texts if not is_number(text) and (match := _WITH_UNIT.fullmatch(text))}
    own, *others = {match[2] for match in parted.values()} or {""}
    if others or not unit_factor(own, standard) or any(map(is_number, texts)):
        own, parted = "", {}

    def number(text: str) -> str:
        if known.kind == "direction" and text.lower() in COMPASS:
            return f"{10 * COMPASS[text.lower()]:.0f}e-1"  # which reads alike with either decimal mark
        return parted[text][1] if text in parted else text

    is_small = RANGES[known.kind].high < 1000 * (unit_factor(own or unit, standard) or 1)
    return *table.parse(column, is_small=is_small, rewrite=number), own


def _implausibility(values: np.ndarray, known: Meaning, unit: str) -> dict[str, str]:
    """Notice a column in another unit than it claims, such as centimetres, before its values are discarded."""
    factor = unit_factor(unit, known.unit) if unit else 1.0
    sample = values[:: max(1, values.size // 5000)].astype(float)
    sample = sample[np.isfinite(sample)]
    if factor is None or not sample.size:
        return {}
    too_high = sample[sample * factor > RANGES[known.kind].high + 1]
    if np.unique(too_high).size > min(5, sample.size // 2 + 1) and too_high.size > 0.2 * sample.size:
        claimed = unit or known.unit
        return {IMPLAUSIBLE: f"holds many values, such as {too_high[0]:g}, that are impossible in {claimed}"}
    if known.kind == "period" and not unit and 0 <= sample.min() <= sample.max() < 0.5:
        return {IMPLAUSIBLE: "never exceeds 0.5, so it is no wave period in s (ERA5's is precipitation)"}
    if known.kind == "direction" and not unit and np.unique(sample).size > 30 and np.abs(sample).max() < 6.3:
        return {IMPLAUSIBLE: "has no unit and never exceeds 6.3, so it may be in radians"}
    return {}
