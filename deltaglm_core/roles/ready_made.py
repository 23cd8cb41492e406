"""Tables that hold indices computed elsewhere: a row for each year or quarter, or for each series and year."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath

import numpy as np

from deltaglm_core.indices.quarterly import part_of_year_column
from deltaglm_core.roles import roles
from deltaglm_core.roles.columns import Columns
from deltaglm_core.roles.index_errors import Scale, with_errors
from deltaglm_core.roles.making import NewSteps
from deltaglm_core.roles.ratios import Ratio, fleet_ratios, yearly_efforts
from deltaglm_core.roles.values import Values
from deltaglm_core.roles.yearly_tables import is_named_as_index, is_named_as_totals
from deltaglm_core.study import Series
from deltaglm_core.study.steps import Keep
from deltaglm_core.tables.error_tables import error_column
from deltaglm_core.tables.levels import as_typed, levels_of
from deltaglm_core.tables.names import name_key
from deltaglm_core.tables.vocabulary import ideas_of, mentions, squeezed, words_of

_MOST_INDICES = 24
_UNNAMED = re.compile(r"column_\d+")
_SHORT_ERROR = re.compile(r"(se|sd|cv)[a-z]")  # with the first letter of its index


def is_yearly(series: Series, table: Columns) -> bool:
    """Whether no two rows are of the same year, or of the same period of a year."""
    return series.year in table.frame and len(table.frame) > 1 and table.frame[series.year].dropna().is_unique


def indices_in(
    series: Series, table: Columns, title: str, new: NewSteps, wanted: str | None = None
) -> Iterator[tuple[str, Series]]:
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
    elif not table.of("cpue") and not (names and (is_named_as_index(title) or _errors(table))):
        if (efforts := yearly_efforts(table)) and (catches := yearly_catches(series, table)):
            yield from _ratios(series, table, title, new, _wanted_first(catches, wanted), efforts)
            return
        if is_named_as_totals(title):
            return
    for level in levels_of(frame[by]).categories if by else [""]:
        chosen = [Keep(keep=by, values=(as_typed(level),))] if by else []
        for index in names:
            name = " ".join(filter(None, (level, index if names[1:] else ""))) or title
            name = f"{title} {name}" if name.isdecimal() else name
            ready = series.changed(index=index, steps=(*chosen, *series.steps))
            if by and mentions(by, "stock", "species"):
                ready = ready.changed(subject={"species": level, "table": series.file})
            if (time := index.replace("obsI", "timeI")) != index and time in frame:  # SPiCT's own names
                ready = ready.changed(year=time)
            ready = roles.with_kind(ready, f"{level} {index}", [title]) if index in frame else ready
            error = _error_column(table, index, names)
            scale = _scale(table, error, index, _said_of(series, error)) if error else "log"
            is_evident = error or table[index].kind == "cpue" or _promises_indices(title)
            ready = ready if is_evident else ready.changed(unsure=(*ready.unsure, "index"))
            yield name, with_errors(ready, error, scale, list(frame), index=index)


def yearly_catches(series: Series, table: Columns) -> list[str]:
    """The columns named as catches, or else all that could be: a column is often named for its species alone."""
    efforts = yearly_efforts(table)
    named = [name for name in table.of("catch", "number") if name not in efforts]
    return named or _index_columns(series, table, also_unnamed=True)


def _promises_indices(title: str) -> bool:
    return is_named_as_index(title) and "error" not in ideas_of(title)


def _wanted_first(catches: list[str], wanted: str | None) -> list[str]:
    return [name for name in catches if wanted and squeezed(name) == squeezed(wanted)] or catches


def _ratios(
    series: Series, table: Columns, title: str, new: NewSteps, catches: list[str], efforts: list[str]
) -> Iterator[tuple[str, Series]]:
    """A series for each fleet that has its own catch and effort. Otherwise one, in doubt if there was a choice."""
    fleets = fleet_ratios(catches, efforts)
    is_evident = fleets or (table.of("catch", "number") == catches[:1] and table.of("effort") == efforts[:1])
    for ratio in fleets or [Ratio(catches[0], efforts[0])]:
        own = NewSteps(list(new.steps), new.taken, new.t)
        index = own.derive("cpue", ratio.expression)
        ready = series.changed(index=index, steps=own.steps, unsure=(*series.unsure, *["index"] * (not is_evident)))
        yield (ratio.catch if fleets[1:] else title), roles.with_kind(ready, title, ratio if fleets else table.frame)


def _index_columns(series: Series, table: Columns, *, also_unnamed: bool = False) -> list[str]:
    """Beside a column that is named as an index, catches and efforts are what it was made from."""
    frame, errors, efforts = table.frame, _errors(table), yearly_efforts(table)
    has_limits = {"low", "high"} <= set().union(*map(ideas_of, frame.columns))
    no_index = ("bound", "log", *("low", "high") * has_limits)

    def could_be(name: str) -> bool:
        guess, ideas = table[name], ideas_of(name)
        is_yield = ("catch" in ideas or name.casefold() in ("ct", "obsc")) and guess.kind != "cpue"
        is_aside = guess.kind in ("year", "effort", "season", "month") or not ideas.isdisjoint(no_index)
        is_count = guess.kind in ("number", "identifier") and bool(ideas & {"count", "identifier"})
        is_taken = name == series.year or name in errors or name in efforts
        return Values(frame[name]).numbers and not (is_taken or is_yield or is_aside or is_count)

    names = list(filter(could_be, frame.columns))
    names = [name for name in names if not _UNNAMED.fullmatch(name)] or names
    names = [name for name in names if table[name].kind != "identifier"] or names
    named = [name for name in names if table[name].kind == "cpue"]
    names = (named if named and efforts and not also_unnamed else names or table.of("cpue"))[:_MOST_INDICES]
    # An index is often given again, divided by its mean.
    return [n for at, n in enumerate(names) if not any(roles.are_proportional(frame, n, other) for other in names[:at])]


def _errors(table: Columns) -> list[str]:
    paired = set(map(error_column, table.frame))
    return [
        name for name in table.frame if table[name].kind == "error" or name in paired or _SHORT_ERROR.fullmatch(name)
    ]


def _telling_column(series: Series, table: Columns, names: list[str]) -> str | None:
    """The column that tells apart the rows of a year."""
    few = [name for name in names if table.frame[name].nunique() <= _MOST_INDICES]
    return next((name for name in few if not table.frame.duplicated([series.year, name]).any()), None)


def _error_column(table: Columns, index: str, indices: list[str]) -> str | None:
    errors, order = _errors(table), list(table.frame.columns)
    if index not in order:
        return None
    if error_column(index) in errors:
        return error_column(index)
    own = [name for name in errors if f"_{name_key(index)}_" in f"_{name_key(name)}_"]
    following = [name for name in order[order.index(index) + 1 :][:1] if name in errors]
    return next(iter(own or following or errors * (len(indices) == 1)), None)


def _said_of(series: Series, error: str) -> str:
    """The names that may tell what the errors are: those in their table, and its own, if they have one."""
    for source in series.append:
        if source.read.errors_by:
            old = [old for old, new in source.read.rename if error_column(new) == error]
            return " ".join([*old, source.sheet or PurePosixPath(source.file).stem])
    return error


def _scale(table: Columns, error: str, index: str, said: str) -> Scale:
    """A log-scale error above 1 is rare, and one in the index's unit grows with the index."""
    errors, values = (roles.numbers_in(table.frame, name) for name in (error, index))
    known = (errors > 0) & (values > 0)
    typical = np.median(errors[known]) if known.any() else 0
    if "log" in ideas_of(said):
        return "log"
    if any(word.startswith("cv") for word in words_of(said)):
        return "percent" if typical > 2 else "cv"
    if not known.any():
        return "log"
    is_small = typical < 0.02 <= np.median(errors[known] / values[known])
    return "natural" if typical > 1 or is_small else "log"
