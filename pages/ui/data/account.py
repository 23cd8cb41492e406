"""The right of the page: the file as it was understood, what is asked about it, and what became of its rows."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.study import Series
from deltaglm_core.study.steps import Bin, Derive, Match, columns_read
from deltaglm_core.tables import Table
from deltaglm_core.tables.names import fitting_columns
from deltaglm_core.tables.table import Question
from pages.ui import controls, display
from pages.ui.checks import show_checks, show_ledger
from pages.ui.data.files import show_files, show_news
from pages.ui.data.preview import show_columns, show_preview
from pages.ui.data.questions import show_question
from pages.ui.data.settings import show_settings
from pages.ui.data.sources import Slot, reread, slots
from pages.ui.visit import Visit

_VIEWS = ("preview", "columns", "reading", "files")
_ANSWERED_ABOVE = (
    "tables.unclear_number",
    "tables.unclear_date",
    "tables.not_numbers",
    "tables.not_dates",
    "tables.not_years",
)


def show_account(visit: Visit) -> None:
    t = visit.t
    tables = {slot: _table(visit, slot) for slot in slots(visit.series)}
    show_news(visit)
    asked = _show_questions(visit, tables)
    readable = all(tables.values())
    _show_outcome(visit, asked=asked)
    _show_table(visit, tables)
    if readable:
        st.markdown(f"##### {t('data.checks')}")
        show_checks(visit)
        st.markdown(f"##### {t('data.ledger')}")
        show_ledger(visit)


def _table(visit: Visit, slot: Slot) -> Table | None:
    try:
        return visit.analysis.source(slot.source)
    except DeltaGLMError:
        return None  # the outcome says why


def _show_questions(visit: Visit, tables: dict[Slot, Table | None]) -> bool:
    """The questions that bear on the series. Whether one of them can be answered here."""
    pressing = [
        (slot, question)
        for slot, table in tables.items()
        for question in (table.questions if table else ())
        if _matters(question, visit.series)
    ]
    for slot, question in pressing[:3]:
        _ask(visit, slot, question, named=len(tables) > 1)
    return any(question.answers and question.topic != "encoding" for _, question in pressing)


def _ask(visit: Visit, slot: Slot, question: Question, *, named: bool = False) -> None:
    def answer(keys: Mapping[str, Any]) -> None:
        reread(visit, slot, **keys)

    if named:
        st.caption(visit.t("data.about_file", name=slot.label))
    show_question(visit, question, key=visit.unique("answer"), on_answer=answer)


def _matters(question: Question, series: Series) -> bool:
    """Whether the series needs one of the question's columns as numbers or dates."""
    needed = [series.year, series.catch, series.effort, series.index, series.se]
    for step in series.steps:
        if isinstance(step, Derive | Bin) or (isinstance(step, Match) and step.between):
            needed += columns_read(step)
    return not question.columns or any(name and fitting_columns(question.columns, name) for name in needed)


def _show_outcome(visit: Visit, *, asked: bool) -> None:
    """One line on what the choices give, or why they give nothing."""
    t, series, name = visit.t, visit.series, visit.series_name
    lacking = [Message("data.the_year")] * (series.year is None)
    lacking += [Message("data.the_catch")] * (series.catch is None and series.index is None)
    try:
        visit.analysis.table(name)
        if lacking:
            st.info(t("data.choose", roles=lacking), icon=":material/arrow_back:")
        elif series.index is not None:
            index = visit.analysis.series(name).index
            years = index.years[~np.isnan(index.values)]
            st.success(
                t("data.outcome_index", count=len(years), first=years[0], last=years[-1]), icon=":material/check:"
            )
        else:
            records = visit.analysis.records(name)
            levels = records.factors[records.year].cat.categories
            share = 100 * records.present[records.in_presence].mean()
            outcome = t("data.outcome", count=len(records), first=levels[0], last=levels[-1], share=share)
            st.success(outcome, icon=":material/check:")
    except DeltaGLMError as error:
        if not (asked and error.cause.key in _ANSWERED_ABOVE):
            st.error(t(error.message.values.get("message", error.message)), icon=":material/error:")


def _show_table(visit: Visit, tables: dict[Slot, Table | None]) -> None:
    t, listed = visit.t, list(tables)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        view = controls.segmented(
            visit,
            t("data.view"),
            _VIEWS if all(tables.values()) else _VIEWS[2:],
            format_func=lambda view: t.plain(f"data.view_{view}"),
            key="data_view",
            label_visibility="collapsed",
        )
        position = 0
        if len(listed) > 1:
            position = controls.selectbox(
                visit,
                t("data.which_file"),
                range(len(listed)),
                format_func=lambda position: listed[position].label,
                key="data_file",
                label_visibility="collapsed",
            )
    slot = listed[position]
    table = tables[slot]
    if table:
        size = Message(
            "reading.size", count=len(table.frame), columns=Message("reading.columns", count=table.frame.shape[1])
        )
        st.caption(t("reading.setting", label=slot.label, value=size))
    if view == "files":
        show_files(visit, slot)
    elif view == "reading" or table is None:
        show_settings(visit, slot, table)
        for question in table.questions if table else ():
            if not _matters(question, visit.series):
                _ask(visit, slot, question)
    else:
        {"preview": show_preview, "columns": show_columns}[view](visit, table)
    if table and view != "files":
        display.notes(visit, [*table.notes, *_notes_on_appending(visit)], warning=False)


def _notes_on_appending(visit: Visit) -> list[Message]:
    try:
        return [note for note in visit.analysis.table(visit.series_name).notes if note.key == "tables.columns_absent"]
    except DeltaGLMError:
        return []
