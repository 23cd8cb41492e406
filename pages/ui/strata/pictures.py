"""The records as the factors and steps leave them, redrawn at each change."""

from collections.abc import Iterable
from functools import partial
from itertools import groupby

import pandas as pd
import streamlit as st

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.figures import strata as figures
from deltaglm_core.locale import Message
from deltaglm_core.records import Records, Rows
from deltaglm_core.records.positions import position_columns
from deltaglm_core.records.rows import failed_step
from deltaglm_core.records.summaries import THIN, by_level, by_year, coverage
from deltaglm_core.records.wording import step_notes
from deltaglm_core.study.steps import MAX_LEVELS, columns_read
from deltaglm_core.tables.names import name_key
from pages.ui import controls, display
from pages.ui.checks import show_checks, show_ledger, show_rows
from pages.ui.strata.draft import open_draft
from pages.ui.strata.editor import VIEWED, Preview, form_of
from pages.ui.strata.factors import candidates, own_factors, set_factors
from pages.ui.strata.step_list import remove_step
from pages.ui.visit import Visit

_ROWS_SHOWN = 200

# Under a narrow chart, the buttons that save it would cover its axis' title.
_STYLE = """<style>
:is(.st-key-chart_counts, .st-key-chart_mean_cpue, .st-key-chart_cpue_histogram, .st-key-chart_positions) {
  overflow: visible;
  & [data-testid="stPlotlyChart"] { overflow: visible; }
  & .save-chart { bottom: -0.9rem; z-index: 1; }
}
</style>"""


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
            _show_records(visit, analysis, records, preview)
    if preview is None:
        for key, show in (("checks", show_checks), ("ledger", show_ledger))[records is None :]:
            with st.expander(visit.t(f"strata.{key}"), key=f"strata_{key}", on_change="rerun") as fold:
                if fold.open:
                    show(visit)


def _show_fault(visit: Visit, analysis: Analysis, error: DeltaGLMError, preview: Preview | None) -> None:
    """Say why there is no picture, and offer the ways out."""
    t, series = visit.t, visit.series
    message = error.message.values.get("message", error.message)
    missing = error.cause.values.get("name") if error.cause.key.startswith("tables.no_column") else None
    if missing in own_factors(series) and not failed_step(error):
        message = Message("strata.factor_gone", name=missing)
    if series.index is None and not (series.year and series.catch) and not failed_step(error):
        st.info(t("strata.needs_roles"), icon=":material/info:")
    else:
        st.error(t("strata.with_this_step", message=message) if preview else t(message), icon=":material/error:")
    if preview:
        return
    if number := failed_step(error):
        step = series.steps[number - 1]
        with st.container(horizontal=True):
            edit = partial(open_draft, visit, form_of(step), step, number - 1)
            controls.button(visit, t("strata.edit_step", number=number), on_click=edit, key="mend_step")
            remove = partial(remove_step, visit, number)
            controls.button(visit, t("strata.remove_step", number=number), on_click=remove, key="remove_failing")
        return
    try:
        rows = analysis.rows(visit.series_name)
    except DeltaGLMError:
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


def _show_records(visit: Visit, analysis: Analysis, records: Records, preview: Preview | None) -> None:
    t, rows = visit.t, analysis.rows(visit.series_name)
    years = len(records.factors[records.year].cat.categories)
    summary = t("strata.summary", count=len(records), years=years, percent=100 * float(records.present.mean()))
    summary += " " + t("strata.summary_rows", total=records.ledger.total, count=records.ledger.rows("set_aside"))
    st.markdown(f":blue-badge[{t('strata.preview')}] {summary}" if preview else summary, help=t("help.record"))
    if preview:
        numbers = range(1, len(preview.series.steps) + 1)
        later = records.notes[len(rows.notes) :]
        display.notes(visit, [note for number in numbers for note in step_notes(later, number)])
    with st.container(horizontal=True, vertical_alignment="center"):
        name = _viewed_column(visit, rows, records, preview)
        counted = {"records": t.plain("common.records"), "positives": t.plain("strata.positives")}
        options = {"format_func": counted.__getitem__, "label_visibility": "collapsed", "key": "strata_counted"}
        is_year = name == records.year
        positives = not is_year and controls.segmented(visit, t("strata.counted"), counted, **options) == "positives"
    if name not in records.factors and (count := records.values_of(name).nunique()) > MAX_LEVELS:
        st.info(t("strata.too_many_to_draw", column=name, count=count), icon=":material/info:")
        return
    levels = records.levels_of(name)
    if unplaced := int((levels.codes < 0).sum()):
        st.caption(t("strata.unplaced", name=name, count=unplaced))
    if not len(levels.categories):
        return
    if not is_year:
        _show_coverage(visit, records, levels, name, positives=positives)
    st.html(_STYLE)
    table = by_year(records) if is_year else by_level(records, levels)
    left, right = st.columns(2) if len(table) <= figures.MOST_SIDE_BY_SIDE else (st.container(), st.container())
    with left:
        display.chart(visit, figures.counts_figure(table, name, t), name="counts")
    with right:
        display.chart(visit, figures.mean_cpue_figure(table, name, t), name="mean_cpue")
    pairs = position_columns(rows.main)
    left, right = st.columns((2, 3)) if pairs else (st.container(), st.container())
    with left:
        display.chart(visit, figures.histogram_figure(records.cpue, t, height=320), name="cpue_histogram")
    if pairs:
        with right:
            x, y = map(records.values_of, _positions_in_use(visit, pairs))
            display.chart(
                visit, figures.positions_figure(x, y, None if is_year else levels, t, height=320), name="positions"
            )


def _viewed_column(visit: Visit, rows: Rows, records: Records, preview: Preview | None) -> str:
    t = visit.t
    if preview and preview.column and rows.main.has(preview.column):
        st.markdown(t("strata.showing", name=preview.column), width="stretch")
        return rows.main.find(preview.column)
    others = candidates(preview.series if preview else visit.series, rows)
    chosen = [*list(records.factors)[1:], records.year]
    wanted = visit.view.get(VIEWED)
    viewed = rows.main.find(wanted) if wanted and rows.main.has(wanted) else None
    name = controls.selectbox(
        visit,
        t("strata.show"),
        [*chosen, *others],
        value=viewed if viewed in (*chosen, *others) else chosen[0],
        on_change=partial(visit.view.__setitem__, VIEWED),
        format_func=lambda name: t.plain("strata.by" if name in chosen else "strata.by_other", name=name),
        key=VIEWED,
        label_visibility="collapsed",
    )
    if name not in chosen and not preview:
        use = partial(set_factors, visit, [*own_factors(visit.series), name])
        controls.button(visit, t("strata.use_as_factor"), on_click=use, key="use_as_factor", type="primary")
    return name


def _show_coverage(visit: Visit, records: Records, levels: pd.Categorical, name: str, *, positives: bool) -> None:
    t, cells = visit.t, coverage(records, levels, positives=positives)
    display.chart(visit, figures.coverage_figure(cells, name, t), name="coverage")
    counts = {"total": cells.counts.size, "empty": int(cells.empty.sum()), "thin": int(cells.thin.sum())}
    if cells.years_with_holes:
        said = t("strata.holes", name=name, years=_runs(map(int, cells.years_with_holes)), **counts)
    else:
        said = t("strata.no_holes" if counts["thin"] else "strata.all_filled", count=THIN, **counts)
    if cells.missing_years:
        said += " " + t("strata.missing_years", years=_runs(cells.missing_years))
    st.caption(said, help=t("help.coverage"))


def _runs(years: Iterable[int]) -> list[str]:
    """Years in order, with three or more in a row written as a span."""
    runs = [[year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0])]
    return [text for run in runs for text in ([f"{run[0]}–{run[-1]}"] if len(run) > 2 else map(str, run))]


def _positions_in_use(visit: Visit, pairs: list[tuple[str, str]]) -> tuple[str, str]:
    """The pair that the steps read, if any, so that a zoning is drawn on the positions that made it."""
    read = {name_key(name) for step in visit.series.steps for name in columns_read(step)}
    return next((pair for pair in pairs if read.intersection(map(name_key, pair))), pairs[0])
