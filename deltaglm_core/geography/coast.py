"""Land and borders, from Natural Earth's 1:10 million map (see data/CREDIT.txt). Coordinates are degrees."""

import gzip
import json
import threading
from collections import Counter
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from math import ceil, floor
from typing import Any

import numpy as np

from deltaglm_core.arrays import Floats, Mask, around
from deltaglm_core.geography.projection import KM_PER_DEGREE, middle_longitude

Window = tuple[float, float, float, float]
"""West, south, east, north. Longitudes may run past ±180°."""

COAST_ERROR_KM = 5.0
"""How far inland a position may seem from the map's coarseness alone."""

INLAND_KM = 20.0
"""Beyond this, neither an estuary nor a landing site explains a position on land."""

_NO_BRACKETS = str.maketrans("", "", "[]")
_reading = threading.Lock()


@dataclass(frozen=True, eq=False)
class Outlines:
    """shapely geometries: the land's polygons, and the lines between countries."""

    land: Any
    borders: Any


def outlines_in(window: Window) -> Outlines:
    """What lies in a window, widened to whole degrees."""
    west, south, east, north = window
    with _reading:  # or each visitor of a new room would read the world again
        return _outlines(floor(west), floor(south), floor(east) + 1, floor(north) + 1)


def on_land(longitudes: Floats, latitudes: Floats, *, margin_km: float = 0.0) -> Mask:
    """The positions that are on land, as are the eight points at `margin_km` around them. Lakes count as land.

    A position that names a square of whole degrees may be its corner, so any margin is then at least that square.
    """
    import shapely

    found = np.isfinite(longitudes) & (np.abs(latitudes) <= 90)
    if not found.any():
        return found
    east, north = around(longitudes[found], middle_longitude(longitudes[found])), latitudes[found]
    step = margin_km and max(margin_km / KM_PER_DEGREE, np.sqrt(2) * _square_degrees(east, north))
    wide = 1 + 3 * np.floor(step)
    land = outlines_in((east.min() - wide, north.min() - wide, east.max() + wide, north.max() + wide)).land
    inland = shapely.contains_xy(land, east, north)
    for angle in np.arange(8 if margin_km else 0) * np.pi / 4:
        eastwards = step * np.cos(angle) / np.maximum(np.cos(np.radians(north[inland])), 0.05)
        inland[inland] = shapely.contains_xy(land, east[inland] + eastwards, north[inland] + step * np.sin(angle))
    found[found] = inland
    return found


def _square_degrees(longitudes: Floats, latitudes: Floats) -> float:
    """The side of the squares, from 1° to 5°, whose corners or centres the positions all are; else 0."""
    halves = 2 * np.stack([longitudes, latitudes])
    if (halves % 1 != 0).any():
        return 0.0
    side = np.gcd.reduce((halves - halves[:, :1]).astype(int), axis=None) / 2
    return float(side) if 1 <= side <= 5 else 0.0


def is_inland_fishery(longitudes: Floats, latitudes: Floats) -> bool:
    """Whether a tenth of the positions are clearly on land, as in lakes, rivers and lagoons, which the map lacks."""
    every = len(longitudes) // 5_000 + 1
    return bool(on_land(longitudes[::every], latitudes[::every], margin_km=COAST_ERROR_KM).mean() > 0.1)


@lru_cache(maxsize=8)
def _outlines(west: int, south: int, east: int, north: int) -> Outlines:
    import shapely

    def cut(shapes: Any) -> Any:
        pieces = []
        for turn in range(floor((west - 360) / 360), ceil((east + 360) / 360) + 1):
            box = shapely.box(west - 360 * turn, south, east - 360 * turn, north)
            near = shapes.geometries[shapes.query(box)]
            clipped = shapely.make_valid(shapely.clip_by_rect(near, *box.bounds))
            pieces += list(shapely.transform(clipped, lambda points, turn=turn: points + (360 * turn, 0)))  # noqa: RUF005
        return shapely.get_parts(shapely.get_parts(np.array(pieces, dtype=object)))

    polygons, lines = map(cut, _world())
    land = shapely.multipolygons(polygons[shapely.get_type_id(polygons) == shapely.GeometryType.POLYGON])
    borders = shapely.multilinestrings(lines[shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING])
    shapely.prepare(land)
    return Outlines(land, borders)


def _read_topology() -> tuple[Any, list[Floats]]:
    """The file less its arcs, and those. As lists, their half a million points would take a second to read."""
    text = gzip.decompress((files(__package__) / "data" / "countries-10m.json.gz").read_bytes()).decode()
    start = text.rindex('"arcs":[[[') + len('"arcs":')
    end = text.index("]]]", start) + 3
    arcs = [np.fromstring(arc.translate(_NO_BRACKETS), sep=",", dtype=int) for arc in text[start:end].split("]],[[")]
    return json.loads(text[:start] + "[]" + text[end:]), [arc.reshape(-1, 2) for arc in arcs]


@cache
def _world() -> tuple[Any, Any]:
    """Search trees of the land's polygons and of the borders, read from TopoJSON."""
    import shapely

    topology, steps = _read_topology()
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in steps]

    def polygons_of(name: str) -> list[list[list[int]]]:
        shapes = topology["objects"][name]["geometries"]
        return [rings for s in shapes for rings in (s["arcs"] if s["type"] == "MultiPolygon" else [s["arcs"]])]

    def ring(numbers: list[int]) -> Floats:
        points = np.concatenate([arcs[number] if number >= 0 else arcs[~number][::-1] for number in numbers])
        points[:, 0] = np.unwrap(points[:, 0], period=360)
        if abs(points[0, 0] - points[-1, 0]) > 180:  # Antarctica goes round the globe: close it through the pole
            points = np.vstack([points, (points[-1, 0], -90), (points[0, 0], -90)])
        return points

    land = []
    for numbers in polygons_of("land"):
        rings = sorted((points for points in map(ring, numbers) if len(points) >= 4), key=len, reverse=True)
        for hole in rings[1:]:
            hole[:, 0] = around(hole[:, 0], (rings[0][:, 0].min() + rings[0][:, 0].max()) / 2)
        if rings:
            land.append(shapely.Polygon(rings[0], [hole for hole in rings[1:] if np.ptp(hole[:, 0]) < 180]))
    uses = Counter(max(n, ~n) for rings in polygons_of("countries") for numbers in rings for n in numbers)
    borders = [shapely.LineString(arcs[number]) for number, count in uses.items() if count > 1]
    return shapely.STRtree(land), shapely.STRtree(borders)
