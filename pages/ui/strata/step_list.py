"""The series' steps in order, and the ways to add one."""

from contextlib import suppress
from functools import partial

import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding
from deltaglm_core.locale import Message
from deltaglm_core.records import Rows
from deltaglm_core.records.recipes import Shortcut, cruise_column, shortcuts
from deltaglm_core.records.wording import describe_step, step_notes
from deltaglm_core.study.factors import with_factor_replaced
from deltaglm_core.study.steps import Rare, column_made
from pages.ui import controls
from pages.ui.strata.draft import open_draft, rows_after, sound_rows
from pages.ui.strata.editor import FORMS, VIEWED, editing
from pages.ui.visit import Visit

_NEED_RECORDS = ("pool", "max_cpue", "tactics")

# A step's small buttons show their icon alone; their words remain for screen readers.
_STYLE = """<style>
[class*="st-key-listed_"] { padding: 0.25rem 0; border-bottom: 1px solid #e6eaee; }
[class*="st-key-listed_"] [data-testid="stMarkdownContainer"] { margin-bottom: 0; }
[class*="st-key-listed_"] p { margin: 0; font-size: 0.9rem; line-height: 1.3; overflow-wrap: anywhere; }
[class*="st-key-listed_"] button { min-height: 1.7rem; width: 1.55rem; color: #55626f; }
[class*="st-key-listed_"] button:disabled { opacity: 0.3; }
[class*="st-key-listed_"] button [data-testid="stMarkdownContainer"] { position: absolute; clip-path: inset(50%); }
.st-key-steps_read [class*="_step_"] { display: none; }
</style>"""


def show_steps(visit: Visit) -> None:
    t, series = visit.t, visit.series
    st.html(_STYLE)
    kinds = [kind for kind in FORMS if series.index is None or kind not in _NEED_RECORDS]
    controls.selectbox(
        visit,
        f"**{t('strata.steps')}**",
        kinds,
        on_change=partial(open_draft, visit),
        format_func=lambda kind: t.plain(f"strata.kind_{kind}"),
        key="add_step",
        placeholder=t.plain("strata.add_a_step"),
        help=t("strata.steps_help"),
    )
    rows = fault = None
    findings: tuple[Finding, ...] = ()
    with suppress(DeltaGLMError):  # the pictures' side says what is wrong
        rows, fault = sound_rows(visit, series.steps)
        findings = rows.findings
        findings = visit.analysis.records(visit.series_name).findings
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        is_editing = bool(series.steps) and controls.toggle(visit, t("strata.edit_steps"), key="edit_steps")
        if rows is not None and fault is None and series.index is None:
            _show_shortcuts(visit, rows)
    with st.container(gap=None, key="steps_edited" if is_editing or fault else "steps_read"):
        for position in range(len(series.steps)):
            failing = fault is not None and fault.step == position + 1
            _show_step(visit, position, rows, step_notes(findings, position + 1), failing=failing)


def _show_step(visit: Visit, position: int, rows: Rows | None, notes: list[Message], *, failing: bool) -> None:
    t, steps, number = visit.t, visit.series.steps, position + 1
    text = f"**{number}\\.** {t(describe_step(steps[position]))}"
    if failing:
        text += f" :red-badge[{t('strata.fails')}]"
    for ledger in filter(None, (rows.ledger, rows.ledger.catches) if rows is not None else ()):
        for line in ledger.lines:
            if line.step == number and line.outcome == "set_aside":
                text += f" :gray-badge[{t('strata.rows_removed', count=line.rows)}]"
    edit = editing(visit, position)
    actions = (
        ("edit", "edit", edit, edit is None),
        ("up", "arrow_upward", partial(_move, visit, position, -1), position == 0),
        ("down", "arrow_downward", partial(_move, visit, position, 1), number == len(steps)),
        ("remove", "delete", partial(remove_step, visit, number), False),
    )
    with st.container(key=f"listed_{number}", gap="xxsmall"):
        with st.container(horizontal=True, wrap=False, vertical_alignment="center", gap=None):
            st.markdown(text, width="stretch")
            for name, icon, action, disabled in actions:
                label = t(f"strata.{name}_step", number=number)
                look = {"icon": f":material/{icon}:", "type": "tertiary", "disabled": disabled}
                controls.button(visit, label, on_click=action, key=f"{name}_step_{number}", **look)
        for note in notes:
            st.markdown(f":orange[:material/warning: {t(note)}]")


def remove_step(visit: Visit, number: int) -> None:
    steps = visit.series.steps
    visit.change_series(steps=steps[: number - 1] + steps[number:])


def _move(visit: Visit, position: int, by: int) -> None:
    """A move that would break steps that run now is refused."""
    steps = list(visit.series.steps)
    steps.insert(position + by, steps.pop(position))
    if sound_rows(visit, visit.series.steps)[1] is None:
        try:
            rows_after(visit, tuple(steps))
        except DeltaGLMError as error:
            raise DeltaGLMError("strata.cannot_move", number=position + 1, reason=error.cause) from None
    visit.change_series(steps=steps)


def _show_shortcuts(visit: Visit, rows: Rows) -> None:
    t, offered = visit.t, shortcuts(rows, visit.series, visit.t)
    cruise = cruise_column(rows, visit.series)
    if offered or cruise:
        with st.popover(t("strata.ready_steps"), type="tertiary", key="shortcuts"):
            for shortcut in offered:
                label = t("strata.shortcut", column=shortcut.column, result=Message(f"strata.to_{shortcut.result}"))
                key = visit.unique(f"shortcut_{shortcut.result}")
                controls.button(visit, label, on_click=partial(_take, visit, shortcut), key=key)
            if cruise:
                rare = partial(open_draft, visit, "rare", Rare(rare=cruise, count=10))
                controls.button(visit, t("strata.shortcut_rare", column=cruise), on_click=rare, key="shortcut_rare")


def _take(visit: Visit, shortcut: Shortcut) -> None:
    series, made = visit.series, column_made(shortcut.step) or ""
    series = series.changed(steps=(*series.steps, shortcut.step))
    if shortcut.result == "year" and series.year is None:
        series = series.changed(year=made)
    elif shortcut.result == "year" and series.year == shortcut.column:
        series = with_factor_replaced(series, shortcut.column, made)
    visit.set_series(series)
    visit.view[VIEWED] = made
