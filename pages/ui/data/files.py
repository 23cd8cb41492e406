"""A series' files: appending more, and replacing one by next year's."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.roles.keys import common_columns
from deltaglm_core.roles.next_file import novelties, with_appended, with_source_replaced
from deltaglm_core.roles.uploads import Upload
from deltaglm_core.study import Study
from deltaglm_core.study.source import Source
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
        controls.uploader(visit, label, on_upload=partial(_replace, visit, slot), key="replace_file")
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
    for appended in (slot for slot in slots(visit.series) if slot.position):
        controls.button(
            visit,
            t("data.detach", name=appended.label),
            on_click=partial(visit.set_series, appended.filled(visit.series)),
            key=f"detach_{appended.key}",
            type="tertiary",
            icon=":material/close:",
        )


def _replace(visit: Visit, slot: Slot, uploads: Uploads) -> None:
    tables = kept_tables(visit, uploads)
    study = with_source_replaced(visit.study, slot.source, _successor(visit, slot.source, tables).source)
    for name in study.series:  # the other sheets of a workbook follow it
        for other in slots(study.series[name]):
            same = [table for table in tables if table.source.sheet == other.source.sheet]
            if other.source.file == slot.source.file and other.source.sheet and same:
                study = with_source_replaced(study, other.source, same[0].source)
    _turn_to(visit, study)


def _successor(visit: Visit, old: Source, tables: Sequence[Upload]) -> Upload:
    """The sheet of the same name, else the one with the most columns in common."""
    same = [table for table in tables if table.source.sheet == old.sheet]
    if same or len(tables) == 1:
        return (same or tables)[0]
    frame = visit.analysis.source(old).frame
    return max(tables, key=lambda table: len(common_columns(frame, table.frame)))


def _append(visit: Visit, tables: Sequence[Upload]) -> None:
    _turn_to(visit, with_appended(visit.analysis, visit.series_name, tables))


def _turn_to(visit: Visit, study: Study) -> None:
    """Change the data, and remember what they bring to each series."""
    before = visit.analysis
    visit.change(study)
    changed = [name for name, series in study.series.items() if series != before.study.series[name]]
    visit.view[_NEWS] = {
        name: (slots(study.series[name]), *novelties(before, visit.analysis, name)) for name in changed
    }
    if len(changed) != 1:
        visit.tell(Message("data.updated", names=changed, count=len(changed)) if changed else Message("data.unchanged"))


def show_news(visit: Visit) -> None:
    """What the last new file brought to the current series, until it is dismissed or undone."""
    t = visit.t
    files, needs, news = visit.view.get(_NEWS, {}).get(visit.series_name, ([], [], []))
    if [slot.label for slot in files] != [slot.label for slot in slots(visit.series)]:
        return
    try:
        (visit.analysis.rows if visit.series.index else visit.analysis.records)(visit.series_name)
    except DeltaGLMError:
        if not needs:
            return  # nothing could be compared, and the page says why
    with st.container(border=True, gap="xsmall", key="file_news"):
        st.markdown(t("data.news"))
        display.notes(visit, needs)
        display.notes(visit, news or ([] if needs else [Message("data.nothing_new")]), warning=False)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            for page in ("strata", "index") if needs else ():
                visit.link(page)
            dismiss = partial(visit.view[_NEWS].pop, visit.series_name)
            controls.button(visit, t("data.dismiss"), on_click=dismiss, key="dismiss_news")
