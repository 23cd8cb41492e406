"""What the page opens on: each model's terms, its analysis of deviance, and the records behind its interactions."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from deltaglm_core.diagnostics.editing import with_choice
from deltaglm_core.diagnostics.interactions import interaction
from deltaglm_core.figures.models import pair_counts_figure
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message, Translator
from deltaglm_core.models.anova import AnovaType, anova
from deltaglm_core.models.families import HALVES, LOGNORMAL
from deltaglm_core.models.fit import Fit
from deltaglm_core.models.terms import Term, in_order, term_name, two_way
from deltaglm_core.study.factors import unused_classes, with_factors
from deltaglm_core.study.models import PartName
from pages.ui import controls, display
from pages.ui.models.bench import Bench, change_series
from pages.ui.models.fields import ROW_HEIGHT, choose_page, short_term_names, worded_p
from pages.ui.visit import Visit


def show_terms(bench: Bench, model: IndexModel | None) -> None:
    """Without a `model`, since these terms cannot be fitted, only the means to change them."""
    visit, t = bench.visit, bench.visit.t
    left, right = st.columns(2)
    with left:
        kind = controls.segmented(
            visit,
            t("model_page.anova_type"),
            ("I", "II", "III"),
            format_func=lambda kind: t.plain(f"model_page.anova_{kind}"),
            key="anova_type",
            help=f"{t('help.anova')} {t('help.anova_type')}",
        )
    with right:
        _choose_family(bench)
    for half, column in zip(HALVES, st.columns(2), strict=True):
        with column, st.container(gap="xsmall"), visit.explained():
            if half == "presence" and not bench.cells.absences.any():
                st.info(t("models.no_absence_at_all"), icon=":material/info:")
                continue
            terms = model.fits[half].terms if model else bench.specification.terms(half)
            _choose_terms(bench, half, terms)
            if model:
                _show_anova(bench, model.fits[half], kind)
            if model and half in model.selections:
                criterion = Message(f"model_page.criterion_{model.selections[half].criterion}")
                st.caption(t("model_page.searched", criterion=criterion))
                settle = partial(bench.set_terms, {half: terms})
                controls.button(visit, t("model_page.settle"), on_click=settle, key=f"settle_{half}")
            _show_counts(bench, half, [term for term in terms if len(term) == 2])
    for position, name in enumerate(unused_classes(bench.series)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(t("model_page.unused_classes", name=name), icon=":material/info:")
            use = partial(_make_factor, visit, name)
            controls.button(visit, t("model_page.use_classes"), on_click=use, key=f"use_classes_{position}")
    if len(bench.factors) == 1:
        st.info(t("model_page.only_year"), icon=":material/info:")
        visit.link("strata", t("model_page.choose_factors"))


def _make_factor(visit: Visit, name: str) -> None:
    change_series(visit, lambda series: with_factors(series, [*series.chosen_factors, name]))


def add_term(bench: Bench, model: IndexModel, half: PartName, term: Term) -> None:
    bench.set_terms({half: (*model.fits[half].terms, term)})
    bench.visit.view[f"counts_{half}"] = term
    bench.visit.tell(Message("model_page.added", term=term_name(term)))


def set_positive(bench: Bench, key: str, value: str) -> None:
    change_series(bench.visit, lambda series: with_choice(series, "positive", **{key: value}))


def _choose_family(bench: Bench) -> None:
    visit, t, choice = bench.visit, bench.visit.t, bench.series.positive
    left, right = st.columns([6, 7])
    with left:
        controls.segmented(
            visit,
            t("model_page.family"),
            ("lognormal", "gamma"),
            value=choice.family,
            on_change=partial(set_positive, bench, "family"),
            format_func=lambda family: t.plain(f"model_page.family_{family}"),
            key="family",
            help=t("help.family"),
        )
    with right:
        needed = choice.family == "lognormal"
        controls.selectbox(
            visit,
            t("model_page.correction"),
            ("residual", "fit", "none") if needed else ("needless",),
            value=choice.correction if needed else "needless",
            on_change=partial(set_positive, bench, "correction"),
            format_func=lambda correction: t.plain(f"model_page.correction_{correction}"),
            key="correction",
            help=t("help.correction"),
            disabled=not needed,
        )


def _choose_terms(bench: Bench, half: PartName, terms: Sequence[Term]) -> None:
    visit, t = bench.visit, bench.visit.t
    own = {frozenset(term): term for term in terms}  # b:a stands for a:b
    offered = [own.get(frozenset(term), term) for term in two_way(bench.factors)]

    def choose(chosen: list[Term]) -> None:
        bench.set_terms({half: in_order(chosen)})
        if added := [term for term in chosen if term not in terms and len(term) == 2]:
            visit.view[f"counts_{half}"] = added[-1]

    controls.multiselect(
        visit,
        t(f"model_page.terms_{half}"),
        offered,
        value=terms,
        on_change=choose,
        format_func=term_name,
        key=f"terms_{half}",
        help=f"{t(f'help.{half}')} {t('help.term')} {t('model_page.terms_help')}",
        filter_mode="contains",
        wrap=True,
    )


def _show_anova(bench: Bench, fit: Fit, kind: AnovaType) -> None:
    visit, t, half = bench.visit, bench.visit.t, fit.family.half
    table = bench.kept(lambda: anova(fit, kind=kind), "anova", half, kind)
    shown = bench.kept(partial(_worded, table, fit.terms, t), "worded anova", half, kind, visit.language)
    helps = {
        "df": t("help.df"),
        "deviance": t("help.deviance"),
        "percent_of_total": t("model_page.percent_of_total_help"),
        "percent_of_explained": t("model_page.percent_of_explained_help"),
    }
    columns = {name: st.column_config.Column(t.plain(f"model_page.{name}"), help=text) for name, text in helps.items()}
    display.table(
        visit,
        shown,
        name=f"anova_{half}",
        saved=table,
        labels={"term": t.plain("model_page.term")},
        column_config={**columns, "p": st.column_config.Column("p", help=t("help.p_value"))},
        row_height=ROW_HEIGHT,
        height="content",
    )
    family, explained = Message(f"model_page.family_{fit.family.name}"), 100 - table["percent_of_total"].iloc[-1]
    figures = {"records": fit.records, "percent": np.nan_to_num(explained), "aic": round(fit.aic)}
    summary = Message("model_page.summary", family=family, **figures)
    if fit.family is LOGNORMAL:
        key = f"model_page.summary_{bench.specification.correction}"
        summary = Message(key, summary=summary, factor=np.exp(fit.dispersion / 2))
    st.caption(t(summary), help=f"{t('help.aic')} {t('help.dispersion')}" if half == "positive" else t("help.aic"))


def _worded(table: pd.DataFrame, terms: Sequence[Term], t: Translator) -> pd.DataFrame:
    short = short_term_names(terms)
    return table.assign(
        term=[*(short.get(name, name) for name in table["term"][:-1]), t.plain("model_page.residual_row")],
        df=table["df"].astype(float),
        p=[worded_p(p, t) for p in table["p"]],
    )


def _show_counts(bench: Bench, half: PartName, pairs: Sequence[Term]) -> None:
    if not pairs:
        return
    visit, t, family = bench.visit, bench.visit.t, bench.specification.family_of(half)
    counted = {term: interaction(bench.cells, term, family) for term in reversed(pairs)}
    term = max(counted, key=lambda term: (counted[term].counts == 0).sum())
    above, figure = st.container(), st.container(gap="xsmall")
    with above, st.container(horizontal=True, vertical_alignment="bottom"):
        if len(pairs) > 1:
            label, key = t("model_page.counts_of"), f"counts_{half}"
            term = controls.selectbox(visit, label, pairs, value=term, format_func=term_name, key=key, width=260)
        pair = counted[term]
        page = choose_page(visit, len(pair.levels[int(pair.yearly)]), key=f"counts_page_{half}")
    with figure:
        empty = int((pair.counts == 0).sum())
        key = "model_page.counts_summary" if empty else "model_page.counts_full"
        st.markdown(t(key, term=term_name(term), count=empty, cells=pair.counts.size), help=t("help.interaction"))
        display.chart(visit, pair_counts_figure(pair, t, page=page), name=f"counts_{half}")
