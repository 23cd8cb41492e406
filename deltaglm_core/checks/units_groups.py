"""Finding the groups of records whose numbers stand apart from the others', all by about one factor."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.locale import Message
from deltaglm_core.locale.translator import as_ranges
from deltaglm_core.records.keys import combined
from deltaglm_core.roles.prepared import prepared_columns, role_column
from deltaglm_core.study.expression import among, quoted
from deltaglm_core.tables.levels import as_typed

_FEWEST = (3, 12)  # records in a group. The medians of small groups can fill a gap that large ones show
_LONGEST_CONDITION = 1_500
_MOST_CONDITIONS = 5


@dataclass(frozen=True, eq=False)
class Division:
    """A level for each record. `subject` is how an expression names it."""

    subject: str
    levels: pd.Categorical


@dataclass(frozen=True, eq=False)
class Grouping:
    """`what` the groups are: the levels of `who`, or each of those in `times`: a year, and perhaps its part."""

    what: str
    who: Division
    times: tuple[Division, ...] = ()
    columns: tuple[str, ...] = ()

    @cached_property
    def codes(self) -> Integers:
        each = [division.levels.codes.astype(np.int64) for division in (self.who, *self.times)]
        return np.where(np.min(each, axis=0) < 0, -1, combined(each))


@dataclass(frozen=True, eq=False)
class Jump:
    """The records `odd` are `ratio` times the others. `clarity` is the share of all on their own side of the gap."""

    grouping: Grouping
    odd: Mask
    ratio: float
    clarity: float

    @cached_property
    def _groups(self) -> list[tuple[str, ...]]:
        divisions = (self.grouping.who, *self.grouping.times)
        codes = np.unique(np.column_stack([each.levels.codes[self.odd] for each in divisions]), axis=0)
        return [tuple(each.levels.categories[code] for each, code in zip(divisions, row, strict=True)) for row in codes]

    @property
    def is_within_levels(self) -> bool:
        """Whether most odd records are of a vessel, or whoever it is, that has ordinary ones too."""
        codes = self.grouping.who.levels.codes
        return bool(np.isin(codes[self.odd], codes[~self.odd]).mean() > 0.5)

    @property
    def where(self) -> Message:
        names = list(dict.fromkeys(group[0] for group in self._groups))
        if not self.grouping.times:
            return Message(f"misread.in_{self.grouping.what}", names=names, count=len(names))
        years = {name: sorted({int(group[1]) for group in self._groups if group[0] == name}) for name in names}
        each = [Message("misread.name_in_years", name=name, years=as_ranges(years[name])) for name in names]
        return Message("misread.in_parts_of_years" if self.grouping.times[1:] else "misread.in_years", names=each)

    def conditions(self) -> list[str]:
        """Expressions that between them hold for the odd records, each for its own. Empty if too many are needed."""
        *firsts, last = self.grouping.who, *self.grouping.times
        lasts = defaultdict(list)
        for *first, level in self._groups:
            lasts[tuple(first)].append(as_typed(level))
        conditions: list[str] = []
        for names, levels in lasts.items():
            tests = [among(each.subject, [as_typed(level)]) for each, level in zip(firsts, names, strict=True)]
            clause = " and ".join([*tests, among(last.subject, levels)])
            if conditions and len(conditions[-1]) + len(clause) < _LONGEST_CONDITION:
                clause = f"{conditions.pop()} or {clause}"
            conditions.append(clause)
        is_short = len(conditions) <= _MOST_CONDITIONS and max(map(len, conditions)) < _LONGEST_CONDITION + 10
        return conditions if is_short else []


def groupings_of(analysis: Analysis, name: str) -> Iterator[Grouping]:
    """The simplest first."""
    rows, records, hauls = analysis.rows(name), analysis.records(name), prepared_columns(analysis, name)[0]
    year = Division(f"year({quoted(records.year)})", records.factors[records.year].array)
    yield Grouping("year", year)
    if len(rows.main.parts) > 1 and records.origin:
        record_of_row, row_of_record = records.origin.record_of_row, np.zeros(len(records), dtype=np.intp)
        row_of_record[record_of_row[record_of_row >= 0]] = np.flatnonzero(record_of_row >= 0)
        yield Grouping("file", Division("file()", rows.main.files()[row_of_record]))
    whos = [role_column(analysis, name, "vessel"), hauls.plainest("fleet"), hauls.plainest("port")]
    parts = [hauls.plainest("season", "cruise"), hauls.plainest("month")]
    divisions = {column: Division(quoted(column), records.levels_of(column)) for column in filter(None, whos + parts)}
    if whos[0]:
        yield Grouping("vessel", divisions[whos[0]], columns=(whos[0],))
    for part in (None, *filter(None, parts)):
        times = (year, divisions[part]) if part else (year,)
        for who in filter(None, whos):
            yield Grouping("years", divisions[who], times, (who,))


def clearest_jump(
    groupings: Sequence[Grouping], amounts: Floats, accepts: Callable[[Jump], bool], *, true: float | None = None
) -> Jump | None:
    """The odd side is the farther from the `true` amount, or else the smaller. A finer grouping must be clearer."""
    logs = np.log(np.where(amounts > 0, amounts, np.nan))
    best: Jump | None = None
    for grouping in groupings:
        jump = next(filter(accepts, _jumps(grouping, logs, true)), None)
        if jump and (best is None or round(jump.clarity, 2) > round(best.clarity, 2)):
            best = jump
    return best


def _jumps(grouping: Grouping, logs: Floats, true: float | None) -> Iterator[Jump]:
    """The widest gap between the groups' medians, if it makes most of the difference between its two sides."""
    codes = grouping.codes
    known = ~np.isnan(logs) & (codes >= 0)
    medians = pd.Series(logs[known]).groupby(codes[known]).median()
    for fewest in _FEWEST:
        ordered = np.sort(medians.to_numpy()[np.bincount(codes[known])[medians.index] >= fewest])
        if len(ordered) < 2 or (gaps := np.diff(ordered)).max() < 1:
            continue
        middle = ordered[gaps.argmax()] + gaps.max() / 2
        high = np.isin(codes, medians.index[medians > middle])
        is_high_odd = middle > np.log(true) if true else (high & known).sum() <= (~high & known).sum()
        odd = high if is_high_odd else np.isin(codes, medians.index) & ~high
        shift = float(np.median(logs[known & odd]) - np.median(logs[known & ~odd]))
        if gaps.max() >= abs(shift) / 2:
            yield Jump(grouping, odd, float(np.exp(shift)), float(np.mean((logs[known] > middle) == high[known])))
