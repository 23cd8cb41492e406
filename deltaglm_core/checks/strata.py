"""Strata whose trends conflict, under a model that gives them all the same one."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import permutations
from typing import NamedTuple

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats, Integers, sum_by
from deltaglm_core.checks.effects import contrast
from deltaglm_core.checks.trends import CLEAR_CHANGE, FEWEST_YEARS
from deltaglm_core.diagnostics.editing import as_in_study, with_terms
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding, Remedy, Severity
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.trends import ratio, yearly_trend
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.models.cells import Tally
from deltaglm_core.models.terms import Term
from deltaglm_core.records.summaries import THIN
from deltaglm_core.study import Series
from deltaglm_core.study.models import PartName
from deltaglm_core.study.series import split_term
from deltaglm_core.study.treatments import with_random

_LEAST_SHARE = 0.1  # of the records with a catch
_SWEEPS = 30
_LARGE_SHIFT, _REVERSING_SHIFT, _NOTABLE_SHIFT = np.log([2, 1.5, 1.1])


class _Conflict(NamedTuple):
    is_clear: bool
    size: float
    rising: str
    falling: str
    message: Message


def conflicting_trends(analysis: Analysis, name: str) -> Iterator[Finding]:
    series, model = analysis.study.series[name], analysis.series(name).model
    if model is None or series.method not in ("delta", "robson"):
        return
    records = model.records
    for factor in records.factors.columns[1:]:
        if not _is_additive(series, model, factor):
            continue
        if conflicts := list(_conflicts(factor, level_indices(model.tally, factor))):
            worst = max(conflicts, key=lambda conflict: (conflict.is_clear, conflict.size))
            terms = {part: (*fit.terms, (model.year, factor)) for part, fit in model.fits.items()}
            # A fixed interaction would leave nothing for a random term on the same factor to explain.
            at_random = partial(with_random, term=[as_in_study(series, each) for each in (model.year, factor)])
            freeing = partial(with_terms, terms=terms) if series.is_factors_only else at_random
            remedy = Remedy(Message("status.own_trends", factor=factor), freeing)
            yield Finding(
                "conflicting_trends",
                worst.message,
                remedies=(remedy,) if series.method == "delta" else (),
                severity=_severity(series, model, terms, worst),
                title=Message("status.trends_conflict_in", factor=factor),
                page="models",
                about=factor,
                facts=(worst.rising, worst.falling, len(records)),
            )


def _severity(series: Series, model: IndexModel, terms: dict[PartName, tuple[Term, ...]], found: _Conflict) -> Severity:
    """By how far the index's overall change shifts under the interaction, where that is quick to fit."""
    if series.is_factors_only and series.method == "delta":
        with suppress(DeltaGLMError):
            freed = model.refit(model.specification.with_terms(terms)).index_without_errors
            if both := contrast(model.index, freed, fewest=max(FEWEST_YEARS, len(model.years) // 2)):
                shift = abs(both.logs[0] - both.logs[1])
                if shift >= (_REVERSING_SHIFT if both.logs[0] * both.logs[1] < 0 else _LARGE_SHIFT):
                    return "serious"
                return "warning" if shift >= _NOTABLE_SHIFT else "note"
    return "serious" if found.is_clear else "warning"


def _is_additive(series: Series, model: IndexModel, factor: str) -> bool:
    """Whether the models use the factor, and none lets its effect, or the place of the fish, change with the years."""
    choices, chosen = series.parts.values(), set(series.chosen_factors)
    random = [split_term(term, chosen) for choice in choices for term in choice.random]
    terms = [
        {name.casefold() for name in term} for term in (*random, *(t for f in model.fits.values() for t in f.terms))
    ]
    holding = [term for term in terms if factor.casefold() in term]
    moving_field = any(choice.field in ("spatiotemporal", "ar1") for choice in choices)
    return bool(holding) and not moving_field and not any(model.year.casefold() in term for term in holding)


def level_indices(tally: Tally, factor: str) -> dict[str, YearlyIndex]:
    """The mean CPUE by year in each well-sampled level of a factor, adjusted for the other factors.

    It is a quasi-Poisson model with year × factor and the others' main effects, fitted by scaling each in turn until
    its totals are the observed ones. That is quick whatever the series' own model, and an empty cell costs one value.
    """
    records, years, levels = tally.records, tally.levels[tally.records.year], tally.levels[factor]
    caught = np.bincount(tally.codes[factor][records.in_positive], minlength=len(levels))
    sampled = np.flatnonzero(caught >= _LEAST_SHARE * caught.sum())
    if len(sampled) < 2:
        return {}
    size, known = int(tally.cell.max()) + 1, records.in_means
    member = np.empty(size, dtype=np.intp)
    member[tally.cell] = np.arange(len(records))
    codes = {name: column[member].astype(np.intp) for name, column in tally.codes.items()}
    count, total = (sum_by(tally.cell, values, size) for values in (known, np.where(known, records.cpue, 0.0)))
    own = codes.pop(factor) * len(years) + codes.pop(records.year)
    means = _fitted_means(total, count, own, list(codes.values()), len(levels) * len(years)).reshape(len(levels), -1)
    means[tally.totals(records.in_positive, [factor, records.year]) < THIN] = np.nan
    return {levels[code]: YearlyIndex(np.array(years, dtype=int), means[code]) for code in sampled}


def _fitted_means(total: Floats, count: Floats, own: Integers, others: list[Integers], size: int) -> Floats:
    """The effect of each value of `own`, in a multiplicative model of the cells' totals."""
    fitted, effect = count.astype(float), np.ones(size)
    for _ in range(_SWEEPS if others else 1):
        for codes in (*others, own):
            length = size if codes is own else int(codes.max()) + 1
            observed, expected = sum_by(codes, total, length), sum_by(codes, fitted, length)
            scale = np.divide(observed, expected, out=np.zeros(length), where=expected > 0)
            fitted *= scale[codes]
        effect *= scale
    return effect


def _log_change(index: YearlyIndex) -> float:
    """The change of the log index from its first year to its last, along its least-squares line."""
    return float(np.log1p(yearly_trend(index).percent / 100) * np.ptp(index.years))


def _conflicts(factor: str, indices: dict[str, YearlyIndex]) -> Iterator[_Conflict]:
    """Pairs of levels that move apart beyond chance, one up and one down, over the years that both have."""
    for rising, falling in permutations(indices, 2):
        if (shared := indices[rising].usable & indices[falling].usable).sum() < FEWEST_YEARS:
            continue
        up, down = indices[rising].only(shared), indices[falling].only(shared)
        rise, fall = _log_change(up), _log_change(down)
        if min(rise, -fall) >= CLEAR_CHANGE and yearly_trend(ratio(up, down)).direction == "up":
            message = Message(
                "status.conflicting_trends",
                factor=factor,
                rising=rising,
                falling=falling,
                rise=100 * np.expm1(rise),
                fall=100 * np.expm1(fall),
                first=int(up.years[0]),
                last=int(up.years[-1]),
            )
            is_clear = (yearly_trend(up).direction, yearly_trend(down).direction) == ("up", "down")
            yield _Conflict(is_clear, rise - fall, rising, falling, message)
