"""Writing a file so that a crash leaves the old content or the new, never a mixture."""

import os
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

UNFINISHED = ".unfinished"
_WAITS = (0.01, 0.03, 0.1, 0.3, 0.6)  # seconds


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path`, for its owner's eyes only, and return once the disk has it."""
    # Not mkstemp, which on Windows tries for ever in a folder that refuses it.
    unfinished = path.with_name(secrets.token_hex(4) + UNFINISHED)
    descriptor = os.open(unfinished, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), 0o600)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        patiently(lambda: unfinished.replace(path))
    finally:
        with suppress(OSError):
            unfinished.unlink()
    _flush_folder(path.parent)


def patiently(action: Callable[[], T]) -> T:
    """Try again for a second: Windows refuses a file for as long as an antivirus is reading it."""
    for wait in _WAITS:
        with suppress(PermissionError):
            return action()
        time.sleep(wait)
    return action()


def _flush_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows, and some network drives, cannot open or flush a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
