"""Why each column has its role, with a few of its values."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.locale import Message
from deltaglm_core.records.wording import describe_step
from deltaglm_core.roles.columns import Columns
from deltaglm_core.roles.formats import format_of
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.study import Series
from deltaglm_core.study.steps import Blank, Derive, Group, Once, column_made
from deltaglm_core.tables.levels import level_text
from deltaglm_core.tables.names import fitting_columns

_SHOWN = 3
_LONGEST_VALUE = 24


def sample_values(frame: pd.DataFrame, name: str) -> list[Message | str]:
    """A few of a column's distinct values, the least, a middling one and the greatest if they have an order."""
    fitting = fitting_columns(frame.columns, name)
    cells = frame[fitting[0]].dropna() if fitting else pd.Series([])
    distinct = cells.drop_duplicates()
    if distinct.dtype.kind in "fM" and len(distinct):
        distinct = distinct.sort_values().iloc[np.unique(np.linspace(0, len(distinct) - 1, _SHOWN).astype(int))]
    return [_shown(value) for value in distinct.head(_SHOWN)]


def _shown(value: object) -> Message | str:
    if isinstance(value, float) and not value.is_integer():
        return Message("steps.number", value=float(f"{value:.4g}" if abs(value) < 1000 else f"{value:.0f}"))
    return level_text(value)[:_LONGEST_VALUE]


def role_columns(series: Series) -> dict[str, str]:
    """The column of each role that has one."""
    position = series.position.model_dump(exclude_none=True) if series.position else {}
    main = {"year": series.year, "index": series.index, "se": series.se}
    main |= {
        "species": series.species.column if series.species else None,
        "catch": series.catch,
        "effort": series.effort,
    }
    every = {**main, "number": series.number, **series.roles.model_dump(), **position}
    return {role: name for role, name in every.items() if name}


def format_note(series: Series, hauls: Columns, catches: Columns) -> Message | None:
    """What the steps do, if they are those proposed for a format of the trade."""
    known = format_of(hauls.frame, catches.frame)
    is_prepared = series.catch in [step.derive for step in series.steps if isinstance(step, Derive)]
    return Message(f"roles.format_{known.name}") if known and is_prepared else None


def reasons_for(analysis: Analysis, name: str) -> Iterator[Message]:
    """A line for each choice of a proposed series."""
    series = analysis.study.series[name]
    hauls, catches = prepared_columns(analysis, name)
    if note := format_note(series, hauls, catches):
        yield note
    if series.index:
        yield Message("roles.why_ready_made")
    if series.catches:
        yield Message("roles.why_join", file=series.catches.sheet or series.catches.file, on=series.catches.on)
    elif series.record:
        yield Message("roles.why_record", columns=series.record)
    made = {
        column_made(step): at for at, step in enumerate(series.steps, 1) if not isinstance(step, Once | Blank | Group)
    }
    for role, column in role_columns(series).items():
        table = catches if role in ("species", "catch", "number") else hauls
        why = Message("roles.by_name" if table[column].by_name else "roles.by_values")
        why = Message("roles.by_step", number=made[column]) if column in made else why
        values = sample_values(table.frame, column)
        yield Message("roles.why_role", role=Message(f"roles.role_{role}"), name=column, why=why, values=values)
    if series.species:
        yield Message("roles.why_target", name=level_text(series.species.target))
    if series.catch_is_cpue:
        yield Message("roles.why_no_effort", name=series.catch)
    for number, step in enumerate(series.steps, 1):
        yield Message("steps.note", number=number, note=describe_step(step))
