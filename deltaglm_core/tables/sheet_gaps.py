"""Closing a sheet's wide gaps before it is loaded, so that a stray cell far away costs one row and not a million."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from io import BytesIO
from zipfile import ZipFile

import numpy as np

from deltaglm_core.arrays import Integers

Corner = tuple[int, int]

WIDE_GAP = 100
_CHEAP_CELLS = 100_000
_PLACES = re.compile(rb"(\s(?:r|ref)=[\"'])([A-Za-z\d:]+)")
_PLACE = re.compile(rb"([A-Za-z]*)(\d+)")


@dataclass(frozen=True)
class Kept:
    """The rows and columns that stay, counted from 0: the first hundred, the filled ones, and one of each gap."""

    rows: Integers
    columns: Integers

    @classmethod
    def of(cls, rows: Iterable[int], columns: Iterable[int]) -> "Kept | None":
        """From the filled rows and columns. None if there is little to gain."""
        kept = cls(_with_margins(rows), _with_margins(columns))
        if not (len(kept.rows) and len(kept.columns)):
            return None
        span = (int(kept.rows[-1]) + 1) * (int(kept.columns[-1]) + 1)
        return kept if span > max(2 * len(kept.rows) * len(kept.columns), _CHEAP_CELLS) else None

    @property
    def gaps(self) -> list[tuple[int, int]]:
        """Each row after which lines are taken out, with their number."""
        return [(row, lost) for row, lost in enumerate((np.diff(self.rows) - 1).tolist()) if lost]

    def moved(self, corner: Corner) -> Corner:
        """Where a cell ends up; one in a gap goes to the line that is left of it."""
        row, column = corner
        return int(self.rows.searchsorted(row, "right")) - 1, int(self.columns.searchsorted(column, "right")) - 1

    def rewritten(self, xml: bytes) -> bytes:
        """An .xlsx sheet with its cells in their new places."""

        def place(found: re.Match[bytes]) -> bytes:
            row, column = self.moved((int(found[2]) - 1, column_number(found[1]) - 1))
            return b"%s%d" % (_letters(column + 1) if found[1] else b"", row + 1)

        return _PLACES.sub(lambda found: found[1] + _PLACE.sub(place, found[2]), xml)


def _with_margins(filled: Iterable[int]) -> Integers:
    places = np.fromiter(filled, np.int64)
    kept = np.union1d(np.arange(WIDE_GAP), np.concatenate([places, places + 1]))
    return kept[kept <= places.max(initial=-1)]


def column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters.upper()[:8])))


def _letters(number: int) -> bytes:
    return _letters((number - 1) // 26) + bytes([ord("A") + (number - 1) % 26]) if number else b""


def with_member(archive: ZipFile, path: str, content: bytes) -> bytes:
    """A copy of a workbook with one member replaced, and without its other .xlsx sheets."""
    with ZipFile(copy := BytesIO(), "w") as out:
        for member in archive.namelist():
            if member == path or not member.startswith(("xl/worksheets/", "xl/media/")):
                out.writestr(member, content if member == path else archive.read(member))
    return copy.getvalue()
