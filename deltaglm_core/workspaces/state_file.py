"""The file that holds a workspace's history, and the lock on it.

Windows cannot replace a file that another program has open, as an antivirus does after each save. So a save is written
as `history.next.jsonl`, then renamed to `history.jsonl` if that can be done. The former is read if it exists.
"""

import errno
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.workspaces.atomic import patiently, write_atomically

STATE_FILE = "history.jsonl"
NEXT_STATE_FILE = "history.next.jsonl"

_IN_USE_ON_WINDOWS = (32, 33)  # a sharing violation, a lock violation


def state_file(folder: Path) -> Path:
    following = folder / NEXT_STATE_FILE
    return following if following.exists() else folder / STATE_FILE


def write_state(folder: Path, text: str) -> None:
    """Call it under the lock."""
    write_atomically(folder / NEXT_STATE_FILE, text.encode())
    with suppress(PermissionError):
        (folder / NEXT_STATE_FILE).replace(folder / STATE_FILE)


def read_state(folder: Path, *, header_only: bool = False) -> bytes:
    """The saved history. A folder that cannot be written to cannot be locked either, and is read all the same."""
    with ExitStack() as stack:
        try:
            stack.enter_context(locked(folder))
        except OSError as error:
            if not is_refused(error):
                raise
        with patiently(lambda: state_file(folder).open("rb")) as file:
            return file.readline() if header_only else file.read()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Shut out other tabs and servers."""
    if not folder.is_dir():
        raise FileNotFoundError(folder)
    with FileLock(folder / "lock", is_singleton=True):
        yield


def is_refused(error: OSError) -> bool:
    return isinstance(error, PermissionError) or error.errno == errno.EROFS


def why_not_written(error: OSError) -> DeltaGLMError:
    # Windows refuses to replace an open file with "access denied", naming both files.
    if getattr(error, "winerror", None) in _IN_USE_ON_WINDOWS or (is_refused(error) and error.filename2):
        return DeltaGLMError("workspace.in_use")
    return DeltaGLMError("workspace.read_only" if is_refused(error) else "workspace.disk_full")
