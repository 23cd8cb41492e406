"""The controls beside the chart: which scenario, its drift, and its few main choices."""

import math
from functools import partial

import streamlit as st

from deltaglm_core.study.scenario import DRIFT_RULES, WINDOWS
from pages.ui import controls
from pages.ui.scenarios.board import Board
from pages.ui.scenarios.management import show_management

_OWN_RATES = "own"


def show_panel(board: Board) -> None:
    visit, t, scenario = board.visit, board.visit.t, board.scenario
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
            controls.selectbox(
                visit, t("common.scenario"), board.scenarios, value=board.name, on_change=board.choose, key="scenario"
            )
            show_management(board)
        with st.container(gap="xsmall"):
            _show_drift(board)
        controls.selectbox(
            visit,
            t("scenario_page.reference"),
            scenario.members,
            value=scenario.reference,
            on_change=lambda name: board.change(reference=name),
            key="reference",
            help=t("help.reference"),
        )
        years = {
            year for name in scenario.members if name in board.indices for year in board.indices[name].years.tolist()
        }
        controls.multiselect(
            visit,
            t("scenario_page.exclude"),
            sorted(years),
            value=scenario.exclude_years,
            on_change=lambda chosen: board.change(exclude_years=sorted(chosen)),
            key="exclude_years",
            placeholder=t("scenario_page.no_year"),
        )
        controls.segmented(
            visit,
            t("scenario_page.smooth"),
            WINDOWS,
            value=scenario.smooth,
            on_change=lambda window: board.change(smooth=window),
            format_func=lambda window: str(window) if window > 1 else t.plain("scenario_page.no_smoothing"),
            key="smooth",
            help=t("help.smoothing"),
            width="stretch",
        )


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
        uneven = fleet.periods or fleet.steps
        controls.slider(
            visit,
            t("scenario_page.slider_uneven" if uneven else "scenario_page.slider", name=name),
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
