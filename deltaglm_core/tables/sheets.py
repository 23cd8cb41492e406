"""A sheet's cells to a raw table, whichever kind of workbook they come from."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from deltaglm_core.study.source import Reading
from deltaglm_core.tables.limits import check_size
from deltaglm_core.tables.notes import Note
from deltaglm_core.tables.raw import RawColumn, RawTable
from deltaglm_core.tables.sheet_gaps import Corner


def raw_sheet(
    rows: list[list[Any]],
    merged: Iterable[tuple[Corner, Corner]],
    read: Reading,
    *,
    notes: Sequence[Note] = (),
    gaps: Iterable[tuple[int, int]] = (),
) -> RawTable:
    """`rows` are of one length, with "" in empty cells. `merged` gives the first and last cell of each merged range.

    `gaps` gives each row after which empty lines were taken out, with their number.
    """
    if filled := _fill_merged(rows, merged):
        notes = [*notes, Note("reading.merged", count=filled)]
    steps = np.ones(len(rows), dtype=np.int64)
    for row, lost in gaps:
        steps[row + 1 : row + 2] += lost
    empty = RawColumn.of_values([""] * len(rows))
    columns = [
        RawColumn.of_values(cells) if cells.count("") < len(cells) else empty for cells in zip(*rows, strict=True)
    ]
    return RawTable(columns, np.cumsum(steps), read, notes=tuple(notes))


def _fill_merged(rows: list[list[Any]], merged: Iterable[tuple[Corner, Corner]]) -> int:
    """Repeat the value of a cell that was merged down a column, as a year over its hauls. Gives the cells filled."""
    filled = 0
    for (top, left), (bottom, right) in merged:
        if left == right < len(rows[0]) and top < len(rows) and rows[top][left] != "":
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
                filled += 1
        check_size(unpacked=16 * filled)
    return filled
