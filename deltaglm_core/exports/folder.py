"""Writing results into a folder: all of them or none, with no stale result left and no file of the user's lost.

A hidden list in the folder holds the checksum of each file written. A file that is not on it, or that no longer has
its checksum, is the user's.
"""

import hashlib
import json
import secrets
import shutil
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message

WRITTEN_LIST = ".deltaglm-files.json"

Undo = list[Callable[[], object]]


def check_writable(folder: Path) -> None:
    """Refuse, before anything is computed, a folder that a file stands in the way of."""
    for path in (folder, *folder.parents):
        with suppress(OSError):
            if path.is_file():
                raise DeltaGLMError("cli.not_a_folder", name=str(path))


def write_folder(
    folder: Path, files: Mapping[str, bytes], *, inputs: Iterable[Path] = (), as_results: bool = True
) -> list[Message]:
    """Write the files under their relative paths, and say which of the user's files were in the way.

    Results replace the earlier results, whole. No file of `inputs` is touched.
    """
    check_writable(folder)
    undo: Undo = []
    try:
        sources = {path.resolve() for path in inputs}
        for name in files:
            if (folder / name).resolve() in sources:
                raise DeltaGLMError("cli.would_replace_input", name=str(folder / name))
        earlier = _earlier_results(folder, sources) if as_results else {}
        if as_results:
            digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
            files = {**files, WRITTEN_LIST: json.dumps(digests, indent=1).encode()}
        _make_folder(folder, undo)
        stage = folder / f".deltaglm-{secrets.token_hex(4)}"
        stage.mkdir()  # not mkdtemp: on Windows, the files made there would stay private to their owner
        undo.append(partial(_clear_drafts, stage))
        notes = _swap(folder, stage, files, earlier, undo)
    except BaseException as error:
        for action in reversed(undo):
            with suppress(OSError):
                action()
        if isinstance(error, OSError):
            raise DeltaGLMError("cli.cannot_write", name=_at_fault(error, folder)) from error
        raise
    shutil.rmtree(stage, ignore_errors=True)
    for name in earlier:
        for parent in Path(name).parents[:-1]:
            with suppress(OSError):
                (folder / parent).rmdir()
    return notes


def _swap(folder: Path, stage: Path, files: Mapping[str, bytes], earlier: dict[str, bool], undo: Undo) -> list[Message]:
    """Put the files in place by renaming alone, which can be undone, once they are all safely on the disk."""
    for number, content in enumerate(files.values()):
        (stage / f"new-{number}").write_bytes(content)
    notes = []
    for number, (name, untouched) in enumerate(earlier.items()):
        if untouched:
            _move(folder / name, stage / f"old-{number}", undo)
        elif name not in files:
            notes.append(Message("cli.edited_stale", name=str(folder / name)))
    for number, (name, content) in enumerate(files.items()):
        target = folder / name
        check_writable(target.parent)
        _make_folder(target.parent, undo)
        if target.is_file() and (name == WRITTEN_LIST or target.read_bytes() == content):
            _move(target, stage / f"same-{number}", undo)
        elif target.exists() or target.is_symlink():
            kept = _free_path(target)
            _move(target, kept, undo)
            notes.append(Message("cli.kept", name=str(target), kept=kept.name))
        _move(stage / f"new-{number}", target, undo)
    return notes


def _earlier_results(folder: Path, sources: set[Path]) -> dict[str, bool]:
    """The files of the last run that are still there, and whether each is as it was written."""
    try:
        listed = dict(json.loads((folder / WRITTEN_LIST).read_bytes()))
        paths = {name: (folder / name).resolve() for name in listed}
    except (OSError, ValueError, TypeError):
        return {}
    return {
        name: hashlib.sha256(path.read_bytes()).hexdigest() == listed[name]
        for name, path in paths.items()
        if path.is_relative_to(folder.resolve()) and path not in sources and path.is_file()
    }


def _move(source: Path, target: Path, undo: Undo) -> None:
    source.rename(target)
    undo.append(partial(target.rename, source))


def _make_folder(folder: Path, undo: Undo) -> None:
    for path in (*reversed(folder.parents), folder):
        if not path.is_dir():
            path.mkdir()
            undo.append(path.rmdir)


def _clear_drafts(stage: Path) -> None:
    """Remove the staging folder, unless it still holds an earlier file that could not be put back."""
    for draft in stage.glob("new-*"):
        draft.unlink()
    stage.rmdir()


def _free_path(path: Path) -> Path:
    candidates = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in count(1))
    return next(candidate for candidate in candidates if not candidate.exists())


def _at_fault(error: OSError, folder: Path) -> str:
    names = (str(name) for name in (error.filename, error.filename2) if name)
    return next((name for name in names if not Path(name).parent.name.startswith(".deltaglm-")), str(folder))
