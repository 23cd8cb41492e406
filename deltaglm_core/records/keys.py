"""Which rows belong together: the rows of one record, and a haul with its catches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Integers, Mask
from deltaglm_core.errors import located
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.tables.levels import level_text


def codes_of(column: pd.Series | pd.Categorical | np.ndarray) -> Integers:
    """A whole number for each distinct value, and −1 for an empty cell."""
    values = column.array if isinstance(column, pd.Series) else column
    return (values.codes if isinstance(values, pd.Categorical) else pd.factorize(values)[0]).astype(np.int64)


def combined(codes: Sequence[Integers]) -> Integers:
    """A number for each combination of codes, counted from 0 in order of first appearance."""
    ids = np.zeros(len(codes[0]), dtype=np.int64)
    for part in codes:
        width = int(part.max(initial=0)) + 2
        if (int(ids.max(initial=0)) + 1) * width > 2**62:
            ids = pd.factorize(ids)[0]
        ids = ids * width + part.astype(np.int64) + 1
    return pd.factorize(ids)[0]


def first_of_each(ids: Integers, count: int) -> Integers:
    """The position at which each id from 0 to `count` − 1 first occurs, or −1."""
    first = np.full(count, len(ids))
    np.minimum.at(first, ids, np.arange(len(ids)))
    return np.where(first < len(ids), first, -1)


def agreed(codes: Integers, ids: Integers, count: int) -> tuple[Integers, Mask]:
    """For each id: the position of its first known value (or −1), and whether another known value differs."""
    known = np.flatnonzero(codes >= 0)
    first = np.append(known, -1)[first_of_each(ids[known], count)]
    differs = codes[known] != codes[first[ids[known]]]
    return first, np.bincount(ids[known[differs]], minlength=count) > 0


def record_ids(sheet: Sheet, key: Sequence[str]) -> Integers:
    """Each row's record. An empty cell is a value like another, but a row whose whole key is empty has none: −1."""
    if not key:
        return np.arange(len(sheet))
    codes = [codes_of(sheet.column(name)) for name in key]
    return np.where(np.maximum.reduce(codes) < 0, -1, combined(codes))


def copies_of(sheet: Sheet) -> Integers:
    """For each kept row that repeats an earlier one in every column of the file, that row's position; otherwise −1."""
    rows = np.flatnonzero(sheet.kept)
    ids: Integers = np.zeros(len(rows), dtype=np.int64)
    columns = list(sheet.read.values())
    for start in range(0, len(columns), 5):  # a row found to be unique is not looked at again
        ids = combined([ids, *(codes_of(column.array[rows]) for column in columns[start : start + 5])])
        shared = np.bincount(ids)[ids] > 1
        rows, ids = rows[shared], ids[shared]
    first = rows[first_of_each(ids, ids.max(initial=-1) + 1)[ids]]
    original = np.full(len(sheet), -1)
    original[rows[rows != first]] = first[rows != first]
    return original


def key_text(sheet: Sheet, key: Sequence[str], positions: Integers, *, at_most: int = 5) -> list[str]:
    """A few rows' distinct keys, for a message."""
    shown = sheet.frame(positions, key).drop_duplicates().head(at_most)
    return [" / ".join("–" if pd.isna(cell) else level_text(cell) for cell in row) for row in shown.to_numpy(object)]


@dataclass(frozen=True, eq=False)
class Link:
    """The key of each haul and of each catch row, as numbers on one scale; −1 where it is wholly empty."""

    hauls: Integers
    catches: Integers

    def haul_of_catch(self, among: Mask) -> Integers:
        """The position of each catch row's haul among those given, or −1."""
        count = max(self.hauls.max(initial=0), self.catches.max(initial=0)) + 1
        candidates = np.flatnonzero(among & (self.hauls >= 0))
        haul_of_key = np.append(candidates, -1)[first_of_each(self.hauls[candidates], count)]
        return np.where(self.catches >= 0, haul_of_key[self.catches], -1)


def as_read(sheet: Sheet, key: Sequence[str]) -> Sheet:
    """The sheet with the file's own key, if it has one, so that merging two years does not cut hauls from catches."""
    untouched = replace(sheet, made={})
    return replace(sheet, made={name: sheet.column(name) for name in key if not untouched.has(name)})


def link_tables(hauls: Sheet, catches: Sheet, on: Sequence[str]) -> Link:
    columns = []
    for sheet in (hauls, catches):
        with located("common.in_file", name=sheet.name):
            columns.append([as_read(sheet, on).column(name) for name in on])
    codes = [_shared_codes(left, right) for left, right in zip(*columns, strict=True)]
    ids = np.where(np.maximum.reduce(codes) < 0, -1, combined(codes)).astype(np.int32)
    return Link(ids[: len(hauls)], ids[len(hauls) :])


def _shared_codes(left: pd.Series, right: pd.Series) -> Integers:
    """Codes for both columns end to end. Where one file holds numbers and the other text, 7 is the key "007"."""
    sides = [pd.factorize(side) for side in (left, right)]
    by_number = pd.api.types.is_numeric_dtype(left) or pd.api.types.is_numeric_dtype(right)
    values = np.concatenate([_comparable(distinct, by_number) for _, distinct in sides])
    shared = np.append(pd.factorize(values)[0], -1)
    offsets = (0, len(sides[0][1]))
    return np.concatenate([shared[np.where(c < 0, -1, c + k)] for (c, _), k in zip(sides, offsets, strict=True)])


def _comparable(distinct: pd.Index, by_number: bool) -> np.ndarray:
    if pd.api.types.is_numeric_dtype(distinct):
        return distinct.to_numpy(float)
    texts = np.array([level_text(value) for value in distinct], dtype=object)
    if by_number:
        numbers = pd.to_numeric(texts, errors="coerce").astype(float)
        return np.where(np.isnan(numbers), texts, numbers)
    return texts
