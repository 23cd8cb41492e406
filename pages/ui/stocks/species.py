"""Drafting several species of a table, and keeping their cleaning alike."""

from contextlib import suppress
from functools import partial

import pandas as pd
import streamlit as st

from deltaglm_core.analysis import Analysis
from deltaglm_core.draft.species import Caught, has_other_species, species_caught
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.stocks.species import (
    cleaned_otherwise,
    is_unmodelled,
    studied_species,
    with_cleaning_shared,
    with_species,
)
from deltaglm_core.study.stock_targets import spelling
from pages.ui import controls
from pages.ui.stocks.computing import resume
from pages.ui.visit import Visit

_OPEN = "choosing species"
_MAX_TICKED = 25
_HEADER_HEIGHT, _ROW_HEIGHT, _MAX_ROWS_SHOWN = 38, 28, 10


def species_button(visit: Visit) -> None:
    """For a series whose table may hold other species."""
    if has_other_species(visit.analysis, visit.series_name):
        is_open = visit.view.get(_OPEN, False)
        label, icon = ("stocks.close_species", ":material/close:") if is_open else ("stocks.several", ":material/list:")
        toggle = partial(visit.view.__setitem__, _OPEN, not is_open)
        controls.button(visit, visit.t(label), on_click=toggle, key="several_species", icon=icon)


def show_species_list(visit: Visit) -> None:
    """The species with their catch and presence. Those that have enough catches start ticked."""
    if not (visit.view.get(_OPEN) and has_other_species(visit.analysis, visit.series_name)):
        return
    t, name = visit.t, visit.series_name
    with st.container(border=True, gap="xsmall"), visit.explained():
        study = visit.whole_study.without_series(name) if is_unmodelled(visit.series) else visit.whole_study
        studied = studied_species(study, visit.series)
        species = [each for each in species_caught(visit.analysis, name) if spelling(each.name) not in studied]
        if not species:
            st.markdown(t("stocks.all_studied"))
            return
        st.caption(t("stocks.species_help", name=name))
        ticked = _ticked(visit, species)
        draft = partial(_draft, visit, ticked)
        label = t("stocks.draft_species", count=len(ticked))
        controls.button(visit, label, on_click=draft, key="draft_species", type="primary", disabled=not ticked)


def _ticked(visit: Visit, species: list[Caught]) -> list[str]:
    t = visit.t.plain
    frame = pd.DataFrame(
        {
            t("stocks.species"): [each.name for each in species],
            t("stocks.total_catch"): [t.number(each.catch) for each in species],
            t("stocks.presence"): [
                t("stocks.percent", share=100 * each.records / each.all_records) for each in species
            ],
            t("stocks.years_caught"): [f"{each.years} / {each.all_years}" for each in species],
            t("stocks.remark"): [t(reason) if (reason := each.too_rare) else "" for each in species],
        }
    )
    usual = [at for at, each in enumerate(species) if not each.too_rare][:_MAX_TICKED]
    table = st.dataframe(
        frame,
        key=f"species_list__{hash(tuple(species)):x}",  # other species start afresh
        hide_index=True,
        column_config={t("stocks.remark"): st.column_config.Column(width="large")},
        on_select="rerun",
        selection_mode="multi-row",
        selection_default={"selection": {"rows": usual}},
        row_height=_ROW_HEIGHT,
        height=_HEADER_HEIGHT + _ROW_HEIGHT * min(len(species), _MAX_ROWS_SHOWN),
    )
    return [species[at].name for at in sorted(table["selection"]["rows"])]


def _draft(visit: Visit, species: list[str]) -> None:
    study = with_species(Analysis(visit.whole_study, visit.workspace.files), visit.series_name, species, visit.t.plain)
    visit.change_whole(study, Message("stocks.species_added", names=species, count=len(species)))
    del visit.view[_OPEN]
    resume(visit)
    visit.go("stocks")


def offer_to_share_cleaning(visit: Visit) -> None:
    """A change to one stock changes no other, until the user says that it belongs to the file."""
    whole, name = Analysis(visit.whole_study, visit.workspace.files), visit.series_name
    others = []
    with suppress(DeltaGLMError):  # the page tells of a series that cannot be read
        others = cleaned_otherwise(whole, name)
    if others:
        done = Message("stocks.cleaning_shared", name=name, count=len(others))
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.caption(visit.t("stocks.cleaned_otherwise", count=len(others)), width="stretch")
            controls.button(
                visit,
                visit.t("stocks.share_cleaning"),
                on_click=lambda: visit.change_whole(with_cleaning_shared(whole, name), done),
                key="share_cleaning",
            )
