"""The index against the nominal CPUE, its notes, and its download."""

from collections.abc import Collection

import numpy as np
import streamlit as st

from deltaglm_core.arrays import Integers
from deltaglm_core.cache import is_cached
from deltaglm_core.cost import is_long_to_fit
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.figures.index import index_figure, unit_of
from deltaglm_core.findings import Finding
from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.indices.views import Scale, periods_of, scaled
from deltaglm_core.locale import Message
from deltaglm_core.models.families import FAMILIES
from deltaglm_core.roles.prepared import role_column
from pages.ui import controls, display, jobs
from pages.ui.index.preview import series_colour
from pages.ui.index.weights import show_orphan_remedy
from pages.ui.models.remedies import show_gap_remedies, show_missing_year
from pages.ui.statuses import status_of
from pages.ui.visit import Visit

_MAX_PERIODS = 8
_MAX_UNFOLDED = 4
_WIDE_ERROR = 0.4


def show_index(visit: Visit) -> SeriesResult | None:
    """The chart, or why there is none, with the remedies."""
    result = None
    with visit.explained():
        result = jobs.series_when_ready(visit, visit.analysis, visit.series_name)
        if result is None:
            return None
        of_years = [finding for finding in index_findings(visit) if finding.years]
        if result.model and visit.series.method == "delta":
            show_missing_year(visit, result.model)
        if result.index.usable.any():
            _show_chart(visit, result, doubtful={year for finding in of_years for year in finding.years})
        gaps = status_of(visit).open_of("gaps")
        in_cards = visit.series.index is not None or visit.view.get("index_section") == "errors"
        display.notes(visit, [finding.message for finding in (*gaps, *(() if in_cards else of_years))])
        _show_empty_years(visit, result)
    _show_remedies(visit, result)
    return result


def index_findings(visit: Visit) -> list[Finding]:
    """The open findings about the current series' index itself."""
    return [finding for finding in status_of(visit).open if finding.page == "index"]


def _show_empty_years(visit: Visit, result: SeriesResult) -> None:
    empty = result.index.years[np.isnan(result.index.values)].tolist()
    lines = [f"- **{year}** — {visit.t(note)}" for year in empty for note in result.year_notes[year]]
    if lines:
        with st.expander(visit.t("index_page.why_empty"), expanded=len(lines) <= _MAX_UNFOLDED):
            st.markdown("\n".join(lines))


def _show_remedies(visit: Visit, result: SeriesResult | None) -> None:
    if visit.series.index is not None or visit.series.method != "delta":
        return
    if result is None and is_long_to_fit(visit.series) and not is_cached(visit.analysis.model_key(visit.series_name)):
        visit.link("models")  # the fit is running, stopped or refused, and is not to be tried outside the queue
        return
    page = "strata"  # where the stage that fails is mended
    try:
        visit.analysis.records(visit.series_name)
        page = "index" if visit.series.weights or visit.series.place_files else "models"
        visit.analysis.specification(visit.series_name)
        page = "models"
        model = result.model if result else visit.analysis.model(visit.series_name)
    except DeltaGLMError:
        if page == "index":
            show_orphan_remedy(visit)
        else:
            visit.link(page)
        return
    if model is not None:
        show_gap_remedies(visit, model, explain=False)


def _show_chart(visit: Visit, result: SeriesResult, *, doubtful: Collection[int]) -> None:
    t, name = visit.t, visit.series_name
    scales: list[Scale] = ["cpue", "mean", "year", *(["total"] if result.area else [])]  # type: ignore[list-item]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        scale = controls.selectbox(
            visit,
            t("index_page.scale"),
            scales,
            format_func=lambda scale: t.plain(f"index_page.scale_{scale}"),
            value=_usual_scale(result),
            key="scale",
            label_visibility="collapsed",
            width=235,
        )
        year = None
        if scale == "year":
            years = result.index.years[result.index.usable].tolist()
            label = t("index_page.reference_year")
            year = controls.selectbox(visit, label, years, key="reference_year", label_visibility="collapsed", width=95)
        logarithmic = controls.toggle(visit, t("sections.log_scale"), key="index_log_scale")
        st.space("stretch")
        with st.popover(t("index_page.chart_options"), icon=":material/tune:", type="tertiary"):
            controls.text(
                visit,
                t("index_page.unit"),
                value=visit.series.unit,
                on_change=lambda unit: visit.change_series(unit=unit.strip()),
                key="unit",
                max_chars=40,
                placeholder=unit_of(visit.series),
                help=t("index_page.unit_help"),
            )
            periods = _chosen_periods(visit) if visit.series.index is None else None
        display.csv_download(visit, lambda: result.table(t), name=f"{name}_index", key="index_csv", type="primary")
    figure = index_figure(
        scaled(result, scale, year=year),
        t,
        colour=series_colour(visit),
        periods=periods,
        unit=unit_of(visit.series),
        logarithmic=logarithmic,
        doubtful=doubtful,
    )
    display.chart(visit, figure, name=f"{name}_index")
    if scale == "total":
        st.caption(t("report.total_is"))
    if logarithmic and (hidden := result.index.years[~result.index.usable].tolist()):
        st.caption(t("index_page.off_log_scale", years=hidden))
    if visit.series.index is None:
        st.caption(
            t(_method_in_words(visit)),
            help="\n\n".join(map(t, ("help.index", "help.interval", "help.nominal", "help.relative"))),
        )


def _usual_scale(result: SeriesResult) -> Scale:
    """With random vessels or ports the level is far less sure than the trend, and its band would hide the trend."""
    level, trend = result.index.se_log, result.index.relative().se_log
    known = np.isfinite(level) & np.isfinite(trend)
    hidden = known.any() and np.median(level[known]) > max(_WIDE_ERROR, 2 * float(np.median(trend[known])))
    return "mean" if hidden else "cpue"


def _chosen_periods(visit: Visit) -> dict[str, Integers] | None:
    """A change of survey vessel can pass for a change in abundance, so a survey's vessels are marked unasked."""
    t, name = visit.t, visit.series_name
    records, columns = visit.analysis.records(name), visit.analysis.rows(name).columns
    vessel = role_column(visit.analysis, name, "vessel") if visit.series.kind == "survey" else None
    column = controls.selectbox(
        visit,
        t("index_page.periods"),
        [None, *(column for column in columns if column != records.year)],
        value=vessel if vessel and 1 < len(periods_of(records, vessel)) <= _MAX_PERIODS else None,
        format_func=lambda column: t.plain("index_page.nothing") if column is None else column,
        key=f"periods_{name}",
        help=t("index_page.periods_help"),
        placeholder=t("index_page.nothing"),
    )
    periods = periods_of(records, column) if column else None
    if periods and len(periods) > _MAX_PERIODS:
        st.caption(t("index_page.too_many_periods", name=column, count=len(periods), most=_MAX_PERIODS))
        return None
    return periods


def _method_in_words(visit: Visit) -> Message:
    series = visit.series
    method = Message(f"columns.method_{series.method}")
    if series.single and series.method == "delta":
        family = Message(f"model_page.family_{series.single.family}")
        method = Message("index_page.method_and_family", method=Message("common.single"), family=family)
    elif series.method not in ("nominal", "stratified"):
        corrected = FAMILIES[series.positive.family].on_log_scale or series.method == "robson"
        family = Message(f"index_page.family_{series.positive.correction if corrected else series.positive.family}")
        method = Message("index_page.method_and_family", method=method, family=family)
    if series.bootstrap is None:
        return Message("index_page.with_delta_method", method=method)
    return Message("index_page.with_bootstrap", method=method, count=series.bootstrap.replicates)
