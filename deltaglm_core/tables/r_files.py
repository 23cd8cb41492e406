"""R's .rda, .RData and .rds files: each data frame in them, to a raw table. Nothing in them is run."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.encodings import from_eight_bits
from deltaglm_core.tables.limits import check_size
from deltaglm_core.tables.names import tidy_name
from deltaglm_core.tables.raw import Entry, RawColumn, RawTable

_WORKSPACE_STARTS = tuple(b"RD%c%d\n" % (form, version) for form in b"XAB" for version in (2, 3))
R_STARTS = (*_WORKSPACE_STARTS, b"X\n\0\0\0", b"B\n\2\0\0\0", b"B\n\3\0\0\0", b"A\n2\n", b"A\n3\n")

RObject = Any


def r_entries(content: bytes) -> list[Entry]:
    is_workspace = content.startswith(_WORKSPACE_STARTS)
    top = _parsed(content, ".rda" if is_workspace else ".rds")
    objects = _pairs(top).items() if is_workspace else [("", top)]
    frames = [found for name, value in objects for found in _frames(name, value)]
    if not frames:
        raise DeltaGLMError("reading.no_data_frame")
    return [Entry(name, "r", partial(_raw_table, frame)) for name, frame in frames]


def _parsed(content: bytes, extension: str) -> RObject:
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data  # slow to import, and seldom needed

    expanded = 0

    def bounded(expand: Any, state: RObject) -> Any:
        """R stores 1:n as three numbers, whatever n is."""
        nonlocal expanded
        expanded += 8 * int(state.value[0])
        check_size(rows=int(state.value[0]), unpacked=expanded)
        return expand(state)

    constructors = {
        name: partial(bounded, expand) if name.startswith(b"compact_") else expand
        for name, expand in DEFAULT_ALTREP_MAP.items()
    }
    warnings.filterwarnings("ignore", module=r"rdata\.")
    try:
        return parse_data(content, altrep_constructor_dict=constructors, extension=extension).object
    except DeltaGLMError:
        raise
    except (NotImplementedError, KeyError, RecursionError):
        raise DeltaGLMError("reading.r_unsupported") from None
    except Exception:  # the parser has no error of its own for damaged input
        raise DeltaGLMError("reading.corrupt") from None


def _kind(value: RObject) -> str:
    return value.info.type.name


def _pairs(pairs: RObject) -> dict[str, RObject]:
    """A pairlist, which is how R stores a workspace and an object's attributes."""
    found = {}
    while pairs is not None and _kind(pairs) == "LIST":
        symbol = pairs.tag.referenced_object or pairs.tag
        found[_decoded([symbol.value.value])[0]], pairs = pairs.value
    return found


def _strings(vector: RObject | None) -> list[str]:
    return _decoded([item.value or b"" for item in vector.value]) if vector and _kind(vector) == "STR" else []


def _decoded(texts: list[bytes]) -> list[str]:
    """Older files do not say their encoding, so it is detected as for a text file."""
    distinct = list(dict.fromkeys(texts))
    utf8 = from_eight_bits(b"\0".join(distinct)).utf8
    decoded = dict(zip(distinct, utf8.decode().split("\0"), strict=False))
    return [decoded[text] for text in texts]


def _frames(name: str, value: RObject, depth: int = 2) -> Iterator[tuple[str, RObject]]:
    """The object if it is a data frame, or those in it if it is a list."""
    if _kind(value) != "VEC":
        return
    attributes = _pairs(value.attributes)
    if "data.frame" in _strings(attributes.get("class")):
        yield name, value
    elif depth and "class" not in attributes:
        names = _strings(attributes.get("names"))
        for position, item in enumerate(value.value):
            own = names[position] if position < len(names) and names[position] else str(position + 1)
            yield from _frames(f"{name}${own}" if name else own, item, depth - 1)


def _raw_table(frame: RObject, read: Reading) -> RawTable:
    attributes = _pairs(frame.attributes)
    vectors = list(zip(_strings(attributes.get("names")), frame.value, strict=False))
    if _strings(attributes.get("row.names")):
        vectors.insert(0, ("", attributes["row.names"]))
    plain = [(name, vector) for name, vector in vectors if _kind(vector) in ("STR", "INT", "REAL", "LGL")]
    rows = min((len(vector.value) for _, vector in plain), default=0)
    plain = [(name, vector) for name, vector in plain if len(vector.value) == rows]
    check_size(rows=rows, columns=len(plain))
    names = [name for name, _ in plain]
    nested = [name for name, _ in vectors if name not in names]
    notes = (Message("reading.nested", columns=nested, count=len(nested)),) if nested else ()
    try:
        columns = [RawColumn.of_arrow(_array(vector)) for _, vector in plain]
    except (ValueError, IndexError, OverflowError):
        raise DeltaGLMError("reading.corrupt") from None
    return RawTable.of(columns, read, names=[tidy_name(name) for name in names], notes=notes)


def _array(vector: RObject) -> pa.Array:
    if _kind(vector) == "STR":
        return pa.array(_strings(vector), pa.string())
    attributes = _pairs(vector.attributes)
    classes = _strings(attributes.get("class"))
    values = np.ma.getdata(vector.value)
    values = values.astype(values.dtype.newbyteorder("="))
    if "integer64" in classes:
        return pa.array(values.view(np.int64), mask=values.view(np.int64) == np.iinfo(np.int64).min)
    array = pa.array(values, mask=np.ma.getmaskarray(vector.value))
    if "factor" in classes:
        return pa.array(["", *_strings(attributes.get("levels"))], pa.string()).take(array)
    if "Date" in classes or "POSIXct" in classes:
        numbers = array.cast(pa.float64()).to_numpy(zero_copy_only=False)
        seconds = np.round(np.where(np.isfinite(numbers), numbers, np.nan) * (86_400 if "Date" in classes else 1))
        return _clock_times(seconds, next(iter(_strings(attributes.get("tzone"))), ""))
    return array


def _clock_times(seconds: np.ndarray, zone: str) -> pa.Array:
    """R counts seconds in UTC. Times are given in their own zone where the file names one that is known here."""
    times = pd.DatetimeIndex(seconds.astype("datetime64[s]"), tz="UTC")
    try:
        return pa.array(times.tz_convert(zone or "UTC").tz_localize(None))
    except (KeyError, ValueError, OSError):
        return pa.array(times.tz_localize(None))
