"""The study in hand, and on a private machine the earlier ones."""

from datetime import datetime
from functools import partial

import streamlit as st
from babel.dates import format_datetime

from deltaglm_core.locale import Message
from deltaglm_core.locale.translator import escape_markdown
from deltaglm_core.workspaces import Workspace
from pages.ui import controls
from pages.ui.visit import Visit

_SHOWN_AT_FIRST = 5


def show_current_study(visit: Visit) -> None:
    t, study, workspace = visit.t, visit.whole_study, visit.workspace
    if not workspace.exists and not study.series:
        return
    st.subheader(t("home.current"))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        show_title_field(visit)
        controls.button(visit, t("home.carry_on"), on_click=partial(visit.go, "data"), key="carry_on")
        _offer_deletion(visit, workspace.token, t("home.delete_current"))
    limits = workspace.store.limits
    kept = t("home.kept_shared", days=limits.days) if limits else t("home.kept_private")
    contents = t("home.contents", count=len(study.series), names=list(study.series)) + ". " if study.series else ""
    st.caption(contents + kept)


def show_title_field(visit: Visit) -> None:
    controls.text(
        visit,
        visit.t("home.study_title"),
        value=visit.study.title,
        on_change=lambda title: visit.change(visit.study.changed(title=title.strip())),
        key="study_title",
        placeholder=visit.t("home.title_hint"),
    )


def show_recent_studies(visit: Visit) -> None:
    t = visit.t
    others = [found for found in visit.workspace.store.recent() if found.token != visit.workspace.token]
    if not others:
        return
    st.subheader(t("home.recent"))
    rows = st.container(key="recent", gap="xsmall")
    show_all = len(others) > _SHOWN_AT_FIRST and controls.toggle(
        visit, t("home.show_all", count=len(others)), key="all_recent"
    )
    for found in others if show_all else others[:_SHOWN_AT_FIRST]:
        when = format_datetime(datetime.fromtimestamp(found.used), "d MMM y, HH:mm", locale=visit.language)
        title = escape_markdown(found.title.strip()) or t("home.untitled")
        contents = t("home.contents", count=len(found.series), names=found.series) + " · " if found.series else ""
        with rows.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{title}** · {contents}{when}", width="stretch")
            controls.button(
                visit, t("home.open"), on_click=partial(_reopen, visit, found.token), key=f"open_{found.token}"
            )
            _offer_deletion(visit, found.token, t("home.delete"))


def _reopen(visit: Visit, token: str) -> None:
    visit.enter(Workspace(visit.workspace.store, token))
    if not visit.missing_files:
        visit.go("data")


def _offer_deletion(visit: Visit, token: str, label: str) -> None:
    def delete() -> None:
        store = visit.workspace.store
        store.delete(token)
        if token == visit.workspace.token:
            visit.enter(Workspace(store))
        visit.tell(Message("home.deleted"))

    with st.popover(label, icon=":material/delete:", key=f"deletion_{token}"):
        st.markdown(visit.t("home.delete_warning"), width=320)
        controls.button(visit, visit.t("home.delete_confirm"), on_click=delete, key=f"delete_{token}", type="primary")
