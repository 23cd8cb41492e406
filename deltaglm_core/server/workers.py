"""A room's visitors, shared among several processes, since one Python process uses one core.

The first process listens, and serves its own share. A visitor's ticket names their worker, which holds their session,
uploads and downloads, so each of their connections is handed to it. Workspaces are on the disk, where all can see them.
"""

import json
import math
import os
import re
import socket
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count

import psutil
from starlette.requests import HTTPConnection, cookie_parser
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from deltaglm_core.server.access import COOKIE, Room
from deltaglm_core.server.handover import Receiver

ORDERS = "DELTAGLM_WORKER"
"""The environment variable that tells a worker its number, its room and its settings."""

_MAX_WORKERS = 4
_BYTES_FOR_EACH = 3_500_000_000  # of the computer's memory, so that 8 GB give two
_MAX_STARTS, _STEADY_SECONDS = 3, 60
_MAX_HEAD_LENGTH, _HEAD_SECONDS = 16_384, 60
_COOKIES = re.compile(rb"\r\ncookie:([^\r]*)", re.IGNORECASE)
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from deltaglm_core.server.launch import serve_as_worker; serve_as_worker()"
)


def usual_count() -> int:
    """One for each core that we may use, as far as the memory allows. `DELTAGLM_WORKERS` overrules that."""
    if (asked := os.environ.get("DELTAGLM_WORKERS", "")).isdecimal():
        return max(int(asked), 1)
    cores = psutil.cpu_count(logical=False) or 1
    with suppress(AttributeError, psutil.Error):  # macOS has no affinity
        cores = min(cores, len(psutil.Process().cpu_affinity()))
    return max(min(cores, psutil.virtual_memory().total // _BYTES_FOR_EACH, _MAX_WORKERS), 1)


class _Worker:
    """It is started again if it ends or hangs. One that keeps ending soon is given up."""

    def __init__(self, command: list[str], environment: Mapping[str, str]) -> None:
        self._command, self._environment = command, environment
        self._receiver: Receiver | None = None
        self._starts = 0  # since it last served steadily
        self._serving_since = math.inf
        self._turn = threading.Lock()
        self.is_given_up = False

    def start(self) -> None:
        with self._turn:
            self._running()

    def take(self, connection: socket.socket) -> bool:
        with self._turn:
            while receiver := self._running():
                try:
                    receiver.give(connection)
                    self._serving_since = min(self._serving_since, time.monotonic())
                    return True
                except (OSError, ValueError):
                    receiver.close()
                    if time.monotonic() - self._serving_since > _STEADY_SECONDS:
                        self._starts = 0
                    self._receiver, self._serving_since = None, math.inf
        return False

    def _running(self) -> Receiver | None:
        while self._receiver is None and self._starts < _MAX_STARTS:
            self._starts += 1
            with suppress(OSError):
                self._receiver = Receiver(self._command, self._environment)
        self.is_given_up = self._receiver is None
        return self._receiver


class Workers:
    """The first process' view of the others. It is number 0, and stands in for any that is given up."""

    def __init__(self, total: int, room: Room, orders: Mapping[str, object]) -> None:
        command = [sys.executable, "-I" if sys.flags.isolated else "-P", "-c", _START, json.dumps(sys.path)]
        self._room, self._total, self._arrivals = room, total, count()
        self._others = {
            number: _Worker(command, {**os.environ, ORDERS: json.dumps({**orders, "number": number})})
            for number in range(1, total)
        }

    def start(self) -> None:
        """Start them all, so that they are ready when the room comes in."""
        for worker in self._others.values():
            worker.start()

    def assign(self) -> int:
        """A new visitor's worker."""
        return next(self._arrivals) % self._total

    def serving(self, cookie: str) -> int:
        number = self._room.worker_of(cookie) or 0
        return number if number in self._others and not self._others[number].is_given_up else 0

    def pass_on(self, connection: socket.socket) -> bool:
        """Wait for a connection's first request, and hand it over if it is another's. False if it is ours."""
        cookies = _COOKIES.findall(_head(connection))
        number = self.serving(cookie_parser(b";".join(cookies).decode("latin-1")).get(COOKIE, ""))
        return bool(number) and self._others[number].take(connection)


def _head(connection: socket.socket) -> bytes:
    """A request's headers, which stay there to be read."""
    deadline = time.monotonic() + _HEAD_SECONDS
    connection.settimeout(_HEAD_SECONDS)
    while True:
        head = connection.recv(_MAX_HEAD_LENGTH, socket.MSG_PEEK)
        if not head or b"\r\n\r\n" in head or len(head) == _MAX_HEAD_LENGTH or time.monotonic() > deadline:
            return head.partition(b"\r\n\r\n")[0]
        time.sleep(0.02)


class OwnVisitors:
    """Middleware that sends another worker's visitor back for a new connection.

    A browser keeps the connection on which it gave the code, and a proxy may use one for several visitors.
    """

    def __init__(self, app: ASGIApp, *, is_own: Callable[[str], bool]) -> None:
        self.app, self.is_own = app, is_own

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or self.is_own(HTTPConnection(scope).cookies.get(COOKIE, "")):
            await self.app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            path, query = scope["raw_path"].decode("latin-1").lstrip("/\\"), scope["query_string"].decode("latin-1")
            again = RedirectResponse(f"/{path}?{query}".removesuffix("?"), 307, {"Connection": "close"})
            await again(scope, receive, send)
