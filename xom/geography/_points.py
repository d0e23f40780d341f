"""A result as points in a GeoPackage or GeoJSON file, with a column for each layer."""

import io
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from .._core import Floats
from ..hindcast.internal import position
from ._extra import gis_package
from ._layers import layers_of, metadata_of
from ._places import fixed_position

# A GeoPackage's own columns.
_RESERVED = ("fid", "geom")


@dataclass(frozen=True)
class _Table:
    # Longitude from -180, and latitude.
    points: Floats
    columns: dict[str, NDArray[Any]]
    metadata: dict[str, str]


def _table(result: xr.Dataset) -> _Table:
    latitude, longitude = fixed_position(result)
    names = [axis.name for axis in position(result)]
    is_placed = np.isfinite(latitude.values + longitude.values).ravel()
    east = np.where(abs(longitude.values) > 180, (longitude.values + 180) % 360 - 180, longitude.values)
    points = np.column_stack([east.ravel(), latitude.values.ravel()])[is_placed].round(9)
    # Such as a site's name, or the area that holds it.
    labels = {
        name: coord.variable.to_base_variable()
        for name, coord in result.coords.items()
        if name not in names and set(coord.dims) <= set(latitude.dims) and (coord.ndim or name in ("site", "station"))
    }
    columns, metadata, taken = {}, metadata_of(result, names), set(_RESERVED)
    for layer in (
        *layers_of(xr.Dataset({f"{n} ": v for n, v in labels.items()}), latitude),
        *layers_of(result, latitude),
    ):
        name = re.sub(r"\W+", "_", layer.title.replace("=-", "=minus ")).strip("_") or "value"
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        columns[name] = layer.values.ravel()[is_placed]
        cases = (f"{dim}={label}" for dim, label in layer.case.items())
        metadata[f"{name}_description"] = ", ".join([layer.long_name.strip(), *cases])
        metadata |= {f"{name}_units": layer.units} if layer.units else {}
    return _Table(points, columns, metadata)


def write_geopackage(result: xr.Dataset, path: Path) -> None:
    import shapely

    raw, table = gis_package("pyogrio.raw", path), _table(result)
    raw.write(
        memory := io.BytesIO(),
        shapely.to_wkb(shapely.points(table.points)),
        list(table.columns.values()),
        list(table.columns),
        layer=re.sub(r"^(?=gpkg|sqlite_|\d|_)", "map_", re.sub(r"\W+", "_", path.stem), flags=re.IGNORECASE),
        driver="GPKG",
        geometry_type="Point",
        crs="EPSG:4326",
        layer_metadata=table.metadata,
        dataset_options={"VERSION": "1.2"},  # the newest that older programs open without a warning
    )
    path.write_bytes(memory.getvalue())


def write_geojson(result: xr.Dataset, path: Path) -> None:
    """Write RFC 7946, whose coordinates are WGS 84. JSON has no infinity, so a column of its own marks that."""
    table, columns = _table(result), {}
    for name, values in table.columns.items():
        is_infinite = np.isinf(values) if values.dtype != object else np.zeros(values.size, bool)
        decimals = values.astype(str).astype(float) if values.dtype == np.float32 else values
        columns[name] = np.where(pd.isna(values) | is_infinite, None, decimals).tolist()  # type: ignore[call-overload]
        if is_infinite.any():
            columns[f"{name}_is_infinite"] = is_infinite.tolist()
    with path.open("w", encoding="utf-8") as file:
        file.write(f'{{"type": "FeatureCollection", "metadata": {json.dumps(table.metadata)}, "features": [')
        for n, (point, *row) in enumerate(zip(table.points.tolist(), *columns.values(), strict=True)):
            geometry, properties = {"type": "Point", "coordinates": point}, dict(zip(columns, row, strict=True))
            feature = {"type": "Feature", "geometry": geometry, "properties": properties}
            file.write((",\n" if n else "\n") + json.dumps(feature, allow_nan=False))
        file.write("\n]}\n")
