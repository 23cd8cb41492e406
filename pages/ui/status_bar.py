"""The line at the top of a page that says how far its series can be trusted, and the panel of findings behind it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import streamlit as st

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import Status
from deltaglm_core.checks.gathering import Fitting, is_checked
from deltaglm_core.checks.wording import is_unchecked, plain, scope, verdict
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Translator
from pages.ui.finding_cards import show_findings
from pages.ui.statuses import queue_postponed_checks, status_of
from pages.ui.visit import Visit

_STYLE = Path(__file__).with_name("status_bar.css").read_text(encoding="utf-8")
_MAX_ROWS_CHECKED_FIRST = 50_000
_PANEL_WIDTH = 760
_SIGNS = {"serious": "!", "warning": "!", "clear": "✓", "pending": "…"}


def show_status_bar(visit: Visit, names: Sequence[str], *, named: bool) -> Callable[[], None]:
    """Draw the bar, and return a function that brings it up to date once the page has computed its results.

    A large table is checked only then, so that its page does not wait.
    """
    with st.container(key="status_bar", horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        line = st.empty()
        show_review(visit, names, named=named)

    def draw(statuses: list[Status]) -> None:
        line.html(f"<style>{_STYLE}</style>{_line(visit.analysis, statuses, visit.t.html, named=named)}")

    def update() -> None:
        draw([_status(visit, name) for name in names])
        queue_postponed_checks(visit)

    draw([_first_look(visit, name) for name in names])
    return update


def show_review(visit: Visit, names: Sequence[str], *, named: bool, label: str = "") -> None:
    """The button that opens the findings of some series."""
    panel = st.popover(label or visit.t("status.review"), key=f"status_review_{visit.page}", on_change="rerun")
    if panel.open:
        with panel, st.container(key="status_panel", width=_PANEL_WIDTH, gap="xsmall"):
            st.html(f"<style>{_STYLE}</style>")
            statuses = [_status(visit, name) for name in names]
            for status in sorted(statuses, key=lambda status: (not status.serious, not status.open)):
                _show_status(visit, status, named=named)


def _status(visit: Visit, name: str, *, fit: Fitting = "quick") -> Status:
    """On the pages that come before any model, having none yet is no fault: the status is that of the data."""
    status = status_of(visit, name, fit=fit)
    series = visit.study.series[name]
    if visit.page in ("data", "draft") and status.open_of("not_standardised") and not (series.draft or series.index):
        others = tuple(
            finding
            for finding in status.findings
            if finding.kind not in ("not_standardised", "inflated")
            and not (finding.question and finding.page == "draft")
        )
        return replace(status, findings=others, complete=False, index_checked=False)
    return status


def _first_look(visit: Visit, name: str) -> Status:
    analysis = visit.analysis
    try:
        is_small = len(analysis.table(name).frame) <= _MAX_ROWS_CHECKED_FIRST
    except DeltaGLMError:
        is_small = True
    if is_small or is_checked(analysis, name):
        return _status(visit, name, fit="quick" if is_small else "never")
    return Status(name, data_checked=False)


def _tone(statuses: Sequence[Status]) -> str:
    severities = {status.severity for status in statuses}
    calm = "clear" if all(status.complete and not is_unchecked(status) for status in statuses) else "pending"
    return next((severity for severity in ("serious", "warning") if severity in severities), calm)


def _line(analysis: Analysis, statuses: Sequence[Status], t: Translator, *, named: bool) -> str:
    """One series shows each open finding. Several show their serious ones, and count the rest."""
    parts = []
    for status in sorted(statuses, key=lambda status: (not status.serious, not status.open)):
        tone = _tone([status])
        lead = t.escape(status.name) if named else t(verdict(status))
        items = [
            f'<span class="{finding.severity}">{plain(finding.headline, t)}</span>'
            for finding in (status.serious if named else status.open)
        ]
        if named and status.warnings:
            items.append(f'<span class="warning">{t("status.warnings", count=len(status.warnings))}</span>')
        if named and not status.open and tone != "clear":
            items.append(f"<span>{t(verdict(status))}</span>")
        if not named and tone == "clear" and not status.settled and (tested := scope(analysis, status)):
            items.append(f'<span title="{t(tested)}">{t("status.scope_in_short")}</span>')
        parts.append(f'<b><i class="{tone}" aria-hidden="true">{_SIGNS[tone]}</i>{lead}</b> {" ".join(items)}')
    if named and _tone(statuses) == "clear":
        parts.append(f"<span>{t('status.all_clear')}</span>")
    return f'<div class="status-line {_tone(statuses)}" role="status"><p>{" ".join(parts)}</p></div>'


def _show_status(visit: Visit, status: Status, *, named: bool) -> None:
    t, name = visit.t, status.name
    summary = t(verdict(status))
    st.markdown(f"**{t('status.of_series', name=name, verdict=verdict(status)) if named else summary}**")
    if status.fault:
        st.caption(t(status.fault))
    elif not status.index_checked:
        st.caption(t("status.index_unchecked"))
    elif tested := scope(visit.analysis, status):
        st.caption(t(tested))
    show_findings(visit, status.open, name=name, prefix="status")
    for key, findings in (("status.settled_count", status.settled), ("status.notes_count", status.notes)):
        if findings:
            with st.expander(t(key, count=len(findings))):
                show_findings(visit, findings, name=name, prefix="status", brief=True)
