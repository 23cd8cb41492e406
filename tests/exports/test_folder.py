import hashlib
import json
import shutil
import signal
from pathlib import Path

import pytest

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.folder import WRITTEN_LIST, write_folder

FIRST = {"a/index.csv": b"1", "b/index.csv": b"2", "exports/x/cmsy.csv": b"3", "report.docx": b"4"}
SECOND = {"a/index.csv": b"10", "c/index.csv": b"20"}


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_stale_results_go_and_the_users_files_stay(tmp_path):
    write_folder(tmp_path, FIRST)
    (tmp_path / "b" / "mine.txt").write_bytes(b"mine")
    assert write_folder(tmp_path, SECOND) == []
    found = contents(tmp_path)
    del found[WRITTEN_LIST]
    assert found == {**SECOND, "b/mine.txt": b"mine", "a": False, "b": False, "c": False}


def test_an_edited_result_is_never_lost(tmp_path):
    write_folder(tmp_path, FIRST)
    for name in ("a/index.csv", "report.docx"):
        (tmp_path / name).write_bytes(b"edited")
    notes = write_folder(tmp_path, SECOND)
    found = contents(tmp_path)
    assert (found["a/index.csv"], found["a/index.kept-1.csv"], found["report.docx"]) == (b"10", b"edited", b"edited")
    assert [note.key for note in notes] == ["cli.edited_stale", "cli.kept"]


@pytest.mark.parametrize("failing", range(1, 10))
def test_a_file_locked_at_any_moment_leaves_the_folder_as_it_was(tmp_path, monkeypatch, failing):
    write_folder(tmp_path, FIRST)
    before, calls, rename = contents(tmp_path), iter(range(100)), Path.rename

    def locked(source, target):
        if next(calls) == failing:
            raise PermissionError(13, "in use", str(source))
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", locked)
    with pytest.raises(DeltaGLMError, match="left as it was"):
        write_folder(tmp_path, SECOND)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("mine", [{}, {"notes.txt": b"mine"}], ids=["results alone", "beside the user's files"])
@pytest.mark.parametrize("renames", range(10))
def test_a_killed_run_never_passes_for_a_whole_one_and_the_next_mends_it(tmp_path, monkeypatch, renames, mine):
    out, killed = tmp_path / "live" / "out", tmp_path / "killed" / "out"
    write_folder(out, FIRST)
    for name, content in mine.items():
        (out / name).write_bytes(content)
    calls, rename = iter(range(100)), Path.rename

    def copying(source, target):
        rename(source, target)
        if next(calls) <= renames:  # the disk as a kill would leave it
            shutil.rmtree(killed.parent, ignore_errors=True)
            shutil.copytree(out.parent, killed.parent)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", copying)
        write_folder(out, SECOND)
    left = {name: content for name, content in contents(killed).items() if name.endswith((".csv", ".docx"))}
    assert (killed / "UNFINISHED-RUN.txt").exists() if mine else left in ({}, FIRST, SECOND)
    assert write_folder(killed, {"a/index.csv": b"100"}) == []
    files = {name: content for name, content in contents(killed.parent).items() if content}
    del files[f"out/{WRITTEN_LIST}"]
    assert files == {f"out/{name}": content for name, content in {"a/index.csv": b"100", **mine}.items()}


def test_a_request_to_stop_puts_the_earlier_results_back(tmp_path, monkeypatch):
    write_folder(tmp_path / "out", FIRST)
    before, calls, rename = contents(tmp_path), iter(range(100)), Path.rename

    def stopped(source, target):
        if next(calls) == 4:
            assert signal.getsignal(signal.SIGTERM) != signal.SIG_DFL
            signal.raise_signal(signal.SIGTERM)
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", stopped)
    with pytest.raises(SystemExit):
        write_folder(tmp_path / "out", SECOND)
    assert contents(tmp_path) == before


def test_the_current_folder_can_take_the_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_folder(Path(), SECOND)
    assert (tmp_path / "c" / "index.csv").read_bytes() == b"20"


def test_an_input_is_neither_replaced_nor_cleared_away(tmp_path):
    write_folder(tmp_path, FIRST)
    with pytest.raises(DeltaGLMError, match="which the study reads"):
        write_folder(tmp_path, SECOND, inputs=[tmp_path / "a" / "index.csv"])
    write_folder(tmp_path, SECOND, inputs=[tmp_path / "b" / "index.csv"])
    assert contents(tmp_path)["b/index.csv"] == b"2"


def test_the_list_cannot_name_a_file_outside_the_folder(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "mine").write_bytes(b"mine")
    (tmp_path / "out" / WRITTEN_LIST).write_text(json.dumps({"../mine": hashlib.sha256(b"mine").hexdigest()}))
    write_folder(tmp_path / "out", SECOND)
    assert (tmp_path / "mine").read_bytes() == b"mine"


def test_a_file_where_a_folder_is_needed_is_named(tmp_path):
    (tmp_path / "c").write_bytes(b"mine")
    with pytest.raises(DeltaGLMError, match="where a folder is needed"):
        write_folder(tmp_path, SECOND)
    assert contents(tmp_path) == {"c": b"mine"}


def test_results_are_staged_with_the_folders_own_permissions(tmp_path, monkeypatch):
    modes, write = [], Path.write_bytes

    def noting(path, data):
        modes.append(path.parent.stat().st_mode)
        return write(path, data)

    monkeypatch.setattr(Path, "write_bytes", noting)
    write_folder(tmp_path / "out", {"a.csv": b"1"})
    assert set(modes) == {(tmp_path / "out").stat().st_mode}
