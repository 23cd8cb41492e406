"""The map of a series' records."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import cached
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.figures.maps_records import catch_map, column_map
from deltaglm_core.records import Records
from deltaglm_core.records.located import Located, position_of
from pages.ui import controls, display
from pages.ui.visit import Visit

_MAX_NUMBERS_AS_LEVELS = 12


def show_records_map(visit: Visit, analysis: Analysis, *, draw_zones: Callable[[], None] | None = None) -> None:
    """Catches or any column, for one year or all. Nothing is shown for a table without positions."""
    t, name = visit.t, visit.series_name
    sheet, records = analysis.rows(name).main, analysis.records(name)
    if (position := position_of(analysis.study.series[name], sheet)) is None:
        return
    key = ("records map", analysis.records_key(name), position.fingerprint())
    try:
        located = cached(key, lambda: Located.of_records(records, position))
    except DeltaGLMError as error:
        st.caption(t(error.message))
        return
    years = records.factors[records.year]
    columns = [column for column in sheet.columns if sheet.column(column).dtype.kind != "M"]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        column = controls.selectbox(
            visit,
            t("maps.show"),
            ["", *dict.fromkeys([*list(records.factors)[1:], *columns])],
            format_func=lambda column: t.plain("maps.of_column", name=column) if column else t.plain("maps.of_catches"),
            key="map_column",
            label_visibility="collapsed",
        )
        year = choose_year(visit, records, key="map_year")
        if draw_zones:
            controls.button(visit, t("maps.draw_zones"), on_click=draw_zones, key="draw_zones", icon=":material/draw:")

    def figure() -> go.Figure:
        chosen = (years == year).to_numpy() if year else np.ones(len(records), dtype=bool)
        if column:
            return column_map(located, _values(records, column), chosen, t)
        return catch_map(located, records.cpue, records.present, chosen, t)

    display.chart(visit, cached((key, t.language, column, year), figure), name="positions")


def choose_year(visit: Visit, records: Records, *, key: str) -> str:
    """One of the records' years, or nothing for them all."""
    return controls.selectbox(
        visit,
        visit.t("common.year"),
        ["", *records.factors[records.year].cat.categories],
        format_func=lambda year: year or visit.t.plain("maps.all_years"),
        key=key,
        label_visibility="collapsed",
        width=170,
    )


def _values(records: Records, column: str) -> pd.Series:
    """A column as numbers if it has many, and otherwise as levels."""
    values = records.values_of(column)
    if values.dtype.kind == "f" and values.nunique() > _MAX_NUMBERS_AS_LEVELS:
        return values
    return pd.Series(records.levels_of(column), name=column)
