"""The second sheet: how much fishing has grown, the change under each scenario, and the further remarks."""

import streamlit as st

from deltaglm_core.briefing.headline import period_names, signed
from deltaglm_core.briefing.numbers import Brief
from deltaglm_core.briefing.words import effort, further_remarks
from deltaglm_core.figures.briefing import effort_figure, power_figure
from deltaglm_core.locale import Message, Translator
from pages.ui import display
from pages.ui.briefing.sheet import worded
from pages.ui.scenarios.board import Board
from pages.ui.scenarios.power import show_events

_CHART_WIDTH = 600  # one fits the paper, and two lie side by side on a small screen
_EFFORT_HEIGHT, _POWER_HEIGHT = 280, 220


def show_second_sheet(board: Board, found: Brief) -> None:
    """Its charts have a fixed size, so that the same ones serve on screen and on paper."""
    visit, t = board.visit, board.visit.t.html
    with st.container(key="briefing_second"):
        with st.container(key="briefing_fishing", horizontal=True, gap="medium"):
            with st.container(width=_CHART_WIDTH, gap="xsmall"):
                _show_effort(board, found)
            if found.shown.drifts and board.result:
                with st.container(width=_CHART_WIDTH, gap="xsmall"):
                    st.html(f"<h2>{t('briefing.ask_power')}</h2>")
                    figure = power_figure(found.shown, t, order=list(visit.study.series), height=_POWER_HEIGHT)
                    display.chart(visit, figure, name="fishing_power")
                    show_events(board, board.result, on_tried=lambda name: board.change_briefing(scenario=name))
        remarks = "".join(f"<li>{worded(remark, t)}</li>" for remark in further_remarks(found))
        remarks = f"<div><h2>{t('briefing.remarks')}</h2><ul>{remarks}</ul></div>" if remarks else ""
        st.html(f'<div class="briefing-more">{remarks}{_changes_table(found, t)}</div>')


def _show_effort(board: Board, found: Brief) -> None:
    visit, t = board.visit, board.visit.t.html
    missing = Message("briefing.catch_unusable" if visit.study.export.catch else "briefing.catch_wanted")
    st.html(f"<h2>{t('briefing.ask_effort')}</h2><p>{worded(effort(found) or missing, t)}</p>")
    if found.effort:
        display.chart(visit, effort_figure(found, t, height=_EFFORT_HEIGHT, text_size=13), name="effective_effort")
    else:
        visit.link("data")


def _changes_table(found: Brief, t: Translator) -> str:
    if len(found.results) < 2:
        return ""
    compared = [comparison for comparison in (found.long_term, found.recent) if comparison]
    head = "".join(f"<th>{t('briefing.change_label', **period_names(each.periods))}</th>" for each in compared)
    rows = ""
    for name in found.results:
        cells = (t(signed(each.changes[name].percent)) if name in each.changes else "–" for each in compared)
        rows += f"<tr><td>{t.escape(name)}</td>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"
    table = f"<table><tr><th>{t('common.scenario')}</th>{head}</tr>{rows}</table>"
    return f"<div><h2>{t('briefing.by_scenario_title')}</h2>{table}</div>"
