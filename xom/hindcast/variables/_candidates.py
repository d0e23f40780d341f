"""The variables of a dataset that may stand for a standard one, each with its unit and convention."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import xarray as xr

from ..._core import InputError, is_blank_unit, is_unit, unit_examples, unit_factor
from ..metadata._aliases import INGREDIENTS, QUANTITIES
from ..metadata._attributes import (
    BORROWED_FROM,
    IMPLAUSIBLE,
    SOURCE_CONVENTION,
    SOURCE_NAME,
    SOURCE_UNITS,
    UNUSED,
    Doubt,
    label,
    listing,
)
from ..metadata._conventions import declared_convention, stated_convention
from ..metadata._hints import Hints
from ..metadata._products import conventions_for
from ..metadata._recognition import HINTED, OWN_NAME, Meaning, meaning, own_meaning, squash

_IN_WORDS = {"from": "coming from", "to": "going to"}


@dataclass
class Candidate:
    """A variable and how to read it. It cannot be used while it has a `doubt`."""

    name: Hashable
    variable: xr.Variable
    meaning: Meaning
    unit: str = ""
    factor: float = 1.0
    convention: str = ""
    # What the variable was in before it was ever standardised.
    source_convention: str = ""
    notes: tuple[str, ...] = ()
    # Notes of an earlier reading that a hint has overruled.
    withdrawn: tuple[str, ...] = ()
    doubt: Doubt | None = None
    is_other_quantity: bool = False

    @property
    def source_name(self) -> str:
        return str(self.variable.attrs.get(SOURCE_NAME, self.name))

    @property
    def is_standardised(self) -> bool:
        return SOURCE_NAME in self.variable.attrs


def find_name(ds: xr.Dataset, wanted: str) -> Hashable | None:
    """Find the variable that a hint refers to: by its name, its name in the file, or either loosely spelled."""
    if wanted in ds.variables:
        return wanted
    for simplify in (str, squash):
        found = [
            name
            for name, variable in ds.variables.items()
            if simplify(wanted) in (simplify(text) for text in _spellings(name, variable))
        ]
        found = [name for name in found if BORROWED_FROM not in ds.variables[name].attrs] or found
        if len(found) == 1:
            return found[0]
    return None


def _spellings(name: Hashable, variable: xr.Variable) -> Iterable[str]:
    return (str(text) for text in (name, variable.attrs.get(SOURCE_NAME), variable.attrs.get("long_name")) if text)


def is_target(name: str) -> bool:
    return name in ("time", "latitude", "longitude", "efth") or own_meaning(name) is not None


def hinted_names(ds: xr.Dataset, hints: Hints) -> dict[str, Hashable]:
    """Resolve ``names=`` to {standard name: variable}. A pair written the other way round is understood too."""
    resolved = {}
    for target, given in (hints.names or {}).items():
        if is_target(given) and (not is_target(target) or (find_name(ds, given) is None and target in ds.variables)):
            target, given = given, target
        if not is_target(target):
            known = ", ".join(name for name in QUANTITIES if name not in INGREDIENTS)
            raise InputError(f"names= has {target!r}, which is not one of xom's names. Use time, {known}.")
        found = find_name(ds, given)
        if found is None and not (target in ("time", "latitude", "longitude") and target in ds.variables):
            raise InputError(
                f"{label(ds)} has no {given!r}, which is given in names=. Its variables are: {listing(ds)}."
            )
        resolved[target] = target if found is None else found
    return resolved


def candidates(ds: xr.Dataset, hints: Hints, product: str) -> list[Candidate]:
    """Recognise the data variables, and settle the unit and convention of each."""
    hinted = {name: own_meaning(target) for target, name in hinted_names(ds, hints).items()}
    found = []
    for name in ds.data_vars:
        variable = ds.variables[name]
        # Arithmetic carries attributes along, so on a standardised variable its name counts for more.
        is_standardised = SOURCE_NAME in variable.attrs
        guess = own_meaning(str(name)) if is_standardised else None
        guess = guess or meaning(name, variable.attrs, "" if is_standardised else product)
        if told := hinted.get(name):
            same = guess if guess and guess.kind == told.kind else told
            guess = told._replace(rank=HINTED, height=told.height or same.height, convention=same.convention)
        elif guess and UNUSED in variable.attrs and not (guess.is_wind and hints.wind_height):
            continue
        if guess and variable.dtype.kind in "iufm":
            found.append(Candidate(name, variable, guess))
        elif told:
            raise InputError(f"{label(ds)}: {name!r} holds {variable.dtype}, not numbers. Name another variable.")
    hinted_units = _hinted_units(ds, hints, found)
    for candidate in found:
        _settle_unit(candidate, hinted_units.get(candidate.name))
        if candidate.meaning.kind == "direction" and not candidate.doubt:
            _settle_convention(candidate, hints, product, ds)
        if candidate.meaning.note:
            candidate.notes += (f"{candidate.name!r} {candidate.meaning.note}",)
    return found


def _hinted_units(ds: xr.Dataset, hints: Hints, found: list[Candidate]) -> dict[Hashable, str]:
    resolved = {}
    for key, unit in (hints.units or {}).items():
        own = own_meaning(key)
        quantities = (own.quantity, *(INGREDIENTS[1:] if own.quantity == "wind_speed" else ())) if own else ()
        meant = [
            candidate.name
            for candidate in found
            if own
            and candidate.meaning.quantity in quantities
            and candidate.meaning.part[:6] in (own.part[:6], *(() if own.part else ("_sea", "_swell")))
            and own.height in (None, candidate.meaning.height)
        ]
        if not meant and (name := find_name(ds, key)) is not None:
            meant = [name]
        if not meant and key not in ("efth", "freq", "dir"):
            raise InputError(f"{label(ds)} has no {key!r}, which is given in units=. Its variables are: {listing(ds)}.")
        # A hint for one variable beats one for its whole family.
        resolved.update({name: unit for name in meant if name == key or name not in resolved})
    return resolved


def unit_note(name: Hashable, unit: str) -> str:
    return f"{name!r} has no unit and is taken in {unit}"


def _convention_note(name: Hashable, convention: str, product: str) -> str:
    reason = f"as in {product}" if product else "as is usual for that name"
    return f"{name!r} is taken as {_IN_WORDS.get(convention, convention)}, {reason}"


def _settle_unit(candidate: Candidate, hint: str | None) -> None:
    attrs, standard, name = candidate.variable.attrs, candidate.meaning.unit, candidate.name
    stated = "s" if candidate.variable.dtype.kind == "m" else str(attrs.get("units", attrs.get("unit", "")))
    unit = hint or ("" if is_blank_unit(stated) else stated)
    factor, examples = unit_factor(unit, standard) if unit else 1.0, unit_examples(standard)
    if factor is None and hint:
        raise InputError(f"units= gives {hint!r} for {name!r}, which is not a known unit of it. Use {examples}.")
    if factor is None or (IMPLAUSIBLE in attrs and not hint):
        unknown = f"is in {unit!r}, which is not a known unit of {QUANTITIES[candidate.meaning.quantity].long_name}"
        fix = (
            f"Give its unit ({examples}) with units={{{name!r}: ...}} (--unit), or name another variable with "
            "names= (--name)."
        )
        candidate.doubt = Doubt(f"{name!r} {unknown if factor is None else attrs[IMPLAUSIBLE]}", fix, "units")
        candidate.is_other_quantity = is_unit(unit) if factor is None else candidate.meaning.kind == "period"
        return
    candidate.unit, candidate.factor = unit, factor
    if candidate.is_standardised:
        before = str(attrs.get(SOURCE_UNITS, ""))
        if hint:  # the hint speaks of the file's values, which may have been converted already
            candidate.factor /= unit_factor(before, standard) or 1.0
        elif factor == 1:
            candidate.unit = before
        if candidate.unit:
            candidate.withdrawn += (unit_note(candidate.source_name, standard),)
    elif not unit and own_meaning(str(name).lower()) is None:
        candidate.notes += (unit_note(name, standard),)


def _settle_convention(candidate: Candidate, hints: Hints, product: str, ds: xr.Dataset) -> None:
    name, attrs, guess = candidate.name, candidate.variable.attrs, candidate.meaning
    argument = "wind_convention" if guess.is_wind else "wave_convention"
    hint, stated = getattr(hints, argument), stated_convention(attrs)
    if candidate.is_standardised and stated in ("from", ""):
        before = str(attrs.get(SOURCE_CONVENTION, "from"))
        hint = None if before == "components" else hint
        if hint not in (None, before) and "efth" in ds and "dir" in ds.dims and not guess.is_wind:
            raise InputError(f"{label(ds)} has its spectrum converted already. Give {argument}= when opening it.")
        candidate.source_convention = hint or before
        if hint in (None, before):
            candidate.convention = "from"
        elif before == "from" or (before, hint) == ("to", "from"):
            candidate.convention = hint if before == "from" else "to"
            candidate.withdrawn += tuple(_convention_note(candidate.source_name, before, p) for p in (product, ""))
        else:
            raise InputError(f"{name!r} has been converted from {before!r} already. Give {argument}= when opening it.")
        return
    is_own = guess.rank == OWN_NAME or own_meaning(str(name).lower()) is not None
    # The file's own attributes do not speak of a variable that the user has added since it was read.
    is_added = is_own and any(SOURCE_NAME in variable.attrs for variable in ds.variables.values())
    declared = "" if is_added else declared_convention(ds.attrs, is_wind=guess.is_wind)
    if declared == "cartesian":  # SWAN's own switch, whatever standard name it writes
        stated = declared
    native = conventions_for(name, attrs, product).wave_convention
    usual = guess.convention or ("from" if guess.is_wind or is_own else native)
    convention = hint or stated or declared or usual
    cause = f"the metadata of {name!r} do not settle whether it is the direction coming from or going to"
    if not hint and product == "NDBC" and native and "_to_direction" in str(attrs.get("standard_name", "")):
        convention = "both"
        cause = (
            f"{name!r} is labelled as going to, but NDBC's directions are coming from, and ERDDAP servers put that "
            "label on them unchanged"
        )
    if convention in ("", "both"):
        fix = (
            f"Say which with {argument}='from' or 'to' (--{argument.replace('_', '-')}), or 'cartesian' for "
            "counter-clockwise from east."
        )
        candidate.doubt = Doubt(cause, fix, argument)
        return
    candidate.convention = candidate.source_convention = convention
    if not (hint or stated or declared or is_own):
        candidate.notes += (_convention_note(name, convention, product if native else ""),)
    if "magnetic" in (text := " ".join(str(attrs.get(key, "")) for key in ("long_name", "units")).lower()):
        candidate.notes += (f"{name!r} is from magnetic north, and is not corrected",) * ("true" not in text)
