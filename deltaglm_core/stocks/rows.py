"""A stock's row in the plenary's table: plain numbers and words, which can be kept and shown without its records."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.comparing import Comparison
from deltaglm_core.briefing.gathering import brief_on
from deltaglm_core.briefing.numbers import Brief
from deltaglm_core.briefing.words import sentences
from deltaglm_core.checks import Status, series_status
from deltaglm_core.checks.robustness.running import robustness
from deltaglm_core.checks.wording import is_unchecked
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.figures.stocks import Lines
from deltaglm_core.indices.trends import in_period
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.progress import Progress, portion, silent
from deltaglm_core.scenarios.agreement import Concord, agreements, concord
from deltaglm_core.scenarios.layouts import starting_layouts
from deltaglm_core.stocks.sharing import in_every_language, listed
from deltaglm_core.study import Study
from deltaglm_core.study.base import Part
from deltaglm_core.study.scenario import Period

Words = dict[str, str]

_SHARE_BEFORE_BRIEFING = 0.9


class Line(Part):
    """An index in % of the reference period."""

    name: str
    years: tuple[int, ...]
    values: tuple[float | None, ...]

    @property
    def index(self) -> YearlyIndex:
        return YearlyIndex(np.array(self.years), np.array(self.values, dtype=float))


class Move(Part):
    """A change in percent between two periods, with its 95 % interval if it has one."""

    baseline: Period
    today: Period
    percent: float
    lower: float | None = None
    upper: float | None = None

    @property
    def direction(self) -> Literal["up", "down", "uncertain"]:
        return "up" if (self.lower or 0) > 0 else "down" if (self.upper or 0) < 0 else "uncertain"


class Open(Part):
    """A finding that is open, or a serious one that was accepted."""

    series: str
    standing: Literal["serious", "warning", "accepted"]
    title: Words
    message: Words


class StockRow(Part):
    """`combined` is the briefing's index, and `lines` its series. `drifts` spans the scenarios' long-term changes.

    `unchecked` are the ready-made series that came with no findings. `fault` says why figures or series are missing.
    """

    series: tuple[str, ...]
    combined: Line | None = None
    lines: tuple[Line, ...] = ()
    long_term: Move | None = None
    recent: Move | None = None
    drifts: tuple[float, float] | None = None
    has_fleet: bool = False
    concord: Concord = "alone"
    findings: tuple[Open, ...] = ()
    unchecked: tuple[str, ...] = ()
    provisional: bool = False
    sentences: tuple[Words, ...] = ()
    fault: Words | None = None
    lasting: bool = True  # not after a mishap, such as a lack of memory, which another try might not meet

    @property
    def drawn(self) -> Lines:
        return [(line.name, self.series.index(line.name), line.index) for line in self.lines]

    def of_standing(self, standing: str) -> list[Open]:
        return [finding for finding in self.findings if finding.standing == standing]


def stock_row(analysis: Analysis, *, progress: Progress = silent) -> StockRow:
    """The row of a study of one stock. A series that fails is left out, and the row says why."""
    names, faults = list(analysis.study.series), {}
    step = _SHARE_BEFORE_BRIEFING / len(names)
    statuses = []
    for at, name in enumerate(names):
        try:
            analysis.series(name, progress=portion(progress, at * step, (at + 0.2) * step))
            if analysis.study.series[name].robustness:
                robustness(analysis, name, progress=portion(progress, (at + 0.2) * step, (at + 1) * step))
            statuses.append(series_status(analysis, name, fit="always"))
        except DeltaGLMError as error:
            faults[name] = error.message
    row = StockRow(
        series=tuple(names),
        findings=tuple(finding for status in statuses for finding in _findings(status, analysis.study)),
        unchecked=tuple(one.name for one in statuses if is_unchecked(one)),
        provisional=bool(faults) or any(status.serious for status in statuses),
    )
    fault = next(iter(faults.values()), None)
    try:
        row = _with_figures(row, _briefing(analysis, list(faults)), analysis.study) if statuses else row
    except DeltaGLMError as error:
        fault = fault or error.message
    return row.changed(fault=fault and in_every_language(fault, analysis.study))


def failed_row(study: Study, reason: Message, *, lasting: bool = True) -> StockRow:
    return StockRow(
        series=tuple(study.series), provisional=True, fault=in_every_language(reason, study), lasting=lasting
    )


def _briefing(analysis: Analysis, failed: list[str]) -> Brief:
    """That of the Briefing page: on the usual scenarios if the stock has none, and without the series that failed."""
    study = analysis.study
    for name in failed:
        study = study.without_series(name)
    working = Analysis(
        study if study.scenarios else study.changed(scenarios=starting_layouts(study.series)), analysis.files
    )
    return brief_on(working, {name: working.scenario(name) for name in working.study.scenarios}, missing=failed)


def _with_figures(row: StockRow, brief: Brief, study: Study) -> StockRow:
    told = brief.told
    percent = told.combined.values[in_period(told.combined, brief.periods.baseline)].mean() / 100
    return row.changed(
        combined=_line(brief.long_term.name, told.smoothed.divided_by(percent)),
        lines=[_line(name, index.divided_by(percent)) for name, index in told.rescaled.items()],
        long_term=_move(brief.long_term),
        recent=brief.recent and _move(brief.recent),
        drifts=brief.long_term.extent if len(brief.changes) > 1 else None,
        has_fleet=bool(told.drifts),
        concord=concord(agreements(told.corrected)),
        provisional=row.provisional or brief.is_provisional,
        sentences=[in_every_language(sentence, study) for sentence in sentences(brief)],
    )


def _line(name: str, index: YearlyIndex) -> Line:
    return Line(name=name, years=tuple(index.years.tolist()), values=tuple(listed(index.values)))


def _move(comparison: Comparison) -> Move:
    change, periods = comparison.change, comparison.periods
    lower, upper = (change.lower, change.upper) if change.has_interval else (None, None)
    return Move(baseline=periods.baseline, today=periods.today, percent=change.percent, lower=lower, upper=upper)


def _findings(status: Status, study: Study) -> Iterator[Open]:
    accepted = [finding for finding in status.settled if finding.severity == "serious"]
    for finding in (*status.open, *accepted):
        yield Open.checked(
            series=status.name,
            standing="accepted" if finding in accepted else finding.severity,
            title=in_every_language(finding.headline, study),
            message=in_every_language(finding.in_full, study),
        )
