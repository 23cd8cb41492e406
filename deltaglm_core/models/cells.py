"""Records summed by combination of levels.

With factors only, a record matters through its levels alone, so a few sums for each cell give the record-level
estimates, deviance and errors exactly.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from math import prod
from typing import Any, NamedTuple

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask, sum_by
from deltaglm_core.records import Records

Codes = Mapping[str, Integers]
"""For each factor, positions in its list of levels. The arrays broadcast together: a list of cells, or a grid."""

Levels = Mapping[str, tuple[str, ...]]

_MAX_LOOKUP = 1 << 21


class Grouping(NamedTuple):
    """The group of each item, and one item of each group."""

    group: Integers
    member: Integers


def group_by(codes: Codes, levels: Levels, factors: Sequence[str], *, items: int) -> Grouping:
    """Number the combinations of `factors` that occur, in the order of their levels."""
    key, size = np.zeros(items, dtype=np.intp), 1
    for factor in factors:
        if size * len(levels[factor]) > _MAX_LOOKUP:
            distinct, key = np.unique(key, return_inverse=True)
            size = len(distinct)
        key *= len(levels[factor])
        key += codes[factor]
        size *= len(levels[factor])
    if size > _MAX_LOOKUP:
        _, first, group = np.unique(key, return_index=True, return_inverse=True)
        return Grouping(group, first)
    member = np.full(size, -1)
    member[key] = np.arange(items)
    occurs = member >= 0
    return Grouping((np.cumsum(occurs) - 1)[key], member[occurs])


def _totals(codes: Codes, levels: Levels, values: Floats, factors: Sequence[str]) -> Floats:
    shape = [len(levels[factor]) for factor in factors]
    position = np.ravel_multi_index([codes[factor] for factor in factors], shape)
    return sum_by(position, values, prod(shape)).reshape(shape)


@dataclass(frozen=True, eq=False)
class Cells:
    """Every array has shape (cells,). `presences` and `absences` count the presence model's records; the others count
    and sum the positive model's."""

    levels: Levels
    codes: Codes
    presences: Floats
    absences: Floats
    positives: Floats
    sum_cpue: Floats
    sum_cpue_squared: Floats
    sum_log: Floats
    sum_log_squared: Floats

    def __len__(self) -> int:
        return len(self.presences)

    @property
    def year(self) -> str:
        return next(iter(self.levels))

    def grouped(self, factors: Sequence[str]) -> Grouping:
        return group_by(self.codes, self.levels, factors, items=len(self))

    def merged(self, grouping: Grouping, factors: Sequence[str]) -> "Cells":
        """The coarser cells of a grouping by `factors`."""
        sums: dict[str, Any] = {
            name: sum_by(grouping.group, getattr(self, name), len(grouping.member)) for name in _SUMS
        }
        return replace(self, codes={factor: self.codes[factor][grouping.member] for factor in factors}, **sums)

    def where(self, keep: Mask) -> "Cells":
        """Some of the cells. The lists of levels stay whole."""
        if keep.all():
            return self
        sums = {name: getattr(self, name)[keep] for name in _SUMS}
        return replace(self, codes={factor: codes[keep] for factor, codes in self.codes.items()}, **sums)

    def totals(self, values: Floats, factors: Sequence[str]) -> Floats:
        """Sum a value for each cell into a table with an axis for each factor."""
        return _totals(self.codes, self.levels, values, factors)


_SUMS = tuple(field.name for field in fields(Cells))[2:]


class Tally:
    """Records sorted into cells once, to be summed with any weights."""

    def __init__(self, records: Records) -> None:
        columns = {factor: records.factors[factor].array for factor in records.factors}
        self.records = records
        self.levels: Levels = {factor: tuple(column.categories) for factor, column in columns.items()}
        self.codes: Codes = {factor: column.codes for factor, column in columns.items()}
        self.cell, member = group_by(self.codes, self.levels, list(columns), items=len(records))
        self._cell_codes = {factor: codes[member].astype(np.intp) for factor, codes in self.codes.items()}
        self._size = len(member)

    def totals(self, values: Floats | Mask, factors: Sequence[str]) -> Floats:
        """Sum a value for each record into a table with an axis for each factor."""
        return _totals(self._cell_codes, self.levels, sum_by(self.cell, values, self._size), factors)

    def weights(self, among: Mask, drawn: Floats | None = None) -> Floats | None:
        """Each record's weight, or None if all count once. The records' own weights are scaled to average 1 `among`
        those of a model: they say which records are the more precise, and add none. `drawn` weights multiply them."""
        if (own := self.records.weights) is None or not among.any():
            return drawn
        return own / own[among].mean() * (1.0 if drawn is None else drawn)

    def cells(self, weights: Floats | None = None) -> Cells:
        """The cells, each record counting once or with its weight."""
        records = self.records
        outcome = 3 * self.cell + (records.in_presence * (records.present + np.uint8(1)))
        _, absences, presences = (
            sum_by(outcome, self.weights(records.in_presence, weights), 3 * self._size).reshape(-1, 3).T.copy()
        )
        positive = np.flatnonzero(records.in_positive)
        cell, cpue = self.cell[positive], records.cpue[positive]
        weight = np.ones(len(positive))
        if (weights := self.weights(records.in_positive, weights)) is not None:
            # The weights average 1, so that the residual degrees of freedom stay what they were.
            weight = weights[positive] / weights[positive].mean()
        log = np.log(cpue)
        sums = (sum_by(cell, weight * values, self._size) for values in (1.0, cpue, cpue**2, log, log**2))
        return Cells(self.levels, self._cell_codes, presences, absences, *sums)
