"""Looking over a workbook's XML before it is loaded.

A few bytes can put a cell a million rows away, or repeat a long text a million times, and the loader would set that
much memory aside. It also gives empty cells for errors and for formulas never computed, which deserve a note.
"""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from deltaglm_core.tables.limits import MAX_BYTES, MAX_SHEET_CELLS, check_size
from deltaglm_core.tables.sheet_gaps import WIDE_GAP, Corner, Kept, column_number, with_member

_CELL = rb"<(?:\w+:)?c(?=[\s>])"
_FILLED = rb"(?![^>]*(?:/>|></))"
_COLUMN = re.compile(_CELL + rb"[^>]*?\sr=[\"']([A-Za-z]+)" + _FILLED)
_ROW = re.compile(_CELL + rb"[^>]*?\sr=[\"'][A-Za-z]+(\d+)" + _FILLED)
_UNPLACED = re.compile(_CELL + rb"(?![^>]*\sr=)")
_ROW_START = re.compile(rb"<(?:\w+:)?row\b(?:[^>]*?\sr=[\"'](\d+))?")
_SHARED = re.compile(rb"t=[\"']s[\"'][^>]*>\s*<(?:\w+:)?v>(\d+)")
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*? t="e"[^>]*>(?:<f\b[^>]*?(?:/>|>[^<]*</f>))?<v>([^<]*)')
_NOT_COMPUTED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_EMPTY_TEXT_RESULT = re.compile(rb't="str"[^>]*><f\b[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)</c>')
_ROWS_REPEATED = re.compile(rb"\stable:number-rows-repeated=[\"']\d+[\"']")
_BLOCK_BYTES = 8 * 2**20


@dataclass(frozen=True)
class SheetScan:
    """What the loader misses: each error's row, column and text; formulas without a result; merged cells' corners.

    If gaps were closed, those places are the new ones, and `gaps` gives each row after which lines were taken out, with
    their number. `closed` is then a workbook that holds the closed .xlsx sheet.
    """

    errors: list[tuple[int, int, str]] = field(default_factory=list)
    not_computed: int = 0
    merged: list[tuple[Corner, Corner]] = field(default_factory=list)
    gaps: list[tuple[int, int]] = field(default_factory=list)
    closed: bytes | None = None


def scan_xlsx_sheet(archive: ZipFile, name: str) -> SheetScan:
    """Refuse a sheet that is too large, and find what the loader will leave empty."""
    xml = archive.read(path := _sheet_path(archive, name))
    filled_rows: set[int] = set()
    filled_columns: set[int] = set()
    start = 0
    while start < len(xml):
        end = xml.find(b"row>", start + _BLOCK_BYTES) + 1 or len(xml)
        filled_columns.update(column_number(letters) - 1 for letters in set(_COLUMN.findall(xml, start, end)))
        filled_rows.update(int(row[:9]) - 1 for row in set(_ROW.findall(xml, start, end)))
        check_size(rows=len(filled_rows), columns=len(filled_columns), max_cells=MAX_SHEET_CELLS)
        start = end
    rows, columns = max(filled_rows, default=-1) + 1, max(filled_columns, default=-1) + 1
    unplaced = _UNPLACED.search(xml)
    if kept := None if unplaced else Kept.of(filled_rows, filled_columns):
        rows, columns, xml = len(kept.rows), len(kept.columns), kept.rewritten(xml)
    check_size(rows=rows, columns=columns, max_cells=MAX_SHEET_CELLS)
    if unplaced:  # such cells follow one another
        pieces = _ROW_START.split(xml)
        rows += max(int(number or 0) for number in pieces[1::2]) + pieces[1::2].count(None)
        columns += max(len(_UNPLACED.findall(piece)) for piece in pieces[::2])
        check_size(rows=rows, columns=columns, max_cells=MAX_SHEET_CELLS)
    _check_shared_texts(archive, xml, rows * columns)
    found = _ERROR.findall(xml) if b't="e"' in xml else []
    errors = [(int(row) - 1, column_number(column) - 1, text.decode()) for column, row, text in found]
    scan = SheetScan(errors, len(_NOT_COMPUTED.findall(xml)) - len(_EMPTY_TEXT_RESULT.findall(xml)))
    return replace(scan, gaps=kept.gaps, closed=with_member(archive, path, xml)) if kept else scan


def _sheet_path(archive: ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(relation.attrib["Target"] for relation in relations if relation.get("Id") == link)
    path = target[1:] if target.startswith("/") else target if target.startswith("xl/") else f"xl/{target}"
    return next(member for member in archive.namelist() if member.lower() == path.lower())


def _check_shared_texts(archive: ZipFile, xml: bytes, cells: int) -> None:
    for member in archive.namelist():
        if member.lower() == "xl/sharedstrings.xml":
            sizes = [len(text) for text in re.split(rb"<(?:\w+:)?si\b", archive.read(member))[1:]]
            if max(sizes, default=0) * cells > MAX_BYTES:
                uses = Counter(int(found[1]) for found in _SHARED.finditer(xml))
                check_size(unpacked=sum(sizes[text] * count for text, count in uses.items() if text < len(sizes)))


def scan_ods(archive: ZipFile) -> tuple[dict[str, SheetScan], bytes | None]:
    """Each sheet's scan, and the workbook with its gaps closed if it has any.

    A workbook whose repeated rows and cells come to too much is refused. Empty ones at the end count for nothing.
    """
    parser = expat.ParserCreate()
    scan = _OdsScan(parser)
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = scan.start, scan.text
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    if not scan.gap_starts:
        return scan.sheets, None
    xml = archive.read("content.xml")
    pieces = [xml[start:end] for start, end in pairwise([0, *scan.gap_starts, len(xml)])]
    closed = pieces[0] + b"".join(_ROWS_REPEATED.sub(b"", piece, count=1) for piece in pieces[1:])
    return scan.sheets, with_member(archive, "content.xml", closed)


class _OdsScan:
    def __init__(self, parser: expat.XMLParserType) -> None:
        self.parser = parser
        self.row = self.column = self.widest = self.size = self.row_start = 0
        self.rows_repeated = self.copies = 1
        self.sheets: dict[str, SheetScan] = {}
        self.sheet, self.in_error, self.row_filled = SheetScan(), False, True
        self.open_gaps: list[int] = []
        self.gap_starts: list[int] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.row, self.widest, self.row_filled, self.open_gaps = 0, 0, True, []
            self.sheet = self.sheets[attributes.get("table:name", "")] = SheetScan()
        elif tag == "table:table-row":
            if not self.row_filled and self.rows_repeated > WIDE_GAP:
                self.row -= self.rows_repeated - 1
                self.sheet.gaps.append((self.row - 1, self.rows_repeated - 1))
                self.open_gaps.append(self.row_start)
            self.rows_repeated = int(attributes.get("table:number-rows-repeated", 1))
            self.row, self.column = self.row + self.rows_repeated, 0
            self.row_start, self.row_filled = self.parser.CurrentByteIndex, False
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeated = int(attributes.get("table:number-columns-repeated", 1))
            top, left = self.row - self.rows_repeated, self.column
            rows, columns = (int(attributes.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if rows > 1:
                self.sheet.merged.append(((top, left), (top + rows - 1, left + columns - 1)))
            self.in_error = attributes.get("calcext:value-type") == "error"
            self.column, self.copies = self.column + repeated, repeated * self.rows_repeated
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self.gap_starts += self.open_gaps
                self.row_filled, self.open_gaps = True, []
                self.widest = max(self.widest, self.column)
                self.size += self.copies * sum(map(len, attributes.values()))
                check_size(rows=self.row, columns=self.widest, max_cells=MAX_SHEET_CELLS)
                check_size(unpacked=self.size)
        elif tag == "text:s":
            self._add(int(attributes.get("text:c", 1)))

    def text(self, text: str) -> None:
        self._add(len(text.strip()))
        if self.in_error and text.strip():
            self.sheet.errors.append((self.row - 1, self.column - 1, text))
            self.in_error = False

    def _add(self, characters: int) -> None:
        self.size += self.copies * characters
        check_size(unpacked=self.size)
