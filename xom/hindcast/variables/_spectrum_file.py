"""Finding a file's wave spectrum, and reading what its units and axes are."""

import re
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ..._core import Floats, is_blank_unit, unit_factor
from ..metadata._attributes import Doubt
from ..metadata._conventions import declared_convention, stated_convention
from ..metadata._hints import Hints
from ..metadata._recognition import squash
from ..values import _lazy as lazy

DENSITY = "m2 s degree-1"
STANDARD_NAME = "sea_surface_wave_directional_variance_spectral_density"
_STANDARD_NAMES = (STANDARD_NAME, "sea_surface_wave_variance_spectral_density")
_NAMES = {"efth", "d2fd", "2dfd", "spec", "density", "vadens", "spectrum", "spectra", "ef", "energy1d"}
_NAMES |= {"spectralwavedensity", "waveenergydensity", "variancedensity"}
_FREQUENCIES = ("freq", "frequency", "frequencies", "frequencynumber", "wavefrequency", "f", "omega")
_DIRECTIONS = ("dir", "direction", "directions", "directionnumber", "theta")
# WAVEWATCH III packs spectra as, for one, "log10(m2 s rad-1 +1E-12)".
_LOGARITHM = re.compile(r"log10\((.+?)\s*(?:\+\s*(1E-\d+))?\)", re.I)
# The unit of a spectrum without directions, in lower-case letters and digits: a length squared, per Hz or per rad/s.
_PER_FREQUENCY = re.compile(r"(cm|m|meter|metre|ft)(?:2|\1)(?:(hz1?|s|sec|second)|(srad1?|rads|secondradian1?))")
# Sea waves start below the first [Hz] and end below the second. An axis beyond both is more likely in rad/s.
_HERTZ_STARTS, _HERTZ_ENDS = 0.1, 2.0
# A spectrum of fewer values does not show whether they are logarithms.
_FEWEST_VALUES = 8
_SAMPLED_SPECTRA = 100


class Found(NamedTuple):
    """A spectrum's variable and its axes. It may have no directions."""

    name: Hashable
    freq_dim: Hashable
    dir_dim: Hashable | None


class Reading(NamedTuple):
    """The axes in Hz and degrees, and the `factor` to xom's density. With a `floor`, values are logarithms."""

    freq: Floats
    bearings: Floats
    unit: str
    factor: float
    floor: float | None
    convention: str
    notes: list[str]


def find_spectrum(ds: xr.Dataset, named: Hashable | None) -> Found | None:
    """Find the spectrum: the `named` one, else one with directions."""
    freq = [dim for dim in ds.dims if dim in ds.coords and squash(dim) in _FREQUENCIES]
    direction = [dim for dim in ds.dims if dim in ds.coords and squash(dim) in _DIRECTIONS]
    found = []
    for name in ds.data_vars if freq else ():
        variable = ds.variables[name]
        if name == named or squash(name) in _NAMES or variable.attrs.get("standard_name") in _STANDARD_NAMES:
            freq_dim, dir_dim = (next((d for d in dims if d in variable.dims), None) for dims in (freq, direction))
            if freq_dim is not None and (dir_dim is not None or not _has_unread_directions(variable)):
                found.append(Found(name, freq_dim, dir_dim))
    return min(found, key=lambda one: (one.name != named, one.dir_dim is None, one.name != "efth"), default=None)


def place_dims(ds: xr.Dataset) -> list[Hashable]:
    """List the dimensions that are neither time nor a spectrum's."""
    others = ("time", "freq", "dir", *(find_spectrum(ds, None) or ())[1:])
    return [dim for dim in ds.dims if dim not in others]


def _has_unread_directions(variable: xr.Variable) -> bool:
    return any(re.search("dir|theta|angle", str(dim), re.I) for dim in variable.dims)


def read_spectrum(ds: xr.Dataset, found: Found, hints: Hints) -> Reading | Doubt:
    """Settle the units of a spectrum and its axes, or say what is open."""
    name, freq_dim, dir_dim = found
    given, variable = hints.units or {}, ds.variables[name]
    told = given.get(str(name), given.get("efth"))
    unit = told or _unit(variable)
    freq, notes = ds[freq_dim].values.astype(float), []
    freq_unit = given.get(str(freq_dim), given.get("freq", _frequency_unit(ds, freq_dim)))
    bearings, dir_unit, convention = np.zeros(1), "", ""
    if dir_dim is not None:
        bearings = ds[dir_dim].values.astype(float)
        dir_unit = given.get(str(dir_dim), given.get("dir", _unit(ds.variables[dir_dim])))
        stated, declared = stated_convention(ds[dir_dim].attrs), declared_convention(ds.attrs)
        convention = hints.wave_convention or (declared if declared == "cartesian" else stated or declared)
    logarithm = _LOGARITHM.fullmatch(unit.strip())
    floor = float(logarithm[2] or 0) if logarithm else None
    if squash(name) in ("d2fd", "2dfd"):
        unit, convention = unit or "m2 s rad-1", convention or "to"
        floor = floor if told else floor or 0.0
        notes.append(f"{name!r} is {'log10 of ' * (floor is not None)}the density over directions going to, as in ERA5")
        if freq.min() >= 1:  # bin numbers
            if bearings.size != 24 or bearings.max() > 24 or freq.max() > 30:
                return Doubt(f"the bin numbers of {name!r} are not ERA5's", "Assign frequencies and directions.", "")
            freq, bearings = 0.03453 * 1.1 ** (freq - 1), 7.5 + 15 * (bearings - 1)
            notes.append("frequency and direction numbers stand for ERA5's 30 x 24 bins")
    elif name in ("efth", "efth_original") and freq_dim == "freq" and dir_dim in ("dir", None):
        unit, convention = unit or ("m2 s" if dir_dim is None else DENSITY), convention or "from"

    if not freq_unit and freq.min() >= _HERTZ_STARTS and freq.max() > _HERTZ_ENDS:
        cause = f"the spectrum's {freq_dim!r} has no unit and runs from {freq.min():g} to {freq.max():g}, unlike Hz"
        return _unit_doubt(cause, freq_dim, "rad/s", "or 'Hz'")
    if dir_dim is not None and not dir_unit and bearings.size >= _FEWEST_VALUES and np.abs(bearings).max() < 6.3:
        return _unit_doubt(f"the spectrum's {dir_dim!r} has no unit and never exceeds 6.3", dir_dim, "rad")
    to_hertz, to_degrees = unit_factor(freq_unit or "Hz", "Hz"), unit_factor(dir_unit or "degree", "degree")
    if to_hertz is None:
        return _unit_doubt(f"the spectrum's {freq_dim!r} has the unknown unit {freq_unit!r}", freq_dim, "Hz")
    if to_degrees is None:
        return _unit_doubt(f"the spectrum's {dir_dim!r} has the unknown unit {dir_unit!r}", dir_dim, "degree")
    linear = logarithm[1] if logarithm else unit
    factor = (_factor_without_directions if dir_dim is None else _factor)(linear, to_hertz != 1)
    if factor is None:
        cause = f"the spectrum's {name!r} has " + (f"the unknown unit {unit!r}" if unit else "no unit")
        return _unit_doubt(cause, "efth", "m2/Hz" if dir_dim is None else "m2 s rad-1")
    reading = Reading(freq * to_hertz, bearings * to_degrees, unit, factor, floor, convention, notes)
    return _misfit(variable, found, reading) or reading


def _unit(variable: xr.Variable) -> str:
    return "" if is_blank_unit(unit := str(variable.attrs.get("units", ""))) else unit


def _frequency_unit(ds: xr.Dataset, dim: Hashable) -> str:
    axis = ds.variables[dim]
    words = " ".join(str(axis.attrs.get(key, "")) for key in ("long_name", "standard_name", "description"))
    is_angular = squash(dim) == "omega" or re.search("angular|circular|radian", words, re.I)
    return "rad/s" if is_angular and squash(_unit(axis)) in ("", "s1", "1s", "s") else _unit(axis)


def _factor(unit: str, is_angular: bool) -> float | None:
    factor = unit_factor(unit, DENSITY)
    if factor and is_angular and "hz" not in unit.lower() and factor != unit_factor("m2 s rad-2", DENSITY):
        return 2 * np.pi * factor  # on an axis in rad/s, a density in "m2 s" is per rad/s
    return factor


def _factor_without_directions(unit: str, is_angular: bool) -> float | None:
    match = _PER_FREQUENCY.fullmatch(squash(unit.replace("²", "2").replace("¹", "1")))
    if not match or (match[3] and not is_angular):  # on an axis in Hz, the radian may be one of direction
        return None
    return (unit_factor(match[1], "m") or 1.0) ** 2 * (2 * np.pi if is_angular and "hz" not in match[0] else 1)


def _unit_doubt(cause: str, key: Hashable, unit: str, other: str = "") -> Doubt:
    return Doubt(cause, f"Give its unit, as in units={{{key!r}: {unit!r}}} (--unit){other and ', '}{other}.", "units")


def are_not_logarithms(spectra: NDArray[Any]) -> bool:
    """Tell whether any of the spectra, whose bins run along the last axis, lacks the negative values of a log10."""
    lowest = np.fmin.reduce(spectra, axis=-1, initial=np.inf)
    suspects = spectra[(lowest >= 0) & (lowest < np.inf)]
    varies = np.fmax.reduce(suspects, axis=-1, initial=0) > np.fmin.reduce(suspects, axis=-1, initial=np.inf)
    return bool((varies & (np.isfinite(suspects).sum(axis=-1) >= _FEWEST_VALUES)).any())


def stale_logarithm(name: Hashable, unit: str) -> Doubt:
    linear = match[1] if (match := _LOGARITHM.fullmatch(unit.strip())) else unit
    return Doubt(
        f"{name!r} should hold log10 of the density, but has a spectrum with no negative value",
        f"If it has been raised to the power of ten, say so with units={{'efth': {linear!r}}} (--unit).",
        "units",
    )


def _misfit(variable: xr.Variable, found: Found, reading: Reading) -> Doubt | None:
    """Compare the first spectra with their unit, if they are in memory."""
    if not lazy.is_in_memory(variable) or not variable.size:
        return None
    core = [dim for dim in found[1:] if dim is not None]
    outer = [dim for dim in variable.dims if dim not in core]
    sample = variable.isel({dim: slice(int(_SAMPLED_SPECTRA ** (1 / len(outer))) + 1) for dim in outer})
    spectra = sample.transpose(..., *core).values.astype(float).reshape(-1, reading.freq.size * reading.bearings.size)
    if reading.floor is not None:
        return stale_logarithm(found.name, reading.unit) if are_not_logarithms(spectra) else None
    # Codes for "missing", such as -99 and -9, are negative too, but all alike.
    if np.unique(spectra[spectra < -0.01]).size >= _FEWEST_VALUES and (spectra < 0).sum() > (spectra > 0).sum():
        cause = f"most values of {found.name!r} are negative, as only logarithms of a density are"
        return _unit_doubt(cause, "efth", f"log10({reading.unit})")
    return None
