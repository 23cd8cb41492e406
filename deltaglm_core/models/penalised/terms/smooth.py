"""A natural or periodic cubic spline, with the penalty ∫f″²: mgcv's "cr" and "cc"."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from deltaglm_core.arrays import Floats, sum_by
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.penalised.pools import Pools
from deltaglm_core.models.penalised.terms.base import (
    AT_ZERO_EDF,
    Basis,
    Entries,
    Estimates,
    Evidence,
    ExtraTerm,
    Penalty,
    TermSummary,
    dense_entries,
    independent,
    log_sd,
)
from deltaglm_core.models.penalised.terms.slope import Covariate
from deltaglm_core.models.penalised.terms.splines import Splines
from deltaglm_core.models.points import Needs, Points

MAX_KNOTS = 100
_RECORD_INFORMATION = 0.5  # a rough figure, for the start of the search

# A smooth has too few knots if it uses most of its columns, and twice the knots would clearly explain more.
_FULL_SHARE = 0.75
_CLEAR_P = 1e-3
_CLEAR_SHARE_OF_DEVIANCE = 2e-3


@dataclass(frozen=True)
class Smooth(ExtraTerm):
    """With a `period`, the curve joins its two ends, which both count among the knots."""

    column: str
    knots: int = 10
    period: tuple[float, float] | None = None
    kind = "smooth"
    spelling = "s({})"

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.column,)

    def basis(self, pools: Pools) -> Basis:
        return SmoothBasis(self, pools)


class SmoothBasis(Basis):
    """A straight line, unless the smooth is cyclic, then curves whose coefficients have equal, independent penalties.

    All are centred. The curves are scaled so that their coefficients' sd is the typical size of their sum.
    """

    dense = True

    def __init__(self, term: Smooth, pools: Pools) -> None:
        self.needs, self._term, self._covariate = Needs(covariates=(term.column,)), term, Covariate(term.column, pools)
        self._key = ("smooth", term.column)
        fewest, values = 4 if term.period else 3, self._values(pools.points)
        if not fewest <= term.knots <= MAX_KNOTS:
            raise DeltaGLMError("penalised.knots", column=term.column, knots=term.knots, least=fewest, most=MAX_KNOTS)
        which, distinct = pd.factorize(values)
        if len(distinct) < term.knots - bool(term.period):
            raise DeltaGLMError("penalised.few_values", column=term.column, values=len(distinct), knots=term.knots)
        splines, share = self._splines(distinct, term.knots), sum_by(which, pools.records) / pools.records.sum()
        cardinal = splines.at(distinct)
        mean, moments = share @ cardinal, cardinal.T @ (share[:, None] * cardinal)
        line = np.zeros((len(mean), 0)) if term.period else splines.knots[:, None]
        curves = splines.equally_rough()
        curves -= mean @ curves
        curves -= line @ (line.T @ moments @ curves)
        size = np.trace(curves.T @ moments @ curves)
        curves /= np.sqrt(size)
        self._smoothing = size * (term.period[1] - term.period[0] if term.period else self._covariate.sd) ** 3
        self._cardinal, self._at_knots = splines, np.hstack([line, curves])
        self.width = self._at_knots.shape[1]
        # A stiff start can end in a straight line where a better minimum exists, so about half the curves start free.
        middling = np.median(np.einsum("ij,ij->j", curves, moments @ curves))
        first = float(np.clip(1 / np.sqrt(_RECORD_INFORMATION * pools.records.sum() * middling), 1, 1e4))
        self.parameters = (log_sd(self._key, first=first, high=max(1e4, 300 * first)),)

    @property
    def unpenalised(self) -> int:
        return 0 if self._term.period else 1

    def entries(self, points: Points, estimates: Estimates) -> Entries:
        return dense_entries(self._cardinal.at(self._values(points)) @ self._at_knots)

    def values(self, points: Points, coefficients: Floats, estimates: Estimates) -> Floats:
        return self._cardinal.curve(self._at_knots @ coefficients, self._values(points))

    def penalty(self, estimates: Estimates) -> Penalty:
        return independent(self._key, estimates, (np.arange(self.width) >= self.unpenalised).astype(float))

    def summary(self, evidence: Evidence) -> TermSummary:
        return TermSummary(
            edf=evidence.edf,
            columns=self.width,
            at_zero=evidence.edf - self.unpenalised < AT_ZERO_EDF,
            too_few_knots=evidence.edf > _FULL_SHARE * self.width and self._pattern_remains(evidence),
            covariate_range=None if self._term.period else self._covariate.range,
            period=self._term.period,
            year_share=self._covariate.year_share,
            smoothing=float(self._smoothing / np.exp(2 * evidence.estimates[self._key])),
            knots=self._term.knots,
        )

    def _values(self, points: Points) -> Floats:
        if not self._term.period:
            return self._covariate.held(points)
        start, end = self._term.period
        return (points.covariates[self._term.column] - start) / (end - start) % 1

    def _splines(self, distinct: Floats, knots: int) -> Splines:
        even = np.linspace(0, 1, knots)
        return Splines(even, cyclic=True) if self._term.period else Splines(np.quantile(distinct, even), cyclic=False)

    def _pattern_remains(self, evidence: Evidence) -> bool:
        """A score test of the residuals against a spline with twice the knots."""
        which, distinct = pd.factorize(self._values(evidence.pools.points))
        knots = min(2 * self._term.knots, len(distinct) + bool(self._term.period))
        if knots <= self._term.knots:
            return False
        finer = self._splines(distinct, knots).at(distinct)
        score, information = finer.T @ sum_by(which, evidence.score), sum_by(which, evidence.information)
        gain = score @ np.linalg.lstsq(finer.T @ (information[:, None] * finer), score, rcond=1e-10)[0]
        clear = chdtrc(knots - evidence.edf - 1, gain) < _CLEAR_P
        return bool(clear and gain > _CLEAR_SHARE_OF_DEVIANCE * evidence.scaled_deviance)
