"""What lies under the chart: the page's four questions, and the views under each."""

from collections.abc import Callable
from functools import partial

from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.locale import Message
from pages.ui.checks import show_findings
from pages.ui.index.chart import index_findings
from pages.ui.index.comparisons import show_methods, show_variants
from pages.ui.index.parts import show_by_factor, show_cells, show_trends, show_values
from pages.ui.index.seasons import show_seasons
from pages.ui.index.uncertainty import show_errors, show_stability
from pages.ui.maps.results import show_density, show_distribution, show_zone_indices
from pages.ui.robustness import show_robustness
from pages.ui.sections import Fold, Section, choose_section, show_section
from pages.ui.visit import Visit

View = Callable[[Visit], None]


def show_sections(visit: Visit, result: SeriesResult | None) -> None:
    if visit.series.index is None:
        show_section(visit, choose_section(visit, _sections(visit, result), key="index_section"))
    elif result is not None:
        show_findings(visit, index_findings(visit))
        show_values(visit)


def _sections(visit: Visit, result: SeriesResult | None) -> list[Section]:
    def section(name: str, lead: View, folds: dict[str, View], warnings: int = 0) -> Section:
        folded = [Fold(key, Message(f"index_page.fold_{key}"), partial(show, visit)) for key, show in folds.items()]
        return Section(name, Message(f"index_page.section_{name}"), partial(lead, visit), folded, warnings)

    if result is None or not result.index.usable.any():
        # These hold choices that can be the reason why there is no index, so they stay within reach.
        errors = section("errors", show_errors, {})
        choices = section("choices", show_methods, {"variants": show_variants})
        return [errors, choices] if visit.series.bootstrap else [choices, errors]
    choices = section("choices", show_robustness, {"methods": show_methods, "variants": show_variants})
    stability: dict[str, View] = {"stability": show_stability} if result.model else {}
    errors = section("errors", _show_doubts, stability, len(index_findings(visit)))
    if visit.series.method != "delta":
        return [errors, choices, section("values", show_values, {})]
    views: dict[str, View] = {}
    if visit.series.uses_position:
        views |= {"density": show_density, "distribution": show_distribution, "zones": show_zone_indices}
    if result.model and result.model.presence:
        views["trends"] = show_trends
    views |= {"by_factor": show_by_factor, "seasons": show_seasons}
    parts = section("parts", views.pop(next(iter(views))), views)
    return [parts, errors, choices, section("values", show_values, {"cells": show_cells})]


def _show_doubts(visit: Visit) -> None:
    show_findings(visit, index_findings(visit))
    show_errors(visit)
