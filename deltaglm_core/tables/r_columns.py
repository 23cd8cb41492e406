"""One vector of an R data frame as columns of cells, according to its class."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from deltaglm_core.arrays import Floats
from deltaglm_core.tables.encodings import from_eight_bits
from deltaglm_core.tables.levels import level_text
from deltaglm_core.tables.notes import Note
from deltaglm_core.tables.r_objects import RObject
from deltaglm_core.tables.r_streams import NO_INTEGER
from deltaglm_core.tables.raw import RawColumn

_DAY = 86_400
_UNITS = {"secs": "s", "mins": "min", "hours": "h", "days": "days", "weeks": "weeks"}
_EASTMOST_OFFSET = 13.75 * 3600  # from UTC. Further east, a midnight is more likely Hawaii's


@dataclass(frozen=True)
class RColumn:
    name: str
    cells: RawColumn
    note: Note | None = None
    unit: str = ""


def attribute(value: RObject, name: bytes) -> list[str]:
    """An attribute's texts; none if it holds something else."""
    vector = value.attributes.get(name)
    return decoded(vector.value.to_pylist()) if vector and vector.kind == "strings" else []


def decoded(texts: list[bytes]) -> list[str]:
    """Older files do not say their encoding, so it is detected as for a text file."""
    joined = b"\0".join(text.replace(b"\0", b"") for text in texts)
    return from_eight_bits(joined).utf8.decode().split("\0") if texts else []


def members(value: RObject) -> dict[str, RObject]:
    """The items of a named list."""
    return dict(zip(attribute(value, b"names"), value.value, strict=False)) if value.kind == "list" else {}


def numbers(vector: RObject) -> Floats:
    values = vector.value.astype(float)
    return np.where(np.isfinite(values) & ((values != NO_INTEGER) | (vector.kind == "double")), values, np.nan)


def columns_of(name: str, vector: RObject) -> list[RColumn]:
    """Most vectors give one column. Points and labelled codes give two, and other objects none."""
    classes = attribute(vector, b"class")
    if "POSIXlt" in classes:
        return [RColumn(name, _times(_seconds_of_fields(members(vector))))]
    if "sfc_POINT" in classes:
        return _points(name, vector)
    if vector.kind not in ("strings", "integer", "double", "logical"):
        return []
    if "POSIXct" in classes:
        return [_moments(name, np.round(numbers(vector)), next(iter(attribute(vector, b"tzone")), ""))]
    if "Date" in classes:
        return [RColumn(name, _times(numbers(vector) * _DAY))]
    if not {"hms", "ITime", "Duration", "Period"}.isdisjoint(classes):
        # lubridate's Period holds only its seconds in the vector itself.
        sizes = {b"minute": 60, b"hour": 3600, b"day": _DAY}
        more = sum(size * numbers(vector.attributes[part]) for part, size in sizes.items() if part in vector.attributes)
        return [RColumn(name, RawColumn.of_arrow(pa.array(pd.to_timedelta(numbers(vector) + more, unit="s"))))]
    if "difftime" in classes:
        unit = _UNITS[attribute(vector, b"units")[0]]
        return [RColumn(name, _cells(vector), Note("reading.r_unit", name=name, columns=[name], unit=unit), unit)]
    if not {"haven_labelled", "labelled"}.isdisjoint(classes):
        return _labelled(name, vector)
    return [RColumn(name, _cells(vector))]


def _cells(vector: RObject) -> RawColumn:
    if vector.kind == "strings":
        encoded = vector.value.combine_chunks()
        try:
            texts = encoded.dictionary.cast(pa.string())
        except pa.ArrowInvalid:
            texts = pa.array(decoded(encoded.dictionary.to_pylist()), pa.string())
        return RawColumn.of_texts(encoded.indices.to_numpy(), texts)
    classes = attribute(vector, b"class")
    values = vector.value.astype(vector.value.dtype.newbyteorder("="))
    if "factor" in classes:
        levels = ["", *attribute(vector, b"levels")]
        if values.max(initial=0) >= len(levels):
            raise ValueError("a level beyond the list")
        return RawColumn.of_texts(np.maximum(values, 0).astype(np.int32), pa.array(levels, pa.string()))
    if "integer64" in classes:
        whole = values.view(np.int64)
        return RawColumn.of_arrow(pa.array(whole, mask=whole == np.iinfo(np.int64).min))
    missing = None if vector.kind == "double" or values.min(initial=0) > NO_INTEGER else values == NO_INTEGER
    return RawColumn.of_arrow(pa.array(values != 0 if vector.kind == "logical" else values, mask=missing))


def _times(seconds: Floats) -> RawColumn:
    return RawColumn.of_arrow(pa.array(pd.DatetimeIndex(np.round(seconds).astype("datetime64[s]"))))


def _moments(name: str, seconds: Floats, zone: str) -> RColumn:
    """R counts seconds in UTC. With no zone named, they are shown in that of the computer, which the file omits.

    The zone of the computer that reads them would make the result depend on it. So times that nearly all fall at one
    hour of the day, give or take summer time, are taken for midnights; others stay in UTC.
    """
    try:
        times = pd.DatetimeIndex(seconds.astype("datetime64[s]"), tz="UTC").tz_convert(zone) if zone else None
    except (KeyError, ValueError, OSError):
        times = None
    if times is not None:
        return RColumn(name, RawColumn.of_arrow(pa.array(times.tz_localize(None))))
    of_day, counts = np.unique(seconds[~np.isnan(seconds)] % _DAY, return_counts=True)
    if not of_day.any():
        return RColumn(name, _times(seconds))
    usual = of_day[counts.argmax()]
    at_midnight = np.isin((seconds - usual) % _DAY, (0, 3600, _DAY - 3600))
    if usual % 900 or at_midnight.sum() < 0.9 * counts.sum():
        return RColumn(name, _times(seconds), Note("reading.r_utc", name=name, columns=[name]))
    local = seconds + _EASTMOST_OFFSET - (usual + _EASTMOST_OFFSET) % _DAY
    local = np.where(at_midnight, np.round(local / _DAY) * _DAY, local)
    return RColumn(name, _times(local), Note("reading.r_midnights", name=name, columns=[name]))


def _seconds_of_fields(fields: dict[str, RObject]) -> Floats:
    """A POSIXlt holds the clock's own time, with years from 1900 and months from 0."""
    year, month, day, hour, minute, second = (numbers(fields[f]) for f in ("year", "mon", "mday", "hour", "min", "sec"))
    months = 12 * (year - 70) + month
    first = np.nan_to_num(months).astype("datetime64[M]").astype("datetime64[s]").astype(float)
    return np.where(np.isnan(months), np.nan, first) + _DAY * (day - 1) + 3600 * hour + 60 * minute + second


def _points(name: str, vector: RObject) -> list[RColumn]:
    """sf's points: in degrees if they say their projection, else as they stand."""
    from pyproj import Transformer

    x, y = np.array([point.value[:2] for point in vector.value], dtype=float).reshape(-1, 2).T
    crs = members(vector.attributes.get(b"crs", RObject()))
    said = [decoded(crs[key].value.to_pylist())[0] for key in ("wkt", "proj4string") if key in crs]
    if projection := next(filter(None, said), None):
        x, y = Transformer.from_crs(projection, 4326, always_xy=True).transform(x, y)
    return [
        RColumn(f"{name}_{axis}", RawColumn.of_arrow(pa.array(np.where(np.isfinite(values), values, np.nan))))
        for axis, values in zip(("longitude", "latitude") if projection else "xy", (x, y), strict=True)
    ]


def _labelled(name: str, vector: RObject) -> list[RColumn]:
    """A column from SPSS or Stata. Its codes stay, since studies name them, and its labels go beside them."""
    cells = _cells(vector)
    texts = [level_text(text) for text in cells.texts.to_pylist()]
    missing = set(_listed(vector, b"na_values"))
    if span := vector.attributes.get(b"na_range"):
        low, high = span.value.tolist()
        missing |= {text for text in texts if text and low <= float(text) <= high}
    column = RColumn(name, replace(cells, missing_codes=tuple(sorted(missing))))
    words = attribute(vector.attributes.get(b"labels", RObject()), b"names")
    labels = dict(zip(_listed(vector, b"labels"), words, strict=False))
    valid = [text for text in texts if text and text not in missing]
    labelled = [text for text in valid if text in labels]
    if 2 * len(labelled) > len(valid):
        shown = pa.array(["" if text in missing else labels.get(text, text) for text in texts], pa.string())
        return [column, RColumn(f"{name}_label", RawColumn.of_texts(cells.codes, shown))]
    if odd := [text for text in labelled if text != "0"]:
        values: dict[str, Any] = {"name": name, "value": odd[0], "label": labels[odd[0]]}
        return [
            replace(column, note=Note("reading.r_label", kind="labelled", severity="warning", about=name, **values))
        ]
    return [column]


def _listed(vector: RObject, name: bytes) -> list[str]:
    """The values in an attribute, spelt as levels."""
    found = vector.attributes.get(name)
    return [level_text(text) for text in _cells(found).at(...)] if found and found.value is not None else []
