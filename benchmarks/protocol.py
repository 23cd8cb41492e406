"""A visitor without a browser: it speaks Streamlit's websocket protocol to a server on loopback."""

import socket
import time
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qs

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Subprotocol

_PATIENCE_SECONDS = 300
_MARK = "&back=1"


@dataclass
class Visitor:
    """Each action returns the seconds from its message to the end of the page's last run.

    As a browser does, it keeps the values given to the page's widgets, and sends them all with each request.
    """

    port: int
    cookie: str
    query: str = ""
    page: str = ""
    widgets: dict[str, Any] = field(default_factory=dict)  # by key, less its random ending
    errors: list[str] = field(default_factory=list)
    polled: str = ""  # the fragment of a progress bar, if the page has one
    poll_seconds: float = 0.5  # how often the page asks for it
    _connection: ClientConnection = field(init=False)
    _session: str = ""
    _given: dict[str, WidgetState] = field(default_factory=dict)
    _hashes: dict[str, str] = field(default_factory=dict)

    @property
    def token(self) -> str:
        return parse_qs(self.query)["w"][0]

    def connect(self) -> None:
        words = ["streamlit", "none", self._session] if self._session else ["streamlit"]
        self._connection = connect(
            f"ws://127.0.0.1:{self.port}/_stcore/stream",
            subprotocols=list(map(Subprotocol, words)),
            additional_headers={"Cookie": self.cookie},
            proxy=None,
            max_size=None,
            max_queue=None,
            open_timeout=_PATIENCE_SECONDS,
            ping_interval=None,
        ).__enter__()

    def cut(self) -> None:
        """Drop the connection with no closing message."""
        self._connection.socket.shutdown(socket.SHUT_RDWR)

    def reconnect(self, *, forgotten: bool, unanswered: bool = False) -> float:
        """Come back as assets/chrome.js does. After a long cut, the server has `forgotten` the session."""
        if forgotten:
            self._session = ""
        self.connect()
        # The end of the run that was cut may come first. Ours is the one that takes this word out of the address.
        self.query += _MARK
        return self.click("interrupted" if unanswered else "reconnected")

    def go(self, page: str) -> float:
        self.page = page
        return self.ask()

    def click(self, key: str) -> float:
        return self.ask(self.state(key, trigger_value=True))

    def set(self, key: str, **value: Any) -> float:
        return self.ask(self.state(key, **value))

    def choose(self, key: str, label: str) -> float:
        """Pick an option of a list or of a segmented control."""
        return self.set(key, **self.choice(key, label))

    def choice(self, key: str, label: str) -> dict[str, Any]:
        is_group = self.widgets[key].DESCRIPTOR.name == "ButtonGroup"
        return {"string_array_value": {"data": [label]}} if is_group else {"string_value": label}

    def poll(self) -> float:
        """Ask for news of a long job, as a browser does at intervals."""
        return self.ask(fragment=self.polled)

    def state(self, key: str, **value: Any) -> WidgetState:
        """A widget with a value, in the field of `WidgetState` that its kind uses."""
        return WidgetState(id=self.widgets[key].id, **value)

    def shown(self, key: str) -> Any:
        """What a text field, a slider or a choice shows: the value given to it, or else the server's."""
        widget = self.widgets[key]
        if given := self._given.get(widget.id):
            value = getattr(given, str(given.WhichOneof("value")))
            return value if isinstance(value, str) else value.data[0]
        if widget.DESCRIPTOR.name == "ButtonGroup":
            return widget.options[widget.default[0]].content
        if widget.DESCRIPTOR.name == "Selectbox":
            return widget.options[widget.default]
        return widget.default if isinstance(widget.default, str) else widget.default[0]

    def ask(self, *changes: WidgetState, fragment: str = "") -> float:
        start = time.perf_counter()
        self.send(*changes, fragment=fragment)
        while not self._read(ForwardMsg.FromString(bytes(self._connection.recv(_PATIENCE_SECONDS, decode=False)))):
            pass
        return time.perf_counter() - start

    def send(self, *changes: WidgetState, fragment: str = "", arrives: bool = True) -> None:
        """Make a request, and do not wait for its answer. On a failing network, not every one `arrives`."""
        on_page = {widget.id for widget in self.widgets.values()}
        states = {name: state for name, state in self._given.items() if name in on_page} | {c.id: c for c in changes}
        self._given = {name: state for name, state in states.items() if not state.trigger_value}
        message = BackMsg()
        request = message.rerun_script
        request.query_string, request.page_name = self.query, self.page
        request.page_script_hash = self._hashes.get(self.page, "")
        request.fragment_id, request.is_auto_rerun = fragment, bool(fragment)
        request.widget_states.widgets.extend(states.values())
        if arrives:
            self._connection.send(message.SerializeToString())

    def _read(self, message: ForwardMsg) -> bool:
        """Take note of one message, and say whether it is the last."""
        match message.WhichOneof("type"):
            case "new_session":
                self._session = message.new_session.initialize.session_id
            case "navigation":  # the start of a whole page
                self.widgets, self.polled = {}, ""
                self._hashes = {page.url_pathname: page.page_script_hash for page in message.navigation.app_pages}
            case "page_info_changed":
                self.query = message.page_info_changed.query_string
            case "auto_rerun":
                self.polled, self.poll_seconds = message.auto_rerun.fragment_id, message.auto_rerun.interval
            case "delta" if message.delta.HasField("new_element"):
                self._note(message.delta.new_element)
            case "delta" if message.delta.add_block.expandable.id:
                self._note_widget(message.delta.add_block.expandable)
            case "script_finished":
                return message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN and _MARK not in self.query
        return False

    def _note(self, element: Any) -> None:
        kind = element.WhichOneof("type")
        part = getattr(element, kind)
        if kind == "exception" or (kind == "alert" and part.format == Alert.ERROR):
            self.errors.append(f"/{self.page}: {part.body if kind == 'alert' else part.message}")
        elif getattr(part, "id", "").startswith("$$ID-"):
            self._note_widget(part)

    def _note_widget(self, widget: Any) -> None:
        self.widgets[widget.id.split("-", 2)[2].split("__")[0]] = widget
