"""Exact rates, and rates by period."""

from functools import partial

import streamlit as st

from deltaglm_core.indices.periods import period_text
from deltaglm_core.locale import Message
from deltaglm_core.study.scenario import DriftPeriod
from pages.ui import controls
from pages.ui.forms import close_form, hold_form
from pages.ui.scenarios.board import Board
from pages.ui.scenarios.panel import set_rate


def show_drift_details(board: Board) -> None:
    visit, t = board.visit, board.visit.t
    if not board.rates:
        st.info(t("scenario_page.no_fleet"), icon=":material/info:")
        return
    rates, periods = st.columns([2, 3], border=True)
    with rates:
        st.markdown(f"**{t('scenario_page.exact_rates')}**")
        for name, percent in board.rates.items():
            label, key = t("scenario_page.slider", name=name), f"rate_{board.fleets.index(name)}"
            controls.number(visit, label, value=round(percent, 2), on_change=partial(set_rate, board, name), key=key)
    with periods:
        _show_periods(board)


def _show_periods(board: Board) -> None:
    visit, t, periods = board.visit, board.visit.t, board.scenario.drift_periods
    st.markdown(f"**{t('scenario_page.periods')}**", help=t("scenario_page.periods_help"))
    for position, period in enumerate(periods):
        text = t(
            "scenario_page.period_row", name=period.series, years=period_text(period.years), percent=period.percent
        )
        _show_row(board, text, position)
    name, years = _ask_fleet(board)
    first, last, rate = st.columns(3, gap="xsmall")
    with first:
        start = controls.selectbox(visit, t("scenario_page.from_year"), years, key="period_first")
    with last:
        later = [year for year in years if year >= start]
        end = controls.selectbox(visit, t("scenario_page.to_year"), later, value=later[:5][-1], key="period_last")
    with rate:
        percent = controls.number(visit, t("scenario_page.percent_a_year"), value=6.0, key="period_percent")

    def add() -> None:
        typed = visit.view.get("period_percent", percent)  # the click may be what left the field
        board.change(drift_periods=(*periods, DriftPeriod.checked(series=name, years=(start, end), percent=typed)))
        close_form(visit, "period_")

    controls.button(visit, t("scenario_page.add_period"), on_click=add, key="add_period", icon=":material/add:")
    hold_form(visit, "period_", Message("scenario_page.periods"), apply=add)


def _ask_fleet(board: Board) -> tuple[str, list[int]]:
    """A fleet, and the years in which it can gain on the year before."""
    name = controls.selectbox(board.visit, board.visit.t("scenario_page.fleet"), board.rates, key="period_fleet")
    first, last = board.indices[name].years[[0, -1]].tolist()
    return name, list(range(first + 1, last + 1)) or [last]


def _show_row(board: Board, text: str, position: int) -> None:
    rows = board.scenario.drift_periods
    remove = partial(board.change, drift_periods=(*rows[:position], *rows[position + 1 :]))
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(text, width="stretch")
        label = board.visit.t("scenario_page.remove")
        controls.button(
            board.visit,
            label,
            on_click=remove,
            key=f"remove_drift_periods_{position}",
            type="tertiary",
            icon=":material/close:",
        )
