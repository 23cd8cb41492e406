"""Fitting the alternatives, each from the chosen fit."""

from dataclasses import replace

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import cached
from deltaglm_core.checks.gathering import gathered_status
from deltaglm_core.checks.robustness.alternatives import alternatives_to, bears_on_the_change, is_large
from deltaglm_core.checks.robustness.result import Alternative, Outcome, Robustness, choices_key, robustness_key
from deltaglm_core.diagnostics.editing import with_search_settled
from deltaglm_core.diagnostics.methods import index_by_method
from deltaglm_core.draft.redraft import redrafted
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.gaps import why_no_index
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Language
from deltaglm_core.models.formula import AnyTerm
from deltaglm_core.progress import Progress, portion, silent
from deltaglm_core.study import Series

_CLEAR_AIC = 10.0
_AIC_OF_AN_ODD_RECORD = 4.0
_CLEAR_AIC_PER_RECORD = 0.01  # about 1 % of the deviance


def robustness(analysis: Analysis, name: str, *, progress: Progress = silent) -> Robustness:
    """Every alternative's outcome. A run that was stopped resumes where it was."""

    def compute() -> Robustness:
        chosen = analysis.series(name, progress=portion(progress, 0, 0.05)).index
        if analysis.study.series[name].index is not None:
            raise DeltaGLMError("robustness.ready_made")
        status = gathered_status(analysis, name, fit="always")
        listed = list(alternatives_to(analysis, name, status)) if chosen.usable.sum() > 1 else []
        tried = _tried(analysis, name)
        for number, alternative in enumerate(listed):
            stage = portion(progress, 0.05 + 0.95 * number / len(listed), 0.05 + 0.95 * (number + 1) / len(listed))
            stage(0)
            if alternative.key not in tried:
                tried[alternative.key] = _outcome(analysis, name, alternative, stage)
        serious = tuple(filter(bears_on_the_change, status.serious))
        return Robustness(chosen, tuple(tried[each.key] for each in listed), analysis.study.briefing, serious)

    return cached(robustness_key(analysis, name), compute)


def robustness_so_far(analysis: Analysis, name: str) -> Robustness:
    """The alternatives tried until now, to show while the check runs. They prove nothing."""
    return Robustness(analysis.series(name).index, tuple(_tried(analysis, name).values()), analysis.study.briefing)


def _tried(analysis: Analysis, name: str) -> dict[str, Outcome]:
    return cached(("alternatives tried", choices_key(analysis, name)), dict)


def adopted(analysis: Analysis, name: str, alternative: Alternative, *, language: Language = "en") -> Series:
    """The series under an alternative. Terms that a search found stay as they are."""
    if alternative.style:
        return redrafted(analysis, name, alternative.style, language=language).series
    series, model = analysis.study.series[name], analysis.series(name).model
    return alternative.apply(with_search_settled(series, model) if model and model.selections else series)


def _outcome(analysis: Analysis, name: str, alternative: Alternative, progress: Progress) -> Outcome:
    chosen = analysis.series(name).model
    try:
        if alternative.style:
            drafted = redrafted(analysis, name, alternative.style, progress=progress).series
            index = analysis.with_series(name, drafted).series(name).index
            return Outcome(alternative, YearlyIndex(index.years, index.values))
        other = analysis.with_series(name, adopted(analysis, name, alternative).changed(bootstrap=None))
        if alternative.answers and alternative.answers.question:  # fitted in full, as for its card
            index = other.series(name, progress=progress).index
            return Outcome(alternative, YearlyIndex(index.years, index.values))
        if other.study.series[name].method != "delta" or chosen is None:
            index = index_by_method(other, name)
            is_worse = chosen is not None and alternative.simplifies and _fits_worse(_year_alone(chosen), chosen)
            return Outcome(alternative, YearlyIndex(index.years, index.values), fits_worse=is_worse)
        same = other.records_key(name) == analysis.records_key(name)
        records = None if same else other.records(name)
        model = chosen.refit(
            other.specification(name), records=records, sketch=is_large(other, name), progress=progress
        )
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
    """By AIC per record. A term that stands for the year is hardly missed, so leaving it out is not worse.

    Leaving out a term may bring back the records that lacked it, and each of those makes the comparison less sure.
    """
    if smaller.fits.keys() != chosen.fits.keys():
        return False
    pairs = [(smaller.fits[part], fit) for part, fit in chosen.fits.items()]
    gap = sum(other.aic * fit.records / other.records - fit.aic for other, fit in pairs)
    doubt = _AIC_OF_AN_ODD_RECORD * sum(abs(other.records - fit.records) for other, fit in pairs)
    return gap > doubt + max(_CLEAR_AIC, _CLEAR_AIC_PER_RECORD * len(chosen.records))
