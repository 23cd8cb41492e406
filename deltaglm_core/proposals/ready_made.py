"""Tables that hold indices computed elsewhere: a row for each year or quarter, or for each series and year."""

import re
from collections.abc import Iterator

import numpy as np

from deltaglm_core.indices.quarterly import part_of_year_column
from deltaglm_core.proposals import roles
from deltaglm_core.proposals.columns import Columns
from deltaglm_core.proposals.index_errors import Scale, with_errors
from deltaglm_core.proposals.making import NewSteps
from deltaglm_core.proposals.values import Values
from deltaglm_core.proposals.vocabulary import ideas_of, words_of
from deltaglm_core.records.recipes import as_typed
from deltaglm_core.study import Series
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.steps import Keep
from deltaglm_core.tables.levels import levels_of
from deltaglm_core.tables.names import name_key

_MOST_INDICES = 24
_UNNAMED = re.compile(r"column_\d+")
_SHORT_ERROR = re.compile(r"(se|sd|cv)[a-z]")  # with the first letter of its index


def is_yearly(series: Series, table: Columns) -> bool:
    """Whether no two rows are of the same year, or of the same period of a year."""
    return series.year in table.frame and len(table.frame) > 1 and table.frame[series.year].dropna().is_unique


def indices_in(series: Series, table: Columns, title: str, new: NewSteps) -> Iterator[tuple[str, Series]]:
    """A named series for each index, with the errors that follow it; none if the table is of records."""
    frame = table.frame
    if series.year not in frame:
        return
    names, by = _index_columns(series, table), None
    if not is_yearly(series, table):
        if not (table.of("cpue", "error") and names) or table.of("effort", "haul", "trip", "vessel", "size"):
            return
        by = _telling_column(series, table, table.of("fleet", "species", "cruise", "gear", "label"))
        if not (by or part_of_year_column(frame, series.year or "")):
            return
    elif (
        not table.of("cpue")
        and (efforts := roles.effort_candidates(table))
        and (catches := table.of("catch", "number"))
    ):
        names = [new.derive("cpue", f"{quoted(catches[0])} / {quoted(efforts[0])}")]
        series = roles.with_kind(series.changed(steps=new.steps), title, frame.columns)
    for level in levels_of(frame[by]).categories if by else [""]:
        chosen = [Keep(keep=by, values=(as_typed(level),))] if by else []
        for index in names:
            name = " ".join(filter(None, (level, index if names[1:] else ""))) or title
            name = f"{title} {name}" if name.isdecimal() else name
            ready = series.changed(index=index, steps=(*chosen, *series.steps))
            ready = roles.with_kind(ready, f"{level} {index}", [title]) if index in frame else ready
            error = _error_column(table, index, names)
            scale = _scale(table, error, index) if error else "log"
            yield name, with_errors(ready, error, scale, list(frame), index=index)


def _index_columns(series: Series, table: Columns) -> list[str]:
    """Beside a column that is named as an index, catches and efforts are what it was made from."""
    frame, errors = table.frame, _errors(table)
    has_limits = {"low", "high"} <= set().union(*map(ideas_of, frame.columns))
    no_index = ("bound", "log", *("low", "high") * has_limits)

    def could_be(name: str) -> bool:
        guess, ideas = table[name], ideas_of(name)
        is_yield = "catch" in ideas and guess.kind != "cpue"
        is_aside = guess.kind in ("year", "effort", "season", "month") or not ideas.isdisjoint(no_index)
        is_count = guess.kind in ("number", "identifier") and bool(ideas & {"count", "identifier"})
        is_taken = name == series.year or name in errors
        return Values(frame[name]).numbers and not (is_taken or is_yield or is_aside or is_count)

    names = list(filter(could_be, frame.columns))
    names = [name for name in names if not _UNNAMED.fullmatch(name)] or names
    names = [name for name in names if table[name].kind != "identifier"] or names
    named = [name for name in names if table[name].kind == "cpue"]
    names = (named if named and table.of("effort") else names or table.of("cpue"))[:_MOST_INDICES]
    # An index is often given again, divided by its mean.
    return [n for at, n in enumerate(names) if not any(roles.are_proportional(frame, n, other) for other in names[:at])]


def _errors(table: Columns) -> list[str]:
    return [name for name in table.frame.columns if table[name].kind == "error" or _SHORT_ERROR.fullmatch(name)]


def _telling_column(series: Series, table: Columns, names: list[str]) -> str | None:
    """The column that tells apart the rows of a year."""
    few = [name for name in names if table.frame[name].nunique() <= _MOST_INDICES]
    return next((name for name in few if not table.frame.duplicated([series.year, name]).any()), None)


def _error_column(table: Columns, index: str, indices: list[str]) -> str | None:
    errors, order = _errors(table), list(table.frame.columns)
    if index not in order:
        return None
    own = [name for name in errors if f"_{name_key(index)}_" in f"_{name_key(name)}_"]
    following = [name for name in order[order.index(index) + 1 :][:1] if name in errors]
    return next(iter(own or following or errors * (len(indices) == 1)), None)


def _scale(table: Columns, error: str, index: str) -> Scale:
    """A log-scale error above 1 is rare, and one in the index's unit grows with the index."""
    errors, values = (roles.numbers_in(table.frame, name) for name in (error, index))
    known = (errors > 0) & (values > 0)
    typical = np.median(errors[known]) if known.any() else 0
    if "log" in ideas_of(error):
        return "log"
    if any(word.startswith("cv") for word in words_of(error)):
        return "percent" if typical > 2 else "cv"
    if not known.any():
        return "log"
    is_small = typical < 0.02 <= np.median(errors[known] / values[known])
    return "natural" if typical > 1 or is_small else "log"
