"""What the page opens on: the choices beside the index, then each model's terms and its analysis of deviance."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from deltaglm_core.diagnostics.editing import with_choice
from deltaglm_core.diagnostics.interactions import interaction
from deltaglm_core.figures.models import pair_counts_figure
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message
from deltaglm_core.models.anova import AnovaType
from deltaglm_core.models.families import FAMILIES
from deltaglm_core.models.terms import Term, term_name
from deltaglm_core.study.factors import unused_classes
from deltaglm_core.study.models import PartName
from deltaglm_core.study.treatments import family_of, with_treatment
from pages.ui import controls, display
from pages.ui.index.preview import show_index_preview
from pages.ui.models.anova import choose_anova_type, show_anova
from pages.ui.models.bench import Bench, change_series
from pages.ui.models.chips import choose_terms
from pages.ui.models.columns import add_column, show_columns
from pages.ui.models.fields import choose_page, control_row
from pages.ui.models.switches import choose_family, show_position, show_vessel_years


def show_terms(bench: Bench, model: IndexModel | None) -> None:
    """Without a `model`, since its fit is running or has failed, only the means to change it."""
    left, right = st.columns([7, 5], gap="medium")
    with left, st.container(gap="xsmall"):
        _show_choices(bench)
    tables = st.container()
    with control_row():
        kind = choose_anova_type(bench)
        _choose_correction(bench)
    parts = bench.specification.parts
    for part, column in zip(parts, tables.columns(len(parts)), strict=True):
        with column, st.container(gap="xsmall"), bench.visit.explained():
            _show_part(bench, model, part, kind)
    with right:
        if model is None:
            bench.show_wait()
        else:
            show_index_preview(bench.visit, height=250)


def _show_choices(bench: Bench) -> None:
    visit, t = bench.visit, bench.visit.t
    adding, family = st.columns(2, gap="xsmall")
    with adding:
        add_column(bench)
    with family:
        choose_family(bench)
    with st.container(gap="xxsmall"):
        show_columns(bench)
    for position, name in enumerate(unused_classes(bench.series)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(t("model_page.unused_classes", name=name), icon=":material/info:")
            use = partial(bench.change, partial(with_treatment, column=name, treatment="classes"))
            controls.button(visit, t("model_page.use_classes"), on_click=use, key=f"use_classes_{position}")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        show_vessel_years(bench)
        show_position(bench)


def _show_part(bench: Bench, model: IndexModel | None, part: PartName, kind: AnovaType) -> None:
    visit, t = bench.visit, bench.visit.t
    if part == "presence" and not bench.cells.absences.any():
        st.info(t("models.no_absence_at_all"), icon=":material/info:")
        return
    formula = (model or bench).specification.parts[part]
    choose_terms(bench, part, formula)
    if model:
        show_anova(bench, model, part, kind)
    if model and part in model.selections:
        criterion = Message(f"model_page.criterion_{model.selections[part].criterion}")
        st.caption(t("model_page.searched", criterion=criterion))
        settle = partial(bench.set_terms, {part: formula.terms})
        controls.button(visit, t("model_page.settle"), on_click=settle, key=f"settle_{part}")
    _show_counts(bench, part, [term for term in formula.terms if len(term) == 2])


def add_term(bench: Bench, model: IndexModel, part: PartName, term: Term) -> None:
    bench.set_terms({part: (*model.specification.terms(part), term)})
    bench.visit.view[f"counts_{part}"] = term
    bench.visit.tell(Message("model_page.added", term=term_name(term)))


def _choose_correction(bench: Bench) -> None:
    """Only the lognormal needs one."""
    visit, t, choice = bench.visit, bench.visit.t, bench.series.positive
    if not FAMILIES[family_of(bench.series)].on_log_scale:
        return
    controls.selectbox(
        visit,
        t("model_page.correction"),
        ("residual", "fit", "none") if choice.is_factors_only else ("residual", "none"),
        value=choice.correction,
        on_change=lambda chosen: change_series(visit, partial(with_choice, part="positive", correction=chosen)),
        format_func=lambda correction: t.plain(f"model_page.correction_{correction}"),
        key="correction",
        help=t("help.correction"),
        width=300,
    )


def _show_counts(bench: Bench, part: PartName, pairs: Sequence[Term]) -> None:
    if not pairs:
        return
    visit, t, family = bench.visit, bench.visit.t, bench.specification.parts[part].family
    counted = {term: interaction(bench.cells, term, family) for term in reversed(pairs)}
    term = max(counted, key=lambda term: (counted[term].counts == 0).sum())
    above, figure = st.container(), st.container(gap="xsmall")
    with above, st.container(horizontal=True, vertical_alignment="bottom"):
        if len(pairs) > 1:
            label, key = t("model_page.counts_of"), f"counts_{part}"
            term = controls.selectbox(visit, label, pairs, value=term, format_func=term_name, key=key, width=260)
        pair = counted[term]
        page = choose_page(visit, len(pair.levels[int(pair.yearly)]), key=f"counts_page_{part}")
    with figure:
        empty = int((pair.counts == 0).sum())
        key = "model_page.counts_summary" if empty else "model_page.counts_full"
        st.markdown(t(key, term=term_name(term), count=empty, cells=pair.counts.size), help=t("help.interaction"))
        display.chart(visit, pair_counts_figure(pair, t, page=page), name=f"counts_{part}")
