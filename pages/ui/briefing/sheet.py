"""The briefing itself, laid out to fill a screen and to print on one A4 page."""

from pathlib import Path

import streamlit as st

from deltaglm_core.figures.briefing import briefing_figure
from deltaglm_core.scenarios.briefing import DISCLAIMER, Brief
from pages.ui import display
from pages.ui.scenarios.board import Board
from pages.ui.sitemap import page_title
from pages.ui.visit import Visit

_STYLE = Path(__file__).with_name("sheet.css").read_text(encoding="utf-8")
_PAPER_WIDTH, _PAPER_HEIGHT = 680, 440


def show_heading(visit: Visit) -> None:
    t = visit.t.html
    title = t.escape(visit.study.title) or page_title("briefing", t)
    st.html(f'<div class="page-heading briefing-heading"><h1>{title}</h1></div><style>{_STYLE}</style>')


def show_sheet(board: Board, found: Brief) -> None:
    visit, t = board.visit, board.visit.t.html
    cards = "".join(
        f"<div><span>{t(figure.label)}</span><strong>{t(figure.value)}</strong><small>{t(figure.detail)}</small></div>"
        for figure in found.figures
    )
    st.html(f'<div class="key-figures">{cards}</div>')

    sentences = [t(sentence) for sentence in found.sentences]
    if board.broken:
        sentences.append(t("briefing.without_series", names=list(board.broken)))
    items = "".join(f"<li>{text}</li>" for text in sentences).replace(" %", "&nbsp;%")
    with st.container(key="briefing_body", horizontal=True, wrap=False):
        with st.container(key="briefing_screen"):
            figure = briefing_figure(found, t, order=list(board.scenarios)).update_layout(height=None)
            display.chart(visit, figure, name="briefing", height="stretch")
        # A chart is not redrawn for the printer, so paper gets its own, of a fixed size.
        with st.container(key="briefing_paper"):
            figure = briefing_figure(found, t, order=list(board.scenarios), height=_PAPER_HEIGHT, text_size=13)
            st.plotly_chart(figure, theme=None, width=_PAPER_WIDTH, config={"staticPlot": True}, key="paper_chart")
        with st.container(key="briefing_words"):
            st.html(f'<ul class="briefing-sentences">{items}</ul>')

    members = found.shown.scenario.members
    footnote = t("briefing.source", name=found.name, series=members, count=len(members))
    if found.what_if is not None:
        footnote += f" <b>{t('briefing.trial', rate=found.what_if)}</b>"
    if unused := board.study.unused_series:
        footnote += " " + t("briefing.unused", names=unused)
    if left_out := [*found.left_out, *board.faults]:
        footnote += " " + t("briefing.left_out", names=left_out)
    st.html(f'<p class="briefing-disclaimer">{t(DISCLAIMER)}<small>{footnote}</small></p>')
