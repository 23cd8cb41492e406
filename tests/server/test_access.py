import asyncio
import os
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.server.access import COOKIE, Gate, Guesses, Room, SameOrigin
from deltaglm_core.server.launch import serve, web_folder

ROOM = Room("ABCD-2345", "ticket")


async def inside(scope, receive, send):
    await send({"type": "inside"})


def ask(app, path="/", *, kind="http", method="GET", body=b"", client="one", scheme="http", **headers):
    """Call the middleware directly: no socket is involved."""
    path, _, query = path.partition("?")
    headers = [(name.replace("_", "-").encode(), value.encode()) for name, value in headers.items()]
    scope = {"type": kind, "method": method, "path": path, "query_string": query.encode(), "headers": headers}
    sent = []

    async def receive():
        return {"type": "http.request", "body": body}

    async def send(message):
        sent.append(message)

    call = app(scope | {"client": (client, 1), "scheme": scheme, "server": ("test", 1)}, receive, send)
    with ThreadPoolExecutor(1) as pool:  # after a browser test, Playwright's loop is running in this thread
        pool.submit(asyncio.run, call).result()
    return SimpleNamespace(
        admitted=sent[0]["type"] == "inside",
        status=sent[0].get("status"),
        headers={name.decode(): value.decode() for name, value in sent[0].get("headers", [])},
        text=sent[-1].get("body", b"").decode(),
    )


@pytest.fixture
def gate():
    return Gate(inside, room=ROOM, assets=web_folder() / "assets")


@pytest.mark.parametrize("cookie", ["", f"{COOKIE}=", f"{COOKIE}=other", f"{COOKIE}=é", f"{COOKIE}={ROOM.code}"])
@pytest.mark.parametrize(
    ("path", "how"),
    [
        ("/", {}),
        ("/export", {}),
        ("/media/a.csv", {}),
        ("/_stcore/upload_file/a/b", {"method": "PUT"}),
        ("/_stcore/stream", {"kind": "websocket"}),
    ],
)
def test_nothing_passes_without_the_ticket(gate, path, how, cookie):
    assert not ask(gate, path, cookie=cookie, **how).admitted
    assert ask(gate, path, cookie=f"{COOKIE}={ROOM.ticket}", **how).admitted


@pytest.mark.parametrize("typed", [b"ABCD-2345", b"abcd2345", b"+abcd+2345+"])
def test_the_code_gives_a_ticket_and_keeps_the_address(gate, typed):
    answer = ask(gate, "/strata?w=abc", method="POST", body=b"code=" + typed, scheme="https")
    assert (answer.status, answer.headers["location"]) == (303, "?w=abc")
    assert {f"{COOKIE}=ticket", "HttpOnly", "Secure"} <= set(answer.headers["set-cookie"].split("; "))


def test_the_form_speaks_the_browsers_language_and_gives_nothing_away(gate):
    assert "Access code" in ask(gate, accept_language="de").text
    french = ask(gate, accept_language="fr-SN,fr;q=0.9").text
    assert "Code d’accès" in french
    assert ROOM.code not in french


def test_after_three_wrong_codes_even_the_right_one_must_wait(gate):
    now = [0.0]
    gate.guesses = Guesses(lambda: now[0])

    def status(code, client="one"):
        return ask(gate, method="POST", body=b"code=" + code, client=client).status

    assert [status(code) for code in (b"", b"\xff", b"x" * 5000, b"ABCD2345")] == [403, 403, 403, 429]
    assert status(b"ABCD2345", client="another") == 303
    now[0] = 2
    assert status(b"ABCD2345") == 303


def test_the_wait_doubles_up_to_a_minute():
    guesses, waits = Guesses(lambda: 0.0), []
    for _ in range(10):
        guesses.missed("one")
        waits.append(guesses.wait("one"))
    assert waits == [0, 0, 2, 4, 8, 16, 32, 60, 60, 60]


def test_the_code_outlives_a_restart_but_not_an_idle_day(tmp_path):
    path = tmp_path / "room.json"
    room = Room.kept_in(path)
    assert Room.kept_in(path) == room
    os.utime(path, (time.time() - 90_000,) * 2)
    later = Room.kept_in(path)
    assert later.code != room.code
    assert later.ticket != room.ticket


def test_another_sites_page_cannot_connect():
    def connects(origin):
        return ask(SameOrigin(inside), kind="websocket", host="localhost:8501", origin=origin).admitted

    assert connects("http://localhost:8501")
    assert not connects("http://localhost:9000")
    assert not connects("null")


def test_a_port_in_use_is_named(monkeypatch):
    monkeypatch.setattr("deltaglm_core.server.launch.prepare_for_visitors", lambda: None)
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(DeltaGLMError, match="is in use"):
        serve(port=taken.getsockname()[1], browser=False)
