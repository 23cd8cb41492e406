"""What lies under the chart, one section at a time, so that a slider redraws no more than is in sight."""

import streamlit as st

from deltaglm_core.figures.scenarios import shares_figure
from deltaglm_core.scenarios.tables import agreement_table, rates_table, rescaling_table
from pages.ui import controls, display
from pages.ui.scenarios.board import Board
from pages.ui.scenarios.composition import show_composition
from pages.ui.scenarios.drift_details import show_drift_details
from pages.ui.scenarios.evidence import show_break_even, show_estimates
from pages.ui.scenarios.remedies import show_cautions


def show_sections(board: Board) -> None:
    if board.result is None:
        show_composition(board)
        return
    t, count = board.visit.t, len(board.cautions)
    sections = {
        "cautions": show_cautions,
        "series": show_composition,
        "drift": show_drift_details,
        "estimates": show_estimates,
        "break_even": show_break_even,
        "workings": _show_workings,
    }
    section = controls.segmented(
        board.visit,
        t("scenario_page.section"),
        sections,
        format_func=lambda section: t.plain(f"scenario_page.section_{section}", count=count),
        key="section",
        label_visibility="collapsed",
        width="stretch",
    )
    with st.container(key=f"in_{section}"), board.visit.explained():
        sections[section](board)


def _show_workings(board: Board) -> None:
    visit, t, result = board.visit, board.visit.t, board.result
    if result is None:
        return
    st.markdown(f"**{t('scenario_page.feeding')}**")
    display.chart(visit, shares_figure(result, t, order=list(visit.study.series)), name="series_by_year")
    st.markdown(f"**{t('scenario_page.rates')}**")
    display.table(visit, rates_table(result, t.plain), name="rates")
    if result.rescalings:
        st.markdown(f"**{t('scenario_page.rescaling')}**", help=t("help.rescaling"))
        display.table(visit, rescaling_table(result, t.plain), name="rescaling")
        st.markdown(f"**{t('scenario_page.agreement')}**")
        display.table(visit, agreement_table(result, t.plain), name="agreement")
