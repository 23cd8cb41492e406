"""The access code of a shared server. It stands before every page, upload, download and connection."""

import json
import math
import os
import re
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from string import Template
from urllib.parse import parse_qs, urlsplit

from cachetools import TTLCache
from starlette.requests import HTTPConnection, Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from deltaglm_core.locale import Language, Translator, language_from
from deltaglm_core.workspaces.atomic import write_atomically

COOKIE = "deltaglm_access"
PAGE_PATH = re.compile(r"/\w*")
_ALPHABET = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"  # none that can be misread from the back of a room
_KEPT_SECONDS = 86_400
_FREE_GUESSES = 3
_MAX_WAIT_SECONDS = 60
_MAX_FORM_BYTES = 1_000


@dataclass(frozen=True)
class Room:
    """The code that people type, and the cookie that they get for it."""

    code: str
    ticket: str

    @classmethod
    def kept_in(cls, path: Path) -> "Room":
        """The room last used, so that a power cut locks nobody out; a new one after a day without a server."""
        with suppress(OSError, ValueError, TypeError):
            if time.time() - path.stat().st_mtime < _KEPT_SECONDS:
                return cls(**json.loads(path.read_bytes()))
        code = "-".join("".join(secrets.choice(_ALPHABET) for _ in range(4)) for _ in range(2))
        room = cls(code, secrets.token_hex(32))
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, json.dumps(asdict(room)).encode())
        return room

    @staticmethod
    def keep(path: Path) -> None:
        with suppress(OSError):
            os.utime(path)

    def cookie_for(self, worker: int) -> str:
        return f"{self.ticket}.{worker}" if worker else self.ticket

    def worker_of(self, cookie: str) -> int | None:
        """The number of the process that serves the holder of a cookie; None if it is not this room's."""
        ticket, _, worker = cookie.partition(".")
        if not _same(ticket, self.ticket):
            return None
        return int(worker) if re.fullmatch(r"[0-9]{1,3}", worker) else 0

    def opens_to(self, typed: str) -> bool:
        """Case, spaces and the hyphen do not matter."""
        return _same(re.sub(r"\W", "", typed).upper(), self.code.replace("-", ""))


class Guesses:
    """After a few wrong codes, an address must wait before each next one, twice as long each time."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._wrong: TTLCache[str, tuple[int, float]] = TTLCache(10_000, 15 * _MAX_WAIT_SECONDS, clock)

    def wait(self, address: str) -> int:
        """The seconds before this address may try again."""
        count, last = self._wrong.get(address, (0, 0.0))
        pause = min(2 ** (count - _FREE_GUESSES + 1), _MAX_WAIT_SECONDS) if count >= _FREE_GUESSES else 0
        return max(math.ceil(last + pause - self._clock()), 0)

    def missed(self, address: str) -> None:
        self._wrong[address] = (self._wrong.get(address, (0, 0.0))[0] + 1, self._clock())

    def forget(self, address: str) -> None:
        self._wrong.pop(address, None)


class Gate:
    """Middleware that answers whoever has no ticket with a form for the code, and with nothing else."""

    def __init__(
        self,
        app: ASGIApp,
        *,
        room: Room,
        assets: Path,
        language: Language | None = None,
        assign_worker: Callable[[], int] = lambda: 0,
    ) -> None:
        self.app, self.room, self.language, self.assign_worker = app, room, language, assign_worker
        self.guesses = Guesses()
        self._page = Template((assets / "access.html").read_text(encoding="utf-8"))
        self._logo = (assets / "logo.svg").read_text(encoding="utf-8")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or self._admits(HTTPConnection(scope)):
            await self.app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await (await self._answer(Request(scope, receive)))(scope, receive, send)

    def _admits(self, connection: HTTPConnection) -> bool:
        is_health_check = connection.scope["path"] == "/_stcore/health"
        return is_health_check or self.room.worker_of(connection.cookies.get(COOKIE, "")) is not None

    async def _answer(self, request: Request) -> Response:
        if request.method not in ("GET", "POST") or not PAGE_PATH.fullmatch(request.scope["path"]):
            return Response(status_code=403)
        asked = request.query_params.get("lang") or self.language or request.headers.get("accept-language")
        t = Translator(language_from(asked)).html
        if request.method == "GET":
            return self._form(t)
        typed = await _typed_code(request)
        address = request.client.host if request.client else ""
        if wait := self.guesses.wait(address):
            return self._form(t, t("serving.wait", count=wait), status=429)
        if not self.room.opens_to(typed):
            self.guesses.missed(address)
            return self._form(t, t("serving.wrong_code"), status=403)
        self.guesses.forget(address)
        response = RedirectResponse(f"?{request.url.query}", status_code=303)
        secure = request.url.scheme == "https"
        cookie = self.room.cookie_for(self.assign_worker())
        response.set_cookie(COOKIE, cookie, max_age=14 * _KEPT_SECONDS, httponly=True, secure=secure)
        return response

    def _form(self, t: Translator, problem: str = "", *, status: int = 200) -> Response:
        words = {"label": t("serving.code"), "hint": t("serving.code_hint"), "enter": t("serving.enter")}
        page = self._page.substitute(words, language=t.language, logo=self._logo, problem=problem)
        return HTMLResponse(page, status, headers={"Cache-Control": "no-store"})


class SameOrigin:
    """Middleware that refuses a connection opened by another site's page.

    Streamlit would refuse most too, but only after asking the internet for this machine's public address.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            headers = HTTPConnection(scope).headers
            if "origin" in headers and urlsplit(headers["origin"]).netloc != headers.get("host"):
                await send({"type": "websocket.close"})
                return
        await self.app(scope, receive, send)


async def _typed_code(request: Request) -> str:
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > _MAX_FORM_BYTES:
            return ""
    return parse_qs(body.decode("latin-1")).get("code", [""])[0]


def _same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())
