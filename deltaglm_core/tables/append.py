"""Several tables as one, such as a file for each year."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from deltaglm_core.arrays import Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.tables.levels import levels_of, match_level
from deltaglm_core.tables.limits import check_size
from deltaglm_core.tables.names import fitting_columns, name_key
from deltaglm_core.tables.table import Table


def append_tables(tables: Sequence[Table]) -> Table:
    """The rows of all the tables, in order. Columns are matched by name, and are empty where a table lacks them."""
    first = tables[0]
    if len(tables) == 1:
        return first
    parts: dict[str, dict[int, pd.Series]] = {}
    for position, table in enumerate(tables):
        matched = _matched_names(table, list(parts))
        if position and 2 * sum(name in parts for name in matched.values()) < min(len(matched), first.frame.shape[1]):
            raise DeltaGLMError("tables.other_columns", name=_label(table), first=_label(first))
        for earlier in tables[:position]:
            if earlier.frame.shape == table.frame.shape and earlier.frame.equals(table.frame):
                raise DeltaGLMError("tables.appended_twice", name=_label(table), first=_label(earlier))
        for own, name in matched.items():
            parts.setdefault(name, {})[position] = table.frame[own]
    check_size(rows=sum(len(table.frame) for table in tables), columns=len(parts))
    absent = {
        name: tuple(_label(table) for position, table in enumerate(tables) if position not in found)
        for name, found in parts.items()
        if len(found) < len(tables)
    }
    notes = [Message("common.in_file", name=_label(table), message=note) for table in tables for note in table.notes]
    for files in dict.fromkeys(absent.values()):
        columns = [name for name in absent if absent[name] == files]
        notes.append(Message("tables.columns_absent", columns=columns, count=len(columns), files=files))
    frame = pd.DataFrame({name: _stacked(found, tables) for name, found in parts.items()}, copy=False)
    questions = tuple(question for table in tables for question in table.questions)
    bounds = (0, *accumulate(len(table.frame) for table in tables))
    unknown, starts = _unknown(parts, tables, bounds), bounds[1:-1]
    return replace(
        first, frame=frame, notes=tuple(notes), questions=questions, absent=absent, unknown=unknown, starts=starts
    )


def _unknown(parts: dict[str, dict[int, pd.Series]], tables: Sequence[Table], bounds: Sequence[int]) -> dict[str, Mask]:
    unknown: dict[str, Mask] = {}
    for name, found in parts.items():
        for position, column in found.items():
            if (cells := tables[position].unknown.get(column.name)) is not None:
                unknown.setdefault(name, np.zeros(bounds[-1], dtype=bool))[bounds[position] : bounds[position + 1]] = (
                    cells
                )
    return unknown


def _label(table: Table) -> str:
    return f"{table.name} ({table.sheet})" if table.sheet else table.name


def _matched_names(table: Table, known: list[str]) -> dict[str, str]:
    """For each of a table's columns, the earlier column that it continues, or its own name."""
    keys = [name_key(own) for own in table.frame.columns]
    matched = {}
    for own, key in zip(table.frame.columns, keys, strict=True):
        fitting = fitting_columns(known, own)
        matched[own] = fitting[0] if len(fitting) == 1 and keys.count(key) == 1 else own
    return matched


def _stacked(found: dict[int, pd.Series], tables: Sequence[Table]) -> pd.Series:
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
