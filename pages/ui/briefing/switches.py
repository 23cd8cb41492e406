"""The briefing's few controls."""

import json
from pathlib import Path
from statistics import fmean

import streamlit as st

from deltaglm_core.briefing.numbers import Brief, brief
from deltaglm_core.indices.trends import FEWEST_YEARS
from deltaglm_core.indices.yearly import YearlyIndex
from pages.ui import controls
from pages.ui.home.studies import show_title_field
from pages.ui.scenarios.board import Board
from pages.ui.scenarios.following import follow_sliders, rate_range
from pages.ui.scenarios.period_picker import show_period_picker

_ROOM_FOR_NAMES = 45  # letters
_PRINTING = Path(__file__).with_name("paper.js").read_text(encoding="utf-8")
_PRINT = '<button type="button" class="print-briefing">{label}</button><script>({script})({size})</script>'
_PAPER = json.dumps({"width": 680, "height": 360})


def show_switches(board: Board) -> float | None:
    """The scenario switch and the drift slider. Returns the rate being tried, which is no part of the study."""
    visit, t, name, result = board.visit, board.visit.t, board.name, board.result

    def switch(chosen: str) -> None:
        visit.view.pop("what_if", None)
        board.change_briefing(scenario=chosen)

    def try_rate(percent: float) -> None:
        visit.view["what_if"] = (name, round(percent, 6))

    switcher = controls.segmented if len("".join(board.scenarios)) <= _ROOM_FOR_NAMES else controls.selectbox
    switcher(visit, t("common.scenario"), board.scenarios, value=name, on_change=switch, key="briefing_scenario")
    if not (result and result.drifts):
        st.space("stretch")
        return None

    tried_on, tried = visit.view.get("what_if", (None, None))
    what_if = tried if tried_on == name else None
    usual = _usual_rate(board)
    controls.slider(
        visit,
        t("briefing.slider"),
        value=usual if what_if is None else what_if,
        on_change=try_rate,
        key="what_if",
        min_value=rate_range(usual)[0],
        max_value=rate_range(usual)[1],
        step=0.1,
        format="localized",
    )
    controls.button(
        visit,
        t("briefing.reset"),
        on_click=lambda: visit.view.pop("what_if", None),
        key="reset_what_if",
        disabled=what_if is None,
        help=t("briefing.reset_help"),
        type="tertiary",
        icon=":material/restart_alt:",
    )
    return what_if


def _usual_rate(board: Board) -> float:
    return round(fmean(board.rates.values()), 1)


def let_chart_follow(board: Board, found: Brief) -> None:
    def line_at(percent: float) -> YearlyIndex:
        return brief(found.results, found.choices, what_if=percent).curve

    if board.rates:
        follow_sliders(
            "briefing", {"what_if": (_usual_rate(board) if found.what_if is None else found.what_if, line_at)}
        )


def show_options(board: Board) -> None:
    t = board.visit.t
    with st.container(horizontal=True, gap="xsmall", width="content", wrap=False):
        popover = st.popover(t("briefing.periods"), key="periods", on_change="rerun")
        if popover.open:
            with popover, st.container(width=380):
                _show_periods(board)
        button = _PRINT.format(label=t.html("briefing.print"), script=_PRINTING, size=_PAPER)
        st.html(button, unsafe_allow_javascript=True, width="content")


def _show_periods(board: Board) -> None:
    show_title_field(board.visit)
    show_period_picker(board, with_earlier=True)
    controls.slider(
        board.visit,
        board.visit.t("briefing.trend_years"),
        value=board.visit.study.briefing.trend_years,
        on_change=lambda count: board.change_briefing(trend_years=count),
        key="trend_years",
        min_value=FEWEST_YEARS,
        max_value=15,
    )
