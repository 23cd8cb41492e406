"""The distributions compared, by cross-validation."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from deltaglm_core.diagnostics.families import FOLDS, FamilyComparison, compare_families
from deltaglm_core.figures.influence import alternatives_figure
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message
from deltaglm_core.models.families import catch_families
from deltaglm_core.study.treatments import family_of
from pages.ui import controls, display
from pages.ui.models.bench import Bench
from pages.ui.models.fields import ROW_HEIGHT, title
from pages.ui.models.options import use_family

_MEASURES = ("aic", "held_out", "se", "error", "bias")


def show_families(bench: Bench, model: IndexModel) -> None:
    visit, t, used = bench.visit, bench.visit.t, family_of(bench.series)
    compare = partial(compare_families, bench.analysis, bench.name)
    found = bench.job(lambda report: compare(progress=report), "families", label=t("model_page.comparing"))
    if found is None:
        return
    in_use = t("model_page.in_use", family=Message(f"diagnostics.the_{used}"))
    st.markdown(f"**{t(found.verdict)}** {in_use}", help=f"{t('help.family')} {t('model_page.single_families_help')}")
    left, right = st.columns([7, 6], gap="medium")
    with left:
        _show_scores(bench, found)
        with st.container(horizontal=True, gap="xsmall"):
            for family in (family for family in catch_families() if family in found.scores and family != used):
                controls.button(
                    visit,
                    t("model_page.use_family", family=Message(f"diagnostics.the_{family}")),
                    on_click=partial(use_family, bench, family),
                    key=f"use_{family}",
                    type="primary" if family == found.best[0] and used not in found.best else "secondary",
                )
        columns = " × ".join(found.grouped_by)
        folds = Message("model_page.folds_grouped", columns=columns) if columns else Message("model_page.folds_alone")
        counts = {"count": FOLDS, "scored": found.scored, "records": found.records}
        st.caption(t("model_page.families_caption", folds=folds, **counts), help=t("help.cross_validation"))
        for name, reason in found.refused.items():
            st.caption(t("index_page.not_shown", name=Message(f"model_page.family_{name}"), reason=reason))
    with right:
        title(t("model_page.index_by_family"))
        indices = {t.plain(f"model_page.family_{family}"): score.index for family, score in found.scores.items()}
        display.chart(visit, alternatives_figure(indices, t, height=330), name="families")


def _show_scores(bench: Bench, found: FamilyComparison) -> None:
    t = bench.visit.t.plain
    rows = [(family, *(getattr(score, name) for name in _MEASURES)) for family, score in found.scores.items()]
    table = pd.DataFrame(rows, columns=["family", *_MEASURES]).sort_values("held_out", kind="stable")

    def behind(gap: float, se: float) -> str:
        if pd.isna(gap):
            return "–"
        return t("model_page.behind_by", gap=gap, se=se) if gap else t("model_page.best")

    shown = {
        "family": [t(f"model_page.family_{family}") for family in table["family"]],
        "measure_held_out": list(map(behind, table["held_out"] - table["held_out"].min(), table["se"])),
        "measure_error": table["error"],
        "measure_bias": [
            t("model_page.signed_percent", value=100 * bias) if pd.notna(bias) else "–" for bias in table["bias"]
        ],
        "measure_aic": table["aic"],
    }
    labels = {column: t(f"model_page.{column}") for column in shown}
    look: dict[str, Any] = {"row_height": ROW_HEIGHT, "height": "content"}
    display.table(bench.visit, pd.DataFrame(shown), name="families", saved=table, labels=labels, digits=3, **look)
