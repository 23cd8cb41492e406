"""Looking over a workbook's XML before it is loaded.

A few bytes can put a cell a million rows away, or repeat a long text a million times, and the loader would set that
much memory aside. It also gives empty cells for errors and for formulas never computed, which deserve a note.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from deltaglm_core.tables.limits import MAX_BYTES, MAX_SHEET_CELLS, check_size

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
_BLOCK_BYTES = 8 * 2**20


@dataclass(frozen=True)
class SheetScan:
    """What the loader misses: each error's row, column and text; formulas without a result; merged cells' corners."""

    errors: list[tuple[int, int, str]] = field(default_factory=list)
    not_computed: int = 0
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)


def scan_xlsx_sheet(archive: ZipFile, name: str) -> SheetScan:
    """Refuse a sheet that is too large, and find what the loader will leave empty."""
    xml = archive.read(_sheet_path(archive, name))
    rows = columns = start = 0
    while start < len(xml):
        end = xml.find(b"row>", start + _BLOCK_BYTES) + 1 or len(xml)
        columns = max([columns, *map(_column_number, set(_COLUMN.findall(xml, start, end)))])
        rows = max([rows, *map(int, set(_ROW.findall(xml, start, end)))])
        check_size(rows=rows, columns=columns, max_cells=MAX_SHEET_CELLS)
        start = end
    if _UNPLACED.search(xml):  # such cells follow one another
        pieces = _ROW_START.split(xml)
        rows += max(int(number or 0) for number in pieces[1::2]) + pieces[1::2].count(None)
        columns += max(len(_UNPLACED.findall(piece)) for piece in pieces[::2])
        check_size(rows=rows, columns=columns, max_cells=MAX_SHEET_CELLS)
    _check_shared_texts(archive, xml, rows * columns)
    found = _ERROR.findall(xml) if b't="e"' in xml else []
    errors = [(int(row) - 1, _column_number(column) - 1, text.decode()) for column, row, text in found]
    return SheetScan(errors, len(_NOT_COMPUTED.findall(xml)) - len(_EMPTY_TEXT_RESULT.findall(xml)))


def _sheet_path(archive: ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(relation.attrib["Target"] for relation in relations if relation.get("Id") == link)
    path = target[1:] if target.startswith("/") else target if target.startswith("xl/") else f"xl/{target}"
    return next(member for member in archive.namelist() if member.lower() == path.lower())


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters.upper()[:8])))


def _check_shared_texts(archive: ZipFile, xml: bytes, cells: int) -> None:
    for member in archive.namelist():
        if member.lower() == "xl/sharedstrings.xml":
            sizes = [len(text) for text in re.split(rb"<(?:\w+:)?si\b", archive.read(member))[1:]]
            if max(sizes, default=0) * cells > MAX_BYTES:
                uses = Counter(int(found[1]) for found in _SHARED.finditer(xml))
                check_size(unpacked=sum(sizes[text] * count for text, count in uses.items() if text < len(sizes)))


def scan_ods(archive: ZipFile) -> dict[str, SheetScan]:
    """Refuse a workbook whose repeated rows and cells come to too much. Empty ones at the end count for nothing."""
    scan, parser = _OdsScan(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = scan.start, scan.text
    with archive.open("content.xml") as xml:
        parser.ParseFile(xml)
    return scan.sheets


class _OdsScan:
    def __init__(self) -> None:
        self.row = self.column = self.widest = self.size = 0
        self.rows_repeated = self.copies = 1
        self.sheets: dict[str, SheetScan] = {}
        self.sheet, self.in_error = SheetScan(), False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.row = self.widest = 0
            self.sheet = self.sheets[attributes.get("table:name", "")] = SheetScan()
        elif tag == "table:table-row":
            self.rows_repeated = int(attributes.get("table:number-rows-repeated", 1))
            self.row, self.column = self.row + self.rows_repeated, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeated = int(attributes.get("table:number-columns-repeated", 1))
            top, left = self.row - self.rows_repeated, self.column
            rows, columns = (int(attributes.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if rows > 1:
                self.sheet.merged.append(((top, left), (top + rows - 1, left + columns - 1)))
            self.in_error = attributes.get("calcext:value-type") == "error"
            self.column, self.copies = self.column + repeated, repeated * self.rows_repeated
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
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
