"""What a column's values allow it to be, judged on a sample of them."""

import re
from functools import cached_property

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.records.suffixes import without_unit
from deltaglm_core.tables.columns import as_years, period_of
from deltaglm_core.tables.vocabulary import mentions

_RUNS, _RUN = 20, 100
_FEWEST_IN_A_SERIES = 5
_MOST_PARTS_OF_A_DAY = 5
_DIGIT = re.compile(r"\d")
_THOUSANDS = re.compile(r"\.(?=.*\.)")  # every point but the last


class Values:
    """Each property answers a `holds` of kinds.toml."""

    def __init__(self, column: pd.Series) -> None:
        known = np.flatnonzero(column.notna())
        self.blank_share = 1 - len(known) / max(len(column), 1)
        if len(known) > _RUNS * _RUN:  # runs of neighbouring rows, so that a numbering still shows
            starts = np.linspace(0, len(known) - _RUN, _RUNS).astype(int)
            known = known[(starts[:, None] + np.arange(_RUN)).ravel()]
        self.cells = column.iloc[known]
        self.is_float = column.dtype.kind == "f"

    @cached_property
    def _numbers(self) -> Floats:
        """Roughly, for a column that is still text because of a stray word or an unclear decimal mark."""
        if self.is_float:
            return self.cells.to_numpy(float)
        if self.dates:
            return np.array([])
        codes, spellings = self._spellings
        spellings = without_unit(pd.Series(spellings, dtype=object)).tolist()
        plain = [_THOUSANDS.sub("", "".join(text.split()).replace(",", ".")) for text in spellings]
        numbers = np.asarray(pd.to_numeric(np.array(plain, dtype=object), errors="coerce"), dtype=float)[codes]
        return numbers[~np.isnan(numbers)]

    @cached_property
    def _spellings(self) -> tuple[Integers, list[str]]:
        """Each cell's place in a list of the distinct texts."""
        codes, distinct = pd.factorize(self.cells)
        return codes, [str(value) for value in distinct.tolist()]

    @cached_property
    def _whole(self) -> bool:
        return bool((self._numbers % 1 == 0).all())

    @property
    def numbers(self) -> bool:
        return len(self._numbers) > 0 and 2 * len(self._numbers) >= len(self.cells)

    @property
    def dates(self) -> bool:
        return self.cells.dtype.kind == "M" and len(self.cells) > 0

    @property
    def text(self) -> bool:
        return len(self.cells) > 0 and not (self.numbers or self.dates)

    @cached_property
    def years(self) -> bool:
        if self.dates or not len(self.cells):
            return False
        if not self.is_float and not any(map(_DIGIT.search, self._spellings[1])):
            return False
        cells = self.cells if self.is_float else self.cells.astype(str).astype("category")
        try:
            years = as_years(cells.to_frame("year"), "year")
        except DeltaGLMError:
            years = self._numbers if self.numbers else np.array([np.nan])
        return bool(np.mean((years >= 1900) & (years <= 2100) & (years % 1 == 0)) > 0.9)

    @property
    def evident_years(self) -> bool:
        """With no name to go by, numbers are not taken for a spreadsheet's days."""
        return self.years and (not self.is_float or period_of(self.cells.to_frame("year"), "year") != "date")

    @property
    def codes(self) -> bool:
        return len(self.cells) > 0 and not self.dates and (not self.is_float or self._whole)

    @property
    def listed_codes(self) -> bool:
        """Codes from a list, which counts of fish are not: they are often 0."""
        return self.codes and not (self.numbers and np.mean(self._numbers == 0) > 0.02)

    @cached_property
    def serials(self) -> bool:
        """Whole numbers that mostly go up by one from each to the next, though they may repeat and start again."""
        if not (self.numbers and self._whole) or len(self._numbers) < 3:
            return False
        moves = np.diff(self._numbers)
        if len(np.unique(self._numbers)) < _FEWEST_IN_A_SERIES:
            return bool((moves == 1).all())
        return bool(np.mean(moves[moves != 0] == 1) > 0.6)

    @property
    def identifiers(self) -> bool:
        return self.codes and (self.serials or not self.catches)

    @property
    def amounts(self) -> bool:
        """Something above 0, and mostly nothing below it but codes such as −9."""
        below = self._numbers[self._numbers < 0]
        return self.numbers and (len(np.unique(below)) <= 3 or 2 * len(below) < len(self._numbers))

    @property
    def measures(self) -> bool:
        return self.numbers and not self.serials

    @property
    def fractions(self) -> bool:
        return bool(self.amounts and np.mean(self._numbers % 1 != 0) > 0.5 and np.median(self._numbers) < 20)

    @property
    def tallies(self) -> bool:
        return self.amounts and not self.serials

    @property
    def counts(self) -> bool:
        """Numbers caught are often 0 or uneven. Those that name things are neither."""
        return self.tallies and (self._zeros or self._uneven or len(self._numbers) < 20)

    @property
    def whole_counts(self) -> bool:
        return self.tallies and self._whole

    @property
    def above_months(self) -> bool:
        """Numbers that "mm" cannot mean as months."""
        return self.numbers and bool(self._numbers.max() > 12)

    @property
    def catches(self) -> bool:
        """Hours and sea states have zeros too, but no more of them than of their other values."""
        counts = np.unique(self._numbers, return_counts=True)[1]
        if not self.tallies or len(counts) <= 2:
            return False
        is_scale = self._whole and self._numbers.max() <= 24 and (self._numbers == 0).sum() <= 1.5 * np.sort(counts)[-2]
        return (self._zeros and not is_scale) or (self._uneven and (self._zeros or self.blank_share > 0.02))

    @property
    def _zeros(self) -> bool:
        return bool(0.02 < np.mean(self._numbers == 0) < 1)

    @property
    def _uneven(self) -> bool:
        positive = self._numbers[self._numbers > 0]
        return len(positive) > 0 and bool(positive.mean() > 1.15 * np.median(positive))

    @property
    def times(self) -> bool:
        """Times of day, in hours or written as 1130."""
        known = self._numbers[self._numbers >= 0]
        return self.numbers and len(known) > 0 and (known.max() <= 24 or self.hhmm)

    @property
    def hours_of_a_day(self) -> bool:
        return self.times and bool(12 < self._numbers.max() <= 24)

    @property
    def days_of_a_year(self) -> bool:
        return self.numbers and bool(31 < np.quantile(self._numbers, 0.9) <= 366)

    @property
    def few_levels(self) -> bool:
        return self.codes and len(self._spellings[1]) <= _MOST_PARTS_OF_A_DAY

    @property
    def parts_of_a_day(self) -> bool:
        """Words in some years and numbers in others would tell the years apart, not day from night."""
        return self.few_levels and len(self._numbers) in (0, len(self.cells))

    @property
    def day_or_night(self) -> bool:
        names = self._spellings[1] if self.text and self.parts_of_a_day else []
        return any(mentions(name, "daylight") for name in names) and any(mentions(name, "day") for name in names)

    @property
    def hhmm(self) -> bool:
        known = self._numbers[self._numbers >= 0]
        return bool(self._whole and 100 <= known.max(initial=0) <= 2400 and np.mean(known % 100 < 60) > 0.98)

    @property
    def durations(self) -> bool:
        """A few hours, or tens of minutes: not what times of day come to."""
        return bool(self.amounts and (np.median(self._numbers) <= 5 or 25 <= np.median(self._numbers) <= 300))

    @property
    def binomials(self) -> bool:
        latin = r"[A-Z][a-z]{3,} (spp?\.?|[a-z]+(us|a|is|um|i|ae|ens|or|ax|es))"
        names = pd.Series(self.cells.unique()).astype(str)
        return self.text and len(names) > 1 and names.str.fullmatch(latin).mean() > 0.7
