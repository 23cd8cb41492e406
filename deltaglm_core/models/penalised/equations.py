"""The penalised normal equations XᵀWX + S."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.models.penalised.design import Design, Spans, pieces_of
from deltaglm_core.models.penalised.layout import Layout, cheapest_blocks, nested_blocks
from deltaglm_core.models.penalised.pools import Pools
from deltaglm_core.models.penalised.terms.base import Basis, Kronecker, Penalty
from deltaglm_core.models.penalised.terms.field import FieldBasis


class Equations:
    def __init__(self, bases: Sequence[Basis], pools: Pools) -> None:
        ends = np.cumsum([0, *(basis.width for basis in bases)]).tolist()
        self.spans: Spans = {basis: slice(*pair) for basis, pair in zip(bases, pairwise(ends), strict=True)}
        self.width, kinds = ends[-1], pieces_of(bases, pools)
        first_columns = {
            basis: entries.columns[:, 0][kind.shares.columns[:, 0]]
            for kind in kinds
            for basis, entries in kind.entries.items()
            if basis.random
        }
        self.layout = self._arranged({basis: first_columns[basis] for basis in bases if basis.random}, pools)
        self.design = Design(kinds, self.spans, self.layout)

    def stored(self, information: Floats, penalties: Mapping[Basis, Penalty]) -> Floats:
        """XᵀWX + S, as the layout stores it."""
        stored = self.design.stored(information)
        for basis, (precision, *_) in penalties.items():
            if not isinstance(basis, FieldBasis):
                stored[self.layout.diagonal[self.spans[basis]]] += precision.times(np.ones(basis.width))
                continue
            for block, scale, inner in self._field_blocks(stored, basis, precision):
                block[:] += scale * inner
            if precision.beside is not None:
                np.multiply(precision.beside[:, None, None], precision.inner, out=self.layout.parts(stored).couplings)
        return stored

    def trace(self, inverse: Floats, basis: Basis, matrix: Kronecker) -> float:
        """The trace of H⁻¹ times a matrix on one basis' columns. That is diagonal, but for a field."""
        if not isinstance(basis, FieldBasis):
            return float(matrix.times(inverse[self.layout.diagonal[self.spans[basis]]]).sum())
        blocks = self._field_blocks(inverse, basis, matrix)
        trace = sum(scale * np.einsum("ij,ij", block, inner) for block, scale, inner in blocks)
        if matrix.beside is not None:
            trace += 2 * matrix.beside @ np.tensordot(self.layout.parts(inverse).couplings, matrix.inner)
        return float(trace)

    def _field_blocks(self, stored: Floats, basis: Basis, matrix: Kronecker) -> Iterator[tuple[Floats, float, Floats]]:
        """Year by year, a view of a field's own entries, with the matrix's block."""
        start = self.spans[basis].start
        for scale, inner in matrix.blocks:
            yield self.layout.square(stored, start, start, len(inner)), scale, inner
            start += len(inner)

    def _arranged(self, columns: Mapping[Basis, Integers], pools: Pools) -> Layout:
        """`columns` has, for each random term and field, one of its columns in each pool."""
        levels = [(self.spans[basis], own) for basis, own in columns.items() if not isinstance(basis, FieldBasis)]
        yearly = next((basis for basis in columns if isinstance(basis, FieldBasis) and basis.yearly_width), None)
        if yearly is None:
            groupings = [each for basis in columns for each in basis.groupings(pools.points)]
            return Layout(cheapest_blocks(self.width, levels, groupings))
        block = nested_blocks(self.width, levels, yearly.run[columns[yearly]])
        block[self.spans[yearly]] = yearly.run
        return Layout(block, self.spans[yearly], coupled=yearly.years_coupled)
