"""One factor's predicted effect on presence, on density, and on both together."""

from functools import partial

import numpy as np
import streamlit as st

from deltaglm_core.cache import cached
from deltaglm_core.diagnostics.effects import factor_effect
from deltaglm_core.figures.models import effect_figure
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.study.models import PartName
from pages.ui import controls, display, jobs
from pages.ui.models.bench import Bench
from pages.ui.models.fields import csv_button, title

_MOST_LEVELS_SIDE_BY_SIDE = 12


def show_effects(bench: Bench, model: IndexModel) -> None:
    visit, t = bench.visit, bench.visit.t
    if not model.index.usable.any():
        st.info(t("model_page.effects_need_index"), icon=":material/info:")
        return
    if visit.series.bootstrap and visit.series.method == "delta":
        result = jobs.series_when_ready(visit, bench.analysis, bench.name)
        if result is None or result.model is None:
            return
        model = result.model  # it carries the replicates
    used = [factor for factor in bench.factors if any(factor in fit.factors for fit in model.fits.values())]
    left, right = st.columns([1, 3], vertical_alignment="bottom")
    with left:
        first = next((factor for factor in used if factor != model.year), None)
        factor = controls.selectbox(
            visit, t("model_page.factor"), used, value=first, key="effect_of", help=t("help.effect")
        )
    right.caption(t("model_page.effects_caption"))
    halves: list[PartName | None] = [*model.fits, None] if model.presence else ["positive"]
    stacked = len(model.cells.levels[factor]) > _MOST_LEVELS_SIDE_BY_SIDE
    for half, column in zip(
        halves, [st.container() for _ in halves] if stacked else st.columns(len(halves)), strict=True
    ):
        with column, st.container(gap="xsmall"):
            title(t(f"common.{half}" if half else "model_page.both_models"))
            if half and factor not in model.fits[half].factors:
                st.caption(t("model_page.not_in_model", factor=factor))
                continue
            key = ("effect", factor, half, bench.analysis.series_key(bench.name))
            effect = cached(key, partial(factor_effect, model, factor, half))
            name = f"effect_{half or 'both'}"
            display.chart(visit, effect_figure(effect, t, height=290 if stacked else 400), name=name)
            if unknown := [effect.levels[code] for code in np.flatnonzero(np.isnan(effect.values))]:
                st.caption(t("model_page.effect_unknown", levels=unknown))
            if effect.narrowed:
                st.caption(t("model_page.effect_narrowed"))
            csv_button(visit, effect.table(), name=name)
