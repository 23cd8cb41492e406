"""A question on a page: its evidence, and each answer with the change that the index would then show."""

from functools import partial
from typing import Any

import streamlit as st

from deltaglm_core.checks import Status, settled
from deltaglm_core.checks.effects import answer_words, index_after, usual_periods
from deltaglm_core.edits.named import remedied
from deltaglm_core.figures.evidence import picture_figure
from deltaglm_core.findings import Finding, Question, Remedy
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from pages.ui import controls, display, jobs
from pages.ui.visit import Visit

Answers = dict[Message, YearlyIndex | None]
"""The index under each remedy and what-if, by its label."""


def answers_when_ready(visit: Visit, name: str, finding: Finding, *, quiet: bool = False) -> Answers:
    """Empty while they are being fitted, or if the series' own index is not at hand."""
    analysis, remedies = visit.analysis, (*finding.remedies, *finding.alternatives)
    if not remedies or not analysis.is_computed(name):
        return {}
    key = ("answers", analysis.series_key(name), finding.kind, finding.about)
    label = None if quiet else visit.t("questions.trying")
    found = jobs.job(
        visit, key, lambda _: {each.label: index_after(analysis, name, each) for each in remedies}, label=label
    )
    return found or {}


def show_question(visit: Visit, status: Status, finding: Finding, question: Question, *, key: str, brief: bool) -> None:
    """The inside of a question's card, below its words."""
    t, name = visit.t, status.name
    if question.pictures and not brief:
        for number, (column, picture) in enumerate(
            zip(st.columns(len(question.pictures)), question.pictures, strict=True)
        ):
            with column:
                display.chart(visit, picture_figure(picture, t.html), name=f"{name}_{finding.kind}_{number + 1}")
    answers = {} if brief else answers_when_ready(visit, name, finding)
    own = visit.analysis.series(name).index if answers else None

    def worded(label: Message, index: YearlyIndex | None) -> str:
        return t(answer_words(label, index, own) if own else label)

    def apply(remedy: Remedy) -> None:
        visit.apply(remedied(visit.study, name, finding, remedy))

    def settle(answer: Message, *, unsure: bool = False) -> None:
        study = settled(visit.study, status, finding, t.plain(answer), unsure=unsure)
        visit.change(study, Message("edits.remedied", finding=finding.headline, remedy=answer))

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        for position, remedy in enumerate(finding.remedies, 1):
            label, fails = worded(remedy.label, answers.get(remedy.label)), bool(answers) and not answers[remedy.label]
            look: dict[str, Any] = {"disabled": fails, "help": t("questions.fails") if fails else None}
            controls.button(
                visit, label, on_click=partial(apply, remedy), key=f"{key}_remedy_{position}", wrap=True, **look
            )
        if not finding.remedies:  # nothing mends it, so the doubt stays with the index
            yes = Message("questions.yes_and_say_so")
            look = {"key": f"{key}_yes", "help": t("questions.unsure_help")}
            controls.button(visit, t(yes), on_click=partial(settle, yes, unsure=True), **look)
        controls.button(
            visit, worded(question.no, own), on_click=partial(settle, question.no), key=f"{key}_no", wrap=True
        )
        unsure = partial(settle, Message("questions.unsure"), unsure=True)
        look = {"type": "tertiary", "help": t("questions.unsure_help")}
        controls.button(visit, t("questions.unsure"), on_click=unsure, key=f"{key}_unsure", **look)
    if own:
        what_ifs = [f"{worded(each.label, answers[each.label])}." for each in question.what_ifs if answers[each.label]]
        st.caption(" ".join([*what_ifs, t("questions.figures_are", **usual_periods(own))]))
