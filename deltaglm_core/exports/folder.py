"""Writing results into a folder: all of them or none, with no stale result left and no file of the user's lost.

A hidden list in the folder holds the checksum of each file written. A file that is not on it, or that no longer has
its checksum, is the user's.

A run may be killed while it moves files. A folder of results alone bears another name meanwhile, so it is then whole or
absent. One that also holds the user's files stays where it is, with a file that says so. The next run mends either.
"""

import hashlib
import json
import secrets
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import LANGUAGES, Message, Translator

WRITTEN_LIST = ".deltaglm-files.json"
_STAGE = ".deltaglm-"
_ASIDE = ".deltaglm-unfinished"
_UNFINISHED = "UNFINISHED-RUN.txt"

Undo = list[Callable[[], object]]


def check_writable(folder: Path) -> None:
    """Refuse, before anything is computed, a folder that a file stands in the way of."""
    for path in (folder, *folder.parents):
        with suppress(OSError):
            if path.is_file():
                raise DeltaGLMError("cli.not_a_folder", name=str(path))


@contextmanager
def _exiting_when_told() -> Iterator[None]:
    """A request to stop, or a closed terminal, becomes an exception, so that the files go back."""
    names = ("SIGTERM", "SIGHUP", "SIGBREAK") if threading.current_thread() is threading.main_thread() else ()
    signals = [getattr(signal, name) for name in names if hasattr(signal, name)]
    handled = [each for each in signals if signal.getsignal(each) == signal.SIG_DFL]
    for each in handled:
        signal.signal(each, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        for each in handled:
            signal.signal(each, signal.SIG_DFL)


@_exiting_when_told()
def write_folder(
    folder: Path, files: Mapping[str, bytes], *, inputs: Iterable[Path] = (), as_results: bool = True
) -> list[Message]:
    """Write the files under their relative paths, and say which of the user's files were in the way.

    Results replace the earlier results, whole. No file of `inputs` is touched.
    """
    check_writable(folder)
    undo: Undo = []
    home = folder.resolve()
    try:
        sources = {path.resolve() for path in inputs}
        for name in files:
            if (folder / name).resolve() in sources:
                raise DeltaGLMError("cli.would_replace_input", name=str(folder / name))
        if as_results and _aside(home).is_dir() and not home.exists():
            _aside(home).rename(home)
        earlier = _earlier_results(folder, sources) if as_results else {}
        if as_results:
            digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
            files = {WRITTEN_LIST: json.dumps(digests, indent=1).encode(), **files}
        _make_folder(folder, undo)
        place = _aside(home) if as_results and _is_set_aside(home, earlier, undo) else folder
        stage = place / f"{_STAGE}{secrets.token_hex(4)}"
        stage.mkdir()  # not mkdtemp: on Windows, the files made there would stay private to their owner
        undo.append(partial(_clear_drafts, stage))
        for number, content in enumerate(files.values()):
            (stage / f"new-{number}").write_bytes(content)
        if as_results and not (place / _UNFINISHED).exists():
            (place / _UNFINISHED).write_text(_in_every_language(Message("serving.unfinished_run")), encoding="utf-8")
            undo.append((place / _UNFINISHED).unlink)
        notes = _swap(place, stage, files, earlier, undo)
        if as_results:
            (place / _UNFINISHED).unlink()
        if place != folder:
            place.rename(home)
    except BaseException as error:
        for action in reversed(undo):
            with suppress(OSError):
                action()
        if isinstance(error, OSError):
            raise DeltaGLMError("cli.cannot_write", name=_at_fault(error, folder)) from error
        raise
    for left in _stages(folder) if as_results else [stage]:
        shutil.rmtree(left, ignore_errors=True)
    for name in earlier:
        for parent in Path(name).parents[:-1]:
            with suppress(OSError):
                (folder / parent).rmdir()
    return notes


def _aside(folder: Path) -> Path:
    return Path(f"{folder}{_ASIDE}")


def _stages(folder: Path) -> list[Path]:
    """Where this run keeps its files on their way, and where killed ones did."""
    return list(folder.glob(_STAGE + "[0-9a-f]" * 8))


def _is_set_aside(folder: Path, earlier: dict[str, bool], undo: Undo) -> bool:
    """Rename a folder that holds only results, if the system allows it."""
    names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir())
    if all(earlier.get(name) or name.startswith((_STAGE, _UNFINISHED, WRITTEN_LIST)) for name in names):
        with suppress(OSError):
            _move(folder, _aside(folder), undo)
            return True
    return False


def _in_every_language(message: Message) -> str:
    return "".join(f"{Translator(language)(message)}\n" for language in LANGUAGES)


def _swap(folder: Path, stage: Path, files: Mapping[str, bytes], earlier: dict[str, bool], undo: Undo) -> list[Message]:
    """Put the files in place by renaming alone, which can be undone, once they are all safely on the disk.

    The old results go first, and the new list comes before the new results. So the list is true at any moment.
    """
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
    names = (str(name).replace(_ASIDE, "") for name in (error.filename, error.filename2) if name)
    return next((name for name in names if not Path(name).parent.name.startswith(_STAGE)), str(folder))
