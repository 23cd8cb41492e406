"""Learn: why not just average? Lessons on simulated data, which leave the visitor's study alone."""

import math
from functools import partial

import streamlit as st

from deltaglm_core.figures.lessons import lesson_figure
from deltaglm_core.lessons import LESSONS, Lesson, Outcome
from pages.ui import controls, display
from pages.ui.frame import open_page

visit = open_page("learn")
t = visit.t
names = list(LESSONS)


def numbered(name: str) -> str:
    return f"{names.index(name) + 1}. {t.plain(f'learn.tab_{name}')}"


def choose_setting(lesson: Lesson) -> object:
    control = controls.segmented if isinstance(lesson.default, str) else controls.select_slider
    return control(
        visit,
        t(f"learn.control_{lesson.name}"),
        lesson.settings,
        value=lesson.default,
        key=f"lesson_{lesson.name}",
        format_func=lambda setting: t.plain(lesson.label(setting)),
    )


def show_changes(outcome: Outcome) -> None:
    first, last = outcome.periods
    st.caption(t("learn.changes", a=first[0], b=first[-1], c=last[0], d=last[-1]))
    indices = {t("learn.truth"): outcome.truth} | {t(curve.label): curve.index for curve in outcome.curves.values()}
    with st.container(horizontal=True, gap="medium", key="lesson_changes"):
        for label, index in indices.items():
            if not math.isnan(change := outcome.change(index)):
                st.metric(label, t.plain("learn.change", change=change), width="content")


board = st.container(key="lesson_board")  # assets/style.css enlarges it on a projector
with board:
    name = controls.segmented(
        visit, t("learn.lesson"), names, key="lesson", format_func=numbered, label_visibility="collapsed"
    )
lesson = LESSONS[name]
words, picture = board.columns([2, 3], gap="large")
with words:
    st.subheader(t(f"learn.title_{name}"), anchor=False, help=t(lesson.help))
    st.markdown(t(f"learn.text_{name}"))
    with st.container(border=True):
        outcome = lesson.outcome(choose_setting(lesson))
        st.markdown(t(outcome.remark))
    st.caption(t(f"learn.practice_{name}"))
    if following := names[names.index(name) + 1 :]:
        turn = partial(visit.view.__setitem__, "lesson", following[0])
        controls.button(visit, t("learn.next"), on_click=turn, key="next_lesson", icon=":material/arrow_forward:")
with picture:
    display.chart(visit, lesson_figure(outcome, t), name=f"lesson_{name}")
    show_changes(outcome)
