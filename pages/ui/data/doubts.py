"""The guesses that await an answer, with a button for each answer."""

from contextlib import nullcontext
from functools import partial

import streamlit as st

from deltaglm_core.findings import Finding, Remedy
from pages.ui import controls
from pages.ui.checks import findings
from pages.ui.data.series_bar import remove_series
from pages.ui.data.sources import set_series
from pages.ui.visit import Visit


def doubts(visit: Visit) -> list[Finding]:
    return [finding for finding in findings(visit) if finding.kind == "doubt"]


def is_in_doubt(visit: Visit, topic: str) -> bool:
    return any(doubt.about == topic for doubt in doubts(visit))


def show_doubts(visit: Visit) -> None:
    """One question at a time, the weightiest first: its answer may settle the next."""
    if not (asked := sorted(doubts(visit), key=lambda doubt: doubt.about == "kind")):
        return
    t, doubt = visit.t, asked[0]
    *others, keeping = doubt.remedies
    alike = _asked_alike(visit, doubt)

    def button(answer: Remedy) -> None:
        key = visit.unique(f"answer_{doubt.about}")
        controls.button(visit, t(answer.label), on_click=partial(_answer, visit, answer, also), key=key)

    with st.container(border=True, gap="xsmall", key=f"doubt_{doubt.about}"):
        st.markdown(f":orange[:material/help:] {t(doubt.message)}")
        label, key = t("data.same_answer", count=len(alike)), f"same_answer_{doubt.about}"
        also = alike if alike and controls.checkbox(visit, label, key=key) else []
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            button(keeping)
            with st.popover(t("data.other_answers"), key=f"others_{doubt.about}") if others[1:] else nullcontext():
                for answer in others:
                    button(answer)
            if doubt.about == "index" and not others and not also:
                controls.button(visit, t("data.no_index"), on_click=partial(remove_series, visit), key="no_index")
            if asked[1:]:
                st.caption(t("data.more_doubts", count=len(asked) - 1))


def _asked_alike(visit: Visit, doubt: Finding) -> list[str]:
    """The table's other series that await the same answer."""
    own = visit.series
    if doubt.about != "kind" and (doubt.about != "index" or doubt.remedies[1:]):
        return []
    return [
        name
        for name, series in visit.study.series.items()
        if name != visit.series_name and doubt.about in series.unsure and series.sources == own.sources
        if doubt.about != "kind" or series.kind == own.kind
    ]


def _answer(visit: Visit, answer: Remedy, also: list[str]) -> None:
    if not also:
        return set_series(visit, answer.apply(visit.series))
    study = visit.study
    for name in (visit.series_name, *also):
        study = study.with_series(name, answer.apply(study.series[name]))
    return visit.change(study)
