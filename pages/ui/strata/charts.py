"""The charts of the records, by one column."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from deltaglm_core.analysis import Analysis
from deltaglm_core.figures import strata as figures
from deltaglm_core.locale import as_ranges
from deltaglm_core.records.summaries import THIN, Coverage, by_level, by_year, coverage
from deltaglm_core.study.steps import MAX_LEVELS
from deltaglm_core.study.treatments import treatment_of
from pages.ui import display
from pages.ui.maps.records import show_records_map
from pages.ui.strata.draft import current_draft, open_draft
from pages.ui.visit import Visit

T = TypeVar("T")

_MAX_ROWS_OVER_INDEX = 6

# Under a narrow chart, the buttons that save it would cover its axis' title.
_STYLE = """<style>
:is(.st-key-chart_counts, .st-key-chart_mean_cpue, .st-key-chart_cpue_histogram) {
  overflow: visible;
  & [data-testid="stPlotlyChart"] { overflow: visible; }
  & .save-chart { bottom: -0.9rem; z-index: 1; }
}
</style>"""


def show_charts(visit: Visit, analysis: Analysis, name: str, *, positives: bool) -> DeltaGenerator:
    """Draw them, and return a place for the index that is in sight: under the coverage, or over a tall one."""
    t, records = visit.t, analysis.records(visit.series_name)

    def kept(compute: Callable[[], T]) -> T:
        return analysis.cached("records", visit.series_name, compute, t.language, name, positives)

    if name not in records.factors and (count := records.values_of(name).nunique()) > MAX_LEVELS:
        st.info(t("strata.too_many_to_draw", column=name, count=count), icon=":material/info:")
        return st.container()
    levels, is_year = records.levels_of(name), name == records.year
    st.html(_STYLE)
    above = st.container()
    with st.container(gap="xsmall"):  # always there, so that the charts below keep their places
        if unplaced := int((levels.codes < 0).sum()):
            st.caption(t("strata.unplaced", name=name, count=unplaced))
        if not len(levels.categories):
            return above
        if not is_year:
            cells = coverage(records, levels, positives=positives)
            figure = kept(lambda: figures.coverage_figure(cells, name, t))
            display.chart(visit, figure, name="coverage")
            series = analysis.study.series[visit.series_name]
            _describe_coverage(visit, cells, name, at_random=treatment_of(series, name) == "random")
    below = st.container()
    if (draft := current_draft(visit)) is None or draft.kind != "zones":
        show_records_map(visit, analysis, draw_zones=None if draft else partial(open_draft, visit, "zones"))
    table = kept(lambda: by_year(records) if is_year else by_level(records, levels))
    left, right = st.columns(2) if len(table) <= figures.MAX_SIDE_BY_SIDE else (st.container(), st.container())
    with left:
        display.chart(visit, kept(lambda: figures.counts_figure(table, name, t)), name="counts")
    with right:
        display.chart(visit, kept(lambda: figures.mean_cpue_figure(table, name, t)), name="mean_cpue")
    figure = kept(lambda: figures.histogram_figure(records.cpue, t))
    display.chart(visit, figure, name="cpue_histogram")
    return below if is_year or len(levels.categories) <= _MAX_ROWS_OVER_INDEX else above


def _describe_coverage(visit: Visit, cells: Coverage, name: str, *, at_random: bool) -> None:
    t = visit.t
    counts = {"total": cells.counts.size, "empty": int(cells.empty.sum()), "thin": int(cells.thin.sum())}
    if cells.years_with_holes and at_random:
        said = t("strata.holes_at_random", name=name, **counts)
    elif cells.years_with_holes:
        said = t("strata.holes", name=name, years=as_ranges(map(int, cells.years_with_holes)), **counts)
    else:
        said = t("strata.no_holes" if counts["thin"] else "strata.all_filled", count=THIN, **counts)
    if cells.missing_years:
        said += " " + t("strata.missing_years", years=as_ranges(cells.missing_years))
    st.caption(said, help=t("help.coverage"))
