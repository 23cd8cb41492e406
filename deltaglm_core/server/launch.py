"""Start the pages' server."""

import errno
import hashlib
import ipaddress
import json
import os
import signal
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

import psutil
import uvicorn
from starlette.types import ASGIApp
from uvicorn.importer import import_from_string

from deltaglm_core.cost import is_long
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Language, Message, Translator
from deltaglm_core.server.access import Gate, Room, SameOrigin
from deltaglm_core.server.connections import SturdyServer
from deltaglm_core.server.console import say
from deltaglm_core.server.handover import Inbox
from deltaglm_core.server.process import load_libraries, prepare_for_visitors
from deltaglm_core.server.settings import data_folder, settings, store_for
from deltaglm_core.server.turns import turns
from deltaglm_core.server.workers import ORDERS, OwnVisitors, Workers, usual_count
from deltaglm_core.workspaces import Limits, Store, Workspace

USUAL_PORTS = range(8501, 8601)
_TIDY_SECONDS = 600


def web_folder() -> Path:
    """Where app.py is: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_web" if (package / "_web").is_dir() else package.parent


@dataclass(frozen=True)
class Service:
    """Where a server can be reached."""

    port: int
    room: Room | None = None  # a shared server's

    @property
    def address(self) -> str:
        return f"http://localhost:{self.port}"

    def details(self) -> list[Message]:
        """How the room gets in, and where work is kept."""
        kept = Message("serving.kept_in", folder=str(store_for(shared=bool(self.room)).root))
        if not self.room:
            return [kept]
        ways = [Message("serving.room_address", address=f"http://{ip}:{self.port}") for ip in _network_addresses()]
        code, expiry = Message("serving.room_code", code=self.room.code), Message("serving.expiry", days=Limits().days)
        return [*(ways or [Message("serving.no_network")]), code, expiry, kept]


def serve(
    *,
    port: int | None = None,
    ports: Sequence[int] = USUAL_PORTS,
    browser: bool = True,
    share: bool = False,
    study: Path | None = None,
    language: Language | None = None,
    t: Translator | None = None,
    announce: Callable[[Service], None] | None = None,
) -> None:
    """Serve the pages until interrupted: on loopback, or with `share` to whoever has the access code.

    It listens on `port`, or else on the first free one of `ports`. Each new visitor gets a copy of `study`, and starts
    in `language` if there is one. `t` words what is printed; `announce` replaces that and the opening of the browser.
    """
    with _listening([port] if port else ports, share=share) as listener:
        port = listener.getsockname()[1]
        prepare_for_visitors()
        settings.shared, settings.language = share, language
        settings.template = _template(study, port) if study else None
        room, workers = _open_room() if share else None, None
        if room and (total := usual_count()) > 1:
            orders = {"port": port, "language": language, "room": asdict(room), "has_template": bool(study)}
            workers = Workers(total, room, orders)
            workers.start()
        app = _application(port, share=share)
        if room and workers:
            app = _gate(app, room, assign_worker=workers.assign)
            app = OwnVisitors(app, is_own=lambda cookie: workers.serving(cookie) == 0)
        elif room:
            app = _gate(app, room)
        announce = announce or partial(_announce, t=t or Translator(language or "en"), browser=browser)
        announce(Service(port, room))
        _run(app, listener, workers)


def serve_as_worker() -> None:
    """Serve the visitors that the room's first process hands over, until that one ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    inbox, orders = Inbox(), json.loads(os.environ.pop(ORDERS))
    port, room = orders["port"], Room(**orders["room"])
    prepare_for_visitors()
    settings.shared, settings.language = True, orders["language"]
    settings.template = Workspace(*_handout(port)) if orders["has_template"] else None
    app = _gate(_application(port, share=True), room)
    _run(OwnVisitors(app, is_own=lambda cookie: room.worker_of(cookie) == orders["number"]), inbox)


def _gate(app: ASGIApp, room: Room, assign_worker: Callable[[], int] = lambda: 0) -> Gate:
    return Gate(app, room=room, assets=web_folder() / "assets", language=settings.language, assign_worker=assign_worker)


def _run(app: ASGIApp, listener: socket.socket | Inbox, workers: Workers | None = None) -> None:
    if settings.template:
        threading.Thread(target=_compute_ahead, args=[settings.template], name="handout", daemon=True).start()
    config = uvicorn.Config(
        app,
        loop="deltaglm_core.server.batches:BatchingLoop",
        log_level="warning",
        ws="websockets-sansio",
        ws_max_size=50_000_000,
        ws_ping_timeout=60,
        ws_per_message_deflate=settings.shared,  # a room's Wi-Fi is slower than the compression
        timeout_graceful_shutdown=2,
    )
    SturdyServer(config, listener, workers.pass_on if workers else None).run()


def _announce(service: Service, *, t: Translator, browser: bool) -> None:
    say("\n".join([t("serving.running", address=service.address), *map(t, service.details())]))
    if browser:
        threading.Thread(target=webbrowser.open, args=[service.address], daemon=True).start()


def _listening(ports: Sequence[int], *, share: bool) -> socket.socket:
    """A socket on the first free one of the ports."""
    for port in ports:
        try:
            _check_free("127.0.0.1" if share else "0.0.0.0", port)
            return socket.create_server(("0.0.0.0" if share else "127.0.0.1", port), backlog=512)
        except OSError as error:
            if len(ports) == 1 and error.errno == errno.EACCES:
                raise DeltaGLMError("serving.port_forbidden", port=port) from None
    raise DeltaGLMError("serving.port_taken", port=ports[0])


def _check_free(address: str, port: int) -> None:
    """Windows and macOS let a server on loopback and one on every network share a port, and only one is reached."""
    with socket.socket() as probe:
        if sys.platform != "win32":  # or else a server's old connections would keep it from starting again
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind((address, port))


def _template(path: Path, port: int) -> Workspace:
    """The trainer's study, copied so that editing or unplugging the original changes nothing."""
    from deltaglm_core.exports.opening import opened_study

    store, token = _handout(port)
    with opened_study(path) as analysis:
        contents = {name: analysis.files.find(name).path.read_bytes() for name in analysis.study.file_names}
        store.delete(token)
        template = Workspace(store, token)
        template.open(analysis.study, contents)
    return template


def _handout(port: int) -> tuple[Store, str]:
    return Store(data_folder() / "handouts"), hashlib.sha256(str(port).encode()).hexdigest()[:32]


def _compute_ahead(template: Workspace) -> None:
    """Have the trainer's results ready before the room asks for them. Searches and bootstraps wait for the queue."""
    load_libraries()
    from deltaglm_core.analysis import Analysis
    from deltaglm_core.checks import series_status

    analysis = Analysis(template.study, template.files)
    quick = [name for name, series in template.study.series.items() if not is_long(series)]
    stages: list[Callable[[], object]] = [partial(analysis.series, name) for name in quick]
    stages += [partial(series_status, analysis, name, fit="never") for name in template.study.series]
    for stage in stages:
        with suppress(DeltaGLMError):
            stage()
        while turns.is_crowded:  # whoever needs the rest meanwhile will compute it
            time.sleep(1)


def _application(port: int, *, share: bool) -> ASGIApp:
    """The pages, loaded by name as uvicorn would: they are no part of the core."""
    sys.path.insert(0, str(web_folder()))
    return SameOrigin(import_from_string("pages.ui.asgi:application")(port=port, shared=share))


def _open_room() -> Room:
    """The room's access code. From now on it is kept fresh, and workspaces that have expired are deleted."""
    store, room_file = store_for(shared=True), data_folder() / "room.json"
    room = Room.kept_in(room_file)

    def tidy() -> None:
        while True:
            Room.keep(room_file)
            store.expire()
            time.sleep(_TIDY_SECONDS)

    threading.Thread(target=tidy, name="tidy", daemon=True).start()
    return room


def _network_addresses() -> list[str]:
    """This machine's addresses on its networks, read from its own interfaces: a room may have no route out."""
    addresses = []
    with suppress(OSError):
        states = psutil.net_if_stats()
        for name, entries in psutil.net_if_addrs().items():
            if name not in states or states[name].isup:
                addresses += [ipaddress.ip_address(e.address) for e in entries if e.family == socket.AF_INET]
    return [str(found) for found in sorted(addresses, key=lambda found: found.is_link_local) if not found.is_loopback]
