"""The controls beside the chart: which scenario, and its fishing power."""

from functools import partial

import streamlit as st

from deltaglm_core.figures.briefing import power_figure
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.scenarios.chain import combine
from deltaglm_core.study.scenario import DRIFT_RULES
from pages.ui import controls, display
from pages.ui.scenarios.board import Board
from pages.ui.scenarios.following import follow_sliders, rate_range
from pages.ui.scenarios.management import show_management

_OWN_RATES = "own"
_POWER_HEIGHT = 225


def show_panel(board: Board) -> None:
    visit, t = board.visit, board.visit.t
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
            controls.selectbox(
                visit, t("common.scenario"), board.scenarios, value=board.name, on_change=board.choose, key="scenario"
            )
            show_management(board)
        with st.container(gap="xsmall"):
            _show_drift(board)
        if years := board.scenario.exclude_years:
            st.caption(t("methods.excluded", years=years))


def show_power(board: Board) -> None:
    visit, result = board.visit, board.result
    if result and result.drifts:
        figure = power_figure(result, visit.t, order=list(visit.study.series), height=_POWER_HEIGHT, text_size=12)
        display.chart(visit, figure, name="fishing_power")


def _show_drift(board: Board) -> None:
    visit, t, drift = board.visit, board.visit.t, board.scenario.drift
    if not set(board.scenario.members) & set(board.fleets):
        st.caption(t("scenario_page.no_fleet"))
        return
    controls.selectbox(
        visit,
        t("scenario_page.drift"),
        [*DRIFT_RULES, _OWN_RATES],
        value=drift if isinstance(drift, str) else _OWN_RATES,
        on_change=lambda rule: board.change(drift=board.rates if rule == _OWN_RATES else rule),
        format_func=lambda rule: t.plain(f"scenario_page.rule_{rule}"),
        key="drift_rule",
        help=f"{t('help.drift')}\n\n{t('scenario_page.rules_help')}",
    )
    for name, fleet in board.result.drifts.items() if board.result else ():
        lowest, highest = rate_range(fleet.percent)
        controls.slider(
            visit,
            t("scenario_page.slider", name=name),
            value=round(fleet.percent, 1),
            on_change=partial(set_rate, board, name),
            key=f"drift_{board.fleets.index(name)}",
            min_value=lowest,
            max_value=highest,
            step=0.1,
            format="localized",
        )


def let_chart_follow(board: Board) -> None:
    """The overlay of the scenarios follows the sliders. The views of one stage wait for the server."""
    if not (result := board.result) or board.visit.view.get("stage", "overlay") != "overlay":
        return

    def line_at(name: str, percent: float) -> YearlyIndex:
        scenario = result.scenario.changed(drift=board.rates | {name: percent})
        return combine(scenario, result.given, commercial=result.drifts).smoothed

    rates = board.rates.items()
    sliders = {f"drift_{board.fleets.index(name)}": (round(rate, 1), partial(line_at, name)) for name, rate in rates}
    follow_sliders("scenarios", sliders)


def set_rate(board: Board, name: str, percent: float) -> None:
    board.change(drift=board.rates_with(name, percent))
