"""The guesses that await an answer, with a button for each answer."""

from functools import partial

import streamlit as st

from deltaglm_core.findings import Finding, Remedy
from pages.ui import controls
from pages.ui.checks import findings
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
        with st.container(border=True, gap="xsmall", key=visit.unique(f"doubt_{doubt.about}")):
            st.markdown(f":orange[:material/help:] {t(doubt.message)}")
            with st.container(horizontal=True, gap="xsmall"):
                for answer in answers:
                    key = visit.unique(f"answer_{doubt.about}")
                    controls.button(visit, t(answer.label), on_click=partial(_answer, visit, answer), key=key)


def _answer(visit: Visit, answer: Remedy) -> None:
    set_series(visit, answer.apply(visit.series))
