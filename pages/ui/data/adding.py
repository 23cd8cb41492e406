"""New series, from uploaded files or a pasted table."""

from functools import partial

import streamlit as st

from deltaglm_core.locale import Message
from deltaglm_core.roles.study import propose
from deltaglm_core.stocks.arrival import is_shared
from deltaglm_core.stocks.species import with_own_species
from deltaglm_core.study.stocks import stock_of
from deltaglm_core.tables.limits import MAX_MEGABYTES, MAX_ROWS
from pages.ui import controls
from pages.ui.data.pasted import paste_box
from pages.ui.data.sources import Uploads
from pages.ui.stocks.sharing import receive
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
    if data := [file for file in files if not is_shared(visit.analysis, file)]:
        _add_series(visit, data)
    for file in (file for file in files if file not in data):
        receive(visit, file, stock=stock_of(visit.whole_study, visit.series_name))
    visit.view["adding"] = False


def _add_series(visit: Visit, files: list[str]) -> None:
    proposal = propose(visit.analysis, files, language=visit.language, taken=visit.whole_study.series)
    study = with_own_species(proposal.analysis, visit.stock_name, proposal.names) if visit.stock_name else None
    visit.change(study or proposal.analysis.study)
    visit.select_series(proposal.names[0])
    if len(proposal.names) > 1:
        visit.tell(Message("data.added", names=proposal.names, count=len(proposal.names)))
    visit.problem = next(iter(proposal.faults), visit.problem)
    for note in proposal.notes:
        visit.tell(note)
