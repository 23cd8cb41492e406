"""A series' files: appending more, and replacing one by next year's."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from deltaglm_core.analysis import Analysis
from deltaglm_core.edits.edit import Edit
from deltaglm_core.edits.new_tables import with_new_tables, with_newer_files
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.roles.next_file import novelties
from deltaglm_core.roles.uploads import Upload
from pages.ui import controls, display
from pages.ui.data.sources import Slot, Uploads, kept_tables, label_of, other_sheets, slots
from pages.ui.visit import Visit

_NEWS = "file_news"


def show_files(visit: Visit, slot: Slot) -> None:
    """`slot` is the table that a new file would replace."""
    t = visit.t
    replacing, appending = st.columns(2)
    with replacing:
        label = t("data.replace", name=slot.label)
        controls.uploader(visit, label, on_upload=partial(_replace, visit, slot), key="replace_file", multiple=True)
        st.caption(t("data.replace_help"))
    with appending:
        controls.uploader(
            visit,
            t("data.append"),
            on_upload=lambda uploads: _append(visit, kept_tables(visit, uploads)),
            key="append_files",
            multiple=True,
        )
        st.caption(t("data.append_help"))
        if sheets := other_sheets(visit):
            controls.selectbox(
                visit,
                t("data.or_sheet"),
                sheets,
                on_change=lambda source: _append(visit, [Upload.of(visit.analysis.source(source))]),
                format_func=label_of,
                key="append_sheet",
            )
    for part in slots(visit.series):
        if sum(other.of_catches == part.of_catches for other in slots(visit.series)) > 1:
            controls.button(
                visit,
                t("data.detach", name=part.label),
                on_click=partial(
                    visit.set_series, part.filled(visit.series), Message("edits.file_removed", name=part.label)
                ),
                key=f"detach_{part.key}",
                type="tertiary",
                icon=":material/close:",
            )


def _replace(visit: Visit, slot: Slot, uploads: Uploads) -> None:
    tables = kept_tables(visit, uploads)
    whole = Analysis(visit.whole_study, visit.workspace.files)
    _turn_to(visit, with_newer_files(whole, visit.series_name, tables, slot.source))


def _append(visit: Visit, tables: Sequence[Upload]) -> None:
    _turn_to(visit, with_new_tables(Analysis(visit.whole_study, visit.workspace.files), visit.series_name, tables))


def _turn_to(visit: Visit, edit: Edit) -> None:
    """Change the data of every stock, and remember where they went."""
    before = Analysis(visit.whole_study, visit.workspace.files)
    visit.change_whole(*edit)
    changed = [name for name, series in edit.study.series.items() if series != before.study.series[name]]
    visit.view[_NEWS] = dict.fromkeys(changed, (before, edit))
    if len(changed) != 1:
        visit.tell(Message("data.updated", names=changed, count=len(changed)) if changed else Message("data.unchanged"))


def show_news(visit: Visit) -> None:
    """What the last new file brought to the current series, until it is dismissed or undone."""
    t = visit.t
    name = visit.series_name
    before, edit = visit.view.get(_NEWS, {}).get(name, (None, None))
    if edit is None or edit.study.series[name].all_sources != visit.series.all_sources:
        return
    needs, news = novelties(before, Analysis(edit.study, visit.workspace.files), name)
    try:
        (visit.analysis.rows if visit.series.index else visit.analysis.records)(visit.series_name)
    except DeltaGLMError:
        if not needs:
            return  # nothing could be compared, and the page says why
    with st.container(border=True, gap="xsmall", key="file_news"):
        st.markdown(t("data.news"))
        st.markdown(t(edit.words) + ".")
        display.notes(visit, needs)
        display.notes(visit, news or ([] if needs else [Message("data.nothing_new")]), warning=False)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            for page in ("strata", "index") if needs else ():
                visit.link(page)
            dismiss = partial(visit.view[_NEWS].pop, visit.series_name)
            controls.button(visit, t("data.dismiss"), on_click=dismiss, key="dismiss_news")
