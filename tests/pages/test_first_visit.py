"""Streamlit's test runner, like a server just started, goes straight to a page's script without app.py."""

import pytest
from streamlit.testing.v1 import AppTest

from deltaglm_core.example import example_files, example_study
from deltaglm_core.server.settings import store_for
from deltaglm_core.workspaces import Workspace
from pages.ui.sitemap import ICONS, ROOT


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("DELTAGLM_HOME", str(tmp_path))


def first_visit(page, **query):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120).switch_page(f"pages/{page}.py")
    app.query_params.update(query)
    return app.run()


def saved(study, files):
    workspace = Workspace(store_for(shared=False))
    workspace.open(study, files)
    return workspace


def test_the_menu_holds_every_page():
    assert {path.stem for path in (ROOT / "pages").glob("*.py")} == set(ICONS)


@pytest.mark.parametrize("page", ICONS)
@pytest.mark.parametrize("holding", ["nothing", "a study without its files", "the example"])
def test_every_page_works_as_the_first_visit(page, holding):
    query = {"lang": "fr"}
    if holding != "nothing":
        query["w"] = saved(example_study(), example_files() if holding == "the example" else {}).token
    app = first_visit(page, **query)
    assert not app.exception
    assert [
        error.value for error in app.error if "imprévue" in error.value or holding != "a study without its files"
    ] == []
    assert app.sidebar.button(key="undo").label == "Défaire"
    assert app.session_state["visit"].page == page


def test_an_unexpected_error_is_logged_and_shown_without_its_details(monkeypatch, caplog):
    def broken(visit):
        raise RuntimeError("secret detail")

    monkeypatch.setattr("pages.ui.home.studies.show_recent_studies", broken)
    app = first_visit("home", lang="fr")
    assert not app.exception
    assert "erreur imprévue" in app.error[0].value
    assert "secret detail" not in app.error[0].value
    assert "secret detail" in caplog.text


def test_a_damaged_workspace_says_so_and_gives_a_new_one():
    workspace = saved(example_study(), {})
    (workspace.folder / "history.jsonl").write_text("damaged")
    app = first_visit("home", w=workspace.token)
    assert "damaged" in app.error[0].value
    assert app.session_state["visit"].workspace.token != workspace.token


def test_a_server_opened_to_the_network_by_streamlits_own_option_lists_no_study(monkeypatch):
    saved(example_study().changed(title="Private"), {})
    assert any("Private" in text.value for text in first_visit("home").markdown)
    monkeypatch.setattr("pages.ui.arrival.st.get_option", lambda _: None)
    assert not any("Private" in text.value for text in first_visit("home").markdown)


def test_a_visitor_cannot_choose_their_own_token():
    assert first_visit("home", w="0" * 32).session_state["visit"].workspace.token != "0" * 32
