"""What the index is made of: its values, its two models, its levels and its cells."""

from collections.abc import Iterable

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from deltaglm_core.cache import cached
from deltaglm_core.figures.index import overlay_figure, trend_figure
from deltaglm_core.indices.views import cell_predictions, index_by, trend_of
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.study.models import PartName
from pages.ui import controls, display
from pages.ui.index.preview import series_colour
from pages.ui.visit import Visit

_OWN_COLUMNS = ("variant", "share", "presence", "positive", "expected", "run", "change")
_MOST_LINES = 12
_MOST_SHOWN_CELLS = 300


def titles(visit: Visit, columns: Iterable[str]) -> dict[str, str]:
    """The headings of columns. Those of the output files are titled as in the report."""
    t = visit.t.plain
    return {name: t(f"index_page.column_{name}" if name in _OWN_COLUMNS else f"columns.of_{name}") for name in columns}


def show_values(visit: Visit) -> None:
    t, name = visit.t, visit.series_name
    whole = visit.analysis.series(name).table(t)
    shown = whole.dropna(axis="columns", how="all").drop(columns=[] if whole["note"].ne("").any() else ["note"])
    labels = titles(visit, shown)
    display.table(visit, shown, name=f"{name}_index", labels=labels, saved=whole, height="content")


def show_trends(visit: Visit) -> None:
    analysis, name = visit.analysis, visit.series_name
    model, colour = analysis.series(name).model or analysis.model(name), series_colour(visit)

    def figure_of(half: PartName) -> go.Figure:
        key = ("trend figure", analysis.series_key(name), half, visit.language, colour)
        return cached(key, lambda: trend_figure(trend_of(model, half), half, visit.t, colour=colour))

    st.caption(visit.t("index_page.trends_caption"))
    for column, half in zip(st.columns(len(model.fits)), model.fits, strict=True):
        with column:
            display.chart(visit, figure_of(half), name=f"{name}_{half}")


def show_by_factor(visit: Visit) -> None:
    t, name = visit.t, visit.series_name
    model = visit.analysis.series(name).model or visit.analysis.model(name)
    factors = [
        factor
        for factor in dict.fromkeys(f for fit in model.fits.values() for f in fit.factors)
        if factor != model.year
    ]
    if not factors:
        st.info(t("index_page.only_year"), icon=":material/info:")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        factor = controls.selectbox(visit, t("index_page.factor"), factors, key="index_factor", width=260)
        bands = controls.toggle(visit, t("index_page.show_intervals"), key="factor_bands")
    parts = cached(("index_by", visit.analysis.series_key(name), factor), lambda: index_by(model, factor))
    shown = list(parts)
    if len(parts) > _MOST_LINES:
        shown = controls.multiselect(
            visit, t("index_page.levels"), parts, value=shown[:5], key=f"levels_{name}_{factor}"
        )
    if lines := {level: parts[level] for level in shown if level in parts}:
        display.chart(
            visit, overlay_figure(lines, t, y_title=t.html("common.index"), bands=bands), name=f"{name}_{factor}"
        )
    if not any({model.year, factor} <= set(term) for fit in model.fits.values() for term in fit.terms):
        st.caption(t("index_page.parallel", factor=factor, year=model.year))
    offer_indices(visit, parts, heading="level", name=f"{name}_{factor}")


def offer_indices(visit: Visit, indices: dict[str, YearlyIndex], *, heading: str, name: str) -> None:
    """The numbers behind an overlay, folded away."""
    tables = [
        pd.DataFrame(
            {heading: key, "year": index.years, "index": index.values, "lower": index.lower, "upper": index.upper}
        )
        for key, index in indices.items()
    ]
    table = pd.concat(tables, ignore_index=True)
    with st.expander(visit.t("index_page.numbers")):
        labels = titles(visit, table)
        display.table(visit, table, name=name, labels=labels)


def show_cells(visit: Visit) -> None:
    t, name = visit.t, visit.series_name
    model = visit.analysis.model(name)
    levels, values = cached(("cells", visit.analysis.model_key(name)), lambda: cell_predictions(model))
    year = controls.selectbox(visit, t("common.year"), model.cells.levels[model.year], key="cells_year", width=160)
    rows = levels.index[levels[model.year] == year]
    st.caption(t("index_page.cells_caption", count=len(rows), shown=min(len(rows), _MOST_SHOWN_CELLS)))
    saved = pd.concat([levels, values], axis="columns")
    shown = pd.concat([levels.add_prefix("factor "), values], axis="columns").loc[rows[:_MOST_SHOWN_CELLS]]
    labels = {f"factor {factor}": factor for factor in levels}
    labels |= titles(visit, values)
    display.table(visit, shown, name=f"{name}_cells", labels=labels, saved=saved)
