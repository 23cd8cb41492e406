"""What the index is made of: its values, its two models, its levels and its cells."""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import TypeVar

import pandas as pd
import streamlit as st

from deltaglm_core.cache import cached
from deltaglm_core.cost import is_long
from deltaglm_core.figures.index import overlay_figure, trend_figure
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.seasons import varies_by_year
from deltaglm_core.indices.views import cell_predictions, index_by, trend_of
from deltaglm_core.indices.yearly import YearlyIndex
from pages.ui import controls, display, jobs
from pages.ui.index.preview import series_colour
from pages.ui.visit import Visit

T = TypeVar("T")

_OWN_COLUMNS = ("variant", "share", "presence", "positive", "expected", "run", "change", "season")
_MAX_LINES = 12
_MAX_SHOWN_CELLS = 300


def titles(visit: Visit, columns: Iterable[str]) -> dict[str, str]:
    """The headings of columns. Those of the output files are titled as in the report."""
    t = visit.t.plain
    return {name: t(f"index_page.column_{name}" if name in _OWN_COLUMNS else f"columns.of_{name}") for name in columns}


def fitted_model(visit: Visit) -> IndexModel:
    """The model behind an index that is at hand. Under a bootstrap, all its errors are the bootstrap's."""
    return visit.analysis.series(visit.series_name).model or visit.analysis.model(visit.series_name)


def of_index(visit: Visit, compute: Callable[[], T], *what: Hashable) -> T | None:
    """A view of the index, computed once. Where the index itself took long, None while its progress shows."""
    key = (*what, visit.analysis.series_key(visit.series_name))
    if not is_long(visit.series):
        return cached(key, compute)
    return jobs.job(visit, key, lambda _: compute(), label=visit.t("index_page.predicting"))


def show_values(visit: Visit) -> None:
    t, name = visit.t, visit.series_name
    whole = visit.analysis.series(name).table(t)
    shown = whole.dropna(axis="columns", how="all").drop(columns=[] if whole["note"].ne("").any() else ["note"])
    labels = titles(visit, shown)
    display.table(visit, shown, name=f"{name}_index", labels=labels, saved=whole, height="content")


def show_trends(visit: Visit) -> None:
    model, colour = fitted_model(visit), series_colour(visit)
    st.caption(visit.t("index_page.trends_caption"))
    for column, part in zip(st.columns(len(model.fits)), model.fits, strict=True):
        with column:
            if trend := of_index(visit, partial(trend_of, model, part), "trend", part):
                figure = trend_figure(trend, part, visit.t, colour=colour)
                display.chart(visit, figure, name=f"{visit.series_name}_{part}")


def show_by_factor(visit: Visit) -> None:
    t, name, model = visit.t, visit.series_name, fitted_model(visit)
    axes = dict.fromkeys(factor for part in model.fits for factor in model.specification.axes_of(part))
    factors = [factor for factor in axes if factor != model.year]
    if not factors:
        st.info(t("index_page.only_year"), icon=":material/info:")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        factor = controls.selectbox(visit, t("index_page.factor"), factors, key="index_factor", width=260)
        bands = controls.toggle(visit, t("index_page.show_intervals"), key="factor_bands")
    if (parts := of_index(visit, partial(index_by, model, factor), "index by", factor)) is None:
        return
    shown = list(parts)
    if len(parts) > _MAX_LINES:
        shown = controls.multiselect(
            visit, t("index_page.levels"), parts, value=shown[:5], key=f"levels_{name}_{factor}"
        )
    if lines := {level: parts[level] for level in shown if level in parts}:
        display.chart(
            visit, overlay_figure(lines, t, y_title=t.html("common.index"), bands=bands), name=f"{name}_{factor}"
        )
    if not (varies_by_year(model, factor) or visit.series.uses_position):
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
    if (cells := of_index(visit, partial(cell_predictions, model), "cell predictions")) is None:
        return
    levels, values = cells
    year = controls.selectbox(visit, t("common.year"), model.cells.levels[model.year], key="cells_year", width=160)
    rows = levels.index[levels[model.year] == year]
    st.caption(t("index_page.cells_caption", count=len(rows), shown=min(len(rows), _MAX_SHOWN_CELLS)))
    saved = pd.concat([levels, values], axis="columns")
    shown = pd.concat([levels.add_prefix("factor "), values], axis="columns").loc[rows[:_MAX_SHOWN_CELLS]]
    labels = {f"factor {factor}": factor for factor in levels}
    labels |= titles(visit, values)
    display.table(visit, shown, name=f"{name}_cells", labels=labels, saved=saved)
