"""A drafted series: its index beside the other style's, its questions, and each choice with its reason and effect."""

from functools import partial
from typing import get_args

import streamlit as st

from deltaglm_core.briefing.numbers import featured_name
from deltaglm_core.cache import peek
from deltaglm_core.checks import series_status
from deltaglm_core.checks.accounts import accounts
from deltaglm_core.checks.robustness.result import Robustness
from deltaglm_core.draft.departures import Departure, departure, restored
from deltaglm_core.draft.drafting import Draft, draft_key
from deltaglm_core.draft.reasons import Choice, choices_of
from deltaglm_core.draft.styles import other_style, where_they_part
from deltaglm_core.figures import theme
from deltaglm_core.figures.index import index_figure
from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.indices.views import on_common_scale, scaled
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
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
    choices, waiting = right.container(gap="xsmall"), right.container(gap="xsmall")
    draft, since = None, Departure()
    with waiting, visit.explained():
        if draft := _own_draft(visit, style):
            since = departure(visit.analysis, name, draft.series)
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
        st.caption(t("draft_page.about_changed" if since.changed else f"draft_page.about_{style}"))
        chart, below = st.container(), st.container(gap="xsmall")
        with below, visit.explained():
            other = _other_style(visit, style, result, changed=since.changed)
        with chart:
            _show_chart(visit, style, result, other, changed=since.changed)
        found = None
        with below, visit.explained():
            if visit.series.robustness and (found := robustness_when_ready(visit, name)):
                show_verdict(visit, found)
            _show_what_follows(visit)
        _show_questions(visit, draft)
    with choices:
        _show_choices(visit, found, draft, since)


def _own_draft(visit: Visit, style: Style) -> Draft | None:
    """The draft that the series started from. It is mostly at hand, and then waits in no queue."""
    name = visit.series_name
    made: Draft | None = peek(draft_key(visit.analysis, name, style, visit.language))
    if made is not None and visit.analysis.with_series(name, made.series).is_computed(name):
        return made
    return draft_when_ready(visit, name, style)


def _show_what_follows(visit: Visit) -> None:
    """Why the briefing's change will not be this page's."""
    study = visit.study
    if not study.scenarios:
        return
    name = featured_name(study.scenarios, study.briefing.scenario)
    members = study.scenarios[name].members
    if len(members) > 1 and visit.series_name in members:
        st.caption(visit.t("draft_page.then_combined", name=name))
    elif visit.series_name in members and visit.series.kind == "commercial":
        st.caption(visit.t("draft_page.then_drift", name=name))


def _other_style(visit: Visit, style: Style, result: SeriesResult, *, changed: bool) -> YearlyIndex | None:
    """The other draft's index, with a word on where the two part."""
    name = visit.series_name
    if (found := draft_when_ready(visit, name, other_style(style))) is None:
        return None
    other = visit.analysis.with_series(name, found.series).series(name).index
    if parting := where_they_part(result.index, other, style, visit.study.briefing, changed=changed):
        st.caption(visit.t(parting))
    return other


def _show_chart(visit: Visit, style: Style, result: SeriesResult, other: YearlyIndex | None, *, changed: bool) -> None:
    t = visit.t.html
    figure = index_figure(scaled(result, "mean"), t, colour=series_colour(visit), height=280)
    own_name = t("draft_page.changed" if changed else f"draft_page.style_{style}")
    figure.update_traces(name=own_name, selector={"name": t("common.index")})
    if other is not None:
        own, beside = on_common_scale({"own": result.index, "other": other}).values()
        level = result.index.relative().values[own.usable][0] / own.values[own.usable][0]
        name = t(f"draft_page.style_{other_style(style)}")
        values = level * beside.values
        figure.add_trace(theme.yearly_line(beside.years, values, name=name, colour=theme.INK, dash="dash", width=1.5))
    display.chart(visit, figure, name=f"{visit.series_name}_draft")


def _show_questions(visit: Visit, draft: Draft | None) -> None:
    """What only the user can know, then anything else that is serious, and where the draft fell back."""
    t, name = visit.t, visit.series_name
    status = series_status(visit.analysis, name)
    asked = status.questions
    serious = [finding for finding in status.serious if finding not in asked and finding.kind != "robustness"]
    if asked or serious:
        st.markdown(f"**{t('draft_page.questions')}**")
        show_findings(visit, (*serious, *asked), prefix="question")
    if draft is not None:
        display.notes(visit, draft.notes, warning=False)


def _show_choices(visit: Visit, found: Robustness | None, draft: Draft | None, since: Departure) -> None:
    t, name = visit.t, visit.series_name
    if draft is not None and since.refused:
        _show_refused(visit, draft, since.refused)
    st.markdown(f"**{t('draft_page.your_choices' if since.changed else 'draft_page.choices')}**")
    if found is not None:
        st.caption(t("draft_page.figures_are", periods=found.period_words, change=found.change))
    for number, choice in enumerate(choices_of(visit.analysis, name)):
        with st.container(border=True, gap="xxsmall", key=f"choice_{number}"):
            st.markdown(f"**{t(choice.what)}.** {t(choice.why)}")
            if found is not None:
                _show_ways_out(visit, choice, found, key=f"refuse_{number}")
    for aside in accounts(visit.analysis, name):
        st.caption(t(aside))
    visit.link("models", t("draft_page.change_more"))


def _show_refused(visit: Visit, draft: Draft, refused: tuple[Choice, ...]) -> None:
    t, name = visit.t, visit.series_name

    def restore(choice: Choice) -> None:
        visit.change(visit.study.with_series(name, restored(visit.series, draft.series, choice)))

    st.markdown(f"**{t('draft_page.refused')}**")
    for number, choice in enumerate(refused):
        with st.container(border=True, gap="xxsmall", key=f"refused_{number}"):
            st.caption(f"**{t(choice.what)}.** {t(choice.why)}")
            look = {"type": "tertiary", "icon": ":material/undo:", "key": f"restore_{number}"}
            controls.button(visit, t("draft_page.restore"), on_click=partial(restore, choice), **look)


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
