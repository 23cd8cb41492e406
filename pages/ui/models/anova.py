"""One model's analysis of deviance, and its summary."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from deltaglm_core.diagnostics.interactions import anova_of
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message, Translator
from deltaglm_core.models.anova import AnovaType
from deltaglm_core.models.formula import Formula
from deltaglm_core.study.models import PartName
from pages.ui import controls, display
from pages.ui.models.bench import Bench
from pages.ui.models.fields import ROW_HEIGHT, short_term_names, term_label, worded_p

# In pixels. Together they fit beside a plot on a laptop, so that a long term never pushes p out of sight.
_WIDTHS = {"term": 214, "df": 58, "deviance": 72, "percent_of_total": 78, "percent_of_explained": 90, "p": 88}


def choose_anova_type(bench: Bench) -> AnovaType:
    """Types II and III are for models of factors alone."""
    visit, t = bench.visit, bench.visit.t
    if not bench.series.is_factors_only:
        return "I"
    return controls.segmented(
        visit,
        t("model_page.anova_type"),
        ("I", "II", "III"),
        format_func=lambda kind: t.plain(f"model_page.anova_{kind}"),
        key="anova_type",
        help=f"{t('help.anova')} {t('help.anova_type')}",
    )


def show_anova(bench: Bench, model: IndexModel, part: PartName, kind: AnovaType) -> None:
    visit, t, formula = bench.visit, bench.visit.t, model.specification.parts[part]
    label = t("model_page.analysing")
    table = bench.when_ready(
        lambda report: anova_of(bench.analysis, bench.name, part, kind, progress=report),
        "anova",
        part,
        kind,
        label=label,
    )
    if table is None:
        return
    shown = bench.cached(lambda: _worded(table, formula, t), part, kind, t)
    exact = formula.is_factors_only
    headings = {
        "df": ("model_page.df", "help.df") if exact else ("model_page.edf", "model_page.edf_help"),
        "deviance": ("model_page.deviance", "help.deviance"),
        "percent_of_total": ("model_page.percent_of_total", "model_page.percent_of_total_help"),
        "percent_of_explained": ("model_page.percent_of_explained", "model_page.percent_of_explained_help"),
        "p": ("model_page.p", "help.p_value")
        if exact
        else ("model_page.p_approximate", "model_page.p_approximate_help"),
    }
    columns = {
        name: st.column_config.Column(t.plain(key), help=t(about), width=_WIDTHS[name])
        for name, (key, about) in headings.items()
    }
    columns["term"] = st.column_config.Column(t.plain("model_page.term"), width=_WIDTHS["term"])
    look: dict[str, Any] = {"column_config": columns, "row_height": ROW_HEIGHT, "height": "content"}
    display.table(visit, shown[["term", *headings]], name=f"anova_{part}", saved=table, **look)
    _show_summary(bench, model, part, explained=np.nan_to_num(100 - table["percent_of_total"].iloc[-1]))


def _worded(table: pd.DataFrame, formula: Formula, t: Translator) -> pd.DataFrame:
    terms = formula.all_terms
    short = short_term_names([term.columns for term in terms if term.columns])
    labels = {term.name: term_label(term, t.plain, name=short.get(term.name)) for term in terms}
    if formula.field:  # its lasting part has one row, and its yearly part another
        yearly = t.plain("model_page.field_yearly")
        labels |= {"spatial": t.plain("model_page.term_field"), "spatiotemporal": yearly, "ar1": yearly}
    small = table[["df", "percent_of_total", "percent_of_explained", "deviance"]]
    table = table.assign(**small.where(small >= 1, small.round(2)))  # rounding twice could change a larger one
    return table.assign(
        term=[*(labels.get(name, name) for name in table["term"][:-1]), t.plain("model_page.residual_row")],
        df=table["df"].astype(float),
        p=[worded_p(p, t) for p in table["p"]],
    )


def _show_summary(bench: Bench, model: IndexModel, part: PartName, *, explained: float) -> None:
    t, fit, formula = bench.visit.t, model.fits[part], model.specification.parts[part]
    family = Message(f"model_page.family_{fit.family.name}")
    if fit.family.shape_range:
        family = Message("model_page.with_shape", family=family, symbol=fit.family.shape_symbol, shape=fit.shape)
    figures = {"family": family, "records": fit.records, "percent": explained}
    if not formula.is_factors_only:
        st.caption(t("model_page.summary_penalised", **figures), help=t("model_page.p_approximate_help"))
        return
    summary = Message("model_page.summary", **figures, aic=round(fit.aic))
    if fit.family.on_log_scale:
        key = f"model_page.summary_{bench.specification.correction}"
        summary = Message(key, summary=summary, factor=np.exp(fit.dispersion / 2))
    st.caption(t(summary), help=t("help.aic") if part == "presence" else f"{t('help.aic')} {t('help.dispersion')}")
