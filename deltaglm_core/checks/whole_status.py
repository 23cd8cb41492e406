"""A series' whole status: what the sources find, then the verdict on robustness, which builds on that."""

from dataclasses import replace

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import is_cached
from deltaglm_core.checks.gathering import Fitting, gathered_status
from deltaglm_core.checks.robustness.result import robustness_key
from deltaglm_core.checks.robustness.running import robustness
from deltaglm_core.checks.status import Status
from deltaglm_core.findings import SEVERITIES


def series_status(analysis: Analysis, name: str, *, fit: Fitting = "quick") -> Status:
    """Only `fit="always"` starts a robustness check. Until one that the series asks for has run, it is incomplete."""
    status = gathered_status(analysis, name, fit=fit)
    if not (status.complete and analysis.study.series[name].robustness):
        return status
    if fit != "always" and not is_cached(robustness_key(analysis, name)):
        return replace(status, complete=False)
    if not (found := robustness(analysis, name)).changes:
        return status
    findings = [*status.findings, found.finding]
    findings.sort(key=lambda finding: SEVERITIES.index(finding.severity))
    return replace(status, findings=tuple(findings), robustness=found)
