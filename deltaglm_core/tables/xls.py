"""The sheets of an .xls workbook, to raw tables.

xlrd reads them because calamine, which reads the newer workbooks, gives an empty cell for an error, and an empty catch
may be taken for 0. The format holds at most 65,536 rows and 256 columns, and xlrd keeps one copy of a repeated text.
"""

from datetime import timedelta
from functools import partial
from io import StringIO
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.damage import NoTableError, refusing_damage
from deltaglm_core.tables.raw import Entry, RawTable
from deltaglm_core.tables.sheet_gaps import Kept
from deltaglm_core.tables.sheets import raw_sheet

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")  # an .xlsx with a password is wrapped in the old format
_FIRST_DATE = 61  # 1 March 1900: a smaller number in a date's format is a time or a duration


def xls_entries(content: bytes) -> list[Entry]:
    if _ENCRYPTED in content:
        raise DeltaGLMError("reading.password")
    with refusing_damage():
        _refuse_loops(content)
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,  # only a check of its layout, which some databases' exports fail
        )
    # A sheet's public `visibility` would need it loaded.
    return [
        Entry(name, "workbook", partial(_raw_table, book, name), hidden=bool(hidden))
        for name, hidden in zip(book.sheet_names(), book._sheet_visibility, strict=True)
    ]


def _refuse_loops(content: bytes) -> None:
    """xlrd would follow a small workbook's chain of sectors for ever, if damage had closed it on itself."""
    document = CompDoc(content, logfile=StringIO(), ignore_workbook_corruption=True)
    for stream in document.dirlist:
        if stream.name.lower() in ("workbook", "book") and stream.tot_size < document.min_size_std_stream:
            sector, seen = stream.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("a loop of sectors")
                seen.add(sector)
                sector = document.SSAT[sector]


def _raw_table(book: xlrd.Book, name: str, read: Reading) -> RawTable:
    with refusing_damage():
        sheet = book.sheet_by_name(name)
        rows = [_values(sheet.row_types(row), sheet.row_values(row), book.datemode) for row in range(sheet.nrows)]
    if not (width := max(map(len, rows), default=0)):
        raise NoTableError("reading.empty")
    merged = [((top, left), (below - 1, beyond - 1)) for top, below, left, beyond in sheet.merged_cells]
    filled = (
        {at for at, row in enumerate(rows) if row},
        {at for row in rows for at, cell in enumerate(row) if cell != ""},
    )
    if not (kept := Kept.of(*filled)):
        return raw_sheet([row + [""] * (width - len(row)) for row in rows], merged, read)
    columns = kept.columns.tolist()
    rows = [[rows[row][at] if at < len(rows[row]) else "" for at in columns] for row in kept.rows.tolist()]
    return raw_sheet(rows, [(kept.moved(first), kept.moved(last)) for first, last in merged], read, gaps=kept.gaps)


def _values(kinds: list[int], values: list[Any], epoch: int) -> list[Any]:
    """A row, without the cells at its end that have only a format."""
    while values and values[-1] == "":
        values.pop()
    return [_value(kind, value, epoch) for kind, value in zip(kinds, values, strict=False)]


def _value(kind: int, value: Any, epoch: int) -> Any:
    if kind == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(value, "#N/A")
    if kind == xlrd.XL_CELL_BOOLEAN:
        return bool(value)
    if kind != xlrd.XL_CELL_DATE:
        return value
    try:
        if value >= _FIRST_DATE:
            return xlrd.xldate_as_datetime(value, epoch)
        return timedelta(seconds=round(value * 86_400)) if value >= 0 else value
    except (OverflowError, ValueError):  # beyond the calendar: a number in the wrong format
        return value
