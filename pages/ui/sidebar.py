"""The sidebar: the pages, the current series, undo and redo, saving, and the language."""

from typing import Any

import streamlit as st

from deltaglm_core.exports.bundle import SUFFIX, save_bundle
from deltaglm_core.exports.names import safe_name
from deltaglm_core.locale import LANGUAGES, Language
from pages.ui import controls
from pages.ui.sitemap import ICONS, page_named, page_title
from pages.ui.visit import Visit

_OWN_NAMES = {"en": "English", "fr": "Français"}


def show_sidebar(visit: Visit) -> None:
    t, workspace = visit.t, visit.workspace
    with st.container(key="menu"):
        for name, icon in ICONS.items():
            label = page_title(name, t)
            st.page_link(page_named(name, t), label=label, icon=icon, query_params=visit.address, width="stretch")
    with st.container(key="study"):
        if visit.study.series:
            controls.selectbox(
                visit,
                t("frame.current_series"),
                list(visit.study.series),
                value=visit.series_name,
                on_change=visit.select_series,
                key="current_series",
            )
        with st.container(key="history", horizontal=True, wrap=False, gap="xsmall"):
            for key, label, action, possible in (
                ("undo", t("frame.undo"), workspace.undo, workspace.history.can_undo),
                ("redo", t("frame.redo"), workspace.redo, workspace.history.can_redo),
            ):
                icon = f":material/{key}:"
                controls.button(
                    visit, label, on_click=action, key=key, icon=icon, disabled=not possible, width="stretch"
                )
        save_button(visit, key="save_study", width="stretch", disabled=not visit.study.series)

    def speak(language: Language) -> None:
        visit.language = language

    controls.segmented(
        visit,
        t("frame.language"),
        LANGUAGES,
        value=visit.language,
        on_change=speak,
        format_func=_OWN_NAMES.__getitem__,
        key="language",
        label_visibility="collapsed",
        width="stretch",
    )


def save_button(visit: Visit, *, key: str, **options: Any) -> None:
    """Download the study, with its data unless some of that is missing."""
    study, files, complete = visit.study, visit.workspace.files, not visit.missing_files
    controls.download(
        visit,
        visit.t("frame.save"),
        data=lambda: save_bundle(study, files, with_data=complete),
        file_name=safe_name(study.title or visit.t("frame.study_file")) + SUFFIX,
        key=key,
        **options,
    )
