"""How the file names in a study become files, each known by a digest of its content."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Protocol

from deltaglm_core.errors import DeltaGLMError


@dataclass(frozen=True)
class DataFile:
    """A file under the name that the study gives it, with the SHA-256 of all its bytes."""

    name: str
    path: Path
    digest: str

    @classmethod
    def at(cls, path: Path, *, name: str | None = None) -> "DataFile":
        name = path.name if name is None else name
        try:
            if not path.is_file():
                raise DeltaGLMError("common.file_missing", name=name)
            status = path.stat()
            return cls(name, path, _digest(path.resolve(), status.st_size, status.st_mtime_ns, status.st_ctime_ns))
        except OSError as error:
            raise DeltaGLMError("common.file_unreadable", name=name) from error


@lru_cache(maxsize=256)
def _digest(path: Path, *_version: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Files(Protocol):
    """The files that a study may name."""

    def find(self, name: str) -> DataFile: ...


@dataclass(frozen=True)
class FolderFiles:
    """Any path, relative to a folder: for the command line and notebooks, where the study is the user's own."""

    folder: Path

    def find(self, name: str) -> DataFile:
        return DataFile.at(self.folder / name, name=name)


@dataclass(frozen=True)
class ListedFiles:
    """Only the listed files: for a study opened in the browser, whose names never reach the file system."""

    files: Mapping[str, DataFile]

    def find(self, name: str) -> DataFile:
        if name not in self.files:
            raise DeltaGLMError("common.file_not_uploaded", name=name)
        return self.files[name]
