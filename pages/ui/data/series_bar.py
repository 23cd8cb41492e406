"""The row above the page: adding, renaming, copying and removing a series."""

from functools import partial

import streamlit as st

from deltaglm_core.locale import Message
from deltaglm_core.study.stocks import with_series_apart
from deltaglm_core.study.study import free_name
from pages.ui import controls
from pages.ui.data.adding import show_ways_to_add
from pages.ui.draft.making import draft_button
from pages.ui.stocks.sharing import show_origin
from pages.ui.stocks.species import show_species_list, species_button
from pages.ui.visit import Visit

_MANAGE = "manage_series"


def show_series_bar(visit: Visit) -> None:
    t, names = visit.t, list(visit.study.series)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        adding = visit.view.get("adding", False)
        with st.popover(t("data.manage"), icon=":material/edit:", key=controls.one_use_key(visit, _MANAGE)):
            add = partial(_show_adding, visit, shown=True)
            controls.button(visit, t("data.add"), on_click=add, key="add_series", icon=":material/add:")
            controls.text(
                visit, t("data.name"), value=visit.series_name, on_change=partial(_rename, visit), key="series_name"
            )
            copy, remove = partial(_copy, visit), partial(remove_series, visit)
            controls.button(visit, t("data.copy"), on_click=copy, key="copy_series", icon=":material/content_copy:")
            if len(names) > 1:
                apart = partial(_set_apart, visit)
                controls.button(visit, t("stocks.apart"), on_click=apart, key="set_apart", icon=":material/call_split:")
            controls.button(visit, t("data.remove"), on_click=remove, key="remove_series", icon=":material/delete:")
        if adding:
            cancel = partial(_show_adding, visit, shown=False)
            controls.button(visit, t("data.cancel_add"), on_click=cancel, key="cancel_add", icon=":material/close:")
        st.space("stretch")
        species_button(visit)
        draft_button(visit)
    show_origin(visit)
    show_species_list(visit)
    if adding:
        with st.container(border=True, gap="xsmall"):
            show_ways_to_add(visit)


def _show_adding(visit: Visit, *, shown: bool) -> None:
    visit.view["adding"] = shown
    controls.use_up(visit, _MANAGE)


def _rename(visit: Visit, name: str) -> None:
    visit.change(visit.study.with_series_renamed(visit.series_name, name.strip()))
    visit.select_series(name.strip())


def _copy(visit: Visit) -> None:
    name = free_name(visit.series_name, visit.whole_study.series)
    visit.change(visit.study.with_series(name, visit.series))
    visit.select_series(name)
    visit.tell(Message("data.added", names=[name], count=1))


def _set_apart(visit: Visit) -> None:
    name = visit.series_name
    visit.change_whole(with_series_apart(visit.whole_study, name), Message("stocks.set_apart", name=name))
    controls.use_up(visit, _MANAGE)


def remove_series(visit: Visit) -> None:
    name = visit.series_name
    orphaned = [key for key, scenario in visit.study.scenarios.items() if scenario.reference == name]
    visit.change(visit.study.without_series(name))
    controls.use_up(visit, _MANAGE)  # it closes, or a second click would remove the next series
    visit.tell(Message("data.removed", name=name))
    if references := {scenario.reference for key, scenario in visit.study.scenarios.items() if key in orphaned}:
        visit.tell(Message("data.new_reference", names=sorted(references)))
