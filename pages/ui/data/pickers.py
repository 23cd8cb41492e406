"""Lists from which a column is chosen for a role."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.roles.columns import Columns, column_kinds
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.roles.reasons import sample_values
from deltaglm_core.study.steps import column_made
from deltaglm_core.tables.names import fitting_columns
from pages.ui import controls
from pages.ui.data.doubts import is_in_doubt
from pages.ui.visit import Visit

_NONE = ""


def tables_as_read(visit: Visit) -> tuple[Columns, Columns]:
    """The hauls and the catches, before any step. With one table, both are the same."""
    hauls, catches = column_kinds(visit.analysis.table(visit.series_name)), visit.analysis.catches(visit.series_name)
    return hauls, hauls if catches is None else column_kinds(catches)


def tables_at_hand(visit: Visit) -> tuple[Columns, Columns]:
    """The same after the steps, unless one of those cannot run."""
    try:
        return prepared_columns(visit.analysis, visit.series_name)
    except DeltaGLMError:
        return tables_as_read(visit)


def spelled(name: str, columns: list[str]) -> str:
    """A study's name for a column, as the table spells it."""
    fitting = fitting_columns(columns, name)
    return fitting[0] if len(fitting) == 1 else name


def columns_of(visit: Visit, table: Columns, chosen: str | None = None) -> list[str]:
    """A table's columns, and the chosen one if a step that cannot run yet is to make it."""
    awaited = chosen in map(column_made, visit.series.steps) and not fitting_columns(table.frame.columns, chosen or "")
    return [*table.frame.columns, *([chosen] if chosen and awaited else [])]


def role_label(visit: Visit, label: str, topic: str) -> str:
    """A guess that awaits an answer is marked."""
    return f"{label} :orange-badge[{visit.t('data.to_confirm')}]" if is_in_doubt(visit, topic) else label


def role_picker(
    visit: Visit, role: str, table: Columns, value: str | None, on_change: Callable[[Any], object], **more: Any
) -> None:
    """A role's column, with a few of its values under it."""
    label = role_label(visit, visit.t(f"roles.role_{role}"), role)
    with st.container(gap=None):
        options = columns_of(visit, table, value)
        column_picker(visit, label, options, value=value, on_change=on_change, key=f"role_{role}", **more)
        if value and (values := sample_values(table.frame, value)):
            shown = " · ".join(visit.t("data.one_value", value=one) for one in values)
            st.caption(visit.t("data.such_as") + " " + shown)


def column_picker(
    visit: Visit,
    label: str,
    columns: list[str],
    *,
    value: str | None,
    on_change: Callable[[Any], object],
    key: str,
    none: str | None = None,
    **more: Any,
) -> None:
    """With `none`, the role may be left without a column, under that plain wording."""
    controls.selectbox(
        visit,
        label,
        [_NONE, *columns] if none else columns,
        value=spelled(value, columns) if value else _NONE,
        on_change=lambda name: on_change(name or None),
        format_func=lambda name: name or none,
        key=key,
        **more,
    )
