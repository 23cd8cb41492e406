"""Rows below the header that are not data: blank ones, repeated headers, units, totals and footnotes."""

import re
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltaglm_core.arrays import Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.tables.damage import NoTableError
from deltaglm_core.tables.notes import Note
from deltaglm_core.tables.numbers import decimal_numbers
from deltaglm_core.tables.raw import RawColumn, RawTable
from deltaglm_core.tables.texts import matching, with_digits_alike
from deltaglm_core.tables.tiers import is_unit
from deltaglm_core.tables.words import FIGURES

_TOTAL = (
    r"((grand?|sous|sub)[- ]?)?(tota(l|ux|ls|les?|is)|sommes?|sum|sumas?|somas?|somat[oó]rio|ensemble|cumul"
    r"|moyennes?|moy\.?|means?|averages?|avg\.?|m[eé]di[ao]s?|promedios?|prom\.?|m[eé]dian[ea]?|geomean"
    r"|(min|max|m[ií]nim|m[aá]xim)(um|[oa])?\.?|[eé]cart[- ]types?|s\.?d\.?|cv|st(an)?d(ard|ev)?\.?|varian(ce|za)"
    r"|desv(iaci[oó]n|io)?\.?(-padr[aã]o)?|all years|toutes ann[eé]es|todos)([\s:(].*)?"
    r"|.*\s((sub-?)?total|mean|average|moyenne|m[eé]di[ao])"
)
_PLAIN_TOTAL = r"((grand|sous|sub)[- ]?)?tota(l|ux|ls)( g[eé]n[eé]ral| \d+)?"
_STARTS_WITH_YEAR = r"(19|20)\d\d(\D.{0,12})?"
_LINES_LISTED = 1000
_LAST_ROWS = 20


def without_margins(raw: RawTable) -> RawTable:
    """The rows of data. A note gives the lines of the others, but for blank ones."""
    width = np.zeros(len(raw), dtype=np.int16)
    for column in raw.columns:
        width += column.filled
    rows = _Rows(raw, width)
    rows.leave_out(_repeated_headers(raw, width), "reading.repeated_header")
    rows.leave_out(rows.remarks(), "reading.remarks")
    if (units := rows.units()).any():
        rows.leave_out(units, "reading.units")
        raw = replace(raw, units=tuple(cell.strip("()[] ") for cell in raw.row(int(units.argmax()))))
    labels = [_labelled(column) for column in raw.columns]
    rows.leave_out(rows.totals(labels), "reading.totals")
    rows.leave_out(rows.under_the_years(), "reading.under_years")
    plain = np.zeros(len(raw), dtype=bool)
    for column, label in zip(raw.columns, labels, strict=True):
        if label.any():
            plain[label] |= column.taking(label).matching_exactly(_PLAIN_TOTAL)
    rows.note(plain, "reading.totals_kept", kind="totals_kept", severity="warning")
    if not rows.kept.any():
        raise NoTableError("reading.no_rows")
    raw = (raw if rows.kept.all() else raw.taking(rows.kept)).noting(*rows.notes)
    return raw if raw.widths is None else _with_even_rows(raw, cut_short=raw.unfinished and bool(rows.kept[-1]))


def _labelled(column: RawColumn) -> Mask:
    return column.in_rows(column.shapes.matching(_TOTAL, among=column.shapes.words))


def _repeated_headers(raw: RawTable, width: Integers) -> Mask:
    """Where files were pasted together. A header with its names elsewhere is refused: its rows would be misread."""
    assert raw.names is not None
    names = pc.utf8_lower(pa.array(raw.names, pa.string()))
    words = names.filter(~matching(names, f"|{FIGURES}"))
    lengths, shapes = pc.utf8_length(words), with_digits_alike(words)
    own, named = np.zeros((2, len(raw)), dtype=np.int16)
    for position, column in enumerate(raw.columns):
        alike = pc.is_in(pc.utf8_length(column.shapes.distinct), lengths).to_numpy(zero_copy_only=False)
        lowered = with_digits_alike(pc.utf8_lower(column.shapes.distinct.filter(alike)))
        alike[alike] = pc.is_in(lowered, shapes).to_numpy(zero_copy_only=False)
        rows = np.flatnonzero(column.in_rows(column.shapes.spread(alike)))
        if len(rows):
            texts = pc.utf8_lower(column.texts.take(column.codes[rows]))
            is_name = pc.is_in(texts, words).to_numpy(zero_copy_only=False)
            named[rows] += is_name
            if position < len(names):
                own[rows] += is_name & pc.equal(texts, names[position]).to_numpy(zero_copy_only=False)
    headers = (2 * named > len(words)) & (named >= min(2, len(words)))
    if (moved := headers & (own < named)).any():
        raise DeltaGLMError("reading.other_header", line=int(raw.lines[moved.argmax()]))
    if (renamed := headers & (width > sum(map(bool, raw.names)))).any():
        raise DeltaGLMError("reading.other_header", line=int(raw.lines[renamed.argmax()]))
    return headers


class _Rows:
    """A raw table's rows, as they are sorted into data and the rest."""

    def __init__(self, raw: RawTable, width: Integers) -> None:
        self.raw, self.width = raw, width
        self.kept: Mask = width > 0
        self.notes: list[Note] = []
        self._figures = [column.figures for column in raw.columns]
        self._words = [column.words for column in raw.columns]
        self._numeric = [column.count(column.figures) >= max(column.count(column.words), 1) for column in raw.columns]

    def note(self, rows: Mask, key: str, **marks: Any) -> None:
        if (rows := rows & self.kept).any():
            lines = self.raw.lines[rows]
            self.notes.append(Note(key, lines=lines[:_LINES_LISTED].tolist(), count=len(lines), **marks))

    def leave_out(self, rows: Mask, key: str) -> None:
        self.note(rows, key)
        self.kept = self.kept & ~rows

    def remarks(self) -> Mask:
        """Rows of words alone, in the first cell or two, after the data or before a repeated header."""
        remarks = np.zeros(len(self.raw), dtype=bool)
        used = [position for position, column in enumerate(self.raw.columns) if column.filled.any()]
        if len(used) < 2 or not any(self._numeric):
            return remarks
        # In a narrow table, a lone word in a column of words may be a row of data whose other cells are empty.
        narrow = len(used) < 4 and not self._numeric[used[0]]
        first = self.raw.columns[used[0]]
        for end in (*np.flatnonzero(~self.kept & (self.width > 0)), len(self.raw)):
            for row in range(end - 1, max(end - 1 - _LAST_ROWS, -1), -1):
                if self.width[row] == 0:
                    continue
                lone = self._count(self._words, row) == self.width[row] <= (2 if len(used) >= 4 else 1)
                known = end == len(self.raw) and lone and _is_repeated(first, row)
                sentence = " " in first.at([row])[0] and (self.width[max(row - 3, 0) : row] == 0).any()
                if not (lone and first.filled[row] and self.kept[row]) or known or (narrow and not sentence):
                    break
                remarks[row] = True
        return remarks

    def under_the_years(self) -> Mask:
        """Where each row begins with its year, the last rows that do not: notes, sources and summaries."""
        notes = np.zeros(len(self.raw), dtype=bool)
        first = next((column for column in self.raw.columns if column.filled.any()), self.raw.columns[0])
        rows = np.flatnonzero(self.kept)
        for row in rows[: -_LAST_ROWS - 1 : -1].tolist():
            label, figures = first.at([row])[0], self._count(self._figures, row)
            has_year = re.match(r"[12]\w{3}\b", label)  # as 2011* has, or a mistyped 2O11
            if figures and (has_year or not first.words[first.codes[row]]):
                break
            notes[row] = True
        above = rows[~notes[rows]][-_LAST_ROWS:]
        return notes & (len(above) > 2 and first.taking(above).matching_exactly(_STARTS_WITH_YEAR).all())

    def units(self) -> Mask:
        """A first row with no figure, and with only units or something else in several columns of figures."""
        units = np.zeros(len(self.raw), dtype=bool)
        if self.kept.sum() > 1:
            row = int(self.kept.argmax())
            others = sum(column.filled[row] for column in compress(self.raw.columns, self._numeric))
            cells = [cell for cell in self.raw.row(row) if cell]
            units[row] = (others >= 2 or all(map(is_unit, cells))) and self._count(self._figures, row) == 0
        return units

    def totals(self, labels: list[Mask]) -> Mask:
        """Rows labelled as totals that cannot be data, and a last row that adds up the others."""
        labelled = np.logical_or.reduce(labels) & self.kept
        totals = np.zeros(len(self.raw), dtype=bool)
        others = self.kept & ~labelled
        if labelled.any() and others.any():
            before = np.zeros(len(self.raw), dtype=bool)
            for column, label, numeric in zip(self.raw.columns, labels, self._numeric, strict=True):
                totals |= label & numeric & ~before
                before |= column.filled
            always = [column for column in self.raw.columns if column.filled[others].all()]
            lacking = np.sum([~column.filled for column in always], axis=0)
            # A species named TOTAL, with its haul described like any other row, is data.
            totals |= labelled & (3 * lacking >= len(always)) & (lacking > 0)
        rest = np.flatnonzero(self.kept & ~totals)
        if len(rest) > 2 and self._sums_up(rest[-1], rest[:-1], labelled=bool(labelled[rest[-1]])):
            totals[rest[-1]] = True
        return totals

    def _sums_up(self, last: int, rows: Integers, *, labelled: bool) -> bool:
        """Whether a row holds the others' sums, or their means under a label in any language."""
        lacking = any(not column.filled[last] and column.filled[rows].all() for column in self.raw.columns)
        first = next(column for column in self.raw.columns if column.filled[rows[0]])
        unkeyed = not first.figures[first.codes[last]] and first.figures[first.codes[rows]].all()
        if not (labelled or lacking or unkeyed):
            return False
        sums = []
        for column in self.raw.columns:
            if column.figures[column.codes[last]]:
                numbers = decimal_numbers(column.texts, column.shapes)
                above, total = numbers[column.codes[rows]], numbers[column.codes[last]]
                above = above[~np.isnan(above)]
                fitting = [above.sum(), *([above.mean()] if unkeyed and len(above) > 2 else [])]
                sums.append(bool((above > 0).sum() > 1 and np.isclose(fitting, total, rtol=1e-3, atol=0).any()))
        return any(sums) if labelled else 2 * sum(sums) > len(sums)

    def _count(self, kinds: list[Mask], row: int) -> int:
        return sum(bool(kind[column.codes[row]]) for column, kind in zip(self.raw.columns, kinds, strict=True))


def _is_repeated(column: RawColumn, row: int) -> bool:
    same = pc.equal(column.texts, column.texts[column.codes[row]]).to_numpy(zero_copy_only=False)
    return bool(column.counts[same].sum() > 1)


def _with_even_rows(raw: RawTable, *, cut_short: bool) -> RawTable:
    """Refuse rows with more fields than the header, whose cells may have shifted; note those with fewer."""
    assert raw.widths is not None and raw.names is not None
    named = len(raw.names)
    last_named = max((position for position, name in enumerate(raw.names) if name), default=named - 1)
    if len(raw.columns) == named and (raw.widths == named).all():
        return raw
    usual = max(named, int(np.median(raw.widths)))
    long = np.logical_or.reduce([np.zeros(len(raw), bool), *(column.filled for column in raw.columns[named:])])
    if not raw.columns[named - 1].filled[raw.widths <= usual].all():
        long |= raw.widths > usual  # a shifted row may end with an empty cell too
    if long.any():
        row = int(long.argmax())
        raise DeltaGLMError("reading.long_row", line=int(raw.lines[row]), found=int(raw.widths[row]), needed=named)
    short = raw.widths <= last_named
    if cut_short and short[-1] and short.sum() == 1 and len(raw) > 1:
        raise DeltaGLMError("reading.cut_line", line=int(raw.lines[-1]))
    if short.any():
        lines = raw.lines[short]
        return raw.noting(Note("reading.short_rows", lines=lines[:_LINES_LISTED].tolist(), count=len(lines)))
    return raw
