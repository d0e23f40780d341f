"""Building the standardised dataset from the chosen variables."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ..metadata._aliases import CF_PARTS, INGREDIENTS, QUANTITIES
from ..metadata._attributes import (
    ASSUMPTIONS,
    DOUBT_ABOUT,
    DOUBT_KEYS,
    DROPPED,
    HEIGHT_IS_COLUMN,
    SOURCE_CONVENTION,
    SOURCE_NAME,
    SOURCE_UNITS,
    UNUSED,
    Doubt,
    add_dropped,
    add_notes,
    assumptions,
    attrs_without,
    dropped,
    free_name,
    with_attrs,
)
from ..metadata._positions import is_placed
from ..metadata._recognition import HINTED, OWN_NAME, own_meaning
from ..time._steps import OWN_STEP
from ..values import _conversion as conversion
from ..values import _lazy as lazy
from ..values import _record as record
from ._candidates import Candidate

_MARKS = (DOUBT_ABOUT, *DOUBT_KEYS, UNUSED)
# The attributes of a file's variable that still hold for the standard variable made from it.
_CARRIED = (*OWN_STEP, ASSUMPTIONS, DROPPED, HEIGHT_IS_COLUMN)
# A shorter record in which hs is 0 throughout may be a calm.
_FEWEST_STEPS_OF_LAND = 8
_CF_WORDS = {part: words for words, part in CF_PARTS.items()}


class Builder:
    """Collects the standard variables, and marks the candidates that are in doubt or were passed over."""

    def __init__(self, ds: xr.Dataset, *, is_whole: bool, is_counting: bool, lengths: Sequence[int] = ()) -> None:
        self.ds, self.is_whole, self.is_counting = ds, is_whole, is_counting
        # The steps of each file, if the dataset is several end to end. Each has its own range of directions.
        self.lengths = lengths
        self.made: dict[Hashable, xr.Variable] = {}
        self.consumed: set[Hashable] = set()
        self.marks: dict[Hashable, dict[str, str]] = {}
        self.coords: dict[Hashable, xr.Variable] = {}

    def choose(self, target: str, rivals: Sequence[Candidate]) -> Candidate | None:
        """Pick the best candidate for `target`. If it is in doubt, or two are equally good, record that instead."""
        rivals = [rival for rival in rivals if not rival.is_other_quantity] or rivals
        if not rivals:
            return None
        rank = min(rival.meaning.rank for rival in rivals)
        best = [rival for rival in rivals if rival.meaning.rank == rank]
        if len(best) > 1:
            listed = " and ".join(repr(rival.name) for rival in best)
            fix = f"Choose with names={{{target!r}: {best[0].name!r}}} (--name)."
            for rival in rivals:
                self.doubt(rival.name, target, Doubt(f"{listed} could each be {target!r}", fix, "names"))
            return None
        chosen = best[0]
        if chosen.doubt:
            self.doubt(chosen.name, target, chosen.doubt)
            return None
        for rival in rivals:
            if rival is not chosen:
                self.pass_over(rival.name, f"{chosen.source_name!r} is used as {target}")
                if rank != HINTED and not rival.is_standardised:
                    chosen.notes += (f"{target} is {chosen.source_name!r}, not {rival.name!r}",)
        return chosen

    def doubt(self, name: Hashable, target: str, doubt: Doubt) -> None:
        about = self.marks.get(name, {}).get(DOUBT_ABOUT, "").split()
        self.marks[name] = doubt.attrs([*about, *target.split()])

    def pass_over(self, name: Hashable, reason: str) -> None:
        self.marks[name] = {UNUSED: reason}

    def convert(self, target: str, candidate: Candidate, *notes: str) -> None:
        """Make `target` from one variable, in one blockwise step."""
        variable, kind, factor = candidate.variable, candidate.meaning.kind, candidate.factor
        dtype, seeks_land = conversion.float_type(variable.dtype), target == "hs" and self._may_hold_land(variable)
        height = self.made.get("hs" + candidate.meaning.part)
        if seeks_land:
            values = _at_sea(variable, factor)
        elif lazy.is_checked(variable) and factor == 1 and candidate.convention in ("", "from"):
            values = xr.Variable(variable.dims, variable.data)
        elif kind == "direction":
            kernel = partial(conversion.direction, candidate.convention, factor)
            if factor == 1 and variable.ndim and not candidate.is_standardised:
                dim = "time" if "time" in variable.dims else variable.dims[0]
                lengths = self.lengths if dim == "time" else ()
                values = record.apply(kernel, conversion.DIRECTION_RANGE, variable, dim, dtype, lengths)
            else:
                values = lazy.apply(kernel, [variable], dtype)
        else:
            kernel = partial(conversion.magnitude, kind, factor)
            kernel = partial(conversion.period_from_frequency, factor) if kind == "frequency" else kernel
            has_height = height is not None and set(height.dims) == set(variable.dims)
            if kind in ("period", "frequency") and height is not None and has_height and not candidate.is_standardised:
                values = record.apply_beside(partial(conversion.with_calm_periods, kernel), variable, height, dtype)
            else:
                values = lazy.apply(kernel, [variable], dtype)
        self.add(target, values, [candidate], *notes)
        is_counted = self.is_counting and lazy.is_in_memory(values)
        if seeks_land:
            add_dropped(values, "land", 0 if is_counted else None)
        if is_counted and values.data is not variable.data:
            self._count(target, variable)

    def without_land(self, ds: xr.Dataset) -> xr.Dataset:
        """Check an `hs` for land that was made after the others, from a spectrum."""
        if "hs" in self.made or "hs" not in ds.data_vars or not self._may_hold_land(hs := ds.variables["hs"]):
            return ds
        return ds.assign(hs=add_dropped(with_attrs(_at_sea(hs, 1.0), hs.attrs), "land", None))

    def _may_hold_land(self, hs: xr.Variable) -> bool:
        """Tell whether heights of 0 throughout would mean land. In a lone series made by hand, they are a calm."""
        is_long = self.is_whole and hs.sizes.get("time", 0) >= _FEWEST_STEPS_OF_LAND and "land" not in dropped(hs)
        return is_long and (hs.ndim > 1 or "source" in self.ds.encoding or is_placed(self.ds))

    def _count(self, target: str, raw: xr.Variable) -> None:
        """Record how many of the file's values a standard variable has lost, and why."""
        made = self.made[target]
        if raw.dtype.kind == "m":
            return
        before, after = raw.transpose(*made.dims).values.astype(float), made.values
        is_lost = np.isnan(after) & ~np.isnan(before)
        if target == "hs" and is_lost.any():
            is_land = is_lost & (np.abs(conversion.without_delete_values(before)) < conversion.ZERO_HEIGHT)
            if count := int(is_land.sum()):
                add_notes(add_dropped(made, "land", count), "a place where hs is 0 throughout is taken for land")
            is_lost &= ~is_land
        if count := int(is_lost.sum()):
            note = f"impossible values and codes for 'missing' in {made.attrs[SOURCE_NAME]!r} are dropped"
            add_notes(add_dropped(made, "impossible", count), note)
        if made.attrs["units"] == "s" and ((before == 0) & (after > 0)).any():
            add_notes(made, f"where {target} is 0 in a flat calm, it is taken as {np.nanmin(after):g} s")

    def add(self, target: str, values: xr.Variable, sources: Sequence[Candidate], *notes: str) -> None:
        """Enter a standard variable, with attributes that describe it and say how it was read."""
        first = sources[0]
        if first.is_standardised and first.name == target and first.meaning.rank <= OWN_NAME:
            kept = attrs_without(first.variable, *_MARKS, "height")
        else:
            kept = {key: value for key, value in first.variable.attrs.items() if key in _CARRIED}
        history = {SOURCE_NAME: ", ".join(source.source_name for source in sources), SOURCE_UNITS: first.unit}
        if first.source_convention:
            history[SOURCE_CONVENTION] = first.source_convention
        values.attrs = kept | description(target) | history
        notes = (*(note for source in sources for note in source.notes), *notes)
        self.made[target] = add_notes(values, *notes, withdrawn=first.withdrawn)
        for source in sources[1:]:
            add_notes(values, *assumptions(source.variable))
            for reason, count in dropped(source.variable).items():
                add_dropped(values, reason, count)
        if self.is_counting and len(sources) > 1 and lazy.is_in_memory(values):
            self._count(target, first.variable + sources[1].variable)
        self.consumed.update(source.name for source in sources)

    def finish(self) -> xr.Dataset:
        """Assemble the dataset. An unused variable that has a standard name gets the suffix ``_original``."""
        variables = dict(self.made)
        for name in self.ds.data_vars:
            if name in self.consumed:
                continue
            variable = self.ds.variables[name]
            if name in self.marks:
                variable = with_attrs(variable, attrs_without(variable, *_MARKS) | self.marks[name])
            own = own_meaning(str(name))
            if (own and own.quantity not in INGREDIENTS) or name in self.made or name in self.coords:
                name = free_name(f"{name}_original", [*self.ds.variables, *variables])
            variables[name] = variable
        base = self.ds.drop_vars([*self.ds.data_vars, *(name for name in self.consumed if name in self.ds.coords)])
        result = (base.assign_coords(self.coords) if self.coords else base).assign(variables)
        result.encoding = dict(self.ds.encoding)
        return result


def _at_sea(hs: xr.Variable, factor: float) -> xr.Variable:
    kernel, has_waves = partial(conversion.height_at_sea, factor), partial(conversion.has_waves, factor)
    return record.apply(kernel, record.Evidence(has_waves, 1), hs, "time", conversion.float_type(hs.dtype))


def description(target: str) -> dict[str, Any]:
    """Give a standard variable's units, long name and CF standard name."""
    own = own_meaning(target)
    assert own is not None
    quantity = QUANTITIES[own.quantity]
    where = {"": "", "_sea": " (wind sea)", "_swell": " (swell)"}.get(own.part, f" (swell {own.part[6:]})")
    attrs: dict[str, Any] = {"units": own.unit, "long_name": quantity.long_name + where}
    if own.height:
        attrs["long_name"] += f" at {own.height:g} m"
        attrs["height"] = own.height
    if own.part in _CF_WORDS:
        attrs["standard_name"] = quantity.standard_name.format(
            "swell_wave" if own.part == "_swell" else _CF_WORDS[own.part]
        )
    return attrs
