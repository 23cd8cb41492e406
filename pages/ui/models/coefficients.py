"""The table of coefficients, and a factor's ratios to its reference level: for vessels, relative fishing powers."""

import pandas as pd
import streamlit as st

from deltaglm_core.diagnostics.coefficients import INTERCEPT, coefficients, reference_levels, usual_reference
from deltaglm_core.figures.models import ratios_figure
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.models.terms import Term, contains, term_name
from deltaglm_core.study.models import PartName
from pages.ui import controls, display
from pages.ui.models.bench import Bench
from pages.ui.models.fields import ROW_HEIGHT, choose_part, control_row, worded_p

_MAX_ROWS_IN_SIGHT = 16


def show_coefficients(bench: Bench, model: IndexModel) -> None:
    visit, t = bench.visit, bench.visit.t

    def worded(term: Term) -> str:
        return term_name(term) or t.plain("model_page.all_terms")

    with control_row():
        part = choose_part(visit, model)
        fit = model.fits[part]
        label, terms = t("model_page.term"), [(), *fit.terms]
        term = controls.selectbox(visit, label, terms, format_func=worded, key="coefficients_of", width=220)
        offered = {factor: reference_levels(fit, factor) for factor in fit.factors}
        keys = {factor: f"reference_{factor.encode().hex()}" for factor in fit.factors}
        usual = {factor: usual_reference(fit, factor) for factor in fit.factors}
        for factor in term:
            label = t("model_page.reference_of", factor=factor)
            controls.selectbox(visit, label, offered[factor], value=usual[factor], key=keys[factor], width=260)
        if not term:
            st.caption(t("model_page.choose_term"), width="content")
    chosen = {factor: visit.view[key] for factor, key in keys.items() if visit.view.get(key) in offered[factor]}
    references = usual | chosen
    table = bench.cached(lambda: coefficients(fit, references), part, *references.items())
    st.caption(t(f"model_page.coefficients_{part}"), help=t("help.coefficient"))
    if term:
        table = table[table["term"] == term_name(term)]
    if len(term) == 1:
        if any(contains(other, term) for other in fit.terms):
            st.caption(t("model_page.coefficients_interacting", factor=term[0]))
        figure = ratios_figure(table, term[0], t, y_title=t.html(f"model_page.ratio_{part}"), height=330)
        display.chart(visit, figure, name=f"ratios_{part}")
    _show_table(bench, table, part)


def _show_table(bench: Bench, table: pd.DataFrame, part: PartName) -> None:
    t = bench.visit.t
    notes = {note: t.plain(f"model_page.note_{note}") for note in set(table["note"]) - {""}}
    shown = table.assign(
        term=table["term"].replace(INTERCEPT, t.plain("model_page.intercept")),
        records=table["records"].astype(float),
        p=[worded_p(p, t) for p in table["p"]],
        note=table["note"].replace(notes),
    )
    named = ("term", "level", "estimate", "se", "ratio", "lower", "upper", "note")
    labels = {column: t.plain(f"model_page.{column}") for column in named}
    labels |= {"records": t.plain("common.records"), "statistic": "z" if part == "presence" else "t"}
    height = "content" if len(table) <= _MAX_ROWS_IN_SIGHT else (_MAX_ROWS_IN_SIGHT + 1) * ROW_HEIGHT
    name = f"coefficients_{part}"
    display.table(bench.visit, shown, name=name, saved=table, labels=labels, row_height=ROW_HEIGHT, height=height)
