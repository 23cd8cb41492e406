"""The folder that holds every workspace of a server, and the bounds on it."""

import json
import re
import secrets
import shutil
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.workspaces.state_file import NEXT_STATE_FILE, STATE_FILE, read_state

FILES_FOLDER = "files"
_TOKEN = re.compile(r"[0-9a-f]{32}")
_DAY = 86_400


@dataclass(frozen=True)
class Limits:
    """What visitors may keep on a shared server."""

    days: int = 14
    workspaces: int = 500
    bytes_each: int = 1_000_000_000
    bytes_in_all: int = 20_000_000_000


@dataclass(frozen=True)
class Summary:
    """A workspace, as a list of recent studies shows it."""

    token: str
    title: str
    series: tuple[str, ...]
    used: float


def new_token() -> str:
    return secrets.token_hex(16)


def is_token(text: str) -> bool:
    return bool(_TOKEN.fullmatch(text))


@dataclass(frozen=True)
class Store:
    """With `limits`, the store of a shared server. Without, that of a private machine, where nothing expires."""

    root: Path
    limits: Limits | None = None

    def folder(self, token: str) -> Path:
        if not is_token(token):
            raise ValueError("not a workspace's token")
        return self.root / token

    def recent(self) -> list[Summary]:
        """The studies that hold something, the last used first. A shared store lists none."""
        summaries = []
        for folder in () if self.limits else self._folders():
            with suppress(OSError, ValueError, KeyError):
                header = json.loads(read_state(folder, header_only=True))
                summaries.append(Summary(folder.name, header["title"], tuple(header["series"]), _last_used(folder)))
        return sorted((found for found in summaries if found.title or found.series), key=lambda found: -found.used)

    def delete(self, token: str) -> None:
        """Remove a workspace with its files."""
        folder = self.folder(token)
        try:
            for name in (STATE_FILE, NEXT_STATE_FILE):  # first, so that a crash leaves no study without its files
                (folder / name).unlink(missing_ok=True)
            with suppress(FileNotFoundError):
                shutil.rmtree(folder)
        except OSError as error:
            raise DeltaGLMError("workspace.not_deleted") from error

    def expire(self) -> None:
        """Remove the workspaces of a shared store that nobody has used for too long."""
        if self.limits:
            oldest = time.time() - self.limits.days * _DAY
            for folder in self._folders():
                with suppress(OSError, DeltaGLMError):
                    if _last_used(folder) < oldest:
                        self.delete(folder.name)

    def make_room(self, token: str, size: int = 0) -> None:
        """Create the workspace's folder if need be, or refuse if it or `size` more bytes would pass a limit."""
        folder = self.folder(token)
        if self.limits:
            if not folder.is_dir() and len(self._folders()) >= self.limits.workspaces:
                raise DeltaGLMError("workspace.server_full")
            if size and _size([folder]) + size > self.limits.bytes_each:
                raise DeltaGLMError("workspace.too_large", megabytes=self.limits.bytes_each // 1_000_000)
            if size and _size(self._folders()) + size > self.limits.bytes_in_all:
                raise DeltaGLMError("workspace.server_full")
        self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / FILES_FOLDER).mkdir(parents=True, exist_ok=True)

    def _folders(self) -> list[Path]:
        return [folder for folder in self.root.glob("*") if is_token(folder.name)]


def _last_used(folder: Path) -> float:
    for name in (NEXT_STATE_FILE, STATE_FILE):
        with suppress(FileNotFoundError):
            return (folder / name).stat().st_mtime
    return folder.stat().st_mtime


def _size(folders: list[Path]) -> int:
    """The bytes in the folders' data files. A file linked into several counts once."""
    sizes = {}
    for path in (path for folder in folders for path in folder.glob(f"{FILES_FOLDER}/*")):
        with suppress(FileNotFoundError):
            status = path.stat()
            sizes[status.st_ino or path] = status.st_size
    return sum(sizes.values())
