"""Floating wind turbines: their long-term response and their yield. Importing this registers ``ds.fowt``."""

from ..turbine import Turbine
from ._accessor import FowtAccessor
from .decisions import economics
from .farm import Component, Farm, Service
from .lifetime import Maintenance, Port, Vessel
from .operating._limits import OperatingLimits
from .surrogate._case_tables import read_cases, read_responses
from .surrogate._openfast import read_openfast
from .surrogate._surrogate import Surrogate
from .surrogate._training import write_cases

__all__ = [
    "Component",
    "Farm",
    "FowtAccessor",
    "Maintenance",
    "OperatingLimits",
    "Port",
    "Service",
    "Surrogate",
    "Turbine",
    "Vessel",
    "economics",
    "read_cases",
    "read_openfast",
    "read_responses",
    "write_cases",
]
