"""A drafted series: its index beside the other style's, its questions, and each choice with its reason and effect."""

from functools import partial
from typing import get_args

import streamlit as st

from deltaglm_core.cache import peek
from deltaglm_core.draft.drafting import draft_key
from deltaglm_core.draft.questions import QUESTIONS
from deltaglm_core.draft.reasons import Choice, choices_of, left_aside
from deltaglm_core.draft.styles import where_they_part
from deltaglm_core.figures import theme
from deltaglm_core.figures.index import index_figure
from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.indices.views import on_common_scale, scaled
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.robustness.result import Robustness
from deltaglm_core.status import series_status
from deltaglm_core.study.models import Style
from pages.ui import controls, display, jobs
from pages.ui.draft.making import ask_for_draft, draft_when_ready
from pages.ui.finding_cards import show_findings
from pages.ui.index.chart import series_colour
from pages.ui.robustness import adopt, robustness_when_ready, show_verdict
from pages.ui.visit import Visit


def show_offer(visit: Visit) -> None:
    """For a series that is not drafted."""
    t = visit.t
    with st.container(width=720):
        st.markdown(t("draft_page.what_it_does"))
        if len(visit.series.chosen_factors) > 1 or not visit.series.is_factors_only:
            st.info(t("draft_page.replaces"), icon=":material/info:")
        with st.container(horizontal=True, vertical_alignment="center"):
            click = partial(ask_for_draft, visit, others_too=True)
            look = {"type": "primary", "icon": ":material/auto_awesome:"}
            controls.button(visit, t("draft_page.draft"), on_click=click, key="draft", **look)
            visit.link("strata", t("draft_page.by_hand"))


def show_draft(visit: Visit, style: Style) -> None:
    t, name = visit.t, visit.series_name
    result = jobs.series_result(visit, name)
    left, right = st.columns([11, 10], gap="medium")
    with left, st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            controls.segmented(
                visit,
                t("draft_page.style"),
                get_args(Style),
                value=style,
                on_change=partial(ask_for_draft, visit),
                format_func=lambda each: t.plain(f"draft_page.style_{each}"),
                key="draft_style",
                label_visibility="collapsed",
            )
            st.space("stretch")
            go = partial(visit.go, "briefing")
            controls.button(visit, t("draft_page.to_briefing"), on_click=go, key="to_briefing", type="primary")
        st.caption(t(f"draft_page.about_{style}"))
        chart, below = st.container(), st.container(gap="xsmall")
        with below, visit.explained():
            other = _other_style(visit, style, result)
        with chart:
            _show_chart(visit, style, result, other)
        found = None
        with below, visit.explained():
            if visit.series.robustness and (found := robustness_when_ready(visit, name)):
                show_verdict(visit, found)
        _show_questions(visit, style)
    with right, st.container(gap="xsmall"):
        _show_choices(visit, found)


def _other_style(visit: Visit, style: Style, result: SeriesResult) -> YearlyIndex | None:
    """The other draft's index, with a word on where the two part."""
    name, other = visit.series_name, "classical" if style == "modern" else "modern"
    found = draft_when_ready(visit, name, "classical" if style == "modern" else "modern")
    if found is None:
        return None
    indices = {style: result.index, other: visit.analysis.with_series(name, found.series).series(name).index}
    if parting := where_they_part(indices["modern"], indices["classical"]):
        st.caption(visit.t(parting))
    return indices[other]


def _show_chart(visit: Visit, style: Style, result: SeriesResult, other: YearlyIndex | None) -> None:
    t = visit.t.html
    figure = index_figure(scaled(result, "mean"), t, colour=series_colour(visit), height=280)
    figure.update_traces(name=t(f"draft_page.style_{style}"), selector={"name": t("common.index")})
    if other is not None:
        own, beside = on_common_scale({"own": result.index, "other": other}).values()
        level = result.index.relative().values[own.usable][0] / own.values[own.usable][0]
        name = t("draft_page.style_classical" if style == "modern" else "draft_page.style_modern")
        values = level * beside.values
        figure.add_trace(theme.yearly_line(beside.years, values, name=name, colour=theme.INK, dash="dash", width=1.5))
    display.chart(visit, figure, name=f"{visit.series_name}_draft")


def _show_questions(visit: Visit, style: Style) -> None:
    """What only the user can know, then anything else that is serious, and where the draft fell back."""
    t, name = visit.t, visit.series_name
    status = series_status(visit.analysis, name)
    asked = status.open_of(*QUESTIONS)
    serious = [finding for finding in status.serious if finding not in asked and finding.kind != "robustness"]
    if asked or serious:
        st.markdown(f"**{t('draft_page.questions')}**")
        show_findings(visit, (*serious, *asked), prefix="question")
    if (made := peek(draft_key(visit.analysis, name, style, visit.language))) is not None:
        display.notes(visit, made.notes, warning=False)


def _show_choices(visit: Visit, found: Robustness | None) -> None:
    t, name = visit.t, visit.series_name
    st.markdown(f"**{t('draft_page.choices')}**")
    if found is not None:
        st.caption(t("draft_page.figures_are", periods=found.period_words, change=found.change))
    for number, choice in enumerate(choices_of(visit.analysis, name)):
        with st.container(border=True, gap="xxsmall", key=f"choice_{number}"):
            st.markdown(f"**{t(choice.what)}.** {t(choice.why)}")
            if found is not None:
                _show_ways_out(visit, choice, found, key=f"refuse_{number}")
    for aside in left_aside(visit.analysis, name):
        st.caption(t(aside))
    visit.link("models", t("draft_page.change_more"))


def _show_ways_out(visit: Visit, choice: Choice, found: Robustness, *, key: str) -> None:
    """A button for each way to refuse or change a choice, which gives the change that the index would then show."""
    outcomes = [outcome for outcome in found.changes if outcome.alternative.key in choice.alternatives]
    with st.container(horizontal=True, gap="small"):
        for number, outcome in enumerate(sorted(outcomes, key=lambda each: each.alternative.key)):
            what = outcome.alternative.label if len(choice.alternatives) > 1 else Message("draft_page.without_it")
            label = visit.t("robustness.option", choice=what, change=found.changes[outcome])
            click = partial(adopt, visit, outcome.alternative)
            look = {"type": "tertiary", "icon": ":material/swap_horiz:", "help": visit.t("draft_page.adopt_help")}
            controls.button(visit, label, on_click=click, key=f"{key}_{number}", **look)
