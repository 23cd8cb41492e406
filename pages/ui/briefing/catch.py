"""The stock's total catch by year: its table, how it is read, and a picture of it."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from deltaglm_core.briefing.catch import catch_by_fleet, catch_notes
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.figures.briefing import catch_figure
from deltaglm_core.locale import Message
from deltaglm_core.roles.uploads import Upload
from deltaglm_core.roles.yearly_tables import catch_tables, guess_catch_table
from deltaglm_core.study.export import CatchTable
from pages.ui import controls, display
from pages.ui.data.questions import show_question
from pages.ui.sections import Fold, show_fold
from pages.ui.visit import Visit


def show_catch_fold(visit: Visit) -> None:
    table, faults = visit.study.export.catch, 0
    try:
        catch_by_fleet(visit.analysis)
    except DeltaGLMError:
        faults = 1
    title = Message("production.catches_from", name=table.file) if table else Message("production.catches")
    show_fold(visit, Fold("catches", title, partial(_show_table if table else _show_upload, visit), faults))


def _use(visit: Visit, table: CatchTable | None) -> None:
    words = Message("production.catches_removed")
    if table:
        words = Message("production.catches_set", name=table.file, columns=table.columns, year=table.year)
    visit.change(visit.study.changed(export=visit.study.export.changed(catch=table)), words)


def _show_upload(visit: Visit) -> None:
    t = visit.t

    def take(uploads: list[tuple[str, bytes]]) -> None:
        name = visit.add_file(*uploads[0])
        _use(visit, guess_catch_table(visit.analysis, name))

    controls.uploader(visit, t("production.catch_upload"), on_upload=take, key="catch_upload")
    sources = dict.fromkeys(series.sources[0] for series in visit.study.series.values() if series.index)
    with suppress(DeltaGLMError):  # the series' own account tells of it
        # Catches beside indices are offered and not taken, since they may be one fleet's alone.
        for offered in catch_tables(Upload(source, visit.analysis.source(source)) for source in sources):
            label = t("production.catch_use", columns=offered.columns, name=offered.sheet or offered.file)
            controls.button(visit, label, on_click=partial(_use, visit, offered), key=visit.unique("catch_use"))


def _show_table(visit: Visit) -> None:
    t, table = visit.t, visit.study.export.catch
    assert table is not None
    left, right = st.columns((36, 64), gap="medium")
    with left:
        with visit.explained():
            _show_roles(visit, table)
        controls.button(visit, t("production.catch_remove"), on_click=partial(_use, visit, None), key="catch_remove")
    with right, visit.explained():
        if (parts := catch_by_fleet(visit.analysis)) is not None:
            total, years = parts.sum(axis=1, min_count=1), {"first": int(parts.index[0]), "last": int(parts.index[-1])}
            st.caption(t("production.catch_read", **years, least=float(total.min()), most=float(total.max())))
            display.chart(visit, catch_figure(parts, t), name="catches")
            display.notes(visit, catch_notes(visit.analysis))


def _show_roles(visit: Visit, table: CatchTable) -> None:
    t, found = visit.t, visit.analysis.source(table)
    columns = list(found.frame.columns)

    def choose(key: str, value: Any) -> None:
        if key == "catch" and not value:
            raise DeltaGLMError("production.catch_needed")
        _use(visit, table.changed(**{key: value}))

    year, catch = partial(choose, "year"), partial(choose, "catch")
    controls.selectbox(visit, t("common.year"), columns, value=table.year, on_change=year, key="catch_year")
    others = [name for name in columns if name != table.year]
    controls.multiselect(
        visit, t("production.catch_columns"), others, value=table.columns, on_change=catch, key="catch_catch"
    )
    if table.rows or found.frame.get(table.year, found.frame.index).duplicated().any():
        controls.multiselect(
            visit,
            t("production.catch_rows"),
            [name for name in others if name not in table.columns],
            value=table.rows,
            on_change=lambda names: choose("rows", {name: table.rows.get(name, ()) for name in names}),
            key="catch_rows",
        )
    for position, (name, levels) in enumerate(table.rows.items()):
        controls.multiselect(
            visit,
            t("production.catch_levels", name=name),
            map(str, found.frame[name].dropna().unique()) if name in columns else (),
            value=levels,
            on_change=partial(lambda name, chosen: choose("rows", {**table.rows, name: chosen}), name),
            key=f"catch_levels_{position}",
            placeholder=t("production.catch_all"),
        )
    for question in found.questions:
        key = visit.unique("catch_answer")
        show_question(visit, question, key=key, on_answer=lambda keys: choose("read", table.read.changed(**keys)))
