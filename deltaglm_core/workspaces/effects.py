"""What a change did to a series' index."""

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.server.queue import is_long
from deltaglm_core.study.decisions import Wording
from deltaglm_core.workspaces.history import History
from deltaglm_core.workspaces.workspace import Workspace

_LEAST_CHANGE = 0.005


class _NotAtHandError(Exception):
    """The index would take a fit that is not allowed."""


def with_effects(workspace: Workspace, history: History, *, latest: int, may_fit: bool = True) -> History:
    """The history with the effects of its `latest` changes, where they were lacking and can be had.

    A search or a slow model is never started: its effect is known once some page has computed it. Without `may_fit`,
    that goes for the quick fits too.
    """
    for position in range(1, history.position + 1)[-latest:]:
        decision, pair = history.decision(position), history.snapshots[position - 1 : position + 1]
        if len(decision.series) != 1 or decision.effect != Wording():
            continue
        before, after = (Analysis(snapshot.study, workspace.files_of(snapshot)) for snapshot in pair)
        name = decision.series[0]
        in_both = name in before.study.series and name in after.study.series
        if in_both and (effect := _effect(before, after, name, may_fit=may_fit)):
            history = history.with_decision(position, decision.changed(effect=Wording.of(effect)))
    return history


def _effect(before: Analysis, after: Analysis, name: str, *, may_fit: bool) -> Message | None:
    try:
        if _same_choices(before, after, name):
            return Message("changes.effect_none")
        old, new = _index(before, name, may_fit=may_fit), _index(after, name, may_fit=may_fit)
    except _NotAtHandError:
        return None
    if old is None or new is None:
        return Message("changes.effect_no_index" if new is None else "changes.effect_first_index")
    return compare_indices(old, new)


def compare_indices(before: YearlyIndex, after: YearlyIndex) -> Message:
    """The year that moves most against the others, the move of all years together, and the years lost or gained."""
    old, new = (
        dict(zip(one.years[one.usable].tolist(), one.values[one.usable], strict=True)) for one in (before, after)
    )
    said = []
    if years := [year for year in new if year in old]:
        logs = np.log([new[year] / old[year] for year in years])
        level, moves = logs.mean(), logs - logs.mean()
        most = int(np.abs(moves).argmax())
        if abs(moves[most]) >= _LEAST_CHANGE:
            said.append(Message("changes.effect_year", year=years[most], percent=100 * np.expm1(moves[most])))
        if abs(level) >= np.log(2):
            said.append(Message("changes.effect_times", ratio=np.exp(level)))
        elif abs(level) >= _LEAST_CHANGE:
            said.append(Message("changes.effect_level", percent=100 * np.expm1(level)))
    old_years, new_years = (set(one.years[one.values >= 0].tolist()) for one in (before, after))  # zeros are drawn too
    if lost := sorted({*old.keys() - new.keys(), *old_years - new_years}):
        said.append(Message("changes.effect_lost", years=lost))
    if gained := sorted({*new.keys() - old.keys(), *new_years - old_years}):
        said.append(Message("changes.effect_gained", years=gained))
    return Message("changes.effect", effects=said) if said else Message("changes.effect_slight")


def _same_choices(before: Analysis, after: Analysis, name: str) -> bool:
    try:
        return before.series_key(name) == after.series_key(name)
    except DeltaGLMError:
        return False


def _index(analysis: Analysis, name: str, *, may_fit: bool) -> YearlyIndex | None:
    try:
        if not analysis.is_computed(name):
            series = analysis.study.series[name].changed(bootstrap=None)  # which leaves the values as they are
            analysis = analysis.with_series(name, series)
            is_quick = series.is_factors_only and not is_long(series)
            if not (may_fit and is_quick) and not analysis.is_computed(name):
                raise _NotAtHandError
        return analysis.series(name).index
    except DeltaGLMError as error:
        if error.cause.key == "common.file_not_uploaded":
            raise _NotAtHandError from error
        return None
