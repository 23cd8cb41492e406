"""Lognormal against Gamma."""

from functools import partial

import pandas as pd
import streamlit as st

from deltaglm_core.diagnostics.families import FOLDS, FamilyComparison, compare_families
from deltaglm_core.figures.influence import alternatives_figure
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message
from deltaglm_core.study.models import PositiveFamily
from pages.ui import controls, display
from pages.ui.models.bench import Bench
from pages.ui.models.fields import title
from pages.ui.models.switches import use_family

_MEASURES = ("aic", "held_out", "error", "bias")


def show_families(bench: Bench, model: IndexModel) -> None:
    visit, t = bench.visit, bench.visit.t
    label = t("model_page.comparing")
    found = bench.job(
        lambda report: compare_families(bench.analysis, bench.name, progress=report), "families", label=label
    )
    if found is None:
        return
    used = model.positive.family.name
    other: PositiveFamily = "gamma" if used == "lognormal" else "lognormal"
    left, right = st.columns(2, gap="medium")
    with left:
        in_use = t("model_page.in_use", family=Message(f"diagnostics.the_{used}"))
        st.markdown(f"**{t(found.verdict)}** {in_use}", help=t("help.family"))
        _show_scores(bench, found)
        counts = {"folds": FOLDS, "scored": found.scored, "records": found.records}
        st.caption(
            t("model_page.families_caption", **counts, se=max(score.se for score in found.scores.values())),
            help=t("help.cross_validation"),
        )
        label, switch = (
            t("model_page.use_family", family=Message(f"diagnostics.the_{other}")),
            partial(use_family, bench, other),
        )
        better = found.best == [other]
        controls.button(visit, label, on_click=switch, key="use_family", type="primary" if better else "secondary")
    with right:
        title(t("model_page.index_by_family"))
        indices = {t.plain(f"model_page.family_{family}"): score.index for family, score in found.scores.items()}
        display.chart(visit, alternatives_figure(indices, t, height=360), name="families")


def _show_scores(bench: Bench, found: FamilyComparison) -> None:
    t = bench.visit.t
    table = pd.DataFrame({"measure": _MEASURES})
    shown = pd.DataFrame({t.plain("model_page.measure"): [t.plain(f"model_page.measure_{name}") for name in _MEASURES]})
    for family, score in found.scores.items():
        table[family] = [getattr(score, name) for name in _MEASURES]
        aic, held_out = (t.count(round(value)) if pd.notna(value) else "–" for value in (score.aic, score.held_out))
        bias = t.plain("model_page.signed_percent", value=100 * score.bias) if pd.notna(score.bias) else "–"
        shown[t.plain(f"model_page.family_{family}")] = [aic, held_out, t.number(score.error), bias]
    display.table(bench.visit, shown, name="families", saved=table, height="content")
