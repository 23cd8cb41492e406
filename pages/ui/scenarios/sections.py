"""What lies under the chart, one section at a time, so that a slider redraws no more than is in sight."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from deltaglm_core.figures.scenarios import shares_figure
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.tables import agreement_table, rates_table, rescaling_table
from pages.ui import display
from pages.ui.scenarios.board import Board
from pages.ui.scenarios.cautions import show_cautions
from pages.ui.scenarios.composition import show_composition
from pages.ui.scenarios.drift_details import show_drift_details
from pages.ui.scenarios.evidence import show_break_even, show_estimates
from pages.ui.sections import Fold, Section, choose_section, show_section

View = Callable[[Board], None]


def show_sections(board: Board) -> None:
    if board.result is None:
        show_composition(board)
        return

    def section(name: str, show: View, folds: dict[str, View], warnings: int = 0) -> Section:
        folded = [Fold(key, Message(f"scenario_page.fold_{key}"), partial(view, board)) for key, view in folds.items()]
        return Section(name, Message(f"scenario_page.section_{name}"), partial(show, board), folded, warnings)

    sections = [
        section("cautions", show_cautions, {}, len(board.cautions) + sum(map(len, board.serious.values()))),
        section("series", show_composition, {}),
        section("drift", show_estimates, {"drift_details": show_drift_details, "break_even": show_break_even}),
        section("workings", _show_workings, {}),
    ]
    show_section(board.visit, choose_section(board.visit, sections, key="section"))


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
