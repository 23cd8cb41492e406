"""The pages as an ASGI application, for `deltaglm app`."""

import tomllib
from importlib.resources import files
from typing import Any

import streamlit as st
from starlette.responses import HTMLResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from streamlit.runtime.pages_manager import PagesManager
from streamlit.web.bootstrap import load_config_options

from deltaglm_core.server.access import PAGE_PATH
from pages.ui.sitemap import ROOT

# Untold, Streamlit's script guesses the server's address from the page's, and at /strata its first guess is wrong.
_HEAD = """<title>DeltaGLM</title>
    <script>window.__streamlit = { BACKEND_BASE_URL: new URL(".", location).href }</script>"""


def application(*, port: int, shared: bool) -> ASGIApp:
    """Streamlit's application, with our settings above any that the user has for their other Streamlit apps."""
    app = st.App(ROOT / "app.py")
    options: dict[str, Any] = {"server.port": port, "server.headless": True}
    for section, values in tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text(encoding="utf-8")).items():
        options |= {f"{section}.{key}": value for key, value in values.items() if section != "theme"}
    if not shared:
        options["server.allowedHosts"] = ["localhost", "127.0.0.1"]
    load_config_options(options)
    PagesManager.uses_pages_directory = False  # or else a first visit would skip app.py
    return _with_entry_page(app)


def _with_entry_page(app: ASGIApp) -> ASGIApp:
    """Serve Streamlit's HTML page with our title, and tell it where the server is."""
    theirs = (files("streamlit") / "static" / "index.html").read_text(encoding="utf-8")
    page = theirs.replace("<title>Streamlit</title>", _HEAD)
    headers = {"Cache-Control": "no-cache", "Referrer-Policy": "same-origin"}  # the address holds the token

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        is_page = scope["type"] == "http" and scope["method"] == "GET" and PAGE_PATH.fullmatch(scope["path"])
        await (HTMLResponse(page, headers=headers) if is_page else app)(scope, receive, send)

    return answer
