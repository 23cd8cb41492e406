"""The plain labels that a user gives to columns and files, put in place of their names wherever those are shown."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

Labels = tuple[tuple[str, str], ...]

_JOINS = re.compile(r"( × | / | \+ | ÷ |:|^\+ |(?<!\w)s\(|\(1\||\)(?= \+ |$))")  # s(depth) + (1|year:zone)


@dataclass(frozen=True)
class Labelling:
    """Shows a name as its label, alone or in a term such as `year × zone`, and then escapes it.

    A sentence that merely holds the name stays as it is, since it may be the user's own, or a formula.
    """

    labels: Labels
    escape: Callable[[str], str] = str

    @cached_property
    def _by_name(self) -> dict[str, str]:
        return dict(self.labels)

    def __call__(self, text: str) -> str:
        if self.labels:
            parts = [text] if text in self._by_name else _JOINS.split(text)
            text = "".join(self._by_name.get(part, part) for part in parts)
        return self.escape(text)
