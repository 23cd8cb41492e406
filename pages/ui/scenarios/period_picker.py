"""The choice of the periods to compare, shared by the break-even drift and the briefing."""

from functools import partial

import streamlit as st

from deltaglm_core.briefing.comparing import longest, recent_periods
from deltaglm_core.indices.periods import Period, compared_periods
from pages.ui import controls
from pages.ui.scenarios.board import Board


def show_period_picker(board: Board, *, with_earlier: bool = False) -> None:
    """Ranges over the years that have a value. A period that was never moved follows the data."""
    visit, t, choices = board.visit, board.visit.t, board.study.briefing
    index = board.results[longest(board.results, board.name)].combined
    periods, years = compared_periods(index, choices), index.years.tolist()

    def choose(key: str, period: Period) -> None:
        board.change_briefing(**{key: period})

    ranges = {"baseline": (years, periods.baseline)}
    between = [year for year in years if periods.baseline[1] < year < periods.today[0]]
    if with_earlier and len(between) > 1 and (recent := recent_periods(index, periods, choices)):
        ranges["earlier"] = between, recent.baseline
    for key, (options, value) in (ranges | {"today": (years, periods.today)}).items():
        controls.select_slider(
            visit, t(f"briefing.{key}"), options, value=value, on_change=partial(choose, key), key=key
        )
    if periods.replaced:
        st.caption(t("briefing.periods_replaced"))
