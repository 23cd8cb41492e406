"""The columns that place a record on a map."""

import re
from dataclasses import dataclass

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.tables.names import name_key

_LATITUDE = re.compile(r"(?<![a-z])lat(?:itude?)?(?![a-z])|^latitude?")
_LONGITUDE = re.compile(r"(?<![a-z])(?:lon(?:g(?:itude?)?)?|lng)(?![a-z])|^longitude?")
_STRAY_SPANS = 3
_LEAST_MARGIN = 2.0


def position_columns(sheet: Sheet) -> list[tuple[str, str]]:
    """The (longitude, latitude) pairs of number columns whose names differ by those words alone, fullest first."""
    numbers = {name_key(name): name for name in sheet.columns if sheet.column(name).dtype.kind == "f"}
    latitudes = {_LATITUDE.sub("", key): name for key, name in numbers.items() if _LATITUDE.search(key)}
    longitudes = {_LONGITUDE.sub("", key): name for key, name in numbers.items() if _LONGITUDE.search(key)}
    pairs = [(name, latitudes[rest]) for rest, name in longitudes.items() if rest in latitudes]
    counts = {pair: min(sheet.column(name).count() for name in pair) for pair in pairs}
    return sorted((pair for pair in pairs if counts[pair]), key=lambda pair: -counts[pair])


def plausible_range(values: Floats, *, latitude: bool) -> tuple[float, float]:
    """On the globe, if the column is in degrees, and within three spans of the middle 98 % of the positions."""
    known = values[np.isfinite(values)]
    if not len(known):
        return -np.inf, np.inf
    globe = (-90.0, 90.0) if latitude else (-180.0, 360.0)
    on_globe = known[(known >= globe[0]) & (known <= globe[1])]
    if 2 * len(on_globe) > len(known):
        known = on_globe
    else:
        globe = (-np.inf, np.inf)
    low, high = np.quantile(known, 0.01, method="higher"), np.quantile(known, 0.99, method="lower")
    margin = max(_STRAY_SPANS * abs(float(high - low)), _LEAST_MARGIN)
    return max(float(np.floor(low - margin)), globe[0]), min(float(np.ceil(high + margin)), globe[1])


def strays(values: Floats, bounds: tuple[float, float]) -> Mask:
    return (values < bounds[0]) | (values > bounds[1])


@dataclass(frozen=True, eq=False)
class PositionGrid:
    """`commonest` has a row for each `north` and a column for each `east`, and is NaN where there is no record.

    `stretch` is the length of a unit northwards over that of one eastwards. `outside` counts the positions left out.
    """

    east: Floats
    north: Floats
    commonest: Floats
    stretch: float
    outside: int


def position_grid(east: Floats, north: Floats, codes: Integers, *, squares: int) -> PositionGrid:
    """The commonest code in each square of a grid that frames the bulk of the positions, `squares` to its long side."""
    (left, right), (bottom, top) = _frame(east), _frame(north)
    middle = (bottom + top) / 2
    stretch = 1 / float(np.cos(np.radians(middle))) if abs(middle) < 85 else 1.0
    width = max(right - left, (top - bottom) * stretch) / squares or 0.01
    columns, rows = np.round((east - left) / width), np.round((north - bottom) * stretch / width)
    shape = round((top - bottom) * stretch / width) + 2, round((right - left) / width) + 2
    inside = (columns >= 0) & (columns < shape[1]) & (rows >= 0) & (rows < shape[0])
    depth = int(codes.max()) + 1
    cells = (rows[inside] * shape[1] + columns[inside]).astype(np.intp) * depth + codes[inside]
    counts = np.bincount(cells, minlength=shape[0] * shape[1] * depth).reshape(*shape, depth)
    commonest = np.where(counts.any(axis=2), counts.argmax(axis=2), np.nan).astype(np.float32)
    along, up = left + width * np.arange(shape[1]), bottom + width / stretch * np.arange(shape[0])
    return PositionGrid(along, up, commonest, stretch, int((~inside).sum()))


def _frame(values: Floats) -> tuple[float, float]:
    """The range of the values that lie within a fifth of its span from the middle 98 %."""
    sampled = values[:: len(values) // 20_000 + 1]
    low, high = np.quantile(sampled, 0.01, method="lower"), np.quantile(sampled, 0.99, method="higher")
    near = values[(values >= low - (high - low) / 5) & (values <= high + (high - low) / 5)]
    return float(near.min()), float(near.max())
