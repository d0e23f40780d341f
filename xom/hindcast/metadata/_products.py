"""Telling which product a file comes from, by what it says of itself or by several names that are the product's own."""

import re
from collections.abc import Hashable, Iterable, Mapping
from functools import lru_cache
from pathlib import PurePath
from typing import Any, NamedTuple

import xarray as xr

from ..._tables import squash

PRODUCT = "xom_product"


class Product(NamedTuple):
    """How a product is known, and what it leaves unsaid. The patterns for names fit lower-case letters and digits.

    It is known by its `signature`, a title line or attribute that only it writes; by a `mention` together with one of
    its `names`; or by three of its `names`, one of which is a `key`. Its conventions hold only for those names and the
    `common` ones, which it shares with too many others to be known by them.
    """

    names: str
    key: str = ".+"
    common: str = ""
    signature: str = ""
    mention: str = ""
    # Coming "from" or going "to", for wave directions whose own metadata are silent.
    wave_convention: str = ""
    wind_height: float | None = None


_FEWEST_NAMES = 3
_ECMWF_KEYS = r"swh|pp1d|d2fd|significantheightofcombinedwindwavesandswell"
_NCEP_KEYS = r"(perpw|dirpw|htsgw|wvper)(sfc|surface)?|orderedsequence(of)?data|primarywave\w+"
PRODUCTS = {
    "WAVEWATCH III": Product(
        r"t0m1|t0[12]|fp|[uv]?wnd|wnddir|cge|dpt|efth|s?th1[mp]|p(hs|tp|dir|spr)\d",
        common=r"dir|dp",
        signature=r"^wavewatch_iii_version_number=",
        wave_convention="from",
        wind_height=10,
    ),
    "SWAN": Product(
        r"hsign?|rtpeak|tpsmoo|tps|tmm10|theta[0p]|[xy]wnd|[xy]windv|windv[xy]|[xy]p|pkdir|dspr",
        key=r"hsign?|theta0|[xy]wnd|[xy]windv|windv[xy]",
        signature=r"^directional_convention=(nautical|cartesian)\s*$|\bswan version:",
        wind_height=10,
    ),
    "NDBC": Product(
        r"wvht|[da]pd|mwd|wdir|wspd|gst|[aw]tmp|gdr|gtime|[sw]w[pd]|wwh|(dominant|average)wpd|meanwavedir|windspd",
        key=r"wvht|gtime|dominantwpd",
        mention=r"^(id|institution)=.*ndbc",
        wave_convention="from",
    ),
    "NORA10": Product(
        r"[wd]\d{2,3}|dir[pm](sea|swell|[12])?", key=r"w\d+", signature=r"^\W*nora10 data\W*$", wave_convention="from"
    ),
    "NORA3": Product(
        r"(thq|pdir|tm[12p])(sea|swell)?",
        key=r"thq\w*",
        common=r"ff|dd|winddirection\d+m",
        signature=r"^#nora3(_\w+)?( data\b|[;,]longitude)",
        wave_convention="to",
        wind_height=10,
    ),
    "Copernicus Marine": Product(
        r"v(hm0|tpk|tm0[12]|tm10|mdr|ped|tza|avh)(ww|sw[12])?",
        mention=r"copernicus marine|marine\.copernicus|cmems",
        wave_convention="from",
    ),
    "GFS-Wave": Product(
        rf"{_NCEP_KEYS}|(wvhgt|wvdir)(sfc|surface)?|swh|shww|mpww|shts|mpts|sw(ell|per|dir)\d?|\w+ofwindwaves\w*surface"
        r"|significantheightofcombinedwindwavesandswellsurface",
        key=_NCEP_KEYS,
        common=r"[uv]|ws|wdir|([uv]grd|wind|windspeed|wdir|[uv]componentofwind|winddirection\w+)(sfc|surface)",
        mention=r"^grib_centre=kwbc|^originating_or_generating_center=.*ncep",
        wave_convention="from",
        wind_height=10,
    ),
    "ECMWF": Product(
        rf"{_ECMWF_KEYS}|mw[pd]|mp[12]|shww|shts|md(ww|ts)|[uv]100?|expver|(mean|peak)waveperiod|meanwavedirection",
        key=_ECMWF_KEYS,
        signature=r"^valid_time_stop(_era5t)?=",
        mention=r"^(\W*|(title|source|file)=)era-?5",
        wave_convention="from",
    ),
    "Open-Meteo": Product(
        "", common=r"\w*wavedirection", signature=r"\butc_offset_seconds,timezone\b", wave_convention="from"
    ),
    "Vortex": Product("", signature=r"^lat=.*\bhub-height=.*\btimezone="),
}
# ERA5 shares its names with ECMWF's forecasts and other reanalyses, so only these tell it from them.
_ERA5 = re.compile(r"era-?5|^valid_time_stop=|^grib_marsclass=ea$", re.M)
_TELLING_ATTRS = re.compile(
    r"title|source|id|institution|credit|references|grib_centre|originating_or_generating_center"
    r"|wavewatch_iii_version_number|directional_convention|valid_time_stop(_era5t)?"
)


def family(product: str) -> str:
    """Give the entry of `PRODUCTS` whose names and conventions a product has."""
    return "ECMWF" if product == "ERA5" else product


def product(ds: xr.Dataset) -> str:
    """Name the product that a dataset comes from, or give ""."""
    return product_with(ds.attrs, ds.variables, str(ds.encoding.get("source", "")))


def product_with(attrs: Mapping[Any, Any], variables: Mapping[Any, xr.Variable], source: str) -> str:
    if PRODUCT in attrs:
        return str(attrs[PRODUCT])
    lines = [f"{key}={value}" for key, value in attrs.items() if _TELLING_ATTRS.fullmatch(str(key).lower())]
    lines += {f"grib_marsclass={v.attrs['GRIB_marsClass']}" for v in variables.values() if "GRIB_marsClass" in v.attrs}
    return product_of({name: v.attrs for name, v in variables.items()}, lines, source)


def product_of(variables: Mapping[Any, Mapping[Any, Any]], lines: Iterable[str] = (), source: str = "") -> str:
    """Name the product with these variables and their attributes, and these titles or "attribute=value" `lines`."""
    text = "\n".join([*(line[:300].strip() for line in lines), f"file={PurePath(source).name}"]).lower()
    return _product(frozenset(_short(name, attrs) for name, attrs in variables.items()), text)


def _short(name: Hashable, attrs: Mapping[Any, Any]) -> str:
    return squash(attrs.get("short_name") or name)


@lru_cache(maxsize=256)
def _product(present: frozenset[str], text: str) -> str:
    signed = (name for name, entry in PRODUCTS.items() if _says(entry.signature, text))
    named = (name for name, entry in PRODUCTS.items() if _has_names(entry, present, text))
    found = next(signed, None) or next(named, "")
    return "ERA5" if found == "ECMWF" and ("expver" in present or _ERA5.search(text)) else found


def _says(pattern: str, text: str) -> bool:
    return bool(pattern and re.search(pattern, text, re.M))


def _has_names(entry: Product, present: frozenset[str], text: str) -> bool:
    own = [name for name in present if name and re.fullmatch(entry.names, name)]
    if len(own) >= _FEWEST_NAMES and any(re.fullmatch(entry.key, name) for name in own):
        return True
    return bool(own) and _says(entry.mention, text)


def conventions_for(name: Hashable, attrs: Mapping[Any, Any], product: str) -> Product:
    """Give the product's entry if this variable is one of its own, and an entry without conventions if it was added."""
    entry = PRODUCTS.get(family(product))
    spellings = {squash(name), _short(name, attrs)} - {""}
    is_own = entry and any(re.fullmatch(f"{entry.names}|{entry.common}", spelling) for spelling in spellings)
    return entry if entry and is_own else Product("")
