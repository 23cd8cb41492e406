"""Records that share a design row and an offset, pooled. Their number and their mean give the same fit."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers, sum_by
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.cells import Cells, group_by
from deltaglm_core.models.families import BINOMIAL, Family
from deltaglm_core.models.fit import Fit, fit_model
from deltaglm_core.models.points import Needs, Points, Sample
from deltaglm_core.models.terms import Term


@dataclass(frozen=True, eq=False)
class Pools:
    """`points`, `records`, `mean` and `offset` have an entry for each pool; `pool`, `y` and `weights` for each record.

    `shared` keeps what several terms build alike from these pools.
    """

    sample: Sample
    points: Points
    records: Floats
    mean: Floats
    offset: Floats
    pool: Integers
    y: Floats
    weights: Floats
    shared: dict[Hashable, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.records)


def pooled(sample: Sample, family: Family, needs: Needs) -> Pools:
    """Pool the records, and keep the pools that have a weight. The pools are in the order of their years."""
    weights = np.ones(len(sample.observed)) if sample.weights is None else np.asarray(sample.weights, dtype=float)
    points, observed = sample.points.only(needs), sample.observed
    offset = np.zeros(len(observed)) if sample.offset is None else sample.offset
    if not weights.any():
        raise DeltaGLMError("penalised.no_records")
    family.check(observed)
    y = family.modelled(observed)
    for column, values in points.covariates.items():
        if not np.isfinite(values).all():
            raise DeltaGLMError("penalised.not_finite", column=column)
    numbers = [*points.arrays[len(points.codes) :], *([] if sample.offset is None else [offset])]
    if not all(np.isfinite(values).all() for values in (y, *numbers)):
        raise ValueError("records with an empty catch, effort or position must be set aside first")
    keys: dict[Any, Integers] = dict(points.codes)
    sizes: dict[Any, Any] = dict(sample.levels)
    for number, values in enumerate(numbers):
        keys[number], sizes[number] = pd.factorize(values)
    pool, member = group_by(keys, sizes, list(keys), items=len(y))
    records = sum_by(pool, weights)
    if not records.all():
        # The records of an empty pool have no weight, so any other pool will do for them.
        filled = records > 0
        pool, member, records = np.maximum(np.cumsum(filled) - 1, 0)[pool], member[filled], records[filled]
    mean = sum_by(pool, weights * y) / records
    return Pools(sample, points.take(member), records, mean, offset[member], pool, y, weights)


def factor_cells(pools: Pools, family: Family, factors: Sequence[str]) -> Cells:
    """The records counted by combination of the fixed factors. The cells' sums of CPUE are left at 0."""
    cell, member = group_by(pools.points.codes, pools.sample.levels, factors, items=len(pools))
    caught = (pools.y > 0) | (family.part == "positive")
    absences, presences = sum_by(2 * cell[pools.pool] + caught, pools.weights, 2 * len(member)).reshape(-1, 2).T
    codes = {factor: pools.points.codes[factor][member].astype(np.intp) for factor in factors}
    return Cells(pools.sample.levels, codes, presences, absences, presences + absences, *np.zeros((4, len(member))))


def fixed_structure(cells: Cells, terms: Sequence[Term], family: Family) -> Fit:
    """A fit of the fixed factors alone, which knows their rank, their separation, and which cells are estimable.

    A log link has no upper limit, as if every cell had an absence.
    """
    if family.part != "presence":
        sums = np.zeros((4, len(cells)))
        cells = Cells(cells.levels, cells.codes, cells.presences, cells.positives, cells.positives, *sums)
    return fit_model(cells, terms, BINOMIAL, solver="sparse")
