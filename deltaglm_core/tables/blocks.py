"""Several tables in one sheet or text file: one under another, or side by side."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import attrgetter

import numpy as np

from deltaglm_core.arrays import Integers
from deltaglm_core.tables.dating import is_year_name, year_in
from deltaglm_core.tables.names import name_key
from deltaglm_core.tables.raw import RawTable
from deltaglm_core.tables.turning import rows_of_years
from deltaglm_core.tables.words import TRACE

_MAX_HEADERS = 1000
_MAX_GAPS = 50
_TITLE_ROWS = 3
_MAX_TITLE = 60
_FEW_ROWS = 3
_FEW_NAMES = 3
_YEAR = r"(19|20)\d\d"


@dataclass(frozen=True, eq=False)
class Block:
    """One table, with its header at the row `header` of `raw`, under its titles.

    `label` is its record type or its title. A block is `aside` if it is a summary beside another or has no header. It
    is `joinable` if it also makes sense read as one with the others: they share a line of names, or the same names.
    """

    raw: RawTable
    header: int
    label: str = ""
    aside: bool = False
    joinable: bool = False

    @property
    def rows(self) -> int:
        return int(self.raw.filled[self.header + 1 :].sum())

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name_key(cell) for cell in self.raw.row(self.header) if cell)


@dataclass(frozen=True)
class _Header:
    """A row of names, and the first row of data under it."""

    row: int
    data: int


def blocks_of(raw: RawTable) -> list[Block]:
    """The tables among some cells, from the left and from the top. Empty if they are all one table."""
    if raw.names is not None or len(raw) < 3 or len(raw.columns) < 2:
        return []
    blocks = []
    for side in _side_by_side(Block(raw, 0)):
        for band in _stacked(side):
            inner = _side_by_side(band) if band is not side else [band]
            blocks += [replace(block, aside=block.aside or side.aside) for block in inner]
    if len(blocks) < 2:
        return []
    longest = max(block.rows for block in blocks)
    return [replace(b, aside=True) if b.rows <= _FEW_ROWS and 4 * b.rows < longest else b for b in blocks]


def _headers(raw: RawTable) -> list[_Header]:
    """The rows without a figure that name the figures below them, and the rows of years that head a table."""
    leading, *others = sorted(raw.columns, key=lambda column: -column.figures[column.codes[:1000]].mean())
    wordy = np.flatnonzero(~leading.in_rows(leading.figures))
    for column in others:
        wordy = wordy[~column.figures[column.codes[wordy]]]
    is_last = np.diff(wordy, append=len(raw) + 1) > 1
    data = (wordy[is_last] + 1)[np.cumsum(is_last) - is_last]
    near = (data < len(raw)) & (data - wordy <= _TITLE_ROWS + 1)
    wordy, data = wordy[near], data[near]
    words, figures, named = np.zeros((3, len(wordy)), dtype=int)
    for column in raw.columns:
        word, figure = column.words[column.codes[wordy]], column.figures[column.codes[data]]
        if len(wordy) and column.filled[wordy].any():
            cells = column.taking(wordy)
            # Among numbers, sd means "no data"; among names, it is the standard deviation.
            word = (word & ~cells.matching_exactly(TRACE)) | cells.matching_exactly("sd")
        words, figures, named = words + word, figures + figure, named + (word & figure)
    apart = (wordy == 0) | ~raw.filled[wordy - 1] | (np.diff(wordy, prepend=-2) == 1)
    most = (3 * named >= 2 * figures) | ((wordy == 0) & (named >= _FEW_NAMES))
    fitting = (words >= 2) & (named >= np.where(apart, 1, 2)) & most
    starts, first = np.unique(data[fitting], return_index=True)
    if len(starts) > _MAX_HEADERS:
        return []
    found = {int(start): int(row) for start, row in zip(starts, wordy[fitting][first], strict=True)}
    across = rows_of_years(raw)
    found = {start: row for start, row in found.items() if start not in across} | {row + 1: row for row in across}
    return [_Header(row, start) for start, row in sorted(found.items())]


def _stacked(block: Block) -> list[Block]:
    raw = block.raw
    headers = _headers(raw)
    if headers:
        headers = sorted([*headers, *_missing_headers(raw, headers)], key=lambda header: header.row)
    if len(headers) < 2:
        return [block]
    starts = [
        0,
        *(_top(raw, one.row, above.data) if raw.filled[one.row] else one.row for above, one in pairwise(headers)),
    ]
    bands = [
        (np.arange(start, end), Block(raw.taking(slice(start, end)), header.row - start))
        for header, start, end in zip(headers, starts, [*starts[1:], len(raw)], strict=True)
    ]
    alike: dict[tuple[str, ...], list[tuple[Integers, Block]]] = {}
    for rows, band in bands:
        alike.setdefault(band.names, []).append((rows, band))
    blocks = []
    for group in alike.values():
        if _are_separate([band for _, band in group]):
            joinable = len(group) > 1 and bool(group[0][1].names) and not rows_of_years(group[0][1].raw)
            blocks += [replace(_cut(raw, rows, band.header), joinable=joinable) for rows, band in group]
        else:  # files pasted together
            blocks.append(_cut(raw, np.concatenate([rows for rows, _ in group]), group[0][1].header))
    return blocks if len(blocks) > 1 else [block]


def _missing_headers(raw: RawTable, headers: list[_Header]) -> Iterator[_Header]:
    """The blank rows after which another table begins without a header.

    It has words where figures were, or its years start again under a header that leaves most columns unnamed.
    """
    blank = np.flatnonzero(~raw.filled[:-1] & raw.filled[1:])
    blank = blank[(blank >= headers[0].data + _FEW_ROWS) & (blank < len(raw) - _FEW_ROWS)]
    for row in blank[:_MAX_GAPS].tolist():
        if any(abs(header.row - row) <= _TITLE_ROWS + 1 for header in headers):
            continue
        filled = np.flatnonzero(raw.filled[:row])
        sides = (filled[-_FEW_ROWS:], np.arange(row + 1, row + 1 + _FEW_ROWS))
        words, figures = (
            np.array([[kind(column)[column.codes[rows]].all() for column in raw.columns] for rows in sides])
            for kind in (attrgetter("words"), attrgetter("figures"))
        )
        changed = (words[0] & figures[1]) | (figures[0] & words[1])
        moved = (words[0] != words[1]).sum() > changed.sum()
        if (changed.any() and moved and figures.any(axis=1).all()) or _starts_again(
            raw, headers[0], filled[-1], row + 1
        ):
            yield _Header(row, row + 1)


def _starts_again(raw: RawTable, header: _Header, last: int, first: int) -> bool:
    before, after = raw.row(last), raw.row(first)
    if 2 * sum(map(bool, raw.row(header.row))) > sum(map(bool, after)):
        return False
    return bool(re.fullmatch(_YEAR, before[0]) and re.fullmatch(_YEAR, after[0])) and after[0] < before[0]


def _top(raw: RawTable, header: int, limit: int) -> int:
    """Where a table starts: at the titles above its header, which come after the row `limit`."""
    top, width = header, sum(map(bool, raw.row(header)))
    for row in range(header - 1, max(header - 1 - _TITLE_ROWS, limit), -1):
        cells = [(column, column.codes[row]) for column in raw.columns if column.filled[row]]
        if not cells:
            if top < header:
                break
            continue
        words = [bool(column.words[code]) for column, code in cells]
        is_title = len(cells) == 1 or (len(cells) == 2 and words[0] and is_year_name(cells[0][0].at([row])[0]))
        if not (is_title or (all(words) and len(cells) < width and row == header - 1)):
            break
        top = row
    return top


def _are_separate(bands: list[Block]) -> bool:
    """Whether tables with the same header are indices over the same years, or are each titled with their year."""
    if len(bands) == 1 or not bands[0].names or rows_of_years(bands[0].raw):
        return True
    years = [_own_years(band.raw, band.header + 1) for band in bands]
    if all(years):
        return len(set().union(*years)) < 0.75 * sum(map(len, years))
    named = [year_in(_title(band.raw, band.header)) for band in bands]
    return all(named) and len(set(named)) > 1 and not any(map(is_year_name, bands[0].names))


def _cut(raw: RawTable, rows: Integers, header: int) -> Block:
    part = raw.taking(rows)
    used = max(position for position, column in enumerate(part.columns) if column.filled.any()) + 1
    width = used if part.widths is None else int(part.widths.max())
    part = replace(part, columns=part.columns[:width], unfinished=raw.unfinished and rows[-1] == len(raw) - 1)
    label = _record_type(part, header) or _title(part, header)
    return Block(part, header, label, aside=not part.filled[header])


def _record_type(raw: RawTable, header: int) -> str:
    """The letters that begin every row, as HH and HL do in an exchange file."""
    first = raw.columns[0].taking(slice(header + 1, None))
    text = first.texts[int(first.counts.argmax())].as_py()
    is_type = text.isalpha() and text.isupper() and len(text) <= 3
    return text if is_type and first.counts.max() >= 0.8 * first.filled.sum() else ""


def _title(raw: RawTable, header: int) -> str:
    for row in range(header - 1, max(header - 1 - _TITLE_ROWS, -1), -1):
        cells = [cell for cell in raw.row(row) if cell]
        if len(cells) == 1 or (len(cells) == 2 and is_year_name(cells[0])):
            return " ".join(" ".join(cells).split())[:_MAX_TITLE].strip(" :#")
    return ""


def _own_years(raw: RawTable, data: int) -> set[str]:
    """The years of a table that begins with them and has one row for each; else none."""
    first = next(column for column in raw.columns if column.filled.any()).taking(slice(data, data + 200))
    years = first.at(first.matching_exactly(_YEAR))
    return set(years) if len(set(years)) == len(years) > max(0.7 * first.filled.sum(), 1) else set()


def _side_by_side(block: Block) -> list[Block]:
    raw = block.raw
    edges = list(_edges(raw))
    if not edges:
        return [block]
    starts, level = [0], False
    for edge, end in pairwise([*edges, len(raw.columns)]):
        left, right = _between(raw, starts[-1], edge), _between(raw, edge, end)
        if not ((ours := _headers(left)) and (theirs := _headers(right))):
            continue
        if any(theirs[0].row < header.data and header.row < theirs[0].data for header in ours[1:]):
            continue  # the last columns of a wider table further down
        if theirs[0].row >= ours[0].data or ours[0].row >= theirs[0].data:
            starts.append(edge)
        elif _has_own_rows(right, theirs[0], left, ours[0]):
            starts.append(edge)
            level = True
    if len(starts) == 1:
        return [block]
    parts = [_between(raw, start, end) for start, end in pairwise([*starts, len(raw.columns)])]
    tops = [next(iter(_headers(part)), _Header(0, 1)).row for part in parts]
    blocks = [Block(part, top, _title(part, top), joinable=level) for part, top in zip(parts, tops, strict=True)]
    main = max(blocks, key=lambda one: one.rows * (2 if one is blocks[0] else 1))

    def is_summary(one: Block) -> bool:
        return one.names != main.names and (one.header != main.header or 2 * one.rows < main.rows)

    return [replace(one, aside=one is not main and is_summary(one)) for one in blocks]


def _edges(raw: RawTable) -> Iterator[int]:
    """The columns at which another table may begin: after an empty one, or where the first wide row ends."""
    used = [bool(column.filled.any()) for column in raw.columns]
    top = np.array([column.filled[: _TITLE_ROWS + 2] for column in raw.columns]).T
    end = next((int(np.flatnonzero(row)[-1]) + 1 for row in top if row.sum() >= 2), 0)
    for position in range(1, len(used) - 1):
        if used[position] and any(used[:position]) and (position == end or not used[position - 1]):
            yield position


def _between(raw: RawTable, start: int, end: int) -> RawTable:
    return replace(raw, columns=raw.columns[start:end], widths=None)


def _has_own_rows(right: RawTable, theirs: _Header, left: RawTable, ours: _Header) -> bool:
    """Whether columns under the same line of names are a table by year, and not the rest of the other's rows."""
    if _own_years(right, theirs.data) and any(map(is_year_name, left.row(ours.row))):
        return is_year_name(next(cell for cell in right.row(theirs.row) if cell))
    return False
