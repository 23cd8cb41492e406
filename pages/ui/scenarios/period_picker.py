"""The choice of the two periods to compare, shared by the break-even drift and the briefing."""

import streamlit as st

from deltaglm_core.indices.periods import Periods
from deltaglm_core.indices.yearly import YearlyIndex
from pages.ui import controls
from pages.ui.scenarios.board import Board


def show_period_picker(board: Board, index: YearlyIndex, periods: Periods) -> None:
    """Two ranges over the years that have a value."""
    visit, t, years = board.visit, board.visit.t, index.years.tolist()
    controls.select_slider(
        visit,
        t("briefing.baseline"),
        years,
        value=periods.baseline,
        on_change=lambda period: board.change_briefing(
            baseline=period, today=visit.study.briefing.today and periods.today
        ),
        key="baseline",
    )
    controls.select_slider(
        visit,
        t("briefing.today"),
        years,
        value=periods.today,
        on_change=lambda period: board.change_briefing(baseline=periods.baseline, today=period),
        key="today",
    )
    if periods.replaced:
        st.caption(t("briefing.periods_replaced"))
