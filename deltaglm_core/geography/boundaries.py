"""Polygons from a GeoJSON file or a zipped shapefile, which nobody vouches for."""

import json
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from deltaglm_core.arrays import Floats
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.study.shapes import MAX_CORNERS, mended, near_meridian, polygon_text

SUFFIXES = ("geojson", "json", "zip")
MAX_MEGABYTES = 30
MAX_FEATURES = 5_000
MAX_FILE_CORNERS = 500_000

_NAMING = re.compile(r"name|nom|zone|strat|label|region|sect", re.IGNORECASE)

Feature = tuple[dict[str, Any], dict[str, Any] | None]
"""Attributes and geometry, as in GeoJSON."""


@dataclass(frozen=True, eq=False)
class Boundaries:
    """shapely polygons in degrees. Each of `attributes` has a text for every polygon; the likeliest name is first."""

    polygons: tuple[Any, ...]
    attributes: dict[str, tuple[str, ...]]

    def whole(self, middle: float) -> Any:
        """All the polygons as one, with longitudes near the meridian `middle`."""
        import shapely

        return shapely.union_all([near_meridian(polygon, middle) for polygon in self.polygons])

    def zones(self, attribute: str | None, middle: float) -> tuple[dict[str, str], float]:
        """The text of each named zone, and the degrees by which outlines were simplified so that a study holds them."""
        import shapely

        names = self.attributes[attribute] if attribute else [str(n + 1) for n in range(len(self.polygons))]
        named = defaultdict(list)
        for name, polygon in zip(names, self.polygons, strict=True):
            named[name].append(near_meridian(polygon, middle))
        simple = exact = np.array([shapely.union_all(polygons) for polygons in named.values()])
        tolerance = 0.0
        while shapely.get_num_coordinates(simple).sum() > MAX_CORNERS:
            tolerance = 2 * tolerance or 1e-4
            if tolerance > 0.1:
                raise DeltaGLMError("boundaries.too_detailed", limit=MAX_CORNERS)
            simple = shapely.simplify(exact, tolerance, preserve_topology=False)
        texts = dict(zip(named, map(polygon_text, simple), strict=True))
        if lost := [name for name, text in texts.items() if text is None]:
            raise DeltaGLMError("boundaries.too_small", names=lost)
        return {name: text for name, text in texts.items() if text}, tolerance


def read_boundaries(name: str, content: bytes) -> Boundaries:
    with located("boundaries.in_file", name=name):
        _check_size(len(content))
        try:
            features, crs = _shapefile(content) if content.startswith(b"PK") else _geojson(content)
            return _boundaries(features, crs)
        except DeltaGLMError:
            raise
        except Exception:  # four libraries read the file, and each fails in ways of its own
            raise DeltaGLMError("boundaries.unreadable") from None


def _check_size(size: int) -> None:
    if size > MAX_MEGABYTES * 2**20:
        raise DeltaGLMError("boundaries.too_large", limit=MAX_MEGABYTES)


def _geojson(content: bytes) -> tuple[Iterator[Feature], Any]:
    from pyproj import CRS

    try:
        document = json.loads(content)
    except UnicodeDecodeError:
        document = json.loads(content.decode("cp1252"))
    items = document["features"] if document["type"] == "FeatureCollection" else [document]
    features = (
        (item.get("properties") or {}, item["geometry"]) if item["type"] == "Feature" else ({}, item) for item in items
    )
    code = re.search(r"EPSG:[\d.]*:?(?<=:)(\d+)$", str((document.get("crs") or {}).get("properties", {}).get("name")))
    return features, CRS.from_epsg(int(code[1])) if code else None


def _shapefile(content: bytes) -> tuple[Iterator[Feature], Any]:
    import shapefile
    from pyproj import CRS

    archive = zipfile.ZipFile(BytesIO(content))
    members = {PurePosixPath(each.filename.lower()): each for each in archive.infolist()}
    _check_size(sum(member.file_size for member in members.values()))
    layers = [path for path in members if path.suffix == ".shp" and not path.name.startswith(".")]
    if len(layers) != 1:
        raise DeltaGLMError("boundaries.one_layer", count=len(layers))

    def read(suffix: str) -> bytes:
        if (member := members.get(layers[0].with_suffix(suffix))) is None:
            return b""
        with archive.open(member) as stream:
            return stream.read(member.file_size)

    def features() -> Iterator[Feature]:
        table: dict[str, Any] = {"dbf": BytesIO(read(".dbf"))} if read(".dbf") else {}
        # Latin-1 reads any byte, and `_text` then recognises UTF-8, whatever the file says of itself.
        reader = shapefile.Reader(shp=BytesIO(read(".shp")), encoding="latin-1", **table)
        for number, shape in enumerate(reader.iterShapes()):
            record = reader.record(number) if table else None
            if shape is not None and shape.shapeType != shapefile.NULL and (record is not None or not table):
                attributes = {} if record is None else record.as_dict()
                yield {_text(key): _text(value) for key, value in attributes.items()}, dict(shape.__geo_interface__)

    return features(), CRS.from_wkt(read(".prj").decode("latin-1")) if read(".prj").strip() else None


def _text(value: Any) -> Any:
    try:
        return value.encode("latin-1").decode() if isinstance(value, str) else value
    except UnicodeError:
        return value


def _boundaries(features: Iterator[Feature], crs: Any) -> Boundaries:
    import shapely
    from pyproj import Transformer

    to_degrees = Transformer.from_crs(crs, 4326, always_xy=True).transform if crs else None
    polygons, rows, corners = [], [], 0
    for number, (attributes, geometry) in enumerate(features):
        parts = []
        for rings in _polygons_in(geometry):
            corners += sum(map(len, rings))
            if corners > MAX_FILE_CORNERS:
                raise DeltaGLMError("boundaries.too_many_corners", limit=MAX_FILE_CORNERS)
            shell, *holes = (_in_degrees(ring, to_degrees) for ring in rings)
            parts.append(mended(shapely.Polygon(shell, holes)))
        if number >= MAX_FEATURES:
            raise DeltaGLMError("boundaries.too_many", limit=MAX_FEATURES)
        if (polygon := shapely.union_all(parts)).area > 0:
            polygons.append(polygon)
            rows.append(attributes)
    if not polygons:
        raise DeltaGLMError("boundaries.no_polygon")
    columns = {str(key): tuple(_label(row.get(key)) for row in rows) for key in list(rows[0])[:100]}
    filled = [key for key, cells in columns.items() if all(cells)]
    filled.sort(key=lambda key: (len(set(columns[key])) == 1, not _NAMING.search(key), -len(set(columns[key]))))
    return Boundaries(tuple(polygons), {key: columns[key] for key in filled})


def _polygons_in(geometry: dict[str, Any] | None) -> list[Any]:
    if not geometry:
        return []
    if geometry["type"] == "GeometryCollection":
        return [rings for part in geometry["geometries"] for rings in _polygons_in(part)]
    found = {"Polygon": [geometry["coordinates"]], "MultiPolygon": geometry["coordinates"]}.get(geometry["type"], [])
    return [rings for rings in found if rings]


def _in_degrees(ring: Any, to_degrees: Any) -> Floats:
    east, north = np.array([corner[:2] for corner in ring], dtype=float).T
    if to_degrees:
        east, north = to_degrees(east, north)
    if not ((np.abs(east) <= 360) & (np.abs(north) <= 90)).all():
        raise DeltaGLMError("boundaries.not_degrees")
    steps = np.diff(east, prepend=east[0])
    crossings = np.where((np.abs(steps) > 180) & (np.abs(steps) < 360), np.sign(steps), 0)
    return np.column_stack([east - 360 * np.cumsum(crossings), north])


def _label(value: Any) -> str:
    whole = isinstance(value, float) and value.is_integer()
    return "" if value is None or isinstance(value, dict | list) else str(int(value) if whole else value).strip()[:80]
