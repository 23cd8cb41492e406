"""Finding the header among a grid's first rows, and naming the columns."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa

from deltaglm_core.arrays import Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.tables.grid import Cells, Grid
from deltaglm_core.tables.names import tidy_name
from deltaglm_core.tables.texts import matching, words_among
from deltaglm_core.tables.words import FIGURES

_SAMPLED_ROWS = 200
_UNIT = re.compile(r"[(\[].*[)\]]|(k?g|t|k?m[²2]?|nm|h|min|j|°c?|%|cv|kw|tonnes?)(/.*)?", re.IGNORECASE)


def with_header(grid: Grid) -> Grid:
    """The rows below the header, with the header's cells as `names`. A table without a header gets blank names."""
    wanted = grid.reading.header_row
    if wanted is not None and wanted > len(grid):
        raise DeltaGLMError("reading.header_beyond", line=wanted, count=len(grid))
    line = _header_line(grid) if wanted is None else wanted
    body = replace(grid.taking(slice(line, None)), reading=grid.reading.changed(header_row=line))
    if line == 0:
        return replace(body, names=[""] * len(grid.columns)).noting(Message("reading.no_header"))
    if any(column.filled[: line - 1].any() for column in grid.columns):
        body = body.noting(Message("reading.titles", line=line))
    names = [tidy_name(cell) for cell in grid.row(line - 1)]
    if grid.widths is not None:
        names = names[: grid.widths[line - 1]]
        if _has_row_names(body, len(names)):
            names = ["", *names]
    return replace(body, names=names)


def _header_line(grid: Grid) -> int:
    """The row, above the first run of data, that puts the most words over columns of figures; 0 if none does."""
    rows = np.flatnonzero(np.logical_or.reduce([column.filled for column in grid.columns]))[:_SAMPLED_ROWS]
    if not len(rows):
        raise DeltaGLMError("reading.empty")
    cells = pa.concat_arrays([column.texts.take(column.codes[rows]) for column in grid.columns])
    figures = matching(cells, FIGURES)
    figure, word = (kind.reshape(-1, len(rows)).T for kind in (figures, words_among(cells, ~figures)))
    width = np.sum([column.filled[rows] for column in grid.columns], axis=0)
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
        is_header = (
            word[first, numeric].any() or not figure[first].any() or _is_numbered(grid.row(rows[first]), word[first])
        )
        return int(rows[first]) + 1 if is_header or first else 0
    best = [row for row in range(first_data) if (width[row], names[row]) == max(merits)]
    return _best_header(grid, rows[best]) + 1


def _best_header(grid: Grid, rows: Integers) -> int:
    """Among rows as full of names: the nearest to the data, unless it holds units or repeats an earlier one."""
    names = [sorted(cell.casefold() for cell in grid.row(row)) for row in rows]
    last = next((cells for cells in reversed(names) if not any(map(_UNIT.fullmatch, cells))), names[0])
    return int(rows[names.index(last)])


def _is_numbered(cells: list[str], word: Mask) -> bool:
    """Whether a row is a name, then rising whole numbers: columns named after years or species codes."""
    numbers = [cell for cell, is_word in zip(cells, word, strict=True) if cell and not is_word]
    if not word.any() or len(numbers) < 2 or not all(number.isdecimal() for number in numbers):
        return False
    return bool((np.diff([float(number) for number in numbers]) == 1).all())


def _has_row_names(body: Grid, named: int) -> bool:
    """Whether every row has one field more than the header because R wrote its name first."""
    assert body.widths is not None
    first = body.columns[0]
    if not first.filled.any() or (body.widths[first.filled] != named + 1).any():
        return False
    if first.taking(first.filled).counts.max() > 1:
        return False
    if not body.columns[named].filled.any():  # more likely, each row ends with a separator
        return body.quoted_start and _numbers_rows(first.taking(first.filled))
    return body.quoted_start or body.reading.separator in (" ", "\t") or _numbers_rows(first.taking(first.filled))


def _numbers_rows(column: Cells) -> bool:
    """Whether a column only counts the rows, from 0 or 1."""
    if column.at(slice(1)) not in (["0"], ["1"]):
        return False
    texts = column.texts.take(column.codes)
    return bool(matching(texts, r"\d{1,9}").all() and (np.diff(texts.cast("int64").to_numpy()) == 1).all())


def with_distinct_names(grid: Grid) -> Grid:
    """Drop the unnamed columns that hold nothing or only number the rows, and give every other a name of its own."""
    assert grid.names is not None
    has_header = any(grid.names)
    kept: list[tuple[str, Cells]] = []
    unnamed = []
    for position, column in enumerate(grid.columns):
        name = grid.names[position] if position < len(grid.names) else ""
        if not name:
            if not column.filled.any() or (has_header and not kept and _numbers_rows(column)):
                continue
            unnamed.append(name := f"column_{position + 1}")
        twin = next((cells for other, cells in kept if other == name), None)
        if twin is None or not column.texts.take(column.codes).equals(twin.texts.take(twin.codes)):
            kept.append((name, column))
    counts = Counter(name for name, _ in kept)
    taken, names = set(counts), []
    for name, _ in kept:
        numbered = (f"{name} ({number})" for number in range(1, 2 * len(kept) + 1))
        names.append(name if counts[name] == 1 else next(free for free in numbered if free not in taken))
        taken.add(names[-1])
    if unnamed and has_header:
        grid = grid.noting(Message("reading.unnamed", columns=unnamed, count=len(unnamed)))
    if renamed := [name for name in names if name not in counts]:
        grid = grid.noting(Message("reading.same_names", columns=renamed))
    return replace(grid, names=names, columns=[column for _, column in kept])
