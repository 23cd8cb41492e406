"""Years with no index, or a model without the year, and the buttons that mend them."""

from functools import partial

import streamlit as st

from deltaglm_core.checks.sanity import adding_year
from deltaglm_core.diagnostics.remedies import describe_gaps, factors_to_merge, gap_remedies, searching_again
from deltaglm_core.findings import messages
from deltaglm_core.indices.doubts import models_without_year
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message
from pages.ui import controls, display, jobs
from pages.ui.checks import apply_remedy
from pages.ui.strata.draft import FIELD, open_draft
from pages.ui.visit import Visit


def show_gap_remedies(visit: Visit, model: IndexModel, *, explain: bool = True) -> None:
    """If some years of the current series' `model` have no index: why, unless not to `explain`, and the remedies."""
    t, analysis, name = visit.t, visit.analysis, visit.series_name
    if (cause := describe_gaps(model)) is None:
        return
    records = analysis.records(name)
    key, find = ("gap remedies", analysis.model_key(name)), partial(gap_remedies, records, model)
    with st.container(key=visit.unique("gaps"), gap="xsmall"):
        if explain:
            st.warning(t(cause), icon=":material/warning:")
        # Each remedy is tried first, and a random term takes a mixed fit.
        remedies = jobs.job(visit, key, lambda _: find(), label=t("model_page.trying_remedies")) or ()
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            for remedy in filter(None, (searching_again(visit.series), *remedies)):
                label = remedy.label
                if remedy.years is not None:
                    label = Message("model_page.outcome", remedy=label, count=remedy.years)
                apply = partial(apply_remedy, visit, remedy)
                controls.button(visit, t(label), on_click=apply, key=visit.unique(f"remedy_{remedy.kind}"))
            for factor in factors_to_merge(model)[:1]:
                text, merge = t("model_page.merge_by_hand", factor=factor), partial(_open_grouping, visit, factor)
                controls.button(visit, text, on_click=merge, key=visit.unique("merge_by_hand"), type="tertiary")


def _open_grouping(visit: Visit, factor: str) -> None:
    open_draft(visit, "group")
    visit.view[f"{FIELD}column"] = factor
    visit.go("strata")


def show_missing_year(visit: Visit, model: IndexModel, *, explain: bool = True) -> None:
    if lacking := messages(models_without_year(model)):
        if explain:
            in_none = len(lacking) == len(model.fits)
            display.notes(visit, [Message("models.no_year", year=model.year)] if in_none else lacking)
        remedy = adding_year(model)
        controls.button(visit, visit.t(remedy.label), on_click=partial(apply_remedy, visit, remedy), key="add_year")
