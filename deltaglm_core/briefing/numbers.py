"""What a manager should take from the scenarios: the numbers behind the briefing."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from deltaglm_core.briefing.assumptions import Assumption
from deltaglm_core.briefing.ceiling import Ceiling, depletion_ceiling
from deltaglm_core.briefing.comparing import Comparison, covers, longest, recent_periods
from deltaglm_core.briefing.effort import Effort, effort_over
from deltaglm_core.checks.status import Status
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding
from deltaglm_core.indices.periods import Period, Periods, change_over, compared_periods
from deltaglm_core.indices.trends import FEWEST_YEARS, Change, change_between, in_period, shared_years, yearly_trend
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.agreement import agreements
from deltaglm_core.scenarios.break_even import break_even
from deltaglm_core.scenarios.cautions import NOTICEABLE, cautions
from deltaglm_core.scenarios.chain import combine, with_rate
from deltaglm_core.scenarios.result import ScenarioResult
from deltaglm_core.scenarios.smoothing import smoothing_matrix
from deltaglm_core.scenarios.track import Inputs
from deltaglm_core.study import Study
from deltaglm_core.study.scenario import Briefing, Scenario
from deltaglm_core.study.stock_targets import Target, target_of
from deltaglm_core.tables.vocabulary import other_words
from deltaglm_core.tables.words import folded

_PLAUSIBLE_RATE = 10


@dataclass(frozen=True, eq=False)
class Stake:
    """`outcomes` are a comparison's change in percent, in each way that an assumption could be false."""

    assumption: Assumption
    comparison: Comparison
    outcomes: list[tuple[Message, float]]

    @property
    def weight(self) -> float:
        """The log of the largest factor by which it would move. One that cannot be told is taken to be noticeable."""
        ratios = [(100 + change) / (100 + self.comparison.change.percent) for _, change in self.outcomes]
        return float(np.abs(np.log(ratios)).max() if ratios else NOTICEABLE)


@dataclass(frozen=True, eq=False)
class Brief:
    """The scenario `name`, set among the others. Each figure is computed when it is first asked for.

    `shown` is that scenario, and `whole` the one named `anchor`, which sets the periods. With `what_if`, both have
    every fleet at that rate, and `results` stay as they were. `missing` are the series that failed.
    """

    results: Mapping[str, ScenarioResult]
    choices: Briefing
    name: str
    anchor: str
    shown: ScenarioResult
    whole: ScenarioResult
    what_if: float | None
    periods: Periods
    all_statuses: tuple[Status, ...]
    all_assumptions: tuple[Assumption, ...]
    catch: pd.Series | None
    missing: tuple[str, ...]

    @cached_property
    def long_term(self) -> Comparison:
        return self._compared(self.periods)

    @cached_property
    def recent(self) -> Comparison | None:
        periods = recent_periods(self.whole.combined, self.periods, self.choices)
        return self._compared(periods) if periods else None

    @property
    def change(self) -> Change:
        return self.long_term.change

    @property
    def changes(self) -> Mapping[str, Change]:
        return self.long_term.changes

    @property
    def left_out(self) -> tuple[str, ...]:
        """The scenarios that do not cover the long term."""
        return tuple(name for name in self.results if name not in self.changes)

    @property
    def told(self) -> ScenarioResult:
        """The scenario behind the long-term change."""
        return self.result_of(self.long_term)

    def result_of(self, comparison: Comparison) -> ScenarioResult:
        return self.shown if comparison.name == self.name else self.whole

    def _compared(self, periods: Periods) -> Comparison:
        whole = self.whole.combined
        changes = {
            name: change_between(result.combined, periods.baseline, periods.today)
            for name, result in self.results.items()
            if covers(result.combined, whole, periods)
        }
        name, result = (self.name, self.shown) if self.name in changes else (self.anchor, self.whole)
        return Comparison(periods, name, change_between(result.combined, periods.baseline, periods.today), changes)

    @cached_property
    def unit(self) -> float:
        """The shown index's value for 1 % of the reference period. One that starts later takes the anchor's level."""
        index = self.told.combined
        own, other = shared_years(self.shown.combined, index)
        level = index.values[in_period(index, self.periods.baseline)].mean()
        return float(level * own.values.mean() / other.values.mean() / 100)

    @property
    def yearly(self) -> YearlyIndex:
        """The unsmoothed index, in % of the reference period."""
        return self.shown.combined.divided_by(self.unit)

    @cached_property
    def curve(self) -> YearlyIndex:
        """The smoothed index, likewise. It has no errors if it does not reach back to the reference period."""
        if self.told is not self.shown:
            return YearlyIndex(self.shown.smoothed.years, self.shown.smoothed.values / self.unit)
        return in_percent(self.shown, self.periods.baseline)

    @property
    def trend_period(self) -> Period:
        years = self.shown.combined.years
        return int(years[years > years[-1] - self.choices.trend_years][0]), int(years[-1])

    @cached_property
    def trend(self) -> Change | None:
        """In % a year, over the last years."""
        lately = self.shown.combined.only(in_period(self.shown.combined, self.trend_period))
        return yearly_trend(lately) if len(lately.years) >= FEWEST_YEARS else None

    @property
    def trend_has_errors(self) -> bool:
        """Without them, the trend's interval knows only how the years scatter."""
        index = self.shown.combined
        return bool(np.isfinite(index.se_log[in_period(index, self.trend_period)]).all())

    @cached_property
    def ceiling(self) -> Ceiling:
        indices = [self.results[name].combined for name in self.changes]
        return depletion_ceiling([*indices, self.told.combined], self.periods)

    @cached_property
    def effort(self) -> Effort | None:
        return None if self.catch is None else effort_over(self.shown.combined, self.catch, self.periods)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """The shown scenario's."""
        return cautions(self.shown)

    def years_of(self, kind: str) -> list[int]:
        """The years that the scenario's findings of one kind are about."""
        return sorted({year for finding in self.findings if finding.kind == kind for year in finding.years})

    @property
    def members(self) -> tuple[str, ...]:
        """The series behind any of the figures."""
        used = (self.result_of(each) for each in (self.long_term, self.recent) if each)
        return tuple(dict.fromkeys(name for result in (self.shown, *used) for name in result.raw))

    @property
    def statuses(self) -> list[Status]:
        return [status for status in self.all_statuses if status.name in self.members]

    @property
    def assumptions(self) -> list[Assumption]:
        return [assumption for assumption in self.all_assumptions if assumption.series in self.members]

    @property
    def unstandardised(self) -> list[str]:
        return [one.name for one in self.statuses if any(found.kind == "not_standardised" for found in one.findings)]

    @property
    def doubts(self) -> list[tuple[str, Finding]]:
        """The other open serious findings, with their series."""
        return [(one.name, found) for one in self.statuses for found in one.serious if found.kind != "not_standardised"]

    @property
    def is_provisional(self) -> bool:
        return bool(self.unstandardised or self.doubts or self.missing)

    @property
    def has_no_sure_trend(self) -> bool:
        """Whether that is the robustness check's verdict on every series."""
        return {status.robustness and status.robustness.verdict for status in self.statuses} == {"flat"}

    @cached_property
    def is_in_doubt(self) -> bool:
        """Whether more than sampling is known to bear on the figures."""
        conflict = any(pair.conflicts for result in {self.shown, self.told} for pair in agreements(result.corrected))
        doubts = self.is_provisional, self.assumptions, conflict, self.other_reference, self.has_no_sure_trend
        return any(doubts)

    @cached_property
    def stakes(self) -> list[Stake]:
        """What hangs on each assumption, the weightiest first. It may take a fit for each."""
        return sorted(map(self._stake, self.assumptions), key=lambda stake: -stake.weight)

    def _stake(self, assumption: Assumption) -> Stake:
        """On the long-term change, unless that hardly moves and the recent one moves more."""

        def on(comparison: Comparison) -> Stake:
            result, outcomes = self.result_of(comparison), []
            for label, index in assumption.otherwise:
                with suppress(DeltaGLMError):  # the series no longer overlap
                    other = combine(
                        result.scenario, {**result.given, assumption.series: index}, commercial=result.drifts
                    )
                    outcomes.append((label, change_over(other.combined, comparison.periods)))
            return Stake(assumption, comparison, [outcome for outcome in outcomes if np.isfinite(outcome[1])])

        stake = on(self.long_term)
        if self.recent is None or (stake.outcomes and stake.weight > NOTICEABLE):
            return stake
        return max(stake, on(self.recent), key=lambda each: each.weight if each.outcomes else -1)

    @cached_property
    def undrifted(self) -> YearlyIndex | None:
        """The index behind the long-term change had no fleet gained in power, if one does."""
        return _undrifted(self.told)

    @property
    def undrifted_change(self) -> float | None:
        return None if self.undrifted is None else change_over(self.undrifted, self.periods)

    def is_owed_to_drift(self, comparison: Comparison) -> bool:
        """Whether the change would have the other sign without any gain in power."""
        result = self.result_of(comparison)
        index = self.undrifted if result is self.told else _undrifted(result)
        return index is not None and change_over(index, comparison.periods) * comparison.change.percent < 0

    @cached_property
    def break_even_rate(self) -> float | None:
        """The rate at which the long-term change turns, if it is a plausible one."""
        ends = (change_over(with_rate(self.told, rate).combined, self.periods) for rate in (0, _PLAUSIBLE_RATE))
        return break_even(self.told, self.periods).rate if self.told.drifts and np.prod(list(ends)) < 0 else None

    @cached_property
    def other_reference(self) -> tuple[str, float] | None:
        """The series that would move the long-term change most as the reference, with that change, if it matters."""
        result = self.told
        if len(result.raw) < 3:  # of two series, either gives the same shape
            return None

        def change_with(name: str) -> float:
            other = combine(result.scenario.changed(reference=name), result.given, commercial=result.drifts)
            return change_over(other.combined, self.periods)

        changes = {name: change_with(name) for name in result.raw if name != result.scenario.reference}
        moves = {name: abs(np.log((100 + change) / (100 + self.change.percent))) for name, change in changes.items()}
        furthest = max(moves, key=moves.__getitem__)
        return (furthest, changes[furthest]) if moves[furthest] > NOTICEABLE else None

    def thin_years(self, status: Status) -> list[int]:
        """The years of the periods compared in which a series has few records."""
        index = self.shown.raw.get(status.name) or self.whole.raw[status.name]
        periods = [self.periods.baseline, self.periods.today, *([self.recent.periods.baseline] if self.recent else [])]
        compared = index.years[np.any([in_period(index, period) for period in periods], axis=0)]
        thin = [year for found in status.open_of("thin_years") if found.about == "few_records" for year in found.years]
        return [year for year in thin if year in compared]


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
    assumptions: Iterable[Assumption] = (),
    catch: pd.Series | None = None,
    missing: Iterable[str] = (),
) -> Brief:
    """The briefing on one of the scenarios; with `what_if`, on that scenario with every fleet at that rate."""
    name = featured(results, choices.scenario)
    anchor = longest(results, name)
    tried = {key: results[key] if what_if is None else with_rate(results[key], what_if) for key in {name, anchor}}
    return Brief(
        results=results,
        choices=choices,
        name=name,
        anchor=anchor,
        shown=tried[name],
        whole=tried[anchor],
        what_if=what_if,
        periods=compared_periods(results[anchor].combined, choices),
        all_statuses=tuple(statuses),
        all_assumptions=tuple(assumptions),
        catch=catch,
        missing=tuple(missing),
    )


def species_names(study: Study, members: Iterable[str] | None = None) -> list[str]:
    """The target species of some series, by default all, each spelling once. A numeric code says nothing."""
    names: dict[str, str] = {}
    for series in (study.series[member] for member in members or study.series):
        if (target := target_of(series)) and (name := _species_in(target)) and not name.isdecimal():
            names.setdefault(target.spelling, name.capitalize() if name.isupper() and " " in name else name)
    return list(names.values())


def _species_in(target: Target) -> str:
    """A column of catches names its species in the words that say no weight, count or unit, if it has any."""
    written = {folded(word): word for word in re.findall(r"[^\W\d_]+", target.name)}
    own = " ".join(written.get(word, word) for word in other_words(target.name) if len(word) > 3 and word.isalpha())
    return target.name if target.column else own[:1].upper() + own[1:]


def in_percent(result: ScenarioResult, baseline: Period) -> YearlyIndex:
    """The smoothed index in % of the baseline's unsmoothed mean, with the errors of that ratio."""
    index = result.combined
    inputs = Inputs({"combined": index})
    track = inputs.track("combined", index)
    smoothed = track.mixed(smoothing_matrix(index.years, result.scenario.smooth))
    return inputs.index(smoothed.times(track.mean(in_period(index, baseline)).inverse)).divided_by(0.01)


def _undrifted(result: ScenarioResult) -> YearlyIndex | None:
    if not any(drift.percent or drift.periods or drift.steps for drift in result.drifts.values()):
        return None
    scenario = result.scenario.changed(drift=0.0, drift_periods=(), drift_steps=())
    return combine(scenario, result.given, commercial=result.drifts).combined
