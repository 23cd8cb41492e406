"""New series, from uploaded files or a pasted table."""

from functools import partial

import streamlit as st

from deltaglm_core.locale import Message
from deltaglm_core.roles.study import propose
from deltaglm_core.tables.limits import MAX_MEGABYTES, MAX_ROWS
from pages.ui import controls
from pages.ui.data.pasted import paste_box
from pages.ui.data.sources import Uploads
from pages.ui.visit import Visit


def show_welcome(visit: Visit) -> None:
    """The page before there is any series."""
    t = visit.t
    left, right = st.columns((58, 42), gap="large")
    with left:
        st.subheader(t("data.welcome"))
        show_ways_to_add(visit)
    with right, st.container(border=True):
        st.markdown(t("data.what_is_needed"))
        st.caption(t("data.limits", megabytes=MAX_MEGABYTES, rows=MAX_ROWS))
        visit.link("home", t("data.try_example"))


def show_ways_to_add(visit: Visit) -> None:
    t = visit.t
    controls.uploader(visit, t("data.upload"), on_upload=partial(_add, visit), key="data_files", multiple=True)
    st.caption(t("data.formats"))
    with st.expander(t("data.paste_instead")):
        paste_box(visit, key="pasted", on_text=partial(_add_pasted, visit), placeholder=t.plain("data.paste_example"))


def _add_pasted(visit: Visit, text: str) -> None:
    _add(visit, [(visit.t.plain("data.pasted_name") + ".txt", text.encode())])
    del visit.view["pasted_text"]


def _add(visit: Visit, uploads: Uploads) -> None:
    files = [visit.add_file(name, content) for name, content in sorted(uploads)]
    proposal = propose(visit.analysis, files, language=visit.language)
    visit.change(proposal.analysis.study)
    visit.select_series(proposal.names[0])
    visit.view["adding"] = False
    if len(proposal.names) > 1:
        visit.tell(Message("data.added", names=proposal.names, count=len(proposal.names)))
    visit.problem = next(iter(proposal.faults), visit.problem)
    for note in proposal.notes:
        visit.tell(note)
