"""A change to a study, with its name."""

from typing import NamedTuple

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.study import Study


class Edit(NamedTuple):
    """The study after a change. Without `words`, the history names the change from the difference that it makes."""

    study: Study
    words: Message | None = None


class UnannouncedError(DeltaGLMError):
    """A change would take other choices with it, and the user has not been told."""

    def __init__(self, taken: list[Message]) -> None:
        super().__init__("edits.takes", things=taken)
