"""The real server in a process of its own, reached through loopback."""

import os
import re
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

from deltaglm_core.workspaces import Store, Workspace

ROOT = Path(__file__).resolve().parents[2]
DELTAGLM = (sys.executable, "-m", "deltaglm_core")


def wait_until(condition, *, seconds=120):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return value


class Server:
    """`deltaglm app` with further `options`, keeping its workspaces in `home`. Use it in a `with` block."""

    def __init__(self, home, *options, command=None, cwd=ROOT):
        self.home, self.cwd = Path(home), cwd
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.shared = "--share" in options
        command = command or (*DELTAGLM, "app", "--no-browser", "--port")
        self.command = [*map(str, command), str(self.port), *map(str, options)]

    def start(self):
        self.home.mkdir(parents=True, exist_ok=True)
        environment = {**os.environ, "DELTAGLM_HOME": str(self.home), "PYTHONUNBUFFERED": "1", "PYTHONUTF8": "1"}
        with (self.home / "server.log").open("ab") as log:
            self.process = subprocess.Popen(
                self.command, cwd=self.cwd, env=environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        try:
            wait_until(self._answers)
        except BaseException:
            self.kill()
            raise
        return self

    def kill(self):
        """End it as a power cut would, with no chance to tidy up."""
        self.process.kill()
        self.process.wait()

    __enter__ = start

    def __exit__(self, *_):
        self.kill()

    @property
    def log(self):
        return (self.home / "server.log").read_text(encoding="utf-8", errors="replace")

    @property
    def code(self):
        """The access code that it printed."""
        return wait_until(lambda: re.findall(r"\b[A-Z0-9]{4}-[A-Z0-9]{4}\b", self.log))[-1]

    def workspace(self, token=None):
        """A workspace of this server, as it is on disk."""
        return Workspace(Store(self.home / ("shared" if self.shared else "private")), token)

    def _answers(self):
        assert self.process.poll() is None, self.log
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with suppress(OSError), direct.open(f"{self.url}/_stcore/health", timeout=5):
            return True
        return False
