"""What a file leaves open, with a button for each answer."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from deltaglm_core.locale import Message
from deltaglm_core.tables.table import Question
from pages.ui import controls
from pages.ui.visit import Visit


def show_question(
    visit: Visit, question: Question, *, key: str, on_answer: Callable[[Mapping[str, Any]], object]
) -> None:
    """`on_answer` gets the keys of `read` to set."""
    t = visit.t
    with st.container(border=True, gap="xsmall"):
        st.markdown(f":orange[:material/help:] {t(_wording(question))}")
        with st.container(horizontal=True, gap="xsmall"):
            for number, answer in enumerate(question.answers, 1):
                action = partial(on_answer, answer.read)
                controls.button(visit, t(answer.label), on_click=action, key=f"{key}_{question.topic}_{number}")


def _wording(question: Question) -> Message:
    """The question without the study file's keys, which the buttons replace."""
    if question.topic == "stray":
        return question.text
    return Message(f"data.ask_{question.topic}", **question.text.values)
