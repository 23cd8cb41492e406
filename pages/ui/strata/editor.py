"""The form of one step. The pictures preview the step as it is typed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from deltaglm_core.edits.following import followed
from deltaglm_core.edits.steps import with_step_placed
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.records import Rows
from deltaglm_core.records.wording import step_notes
from deltaglm_core.study import Series
from deltaglm_core.study.map_steps import Zones
from deltaglm_core.study.steps import (
    AnyStep,
    Bin,
    Filter,
    Group,
    Join,
    Match,
    Rare,
    Scale,
    column_made,
    columns_read,
    step_kind,
)
from pages.ui import controls, display
from pages.ui.forms import hold_form
from pages.ui.maps import forms as map_forms
from pages.ui.strata import column_forms, grouping, row_forms
from pages.ui.strata.draft import FIELD, Draft, close_draft, open_draft, rows_after, sound_rows
from pages.ui.strata.fields import Form, UnfinishedError
from pages.ui.strata.tactics_form import tactics_form
from pages.ui.visit import Visit

VIEWED = "strata_viewed"
"""The key of the column that the pictures are about."""

FORMS: dict[str, Callable[[Form, Any], AnyStep]] = {
    "bin": column_forms.bin_form,
    "group": grouping.group_form,
    "zones": map_forms.zones_form,
    "derive": column_forms.derive_form,
    "join": column_forms.join_form,
    "average": column_forms.average_form,
    "tactics": tactics_form,
    "fill": column_forms.fill_form,
    "filter": row_forms.filter_form,
    "drop_positions": map_forms.drop_positions_form,
    "rare": row_forms.rare_form,
    "scale": row_forms.scale_form,
    "pool": row_forms.pool_form,
    "max_cpue": row_forms.max_cpue_form,
    "distinct": row_forms.distinct_form,
    "once": row_forms.once_form,
}

# A long list of levels shows whole, and a table's toolbar would cover the field above it.
_STYLE = """<style>
.st-key-editor [data-testid="stMultiSelect"] div { max-height: none; }
.st-key-editor [data-testid="stDataFrame"] [data-testid="stElementToolbar"] { display: none; }
</style>"""


@dataclass(frozen=True)
class Preview:
    """The series as it would be with the step, and the column that shows the step's effect."""

    series: Series
    column: str | None


def editing(visit: Visit, position: int) -> Callable[[], None] | None:
    """What opens one of the series' steps in its form; None for a step that has no form."""
    step = visit.series.steps[position]
    kind = "filter" if isinstance(step, Match) else step_kind(step)
    return partial(open_draft, visit, kind, step, position) if kind in FORMS else None


def show_editor(visit: Visit, draft: Draft) -> Preview | None:
    """Draw the form. A step that cannot run stays in it, with the reason, and never reaches the study."""
    t, earlier = visit.t, draft.earlier_steps(visit.series)
    preview = fault = None
    title = Message("strata.step_title", number=len(earlier) + 1, kind=Message(f"strata.kind_{draft.kind}"))
    st.html(_STYLE)
    with st.container(border=True, key="editor", gap="xsmall"):
        st.markdown(f"**{t(title)}**")
        with st.container(gap="xsmall"), visit.explained():
            before, earlier_fault = sound_rows(visit, earlier)
            try:
                step = FORMS[draft.kind](Form(visit, before), draft.start)
                if earlier_fault is None:
                    _show_effect(visit, rows_after(visit, (*earlier, step)), len(earlier) + 1)
                placed = with_step_placed(
                    visit.series, step, before, position=draft.position, instead_of=draft.instead_of
                )
                whole = followed(visit.analysis, visit.study.with_series(visit.series_name, placed), t).study
                preview = Preview(whole.series[visit.series_name], _telling_column(step))
            except DeltaGLMError as error:
                fault = error
        verdict = st.container()
        with st.container(horizontal=True):
            label = t("strata.add" if draft.position is None else "strata.save")
            # Not a callback: a field left by this very click must be read first.
            confirmed = controls.button(visit, label, key="confirm_step", type="primary")
            controls.button(visit, t("strata.cancel"), on_click=partial(close_draft, visit), key="cancel_step")
    if fault and (confirmed or not isinstance(fault, UnfinishedError)):
        verdict.error(t(fault.cause), icon=":material/error:")
    confirm = partial(_confirm, visit, placed, step) if preview else None
    hold_form(visit, FIELD, title, apply=confirm, filled=preview is not None and preview.series != visit.series)
    if confirmed and confirm:
        visit.attempt(confirm)
        st.rerun()
    return preview


def _confirm(visit: Visit, series: Series, step: AnyStep) -> None:
    visit.set_series(series)
    close_draft(visit)
    if isinstance(step, Zones | Bin | Group):
        visit.view[VIEWED] = column_made(step)


def _telling_column(step: AnyStep) -> str | None:
    if isinstance(step, Zones | Bin | Group | Join):
        return column_made(step)
    by_level = isinstance(step, Rare | Scale) or (isinstance(step, Filter) and step.values is not None)
    return columns_read(step)[0] if by_level else None


def _show_effect(visit: Visit, rows: Rows, number: int) -> None:
    for ledger in filter(None, (rows.ledger, rows.ledger.catches)):
        for line in ledger.lines:
            if line.step == number and line.outcome == "set_aside":
                left = ledger.total - sum(other.rows for other in ledger.lines if other.step)
                st.markdown(visit.t("strata.effect", count=line.rows, left=left))
            elif line.step == number and line.one_model:
                st.markdown(visit.t("strata.effect_on_model", count=line.reason.values["count"]))
    display.notes(visit, step_notes(rows.findings, number))
