"""What a visitor sees when their work cannot be saved, or is changed elsewhere."""

from deltaglm_core.example import example_study
from deltaglm_core.exports.bundle import open_bundle
from deltaglm_core.workspaces.state_file import STATE_FILE
from tests.workspaces.disks import fill_disk, make_read_only


def test_a_full_disk_gives_a_warning_and_a_download(app, monkeypatch):
    app.open_example()
    with monkeypatch.context() as patch:
        fill_disk(patch)
        app.fill("study_title", "Unsaved")
        assert "Your latest changes are not saved" in app.text
        study, files = open_bundle(app.download("rescue"))
    assert (study.title, set(files)) == ("Unsaved", set(study.file_names))
    assert app.study == example_study()
    app.go("learn")
    assert "not saved" not in app.text
    assert app.study.title == "Unsaved"


def test_a_read_only_data_folder_opens_its_study_and_is_named_at_the_first_change(app, monkeypatch):
    app.open_example()
    token = app.token
    with monkeypatch.context() as patch:
        make_read_only(patch, app.workspace().store.root)
        app.reload()
        assert (app.errors, app.token, app.widget("study_title").value) == ([], token, example_study().title)
        app.fill("study_title", "Later")
        assert "data folder is read-only" in app.warnings[0]
    app.go("learn")
    assert (app.token, app.study.title) == (token, "Later")


def test_a_workspace_that_cannot_be_read_stays_in_the_address_and_opens_once_mended(app):
    app.open_example()
    token, path = app.token, app.workspace(app.token).folder / STATE_FILE
    whole = path.read_bytes()
    path.write_bytes(b"{}")
    app.reload()
    assert "damaged" in app.errors[0]
    app.go("learn")
    assert app.token == token
    path.write_bytes(whole)
    app.reload()
    assert (app.errors, app.widget("current_series").value) == ([], "Survey")


def test_two_tabs_do_not_overwrite_each_other_silently(new_app):
    one, other = new_app(), new_app()
    one.open_example()
    other.visit("", one.token)
    one.fill("study_title", "One")
    other.fill("study_title", "Other")
    assert "changed in another tab" in other.text
    assert other.widget("study_title").value == other.study.title == "One"
    other.click("mine")
    assert other.study.title == "Other"
    one.speak("fr")
    assert one.widget("study_title").value == "Other"
