import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.example import example_files, example_study
from deltaglm_core.study import Series, Study, load_study
from deltaglm_core.workspaces import ConflictError, Limits, Store, Workspace
from deltaglm_core.workspaces.history import MAX_STEPS, History, Snapshot
from deltaglm_core.workspaces.matching import match_files
from deltaglm_core.workspaces.state_file import NEXT_STATE_FILE, STATE_FILE
from tests.workspaces.disks import fill_disk, hold_open, make_read_only


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "workspaces")


def reading(name, title=""):
    return Study(title=title, series={"A": Series(file=name, kind="survey")})


def again(workspace):
    return Workspace(workspace.store, workspace.token)


def content(workspace, name):
    return workspace.files.find(name).path.read_bytes()


def refusal(action):
    with pytest.raises(DeltaGLMError) as caught:
        action()
    return caught.value.cause.key


def test_nothing_is_written_before_the_first_change(store):
    workspace = Workspace(store)
    workspace.change(Study())
    assert not workspace.exists
    assert not store.root.exists()


def test_a_study_comes_back_with_its_files_and_its_history(store):
    workspace = Workspace(store)
    workspace.open(example_study("fr"), example_files("fr"))
    workspace.change(workspace.study.changed(title="Changed\u2028\n"))
    back = again(workspace)
    assert back.study == example_study("fr").changed(title="Changed\u2028\n")
    assert {name: content(back, name) for name in example_files("fr")} == example_files("fr")
    back.undo()
    assert again(back).study == example_study("fr")
    back = again(back)
    back.redo()
    assert back.study == workspace.study


def test_the_real_studies_come_back_equal(store, shared):
    selections = ("survey_selection", "industrial_selection")
    for name in ("bobo", "fragile", "thiof", "other_shapes", "survey_models", "industrial_vessels", *selections):
        path = shared / "studies" / f"{name}.toml"
        workspace = Workspace(store)
        workspace.change(load_study(path))
        assert again(workspace).study == load_study(path)


def test_an_open_ended_class_comes_back(store):
    steps = [{"bin": "depth", "into": "class", "edges": [0, 10, float("inf")]}]
    study = Study().with_series("A", Series.checked(file="a.csv", kind="survey", steps=steps))
    workspace = Workspace(store)
    workspace.change(study)
    assert again(workspace).study == study


@given(st.lists(st.sampled_from(["undo", "redo", "a", "b", "c"]), max_size=30))
def test_history_behaves_like_two_stacks(actions):
    history, past, now, future = History(), [], "", []
    for action in actions:
        if action == "undo":
            history = history.undone()
            if past:
                future, now = [*future, now], past.pop()
        elif action == "redo":
            history = history.redone()
            if future:
                past, now = [*past, now], future.pop()
        else:
            history = history.then(Snapshot.of(Study(title=action), {}))
            if action != now:
                past, now, future = [*past, now], action, []
        assert (history.current.study.title, history.can_undo, history.can_redo) == (now, bool(past), bool(future))


def test_a_file_is_kept_for_as_long_as_undo_can_come_back_to_it(store):
    workspace = Workspace(store)
    workspace.open(reading("a.csv"), {"a.csv": b"first"})
    first = workspace.files.find("a.csv").path
    workspace.open(reading("a.csv"), {"a.csv": b"second"})
    workspace.undo()
    assert content(workspace, "a.csv") == b"first"
    workspace.redo()
    for step in range(MAX_STEPS):
        assert first.exists()
        workspace.change(workspace.study.changed(title=str(step)))
    assert not first.exists()
    assert content(workspace, "a.csv") == b"second"


@pytest.mark.parametrize(("name", "second"), [("a.csv", "a (2).csv"), ("a.b.csv.gz", "a.b (2).csv.gz"), ("a", "a (2)")])
def test_an_upload_never_replaces_another_of_the_same_name(store, name, second):
    workspace = Workspace(store)
    assert [workspace.add_file(name, data) for data in (b"1", b"2", b"1", b"2")] == [name, second, name, second]
    assert (content(again(workspace), name), content(again(workspace), second)) == (b"1", b"2")


def test_file_names_never_reach_the_disk(store, tmp_path):
    outside = tmp_path / "outside.csv"
    outside.write_text("mine")
    workspace = Workspace(store)
    workspace.change(reading(str(outside)))
    assert refusal(lambda: workspace.files.find(str(outside))) == "common.file_not_uploaded"
    workspace.supply({str(outside): b"theirs", "../../../up.csv": b"up"})
    assert outside.read_text() == "mine"
    assert all(workspace.folder in path.parents for path in tmp_path.rglob("*") if path.is_file() and path != outside)


@pytest.mark.parametrize("token", ["..", "../" + "a" * 29, "A" * 32, "a" * 31, "a" * 32 + "\n"])
def test_only_a_token_names_a_workspace(store, token):
    with pytest.raises(ValueError, match="token"):
        Workspace(store, token)


def test_a_second_tab_cannot_overwrite_the_first_unawares(store):
    one = Workspace(store)
    one.change(Study(title="start"))
    other = again(one)
    one.change(Study(title="one"))
    with pytest.raises(ConflictError) as caught:
        other.change(Study(title="other"))
    assert other.refresh()
    assert other.study.title == "one"
    other.restore(caught.value.wanted)
    assert again(one).study.title == "other"
    other.undo()
    assert again(one).study.title == "one"


def test_racing_tabs_lose_no_accepted_change(store):
    first = Workspace(store)
    first.change(Study(title="0"))

    def count_up(_):
        tab, accepted = again(first), 0
        while accepted < 10:
            tab.refresh()
            try:
                tab.change(Study(title=str(int(tab.study.title) + 1)))
            except ConflictError:
                continue
            accepted += 1

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(count_up, range(4)))
    assert again(first).study.title == "40"


def test_a_full_disk_keeps_the_change_in_memory_and_the_last_save_whole(store, monkeypatch):
    workspace = Workspace(store)
    workspace.open(reading("a.csv", "saved"), {"a.csv": b"data"})
    with monkeypatch.context() as patch:
        fill_disk(patch)
        workspace.change(reading("a.csv", "later"))
        assert refusal(lambda: workspace.add_file("b.csv", b"more")) == "workspace.file_not_kept"
    assert (workspace.study.title, workspace.unsaved.cause.key) == ("later", "workspace.disk_full")
    assert again(workspace).study.title == "saved"
    assert not list(workspace.folder.rglob("*.unfinished"))
    workspace.save()
    assert workspace.unsaved is None
    assert again(workspace).study.title == "later"


def test_saves_go_on_while_another_program_has_the_history_open(store, monkeypatch):
    workspace = Workspace(store)
    workspace.change(Study(title="first"))
    with monkeypatch.context() as patch, (workspace.folder / STATE_FILE).open("rb"):
        hold_open(patch, STATE_FILE)
        for title in ("second", "third"):
            workspace.change(Study(title=title))
            assert (workspace.unsaved, again(workspace).study.title, store.recent()[0].title) == (None, title, title)
        hold_open(patch, NEXT_STATE_FILE)
        patch.setattr(time, "sleep", lambda _: None)
        workspace.change(Study(title="fourth"))
        assert (workspace.unsaved.cause.key, again(workspace).study.title) == ("workspace.in_use", "third")
    workspace.save()
    assert again(workspace).study.title == "fourth"
    assert not (workspace.folder / NEXT_STATE_FILE).exists()


def test_listing_the_studies_never_spoils_a_save(store):
    workspace = Workspace(store)
    workspace.change(Study(title="start"))
    with ThreadPoolExecutor(1) as pool:
        listed = pool.submit(lambda: {len(store.recent()) for _ in range(300)})
        for number in range(30):
            workspace.change(Study(title=str(number)))
            assert workspace.unsaved is None
    assert listed.result() == {1}


def test_a_read_only_folder_is_read_and_named_as_the_cause(store, monkeypatch):
    workspace = Workspace(store)
    workspace.open(reading("a.csv", "saved"), {"a.csv": b"data"})
    make_read_only(monkeypatch, store.root)
    back = again(workspace)
    assert (back.study.title, content(back, "a.csv"), store.recent()[0].title) == ("saved", b"data", "saved")
    back.change(reading("a.csv", "later"))
    assert (back.study.title, back.unsaved.cause.key) == ("later", "workspace.read_only")


def test_a_data_folder_that_cannot_be_made_loses_nothing_in_memory(tmp_path):
    (tmp_path / "file").touch()
    workspace = Workspace(Store(tmp_path / "file" / "workspaces"))
    workspace.change(Study(title="kept"))
    assert not workspace.refresh()
    assert (workspace.study.title, workspace.unsaved.cause.key) == ("kept", "workspace.disk_full")


@pytest.mark.parametrize("damage", [b"", b"{}", b"\xff", b'{"revision": "a", "position": 0}\n{"study": {"new": 1}}'])
def test_a_damaged_workspace_is_named_and_left_alone(store, damage):
    workspace = Workspace(store)
    workspace.change(Study(title="a"))
    (workspace.folder / STATE_FILE).write_bytes(damage)
    assert refusal(lambda: again(workspace)) == "workspace.unreadable"
    assert (workspace.folder / STATE_FILE).read_bytes() == damage
    assert store.recent() == []


def test_a_copy_is_its_owners_alone(store):
    template, one, other = Workspace(store), Workspace(store), Workspace(store)
    template.open(reading("a.csv", "lesson"), {"a.csv": b"data"})
    one.copy(template)
    other.copy(template)
    one.change(one.study.changed(title="mine"))
    store.delete(one.token)
    store.delete(template.token)
    assert (again(other).study.title, content(other, "a.csv")) == ("lesson", b"data")


def test_deleting_leaves_nothing_and_an_open_tab_does_not_bring_it_back(store):
    workspace = Workspace(store)
    workspace.open(reading("a.csv"), {"a.csv": b"secret"})
    store.delete(workspace.token)
    assert list(store.root.iterdir()) == []
    with pytest.raises(ConflictError):
        workspace.change(workspace.study.changed(title="late"))
    assert workspace.refresh()
    assert workspace.study == Study()


def aged(store, title, days):
    workspace = Workspace(store)
    workspace.change(Study(title=title))
    os.utime(workspace.folder / STATE_FILE, (time.time() - days * 86_400,) * 2)
    return workspace


def test_a_private_store_lists_its_studies_and_keeps_them_for_ever(store):
    for title, days in (("old", 900), ("new", 1), ("middle", 20)):
        aged(store, title, days)
    store.expire()
    assert [found.title for found in store.recent()] == ["new", "middle", "old"]


def test_a_shared_store_lists_nothing_and_forgets_what_nobody_visits(tmp_path):
    store = Store(tmp_path, Limits(days=14))
    young, _, visited = aged(store, "young", 13), aged(store, "old", 15), aged(store, "visited", 15)
    again(visited)
    store.expire()
    assert {folder.name for folder in tmp_path.iterdir()} == {young.token, visited.token}
    assert store.recent() == []


def test_a_shared_store_is_bounded(tmp_path):
    store = Store(tmp_path, Limits(workspaces=2, bytes_each=10, bytes_in_all=15))
    one, two, three = (Workspace(store) for _ in range(3))
    one.add_file("a", b"x" * 10)
    assert refusal(lambda: one.add_file("b", b"y")) == "workspace.too_large"
    assert refusal(lambda: two.add_file("a", b"z" * 6)) == "workspace.server_full"
    three.change(Study(title="late"))
    assert (three.study.title, three.unsaved.cause.key) == ("late", "workspace.server_full")


def test_uploads_match_by_base_name_and_nothing_is_guessed():
    wanted = ["../data/Pêche.csv", "C:\\x\\b.csv", "2023/hauls.csv", "2024/hauls.csv"]
    uploads = [("pe\u0302che.CSV", b"1"), ("b.csv", b"2"), ("hauls.csv", b"3"), ("other.csv", b"4")]
    assert match_files(wanted, uploads) == ({wanted[0]: b"1", wanted[1]: b"2"}, ["hauls.csv", "other.csv"])
