"""Writing a file so that a crash leaves the old content or the new, never a mixture."""

import os
import tempfile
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
    descriptor, name = tempfile.mkstemp(dir=path.parent, suffix=UNFINISHED)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        patiently(lambda: Path(name).replace(path))
    finally:
        with suppress(OSError):
            Path(name).unlink()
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
