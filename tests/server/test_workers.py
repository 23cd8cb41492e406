"""A room served by two processes, on loopback."""

import socket
import sys
from contextlib import closing
from http.client import HTTPConnection

import psutil
import pytest

from deltaglm_core.server import handover, workers
from deltaglm_core.server.access import COOKIE, Room
from tests.browser.server import Server, wait_until

ROOM = Room("ABCD-2345", "ticket")


def answer(connection, method="GET", path="/data?lang=fr", body=None, cookie=""):
    connection.request(method, path, body, {"Cookie": cookie})
    response = connection.getresponse()
    response.read()
    return response


def status(server, cookie):
    with closing(HTTPConnection("127.0.0.1", server.port, timeout=120)) as connection:
        return answer(connection, cookie=cookie).status


def second_worker(server):
    """On Windows, an environment's python.exe starts the real one."""
    children = psutil.Process(server.process.pid).children(recursive=True)
    living = [child for child in children if child.status() != psutil.STATUS_ZOMBIE]
    return [child for child in living if not child.children()][-1]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_every_other_visitor_has_a_second_process_which_is_replaced_if_it_ends_and_ends_with_the_first(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("DELTAGLM_WORKERS", "2")
    with Server(tmp_path, "--share") as server:
        cookies, kept = [], []
        for _ in range(3):
            with closing(HTTPConnection("127.0.0.1", server.port, timeout=120)) as connection:
                cookies.append(
                    answer(connection, "POST", body=f"code={server.code}").headers["Set-Cookie"].split(";")[0]
                )
                again = answer(connection, cookie=cookies[-1])
                kept.append((again.status, again.headers["Location"]))
        assert cookies[1:] == [f"{cookies[0]}.1", cookies[0]]
        assert kept == [(200, None), (307, "/data?lang=fr"), (200, None)]

        with closing(HTTPConnection("127.0.0.1", server.port, timeout=120)) as connection:
            assert answer(connection, cookie=cookies[1]).status == 200
            assert answer(connection, cookie=cookies[0]).status == 307  # as from a proxy
        with closing(HTTPConnection("127.0.0.1", server.port, timeout=120)) as connection:
            assert answer(connection, path="/media/x.csv", cookie=f"{COOKIE}=wrong.1").status == 403

        first = second_worker(server)
        first.kill()
        wait_until(lambda: has_ended(first))
        assert status(server, cookies[1]) == 200
        second = second_worker(server)
        assert second != first
    wait_until(lambda: has_ended(second))
    assert "Traceback" not in server.log


def test_the_first_process_stands_in_for_a_worker_that_cannot_start(monkeypatch):
    monkeypatch.setattr(workers, "_START", "raise SystemExit(1)")
    room = workers.Workers(2, ROOM, {})
    assert [room.serving(cookie) for cookie in ("ticket", "ticket.1", "ticket.7", "other.1")] == [0, 1, 0, 0]
    ours, theirs = socket.socketpair()
    with ours, theirs:
        request = f"GET / HTTP/1.1\r\nHost: localhost\r\ncookie: a=b; {COOKIE}=ticket.1\r\n\r\n".encode()
        theirs.sendall(request)
        assert not room.pass_on(ours)
        assert ours.recv(1000) == request
    assert room.serving("ticket.1") == 0


def stand_in(monkeypatch, script):
    """Workers that run a few lines in place of the app, without its imports."""
    inbox = f"import runpy, time; inbox = runpy.run_path({handover.__file__!r})['Inbox'](); "
    monkeypatch.setattr(workers, "_START", inbox + script)
    return workers.Workers(2, ROOM, {})


def is_passed_on(room):
    ours, theirs = socket.socketpair()
    with ours, theirs:
        theirs.sendall(f"GET / HTTP/1.1\r\ncookie: {COOKIE}=ticket.1\r\n\r\n".encode())
        return room.pass_on(ours)


@pytest.mark.parametrize(("steady_seconds", "passed"), [(-1, [True] * 5), (600, [True] * 3 + [False] * 2)])
def test_only_a_worker_that_keeps_ending_soon_is_given_up(steady_seconds, passed, monkeypatch):
    monkeypatch.setattr(workers, "_STEADY_SECONDS", steady_seconds)
    room = stand_in(monkeypatch, "inbox.accept()")
    assert [is_passed_on(room) for _ in range(5)] == passed


def test_a_worker_that_hangs_is_ended_and_holds_nobody_up(monkeypatch):
    monkeypatch.setattr(handover, "_START_SECONDS", 0.3)
    before = set(psutil.Process().children())
    room = stand_in(monkeypatch, "time.sleep(600)")
    assert (is_passed_on(room), room.serving("ticket.1")) == (False, 0)
    assert set(psutil.Process().children()) <= before


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS has no affinity")
@pytest.mark.parametrize(
    ("cores", "gigabytes", "count"), [(1, 16, 1), (2, 16, 2), (4, 3.8, 1), (4, 7.8, 2), (16, 64, 4)]
)
def test_there_is_a_worker_for_each_core_as_far_as_the_memory_allows(cores, gigabytes, count, monkeypatch):
    memory = psutil.virtual_memory()._replace(total=int(gigabytes * 1e9))
    monkeypatch.delenv("DELTAGLM_WORKERS", raising=False)
    monkeypatch.setattr(psutil, "cpu_count", lambda logical: cores)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: memory)
    monkeypatch.setattr(psutil.Process, "cpu_affinity", lambda _: range(64))
    assert workers.usual_count() == count
