"""What seldom needs changing: the table's shape, how its rows make records, and the roles of its other columns."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from deltaglm_core.checks.doubts import answered
from deltaglm_core.roles.columns import Columns
from deltaglm_core.roles.shapes import SHAPES, Shape, as_long, as_ready_made, as_wide, shape_of
from deltaglm_core.study.models import Position
from deltaglm_core.tables.names import fitting_columns
from pages.ui import controls
from pages.ui.data.pickers import columns_of, role_picker, spelled, tables_as_read
from pages.ui.data.second_table import ask_for_catches, show_join
from pages.ui.data.sources import set_series
from pages.ui.data.species import show_species_column
from pages.ui.visit import Visit

_AWAITING = "awaiting_catches"


def is_awaiting_catches(visit: Visit) -> bool:
    return visit.series.catches is None and visit.view.get(_AWAITING) == (visit.series_name, visit.series)


def show_layout(visit: Visit, hauls: Columns, catches: Columns, *, first: Callable[[], None] | None) -> None:
    t, series = visit.t, visit.series
    with st.expander(t("data.layout"), expanded=series.catch is None and series.index is None):
        if first:
            first()
        shape = "two_tables" if is_awaiting_catches(visit) else shape_of(series)
        controls.selectbox(
            visit,
            t("data.shape"),
            SHAPES,
            value=shape,
            on_change=partial(_reshape, visit),
            format_func=lambda shape: t.plain(f"data.shape_{shape}"),
            key="shape",
            help=t("data.shape_help"),
        )
        if is_awaiting_catches(visit):
            ask_for_catches(visit)
        elif shape != "ready_made":
            if shape != "wide":
                show_species_column(visit, catches, optional=shape == "two_tables")
            if series.catches:
                show_join(visit, hauls.frame, catches.frame)
            else:
                _show_record_key(visit, hauls)
            _show_empty_catch(visit)
            _show_further_roles(visit, hauls, catches)


def _reshape(visit: Visit, shape: Shape) -> None:
    visit.view.pop(_AWAITING, None)
    series, (table, _) = visit.series, tables_as_read(visit)
    if shape == shape_of(series):
        return
    if shape == "two_tables":
        visit.view[_AWAITING] = (visit.series_name, series)
    elif shape == "ready_made":
        set_series(visit, as_ready_made(series, table))
    else:
        set_series(visit, (as_long if shape == "long" else as_wide)(series, table, visit.t))


def _show_record_key(visit: Visit, table: Columns) -> None:
    t, series, columns = visit.t, visit.series, columns_of(visit, table)
    controls.multiselect(
        visit,
        t("data.record"),
        columns,
        value=[spelled(name, columns) for name in series.record],
        on_change=lambda names: set_series(visit, answered(series, "record", record=names)),
        key="role_record",
        placeholder=t.plain("data.no_record"),
        help=t("data.record_help"),
    )


def _show_empty_catch(visit: Visit) -> None:
    t, series = visit.t, visit.series
    table = visit.analysis.catches(visit.series_name) or visit.analysis.table(visit.series_name)
    frame = table.frame
    catch = fitting_columns(frame.columns, series.catch) if series.catch and series.species is None else []
    if not catch or not (count := int(frame[catch[0]].isna().sum() - np.sum(table.unknown.get(catch[0], 0)))):
        return
    automatic = "set_aside" if (frame[catch[0]] == 0).any() else "zero"
    controls.radio(
        visit,
        t("data.empty_catch", count=count),
        ("zero", "set_aside"),
        value=automatic if series.empty_catch == "auto" else series.empty_catch,
        on_change=lambda rule: visit.change_series(empty_catch=rule),
        format_func=lambda rule: t.plain(f"data.empty_{rule}"),
        key="empty_catch",
        help=t("data.empty_catch_help"),
    )


def _show_further_roles(visit: Visit, hauls: Columns, catches: Columns) -> None:
    t, series = visit.t, visit.series
    pick = partial(role_picker, visit, none=t.plain("data.no_role"))

    def set_role(role: str, name: str | None) -> None:
        visit.change_series(roles=series.roles.changed(**{role: name}))

    pick("number", catches, series.number, lambda name: visit.change_series(number=name), help=t("data.number_help"))
    cells = iter([cell for _ in range(5) for cell in st.columns(2, gap="xsmall")])
    for role, name in series.roles:
        with next(cells):
            pick(role, hauls, name, partial(set_role, role))
    position = series.position
    axes = ("x", "y") if position and not position.in_degrees else ("longitude", "latitude")
    chosen: dict[str, Any] = {axis: getattr(position, axis, None) for axis in axes}
    half = visit.view.get(f"half position {visit.series_name}", {}) if position is None else {}
    for axis in axes:
        with next(cells):
            pick(axis, hauls, chosen[axis] or half.get(axis), partial(_set_axis, visit, chosen | half, axis))


def _set_axis(visit: Visit, chosen: dict[str, str | None], axis: str, name: str | None) -> None:
    """A position needs both of its columns, so the first one chosen waits for the other."""
    chosen = {**chosen, axis: name}
    position = Position.checked(**chosen) if all(chosen.values()) else None
    visit.change_series(position=position)
    visit.view[f"half position {visit.series_name}"] = {} if position or "x" in chosen else chosen
