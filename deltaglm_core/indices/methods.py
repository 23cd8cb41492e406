"""The five ways to an index: the delta-GLM, and the simpler ones shown beside it.

Each takes a weight for each record, or none, so that the bootstrap can repeat it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import prod

import numpy as np

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.indices.gaps import gaps
from deltaglm_core.indices.grid import Grid, cell_name
from deltaglm_core.indices.model import IndexModel, fit_index_model, years_of, years_without_catch
from deltaglm_core.indices.specification import Specification
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.models.cells import Cells, Tally
from deltaglm_core.models.design import MAX_COMBINATIONS
from deltaglm_core.models.families import LOGNORMAL
from deltaglm_core.models.formula import Formula
from deltaglm_core.models.terms import Term, factors_of, in_order, main_effects
from deltaglm_core.study.series import Method


@dataclass(frozen=True, eq=False)
class Estimate:
    """An index, and the reason for each year that it leaves empty."""

    index: YearlyIndex
    gaps: dict[int, Message] = field(default_factory=dict)


def model_estimate(model: IndexModel) -> Estimate:
    return Estimate(model.index, {year: gap.message for year, gap in gaps(model).items()})


def delta_glm(tally: Tally, specification: Specification, weights: Floats | None = None) -> Estimate:
    return model_estimate(fit_index_model(tally, specification, weights=weights, solver="sparse"))


def nominal(tally: Tally, specification: Specification, weights: Floats | None = None) -> Estimate:
    """The mean CPUE of the year's records."""
    return stratified_mean(tally, replace(specification, strata=(), grid=Grid(tally.levels)), weights)


def stratified_mean(tally: Tally, specification: Specification, weights: Floats | None = None) -> Estimate:
    """The weighted mean of the strata's mean CPUE, empty in a year that misses a stratum."""
    axes = (specification.year, *specification.strata)
    shape = [len(tally.levels[factor]) for factor in axes]
    if prod(shape) > MAX_COMBINATIONS:
        raise DeltaGLMError("index.grid_too_large", factors=axes, cells=prod(shape), most=MAX_COMBINATIONS)
    count, mean, variance = (table.reshape(shape[0], -1) for table in _moments(tally, axes, weights))
    share = _shares(specification.grid, axes)
    missed = (share > 0) & (count == 0)
    values = np.where(missed.any(axis=1), np.nan, (share * mean).sum(axis=1))
    variances = (share**2 * variance / np.maximum(count, 1)).sum(axis=1)
    years = years_of(tally.levels)
    empty = {}
    for code in np.flatnonzero(missed.any(axis=1)):
        stratum = _stratum(tally, specification.strata, int(missed[code].argmax()))
        key = "index.gap_stratum" if stratum else "index.gap_no_cpue"
        empty[int(years[code])] = Message(key, cell=cell_name(stratum))
    return Estimate(_with_variances(years, values, np.diag(variances)), empty)


def _moments(tally: Tally, axes: Term, weights: Floats | None) -> tuple[Floats, Floats, Floats]:
    """The count, mean and variance of the known CPUE in each combination of `axes`."""
    known = tally.records.in_means
    cpue = np.where(known, tally.records.cpue, 0.0)
    weights = tally.weights(known, weights)
    weight = known if weights is None else known * weights
    count, mass, total, squares = (
        tally.totals(values, axes) for values in (known, weight, weight * cpue, weight * cpue**2)
    )
    mean = np.divide(total, mass, out=np.zeros(mass.shape), where=mass > 0)
    spread = np.maximum(np.divide(squares, mass, out=np.zeros(mass.shape), where=mass > 0) - mean**2, 0)
    variance = spread * count / np.maximum(count - 1, 1)
    # A lone record says nothing of its stratum's spread, so it takes the mean squared CV of the others.
    telling = (count > 1) & (mean > 0)
    squared_cv = (
        np.average(variance[telling] / mean[telling] ** 2, weights=count[telling] - 1) if telling.any() else np.nan
    )
    return count, mean, np.where(count == 1, squared_cv * mean**2, variance)


def robson(tally: Tally, specification: Specification, weights: Floats | None = None) -> Estimate:
    """Log CPUE on the main effects of the positive model's factors, on the positive records alone."""
    cells = tally.cells(weights)
    factors = robson_factors(specification)
    grid = specification.grid
    for factor in factors[1:]:
        grid = grid.times(factor, cells.totals(cells.positives, [factor]) > 0)
    positives_only = replace(specification, parts={"positive": Formula(LOGNORMAL, main_effects(factors))}, grid=grid)
    return model_estimate(fit_index_model(tally, positives_only, weights=weights, solver="sparse"))


def robson_factors(specification: Specification) -> Term:
    return factors_of(((specification.year,), *specification.catch_formula.terms))


def per_stratum(tally: Tally, specification: Specification, weights: Floats | None = None) -> Estimate:
    """One delta-GLM in each stratum, then their weighted mean."""
    strata, years = specification.strata, years_of(tally.levels)
    if not all(formula.is_factors_only for formula in specification.parts.values()):
        raise DeltaGLMError("index.per_stratum_needs_factors")
    cells = tally.cells(weights)
    if not strata:
        raise DeltaGLMError("index.no_strata")
    shape = [len(tally.levels[factor]) for factor in strata]
    shares = _shares(specification.grid, (specification.year, *strata))
    stratum_of_cell = np.ravel_multi_index([cells.codes[factor] for factor in strata], shape)
    total, covariance = np.zeros(len(years)), np.zeros((len(years),) * 2)
    empty: dict[int, Message] = {}
    for number in np.flatnonzero((shares > 0).any(axis=0)):
        name = cell_name(_stratum(tally, strata, int(number)))
        with located("index.in_stratum", cell=name):
            estimate = _within(tally, cells.where(stratum_of_cell == number), specification, years)
        part = np.where(shares[:, number] == 0, 0.0, shares[:, number] * estimate.index.values)
        total += part
        if estimate.index.covariance is not None:
            covariance += np.nan_to_num(np.outer(part, part) * estimate.index.covariance)
        for year in years[np.isnan(part)].tolist():
            reason = estimate.gaps.get(year)
            unsampled = Message("index.gap_stratum", cell=name)
            empty.setdefault(year, Message("index.in_stratum", cell=name, message=reason) if reason else unsampled)
    return Estimate(_with_variances(years, total, covariance), empty)


def _within(tally: Tally, cells: Cells, specification: Specification, years: Integers) -> Estimate:
    """The index of one stratum, over the levels that occur in it."""
    if not cells.positives.any():
        return Estimate(YearlyIndex(years, np.where(years_without_catch(cells), 0.0, np.nan)))

    def reduced(terms: tuple[Term, ...]) -> tuple[Term, ...]:
        parts = (tuple(factor for factor in term if factor not in specification.strata) for term in terms)
        return in_order(part for part in parts if part)

    within = specification.with_terms({part: reduced(specification.terms(part)) for part in specification.parts})
    grid = specification.grid
    weighted = set(grid.weighted_factors)
    for factor in dict.fromkeys((specification.year, *specification.strata, *within.fixed_factors)):
        if factor not in weighted or factor in specification.strata:
            grid = grid.times(factor, cells.totals(np.ones(len(cells)), [factor]) > 0)
    return model_estimate(fit_index_model(tally, replace(within, grid=grid), cells=cells, solver="sparse"))


def _shares(grid: Grid, axes: Term) -> Floats:
    """Each stratum's share of a year's weight, shape (years, strata); NaN in a year without weight."""
    weights = grid.totals(axes).reshape(len(grid.levels[axes[0]]), -1)
    yearly = weights.sum(axis=1, keepdims=True)
    return weights / np.where(yearly > 0, yearly, np.nan)


def _stratum(tally: Tally, strata: Term, number: int) -> dict[str, str]:
    codes = np.unravel_index(number, [len(tally.levels[factor]) for factor in strata])
    return {factor: tally.levels[factor][code] for factor, code in zip(strata, codes, strict=True)}


def _with_variances(years: Integers, values: Floats, covariance: Floats) -> YearlyIndex:
    """An index from the covariance of its values, rather than of their logs."""
    scale = np.where(values > 0, values, np.nan)
    return YearlyIndex.of(years, values, covariance / np.outer(scale, scale))


Estimator = Callable[[Tally, Specification, Floats | None], Estimate]
METHODS: dict[Method, Estimator] = {
    "delta": delta_glm,
    "nominal": nominal,
    "stratified": stratified_mean,
    "robson": robson,
    "per_stratum": per_stratum,
}
