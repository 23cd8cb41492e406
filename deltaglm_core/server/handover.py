"""Handing an open connection to another process of ours, through that process' standard input."""

import os
import socket
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

_TAKEN = b"\n"
_START_SECONDS = 120  # a first start from a USB stick is slow
_ANSWER_SECONDS = 30


class Receiver:
    """A process that we start, and give connections to. Use it from one thread at a time."""

    def __init__(self, command: Sequence[str], environment: Mapping[str, str]) -> None:
        if sys.platform == "win32":
            self.process = subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        else:
            self._channel, theirs = socket.socketpair()
            with theirs:
                self.process = subprocess.Popen(command, env=environment, stdin=theirs.fileno(), stdout=subprocess.PIPE)
        self._pid, self._patience = 0, _START_SECONDS
        self._answers: SimpleQueue[bytes] = SimpleQueue()
        # On Windows, a pipe cannot be read with a time limit.
        threading.Thread(target=self._listen, name="answers", daemon=True).start()

    def give(self, connection: socket.socket) -> None:
        """Wait until the process holds the connection too. It is an `OSError` if the process has ended or hangs."""
        # On Windows, an environment's python.exe only starts the real one, so the process says which it is.
        self._pid = self._pid or int(self._answer())
        if sys.platform == "win32":
            assert self.process.stdin
            self.process.stdin.write(connection.share(self._pid).hex().encode() + b"\n")
            self.process.stdin.flush()
        else:
            socket.send_fds(self._channel, [b"."], [connection.fileno()])
        self._answer()
        self._patience = _ANSWER_SECONDS

    def close(self) -> None:
        """End the process, even if it hangs."""
        self.process.kill()
        self.process.wait()
        if sys.platform != "win32":
            self._channel.close()
        elif self.process.stdin:
            with suppress(OSError):
                self.process.stdin.close()

    def _listen(self) -> None:
        assert self.process.stdout
        with suppress(OSError), self.process.stdout as lines:
            for line in lines:
                self._answers.put(line)
        self._answers.put(b"")

    def _answer(self) -> bytes:
        with suppress(Empty):
            if line := self._answers.get(timeout=self._patience):
                return line
        raise BrokenPipeError


class Inbox:
    """The other end, which stands in for a listening socket. The process ends when its parent does, by any means."""

    def __init__(self) -> None:
        # On Windows, loading a library can wait for ever while a thread reads the standard input itself.
        given, self._answers = os.dup(0), os.fdopen(os.dup(1), "wb", buffering=0)
        with Path(os.devnull).open() as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        if sys.platform == "win32":
            self._lines = os.fdopen(given, "rb")
        else:
            self._channel = socket.socket(fileno=given)
        self._say(b"%d\n" % os.getpid())

    def accept(self) -> tuple[socket.socket, None]:
        try:
            return self._next(), None
        finally:
            self._say(_TAKEN)

    if sys.platform == "win32":

        def _next(self) -> socket.socket:
            if not (line := self._lines.readline()):
                os._exit(0)
            return socket.fromshare(bytes.fromhex(line.decode()))

    else:

        def _next(self) -> socket.socket:
            message, handles, *_ = socket.recv_fds(self._channel, 1, 1)
            if not message:
                os._exit(0)
            if not handles:  # the process may open no more files
                raise ConnectionAbortedError
            return socket.socket(fileno=handles[0])

    def _say(self, line: bytes) -> None:
        try:
            self._answers.write(line)
        except OSError:
            os._exit(0)
