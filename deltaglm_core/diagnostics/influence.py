"""Why the index differs from the nominal CPUE: the step plot, and each term's influence."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from deltaglm_core.arrays import Floats, Integers, sum_by
from deltaglm_core.diagnostics.coefficients import ESTIMABLE_TOLERANCE, finite_cells
from deltaglm_core.indices.model import IndexModel, years_of
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.models.cells import Cells
from deltaglm_core.models.design import Design, look_up
from deltaglm_core.models.fit import Fit
from deltaglm_core.models.matrix import Span
from deltaglm_core.models.part_fit import PartFit, on_records
from deltaglm_core.models.penalised import PenalisedFit
from deltaglm_core.models.terms import AnyTerm, Term, in_order, main_effects
from deltaglm_core.progress import Progress, portion, silent

_KINDS = {"fixed": 0, "slope": 1, "smooth": 2, "random": 4, "field": 5}  # any other kind enters after the smooths
_CLASSES = 10


@dataclass(frozen=True, eq=False)
class Step:
    """The relative index once `term` has entered the models that hold it; the nominal CPUE has no term.

    `change` is exp(mean |log ratio|) − 1 between this step and the one before.
    """

    term: Term | None
    index: YearlyIndex
    change: float


def step_indices(model: IndexModel, nominal: YearlyIndex, *, progress: Progress = silent) -> tuple[Step, ...]:
    """The nominal CPUE, then the index as the terms enter in order, the year first. All share one scale."""
    specification = model.specification
    every = [
        AnyTerm("fixed", (model.year,)),
        *(term for part in model.fits for term in specification.parts[part].all_terms),
    ]
    distinct = {(term.kind, frozenset(term.columns)): term for term in reversed(every)}
    entering = sorted(
        distinct.values(), key=lambda term: (_KINDS.get(term.kind, 3), len(term.columns), every.index(term))
    )
    indices, smaller = [nominal], model
    for count in range(1, len(entering)):
        parts = {part: formula.only(entering[:count]) for part, formula in specification.parts.items()}
        stage = portion(progress, (count - 1) / len(entering), count / len(entering))
        stage(0)
        smaller = smaller.refit(replace(specification, parts=parts), progress=stage)
        indices.append(smaller.index_without_errors)
    indices.append(model.index)
    common = np.all([index.usable for index in indices if index.usable.any()], axis=0)
    indices = [index.relative(common if common.any() else None) for index in indices]
    before = [np.full(len(model.years), np.nan), *(index.values for index in indices[:-1])]
    return tuple(
        Step(term, index, _overall(np.log(index.values / values)))
        for term, index, values in zip((None, *map(_key, entering)), indices, before, strict=True)
    )


def _key(term: AnyTerm) -> Term:
    return term.columns or (term.name,)


def _overall(logs: Floats) -> float:
    known = logs[np.isfinite(logs)]
    return float(np.expm1(np.abs(known).mean())) if len(known) else np.nan


@dataclass(frozen=True, eq=False)
class Influence:
    """How the changing mix of one term's levels moved each year's records, on the scale of the link.

    `delta` is the yearly mean, over records, of the term's centred contribution. It is NaN in a year with no record,
    and throughout if the records cannot tell the term from the others.
    """

    term: Term
    years: Integers
    delta: Floats

    @property
    def yearly(self) -> Floats:
        return np.exp(self.delta)

    @property
    def overall(self) -> float:
        return _overall(self.delta)


@dataclass(frozen=True, eq=False)
class Distribution:
    """A factor's centred `contribution` at each of its `levels`, and `shares`, shape (years, levels), of each year's
    records. `se` is NaN for a factor that is part of an interaction."""

    influence: Influence
    levels: tuple[str, ...]
    contribution: Floats
    se: Floats
    shares: Floats


def influences(part: PartFit, cells: Cells) -> dict[Term, Influence]:
    """The influence of each term but the year. `cells` are the model's, over every chosen factor."""
    fit, found = part.fixed_fit, {}
    if len(own := _own_cells(fit, cells)):
        found = {term: _influence(fit, own, term, parts) for term, parts in _contributions(fit, own).items()}
    extra = on_records(part).contributions() if part.summaries else {}
    keyed = {_key(term): values for term, values in extra.items() if term.kind != "fixed"}
    return found | {key: _by_record(on_records(part), key, values) for key, values in keyed.items()}


def distribution(part: PartFit, cells: Cells, factor: str) -> Distribution:
    """What the coefficient-distribution-influence plot shows for a factor that has an influence."""
    if any(_key(term.key) == (factor,) for term in part.summaries):
        return _distribution_by_record(on_records(part), factor)
    fit = part.fixed_fit
    cells = _own_cells(fit, cells)
    parts = _contributions(fit, cells)[(factor,)]
    counts = cells.totals(fit.family.records(cells), (cells.year, factor))
    seen, member = np.unique(cells.codes[factor], return_index=True)
    counts = counts[:, seen]
    contribution, se = _if_estimable(parts[:, member]), np.full(len(seen), np.nan)
    if (factor,) in fit.design.terms:
        columns = fit.design.columns(cells.codes)[fit.design.terms.index((factor,))][member]
        gradients = np.zeros((len(seen), fit.design.width))
        gradients[:, columns] = np.eye(len(seen)) - counts.sum(axis=0) / counts.sum()
        se = np.where(np.isnan(contribution), np.nan, part.contrast_errors(sparse.csr_array(gradients)))
    levels = tuple(cells.levels[factor][code] for code in seen)
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    return Distribution(_influence(fit, cells, (factor,), parts), levels, contribution, se, shares)


def _by_record(fit: PenalisedFit, term: Term, contribution: Floats) -> Influence:
    """Separated records have no finite contribution, and stay out."""
    finite, years = np.isfinite(fit.fitted_links), years_of(fit.sample.levels)
    year, values = fit.sample.points.codes[fit.cells.year][finite], contribution[finite]
    counts = sum_by(year, None, len(years))
    return Influence(
        term, years, sum_by(year, values - values.mean(), len(years)) / np.where(counts > 0, counts, np.nan)
    )


def _distribution_by_record(fit: PenalisedFit, column: str) -> Distribution:
    """A covariate is shown in classes of about as many records each, and a field by its own value."""
    points, finite = fit.sample.points, np.isfinite(fit.fitted_links)
    values = next(values for term, values in fit.contributions().items() if _key(term) == (column,))
    if any(column in term.needs(fit.sample.year).covariates for term in fit.extra) or column not in points.codes:
        classes = pd.qcut(points.covariates.get(column, values)[finite], _CLASSES, duplicates="drop")
        codes, names = classes.codes, [f"{each.left:.3g} – {each.right:.3g}" for each in classes.categories]
    else:
        codes, names = points.codes[column][finite], list(fit.sample.levels[column])
    seen, level = np.unique(np.maximum(codes, 0), return_inverse=True)
    influence = _by_record(fit, (column,), values)
    counts = np.zeros((len(influence.years), len(seen)))
    np.add.at(counts, (points.codes[fit.cells.year][finite], level), 1)
    contribution = sum_by(level, values[finite] - values[finite].mean()) / counts.sum(axis=0)
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    levels = tuple(names[code] if names else "" for code in seen)
    return Distribution(influence, levels, contribution, np.full(len(seen), np.nan), shares)


def _own_cells(fit: Fit, cells: Cells) -> Cells:
    """Separated records have no finite contribution, and stay out."""
    cells = fit.cells if cells.year in fit.factors else cells.where(fit.family.records(cells) > 0)
    return finite_cells(replace(fit, cells=cells))


def _influence(fit: Fit, cells: Cells, term: Term, parts: Floats) -> Influence:
    records = fit.family.records(cells)
    by_year = cells.totals(records, [cells.year])
    sums = np.array([cells.totals(records * part, [cells.year]) for part in parts])
    return Influence(term, years_of(cells.levels), _if_estimable(sums / np.where(by_year > 0, by_year, np.nan)))


def _if_estimable(parts: Floats) -> Floats:
    """A linear function of the coefficients, blanked unless the same function of the null space's probes is 0."""
    return np.full(parts.shape[1], np.nan) if (np.abs(parts[1:]) > ESTIMABLE_TOLERANCE).any() else parts[0]


def _contributions(fit: Fit, cells: Cells) -> dict[Term, Floats]:
    """Each term's centred contribution to each cell, shape (3, cells): from the coefficients, then from two probes.

    An interaction gives each of its factors their mean effect, and keeps the rest, so no reference level matters.
    """
    vectors = np.vstack([fit.coefficients, fit.finite_span.probes])
    parts: dict[Term, Floats] = defaultdict(lambda: np.zeros((len(vectors), len(cells))))
    for term, columns in zip(fit.design.terms, fit.design.columns(cells.codes), strict=True):
        if term:
            parts[term] += vectors[:, columns]
        if len(term) > 1:
            for factor, effect in _mean_effects(fit, cells, term, vectors[:, columns]).items():
                parts[(factor,)] += effect
                parts[term] -= effect
    records = fit.family.records(cells)
    order = [term for term in in_order([*fit.terms, *parts]) if term in parts and term != (cells.year,)]
    return {term: parts[term] - np.average(parts[term], axis=1, weights=records)[:, None] for term in order}


def _mean_effects(fit: Fit, cells: Cells, term: Term, values: Floats) -> dict[str, Floats]:
    """Each factor's effect in an interaction, averaged over the others' levels in their overall shares of the records.

    A combination with no record counts as the sum of its levels' own effects.
    """
    grouping, records = cells.grouped(term), fit.family.records(cells)
    seen, values = cells.merged(grouping, term), values[:, grouping.member]
    design = Design(seen, main_effects(term))
    span = Span(design.matrix(seen))
    additive = np.array([span.coefficients(row) for row in values])
    rest = values - span.matrix.times(additive.T).T
    shares = {
        factor: look_up(cells.totals(records, [factor]), (factor,), seen.codes) / records.sum() for factor in term
    }
    effects = {}
    for factor, columns in zip(term, design.columns(cells.codes), strict=True):
        weight = np.prod([shares[other] for other in term if other != factor], axis=0)
        mean_rest = np.array([seen.totals(weight * row, [factor]) for row in rest])
        effects[factor] = additive[:, columns] + mean_rest[:, cells.codes[factor]]
    return effects
