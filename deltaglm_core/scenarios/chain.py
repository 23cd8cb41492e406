"""A scenario, step by step: exclusions, drift, rescaling, averaging, smoothing."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.cautions import cautions
from deltaglm_core.scenarios.drift import fleet_drifts
from deltaglm_core.scenarios.editing import ScenarioError, setting, taking_out
from deltaglm_core.scenarios.rescaling import Rescaling, rescalings
from deltaglm_core.scenarios.result import ScenarioResult
from deltaglm_core.scenarios.smoothing import smoothing_matrix
from deltaglm_core.scenarios.track import Inputs, Track, average
from deltaglm_core.scenarios.weights import group_weight, series_weights
from deltaglm_core.study.scenario import Scenario


def compute_scenario(
    scenario: Scenario, indices: Mapping[str, YearlyIndex], *, commercial: Collection[str]
) -> ScenarioResult:
    """Combine a scenario's series, of which those in `commercial` drift, and say what to beware of."""
    result = combine(scenario, indices, commercial=commercial)
    return replace(result, findings=cautions(result))


def with_rate(result: ScenarioResult, percent: float) -> ScenarioResult:
    """The same scenario, without findings, had every fleet drifted at one rate."""
    return combine(result.scenario.changed(drift=float(percent)), result.given, commercial=result.drifts)


def combine(scenario: Scenario, indices: Mapping[str, YearlyIndex], *, commercial: Collection[str]) -> ScenarioResult:
    """The scenario's numbers, without its findings."""
    raw = {name: kept_years(scenario, name, indices[name]) for name in scenario.members}
    for name, index in raw.items():
        if not indices[name].usable.any():
            raise DeltaGLMError("scenarios.no_index", name=name)
        if not len(index.years):
            remedies = [setting(Message("scenario_page.restore_years"), exclude_years=(), exclude_by_series={})]
            remedies += [taking_out(name)] if len(raw) > 1 else []
            raise ScenarioError("all_excluded", Message("scenarios.all_excluded", name=name), *remedies)

    drifts = fleet_drifts(scenario, {name: index for name, index in raw.items() if name in commercial})
    with np.errstate(all="ignore"):
        corrected = {name: drifts[name].removed_from(index) if name in drifts else index for name, index in raw.items()}
    for name, index in corrected.items():
        if not (index.usable & np.isfinite(index.values)).all():
            raise DeltaGLMError("scenarios.drift_overflows", name=name, first=index.years[0], last=index.years[-1])

    inputs = Inputs(raw)
    weights = series_weights(scenario, raw)

    def alone(name: str) -> _Blend:
        track = inputs.track(name, corrected[name])
        gauge = inputs.track(name, raw[name]) if scenario.rescale_before_drift else track
        return _Blend(track, gauge, weights[name], {name: 1.0}, {name: track.present.astype(float)})

    groups = [_blended([alone(name) for name in group], scenario, inputs.years) for group in scenario.groups]
    whole = _blended(groups, scenario, inputs.years)
    return ScenarioResult(
        scenario=scenario,
        given={name: indices[name] for name in raw},
        raw=raw,
        drifts=drifts,
        corrected=corrected,
        rescalings=whole.rescalings,
        rescaled={
            name: YearlyIndex(index.years, index.values * whole.scales[name]) for name, index in corrected.items()
        },
        weights=weights,
        shares=whole.shares,
        combined=inputs.index(whole.track),
        smoothed=inputs.index(whole.track.mixed(smoothing_matrix(inputs.years, scenario.smooth))),
    )


def kept_years(scenario: Scenario, name: str, index: YearlyIndex) -> YearlyIndex:
    """A series in the years that have a positive index and that the scenario does not leave out."""
    return index.only(index.usable & ~np.isin(index.years, scenario.excluded(name)))


@dataclass(frozen=True, eq=False)
class _Blend:
    """One series, or the mean of several. Scale factors are measured on `gauge`, and applied to `track` too."""

    track: Track
    gauge: Track
    weight: float
    scales: Mapping[str, float]
    shares: Mapping[str, Floats]
    rescalings: tuple[Rescaling, ...] = ()


def _blended(parts: list[_Blend], scenario: Scenario, years: Integers) -> _Blend:
    """Rescale the parts on the one that holds the reference, or else on the first, and average them."""
    if len(parts) == 1:
        return parts[0]
    named = {tuple(part.scales): part for part in parts}
    reference = next((names for names in named if scenario.reference in names), next(iter(named)))
    gauges = {names: part.gauge for names, part in named.items()}
    found = rescalings(gauges, reference, years, on_common_years=scenario.rescale_on == "common_years")
    parts = [_rescaled(part, found[names]) if names in found else part for names, part in named.items()]

    weights = [part.weight for part in parts]
    track, shares = average([part.track for part in parts], weights)
    return _Blend(
        track,
        average([part.gauge for part in parts], weights)[0] if scenario.rescale_before_drift else track,
        group_weight(scenario, weights),
        {name: scale for part in parts for name, scale in part.scales.items()},
        {name: own * share for part, share in zip(parts, shares, strict=True) for name, own in part.shares.items()},
        (*(rescaling for part in parts for rescaling in part.rescalings), *found.values()),
    )


def _rescaled(part: _Blend, rescaling: Rescaling) -> _Blend:
    factor = rescaling.factor
    scales = {name: scale * factor.value for name, scale in part.scales.items()}
    return replace(part, track=part.track.times(factor), gauge=part.gauge.times(factor), scales=scales)
