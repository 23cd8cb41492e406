"""Last year's index against the new one, once a series' data have been replaced."""

from contextlib import suppress

import streamlit as st

from deltaglm_core.edits.updates import as_previous, data_digest, is_of_another, update_of
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.figures.theme import colour
from deltaglm_core.figures.update import update_figure
from deltaglm_core.study.previous import Previous
from deltaglm_core.workspaces.effects import before_new_data
from pages.ui import controls, display
from pages.ui.jobs import series_when_ready
from pages.ui.visit import Visit


def remember_previous(visit: Visit, name: str) -> None:
    """Put in the study the index that a series had before its last new file. A long fit shows its progress."""
    with suppress(DeltaGLMError):  # the series gave no index then
        if (found := before_new_data(visit.workspace, name)) is None:
            return
        before, day = found
        kept = visit.study.previous.get(name)
        if kept and kept.data == data_digest(before, name):
            return
        if series_when_ready(visit, before, name) and (previous := as_previous(before, name, replaced_on=day)):
            visit.amend(visit.study.changed(previous={**visit.study.previous, name: previous}))


def show_update(visit: Visit) -> None:
    """For the current series, whose index must be computed. It draws nothing unless a file was replaced."""
    t, name = visit.t, visit.series_name
    remember_previous(visit, name)
    if is_of_another(visit.analysis, name):
        st.caption(t("edits.stale_previous", measured=list(visit.study.previous[name].measured.values())))
    if (update := update_of(visit.analysis, name)) is None:
        return
    previous = visit.study.previous[name]

    def report(wanted: bool) -> None:
        kept: dict[str, Previous] = {**visit.study.previous, name: previous.changed(reported=wanted)}
        visit.change(visit.study.changed(previous=kept))

    with st.expander(t("update.title"), expanded=previous.reported), st.container(key="update"):
        st.markdown(" ".join(map(t, update.sentences)))
        own = colour(list(visit.study.series).index(name))
        display.chart(visit, update_figure(update, t, colour=own, height=280), name="update")
        if update.moved:
            table = update.table(t)
            labels = {column: t.plain(f"columns.of_{column}") for column in table}
            display.table(visit, table.astype({"year": str}), name="update", labels=labels, saved=table)
        controls.toggle(visit, t("update.reported"), value=previous.reported, on_change=report, key="update_reported")
