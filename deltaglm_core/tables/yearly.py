"""A sheet or a file for each year, with the year only in its name."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.tables.columns import as_years, period_of
from deltaglm_core.tables.dating import YEAR, is_year_name
from deltaglm_core.tables.matching_names import matched_names
from deltaglm_core.tables.names import fitting_columns
from deltaglm_core.tables.notes import Note
from deltaglm_core.tables.table import DataTable


def with_year(table: DataTable, year: int) -> DataTable:
    """The table with a first column that holds one year."""
    if fitting := fitting_columns(table.frame.columns, YEAR):
        raise DeltaGLMError("reading.has_a_year", name=fitting[0])
    frame = pd.concat([pd.Series(float(year), index=table.frame.index, name=YEAR), table.frame], axis="columns")
    note = Note("reading.year_added", column=YEAR, year=year)
    return replace(table, frame=frame, reading=table.reading.changed(year=year), notes=(*table.notes, note))


def with_years_from_names(tables: Sequence[DataTable]) -> list[DataTable]:
    """The tables, with a column of years in those that lack one and are named after theirs.

    One name alone proves nothing, since `catches_2023.csv` may hold every year up to 2023. A table gets its year only
    beside another with the same columns that is named after another year, or that has its own.
    """
    lacking = [_lacks_year(table) for table in tables]

    def is_one_of_a_set(table: DataTable) -> bool:
        return any(
            (not lacks or other.year_in_name not in (None, table.year_in_name)) and _are_alike(table, other)
            for other, lacks in zip(tables, lacking, strict=True)
        )

    return [
        with_year(table, table.year_in_name) if lacks and table.year_in_name and is_one_of_a_set(table) else table
        for table, lacks in zip(tables, lacking, strict=True)
    ]


def _are_alike(table: DataTable, other: DataTable) -> bool:
    shared = len(matched_names(table.frame, other.frame))
    return 3 * shared >= 2 * table.frame.shape[1] and 2 * shared >= other.frame.shape[1]


def _lacks_year(table: DataTable) -> bool:
    frame = table.frame.head(1000)
    if any(map(is_year_name, frame.columns)):
        return False
    for name in frame.columns:
        if frame[name].dtype.kind == "M":
            return False
        if period_of(frame, name) and table.year_in_name:
            # 2,000 hooks are no year.
            years = as_years(frame, name)
            if np.nanmin(years) >= table.year_in_name - 1 and np.nanmax(years) <= table.year_in_name + 1:
                return False
    return True
