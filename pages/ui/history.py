"""Undo and redo, which say what they do, and the log of decisions."""

from functools import partial
from typing import Any

import streamlit as st

from deltaglm_core.locale import Message, Translator
from deltaglm_core.locale.translator import escape_markdown
from deltaglm_core.server.process import load_libraries
from deltaglm_core.study.decisions import Decision
from pages.ui import controls
from pages.ui.forms import after_asking
from pages.ui.visit import Visit

_SHOWN_AT_FIRST = 10
_MEASURED_AT_EACH_RUN = 2
_SAID, _SHOWN = "history_said", "history_shown"


def show_history_controls(visit: Visit) -> None:
    """The sidebar's buttons, and under them the change that undo would take back."""
    _complete(visit)
    t, history = visit.t, visit.workspace.history
    last = history.decision(history.position) if history.can_undo else None
    undone = history.decision(history.position + 1) if history.can_redo else None
    with st.container(key="history", gap="xxsmall"):
        with st.container(horizontal=True, wrap=False, gap="xsmall"):
            for way, decision in (("undo", last), ("redo", undone)):
                controls.button(
                    visit,
                    t(f"changes.{way}"),
                    on_click=partial(after_asking, visit, partial(_step, visit, back=way == "undo")),
                    key=way,
                    icon=f":material/{way}:",
                    help=decision and t(f"changes.would_{way}", change=_in_full(decision, t.plain)),
                    disabled=decision is None,
                    width="stretch",
                )
        if last:
            st.container(key="last_change").caption(t("changes.last", change=_named(last, t.plain)))
        look: dict[str, Any] = {
            "icon": ":material/history:",
            "type": "tertiary",
            "disabled": not visit.workspace.exists,
        }
        if controls.button(visit, t("changes.title"), key="open_history", **look):
            visit.view[_SHOWN] = _SHOWN_AT_FIRST
    if said := visit.view.pop(_SAID, None):
        st.toast("\n\n".join(map(t, said)), icon=":material/history:", duration="long")
    if _SHOWN in visit.view:
        close = partial(visit.view.pop, _SHOWN, None)
        st.dialog(t("changes.title"), width="large", on_dismiss=close)(_show_log)(visit)


def _complete(visit: Visit) -> None:
    """Name an old workspace's changes, and note the latest effects while their indices are still at hand."""
    history = visit.workspace.history
    for position in range(1, len(history.snapshots)):
        if history.snapshots[position].decision is None:
            load_libraries()
            history = history.with_decision(position, history.decision(position))
    visit.workspace.annotate(history)
    if visit.page not in ("", "home"):  # which opens before the statistics are loaded
        visit.measure_effects(_MEASURED_AT_EACH_RUN, may_fit=False)


def _step(visit: Visit, *, back: bool) -> None:
    workspace = visit.workspace
    if not (workspace.history.can_undo if back else workspace.history.can_redo):
        return
    before, showing = visit.whole_study, visit.series_name
    if not back:
        workspace.redo()
    visit.measure_effects(1)
    decision = workspace.history.decision(workspace.history.position)
    if back:
        workspace.undo()
    said = [Message("changes.undone" if back else "changes.redone", change=_named(decision, visit.t.plain))]
    if effect := decision.effect.text(visit.t.plain):
        said.append(Message("changes.effect_undone" if back else "changes.text", text=effect))
    concerned = [
        name
        for name, series in visit.whole_study.series.items()
        if name in decision.series or series != before.series.get(name)
    ]
    if concerned and showing not in concerned:
        visit.select_series(concerned[0])
        said.append(Message("changes.now_showing", name=concerned[0]))
    visit.view[_SAID] = said


def _named(decision: Decision, t: Translator) -> str:
    return " · ".join(filter(None, (", ".join(decision.series), decision.what.text(t))))


def _in_full(decision: Decision, t: Translator) -> str:
    return f"{_named(decision, t).removesuffix('.')}. {decision.effect.text(t)}".strip()


def _show_log(visit: Visit) -> None:
    if visit.problem:  # the frame, which shows it, is not redrawn with a dialog
        visit.view.pop(_SHOWN, None)
        st.rerun()
    t, shown = visit.t, visit.view.get(_SHOWN, _SHOWN_AT_FIRST)
    visit.measure_effects(shown)
    log = visit.workspace.history.log
    st.caption(t("changes.about" if log else "changes.empty"))
    with st.container(key="log", gap="xsmall"):
        for entry in reversed(range(len(log))[-shown:]):
            _show_decision(visit, entry, log[entry])
    if len(log) > shown:
        more = partial(visit.view.__setitem__, _SHOWN, 3 * shown)
        controls.button(visit, t("changes.older"), on_click=more, key="older_changes")


def _show_decision(visit: Visit, entry: int, decision: Decision) -> None:
    t = visit.t
    words, reason = st.columns((5, 3), vertical_alignment="center")
    series = f"**{escape_markdown(', '.join(decision.series).strip())}** · " if decision.series else ""
    details = " · ".join(filter(None, (escape_markdown(decision.when), decision.effect.text(t))))
    words.markdown(series + decision.what.text(t) + (f"  \n:gray[{details}]" if details else ""))
    with reason:
        controls.text(
            visit,
            t("changes.why"),
            value=decision.note,
            on_change=lambda note: visit.workspace.note(entry, note),
            key=f"note_{entry + 1}",
            placeholder=t.plain("changes.why"),
            label_visibility="collapsed",
            autocomplete="off",
            live="100ms",  # Escape closes the dialog without leaving the field
        )
