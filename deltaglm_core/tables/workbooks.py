"""The sheets of .xlsx and .ods workbooks, to raw tables."""

from collections.abc import Callable
from functools import partial
from io import BytesIO
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from deltaglm_core.study.source import Reading
from deltaglm_core.tables.damage import NoTableError, refusing_damage
from deltaglm_core.tables.limits import MAX_SHEET_CELLS, check_size
from deltaglm_core.tables.notes import Note
from deltaglm_core.tables.raw import Entry, RawTable
from deltaglm_core.tables.sheets import raw_sheet
from deltaglm_core.tables.workbook_scans import SheetScan, scan_ods, scan_xlsx_sheet


def workbook_entries(content: bytes, archive: ZipFile) -> list[Entry]:
    """`archive` is the workbook's own zip file."""
    is_xlsx = "xl/workbook.xml" in archive.namelist()
    with refusing_damage():
        scans, closed = ({}, None) if is_xlsx else scan_ods(archive)
        book = CalamineWorkbook.from_filelike(BytesIO(closed or content))

    def scan(name: str) -> SheetScan:
        return scan_xlsx_sheet(archive, name) if is_xlsx else scans.get(name, SheetScan())

    return [
        Entry(
            sheet.name,
            "workbook",
            partial(_raw_table, book, sheet.name, scan),
            hidden=sheet.visible != SheetVisibleEnum.Visible,
        )
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _raw_table(book: CalamineWorkbook, name: str, scanned: Callable[[str], SheetScan], read: Reading) -> RawTable:
    with refusing_damage():
        scan = scanned(name)
        if scan.closed:
            book = CalamineWorkbook.from_filelike(BytesIO(scan.closed))
        sheet = book.get_sheet_by_name(name)
        if sheet.end is None:
            raise NoTableError("reading.empty")
        check_size(rows=sheet.end[0] + 1, columns=sheet.end[1] + 1, max_cells=MAX_SHEET_CELLS)
        rows = sheet.to_python(skip_empty_area=False)
        merged = sheet.merged_cell_ranges or scan.merged
        for row, column, text in scan.errors:
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = text
    notes = [Note("reading.not_computed", kind="not_computed", severity="warning", count=scan.not_computed)]
    return raw_sheet(rows, merged, read, notes=notes if scan.not_computed else (), gaps=scan.gaps)
