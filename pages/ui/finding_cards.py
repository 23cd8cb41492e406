"""A finding on a page: what it is, what it does to the index, its remedies, and the way to accept it."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from deltaglm_core.checks import Status, reopened, settled
from deltaglm_core.checks.effects import effect_of
from deltaglm_core.edits.named import remedied
from deltaglm_core.findings import Finding, Remedy
from deltaglm_core.locale import Message
from deltaglm_core.records.samples import SAMPLE_ROWS
from pages.ui import controls, display
from pages.ui.question_cards import show_question
from pages.ui.sitemap import page_title
from pages.ui.statuses import status_of
from pages.ui.visit import Visit

ICONS = {
    "serious": ":red[:material/error:]",
    "warning": ":orange[:material/warning:]",
    "note": ":gray[:material/info:]",
}
_SETTLED_ICON = ":green[:material/task_alt:]"
_LONGEST_REASON = 500


def show_findings(
    visit: Visit,
    findings: Iterable[Finding],
    *,
    name: str | None = None,
    prefix: str = "check",
    brief: bool = False,
    first: int | None = None,
) -> None:
    """Cards for findings of a series, by default the current one. `brief` ones give no effect and no rows.

    With `first`, they are numbered from it.
    """
    status = status_of(visit, name, fit="never")
    for number, finding in enumerate(findings, first or 0):
        key, lead = visit.unique(f"{prefix}_{finding.kind}"), f"**{number}.** " if first else ""
        _show_card(visit, status, finding, key=key, brief=brief, lead=lead)


def apply_remedy(visit: Visit, remedy: Remedy, name: str | None = None) -> None:
    name = name or visit.series_name
    visit.change(visit.study.with_series(name, remedy.apply(visit.study.series[name])))
    visit.tell(Message("checks.applied"))


def show_rows(visit: Visit, rows: pd.DataFrame, *, name: str, **more: Any) -> None:
    """Rows of a file. Years and codes show as they were typed, with no separator between thousands."""
    numbers = rows.select_dtypes("floating")
    whole = [
        column for column, cells in numbers.items() if ((cells % 1 == 0) & (cells.abs() < 1e15) | cells.isna()).all()
    ]
    display.table(visit, rows.astype(dict.fromkeys(whole, "Int64")), name=name, digits=6, **more)


def _show_card(visit: Visit, status: Status, finding: Finding, *, key: str, brief: bool, lead: str) -> None:
    t, decision = visit.t, status.decision(finding)
    with st.container(border=True, key=key, gap="xsmall"):
        if decision and finding in status.settled:
            st.markdown(f"{_SETTLED_ICON} {t(finding.in_full)}")
            with st.container(horizontal=True, vertical_alignment="center"):
                st.caption(
                    t(
                        "draft_page.your_answer" if finding.question else "status.accepted_because",
                        reason=decision.reason,
                    )
                )
                reopen = partial(_reopen, visit, status, finding)
                controls.button(visit, t("status.reopen"), on_click=reopen, key=f"{key}_reopen", type="tertiary")
            return
        is_open = finding.severity != "note"
        st.markdown(f"{ICONS[finding.severity]} {lead}{t(finding.in_full)}")
        if is_open and decision:
            st.caption(t("status.came_back", reason=decision.reason))
        if is_open and finding.question:
            show_question(visit, status, finding, finding.question, key=key, brief=brief)
            return
        if is_open and not brief and (effect := effect_of(visit.analysis, status.name, finding)):
            st.caption(t(effect))
        accepting = f"accepting {status.name} {finding.kind} {finding.about}"
        with_rows = False
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            for position, remedy in enumerate(finding.remedies, 1):
                apply = partial(_mend, visit, status.name, finding, remedy)
                controls.button(visit, t(remedy.label), on_click=apply, key=f"{key}_remedy_{position}")
            if is_open and not finding.remedies and finding.page != visit.page:
                label = t("frame.go_to", page=page_title(finding.page, t))
                controls.button(visit, label, on_click=partial(_go, visit, status.name, finding), key=f"{key}_go")
            is_question = finding.kind == "doubt"  # its remedies are the answers, and one of them must be chosen
            if is_open and not is_question and not visit.view.get(accepting):
                ask = partial(visit.view.__setitem__, accepting, True)
                controls.button(
                    visit, t("status.accept"), on_click=ask, key=f"{key}_accept", help=t("status.accept_help")
                )
            if finding.sample is not None and not brief:
                with_rows = controls.toggle(visit, t("checks.see_rows"), key=f"{key}_rows")
        if is_open and visit.view.get(accepting):
            _ask_reason(visit, status, finding, key=key, accepting=accepting)
        if with_rows and finding.sample is not None:
            shown = finding.sample.copy()
            shown.insert(0, t.plain("checks.row_number") + "\u2060", shown.index)
            show_rows(visit, shown, name=finding.kind, height=min(250, 38 + 35 * len(shown)))
            st.caption(t("checks.sample_caption", limit=SAMPLE_ROWS))


def _ask_reason(visit: Visit, status: Status, finding: Finding, *, key: str, accepting: str) -> None:
    """A form, so that the reason and the click arrive together."""
    t, earlier, field = visit.t, status.decision(finding), f"{key}_reason"

    def settle() -> None:
        visit.change(settled(visit.study, status, finding, st.session_state[field]))
        visit.view.pop(accepting, None)

    with st.form(f"{key}_form", border=False), st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        st.text_input(t("status.reason"), earlier.reason if earlier else "", _LONGEST_REASON, field, autocomplete="off")
        st.form_submit_button(
            t("status.confirm"), on_click=partial(visit.attempt, settle), key=f"{key}_confirm", type="primary"
        )
        st.form_submit_button(
            t("status.leave_open"), on_click=partial(visit.view.pop, accepting, None), key=f"{key}_leave"
        )


def _mend(visit: Visit, name: str, finding: Finding, remedy: Remedy) -> None:
    visit.apply(remedied(visit.study, name, finding, remedy))
    visit.tell(Message("checks.applied"))


def _reopen(visit: Visit, status: Status, finding: Finding) -> None:
    visit.change(reopened(visit.study, status, finding))


def _go(visit: Visit, name: str, finding: Finding) -> None:
    visit.select_series(name)
    visit.go(finding.page)
