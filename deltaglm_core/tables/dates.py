"""Dates as people write them. A time zone is ignored: the clock time is kept as written."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.tables.clock import hour_of_day
from deltaglm_core.tables.texts import Shapes, Texts, extracted, matching, numbers_in
from deltaglm_core.tables.words import month_number

Order = Literal["day_first", "month_first"]
Dates = NDArray[np.datetime64]

NO_DATE = np.datetime64("NaT", "us")
_EXCEL_ORIGIN = np.datetime64("1899-12-30", "us")
_EXCEL_DAYS = (10_000, 73_050)  # 1927 to 2099; smaller numbers could be years

_TIME = (
    r"((T|,? +(à )?)(?P<hour>\d\d?)[:h](?P<minute>\d\d)(:(?P<second>\d\d(\.\d+)?))? ?(?P<half>[ap]m)?"
    r" ?(Z|UTC|GMT|[+-]\d\d(:?\d\d)?)?)?"
)
_WEEKDAY = r"((mon|tue|wed|thu|fri|sat|sun|lun|mar|mer|jeu|ven|sam|dim)[a-z]*\.?,? )?"
_YEAR = r"(?P<year>[12]\d{3}|\d\d)"
_NAME = r"(?P<name>[a-zéûç]{3,10})\.?"
_DAY_FORMS = (
    r"(?P<year>[12]\d{3})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    rf"(?P<first>\d\d?)[-/.](?P<next>\d\d?)[-/.]{_YEAR}",
    rf"{_WEEKDAY}(?P<day>\d\d?)(er|st|nd|rd|th|\.)?[-/ ]?(de )?{_NAME},?[-/ ]?(de )?{_YEAR}",
    rf"{_WEEKDAY}{_NAME} (?P<day>\d\d?)(st|nd|rd|th)?,? {_YEAR}",
)
_MONTH_FORMS = (
    r"(?P<year>[12]\d{3})[-/](?P<month>\d\d)",
    r"(?P<month>\d\d?)[-/](?P<year>[12]\d{3})",
    rf"{_NAME}[-/ ]{_YEAR}",
)
_ISO = r"[12]\d{3}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?Z?)?"
_ISO_YEARS = np.array(["1000", "3000"], "datetime64[us]")
_DATE_LIKE = (
    r"\d+[-/.]\d+([-/.]\d.*)?"
    r"|.*(jan|f[eé][bv]|ma[ryi]|a[pvb]r|ju[nli]|a[ou][uûg]|ago|se[pt]|o[cu]t|nov|d[eéi][cz]|ene).*\d\d.*"
)


@dataclass(frozen=True)
class DateReadings:
    """Some texts read both ways. NaT stands where a text is no date in that order."""

    day_first: Dates
    month_first: Dates

    @classmethod
    def of(cls, texts: Texts, *, months: bool = False, shapes: Shapes | None = None) -> "DateReadings":
        """With `months`, a month of a year (`mars 2004`) stands for its first day."""
        day_first = np.full(len(texts), NO_DATE)
        shapes = shapes or Shapes.of(texts)
        iso = shapes.matching(_ISO)
        with suppress(pa.ArrowInvalid):  # a day that does not exist is left to the slower way
            plain = texts if iso.all() else texts.filter(iso)
            day_first[iso] = (pc.utf8_rtrim(plain, "Z") if shapes.hold("Z") else plain).cast("timestamp[us]").to_numpy()
        day_first[(day_first < _ISO_YEARS[0]) | (day_first >= _ISO_YEARS[1])] = NO_DATE
        pending = shapes.matching(_DATE_LIKE) & np.isnat(day_first)
        month_first = day_first.copy() if pending.any() else day_first
        for form in (*(form + _TIME for form in _DAY_FORMS), *(_MONTH_FORMS if months else ())):
            if (found := matching(texts, form, among=pending)).any():
                day_first[found], month_first[found] = _both_ways(texts.filter(found), form)
                pending &= ~found
        return cls(day_first, month_first)

    @cached_property
    def is_date(self) -> Mask:
        return ~(np.isnat(self.day_first) & np.isnat(self.month_first))

    @property
    def unclear(self) -> Mask:
        """The texts that are two different dates, such as 01/02/2024."""
        return ~np.isnat(self.day_first) & ~np.isnat(self.month_first) & (self.day_first != self.month_first)

    @property
    def shown_orders(self) -> set[Order]:
        """The orders that some text can only be in."""
        only: dict[Order, Mask] = {"day_first": np.isnat(self.month_first), "month_first": np.isnat(self.day_first)}
        return {order for order, mask in only.items() if (mask & self.is_date).any()}

    def values(self, order: Order | None) -> Dates:
        """The dates, with the unclear ones read in `order`, or left out without one."""
        either = np.where(np.isnat(self.day_first), self.month_first, self.day_first)
        return np.where(self.unclear, getattr(self, order) if order else NO_DATE, either)


def _both_ways(texts: Texts, form: str) -> tuple[Dates, Dates]:
    _, parts = extracted(texts, re.sub(r"\((?!\?)", "(?:", form))
    part = partial(numbers_in, parts)
    year = full_year(part("year"))
    seconds = 3600 * hour_of_day(parts) + 60 * part("minute") + part("second")
    if "first" in parts:
        return _dates(year, part("next"), part("first"), seconds), _dates(year, part("first"), part("next"), seconds)
    month = part("month")
    if "name" in parts:
        words = parts["name"].dictionary_encode()
        month = np.array([month_number(word) for word in words.dictionary.to_pylist()])[words.indices.to_numpy()]
    dates = _dates(year, month, part("day") if "day" in parts else np.ones(len(year)), seconds)
    return dates, dates


def full_year(years: Floats | np.float64) -> Floats:
    """Years of two digits fall from 1950 to 2049."""
    return years + np.select([years >= 100, years < 50], [0, 2000], 1900)


def _dates(year: Floats, month: Floats, day: Floats, seconds: Floats | float = 0) -> Dates:
    months: Integers = (12 * (year - 1970) + month - 1).astype(np.int64)
    days = months.astype("datetime64[M]").astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    exists = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]").astype(np.int64) == months)
    time = np.round(np.multiply(seconds, 1e6)).astype("timedelta64[us]")
    return np.where(exists & (seconds <= 86_400), days + time, NO_DATE)


def dates_from_numbers(numbers: Floats) -> Dates:
    """Excel's day numbers (38017) and packed dates (20040131); NaT for any other number."""
    dates = np.full(len(numbers), NO_DATE)
    excel = (numbers >= _EXCEL_DAYS[0]) & (numbers <= _EXCEL_DAYS[1])
    dates[excel] = _EXCEL_ORIGIN + np.round(numbers[excel] * 86_400).astype("timedelta64[s]")
    packed = (numbers >= 1800_00_00) & (numbers < 2200_00_00) & (numbers == np.floor(numbers))
    dates[packed] = _dates(numbers[packed] // 10_000, numbers[packed] // 100 % 100, numbers[packed] % 100)
    return dates


def years_of(dates: Dates) -> Floats:
    return np.where(np.isnat(dates), np.nan, dates.astype("datetime64[Y]").astype(np.int64) + 1970.0)
