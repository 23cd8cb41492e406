"""Whether the models can be trusted: what the status has found, then the checks that they pass."""

import streamlit as st

from deltaglm_core.checks import Status, series_status
from deltaglm_core.checks.sanity import all_clear, sanity
from deltaglm_core.diagnostics.residuals import most_extreme, residuals
from deltaglm_core.findings import Finding
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message
from pages.ui import controls
from pages.ui.checks import show_findings
from pages.ui.models.bench import Bench
from pages.ui.models.remedies import show_gap_remedies
from pages.ui.models.residuals import show_records

_HELP = {"gaps": "help.estimability", "separation": "help.separation", "extremes": "help.cooks_distance"}


def open_findings(bench: Bench) -> list[Finding]:
    """Those about the models, and any serious one: sound fits do not make an index of unsound data right."""
    return [finding for finding in _status(bench).open if finding.page == "models" or finding.severity == "serious"]


def _status(bench: Bench) -> Status:
    return series_status(bench.visit.analysis, bench.name)


def show_sanity(bench: Bench, model: IndexModel) -> None:
    visit, t, status = bench.visit, bench.visit.t, _status(bench)
    found = open_findings(bench)
    show_findings(visit, [finding for finding in found if finding.kind != "gaps"])
    show_gap_remedies(visit, model)
    checks = bench.when_ready(lambda _: sanity(bench.records, model), "sanity", label=t("model_page.checking"))
    if checks is None:
        return
    # The status has no word on the models of a series that has no index, or that uses another method.
    failed = [finding for check, findings in checks.items() if check != "gaps" for finding in findings]
    told = {finding.message: finding for finding in status.findings}
    shown = {(finding.kind, finding.about) for finding in status.open}
    lesser = [told.get(each.message, each) for each in failed if (each.kind, each.about) not in shown]
    show_findings(visit, lesser, brief=True)
    if checks["extremes"]:
        _show_extremes(bench, model)
    passed = [check for check, findings in checks.items() if not findings]
    with st.expander(t("model_page.checks_passed", count=len(passed)), expanded=not (found or failed), type="compact"):
        for check in passed:
            said = t("model_page.verdict", check=Message(f"model_page.check_{check}"), message=all_clear(check))
            st.markdown(f":green[:material/check_circle:] {said}", help=t(_HELP[check]) if check in _HELP else None)


def _show_extremes(bench: Bench, model: IndexModel) -> None:
    visit, part = bench.visit, model.catch_part
    if controls.toggle(visit, visit.t("model_page.see_extremes"), key="see_extremes"):
        found = bench.cached(lambda: residuals(bench.records, model, part), part)
        show_records(visit, most_extreme(bench.records, found), name="extreme_records")
