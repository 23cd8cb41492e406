"""A haul's total that is written again on each of its rows, as in a table with a row for each length class."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.records.columns import repeats_of_a_total
from deltaglm_core.records.keys import codes_of, combined
from deltaglm_core.roles.columns import Columns
from deltaglm_core.roles.roles import numbers_in
from deltaglm_core.study.steps import Once

_LIKELY, _SURE = 0.6, 0.9
_FEWEST_TO_BE_SURE = 5


@dataclass(frozen=True, eq=False)
class RepeatedTotal:
    """`rows` marks the repeats, and `times` is by how much adding them up would swell the catch."""

    step: Once
    rows: Mask
    times: float
    sure: bool


def repeated_total(columns: Columns, catch: str, per: Sequence[str]) -> RepeatedTotal | None:
    """`per` names the haul and the species. A sex or size category joins them if it has totals of its own."""
    frame = columns.frame
    if not per or any(name not in frame for name in (catch, *per)):
        return None
    totals, groups = numbers_in(frame, catch), combined([codes_of(frame[name]) for name in per])
    if not (totals > 0).any():
        return None
    for name in columns.of("category"):
        finer = combined([groups, codes_of(frame[name])])
        if _has_own_totals(totals, groups, finer):
            per, groups = (*per, name), finer
    # A blank beside a total is a repeat only where rows are length classes. Elsewhere it is a catch nobody weighed.
    counted = np.isin(groups, groups[totals > 0]) & ((totals > 0) | (np.isnan(totals) & bool(columns.of("size"))))
    repeats = repeats_of_a_total(totals, groups, counted)
    later_rows = int(counted.sum()) - len(np.unique(groups[counted]))
    share = repeats.sum() / max(later_rows, 1)
    # Counts of measured fish are often alike by chance, and are all 1 where each fish has a row.
    chance = np.sum((np.unique(totals[totals > 0], return_counts=True)[1] / (totals > 0).sum()) ** 2)
    if repeats.sum() < 2 or share < _LIKELY or share < 2 * chance:
        return None
    sure = bool(share >= _SURE and repeats.sum() >= _FEWEST_TO_BE_SURE)
    times = float(totals[totals > 0].sum() / totals[(totals > 0) & ~repeats].sum())
    return RepeatedTotal(Once(once=catch, per=tuple(per)), repeats, times, sure)


def _has_own_totals(totals: Floats, groups: Integers, finer: Integers) -> bool:
    """Whether a haul's categories mostly have different totals."""
    given = totals > 0
    whole, categories = len(np.unique(groups[given])), len(np.unique(finer[given]))
    distinct = int(combined([groups[given], codes_of(totals[given])]).max()) + 1
    return categories > whole and 2 * (distinct - whole) >= categories - whole
