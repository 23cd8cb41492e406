"""The page's four questions, and the views under each."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message
from pages.ui.maps.residuals import has_positions, show_residual_maps
from pages.ui.models.bench import Bench
from pages.ui.models.checks import open_findings, show_sanity
from pages.ui.models.coefficients import show_coefficients
from pages.ui.models.effects import show_effects
from pages.ui.models.families import show_families
from pages.ui.models.fields import SECTION
from pages.ui.models.influence import show_influence
from pages.ui.models.ranking import show_ranking
from pages.ui.models.remedies import show_gap_remedies, show_missing_year
from pages.ui.models.residuals import show_residuals
from pages.ui.models.selection import show_selection
from pages.ui.models.terms import show_terms
from pages.ui.sections import Fold, Section, choose_section, show_section

View = Callable[[Bench, IndexModel], None]


def show_sections(bench: Bench) -> None:
    visit, t = bench.visit, bench.visit.t
    model = None
    with suppress(DeltaGLMError):  # the section says why
        model = bench.fit()
    section = choose_section(visit, _sections(bench, model), key=SECTION)
    # One element whatever it holds, so that a warning does not redraw the controls under it.
    with st.container(gap="xsmall"), visit.explained():
        if model is not None and section.name != "checks":
            if visit.series.method != "delta":
                st.caption(t("model_page.other_method"))
            show_missing_year(visit, model)
            show_gap_remedies(visit, model)
    show_section(visit, section)


def _sections(bench: Bench, model: IndexModel | None) -> list[Section]:
    def section(name: str, lead: View, folds: dict[str, View], warnings: int = 0) -> Section:
        title = Message(f"model_page.section_{name}")
        if model is None:
            return Section(name, title, partial(show_terms, bench, None) if name == "terms" else bench.show_wait)
        folded = [
            Fold(key, Message(f"model_page.fold_{key}"), partial(show, bench, model)) for key, show in folds.items()
        ]
        return Section(name, title, partial(lead, bench, model), folded, warnings)

    is_searchable = bench.series.is_factors_only and len(bench.factors) > 1
    searches: dict[str, View] = {"ranking": show_ranking, "selection": show_selection} if is_searchable else {}
    fit: dict[str, View] = {"residuals": show_residuals}
    if model and has_positions(bench.visit):
        fit["residual_maps"] = lambda bench, model: show_residual_maps(bench.visit, model)
    fit["families"] = show_families
    failed = len(open_findings(bench))
    return [
        section("terms", show_terms, searches),
        section("effects", show_effects, {"coefficients": show_coefficients}),
        section("checks", show_sanity, fit, failed),
        section("influence", show_influence, {}),
    ]
