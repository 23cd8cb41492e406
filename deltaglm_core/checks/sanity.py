"""One look at whether the fitted models can be trusted, in plain words."""

from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context, Decimal
from functools import partial
from itertools import combinations

import numpy as np

from deltaglm_core.arrays import Floats, Mask
from deltaglm_core.checks.mixed import Findings, checks_for, years_linked_by_assumption
from deltaglm_core.checks.samples import adding
from deltaglm_core.diagnostics.editing import with_terms, without_terms_of
from deltaglm_core.diagnostics.remedies import describe_gaps, leaving_out
from deltaglm_core.diagnostics.residuals import residuals
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Remedy
from deltaglm_core.indices.doubts import models_without_year, thin_factors
from deltaglm_core.indices.gaps import unlinked_in, unlinked_levels
from deltaglm_core.indices.model import IndexModel, years_without_catch
from deltaglm_core.indices.series import model_notes
from deltaglm_core.locale import Message
from deltaglm_core.models.design import MAX_COMBINATIONS, Design
from deltaglm_core.models.matrix import Span
from deltaglm_core.models.part_fit import PartFit
from deltaglm_core.models.terms import main_effects
from deltaglm_core.records import Records
from deltaglm_core.records.summaries import THIN
from deltaglm_core.study.steps import MaxCpue

FEW_RECORDS = 20
STRONG_ASSOCIATION = 0.8  # Cramér's V


@dataclass(frozen=True, eq=False)
class Verdict:
    """One thing that a check found, or with `passed` its word that it found nothing."""

    check: str
    message: Message
    remedies: tuple[Remedy, ...] = ()
    passed: bool = False


def sanity(records: Records, model: IndexModel) -> tuple[Verdict, ...]:
    """At least one verdict from each check, those that call for attention first."""
    checks = {
        "convergence": _convergence,
        "year": _year_left_out,
        "gaps": _gaps,
        "links": _unlinked_years,
        "confounding": _confounding,
        "separation": _separation,
        "thin_years": _thin_years,
        "thin_levels": _thin_levels,
        "extremes": _extremes,
    }
    findings = {name: check(records, model) for name, check in checks.items()} | checks_for(model)
    verdicts = []
    for name, check in findings.items():
        found = [Verdict(name, message, remedies) for message, remedies in check]
        clear = Message(f"diagnostics.clear_{name}", records=FEW_RECORDS, positives=THIN)
        verdicts += found or [Verdict(name, clear, passed=True)]
    return tuple(sorted(verdicts, key=lambda verdict: verdict.passed))


def _convergence(records: Records, model: IndexModel) -> Findings:
    for part, fit in model.fits.items():
        if not fit.converged:
            yield Message("models.not_converged", model=Message(f"common.{part}")), ()


def _year_left_out(records: Records, model: IndexModel) -> Findings:
    yield from ((note, (adding_year(model),)) for note in models_without_year(model))


def adding_year(model: IndexModel) -> Remedy:
    terms = {part: ((model.year,), *fit.terms) for part, fit in model.fits.items() if model.year not in fit.factors}
    return Remedy(Message("model_page.add_year"), partial(with_terms, terms=terms))


def _thin_levels(records: Records, model: IndexModel) -> Findings:
    yield from ((note, ()) for note in thin_factors(model))


def _gaps(records: Records, model: IndexModel) -> Findings:
    if message := describe_gaps(model):
        yield message, ()
    if years := model.years[years_without_catch(model.cells)].tolist():
        yield Message("index.years_no_catch", years=years, count=len(years)), ()


def _separation(records: Records, model: IndexModel) -> Findings:
    if model.presence is not None or model.catch_part == "single":
        yield from ((note, ()) for note in model_notes(model) if note.key != "models.not_converged")


def _unlinked_years(records: Records, model: IndexModel) -> Findings:
    yield from years_linked_by_assumption(model)
    random = model.specification.catch_formula.random
    for factor in list(model.cells.levels)[1:]:
        fits = [fit for fit in model.fits.values() if {model.year, factor} <= set(fit.factors)]
        if fits:
            if years := next(filter(None, (unlinked_levels(fit, model.year, factor) for fit in fits)), None):
                dropping = _dropping(factor)
                dropping = replace(dropping, label=Message("diagnostics.remedy_at_a_price", remedy=dropping.label))
                enough_left = len(model.years) - len(years) > 1
                remedies = (leaving_out(records, model.year, years), dropping) if enough_left else (dropping,)
                yield Message("diagnostics.unlinked", years=years, count=len(years), factor=factor), remedies
            elif factor in model.positive.factors and (loose := _loosely_linked(model, factor)):
                yield Message("diagnostics.loosely_linked", years=loose, factor=factor), ()
        elif (factor,) not in random and (years := unlinked_in(model.cells, model.cells.positives, model.year, factor)):
            yield Message("diagnostics.unlinked_unused", years=years, count=len(years), factor=factor), ()


def _loosely_linked(model: IndexModel, factor: str) -> list[int]:
    """The years in which most catches come from levels that have a catch in no other year."""
    counts = model.cells.totals(model.cells.positives, (model.year, factor))
    passing = (counts > 0).sum(axis=0) == 1
    return model.years[counts[:, passing].sum(axis=1) > counts.sum(axis=1) / 2].tolist()


def _confounding(records: Records, model: IndexModel) -> Findings:
    told: set[frozenset[str]] = set()
    for part, fit in model.fits.items():
        tied = False
        for first, second in combinations(sorted(fit.factors, key=lambda factor: factor != model.year), 2):
            apart = unlinked_levels(fit, first, second)
            tied = tied or bool(apart)
            if frozenset((first, second)) in told or (apart and first == model.year):
                continue
            if apart or association(fit, first, second) >= STRONG_ASSOCIATION:
                told.add(frozenset((first, second)))
                if first == model.year:
                    yield Message("diagnostics.associated_with_year", factor=second), ()
                else:
                    key = "diagnostics.confounded" if apart else "diagnostics.associated"
                    yield Message(key, first=first, second=second), (_dropping(first), _dropping(second))
        if not tied and _main_effects_overlap(fit):
            yield Message("diagnostics.aliased", model=Message(f"common.{part}"), factors=fit.factors), ()


def association(fit: PartFit, first: str, second: str) -> float:
    """Cramér's V among a model's records: 0 for factors that are sampled independently, 1 if one gives the other."""
    cells = fit.cells
    if len(cells.levels[first]) * len(cells.levels[second]) > MAX_COMBINATIONS:
        return np.nan
    counts = cells.totals(fit.family.records(cells), (first, second))
    counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    if min(counts.shape) < 2:
        return 0.0
    phi_squared = (counts**2 / np.outer(counts.sum(axis=1), counts.sum(axis=0))).sum() - 1
    return float(np.sqrt(max(phi_squared, 0) / (min(counts.shape) - 1)))


def _main_effects_overlap(fit: PartFit) -> bool:
    design = Design(fit.cells, main_effects(fit.factors))
    return Span(design.matrix(fit.cells)).rank < design.width - max(len(fit.factors) - 1, 0)


def _dropping(factor: str) -> Remedy:
    return Remedy(Message("diagnostics.remedy_drop_factor", factor=factor), partial(without_terms_of, factor=factor))


def _thin_years(records: Records, model: IndexModel) -> Findings:
    cells = model.cells
    positives = cells.totals(cells.positives, [model.year])
    sampled = np.maximum(cells.totals(cells.presences + cells.absences, [model.year]), positives)
    if years := [str(year) for year in model.years[sampled < FEW_RECORDS]]:
        remedies = (leaving_out(records, model.year, years),) if len(model.years) - len(years) > 1 else ()
        yield Message("diagnostics.few_records", years=years, count=len(years), least=FEW_RECORDS), remedies
    if scarce := model.years[(sampled >= FEW_RECORDS) & (positives > 0) & (positives < THIN)].tolist():
        yield Message("diagnostics.few_positives", years=scarce, count=len(scarce), least=THIN), ()


def _extremes(records: Records, model: IndexModel) -> Findings:
    found = residuals(records, model, model.catch_part)
    extreme = np.zeros(len(records), dtype=bool)
    extreme[found.positions] = found.extreme & records.present[found.positions]
    if not (count := int(extreme.sum())) or count == records.in_positive.sum():
        return
    remedies: tuple[Remedy, ...] = ()
    highest_ordinary = records.cpue[records.in_positive & ~extreme].max()
    limit = float(Context(prec=3, rounding=ROUND_CEILING).plus(Decimal(highest_ordinary)))
    if above := int((records.cpue[extreme] > limit).sum()):
        remedies = (adding(Message("diagnostics.remedy_cap", count=above, limit=limit), MaxCpue(max_cpue=limit)),)
    message = Message("diagnostics.extremes", count=count)
    if np.isfinite(change := _change_without(records, model, extreme)).any():
        worst = int(np.nanargmax(np.abs(change)))
        year, percent = int(model.years[worst]), 100 * change[worst]
        message = Message("diagnostics.extremes_effect", found=message, count=count, year=year, percent=percent)
    yield message, remedies


def _change_without(records: Records, model: IndexModel, extreme: Mask) -> Floats:
    """The relative change in each year's relative index once some records leave the positive model."""
    try:
        fewer = replace(
            records, cpue=np.where(extreme, np.nan, records.cpue), in_positive=records.in_positive & ~extreme
        )
        after = model.refit(records=fewer, hold=True).index_without_errors
    except DeltaGLMError:
        return np.full(len(model.years), np.nan)
    both = after.usable & model.index.usable
    return after.relative(both).values / model.index.relative(both).values - 1
