"""Whether the models can be trusted: what the status has found, then the checks that they pass."""

from functools import partial

import streamlit as st

from deltaglm_core.checks import Status, series_status
from deltaglm_core.checks.sanity import Verdict, sanity
from deltaglm_core.diagnostics.residuals import most_extreme, residuals
from deltaglm_core.findings import Finding
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.locale import Message
from pages.ui import controls
from pages.ui.checks import apply_remedy, show_findings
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
    verdicts = bench.when_ready(lambda _: sanity(bench.records, model), "sanity", label=t("model_page.checking"))
    if verdicts is None:
        return
    # The status has no word on the models of a series that has no index, or that uses another method.
    told = {finding.message: finding for finding in status.findings}
    failed = [verdict for verdict in verdicts if not verdict.passed]
    for verdict in failed:
        if verdict.message not in told and verdict.check != "gaps":
            _show_failure(bench, verdict)
    lesser = [told[verdict.message] for verdict in failed if verdict.message in told]
    show_findings(visit, [finding for finding in lesser if finding not in found], brief=True)
    if any(verdict.check == "extremes" for verdict in failed):
        _show_extremes(bench, model)
    passed = [verdict for verdict in verdicts if verdict.passed]
    with st.expander(t("model_page.checks_passed", count=len(passed)), expanded=not (found or failed), type="compact"):
        for verdict in passed:
            st.markdown(f":green[:material/check_circle:] {_worded(bench, verdict)}", help=_help(bench, verdict))


def _worded(bench: Bench, verdict: Verdict) -> str:
    check = Message(f"model_page.check_{verdict.check}")
    return bench.visit.t("model_page.verdict", check=check, message=verdict.message)


def _help(bench: Bench, verdict: Verdict) -> str | None:
    return bench.visit.t(_HELP[verdict.check]) if verdict.check in _HELP else None


def _show_failure(bench: Bench, verdict: Verdict) -> None:
    visit, key = bench.visit, bench.visit.unique(f"verdict_{verdict.check}")
    with st.container(border=True, key=key, gap="xsmall"):
        st.markdown(f":orange[:material/warning:] {_worded(bench, verdict)}", help=_help(bench, verdict))
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            for position, remedy in enumerate(verdict.remedies, 1):
                apply = partial(apply_remedy, visit, remedy)
                controls.button(visit, visit.t(remedy.label), on_click=apply, key=f"{key}_remedy_{position}")


def _show_extremes(bench: Bench, model: IndexModel) -> None:
    visit, part = bench.visit, model.catch_part
    if controls.toggle(visit, visit.t("model_page.see_extremes"), key="see_extremes"):
        found = bench.kept(partial(residuals, bench.records, model, part), "residuals", part)
        show_records(visit, most_extreme(bench.records, found), name="extreme_records")
