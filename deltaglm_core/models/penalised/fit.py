"""A fitted penalised model, and predicting from it. No prediction includes the offset."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import product
from operator import add

import numpy as np
import pandas as pd
from scipy import sparse

from deltaglm_core.arrays import Floats, Integers, sum_by
from deltaglm_core.models.cells import Cells, group_by
from deltaglm_core.models.families import Family
from deltaglm_core.models.fit import Fit
from deltaglm_core.models.penalised.cholesky import Cholesky, inverse_root, triangular_root
from deltaglm_core.models.penalised.design import Spans, entries_of
from deltaglm_core.models.penalised.terms.base import Basis, Entries, Estimates, ExtraTerm, TermSummary
from deltaglm_core.models.penalised.terms.field import FieldBasis
from deltaglm_core.models.points import Points, Sample, all_of
from deltaglm_core.models.separation import Separation
from deltaglm_core.models.terms import AnyTerm, Term

Block = Term | ExtraTerm
Terms = Collection[ExtraTerm]

MAX_GRADIENT = 0.2
_CHUNK = 50_000
_MAX_NARROWED = 200  # the loadings of up to so many functions are reduced to as many columns


@dataclass(frozen=True, eq=False)
class PenalisedFit:
    """A `PartFit`. `terms` are the fixed factors' and `extra` the others. `final_gradient` is the criterion's, in
    standard errors, for each parameter that was searched for and is not held by a bound.

    The coefficients' covariance V is `rescaling` × the inverse of the penalised expected information.
    `criterion` is minus the restricted log-likelihood, which compares only models with the same fixed terms and
    smooths. `aic` is conditional on the random terms, counts `edf`, and is on the log scale for the lognormal.
    """

    family: Family
    terms: tuple[Term, ...]
    extra: tuple[ExtraTerm, ...]
    cells: Cells
    fixed_fit: Fit
    sample: Sample
    bases: Mapping[Block, Basis]
    spans: Spans
    estimates: Estimates
    coefficients: Floats
    factor: Cholesky
    inverse: Floats
    rescaling: float
    summaries: Mapping[ExtraTerm, TermSummary]
    records: int
    edf: float
    deviance: float
    dispersion: float
    shape: float
    aic: float
    comparable_aic: float
    criterion: float
    iterations: int
    final_gradient: Estimates

    @property
    def converged(self) -> bool:
        return all(abs(slope) <= MAX_GRADIENT for slope in self.final_gradient.values())

    @property
    def engine(self) -> "PenalisedFit":
        return self

    @property
    def factors(self) -> tuple[str, ...]:
        return self.fixed_fit.factors

    @property
    def separation(self) -> Separation:
        return self.fixed_fit.separation

    @property
    def df_residual(self) -> float:
        return self.records - self.edf

    @property
    def nbytes(self) -> int:
        """Its large arrays, with the one that `spread` keeps."""
        fixed = sum(basis.width for basis in self.spans if not basis.random)
        small = (64 + 8 * fixed) * len(self.coefficients) + 200 * len(self.cells) + 16 * self.fixed_fit.design.width**2
        return self.factor.nbytes + self.inverse.nbytes + small

    def predict(self, points: Points, without: Terms = ()) -> Floats:
        """The linear predictor, less some terms: ±∞ in the limit of separation, NaN where it is not estimable."""
        limit = self.fixed_fit.link(points.codes)
        link = np.where(np.isfinite(limit), 0.0, limit)
        for basis in self._bases(without):
            link = link + self._part(basis, points)
        return link

    def spread(self, points: Points, without: Terms = ()) -> Floats:
        """The variance v over which a prediction is averaged, in a shape that broadcasts to the points'.

        The terms left out add their whole variances. The other random terms and the fields add theirs given the
        records and the coefficients that are not random.
        """
        whole = sum(self.bases[term].whole_variance(self.estimates) for term in self.extra if term in without)
        bases = [basis for basis in self._bases(without) if basis.random]
        if not bases:
            return np.array(whole, dtype=float)
        return whole + self._variances(bases, points, self._from_fixed)

    def sampling_variance(self, points: Points, without: Terms = ()) -> Floats:
        """The variance of `predict` under V. It means nothing where `predict` is not finite."""
        return self._variances(self._bases(without), points)

    def gradient(
        self, points: Points, slope: Floats, group: Integers, groups: int, without: Terms = ()
    ) -> sparse.csr_array:
        """The gradient of Σ `slope` × link over each group of points, for `error_loadings`. Those of blocks add up."""
        slope = np.broadcast_to(slope, np.broadcast_shapes(points.shape, np.shape(slope), np.shape(group)))
        used, blocks = self._bases(without), []
        for basis in self.spans:
            if basis not in used:
                blocks.append(sparse.csr_array((groups, basis.width + basis.unseen)))
                continue
            own = points.only(basis.needs)
            labels = np.broadcast_arrays(group, np.arange(own.size).reshape(own.shape), np.zeros((1,) * slope.ndim))
            sums = slope.sum(axis=tuple(axis for axis, length in enumerate(labels[0].shape) if length == 1))
            weights = sparse.csr_array((np.ravel(sums), (labels[0].ravel(), labels[1].ravel())), (groups, own.size))
            sums = (basis.sums(weights[:, chunk], part, self.estimates) for chunk, part in _chunks(own))
            blocks.append(reduce(add, sums) if own.size else sparse.csr_array((groups, basis.width + basis.unseen)))
        return sparse.hstack(blocks, format="csr")

    def error_loadings(self, gradient: sparse.csr_array) -> Floats:
        """L, such that L·Lᵀ is the covariance of the functions with this gradient: shape (functions, any)."""
        seen, unseen = self._split(sparse.csr_array(gradient), list(self.spans))
        touched, column = np.unique(unseen.indices, return_inverse=True)
        unseen = sparse.csr_array((unseen.data, column, unseen.indptr), (unseen.shape[0], len(touched)))
        loadings = np.hstack([self.factor.whiten(seen.toarray().T).T, unseen.toarray()])
        if 0 < len(loadings) <= min(_MAX_NARROWED, loadings.shape[1]):
            loadings = triangular_root(loadings.T).T
        return np.sqrt(self.rescaling) * loadings

    def contrast_errors(self, contrasts: sparse.csr_array) -> Floats:
        gradient = contrasts[:, np.sort(self.fixed_fit.finite_span.columns)]
        gradient.resize((contrasts.shape[0], len(self.coefficients)))
        gradient.sum_duplicates()
        return np.sqrt(self.rescaling * np.maximum(self.factor.variances(gradient, self.inverse), 0))

    def squared_residuals(self, cells: Cells) -> Floats:
        sample = self.sample
        squares = np.nan_to_num(self.family.modelled(sample.observed) - self.fitted_links) ** 2
        squares = squares if sample.weights is None else squares * sample.weights
        return sum_by(sample.points.codes[sample.year], squares, len(sample.levels[sample.year]))

    def fitted_means(self, cells: Cells) -> Floats:
        points, count = self.sample.points, len(self.sample.observed)
        shared = [factor for factor in cells.codes if factor in points.codes]
        codes = {factor: np.concatenate([cells.codes[factor], points.codes[factor]]) for factor in shared}
        group, member = group_by(codes, cells.levels, shared, items=len(cells) + count)
        of_cell, of_record = np.split(group, [len(cells)])
        fitted = np.broadcast_to(self.family.fitted(self.predict(points)), count)
        return (sum_by(of_record, fitted, len(member)) / np.maximum(sum_by(of_record, None, len(member)), 1))[of_cell]

    @cached_property
    def fitted_links(self) -> Floats:
        """The linear predictor of each of its records, with their offsets."""
        link = np.broadcast_to(self.predict(self.sample.points), len(self.sample.observed))
        return link if self.sample.offset is None else link + self.sample.offset

    def contributions(self) -> dict[AnyTerm, Floats]:
        """What each extra term and each outermost fixed term adds to the link of each of its records."""
        found: dict[AnyTerm, Floats] = {}
        for block, basis in self.bases.items():
            term = block.key if isinstance(block, ExtraTerm) else AnyTerm("fixed", block)
            found[term] = found.get(term, np.zeros(len(self.sample.observed))) + self._part(basis, self.sample.points)
        return {term: values for term, values in found.items() if term != ("fixed", ())}

    def effect(self, term: ExtraTerm, points: Points) -> tuple[Floats, Floats]:
        """What a term adds to the link, with its standard error. The points need only hold what it reads."""
        basis = self.bases[term]
        variances = self._variances([basis], points)
        return self._part(basis, points), np.sqrt(variances)

    def covariance(self, columns: Integers) -> Floats:
        """V for a few coefficients."""
        chosen = np.zeros((len(self.coefficients), len(columns)))
        chosen[columns, np.arange(len(columns))] = 1
        root = self.factor.whiten(chosen)
        return self.rescaling * (root.T @ root)

    def _bases(self, without: Terms) -> list[Basis]:
        return [basis for term, basis in self.bases.items() if term not in without]

    def _rows(self, basis: Basis, points: Points) -> sparse.csr_array:
        """One basis' design for a list of points, its unseen deviates included."""
        own = points.only(basis.needs)
        picks = Entries(np.arange(points.size)[:, None] % own.size, np.ones((points.size, 1))).matrix(own.size)
        return basis.sums(picks, own, self.estimates)

    def _part(self, basis: Basis, points: Points) -> Floats:
        return basis.values(points.only(basis.needs), self.coefficients[self.spans[basis]], self.estimates)

    def _variances(self, bases: Sequence[Basis], points: Points, less: Floats | None = None) -> Floats:
        """Of the sum of some terms, under V. If all are random, it may be `less` the part with these loadings."""
        own = points.only(all_of(basis.needs for basis in bases))
        less = np.zeros((len(self.coefficients), 0)) if less is None else less
        if len(fields := [basis for basis in bases if isinstance(basis, FieldBasis)]) == len(bases) and own.size:
            return self.rescaling * np.maximum(self._field_variances(fields, own, less), 0)
        found, every = np.zeros(own.size), np.arange(len(self.coefficients))
        thin, dense = ([basis for basis in bases if basis.dense == wanted] for wanted in (False, True))
        columns = np.concatenate([every[:0], *(every[self.spans[basis]] for basis in dense)])
        across = self.inverse[self.factor.layout.position(every[:, None], columns)]
        for chunk, part in _chunks(own, _CHUNK * 50 // max(less.shape[1], len(columns), 50)):
            values = np.hstack([np.zeros((part.size, 0)), *(entries_of(basis, part).values for basis in dense)])
            with_dense = values @ across[columns]
            if thin:
                rows = sparse.hstack([self._rows(basis, part) for basis in thin], format="csr")
                rows.sum_duplicates()
                seen, unseen = self._split(rows, thin)
                found[chunk] = self.factor.variances(seen, self.inverse) + unseen.power(2).sum(axis=1)
                found[chunk] -= ((seen @ less) ** 2).sum(axis=1)
                with_dense += 2 * (seen @ across)
            found[chunk] += np.einsum("ij,ij->i", with_dense, values)
        return self.rescaling * np.maximum(found, 0).reshape(own.shape)

    def _field_variances(self, fields: Sequence[FieldBasis], points: Points, less: Floats) -> Floats:
        """The same for fields alone, from the covariances of the triangles' corners, which many points share."""
        widest, layout = max(fields, key=lambda basis: basis.width), self.factor.layout
        which, weights, _, (nearest, shares), left = widest.corners(points, self.estimates)
        knots, runs, (first, second) = widest.yearly_width or widest.width, widest.runs(points), np.triu_indices(3)
        pair, pairs = pd.factorize((which[..., first] * len(left) + which[..., second]).ravel())
        one, other = np.divmod(pairs, len(left))
        cells = (knots * nearest[one, :, None] + nearest[other, None, :]).reshape(len(pairs), -1)
        to_pairs = Entries(cells, shares[one, :, None] * shares[other, None, :]).matrix(knots**2)
        unseen = (one == other) * left[one] * sum(basis.whole_variance(self.estimates) for basis in fields)
        by_pair = np.empty((len(pairs), widest.width // knots))
        for run in np.flatnonzero(np.bincount(runs.ravel())).tolist():
            starts = [self.spans[basis].start + run * basis.yearly_width for basis in fields]
            loadings = reduce(add, (less[start : start + knots] for start in starts))
            covariance = -(loadings @ loadings.T)
            for rows, columns in product(starts, starts):
                covariance += layout.square(self.inverse, rows, columns, knots)
            by_pair[:, run] = to_pairs @ covariance.ravel() + unseen
        products = (2 - (first == second)) * weights[..., first] * weights[..., second]
        return np.einsum("...i,...i", by_pair[pair.reshape(products.shape), runs[..., None]], products)

    def _split(self, rows: sparse.csr_array, bases: Sequence[Basis]) -> tuple[sparse.csr_array, sparse.csr_array]:
        """From some bases' columns side by side, those of all the coefficients, and those of the unseen deviates."""
        starts = np.cumsum([0, *(basis.width + basis.unseen for basis in bases)])
        owner = np.searchsorted(starts, rows.indices, side="right") - 1
        within = rows.indices - starts[owner]
        seen = within < np.array([basis.width for basis in bases])[owner]
        columns = within + np.array([self.spans[basis].start for basis in bases])[owner]
        ends = np.append(0, np.cumsum(seen))[rows.indptr]
        return (
            sparse.csr_array((rows.data[seen], columns[seen], ends), (rows.shape[0], len(self.coefficients))),
            sparse.csr_array((rows.data[~seen], rows.indices[~seen], rows.indptr - ends), rows.shape),
        )

    @cached_property
    def _from_fixed(self) -> Floats:
        """The loadings of the part of H⁻¹ that would go if the coefficients that are not random were known."""
        fixed = np.flatnonzero(np.repeat([not b.random for b in self.spans], [b.width for b in self.spans]))
        across = self.inverse[self.factor.layout.position(np.arange(len(self.coefficients))[:, None], fixed)]
        return across @ inverse_root(across[fixed]).T


def _chunks(points: Points, size: int = _CHUNK) -> Iterator[tuple[slice, Points]]:
    flat = points.flat()
    for start in range(0, points.size, size):
        chunk = slice(start, start + size)
        yield chunk, flat.take(chunk)
