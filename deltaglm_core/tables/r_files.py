"""R's .rda, .RData and .rds files: each data frame in them, to a raw table. Nothing in them is run."""

from collections.abc import Iterator
from functools import partial

import pyarrow as pa

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.damage import refusing_damage
from deltaglm_core.tables.limits import check_size
from deltaglm_core.tables.names import tidy_name
from deltaglm_core.tables.notes import Note
from deltaglm_core.tables.r_columns import attribute, columns_of, decoded, members
from deltaglm_core.tables.r_objects import RObject, parse_r
from deltaglm_core.tables.raw import Entry, RawTable

_WORKSPACE_STARTS = tuple(b"RD%c%d\n" % (form, version) for form in b"XAB" for version in (2, 3))
R_STARTS = (*_WORKSPACE_STARTS, b"X\n\0\0\0", b"B\n\2\0\0\0", b"B\n\3\0\0\0", b"A\n2\n", b"A\n3\n")


def r_entries(content: bytes) -> list[Entry]:
    with refusing_damage():
        try:
            top = parse_r(content)
            objects = top.value if top.kind == "pairs" else [(b"", top)]
            frames = [found for name, value in objects for found in _frames(decoded([name])[0], value)]
        except (NotImplementedError, RecursionError):
            raise DeltaGLMError("reading.r_unsupported") from None
    if not frames:
        raise DeltaGLMError("reading.no_data_frame")
    return [Entry(name, "r", partial(_raw_table, frame)) for name, frame in frames]


def _frames(name: str, value: RObject, depth: int = 2) -> Iterator[tuple[str, RObject]]:
    """The object if it is a data frame, or those in it if it is a list."""
    if value.kind != "list":
        return
    if "data.frame" in attribute(value, b"class"):
        yield name, value
    elif "obsC" in members(value):
        yield from ((f"{name}${own}".removeprefix("$"), frame) for own, frame in _spict_frames(members(value)))
    elif depth and attribute(value, b"class") in ([], ["DATRASraw"]):
        names = attribute(value, b"names")
        for position, item in enumerate(value.value):
            own = names[position] if position < len(names) and names[position] else str(position + 1)
            yield from _frames(f"{name}${own}" if name else own, item, depth - 1)


def _spict_frames(inputs: dict[str, RObject]) -> Iterator[tuple[str, RObject]]:
    """SPiCT keeps each series as two vectors, `timeI` and `obsI`, or as two lists of them."""
    for letter, title in (("C", "catch"), ("I", "index")):
        times, values = (inputs.get(start + letter, RObject("list", [])) for start in ("time", "obs"))
        pairs = zip(times.value, values.value, strict=False) if values.kind == "list" else [(times, values)]
        names = RObject("strings", pa.chunked_array([pa.array([b"year", title.encode()]).dictionary_encode()]))
        for number, pair in enumerate(pairs, 1):
            yield f"{title} {number}" if values.kind == "list" else title, RObject("list", pair, {b"names": names})


def _raw_table(frame: RObject, read: Reading) -> RawTable:
    vectors = list(zip(attribute(frame, b"names"), frame.value, strict=False))
    if (row_names := frame.attributes.get(b"row.names")) and row_names.kind == "strings":
        vectors.insert(0, ("", row_names))
    check_size(rows=max((len(v.value) for _, v in vectors if v.value is not None), default=0), columns=len(vectors))
    with refusing_damage():
        made = [columns_of(tidy_name(name), vector) for name, vector in vectors]
    rows = min((len(columns[0].cells.codes) for columns in made if columns), default=0)
    made = [[column for column in columns if len(column.cells.codes) == rows] for columns in made]
    kept = [column for columns in made for column in columns]
    notes = [column.note for column in kept if column.note]
    if nested := [name for (name, _), columns in zip(vectors, made, strict=True) if not columns]:
        notes.append(Note("reading.nested", columns=nested, count=len(nested)))
    names, units = [column.name for column in kept], tuple(column.unit for column in kept)
    return RawTable.of([column.cells for column in kept], read, names=names, units=units, notes=tuple(notes))
