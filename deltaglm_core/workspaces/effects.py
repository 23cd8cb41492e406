"""What a change did to a series' index."""

from deltaglm_core.analysis import Analysis
from deltaglm_core.cost import is_quick
from deltaglm_core.draft.redraft import is_due
from deltaglm_core.edits.updates import data_digest
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.comparing import compare_indices
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.study.decisions import Wording
from deltaglm_core.study.previous import measured
from deltaglm_core.workspaces.history import History
from deltaglm_core.workspaces.workspace import Workspace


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
        if all(each.has_files_of(name) and not is_due(each.study.series[name]) for each in pair) and (
            effect := _effect(before, after, name, may_fit=may_fit)
        ):
            history = history.with_decision(position, decision.changed(effect=Wording.of(effect)))
    return history


def before_new_data(workspace: Workspace, name: str) -> tuple[Analysis, str] | None:
    """The analysis before the series' files last changed, and the day of that. One day's changes count as one."""
    history = workspace.history
    found: tuple[Analysis, str] | None = None
    later = data_digest(Analysis(workspace.study, workspace.files), name)
    for position in range(history.position, history.log_start, -1):
        snapshot = history.snapshots[position - 1]
        if not snapshot.has_files_of(name):
            break
        earlier = Analysis(snapshot.study, workspace.files_of(snapshot))
        if (digest := data_digest(earlier, name)) != later:
            day = history.decision(position).when[:10]
            if found and found[1] != day:
                break
            found, later = (earlier, day), digest
    return None if found and is_due(found[0].study.series[name]) else found


def _effect(before: Analysis, after: Analysis, name: str, *, may_fit: bool) -> Message | None:
    then, now = (measured(each.study.series[name]) for each in (before, after))
    if any(then.get(key) != now.get(key) for key in ("species", "catch")):
        return Message("edits.other_measure")
    if before.series_key(name) == after.series_key(name):
        return Message("changes.effect_none")
    try:
        old, new = _index(before, name, may_fit=may_fit), _index(after, name, may_fit=may_fit)
    except _NotAtHandError:
        return None
    if old is None or new is None:
        return Message("changes.effect_no_index" if new is None else "changes.effect_first_index")
    return compare_indices(old, new)


def _index(analysis: Analysis, name: str, *, may_fit: bool) -> YearlyIndex | None:
    try:
        if not analysis.is_computed(name):
            series = analysis.study.series[name].changed(bootstrap=None)  # which leaves the values as they are
            analysis = analysis.with_series(name, series)
            if not analysis.is_computed(name) and not (may_fit and is_quick(analysis, name)):
                raise _NotAtHandError
        return analysis.series(name).index
    except DeltaGLMError:
        return None
