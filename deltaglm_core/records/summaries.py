"""Counts and means of the records, by the levels of any column."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Integers, Mask
from deltaglm_core.records.records import Records

THIN = 5
"""A cell with fewer records than this is thin."""


def by_level(records: Records, levels: pd.Categorical) -> pd.DataFrame:
    """One row a level: `presences`, `absences`, and the `mean` of the known CPUE, zeros included, with its `se`."""
    codes, width = levels.codes.astype(np.intp) + 1, len(levels.categories) + 1
    known = records.in_means
    cpue = np.where(known, records.cpue, 0.0)

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(codes, values, minlength=width)

    with np.errstate(all="ignore"):
        count = total(known)
        mean = total(cpue) / count
        se = np.sqrt(total(np.where(known, cpue - mean[codes], 0.0) ** 2) / (count - 1) / count)
    presences, absences = total(records.present).astype(int), total(~records.present).astype(int)
    columns = {"presences": presences[1:], "absences": absences[1:], "mean": mean[1:], "se": se[1:]}
    return pd.DataFrame(columns, index=levels.categories)


@dataclass(frozen=True, eq=False)
class Coverage:
    """`counts` has a row for each level and a column for each year, but for the `missing_years` between."""

    years: list[str]
    levels: list[str]
    counts: Integers
    missing_years: tuple[int, ...] = ()

    @property
    def empty(self) -> Mask:
        return self.counts == 0

    @property
    def thin(self) -> Mask:
        return (self.counts > 0) & (self.counts < THIN)

    @property
    def years_with_holes(self) -> list[str]:
        return [self.years[column] for column in np.flatnonzero(self.empty.any(axis=0))]


def missing_years(records: Records) -> tuple[int, ...]:
    """The years between the first and the last that have no record at all."""
    years = set(map(int, records.factors[records.year].cat.categories))
    return tuple(year for year in range(min(years), max(years)) if year not in years)


def by_year(records: Records) -> pd.DataFrame:
    """`by_level` for every calendar year, with no count where there is no record."""
    years = records.factors[records.year].array
    calendar = sorted([*map(int, years.categories), *missing_years(records)])
    return by_level(records, years).reindex(list(map(str, calendar))).fillna({"presences": 0, "absences": 0})


def coverage(records: Records, levels: pd.Categorical, *, positives: bool = False) -> Coverage:
    """The records of the presence model, or of the positive one, in each year and level."""
    years = records.factors[records.year].array
    counted = (records.in_positive if positives else records.in_presence) & (levels.codes >= 0)
    shape = len(levels.categories), len(years.categories)
    cells = levels.codes[counted].astype(np.intp) * shape[1] + years.codes[counted]
    counts = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)
    return Coverage(list(years.categories), list(levels.categories), counts, missing_years(records))
