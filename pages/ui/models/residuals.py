"""One model's residuals, from every side."""

from functools import partial

import streamlit as st

from deltaglm_core.diagnostics.residuals import Residuals, calibration, most_influential, residuals
from deltaglm_core.figures import diagnostics as figures
from deltaglm_core.indices.delta import DeltaModel
from pages.ui import controls, display
from pages.ui.models.bench import Bench
from pages.ui.models.fields import ROW_HEIGHT, choose_half, choose_page, control_row, title


def show_residuals(bench: Bench, model: DeltaModel) -> None:
    visit, t, records = bench.visit, bench.visit.t, bench.records
    with control_row():
        half = choose_half(visit, model)
        factor = controls.selectbox(visit, t("model_page.residuals_by"), bench.factors, key="residuals_by", width=200)
        yearly = factor == model.year
        page = 0 if yearly else choose_page(visit, len(model.cells.levels[factor]), key="residuals_page")
        explanation = t("help.quantile_residuals" if half == "presence" else "help.residuals")
        st.caption(t(f"model_page.residuals_{model.fits[half].family.name}"), help=explanation, width="content")
    found = bench.kept(partial(residuals, records, model, half), "residuals", half)
    by_factor = figures.by_factor_figure(found, records.factors[factor], t, yearly=yearly, page=page)
    cooks = figures.cooks_figure(found, records.factors[model.year], t)
    pictures = [
        ("histogram", t("model_page.histogram"), None, figures.residual_histogram(found, t)),
        ("qq", t("model_page.qq"), t("help.qq"), figures.qq_figure(found, t)),
        ("fitted", t("model_page.against_fitted"), None, figures.fitted_figure(found, t)),
        ("by_factor", t("model_page.by_factor", factor=factor), None, by_factor),
        ("cook", t("diagnostics.cooks_distance"), t("help.cooks_distance"), cooks),
    ]
    if half == "presence":
        figure = figures.calibration_figure(calibration(records, found), t)
        pictures.insert(0, ("calibration", t("model_page.calibration"), t("help.calibration"), figure))
    columns = [*st.columns(3), *st.columns(len(pictures) - 3)]
    for (name, heading, help_text, figure), column in zip(pictures, columns, strict=True):
        with column, st.container(gap="xxsmall"):
            title(heading, help=help_text)
            display.chart(visit, figure, name=f"residuals_{half}_{name}")
    _show_most_influential(bench, found)


def _show_most_influential(bench: Bench, found: Residuals) -> None:
    t = bench.visit.t
    table = most_influential(bench.records, found)
    headings = (
        "model_page.row",
        "common.cpue",
        "model_page.fitted",
        "diagnostics.residual",
        "diagnostics.cooks_distance",
    )
    # The word joiner keeps a heading apart from a factor of the same name.
    shown = table.set_axis([t.plain(key) + "\u2060" for key in headings], axis=1).reset_index()
    title(t("model_page.most_influential"))
    saved, name = table.reset_index(allow_duplicates=True), f"influential_{found.half}"
    display.table(bench.visit, shown, name=name, saved=saved, row_height=ROW_HEIGHT, height="content")
