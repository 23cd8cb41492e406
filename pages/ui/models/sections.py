"""The page's sections. Only the one in sight is computed."""

import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from pages.ui import controls
from pages.ui.models.bench import Bench
from pages.ui.models.checks import show_sanity
from pages.ui.models.coefficients import show_coefficients
from pages.ui.models.effects import show_effects
from pages.ui.models.families import show_families
from pages.ui.models.fields import SECTION
from pages.ui.models.influence import show_influence
from pages.ui.models.interactions import show_interactions
from pages.ui.models.ranking import show_ranking
from pages.ui.models.remedies import show_gap_remedies, show_missing_year
from pages.ui.models.residuals import show_residuals
from pages.ui.models.selection import show_selection
from pages.ui.models.terms import show_terms

_SECTIONS = {
    "terms": show_terms,
    "interactions": show_interactions,
    "effects": show_effects,
    "ranking": show_ranking,
    "selection": show_selection,
    "checks": show_sanity,
    "residuals": show_residuals,
    "families": show_families,
    "influence": show_influence,
    "coefficients": show_coefficients,
}


def show_sections(bench: Bench) -> None:
    visit, t = bench.visit, bench.visit.t
    section = controls.segmented(
        visit,
        t("model_page.section"),
        _SECTIONS,
        format_func=lambda section: t.plain(f"model_page.section_{section}"),
        key=SECTION,
        label_visibility="collapsed",
        width="stretch",
    )
    try:
        model = bench.fit()
    except DeltaGLMError as error:
        st.error(t(error.cause), icon=":material/error:")
        show_terms(bench, None)
        return
    if model is None:
        return
    # One element whatever it holds, so that a warning does not redraw the controls under it.
    with st.container(gap="xsmall"), visit.explained():
        if visit.series.method != "delta":
            st.caption(t("model_page.other_method"))
        if section != "checks":
            show_missing_year(visit, model)
        if section not in ("selection", "checks"):
            show_gap_remedies(visit, model)
    with st.container(key=f"in_{section}"), visit.explained():
        _SECTIONS[section](bench, model)
