"""Fitting the alternatives, each from the chosen fit."""

from dataclasses import replace
from functools import partial

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import cached
from deltaglm_core.checks.robustness.alternatives import alternatives_to
from deltaglm_core.checks.robustness.result import Alternative, Outcome, Robustness, outcome_key, robustness_key
from deltaglm_core.diagnostics.editing import with_search_settled
from deltaglm_core.draft.drafting import draft_series
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.gaps import why_no_index
from deltaglm_core.indices.methods import METHODS
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Language
from deltaglm_core.models.cells import Tally
from deltaglm_core.models.formula import AnyTerm
from deltaglm_core.progress import Progress, portion, silent
from deltaglm_core.study import Series

_CLEAR_AIC = 10.0
_CLEAR_AIC_PER_RECORD = 0.01  # about 1 % of the deviance


def robustness(analysis: Analysis, name: str, *, progress: Progress = silent) -> Robustness:
    """Every alternative's outcome. Each is cached as it comes, for `robustness_so_far` and for a run that resumes."""
    chosen = analysis.series(name, progress=portion(progress, 0, 0.05)).index
    if analysis.study.series[name].index is not None:
        raise DeltaGLMError("robustness.ready_made")
    if chosen.usable.sum() < 2:
        raise DeltaGLMError("briefing.one_year")
    listed = cached(robustness_key(analysis, name), lambda: tuple(alternatives_to(analysis, name)))
    outcomes = []
    for number, alternative in enumerate(listed):
        stage = portion(progress, 0.05 + 0.95 * number / len(listed), 0.05 + 0.95 * (number + 1) / len(listed))
        stage(0)
        compute = partial(_outcome, analysis, name, alternative, stage)
        outcomes.append(cached(outcome_key(analysis, name, alternative), compute))
    return Robustness(chosen, tuple(outcomes), len(listed), analysis.study.briefing)


def adopted(analysis: Analysis, name: str, alternative: Alternative, *, language: Language = "en") -> Series:
    """The series under an alternative. Terms that a search found stay as they are."""
    if alternative.style:
        return draft_series(analysis, name, alternative.style, language=language).series
    series, model = analysis.study.series[name], analysis.series(name).model
    return alternative.apply(with_search_settled(series, model) if model and model.selections else series)


def _outcome(analysis: Analysis, name: str, alternative: Alternative, progress: Progress) -> Outcome:
    chosen = analysis.series(name).model
    try:
        if alternative.style:
            drafted = draft_series(analysis, name, alternative.style, progress=progress).series
            index = analysis.with_series(name, drafted).series(name).index
            return Outcome(alternative, YearlyIndex(index.years, index.values))
        other = analysis.with_series(name, adopted(analysis, name, alternative).changed(bootstrap=None))
        method, records, specification = other.study.series[name].method, other.records(name), other.specification(name)
        if method != "delta" or chosen is None:
            index = METHODS[method](Tally(records), specification, None).index
            is_worse = chosen is not None and alternative.simplifies and _fits_worse(_year_alone(chosen), chosen)
            return Outcome(alternative, YearlyIndex(index.years, index.values), fits_worse=is_worse)
        same = other.records_key(name) == analysis.records_key(name)
        model = chosen.refit(specification, records=None if same else records, sketch=True, progress=progress)
        if not (index := model.index_without_errors).usable.any():
            return Outcome(alternative, None, why_no_index(model))
        return Outcome(alternative, index, fits_worse=alternative.simplifies and _fits_worse(model, chosen))
    except DeltaGLMError as error:
        return Outcome(alternative, None, error.cause)


def _year_alone(model: IndexModel) -> IndexModel:
    year = [AnyTerm("fixed", (model.year,))]
    parts = {part: formula.only(year) for part, formula in model.specification.parts.items()}
    return model.refit(replace(model.specification, parts=parts))


def _fits_worse(smaller: IndexModel, chosen: IndexModel) -> bool:
    """By AIC, on the same records. A term that stands for the year is hardly missed, so leaving it out is not worse."""
    if [fit.records for fit in smaller.fits.values()] != [fit.records for fit in chosen.fits.values()]:
        return False
    gap = sum(fit.aic for fit in smaller.fits.values()) - sum(fit.aic for fit in chosen.fits.values())
    return gap > max(_CLEAR_AIC, _CLEAR_AIC_PER_RECORD * len(chosen.records))
