"""The records as the factors and steps leave them, redrawn at each change."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.records import Records, Rows
from deltaglm_core.records.wording import step_notes
from pages.ui import controls, display
from pages.ui.checks import show_checks, show_ledger, show_rows
from pages.ui.index.preview import show_index_preview
from pages.ui.strata.charts import show_charts
from pages.ui.strata.editor import VIEWED, Preview, editing
from pages.ui.strata.factors import candidates, own_factors, set_factors
from pages.ui.strata.step_list import remove_step
from pages.ui.visit import Visit

_ROWS_SHOWN = 200
_INDEX_HEIGHT = 200
_MOST_LEVELS_AT_FIRST = 30


def show_pictures(visit: Visit, preview: Preview | None) -> None:
    analysis, name = visit.analysis, visit.series_name
    if preview:
        analysis = analysis.with_series(name, preview.series)
    try:
        rows = analysis.rows(name)
        records = None if visit.series.index is not None else analysis.records(name)
    except DeltaGLMError as error:
        _show_fault(visit, analysis, error, preview)
        return
    if records is None:
        st.info(visit.t("strata.ready_made"), icon=":material/info:")
        _show_rows(visit, rows)
    else:
        with st.container(gap="xsmall"):
            index_place = _show_records(visit, analysis, records, preview)
    if preview is None:
        for key, show in (("checks", show_checks), ("ledger", show_ledger))[records is None :]:
            with st.expander(visit.t(f"strata.{key}"), key=f"strata_{key}", on_change="rerun") as fold:
                if fold.open:
                    show(visit)
    if records is not None:
        with index_place:  # last, since it may fit the models
            changes = preview is not None and preview.series != visit.series
            show_index_preview(visit, draft=preview.series if preview and changes else None, height=_INDEX_HEIGHT)


def _show_fault(visit: Visit, analysis: Analysis, error: DeltaGLMError, preview: Preview | None) -> None:
    """Say why there is no picture, and offer the ways out."""
    t, series = visit.t, visit.series
    message = error.message.values.get("message", error.message)
    rows = None
    with suppress(DeltaGLMError):
        rows = analysis.rows(visit.series_name)
        if gone := [name for name in own_factors(series) if not rows.main.has(name)]:
            message = Message("strata.factor_gone", name=gone[0])
    if series.index is None and not (series.year and series.catch) and not error.step:
        st.info(t("strata.needs_roles"), icon=":material/info:")
    else:
        st.error(t("strata.with_this_step", message=message) if preview else t(message), icon=":material/error:")
    if preview:
        return
    if number := error.step:
        with st.container(horizontal=True):
            if edit := editing(visit, number - 1):
                controls.button(visit, t("strata.edit_step", number=number), on_click=edit, key="mend_step")
            remove = partial(remove_step, visit, number)
            controls.button(visit, t("strata.remove_step", number=number), on_click=remove, key="remove_failing")
        return
    if rows is None:
        visit.link("data")
        return
    blamed = {value for value in error.cause.values.values() if isinstance(value, str)}
    blamed |= {name for name in own_factors(series) if not rows.main.has(name) or rows.select(name).isna().all().all()}
    with st.container(horizontal=True, vertical_alignment="center"):
        for position, name in enumerate(name for name in own_factors(series) if name in blamed):
            without = partial(set_factors, visit, [other for other in own_factors(series) if other != name])
            controls.button(visit, t("checks.remove_factor", name=name), on_click=without, key=f"unchoose_{position}")
        visit.link("data")
    _show_rows(visit, rows)


def _show_rows(visit: Visit, rows: Rows) -> None:
    st.caption(visit.t("strata.first_rows", count=len(rows)))
    first = rows.main.frame(rows.main.kept.nonzero()[0][:_ROWS_SHOWN])
    show_rows(visit, first, name="first_rows")


def _show_records(visit: Visit, analysis: Analysis, records: Records, preview: Preview | None) -> DeltaGenerator:
    """Draw the pictures, and return the place left among them for the index."""
    t, rows = visit.t, analysis.rows(visit.series_name)
    years = len(records.factors[records.year].cat.categories)
    summary = t("strata.summary", count=len(records), years=years, percent=100 * float(records.present.mean()))
    summary += " " + t("strata.summary_rows", total=records.ledger.total, count=records.ledger.rows("set_aside"))
    st.markdown(f":blue-badge[{t('strata.preview')}] {summary}" if preview else summary, help=t("help.record"))
    if preview:
        numbers = range(1, len(preview.series.steps) + 1)
        later = records.findings[len(rows.findings) :]
        display.notes(visit, [note for number in numbers for note in step_notes(later, number)])
    with st.container(horizontal=True, vertical_alignment="center"):
        name = _viewed_column(visit, rows, records, preview)
        counted = {"records": t.plain("common.records"), "positives": t.plain("strata.positives")}
        options: dict[str, Any] = {
            "format_func": counted.__getitem__,
            "label_visibility": "collapsed",
            "key": "strata_counted",
        }
        positives = (
            name != records.year and controls.segmented(visit, t("strata.counted"), counted, **options) == "positives"
        )
    return show_charts(visit, analysis, name, positives=positives)


def _viewed_column(visit: Visit, rows: Rows, records: Records, preview: Preview | None) -> str:
    t = visit.t
    if preview and preview.column and rows.main.has(preview.column):
        st.markdown(t("strata.showing", name=preview.column), width="stretch")
        return rows.main.find(preview.column)
    others = candidates(preview.series if preview else visit.series, rows)
    chosen = [*list(records.factors)[1:], records.year]
    first = next((name for name in chosen[:-1] if records.factors[name].nunique() <= _MOST_LEVELS_AT_FIRST), chosen[0])
    wanted = visit.view.get(VIEWED)
    viewed = rows.main.find(wanted) if wanted and rows.main.has(wanted) else None
    name = controls.selectbox(
        visit,
        t("strata.show"),
        [*chosen, *others],
        value=viewed if viewed in (*chosen, *others) else first,
        on_change=partial(visit.view.__setitem__, VIEWED),
        format_func=lambda name: t.plain("strata.by" if name in chosen else "strata.by_other", name=name),
        key=VIEWED,
        label_visibility="collapsed",
    )
    if name not in chosen and not preview:
        use = partial(set_factors, visit, [*own_factors(visit.series), name])
        controls.button(visit, t("strata.use_as_factor"), on_click=use, key="use_as_factor", type="primary")
    return name
