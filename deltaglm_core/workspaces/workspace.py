"""One visitor's study, its history and its files, saved at every change.

    TOKEN/history.jsonl    a header, then one line for each snapshot
    TOKEN/files/DIGEST     each data file, under the SHA-256 of its content

A data file is written before the history that names it and never changes, so whatever history a crash leaves is whole.
The names that users give to files never reach the file system.
"""

import hashlib
import json
import os
import re
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.files import DataFile, ListedFiles
from deltaglm_core.study import Study
from deltaglm_core.workspaces.atomic import UNFINISHED, write_atomically
from deltaglm_core.workspaces.history import History, Snapshot
from deltaglm_core.workspaces.store import FILES_FOLDER, STATE_FILE, Store, new_token


class ConflictError(DeltaGLMError):
    """Another tab has changed the workspace since this one last looked. `wanted` is what this one would have saved."""

    def __init__(self, wanted: Snapshot) -> None:
        super().__init__("workspace.conflict")
        self.wanted = wanted


class Workspace:
    """One tab's hold on a workspace. Nothing is written before the first change.

    When the disk refuses a change, the change stays in memory and `unsaved` says why.
    """

    def __init__(self, store: Store, token: str | None = None) -> None:
        self.store = store
        self.token = token or new_token()
        self.folder = store.folder(self.token)
        self.history = History()
        self.unsaved: DeltaGLMError | None = None
        self._revision: str | None = None
        self.refresh()
        self.touch()

    @property
    def study(self) -> Study:
        return self.history.current.study

    @property
    def files(self) -> ListedFiles:
        listed = self.history.current.files.items()
        return ListedFiles({name: DataFile(name, self._path(digest), digest) for name, digest in listed})

    @property
    def exists(self) -> bool:
        """Whether it has ever been saved."""
        return self._revision is not None

    def refresh(self) -> bool:
        """Take up what another tab has saved, if anything, and say whether there was any."""
        if self._saved_revision() == self._revision:
            return False
        with _reading():
            try:
                with self._lock():
                    first, *lines = (self.folder / STATE_FILE).read_text(encoding="utf-8").splitlines()
            except FileNotFoundError:
                self.history, self._revision, self.unsaved = History(), None, None
                return True
            header = json.loads(first)
            history = History(tuple(map(Snapshot, lines)), header["position"])
            _ = history.current.study
        self.history, self._revision, self.unsaved = history, header["revision"], None
        return True

    def touch(self) -> None:
        """Put off its expiry."""
        with suppress(OSError):
            os.utime(self.folder / STATE_FILE)

    def change(self, study: Study) -> None:
        self.restore(Snapshot.of(study, self.history.current.files))

    def restore(self, snapshot: Snapshot) -> None:
        """Go on to a snapshot, as a step that can be undone."""
        self._commit(self.history.then(snapshot))

    def undo(self) -> None:
        self._commit(self.history.undone())

    def redo(self) -> None:
        self._commit(self.history.redone())

    def save(self) -> None:
        """Try again to save what the disk refused."""
        self._commit(self.history)

    def open(self, study: Study, contents: Mapping[str, bytes]) -> None:
        """Replace the study and its files, as one step that can be undone."""
        with self._adding_files():
            opened = Snapshot.of(study, {name: self._keep(content) for name, content in contents.items()})
            self._commit(History((opened,)) if self.history == History() else self.history.then(opened))

    def copy(self, other: "Workspace") -> None:
        """Start from another workspace's study. Files are linked where the disk allows, since they never change."""
        with self._adding_files():
            for file in other.files.files.values():
                try:
                    os.link(file.path, self._path(file.digest))
                except OSError:
                    self._keep(file.path.read_bytes())
            self._commit(History((other.history.current,)))

    def add_file(self, name: str, content: bytes) -> str:
        """Keep a file, and return the name for the study to use: `name`, unless that is already another file's."""
        files = self.history.current.files
        with self._adding_files():
            digest = self._keep(content)
            name = next(free for free in _numbered(name) if files.get(free, digest) == digest)
            self._commit(self.history.amended(Snapshot.of(self.study, {**files, name: digest})))
        return name

    def supply(self, contents: Mapping[str, bytes]) -> None:
        """Give the study files under the very names that it uses, as a step that can be undone."""
        with self._adding_files():
            added = {name: self._keep(content) for name, content in contents.items()}
            self.restore(Snapshot.of(self.study, {**self.history.current.files, **added}))

    @contextmanager
    def _adding_files(self) -> Iterator[None]:
        """Hold the lock from a file's writing to its listing, lest another tab sweep it away in between."""
        try:
            self.store.make_room(self.token)
            with self._lock():
                yield
        except OSError as error:
            raise DeltaGLMError("workspace.file_not_kept") from error

    def _keep(self, content: bytes) -> str:
        digest = hashlib.sha256(content).hexdigest()
        if not self._path(digest).exists():
            self.store.make_room(self.token, len(content))
            write_atomically(self._path(digest), content)
        return digest

    def _commit(self, history: History) -> None:
        if history == self.history and not self.unsaved:
            return
        study, revision = history.current.study, secrets.token_hex(8)
        header = {"revision": revision, "position": history.position, "title": study.title, "series": [*study.series]}
        text = "\n".join([json.dumps(header), *(snapshot.line for snapshot in history.snapshots)])
        try:
            self.store.make_room(self.token)
            with self._lock():
                if self._saved_revision() != self._revision:
                    raise ConflictError(history.current)
                write_atomically(self.folder / STATE_FILE, text.encode())
                self._revision, self.unsaved = revision, None
                self._sweep(history)
        except ConflictError:
            raise
        except DeltaGLMError as error:
            self.unsaved = error
        except OSError:
            self.unsaved = DeltaGLMError("workspace.disk_full")
        self.history = history

    def _sweep(self, history: History) -> None:
        """Remove the files that no step can come back to, and what a crash left half written."""
        needed = {digest for snapshot in history.snapshots for digest in snapshot.files.values()}
        for path in (*self.folder.glob(f"{FILES_FOLDER}/*"), *self.folder.glob(f"*{UNFINISHED}")):
            if path.name not in needed:
                with suppress(OSError):
                    path.unlink()

    def _saved_revision(self) -> str | None:
        path = self.folder / STATE_FILE
        with _reading(), suppress(FileNotFoundError, NotADirectoryError), self._lock(), path.open("rb") as file:
            return json.loads(file.readline())["revision"]
        return None

    @contextmanager
    def _lock(self) -> Iterator[None]:
        """Shut out other tabs and servers. Readers too, since Windows cannot replace a file that is open."""
        if not self.folder.is_dir():
            raise FileNotFoundError(self.folder)
        with FileLock(self.folder / "lock", is_singleton=True):
            yield

    def _path(self, digest: str) -> Path:
        return self.folder / FILES_FOLDER / digest


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, LookupError, TypeError, DeltaGLMError) as error:
        raise DeltaGLMError("workspace.unreadable") from error


def _numbered(name: str) -> Iterator[str]:
    """`hauls.csv.gz`, `hauls (2).csv.gz`, `hauls (3).csv.gz`…"""
    yield name
    extension = re.search(r"(\.[^.]*)?(\.gz)?$", name, flags=re.IGNORECASE)
    cut = extension.start() if extension else len(name)
    yield from (f"{name[:cut]} ({number}){name[cut:]}" for number in count(2))
