"""A series' whole status: what the sources find, then the verdict on robustness, which builds on that."""

from dataclasses import replace

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import is_cached
from deltaglm_core.checks.gathering import Fitting, gathered_status
from deltaglm_core.checks.robustness.result import robustness_key
from deltaglm_core.checks.robustness.running import robustness
from deltaglm_core.checks.status import Status
from deltaglm_core.findings import SEVERITIES, Finding
from deltaglm_core.locale import Message
from deltaglm_core.study.steps import Tactics


def series_status(analysis: Analysis, name: str, *, fit: Fitting = "quick") -> Status:
    """Only `fit="always"` starts a robustness check. Until one that the series asks for has run, it is incomplete."""
    status = _with_lapsed_answer(analysis, gathered_status(analysis, name, fit=fit))
    if not (status.complete and analysis.study.series[name].robustness):
        return status
    if fit != "always" and not is_cached(robustness_key(analysis, name)):
        return replace(status, complete=False)
    if not (found := robustness(analysis, name)).changes:
        return status
    findings = [*status.findings, found.finding]
    findings.sort(key=lambda finding: SEVERITIES.index(finding.severity))
    return replace(status, findings=tuple(findings), robustness=found)


def _with_lapsed_answer(analysis: Analysis, status: Status) -> Status:
    """Tactics are found anew in each file, so a switch that one file showed may go unseen in the next."""
    said = next((entry for entry in status.decisions if entry.finding == "targeting"), None)
    if said is None or not status.complete or status.name not in analysis.study.previous:
        return status
    is_allowed_for = any(isinstance(step, Tactics) for step in analysis.study.series[status.name].steps)
    if is_allowed_for or any(finding.kind == "targeting" for finding in status.findings):
        return status
    message, title = Message("tactics.lapsed", reason=said.reason), Message("tactics.title_lapsed")
    findings = [
        *status.findings,
        Finding("targeting_lapsed", message, title=title, page="strata", facts=(said.reason,)),
    ]
    return replace(status, findings=tuple(sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity))))
