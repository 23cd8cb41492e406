"""Connections that come and go, on loopback. On Windows these try asyncio's own fault."""

import socket
import struct
import sys
import threading
from contextlib import ExitStack

import pytest
import uvicorn
from starlette.responses import PlainTextResponse

from deltaglm_core.server.connections import SturdyServer
from deltaglm_core.server.process import prepare_for_visitors


class Unlucky(socket.socket):
    """A listener whose first attempts fail, as they do on Windows for a connection that was reset."""

    failures = 3

    def accept(self):
        if self.failures:
            self.failures -= 1
            raise OSError(22, "The specified network name is no longer available")
        return super().accept()


@pytest.fixture
def address(caplog):
    prepare_for_visitors()
    with Unlucky() as listener:
        listener.bind(("127.0.0.1", 0))
        listener.listen(512)
        config = uvicorn.Config(PlainTextResponse("here"), lifespan="off", log_config=None, log_level="warning")
        server = SturdyServer(config, listener)
        thread = threading.Thread(target=server.run, daemon=True)
        thread.start()
        yield listener.getsockname()
        server.should_exit = True
        thread.join(60)
    assert (thread.is_alive(), listener.failures) == (False, 0)
    assert [record.getMessage() for record in caplog.get_records("call")] == []


def is_answered(connection):
    connection.sendall(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")
    return connection.recv(1000).startswith(b"HTTP/1.1 200")


def test_connections_reset_as_they_open_do_not_stop_the_server(address):
    no_lingering = struct.pack("hh" if sys.platform == "win32" else "ii", 1, 0)
    for _ in range(200):
        with socket.create_connection(address, timeout=60) as connection:
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, no_lingering)
    with socket.create_connection(address, timeout=60) as connection:
        assert is_answered(connection)


def test_sixty_browsers_hold_ten_connections_each(address):
    with ExitStack() as stack:
        connections = [stack.enter_context(socket.create_connection(address, timeout=60)) for _ in range(600)]
        assert sum(map(is_answered, reversed(connections))) == 600
