"""The guesses that await an answer, with a button for each answer."""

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
    t = visit.t
    for doubt in doubts(visit):
        *others, keeping = doubt.remedies
        answers = (keeping, *others) if doubt.about in visit.series.unsure else doubt.remedies
        alike = _asked_alike(visit, doubt)
        with st.container(border=True, gap="xsmall", key=visit.unique(f"doubt_{doubt.about}")):
            st.markdown(f":orange[:material/help:] {t(doubt.message)}")
            label, key = t("data.same_answer", count=len(alike)), visit.unique(f"same_answer_{doubt.about}")
            also = alike if alike and controls.checkbox(visit, label, key=key) else []
            with st.container(horizontal=True, gap="xsmall"):
                for answer in answers:
                    key = visit.unique(f"answer_{doubt.about}")
                    controls.button(visit, t(answer.label), on_click=partial(_answer, visit, answer, also), key=key)
                if doubt.about == "index" and not others and not also:
                    controls.button(visit, t("data.no_index"), on_click=partial(remove_series, visit), key="no_index")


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
