"""The columns that place a record on a map."""

import re

from deltaglm_core.records.sheet import Sheet
from deltaglm_core.tables.names import name_key

_LATITUDE = re.compile(r"(?<![a-z])lat(?:itude?)?(?![a-z])|^latitude?")
_LONGITUDE = re.compile(r"(?<![a-z])(?:lon(?:g(?:itude?)?)?|lng)(?![a-z])|^longitude?")


def position_columns(sheet: Sheet) -> list[tuple[str, str]]:
    """The (longitude, latitude) pairs of number columns whose names differ by those words alone, fullest first."""
    numbers = {name_key(name): name for name in sheet.columns if sheet.column(name).dtype.kind == "f"}
    latitudes = {_LATITUDE.sub("", key): name for key, name in numbers.items() if _LATITUDE.search(key)}
    longitudes = {_LONGITUDE.sub("", key): name for key, name in numbers.items() if _LONGITUDE.search(key)}
    pairs = [(name, latitudes[rest]) for rest, name in longitudes.items() if rest in latitudes]
    counts = {pair: min(sheet.column(name).count() for name in pair) for pair in pairs}
    return sorted((pair for pair in pairs if counts[pair]), key=lambda pair: -counts[pair])
