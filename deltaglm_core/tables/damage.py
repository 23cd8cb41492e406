"""Files that hold no table, or that cannot be opened."""

from collections.abc import Iterator
from contextlib import contextmanager

from python_calamine import PasswordError

from deltaglm_core.errors import DeltaGLMError


class NoTableError(DeltaGLMError):
    """A sheet or a member of an archive holds no table. Among several, it is passed over."""


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Each library fails on a damaged file in ways of its own; the user gets one message for all."""
    try:
        yield
    except BaseException as error:
        # A panic in calamine's Rust arrives as an exception that is no `Exception` and cannot be imported.
        damaged = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if isinstance(error, DeltaGLMError | MemoryError) or not damaged:
            raise
        is_locked = isinstance(error, PasswordError) or "encrypted" in str(error)
        raise DeltaGLMError("reading.password" if is_locked else "reading.corrupt") from None
