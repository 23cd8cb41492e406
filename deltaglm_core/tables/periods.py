"""Seasons, quarters and months written as one value: `18/19`, `2005-Q1`, `20051`, `2015.125`, `200503`."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from deltaglm_core.arrays import Floats
from deltaglm_core.tables.dates import full_year
from deltaglm_core.tables.texts import Texts, extracted, numbers_in

Period = Literal["year", "season", "quarter", "month", "date"]

FIRST_YEAR, LAST_YEAR = 1900, 2099
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_ANY_YEAR = r"(?P<year>(?:19|20)?\d\d)"
_QUARTER = r"(?:q|t|qtr?|quarter|trim|trimestre)\.?"
_JOIN = r"[-–/_ :.,]{0,3}"
_QUARTER_FORMS = (
    rf"{_ANY_YEAR}{_JOIN}{_QUARTER} ?0?(?P<quarter>[1-4])",
    rf"{_QUARTER} ?(?P<quarter>[1-4]){_JOIN}{_ANY_YEAR}",
    rf"(?P<quarter>[1-4])(?:er|e|ème|st|nd|rd|th|\.?[º°o])? ?{_QUARTER}{_JOIN}(?:de )?{_ANY_YEAR}",
    rf"{_YEAR}{_JOIN}(?P<quarter>[1-4]) ?{_QUARTER}",
)
_BARE_QUARTER = rf"{_YEAR}[-–/_ :](?P<quarter>\d\d?)"
_LABELLED_YEAR = rf"(?P<label>\pL[\pL .]*\pL)[ _-]?{_YEAR}"
_SEASON = re.compile(r"(?:[^\W\d]+\.? ?)?((?:[12]\d)?\d\d) ?[-–/_] ?(\d{4}|\d\d?)")
_YEAR_WITH_MARKS = re.compile(
    r"(?:[XYF]|(?:year|yr|an|ann[ée]e|a[ñn]o)[ ._]?)?(1[ ,.]?9\d\d|2[ ,.]?0\d\d)(?:[.,]0)? ?(?:\*+|\(\w\))?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Periods:
    """The year of each of a column's values, NaN if it has none, and its quarter where it says one."""

    kind: Period
    years: Floats
    quarters: Floats


def periods_of_numbers(numbers: Floats) -> Periods | None:
    """The whole column decides: a lone 20051 or 2004.5 among years is a slip."""
    known = numbers[~np.isnan(numbers)]
    if not len(known):
        return None
    low, high, whole = known.min(), known.max(), known == np.floor(known)
    if low >= FIRST_YEAR and high < LAST_YEAR + 1:
        if 3 * (~whole).sum() < len(known) or np.ptp(np.floor(known[~whole])) == 0:
            return Periods("year", numbers, np.full(len(numbers), np.nan))
        return _fractional_years(numbers)
    for scale, parts in ((10, 4), (100, 12)):
        in_range = low >= FIRST_YEAR * scale and high < (LAST_YEAR + 1) * scale
        if in_range and whole.all() and ((known % scale >= 1) & (known % scale <= parts)).all():
            if (known % scale).max() <= 4 and (scale == 10 or len(np.unique(known % scale)) == 4):
                return Periods("quarter", numbers // scale, numbers % scale)
            return Periods("month", numbers // scale, (numbers % scale + 2) // 3)
    return None


def _fractional_years(numbers: Floats) -> Periods:
    years = np.floor(numbers)
    parts = np.round(numbers - years, 6)
    seen = set(np.unique(parts[~np.isnan(parts)]).tolist())
    if seen <= {0.1, 0.2, 0.3, 0.4}:
        return Periods("quarter", years, np.round(10 * parts))
    if seen <= {month / 100 for month in range(1, 13)}:
        return Periods("month", years, (np.round(100 * parts) + 2) // 3)
    return Periods("quarter" if len(seen) <= 4 else "month", years, np.floor(4 * parts) + 1)


def periods_of_texts(texts: Texts) -> Periods:
    """Quarters, seasons (their first year), and years with a footnote's mark."""
    years, quarters = np.full((2, len(texts)), np.nan)
    for form in _QUARTER_FORMS:
        found, parts = extracted(texts, form, among=np.isnan(years))
        if found.any():
            years[found], quarters[found] = full_year(numbers_in(parts, "year")), numbers_in(parts, "quarter")
    if not np.isnan(years).all():
        return Periods("quarter", years, quarters)
    words = texts.to_pylist()
    years = np.array([season_year(word) for word in words], dtype=float)
    found, parts = extracted(texts, _BARE_QUARTER)
    if np.isnan(years[found]).any() and (1 <= (part := numbers_in(parts, "quarter")).min() <= part.max() <= 12):
        years[found] = numbers_in(parts, "year")
        quarters[found] = part if part.max() <= 4 else (part + 2) // 3
        return Periods("quarter" if part.max() <= 4 else "month", years, quarters)
    kind: Period = "year" if np.isnan(years).all() else "season"
    return Periods(kind, np.where(np.isnan(years), [marked_year(word) for word in words], years), quarters)


def labelled_years(texts: Texts) -> Floats:
    """The years in `Cycle 2003`, `Cycle 2004`; all NaN unless the words before the year never change."""
    years = np.full(len(texts), np.nan)
    found, parts = extracted(texts, _LABELLED_YEAR)
    if found.any() and len({label.casefold() for label in parts["label"].to_pylist()}) == 1:
        years[found] = numbers_in(parts, "year")
    return years


def season_year(text: str) -> float:
    """The first year of a season such as `2007-2008`, `2007/08` or `07/08`; NaN for any other text."""
    if season := _SEASON.fullmatch(text):
        first = int(full_year(np.float64(season[1])))
        if int(season[2]) == (first + 1) % 10 ** len(season[2]):
            return first
    return np.nan


def marked_year(text: str) -> float:
    """The year in `2010`, `2 010`, `2010*` or R's `X2010`; NaN for any other text."""
    return float(re.sub(r"\D", "", found[1])) if (found := _YEAR_WITH_MARKS.fullmatch(text)) else np.nan
