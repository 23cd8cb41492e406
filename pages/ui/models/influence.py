"""Why the index differs from the nominal CPUE."""

import numpy as np
import pandas as pd
import streamlit as st

from deltaglm_core.diagnostics.influence import Step, distribution, influences, step_indices
from deltaglm_core.draft.naming import known_names
from deltaglm_core.figures.influence import MOST_TERMS, distribution_figure, influence_figure, step_figure, worded_term
from deltaglm_core.indices.methods import nominal
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.models.cells import Tally
from deltaglm_core.models.terms import term_name
from deltaglm_core.progress import Progress
from pages.ui import controls, display
from pages.ui.models.bench import Bench
from pages.ui.models.fields import choose_part, control_row, csv_button


def show_influence(bench: Bench, model: IndexModel) -> None:
    visit, t, row = bench.visit, bench.visit.t, control_row()
    with row:
        plot = controls.segmented(
            visit,
            t("model_page.plot"),
            ("steps", "influence", "distribution"),
            format_func=lambda plot: t.plain(f"model_page.plot_{plot}"),
            key="influence_plot",
        )
    if plot == "steps":
        _show_steps(bench, model)
        return
    with row:
        part = choose_part(visit, model)
    fit = model.fits[part]
    found = bench.cached(lambda: influences(fit, model.cells), part)
    known = {term: influence for term, influence in found.items() if np.isfinite(influence.overall)}
    factors = [term[0] for term in sorted(known, key=lambda term: -known[term].overall) if len(term) == 1]
    factors = [name for name in factors if name in model.cells.levels or name in model.records.covariates]
    if plot == "influence" and known:
        st.caption(f"{t('help.influence')} {t('model_page.influence_overall')}")
        display.chart(visit, influence_figure(known.values(), t, height=420), name=f"influence_{part}")
        if len(known) > MOST_TERMS:
            st.caption(t("model_page.influence_largest", shown=MOST_TERMS, count=len(known)))
        table = pd.DataFrame({term_name(term): one.yearly for term, one in known.items()}, _years(model))
        csv_button(visit, table.reset_index(allow_duplicates=True), name=f"influence_{part}")
    elif factors:
        with row:
            factor = controls.selectbox(visit, t("model_page.factor"), factors, key="influence_of", width=170)
        st.caption(t("model_page.distribution_caption"), help=t("help.influence"))
        detail = bench.cached(lambda: distribution(fit, model.cells, factor), part, factor)
        display.chart(visit, distribution_figure(detail, t, height=500), name=f"distribution_{part}")
    else:
        st.info(t("model_page.influence_none"), icon=":material/info:")
    if unknown := [worded_term(term, t) for term in found if term not in known]:
        st.caption(t("model_page.influence_unknown", terms=unknown))
    if part == "presence" and known:
        st.caption(t("model_page.influence_odds"))


def _show_steps(bench: Bench, model: IndexModel) -> None:
    visit, t, records = bench.visit, bench.visit.t, bench.records

    def compute(report: Progress) -> tuple[Step, ...]:
        return step_indices(model, nominal(Tally(records), model.specification).index, progress=report)

    if steps := bench.job(compute, "steps", label=t("model_page.stepping")):
        st.caption(t("help.step_plot"))
        display.chart(visit, step_figure(steps, t, names=known_names(bench.series)), name="steps")
        names = [f"+ {term_name(step.term)}" if step.term else "nominal" for step in steps]
        table = pd.DataFrame(np.transpose([step.index.values for step in steps]), _years(model), names)
        csv_button(visit, table.reset_index(), name="steps")


def _years(model: IndexModel) -> pd.Index:
    return pd.Index(model.years, name="year")
