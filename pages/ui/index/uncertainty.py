"""How sure the index is: its errors, and its stability when records are left out."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from deltaglm_core.figures.index import errors_figure, runs_figure
from deltaglm_core.indices.stability import Run, Trials, mohns_rho
from deltaglm_core.study.series import Bootstrap
from pages.ui import controls, display, jobs
from pages.ui.index.parts import titles
from pages.ui.visit import Visit


def show_errors(visit: Visit) -> None:
    t, name, bootstrap = visit.t, visit.series_name, visit.series.bootstrap
    left, right = st.columns([4, 9], gap="medium")
    with left:
        if visit.series.is_factors_only or bootstrap:
            _choose_errors(visit, bootstrap)
        else:
            st.caption(t("index_page.errors_of_mixed"), help=t("help.delta_method"))
    with right:
        plain = visit.analysis.with_series(name, visit.series.changed(bootstrap=None))
        if not visit.analysis.is_computed(name):
            return
        errors = {t.plain("index_page.errors_delta"): plain.series(name).index}
        if bootstrap:
            errors[t.plain("index_page.errors_bootstrap")] = visit.analysis.series(name).index
        display.chart(visit, errors_figure(errors, t), name=f"{name}_errors")
        if visit.series.is_factors_only:
            st.caption(t("index_page.errors_caption"), help=t("help.se_log"))


def _choose_errors(visit: Visit, bootstrap: Bootstrap | None) -> None:
    t = visit.t
    controls.radio(
        visit,
        t("index_page.errors"),
        ["delta", "bootstrap"],
        value="bootstrap" if bootstrap else "delta",
        format_func=lambda choice: t.plain(f"index_page.errors_{choice}"),
        on_change=lambda choice: visit.change_series(bootstrap=Bootstrap() if choice == "bootstrap" else None),
        key="errors",
        help=f"{t('help.delta_method')}\n\n{t('help.bootstrap')}",
    )
    if bootstrap:
        _show_bootstrap_choices(visit, bootstrap)


def _show_bootstrap_choices(visit: Visit, bootstrap: Bootstrap) -> None:
    t = visit.t

    def change(**values: Any) -> None:
        visit.change_series(bootstrap=bootstrap.changed(**values))

    controls.selectbox(
        visit,
        t("index_page.cluster"),
        _columns(visit),
        value=bootstrap.cluster,
        on_change=lambda cluster: change(cluster=cluster),
        key="cluster",
        placeholder=t("index_page.single_records"),
        clearable=True,
        help=t("index_page.cluster_help"),
    )
    with st.container(horizontal=True):
        controls.integer(
            visit,
            t("index_page.replicates"),
            value=bootstrap.replicates,
            on_change=lambda replicates: change(replicates=replicates),
            key="replicates",
            step=100,
        )
        controls.integer(
            visit, t("index_page.seed"), value=bootstrap.seed, on_change=lambda seed: change(seed=seed), key="seed"
        )


def _columns(visit: Visit) -> list[str]:
    """The columns other than the year, the chosen factors first."""
    columns = visit.analysis.rows(visit.series_name).columns
    year, *factors = visit.series.chosen_factors
    return [column for column in dict.fromkeys([*factors, *columns]) if column != year]


def show_stability(visit: Visit) -> None:
    t, analysis, name = visit.t, visit.analysis, visit.series_name
    index = analysis.series(name).index
    model = analysis.model(name)
    trials = Trials(model.records, model.specification, visit.series.method, index, model)
    left, right = st.columns([4, 9], gap="medium")
    with left:
        test = controls.radio(
            visit,
            t("index_page.test"),
            ["retrospective", "leave_one_out"],
            format_func=lambda test: t.plain(f"index_page.test_{test}"),
            key="stability_test",
            help=f"{t('help.retrospective')}\n\n{t('help.leave_one_out')}",
        )
        retrospective = test == "retrospective"
        if retrospective:
            choice = controls.slider(visit, t("index_page.peels"), value=5, min_value=1, max_value=10, key="peels")
        else:
            choice = controls.selectbox(visit, t("index_page.leave_out_by"), _columns(visit), key="left_out")
    make = trials.retrospective if retrospective else trials.leaving_out
    with right:
        key = (test, analysis.series_key(name), choice)
        runs = jobs.job(visit, key, lambda report: make(choice, progress=report), label=t("index_page.refitting"))
        if runs is None:
            return
        if not runs:
            st.info(t("index_page.too_short"), icon=":material/info:")
            return
        label = "index_page.up_to" if retrospective else "index_page.without"
        display.chart(visit, runs_figure(index, runs, t, label=label), name=f"{name}_{test}")
        st.caption(t("index_page.runs_caption"))
    with left:
        if retrospective and np.isfinite(rho := mohns_rho(runs)):
            st.markdown(t("index_page.rho", rho=100 * rho), help=t("index_page.rho_help"))
        _show_changes(visit, runs, label, name=f"{name}_{test}")


def _show_changes(visit: Visit, runs: Sequence[Run], label: str, *, name: str) -> None:
    t = visit.t.plain
    rows = [(t(label, name=run.label), *(run.largest_change or (None, np.nan))) for run in runs]
    table = pd.DataFrame(rows, columns=["run", "year", "change"]).astype({"year": "Int64"})
    table["change"] = (100 * table["change"]).round(6)
    labels = titles(visit, table)
    display.table(
        visit,
        table[["run", "change", "year"]],
        name=name,
        labels=labels,
        digits=2,
        height=min(35 * len(runs) + 38, 215),
    )
