"""Findings about the index itself: a trend or a level far from the nominal CPUE's, and years that stand out."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks.effects import contrast
from deltaglm_core.diagnostics.influence import influences
from deltaglm_core.diagnostics.yardstick import Yardstick
from deltaglm_core.draft.naming import as_known
from deltaglm_core.findings import Finding, Remedy, Severity, adding
from deltaglm_core.indices.level import FAR_BELOW, inflation, times_nominal, where_caught
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.periods import change_over, compared_periods, period_text
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.study.scenario import Briefing
from deltaglm_core.study.treatments import with_family, with_field

FEWEST_YEARS = 5
CLEAR_CHANGE = np.log(1.25)

_NEIGHBOURS, _FARTHEST_NEIGHBOUR = 4, 5
_FAR_RATIO = 3
_FAR_STEPS = 4
_FAR_LEVEL, _LOW_LEVEL = 2, {"survey": 1 / 2, "commercial": FAR_BELOW}  # fleets seek fish
_DECISIVE = np.log(1.5)


def weighed_by_change(finding: Finding, index: YearlyIndex) -> Finding:
    """A finding about some doubtful years is serious if the change between the usual periods rests on them."""
    index = index.only(index.usable)
    rest = index.only(~np.isin(index.years, finding.years))
    if len(rest.years) < 2:
        return finding
    periods = left = compared_periods(index, Briefing())
    if np.isnan(change_over(rest, periods)):  # they make up a whole period
        left = compared_periods(rest, Briefing())
    whole, without = change_over(index, periods), change_over(rest, left)
    if abs(np.log((100 + whole) / (100 + without))) < _DECISIVE:
        return finding
    named = {"baseline": period_text(periods.baseline), "today": period_text(periods.today)}
    named |= {"other_baseline": period_text(left.baseline), "other_today": period_text(left.today)}
    values = {"message": finding.message, "whole": whole, "without": without, "count": len(finding.years)}
    key = "status.change_rests_on" if left == periods else "status.period_rests_on"
    return replace(finding, severity="serious", message=Message(key, **named, **values))


def opposed_trend(analysis: Analysis, name: str) -> Iterator[Finding]:
    """Standardising can rightly reverse a trend, but a reversal that no term explains is a doubt."""
    result = analysis.series(name)
    if result.nominal is None:
        return
    found = contrast(result.index, YearlyIndex(result.index.years, result.nominal), fewest=FEWEST_YEARS)
    if found is None:
        return
    (index, nominal), (own, raw) = found.changes, found.logs
    if own * raw < 0 and index.percent * nominal.percent < 0 and min(abs(own), abs(raw)) >= CLEAR_CHANGE:
        values = {**found.period_names, "index": index.percent, "nominal": nominal.percent}
        message = Message("status.opposed_trend", **values)
        severity: Severity = "warning" if index.direction == "uncertain" else "serious"
        if result.model and (term := _explaining_term(result.model, raw - own)):
            series = analysis.study.series[name]
            named = " × ".join(as_known(series, column) for column in term)
            message, severity = Message("status.opposed_explained", term=named, **values), "note"
        yield Finding(
            "opposed_trend",
            message,
            severity=severity,
            page="index",
            facts=("up" if own > 0 else "down", len(analysis.records(name))),
        )


def _explaining_term(model: IndexModel, gap: float) -> tuple[str, ...] | None:
    """The term that did most, if the changing mix of the terms' levels makes half of the nominal CPUE's lead."""
    yardstick, pushes = Yardstick.of(model.index), defaultdict[tuple[str, ...], float](float)
    weights = yardstick.after / yardstick.after.sum() - yardstick.before / yardstick.before.sum()
    for fit in model.fits.values():
        slope = 1 - model.records.present.mean() if fit is model.presence else 1.0  # from the logit to the log
        for term, influence in influences(fit, model.cells).items():
            pushes[term] += slope * float(np.nansum(weights * influence.delta)) / gap
    return max(pushes, key=pushes.__getitem__) if sum(pushes.values()) >= 0.5 else None


def inflated_level(analysis: Analysis, name: str) -> Iterator[Finding]:
    """Far from the nominal CPUE, the trend is in doubt too. Nearer, the level is still no true density."""
    series, result = analysis.study.series[name], analysis.series(name)
    if (times := times_nominal(result)) is None:
        return
    remedies = []
    if any(choice.field for choice in series.parts.values()):
        remedies.append(Remedy(Message("status.without_field"), partial(with_field, kind=None)))
    if series.method == "delta" and not series.single and series.positive.family == "lognormal":
        remedies.append(Remedy(Message("status.with_gamma"), partial(with_family, family="gamma")))
    if inflation(result):
        message = Message("status.inflated", times=times)
        yield Finding("inflated", message, remedies=tuple(remedies), severity="serious", page="models")
    elif series.method == "delta" and result.model and not _LOW_LEVEL[series.kind] < times < _FAR_LEVEL:
        message, remedies = Message("status.odd_level", times=float(f"{times:.2g}")), remedies[::-1]
        if times < 1 and (at := where_caught(result.model)):
            held = [as_known(series, column) for column in at]
            message = Message("status.odd_level_held", level=message, columns=held)
            remedies.insert(0, adding(Message("status.hold_where_caught"), at={**series.at, **at}))
        yield Finding("odd_level", message, remedies=tuple(remedies), page="index", facts=(int(times > 1),))


def odd_years(analysis: Analysis, name: str) -> Iterator[Finding]:
    """Years far outside the range of their nearest four, by much more than the usual step between two years."""
    index = analysis.series(name).index
    years, logs = index.years[index.usable], np.log(index.values[index.usable])
    if len(years) < FEWEST_YEARS:
        return
    limit = max(np.log(_FAR_RATIO), _FAR_STEPS * np.median(np.abs(np.diff(logs))))
    odd = {}
    for year, value in zip(years.tolist(), logs, strict=True):
        distance = np.abs(years - year)
        nearest = np.argsort(distance, kind="stable")[1 : _NEIGHBOURS + 1]
        near = logs[nearest[distance[nearest] <= _FARTHEST_NEIGHBOUR]]
        if len(near) >= 2:
            away = value - np.median(near)
            if abs(away) >= limit and abs(value - np.clip(value, near.min(), near.max())) >= limit / 2:
                odd[year] = Message(
                    "status.times_above" if away > 0 else "status.times_below",
                    year=year,
                    times=float(f"{np.exp(abs(away)):.2g}"),
                )
    if odd:
        finding = Finding(
            "odd_year",
            Message("status.odd_years", count=len(odd), years=list(odd.values())),
            len(odd),
            title=Message("status.years_odd", count=len(odd), years=list(odd)),
            page="index",
            years=tuple(odd),
        )
        yield weighed_by_change(finding, index)
