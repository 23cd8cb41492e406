"""Choosing the year, the catch and the effort among the columns that could be."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.roles.columns import CATCHES, Columns
from deltaglm_core.roles.divided import is_divided_already
from deltaglm_core.study import Series
from deltaglm_core.tables.columns import as_numbers, as_years
from deltaglm_core.tables.vocabulary import ideas_of, other_words

_FEWEST_TO_COMPARE = 10
_NOTABLE_SHIFT = 1.25
_USUAL_SURVEY_VESSELS = 2
_MOST_SURVEY_VESSELS = 10


def numbers_in(frame: pd.DataFrame, name: str) -> Floats:
    """A column's numbers; all empty if it cannot be read yet."""
    try:
        return as_numbers(frame, name)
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


def effort_candidates(columns: Columns, catch: str | None = None) -> list[str]:
    """The likeliest first: one that gives the table's own CPUE, else by rank among those that are mostly known."""
    frame, names = columns.frame, [name for name in columns.of("effort") if name != catch]
    names += [name for name in columns.of("rigging") if {"net", "size"} <= ideas_of(name)]
    known = {name: _share_known(frame, name) for name in names}
    names = [name for name in names if known[name] > 0]
    fullest = max((known[name] for name in names if columns[name].sure), default=0)
    names.sort(
        key=lambda name: (
            2 * known[name] < fullest,
            not columns[name].sure,
            columns[name].rank,
            bool(other_words(name)),
        )
    )
    return list(dict.fromkeys([*filter(None, [divisor_of_cpue(columns, catch)]), *names]))


def _share_known(frame: pd.DataFrame, name: str) -> float:
    try:
        return float(np.mean(as_numbers(frame, name) > 0))
    except DeltaGLMError:
        return 1.0  # it is proposed, so that the page asks about it


def divisor_of_cpue(columns: Columns, catch: str | None) -> str | None:
    """The column by which the table's author divided the catch, if the table also holds the result."""
    if catch not in columns.frame or not columns.of("cpue"):
        return None
    rows = columns.frame.iloc[:: len(columns.frame) // 5_000 + 1]
    for rate in (name for name in columns.of("cpue")[:5] if name != catch):
        with np.errstate(all="ignore"):
            implied = np.log(numbers_in(rows, catch or "") / numbers_in(rows, rate))
            for name in columns.of("effort", "measure", "amount")[:50]:
                left = implied - np.log(numbers_in(rows, name))
                both = np.isfinite(left)
                is_telling = both.sum() >= _FEWEST_TO_COMPARE and np.std(implied[both]) > 0.05
                if is_telling and np.mean(np.abs(left[both] - np.median(left[both])) < 0.02) > 0.9:
                    return name
    return None


def is_a_rate(columns: Columns, catch: str) -> bool:
    """By its name, or because its decimals show that it was divided by one of the table's efforts."""
    if columns[catch].kind == "cpue":
        return True
    catches = numbers_in(columns.frame, catch)
    return any(is_divided_already(catches, numbers_in(columns.frame, name)) for name in columns.of("effort")[:3])


def efforts_disagree(columns: Columns, one: str, other: str) -> bool:
    """Whether dividing by one rather than the other would change the index's shape."""
    with np.errstate(all="ignore"):
        ratios = np.log(numbers_in(columns.frame, one) / numbers_in(columns.frame, other))
    yearly = pd.Series(np.where(np.isfinite(ratios), ratios, np.nan)).groupby(years_in(columns)).mean()
    return bool(yearly.max() - yearly.min() > np.log(_NOTABLE_SHIFT))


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


def _lean(title: str, names: Iterable[str]) -> int:
    """Above 0 for a fishery, below for a survey: by a file's or an index's name, else by the columns' names."""

    def lean(name: str) -> int:
        return ("commercial" in ideas_of(name)) - ("survey" in ideas_of(name))

    return lean(title) or sum(map(lean, names))


def with_kind(series: Series, title: str, names: Iterable[str] = ()) -> Series:
    """A survey or a fishery, as the names say. If they say nothing, it is a survey until the user has answered."""
    lean = _lean(title, names)
    unsure = [topic for topic in series.unsure if topic != "kind"]
    return series.changed(kind="commercial" if lean > 0 else "survey", unsure=unsure if lean else [*unsure, "kind"])


def with_kind_of_records(series: Series, title: str, table: Columns) -> Series:
    """The same, but no survey has a whole fleet of vessels, and few have several in a year."""
    vessels = 0.0
    if (vessel := table.plainest("vessel")) and "survey" not in ideas_of(title):
        vessels = table.frame[vessel].groupby(years_in(table)).nunique().median()
    if vessels > _MOST_SURVEY_VESSELS:
        return series.changed(kind="commercial")
    names = [name for name in table.frame if not (vessels > _USUAL_SURVEY_VESSELS and "survey" in ideas_of(name))]
    return with_kind(series, title, names)
