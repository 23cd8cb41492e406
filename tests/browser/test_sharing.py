"""A shared server, reached through loopback alone."""

import pytest

from deltaglm_core.locale import Translator
from deltaglm_core.server.access import COOKIE
from tests.browser.server import Server
from tests.browser.small import STUDY, write_small


@pytest.fixture(scope="module")
def room(browser, tmp_path_factory):
    study = write_small(tmp_path_factory.mktemp("trainer"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DELTAGLM_WORKERS", "2")
        server = Server(tmp_path_factory.mktemp("room"), "--share", "--study", study).start()
    yield server
    server.kill()


def workspaces(server):
    return set(server.home.glob("shared/*"))


def test_the_code_keeps_others_out_and_each_participant_has_their_own_copy_of_the_trainers_study(
    new_app, room, tmp_path
):
    app, before = new_app(room, language="fr"), workspaces(room)
    app.enter("WRONG", "data")
    assert "Ce code n’est pas le bon" in app.page.inner_text("body")
    connects = """() => new Promise((answer) => Object.assign(new WebSocket(`ws://${location.host}/_stcore/stream`),
        { onopen: () => answer(true), onerror: () => answer(false) }))"""
    assert not app.page.evaluate(connects)
    assert workspaces(room) == before
    app.enter(room.code.lower(), "data")
    assert Translator("fr")("frame.question_data").replace("\u00a0", " ") in app.text
    assert app.page.evaluate(connects)

    one, other = app, new_app(room)
    one.go("home")
    one.fill("study_title", "Confidential")
    other.enter(room.code)
    assert other.study == STUDY
    assert "Confidential" not in other.page.content()
    assert "Recent studies" not in other.text
    assert "14 days after your last visit" in other.text
    one.visit()  # the room's bare address
    assert one.widget("study_title").locator("input").input_value() == "Confidential"

    # The two are served by different processes, each of which must get its own visitor's uploads and downloads.
    tickets = {
        cookie["value"] for app in (one, other) for cookie in app.page.context.cookies() if cookie["name"] == COOKIE
    }
    assert len(tickets) == 2
    (tmp_path / "catch.csv").write_text("year,catch\n2001,5\n2002,7\n")
    for app, language in ((one, "fr"), (other, "en")):
        app.go("data")
        app.unfold(Translator(language)("production.catches_from", name=app.study.export.catch.file))
        app.click("catch_remove")
        app.upload("catch_upload", tmp_path / "catch.csv")
        assert app.study.export.catch.file == "catch.csv"
        assert app.download("save_study").startswith(b"PK")
