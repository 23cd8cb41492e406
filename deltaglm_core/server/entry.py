"""The HTML page that a browser loads first."""

import re
from importlib.resources import files

from starlette.responses import HTMLResponse
from starlette.types import ASGIApp, Receive, Scope, Send

PAGE_PATH = re.compile(r"/\w*")

# Untold, Streamlit's script guesses the server's address from the page's, and at /strata its first guess is wrong.
_HEAD = """<title>DeltaGLM</title>
    <script>window.__streamlit = { BACKEND_BASE_URL: new URL(".", location).href }</script>"""


class EntryPage:
    """Middleware that serves Streamlit's page with our title, and tells it where the server is."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        theirs = (files("streamlit") / "static" / "index.html").read_text(encoding="utf-8")
        self._page = theirs.replace("<title>Streamlit</title>", _HEAD)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and scope["method"] == "GET" and PAGE_PATH.fullmatch(scope["path"]):
            headers = {"Cache-Control": "no-cache", "Referrer-Policy": "same-origin"}  # the address holds the token
            await HTMLResponse(self._page, headers=headers)(scope, receive, send)
        else:
            await self.app(scope, receive, send)
