"""A drafted series: its index beside the other style's, its questions, and each choice with its reason and effect."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import get_args

import numpy as np
import streamlit as st

from deltaglm_core.briefing.numbers import featured_name
from deltaglm_core.cache import is_cached
from deltaglm_core.checks.accounts import accounts
from deltaglm_core.checks.robustness.result import Outcome, Robustness
from deltaglm_core.draft.departures import Departure, departure
from deltaglm_core.draft.drafting import Draft, draft_key, draft_series
from deltaglm_core.draft.reasons import Choice, choices_of
from deltaglm_core.draft.redraft import undrafted
from deltaglm_core.draft.styles import other_style, where_they_part
from deltaglm_core.edits.named import brought_back
from deltaglm_core.figures import theme
from deltaglm_core.figures.index import index_figure
from deltaglm_core.findings import Finding
from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.indices.views import on_common_scale, scaled
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.study.models import Style
from deltaglm_core.study.series import Weights
from pages.ui import controls, display, jobs
from pages.ui.draft.making import ask_for_draft, draft_when_ready
from pages.ui.finding_cards import show_findings
from pages.ui.index.chart import series_colour
from pages.ui.question_cards import answers_when_ready
from pages.ui.robustness import adopt, robustness_when_ready, show_verdict
from pages.ui.statuses import status_of
from pages.ui.visit import Visit

_QUESTIONS_AT_FIRST = 3
_MOVES = np.log(1.1)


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
    with right.container(gap="xsmall"):
        asked = _show_questions(visit)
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
            _show_chart(visit, style, result, other, asked, changed=since.changed)
        found = None
        with below, visit.explained():
            if visit.series.robustness and (found := robustness_when_ready(visit, name)):
                show_verdict(visit, found)
            _show_what_follows(visit)
        if draft is not None and not since.changed:  # they tell of the draft as it was proposed
            display.notes(visit, draft.notes, warning=False)
    with choices:
        _show_choices(visit, found, draft, since)


def _own_draft(visit: Visit, style: Style) -> Draft | None:
    """The draft that the series started from. It is mostly at hand, and then waits in no queue."""
    name = visit.series_name
    if is_cached(draft_key(bare := undrafted(visit.analysis, name), name, style, visit.language)):
        made = draft_series(bare, name, style, language=visit.language)
        if visit.analysis.with_series(name, made.series).is_computed(name):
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
    """The index that changing style would give, with a word on where the two part."""
    name = visit.series_name
    if (found := draft_when_ready(visit, name, other_style(style), as_decided=True, checked=False)) is None:
        return None
    other = visit.analysis.with_series(name, found.series).series(name).index
    if parting := where_they_part(result.index, other, style, visit.study.briefing, changed=changed):
        st.caption(visit.t(parting))
    return other


def _show_chart(
    visit: Visit,
    style: Style,
    result: SeriesResult,
    other: YearlyIndex | None,
    asked: Sequence[Finding],
    *,
    changed: bool,
) -> None:
    t = visit.t.html
    figure = index_figure(scaled(result, "mean"), t, colour=series_colour(visit), height=300)
    figure.layout.yaxis.title.text = t("index_page.axis_preview")  # the full title is taller than this chart
    own_name = t("draft_page.changed" if changed else f"draft_page.style_{style}")
    figure.update_traces(name=own_name, selector={"name": t("common.index")})
    others = [(other, t(f"draft_page.style_{other_style(style)}"), theme.INK, "dash")]
    for number, finding in enumerate(asked, 1):
        if finding.remedies:
            index = answers_when_ready(visit, visit.series_name, finding, quiet=True).get(finding.remedies[0].label)
            others.append((index, t("questions.if_yes", number=number), theme.colour(number + 2), "dot"))
    for index, name, colour, dash in others:
        if index is not None:
            own, beside = on_common_scale({"own": result.index, "other": index}).values()
            values = beside.values * result.index.relative().values[own.usable][0] / own.values[own.usable][0]
            figure.add_trace(theme.yearly_line(beside.years, values, name=name, colour=colour, dash=dash, width=1.5))
    display.chart(visit, figure, name=f"{visit.series_name}_draft")


def _show_questions(visit: Visit) -> tuple[Finding, ...]:
    """What is seriously wrong, then what only the user can know. Returns the questions that are not folded."""
    t, status = visit.t, status_of(visit)
    faults = [finding for finding in status.serious if not finding.question and finding.kind != "robustness"]
    first, more = status.questions[:_QUESTIONS_AT_FIRST], status.questions[_QUESTIONS_AT_FIRST:]
    if faults or first:
        st.markdown(f"**{t('draft_page.questions')}**")
        show_findings(visit, faults, prefix="question")
        show_findings(visit, first, prefix="question", first=1)
    if (
        more
        and (fold := st.expander(t("questions.more", count=len(more)), key="more_questions", on_change="rerun")).open
    ):
        with fold:
            show_findings(visit, more, prefix="question", first=len(first) + 1)
    if answered := [finding for finding in status.settled if finding.question]:
        with st.expander(t("draft_page.answered", count=len(answered))):
            show_findings(visit, answered, prefix="answered")
    return first


def _show_choices(visit: Visit, found: Robustness | None, draft: Draft | None, since: Departure) -> None:
    t, name = visit.t, visit.series_name
    if draft is not None and since.refused:
        _show_refused(visit, draft, since.refused)
    choices = dict(enumerate(choices_of(visit.analysis, name)))
    moves = {number: _largest_move(choice, found) for number, choice in choices.items()}
    moving = sorted((number for number in choices if moves[number] >= _MOVES), key=lambda number: -moves[number])

    def show(numbers: Iterable[int]) -> None:
        for number in numbers:
            with st.container(border=True, gap="xxsmall", key=f"choice_{number}"):
                st.markdown(f"**{t(choices[number].what)}.** {t(choices[number].why)}")
                if found is not None:
                    _show_ways_out(visit, choices[number], found, key=f"refuse_{number}")

    if moving and found is not None:
        st.markdown(f"**{t('draft_page.your_choices' if since.changed else 'draft_page.choices')}**")
        st.caption(t("draft_page.figures_are", periods=found.period_words, change=found.change))
        show(moving)
    if others := [number for number in choices if number not in moving]:
        with st.expander(t("draft_page.other_choices" if moving else "draft_page.all_choices", count=len(others))):
            show(others)
    if (fold := st.expander(t("draft_page.columns"), key="column_accounts", on_change="rerun")).open:
        for account in accounts(visit.analysis, name):
            fold.caption(t(account))
    visit.link("models", t("draft_page.change_more"))


def _outcomes(choice: Choice, found: Robustness | None) -> dict[Outcome, float]:
    """The change under each way to refuse or alter a choice."""
    changes = found.changes if found else {}
    own = [outcome for outcome in changes if outcome.alternative.key in choice.alternatives]
    return {outcome: changes[outcome] for outcome in sorted(own, key=lambda each: each.alternative.key)}


def _largest_move(choice: Choice, found: Robustness | None) -> float:
    ratios = [(100 + change) / (100 + found.change) for change in _outcomes(choice, found).values() if found]
    return float(np.abs(np.log(ratios)).max(initial=0))


def _show_refused(visit: Visit, draft: Draft, refused: tuple[Choice, ...]) -> None:
    t, name = visit.t, visit.series_name

    def restore(choice: Choice) -> None:
        visit.apply(brought_back(visit.study, name, choice, draft.series))

    st.markdown(f"**{t('draft_page.refused')}**")
    for number, choice in enumerate(refused):
        with st.container(border=True, gap="xxsmall", key=f"refused_{number}"):
            st.caption(f"**{t(choice.what)}.** {t(choice.why)}")
            look = {"type": "tertiary", "icon": ":material/undo:", "key": f"restore_{number}"}
            controls.button(visit, t("draft_page.restore"), on_click=partial(restore, choice), **look)


def _show_ways_out(visit: Visit, choice: Choice, found: Robustness, *, key: str) -> None:
    """A button for each way to refuse or change a choice, which gives the change that the index would then show."""
    with st.container(horizontal=True, gap="small"):
        for number, (outcome, change) in enumerate(_outcomes(choice, found).items()):
            is_replaced = len(choice.alternatives) > 1 or isinstance(choice.subject, Weights)
            what = outcome.alternative.label if is_replaced else Message("draft_page.without_it")
            label = visit.t("robustness.option", choice=what, change=change)
            click = partial(adopt, visit, outcome.alternative)
            look = {"type": "tertiary", "icon": ":material/swap_horiz:", "help": visit.t("draft_page.adopt_help")}
            controls.button(visit, label, on_click=click, key=f"{key}_{number}", **look)
