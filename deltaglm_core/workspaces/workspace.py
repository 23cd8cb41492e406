"""One visitor's study, its history and its files, saved at every change.

    TOKEN/history.jsonl    a header, then one line for each snapshot
    TOKEN/form.json        the fields of a form that is being filled in, if any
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
from dataclasses import replace
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from deltaglm_core.edits.edit import Edit, UnannouncedError
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.files import DataFile, ListedFiles
from deltaglm_core.locale import Message, Translator
from deltaglm_core.study import Study
from deltaglm_core.study.decisions import Decision, Wording
from deltaglm_core.study.stocks import stock_study, with_stock
from deltaglm_core.workspaces.atomic import UNFINISHED, write_atomically
from deltaglm_core.workspaces.history import History, Snapshot, decision_between
from deltaglm_core.workspaces.state_file import is_refused, locked, read_state, state_file, why_not_written, write_state
from deltaglm_core.workspaces.store import FILES_FOLDER, Store, new_token

_FORM_FILE = "form.json"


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
        self._slid = "", ""  # the slider that made the last change, and where that led
        self.refresh()
        self.touch()

    @property
    def study(self) -> Study:
        return self.history.current.study

    @property
    def files(self) -> ListedFiles:
        return self.files_of(self.history.current)

    def files_of(self, snapshot: Snapshot) -> ListedFiles:
        listed = snapshot.files.items()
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
                first, *lines = read_state(self.folder).decode().splitlines()
            except FileNotFoundError:
                self.history, self._revision, self.unsaved = History(), None, None
                return True
            header = json.loads(first)
            history = History(tuple(map(Snapshot.read, lines)), header["position"])
            _ = history.current.study
        self.history, self._revision, self.unsaved = history, header["revision"], None
        return True

    def touch(self) -> None:
        """Put off its expiry."""
        with suppress(OSError):
            os.utime(state_file(self.folder))

    def change(self, study: Study) -> None:
        """Go on to exactly this study."""
        self.restore(Snapshot.of(study, self.history.current.files))

    def apply(
        self, edit: Edit, t: Translator, *, stock: str = "", slider: str = "", announced: bool = True
    ) -> list[Message]:
        """Make an edit and all that follows from it, as one step that can be undone. Return what followed.

        With a `stock`, the edit's study is that stock alone. Successive moves of one `slider` are one step. An edit
        that takes other choices with it must have been `announced`. `t` names the scenarios that it may bring.
        """
        before, files = _part(self.study, stock), self.history.current.files
        if edit.study == before:
            return []
        study, also, took = edit.study, [], []
        if study.series != before.series:
            from deltaglm_core.analysis import Analysis  # not before it is needed, so that Home opens sooner
            from deltaglm_core.edits.following import followed

            result = followed(Analysis(before, self.files), study, t)
            if result.taken and not announced:
                raise UnannouncedError(result.taken)
            study, also = result.study, result.also
            took = [Message("edits.took", things=result.taken)] if result.taken and edit.words else []
        history, last = self.history, self.history.current.decision
        if slider and self._slid == (slider, history.current.line) and last and not (last.note or history.can_redo):
            history = history.undone()
            before = _part(history.current.study, stock)
        asked = Snapshot.of(before, files), Snapshot.of(edit.study, files)
        decision = decision_between(*asked, when=_now(), words=edit.words, also=[*took, *also])
        line = Snapshot.of(with_stock(self.study, stock, study) if stock else study, files).line
        self._commit(history.then(Snapshot(line, decision)))
        self._slid = (slider if self.history.current.decision is decision else "", line)
        return also

    def amend(self, study: Study) -> None:
        """Put in the study what the last change left to be worked out. It is no step to undo."""
        self.annotate(self.history.amended(Snapshot.of(study, self.history.current.files)))

    def restore(self, snapshot: Snapshot) -> None:
        """Go on to a snapshot, as a step that can be undone."""
        if snapshot.line != self.history.current.line:
            decision = decision_between(self.history.current, snapshot, when=_now())
            self._commit(self.history.then(Snapshot(snapshot.line, decision)))

    def note(self, entry: int, note: str) -> None:
        """Give the reason for a decision of the log."""
        self._commit(self.history.with_note(entry, note))

    def annotate(self, history: History) -> None:
        """Keep names and effects that have been worked out. They are no change, so other tabs may carry on."""
        if history != self.history:
            self.history = history
            with suppress(OSError, DeltaGLMError), locked(self.folder):
                if self._revision and not self.unsaved and self._saved_revision() == self._revision:
                    self._write(history, self._revision)

    def kept_form(self) -> Any:
        """What `keep_form` was last given."""
        with suppress(OSError, ValueError):
            return json.loads((self.folder / _FORM_FILE).read_bytes())
        return None

    def keep_form(self, form: Any) -> None:
        """Keep a form's fields for a reload; None forgets them. If the disk refuses, they are still on the screen."""
        with suppress(OSError), locked(self.folder):
            if form is None:
                (self.folder / _FORM_FILE).unlink()
            else:
                write_atomically(self.folder / _FORM_FILE, json.dumps(form).encode())

    def undo(self) -> None:
        self._commit(self.history.undone())

    def redo(self) -> None:
        self._commit(self.history.redone())

    def save(self) -> None:
        """Try again to save what the disk refused."""
        self._commit(self.history)

    def open(self, study: Study, contents: Mapping[str, bytes]) -> None:
        """Replace the study and its files, as one step that can be undone. Its log of decisions carries on."""
        decision = Decision(when=_now(), what=Wording.of(Message("changes.opened")))
        with self._adding_files():
            opened = Snapshot.of(study, {name: self._keep(content) for name, content in contents.items()})
            opened = replace(opened, decision=decision, log=study.decisions)
            self._commit(History((opened,)) if self.history == History() else self.history.then(opened))

    def copy(self, other: "Workspace") -> None:
        """Start from another workspace's study. Files are linked where the disk allows, since they never change."""
        with self._adding_files():
            for file in other.files.files.values():
                try:
                    os.link(file.path, self._path(file.digest))
                except OSError:
                    self._keep(file.path.read_bytes())
            self._commit(History((Snapshot(other.history.current.line, log=other.history.log),)))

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
            with locked(self.folder):
                yield
        except OSError as error:
            raise DeltaGLMError("workspace.file_not_kept", reason=why_not_written(error).message) from error

    def _keep(self, content: bytes) -> str:
        digest = hashlib.sha256(content).hexdigest()
        if not self._path(digest).exists():
            self.store.make_room(self.token, len(content))
            write_atomically(self._path(digest), content)
        return digest

    def _commit(self, history: History) -> None:
        if history == self.history and not self.unsaved:
            return
        revision = secrets.token_hex(8)
        try:
            self.store.make_room(self.token)
            with locked(self.folder):
                if self._saved_revision() != self._revision:
                    raise ConflictError(history.current)
                self._write(history, revision)
                self._revision, self.unsaved = revision, None
                self._sweep(history)
        except ConflictError:
            raise
        except DeltaGLMError as error:
            self.unsaved = error
        except OSError as error:
            self.unsaved = why_not_written(error)
        self.history = history

    def _write(self, history: History, revision: str) -> None:
        study = history.current.study
        header = {"revision": revision, "position": history.position, "title": study.title, "series": [*study.series]}
        write_state(self.folder, "\n".join([json.dumps(header), *(snapshot.saved for snapshot in history.snapshots)]))

    def _sweep(self, history: History) -> None:
        """Remove the files that no step can come back to, and what a crash left half written."""
        needed = {digest for snapshot in history.snapshots for digest in snapshot.files.values()}
        for path in (*self.folder.glob(f"{FILES_FOLDER}/*"), *self.folder.glob(f"*{UNFINISHED}")):
            if path.name not in needed:
                with suppress(OSError):
                    path.unlink()

    def _saved_revision(self) -> str | None:
        with _reading(), suppress(FileNotFoundError, NotADirectoryError):
            return json.loads(read_state(self.folder, header_only=True))["revision"]
        return None

    def _path(self, digest: str) -> Path:
        return self.folder / FILES_FOLDER / digest


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, LookupError, TypeError, DeltaGLMError) as error:
        refused = isinstance(error, OSError) and is_refused(error)
        raise DeltaGLMError("workspace.not_allowed" if refused else "workspace.unreadable") from error


def _part(study: Study, stock: str) -> Study:
    return stock_study(study, stock) if stock else study


def _now() -> str:
    return datetime.now().isoformat(sep=" ", timespec="minutes")


def _numbered(name: str) -> Iterator[str]:
    """`hauls.csv.gz`, `hauls (2).csv.gz`, `hauls (3).csv.gz`…"""
    yield name
    extension = re.search(r"(\.[^.]*)?(\.gz)?$", name, flags=re.IGNORECASE)
    cut = extension.start() if extension else len(name)
    yield from (f"{name[:cut]} ({number}){name[cut:]}" for number in count(2))
