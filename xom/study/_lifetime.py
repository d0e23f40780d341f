"""A whole lifetime study from one TOML file."""

import dataclasses
from collections.abc import Callable
from functools import partial
from typing import Any

import xarray as xr

from .._core import suggestion
from ..fowt import Component, Farm, FowtAccessor, Maintenance, Port, Service, Vessel
from ..fowt.internal import orientation
from ..geography import sea_distance
from ..turbine import Turbine
from ._criteria import read_criterion, read_shift
from ._decisions import DECISION_TABLES
from ._hindcast import HINTS, hints_in, narrowed, read_hindcast
from ._prices import read_prices
from ._sections import Section, leaving_out, parameters

_SETTINGS = leaving_out(FowtAccessor.lifetime, "farm", "maintenance")
_STRATEGY_TABLES = ("catalog", "farm", "components", "services", "maintenance", "vessels")
_LAYOUTS = {"rows": ("rows", "columns", "spacing", "orientation"), "layout": ("layout",), "x": ("x", "y", "names")}


class TomlStudy:
    """A study file's contents, checked as far as they can be without a hindcast."""

    assumptions: tuple[str, ...] = ()

    def __init__(self, study: Section) -> None:
        self.section = study.allow(
            *parameters(_SETTINGS), *_STRATEGY_TABLES, *DECISION_TABLES, "hindcast", "strategies"
        )
        self.settings = study.arguments(_SETTINGS, access=read_criterion, operating=read_criterion, price=_price)
        # The study as it stands comes first, so that its own mistakes are not blamed on a strategy.
        base = _on_catalog(study)
        self._variants, self._farms = {"": base}, {"": _farm(base)}
        self._maintenance: Maintenance | dict[str, Maintenance] = _maintenance(base)
        if "strategies" in study:
            self._variants = {name: _changed(study, each) for name, each in study.named_sections("strategies").items()}
            self._farms = {name: _farm(each) for name, each in self._variants.items()}
            self._maintenance = {name: _maintenance(each) for name, each in self._variants.items()}

    def hindcast(self, source: Any = None) -> xr.Dataset:
        """Open the study's hindcast, or a `source` in its place."""
        return read_hindcast(self.section.section("hindcast", required=source is None), source)

    def farm(self, hindcast: Callable[[], xr.Dataset], shear: float) -> Farm | dict[str, Farm]:
        """Give the farm, or each strategy's. The hindcast is asked for only to find the best rotation."""
        farms = {
            name: _turned(self._farms[name], each.section("farm"), hindcast, shear)
            for name, each in self._variants.items()
        }
        return farms if "strategies" in self.section else farms[""]

    def maintenance(self, ds: xr.Dataset | None = None) -> Maintenance | dict[str, Maintenance]:
        """Give the maintenance, or each strategy's. The hindcast is needed only for distances from named ports."""
        if not any(map(_names_ports, self._variants.values())):
            return self._maintenance
        ds = self.hindcast() if ds is None else ds
        found = {name: _maintenance(each, ds) for name, each in self._variants.items()}
        return found if "strategies" in self.section else found[""]


def _on_catalog(study: Section) -> Section:
    """Lay the study's entries over the catalog's components, services and vessels, if it asks for them."""
    if "catalog" not in study:
        return study
    from ..catalog.internal import study_tables

    return _laid_over(study.section("catalog").build(study_tables), study)


def _changed(study: Section, changes: Section) -> Section:
    """Lay a strategy's entries over the study's."""
    changes.allow(*_STRATEGY_TABLES)
    if "catalog" in changes:
        choices = _merged(study.section("catalog").values, changes.section("catalog").values)
        study = dataclasses.replace(study, values=study.values | {"catalog": choices}, place=changes.place)
    return _laid_over(_on_catalog(study).values, changes)


def _laid_over(base: dict[str, Any], changes: Section) -> Section:
    for group in ("components", "services", "vessels"):
        known = base.get(group, {})
        for name, value in changes.section(group).values.items() if changes.values.get(group) is not False else ():
            if name not in known and _is_partial(group, value, name, known):
                raise changes.error(f"There is no {name!r} among the {group}. {suggestion(name, known)}")
    values = _merged(base, changes.values)
    if changes.values.get("components") is False:
        values["components"] = {}  # none, not the thesis's
    return dataclasses.replace(changes, values=values)


def _merged(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    """Merge tables at every depth. ``false`` in place of a table or a text takes it out."""
    values = dict(base)
    for key, value in over.items():
        if value is False and isinstance(base.get(key), dict | str):
            del values[key]
        elif isinstance(value, dict) and isinstance(base.get(key), dict):
            values[key] = _merged(base[key], value)
        else:
            values[key] = value
    return values


def _is_partial(group: str, value: object, name: str, known: dict[str, Any]) -> bool:
    """Tell whether an entry reads as a change to something, not as a new thing."""
    if not isinstance(value, dict):
        return True
    return "access" not in value and bool(known) if group == "vessels" else "work" not in value


def _farm(study: Section) -> Farm:
    section, shared = study.section("farm", required=True), partial(Farm, x=(), y=(), components=(), services=())
    section.allow(*parameters(shared), *(key for keys in _LAYOUTS.values() for key in keys), "rotation")
    if len(kinds := [kind for kind, keys in _LAYOUTS.items() if any(key in section for key in keys)]) != 1:
        raise section.error('Give one layout: rows, columns and spacing; or layout = "file.csv"; or x and y.')
    options = section.arguments(shared, turbine=_turbine)
    for key, kind in (("components", Component), ("services", Service)):
        if key in study:
            options[key] = [each.build(partial(kind, name)) for name, each in study.named_sections(key).items()]
    if kinds == ["layout"]:
        return section.section("layout", short="path").build(partial(Farm.read, **options), path=Section.path)
    build = partial(Farm if kinds == ["x"] else Farm.grid, **options)
    with section.blamed():
        return build(**section.arguments(build))


def _turned(farm: Farm, section: Section, hindcast: Callable[[], xr.Dataset], shear: float) -> Farm:
    rotation = section.get("rotation", float, str, default=0)
    with section.blamed():
        if rotation == "best":
            rotation = orientation(hindcast(), farm, shear).idxmax().item()
        elif isinstance(rotation, str):
            raise section.error(f'rotation = {rotation!r} must be degrees clockwise, or "best".')
        return farm.rotated(rotation) if rotation else farm


def _turbine(farm: Section, key: str) -> Turbine | str:
    if isinstance(name := farm.get(key, str, dict), str):
        return name
    if "path" in (section := farm.section(key)):
        return section.build(Turbine.read, "The curves come from the file that path names.", path=Section.path)
    return section.build(Turbine, "Or name a file of curves with path.")


def _maintenance(study: Section, ds: xr.Dataset | None = None) -> Maintenance:
    hint = "A vessel's limits go in access = {...}."
    vessels = [
        section.build(partial(Vessel, name), hint, access=read_criterion, shift=read_shift)
        for name, section in study.named_sections("vessels").items()
    ]
    return study.section("maintenance").build(partial(Maintenance, vessels), shift=read_shift, port=partial(_port, ds))


def _names_ports(study: Section) -> bool:
    port = study.section("maintenance").values.get("port")
    return isinstance(port, dict) and isinstance(port.get("distance"), dict)


def _port(ds: xr.Dataset | None, maintenance: Section, key: str) -> Port:
    """Read a port, whose distance may be a table of ports' positions. With no hindcast, those are not yet measured."""
    port = maintenance.section(key)
    if not isinstance(port.values.get("distance"), dict):
        return port.build(Port, shift=read_shift)
    positions, reach = port.values["distance"], port.get("max_inland", float, str, default=None)
    with port.blamed():
        km = 0 if ds is None else sea_distance(ds, positions, **({} if reach is None else {"max_inland": reach}))
    return port.without("distance", "max_inland").build(partial(Port, km), shift=read_shift)


def _price(study: Section, key: str) -> Any:
    if not isinstance(price := study.get(key, float, list, dict), dict):
        return price
    section = study.section(key).allow("path", "variable", "site", "start", "end", *HINTS)
    with section.blamed():
        prices = read_prices(section.path("path"), section.get("variable", str, default=None), **hints_in(section))
    return narrowed(section, prices.to_dataset(name="price"))["price"]
