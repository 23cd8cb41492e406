"""Fitting one model to cells, and predicting from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack, solve_triangular

from deltaglm_core.arrays import Floats, Integers, Mask, block_sums
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.cells import Cells, Codes
from deltaglm_core.models.design import Design
from deltaglm_core.models.families import Family
from deltaglm_core.models.matrix import Span, cholesky
from deltaglm_core.models.points import Points
from deltaglm_core.models.separation import NEVER, Separation, joint_separation, separate_by_counting
from deltaglm_core.models.solvers import Solver, solve
from deltaglm_core.models.terms import Term, factors_of, formula, in_order

_ROWS_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class Fit:
    """A `PartFit` of fixed factors. Its deviance, AIC and errors are those of the record-level model.

    `cells` are the model's own, over its own factors. `span` is that of them all, and gives the rank; `finite_span` is
    that of the cells which separation leaves, and says which predictions are finite.
    """

    family: Family
    terms: tuple[Term, ...]
    cells: Cells
    design: Design
    span: Span
    finite_span: Span
    separation: Separation
    coefficients: Floats
    information: Floats
    deviance: float
    dispersion: float
    converged: bool

    @property
    def factors(self) -> tuple[str, ...]:
        return factors_of(self.terms)

    @property
    def records(self) -> int:
        return round(float(self.family.records(self.cells).sum()))

    @property
    def rank(self) -> int:
        return self.span.rank

    @property
    def df_residual(self) -> int:
        return self.records - self.rank

    @property
    def shape(self) -> float:
        return np.nan

    @property
    def summaries(self) -> dict[Any, Any]:
        return {}

    @property
    def fixed_fit(self) -> "Fit":
        return self

    @property
    def aic(self) -> float:
        """As R prints it: for the lognormal, on the log scale."""
        return self.family.aic(self.cells, self.deviance, self.rank)

    @property
    def comparable_aic(self) -> float:
        """The AIC on the scale of CPUE, where lognormal and Gamma can be compared."""
        return self.aic + (2 * float(self.cells.sum_log.sum()) if self.family.on_log_scale else 0)

    def link(self, codes: Codes) -> Floats:
        """The linear predictor of any cells: −∞ or +∞ in the limit of separation, NaN where it is not estimable."""
        finite = self.design.estimable(self.finite_span, codes)
        link = np.where(finite, self.design.times(self.coefficients, codes), np.nan)
        if not self.separation:
            return link
        sign = self.separation.sign(self.design, codes)
        no_catch = self.separation.rounds(codes)[0] == 1
        at_limit = (sign != 0) & (no_catch | self.design.estimable(self.span, codes))
        return np.where(at_limit, np.copysign(np.inf, sign), link)

    def link_variance(self, codes: Codes) -> Floats:
        """The variance of the linear predictor. It means nothing where `link` is not finite."""
        columns = self.design.columns(codes)
        return np.asarray(sum(self._covariance[first, second] for first, second in product(columns, repeat=2)))

    def predict(self, points: Points, without: object = ()) -> Floats:
        return self.link(points.codes)

    def spread(self, points: Points, without: object = ()) -> float:
        return 0.0

    def sampling_variance(self, points: Points) -> Floats:
        return self.link_variance(points.codes)

    def gradient(self, points: Points, slope: Floats, group: Integers, groups: int, without: object) -> Floats:
        width = self.design.width + 1
        sums = (block_sums(slope, group * width + own, groups * width) for own in self.design.columns(points.codes))
        return np.reshape(sum(sums), (groups, width))

    def contrast_errors(self, contrasts: sparse.csr_array) -> Floats:
        chunks = (contrasts[first : first + _ROWS_AT_ONCE] for first in range(0, contrasts.shape[0], _ROWS_AT_ONCE))
        return np.concatenate([[], *(np.linalg.norm(self.error_loadings(rows.toarray()), axis=1) for rows in chunks)])

    def squared_residuals(self, cells: Cells) -> Floats:
        cells = cells.where(cells.positives > 0)
        link = self.link(cells.codes)
        return cells.totals(cells.sum_log_squared - 2 * link * cells.sum_log + cells.positives * link**2, [cells.year])

    def fitted_means(self, cells: Cells) -> Floats:
        return self.family.fitted(self.link(cells.codes))

    def jointly_separated_cell(self) -> dict[str, str]:
        """The levels of one cell that is separated although none of its levels is. There must be one."""
        unexplained = np.minimum(*self.separation.rounds(self.cells.codes)) == NEVER
        position = (unexplained & np.isinf(self.link(self.cells.codes))).argmax()
        return {factor: self.cells.levels[factor][self.cells.codes[factor][position]] for factor in self.factors}

    def error_loadings(self, gradients: Floats) -> Floats:
        """L, such that L·Lᵀ is the covariance of functions with these gradients, shape (functions, columns)."""
        kept = gradients[:, self.finite_span.columns]
        if not kept.size:
            return kept
        return solve_triangular(self._cholesky, kept.T, lower=True, check_finite=False).T * np.sqrt(self.dispersion)

    @cached_property
    def _cholesky(self) -> Floats:
        return cholesky(self.finite_span.independent.gram(self.information))

    @cached_property
    def _covariance(self) -> Floats:
        covariance = np.zeros((self.design.width + 1,) * 2)
        columns = self.finite_span.columns
        if len(columns):
            lower = np.tril(lapack.dpotri(self._cholesky, lower=True)[0])
            covariance[np.ix_(columns, columns)] = self.dispersion * (lower + np.tril(lower, -1).T)
        return covariance


def cells_for(cells: Cells, terms: Sequence[Term], family: Family) -> Cells:
    """The cells that hold a model's records, merged over the factors that it does not use."""
    factors = factors_of(terms)
    cells = cells.where(family.records(cells) > 0)
    return cells.merged(cells.grouped(factors), factors)


def fit_model(cells: Cells, terms: Sequence[Term], family: Family, *, solver: Solver = "auto") -> Fit:
    """Fit `terms` by maximum likelihood. Under separation the result is the limit."""
    terms = in_order(terms)
    cells = cells_for(cells, terms, family)
    records = round(float(family.records(cells).sum()))
    if not records:
        raise DeltaGLMError(f"models.no_{family.part}_records")
    design = Design(cells, terms)
    span = Span(design.matrix(cells))
    if family.has_dispersion and records <= span.rank:
        raise DeltaGLMError("models.saturated", terms=formula(terms), records=records)

    def fit_to(finite: Mask) -> tuple[Cells, Span, Floats, bool]:
        fitted = cells.where(finite)
        finite_span = span if fitted is cells else Span(design.matrix(fitted))
        solution = solve(finite_span.independent, fitted, family, solver=solver)
        return fitted, finite_span, solution.link, solution.converged

    separation, finite = Separation(), np.ones(len(cells), dtype=bool)
    if family.part == "presence":
        separation, finite = separate_by_counting(cells, terms)
    fitted, finite_span, link, converged = fit_to(finite)
    if family.part == "presence" and (joint := joint_separation(design, fitted, link, finite_span)):
        separation = replace(separation, joint=joint)
        fitted, finite_span, link, converged = fit_to(separation.sign(design, cells.codes) == 0)
    return Fit(
        family=family,
        terms=terms,
        cells=cells,
        design=design,
        span=span,
        finite_span=finite_span,
        separation=separation,
        coefficients=finite_span.coefficients(link),
        information=family.information(fitted, link),
        deviance=family.deviance(fitted, link),
        dispersion=family.dispersion(fitted, link, records - span.rank),
        converged=converged,
    )
