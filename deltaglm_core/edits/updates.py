"""Next year's update: the index before its data were replaced, against the index now."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.indices.periods import Periods, change_over, compared_periods, period_text
from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message, Translator
from deltaglm_core.study import Series
from deltaglm_core.study.previous import Previous, measured
from deltaglm_core.study.scenario import Briefing

NOTABLE_PERCENT = 5

_SAME = 1e-6
_CHOICES = (
    *("year", "catch", "effort", "species", "record", "empty_catch", "steps", "factors", "index", "se"),
    *("presence", "positive", "single", "weights", "grid", "boundary", "at", "method", "strata"),
)


@dataclass(frozen=True, eq=False)
class Update:
    """`before` is on the level of `now`: the two have the same geometric mean over `years`, which are those of both.

    `moves` are those years' changes in percent, and `reasons` say why. `level` is what `before` was multiplied by.
    """

    before: YearlyIndex
    now: YearlyIndex
    years: Integers
    moves: Floats
    reasons: tuple[Message, ...]
    level: float
    choices_changed: bool
    briefing: Briefing
    is_fleet: bool
    coverage: tuple[Message, ...]

    @property
    def moved(self) -> list[int]:
        return self.years[np.abs(self.moves) >= NOTABLE_PERCENT].tolist()

    @property
    def sentences(self) -> list[Message]:
        said = []
        if new := np.setdiff1d(self.now.years, self.years).tolist():
            said.append(Message("update.new_years", years=new, count=len(new)))
            said += self.coverage
        if lost := np.setdiff1d(self.before.years, self.years).tolist():
            said.append(Message("update.lost_years", years=lost))
        if len(self.years):
            most = int(np.abs(self.moves).argmax())
            largest = {"year": int(self.years[most]), "percent": self.moves[most], "least": NOTABLE_PERCENT}
            said.append(Message("update.moved" if self.moved else "update.steady", count=len(self.moved), **largest))
        if abs(100 * (self.level - 1)) >= NOTABLE_PERCENT:
            said.append(Message("update.level", ratio=self.level))
        return [*said, *([Message("update.choices_changed")] if self.choices_changed else []), *self._on_periods()]

    def _on_periods(self) -> Iterator[Message]:
        """Periods left to their default move with the years, and chosen ones do not. Either can surprise."""
        if min(len(self.before.years), len(self.now.years)) < 2:
            return
        then, now = (compared_periods(index, self.briefing) for index in (self.before, self.now))
        if (then.baseline, then.today) != (now.baseline, now.today):
            yield Message("update.periods_moved", then=_change(self.before, then), now=_change(self.now, now))
            if np.isfinite(same := change_over(self.now, then)):
                yield Message("update.same_periods", change=same)
        if self.now.years[-1] > max(now.today[1], self.before.years[-1]):
            yield Message("update.period_kept", today=period_text(now.today))
        if self.is_fleet and np.ptp(self.before.years) != np.ptp(self.now.years):
            yield Message("update.drift_follows")

    def table(self, t: Translator) -> pd.DataFrame:
        """A row for each year that moved notably."""
        before, now = (index.values[np.isin(index.years, self.years)] for index in (self.before, self.now))
        reasons = [t.plain(reason) for reason in self.reasons]
        table = pd.DataFrame({"year": self.years, "before": before, "now": now, "change": self.moves, "why": reasons})
        return table[table["year"].isin(self.moved)]


def _change(index: YearlyIndex, periods: Periods) -> Message:
    baseline, today = period_text(periods.baseline), period_text(periods.today)
    return Message("update.change", change=change_over(index, periods), baseline=baseline, today=today)


def data_digest(analysis: Analysis, name: str) -> str:
    return _digest(*(analysis.files.find(source.file).digest for source in analysis.study.series[name].all_sources))


def as_previous(analysis: Analysis, name: str, *, replaced_on: str = "") -> Previous | None:
    """A series' index, to be kept in the study that replaces its data; None if no year has one."""
    result = analysis.series(name)
    if not (usable := result.index.usable).any():
        return None
    records, nominal = _yearly_data(result)
    return Previous(
        replaced_on=replaced_on,
        data=data_digest(analysis, name),
        choices=_choices_digest(analysis.study.series[name]),
        measured=measured(analysis.study.series[name]),
        years=result.index.years[usable].tolist(),
        index=result.index.values[usable].tolist(),
        records=() if records is None else records[usable].tolist(),
        nominal=() if nominal is None else nominal[usable].tolist(),
    )


def is_of_another(analysis: Analysis, name: str) -> bool:
    """Whether last year's index is of another species, catch or effort. A column that the file renamed is no other."""
    previous = analysis.study.previous.get(name)
    if previous is None or not previous.measured:
        return False
    rows, now = analysis.rows(name), measured(analysis.study.series[name])
    sheets = [sheet for sheet in (rows.main, rows.catches) if sheet is not None]
    changed = {key: then for key, then in previous.measured.items() if then != now.get(key)}
    return "species" in changed or any(sheet.has(column) for column in changed.values() for sheet in sheets)


def update_of(analysis: Analysis, name: str) -> Update | None:
    """None if the study keeps no earlier index for the series, or one of today's files or of something else."""
    previous = analysis.study.previous.get(name)
    if previous is None or previous.data == data_digest(analysis, name) or is_of_another(analysis, name):
        return None
    result = analysis.series(name)
    before, now = YearlyIndex(np.array(previous.years), np.array(previous.index)), result.index
    years, old, new = np.intersect1d(before.years, now.years[now.usable], return_indices=True)
    new = np.flatnonzero(now.usable)[new]
    logs = np.log(now.values[new] / before.values[old])
    level = float(np.exp(logs.mean())) if len(years) else 1.0
    changed = previous.choices != _choices_digest(analysis.study.series[name])
    reasons = tuple(
        _reason(previous, then, result, today, choices_changed=changed) for then, today in zip(old, new, strict=True)
    )
    moves = 100 * (np.exp(logs) / level - 1)
    before, briefing = before.divided_by(1 / level), analysis.study.briefing
    is_fleet = analysis.study.series[name].kind == "commercial"
    coverage = tuple(_thin_coverage(analysis, name, np.setdiff1d(now.years[now.usable], years)))
    return Update(before, now.only(now.usable), years, moves, reasons, level, changed, briefing, is_fleet, coverage)


def _thin_coverage(analysis: Analysis, name: str, years: Integers) -> Iterator[Message]:
    """The factors that the index averages over, of whose levels these years have under half."""
    if not len(years) or (model := analysis.series(name).model) is None:
        return
    factors = analysis.records(name).factors
    is_new = factors[model.year].astype(int).isin(years)
    for factor in dict.fromkeys(factor for part in model.fits for factor in model.specification.axes_of(part)):
        seen, total = factors[factor][is_new].nunique(), factors[factor].nunique()
        if factor != model.year and 2 * seen < total:
            yield Message("update.thin_coverage", factor=factor, seen=seen, total=total)


def _reason(previous: Previous, then: int, result: SeriesResult, today: int, *, choices_changed: bool) -> Message:
    records, nominal = _yearly_data(result)
    if records is None or nominal is None or not (previous.records and previous.nominal):
        is_same = np.isclose(previous.index[then], result.index.values[today], rtol=_SAME, atol=0)
        return Message("update.why_others_revised" if is_same else "update.why_revised")
    if previous.records[then] != records[today]:
        return Message("update.why_records", before=previous.records[then], now=int(records[today]))
    if not np.isclose(previous.nominal[then], nominal[today], rtol=_SAME, atol=0):
        return Message("update.why_values", before=previous.nominal[then], now=float(nominal[today]))
    return Message("update.why_choices" if choices_changed else "update.why_refitted")


def _yearly_data(result: SeriesResult) -> tuple[Integers | None, Floats | None]:
    return result.records, None if result.nominal is None else np.nan_to_num(result.nominal)


def _choices_digest(series: Series) -> str:
    """Keys at their default are left out, so that a later version's new keys do not pass for a change."""
    return _digest(repr(series.model_dump(include=set(_CHOICES), exclude_defaults=True)))


def _digest(*texts: str) -> str:
    return hashlib.sha256(" ".join(texts).encode(errors="replace")).hexdigest()[:16]
