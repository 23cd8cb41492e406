"""What lies under the chart: the page's four questions, and the views under each."""

from collections.abc import Callable
from functools import partial

from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.locale import Message
from pages.ui.index.comparisons import show_methods, show_variants
from pages.ui.index.parts import show_by_factor, show_cells, show_trends, show_values
from pages.ui.index.seasons import show_seasons
from pages.ui.index.uncertainty import show_errors, show_stability
from pages.ui.sections import Fold, Section, choose_section, show_section
from pages.ui.visit import Visit

View = Callable[[Visit], None]


def show_sections(visit: Visit, result: SeriesResult | None) -> None:
    if visit.series.index is None:
        show_section(visit, choose_section(visit, _sections(visit, result), key="index_section"))
    elif result is not None:
        show_values(visit)


def _sections(visit: Visit, result: SeriesResult | None) -> list[Section]:
    def section(name: str, lead: View, folds: dict[str, View]) -> Section:
        folded = [Fold(key, Message(f"index_page.fold_{key}"), partial(show, visit)) for key, show in folds.items()]
        return Section(name, Message(f"index_page.section_{name}"), partial(lead, visit), folded)

    choices = section("choices", show_methods, {"variants": show_variants})
    if result is None or not result.index.usable.any():
        # These hold choices that can be the reason why there is no index, so they stay within reach.
        errors = section("errors", show_errors, {})
        return [errors, choices] if visit.series.bootstrap else [choices, errors]
    errors = section("errors", show_errors, {"stability": show_stability} if result.model else {})
    if visit.series.method != "delta":
        return [errors, choices, section("values", show_values, {})]
    views: dict[str, View] = {"by_factor": show_by_factor, "seasons": show_seasons}
    parts = section("parts", views.pop("by_factor") if visit.series.single else show_trends, views)
    return [parts, errors, choices, section("values", show_values, {"cells": show_cells})]
