"""What the data say of the drift, and how far the conclusion depends on it."""

import streamlit as st

from deltaglm_core.figures.scenarios import break_even_figure, estimate_figure
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.break_even import break_even
from deltaglm_core.scenarios.chain import kept_years
from deltaglm_core.scenarios.editing import with_steady_drift
from deltaglm_core.scenarios.estimation import FEWEST_SHARED_YEARS, estimate_drift
from pages.ui import controls, display
from pages.ui.scenarios.board import Board
from pages.ui.scenarios.period_picker import show_period_picker


def show_estimates(board: Board) -> None:
    visit, t = board.visit, board.visit.t
    surveys = [name for name in board.indices if name not in board.fleets]
    if not (surveys and board.rates):
        st.info(t("scenario_page.estimate_needs_both"), icon=":material/info:")
        return
    st.caption(f"{t('help.drift_from_data')} {t('scenario_page.estimate_caveat')}")
    survey = surveys[0]
    if len(surveys) > 1:
        usual = board.scenario.reference
        survey = controls.selectbox(visit, t("common.survey"), surveys, value=usual, key="estimate_survey", width=320)
    fleets = list(board.rates)
    for start in range(0, len(fleets), 2):
        for column, fleet in zip(st.columns(2), fleets[start : start + 2], strict=False):
            with column, st.container(border=True):
                _show_estimate(board, fleet, survey)


def _show_estimate(board: Board, fleet: str, survey: str) -> None:
    visit, t = board.visit, board.visit.t
    estimate = estimate_drift(*(kept_years(board.scenario, name, board.indices[name]) for name in (fleet, survey)))
    rate, count = estimate.rate, len(estimate.ratio.years)
    if rate is None:
        note = Message(
            "scenario_page.estimate_too_short", name=fleet, survey=survey, count=count, fewest=FEWEST_SHARED_YEARS
        )
        display.notes(visit, [note])
        return
    st.markdown(
        t("scenario_page.estimate", name=fleet, percent=rate.percent, lower=rate.lower, upper=rate.upper, count=count)
    )
    usable = estimate.verdict == "usable"
    display.notes(visit, [Message(f"scenario_page.estimate_{estimate.verdict}")], warning=not usable)
    percent = round(rate.percent, 2)
    controls.button(
        visit,
        t("scenario_page.use_estimate" if usable else "scenario_page.try_estimate", percent=percent),
        on_click=lambda: board.put(with_steady_drift(board.scenario, fleet, board.rates_with(fleet, percent))),
        key=f"use_estimate_{board.fleets.index(fleet)}",
        type="primary" if usable else "secondary",
        help=t("scenario_page.use_estimate_help"),
    )
    display.chart(visit, estimate_figure(estimate, fleet, survey, t), name=f"drift_{fleet}")


def show_break_even(board: Board) -> None:
    visit, t, result = board.visit, board.visit.t, board.result
    if result is None or not result.drifts:
        st.info(t("scenario_page.no_fleet"), icon=":material/info:")
        return
    periods = board.periods(board.name)
    found = break_even(result, periods)
    left, right = st.columns([3, 8], gap="medium")
    with left:
        show_period_picker(board)
        st.caption(t("help.break_even"))
    with right:
        display.notes(visit, [found.finding], warning=False)
        display.chart(visit, break_even_figure(found, t, current=list(board.rates.values())), name="break_even")
