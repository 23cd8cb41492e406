"""Choosing the year and the catch among the columns that could be."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import Literal

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.records.suffixes import without_unit
from deltaglm_core.roles.columns import CATCHES, Columns
from deltaglm_core.study import Series
from deltaglm_core.tables.columns import as_dates, as_numbers, as_years, find_column
from deltaglm_core.tables.vocabulary import ideas_of, mentions, other_words

_AGREEING = 0.98
_USUAL_SURVEY_VESSELS = 2
_MOST_SURVEY_VESSELS = 10


def numbers_in(frame: pd.DataFrame, name: str) -> Floats:
    """A column's numbers; all empty if it cannot be read yet."""
    try:
        return as_numbers(without_unit(frame[find_column(frame, name)]).to_frame(), name)
    except DeltaGLMError:
        return np.full(len(frame), np.nan)


def year_candidates(columns: Columns) -> list[str]:
    """Columns of years or seasons, then of dates, then those that merely hold such numbers."""
    years = columns.of("year")
    dates = sorted(columns.of("date"), key=lambda name: columns.frame[name].isna().sum())
    named = [name for name in years if columns[name].sure]
    plainest = [name for name in named if name == columns.plainest("year")]
    return list(dict.fromkeys([*plainest, *named, *dates, *years]))


def years_in(columns: Columns) -> Floats:
    with suppress(DeltaGLMError):
        for name in year_candidates(columns)[:1]:
            return as_years(columns.frame, name)
    return np.full(len(columns.frame), np.nan)


def date_that_fills(frame: pd.DataFrame, year: str, date: str | None) -> str | None:
    """The date, if it gives a year where the column of years is empty, and agrees with that column elsewhere."""
    if date is None or date not in frame or frame[year].dtype.kind != "f" or frame[year].notna().all():
        return None
    try:
        years, of_dates = frame[year].to_numpy(), as_dates(frame, date).dt.year.to_numpy(float, na_value=np.nan)
    except DeltaGLMError:
        return None
    both = np.isfinite(years + of_dates)
    agrees = (years == of_dates).sum() >= _AGREEING * both.sum()
    return date if agrees and (np.isnan(years) & np.isfinite(of_dates)).any() else None


def catch_candidates(columns: Columns) -> list[str]:
    """Weights, then numbers, rates, and unnamed amounts. With no effort to divide by, a rate comes first."""
    names = columns.of(*CATCHES)
    # Of one catch in two units, the fuller column comes first.
    names.sort(key=lambda name: any(_is_fuller_copy(columns, other, name) for other in _equals(columns, name)[:5]))
    rates = [name for name in columns.of("cpue") if not any(columns[effort].sure for effort in columns.of("effort"))]
    names = list(dict.fromkeys([*rates, *names]))
    filled = {name: int((numbers_in(columns.frame, name) > 0).sum()) for name in names if columns[name].by_name}
    # A column that was hardly ever filled in gives way to one that was, unless it is another species'.
    return sorted(names, key=lambda name: _is_neglected(name, filled))


def _equals(columns: Columns, name: str) -> list[str]:
    """The other columns that are named as tellingly for the same kind."""
    return [
        other for other, guess in columns.guesses.items() if guess == columns[name] and guess.by_name and other != name
    ]


def _is_fuller_copy(columns: Columns, one: str, other: str) -> bool:
    return columns.frame[one].count() > columns.frame[other].count() and are_proportional(columns.frame, one, other)


def are_proportional(frame: pd.DataFrame, one: str, other: str) -> bool:
    """Whether two columns are one quantity in two units, but for rounding."""
    first, second = numbers_in(frame, one), numbers_in(frame, other)
    both = (first > 0) & (second > 0)
    if both.sum() < max(4, 0.9 * ((first > 0) | (second > 0)).sum()):
        return False
    ratios = np.log(first[both] / second[both])
    return bool(np.mean(np.abs(ratios - np.median(ratios)) < 0.005) > 0.9)


def _is_neglected(name: str, filled: dict[str, int]) -> bool:
    rivals = [count for other, count in filled.items() if other_words(other) == other_words(name)]
    return 0 < 4 * filled.get(name, 0) < max(rivals, default=0)


def is_only_catch(columns: Columns, catch: str, *, of_one_species: bool) -> bool:
    """Whether no other column has as good a claim. In a table with no species column, each might be a species'."""
    guess = columns[catch]
    rivals = [name for name in _equals(columns, catch) if not are_proportional(columns.frame, name, catch)]
    is_vague = guess.kind == "number" and bool(other_words(catch)) and "catch" not in ideas_of(catch)
    unnamed = [] if of_one_species else columns.of("amount")
    return guess.sure and guess.by_name and not (rivals or is_vague) and len(unnamed) < 2


def likeliest_measure(columns: Columns) -> str | None:
    """Failing all else, the column of numbers that is the most uneven, as catches are."""

    def spread(name: str) -> float:
        numbers = numbers_in(columns.frame, name)
        return float(np.std(np.log(numbers[numbers > 0]))) if (numbers > 0).any() and not (numbers < 0).any() else 0

    return max((name for name in columns.of("measure") if spread(name) > 0.3), key=spread, default=None)


def number_column(columns: Columns, catch: str, *, by_species: bool) -> str | None:
    """The number of fish behind a weight. A wrong one would turn absences into presences, so its values must agree."""
    if columns[catch].kind not in ("catch", "amount") or catch not in columns.frame:
        return None
    weights = numbers_in(columns.frame, catch)
    names = [name for name in columns.of("number") if other_words(name) in ((), other_words(catch)) or by_species]
    for name in sorted(names, key=lambda name: other_words(name) != other_words(catch)):
        numbers = numbers_in(columns.frame, name)
        both, unweighed = (weights > 0) & (numbers > 0), ~(weights > 0)
        if not both.any() or np.mean(numbers[weights > 0] == 0) > 0.5:
            continue
        if not unweighed.any() or np.mean(numbers[unweighed] > 0) <= 0.8:
            return name
        # Nearly every row with no weight has a number: those are the few small catches, or it counts something else.
        if by_species and np.mean(weights == 0) < 0.4:
            return name
        if unweighed.mean() < 0.2 and _agreement(weights[both], numbers[both]) > 0.3:
            return name
    return None


def _agreement(one: Floats, other: Floats) -> float:
    return float(np.corrcoef(np.log(one), np.log(other))[0, 1]) if np.ptp(one) and np.ptp(other) else 0.0


def _evident_kind(title: str, names: Iterable[str]) -> tuple[Literal["survey", "commercial"], bool]:
    """The likelier kind, and whether it is sure: by a file's or an index's name, else by the columns' names."""
    if mentions(title, "survey") != mentions(title, "commercial", "likely_commercial"):
        return "survey" if mentions(title, "survey") else "commercial", True
    ideas = Counter(idea for name in names for idea in ideas_of(name))
    survey, commercial, hints = ideas["survey"], ideas["commercial"], ideas["likely_commercial"]
    if survey and survey >= commercial:
        return "survey", survey > commercial + hints and (survey > 1 or not ideas["likely_survey"])
    return "commercial" if commercial or hints else "survey", commercial > 2 * survey


def with_kind(series: Series, title: str, names: Iterable[str] = ()) -> Series:
    """A survey or a fishery, as the names say. If they say nothing, it is a survey until the user has answered."""
    kind, sure = _evident_kind(title, names)
    unsure = [topic for topic in series.unsure if topic != "kind"]
    return series.changed(kind=kind, unsure=unsure if sure else [*unsure, "kind"])


def with_kind_of_records(series: Series, title: str, table: Columns) -> Series:
    """The same, but no survey has a whole fleet of vessels, and few have several in a year."""
    vessels = 0.0
    if (vessel := table.plainest("vessel")) and "survey" not in ideas_of(title):
        vessels = table.frame[vessel].groupby(years_in(table)).nunique().median()
    if vessels > _MOST_SURVEY_VESSELS:
        return series.changed(kind="commercial")
    # A fleet's observers also speak of hauls and stations.
    names = [name for name in table.frame if not (vessels > _USUAL_SURVEY_VESSELS and mentions(name, "survey"))]
    guess = with_kind(series, title, names)
    if "kind" not in guess.unsure:
        return guess
    is_fleet = 2 * vessels > _MOST_SURVEY_VESSELS
    return guess.changed(kind="commercial" if is_fleet else _evident_kind(title, table.frame)[0])
