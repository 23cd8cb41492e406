"""A file to a table: bytes → entries → a grid of cells → header and rows of data → typed columns."""

import re
from dataclasses import replace

from deltaglm_core.cache import cached
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.files import DataFile
from deltaglm_core.locale import Message
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.containers import entries_in
from deltaglm_core.tables.delimited import text_grid
from deltaglm_core.tables.grid import Entry, Grid
from deltaglm_core.tables.header import with_distinct_names, with_header
from deltaglm_core.tables.kinds import typed_table
from deltaglm_core.tables.limits import check_size
from deltaglm_core.tables.margins import without_margins
from deltaglm_core.tables.names import fitting_columns
from deltaglm_core.tables.table import Table

_DETECT = Reading()
_NO_TABLE = ("reading.empty", "reading.no_rows", "reading.not_a_table")
_NOTES_NAME = re.compile(r"(^|/)(read.?me|lisez.?moi|licen[cs]e)\b", re.IGNORECASE)


def read_table(file: DataFile, *, sheet: str | None = None, read: Reading = _DETECT) -> Table:
    """Read one table of a file. Whatever `read` leaves out is detected; `sheet` is needed where there are several."""
    with located("common.in_file", name=file.name):
        return _chosen_table(file.name, entries_in(_content(file)), sheet, read)


def read_content(content: bytes | str, *, name: str = "", sheet: str | None = None, read: Reading = _DETECT) -> Table:
    """`read_table` for an upload that is not kept, or for text pasted from a spreadsheet."""
    check_size(unpacked=len(content))
    return _chosen_table(name, entries_in(content.encode() if isinstance(content, str) else content), sheet, read)


def tables_in(file: DataFile) -> list[str]:
    """The sheets, R objects or archive members of a file that hold a table. Empty for a file that is one table."""

    def compute() -> list[str]:
        with located("common.in_file", name=file.name):
            entries = entries_in(_content(file))
            return [entry.name for entry in _likely_tables(entries)] if len(entries) > 1 else []

    return list(cached(("tables_in", file.digest), compute))


def _content(file: DataFile) -> bytes:
    try:
        check_size(unpacked=file.path.stat().st_size)
        return file.path.read_bytes()
    except OSError:
        raise DeltaGLMError("common.file_unreadable", name=file.name) from None


def _chosen_table(name: str, entries: list[Entry], sheet: str | None, read: Reading) -> Table:
    names = [entry.name for entry in entries]
    if sheet is not None and names != [""]:
        if len(fitting := fitting_columns(names, sheet)) != 1:
            raise DeltaGLMError("reading.no_such_sheet", name=sheet, known=names)
        return _table(name, entries[names.index(fitting[0])], read)
    if len(entries) == 1:
        return _table(name, entries[0], read)
    likely = _likely_tables(entries)
    if len(likely) > 1:
        raise DeltaGLMError("reading.which_sheet", known=[entry.name for entry in likely], first=likely[0].name)
    table = _table(name, likely[0], read)
    return replace(table, notes=(Message("reading.only_table", name=likely[0].name), *table.notes))


def _likely_tables(entries: list[Entry]) -> list[Entry]:
    """The entries with rows of numbers, else those with any row. A faulty one counts, so that its fault is told."""
    merits = []
    for entry in entries:
        try:
            frame = _table("", entry, _DETECT).frame
            has_data = frame.shape[1] > 1 and any(c.dtype.kind == "f" and c.notna().any() for _, c in frame.items())
            merit = 1 + (has_data or frame.size > 500)
        except DeltaGLMError as error:
            merit = 0 if error.cause.key in _NO_TABLE else 2
        merits.append(min(merit, 1) if entry.hidden or _NOTES_NAME.search(entry.name) else merit)
    if not any(merits):
        raise DeltaGLMError("reading.empty")
    return [entry for entry, merit in zip(entries, merits, strict=True) if merit == max(merits)]


def _table(name: str, entry: Entry, read: Reading) -> Table:
    grid = entry.load(read)
    if not grid.columns or not len(grid):
        raise DeltaGLMError("reading.no_rows")
    if grid.names is None:
        grid = with_header(_split_again(grid))
    grid = with_distinct_names(without_margins(grid))
    check_size(rows=len(grid), columns=len(grid.columns))
    return replace(typed_table(name, grid), form=entry.form, sheet=entry.name or None)


def _split_again(grid: Grid) -> Grid:
    """A spreadsheet that expected another separator leaves each line of a CSV file whole, in its first column."""
    filled = [column for column in grid.columns if column.filled.any()]
    if len(filled) != 1 or not filled[0].matching(r"(?s:.*[,;\t].*)")[filled[0].filled].all():
        return grid
    split = text_grid("\n".join([*filled[0].at(...), ""]).encode(), grid.reading.changed(encoding=None, separator=None))
    return replace(split, reading=grid.reading).noting(*grid.notes, Message("reading.split_again"))
