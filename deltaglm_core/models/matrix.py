"""Sparse design matrices, their normal equations, and their rank."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import lapack, solve_triangular

from deltaglm_core.arrays import Floats, Integers, Mask, sum_by

# On normal equations scaled to a unit diagonal, rounding leaves pivots near 1e-13 and true ones exceed 1 ÷ cells.
_RANK_TOLERANCE = 1e-9


class Matrix:
    """Any sparse design, of shape (cells, columns)."""

    def __init__(self, values: sparse.csr_array) -> None:
        self.values = values
        self.shape: tuple[int, int] = values.shape

    def times(self, coefficients: Floats) -> Floats:
        return self.values @ coefficients

    def transposed_times(self, by_cell: Floats) -> Floats:
        return self.values.T @ by_cell

    def gram(self, weights: Floats) -> Floats:
        """XᵀWX. Only its lower triangle is to be relied on."""
        return (self.values.T @ (sparse.diags_array(weights) @ self.values)).toarray()

    def dense(self) -> Floats:
        return self.values.toarray()

    def only(self, columns: Integers) -> "Matrix":
        """The matrix of some columns, given in increasing order."""
        return Matrix(self.values[:, columns])


class Indicators(Matrix):
    """A design of zeros and ones, with at most one 1 for each cell and term.

    `ones`, shape (terms, cells), holds the column of that 1, or `width` if there is none. Columns increase from one
    term to the next.
    """

    def __init__(self, ones: Integers, width: int) -> None:
        self.ones = ones
        self.shape = (ones.shape[1], width)

    def times(self, coefficients: Floats) -> Floats:
        padded = np.concatenate([coefficients, np.zeros((1, *coefficients.shape[1:]))])
        return padded[self.ones].sum(axis=0)

    def transposed_times(self, by_cell: Floats) -> Floats:
        return sum_by(self.ones.ravel(), np.tile(by_cell, len(self.ones)), self.shape[1] + 1)[:-1]

    @cached_property
    def _products(self) -> sparse.csc_array:
        """Maps the cells' weights to the flattened XᵀWX, with a spare row and column."""
        side, cells = self.shape[1] + 1, self.shape[0]
        ones = self.ones.T.astype(np.int32, order="C")
        first, second = np.tril_indices(len(self.ones))
        entries = (ones * np.int32(side)).take(second, axis=1)
        entries += ones.take(first, axis=1)
        entries = entries.ravel()
        starts = np.arange(cells + 1) * len(first)
        starts = starts.astype(np.int32) if len(entries) < 2**31 else starts
        return sparse.csc_array((np.ones(len(entries)), entries, starts), shape=(side * side, cells))

    def gram(self, weights: Floats) -> Floats:
        side = self.shape[1] + 1
        return (self._products @ weights).reshape(side, side).T[:-1, :-1]

    def dense(self) -> Floats:
        values = np.zeros((self.shape[0], self.shape[1] + 1))
        values[np.arange(self.shape[0]), self.ones] = 1
        return values[:, :-1]

    def rows(self, keep: Mask) -> "Indicators":
        return Indicators(self.ones[:, keep], self.shape[1])

    def only(self, columns: Integers) -> "Indicators":
        renumbered = np.full(self.shape[1] + 1, len(columns))
        renumbered[columns] = np.arange(len(columns))
        return Indicators(renumbered[self.ones], len(columns))


class Span:
    """What a design can fit: a set of independent columns, found by pivoted Cholesky, and the null space."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        gram = matrix.gram(np.ones(matrix.shape[0]))
        self._scale = 1 / np.sqrt(np.maximum(gram.diagonal(), 1))
        gram = np.multiply(gram, self._scale, order="F")
        gram *= self._scale[:, None]
        factor, pivots, rank, _ = lapack.dpstrf(gram, tol=_RANK_TOLERANCE, lower=True, overwrite_a=True)
        self.rank = int(rank)
        self._factor = factor.T[:rank]
        self._kept, self._aliased = pivots[:rank] - 1, pivots[rank:] - 1
        self.columns: Integers = np.sort(self._kept)

    @cached_property
    def independent(self) -> Matrix:
        return self.matrix if self.rank == self.matrix.shape[1] else self.matrix.only(self.columns)

    def coefficients(self, link: Floats) -> Floats:
        """Coefficients that give `link`, a vector of the span. Aliased ones are 0: use only estimable sums."""
        scale = self._scale[self._kept]
        right = self.matrix.transposed_times(link)[self._kept] * scale
        coefficients = np.zeros(self.matrix.shape[1])
        if self.rank:
            coefficients[self._kept] = lapack.dpotrs(self._factor[:, : self.rank], right)[0] * scale
        return coefficients

    def null_vectors(self, mix: Floats | None = None) -> Floats:
        """A basis of the null space, shape (columns, aliased), or the combinations `mix` of that basis."""
        mix = np.eye(len(self._aliased)) if mix is None else mix
        vectors = np.zeros((self.matrix.shape[1], mix.shape[1]))
        vectors[self._aliased] = mix / self._scale[self._aliased, None]
        if self.rank:
            right = self._factor[:, self.rank :] @ vectors[self._aliased]
            vectors[self._kept] = -solve_triangular(self._factor[:, : self.rank], right, check_finite=False)
        return vectors * self._scale[:, None]

    @cached_property
    def probes(self) -> Floats:
        """Two random null vectors, shape (2, columns). A row is estimable if, and only if, it is orthogonal to both."""
        return self.null_vectors(np.random.default_rng(0).uniform(1, 2, (len(self._aliased), 2))).T


def cholesky(gram: Floats) -> Floats:
    """The lower factor. Where separation has made the equations singular, a slight ridge holds those directions."""
    for ridge in (0.0, 1e-13, 1e-10, 1e-7, 1e-4):
        steadied = gram + np.diag(ridge * (gram.diagonal() + 1)) if ridge else gram
        factor, failed = lapack.dpotrf(steadied, lower=True, clean=False)
        if not failed:
            return factor
    raise np.linalg.LinAlgError("the normal equations are not positive definite")
