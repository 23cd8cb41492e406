"""The briefing's three figures, none surer than the series' status allows."""

from dataclasses import dataclass

from deltaglm_core.briefing.comparing import Comparison
from deltaglm_core.briefing.numbers import Brief
from deltaglm_core.indices.periods import Periods, period_text
from deltaglm_core.indices.trends import Change
from deltaglm_core.locale import Message

_WIDEST_INTERVAL = 100  # the ratio of its ends, beyond which a change says nothing
_FASTEST_RISE, _FASTEST_FALL = 50, -50  # % a year; beyond, a few erratic years are more likely than a trend


@dataclass(frozen=True)
class KeyFigure:
    label: Message
    value: Message
    detail: Message


def key_figures(brief: Brief) -> tuple[KeyFigure, KeyFigure, KeyFigure]:
    """The long-term change, the recent change or in a short series the trend, and the range over the scenarios."""
    recent = _change_figure(brief, brief.recent, "briefing.recent_label") if brief.recent else trend_figure(brief)
    label = "briefing.long_term_label" if brief.recent else "briefing.change_label"
    return _change_figure(brief, brief.long_term, label), recent, _range_figure(brief)


def signed(percent: float, *, yearly: bool = False) -> Message:
    amount = size(percent, yearly=yearly)
    return Message("briefing.percent", sign="" if not amount else "+" if percent > 0 else "−", size=amount)


def size(percent: float, *, yearly: bool = False) -> float:
    """Whole percents, or tenths where those would hide a small change or rate, or pass off a collapse as −100 %."""
    if percent < -95:
        return round(-percent, 1 if percent > -99.9 else 2)
    return round(abs(percent), 1) if abs(percent) < (10 if yearly else 0.5) else round(abs(percent))


def level(percent: float) -> float:
    """What is left, in percent, to the digits of `size`."""
    return round(percent) if percent >= 5 else round(percent, 1 if percent > 0.1 else 2)


def span(lowest: float, highest: float) -> Message:
    return Message("briefing.from_to", lowest=signed(lowest), highest=signed(highest))


def period_names(periods: Periods) -> dict[str, Message | int]:
    return {"baseline": period_text(periods.baseline), "today": period_text(periods.today)}


def says_nothing(change: Change) -> bool:
    wide = 100 + change.upper > _WIDEST_INTERVAL * (100 + change.lower)
    return change.has_interval and change.direction == "uncertain" and wide


def is_erratic(trend: Change) -> bool:
    return not _FASTEST_FALL <= trend.percent <= _FASTEST_RISE


def _interval(brief: Brief, change: Change, *, is_owed_to_drift: bool = False, yearly: bool = False) -> Message:
    if not change.has_interval:
        return Message("briefing.no_margin")
    if change.direction == "uncertain":
        key = "briefing.unsure"
    elif brief.is_provisional:
        key = "briefing.provisional_interval"
    else:
        key = "briefing.sampling_interval" if is_owed_to_drift or brief.is_in_doubt else "briefing.likely"
    return Message(key, lower=signed(change.lower, yearly=yearly), upper=signed(change.upper, yearly=yearly))


def _change_figure(brief: Brief, comparison: Comparison, key: str) -> KeyFigure:
    change, label = comparison.change, Message(key, **period_names(comparison.periods))
    if says_nothing(change):
        return KeyFigure(label, Message("briefing.uncertain"), Message("briefing.too_wide"))
    lowest, highest = comparison.extent
    if comparison.name != brief.name:
        detail = Message("briefing.under_other", other=comparison.name, name=brief.name)
    elif comparison is brief.recent and lowest < 0 < highest and change.direction != "uncertain":
        detail = Message("briefing.by_scenario", span=span(lowest, highest))
    else:
        detail = _interval(brief, change, is_owed_to_drift=brief.is_owed_to_drift(comparison))
    return KeyFigure(label, signed(change.percent), detail)


def trend_figure(brief: Brief) -> KeyFigure:
    label, trend = Message("briefing.trend_label", recent=period_text(brief.trend_period)), brief.trend
    uncertain = Message("briefing.uncertain")
    if trend is None:
        return KeyFigure(label, Message("briefing.unknown"), Message("briefing.too_few_years"))
    if is_erratic(trend) or says_nothing(trend):
        return KeyFigure(
            label, uncertain, Message("briefing.too_erratic" if is_erratic(trend) else "briefing.too_wide")
        )
    if trend.direction == "uncertain":  # in large type, the rate would be remembered without its doubt
        lower, upper = (signed(bound, yearly=True) for bound in (trend.lower, trend.upper))
        between = Message("briefing.between", lower=lower, upper=upper)
        return KeyFigure(label, uncertain, between if brief.trend_has_errors else Message("briefing.too_scattered"))
    detail = _interval(brief, trend, yearly=True) if brief.trend_has_errors else Message("briefing.no_margin")
    return KeyFigure(label, Message("briefing.per_year", percent=signed(trend.percent, yearly=True)), detail)


def _range_figure(brief: Brief) -> KeyFigure:
    """With no other result to compare, it says what the figures rest on."""
    lowest, highest = brief.long_term.extent
    is_alone = signed(lowest) == signed(highest)
    if is_alone and (figure := _choices_figure(brief)):
        return figure
    if is_alone or says_nothing(brief.change):
        years = brief.yearly.years
        detail = Message("briefing.years_and_series", years=len(years), count=len(brief.shown.raw))
        first_and_last = Message("scenarios.period", first=int(years[0]), last=int(years[-1]))
        return KeyFigure(Message("briefing.data_label"), first_and_last, detail)
    way = "reverses" if lowest < 0 < highest else "up" if highest > 0 else "down"
    if way == "down" and (brief.undrifted_change or 0) > 0:
        way = "down_by_drift"
    elif way != "reverses" and brief.long_term.barely_differs:
        way = "alike"
    label = Message("briefing.range_label", count=len(brief.changes), since=period_text(brief.periods.baseline))
    return KeyFigure(label, span(lowest, highest), Message(f"briefing.range_{way}"))


def _choices_figure(brief: Brief) -> KeyFigure | None:
    """The range over the analyst's choices is of the same change only for one whole series with no drift."""
    told = brief.told
    found = next((status.robustness for status in brief.statuses if status.name in told.raw), None)
    if found is None or len(told.raw) > 1 or told.drifts or told.scenario.excluded(told.scenario.members[0]):
        return None
    if period_names(found.periods) != period_names(brief.periods):
        return None
    label = Message("briefing.choices_label", since=period_text(brief.periods.baseline))
    return KeyFigure(label, span(*found.extent), Message("briefing.choices_detail"))
