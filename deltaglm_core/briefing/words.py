"""The briefing in words: three figures and at most four sentences, none surer than the series' status allows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from deltaglm_core.briefing.numbers import Brief
from deltaglm_core.indices.periods import period_text
from deltaglm_core.indices.trends import Change, in_period
from deltaglm_core.locale import Message

DISCLAIMER = Message("briefing.disclaimer")
MAX_SENTENCES = 4

_PLAUSIBLE_RATE = 10
_LATE_START = 3
_WIDEST_INTERVAL = 100  # the ratio of its ends, beyond which a change says nothing
_FASTEST_RISE, _FASTEST_FALL = 50, -50  # % a year; beyond, a few erratic years are more likely than a trend


@dataclass(frozen=True)
class KeyFigure:
    label: Message
    value: Message
    detail: Message


def key_figures(brief: Brief) -> tuple[KeyFigure, KeyFigure, KeyFigure]:
    """Today against the baseline, the recent trend, and the range of that change over the scenarios."""
    return _change_figure(brief), _trend_figure(brief), _range_figure(brief)


def lead(brief: Brief) -> Message | None:
    """Why the figures are provisional, if they are."""
    reasons = []
    if brief.unstandardised:
        reasons.append(Message("briefing.unstandardised", names=brief.unstandardised))
    if count := sum(map(len, brief.doubts.values())):
        name, (first, *_) = next(iter(brief.doubts.items()))
        reasons.append(Message("briefing.doubted", name=name, finding=first, count=count))
    if brief.missing:
        reasons.append(Message("briefing.without_series", names=brief.missing))
    return Message("briefing.provisional", reasons=reasons) if reasons else None


def sentences(brief: Brief) -> tuple[Message, ...]:
    """The lead if there is one, the change, the trend, the analyst's choices, the drift and the weightiest caution.

    The trend has its own figure, so it is the first to give way.
    """
    trend = _trend_sentence(brief)
    every = lead(brief), _change_sentence(brief), trend, _choices_sentence(brief), _drift_sentence(brief)
    said = [*filter(None, every), *cautions(brief)[:1]]
    if len(said) > MAX_SENTENCES:
        said.remove(trend)
    return tuple(said[:MAX_SENTENCES])


def _drift_sentence(brief: Brief) -> Message:
    """The assumption, and how much of the change is owed to it."""
    change = brief.undrifted_change
    if change is None or _says_nothing(brief.change) or signed(change) == signed(brief.change.percent):
        return assumption(brief)
    return Message("briefing.without_drift", assumption=assumption(brief), change=signed(change))


def _choices_sentence(brief: Brief) -> Message | None:
    """The alternatives are of each series before any drift, whose direction need not be the scenario's."""
    for verdict in ("depends", "flat", "corrected"):
        if names := [name for name, found in brief.robustness.items() if found.verdict == verdict]:
            return Message(f"briefing.choices_{verdict}", names=names)
    if not brief.robustness:
        return None
    every = len(brief.robustness) == len(brief.shown.raw) == 1 and brief.undrifted is None
    return Message("briefing.choices_agree" if every else "briefing.choices_agree_for", names=list(brief.robustness))


def cautions(brief: Brief) -> list[Message]:
    """What could mislead in this scenario, the weightiest first."""
    return list(_cautions(brief))


def assumption(brief: Brief) -> Message:
    drifts = brief.shown.drifts.values()
    if not drifts:
        return Message("briefing.surveys_only")
    if brief.what_if is not None:
        return Message("briefing.assumes_trial", rate=brief.what_if)
    lowest, highest = (round(pick(drift.percent for drift in drifts), 1) for pick in (min, max))
    rate = lowest if lowest == highest else Message("briefing.from_to", lowest=lowest, highest=highest)
    if any(drift.periods or drift.steps for drift in drifts):
        return Message("briefing.assumes_uneven", rate=rate)
    return Message("briefing.assumes", rate=rate) if lowest or highest else Message("briefing.assumes_none")


def signed(percent: float) -> Message:
    sign = "" if abs(percent) < 0.05 else "+" if percent > 0 else "−"
    return Message("briefing.percent", sign=sign, size=_size(percent))


def _size(percent: float) -> float:
    """Whole percents, or tenths where those would hide a small change, or pass off a collapse as −100 %."""
    return round(abs(percent), 1) if abs(percent) < 10 or percent < -99 else round(abs(percent))


def _interval(brief: Brief, change: Change) -> Message:
    if change.direction == "uncertain":
        key = "briefing.unsure"
    elif brief.is_provisional:
        key = "briefing.provisional_interval"
    else:
        owed_to_drift = (brief.undrifted_change or 0) * brief.change.percent < 0
        key = "briefing.sampling_interval" if owed_to_drift or _sources_disagree(brief) else "briefing.likely"
    return Message(key, lower=signed(change.lower), upper=signed(change.upper))


def _sources_disagree(brief: Brief) -> bool:
    return bool(brief.other_reference) or any(finding.kind == "conflict" for finding in brief.findings)


def _says_nothing(change: Change) -> bool:
    wide = 100 + change.upper > _WIDEST_INTERVAL * (100 + change.lower)
    return change.has_interval and change.direction == "uncertain" and wide


def _is_erratic(trend: Change) -> bool:
    return not _FASTEST_FALL <= trend.percent <= _FASTEST_RISE


def _change_figure(brief: Brief) -> KeyFigure:
    change, periods = brief.change, brief.periods
    label = Message("briefing.change_label", today=period_text(periods.today), baseline=period_text(periods.baseline))
    if _says_nothing(change):
        return KeyFigure(label, Message("briefing.uncertain"), Message("briefing.too_wide"))
    detail = _interval(brief, change) if change.has_interval else Message("briefing.no_margin")
    return KeyFigure(label, signed(change.percent), detail)


def _trend_figure(brief: Brief) -> KeyFigure:
    label, trend = Message("briefing.trend_label", recent=period_text(brief.recent)), brief.trend
    if trend is None:
        return KeyFigure(label, Message("briefing.unknown"), Message("briefing.too_few_years"))
    if _is_erratic(trend):
        return KeyFigure(label, Message("briefing.uncertain"), Message("briefing.too_erratic"))
    if _says_nothing(trend):
        return KeyFigure(label, Message("briefing.uncertain"), Message("briefing.too_wide"))
    if not brief.trend_has_errors:
        is_clear = trend.direction != "uncertain"
        value = (
            Message("briefing.per_year", percent=signed(trend.percent)) if is_clear else Message("briefing.uncertain")
        )
        return KeyFigure(label, value, Message("briefing.no_margin" if is_clear else "briefing.too_scattered"))
    if trend.direction == "uncertain":  # in large type, the rate would be remembered without its doubt
        detail = Message("briefing.between", lower=signed(trend.lower), upper=signed(trend.upper))
        return KeyFigure(label, Message("briefing.uncertain"), detail)
    return KeyFigure(label, Message("briefing.per_year", percent=signed(trend.percent)), _interval(brief, trend))


def _range_figure(brief: Brief) -> KeyFigure:
    """With no other result to compare, it says what the figures rest on."""
    percents = [change.percent for change in brief.changes.values()]
    lowest, highest = (signed(pick(percents, default=0)) for pick in (min, max))
    if lowest == highest and (figure := _choices_figure(brief)):
        return figure
    if lowest == highest or _says_nothing(brief.change):
        years = brief.yearly.years
        span = Message("scenarios.period", first=int(years[0]), last=int(years[-1]))
        detail = Message("briefing.years_and_series", years=len(years), count=len(brief.shown.raw))
        return KeyFigure(Message("briefing.data_label"), span, detail)
    way = "reverses" if min(percents) < 0 < max(percents) else "up" if max(percents) > 0 else "down"
    if way == "down" and (brief.undrifted_change or 0) > 0:
        way = "down_by_drift"
    return KeyFigure(
        Message("briefing.range_label", count=len(percents)),
        Message("briefing.from_to", lowest=lowest, highest=highest),
        Message(f"briefing.range_{way}"),
    )


def _choices_figure(brief: Brief) -> KeyFigure | None:
    """The range over the analyst's choices is of the same change only for one whole series with no drift."""
    found, scenario = next(iter(brief.robustness.values()), None), brief.shown.scenario
    if found is None or len(brief.shown.raw) > 1 or brief.shown.drifts or scenario.excluded(scenario.members[0]):
        return None
    if (found.periods.baseline, found.periods.today) != (brief.periods.baseline, brief.periods.today):
        return None
    span = Message("briefing.from_to", lowest=signed(found.lowest), highest=signed(found.highest))
    return KeyFigure(Message("briefing.choices_label"), span, Message("briefing.choices_detail"))


def _change_sentence(brief: Brief) -> Message:
    change, periods = brief.change, brief.periods
    way = Message("briefing.higher" if change.percent > 0 else "briefing.lower", size=_size(change.percent))
    if _says_nothing(change):
        key = "briefing.change_too_wide"
    elif not _size(change.percent):
        key = "briefing.change_none"
    elif not change.has_interval:
        key = "briefing.change_unmeasured"
    elif change.direction == "uncertain":
        key = "briefing.change_uncertain"
    else:
        key = "briefing.change_provisional" if brief.is_provisional else "briefing.change_clear"
    return Message(key, way=way, today=period_text(periods.today), baseline=period_text(periods.baseline))


def _trend_sentence(brief: Brief) -> Message:
    trend, recent = brief.trend, period_text(brief.recent)
    if trend is None:
        return Message("briefing.trend_unknown")
    if trend.direction == "uncertain" or _is_erratic(trend):
        return Message("briefing.trend_uncertain", recent=recent)
    if brief.is_provisional or not brief.trend_has_errors:
        return Message(f"briefing.trend_seems_{trend.direction}", recent=recent)
    return Message(f"briefing.trend_{trend.direction}", recent=recent, size=_size(trend.percent))


def _cautions(brief: Brief) -> Iterator[Message]:
    if brief.other_reference:
        name, percent = brief.other_reference
        yield Message(f"briefing.reference_{'lower' if percent < brief.change.percent else 'higher'}", name=name)
    elif _sources_disagree(brief):
        yield Message("briefing.conflict")
    for name, thin in brief.thin_years.items():
        yield Message("briefing.thin_years", name=name, years=thin)
    if brief.periods.replaced:
        yield Message("briefing.periods_replaced")
    if brief.break_even_rate is not None and brief.break_even_rate <= _PLAUSIBLE_RATE:
        yield Message("briefing.turning_point", rate=round(brief.break_even_rate, 1))
    for year in brief.years_of("dragged_end"):
        yield Message("briefing.dragged_end", year=year)
    if years := [
        year for year in brief.years_of("jumps") if brief.periods.baseline[0] < year <= brief.periods.today[1]
    ]:
        yield Message("briefing.jump", years=years)
    elif years := _years_short_of_a_series(brief):
        yield Message("briefing.recent_gap", years=years)
    # A late start can hide an earlier decline, and make a rise of what is only a partial recovery.
    if (first := int(brief.curve.years[0])) - brief.earliest >= _LATE_START:
        yield Message("briefing.starts_late", first=first, earliest=brief.earliest)
    if empty := brief.years_of("no_catch"):
        yield Message("briefing.no_catch", years=empty)
    if any(finding.kind == "few_shared" for finding in brief.findings):
        yield Message("briefing.few_shared")


def _years_short_of_a_series(brief: Brief) -> list[int]:
    """The recent years that lack a series which other recent years have. They can tilt a short trend either way."""
    recent = in_period(brief.shown.combined, brief.recent)
    present = np.array([share[recent] > 0 for share in brief.shown.shares.values()])
    return brief.shown.combined.years[recent][~present[present.any(axis=1)].all(axis=0)].tolist()
