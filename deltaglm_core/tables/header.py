"""Finding the header among a raw table's first rows, and naming the columns."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltaglm_core.arrays import Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.tables.damage import NoTableError
from deltaglm_core.tables.names import fitting_columns, tidy_name
from deltaglm_core.tables.notes import Note
from deltaglm_core.tables.raw import RawColumn, RawTable
from deltaglm_core.tables.texts import matching, words_among
from deltaglm_core.tables.tiers import is_unit, joined_names
from deltaglm_core.tables.turning import rows_of_years
from deltaglm_core.tables.words import FIGURES

_SAMPLED_ROWS = 200
_FEW_NAMES = 2
_MAX_TIERS = 3
_MAX_TITLES = 10


def with_header(raw: RawTable) -> RawTable:
    """The rows below the header, with the header's cells as `names`. A table without a header gets blank names."""
    first, line = raw.reading.header_from, raw.reading.header_row
    if line is None:
        first, line = _header_lines(raw)
    elif line > len(raw):
        raise DeltaGLMError("reading.header_beyond", line=line, count=len(raw))
    first = first if first and line - _MAX_TIERS < first < line else line
    reading = raw.reading.changed(header_row=line, header_from=first if first < line else None)
    body = replace(raw.taking(slice(line, None)), reading=reading)
    if line == 0:
        return replace(body, names=[""] * len(raw.columns)).noting(Note("reading.no_header"))
    if len(above := np.flatnonzero(raw.filled[: first - 1])):
        titles = tuple(" ".join(filter(None, raw.row(row))) for row in above[::-1][:_MAX_TITLES])
        body = replace(body, titles=titles).noting(Note("reading.titles", line=int(raw.lines[first - 1])))
    names = _names(raw, line)
    for upper in range(line - 1, first - 1, -1):
        names = joined_names(_names(raw, upper), names) or names
    if first < line:
        body = body.noting(Note("reading.joined_header", lines=raw.lines[first - 1 : line].tolist()))
    if raw.widths is not None:
        names = names[: raw.widths[first - 1 : line].max()]
        if _has_row_names(body, len(names)):
            names = ["", *names]
    return replace(body, names=names)


def _names(raw: RawTable, line: int) -> list[str]:
    return [tidy_name(cell) for cell in raw.row(line - 1)]


def _header_lines(raw: RawTable) -> tuple[int, int]:
    """The header's first and last lines."""
    if across := rows_of_years(raw):
        return across[0] + 1, across[0] + 1
    first = line = _header_line(raw)
    if line == 0:
        return 0, 0
    if sum(bool(column.figures[column.codes[line - 1]]) for column in raw.columns) > 1:
        return line, line
    names = _names(raw, line)
    while line - first + 1 < _MAX_TIERS and line + 1 < len(raw) and _is_lower_tier(raw, line, names):
        line += 1
        names = joined_names(names, _names(raw, line)) or names
    while line - first + 1 < _MAX_TIERS and first > 1 and (joined := joined_names(_names(raw, first - 1), names)):
        first, names = first - 1, joined
    return first, line


def _is_lower_tier(raw: RawTable, row: int, names: list[str]) -> bool:
    """Whether the row under some names tells apart the columns of figures that they leave unnamed or alike."""
    if any(column.figures[column.codes[row]] for column in raw.columns):
        return False
    cells = _names(raw, row + 1)
    needy = [at for at, name in enumerate(names) if cells[at] and (not name or names.count(name) > 1)]
    telling = [at for at in needy if raw.columns[at].words[raw.columns[at].codes[row]]]
    return bool(telling) and joined_names(names, cells) is not None


def _header_line(raw: RawTable) -> int:
    """The row, above the first run of data, that puts the most words over columns of figures; 0 if none does."""
    rows = np.flatnonzero(raw.filled)[:_SAMPLED_ROWS]
    if not len(rows):
        raise NoTableError("reading.empty")
    cells = pa.concat_arrays([column.texts.take(column.codes[rows]) for column in raw.columns])
    figures = matching(cells, FIGURES)
    figure, word = (kind.reshape(-1, len(rows)).T for kind in (figures, words_among(cells, ~figures)))
    width = np.sum([column.filled[rows] for column in raw.columns], axis=0)
    lower = slice(len(rows) // 2, None)
    numeric = figure[lower].sum(axis=0) > word[lower].sum(axis=0)
    if not numeric.any():
        return int(rows[width.argmax()]) + 1
    wide = (2 * width > width.max()) | (width == width.max() - 1)
    names = word[:, numeric].sum(axis=1) * wide
    is_data = (figure[:, numeric].sum(axis=1) > names) & (2 * width > np.median(width[lower]))
    # Lines such as "Year; 2004" above the header look like data too; they end where every column of figures is named.
    complete = int(np.argmax(names == numeric.sum()))
    start = complete if (width[:complete] <= 2).all() and (width[complete] > 2 or word[:complete, 0].all()) else 0
    first_data = next((row for row in range(start, len(rows)) if is_data[row : row + 2].all()), len(rows))
    merits = [(width[row], names[row]) for row in range(first_data) if names[row]]
    if not merits:
        first = int(wide.argmax())
        if first and figure[first].sum() > word[first].sum() and not figure[first - 1].any():
            named = (word[first - 1] & figure[first]).sum()
            if named >= _FEW_NAMES and rows[first - 1] == rows[first] - 1:  # many columns are left without a name
                return int(rows[first])
        is_header = (
            word[first, numeric].any() or not figure[first].any() or _is_numbered(raw.row(rows[first]), word[first])
        )
        return int(rows[first]) + 1 if is_header or first else 0
    best = [row for row in range(first_data) if (width[row], names[row]) == max(merits)]
    header = _best_header(raw, rows[best])
    return header if header and _holds_units(raw.row(header), raw.row(header - 1)) else header + 1


def _holds_units(cells: list[str], above: list[str]) -> bool:
    """Whether a row is mostly units, each under a name of its own."""
    units = [name for cell, name in zip(cells, above, strict=True) if is_unit(cell)]
    return 2 * len(units) > sum(map(bool, cells)) and all(units) and len(set(units)) == len(units) > 1


def _best_header(raw: RawTable, rows: Integers) -> int:
    """Among rows as full of names: the nearest to the data, unless it holds units or repeats an earlier one."""
    names = [sorted(cell.casefold() for cell in raw.row(row)) for row in rows]
    units = [sum(map(is_unit, cells)) for cells in names]
    last = next(cells for cells, count in zip(names[::-1], units[::-1], strict=True) if count == min(units))
    return int(rows[names.index(last if not min(units) else names[units.index(min(units))])])


def _is_numbered(cells: list[str], word: Mask) -> bool:
    """Whether a row is a name, then rising whole numbers: columns named after years or species codes."""
    numbers = [cell for cell, is_word in zip(cells, word, strict=True) if cell and not is_word]
    if not word.any() or len(numbers) < 2 or not all(number.isdecimal() for number in numbers):
        return False
    return bool((np.diff([float(number) for number in numbers]) == 1).all())


def _has_row_names(body: RawTable, named: int) -> bool:
    """Whether every row has one field more than the header because R wrote its name first."""
    assert body.widths is not None
    first = body.columns[0]
    if not first.filled.any() or (body.widths[first.filled] != named + 1).any():
        return False
    if pc.count_distinct(first.texts.take(first.codes[first.filled])).as_py() < first.filled.sum():
        return False
    if not body.columns[named].filled.any():  # more likely, each row ends with a separator
        return body.quoted_start and _numbers_rows(first.taking(first.filled))
    return body.quoted_start or body.reading.separator in (" ", "\t") or _numbers_rows(first.taking(first.filled))


def _numbers_rows(column: RawColumn) -> bool:
    """Whether a column only counts the rows, from 0 or 1."""
    if column.at(slice(1)) not in (["0"], ["1"]):
        return False
    texts = column.texts.take(column.codes)
    return bool(matching(texts, r"\d{1,9}").all() and (np.diff(texts.cast("int64").to_numpy()) == 1).all())


def with_distinct_names(raw: RawTable) -> RawTable:
    """Drop the unnamed columns that hold nothing or only number the rows, and give every other a name of its own."""
    assert raw.names is not None
    has_header = any(raw.names)
    kept: list[tuple[str, RawColumn]] = []
    unnamed, units = [], []
    for position, column in enumerate(raw.columns):
        name = raw.names[position] if position < len(raw.names) else ""
        if not name:
            if not column.filled.any() or (has_header and not kept and _numbers_rows(column)):
                continue
            unnamed.append(name := f"column_{position + 1}")
        twin = next((cells for other, cells in kept if other == name), None)
        if twin is None or not column.texts.take(column.codes).equals(twin.texts.take(twin.codes)):
            kept.append((name, column))
            units.append(raw.units[position] if raw.units else "")
    counts = Counter(name for name, _ in kept)
    taken, names = set(counts), []
    for name, _ in kept:
        numbered = (f"{name} ({number})" for number in range(1, 2 * len(kept) + 1))
        names.append(name if counts[name] == 1 else next(free for free in numbered if free not in taken))
        taken.add(names[-1])
    if unnamed and has_header:
        raw = raw.noting(Note("reading.unnamed", columns=unnamed, count=len(unnamed)))
    if renamed := [name for name in names if name not in counts]:
        raw = raw.noting(Note("reading.same_names", columns=renamed))
    return replace(raw, names=names, columns=[column for _, column in kept], units=tuple(units))


def with_new_names(raw: RawTable) -> RawTable:
    """The columns under the names that the study gives them."""
    assert raw.names is not None
    names, notes = list(raw.names), []
    for old, new in raw.reading.rename:
        fitting = fitting_columns(raw.names, old)
        if len(fitting) == 1:
            names[raw.names.index(fitting[0])] = tidy_name(new) or fitting[0]
            notes += [Note("reading.renamed", old=fitting[0], new=new)] * (fitting[0] != new)
        elif not fitting_columns(raw.names, new):  # else the file itself has since been corrected
            raise DeltaGLMError("reading.rename_unknown", name=old, known=raw.names)
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise DeltaGLMError("reading.rename_taken", name=twice[0])
    return replace(raw, names=names).noting(*notes)
