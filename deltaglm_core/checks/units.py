"""Years, vessels or files whose effort or catch is in another unit than the rest."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats, Mask
from deltaglm_core.findings import Finding, adding
from deltaglm_core.locale import Message
from deltaglm_core.records import Records, Rows
from deltaglm_core.records.samples import sample
from deltaglm_core.roles.prepared import role_column
from deltaglm_core.study.expression import among, quoted
from deltaglm_core.study.steps import Derive
from deltaglm_core.tables.levels import as_typed
from deltaglm_core.tables.vocabulary import mentions

_OF_TIME = (60, 24, 1440, 3600)
_OF_OTHER_EFFORT = (1000, 100, 1852, 10_000, 1_000_000)
_OF_CATCH = (1000, 1_000_000)
# How far the ratio of two medians may be from a unit's factor: catches vary much more by themselves than efforts do.
_EFFORT_SLACK, _CATCH_SLACK = 2.0, 5.0
_FEWEST = 3
_LONGEST_CONDITION = 1_500


@dataclass(frozen=True, eq=False)
class _Grouping:
    """`subject` is how an expression names a record's group."""

    what: str
    subject: str
    levels: pd.Categorical


@dataclass(frozen=True, eq=False)
class _Jump:
    """The fewer records, `odd`, are `ratio` times the others. `clarity` is the share of all on their own side of it."""

    grouping: _Grouping
    names: list[str]
    odd: Mask
    ratio: float
    clarity: float


def mixed_units(analysis: Analysis, name: str) -> Iterator[Finding]:
    series = analysis.study.series[name]
    if series.index is not None:
        return
    rows, records = analysis.rows(name), analysis.records(name)
    groupings = list(_groupings(rows, records, role_column(analysis, name, "vessel")))
    if series.effort:
        is_time = mentions(series.effort, "duration", "hours", "days", "time")
        factors = _OF_TIME if is_time else (*_OF_TIME, *_OF_OTHER_EFFORT)
        if jump := _clearest(groupings, records.effort, records.cpue, -1, factors, _EFFORT_SLACK):
            yield _finding(jump, rows.main.find(series.effort), records, factors, _EFFORT_SLACK)
    # The files of a table of catches are not those of its hauls.
    groupings = [grouping for grouping in groupings if grouping.what != "file" or rows.catches is None]
    if jump := _clearest(groupings, records.catch, records.cpue, 1, _OF_CATCH, _CATCH_SLACK):
        sheet = rows.main if rows.catches is None else rows.catches
        yield _finding(jump, sheet.find(series.catch or ""), records, _OF_CATCH, _CATCH_SLACK)


def _groupings(rows: Rows, records: Records, vessel: str | None) -> Iterator[_Grouping]:
    yield _Grouping("year", f"year({quoted(records.year)})", records.factors[records.year].array)
    if len(rows.main.parts) > 1 and records.origin:
        record_of_row, row_of_record = records.origin.record_of_row, np.zeros(len(records), dtype=np.intp)
        row_of_record[record_of_row[record_of_row >= 0]] = np.flatnonzero(record_of_row >= 0)
        yield _Grouping("file", "file()", rows.main.files()[row_of_record])
    if vessel:
        yield _Grouping("vessel", quoted(vessel), records.levels_of(vessel))


def _clearest(
    groupings: list[_Grouping], amounts: Floats, cpue: Floats, sign: int, factors: tuple[int, ...], slack: float
) -> _Jump | None:
    """A change of unit moves the CPUE too: the same way for a catch (`sign` 1), the other way for an effort (−1).

    Records that merely add up more fishing have a greater effort and a greater catch, and leave the CPUE alone.
    """
    logs, log_cpue = (np.log(np.where(values > 0, values, np.nan)) for values in (amounts, cpue))
    jumps = []
    for jump in filter(None, (_jump(grouping, logs) for grouping in groupings)):
        sides = [log_cpue[side & ~np.isnan(log_cpue)] for side in (jump.odd, ~jump.odd)]
        if _near(jump.ratio, factors, slack) and all(map(len, sides)):
            moved = sign * (np.median(sides[0]) - np.median(sides[1])) / np.log(jump.ratio)
            jumps += [jump] if moved > 0.5 else []
    return max(jumps, key=lambda jump: round(jump.clarity, 2), default=None)


def _jump(grouping: _Grouping, logs: Floats) -> _Jump | None:
    """The widest gap between the groups' medians, if it makes most of the difference between its two sides."""
    codes = grouping.levels.codes
    known = ~np.isnan(logs) & (codes >= 0)
    medians = pd.Series(logs[known]).groupby(codes[known]).median()
    ordered = np.sort(medians.to_numpy()[np.bincount(codes[known])[medians.index] >= _FEWEST])
    if len(ordered) < 2 or np.ptp(ordered) < 1:
        return None
    at = int(np.argmax(np.diff(ordered)))
    middle = (ordered[at] + ordered[at + 1]) / 2
    high = np.isin(codes, medians.index[medians > middle])
    odd = high if (high & known).sum() <= (~high & known).sum() else np.isin(codes, medians.index) & ~high
    shift = float(np.median(logs[known & odd]) - np.median(logs[known & ~odd]))
    if ordered[at + 1] - ordered[at] < abs(shift) / 2:
        return None
    clarity = float(np.mean((logs[known] > middle) == high[known]))
    return _Jump(grouping, list(grouping.levels.categories[np.unique(codes[odd])]), odd, float(np.exp(shift)), clarity)


def _near(ratio: float, factors: tuple[int, ...], slack: float) -> list[int]:
    """The factors that could explain a ratio, or its inverse, the nearest first."""
    distances = {factor: abs(abs(np.log(ratio)) - np.log(factor)) for factor in factors}
    return sorted((factor for factor in factors if distances[factor] < np.log(slack)), key=distances.__getitem__)


def _finding(jump: _Jump, column: str, records: Records, factors: tuple[int, ...], slack: float) -> Finding:
    assert records.origin is not None
    what, larger = jump.grouping.what, jump.ratio > 1
    condition, cells = among(jump.grouping.subject, map(as_typed, jump.names)), quoted(column)
    remedies = [
        adding(
            Message("misread.divide" if larger else "misread.multiply", factor=factor),
            Derive(derive=column, expression=f"if({condition}, {cells} {'/' if larger else '*'} {factor}, {cells})"),
        )
        for factor in (_near(jump.ratio, factors, slack)[:2] if len(condition) < _LONGEST_CONDITION else ())
    ]
    where = Message(f"misread.in_{what}", names=jump.names, count=len(jump.names))
    times = float(f"{max(jump.ratio, 1 / jump.ratio):.2g}")
    concerned = np.append(jump.odd, False)[records.origin.record_of_row]
    return Finding(
        "mixed_units",
        Message("misread.unit_larger" if larger else "misread.unit_smaller", name=column, where=where, times=times),
        int(jump.odd.sum()),
        sample(records.origin.rows.main, concerned, records.year, column),
        tuple(remedies),
        severity="serious",
        title=Message("misread.title_units", name=column),
        about=column,
        years=tuple(map(int, jump.names)) if what == "year" else (),
    )
