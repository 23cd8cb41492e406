"""The sanity panel."""

from functools import partial

import streamlit as st

from deltaglm_core.diagnostics.residuals import most_extreme, residuals
from deltaglm_core.diagnostics.sanity import sanity
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message
from pages.ui import controls
from pages.ui.checks import apply_remedy
from pages.ui.models.bench import Bench
from pages.ui.models.remedies import show_gap_remedies
from pages.ui.models.residuals import show_records

_HELP = {"gaps": "help.estimability", "separation": "help.separation", "extremes": "help.cooks_distance"}


def failed_checks(bench: Bench, model: IndexModel) -> int:
    return sum(not verdict.passed for verdict in bench.kept(partial(sanity, bench.records, model), "sanity"))


def show_sanity(bench: Bench, model: IndexModel) -> None:
    visit, t = bench.visit, bench.visit.t
    for verdict in bench.kept(partial(sanity, bench.records, model), "sanity"):
        text = t("model_page.verdict", check=Message(f"model_page.check_{verdict.check}"), message=verdict.message)
        help_text = t(_HELP[verdict.check]) if verdict.check in _HELP else None
        if verdict.passed:
            st.markdown(f":green[:material/check_circle:] {text}", help=help_text)
            continue
        key = visit.unique(f"verdict_{verdict.check}")
        with st.container(border=True, key=key, gap="xsmall"):
            st.markdown(f":orange[:material/warning:] {text}", help=help_text)
            if key == "verdict_gaps":
                show_gap_remedies(visit, model, explain=False)
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                for position, remedy in enumerate(verdict.remedies, 1):
                    apply = partial(apply_remedy, visit, remedy)
                    controls.button(visit, t(remedy.label), on_click=apply, key=f"{key}_remedy_{position}")
                extreme = verdict.check == "extremes"
                listed = extreme and controls.toggle(visit, t("model_page.see_extremes"), key="see_extremes")
            if listed:
                found = bench.kept(partial(residuals, bench.records, model, "positive"), "residuals", "positive")
                show_records(visit, most_extreme(bench.records, found), name="extreme_records")
