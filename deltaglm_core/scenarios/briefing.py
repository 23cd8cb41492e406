"""What a manager should take from the scenarios: three figures and a few sentences, made from the numbers."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.break_even import break_even
from deltaglm_core.scenarios.cautions import cautions, unstandardised
from deltaglm_core.scenarios.chain import with_rate
from deltaglm_core.scenarios.periods import Period, Periods, compared_periods, period_text
from deltaglm_core.scenarios.result import ScenarioResult
from deltaglm_core.scenarios.smoothing import smoothing_matrix
from deltaglm_core.scenarios.track import Inputs
from deltaglm_core.scenarios.trends import FEWEST_YEARS, Change, change_between, in_period, yearly_trend
from deltaglm_core.study import Series
from deltaglm_core.study.scenario import Briefing

DISCLAIMER = Message("briefing.disclaimer")
_PLAUSIBLE_RATE = 10
_LATE_START = 3
_WIDEST_INTERVAL = 100  # the ratio of its ends, beyond which a change says nothing
_CONFLICTS = ("scenarios.conflict_trend", "scenarios.conflict_opposed")


@dataclass(frozen=True)
class KeyFigure:
    label: Message
    value: Message
    detail: Message


@dataclass(frozen=True, eq=False)
class Brief:
    """One scenario, set among the others.

    `curve` is its smoothed index and `others` theirs, each in % of its own mean over the baseline. `changes` and
    `trends` hold those of every scenario that covers the years, the shown one first. `earliest` is the first year of
    any scenario.
    """

    name: str
    shown: ScenarioResult
    what_if: float | None
    periods: Periods
    recent: Period
    curve: YearlyIndex
    others: Mapping[str, YearlyIndex]
    earliest: int
    left_out: tuple[str, ...]
    changes: tuple[Change, ...]
    trends: tuple[Change, ...]
    break_even_rate: float | None
    notes: tuple[Message, ...]
    unstandardised: list[str]
    doubted: list[str]

    def of_scenarios(self, changes: tuple[Change, ...]) -> tuple[Change, ...]:
        """`changes` or `trends` without those of a rate being tried, which is no scenario."""
        return changes if self.what_if is None else changes[1:]

    @property
    def figures(self) -> tuple[KeyFigure, KeyFigure, KeyFigure]:
        """Today against the baseline, the recent trend, and whether the scenarios agree on that trend."""
        return _change_figure(self), _trend_figure(self), _agreement_figure(self)

    @property
    def sentences(self) -> tuple[Message, ...]:
        return (_change_sentence(self), _trend_sentence(self), *_drift_sentences(self), *_caution_sentences(self))


def featured(results: Mapping[str, ScenarioResult], wanted: str | None = None) -> str:
    """The scenario to show: the one wanted, or else the first with the medium drift, or else the first."""
    if not results:
        raise DeltaGLMError("briefing.no_scenario")
    if wanted is not None and wanted in results:
        return wanted
    return next((name for name, result in results.items() if result.scenario.drift == "medium"), next(iter(results)))


def brief(
    results: Mapping[str, ScenarioResult],
    choices: Briefing,
    *,
    what_if: float | None = None,
    series: Mapping[str, Series] | None = None,
    doubted: Collection[str] = (),
) -> Brief:
    """The briefing on one of the scenarios; with `what_if`, on that scenario with every fleet at that rate.

    Given the study's `series`, it also warns of those that are not standardised. `doubted` names those whose
    own notes put their index in doubt.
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
    lately = [result.combined.only(in_period(result.combined, recent)) for result in (shown, *others.values())]
    has_trend = len(lately[0].years) >= FEWEST_YEARS
    return Brief(
        name=name,
        shown=shown,
        what_if=what_if,
        periods=periods,
        recent=recent,
        curve=_in_percent(shown, periods.baseline),
        others={key: curve.only(in_period(curve, span)) for key, curve in curves.items()},
        earliest=min(int(result.combined.years[0]) for result in results.values()),
        left_out=tuple(key for key in others if key not in comparable),
        changes=tuple(
            change_between(result.combined, periods.baseline, periods.today) for result in (shown, *comparable.values())
        ),
        trends=tuple(yearly_trend(part) for part in lately if has_trend and len(part.years) >= FEWEST_YEARS),
        break_even_rate=break_even(shown, periods).rate if shown.drifts else None,
        notes=shown.notes if what_if is None else cautions(shown),
        unstandardised=unstandardised(shown, series or {}),
        doubted=[member for member in shown.raw if member in doubted],
    )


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


def _interval(change: Change) -> Message:
    key = "briefing.unsure" if change.direction == "uncertain" else "briefing.likely"
    return Message(key, lower=_signed(change.lower), upper=_signed(change.upper))


def _says_nothing(change: Change) -> bool:
    wide = 100 + change.upper > _WIDEST_INTERVAL * (100 + change.lower)
    return change.has_interval and change.direction == "uncertain" and wide


def _signed(percent: float) -> Message:
    sign = "" if abs(percent) < 0.05 else "+" if percent > 0 else "−"
    return Message("briefing.percent", sign=sign, size=_size(percent))


def _size(percent: float) -> float:
    """Whole percents, or tenths where those would hide a small change, or pass off a collapse as −100 %."""
    return round(abs(percent), 1) if abs(percent) < 10 or percent < -99 else round(abs(percent))


def _change_figure(brief: Brief) -> KeyFigure:
    change, periods = brief.changes[0], brief.periods
    label = Message("briefing.change_label", today=period_text(periods.today), baseline=period_text(periods.baseline))
    if _says_nothing(change):
        return KeyFigure(label, Message("briefing.uncertain"), Message("briefing.too_wide"))
    detail = _interval(change) if change.has_interval else Message("briefing.no_margin")
    return KeyFigure(label, _signed(change.percent), detail)


def _trend_figure(brief: Brief) -> KeyFigure:
    label = Message("briefing.trend_label", recent=period_text(brief.recent))
    if not brief.trends:
        return KeyFigure(label, Message("briefing.unknown"), Message("briefing.too_few_years"))
    trend = brief.trends[0]
    rate = Message("briefing.per_year", percent=_signed(trend.percent))
    if trend.direction == "uncertain":  # in large type, the rate would be remembered without its doubt
        detail = Message("briefing.but_between", rate=rate, lower=_signed(trend.lower), upper=_signed(trend.upper))
        if _says_nothing(trend):
            detail = Message("briefing.too_wide")
        return KeyFigure(label, Message("briefing.uncertain"), detail)
    return KeyFigure(label, rate, _interval(trend))


def _agreement_figure(brief: Brief) -> KeyFigure:
    label, trends = Message("briefing.agreement_label"), brief.of_scenarios(brief.trends)
    if len(trends) < 2:
        return KeyFigure(label, Message("briefing.unknown"), Message("briefing.nothing_to_compare"))
    count = len(trends)
    up = sum(trend.percent > 0 for trend in trends)
    clear = sum(trend.direction != "uncertain" for trend in trends)
    if 0 < up < count:  # trends that are all within their margins do not contradict one another
        answer = Message("briefing.no" if clear else "briefing.no_clear_trend")
        return KeyFigure(label, answer, Message("briefing.split", up=up, down=count - up))
    way = Message("briefing.all_up" if up else "briefing.all_down", count=count)
    if clear == count:
        return KeyFigure(label, Message("briefing.yes"), way)
    detail = Message("briefing.some_clear", way=way, clear=clear) if clear else Message("briefing.none_clear", way=way)
    return KeyFigure(label, Message("briefing.yes_weakly"), detail)


def _change_sentence(brief: Brief) -> Message:
    change, periods = brief.changes[0], brief.periods
    way = Message("briefing.higher" if change.percent > 0 else "briefing.lower", size=_size(change.percent))
    outcome = change.direction if change.has_interval else "unmeasured"
    key = "briefing.change_clear" if outcome in ("up", "down") else f"briefing.change_{outcome}"
    if not _size(change.percent):
        key = "briefing.change_none"
    if _says_nothing(change):
        key = "briefing.change_too_wide"
    return Message(key, way=way, today=period_text(periods.today), baseline=period_text(periods.baseline))


def _trend_sentence(brief: Brief) -> Message:
    if not brief.trends:
        return Message("briefing.trend_unknown")
    trend = brief.trends[0]
    return Message(f"briefing.trend_{trend.direction}", recent=period_text(brief.recent), size=_size(trend.percent))


def _drift_sentences(brief: Brief) -> Iterator[Message]:
    drifts = brief.shown.drifts.values()
    if not drifts:
        yield Message("briefing.surveys_only")
    elif brief.what_if is not None:
        yield Message("briefing.assumes_trial", rate=brief.what_if)
    else:
        lowest, highest = (round(pick(drift.percent for drift in drifts), 1) for pick in (min, max))
        rate = lowest if lowest == highest else Message("briefing.from_to", lowest=lowest, highest=highest)
        if any(drift.periods or drift.steps for drift in drifts):
            yield Message("briefing.assumes_uneven", rate=rate)
        else:
            yield Message("briefing.assumes", rate=rate) if lowest or highest else Message("briefing.assumes_none")
    changes = brief.of_scenarios(brief.changes) or brief.changes
    lowest, highest = (pick(change.percent for change in changes) for pick in (min, max))
    if _signed(lowest) != _signed(highest):
        key = "briefing.range_reverses" if lowest < 0 < highest else "briefing.range_holds"
        yield Message(key, lowest=_signed(lowest), highest=_signed(highest))
    if brief.break_even_rate is not None and brief.break_even_rate <= _PLAUSIBLE_RATE:
        yield Message("briefing.turning_point", rate=round(brief.break_even_rate, 1))


def _caution_sentences(brief: Brief) -> Iterator[Message]:
    if brief.doubted:
        yield Message("briefing.doubted", names=brief.doubted)
    if brief.unstandardised:
        yield Message("briefing.unstandardised", names=brief.unstandardised)
    keys = [note.key for note in brief.notes]
    if any(key in _CONFLICTS for key in keys):
        yield Message("briefing.conflict")
    if years := sorted(
        {year for note in brief.notes if note.key == "scenarios.no_catch" for year in note.values["years"]}
    ):
        yield Message("briefing.no_catch", years=years)
    noted = {note.key: note.values for note in brief.notes}
    if "scenarios.dragged_end" in noted:
        yield Message("briefing.dragged_end", year=noted["scenarios.dragged_end"]["year"])
    jumps = noted.get("scenarios.jumps", {}).get("years", ())
    if years := [year for year in jumps if brief.periods.baseline[0] < year <= brief.periods.today[1]]:
        yield Message("briefing.jump", years=years)
    elif years := _years_short_of_a_series(brief):
        yield Message("briefing.recent_gap", years=years)
    if "scenarios.few_shared" in noted:
        yield Message("briefing.few_shared")
    # A late start can hide an earlier decline, and make a rise of what is only a partial recovery.
    if (first := int(brief.curve.years[0])) - brief.earliest >= _LATE_START:
        yield Message("briefing.starts_late", first=first, earliest=brief.earliest)
    if brief.periods.replaced:
        yield Message("briefing.periods_replaced")


def _years_short_of_a_series(brief: Brief) -> list[int]:
    """The recent years that lack a series which other recent years have. They can tilt a short trend either way."""
    recent = in_period(brief.shown.combined, brief.recent)
    present = np.array([share[recent] > 0 for share in brief.shown.shares.values()])
    return brief.shown.combined.years[recent][~present[present.any(axis=1)].all(axis=0)].tolist()
