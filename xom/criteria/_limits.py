"""Upper limits, ranges and sectors on a hindcast's variables."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._core import InputError, Quantity, WrongTypeError, choice, number, split_quantity, unit_factor
from ..hindcast.internal import Packed
from ._algebra import ONLY_COMPARED, Check, Criterion, combined, with_attributes
from ._sea_state import Reading, WindProfile, read_limited
from ._thresholds import TOLERANCE, Threshold, as_threshold, at_least, at_most, threshold_in_words

# Name in a sentence, unit in a sentence, CF unit.
STANDARD_LIMITS = {
    "hs": ("Hs", "m", "m"),
    "tp": ("Tp", "s", "s"),
    "tz": ("Tz", "s", "s"),
    "tm01": ("Tm01", "s", "s"),
    "te": ("Te", "s", "s"),
    "wind_speed": ("wind speed", "m/s", "m s-1"),
    "wave_dir": ("wave direction", "degrees", "degree"),
    "wind_dir": ("wind direction", "degrees", "degree"),
    "wave_spread": ("wave spread", "degrees", "degree"),
}
_DIRECTIONS = ("wave_dir", "wind_dir")
# On a limit that was given as text, for a variable whose unit is known only once the hindcast is.
_TYPED_UNIT = "typed_unit"


class Limits(Criterion):
    """Work is possible where every named variable is within its limit. A value equal to the limit is within it.

    Parameters
    ----------
    wind_height : float or str, optional
        Height [m] at which the ``wind_speed`` limit holds. The hindcast's wind is scaled to it from the nearest level.
        By default the limit applies to the hindcast's wind at its own height.
    wind_profile : {"power", "log"}, default "power"
        The law that scales wind speed with height.
    shear : float, default 0.14
        Exponent of the power law. The default is IEC 61400-3's for normal wind at sea.
    roughness : float, default 0.0002
        Roughness length [m] of the log law. The default is the usual one for open sea.
    **limits
        For each variable, an upper limit: a number in xom's unit, or a quantity such as ``"5 ft"`` or ``"25 kn"``.
        A tuple ``(lower, upper)`` is a range, in which None leaves one end open. A range of directions runs
        clockwise, so ``wave_dir=(330, 30)`` spans north. A list of limits is a sweep: results gain the dimension
        ``<variable>_limit`` (``<variable>_lower_limit`` for a lower end). A DataArray gives a limit that varies by
        place, by time, or along a dimension of its own.

    Examples
    --------
    >>> import xom
    >>> print(xom.Limits(hs=1.5, wind_speed=12, wind_height=90, tp=(4, 12)))
    Hs <= 1.5 m and wind speed at 90 m <= 12 m/s and Tp from 4 s to 12 s
    >>> print(xom.Limits(hs=[1.5, 2, 2.5], visibility=(1000, None)))
    Hs <= each of 1.5, 2 and 2.5 m and visibility >= 1000
    >>> print(xom.Limits(hs="5 ft", current_speed="1.5 kn"))
    Hs <= 1.524 m and current_speed <= 1.5 kn
    """

    def __init__(
        self,
        *,
        wind_height: Quantity | None = None,
        wind_profile: Literal["power", "log"] = "power",
        shear: float = 0.14,
        roughness: float = 0.0002,
        **limits: Threshold | tuple[Threshold | None, Threshold | None],
    ) -> None:
        if not limits:
            raise InputError("Limits needs at least one limit, as in Limits(hs=1.5).")
        self._profile = WindProfile(
            choice(wind_profile, "wind_profile", ("power", "log")),
            number(shear, "shear", above=-1, below=1),
            number(roughness, "roughness", above=0, below=1),
        )
        self._height = None if wind_height is None else number(wind_height, "wind_height", above=roughness, unit="m")
        if wind_height is not None and "wind_speed" not in limits:
            raise InputError("wind_height is the height of a wind_speed limit. Add wind_speed=, or leave it out.")
        self._ranges = [_Range.parse(name, limit) for name, limit in limits.items()]

    def _bind(self, ds: xr.Dataset) -> Check:
        checks = [each.check(read_limited(ds, each.name, self._height, self._profile)) for each in self._ranges]
        return combined(np.bitwise_and, checks)

    def _conjunction(self) -> str | None:
        return "and" if len(self._ranges) > 1 else None

    def _split(self) -> tuple[str, list[Criterion]]:
        return "and", [with_attributes(self, _ranges=[each]) for each in self._ranges]

    def __str__(self) -> str:
        at_height = "" if self._height is None else f" at {self._height:g} m"
        return " and ".join(bounds.clause(at_height if bounds.name == "wind_speed" else "") for bounds in self._ranges)


@dataclass(frozen=True)
class _Range:
    """The limits on one variable. If xom has no unit for it, each end keeps the one it was given in."""

    name: str
    lower: xr.DataArray | None
    upper: xr.DataArray | None

    @classmethod
    def parse(cls, name: str, limit: object) -> "_Range":
        if limit is None or (isinstance(limit, tuple) and (len(limit) != 2 or all(end is None for end in limit))):
            raise WrongTypeError(
                f"{name}={limit!r} is no limit. Give a number, a tuple (lower, upper), or a list of numbers to sweep."
            )
        lower, upper = limit if isinstance(limit, tuple) else (None, limit)
        bounds = cls(name, _end(name, lower, "lower_limit"), _end(name, upper, "limit"))
        bounds._refuse_impossible()
        return bounds

    @property
    def is_sector(self) -> bool:
        return self.name.startswith(_DIRECTIONS) and self.lower is not None and self.upper is not None

    def _refuse_impossible(self) -> None:
        if self.is_sector or self.upper is None or self.upper.chunks is not None:
            return
        if self.name in STANDARD_LIMITS and (self.upper < 0).any():
            raise InputError(f"The limit on {self.name} is negative, so it can never hold. Give a positive one.")
        if self.lower is not None and self.lower.chunks is None:
            units = [end.attrs.get(_TYPED_UNIT, "") for end in (self.lower, self.upper)]
            factor = 1 if units[0] == units[1] else unit_factor(*units)
            if factor and (self.lower * factor > self.upper).all():
                raise InputError(f"The range for {self.name} runs backwards. Write it as (lower, upper).")

    def check(self, reading: Reading) -> Check:
        values = reading.values.assign_attrs({ONLY_COMPARED: True})

        def bound(judge: Any, *ends: xr.DataArray) -> Check:
            return Check(judge, (values, *ends), (reading.variable,), reading.assumptions)

        if self.is_sector:
            return bound(_in_sector, *(end for end in (self.lower, self.upper) if end is not None))
        ends = [(compare, end) for compare, end in ((at_least, self.lower), (at_most, self.upper)) if end is not None]
        checks = [bound(partial(_scaled, compare, self._factor(end, reading)), end) for compare, end in ends]
        return combined(np.bitwise_and, checks)

    def _factor(self, end: xr.DataArray, reading: Reading) -> float:
        """Find what the hindcast's values are multiplied by to be comparable with one end."""
        if self.name in STANDARD_LIMITS:
            return reading.factor
        stored, typed = str(reading.values.attrs.get("units", "")), end.attrs.get(_TYPED_UNIT)
        factor = unit_factor(stored, typed or str(end.attrs.get("units", "")))
        if factor is None and typed:
            found = f"is in {stored!r}" if stored else "has no units attribute"
            raise InputError(
                f"The limit on {self.name} is in {typed!r}, but the hindcast's {self.name} {found}. "
                "Give the limit as a plain number, in the unit that the hindcast holds."
            )
        return factor or 1.0

    def clause(self, qualifier: str) -> str:
        label, unit, _ = STANDARD_LIMITS.get(self.name, (self.name, "", ""))
        lower, upper = (
            None if end is None else threshold_in_words(end, end.attrs.get(_TYPED_UNIT, unit))
            for end in (self.lower, self.upper)
        )
        if lower and upper:
            return f"{label}{qualifier} from {lower} to {upper}"
        return f"{label}{qualifier} <= {upper}" if upper else f"{label}{qualifier} >= {lower}"


def _end(name: str, limit: object, kind: str) -> xr.DataArray | None:
    """Read one end of a range; `kind` is "limit" or "lower_limit"."""
    if limit is None:
        return None
    label, _, unit = STANDARD_LIMITS.get(name, (name, "", "degree" * name.startswith(_DIRECTIONS)))
    items = limit if isinstance(limit, list | tuple) else [limit]
    typed = [] if unit else [parts[1] for item in items if isinstance(item, str) and (parts := split_quantity(item))]
    if 0 < len(typed) < len(items):
        raise InputError(f"{name}={limit!r} mixes numbers with and without a unit. Give each its unit.")
    unit = typed[0] if typed else unit
    attrs = {"long_name": f"{label} {kind.replace('_', ' ')}"} | ({"units": unit} if unit else {})
    threshold = as_threshold(limit, name, f"{name}_{kind}", attrs)
    return threshold.assign_attrs({_TYPED_UNIT: unit}) if typed else threshold


def _scaled(compare: Any, factor: float, values: NDArray[Any], limit: NDArray[Any]) -> NDArray[np.bool_]:
    return compare(values, limit / np.float64(factor))


def _in_sector(direction: NDArray[Any], first: NDArray[Any], last: NDArray[Any]) -> NDArray[np.bool_]:
    if isinstance(direction, Packed) and first.size == last.size == 1:
        return direction.marked(partial(_is_clockwise_between, first.flat[0], last.flat[0]))
    return _is_clockwise_between(first, last, direction)


def _is_clockwise_between(first: Any, last: Any, direction: NDArray[Any]) -> NDArray[np.bool_]:
    slack = 360 * TOLERANCE
    width = np.where(last - first >= 360, 360, (last - first) % 360)
    return (direction.astype(float) - first + slack) % 360 <= width + 2 * slack
