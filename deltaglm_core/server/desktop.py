"""What a double click on a launcher runs: `python -m deltaglm_core.server.desktop [--share] [--no-browser] [STUDY]`.

Its window speaks both languages. If DeltaGLM is already running from a launcher, that one is opened in the browser.
"""

import sys
import threading
import time
import webbrowser
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import LANGUAGES, Message, Translator
from deltaglm_core.server.console import say
from deltaglm_core.server.launch import USUAL_PORTS, Service, serve
from deltaglm_core.server.process import pin_blas
from deltaglm_core.server.settings import data_folder, store_for
from deltaglm_core.workspaces import Workspace

_FLAGS = ("--share", "--no-browser")
_PATIENCE_SECONDS = 120  # a first start from a USB stick is slow


@dataclass(frozen=True)
class Instance:
    """The private server or the room's. It holds a lock while it runs, which the system frees however it ends."""

    shared: bool

    @property
    def _port_file(self) -> Path:
        return data_folder() / ("running-shared.txt" if self.shared else "running-private.txt")

    @contextmanager
    def claimed(self) -> Iterator[int | None]:
        """The port of the one that is running; or None, and then this process is the one until the block ends."""
        lock, deadline = FileLock(self._port_file.with_suffix(".lock")), time.monotonic() + _PATIENCE_SECONDS
        port = None
        with suppress(OSError):  # the pages will say that nothing can be saved there
            data_folder().mkdir(parents=True, exist_ok=True)
            while not (lock.is_locked or port) and time.monotonic() < deadline:
                try:
                    lock.acquire(timeout=0.2)  # which also lets a server that has just started remove an old port
                except Timeout:
                    port = self.last_port()
            if lock.is_locked:
                self._port_file.unlink(missing_ok=True)
        try:
            yield port
        finally:
            lock.release()

    def last_port(self) -> int | None:
        with suppress(OSError, ValueError):
            return int(self._port_file.read_bytes())
        return None

    def publish(self, port: int) -> None:
        with suppress(OSError):
            self._port_file.write_bytes(b"%d" % port)


def main(arguments: Sequence[str]) -> int:
    pin_blas()
    _tell([Message("serving.starting")])
    dropped = [Path(word) for word in arguments if word not in _FLAGS]
    try:
        if len(dropped) > 1:
            raise DeltaGLMError("serving.one_study")
        start(*dropped, share="--share" in arguments, browser="--no-browser" not in arguments)
    except DeltaGLMError as error:
        _tell([error.message])
        return 2
    except KeyboardInterrupt:
        pass
    return 0


def start(study: Path | None = None, *, share: bool, browser: bool) -> None:
    """Open the app, on `study` if there is one. With `share`, each participant gets a copy of it."""
    query = f"/?w={_workspace_holding(study).token}" if study and not share else ""
    instance = Instance(share)

    def announce(service: Service) -> None:
        instance.publish(service.port)
        _tell(
            [Message("serving.open_at", address=service.address + query), *service.details(), Message("serving.stop")]
        )
        if browser:
            threading.Thread(target=webbrowser.open, args=[service.address + query], daemon=True).start()

    with instance.claimed() as port:
        if port is None:
            # Each keeps its port from one start to the next, so that bookmarks still lead to it.
            ports = [usual for usual in USUAL_PORTS if usual != Instance(not share).last_port()]
            serve(ports=ports, share=share, study=study if share else None, announce=announce)
        elif study and share:
            raise DeltaGLMError("serving.room_is_open")
        else:
            address = Service(port).address + query
            _tell([Message("serving.already_open", address=address)])
            if browser:
                webbrowser.open(address)


def _workspace_holding(path: Path) -> Workspace:
    """A new private workspace with the study and whichever of its files can be found. Home asks for the others."""
    from deltaglm_core.exports.bundle import files_at_hand
    from deltaglm_core.exports.opening import opened_study

    workspace = Workspace(store_for(shared=False))
    with opened_study(path) as analysis:
        files = files_at_hand(analysis.study, analysis.files)
        workspace.open(analysis.study, {name: file.path.read_bytes() for name, file in files.items()})
    if workspace.unsaved:
        raise workspace.unsaved
    return workspace


def _tell(messages: Iterable[Message]) -> None:
    messages = list(messages)
    texts = ("\n".join(map(Translator(language), messages)) for language in reversed(LANGUAGES))
    say(("\n\n" if len(messages) > 1 else "\n").join(texts) + "\n")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
