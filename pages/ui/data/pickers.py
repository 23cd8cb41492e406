"""Lists from which a column is chosen for a role."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from deltaglm_core.study import Series
from deltaglm_core.study.steps import column_made
from deltaglm_core.tables.names import fitting_columns
from pages.ui import controls
from pages.ui.visit import Visit

_NONE = ""


def columns_of(frame: pd.DataFrame, series: Series) -> list[str]:
    """A table's columns, then those that the series' steps make, whether or not the steps can run yet."""
    made = [name for name in map(column_made, series.steps) if name and not fitting_columns(frame.columns, name)]
    return list(dict.fromkeys([*frame.columns, *made]))


def spelled(name: str, columns: list[str]) -> str:
    """A study's name for a column, as the table spells it."""
    fitting = fitting_columns(columns, name)
    return fitting[0] if len(fitting) == 1 else name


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
