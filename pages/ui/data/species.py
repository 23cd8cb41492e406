"""The target species, the key of a long table's records, and the same recipe for other species."""

from functools import partial

import pandas as pd
import streamlit as st

from deltaglm_core.cache import cached
from deltaglm_core.locale import Message
from deltaglm_core.proposals.keys import record_key
from deltaglm_core.proposals.roles import holds_numbers, species_like_columns
from deltaglm_core.proposals.shapes import commonest_species, species_by_rows
from deltaglm_core.records.recipes import as_typed
from deltaglm_core.study.steps import MAX_LEVELS, column_made
from deltaglm_core.study.study import free_name
from deltaglm_core.tables.levels import match_level
from deltaglm_core.tables.names import fitting_columns
from pages.ui import controls
from pages.ui.data.pickers import column_picker, columns_of, spelled
from pages.ui.visit import Visit


def show_species(visit: Visit, frame: pd.DataFrame, *, optional: bool) -> None:
    """`frame` is the table that holds the catches."""
    t, species = visit.t, visit.series.species
    column_picker(
        visit,
        t("data.species_column"),
        columns_of(frame, visit.series),
        value=species.column if species else None,
        on_change=partial(_set_column, visit, frame),
        key="role_species",
        none=t.plain("data.no_species") if optional else None,
    )
    if species is None:
        return
    names = _species(visit, frame)
    position = match_level(names, species.target)
    controls.selectbox(
        visit,
        t("data.target"),
        names,
        value=None if position is None else names[position],
        on_change=lambda name: visit.change_series(species=species.changed(target=as_typed(name))),
        key="role_target",
        help=t("data.target_help"),
    )


def _cells(visit: Visit, frame: pd.DataFrame, column: str) -> pd.DataFrame:
    """A column as the steps leave it, if they make or rewrite it."""
    if not fitting_columns(filter(None, map(column_made, visit.series.steps)), column):
        return frame[fitting_columns(frame.columns, column)[:1]]
    rows = visit.analysis.rows(visit.series_name)
    sheet = rows.main if rows.catches is None else rows.catches
    return sheet.frame(sheet.kept, [column])


def _species(visit: Visit, frame: pd.DataFrame) -> list[str]:
    """The species, the commonest first."""
    cells = _cells(visit, frame, visit.series.species.column) if visit.series.species else frame[[]]
    return list(species_by_rows(cells.iloc[:, 0]))[:MAX_LEVELS] if cells.shape[1] else []


def _set_column(visit: Visit, frame: pd.DataFrame, column: str | None) -> None:
    visit.change_series(species=commonest_species(_cells(visit, frame, column), column) if column else None)


def show_record_key(visit: Visit, frame: pd.DataFrame) -> None:
    t, series = visit.t, visit.series
    columns = columns_of(frame, series)
    chosen = controls.multiselect(
        visit,
        t("data.record"),
        columns,
        value=[spelled(name, columns) for name in series.record],
        on_change=lambda names: visit.change_series(record=names),
        key="role_record",
        placeholder=t.plain("data.no_record"),
        help=t("data.record_help"),
    )
    if series.species is None or (species := spelled(series.species.column, columns)) not in frame:
        return
    files = [(visit.workspace.files.find(source.file).digest, source.fingerprint()) for source in series.sources]
    key = cached(("record key", *files, species, series.catch), lambda: record_key(frame, species, series.catch))
    if key and chosen and set(chosen) == set(key.columns):
        st.caption(t("data.key_in_use", count=key.shared))
    elif key and not chosen:
        st.warning(t("data.key_proposed", count=key.shared, columns=key.columns), icon=":material/warning:")
        controls.button(
            visit, t("data.use_key"), on_click=lambda: visit.change_series(record=key.columns), key="use_key"
        )


def show_more_species(visit: Visit, frame: pd.DataFrame) -> None:
    t, series = visit.t, visit.series
    if series.species:
        others = _species(visit, frame)
        if (position := match_level(others, series.species.target)) is not None:
            del others[position]
    else:
        taken = {spelled(name, list(frame)) for name in (series.year, series.catch, series.effort) if name}
        others = [name for name in frame.columns if name not in taken and holds_numbers(frame, name)]
    if not others or series.catch is None:
        return
    fold = st.expander(t("data.more_species"), key="more_species", on_change="rerun")
    if not fold.open:
        return
    with fold:
        if series.species is None:
            others = list(dict.fromkeys([*(name for name in species_like_columns(frame) if name in others), *others]))
        st.caption(t("data.more_species_help"))
        label = t("data.other_species" if series.species else "data.other_columns")
        chosen = controls.multiselect(visit, label, others, key="other_species")
        add = partial(_add_species, visit, chosen)
        controls.button(visit, t("data.add_species"), on_click=add, key="add_species", disabled=not chosen)


def _add_species(visit: Visit, others: list[str]) -> None:
    study, series, names = visit.study, visit.series.changed(variants={}), []
    for other in others:
        keys = {"species": series.species.changed(target=as_typed(other))} if series.species else {"catch": other}
        names.append(free_name(f"{visit.series_name} – {other}", study.series))
        study = study.with_series(names[-1], series.changed(**keys))
    visit.change(study)
    del visit.view["other_species"]
    visit.tell(Message("data.added", names=names, count=len(names)))
