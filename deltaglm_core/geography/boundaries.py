"""Polygons from a GeoJSON file or a zipped shapefile, which nobody vouches for."""

import codecs
import json
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO
from itertools import pairwise
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from deltaglm_core.arrays import Floats
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.study.shapes import MAX_CORNERS, mended, near_meridian, polygon_text
from deltaglm_core.tables.encodings import from_eight_bits, to_utf8
from deltaglm_core.tables.vocabulary import mentions

SUFFIXES = ("geojson", "json", "zip")
MAX_MEGABYTES = 30
MAX_FEATURES = 5_000
MAX_FILE_CORNERS = 500_000

Feature = tuple[dict[str, Any], dict[str, Any] | None]
"""Attributes and geometry, as in GeoJSON. A shapefile's geometry is of the type `Rings`: outlines and holes alike."""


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
        encoding = _dbf_encoding(read(".dbf"), read(".cpg"))
        reader = shapefile.Reader(shp=BytesIO(read(".shp")), encoding=encoding, encodingErrors="replace", **table)
        for number, shape in enumerate(reader.iterShapes()):
            record = reader.record(number) if table else None
            if shape is not None and shape.shapeTypeName.startswith("POLYGON") and (record is not None or not table):
                rings = [shape.points[start:end] for start, end in pairwise([*shape.parts, len(shape.points)])]
                yield {} if record is None else record.as_dict(), {"type": "Rings", "coordinates": rings}

    projection = to_utf8(read(".prj"), None).utf8.decode().strip()
    return features(), CRS.from_wkt(projection) if projection else None


def _dbf_encoding(table: bytes, cpg: bytes) -> str:
    """UTF-8 if the names and cells are valid in it, whatever the .cpg file says; else what that says; else a guess."""
    start = int.from_bytes(table[8:10], "little")
    names = (table[at : at + 11].partition(b"\0")[0] for at in range(32, start - 1, 32))
    guess = from_eight_bits(b" ".join([*names, table[start:]])).encoding or "utf-8"
    said = re.sub(r"^(ansi|oem)\s*", "", cpg.decode("ascii", "ignore").strip().lower())
    with suppress(LookupError, ValueError):
        said = codecs.lookup(re.sub(r"^(?=\d)", "cp", re.sub(r"^8859[-_]?", "iso8859-", said))).name
        return guess if "utf-8" in (guess, said) else said
    return guess


def _boundaries(features: Iterator[Feature], crs: Any) -> Boundaries:
    import shapely
    from pyproj import Transformer
    from shapefile import organize_polygon_rings

    to_degrees = Transformer.from_crs(crs, 4326, always_xy=True).transform if crs else None
    projected = bool(crs and crs.is_projected)
    polygons, rows, corners = [], [], 0
    for number, (attributes, geometry) in enumerate(features):
        parts = []
        for rings in _polygons_in(geometry):
            corners += sum(map(len, rings))
            if corners > MAX_FILE_CORNERS:
                raise DeltaGLMError("boundaries.too_many_corners", limit=MAX_FILE_CORNERS)
            placed = _on_one_side([_in_degrees(ring, to_degrees, projected=projected) for ring in rings])
            # A shapefile tells outlines from holes by the way they turn, which shows only once they are placed.
            unsorted = geometry is not None and geometry["type"] == "Rings"
            nested = organize_polygon_rings([list(map(tuple, ring)) for ring in placed]) if unsorted else [placed]
            parts += [mended(shapely.Polygon(shell, holes)) for shell, *holes in nested]
        if number >= MAX_FEATURES:
            raise DeltaGLMError("boundaries.too_many", limit=MAX_FEATURES)
        if (polygon := shapely.union_all(parts)).area > 0:
            polygons.append(polygon)
            rows.append(attributes)
    if not polygons:
        raise DeltaGLMError("boundaries.no_polygon")
    columns = {str(key): tuple(_label(row.get(key)) for row in rows) for key in list(rows[0])[:100]}
    filled = [key for key, cells in columns.items() if all(cells)]
    zones = [key for key in filled if mentions(key, "zone") and not mentions(key, "surface")]
    naming = {*zones, *(key for key in filled if mentions(key, "name"))}
    filled.sort(key=lambda key: (len(set(columns[key])) == 1, key not in naming, -len(set(columns[key]))))
    return Boundaries(tuple(polygons), {key: columns[key] for key in filled})


def _polygons_in(geometry: dict[str, Any] | None) -> list[Any]:
    if not geometry:
        return []
    if geometry["type"] == "GeometryCollection":
        return [rings for part in geometry["geometries"] for rings in _polygons_in(part)]
    rings = geometry["coordinates"]
    found = {"Polygon": [rings], "Rings": [rings], "MultiPolygon": rings}.get(geometry["type"], [])
    return [rings for rings in found if rings]


def _on_one_side(rings: list[Floats]) -> list[Floats]:
    """Where an outline runs past 180°, the rings within it are written as far east or west as it is."""
    spans = [(ring[:, 0].min(), ring[:, 0].max()) for ring in rings]
    crossing = sorted((span for span in spans if max(-span[0], span[1]) > 180), key=lambda span: span[0] - span[1])

    def turn(west: float, east: float) -> int:
        fitting = (t for low, high in crossing[:100] for t in (0, 360, -360) if low <= west + t and east + t <= high)
        return next(fitting, 0)

    return [ring + np.array([turn(*span), 0]) for ring, span in zip(rings, spans, strict=True)]


def _in_degrees(ring: Any, to_degrees: Any, *, projected: bool) -> Floats:
    """An edge in degrees runs as it is written, unless it would span most of the globe: then it crosses 180°."""
    east, north = np.array([corner[:2] for corner in ring], dtype=float).T
    if to_degrees:
        east, north = to_degrees(east, north)
    if not ((np.abs(east) <= 360) & (np.abs(north) <= 90)).all():
        raise DeltaGLMError("boundaries.not_degrees")
    steps = np.diff(east, prepend=east[0])
    crossings = np.where((np.abs(steps) > (180 if projected else 270)) & (np.abs(steps) < 360), np.sign(steps), 0)
    return np.column_stack([east - 360 * np.cumsum(crossings), north])


def _label(value: Any) -> str:
    whole = isinstance(value, float) and value.is_integer()
    return "" if value is None or isinstance(value, dict | list) else str(int(value) if whole else value).strip()[:80]
