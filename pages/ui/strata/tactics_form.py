"""The form of the step that tells fishing tactics, with what each catches and its share of each year."""

import streamlit as st

from deltaglm_core.checks.targeting import usual_tactics
from deltaglm_core.figures.evidence import picture_figure
from deltaglm_core.records.recipes import free_column
from deltaglm_core.records.tactics import composition_of, fleet_of
from deltaglm_core.study.steps import MAX_TACTICS, Tactics
from pages.ui import controls, display
from pages.ui.strata.draft import FIELD
from pages.ui.strata.fields import Form, UnfinishedError


def tactics_form(form: Form, start: Tactics | None) -> Tactics:
    visit, t, rows, series = form.visit, form.visit.t, form.rows, form.visit.series
    st.caption(t("tactics.form_help"))
    usual, label = start or usual_tactics(visit.analysis, visit.series_name), t("tactics.form_species")
    if series.species:
        key, names = (
            "species",
            form.pick_levels(label, "species", series.species.column, usual.species if usual else ()),
        )
    else:
        others = [name for name in form.number_columns if name not in (series.catch, series.effort, series.year)]
        key, names = "columns", [*form.pick_columns(label, "columns", usual.columns if usual else (), others)]
    with st.container(horizontal=True, wrap=False):
        count = controls.selectbox(
            visit,
            t("tactics.form_count"),
            (0, *range(2, MAX_TACTICS + 1)),
            value=(start and start.count) or 0,
            format_func=lambda count: str(count) if count else t.plain("tactics.form_automatic"),
            key=f"{FIELD}count",
        )
        free = free_column(t.plain("tactics.column"), form.columns)
        column = form.text(t("strata.new_column"), "into", start.tactics if start else free)
    form.warn_if_replacing(column)
    if len(names) < 2 or not column:
        raise UnfinishedError("strata.needs_name" if len(names) > 1 else "tactics.form_needs_species")
    step = Tactics.checked(tactics=column, count=count or None, **{key: names})
    if fleet := fleet_of(composition_of(rows.main, rows.catches, rows.link, series, step), step.count):
        for name, picture in zip(("tactics_catches", "tactics_shares"), fleet.pictures, strict=True):
            display.chart(visit, picture_figure(picture, t.html, height=220), name=name)
    return step
