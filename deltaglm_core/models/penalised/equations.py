"""The penalised normal equations XᵀWX + S."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.models.penalised.design import Design, Spans, pieces_of
from deltaglm_core.models.penalised.layout import Layout, cheapest_blocks, nested_blocks
from deltaglm_core.models.penalised.pools import Pools
from deltaglm_core.models.penalised.terms.base import Basis, Kronecker, Penalty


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
            diagonal, inner, beside = precision
            if not basis.needs.position:
                stored[self.layout.diagonal[self.spans[basis]]] += diagonal * inner[0]
                continue
            for block, scale in zip(self._field_blocks(stored, basis), diagonal, strict=True):
                block[:] += scale * inner
            if beside is not None:
                np.multiply(beside[:, None, None], inner, out=self.layout.parts(stored).couplings)
        return stored

    def traces(self, inverse: Floats, basis: Basis, matrices: Sequence[Kronecker]) -> list[float]:
        """The trace of H⁻¹ times each of some matrices on one basis' columns."""
        if not basis.needs.position:
            variances = inverse[self.layout.diagonal[self.spans[basis]]]
            return [float(variances @ (diagonal * inner[0])) for diagonal, inner, _ in matrices]
        blocks, couplings, found = self._field_blocks(inverse, basis), self.layout.parts(inverse).couplings, []
        sums: dict[bytes, Floats] = {}  # the derivatives in the range and in the stretch weigh the years alike
        for diagonal, inner, beside in matrices:
            if (key := diagonal.tobytes()) not in sums:
                sums[key] = np.zeros(inner.shape)
                for scale, block in zip(diagonal, blocks, strict=True):
                    sums[key] += scale * block
            found.append(float(np.vdot(sums[key], inner)))
            if beside is not None:
                found[-1] += 2 * float(beside @ np.tensordot(couplings, inner))
        return found

    def _field_blocks(self, stored: Floats, basis: Basis) -> list[Floats]:
        """Views of a field's own entries, year by year."""
        span, size = self.spans[basis], basis.yearly_width or basis.width
        return [self.layout.square(stored, start, start, size) for start in range(span.start, span.stop, size)]

    def _arranged(self, columns: Mapping[Basis, Integers], pools: Pools) -> Layout:
        """`columns` has, for each random term and field, one of its columns in each pool."""
        levels = [(self.spans[basis], own) for basis, own in columns.items() if not basis.needs.position]
        yearly = next((basis for basis in columns if basis.yearly_width), None)
        if yearly is None:
            groupings = [each for basis in columns for each in basis.groupings(pools.points)]
            return Layout(cheapest_blocks(self.width, levels, groupings))
        block = nested_blocks(self.width, levels, columns[yearly] // yearly.yearly_width)
        block[self.spans[yearly]] = np.arange(yearly.width) // yearly.yearly_width
        return Layout(block, self.spans[yearly], coupled=yearly.years_coupled)
