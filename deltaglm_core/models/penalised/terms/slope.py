"""One coefficient for a number."""

from dataclasses import dataclass

import numpy as np

from deltaglm_core.arrays import Floats, sum_by
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.penalised.pools import Pools
from deltaglm_core.models.penalised.terms.base import (
    Basis,
    Entries,
    Estimates,
    Evidence,
    ExtraTerm,
    TermSummary,
    dense_entries,
)
from deltaglm_core.models.points import Needs, Points


@dataclass(frozen=True)
class Slope(ExtraTerm):
    column: str
    kind = "slope"

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.column,)

    def basis(self, pools: Pools) -> Basis:
        return SlopeBasis(Covariate(self.column, pools))


class Covariate:
    """A number's range, mean and spread in a model's records, and the share of its variance between years."""

    def __init__(self, column: str, pools: Pools) -> None:
        values, records = pools.points.covariates[column], pools.records
        self.column, self.range = column, (float(values.min()), float(values.max()))
        if self.range[1] - self.range[0] <= 1e-12 * abs(self.range[0]):
            raise DeltaGLMError("penalised.constant_covariate", column=column, value=f"{self.range[0]:.10g}")
        self.mean = float(np.average(values, weights=records))
        self.sd = float(np.sqrt(np.average((values - self.mean) ** 2, weights=records)))
        year = pools.points.codes[pools.sample.year]
        sums, counts = sum_by(year, records * self.standardised(values)), sum_by(year, records)
        self.year_share = float((sums[counts > 0] ** 2 / counts[counts > 0]).sum() / counts.sum())

    def standardised(self, values: Floats) -> Floats:
        return (values - self.mean) / self.sd

    def held(self, points: Points) -> Floats:
        """The points' standardised values, held at the edge of the range."""
        return self.standardised(np.clip(points.covariates[self.column], *self.range))


class SlopeBasis(Basis):
    dense = True
    width = 1

    def __init__(self, covariate: Covariate) -> None:
        self.needs, self._covariate = Needs(covariates=(covariate.column,)), covariate

    @property
    def unpenalised(self) -> int:
        return 1

    def entries(self, points: Points, estimates: Estimates) -> Entries:
        return dense_entries(self._covariate.held(points)[:, None])

    def summary(self, evidence: Evidence) -> TermSummary:
        covariate = self._covariate
        return TermSummary(
            edf=1.0,
            columns=1,
            slope=float(evidence.coefficients[0] / covariate.sd),
            slope_se=float(evidence.standard_errors[0] / covariate.sd),
            covariate_range=covariate.range,
            year_share=covariate.year_share,
        )
