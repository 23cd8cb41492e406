"""What surrounds every page: the sidebar, the heading, what went wrong, and the link to the next step."""

import html

import streamlit as st

from deltaglm_core.figures.theme import colour
from deltaglm_core.locale import Message
from deltaglm_core.server.process import load_libraries, pin_blas, preload_libraries
from deltaglm_core.server.turns import turns
from deltaglm_core.workspaces import ConflictError
from pages.ui import controls
from pages.ui.arrival import current_visit, publish_address
from pages.ui.chrome import asset, show_chrome
from pages.ui.connection import show_reconnection
from pages.ui.forms import guard_form
from pages.ui.sidebar import save_button, show_sidebar
from pages.ui.sitemap import ABOUT_ONE_SERIES, WALK_THROUGH, page_named, page_title, requested_page
from pages.ui.visit import Visit

_SIDEBAR_WIDTH = 235
_STATUS_UPDATE = "update the status"


@turns.taking()
def show_app() -> None:
    """Run the page that the address asks for, in its frame."""
    pin_blas()
    visit = current_visit()
    name, page = requested_page(visit.t)
    if visit.destination:
        destination, visit.destination = visit.destination, None
        st.switch_page(page_named(destination, visit.t), query_params=visit.address)
    guard_form(visit, name)
    publish_address(visit)
    st.set_page_config(f"{page_title(name, visit.t)} · DeltaGLM", asset("icon.svg"), "wide", _SIDEBAR_WIDTH)
    show_chrome(visit.language)
    with st.sidebar:
        show_sidebar(visit, name)
    _show_alerts(visit)
    visit.page, visit.framing = name, True
    try:
        with visit.explained():
            if name != "home":
                load_libraries()
            visit.view.pop(_STATUS_UPDATE, None)
            page.run()
            if update_status := visit.view.pop(_STATUS_UPDATE, None):
                update_status()
            if name != "home" and visit.study.series:
                from pages.ui.comments import show_comments  # not before it is needed, so that Home opens sooner

                show_comments(visit)
            _show_next_step(visit, name)
    finally:
        visit.framing = False
        preload_libraries()


def open_page(name: str, *, sidebar: bool = True, heading: bool = True) -> Visit:
    """Begin a page, and return its visit. With `sidebar=False`, the sidebar is folded away on arrival."""
    visit: Visit | None = st.session_state.get("visit")
    if visit is None or not visit.framing:
        # On the first visit after a start, Streamlit runs a page's script without app.py.
        show_app()
        st.stop()
    if not sidebar:
        st.container(key="without_sidebar").html("<hr>")  # assets/chrome.js looks for this
    if heading:
        _show_heading(visit, name)
        _show_status(visit, name)
    return visit


def _show_heading(visit: Visit, name: str) -> None:
    t, series = visit.t.html, ""
    if name in ABOUT_ONE_SERIES and visit.series_name:
        dot = colour(list(visit.study.series).index(visit.series_name))
        series = f'<span><i style="background:{dot}"></i>{html.escape(visit.series_name)}</span>'
    elif name in WALK_THROUGH and visit.stock_name:
        series = f"<span>{t('stocks.named', name=visit.stock_name)}</span>"
    question = t(f"frame.question_{name}")
    st.html(f'<div class="page-heading"><h1>{page_title(name, t)}</h1><p>{question}</p>{series}</div>')


def _show_status(visit: Visit, name: str) -> None:
    """That of the current series, or of them all on a page that combines them."""
    if name in ("home", "learn", "stocks") or not visit.study.series:
        return
    from pages.ui.draft.making import remind_of_drafts  # not before they are needed, so that Home opens sooner
    from pages.ui.status_bar import show_status_bar

    if name != "draft":
        remind_of_drafts(visit)
    about_one = name in ABOUT_ONE_SERIES
    names = [visit.series_name] if about_one else list(visit.study.series)
    with visit.explained():
        visit.view[_STATUS_UPDATE] = show_status_bar(visit, names, named=not about_one)
    if name in ("data", "strata") and visit.stock_name:
        from pages.ui.stocks.species import offer_to_share_cleaning

        offer_to_share_cleaning(visit)


def _show_alerts(visit: Visit) -> None:
    t, problem = visit.t, visit.problem
    with st.container(key="alerts"):
        show_reconnection(visit)
        if isinstance(problem, ConflictError):
            st.warning(t(problem.message), icon=":material/tab:")
            controls.button(
                visit, t("workspace.keep_mine"), on_click=lambda: visit.workspace.restore(problem.wanted), key="mine"
            )
        elif problem:
            st.error(t(problem.cause if problem.study_key else problem.message), icon=":material/error:")
        if visit.workspace.unsaved:
            st.warning(t(Message("workspace.unsaved", reason=visit.workspace.unsaved.message)), icon=":material/save:")
            save_button(visit, key="rescue", type="primary")
        for message in visit.news:
            st.toast(t(message))
    visit.problem, visit.news = None, []


def _show_next_step(visit: Visit, name: str) -> None:
    if name in (*WALK_THROUGH[:-1], "draft") and visit.study.series:
        following = "index" if name == "draft" else WALK_THROUGH[WALK_THROUGH.index(name) + 1]
        if visit.series.index and following in ("strata", "models"):  # a ready-made index has neither
            following = "index"
        elif name == "data" and (visit.series.draft or len(visit.series.chosen_factors) == 1):
            following = "draft"
        with st.container(key="next_step", horizontal=True, horizontal_alignment="right"):
            st.page_link(
                page_named(following, visit.t),
                label=visit.t("frame.next_step", page=page_title(following, visit.t)),
                icon=":material/arrow_forward:",
                icon_position="right",
                query_params=visit.address,
            )
