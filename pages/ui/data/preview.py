"""A table's first rows, as they were understood."""

from typing import Literal

import pandas as pd
import streamlit as st

from deltaglm_core.draft.naming import with_label
from deltaglm_core.locale import Message, Translator
from deltaglm_core.roles.reasons import role_columns
from deltaglm_core.tables import DataTable
from deltaglm_core.tables.describe import column_summary
from deltaglm_core.tables.levels import level_text
from deltaglm_core.tables.names import fitting_columns
from pages.ui import controls
from pages.ui.visit import Visit

_ROWS = 100
_COLUMNS = 100
_LONGEST_LABEL = 60
_MAIN_ROLES = ("year", "index", "species", "catch", "effort")
_ROWS_IN_SIGHT, _HEIGHT = 6, 248


def show_preview(visit: Visit, table: DataTable) -> None:
    """The columns that have a role come first, and are labelled with it."""
    t, frame = visit.t.labelled(()), table.frame
    main = [(role, name) for role, name in role_columns(visit.series).items() if role in _MAIN_ROLES]
    roles = {column: t(f"roles.role_{role}") for role, name in main for column in fitting_columns(frame, name)[:1]}
    order = list(dict.fromkeys([*roles, *frame.columns]))[:_COLUMNS]
    shown = pd.DataFrame({name: _written(frame[name].head(_ROWS), t) for name in order})
    columns = {
        name: st.column_config.Column(
            t("data.with_role", role=roles[name], name=name) if name in roles else name,
            alignment="right" if frame[name].dtype.kind == "f" else "left",
        )
        for name in order
    }
    st.dataframe(shown, hide_index=True, column_config=columns, height=_height(shown))
    species = fitting_columns(frame.columns, visit.series.species.column) if visit.series.species else []
    if species and visit.series.catches is None and frame[species[0]].head(_ROWS).isna().any():
        st.caption(visit.t("data.no_species_rows"))


def show_columns(visit: Visit, table: DataTable) -> None:
    """Each column's summary, with a cell for its label."""
    t, names = visit.t, list(table.frame.columns)
    summary, heading = column_summary(table, t.labelled(())), t.plain("data.label")
    summary.insert(1, heading, [visit.study.labels.get(name, "") for name in names])

    def label_columns(edited: pd.DataFrame) -> None:
        study = visit.study
        for name, label in zip(names, edited[heading].fillna(""), strict=True):
            study = with_label(study, name, label)
        visit.change(study, Message("data.columns_labelled"))

    def label_file(label: str) -> None:
        position = list(visit.study.series).index(visit.series_name)
        visit.change(study := with_label(visit.study, table.name, label), Message("data.file_labelled"))
        visit.select_series(list(study.series)[position])

    st.caption(t("data.labels_help"))
    look = {"column_config": {heading: st.column_config.TextColumn(max_chars=_LONGEST_LABEL, width="medium")}}
    fixed = [column for column in summary if column != heading]
    controls.editor(
        visit, summary, on_change=label_columns, key="labels", disabled=fixed, height=_height(summary), **look
    )
    label = visit.study.labels.get(table.name, "")
    controls.text(
        visit,
        t("data.file_label"),
        value=label,
        on_change=label_file,
        key="file_label",
        max_chars=_LONGEST_LABEL,
        placeholder=table.name,
    )


def _height(frame: pd.DataFrame) -> int | Literal["content"]:
    return _HEIGHT if len(frame) > _ROWS_IN_SIGHT else "content"


def _written(column: pd.Series, t: Translator) -> list[str]:
    """With no thousands mark, so that a misread number is plain to see."""
    if column.dtype.kind != "f":
        return ["" if pd.isna(cell) else level_text(cell) if column.dtype.kind == "M" else cell for cell in column]
    mark = t.number(0.5)[1]
    return ["" if pd.isna(x) else level_text(x) if x.is_integer() else f"{x:.7g}".replace(".", mark) for x in column]
