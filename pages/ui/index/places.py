"""Where the index is computed: over weighted strata or a grid of places, and at which value of each covariate."""

from functools import partial
from typing import Any

import streamlit as st

from deltaglm_core.cost import is_long
from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.locale import Message
from deltaglm_core.study.models import GridFile
from deltaglm_core.tables import DataTable
from deltaglm_core.tables.names import name_key
from pages.ui import controls
from pages.ui.data.questions import show_question
from pages.ui.data.sources import tables_of
from pages.ui.index.weights import show_weights
from pages.ui.maps.places import show_footprint
from pages.ui.visit import Visit

_EQUAL, _NUMBER = ("equal",), ("number",)  # tuples, so that no column's name is taken for them
_AREA_NAMES = ("area", "surface", "superficie")


def show_places(visit: Visit, result: SeriesResult | None) -> None:
    """Folded away, unless they may be why there is no index. The fold then stays open while they are mended."""
    t, series = visit.t, visit.series
    if result is None and (series.weights or series.grid) and not is_long(series):
        visit.view["places_open"] = True
    # The title would close the fold if it changed, so what is in use is said above it.
    if series.grid:
        st.caption(t("index_page.places_grid", name=series.grid.file))
    elif series.weights:
        st.caption(t("index_page.places_weights", by=series.weights.by))
    else:
        st.caption(t("index_page.places_map" if series.uses_position else "index_page.places_equal"))
    with st.expander(t("index_page.change_places"), expanded=visit.view.get("places_open", False)):
        with visit.explained():
            _choose_places(visit)
        with visit.explained():
            _show_held_values(visit, result)


def _choose_places(visit: Visit) -> None:
    t = visit.t
    if visit.series.grid:
        _show_grid(visit, visit.series.grid)
        return
    if visit.series.uses_position:
        show_footprint(visit)
    if visit.series.weights or not visit.series.uses_position:
        show_weights(visit)
    with st.popover(t("index_page.use_grid"), icon=":material/grid_on:", width="stretch"):
        st.caption(t("index_page.grid_help"))
        controls.uploader(visit, t("index_page.grid_file"), on_upload=partial(_use_grid, visit), key="grid_file")


def _use_grid(visit: Visit, uploads: list[tuple[str, bytes]]) -> None:
    file = visit.add_file(*uploads[0])
    table = tables_of(visit, file)[0]
    area = next((name for name in _numeric_columns(table) if name_key(name).startswith(_AREA_NAMES)), None)
    had_weights = visit.series.weights is not None
    visit.change_series(grid=GridFile(file=file, sheet=table.sheet, area=area), weights=None, boundary=None)
    if had_weights:
        visit.tell(Message("index_page.grid_replaces_weights"))


def _numeric_columns(table: DataTable) -> list[str]:
    return list(table.frame.select_dtypes("number").columns)


def _show_grid(visit: Visit, grid: GridFile) -> None:
    t = visit.t

    def change(**values: Any) -> None:
        visit.change_series(grid=grid.changed(**values))

    def choose_area(option: str | tuple[str]) -> None:
        change(area=option if isinstance(option, str) else 1.0 if option == _NUMBER else None)

    st.markdown(f"**{t('index_page.grid')}**", help=t("index_page.grid_help"))
    with visit.explained():
        table = visit.analysis.source(grid)
        st.caption(t("index_page.grid_summary", name=grid.file, count=len(table.frame), columns=list(table.frame)))
        for question in table.questions:
            if question.topic == "numbers":
                show_question(
                    visit, question, key="grid", on_answer=lambda keys: change(read=grid.read.changed(**keys))
                )
        controls.selectbox(
            visit,
            t("index_page.area"),
            [_EQUAL, _NUMBER, *_numeric_columns(table)],
            value=grid.area if isinstance(grid.area, str) else _EQUAL if grid.area is None else _NUMBER,
            on_change=choose_area,
            format_func=lambda option: option if isinstance(option, str) else t.plain(f"index_page.area_{option[0]}"),
            key="grid_area",
            help=t("index_page.area_help"),
        )
    if isinstance(grid.area, float | int):
        label = t("index_page.area_of_each")
        controls.number(visit, label, value=grid.area, on_change=lambda area: change(area=area), key="grid_area_number")
    remove = partial(visit.change_series, grid=None)
    controls.button(visit, t("index_page.remove_grid"), on_click=remove, key="remove_grid", icon=":material/close:")


def _show_held_values(visit: Visit, result: SeriesResult | None) -> None:
    """A field for each covariate that the places do not give."""
    t, at = visit.t, visit.series.at
    held = result.model.held if result and result.model else {}

    def hold(column: str, value: float | None) -> None:
        others = {name: number for name, number in visit.series.at.items() if name != column}
        visit.change_series(at=others if value is None else {**others, column: value})

    for position, column in enumerate(dict.fromkeys([*held, *at])):
        known = column in held and column not in at
        controls.number(
            visit,
            t("index_page.held_at", name=column),
            value=at.get(column),
            on_change=partial(hold, column),
            key=f"at_{position}",
            placeholder=t.plain("index_page.median_of", value=held[column]) if known else t.plain("index_page.median"),
            help=t("index_page.held_at_help"),
        )
