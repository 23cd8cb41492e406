"""The controls beside the chart: which scenario, and its fishing power."""

import math
from functools import partial

import streamlit as st

from deltaglm_core.figures.briefing import power_figure
from deltaglm_core.study.scenario import DRIFT_RULES
from pages.ui import controls, display
from pages.ui.scenarios.board import Board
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
        controls.slider(
            visit,
            t("scenario_page.slider", name=name),
            value=round(fleet.percent, 1),
            on_change=partial(set_rate, board, name),
            key=f"drift_{board.fleets.index(name)}",
            min_value=float(min(0, math.floor(fleet.percent))),
            max_value=float(max(10, math.ceil(fleet.percent))),
            step=0.1,
            format="localized",
        )


def set_rate(board: Board, name: str, percent: float) -> None:
    board.change(drift=board.rates_with(name, percent))
