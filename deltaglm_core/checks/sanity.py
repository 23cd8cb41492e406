"""One look at whether the fitted models can be trusted, in plain words."""

from dataclasses import replace
from decimal import ROUND_CEILING, Context, Decimal
from functools import partial
from itertools import combinations

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats, Mask
from deltaglm_core.checks.mixed import YEAR_SHARE, Findings, checks_for, unlinked, years_linked_by_assumption
from deltaglm_core.checks.trends import weighed_by_change
from deltaglm_core.diagnostics.editing import with_terms, without_terms_of
from deltaglm_core.diagnostics.remedies import describe_gaps, leaving_out
from deltaglm_core.diagnostics.residuals import residuals
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding, Remedy, adding
from deltaglm_core.indices.doubts import models_without_year, of_models, separations, thin_factors, unconverged
from deltaglm_core.indices.gaps import unlinked_in, unlinked_levels
from deltaglm_core.indices.model import IndexModel, years_without_catch
from deltaglm_core.locale import Message
from deltaglm_core.models.design import MAX_COMBINATIONS, Design
from deltaglm_core.models.matrix import Span
from deltaglm_core.models.part_fit import PartFit
from deltaglm_core.models.terms import main_effects
from deltaglm_core.records import Records
from deltaglm_core.records.summaries import THIN
from deltaglm_core.study.steps import MaxCpue

FEW_RECORDS = 20
_NOTABLE_PERCENT = 5
STRONG_ASSOCIATION = 0.8  # Cramér's V


def sanity(records: Records, model: IndexModel) -> dict[str, tuple[Finding, ...]]:
    """What each check finds, by its name. A check that passes finds nothing."""
    checks = {
        "convergence": unconverged(model),
        "year": (replace(found, remedies=(adding_year(model),)) for found in models_without_year(model)),
        "gaps": _gaps(model),
        "links": _unlinked_years(records, model),
        "confounding": _confounding(model),
        "separation": (found for found in separations(model) if found.kind == "separation"),
        "thin_years": _thin_years(records, model),
        "thin_levels": thin_factors(model),
        "extremes": _extremes(records, model),
    }
    return {name: tuple(found) for name, found in (checks | checks_for(model)).items()}


def all_clear(check: str) -> Message:
    """What a check says when it finds nothing."""
    return Message(f"diagnostics.clear_{check}", records=FEW_RECORDS, positives=THIN, percent=round(100 * YEAR_SHARE))


def model_checks(analysis: Analysis, name: str) -> Findings:
    """The simpler methods do not use the fits. The result itself tells of the years that have no index."""
    result = analysis.series(name)
    for check, found in sanity(analysis.records(name), result.model).items() if result.model else ():
        if check == "thin_years":
            yield from (
                weighed_by_change(each, result.index) if each.about == "few_records" else each for each in found
            )
        elif analysis.study.series[name].method == "delta" and check != "gaps":
            yield from found
    yield from result.findings


def adding_year(model: IndexModel) -> Remedy:
    terms = {part: ((model.year,), *fit.terms) for part, fit in model.fits.items() if model.year not in fit.factors}
    return Remedy(Message("model_page.add_year"), partial(with_terms, terms=terms))


def _gaps(model: IndexModel) -> Findings:
    if message := describe_gaps(model):
        yield of_models("gaps", message)
    if years := model.years[years_without_catch(model.cells)].tolist():
        yield of_models("gaps", Message("index.years_no_catch", years=years, count=len(years)))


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
                yield unlinked("diagnostics.unlinked", years, factor, *remedies)
            elif factor in model.positive.factors and (loose := _loosely_linked(model, factor)):
                message = Message("diagnostics.loosely_linked", years=loose, factor=factor)
                yield of_models("links", message, about=factor, years=tuple(loose))
        elif (factor,) not in random and (years := unlinked_in(model.cells, model.cells.positives, model.year, factor)):
            yield unlinked("diagnostics.unlinked_unused", years, factor)


def _loosely_linked(model: IndexModel, factor: str) -> list[int]:
    """The years in which most catches come from levels that have a catch in no other year."""
    counts = model.cells.totals(model.cells.positives, (model.year, factor))
    passing = (counts > 0).sum(axis=0) == 1
    return model.years[counts[:, passing].sum(axis=1) > counts.sum(axis=1) / 2].tolist()


def _confounding(model: IndexModel) -> Findings:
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
                    yield of_models(
                        "confounding", Message("diagnostics.associated_with_year", factor=second), about=second
                    )
                else:
                    key = "diagnostics.confounded" if apart else "diagnostics.associated"
                    message, remedies = Message(key, first=first, second=second), (_dropping(first), _dropping(second))
                    yield of_models("confounding", message, remedies=remedies, about=f"{first}, {second}")
        if not tied and _main_effects_overlap(fit):
            message = Message("diagnostics.aliased", model=Message(f"common.{part}"), factors=fit.factors)
            yield of_models("confounding", message, about=part)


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
    cells, thin = model.cells, partial(Finding, "thin_years", page="index")
    positives = cells.totals(cells.positives, [model.year])
    sampled = np.maximum(cells.totals(cells.presences + cells.absences, [model.year]), positives)
    if years := [str(year) for year in model.years[sampled < FEW_RECORDS]]:
        remedies = (leaving_out(records, model.year, years),) if len(model.years) - len(years) > 1 else ()
        message = Message("diagnostics.few_records", years=years, count=len(years), least=FEW_RECORDS)
        title = Message("status.years_thin", count=len(years))
        yield thin(message, len(years), None, remedies, title=title, about="few_records", years=tuple(map(int, years)))
    if scarce := model.years[(sampled >= FEW_RECORDS) & (positives > 0) & (positives < THIN)].tolist():
        message = Message("diagnostics.few_positives", years=scarce, count=len(scarce), least=THIN)
        title = Message("status.years_few_catches", count=len(scarce))
        yield thin(message, len(scarce), title=title, about="few_positives", years=tuple(scarce))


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
    message, percent = Message("diagnostics.extremes", count=count), np.inf
    if np.isfinite(change := _change_without(records, model, extreme)).any():
        worst = int(np.nanargmax(np.abs(change)))
        year, percent = int(model.years[worst]), 100 * change[worst]
        message = Message("diagnostics.extremes_effect", found=message, count=count, year=year, percent=percent)
    yield of_models(
        "extremes", message, count, None, remedies, severity="note" if abs(percent) < _NOTABLE_PERCENT else "warning"
    )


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
