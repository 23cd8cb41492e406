"""A model's columns: one for each combination of levels that an outermost term has in the data.

No level serves as a baseline, so some columns are aliased. `Span` sorts that out, and every result is a function of
the coefficients that does not depend on how it does.
"""

from collections.abc import Sequence
from math import prod

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.cells import Cells, Codes
from deltaglm_core.models.matrix import Indicators, Span
from deltaglm_core.models.terms import Term, formula, outermost, term_name

MAX_COLUMNS = 8_000
MAX_COMBINATIONS = 5_000_000
_ESTIMABLE_TOLERANCE = 1e-6


class Design:
    """The columns are numbered from 0 to `width` − 1; `width` itself stands for a combination never seen."""

    def __init__(self, cells: Cells, terms: Sequence[Term]) -> None:
        self.terms = outermost(terms) or ((),)
        seen = {term: _seen(cells, term) for term in self.terms}
        self.width = sum(int(table.sum()) for table in seen.values())
        if self.width > MAX_COLUMNS:
            raise DeltaGLMError("models.too_wide", terms=formula(terms), columns=self.width, most=MAX_COLUMNS)
        self._columns: dict[Term, Integers] = {}
        first = 0
        for term, table in seen.items():
            self._columns[term] = np.where(table, first + np.cumsum(table).reshape(table.shape) - 1, self.width)
            first += int(table.sum())

    def columns(self, codes: Codes) -> list[Integers]:
        """For each term, the column of each cell."""
        return [np.asarray(look_up(table, term, codes)) for term, table in self._columns.items()]

    def matrix(self, cells: Cells) -> Indicators:
        ones = [np.broadcast_to(columns, len(cells)) for columns in self.columns(cells.codes)]
        return Indicators(np.stack(ones), self.width)

    def without_baselines(self) -> Integers:
        """The columns that treatment contrasts keep. They span what all do, and their rank is found sooner."""
        kept = []
        for position, (term, table) in enumerate(self._columns.items()):
            redundant = (any(set(term) - {factor} <= set(other) for other in self.terms[:position]) for factor in term)
            kept.append(np.ravel(table[tuple(slice(int(first), None) for first in redundant)]))
        columns = np.concatenate(kept)
        return columns[columns < self.width]

    def times(self, coefficients: Floats, codes: Codes) -> Floats:
        """Each cell's design row times `coefficients`; NaN where a term has never seen the cell's levels."""
        padded = np.append(coefficients, np.nan)
        return np.asarray(sum(padded[columns] for columns in self.columns(codes)))

    def estimable(self, span: Span, codes: Codes) -> Mask:
        """Whether each cell's design row lies in the span of the fitted rows."""
        first, second = (np.abs(self.times(probe, codes)) < _ESTIMABLE_TOLERANCE for probe in span.probes)
        return first & second


def look_up(table: np.ndarray, term: Term, codes: Codes) -> np.ndarray:
    """Each cell's entry in a table that has an axis for each factor of `term`."""
    return table[tuple(codes[factor] for factor in term)]


def _seen(cells: Cells, term: Term) -> Mask:
    shape = [len(cells.levels[factor]) for factor in term]
    if prod(shape) > MAX_COMBINATIONS:
        raise DeltaGLMError("models.too_wide", terms=term_name(term), columns=prod(shape), most=MAX_COLUMNS)
    seen = np.zeros(shape, dtype=bool)
    seen[tuple(cells.codes[factor] for factor in term)] = True
    return seen
