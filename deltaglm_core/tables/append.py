"""Several tables as one, such as a file for each year."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from deltaglm_core.arrays import Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.tables.dating import YEAR
from deltaglm_core.tables.error_tables import with_errors_beside
from deltaglm_core.tables.levels import levels_of, match_level
from deltaglm_core.tables.limits import check_size
from deltaglm_core.tables.matching_names import matched_names, plain_words
from deltaglm_core.tables.names import name_key
from deltaglm_core.tables.notes import Note
from deltaglm_core.tables.table import DataTable
from deltaglm_core.tables.yearly import with_years_from_names

T = TypeVar("T")
Parts = dict[str, dict[int, pd.Series]]


def append_tables(tables: Sequence[DataTable]) -> DataTable:
    """The rows of all the tables, in order. Columns are matched by name, and are empty where a table lacks them."""
    if errors := [table for table in tables[1:] if table.reading.errors_by]:
        indices = _one_under_another([table for table in tables if table not in errors])
        return with_errors_beside(indices, _one_under_another(errors))
    return _one_under_another(tables)


def _one_under_another(tables: Sequence[DataTable]) -> DataTable:
    if len(tables) == 1:
        return tables[0]
    tables = with_years_from_names(tables)
    parts, joined = _matched_columns(tables)
    check_size(rows=sum(len(table.frame) for table in tables), columns=len(parts))
    absent = {
        name: tuple(_label(table) for position, table in enumerate(tables) if position not in found)
        for name, found in parts.items()
        if len(found) < len(tables)
    }
    notes = [note.in_file(_label(table)) for table in tables for note in table.notes]
    for files in dict.fromkeys(absent.values()):
        columns = [name for name in absent if absent[name] == files]
        notes.append(Note("tables.columns_absent", columns=columns, count=len(columns), files=files))
    for name, found in parts.items():
        units = {tables[at].units[part.name] for at, part in found.items() if part.name in tables[at].units}
        if len({plain_words(unit) for unit in units}) > 1:
            values: dict[str, Any] = {"name": name, "units": sorted(units)}
            notes.append(Note("reading.units_differ", kind="units_differ", severity="serious", about=name, **values))
    bounds = (0, *accumulate(len(table.frame) for table in tables))
    return replace(
        tables[0],
        frame=pd.DataFrame({name: _stacked(found, tables) for name, found in parts.items()}, copy=False),
        notes=(*notes, *joined),
        questions=tuple(question for table in tables for question in table.questions),
        absent=absent,
        unknown=_marks(parts, [table.unknown for table in tables], bounds),
        traces=_marks(parts, [table.traces for table in tables], bounds),
        meanings=_shared(parts, [table.meanings for table in tables]),
        units=_shared(parts, [table.units for table in tables]),
        starts=bounds[1:-1],
    )


def _matched_columns(tables: Sequence[DataTable]) -> tuple[Parts, list[Note]]:
    """Each column's part in each table, and a note for each header that was taken for another."""
    first = tables[0]
    parts: Parts = {}
    joined: dict[tuple[str, str], list[str]] = {}
    for position, table in enumerate(tables):
        known = pd.DataFrame({name: next(iter(found.values())).head(100) for name, found in parts.items()})
        matched = matched_names(table.frame, known, fixed=[new for _, new in table.reading.rename])
        if position and 2 * len(matched) < min(table.frame.shape[1], first.frame.shape[1]):
            raise DeltaGLMError("tables.other_columns", name=_label(table), first=_label(first))
        for earlier in tables[:position]:
            if _are_copies(earlier, table):
                raise DeltaGLMError("tables.appended_twice", name=_label(table), first=_label(earlier))
        for own in table.frame.columns:
            name = matched.get(own, own)
            parts.setdefault(name, {})[position] = table.frame[own]
            if name_key(name) != name_key(own) and not (own == YEAR and table.reading.year):
                joined.setdefault((own, name), []).append(_label(table))
    return parts, [
        Note(
            "tables.columns_joined",
            kind="columns_joined",
            severity="warning",
            about=name,
            own=own,
            name=name,
            files=files,
        )
        for (own, name), files in joined.items()
    ]


def _are_copies(one: DataTable, other: DataTable) -> bool:
    """A copy under another year's name is still a copy."""
    own, others = (table.frame.iloc[:, 1:] if table.reading.year else table.frame for table in (one, other))
    return own.shape == others.shape and own.equals(others)


def _marks(parts: Parts, marks: Sequence[Mapping[str, Mask]], bounds: Sequence[int]) -> dict[str, Mask]:
    whole: dict[str, Mask] = {}
    for name, found in parts.items():
        for position, column in found.items():
            if (cells := marks[position].get(column.name)) is not None:
                rows = slice(bounds[position], bounds[position + 1])
                whole.setdefault(name, np.zeros(bounds[-1], dtype=bool))[rows] = cells
    return whole


def _shared(parts: Parts, said: Sequence[Mapping[str, T]]) -> dict[str, T]:
    """What the tables say of each column, where those that say something agree."""
    each = {
        name: {said[position][column.name] for position, column in found.items() if column.name in said[position]}
        for name, found in parts.items()
    }
    return {name: values.pop() for name, values in each.items() if len(values) == 1}


def _label(table: DataTable) -> str:
    return f"{table.name} ({table.sheet})" if table.sheet else table.name


def _stacked(found: dict[int, pd.Series], tables: Sequence[DataTable]) -> pd.Series:
    filled = {position: column for position, column in found.items() if column.notna().any()}
    kinds = {column.dtype.kind for column in filled.values()} or {"f"}
    dtype = {"f": "float64", "M": "datetime64[us]"}.get(next(iter(kinds)), "category")
    columns = [
        filled[position] if position in filled else pd.Series(index=table.frame.index, dtype=dtype)
        for position, table in enumerate(tables)
    ]
    if kinds in ({"f"}, {"M"}):
        return pd.concat(columns, ignore_index=True)
    codes = list({code for column in filled.values() if column.dtype.kind == "O" for code in column.cat.categories})
    point_unclear = any(
        question.topic == "numbers" and column.name in question.columns and question.text.values["mark"] == "."
        for position, column in filled.items()
        for question in tables[position].questions
    )
    return pd.Series(union_categoricals([_as_text(column, codes, point_unclear) for column in columns]))


def _as_text(column: pd.Series, codes: list[str], point_unclear: bool) -> pd.Categorical:
    """One file's part of a column that is text in another file."""
    levels = levels_of(column)
    if column.dtype.kind != "f":
        return levels
    if point_unclear:
        # With a decimal point, these numbers would seem to settle what the other file's 1.234 means.
        return levels.rename_categories(lambda level: level.replace(".", ","))
    # A file saved again by a spreadsheet holds 7 where the others still hold the code 007.
    padded = [code for code in codes if code.lstrip("0").isdigit() and code.startswith("0")]
    plain = set(codes)
    return levels.rename_categories(
        lambda level: level if level in plain or (at := match_level(padded, level)) is None else padded[at]
    )
