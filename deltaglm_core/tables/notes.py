"""What reading a file changed or left out, and how much that matters."""

from collections.abc import Sequence
from copy import copy
from typing import Any

from deltaglm_core.findings import Severity
from deltaglm_core.locale import Message


class Note(Message):
    """A message with the `kind`, `severity` and `about` of the finding that it makes.

    It concerns a series that uses one of its `columns`, or any series if it has none. A note `of_catch` has its kind
    and severity only where its column is the catch.
    """

    def __init__(
        self,
        key: str,
        /,
        *,
        kind: str = "reading",
        severity: Severity = "note",
        about: str = "",
        of_catch: bool = False,
        **values: Any,
    ) -> None:
        super().__init__(key, **values)
        self.kind, self.severity, self.about, self.of_catch = kind, severity, about, of_catch
        self.count: int = 0 if kind == "reading" else values.get("count", 0)
        self.columns: Sequence[str] = [about] if about else values.get("columns", ())

    def in_file(self, name: str) -> "Note":
        """The same note, saying which of several files it is about."""
        located = copy(self)
        located.key, located.values = "common.in_file", {"name": name, "message": self}
        return located
