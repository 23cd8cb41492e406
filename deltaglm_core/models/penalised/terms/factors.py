"""A fixed factor or interaction: the columns of the quick fit's design that are neither aliased nor separated."""

import numpy as np

from deltaglm_core.models.design import look_up
from deltaglm_core.models.fit import Fit
from deltaglm_core.models.penalised.terms.base import Basis, Entries, Estimates
from deltaglm_core.models.points import Needs, Points
from deltaglm_core.models.terms import Term


class FactorBasis(Basis):
    def __init__(self, fixed_fit: Fit, term: Term) -> None:
        design, levels = fixed_fit.design, fixed_fit.cells.levels
        every = np.indices([len(levels[factor]) for factor in term], sparse=True)
        codes = dict.fromkeys(fixed_fit.factors, np.array(0)) | dict(zip(term, every, strict=True))
        self.needs, self._table = Needs(term), design.columns(codes)[design.terms.index(term)]
        kept = np.intersect1d(self._table, fixed_fit.finite_span.columns)
        self.width, self._renumbered = len(kept), np.full(design.width + 1, -1)
        self._renumbered[kept] = np.arange(len(kept))

    @property
    def unpenalised(self) -> int:
        return self.width

    def entries(self, points: Points, estimates: Estimates) -> Entries:
        columns = self._renumbered[look_up(self._table, self.needs.factors, points.codes)].reshape(-1, 1)[
            :, : self.width
        ]
        return Entries(np.maximum(columns, 0), (columns >= 0).astype(float))
