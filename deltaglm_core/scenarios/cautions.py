"""What could make a combined index mislead."""

from collections.abc import Iterator, Mapping

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.agreement import agreements
from deltaglm_core.scenarios.drift import drift_notes
from deltaglm_core.scenarios.result import ScenarioResult
from deltaglm_core.scenarios.smoothing import smoothing_matrix
from deltaglm_core.study import Series

NOTICEABLE = np.log(1.25)
_EXTREME = np.log(1.5)
_FEW_SHARED_YEARS = 2
_END_YEARS, _FEWEST_END_YEARS = 7, 5


def cautions(result: ScenarioResult) -> tuple[Message, ...]:
    """A scenario's notes, the weightiest first."""
    return (
        *_conflicts(result),
        *_years_without_catch(result),
        *_jumps(result),
        *_dragged_ends(result),
        *_weak_links(result),
        *drift_notes(result.scenario, result.raw, result.drifts),
        *_missing_errors(result),
    )


def unstandardised(result: ScenarioResult, series: Mapping[str, Series]) -> list[str]:
    """The scenario's series that are computed with no factor but the year, which their indices alone cannot tell."""
    computed = {name: series[name] for name in result.raw if name in series and series[name].index is None}
    return [name for name, one in computed.items() if one.method == "nominal" or len(one.chosen_factors) < 2]


def _conflicts(result: ScenarioResult) -> Iterator[Message]:
    for pair in agreements(result.corrected):
        names = {"first": pair.first, "second": pair.second, "count": len(pair.years)}
        if pair.divergence and pair.drift_apart:
            yield Message("scenarios.conflict_trend", **names, percent=pair.divergence.percent)
        elif pair.opposed:
            yield Message("scenarios.conflict_opposed", **names, correlation=pair.correlation)


def _years_without_catch(result: ScenarioResult) -> Iterator[Message]:
    for name, index in result.given.items():
        # Leaving out a year with no catch flatters the stock even when it was asked for.
        if years := index.years[index.values == 0].tolist():
            yield Message("scenarios.no_catch", name=name, years=years, count=len(years))


def _jumps(result: ScenarioResult) -> Iterator[Message]:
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
        yield Message(
            "scenarios.jumps",
            years=years[1:][jumps].tolist(),
            count=int(jumps.sum()),
            year=int(years[worst + 1]),
            percent=float(100 * np.expm1(change[worst])),
            names=[name for name, moves in zip(result.rescaled, moving[:, worst], strict=True) if moves],
        )


def _dragged_ends(result: ScenarioResult) -> Iterator[Message]:
    """An end of the smoothed index that would move if one year were left out, or lay in line with its neighbours."""
    years, values = result.combined.years, result.combined.values
    if result.scenario.smooth == 1:
        return
    matrix = smoothing_matrix(years, result.scenario.smooth)
    for end, key in ((-1, "scenarios.dragged_end"), (0, "scenarios.dragged_start")):
        near = np.abs(years - years[end]) < _END_YEARS
        if near.sum() < _FEWEST_END_YEARS:
            continue
        usual = np.exp(_median_line(years[near], np.log(values[near]), years[near] != years[end]))
        smoothed = result.smoothed.values[end]
        pull = np.log(smoothed / (smoothed - matrix[end, near] * (values[near] - usual)))
        pull[np.abs(np.log(values[near] / usual)) < _EXTREME] = 0
        worst = int(np.abs(pull).argmax())
        rest = years != years[near][worst]
        moved = smoothed / (smoothing_matrix(years[rest], result.scenario.smooth)[end] @ values[rest])
        if min(abs(pull[worst]), abs(np.log(moved))) > NOTICEABLE:
            yield Message(key, year=int(years[near][worst]), percent=float(100 * (moved - 1)))


def _median_line(years: Integers, logs: Floats, through: Mask) -> Floats:
    """Theil and Sen's line through some of the years, at all of them. One extreme year does not move it."""
    x, y = years[through], logs[through]
    first, second = np.triu_indices(len(x), 1)
    line = np.median((y[second] - y[first]) / (x[second] - x[first])) * (years - years[0])
    return line + np.median(y - line[through])


def _weak_links(result: ScenarioResult) -> Iterator[Message]:
    for rescaling in result.rescalings:
        if rescaling.round > 1:
            yield Message("scenarios.later_round", names=rescaling.series, against=rescaling.against)
        if len(rescaling.years) <= _FEW_SHARED_YEARS:
            yield Message("scenarios.few_shared", names=rescaling.series, years=rescaling.years.tolist())


def _missing_errors(result: ScenarioResult) -> Iterator[Message]:
    without = [name for name, index in result.raw.items() if np.isnan(index.se_log).all()]
    if without:
        yield Message("scenarios.no_errors", names=without, count=len(without))
    for name, index in result.raw.items():
        if name not in without and (years := index.years[np.isnan(index.se_log)].tolist()):
            yield Message("scenarios.some_errors", name=name, years=years)
