"""What could make a combined index mislead."""

from collections.abc import Iterator

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.findings import Finding
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.agreement import agreements
from deltaglm_core.scenarios.drift import FITTED_SPANS, medium_rate
from deltaglm_core.scenarios.editing import setting
from deltaglm_core.scenarios.result import ScenarioResult
from deltaglm_core.scenarios.smoothing import smoothing_matrix

NOTICEABLE = np.log(1.25)
_EXTREME = np.log(1.5)
_FEW_SHARED_YEARS = 2
_END_YEARS, _FEWEST_END_YEARS = 7, 5


def cautions(result: ScenarioResult) -> tuple[Finding, ...]:
    """A scenario's findings, the weightiest first. Their remedies change the scenario."""
    checks = _conflicts, _years_without_catch, _jumps, _dragged_ends, _weak_links, _odd_drifts, _missing_errors
    return tuple(finding for check in checks for finding in check(result))


def _conflicts(result: ScenarioResult) -> Iterator[Finding]:
    for pair in agreements(result.corrected):
        names = {"first": pair.first, "second": pair.second, "count": len(pair.years)}
        if pair.divergence and pair.drift_apart:
            message = Message("scenarios.conflict_trend", **names, percent=pair.divergence.percent)
        elif pair.opposed:
            message = Message("scenarios.conflict_opposed", **names, correlation=pair.correlation)
        else:
            continue
        yield Finding("conflict", message, about=f"{pair.first} ÷ {pair.second}")


def _years_without_catch(result: ScenarioResult) -> Iterator[Finding]:
    for name, index in result.given.items():
        # Leaving out a year with no catch flatters the stock even when it was asked for.
        if years := index.years[index.values == 0].tolist():
            message = Message("scenarios.no_catch", name=name, years=years, count=len(years))
            yield Finding("no_catch", message, about=name, years=tuple(years))


def _jumps(result: ScenarioResult) -> Iterator[Finding]:
    """Years whose change on the year before is not the one that the series present in both would give."""
    years, combined = result.combined.years, result.combined.values
    shares = np.array([result.shares[name] for name in result.rescaled])
    values = np.zeros_like(shares)
    for row, index in zip(values, result.rescaled.values(), strict=True):
        row[np.searchsorted(years, index.years)] = index.values

    present = shares > 0
    staying = shares[:, :-1] * present[:, 1:]
    before, after = (staying * values[:, :-1]).sum(axis=0), (staying * values[:, 1:]).sum(axis=0)
    own_change = np.log(np.divide(after, before, out=np.ones_like(after), where=before > 0))
    change = np.diff(np.log(combined))
    moving = present[:, 1:] != present[:, :-1]
    artefact = np.abs(change - own_change) * moving.any(axis=0) * (np.abs(change) > NOTICEABLE)
    if (jumps := artefact > NOTICEABLE).any():
        worst = int(artefact.argmax())
        message = Message(
            "scenarios.jumps",
            years=years[1:][jumps].tolist(),
            count=int(jumps.sum()),
            year=int(years[worst + 1]),
            percent=float(100 * np.expm1(change[worst])),
            names=[name for name, moves in zip(result.rescaled, moving[:, worst], strict=True) if moves],
        )
        yield Finding("jumps", message, years=tuple(years[1:][jumps].tolist()))


def _dragged_ends(result: ScenarioResult) -> Iterator[Finding]:
    """An end of the smoothed index that would move if one year were left out, or lay in line with its neighbours."""
    years, values = result.combined.years, result.combined.values
    if result.scenario.smooth == 1:
        return
    matrix = smoothing_matrix(years, result.scenario.smooth)
    for end, side in ((-1, "end"), (0, "start")):
        near = np.abs(years - years[end]) < _END_YEARS
        if near.sum() < _FEWEST_END_YEARS:
            continue
        usual = np.exp(_median_line(years[near], np.log(values[near]), years[near] != years[end]))
        smoothed = result.smoothed.values[end]
        pull = np.log(smoothed / (smoothed - matrix[end, near] * (values[near] - usual)))
        pull[np.abs(np.log(values[near] / usual)) < _EXTREME] = 0
        worst = int(np.abs(pull).argmax())
        year = int(years[near][worst])
        rest = years != year
        moved = smoothed / (smoothing_matrix(years[rest], result.scenario.smooth)[end] @ values[rest])
        if min(abs(pull[worst]), abs(np.log(moved))) > NOTICEABLE:
            message = Message(f"scenarios.dragged_{side}", year=year, percent=float(100 * (moved - 1)))
            without = sorted({*result.scenario.exclude_years, year})
            remedy = setting(Message("scenario_page.leave_out", year=year), exclude_years=without)
            yield Finding(f"dragged_{side}", message, remedies=(remedy,), years=(year,))


def _median_line(years: Integers, logs: Floats, through: Mask) -> Floats:
    """Theil and Sen's line through some of the years, at all of them. One extreme year does not move it."""
    x, y = years[through], logs[through]
    first, second = np.triu_indices(len(x), 1)
    line = np.median((y[second] - y[first]) / (x[second] - x[first])) * (years - years[0])
    return line + np.median(y - line[through])


def _weak_links(result: ScenarioResult) -> Iterator[Finding]:
    for rescaling in result.rescalings:
        names, about = rescaling.series, " + ".join(rescaling.series)
        if rescaling.round > 1:
            message = Message("scenarios.later_round", names=names, against=rescaling.against)
            yield Finding("later_round", message, about=about)
        if len(years := rescaling.years.tolist()) <= _FEW_SHARED_YEARS:
            yield Finding("few_shared", Message("scenarios.few_shared", names=names, years=years), about=about)


def _odd_drifts(result: ScenarioResult) -> Iterator[Finding]:
    """Where the drift may not be what the user meant."""
    rule = result.scenario.drift
    for name, drift in result.drifts.items():
        first, last = result.raw[name].years[[0, -1]].tolist()
        if rule in ("medium", "pessimistic"):
            if not (span := last - first):
                yield Finding("single_year", Message("scenarios.single_year", name=name), about=name)
            elif not FITTED_SPANS[0] <= span <= FITTED_SPANS[1]:
                message = Message("scenarios.span_unfitted", name=name, count=span + 1, rate=medium_rate(span))
                yield Finding("span_unfitted", message, about=name)
        if isinstance(rule, dict) and name not in rule:
            yield Finding("no_rate", Message("scenarios.no_rate", name=name), about=name)
        reaches = [*(period.years for period in drift.periods), *((step.year, step.year) for step in drift.steps)]
        if any(end <= first or start > last for start, end in reaches):
            message = Message("scenarios.change_outside", name=name, first=first, last=last)
            yield Finding("change_outside", message, about=name)


def _missing_errors(result: ScenarioResult) -> Iterator[Finding]:
    without = [name for name, index in result.raw.items() if np.isnan(index.se_log).all()]
    if without:
        yield Finding("no_errors", Message("scenarios.no_errors", names=without, count=len(without)))
    for name, index in result.raw.items():
        if name not in without and (years := index.years[np.isnan(index.se_log)].tolist()):
            yield Finding("some_errors", Message("scenarios.some_errors", name=name, years=years), about=name)
