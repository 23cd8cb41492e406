"""R's .rda, .RData and .rds files: each data frame in them, to a raw table. Nothing in them is run."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.damage import refusing_damage
from deltaglm_core.tables.encodings import from_eight_bits
from deltaglm_core.tables.limits import check_size
from deltaglm_core.tables.names import tidy_name
from deltaglm_core.tables.notes import Note
from deltaglm_core.tables.r_objects import RObject, parse_r
from deltaglm_core.tables.r_streams import NO_INTEGER
from deltaglm_core.tables.raw import Entry, RawColumn, RawTable

_WORKSPACE_STARTS = tuple(b"RD%c%d\n" % (form, version) for form in b"XAB" for version in (2, 3))
R_STARTS = (*_WORKSPACE_STARTS, b"X\n\0\0\0", b"B\n\2\0\0\0", b"B\n\3\0\0\0", b"A\n2\n", b"A\n3\n")
_PLAIN = ("strings", "integer", "double", "logical")


def r_entries(content: bytes) -> list[Entry]:
    with refusing_damage():
        try:
            top = parse_r(content)
            objects = top.value if top.kind == "pairs" else [(b"", top)]
            frames = [found for name, value in objects for found in _frames(_decoded([name])[0], value)]
        except (NotImplementedError, RecursionError):
            raise DeltaGLMError("reading.r_unsupported") from None
    if not frames:
        raise DeltaGLMError("reading.no_data_frame")
    return [Entry(name, "r", partial(_raw_table, frame)) for name, frame in frames]


def _attribute(value: RObject, name: bytes) -> list[str]:
    vector = value.attributes.get(name)
    return _decoded(vector.value.to_pylist()) if vector and vector.kind == "strings" else []


def _decoded(texts: list[bytes]) -> list[str]:
    """Older files do not say their encoding, so it is detected as for a text file."""
    joined = b"\0".join(text.replace(b"\0", b"") for text in texts)
    return from_eight_bits(joined).utf8.decode().split("\0") if texts else []


def _frames(name: str, value: RObject, depth: int = 2) -> Iterator[tuple[str, RObject]]:
    """The object if it is a data frame, or those in it if it is a list."""
    if value.kind != "list":
        return
    if "data.frame" in _attribute(value, b"class"):
        yield name, value
    elif depth and _attribute(value, b"class") in ([], ["DATRASraw"]):
        names = _attribute(value, b"names")
        for position, item in enumerate(value.value):
            own = names[position] if position < len(names) and names[position] else str(position + 1)
            yield from _frames(f"{name}${own}" if name else own, item, depth - 1)


def _raw_table(frame: RObject, read: Reading) -> RawTable:
    vectors = list(zip(_attribute(frame, b"names"), frame.value, strict=False))
    if (row_names := frame.attributes.get(b"row.names")) and row_names.kind == "strings":
        vectors.insert(0, ("", row_names))
    plain = [(name, vector) for name, vector in vectors if vector.kind in _PLAIN]
    rows = min((len(vector.value) for _, vector in plain), default=0)
    plain = [(name, vector) for name, vector in plain if len(vector.value) == rows]
    check_size(rows=rows, columns=len(plain))
    names = [name for name, _ in plain]
    nested = [name for name, _ in vectors if name not in names]
    notes = (Note("reading.nested", columns=nested, count=len(nested)),) if nested else ()
    with refusing_damage():
        columns = [_column(vector) for _, vector in plain]
    return RawTable.of(columns, read, names=[tidy_name(name) for name in names], notes=notes)


def _column(vector: RObject) -> RawColumn:
    if vector.kind == "strings":
        encoded = vector.value.combine_chunks()
        try:
            texts = encoded.dictionary.cast(pa.string())
        except pa.ArrowInvalid:
            texts = pa.array(_decoded(encoded.dictionary.to_pylist()), pa.string())
        return RawColumn.of_texts(encoded.indices.to_numpy(), texts)
    classes = _attribute(vector, b"class")
    values = vector.value.astype(vector.value.dtype.newbyteorder("="))
    if "factor" in classes:
        levels = ["", *_attribute(vector, b"levels")]
        if values.max(initial=0) >= len(levels):
            raise ValueError("a level beyond the list")
        return RawColumn.of_texts(np.maximum(values, 0).astype(np.int32), pa.array(levels, pa.string()))
    return RawColumn.of_arrow(_array(values, vector, classes))


def _array(values: np.ndarray, vector: RObject, classes: list[str]) -> pa.Array:
    if "integer64" in classes:
        return pa.array(values.view(np.int64), mask=values.view(np.int64) == np.iinfo(np.int64).min)
    missing = None if vector.kind == "double" or values.min(initial=0) > NO_INTEGER else values == NO_INTEGER
    array = pa.array(values != 0 if vector.kind == "logical" else values, mask=missing)
    if "Date" in classes or "POSIXct" in classes:
        numbers = array.cast(pa.float64()).to_numpy(zero_copy_only=False)
        seconds = np.round(np.where(np.isfinite(numbers), numbers, np.nan) * (86_400 if "Date" in classes else 1))
        return _clock_times(seconds, next(iter(_attribute(vector, b"tzone")), ""))
    return array


def _clock_times(seconds: np.ndarray, zone: str) -> pa.Array:
    """R counts seconds in UTC. Times are given in their own zone where the file names one that is known here."""
    times = pd.DatetimeIndex(seconds.astype("datetime64[s]"), tz="UTC")
    try:
        return pa.array(times.tz_convert(zone or "UTC").tz_localize(None))
    except (KeyError, ValueError, OSError):
        return pa.array(times.tz_localize(None))
