"""What was made for other data or other strata, and could not simply be made again."""

from collections.abc import Iterator
from functools import partial

from deltaglm_core.analysis import Analysis
from deltaglm_core.draft.redraft import as_due, inputs_of, is_due, outdated
from deltaglm_core.findings import Finding, Remedy
from deltaglm_core.indices.areas import Basis, measured_weights, shifted_share
from deltaglm_core.locale import Message
from deltaglm_core.study import Series
from deltaglm_core.study.series import Weights

_INPUTS = ("species", "catch", "effort", "data", "roles")
_NOTABLE_SHIFT, _SERIOUS_SHIFT = 0.02, 0.1  # the share of the total weight that would go to other strata


def stale_findings(analysis: Analysis, name: str) -> Iterator[Finding]:
    series = analysis.study.series[name]
    yield from _draft(analysis, name)
    if series.weights and series.made.weighted_strata:
        yield _moved_strata(analysis, name, series.weights)
    elif series.weights and series.weights.estimated and not is_due(series):
        yield from _areas(analysis, name, series.weights, series.weights.estimated)


def _draft(analysis: Analysis, name: str) -> Iterator[Finding]:
    series, title = analysis.study.series[name], Message("edits.title_draft")
    if is_due(series):
        yield Finding("draft_due", Message("edits.is_due"), severity="serious", page="draft")
    elif series.made.draft and (changed := outdated(analysis, name)):
        then, now = series.made.draft.inputs, inputs_of(analysis, name)
        none = Message("changes.nothing")
        values = {key: {"old": then.get(key, none), "new": now.get(key, none)} for key in _INPUTS if key in changed}
        reasons = [Message(f"edits.other_{key}", **values[key]) for key in values]
        yield Finding(
            "stale_draft",
            Message("edits.stale_draft", reasons=reasons),
            remedies=(Remedy(Message("edits.draft_again"), as_due),),
            severity="warning" if {*changed} <= {"data", "roles"} else "serious",
            title=title,
            page="draft",
            facts=tuple(now.get(key, "") for key in changed),
        )


def _moved_strata(analysis: Analysis, name: str, weights: Weights) -> Finding:
    remedies = [Remedy(Message("edits.weights_hold"), _confirmed)]
    if analysis.study.series[name].position:
        remedies.insert(0, _measuring(analysis, name, weights, weights.estimated or "footprint"))
    return Finding(
        "stale_weights",
        Message("edits.stale_weights", by=weights.by),
        remedies=tuple(remedies),
        severity="serious",
        title=Message("edits.title_weights"),
        page="index",
    )


def _areas(analysis: Analysis, name: str, weights: Weights, basis: Basis) -> Iterator[Finding]:
    """Areas are measured again at each change on the pages, but a study file may have been edited by hand."""
    series, records = analysis.study.series[name], analysis.records(name)
    now = analysis.cached(
        "records", name, lambda: measured_weights(records, series, weights.by, basis), weights.by, basis
    )
    if (shift := shifted_share(weights, now)) >= _NOTABLE_SHIFT:
        yield Finding(
            "stale_areas",
            Message("edits.stale_areas", by=weights.by, percent=100 * shift),
            remedies=(_measuring(analysis, name, weights, basis),),
            severity="serious" if shift >= _SERIOUS_SHIFT else "warning",
            title=Message("edits.title_weights"),
            page="index",
        )


def _measuring(analysis: Analysis, name: str, weights: Weights, basis: Basis) -> Remedy:
    return Remedy(Message("edits.measure_areas"), partial(_with_areas, analysis, name, weights.by, basis))


def _with_areas(analysis: Analysis, name: str, by: tuple[str, ...], basis: Basis, series: Series) -> Series:
    areas = measured_weights(analysis.with_series(name, series).records(name), series, by, basis)
    return _confirmed(series.changed(weights=areas))


def _confirmed(series: Series) -> Series:
    return series.changed(made=series.made.changed(weighted_strata=""))
