"""The launchers' start, with a stand-in for the server. `packaging/windows.py --check` runs them whole."""

import re
from queue import Queue
from types import SimpleNamespace

import pytest

from deltaglm_core.example import example_study, write_example
from deltaglm_core.server import desktop
from deltaglm_core.server.access import Room
from deltaglm_core.server.launch import Service
from deltaglm_core.server.settings import store_for
from deltaglm_core.workspaces import Workspace


@pytest.fixture
def computer(tmp_path, monkeypatch):
    """Notes the servers started and the addresses opened. `meanwhile` happens while the first server runs."""
    seen = SimpleNamespace(servers=[], opened=Queue(), meanwhile=lambda: None)

    def serve(*, ports, share, study, announce):
        seen.servers.append((ports[0], share, study))
        announce(Service(ports[0], Room("ABCD-2345", "ticket") if share else None))
        if len(seen.servers) == 1:
            seen.meanwhile()

    monkeypatch.setenv("DELTAGLM_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(desktop, "serve", serve)
    monkeypatch.setattr(desktop.webbrowser, "open", seen.opened.put)
    return seen


def test_the_window_says_in_both_languages_where_the_app_is_and_how_to_stop_it(computer, capsys):
    assert desktop.main(["--share"]) == 0
    said = capsys.readouterr().out
    assert said.count("http://localhost:8501") == said.count("ABCD-2345") == 2
    assert "Pour arrêter DeltaGLM, fermez-la" in said
    assert "To stop DeltaGLM, close it" in said


def test_a_second_double_click_opens_the_running_app_and_a_later_one_starts_it_again(computer):
    computer.meanwhile = lambda: desktop.main([])
    desktop.main([])
    assert len(computer.servers) == 1
    assert [computer.opened.get(timeout=60) for _ in range(2)] == ["http://localhost:8501"] * 2
    desktop.main(["--no-browser"])
    assert (len(computer.servers), computer.opened.empty()) == (2, True)


def test_the_room_and_the_private_app_run_side_by_side_and_keep_their_ports(computer):
    computer.meanwhile = lambda: desktop.main(["--share", "--no-browser"])
    desktop.main(["--no-browser"])
    desktop.main(["--share", "--no-browser"])
    assert computer.servers == [(8501, False, None), (8502, True, None), (8502, True, None)]


def test_a_dropped_study_opens_in_the_running_app(computer, tmp_path):
    computer.meanwhile = lambda: desktop.main([str(write_example(tmp_path / "clé USB"))])
    desktop.main(["--no-browser"])
    token = re.fullmatch(r"http://localhost:8501/\?w=(\w+)", computer.opened.get(timeout=60))[1]
    workspace = Workspace(store_for(shared=False), token)
    assert workspace.study == example_study()
    assert set(workspace.history.current.files) == set(workspace.study.file_names)


def test_a_study_dropped_on_the_rooms_launcher_is_handed_out_unless_the_room_is_open(computer, tmp_path, capsys):
    study, codes = tmp_path / "study.toml", []
    computer.meanwhile = lambda: codes.append(desktop.main(["--share", str(study)]))
    desktop.main(["--share", "--no-browser", str(study)])
    assert (computer.servers, codes) == ([(8501, True, study)], [2])
    assert "already serving the room" in capsys.readouterr().out


@pytest.mark.parametrize(("copies", "said"), [(1, "hauls.csv"), (2, "Déposez une seule étude")])
def test_what_is_not_one_study_is_refused_and_starts_nothing(computer, tmp_path, capsys, copies, said):
    (tmp_path / "hauls.csv").write_text("year,catch\n2001,3\n")
    assert desktop.main([str(tmp_path / "hauls.csv")] * copies) == 2
    assert said in capsys.readouterr().out
    assert computer.servers == []


def test_a_data_folder_that_cannot_be_made_does_not_stop_the_start(computer, tmp_path):
    (tmp_path / "home").write_text("a file is in the way")
    assert (desktop.main(["--no-browser"]), len(computer.servers)) == (0, 1)
