"""What a manager should take from the scenarios: the numbers behind the briefing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from deltaglm_core.checks.robustness.finding import Summary, summary_in
from deltaglm_core.checks.status import Status
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding
from deltaglm_core.indices.periods import Period, Periods, change_over, compared_periods
from deltaglm_core.indices.trends import FEWEST_YEARS, Change, change_between, in_period, yearly_trend
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.break_even import break_even
from deltaglm_core.scenarios.cautions import NOTICEABLE, cautions
from deltaglm_core.scenarios.chain import combine, with_rate
from deltaglm_core.scenarios.result import ScenarioResult
from deltaglm_core.scenarios.smoothing import smoothing_matrix
from deltaglm_core.scenarios.track import Inputs
from deltaglm_core.study import Study
from deltaglm_core.study.scenario import Briefing, Scenario


@dataclass(frozen=True, eq=False)
class Brief:
    """One scenario, set among the others.

    `yearly` is its index, `curve` the same once smoothed and `others` the other scenarios' curves, each in % of its own
    unsmoothed mean over the baseline. `changes` holds, by name, the change of each scenario that covers both periods.
    `change` and `trend` are the shown one's, from its unsmoothed values. `earliest` is the first year of any scenario.
    `doubts` are the open serious findings of its series, in a few words, and `missing` the series that failed.
    `robustness` is that of each series whose choices have been varied. `undrifted` is the shown index had no fleet
    gained in power, if one does. `other_reference` is the series that would move the change most if it were the
    reference, with that change, where the move is noticeable. `thin_years` are those of the two periods in which a
    series has few records.
    """

    name: str
    shown: ScenarioResult
    what_if: float | None
    periods: Periods
    recent: Period
    yearly: YearlyIndex
    curve: YearlyIndex
    others: Mapping[str, YearlyIndex]
    earliest: int
    left_out: tuple[str, ...]
    change: Change
    changes: Mapping[str, Change]
    trend: Change | None
    break_even_rate: float | None
    findings: tuple[Finding, ...]
    unstandardised: list[str]
    doubts: Mapping[str, list[Message]]
    missing: tuple[str, ...]
    robustness: Mapping[str, Summary]
    undrifted: YearlyIndex | None
    other_reference: tuple[str, float] | None
    thin_years: Mapping[str, list[int]]

    @property
    def notes(self) -> tuple[Message, ...]:
        return tuple(finding.message for finding in self.findings)

    def years_of(self, kind: str) -> list[int]:
        """The years that the scenario's findings of one kind are about."""
        return sorted({year for finding in self.findings if finding.kind == kind for year in finding.years})

    @property
    def is_provisional(self) -> bool:
        return bool(self.unstandardised or self.doubts or self.missing)

    @property
    def trend_has_errors(self) -> bool:
        """Without them, the trend's interval knows only how the years scatter."""
        index = self.shown.combined
        return bool(np.isfinite(index.se_log[in_period(index, self.recent)]).all())

    @property
    def undrifted_change(self) -> float | None:
        return None if self.undrifted is None else change_over(self.undrifted, self.periods)


def featured(results: Mapping[str, ScenarioResult], wanted: str | None = None) -> str:
    return featured_name({name: result.scenario for name, result in results.items()}, wanted)


def featured_name(scenarios: Mapping[str, Scenario], wanted: str | None) -> str:
    """The scenario to show: the one wanted, or else the first with the medium drift, or else the first."""
    if not scenarios:
        raise DeltaGLMError("briefing.no_scenario")
    if wanted is not None and wanted in scenarios:
        return wanted
    return next((name for name, scenario in scenarios.items() if scenario.drift == "medium"), next(iter(scenarios)))


def brief(
    results: Mapping[str, ScenarioResult],
    choices: Briefing,
    *,
    what_if: float | None = None,
    statuses: Iterable[Status] = (),
    missing: Iterable[str] = (),
) -> Brief:
    """The briefing on one of the scenarios; with `what_if`, on that scenario with every fleet at that rate.

    An index that is not standardised stays provisional even when that finding has been accepted.
    """
    name = featured(results, choices.scenario)
    shown = results[name] if what_if is None else with_rate(results[name], what_if)
    index = shown.combined
    periods = compared_periods(index, choices)
    span = (int(index.years[0]), int(index.years[-1]))
    recent = (int(index.years[index.years > span[1] - choices.trend_years][0]), span[1])

    others = {key: result for key, result in results.items() if result is not shown}
    comparable = {
        key: result
        for key, result in others.items()
        if all(_covers(result.combined, index, period) for period in (periods.baseline, periods.today))
    }
    curves = {key: _in_percent(result, periods.baseline) for key, result in comparable.items()}
    lately = index.only(in_period(index, recent))
    used = [status for status in statuses if status.name in shown.raw]
    doubts = {
        status.name: [finding.headline for finding in status.serious if finding.kind != "not_standardised"]
        for status in used
    }
    return Brief(
        name=name,
        shown=shown,
        what_if=what_if,
        periods=periods,
        recent=recent,
        yearly=index.divided_by(index.values[in_period(index, periods.baseline)].mean() / 100),
        curve=_in_percent(shown, periods.baseline),
        others={key: curve.only(in_period(curve, span)) for key, curve in curves.items()},
        earliest=min(int(result.combined.years[0]) for result in results.values()),
        left_out=tuple(key for key in others if key not in comparable),
        change=change_between(index, periods.baseline, periods.today),
        changes={
            key: change_between(result.combined, periods.baseline, periods.today)
            for key, result in results.items()
            if result is shown or key in comparable
        },
        trend=yearly_trend(lately) if len(lately.years) >= FEWEST_YEARS else None,
        break_even_rate=break_even(shown, periods).rate if shown.drifts else None,
        findings=shown.findings if what_if is None else cautions(shown),
        unstandardised=[one.name for one in used if any(found.kind == "not_standardised" for found in one.findings)],
        doubts={member: headlines for member, headlines in doubts.items() if headlines},
        missing=tuple(missing),
        robustness={status.name: summary for status in used if (summary := summary_in(status.findings))},
        undrifted=_undrifted(shown),
        other_reference=_other_reference(shown, periods),
        thin_years={one.name: years for one in used if (years := _thin_years(one, shown.raw[one.name], periods))},
    )


def species_names(study: Study) -> list[str]:
    """The target species as the series name it, each spelling once. A numeric code says nothing, and is left out."""
    names: dict[str, str] = {}
    for series in study.series.values():
        if series.species and isinstance(target := series.species.target, str) and not target.isdecimal():
            names.setdefault(target.casefold(), target.capitalize() if target.isupper() and " " in target else target)
    return list(names.values())


def _undrifted(result: ScenarioResult) -> YearlyIndex | None:
    if not any(drift.percent or drift.periods or drift.steps for drift in result.drifts.values()):
        return None
    scenario = result.scenario.changed(drift=0.0, drift_periods=(), drift_steps=())
    return combine(scenario, result.given, commercial=result.drifts).combined


def _thin_years(status: Status, index: YearlyIndex, periods: Periods) -> list[int]:
    compared = index.years[in_period(index, periods.baseline) | in_period(index, periods.today)]
    thin = [year for found in status.open_of("thin_years") if found.about == "few_records" for year in found.years]
    return [year for year in thin if year in compared]


def _other_reference(result: ScenarioResult, periods: Periods) -> tuple[str, float] | None:
    if len(result.raw) < 3:  # of two series, either gives the same shape
        return None

    def change_with(name: str) -> float:
        other = combine(result.scenario.changed(reference=name), result.given, commercial=result.drifts)
        return change_over(other.combined, periods)

    own = change_over(result.combined, periods)
    changes = {name: change_with(name) for name in result.raw if name != result.scenario.reference}
    moves = {name: abs(np.log((100 + change) / (100 + own))) for name, change in changes.items()}
    furthest = max(moves, key=moves.__getitem__)
    return (furthest, changes[furthest]) if moves[furthest] > NOTICEABLE else None


def _covers(other: YearlyIndex, shown: YearlyIndex, period: Period) -> bool:
    """Whether `other` has most of the years that `shown` has in a period."""
    return bool(np.isin(shown.years[in_period(shown, period)], other.years).mean() > 0.5)


def _in_percent(result: ScenarioResult, baseline: Period) -> YearlyIndex:
    """The smoothed index in % of the baseline's mean, with the errors of that ratio."""
    index = result.combined
    inputs = Inputs({"combined": index})
    track = inputs.track("combined", index)
    smoothed = track.mixed(smoothing_matrix(index.years, result.scenario.smooth))
    return inputs.index(smoothed.times(track.mean(in_period(index, baseline)).inverse)).divided_by(0.01)
