"""The columns that steps make: classed, grouped, joined, and rid of repeats."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.records.keys import codes_of, combined, first_of_each
from deltaglm_core.records.wording import class_labels
from deltaglm_core.study.steps import Bin, Group
from deltaglm_core.tables.levels import level_text, levels_of, match_level


def classed(numbers: Floats, step: Bin) -> pd.Categorical:
    """The class of each number, ordered as the edges are."""
    edges = np.array(step.edges)
    position = np.searchsorted(edges[1:-1], numbers, side="left" if step.closed == "right" else "right")
    class_of_position, labels = pd.factorize(np.array(class_labels(step), dtype=object))
    codes = np.where((numbers >= edges[0]) & (numbers <= edges[-1]), class_of_position[position], -1)
    return pd.Categorical.from_codes(codes, list(labels), ordered=True)


def grouped(
    levels: pd.Categorical, step: Group, members: Sequence[Sequence[int]], *, of_numbers: bool
) -> pd.Categorical | Floats:
    """The levels under their new names. `members` holds each group's old levels, by position.

    Groups that leave no other level stand in the order written. Otherwise classes keep theirs. Numbers that are only
    renamed to numbers stay numbers.
    """
    old, ordered = list(levels.categories), levels.ordered
    renamed: dict[int, str] = {}
    for name, positions in zip(step.levels, members, strict=True):
        same = match_level(old, name) if step.others == "keep" else None
        new_name = level_text(name) if same is None else old[same]
        for position in positions:
            if renamed.setdefault(position, new_name) != new_name:
                raise DeltaGLMError("steps.level_in_two_groups", level=old[position], groups=[renamed[position], name])
    new = [renamed.get(position, name if step.others == "keep" else None) for position, name in enumerate(old)]
    order = list(dict.fromkeys(filter(None, new)))
    if set(order) <= set(renamed.values()) and not all(name.isdecimal() for name in order):
        order, ordered = list(dict.fromkeys(renamed.values())), True
    in_first_order = pd.Categorical(new, categories=order, ordered=ordered)
    new_of_old = levels_of(pd.Series(in_first_order))
    codes = np.append(new_of_old.codes, -1)[levels.codes]
    names = list(new_of_old.categories)
    if step.empty is not None:
        names = list(dict.fromkeys([*names, level_text(step.empty)]))
        codes = np.where(codes < 0, names.index(level_text(step.empty)), codes)
    if of_numbers:
        numbers = pd.to_numeric(np.array(names, dtype=object), errors="coerce").astype(float)
        if np.isfinite(numbers).all() and list(map(level_text, numbers)) == names:
            return np.append(numbers, np.nan)[codes]
    return pd.Categorical.from_codes(codes, pd.Index(names, dtype="str"), ordered=ordered)


def joined(columns: Sequence[pd.Categorical]) -> pd.Categorical:
    """The columns' levels with a space between them. An empty cell adds nothing."""
    ids = combined([column.codes for column in columns])
    first = first_of_each(ids, ids.max(initial=-1) + 1)
    parts = [np.append(column.categories.to_numpy(object), "")[column.codes[first]] for column in columns]
    names = pd.Categorical([" ".join(filter(None, words)) or None for words in zip(*parts, strict=True)])
    return levels_of(pd.Series(names[ids]))


def repeats_of_a_total(totals: Floats, groups: Integers, among: Mask) -> Mask:
    """The rows that repeat an earlier total of their group, or leave it blank where another row gives it."""
    rows = np.flatnonzero(among)
    given, groups = totals[rows], groups[rows]
    again = pd.Index(combined([groups, codes_of(given)])).duplicated() & (given > 0)
    repeats = np.zeros(len(totals), dtype=bool)
    repeats[rows] = again | (np.isnan(given) & np.isin(groups, groups[given > 0]))
    return repeats


def filled_by_year(values: Floats, years: Floats, among: Mask | None = None) -> Floats:
    """The values, each empty one as the median of its year or of the nearest year, in the rows `among` or in all."""
    known = np.isfinite(values) & np.isfinite(years) & (True if among is None else among)
    if known.all() or not known.any():
        return values
    medians = pd.Series(values[known]).groupby(years[known]).median()
    nearest = medians.index.get_indexer(np.nan_to_num(years), method="nearest")
    return np.where(np.isfinite(values), values, medians.to_numpy()[nearest])
