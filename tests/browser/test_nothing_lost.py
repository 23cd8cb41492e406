import sys

import pytest
from playwright.sync_api import expect

from tests.browser.server import Server, wait_until
from tests.browser.small import FILES, STUDY

# The real server, on a disk that hangs in the middle of a write while a file of that name exists.
UNRELIABLE_DISK = """
import os, pathlib, time
from deltaglm_core.cli import main

home, flush = pathlib.Path(os.environ["DELTAGLM_HOME"]), os.fsync

def unreliable_flush(descriptor):
    if (home / "hang").exists():
        os.ftruncate(descriptor, os.fstat(descriptor).st_size // 2)
        (home / "hang").rename(home / "hanging")
        time.sleep(600)
    flush(descriptor)

os.fsync = unreliable_flush
main()
"""


@pytest.fixture()
def unreliable(browser, tmp_path_factory):
    command = (sys.executable, "-c", UNRELIABLE_DISK, "app", "--no-browser", "--port")
    with Server(tmp_path_factory.mktemp("unreliable"), command=command) as server:
        yield server


def test_a_server_killed_during_a_save_comes_back_with_the_work_whole(new_app, unreliable):
    app = new_app(unreliable)
    app.open(STUDY, FILES, "index")
    chart = app.chart_data
    app.go("home")
    app.fill("study_title", "Saved")
    (unreliable.home / "hang").touch()
    title = app.widget("study_title").locator("input")
    title.fill("Being saved")
    title.blur()
    wait_until((unreliable.home / "hanging").exists)
    unreliable.kill()
    assert app.study == STUDY.changed(title="Saved")
    notice = "getComputedStyle(document.querySelector('.stApp'), '::after').content"
    app.page.wait_for_function(f"{notice}.includes('connection to DeltaGLM is lost')")

    with app.rerun():  # the page comes back by itself
        unreliable.start()
    expect(title).to_have_value("Saved")
    app.click("undo")
    assert app.study == STUDY
    assert not list(unreliable.home.rglob("*.unfinished"))
    app.go("index")
    assert app.chart_data == chart

    app.go("home")  # the first action after an idle server's restart is saved too
    unreliable.kill()
    unreliable.start()
    expect(app.page.get_by_text("The connection is back")).to_be_visible(timeout=90_000)
    app.idle()
    app.fill("study_title", "Typed afterwards")
    assert app.study.title == app.widget("study_title").locator("input").input_value() == "Typed afterwards"
