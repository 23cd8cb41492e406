"""A web server that goes on accepting connections, whatever becomes of them.

On Windows, asyncio's usual event loop closes the listening socket for good if one connection is reset as it opens,
which happens on poor Wi-Fi. Its other loop holds only 512 sockets, too few for a room. So a plain thread accepts the
connections, on every system, and hands them to the loop.
"""

import asyncio
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import uvicorn

from deltaglm_core.server.handover import Inbox

_PAUSE_SECONDS = 0.01  # after a failure, in case its cause lasts, as a lack of file handles does
_STOP_CHECK_SECONDS = 0.5


class SturdyServer(uvicorn.Server):
    """Uvicorn's server, on a socket that is already listening.

    `pass_on` may wait for a connection's first request, and says whether another process has taken it.
    """

    def __init__(
        self,
        config: uvicorn.Config,
        listener: socket.socket | Inbox,
        pass_on: Callable[[socket.socket], bool] | None = None,
    ) -> None:
        super().__init__(config)
        self._listener, self._pass_on = listener, pass_on

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets=[])
        loop = asyncio.get_running_loop()
        loop.set_exception_handler(_report_unless_dropped)
        if not isinstance(self._listener, Inbox):
            self._listener.settimeout(_STOP_CHECK_SECONDS)
        threading.Thread(target=self._accept, args=[loop], name="accept", daemon=True).start()

    def _accept(self, loop: asyncio.AbstractEventLoop) -> None:
        while not self.should_exit:
            try:
                connection, _ = self._listener.accept()
                if self._pass_on:
                    threading.Thread(target=self._route, args=[connection, loop], name="route", daemon=True).start()
                else:
                    self._route(connection, loop)
            except (OSError, RuntimeError):  # the latter if there can be no more threads
                time.sleep(_PAUSE_SECONDS)

    def _route(self, connection: socket.socket, loop: asyncio.AbstractEventLoop) -> None:
        with suppress(OSError):
            if not (self._pass_on and self._pass_on(connection)) and not loop.is_closed():
                asyncio.run_coroutine_threadsafe(self._answer(connection), loop)
                return
        connection.close()

    async def _answer(self, connection: socket.socket) -> None:
        try:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            await asyncio.get_running_loop().connect_accepted_socket(self._protocol, connection)
        except OSError:
            connection.close()

    def _protocol(self) -> asyncio.Protocol:
        make: Any = self.config.http_protocol_class
        return make(config=self.config, server_state=self.server_state, app_state=self.lifespan.state)


def _report_unless_dropped(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """A visitor's lost connection is no fault of the server's, and would only fill the trainer's window."""
    if not isinstance(context.get("exception"), ConnectionError):
        loop.default_exception_handler(context)
