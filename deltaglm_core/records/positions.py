"""The columns that place a record on a map."""

import re

import numpy as np

from deltaglm_core.arrays import Floats, Mask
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
