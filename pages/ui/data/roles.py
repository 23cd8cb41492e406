"""The guesses to confirm: the kind of data, the table's shape, and the role of each column."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from deltaglm_core.proposals.shapes import SHAPES, Shape, as_long, as_ready_made, as_wide, shape_of
from deltaglm_core.study import Series
from deltaglm_core.study.factors import with_factor_replaced
from deltaglm_core.tables import Table
from deltaglm_core.tables.names import fitting_columns
from pages.ui import controls
from pages.ui.data.pickers import column_picker, columns_of
from pages.ui.data.ready_made import show_index_roles
from pages.ui.data.second_table import ask_for_catches, show_join
from pages.ui.data.sources import set_series
from pages.ui.data.species import show_more_species, show_record_key, show_species
from pages.ui.visit import Visit

_AWAITING = "awaiting_catches"
_RESHAPED: dict[Shape, Callable[[Series, pd.DataFrame], Series]] = {
    "wide": as_wide,
    "long": as_long,
    "ready_made": as_ready_made,
}


def show_roles(visit: Visit) -> None:
    t, series, analysis = visit.t, visit.series, visit.analysis
    table, second = analysis.table(visit.series_name), analysis.catches(visit.series_name)
    frame = table.frame
    awaiting = second is None and visit.view.get(_AWAITING) == (visit.series_name, series)
    shape = "two_tables" if awaiting else shape_of(series)
    st.markdown(f"##### {t('data.confirm')}")
    controls.segmented(
        visit,
        t("data.kind"),
        ("survey", "commercial"),
        value=series.kind,
        on_change=lambda kind: visit.change_series(kind=kind),
        format_func=lambda kind: t.plain(f"common.{kind}"),
        key="kind",
        help=t("help.kind"),
        width="stretch",
    )
    controls.selectbox(
        visit,
        t("data.shape"),
        SHAPES,
        value=shape,
        on_change=partial(_reshape, visit, frame),
        format_func=lambda shape: t.plain(f"data.shape_{shape}"),
        key="shape",
        help=t("data.shape_help"),
    )
    if awaiting:
        ask_for_catches(visit, frame)
        return
    columns = columns_of(frame, series)
    left, right = st.columns(2, gap="xsmall")
    with left:
        year = partial(_set_year, visit)
        column_picker(visit, t("common.year"), columns, value=series.year, on_change=year, key="role_year")
    if shape == "ready_made":
        show_index_roles(visit, columns, beside=right)
        return
    of_catches = frame if second is None else second.frame
    with right:
        column_picker(
            visit,
            t("data.catch"),
            columns_of(of_catches, series),
            value=series.catch,
            on_change=lambda name: visit.change_series(catch=name),
            key="role_catch",
            help=f"{t('data.catch_help')}\n\n**{t('common.cpue')}.** {t('help.cpue')}",
        )
    column_picker(
        visit,
        t("data.effort"),
        columns,
        value=series.effort,
        on_change=lambda name: visit.change_series(effort=name),
        key="role_effort",
        none=t.plain("data.no_effort"),
        help=t("data.effort_help", effort=t.plain("help.effort")),
    )
    if shape != "wide":
        show_species(visit, of_catches, optional=second is not None)
    if second is not None:
        show_join(visit, frame, second.frame)
    elif series.species or series.record:
        show_record_key(visit, frame)
    _show_empty_catch(visit, second or table)
    show_more_species(visit, of_catches)


def _reshape(visit: Visit, frame: pd.DataFrame, shape: Shape) -> None:
    visit.view.pop(_AWAITING, None)
    if shape == shape_of(visit.series):
        return
    if shape == "two_tables":
        visit.view[_AWAITING] = (visit.series_name, visit.series)
    else:
        set_series(visit, _RESHAPED[shape](visit.series, frame))


def _set_year(visit: Visit, name: str) -> None:
    series = visit.series
    set_series(visit, with_factor_replaced(series, series.year, name) if series.year else series.changed(year=name))


def _show_empty_catch(visit: Visit, table: Table) -> None:
    t, series, frame = visit.t, visit.series, table.frame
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
