"""Rows below the header that are not data: blank ones, repeated headers, units, totals and footnotes."""

from itertools import compress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltaglm_core.arrays import Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.tables.grid import Cells, Grid
from deltaglm_core.tables.numbers import Spellings
from deltaglm_core.tables.texts import matching, words_among
from deltaglm_core.tables.words import FIGURES

_TOTAL = (
    r"((grand|sous|sub)[- ]?)?(tota(l|ux|ls|les?)|somme|sum|suma|ensemble|moyenne|mean|average)([\s:(].*)?"
    r"|.*\s(sub-?)?total"
)
_PLAIN_TOTAL = r"((grand|sous|sub)[- ]?)?tota(l|ux|ls)( g[eé]n[eé]ral| \d+)?"
_LINES_LISTED = 1000
_LAST_ROWS = 20


def without_margins(grid: Grid) -> Grid:
    """The rows of data. A note gives the lines of the others, but for blank ones."""
    width = np.array([column.filled for column in grid.columns]).sum(axis=0, dtype=np.int16)
    rows = _Rows(grid, width)
    rows.leave_out(_repeated_headers(grid, width), "reading.repeated_header")
    rows.leave_out(rows.remarks(), "reading.remarks")
    rows.leave_out(rows.units(), "reading.units")
    labels = [column.matching(_TOTAL) for column in grid.columns]
    rows.leave_out(rows.totals(labels), "reading.totals")
    rows.note(np.logical_or.reduce([column.matching(_PLAIN_TOTAL) for column in grid.columns]), "reading.totals_kept")
    if not rows.kept.any():
        raise DeltaGLMError("reading.no_rows")
    grid = (grid if rows.kept.all() else grid.taking(rows.kept)).noting(*rows.notes)
    return grid if grid.widths is None else _with_even_rows(grid, cut_short=grid.unfinished and bool(rows.kept[-1]))


def _repeated_headers(grid: Grid, width: Integers) -> Mask:
    """Where files were pasted together. A header with its names elsewhere is refused: its rows would be misread."""
    assert grid.names is not None
    names = pc.utf8_lower(pa.array(grid.names, pa.string()))
    words = names.filter(~matching(names, f"|{FIGURES}"))
    own, named = np.zeros((2, len(grid)), dtype=np.int16)
    for position, column in enumerate(grid.columns):
        texts = pc.utf8_lower(column.texts)
        is_name = pc.is_in(texts, words).to_numpy(zero_copy_only=False)
        if column.counts[is_name].any():
            named += is_name[column.codes]
            if position < len(names):
                own += (is_name & pc.equal(texts, names[position]).to_numpy(zero_copy_only=False))[column.codes]
    headers = (2 * named > len(words)) & (named >= min(2, len(words)))
    if (moved := headers & (own < named)).any():
        raise DeltaGLMError("reading.other_header", line=int(grid.lines[moved.argmax()]))
    if (renamed := headers & (width > sum(map(bool, grid.names)))).any():
        raise DeltaGLMError("reading.other_header", line=int(grid.lines[renamed.argmax()]))
    return headers


class _Rows:
    """A grid's rows, as they are sorted into data and the rest."""

    def __init__(self, grid: Grid, width: Integers) -> None:
        self.grid, self.width = grid, width
        self.kept: Mask = width > 0
        self.notes: list[Message] = []
        self._figures = [matching(column.texts, FIGURES) for column in grid.columns]
        self._words = [words_among(column.texts, ~figures) for column, figures in self._each()]
        self._numeric = [
            column.counts[figures].sum() >= max(column.counts[words].sum(), 1)
            for (column, figures), words in zip(self._each(), self._words, strict=True)
        ]

    def _each(self) -> list[tuple[Cells, Mask]]:
        return list(zip(self.grid.columns, self._figures, strict=True))

    def note(self, rows: Mask, key: str) -> None:
        if (rows := rows & self.kept).any():
            lines = self.grid.lines[rows]
            self.notes.append(Message(key, lines=lines[:_LINES_LISTED].tolist(), count=len(lines)))

    def leave_out(self, rows: Mask, key: str) -> None:
        self.note(rows, key)
        self.kept = self.kept & ~rows

    def remarks(self) -> Mask:
        """Rows of words alone, in the first cell or two, after the data or before a repeated header."""
        remarks = np.zeros(len(self.grid), dtype=bool)
        used = [position for position, column in enumerate(self.grid.columns) if column.filled.any()]
        if len(used) < 2 or not any(self._numeric):
            return remarks
        # In a narrow table, a lone word in a column of words may be a row of data whose other cells are empty.
        narrow = len(used) < 4 and not self._numeric[used[0]]
        first = self.grid.columns[used[0]]
        for end in (*np.flatnonzero(~self.kept & (self.width > 0)), len(self.grid)):
            for row in range(end - 1, max(end - 1 - _LAST_ROWS, -1), -1):
                if self.width[row] == 0:
                    continue
                lone = self._count(self._words, row) == self.width[row] <= (2 if len(used) >= 4 else 1)
                known = first.counts[first.codes[row]] > 1 and end == len(self.grid)
                sentence = " " in first.at([row])[0] and (self.width[max(row - 3, 0) : row] == 0).any()
                if not (lone and first.filled[row] and self.kept[row]) or known or (narrow and not sentence):
                    break
                remarks[row] = True
        return remarks

    def units(self) -> Mask:
        """A first row with no figure, and something else in several columns of figures."""
        units = np.zeros(len(self.grid), dtype=bool)
        if self.kept.sum() > 1:
            row = int(self.kept.argmax())
            others = sum(column.filled[row] for column in compress(self.grid.columns, self._numeric))
            units[row] = others >= 2 and self._count(self._figures, row) == 0
        return units

    def totals(self, labels: list[Mask]) -> Mask:
        """Rows labelled as totals that cannot be data, and a last row that adds up the others."""
        labelled = np.logical_or.reduce(labels) & self.kept
        totals = np.zeros(len(self.grid), dtype=bool)
        others = self.kept & ~labelled
        if labelled.any() and others.any():
            before = np.zeros(len(self.grid), dtype=bool)
            for column, label, numeric in zip(self.grid.columns, labels, self._numeric, strict=True):
                totals |= label & numeric & ~before
                before |= column.filled
            always = [column for column in self.grid.columns if column.filled[others].all()]
            lacking = np.sum([~column.filled for column in always], axis=0)
            # A species named TOTAL, with its haul described like any other row, is data.
            totals |= labelled & (3 * lacking >= len(always)) & (lacking > 0)
        rest = np.flatnonzero(self.kept & ~totals)
        if len(rest) > 2 and self._adds_up(rest[-1], rest[:-1], labelled=bool(labelled[rest[-1]])):
            totals[rest[-1]] = True
        return totals

    def _adds_up(self, last: int, rows: Integers, *, labelled: bool) -> bool:
        lacking = [column for column in self.grid.columns if not column.filled[last] and column.filled[rows].all()]
        if not (labelled or lacking):
            return False
        sums = []
        for column, figures in self._each():
            if figures[column.codes[last]]:
                numbers = Spellings.of(column.texts).values({".": "decimal", ",": "decimal"})
                above, total = numbers[column.codes[rows]], numbers[column.codes[last]]
                sums.append((above > 0).sum() > 1 and np.isclose(np.nansum(above), total, rtol=1e-3, atol=0))
        return any(sums) if labelled else 2 * sum(sums) > len(sums)

    def _count(self, kinds: list[Mask], row: int) -> int:
        return sum(bool(kind[column.codes[row]]) for column, kind in zip(self.grid.columns, kinds, strict=True))


def _with_even_rows(grid: Grid, *, cut_short: bool) -> Grid:
    """Refuse rows with more fields than the header, whose cells may have shifted; note those with fewer."""
    assert grid.widths is not None and grid.names is not None
    named = len(grid.names)
    last_named = max((position for position, name in enumerate(grid.names) if name), default=named - 1)
    usual = max(named, int(np.median(grid.widths)))
    long = np.logical_or.reduce([np.zeros(len(grid), bool), *(column.filled for column in grid.columns[named:])])
    if not grid.columns[named - 1].filled[grid.widths <= usual].all():
        long |= grid.widths > usual  # a shifted row may end with an empty cell too
    if long.any():
        row = int(long.argmax())
        raise DeltaGLMError("reading.long_row", line=int(grid.lines[row]), found=int(grid.widths[row]), needed=named)
    short = grid.widths <= last_named
    if cut_short and short[-1] and short.sum() == 1 and len(grid) > 1:
        raise DeltaGLMError("reading.cut_line", line=int(grid.lines[-1]))
    if short.any():
        lines = grid.lines[short]
        return grid.noting(Message("reading.short_rows", lines=lines[:_LINES_LISTED].tolist(), count=len(lines)))
    return grid
