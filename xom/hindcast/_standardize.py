"""Giving any dataset xom's names, units and conventions."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import xarray as xr

from .._core import Duration, Floats, WrongTypeError, parse_duration, stored_version, version_key
from .metadata._attributes import dropped, label
from .metadata._hints import Convention, Hints
from .metadata._positions import place
from .metadata._products import PRODUCT, product
from .metadata._recognition import Meaning, meaning, own_meaning
from .time._axis import ZONE_ATTRS, as_dimension, find_time, standard_time, with_time_dimension
from .time._reports import with_reporting_steps
from .time._resample import on_step, with_gaps_filled
from .values._marks import without_marked
from .variables import _layouts as layout
from .variables._builder import Builder
from .variables._candidates import candidates, hinted_names
from .variables._sensors import as_one_series, may_be_layered, read_if_layered, time_dims
from .variables._spectra import add_spectrum
from .variables._spectrum_file import find_spectrum
from .variables._waves import add_waves
from .variables._wind import add_wind, split_levels


class Stacked(NamedTuple):
    """What tells apart the like files that lie end to end in a dataset. Their times are tidy, and may overlap."""

    lengths: Sequence[int]
    # Each file's scale factor, by variable.
    scales: Mapping[Hashable, Floats]
    # The variables whose valid range and fill values have been applied, file by file.
    packed: Sequence[Hashable]


def standardize(
    ds: xr.Dataset,
    *,
    names: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    wind_height: float | None = None,
    wave_convention: Convention | None = None,
    wind_convention: Convention | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    tz: str | None = None,
    step: Duration | None = None,
    fill_gaps: Duration | None = None,
) -> xr.Dataset:
    """Give a dataset xom's names, units and direction conventions. Lazy data stay lazy.

    Times are sorted and repeated rows are dropped. Values that the file flags as bad, impossible values and codes
    for "missing", such as 999, become NaN. A variable that xom does not recognise keeps its name and unit. So does
    an ambiguous one, such as a direction that could be coming from or going to: xom asks for a hint when a
    calculation needs it. Standardising twice changes nothing.

    One kind of dask-backed dataset is read at once: a single site's record of up to 256 MB whose sensors lie along
    a dimension of depths, because only its values tell which level each sensor is on.

    Parameters
    ----------
    ds : xarray.Dataset
        Any hindcast, in memory or lazy.
    names : mapping, optional
        Which variable stands for a standard name, such as ``{"hs": "Hm0_buoy", "time": "stamp"}``.
    units : mapping, optional
        The unit that a variable is stored in, such as ``{"hs": "ft"}``. It overrules the file.
    wind_height : float, optional
        Height [m] of a wind whose file does not state it. Among stated levels, it picks the one for ``wind_speed``.
    wave_convention, wind_convention : {"from", "to", "cartesian"}, optional
        How directions are stored: coming from or going to, clockwise from north, or going to, counter-clockwise
        from east. It overrules the file.
    latitude, longitude : float, optional
        The position [degrees] of a single site.
    tz : str, optional
        The zone, such as ``"Europe/Oslo"``, of time stamps that carry none. The default is UTC.
    step : str or timedelta, optional
        Resample a record with uneven times to this step. Each time takes the nearest report that is within both
        half a step and half an hour.
    fill_gaps : str or timedelta, optional
        Interpolate linearly across gaps of up to this length, directions as angles. By default none is filled.

    Returns
    -------
    xarray.Dataset
        With ``hs`` [m], ``tp``, ``tz``, ``tm01``, ``te`` [s], ``wave_dir``, ``wind_dir`` [degrees, coming from],
        ``wave_spread`` [degrees] and ``wind_speed`` [m/s] at ``height`` [m], where `ds` has them.

    Examples
    --------
    >>> raw = xr.Dataset({"swh": ("time", [10.0, 999.0], {"units": "ft"})})
    >>> standardize(raw).hs.values
    array([3.048,   nan])
    """
    if not isinstance(ds, xr.Dataset):
        raise WrongTypeError(
            f"standardize takes an xarray Dataset, not {type(ds).__name__}. Use open_hindcast for others."
        )
    hints = Hints(names, units, wind_height, wave_convention, wind_convention, latitude, longitude, tz, step, fill_gaps)
    return standardised(ds, hints)


def standardised(ds: xr.Dataset, hints: Hints, *, is_counting: bool = False) -> xr.Dataset:
    result = recognised(ds, hints, is_opening=is_counting)
    return resampled(result, hints, is_opening=False)


def recognised(
    ds: xr.Dataset,
    hints: Hints,
    stacked: Stacked | None = None,
    *,
    is_opening: bool = False,
    is_whole: bool = True,
    is_alone: bool = True,
) -> xr.Dataset:
    """Standardise, but do not resample.

    When a source `is_opening`, the dropped values of data in memory are counted. Land is sought only if `ds`
    `is_whole`, and not one file of several. Unless it `is_alone`, the hints may be meant for another source.

    A step that looks at values, or at the dataset's own attributes, must be known to `goes_by_layout` or
    `bears_on_reading`: like files come here `stacked`.
    """
    stored_version(ds.attrs, "hindcast", label(ds))
    source, encoding = product(ds), {key: ds.encoding[key] for key in ("source",) if key in ds.encoding}
    named = hinted_names(ds, hints)
    known, (lengths, _, packed) = known_variables(ds, named, source), stacked or Stacked((), {}, ())
    ds = without_marked(read_if_layered(ds, known, is_opening=is_opening), known, packed, is_opening=is_opening)
    ds = as_one_series(ds, known, finds_time="time" not in named)
    ds = layout.split_swell_systems(layout.merge_versions(ds))
    if stacked:
        ds = as_dimension(ds, named.get("time") or find_time(ds))
    else:
        ds = layout.trim_padding(standard_time(ds, named.get("time"), hints.tz))
    ds = split_levels(place(ds, hints, named), source)

    builder = Builder(ds, is_whole=is_whole, is_counting=is_opening, lengths=lengths)
    found = candidates(ds, hints, source)
    add_waves(builder, [candidate for candidate in found if not candidate.meaning.is_wind])
    winds = [candidate for candidate in found if candidate.meaning.is_wind]
    add_wind(builder, winds, hints, source, named.get("wind_dir"), is_alone=is_alone)
    result = builder.without_land(add_spectrum(builder.finish(), hints, named.get("efth")))
    result.attrs = ds.attrs | ({PRODUCT: source} if source else {})
    result.encoding = encoding
    return result


def goes_by_layout(
    ds: xr.Dataset, dim: Hashable, named: Mapping[str, Hashable], known: Mapping[Hashable, Meaning]
) -> bool:
    """Tell whether `recognised` would treat any stretch of a file like `ds`, whatever its values along `dim`."""
    moment = ds.isel({dim: slice(1)})
    return (
        (named.get("time") or find_time(ds)) == dim
        and time_dims(ds) == {dim}
        and with_time_dimension(moment) is moment
        and not may_be_layered(ds, known)
        and find_spectrum(ds, named.get("efth")) is None
        and "valid_time_start" not in ds.attrs
        and not any(any(dropped(variable).values()) for variable in ds.variables.values())
    )


def bears_on_reading(key: str) -> bool:
    """Tell whether a file's attribute counts other than by naming its product or declaring its directions."""
    return key.lower() in (version_key("hindcast"), "coordinates", "map_proj", *ZONE_ATTRS)


def known_variables(ds: xr.Dataset, named: Mapping[str, Hashable], source: str) -> dict[Hashable, Meaning]:
    """Find the variables that hold waves or wind."""
    found = {name: meaning(name, ds.variables[name].attrs, source) for name in ds.data_vars}
    found |= {name: own_meaning(target) for target, name in named.items()}
    return {name: known for name, known in found.items() if known}


def resampled(ds: xr.Dataset, hints: Hints, *, is_opening: bool) -> xr.Dataset:
    """Find each variable's own step, then apply the hints `step` and `fill_gaps`."""
    encoding = ds.encoding
    ds = with_reporting_steps(ds, is_opening=is_opening)
    if hints.step is not None:
        ds = on_step(ds, parse_duration(hints.step, "step"))
    if hints.fill_gaps is not None:
        ds = with_gaps_filled(ds, parse_duration(hints.fill_gaps, "fill_gaps"))
    ds.encoding = encoding
    return ds
