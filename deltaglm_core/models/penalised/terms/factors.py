"""A fixed factor or interaction: the columns of the quick fit's design that are neither aliased nor separated."""

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask, sum_by
from deltaglm_core.models.design import look_up
from deltaglm_core.models.fit import Fit
from deltaglm_core.models.penalised.points import Needs, Points
from deltaglm_core.models.penalised.terms.base import Basis, Entries, Estimates
from deltaglm_core.models.terms import Term


class FactorBasis(Basis):
    """`centre` is the mean design row of the records that separation leaves, whose pools have these `records`."""

    def __init__(self, limits: Fit, term: Term, points: Points, records: Floats) -> None:
        design, levels = limits.design, limits.cells.levels
        every = np.indices([len(levels[factor]) for factor in term], sparse=True)
        codes = dict.fromkeys(limits.factors, np.array(0)) | dict(zip(term, every, strict=True))
        self.needs, self._table = Needs(term), design.columns(codes)[design.terms.index(term)]
        counts = sum_by(np.broadcast_to(self._columns(points), len(records)), records, design.width + 1)
        self._informed = counts > 0
        kept = np.intersect1d(np.flatnonzero(counts), limits.finite_span.columns)
        self.width, self.centre = len(kept), counts[kept] / counts.sum()
        self._renumbered = np.full(len(counts), -1)
        self._renumbered[kept] = np.arange(len(kept))

    @property
    def unpenalised(self) -> int:
        return self.width

    def entries(self, points: Points, estimates: Estimates) -> Entries:
        columns = self._renumbered[self._columns(points)].reshape(-1, 1)[:, : self.width]
        return Entries(np.maximum(columns, 0), (columns >= 0).astype(float))

    def informed(self, points: Points) -> Mask:
        """Whether each point's level has records that separation leaves."""
        return self._informed[self._columns(points)]

    def _columns(self, points: Points) -> Integers:
        return look_up(self._table, self.needs.factors, points.codes)
