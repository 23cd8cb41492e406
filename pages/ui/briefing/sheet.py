"""The briefing's first sheet, laid out to fill a screen and to print on one A4 page."""

import re
from pathlib import Path

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from deltaglm_core.briefing.headline import key_figures
from deltaglm_core.briefing.numbers import Brief, featured_name, species_names
from deltaglm_core.briefing.words import DISCLAIMER, OVERFISHED, excluded_years, lead, sentences
from deltaglm_core.checks import Status, series_status
from deltaglm_core.checks.wording import plain, verdict
from deltaglm_core.figures.briefing import briefing_figure
from deltaglm_core.locale import Message, Translator
from deltaglm_core.scenarios.layouts import standard_scenarios
from pages.ui import display
from pages.ui.finding_cards import ICONS
from pages.ui.scenarios.board import Board
from pages.ui.sitemap import page_title
from pages.ui.status_bar import show_review
from pages.ui.visit import Visit

_STYLE = Path(__file__).with_name("sheet.css").read_text(encoding="utf-8")
_ROOM_FOR_WORDS = 430  # letters in large type


def show_heading(visit: Visit) -> DeltaGenerator:
    """The study's title, its stock and the species of the scenario shown."""
    t, study = visit.t.html, visit.study
    scenarios = study.scenarios or standard_scenarios(study.series, t)
    members = scenarios[featured_name(scenarios, study.briefing.scenario)].members if scenarios else ()
    named = [visit.stock_name] if visit.stock_name else species_names(study, members)
    species = [name for name in named if name.casefold() not in study.title.casefold()]
    title, *beside = [t.escape(text) for text in (study.title, " · ".join(species)) if text] or [""]
    row = st.container(key="briefing_heading", horizontal=True, vertical_alignment="center", wrap=False)
    heading = f"<h1>{title or page_title('briefing', t)}</h1><p>{''.join(beside)}</p>"
    row.html(f'<div class="page-heading briefing-heading">{heading}</div><style>{_STYLE}</style>')
    return row


def show_findings_button(visit: Visit) -> None:
    show_review(visit, list(visit.study.series), named=True, label=_status_label(visit))


def _status_label(visit: Visit) -> str:
    """It speaks of the series alone, so it gives no all-clear above a scenario's cautions."""
    statuses = [series_status(visit.analysis, name) for name in visit.study.series]
    whole = Status(
        "",
        tuple(found for status in statuses for found in status.open),
        index_checked=all(one.index_checked for one in statuses),
    )
    if not whole.open:
        return visit.t("briefing.series_checks")
    return f"{ICONS.get(whole.severity or '', '')} {visit.t(verdict(whole))}"


def worded(message: Message, t: Translator) -> str:
    return plain(message, t).replace(" %", "&nbsp;%")


def show_sheet(board: Board, found: Brief, chosen_map: go.Figure | None) -> None:
    visit, t = board.visit, board.visit.t.html
    with st.container(key="briefing_top"):
        alert = f'<p class="briefing-lead" role="alert">{worded(doubt, t)}</p>' if (doubt := lead(found)) else ""
        cards = "".join(
            f"<div><span>{t(each.label)}</span><strong>{t(each.value)}</strong><small>{t(each.detail)}</small></div>"
            for each in key_figures(found)
        )
        cards = re.sub(r"\d{4}–\d{4}", r"<nobr>\g<0></nobr>", cards)
        st.html(f'{alert}<div class="key-figures{" provisional" * found.is_provisional}">{cards}</div>')

    order = list(visit.study.series)
    with st.container(key="briefing_body", horizontal=True, wrap=False):
        with st.container(key="briefing_screen"):
            figure = go.Figure(chosen_map) if chosen_map else briefing_figure(found, t, order=order)
            figure.layout.height = None
            if not chosen_map:  # tied to the plot, a legend that unwraps as the menu closes hides the periods' labels
                figure.layout.legend.update(yref="container", y=1, yanchor="top")
            display.chart(visit, figure, name="briefing", height="stretch")
        st.container(key="briefing_paper").html('<div class="briefing-paper"></div>')
        with st.container(key="briefing_words"):
            with st.spinner(visit.t("briefing.weighing")):
                *said, ceiling = (worded(sentence, t) for sentence in sentences(found) if sentence != doubt)
            size = " dense" * (len("".join(said)) > _ROOM_FOR_WORDS)
            st.html(f'<ul class="briefing-sentences{size}">{"".join(f"<li>{text}</li>" for text in said)}</ul>')
    answer = ceiling.replace(t(OVERFISHED), f"<b>{t(OVERFISHED)}</b>")
    st.html(f'<p class="briefing-disclaimer">{answer}<small>{t(DISCLAIMER)} {_footnote(board, found)}</small></p>')


def _footnote(board: Board, found: Brief) -> str:
    t, members = board.visit.t.html, found.shown.scenario.members
    notes = [t("briefing.source", name=found.name, series=members, count=len(members))]
    notes += [f"<b>{t(message)}</b>" for message in excluded_years(found)]
    if found.what_if is not None:
        notes.append(f"<b>{t('briefing.trial', rate=found.what_if)}</b>")
    if found.shown.window > 1:
        notes.append(t("briefing.bars_unsmoothed"))
        notes += [t("briefing.unsmoothed_years", years=years)] if (years := found.shown.lone_years) else []
    for key, names in (
        ("briefing.unused", board.study.unused_series),
        ("briefing.left_out", found.left_out),
        ("briefing.not_computed", list(board.faults)),
    ):
        notes += [t(key, names=names)] if names else []
    return " ".join([*notes, t("briefing.more_follows")])
