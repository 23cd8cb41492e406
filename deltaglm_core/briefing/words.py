"""The briefing in sentences: a few for the first sheet, and the rest for the second."""

import math
from collections.abc import Iterator

import numpy as np

from deltaglm_core.briefing.ceiling import FOX, SCHAEFER
from deltaglm_core.briefing.comparing import covers
from deltaglm_core.briefing.headline import (
    is_erratic,
    level,
    period_names,
    says_nothing,
    signed,
    size,
)
from deltaglm_core.briefing.numbers import Brief, Stake
from deltaglm_core.indices.periods import period_text
from deltaglm_core.indices.trends import Change, change_between, in_period
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.agreement import agreements, concord
from deltaglm_core.scenarios.cautions import NOTICEABLE

DISCLAIMER = Message("briefing.disclaimer")
OVERFISHED = Message("briefing.ask_overfished")

_ROOM = 4  # sentences beside the chart, beyond which cautions go to the second sheet
_COLLAPSE = -80


def sentences(brief: Brief) -> tuple[Message, ...]:
    """The first sheet: the lead if there is one, the story, whether the series agree, and what it all assumes.

    The weightiest caution follows if there is room. The last sentence is always the ceiling on depletion.
    """
    assumed = assumptions(brief)
    said = [*filter(None, (lead(brief), story(brief), _trend_if_telling(brief), agreement(brief)))]
    shown = 2 + any(stake.weight > NOTICEABLE for stake in brief.stakes[1:2])  # the drift, then one finding or two
    said += assumed[:shown]
    if more := len(assumed[shown:]):
        said.append(Message("briefing.more_assumptions", count=more))
    if len(said) < _ROOM:
        said += cautions(brief)[:1]
    return (*said, ceiling(brief))


def lead(brief: Brief) -> Message | None:
    """Why the figures are provisional, if they are."""
    reasons = []
    if brief.unstandardised:
        reasons.append(Message("briefing.unstandardised", names=brief.unstandardised))
    faults = [(name, finding) for name, finding in brief.doubts if not finding.question]
    for name, finding in faults[:1]:
        title = finding.headline
        if finding.kind == "repeated_years" and finding.years:  # its title only counts them
            title = Message("briefing.in_years", finding=title, years=finding.years)
        reasons.append(Message("briefing.doubted", name=name, finding=title, count=len(brief.doubts)))
    if brief.doubts and not faults:
        reasons.append(Message("briefing.unanswered", count=len(brief.doubts)))
    if brief.missing:
        reasons.append(Message("briefing.without_series", names=brief.missing))
    return Message("briefing.provisional", reasons=reasons) if reasons else None


def story(brief: Brief) -> Message:
    """The long-term and the recent change together, where they differ; otherwise the long-term change."""
    told = _two_stages(brief) or _one_change(brief)
    if brief.long_term.name == brief.name:
        return told
    first, last = brief.shown.combined.years[[0, -1]].tolist()
    return Message("briefing.told_by_other", name=brief.name, first=first, last=last, other=brief.anchor, story=told)


def _way(change: Change) -> str:
    """Without an interval, only a large change is given a direction."""
    if change.has_interval or abs(np.log1p(change.percent / 100)) < NOTICEABLE:
        return change.direction
    return "up" if change.percent > 0 else "down"


def _two_stages(brief: Brief) -> Message | None:
    index, recent = brief.told.combined, brief.recent
    if recent is None or says_nothing(brief.change) or not covers(index, brief.whole.combined, recent.periods):
        return None
    earlier = recent.periods.baseline
    first = change_between(index, brief.periods.baseline, earlier)
    second = change_between(index, earlier, brief.periods.today)
    match _way(first), _way(second), _way(brief.change):
        case "down", "up", "down":
            then = "partly_recovered"
        case "down", "up", _:
            then = "recovered" if brief.change.percent > 0 else "partly_recovered"
        case "up", "down", _:
            then = "fell_back"
        case "down" | "up", "uncertain", _:
            then = "unclear"
        case "down", "down", _:
            then = "fell_further"
        case "up", "up", _:
            then = "rose_further"
        case _:
            return None
    verb = "rose" if first.percent > 0 else "collapsed" if first.percent <= _COLLAPSE else "fell"
    is_sure = brief.change.has_interval and not brief.is_in_doubt
    return Message(
        "briefing.two_stages",
        **period_names(brief.periods),
        earlier=period_text(earlier),
        subject=Message("briefing.abundance" if is_sure else "briefing.apparent_abundance"),
        first=Message(f"briefing.first_{verb}", level=level(100 + first.percent)),
        then=Message(f"briefing.then_{then}"),
        level=level(100 + brief.change.percent),
    )


def _one_change(brief: Brief) -> Message:
    change = brief.change
    way = Message("briefing.higher" if change.percent > 0 else "briefing.lower", size=size(change.percent))
    if says_nothing(change):
        key = "briefing.change_too_wide"
    elif not size(change.percent):
        key = "briefing.change_none"
    elif not change.has_interval:
        key = "briefing.change_unmeasured"
    elif change.direction == "uncertain":
        key = "briefing.change_uncertain"
    else:
        key = "briefing.change_provisional" if brief.is_in_doubt else "briefing.change_clear"
    return Message(key, way=way, **period_names(brief.periods))


def trend(brief: Brief) -> Message:
    found, recent = brief.trend, period_text(brief.trend_period)
    if found is None:
        return Message("briefing.trend_unknown")
    if found.direction == "uncertain" or is_erratic(found):
        return Message("briefing.trend_uncertain", recent=recent)
    if brief.is_in_doubt or not brief.trend_has_errors:
        return Message(f"briefing.trend_seems_{found.direction}", recent=recent)
    return Message(f"briefing.trend_{found.direction}", recent=recent, size=size(found.percent, yearly=True))


def _trend_if_telling(brief: Brief) -> Message | None:
    """The very last years' trend, where it is clear and the recent change does not show it."""
    found = brief.trend
    if found is None or brief.recent is None or is_erratic(found):
        return None
    return None if found.direction in ("uncertain", _way(brief.recent.change)) else trend(brief)


def agreement(brief: Brief) -> Message | None:
    """Whether the series tell one story over the years that they share, once the drift is removed."""
    pairs = agreements(brief.told.corrected)
    match concord(pairs):
        case "alone":
            return None
        case "apart" | "loose" as verdict:
            return Message(f"briefing.series_{verdict}")
        case "agree":
            tested = (name for pair in pairs if pair.divergence for name in (pair.first, pair.second))
            return Message("briefing.series_agree", names=list(dict.fromkeys(tested)))
    worst = max((pair for pair in pairs if pair.conflicts), key=lambda pair: (pair.drift_apart, len(pair.years)))
    names = {"first": worst.first, "second": worst.second, "years": period_text(tuple(worst.years[[0, -1]].tolist()))}
    if not worst.drift_apart:
        return Message("briefing.series_opposed", **names)
    key = "briefing.series_diverge" if worst.trends[0] * worst.trends[1] < 0 else "briefing.series_at_other_pace"
    own, other = (signed(rate, yearly=True) for rate in worst.trends)
    return Message(key, **names, own=own, other=other)


def assumptions(brief: Brief) -> list[Message]:
    """The drift, then each serious finding that was accepted or is a question, with the change if it were false."""
    return [_drift(brief), *(_assumed(brief, stake) for stake in brief.stakes)]


def assumption(brief: Brief) -> Message:
    """What is assumed of the fleets' gain in power."""
    drifts = brief.told.drifts.values()
    if not drifts:
        return Message("briefing.surveys_only")
    if brief.what_if is not None:
        return Message("briefing.assumes_trial", rate=brief.what_if)
    lowest, highest = (round(pick(drift.percent for drift in drifts), 1) for pick in (min, max))
    rate = lowest if lowest == highest else Message("briefing.from_to", lowest=lowest, highest=highest)
    if any(drift.periods or drift.steps for drift in drifts):
        return Message("briefing.assumes_uneven", rate=rate)
    return Message("briefing.assumes", rate=rate) if lowest or highest else Message("briefing.assumes_none")


def _drift(brief: Brief) -> Message:
    change = brief.undrifted_change
    if change is None or says_nothing(brief.change) or signed(change) == signed(brief.change.percent):
        return assumption(brief)
    return Message(
        "briefing.without_drift",
        assumption=assumption(brief),
        since=period_text(brief.periods.baseline),
        change=signed(change),
    )


def _assumed(brief: Brief, stake: Stake) -> Message:
    finding, name = stake.assumption.finding, stake.assumption.series
    claim = finding.question.assumes if finding.question else Message("briefing.harmless", finding=finding.headline)
    said = Message("briefing.accepted", name=name, claim=claim)
    which = Message("briefing.the_change", since=period_text(stake.comparison.periods.baseline))
    for position, (label, change) in enumerate(stake.outcomes):  # several are each labelled “If…”
        case = label if stake.outcomes[1:] else Message("briefing.if_not")
        key = "briefing.or_else" if position else "briefing.or_else_first"
        said = Message(key, said=said, case=case, which=which, change=signed(change))
    return said


def ceiling(brief: Brief) -> Message:
    """The answer to “Is it overfished?”."""
    found = brief.ceiling
    if not found.is_below:
        return Message("briefing.ceiling_unknown", question=OVERFISHED)
    lowest, highest = (level(percent) for percent in (found.lowest, found.highest))
    share = Message("briefing.share" if lowest == highest else "briefing.shares", lowest=lowest, highest=highest)
    answer = Message("briefing.perhaps" if brief.is_provisional or brief.has_no_sure_trend else "briefing.yes")
    figures = {"share": share, "most": math.ceil(found.upper), "fox": FOX, "schaefer": SCHAEFER}
    said = Message("briefing.ceiling", question=OVERFISHED, answer=answer, **figures, **period_names(brief.periods))
    return Message("briefing.with_reserve", sentence=said) if brief.assumptions and not brief.is_provisional else said


def excluded_years(brief: Brief) -> list[Message]:
    scenario = brief.shown.scenario
    said = [Message("methods.excluded", years=scenario.exclude_years)] if scenario.exclude_years else []
    by_series = scenario.exclude_by_series.items()
    return said + [Message("methods.excluded_from", name=name, years=years) for name, years in by_series if years]


def effort(brief: Brief) -> Message | None:
    """The answer to “How much has fishing really changed?”."""
    if (found := brief.effort) is None:
        return None
    times = {column: float(f"{found.growth(column):.2g}") for column in ("catch", "index", "effective_effort")}
    return Message("briefing.effort", **period_names(found.periods), **times)


def cautions(brief: Brief) -> list[Message]:
    """What else could mislead in this scenario, the weightiest first."""
    return list(_cautions(brief))


def _cautions(brief: Brief) -> Iterator[Message]:
    if brief.other_reference:
        name, percent = brief.other_reference
        yield Message(f"briefing.reference_{'lower' if percent < brief.change.percent else 'higher'}", name=name)
    if empty := brief.years_of("no_catch"):
        yield Message("briefing.no_catch", years=empty)
    for verdict in ("depends", "flat", "corrected"):
        if names := _with_verdict(brief, verdict):
            yield Message(f"briefing.choices_{verdict}", names=names)
    for status in brief.statuses:
        if thin := brief.thin_years(status):
            yield Message("briefing.thin_years", name=status.name, years=thin)
    own, whole = (
        each.combined.years[in_period(each.combined, brief.periods.today)] for each in (brief.shown, brief.whole)
    )
    if 0 < len(own) < len(whole):
        yield Message("briefing.part_of_period", period=period_text(brief.periods.today), years=own.tolist())
    if brief.periods.replaced:
        yield Message("briefing.periods_replaced")
    if brief.break_even_rate is not None:
        yield Message("briefing.turning_point", rate=round(brief.break_even_rate, 1))
    for year in brief.years_of("dragged_end"):
        yield Message("briefing.dragged_end", year=year)
    if years := [
        year for year in brief.years_of("jumps") if brief.periods.baseline[0] < year <= brief.periods.today[1]
    ]:
        yield Message("briefing.jump", years=years)
    elif years := _years_short_of_a_series(brief):
        yield Message("briefing.recent_gap", years=years)
    if any(finding.kind == "few_shared" for finding in brief.findings):
        yield Message("briefing.few_shared")


def further_remarks(brief: Brief) -> list[Message]:
    """The second sheet: whatever the first had no room for, and the reasons given for what was accepted."""
    remarks = [trend(brief), *assumptions(brief), *cautions(brief)]
    unasked = [(name, found) for name, found in brief.doubts if not found.question][1:]
    remarks += [Message("briefing.open_finding", name=name, finding=found.headline) for name, found in unasked]
    remarks += [
        Message("briefing.reason", name=each.series, finding=each.finding.headline, reason=each.reason)
        for each in brief.assumptions
        if each.reason is not None
    ]
    if names := _with_verdict(brief, "holds"):
        remarks.append(Message("briefing.choices_hold", names=names, count=len(names)))
    said = sentences(brief)
    return [remark for remark in remarks if remark not in said]


def _with_verdict(brief: Brief, verdict: str) -> list[str]:
    """The alternatives are of each series alone, before any drift, so they say nothing of the series' agreement."""
    return [status.name for status in brief.statuses if status.robustness and status.robustness.verdict == verdict]


def _years_short_of_a_series(brief: Brief) -> list[int]:
    """The recent years that lack a series which other recent years have. They can tilt a short trend either way."""
    recent = in_period(brief.shown.combined, brief.trend_period)
    present = np.array([share[recent] > 0 for share in brief.shown.shares.values()])
    return brief.shown.combined.years[recent][~present[present.any(axis=1)].all(axis=0)].tolist()
