import sys

import pytest
from playwright.sync_api import expect

from deltaglm_core.example import example_study
from deltaglm_core.exports.bundle import open_bundle
from tests.browser.server import Server, wait_until

# The real server, on a disk that hangs in the middle of a write, or is full, while a file of that name exists.
UNRELIABLE_DISK = """
import errno, os, pathlib, time
from deltaglm_core.cli import main

home, flush = pathlib.Path(os.environ["DELTAGLM_HOME"]), os.fsync

def unreliable_flush(descriptor):
    if (home / "full").exists():
        raise OSError(errno.ENOSPC, "No space left on device")
    if (home / "hang").exists():
        os.ftruncate(descriptor, os.fstat(descriptor).st_size // 2)
        (home / "hang").rename(home / "hanging")
        time.sleep(600)
    flush(descriptor)

os.fsync = unreliable_flush
main()
"""


@pytest.fixture(scope="module")
def unreliable(browser, tmp_path_factory):
    command = (sys.executable, "-c", UNRELIABLE_DISK, "app", "--no-browser", "--port")
    with Server(tmp_path_factory.mktemp("unreliable"), command=command) as server:
        yield server


def test_a_server_killed_during_a_save_comes_back_with_the_work_whole(new_app, unreliable):
    app = new_app(unreliable)
    app.open_example("index")
    chart = app.chart_data
    app.go("home")
    app.fill("study_title", "Saved")
    (unreliable.home / "hang").touch()
    title = app.widget("study_title").locator("input")
    title.fill("Being saved")
    title.blur()
    wait_until((unreliable.home / "hanging").exists)
    unreliable.kill()
    assert app.study == example_study().changed(title="Saved")
    notice = "getComputedStyle(document.querySelector('.stApp'), '::after').content"
    app.page.wait_for_function(f"{notice}.includes('connection to DeltaGLM is lost')")

    with app.rerun():  # the page comes back by itself
        unreliable.start()
    expect(title).to_have_value("Saved")
    app.click("undo")
    assert app.study == example_study()
    assert not list(unreliable.home.rglob("*.unfinished"))
    app.go("index")
    assert app.chart_data == chart


def test_a_full_disk_gives_a_warning_and_a_download(new_app, unreliable):
    app = new_app(unreliable)
    app.open_example()
    (unreliable.home / "full").touch()
    app.fill("study_title", "Unsaved")
    assert "Your latest changes are not saved" in app.text
    study, files = open_bundle(app.download("rescue"))
    assert (study.title, set(files)) == ("Unsaved", set(study.file_names))
    assert app.study == example_study()
    (unreliable.home / "full").unlink()
    app.go("export")
    assert "not saved" not in app.text
    assert app.study.title == "Unsaved"


def test_two_tabs_do_not_overwrite_each_other_silently(new_app):
    one = new_app()
    one.open_example()
    other = new_app(context=one.context)
    other.visit("", one.token)
    one.fill("study_title", "One")
    other.fill("study_title", "Other")
    assert "changed in another tab" in other.text
    assert other.widget("study_title").locator("input").input_value() == other.study.title == "One"
    other.click("mine")
    assert other.study.title == "Other"
    one.speak("fr")
    assert one.widget("study_title").locator("input").input_value() == "Other"
