"""The right of the page: the file as it was understood, what is asked about it, and what became of its rows."""

from contextlib import suppress

import numpy as np
import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.roles.reasons import format_note
from deltaglm_core.tables import DataTable
from deltaglm_core.tables.names import fitting_columns
from deltaglm_core.tables.table import Question
from pages.ui import controls, display
from pages.ui.checks import findings, show_checks, show_ledger
from pages.ui.data.doubts import show_doubts
from pages.ui.data.files import show_files, show_news
from pages.ui.data.preview import show_columns, show_preview
from pages.ui.data.questions import show_question
from pages.ui.data.settings import show_settings
from pages.ui.data.sources import Slot, reread, slots
from pages.ui.finding_cards import ICONS
from pages.ui.visit import Visit

_VIEWS = ("preview", "columns", "files")
_MOST_ASKED_AT_ONCE = 3

Tables = dict[Slot, DataTable | None]


def show_account(visit: Visit) -> None:
    t = visit.t
    tables = {slot: _table(visit, slot) for slot in slots(visit.series)}
    show_news(visit)
    fault = None
    try:
        _show_outcome(visit)
    except DeltaGLMError as error:
        fault = error
    asked = _pressing(tables, fault)
    if fault and not any(question.columns for question in asked):
        st.error(t(fault.message.values.get("message", fault.message)), icon=":material/error:")
    for question in asked[:_MOST_ASKED_AT_ONCE]:
        _ask(visit, question, tables)
    show_doubts(visit)
    if all(tables.values()):
        _show_checks(visit, is_sound=not (fault or visit.series.index))
    _show_table(visit, tables, asked)


def _show_checks(visit: Visit, *, is_sound: bool) -> None:
    """The status bar names the findings. Their remedies are here, above the account of the rows."""
    found = [finding for finding in findings(visit) if finding.kind != "doubt"]
    label, icon = visit.t("data.checks"), ICONS[found[0].severity] if found else ""
    with st.expander(f"{icon} {label}", key="data_checks"):
        if found or is_sound:
            show_checks(visit)
        with suppress(DeltaGLMError):
            visit.analysis.rows(visit.series_name)  # there is no ledger if a step fails
            st.markdown(f"##### {visit.t('data.ledger')}")
            show_ledger(visit)


def _table(visit: Visit, slot: Slot) -> DataTable | None:
    try:
        return visit.analysis.source(slot.source)
    except DeltaGLMError:
        return None  # the outcome says why


def _show_outcome(visit: Visit) -> None:
    """One line on what the choices give."""
    t, series, name = visit.t, visit.series, visit.series_name
    lacking = [Message("data.the_year")] * (series.year is None)
    lacking += [Message("data.the_catch")] * (series.catch is None and series.index is None)
    visit.analysis.table(name)
    if lacking:
        st.info(t("data.choose", roles=lacking), icon=":material/arrow_back:")
    elif series.index is not None:
        index = visit.analysis.series(name).index
        years = index.years[~np.isnan(index.values)]
        st.markdown(t("data.outcome_index", count=len(years), first=years[0], last=years[-1]))
    else:
        records = visit.analysis.records(name)
        levels = records.factors[records.year].cat.categories
        share = 100 * records.present[records.in_presence].mean()
        outcome = t("data.outcome", count=len(records), first=levels[0], last=levels[-1], share=share)
        aside = records.ledger.rows("set_aside")
        st.markdown(f"{outcome} {t('data.set_aside', count=aside)}" if aside else outcome)
        if note := format_note(series, *prepared_columns(visit.analysis, name)):
            st.caption(f"{t(note)} {t('data.steps_on_strata')}")


def _pressing(tables: Tables, fault: DeltaGLMError | None) -> list[Question]:
    """The questions about a whole file, and those about the column that stops the series. Each is asked once."""
    column = fault.cause.values.get("name") if fault else None
    pressing: dict[str, Question] = {}
    for table in tables.values():
        for question in table.questions if table else ():
            if question.answers and (
                not question.columns or (isinstance(column, str) and fitting_columns(question.columns, column))
            ):
                pressing.setdefault(_choices(question), question)
    return list(pressing.values())


def _choices(question: Question) -> str:
    return repr([answer.read for answer in question.answers])


def _ask(visit: Visit, question: Question, tables: Tables) -> None:
    """One answer serves all the series' files that raise the same question."""
    alike = [other for other, table in tables.items() if table and _choices(question) in map(_choices, table.questions)]
    if len(tables) > 1:
        st.caption(visit.t("data.about_file", name=[other.label for other in alike]))
    show_question(visit, question, key=visit.unique("answer"), on_answer=lambda keys: reread(visit, *alike, **keys))


def _show_table(visit: Visit, tables: Tables, asked: list[Question]) -> None:
    t, listed = visit.t, list(tables)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        view = controls.segmented(
            visit,
            t("data.view"),
            _VIEWS if all(tables.values()) else _VIEWS[1:],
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
    elif view == "preview" and table:
        show_preview(visit, table)
    else:
        if table and all(tables.values()):
            show_columns(visit, table)
        st.markdown(f"##### {t('data.view_reading')}")
        show_settings(visit, slot, table)
        if table:
            display.csv_download(visit, table.frame, name="data", key="csv_data", type="tertiary")
        for question in table.questions if table else ():
            if question not in asked:
                _ask(visit, question, tables)
    if table and view != "files":
        display.notes(visit, [*table.notes, *_notes_on_appending(visit)], warning=False)


def _notes_on_appending(visit: Visit) -> list[Message]:
    try:
        tables = (visit.analysis.table(visit.series_name), visit.analysis.catches(visit.series_name))
    except DeltaGLMError:
        return []
    return [note for table in tables if table for note in table.notes if "files" in note.values]
