"""A column as numbers, dates or years. What a file left in doubt is refused here, so only where a study uses it."""

import numpy as np
import pandas as pd
import pyarrow as pa

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.dates import NO_DATE, DateReadings, dates_from_numbers, season_year, years_of
from deltaglm_core.tables.levels import level_text
from deltaglm_core.tables.names import find_column
from deltaglm_core.tables.numbers import NumberStyle, Spellings
from deltaglm_core.tables.questions import quoted
from deltaglm_core.tables.texts import Texts, matching
from deltaglm_core.tables.words import NO_NUMBER

__all__ = ["as_dates", "as_numbers", "as_years", "find_column"]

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
    """A column's years, NaN where empty, from numbers, seasons (their first year) or dates in either order."""
    column = frame[find_column(frame, name)]
    if column.dtype.kind == "M":
        return years_of(column.to_numpy())
    if column.dtype.kind in "fiub":
        return _years_from_numbers(column.to_numpy(dtype=float, na_value=np.nan))
    text = _TextColumn(column)
    years = years_of(DateReadings.of(text.texts, months=True).values("day_first"))
    seasons = np.array([season_year(value) for value in text.texts.to_pylist()], dtype=float)
    for other in (seasons, _years_from_numbers(text.plain_numbers)):
        years = np.where(np.isnan(years), other, years)
    if np.isnan(years[text.used]).any() and Spellings.of(text.texts.filter(text.used)).is_number.all():
        return as_numbers(frame, name)
    text.refuse(np.isnan(years), "tables.not_years")
    return np.append(years, np.nan)[text.codes]


def _years_from_numbers(numbers: Floats) -> Floats:
    """Numbers are years, unless all are dates: a lone 20004 among years is a slip, not a day of 1954."""
    if (numbers < 10_000).any():
        return numbers
    years = years_of(dates_from_numbers(numbers))
    return years if (np.isnan(years) == np.isnan(numbers)).all() else numbers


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
