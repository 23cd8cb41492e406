"""Polygons, and the well-known text in which a study keeps them."""

import re
from functools import lru_cache
from typing import Any

import numpy as np

from deltaglm_core.arrays import Floats, Mask, around

MAX_CORNERS = 20_000
_DECIMALS = 6
_POLYGON_TEXT = re.compile(r"\s*(MULTI)?POLYGON\s*\([-+.,()\s\deE]*", re.IGNORECASE | re.ASCII)


@lru_cache(maxsize=1024)
def polygon_from(text: str) -> Any:
    """The shapely polygon, or None if the text is not that of a valid one."""
    import shapely

    if not _POLYGON_TEXT.fullmatch(text) or text.count(",") > 2 * MAX_CORNERS:
        return None
    with np.errstate(all="ignore"):
        polygon = shapely.from_wkt(text, on_invalid="ignore")
        if polygon is None or not polygon.is_valid or not 0 < polygon.area < np.inf:
            return None
    shapely.prepare(polygon)
    return polygon


def polygon_text(shape: Any) -> str | None:
    """The text of a shape's polygons, mended where an outline crosses itself. None if it encloses nothing."""
    import shapely

    polygon = shapely.set_precision(mended(shape), 10.0**-_DECIMALS)
    return None if polygon.is_empty else shapely.to_wkt(polygon, rounding_precision=_DECIMALS)


def mended(shape: Any) -> Any:
    """A valid polygon or multipolygon, possibly empty."""
    import shapely

    return shape if shape.is_valid else shapely.make_valid(shape, method="structure", keep_collapsed=False)


def inside(polygon: Any, east: Floats, north: Floats, *, degrees: bool) -> Mask:
    """The positions within a polygon or on its edge, however either writes its longitudes."""
    import shapely

    west_end, _, east_end, _ = polygon.bounds
    return shapely.intersects_xy(polygon, around(east, (west_end + east_end) / 2) if degrees else east, north)


def near_meridian(shape: Any, middle: float) -> Any:
    """The shape with each polygon moved by whole turns to lie near a meridian, which rejoins those cut at 180°."""
    import shapely
    from shapely.affinity import translate

    parts = shapely.get_parts(shape)
    centres = shapely.bounds(parts)[:, [0, 2]].mean(axis=1)
    turns = np.round((middle - centres) / 360)
    if not turns.any():
        return shape
    return shapely.union_all([mended(translate(part, 360 * turn)) for part, turn in zip(parts, turns, strict=True)])
