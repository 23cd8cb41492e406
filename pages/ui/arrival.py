"""From the browser's address to its visit, and back."""

from urllib.parse import urlsplit

import streamlit as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message, language_from
from deltaglm_core.server.settings import settings, store_for
from deltaglm_core.study.made import digest
from deltaglm_core.workspaces import Workspace
from deltaglm_core.workspaces.store import is_token
from pages.ui.visit import Visit

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-Ip")


def current_visit() -> Visit:
    """This tab's visit, brought up to date with the address and with what other tabs have saved."""
    asked = st.query_params.to_dict()
    if "visit" not in st.session_state:
        language = settings.language or language_from(st.context.locale or st.context.headers.get("Accept-Language"))
        st.session_state["visit"] = Visit(Workspace(store_for(shared=_is_shared())), language)
    visit: Visit = st.session_state["visit"]
    is_first = not visit.published
    visit.attempt(_follow, visit, {key: value for key, value in asked.items() if visit.published.get(key) != value})
    if is_first and "w" not in asked and visit.workspace.store.limits:  # a shared server lists no recent studies
        visit.attempt(_follow, visit, {"w": str(st.context.cookies.get(_cookie_name()))})
    if is_first and settings.template and not visit.workspace.exists and not visit.unopened:
        visit.attempt(visit.workspace.copy, settings.template)
    visit.attempt(_catch_up, visit)
    visit.drawn.clear()
    return visit


def publish_address(visit: Visit) -> None:
    """Name the workspace, the language and the series in the address, so that a reload comes back to them."""
    if st.query_params.to_dict() != visit.address:
        st.query_params.from_dict(visit.address)
    visit.published = visit.address
    if limits := visit.workspace.store.limits:  # by this cookie, the server's bare address leads back to one's work
        cookie = f"{_cookie_name()}={visit.workspace.token}; path=/; max-age={limits.days * 86_400}; samesite=lax"
        script = f"document.cookie = '{cookie}' + (location.protocol === 'https:' ? '; secure' : '')"
        page = "<hr><style>:has(> .st-key-cookie) { display: none; }</style>"
        page += f"<script>{script}</script>" if visit.workspace.exists else ""
        st.container(key="cookie").html(page, unsafe_allow_javascript=True)


def _cookie_name() -> str:
    """A room that hands out another study starts afresh."""
    return f"deltaglm_workspace_{digest(settings.template and settings.template.history.current.line)}"


def _follow(visit: Visit, changed: dict[str, str]) -> None:
    if "lang" in changed:
        visit.language = language_from(changed["lang"])
    if is_token(token := changed.get("w", "")) and token != visit.workspace.token:
        visit.unopened = token  # stays in the address if it cannot be read, so that a reload tries again
        named = Workspace(visit.workspace.store, token)
        visit.unopened = None
        if named.exists:  # only the server makes tokens, so that none is guessable
            visit.enter(named)
    if "series" in changed:
        visit.select_series(changed["series"])


def _catch_up(visit: Visit) -> None:
    try:
        if visit.workspace.unsaved:
            visit.workspace.save()
    except DeltaGLMError as error:
        visit.problem = error
    if visit.workspace.refresh() and not visit.problem:
        visit.tell(Message("workspace.refreshed"))


def _is_shared() -> bool:
    """Whether others may reach this server: by `--share`, by Streamlit's own options, or through a proxy."""
    headers = st.context.headers
    return (
        settings.shared
        or st.get_option("server.address") not in _LOOPBACK
        or urlsplit(f"//{headers.get('Host', 'localhost')}").hostname not in _LOOPBACK
        or any(name in headers for name in _PROXY_HEADERS)
    )
