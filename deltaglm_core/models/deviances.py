"""The deviance and rank of many models on the same cells, for ANOVA tables and searches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from deltaglm_core.arrays import Floats
from deltaglm_core.models.cells import Cells
from deltaglm_core.models.design import Design
from deltaglm_core.models.families import Family
from deltaglm_core.models.matrix import Span
from deltaglm_core.models.separation import separate_by_counting
from deltaglm_core.models.solvers import by_newton
from deltaglm_core.models.terms import Term, factors_of, outermost

_FAR = 30.0  # stands for an infinite linear predictor


class Trial(NamedTuple):
    """`link` has a value for each cell. Unless `finished`, `deviance` is only known to exceed what it had to beat."""

    deviance: float
    rank: int
    link: Floats
    finished: bool


class Deviances:
    """Fits each model once, from the nearest start that the caller knows, with separated cells set aside."""

    def __init__(self, cells: Cells, family: Family) -> None:
        self.cells = cells.where(family.records(cells) > 0)
        self.family = family
        self.records = round(float(family.records(self.cells).sum()))
        self._trials: dict[frozenset[frozenset[str]], Trial] = {}

    def of(
        self, terms: Sequence[Term], *, near: Trial | None = None, to_beat: float = np.inf, penalty: float = 0
    ) -> Trial:
        """Fit `terms`, giving up if deviance + `penalty` × rank cannot get below `to_beat`."""
        key = frozenset(map(frozenset, outermost(terms)))
        known = self._trials.get(key)
        if known is None or not known.finished:
            known = self._trials[key] = self._fit(terms, known or near, to_beat, penalty)
        return known

    def _fit(self, terms: Sequence[Term], near: Trial | None, to_beat: float, penalty: float) -> Trial:
        factors = factors_of(terms)
        grouping = self.cells.grouped(factors)
        cells = self.cells.merged(grouping, factors)
        design = Design(cells, terms)
        columns = design.without_baselines()
        matrix = design.matrix(cells).only(columns)
        span = Span(matrix)
        rank = span.rank
        finite = np.ones(len(cells), dtype=bool)
        if self.family.part == "presence":
            _, finite = separate_by_counting(cells, outermost(terms))
            if not finite.all():
                span = Span(matrix.rows(finite).only(span.columns))
        start = None
        if near is not None:
            weighted = np.bincount(grouping.group, near.link * self.family.records(self.cells))
            start = (weighted / self.family.records(cells))[finite]
        bar = to_beat - penalty * rank
        solution = by_newton(span.independent, cells.where(finite), self.family, near=start, to_beat=bar)
        link = np.where(cells.presences > 0, _FAR, -_FAR)
        link[finite] = solution.link
        return Trial(solution.deviance, rank, link[grouping.group], solution.converged or solution.deviance <= bar)
