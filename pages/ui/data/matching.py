"""Matching by hand the columns of an appended table that are named otherwise than in the first."""

from functools import partial

import streamlit as st

from deltaglm_core.tables.matching_names import matched_names
from deltaglm_core.tables.names import fitting_columns
from pages.ui.data.pickers import column_picker
from pages.ui.data.sources import Slot, reread, slots
from pages.ui.visit import Visit

_MOST_SHOWN = 12


def show_matching(visit: Visit, slot: Slot) -> None:
    """A list for each column of the first table that this one has under no such name."""
    t, read = visit.t, slot.source.read
    first = next(other for other in slots(visit.series) if other.of_catches == slot.of_catches)
    earlier = visit.analysis.source(first.source).frame
    own = visit.analysis.source(slot.source.changed(read=read.changed(rename=()))).frame
    lacking = [name for name in earlier.columns if not fitting_columns(own.columns, name)]
    spare = [name for name in own.columns if not fitting_columns(earlier.columns, name)]
    if not (lacking and spare):
        return
    renamed = dict(read.rename)
    matched = {name: mine for mine, name in {**matched_names(own, earlier, fixed=renamed), **renamed}.items()}

    def match(name: str, mine: str | None) -> None:
        freed = {matched[name]: matched[name]} if name in matched else {}
        reread(visit, slot, rename={**renamed, **freed, **({mine: name} if mine else {})})

    st.markdown(t("data.matching", name=first.label))
    for number, name in enumerate(lacking[:_MOST_SHOWN]):
        if number % 3 == 0:
            cells = st.columns(3, gap="xsmall")
        with cells[number % 3]:
            column_picker(
                visit,
                t("data.one_value", value=name),
                spare,
                value=matched.get(name),
                on_change=partial(match, name),
                key=f"match_{number + 1}",
                none=t.plain("data.no_role"),
            )
