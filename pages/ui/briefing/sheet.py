"""The briefing itself, laid out to fill a screen and to print on one A4 page."""

from pathlib import Path

import plotly.graph_objects as go
import streamlit as st

from deltaglm_core.briefing.headline import key_figures
from deltaglm_core.briefing.numbers import Brief, species_names
from deltaglm_core.briefing.words import DISCLAIMER, sentences
from deltaglm_core.checks import Status, series_status
from deltaglm_core.checks.wording import plain, verdict
from deltaglm_core.figures.briefing import briefing_figure
from pages.ui import display
from pages.ui.finding_cards import ICONS
from pages.ui.scenarios.board import Board
from pages.ui.sitemap import page_title
from pages.ui.status_bar import show_review
from pages.ui.visit import Visit

_STYLE = Path(__file__).with_name("sheet.css").read_text(encoding="utf-8")
_PAPER_WIDTH, _PAPER_HEIGHT = 680, 440


def show_heading(visit: Visit) -> None:
    """The study's title and its species, with the way to the findings."""
    t, study = visit.t.html, visit.study
    species = [name for name in species_names(study) if name.casefold() not in study.title.casefold()]
    title, *beside = [t.escape(text) for text in (study.title, " · ".join(species)) if text] or [""]
    with st.container(key="briefing_heading", horizontal=True, vertical_alignment="center", wrap=False):
        heading = f"<h1>{title or page_title('briefing', t)}</h1><p>{''.join(beside)}</p>"
        st.html(f'<div class="page-heading briefing-heading">{heading}</div><style>{_STYLE}</style>')
        if study.series:
            show_review(visit, list(study.series), named=True, label=_status_label(visit))


def _status_label(visit: Visit) -> str:
    """It speaks of the series alone, so it gives no all-clear above a scenario's cautions."""
    statuses = [series_status(visit.analysis, name) for name in visit.study.series]
    whole = Status("", tuple(found for status in statuses for found in status.open))
    if not whole.open:
        return visit.t("briefing.series_checks")
    return f"{ICONS.get(whole.severity or '', '')} {visit.t(verdict(whole))}"


def show_sheet(board: Board, found: Brief, chosen_map: go.Figure | None) -> None:
    visit, t = board.visit, board.visit.t.html
    said = [plain(sentence, t).replace(" %", "&nbsp;%") for sentence in sentences(found)]
    if found.is_provisional:
        st.html(f'<p class="briefing-lead" role="alert">{said.pop(0)}</p>')
    cards = "".join(
        f"<div><span>{t(figure.label)}</span><strong>{t(figure.value)}</strong><small>{t(figure.detail)}</small></div>"
        for figure in key_figures(found)
    )
    st.html(f'<div class="key-figures{" provisional" * found.is_provisional}">{cards}</div>')

    items = "".join(f"<li>{text}</li>" for text in said)
    with st.container(key="briefing_body", horizontal=True, wrap=False):
        with st.container(key="briefing_screen"):
            figure = go.Figure(chosen_map) if chosen_map else briefing_figure(found, t, order=list(visit.study.series))
            figure.update_layout(height=None)
            if not chosen_map:  # tied to the plot, a legend that unwraps as the menu closes hides the periods' labels
                figure.layout.legend.update(yref="container", y=1, yanchor="top")
            display.chart(visit, figure, name="briefing", height="stretch")
        # A chart is not redrawn for the printer, so paper gets its own, of a fixed size.
        with st.container(key="briefing_paper"):
            figure = chosen_map or briefing_figure(
                found, t, order=list(visit.study.series), height=_PAPER_HEIGHT, text_size=13
            )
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
