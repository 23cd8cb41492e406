"""The files for production models, and their options."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from deltaglm_core.briefing.catch import yearly_catch
from deltaglm_core.briefing.numbers import featured
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.everything import model_archive
from deltaglm_core.exports.names import safe_name
from deltaglm_core.exports.production import MODELS, model_inputs
from deltaglm_core.roles.uploads import Upload
from deltaglm_core.roles.yearly_tables import catch_tables, guess_catch_table
from deltaglm_core.study.export import CatchTable
from pages.ui import controls, display
from pages.ui.data.questions import show_question
from pages.ui.export.facts import show_facts
from pages.ui.export.files import card
from pages.ui.export.readiness import Readiness
from pages.ui.visit import Visit


def show_production(visit: Visit, ready: Readiness) -> None:
    t, study = visit.t, visit.study
    names = ready.scenarios if study.scenarios else ready.series
    with card(t("export.production"), t("export.production_about")):
        if names:
            _show_downloads(visit, names)
        with st.expander(t("export.catch_table"), expanded=study.export.catch is None):
            _show_catch_table(visit)
        with st.expander(t("export.facts")):
            show_facts(visit)
        with st.expander(t("export.errors")):
            _show_error_options(visit)


def _show_downloads(visit: Visit, names: list[str]) -> None:
    t, study = visit.t, visit.study
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = t("common.scenario") if study.scenarios else t("common.series")
        name = controls.selectbox(visit, label, names, value=_featured(visit, names), key="export_subject")
        if study.scenarios:
            controls.segmented(
                visit,
                t("export.indices"),
                ("separate", "combined"),
                value=study.export.indices,
                on_change=partial(_change, visit, "indices"),
                format_func=lambda choice: t.plain(f"export.indices_{choice}"),
                key="export_indices",
                help=t("export.indices_help"),
            )
    try:
        inputs = model_inputs(visit.analysis, name)
    except DeltaGLMError as error:
        st.warning(t(error.message), icon=":material/warning:")
        return
    with st.container(horizontal=True, gap="xsmall"):
        for model, title in MODELS.items():
            controls.download(
                visit,
                title,
                data=partial(model_archive, visit.analysis, name, model, t.plain),
                file_name=f"{safe_name(name)}_{model}.zip",
                key=f"export_{model}",
                help=t(f"production.use_{model}"),
            )
    display.notes(visit, inputs.notes)
    if not study.scenarios:
        st.caption(t("export.no_scenario"))
        visit.link("scenarios")
    elif study.scenarios[name].smooth > 1:
        st.caption(t("production.why_unsmoothed"))


def _featured(visit: Visit, names: list[str]) -> str:
    """The scenario last shown on the Scenarios page, or the one that the report leads with; without any, a series."""
    if not visit.study.scenarios:
        return visit.series_name
    wanted, *_ = visit.view.get("scenario", [visit.study.briefing.scenario])
    return featured({name: visit.analysis.scenario(name) for name in names}, wanted)


def _show_catch_table(visit: Visit) -> None:
    t, table = visit.t, visit.study.export.catch

    def use(uploads: list[tuple[str, bytes]]) -> None:
        source = visit.add_file(*uploads[0])
        _change(visit, "catch", guess_catch_table(visit.analysis, source))

    if table is None:
        controls.uploader(visit, t("export.catch_upload"), on_upload=use, key="export_catch_upload")
        for offered in _catches_beside_indices(visit):
            label = t("export.catch_use", column=offered.catch, name=offered.sheet or offered.file)
            take = partial(_change, visit, "catch", offered)
            controls.button(visit, label, on_click=take, key=visit.unique("export_catch_use"))
    else:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(t("export.catch_file", name=table.file))
            remove = partial(_change, visit, "catch", None)
            controls.button(visit, t("export.catch_remove"), on_click=remove, key="export_catch_remove")
        with visit.explained():
            _show_catch_columns(visit, table)
    controls.text(
        visit,
        t("export.stock"),
        value=visit.study.export.stock,
        on_change=partial(_change, visit, "stock"),
        key="export_stock",
        placeholder=t.plain("export.stock_default"),
    )


def _catches_beside_indices(visit: Visit) -> list[CatchTable]:
    """They are offered and not taken, since they may be one fleet's alone."""
    sources = dict.fromkeys(series.sources[0] for series in visit.study.series.values() if series.index)
    with suppress(DeltaGLMError):  # it is shown on the Data page
        return catch_tables(Upload(source, visit.analysis.source(source)) for source in sources)
    return []


def _show_catch_columns(visit: Visit, table: CatchTable) -> None:
    t, found = visit.t, visit.analysis.source(table)

    def choose(key: str, value: Any) -> None:
        _change(visit, "catch", table.changed(**{key: value}))

    with st.container(horizontal=True):
        for key, label in (("year", t("common.year")), ("catch", t("export.catch_column"))):
            columns, value = dict.fromkeys([*found.frame.columns, getattr(table, key)]), getattr(table, key)
            controls.selectbox(visit, label, columns, value=value, on_change=partial(choose, key), key=f"catch_{key}")
    for question in found.questions:
        key = visit.unique("catch_answer")
        show_question(visit, question, key=key, on_answer=lambda keys: choose("read", table.read.changed(**keys)))
    with suppress(DeltaGLMError):  # it is shown above
        if (catch := yearly_catch(visit.analysis)) is not None:
            years = {"first": int(catch.index[0]), "last": int(catch.index[-1])}
            st.caption(t("export.catch_read", **years, least=float(catch.min()), most=float(catch.max())))


def _show_error_options(visit: Visit) -> None:
    t = visit.t
    st.caption(t("export.errors_about"))
    for column, key in zip(st.columns(3), ("added_cv", "min_cv", "assumed_cv"), strict=True):
        with column:
            controls.slider(
                visit,
                t(f"export.label_{key}"),
                value=getattr(visit.study.export, key),
                on_change=partial(_change, visit, key),
                key=f"export_{key}",
                min_value=0.01 if key == "assumed_cv" else 0.0,
                max_value=1.0,
                step=0.01,
                help=t(f"export.help_{key}"),
            )


def _change(visit: Visit, key: str, value: Any) -> None:
    visit.change(visit.study.changed(export=visit.study.export.changed(**{key: value})))
