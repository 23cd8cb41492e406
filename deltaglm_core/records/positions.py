"""The columns that place a record on a map."""

from deltaglm_core.records.sheet import Sheet
from deltaglm_core.tables.vocabulary import mentions, other_words


def position_columns(sheet: Sheet) -> list[tuple[str, str]]:
    """The (longitude, latitude) pairs of number columns whose names differ by those words alone, fullest first."""
    numbers = [name for name in sheet.columns if sheet.column(name).dtype.kind == "f"]
    longitudes, latitudes = (
        {(*other_words(name, axis), *filter(str.isdigit, name)): name for name in numbers if mentions(name, axis)}
        for axis in ("longitude", "latitude")
    )
    pairs = [(name, latitudes[rest]) for rest, name in longitudes.items() if rest in latitudes]
    counts = {pair: min(sheet.column(name).count() for name in pair) for pair in pairs}
    return sorted((pair for pair in pairs if counts[pair]), key=lambda pair: -counts[pair])
