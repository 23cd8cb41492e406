"""Tables with the years across the top, turned so that each year is a row."""

from dataclasses import replace
from itertools import takewhile

import numpy as np
import pyarrow as pa

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.tables.dating import YEAR, is_year_name
from deltaglm_core.tables.levels import level_text
from deltaglm_core.tables.limits import MAX_COLUMNS, check_size
from deltaglm_core.tables.notes import Note
from deltaglm_core.tables.periods import marked_year, season_year
from deltaglm_core.tables.raw import RawColumn, RawTable

_MIN_YEARS = 3
_YEAR_LIKE = r"\D{0,6}[12]\D?[09]\d\d([.,]0)?\D{0,4}|\d{2,4} ?[-–/_] ?\d{1,4}"
_AMOUNT = r"\d+[.,]\d\d+"
_DATED = r"(19|20)\d\d([-/.]\d+)*( .*)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}( .*)?"


def year_columns(cells: list[str]) -> dict[int, int]:
    """The year at each position of a row that is a run of years after its labels; else nothing."""
    read = np.fmax([marked_year(cell) for cell in cells], [season_year(cell) for cell in cells])
    positions = np.flatnonzero(~np.isnan(read))
    if len(positions) < _MIN_YEARS or any(cells[at] and np.isnan(read[at]) for at in range(*positions[[0, -1]])):
        return {}
    steps = np.diff(read[positions])
    if not ((steps > 0).all() or (steps < 0).all()) or np.median(abs(steps)) > 3:
        return {}
    return {int(position): int(read[position]) for position in positions}


def rows_of_years(raw: RawTable) -> list[int]:
    """The rows that head a table of years across."""
    if len(raw) > MAX_COLUMNS or len(raw.columns) < _MIN_YEARS:
        return []
    likely = np.sum([column.matching_exactly(_YEAR_LIKE) for column in raw.columns], axis=0) >= _MIN_YEARS
    rows = []
    for row in np.flatnonzero(likely[:-1]).tolist():
        years = year_columns(raw.row(row))
        others = [column for position, column in enumerate(raw.columns) if position not in years]
        if years and not any(column.figures[column.codes[row]] for column in others):
            rows.append(row)
    # Under a row of names, figures that happen to rise from 2000 are data.
    if rows and rows[0] and all(column.words[column.codes[rows[0] - 1]] for column in raw.columns[-_MIN_YEARS:]):
        return []
    return rows


def has_years_across(raw: RawTable) -> bool:
    """Columns named 2001, 2002 and 2003 beside a column of years or dates are species or vessels."""
    assert raw.names is not None
    years = year_columns(raw.names)
    return (
        bool(years)
        and len(raw) < MAX_COLUMNS
        and not any(
            column.matching_exactly(_DATED).mean() > 0.5 or (is_year_name(name) and _are_short_years(column))
            for position, (name, column) in enumerate(zip(raw.names, raw.columns, strict=False))
            if position not in years
        )
    )


def _are_short_years(column: RawColumn) -> bool:
    return bool(column.matching_exactly(r"\d\d([-/]\d\d)?|\d{5,6}").all())


def turned(raw: RawTable) -> RawTable:
    """A column of years, then a column for each row, named by the cells before its figures."""
    assert raw.names is not None
    years = year_columns(raw.names)
    if not years:
        raise DeltaGLMError("reading.cannot_turn")
    check_size(columns=len(raw) + 1)
    others = [at for at, column in enumerate(raw.columns) if at not in years and column.filled.any()]
    naming = [at for at in others if at < min(years) and not raw.columns[at].matching(_AMOUNT).any()]
    labels = [raw.columns[at] for at in naming]
    dated = [raw.columns[position] for position in years]
    texts = pa.concat_arrays([column.texts.take(column.codes) for column in dated])
    stored = np.concatenate([column.stored[column.codes] for column in dated])
    columns = [RawColumn.of_values(list(years.values()))]
    for row in range(len(raw)):
        cells = np.arange(row, len(texts), len(raw))
        columns.append(RawColumn.of_texts(np.arange(len(cells)), texts.take(cells), stored[cells]))
    corner = next((name for name in raw.names[: min(years)] if is_year_name(name) and name.isalpha()), YEAR)
    names = [*raw.names, *[""] * len(raw.columns)]
    notes = [Note("reading.turned", column=corner)]
    if left_out := [names[at] or f"column_{at + 1}" for at in others if at not in naming]:
        notes.append(Note("reading.not_years", columns=left_out, count=len(left_out)))
    return replace(
        raw,
        columns=columns,
        names=[corner, *_row_names(labels, len(raw))],
        lines=np.full(len(years), raw.lines[0]),
        widths=None,
        units=(),
        reading=raw.reading.changed(turn=True),
    ).noting(*notes)


def _row_names(labels: list[RawColumn], count: int) -> list[str]:
    """A label written once stands for the rows under it too. One that every row shares is left out."""
    parts = [[level_text(cell) for cell in column.at(...)] for column in labels]
    for part in takewhile(lambda part: part is not parts[-1], parts):
        for row in range(1, count):
            part[row] = part[row] or part[row - 1]
    telling = [part for part in parts if len(set(part)) > 1] or parts
    return [" ".join(" ".join(part[row] for part in telling).split()) or str(row + 1) for row in range(count)]
