"""The target species, its column, and the same recipe for other species."""

from functools import partial

import streamlit as st

from deltaglm_core.checks.doubts import with_catch, with_species_column, with_target
from deltaglm_core.locale import Message
from deltaglm_core.roles.columns import CATCHES, Columns
from deltaglm_core.roles.species import species_by_rows
from deltaglm_core.study.steps import MAX_LEVELS
from deltaglm_core.study.study import free_name
from deltaglm_core.tables.levels import match_level
from deltaglm_core.tables.names import fitting_columns
from pages.ui import controls
from pages.ui.data.pickers import column_picker, columns_of, role_label, spelled
from pages.ui.visit import Visit


def show_target(visit: Visit, catches: Columns) -> None:
    t, species = visit.t, visit.series.species
    if species is None:
        return
    names = _species(visit, catches)
    position = match_level(names, species.target)
    controls.selectbox(
        visit,
        role_label(visit, t("data.target"), "target"),
        names,
        value=None if position is None else names[position],
        on_change=lambda name: visit.set_series(with_target(visit.series, name)),
        key="role_target",
        help=t("data.target_help"),
    )


def show_species_column(visit: Visit, catches: Columns, *, optional: bool) -> None:
    t, species = visit.t, visit.series.species
    column_picker(
        visit,
        t("data.species_column"),
        columns_of(visit, catches, species.column if species else None),
        value=species.column if species else None,
        on_change=lambda name: visit.set_series(with_species_column(visit.series, catches, name)),
        key="role_species",
        none=t.plain("data.no_species") if optional else None,
    )


def _species(visit: Visit, catches: Columns) -> list[str]:
    """The species, the commonest first."""
    species = visit.series.species
    fitting = fitting_columns(catches.frame.columns, species.column) if species else []
    return list(species_by_rows(catches.frame[fitting[0]]))[:MAX_LEVELS] if fitting else []


def show_more_species(visit: Visit, catches: Columns) -> None:
    t, series = visit.t, visit.series
    if series.species:
        others = _species(visit, catches)
        if (position := match_level(others, series.species.target)) is not None:
            del others[position]
    else:
        taken = {spelled(name, list(catches.frame)) for name in (series.catch, series.effort, series.number) if name}
        others = [name for name in catches.of(*CATCHES, "measure") if name not in taken]
    if not others or series.catch is None:
        return
    fold = st.expander(t("data.more_species"), key="more_species", on_change="rerun")
    if not fold.open:
        return
    with fold:
        st.caption(t("data.more_species_help"))
        label = t("data.other_species" if series.species else "data.other_columns")
        chosen = controls.multiselect(visit, label, others, key="other_species")
        add = partial(_add_species, visit, catches, chosen)
        controls.button(visit, t("data.add_species"), on_click=add, key="add_species", disabled=not chosen)


def _add_species(visit: Visit, catches: Columns, others: list[str]) -> None:
    study, series, names = visit.study, visit.series.changed(variants={}), []
    for other in others:
        names.append(free_name(f"{visit.series_name} – {other}", visit.whole_study.series | study.series))
        study = study.with_series(
            names[-1], with_target(series, other) if series.species else with_catch(series, catches, other)
        )
    visit.change(study, Message("edits.species_added", species=others))
    del visit.view["other_species"]
    visit.tell(Message("data.added", names=names, count=len(names)))
