"""The sidebar: the pages, the current stock and series, undo and redo, saving, and the language."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st
from babel import Locale

from deltaglm_core.exports.bundle import SUFFIX, save_bundle
from deltaglm_core.exports.names import safe_name
from deltaglm_core.locale import LANGUAGES
from deltaglm_core.server.process import load_libraries
from deltaglm_core.workspaces.history import MAX_STEPS
from pages.ui import controls
from pages.ui.history import show_history_controls
from pages.ui.sitemap import ICONS, page_named, page_title
from pages.ui.stocks.choosing import show_stock_choice
from pages.ui.visit import Visit


def show_sidebar(visit: Visit, page: str) -> None:
    t = visit.t
    with st.container(key="menu"):
        for name, icon in ICONS.items():
            if name != "stocks" or visit.stock_name or name == page:
                label = page_title(name, t)
                st.page_link(page_named(name, t), label=label, icon=icon, query_params=visit.address, width="stretch")
    with st.container(key="study"):
        show_stock_choice(visit, key="current_stock")
        if len(visit.study.series) > bool(visit.stock_name):  # a stock's only series needs no second list
            controls.selectbox(
                visit,
                t("frame.current_series"),
                list(visit.study.series),
                value=visit.series_name,
                on_change=visit.select_series,
                key="current_series",
            )
        show_history_controls(visit)
        save_button(visit, key="save_study", width="stretch", disabled=not visit.study.series)

    controls.segmented(
        visit,
        t("frame.language"),
        LANGUAGES,
        value=visit.language,
        on_change=partial(setattr, visit, "language"),
        format_func=lambda language: (Locale(language).language_name or language).capitalize(),
        key="language",
        label_visibility="collapsed",
        width="stretch",
    )


def save_button(visit: Visit, *, key: str, **options: Any) -> None:
    """Download the study and its log of decisions, with its data unless some of that is missing."""
    workspace, complete = visit.workspace, not visit.missing_files

    def saved() -> bytes:
        load_libraries()
        from deltaglm_core.workspaces.effects import with_effects

        history = workspace.history  # as it is at the click: a note does not redraw the page
        study, log = history.current.study, history.log
        with suppress(Exception):  # whatever has gone wrong with the fits, the work can be saved
            log = with_effects(workspace, history, latest=MAX_STEPS).log
        return save_bundle(study.changed(decisions=log), workspace.files_of(history.current), with_data=complete)

    controls.download(
        visit,
        visit.t("frame.save"),
        data=saved,
        file_name=safe_name(visit.study.title or visit.t("frame.study_file")) + SUFFIX,
        key=key,
        **options,
    )
