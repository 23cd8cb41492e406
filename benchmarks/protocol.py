"""A visitor without a browser: it speaks Streamlit's websocket protocol to a server on loopback."""

import time
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qs

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import ClientConnection

_PATIENCE_SECONDS = 300


@dataclass
class Visitor:
    """Each action returns the seconds from its message to the end of the page's last run."""

    connection: ClientConnection
    query: str = ""
    page: str = ""
    widgets: dict[str, Any] = field(default_factory=dict)  # by key, less its random ending
    errors: list[str] = field(default_factory=list)
    polled: str = ""  # the fragment of a progress bar, if the page has one
    _hashes: dict[str, str] = field(default_factory=dict)

    @property
    def token(self) -> str:
        return parse_qs(self.query)["w"][0]

    def go(self, page: str) -> float:
        self.page = page
        return self._rerun()

    def click(self, key: str) -> float:
        return self._rerun(WidgetState(id=self.widgets[key].id, trigger_value=True))

    def set(self, key: str, **value: Any) -> float:
        """Give a widget a value, in the field of `WidgetState` that its kind uses."""
        return self._rerun(WidgetState(id=self.widgets[key].id, **value))

    def choose(self, key: str, label: str) -> float:
        """Pick an option of a list or of a segmented control."""
        if self.widgets[key].DESCRIPTOR.name == "ButtonGroup":
            return self.set(key, string_array_value={"data": [label]})
        return self.set(key, string_value=label)

    def poll(self) -> float:
        """Ask for news of a long job, as a browser does twice a second."""
        return self._rerun(fragment=self.polled)

    def _rerun(self, *changes: WidgetState, fragment: str = "") -> float:
        message = BackMsg()
        state = message.rerun_script
        state.query_string, state.page_name = self.query, self.page
        state.page_script_hash = self._hashes.get(self.page, "")
        state.fragment_id, state.is_auto_rerun = fragment, bool(fragment)
        state.widget_states.widgets.extend(changes)
        start = time.perf_counter()
        self.connection.send(message.SerializeToString())
        while not self._read(ForwardMsg.FromString(bytes(self.connection.recv(_PATIENCE_SECONDS, decode=False)))):
            pass
        return time.perf_counter() - start

    def _read(self, message: ForwardMsg) -> bool:
        """Take note of one message, and say whether it is the last."""
        match message.WhichOneof("type"):
            case "navigation":  # the start of a whole page
                self.widgets, self.polled = {}, ""
                self._hashes = {page.url_pathname: page.page_script_hash for page in message.navigation.app_pages}
            case "page_info_changed":
                self.query = message.page_info_changed.query_string
            case "auto_rerun":
                self.polled = message.auto_rerun.fragment_id
            case "delta" if message.delta.HasField("new_element"):
                self._note(message.delta.new_element)
            case "script_finished":
                return message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
        return False

    def _note(self, element: Any) -> None:
        kind = element.WhichOneof("type")
        part = getattr(element, kind)
        if kind == "exception" or (kind == "alert" and part.format == Alert.ERROR):
            self.errors.append(f"/{self.page}: {part.body if kind == 'alert' else part.message}")
        elif getattr(part, "id", "").startswith("$$ID-"):
            self.widgets[part.id.split("-", 2)[2].split("__")[0]] = part
