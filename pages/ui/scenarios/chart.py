"""The page's main chart: every scenario overlaid, or one stage of the chosen one."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from deltaglm_core.figures.briefing import WIDE_RANGE
from deltaglm_core.figures.scales import on_log_scale
from deltaglm_core.figures.scenarios import STAGES, overlay_figure, stage_figure
from deltaglm_core.locale import Message
from deltaglm_core.scenarios import ScenarioResult
from pages.ui import controls, display
from pages.ui.scenarios.board import Board
from pages.ui.scenarios.cautions import show_fault

_OVERLAY = "overlay"
_HEIGHT = 410


def show_chart(board: Board) -> None:
    visit, t, result = board.visit, board.visit.t, board.result
    if result is None:
        show_fault(board)
        return
    # Where the index spans a wide range, a linear axis flattens the very years that the drift changes.
    visit.view.setdefault("log_scale", bool(result.smoothed.values.max() > WIDE_RANGE * result.smoothed.values.min()))
    place = st.container()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        view = controls.selectbox(
            visit,
            t("scenario_page.view"),
            [_OVERLAY, *STAGES],
            format_func=lambda view: t.plain(f"scenario_page.view_{view}"),
            key="stage",
            label_visibility="collapsed",
            width=205,
        )
        logarithmic = controls.toggle(visit, t("sections.log_scale"), key="log_scale")
        st.space("stretch")
        results = board.results
        display.csv_download(visit, lambda: _table(results), name="scenarios", key="download_scenarios")
    if view == _OVERLAY:
        figure = overlay_figure(board.results, board.name, t, order=list(board.scenarios), height=_HEIGHT)
    else:
        figure = stage_figure(result, view, t, order=list(visit.study.series), height=_HEIGHT)
    if logarithmic:
        on_log_scale(figure.update_yaxes(range=None))
    with place:
        display.chart(visit, figure, name="scenarios")
    if board.faults:
        display.notes(visit, [Message("scenario_page.not_shown", names=list(board.faults))])


def _table(results: Mapping[str, ScenarioResult]) -> pd.DataFrame:
    tables = pd.concat({name: result.table() for name, result in results.items()}, names=["scenario"])
    return tables.reset_index("scenario")
