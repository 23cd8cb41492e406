"""A column as numbers, dates or years. What a file left in doubt is refused here, so only where a study uses it."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.clock import HOURS_AND_MINUTES, clock_hours
from deltaglm_core.tables.dates import NO_DATE, DateReadings, dates_from_numbers, years_of
from deltaglm_core.tables.levels import level_text
from deltaglm_core.tables.names import find_column
from deltaglm_core.tables.numbers import NumberStyle, Spellings
from deltaglm_core.tables.periods import (
    FIRST_YEAR,
    LAST_YEAR,
    Period,
    Periods,
    labelled_years,
    periods_of_numbers,
    periods_of_texts,
)
from deltaglm_core.tables.questions import quoted
from deltaglm_core.tables.texts import Texts, matching
from deltaglm_core.tables.words import NO_NUMBER, TRACE

__all__ = ["as_dates", "as_numbers", "as_quarters", "as_years", "find_column", "period_of"]

_EXAMPLES = 5


def as_numbers(frame: pd.DataFrame, name: str) -> Floats:
    """A column's numbers, NaN where empty. Text among them is refused by name."""
    column = frame[find_column(frame, name)]
    if column.dtype.kind in "fiub":
        return column.to_numpy(dtype=float, na_value=np.nan)
    if column.dtype.kind == "M":
        raise DeltaGLMError("tables.dates_not_numbers", name=column.name)
    text = _TextColumn(column)
    spellings = Spellings.of(text.texts)
    values = spellings.values(NumberStyle.of([spellings], Reading()).roles(spellings))
    if (spellings.shapes.matching(HOURS_AND_MINUTES) & text.used).any():
        hours = clock_hours(text.texts)
        is_clock = ~np.isnan(hours)
        if (is_clock & text.used).any():
            text.refuse(~is_clock & (values != 0), "tables.not_clock_times")
            return np.append(np.where(values == 0, 0.0, hours), np.nan)[text.codes]
    if (spellings.is_number & text.used).any():
        traces = spellings.shapes.matching(TRACE)
        text.refuse(~spellings.is_number & ~traces, "tables.not_numbers")
        text.refuse(traces, "tables.unread_traces")
    text.refuse(~spellings.is_number, "tables.not_numbers")
    for mark, unclear in spellings.unclear.items():
        if (unread := unclear & np.isnan(values) & text.used).any():
            # Stray text that a step has since removed may be all that kept the file's own style from applying.
            text.refuse(~spellings.is_number, "tables.not_numbers", unused_too=True)
            raise DeltaGLMError("tables.unclear_number", name=column.name, value=text.first(unread), mark=mark)
    text.refuse(np.isnan(values), "tables.not_numbers")
    return np.append(values, np.nan)[text.codes]


def as_dates(frame: pd.DataFrame, name: str) -> pd.Series:
    """A column's dates, NaT where empty, from dates, text or Excel's day numbers."""
    column = frame[find_column(frame, name)]
    if column.dtype.kind == "M":
        return column
    text = _TextColumn(column)
    readings = DateReadings.of(text.texts, months=True)
    numbered = dates_from_numbers(text.plain_numbers)
    text.refuse(~readings.is_date & np.isnat(numbered), "tables.not_dates")
    orders = readings.shown_orders
    if len(orders) != 1 and (unclear := readings.unclear & text.used).any():
        text.refuse(~readings.is_date & np.isnat(numbered), "tables.not_dates", unused_too=True)
        raise DeltaGLMError("tables.unclear_date", name=column.name, value=text.first(unclear))
    dates = np.where(readings.is_date, readings.values(next(iter(orders), None)), numbered)
    return pd.Series(np.append(dates, NO_DATE)[text.codes], index=column.index, name=column.name)


def as_years(frame: pd.DataFrame, name: str) -> Floats:
    """A column's years, NaN where empty, from numbers, quarters, seasons (their first year) or dates."""
    return _periods(frame, name).years


def as_quarters(frame: pd.DataFrame, name: str) -> Floats:
    """A column's quarters, from 1 to 4, from dates or from values such as `2005-Q1` and `20051`."""
    if period_of(frame, name) in ("quarter", "month"):
        periods = _periods(frame, name)
        if (np.isnan(periods.quarters) == np.isnan(periods.years)).all():
            return periods.quarters
    return as_dates(frame, name).dt.quarter.to_numpy(float, na_value=np.nan)


def period_of(frame: pd.DataFrame, name: str) -> Period | None:
    """What span of time a column's values stand for; None if they are not all years, parts of years or dates."""
    try:
        periods = _periods(frame, name)
    except DeltaGLMError:
        return None
    years = periods.years[~np.isnan(periods.years)]
    fitting = (years >= FIRST_YEAR) & (years <= LAST_YEAR) & (years == np.floor(years))
    return periods.kind if len(years) and fitting.all() else None


def _periods(frame: pd.DataFrame, name: str) -> Periods:
    column = frame[find_column(frame, name)]
    if column.dtype.kind == "M":
        return Periods("date", years_of(column.to_numpy()), np.full(len(column), np.nan))
    if column.dtype.kind in "fiub":
        return _periods_of_numbers(column.to_numpy(dtype=float, na_value=np.nan))
    text = _TextColumn(column)
    if Spellings.of(text.texts.filter(text.used)).is_number.all():
        return _periods_of_numbers(as_numbers(frame, name))
    dated = years_of(DateReadings.of(text.texts, months=True).values("day_first"))
    is_day = DateReadings.of(text.texts).is_date
    written = periods_of_texts(pc.if_else(is_day | ~text.used, "", text.texts))
    years = np.where(np.isnan(written.years), dated, written.years)
    years = np.where(np.isnan(years), _periods_of_numbers(text.plain_numbers).years, years)
    if np.isnan(years[text.used]).all():
        labelled = labelled_years(pc.if_else(text.used, text.texts, ""))
        if text.used.any() and not np.isnan(labelled[text.used]).any():
            return Periods("year", np.append(labelled, np.nan)[text.codes], np.full(len(column), np.nan))
    text.refuse(np.isnan(years), "tables.not_years")
    kind = written.kind if not np.isnan(written.years).all() else "date" if is_day.any() else "month"
    return Periods(kind, *(np.append(values, np.nan)[text.codes] for values in (years, written.quarters)))


def _periods_of_numbers(numbers: Floats) -> Periods:
    """Numbers are years, unless all are quarters or all are dates: a lone 20004 among years is a slip."""
    if periods := periods_of_numbers(numbers):
        return periods
    nothing = np.full(len(numbers), np.nan)
    if not (numbers < 10_000).any():
        years = years_of(dates_from_numbers(numbers))
        if (np.isnan(years) == np.isnan(numbers)).all():
            return Periods("date", years, nothing)
    return Periods("year", numbers, nothing)


class _TextColumn:
    """A column's distinct texts, with each row's position among them (-1 where it is empty)."""

    def __init__(self, column: pd.Series) -> None:
        values = column.astype("category").array
        self.name = column.name
        self.codes: Integers = values.codes.astype(np.intp)
        self.texts: Texts = pa.array([level_text(value) for value in values.categories.tolist()], pa.string())
        self._blank = matching(self.texts, f"|{NO_NUMBER}")
        self._counts = np.bincount(self.codes + 1, minlength=len(self.texts) + 1)[1:]
        self.used: Mask = (self._counts > 0) & ~self._blank

    @property
    def plain_numbers(self) -> Floats:
        return Spellings.of(self.texts).values({".": None, ",": None})

    def first(self, among: Mask) -> str:
        return self.texts[int(among.argmax())].as_py()

    def refuse(self, faulty: Mask, key: str, *, unused_too: bool = False) -> None:
        faulty = faulty & (~self._blank if unused_too else self.used)
        if faulty.any():
            values = quoted(self.texts.filter(faulty)[:_EXAMPLES].to_pylist())
            count = max(int(self._counts[faulty].sum()), len(values))
            raise DeltaGLMError(key, name=self.name, values=values, count=count, example=self.first(faulty)[:40])
