"""One normal deviate for each combination of levels, seen or not, with one variance."""

from dataclasses import dataclass
from math import prod

import numpy as np

from deltaglm_core.arrays import Integers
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
    independent,
    log_sd,
)
from deltaglm_core.models.points import Needs, Points
from deltaglm_core.models.terms import Term

_MAX_UNSEEN = 4_999_999  # a prime; with more combinations, a few of those never seen share a deviate


@dataclass(frozen=True)
class Random(ExtraTerm):
    factors: Term
    kind = "random"
    spelling = "(1|{})"

    @property
    def columns(self) -> Term:
        return self.factors

    def needs(self, year: str) -> Needs:
        return Needs(self.factors)

    def basis(self, pools: Pools) -> Basis:
        return RandomBasis(self.factors, pools)


class RandomBasis(Basis):
    random = True

    def __init__(self, factors: Term, pools: Pools) -> None:
        self.needs, self._key = Needs(factors), ("random", frozenset(factors))
        self.parameters = (log_sd(self._key, first=0.5, high=100.0),)
        self._shape = [len(pools.sample.levels[factor]) + 1 for factor in factors]
        self._seen = np.unique(self._combinations(pools.points))
        self.width, self.unseen = len(self._seen), min(prod(self._shape), _MAX_UNSEEN)

    def entries(self, points: Points, estimates: Estimates) -> Entries:
        combination = self._combinations(points)[:, None]
        column = np.minimum(np.searchsorted(self._seen, combination), self.width - 1)
        seen = self._seen[column] == combination
        if seen.all():
            return Entries(column, np.ones(column.shape))
        sd = np.exp(estimates[self._key])
        return Entries(np.where(seen, column, self.width + combination % self.unseen), np.where(seen, 1.0, sd))

    def penalty(self, estimates: Estimates) -> Penalty:
        return independent(self._key, estimates, np.ones(self.width))

    def groupings(self, points: Points) -> list[Integers]:
        whole = [self.entries(points, {}).columns[:, 0]] if len(self._shape) > 1 else []
        return [*(points.codes[factor] for factor in self.needs.factors), *whole]

    def whole_variance(self, estimates: Estimates) -> float:
        return float(np.exp(2 * estimates[self._key]))

    def summary(self, evidence: Evidence) -> TermSummary:
        sd = float(np.sqrt(self.whole_variance(evidence.estimates)))
        return TermSummary(evidence.edf, self.width, at_zero=evidence.edf < AT_ZERO_EDF, sd=sd, levels=self.width)

    def _combinations(self, points: Points) -> Integers:
        codes = [points.codes[factor] for factor in self.needs.factors]
        return np.asarray(np.ravel_multi_index(codes, self._shape, mode="wrap"))
