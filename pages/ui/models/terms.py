"""What the page opens on: the terms beside the index, then each model's ANOVA beside an interaction's plot."""

from functools import partial

import streamlit as st

from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message
from deltaglm_core.study.factors import unused_classes
from deltaglm_core.study.models import PartName
from deltaglm_core.study.treatments import with_treatment
from pages.ui import controls
from pages.ui.index.preview import show_index_preview
from pages.ui.models.anova import show_anova
from pages.ui.models.bench import Bench
from pages.ui.models.editor import choose_terms
from pages.ui.models.fields import title
from pages.ui.models.interactions import choose_interaction, show_plot, show_worth
from pages.ui.models.options import show_options
from pages.ui.models.position import ask_for_position

_WIDTHS = (3, 2)


def show_terms(bench: Bench, model: IndexModel | None) -> None:
    """Without a `model`, since its fit is running or has failed, only the means to change it."""
    visit, t = bench.visit, bench.visit.t
    left, preview = st.columns(_WIDTHS)
    with left, st.container(gap="xsmall"):
        kind = show_options(bench)
        for part in bench.specification.parts:
            with visit.explained():
                _show_editor(bench, model, part)
        ask_for_position(bench)
        _show_hints(bench)
    if model is None:
        with preview:
            bench.show_wait()
        return
    plotted = choose_interaction(bench, model)
    for part in model.fits:
        left, right = st.columns(_WIDTHS)
        with left, st.container(gap="xsmall"), visit.explained():
            title(t("model_page.anova_of", model=Message(f"common.{part}")), help=t("help.anova"))
            show_anova(bench, model, part, kind)
        if plotted:
            with right, st.container(gap="xxsmall"), visit.explained():
                show_plot(bench, part, plotted)
            with left, st.container(border=True, gap="xxsmall"), visit.explained():
                show_worth(bench, model, part, plotted)
    with preview:
        show_index_preview(visit, height=205)


def _show_editor(bench: Bench, model: IndexModel | None, part: PartName) -> None:
    visit, t = bench.visit, bench.visit.t
    if part == "presence" and not bench.cells.absences.any():
        st.info(t("models.no_absence_at_all"), icon=":material/info:")
        return
    formula = (model or bench).specification.parts[part]
    choose_terms(bench, part, formula)
    if model and part in model.selections:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.caption(
                t("model_page.searched", criterion=Message(f"model_page.criterion_{model.selections[part].criterion}"))
            )
            settle = partial(bench.set_terms, {part: formula.terms})
            controls.button(visit, t("model_page.settle"), on_click=settle, key=f"settle_{part}")


def _show_hints(bench: Bench) -> None:
    visit, t, series = bench.visit, bench.visit.t, bench.series
    if len(series.chosen_factors) == 1 and not series.covariates and not series.uses_position:
        st.info(t("model_page.only_year"), icon=":material/info:")
    for position, name in enumerate(unused_classes(series)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(t("model_page.unused_classes", name=name), icon=":material/info:")
            use = partial(bench.change, partial(with_treatment, column=name, treatment="classes"))
            controls.button(visit, t("model_page.use_classes"), on_click=use, key=f"use_classes_{position}")
