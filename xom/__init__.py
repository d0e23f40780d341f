"""Offshore operations and maintenance on xarray. Importing xom registers ``ds.access``, ``.seakeeping``, ``.fowt``."""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from . import access, fowt, seakeeping
from ._core import InputError
from .access import Operation
from .criteria import Criterion, Daylight, Limits, LimitTable, Rule, Shift
from .fowt import Component, Farm, Maintenance, OperatingLimits, Port, Service, Surrogate, Turbine, Vessel
from .geography import pick_areas, sea_distance, write_map
from .hindcast import convert, inspect, join, open_hindcast, pick_sites, standardize
from .seakeeping import Comfort, MotionLimits, point_motion, read_rao, write_rao
from .study import Study

if TYPE_CHECKING:
    from . import catalog, hydro, plot, tutorial

__version__ = "0.2.1"

__all__ = [
    "Comfort",
    "Component",
    "Criterion",
    "Daylight",
    "Farm",
    "InputError",
    "LimitTable",
    "Limits",
    "Maintenance",
    "MotionLimits",
    "OperatingLimits",
    "Operation",
    "Port",
    "Rule",
    "Service",
    "Shift",
    "Study",
    "Surrogate",
    "Turbine",
    "Vessel",
    "access",
    "catalog",
    "convert",
    "fowt",
    "hydro",
    "inspect",
    "join",
    "open_hindcast",
    "pick_areas",
    "pick_sites",
    "plot",
    "point_motion",
    "read_rao",
    "sea_distance",
    "seakeeping",
    "standardize",
    "tutorial",
    "write_map",
    "write_rao",
]


def __getattr__(name: str) -> ModuleType:
    # Loaded on first use: matplotlib and cartopy are slow to import.
    if name in ("catalog", "hydro", "plot", "tutorial"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
