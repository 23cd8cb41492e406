"""The checks that only a model with curves, random terms or a field needs."""

from collections.abc import Iterator
from functools import partial

from deltaglm_core.checks.field import extrapolation, field_resolution, vanished_field
from deltaglm_core.diagnostics.knots import few_knots
from deltaglm_core.findings import Finding, Remedy, Severity
from deltaglm_core.indices.doubts import of_models
from deltaglm_core.indices.gaps import unlinked_in
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message
from deltaglm_core.models.formula import AnyTerm
from deltaglm_core.models.penalised import TermSummary
from deltaglm_core.study.treatments import with_treatment, without_random

FEW_RANDOM_LEVELS = 5
YEAR_SHARE = 0.7  # of a covariate's variance

Findings = Iterator[Finding]


def _by_term(model: IndexModel, *kinds: str) -> dict[AnyTerm, list[TermSummary]]:
    found: dict[AnyTerm, list[TermSummary]] = {}
    for _, term, summary in model.term_summaries(*kinds):
        found.setdefault(term.key, []).append(summary)
    return found


def zero_variances(model: IndexModel) -> Findings:
    """A term that varies in one part and not in the other is ordinary, and does no harm."""
    for term, found in _by_term(model, "random").items():
        if all(summary.at_zero for summary in found):
            label = Message("mixed_checks.remedy_remove", term=term.name)
            remedy = Remedy(label, partial(without_random, term=term.columns))
            message = Message("mixed_checks.zero_variance", term=term.name)
            yield of_models("variances", message, remedies=(remedy,), severity="note", about=term.name)


def few_random_levels(model: IndexModel) -> Findings:
    for term, found in _by_term(model, "random").items():
        if (levels := min(summary.levels or 0 for summary in found)) < FEW_RANDOM_LEVELS:
            as_classes = partial(with_treatment, column=term.name, treatment="classes")
            remedies = (Remedy(Message("mixed_checks.remedy_classes", term=term.name), as_classes),)
            message = Message("mixed_checks.few_levels", term=term.name, count=levels, least=FEW_RANDOM_LEVELS)
            offered = remedies if len(term.columns) == 1 and levels > 1 else ()
            yield of_models("random_levels", message, levels, remedies=offered, about=term.name)


def covariates_tied_to_year(model: IndexModel) -> Findings:
    for term, found in _by_term(model, "slope", "smooth").items():
        share = max(summary.year_share or 0.0 for summary in found)
        if share >= YEAR_SHARE and term.name not in model.records.middle_years:
            removing = partial(with_treatment, column=term.name, treatment=None)
            remedy = Remedy(Message("mixed_checks.remedy_remove", term=term.name), removing)
            message = Message("mixed_checks.tied_to_year", column=term.name, percent=100 * share)
            yield of_models("covariates", message, remedies=(remedy,), about=term.name)


def unlinked(key: str, years: list[str], factor: str, *remedies: Remedy) -> Finding:
    """Years that share no level of a factor with the others. It is serious if the index then needs a remedy."""
    message, count = Message(key, years=years, count=len(years), factor=factor), len(years)
    severity: Severity = "serious" if remedies else "warning"
    return of_models(
        "links", message, count, None, remedies, severity=severity, about=factor, years=tuple(map(int, years))
    )


def years_linked_by_assumption(model: IndexModel) -> Findings:
    """A random vessel effect gives an index to years that share no vessel, by taking their vessels to be alike."""
    fit = model.positive
    random = model.specification.parts[model.catch_part].random
    for factor in (term[0] for term in random if len(term) == 1 and term != (model.year,)):
        if years := unlinked_in(model.cells, fit.family.records(model.cells), model.year, factor):
            yield unlinked("mixed_checks.unlinked", years, factor)


def checks_for(model: IndexModel) -> dict[str, Findings]:
    """The checks that apply to the kinds of term that the model has, by name."""
    kinds = {term.kind for part in model.fits for term in model.specification.parts[part].all_terms}
    checks = {
        "variances": ({"random"}, zero_variances),
        "random_levels": ({"random"}, few_random_levels),
        "knots": ({"smooth"}, few_knots),
        "covariates": ({"slope", "smooth"}, covariates_tied_to_year),
        "resolution": ({"field"}, field_resolution),
        "field": ({"field"}, vanished_field),
        "extrapolation": ({"field"}, extrapolation),
    }
    return {name: check(model) for name, (needed, check) in checks.items() if needed & kinds}
