"""A ready-made index by quarter or by month, averaged by year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats
from deltaglm_core.findings import Finding
from deltaglm_core.locale import Message
from deltaglm_core.tables.columns import period_of
from deltaglm_core.tables.names import find_column
from deltaglm_core.tables.vocabulary import is_part_of_year, words_of


@dataclass(frozen=True)
class YearlyMeans:
    years: Floats
    values: Floats
    se_log: Floats
    findings: tuple[Finding, ...] = ()


def part_of_year_column(frame: pd.DataFrame, year: str) -> str | None:
    """The column that tells a year's rows apart, if each is a quarter or a month. It may be the year's own."""
    year = find_column(frame, year)
    if period_of(frame, year) in ("quarter", "month"):
        return year if frame[year].dropna().is_unique else None
    named = [name for name in frame.columns if name != year and is_part_of_year(name) and len(words_of(name)) == 1]
    return next((name for name in named if not frame[[year, name]].dropna().duplicated().any()), None)


def yearly_means(frame: pd.DataFrame, year: str, years: Floats, values: Floats, se_log: Floats) -> YearlyMeans:
    """Each year's arithmetic mean, if `frame`'s rows are quarters or months; else the values as they came.

    The arrays hold one entry for each row of `frame`. The errors of a year's rows are taken as independent.
    """
    distinct, position, counts = np.unique(years, return_inverse=True, return_counts=True)
    if len(distinct) == len(years) or (values < 0).any() or (se_log < 0).any() or not part_of_year_column(frame, year):
        return YearlyMeans(years, values, se_log)
    totals = np.bincount(position, values)
    with np.errstate(invalid="ignore"):
        errors = np.sqrt(np.bincount(position, np.where(values > 0, values * se_log, 0) ** 2)) / totals
    findings = [Finding("averaged", Message("quarterly.averaged"))]
    if short := distinct[counts < counts.max()].astype(int).tolist():
        message = Message("quarterly.incomplete", years=short, count=len(short), full=int(counts.max()))
        findings.append(Finding("incomplete", message, len(short), years=tuple(map(int, short))))
    return YearlyMeans(distinct, totals / counts, errors, tuple(findings))
