"""Choosing the effort, which may be one column or a product of several."""

from itertools import combinations

import numpy as np
import pandas as pd

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.records.suffixes import without_unit
from deltaglm_core.roles.columns import Columns
from deltaglm_core.roles.description import duration_of
from deltaglm_core.roles.divided import is_divided_already
from deltaglm_core.roles.making import NewSteps
from deltaglm_core.roles.roles import numbers_in, years_in
from deltaglm_core.tables.columns import as_numbers
from deltaglm_core.tables.vocabulary import ideas_of, mentions, other_words

_FEWEST_TO_COMPARE = 10
_NOTABLE_SHIFT = 1.25
_LAST_EVIDENT_EFFORT = 3  # the rank of hooks: like a swept area, they say more than any duration
_MOST_TRIED = {1: 50, 2: 20, 3: 10}  # columns, for a product of one, two or three
_TIMES = ("duration", "span", "hours", "days", "time")


def proposed_effort(
    hauls: Columns, catches: Columns, catch: str | None, new: NewSteps
) -> tuple[str | None, bool, bool]:
    """The effort, whether the catch is known to need none, and whether the choice is sure."""
    if catch and catch in catches.frame and is_a_rate(catches, catch):
        return None, True, True
    if divisors := divisors_of_cpue(hauls, catch):
        return new.product("effort", divisors), False, True
    names = effort_candidates(hauls, catch)
    likely = [name for name in names if hauls[name].sure]
    if not likely and (duration := duration_of(hauls, new)):
        is_named = sum(hauls[name].sure for name in hauls.of("start", "end")) > 1
        return duration, False, is_named and not any(_shifts_years(hauls, net) for net in _net_lengths(hauls))
    if not likely:
        return next(iter(names), None), False, not names
    effort, best = likely[0], hauls[likely[0]].rank
    plain = [name for name in likely[1:] if not other_words(name) or other_words(effort)]
    rivals = [name for name in plain if best > _LAST_EVIDENT_EFFORT or hauls[name].rank <= best]
    is_disputed = any(_shifts_years(hauls, effort, per=name) for name in rivals)
    return effort, False, not (is_disputed or any(_shifts_years(hauls, name) for name in multipliers(hauls, effort)))


def effort_candidates(columns: Columns, catch: str | None = None) -> list[str]:
    """The likeliest first: one that gives the table's own CPUE, else by rank among those that are mostly known."""
    names = [name for name in (*columns.of("effort"), *_net_lengths(columns)) if name != catch]
    known = {name: _share_known(columns.frame, name) for name in names}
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
    return list(dict.fromkeys([*divisors_of_cpue(columns, catch), *names]))


def multipliers(columns: Columns, effort: str) -> list[str]:
    """If the effort is a time, the columns that say how much gear fished; if it is nets or traps, for how long."""
    gear = [*_net_lengths(columns), *(name for name in columns.of("effort") if mentions(name, "traps"))]
    times = [name for name in columns.of("effort") if mentions(name, *_TIMES) and not mentions(name, "traps", "hooks")]
    return [name for name in (gear if effort in times else times if effort in gear else ()) if name != effort]


def _net_lengths(columns: Columns) -> list[str]:
    return [name for name in columns.of("rigging") if {"net", "size"} <= ideas_of(name) and not columns[name].sure]


def _share_known(frame: pd.DataFrame, name: str) -> float:
    try:
        return float(np.mean(as_numbers(without_unit(frame[name]).to_frame(), name) > 0))
    except DeltaGLMError:
        return 1.0  # it is proposed, so that the page asks about it


def divisors_of_cpue(columns: Columns, catch: str | None) -> tuple[str, ...]:
    """The fewest columns by whose product the table's author divided the catch, if the table also holds the result."""
    if catch is None or catch not in columns.frame or not columns.of("cpue"):
        return ()
    rows = columns.frame.iloc[:: len(columns.frame) // 5_000 + 1]
    rates = [name for name in columns.of("cpue")[:5] if name != catch]
    names = [name for name in columns.of("effort", "rigging", "measure", "amount") if name != catch][: _MOST_TRIED[1]]
    with np.errstate(all="ignore"):
        logs = {name: np.log(numbers_in(rows, name)) for name in (catch, *rates, *names)}
        for size, most in _MOST_TRIED.items():
            for implied in (logs[catch] - logs[rate] for rate in rates):
                for divisors in combinations(names[:most], size):
                    left = implied - sum(logs[name] for name in divisors)
                    both = np.isfinite(left)
                    is_telling = both.sum() >= _FEWEST_TO_COMPARE and np.std(implied[both]) > 0.05
                    if is_telling and np.mean(np.abs(left[both] - np.median(left[both])) < 0.02) > 0.9:
                        return divisors
    return ()


def is_a_rate(columns: Columns, catch: str) -> bool:
    """By its name, or because its decimals show that it was divided by one of the table's efforts."""
    if columns[catch].kind == "cpue":
        return True
    catches = numbers_in(columns.frame, catch)
    return any(is_divided_already(catches, numbers_in(columns.frame, name)) for name in columns.of("effort")[:3])


def _shifts_years(columns: Columns, name: str, *, per: str | None = None) -> bool:
    """Whether dividing by a column, in place of `per` if that is given, would change the index's shape."""
    with np.errstate(all="ignore"):
        logs = np.log(numbers_in(columns.frame, name) / (numbers_in(columns.frame, per) if per else 1))
    yearly = pd.Series(np.where(np.isfinite(logs), logs, np.nan)).groupby(years_in(columns)).mean()
    return bool(yearly.max() - yearly.min() > np.log(_NOTABLE_SHIFT))
