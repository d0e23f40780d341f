"""Reading named polygons, such as lease areas, from a GIS file."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._core import Floats, InputError, choice, input_file, prefixed, warn
from ._extra import gis_package

if TYPE_CHECKING:
    import shapely

_ENDINGS = (".geojson", ".json", ".gpkg", ".shp", ".zip")


@dataclass(frozen=True)
class Areas:
    """Polygons in their file's own coordinate system `crs`, so that their edges run as a GIS draws them."""

    file: Path
    names: NDArray[np.object_]
    shapes: NDArray[np.object_]
    crs: Any

    def holding(self, longitude: Floats, latitude: Floats) -> list[NDArray[np.intp]]:
        """List for each polygon the points that lie in it or on its edge."""
        import shapely

        x, y = self._from_degrees(longitude, latitude)
        order = np.argsort(x)
        rising, found = x[order], []
        for shape in self.shapes:
            shapely.prepare(shape)
            inside = []
            for shift in (-360, 0, 360) if self.crs.is_geographic else (0,):
                west, _, east, _ = np.subtract(shape.bounds, shift)
                near = order[np.searchsorted(rising, west) : np.searchsorted(rising, east, "right")]
                inside.append(near[shapely.intersects_xy(shape, x[near] + shift, y[near])])
            found.append(np.concatenate(inside))
        return found

    def inner_point(self, number: int) -> tuple[float, float]:
        """Give the latitude and longitude of a point inside a polygon."""
        point = self.shapes[number].point_on_surface()
        longitude, latitude = self._transformer().transform(point.x, point.y, direction="INVERSE")
        return latitude, longitude

    def _transformer(self) -> Any:
        from pyproj import Transformer

        return Transformer.from_crs("EPSG:4326", self.crs, always_xy=True)

    def _from_degrees(self, longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
        transformer = self._transformer()
        x, y = map(np.asarray, transformer.transform(((longitude + 180) % 360 - 180).tolist(), latitude.tolist()))
        # A projection can fold the far side of the globe onto its own zone.
        east, north = map(np.asarray, transformer.transform(x.tolist(), y.tolist(), direction="INVERSE"))
        with np.errstate(invalid="ignore"):
            across = ((east - longitude + 180) % 360 - 180) * np.cos(np.radians(latitude))
        return np.where(np.hypot(across, north - latitude) < 0.01, x, np.nan), y


def read_areas(path: str | os.PathLike[str], layer: str | None, column: str | None) -> Areas:
    import shapely

    file = input_file(path)
    if file.suffix.lower() not in _ENDINGS:
        raise InputError(f"Cannot read areas from {file}. Give GeoJSON, a GeoPackage, or a shapefile (.shp or .zip).")
    pyogrio = gis_package("pyogrio", file)
    with prefixed(f"{file}: "):
        try:
            layer = _layer(pyogrio.list_layers(file.absolute()), layer)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's remarks on what is mended or refused below
                about, _, geometry, fields = pyogrio.raw.read(file.absolute(), layer=layer, force_2d=True)
        except (RuntimeError, UnicodeError) as error:
            raise InputError(f"It cannot be read as a GIS file ({error}). Export it again.") from error
        shapes = shapely.from_wkb(geometry, on_invalid="ignore")
        is_area = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_empty(shapes)
        if not is_area.any():
            raise InputError("It holds no polygon. Export the areas as polygons; for points, use xom.pick_sites.")
        if not is_area.all():
            warn(f"{file}: {np.count_nonzero(~is_area)} of its features are no closed polygons, and are left out.")
        names = _names(dict(zip(about["fields"], fields, strict=True)), column, shapes.size)[is_area]
        crs = _crs(about["crs"], shapely.total_bounds(shapes[is_area]), file)
    whole = [_across_the_date_line(shape) if crs.is_geographic else shape for shape in shapes[is_area]]
    return Areas(file, names, np.array([_mended(shape) for shape in whole], object), crs)


def _layer(layers: NDArray[Any], layer: str | None) -> str:
    if layer is not None:
        return choice(layer, "layer", [name for name, kind in layers if kind])
    areas = [name for name, kind in layers if kind and "Point" not in kind and "Line" not in kind]
    if len(areas) > 1:
        raise InputError(f"It has several layers of areas: {', '.join(areas)}. Choose one with layer= (--area-layer).")
    if not areas:
        raise InputError("It holds no polygon. Export the areas as polygons; for points, use xom.pick_sites.")
    return areas[0]


def _names(fields: dict[str, NDArray[Any]], column: str | None, count: int) -> NDArray[np.object_]:
    if column is None:
        texts = [name for name, values in fields.items() if values.dtype == object]
        column = min(texts, key=lambda name: (name.lower() != "name", "name" not in name.lower()), default=None)
    elif not fields:
        raise InputError(f"It has no column {column!r}, nor any other. Leave column out.")
    labels = [None] * count if column is None else fields[choice(column, "column", list(fields))]
    return np.array([f"area {n}" if pd.isna(label) else str(label) for n, label in enumerate(labels, 1)], object)


def _crs(text: str | None, bounds: Floats, file: Path) -> Any:
    from pyproj import CRS

    crs = CRS(text) if text else None
    is_stated = crs is not None and (crs.is_geographic or crs.is_projected)
    if (crs is None or not crs.is_projected) and (abs(bounds) > (540, 90, 540, 90)).any():
        raise InputError(
            f"Its coordinates reach {abs(bounds).max():.0f}, which are not degrees of longitude and latitude, and it "
            "names no projection. Export it with its coordinate system; a shapefile needs its .prj file."
        )
    if not is_stated:
        warn(f"{file} names no coordinate system, so it is read as longitude and latitude in WGS 84.")
    return crs if is_stated else CRS("EPSG:4326")


def _across_the_date_line(shape: shapely.Geometry) -> shapely.Geometry:
    """Read an edge from 179 to -179 degrees as 2 degrees long. One from -180 to 180 goes right round, as written."""
    import shapely

    polygons = []
    for part in shapely.get_parts(shapely.get_parts(shape)):
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(part)]
        for ring in rings:
            steps = np.diff(ring[:, 0], prepend=ring[0, 0])
            turns = np.where((abs(steps) > 180) & (abs(steps) < 360), np.sign(steps), 0).cumsum()
            ring[:, 0] -= 0 if turns[-1] else 360 * turns
            if np.ptp(rings[0][:, 0]) < 180:
                ring[:, 0] -= 360 * np.round((ring[0, 0] - rings[0][0, 0]) / 360)
        polygons += [shapely.Polygon(rings[0], rings[1:])] if rings else []
    return shapely.MultiPolygon(polygons)


def _mended(shape: shapely.Geometry) -> shapely.Geometry:
    """Mend an outline that crosses itself, and join parts that overlap."""
    import shapely

    return shape if shape.is_valid else shapely.union_all(shapely.make_valid(shapely.get_parts(shape)))
