"""One model's residuals, from every side."""

import pandas as pd
import streamlit as st

from deltaglm_core.diagnostics.residuals import calibration, most_influential, other_factors, residuals
from deltaglm_core.figures import diagnostics as figures
from deltaglm_core.indices.model import IndexModel
from pages.ui import controls, display
from pages.ui.models.bench import Bench
from pages.ui.models.fields import ROW_HEIGHT, choose_page, choose_part, control_row, title
from pages.ui.visit import Visit

_OF_PRESENCE = (("calibration", "histogram", "qq"), ("by_factor", "fitted"), ("cook",))
_OF_CATCH = (("histogram", "qq", "fitted"), ("by_factor", "cook"))
_HELP = {"calibration": "help.calibration", "qq": "help.qq", "cook": "help.cooks_distance"}


def show_residuals(bench: Bench, model: IndexModel) -> None:
    visit, t, records = bench.visit, bench.visit.t, bench.records
    with control_row():
        part = choose_part(visit, model)
        offered = [*bench.factors, *bench.cached(lambda: other_factors(records, bench.series))]
        label, about = t("model_page.residuals_by"), t("model_page.residuals_by_help")
        factor = controls.selectbox(visit, label, offered, key="residuals_by", help=about, width=200)
        column = pd.Series(records.levels_of(factor), name=factor)
        yearly = factor == model.year
        page = 0 if yearly else choose_page(visit, len(column.cat.categories), key="residuals_page")
        explanation = t("help.quantile_residuals" if part != "positive" else "help.residuals")
        st.caption(t(f"model_page.residuals_{model.fits[part].family.name}"), help=explanation, width="content")
    found = bench.cached(lambda: residuals(records, model, part), part)
    pictures = {
        "histogram": figures.residual_histogram(found, t),
        "qq": figures.qq_figure(found, t),
        "fitted": figures.fitted_figure(found, t),
        "by_factor": figures.by_factor_figure(found, column, t, yearly=yearly, page=page),
        "cook": figures.cooks_figure(found, records.factors[model.year], t),
    }
    if part == "presence":
        pictures["calibration"] = figures.calibration_figure(calibration(records, found), t)
    for row in _OF_PRESENCE if part == "presence" else _OF_CATCH:
        for name, column in zip(row, st.columns(len(row)), strict=True):
            with column, st.container(gap="xxsmall"):
                title(t(f"model_page.picture_{name}", factor=factor), help=t(_HELP[name]) if name in _HELP else None)
                display.chart(visit, pictures[name], name=f"residuals_{part}_{name}")
    title(t("model_page.most_influential"))
    show_records(visit, most_influential(records, found), name=f"influential_{part}")


def show_records(visit: Visit, table: pd.DataFrame, *, name: str) -> None:
    """A table from `most_influential` or `most_extreme`."""
    keys = ("model_page.row", "common.cpue", "model_page.fitted", "diagnostics.residual", "diagnostics.cooks_distance")
    # The word joiner keeps a heading apart from a factor of the same name.
    shown = table.set_axis([visit.t.plain(key) + "\u2060" for key in keys], axis=1).reset_index()
    saved, height = table.reset_index(allow_duplicates=True), "content" if len(table) <= 10 else 12 * ROW_HEIGHT
    display.table(visit, shown, name=name, saved=saved, row_height=ROW_HEIGHT, height=height)
