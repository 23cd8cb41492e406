"""The one kind of error that a user can cause, and mend."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from deltaglm_core.locale import Language, Message, Translator


class DeltaGLMError(Exception):
    """A fault in a study or its data. The message names the cause and the remedy.

    `cause` is the fault itself; `message` also says in which series, scenario or file it lies. `series_name`, `step`
    and `study_key` say so to a program, where they are known.
    """

    series_name: str | None = None
    step: int | None = None
    study_key: str | None = None

    def __init__(self, key: str, /, **values: Any) -> None:
        super().__init__(key)
        self.cause = self.message = Message(key, **values)

    def text(self, language: Language = "en") -> str:
        """The message in one of the interface's languages."""
        return Translator(language)(self.message)

    def __str__(self) -> str:
        return self.text()


@contextmanager
def located(key: str, /, **values: Any) -> Iterator[None]:
    """Say where a fault raised in the block lies, with a template that has a `{message}` field."""
    try:
        yield
    except DeltaGLMError as error:
        error.message = Message(key, message=error.message, **values)
        raise
