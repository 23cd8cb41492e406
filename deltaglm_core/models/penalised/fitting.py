"""From records and terms to a fitted penalised model, or to an error that says what to change."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import cho_solve
from scipy.special import chdtri

from deltaglm_core.arrays import Floats
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.cells import Cells
from deltaglm_core.models.families import Family
from deltaglm_core.models.fit import Fit
from deltaglm_core.models.matrix import cholesky
from deltaglm_core.models.penalised.cholesky import Cholesky, triangular_root
from deltaglm_core.models.penalised.design import entries_of
from deltaglm_core.models.penalised.equations import Equations
from deltaglm_core.models.penalised.fit import Block, PenalisedFit
from deltaglm_core.models.penalised.pools import Pools, factor_cells, fixed_structure, pooled
from deltaglm_core.models.penalised.reml import NoModeError, Reml, RunawayError, dispersion_and_shape
from deltaglm_core.models.penalised.search import Minimum, NoMinimumError, minimise, promised_gain
from deltaglm_core.models.penalised.terms.base import Basis, Estimates, Evidence, ExtraTerm, Parameter
from deltaglm_core.models.penalised.terms.factors import FactorBasis
from deltaglm_core.models.penalised.terms.field import Field, FieldBasis, SampledField
from deltaglm_core.models.points import Needs, Sample, all_of
from deltaglm_core.models.terms import Term, factors_of, in_order
from deltaglm_core.progress import Progress, portion, silent

Bases = Mapping[Block, Basis]

_ALIASED = 1e-9  # the share of a covariate's variance that the terms before it must leave
_MIN_DISPERSION = 1e-8  # as a share of that about the mean
_CLEAR_P = 0.01  # of the likelihood-ratio test that keeps optional parameters
_FIRST_DECREMENT = 0.5  # of a hurried search's first mode
_MANY_KNOTS = 600  # from so many, a start on a quarter of them saves more than it costs
_FAILURES = (NoModeError, NoMinimumError, np.linalg.LinAlgError)


def fit_penalised(
    sample: Sample,
    family: Family,
    terms: Sequence[Term],
    extra: Sequence[ExtraTerm] = (),
    *,
    start: PenalisedFit | None = None,
    hold: bool | Collection[Hashable] = False,
    sketch: bool = False,
    progress: Progress = silent,
) -> PenalisedFit:
    """Fit fixed factor `terms` and `extra` ones by REML. Separated fixed levels are taken at their limit first.

    `start` may be a fit with other terms, records, levels or weights. With `hold`, the variances, dispersion and shape
    that it has are kept as they are, or only those named. A `sketch` stops within half a standard error of the
    best variances.
    """
    progress(0.0)
    terms, extra = in_order(terms), tuple(dict.fromkeys(extra))
    if start is None and any(isinstance(term, Field) and term.knots >= _MANY_KNOTS for term in extra):
        start, hold = _coarser(sample, family, terms, extra, portion(progress, 0, 0.1)), False
    needs = all_of([Needs((sample.year, *factors_of(terms))), *(term.needs(sample.year) for term in extra)])
    pools = pooled(sample, family, needs)
    cells = factor_cells(pools, family, factors_of(terms))
    fixed_fit = fixed_structure(cells, terms, family)
    records = pools.records * np.isfinite(fixed_fit.link(pools.points.codes))
    if not records.any():
        raise DeltaGLMError("penalised.all_separated")
    bases: dict[Block, Basis] = {term: FactorBasis(fixed_fit, term) for term in fixed_fit.design.terms}
    bases |= {term: term.basis(pools) for term in extra}
    if family.has_dispersion and records.sum() <= sum(basis.unpenalised for basis in bases.values()):
        raise DeltaGLMError("penalised.saturated", records=round(records.sum()))
    _check_covariates(bases, pools, records)

    def problem(among: Bases) -> Reml:
        return Reml(family, pools, records, Equations(list(among.values()), pools), partial(progress, 0.1))

    reml = problem(bases)
    fields = {term: basis for term, basis in bases.items() if isinstance(basis, FieldBasis)}
    fewer = bases | {term: basis.sampled(pools) for term, basis in fields.items()}
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        try:
            found = _estimated(reml if fewer == bases else problem(fewer), fewer, start, hold, sketch, progress)
            if fewer != bases:
                found = _on_all_knots(found, reml, fewer)
            fit = _finished(reml, found, bases, cells, fixed_fit)
        except RunawayError:
            columns = [term.name for term in extra if bases[term].unpenalised]
            raise (DeltaGLMError("penalised.runaway", columns=columns) if columns else _not_converged()) from None
        except _FAILURES:
            raise _not_converged() from None
    progress(1.0)
    return fit


def _coarser(
    sample: Sample, family: Family, terms: Sequence[Term], extra: Sequence[ExtraTerm], progress: Progress
) -> PenalisedFit | None:
    """A sketch with a quarter of the fields' knots, if those are enough to see the fields."""
    extra = [replace(e, knots=e.knots // 4, anisotropy=False) if isinstance(e, Field) else e for e in extra]
    with suppress(DeltaGLMError):
        fit = fit_penalised(sample, family, terms, extra, sketch=True, progress=progress)
        if all(not e.at_zero and e.shortest_range > e.spacing for e in fit.summaries.values() if e.spacing):
            return fit
    return None


def _on_all_knots(found: Minimum, reml: Reml, fewer: Bases) -> Minimum:
    """The same minimum, with each year's field on all the knots. The mode's factor is still the old one."""
    mode, ends = found.best.mode, np.cumsum([basis.width for basis in fewer.values()])
    parts = zip(fewer.values(), np.split(mode.coefficients, ends[:-1]), strict=True)
    whole = [basis.completed(own, mode.estimates) if isinstance(basis, SampledField) else own for basis, own in parts]
    mode = replace(mode, coefficients=np.concatenate(whole), penalties=reml.penalties(mode.estimates))
    return found._replace(best=replace(found.best, mode=mode))


def _not_converged() -> DeltaGLMError:
    return DeltaGLMError("penalised.not_converged")


def _check_covariates(bases: Bases, pools: Pools, records: Floats) -> None:
    """Refuse a slope, or a smooth's straight part, that the fixed factors and earlier covariates determine."""
    lines = {term: basis for term, basis in bases.items() if isinstance(term, ExtraTerm) and basis.unpenalised}
    if not lines:
        return
    kept = (records > 0).astype(float)
    fixed = sparse.diags_array(kept) @ fixed_design(bases, pools)
    values = np.stack(
        [kept * basis.values(pools.points, np.eye(basis.width)[0], {}) for basis in lines.values()], axis=1
    )
    root = np.tril(cholesky((fixed.T @ fixed).toarray()))
    left = values - fixed @ cho_solve((root, True), fixed.T @ values)
    own = np.zeros(len(lines))
    own[: len(left)] = triangular_root(left).diagonal() ** 2
    for term, remaining in zip(lines, own, strict=True):
        if remaining <= _ALIASED * kept.sum():
            raise DeltaGLMError("penalised.aliased_covariate", column=term.name)


def fixed_design(bases: Bases, pools: Pools) -> sparse.csr_array:
    """The pools' rows in the fixed factors' columns, which come first among the coefficients."""
    factors = [basis for basis in bases.values() if isinstance(basis, FactorBasis)]
    return sparse.hstack([entries_of(basis, pools.points).matrix(basis.width) for basis in factors], format="csr")


def _estimated(
    reml: Reml,
    bases: Bases,
    start: PenalisedFit | None,
    hold: bool | Collection[Hashable],
    sketch: bool,
    progress: Progress,
) -> Minimum:
    family, pools = reml.family, reml.pools
    parameters = {each.key: each for basis in bases.values() for each in basis.parameters} | _own_parameters(reml)
    known = {key: value for key, value in (start.estimates if start else {}).items() if key in parameters}
    if start is not None and start.family is not family:
        known = {key: value for key, value in known.items() if key not in ("dispersion", "shape")}
    held = {key: value for key, value in known.items() if hold is True or (hold and key in hold)}
    free = [each for key, each in parameters.items() if key not in held]
    first = {each.key: each.first for each in free} | held

    def search(estimates: Estimates, link: Floats) -> Minimum:
        untried = [each for each in free if each.optional and estimates[each.key] == each.first]
        hurried = bool(free) and not sketch and any(isinstance(term, Field) and term.may_hurry for term in bases)
        mode, searching = (
            reml.mode_from(link, estimates, hurried * _FIRST_DECREMENT),
            partial(minimise, hurried=hurried),
        )
        if not untried:
            return searching(reml, mode, free, progress, sketch=sketch)
        usual = [each for each in free if each not in untried]
        simple = searching(reml, mode, usual, portion(progress, 0, 0.6), sketch=True)
        mode, clear, last = simple.best.mode, chdtri(len(untried), _CLEAR_P) / 2, portion(progress, 0.6, 1)
        if promised_gain(reml, mode, free) > clear / 2:
            with suppress(*_FAILURES):
                fuller = searching(reml, mode, free, last, sketch=sketch)
                if fuller.best.criterion < simple.best.criterion - clear:
                    return fuller
        return simple if sketch else searching(reml, simple, usual, last)

    found = None
    if start is not None:
        near = {e.key: min(max(known[e.key], e.low, e.lowest_start), e.high) for e in free if e.key in known}
        with suppress(*_FAILURES):  # a start that misleads is no reason to fail
            found = search(first | near, _link_near(start, reml) if start.family is family else _first_link(reml))
    found = found or search(first, _first_link(reml))
    estimates = found.best.mode.estimates
    for term, basis in bases.items():
        for each in basis.parameters:
            if isinstance(term, ExtraTerm) and each.diverges and estimates[each.key] > each.high - 0.01:
                raise DeltaGLMError("penalised.variance_diverges", term=term.name)
    if family.has_dispersion and estimates["dispersion"] < parameters["dispersion"].low + 0.01:
        raise DeltaGLMError("penalised.saturated", records=round(pools.records.sum()))
    return found


def _flat_link(reml: Reml) -> Floats:
    """The link of a model with no terms."""
    pools = reml.pools
    mean = reml.records @ pools.mean / (reml.records @ np.exp(pools.offset))
    return reml.family.link_of(mean) + pools.offset


def _first_link(reml: Reml) -> Floats:
    effort = np.exp(reml.pools.offset)
    return reml.family.first_link(reml.pools.mean / effort, reml.records * effort) + reml.pools.offset


def _link_near(start: PenalisedFit, reml: Reml) -> Floats:
    """Another fit's link for these pools, as far as they hold what its terms read."""
    pools = reml.pools
    absent = [term for term in start.extra if not pools.points.has(start.bases[term].needs)]
    if not pools.points.has(Needs(start.factors)):
        return _first_link(reml)
    # A level that is new gets the code −1, and so some other level's link: good enough to start from.
    codes = {
        factor: pd.Index(start.cells.levels[factor]).get_indexer(pools.sample.levels[factor])[own]
        for factor, own in pools.points.codes.items()
        if factor in start.cells.levels
    }
    link = start.predict(replace(pools.points, codes=codes), without=absent) + pools.offset
    return link if np.isfinite(link).all() else np.where(np.isfinite(link), link, _flat_link(reml))


def _own_parameters(reml: Reml) -> dict[Hashable, Parameter]:
    family, pools = reml.family, reml.pools
    found: dict[Hashable, Parameter] = {}
    if family.has_dispersion:
        deviances = family.unit_deviance(pools.y, _flat_link(reml)[pools.pool], family.first_shape)
        spread = np.average(deviances, weights=pools.weights * (reml.records > 0)[pools.pool])
        if not spread > 1e-12:
            raise DeltaGLMError("penalised.saturated", records=round(pools.records.sum()))
        low, first, high = np.log(spread * np.array([_MIN_DISPERSION, 0.7, 1e8]))
        found["dispersion"] = Parameter("dispersion", first, low, high)
    if family.shape_range:
        found["shape"] = Parameter("shape", np.log(family.first_shape), *np.log(family.shape_range))
    return found


def _finished(reml: Reml, found: Minimum, bases: Bases, cells: Cells, fixed_fit: Fit) -> PenalisedFit:
    family, pools, equations, best, mode = reml.family, reml.pools, reml.equations, found.best, found.best.mode
    likeliest, shape = dispersion_and_shape(mode.estimates)
    information = reml.records / likeliest * family.expected_information(mode.link, shape)
    if mode.factor.layout is equations.layout and np.allclose(information, mode.information, rtol=1e-10, atol=0):
        factor, inverse = mode.factor, mode.inverse
    else:
        factor = Cholesky(equations.layout, equations.stored(information, mode.penalties))
        inverse = factor.selected_inverse()
    edf = {basis: float(basis.width) for basis in bases.values()}
    for basis, penalty in mode.penalties.items():
        edf[basis] = max(basis.width - equations.trace(inverse, basis, penalty.precision), 0.0)
    # As in R, a separated level counts among the degrees of freedom.
    total_edf, count = sum(edf.values()) + fixed_fit.rank - fixed_fit.finite_span.rank, float(pools.records.sum())

    link, weights = mode.link[pools.pool], pools.weights * (reml.records > 0)[pools.pool]
    deviance = max(float(weights @ family.unit_deviance(pools.y, link, shape)), 0.0)
    dispersion, for_aic = likeliest, likeliest
    if family.pearson_dispersion:
        if count - total_edf < 0.5:
            raise DeltaGLMError("penalised.saturated", records=round(count))
        pearson = weights @ ((pools.y - family.fitted(link)) ** 2 / family.unit_variance(link, shape))
        dispersion, for_aic = float(pearson) / (count - total_edf), deviance / count
    aic = 2 * (total_edf + family.has_dispersion + bool(family.shape_range))
    aic -= 2 * reml.log_likelihood(mode.link, for_aic, shape)

    rescaling, summaries = dispersion / likeliest, {}
    errors = np.sqrt(rescaling * inverse[equations.layout.diagonal])
    for term, basis in bases.items():
        if isinstance(term, ExtraTerm):
            span = equations.spans[basis]
            own = mode.estimates, edf[basis], mode.coefficients[span], errors[span]
            evidence = Evidence(*own, pools, deviance / dispersion, mode.score / rescaling, information / rescaling)
            variance = basis.whole_variance(mode.estimates)
            has_variance, explains_nothing = variance > 1e-4, edf[basis] < 1e-7 * variance
            if basis.random and has_variance and explains_nothing:  # the fixed terms leave it nothing to fit
                raise DeltaGLMError("penalised.aliased_random", term=term.name)
            summaries[term] = basis.summary(evidence)
    if not np.isfinite([deviance, dispersion, total_edf, *errors]).all():
        raise _not_converged()
    fixed_coefficients, columns = np.zeros(fixed_fit.design.width), np.sort(fixed_fit.finite_span.columns)
    fixed_coefficients[columns] = mode.coefficients[: len(columns)]
    return PenalisedFit(
        family=family,
        terms=fixed_fit.terms,
        extra=tuple(summaries),
        cells=cells,
        fixed_fit=replace(fixed_fit, family=family, cells=cells, coefficients=fixed_coefficients),
        sample=pools.sample,
        bases=bases,
        spans=equations.spans,
        estimates=mode.estimates,
        coefficients=mode.coefficients,
        factor=factor,
        inverse=inverse,
        rescaling=rescaling,
        summaries=summaries,
        records=round(count),
        edf=total_edf,
        deviance=deviance,
        dispersion=dispersion,
        shape=shape,
        aic=aic,
        comparable_aic=aic + (2 * float(weights @ pools.y) if family.on_log_scale else 0.0),
        criterion=best.criterion,
        iterations=found.iterations,
        final_gradient=found.gradient,
    )
