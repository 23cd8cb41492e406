"""The pools' design, and the penalised normal equations XᵀWX + S that it gives."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.penalised.layout import Layout, cheapest_blocks, nested_blocks
from deltaglm_core.models.penalised.pools import Pools
from deltaglm_core.models.penalised.terms.base import Basis, Entries, Kronecker, Penalty

MAX_PRODUCTS = 150_000_000
_CHUNK = 4_000

Spans = Mapping[Basis, slice]
"""Where each basis' coefficients lie among them all."""


class Equations:
    """Slopes and smooths are a dense matrix. The other columns have a few entries in each row, and the products of
    each pair of those are listed once: XᵀWX and the leverages are then one sparse product each."""

    def __init__(self, bases: Sequence[Basis], pools: Pools) -> None:
        ends = np.cumsum([0, *(basis.width for basis in bases)]).tolist()
        self.spans: Spans = {basis: slice(*pair) for basis, pair in zip(bases, pairwise(ends), strict=True)}
        self.width, count = ends[-1], len(pools)
        entries = {basis: entries_of(basis, pools) for basis in bases}
        self.layout = self._arranged(entries, pools)
        dense, thin = ([basis for basis in bases if basis.dense == wanted] for wanted in (True, False))
        self._dense = np.hstack([np.zeros((count, 0)), *(entries[basis].values for basis in dense)])
        self._dense_columns = np.flatnonzero(np.repeat([b.dense for b in bases], [b.width for b in bases]))
        self._dense_positions = self.layout.position(np.arange(self.width)[:, None], self._dense_columns)
        columns = np.hstack([entries[basis].columns + self.spans[basis].start for basis in thin])
        joined = Entries(columns, np.hstack([entries[basis].values for basis in thin]))
        self._sparse, self._products = joined.matrix(self.width), self._pairs(joined)
        self._sparse_transposed = self._sparse.T
        # The products with the dense columns go a few thousand pools at a time, which stay in the CPU's cache.
        chunks = [slice(start, start + 2 * _CHUNK) for start in range(0, count if dense else 0, 2 * _CHUNK)]
        self._chunks = [(chunk, self._sparse[chunk], self._dense[chunk]) for chunk in chunks]
        self._penalty_positions: dict[Basis, tuple[Integers, Integers, Floats]] = {}

    def times(self, coefficients: Floats) -> Floats:
        return self._sparse @ coefficients + self._dense @ coefficients[self._dense_columns]

    def transposed_times(self, by_pool: Floats) -> Floats:
        product = self._sparse_transposed @ by_pool
        product[self._dense_columns] = self._dense.T @ by_pool
        return product

    def stored(self, information: Floats, penalties: Mapping[Basis, Penalty]) -> Floats:
        """XᵀWX + S, as the layout stores it."""
        stored = self._products @ information
        across = np.zeros(self._dense_positions.shape)
        for chunk, thin, dense in self._chunks:
            weighted = information[chunk, None] * dense
            across += thin.T @ weighted
            across[self._dense_columns] += dense.T @ weighted
        stored[self._dense_positions] = across
        for basis, penalty in penalties.items():
            diagonal, inner, beside = penalty.precision
            positions, upper, _ = self._positions(basis, len(inner))
            stored[positions] += diagonal[:, None] * inner.take(upper)
            if beside is not None:
                self.layout.parts(stored).couplings[:] = beside[:, None, None] * inner
        return stored

    def link_variances(self, inverse: Floats) -> Floats:
        """x·H⁻¹·xᵀ for each pool, given H's selected inverse."""
        diagonal = inverse[self.layout.diagonal]
        inverse[self.layout.diagonal] = diagonal / 2  # for a moment: every other entry stands for two
        variances = 2 * (self._products.T @ inverse)
        inverse[self.layout.diagonal] = diagonal
        across = 2 * inverse[self._dense_positions]
        among = across[self._dense_columns] / 2
        for chunk, thin, dense in self._chunks:
            variances[chunk] += np.einsum("ij,ij->i", thin @ across + dense @ among, dense)
        return variances

    def traces(self, inverse: Floats, basis: Basis, matrices: Sequence[Kronecker]) -> list[float]:
        """The trace of H⁻¹ times each of some matrices on one basis' columns."""
        positions, upper, twice = self._positions(basis, len(matrices[0].inner))
        within, couplings, found = inverse[positions], self.layout.parts(inverse).couplings, []
        for diagonal, inner, beside in matrices:
            found.append(float(diagonal @ within @ (twice * inner.take(upper))))
            if beside is not None:
                found[-1] += 2 * float(beside @ np.tensordot(couplings, inner))
        return found

    def _positions(self, basis: Basis, size: int) -> tuple[Integers, Integers, Floats]:
        """For a penalty's diagonal blocks: where their upper triangles are stored, those entries' places in a block,
        and how often each occurs."""
        if basis not in self._penalty_positions:
            first, second = np.triu_indices(size)
            starts = np.arange(self.width)[self.spans[basis]][::size, None]
            positions = self.layout.position(starts + first, starts + second)
            self._penalty_positions[basis] = positions, first * size + second, 2.0 - (first == second)
        return self._penalty_positions[basis]

    def _arranged(self, entries: Mapping[Basis, Entries], pools: Pools) -> Layout:
        groupings = {basis: found for basis in entries if (found := basis.groupings(pools.points))}
        levels = [(self.spans[basis], entries[basis].columns[:, 0]) for basis in groupings]
        yearly = next((basis for basis in entries if basis.yearly_width), None)
        if yearly is None:
            return Layout(cheapest_blocks(self.width, levels, [each for found in groupings.values() for each in found]))
        block = nested_blocks(self.width, levels, entries[yearly].columns[:, 0] // yearly.yearly_width)
        block[self.spans[yearly]] = np.arange(yearly.width) // yearly.yearly_width
        return Layout(block, self.spans[yearly], coupled=yearly.years_coupled)

    def _pairs(self, entries: Entries) -> sparse.csc_array:
        """Maps the pools' weights to the stored XᵀWX."""
        count, (first, second) = len(entries.columns), np.triu_indices(entries.columns.shape[1])
        if count * len(first) > MAX_PRODUCTS:
            raise DeltaGLMError("penalised.too_many_records", records=count, most=MAX_PRODUCTS // len(first))
        positions, products = np.empty((count, len(first)), dtype=np.int32), np.empty((count, len(first)))
        for start in range(0, count, _CHUNK):
            chunk = slice(start, start + _CHUNK)
            columns, values = entries.columns[chunk].T, entries.values[chunk].T
            positions[chunk] = self.layout.position(columns[first], columns[second]).T
            products[chunk] = (values[first] * values[second]).T
        starts = len(first) * np.arange(count + 1, dtype=np.int32)
        return sparse.csc_array((products.ravel(), positions.ravel(), starts), shape=(self.layout.stored, count))


def entries_of(basis: Basis, pools: Pools) -> Entries:
    """A basis' row for each pool, even if it reads nothing from them, as an intercept."""
    entries = basis.entries(pools.points.only(basis.needs), {})
    shape = len(pools), entries.columns.shape[1]
    return Entries(np.broadcast_to(entries.columns, shape), np.broadcast_to(entries.values, shape))
