"""A small table, pasted from a spreadsheet or uploaded, that is used at once and not kept as a file."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study.source import Reading
from deltaglm_core.tables import DataTable, read_content
from pages.ui import controls
from pages.ui.data.questions import show_question
from pages.ui.visit import Visit


def table_input(visit: Visit, *, key: str, on_table: Callable[[DataTable], object], placeholder: str = "") -> None:
    """A box to paste in, and an uploader. `on_table` gets the table once its numbers are beyond doubt.

    The widgets' keys are `key` followed by `_text`, `_use` and `_file`.
    """
    t, waiting = visit.t, f"{key}_waiting"

    def read(content: bytes | str, reading: Reading) -> None:
        visit.view.pop(waiting, None)
        table = read_content(content, read=reading)
        if question := next((question for question in table.questions if question.topic == "numbers"), None):
            visit.view[waiting] = (content, question)
        else:
            on_table(table)
            visit.view.pop(f"{key}_text", None)

    paste_box(visit, key=key, on_text=partial(read, reading=Reading()), placeholder=placeholder)
    controls.uploader(visit, t("data.or_file"), on_upload=lambda files: read(files[0][1], Reading()), key=f"{key}_file")
    if waiting in visit.view:
        content, question = visit.view[waiting]
        show_question(visit, question, key=key, on_answer=lambda keys: read(content, Reading.checked(**keys)))


def paste_box(visit: Visit, *, key: str, on_text: Callable[[str], object], placeholder: str = "") -> None:
    t = visit.t

    def use() -> None:
        text = visit.view.get(f"{key}_text", "")
        if not text.strip():
            raise DeltaGLMError("data.nothing_pasted")
        on_text(text)

    with st.container(gap="xsmall"):
        controls.text_area(visit, t("data.paste"), key=f"{key}_text", placeholder=placeholder, height=130)
        controls.button(visit, t("data.use_pasted"), on_click=use, key=f"{key}_use")
