from deltaglm_core.example import example_study, write_example
from deltaglm_core.study import Study


def test_the_first_language_is_the_browsers_and_a_chosen_one_lasts(new_app):
    app = new_app(language="fr")
    app.visit()
    assert "Ouvrir l’exemple" in app.text
    app.speak("en")
    app.go("export")
    app.reload()
    assert "What do I take home?" in app.text


def test_the_example_opens_in_one_click_and_changes_can_be_undone_after_a_reload(app):
    app.visit()
    app.click("open_example")
    assert app.study == example_study()
    app.choose("current_series", "Industrial")
    app.go("home")
    app.fill("study_title", "<b>*Sole*</b>")
    app.reload()
    assert (app.widget("study_title").value, app.widget("current_series").value) == ("<b>*Sole*</b>", "Industrial")
    app.click("undo")
    assert app.widget("study_title").value == app.study.title == example_study().title
    app.click("redo")
    assert app.widget("study_title").value == app.study.title == "<b>*Sole*</b>"


def test_an_earlier_study_is_listed_reopened_and_deleted(app):
    app.open_example()
    app.fill("study_title", "*Earlier* [study](x)")
    earlier = app.token
    app.click("own_data")
    assert (app.token != earlier, app.study) == (True, Study())
    app.go("home")
    assert "*Earlier* [study](x)" in app.text
    app.click(f"open_{earlier}")
    assert app.token == earlier
    app.go("home")
    app.click(f"delete_{earlier}")
    assert not app.workspace(earlier).folder.exists()
    assert "Earlier" not in app.text


def test_a_bare_study_reads_only_what_is_uploaded(app, tmp_path):
    path = write_example(tmp_path)
    first, second, *others = (tmp_path / name for name in example_study().file_names)
    path.write_text(path.read_text("utf-8").replace(first.name, first.as_posix()), "utf-8")
    app.visit()
    app.upload("open_study", first)
    assert "Choose one study file" in app.errors[0]
    app.upload("open_study", path, *others)
    assert f"needs 2 data files: {first.name} and {second.name}" in app.text
    app.go("index")
    assert "Add it on the Home page" in app.text
    app.click("link_home")
    renamed = second.rename(tmp_path / "renamed.csv")
    app.upload("missing_files", first, renamed)
    assert "renamed.csv matches no single file" in app.errors[0]
    app.upload("missing_file_1", renamed)
    app.go("scenarios")
    assert app.errors == []
    assert app.charts


def test_the_sidebar_saves_a_study_and_its_log_that_another_visitor_opens(new_app, tmp_path):
    one, other = new_app(), new_app()
    one.open_example()
    one.fill("study_title", "Sole")
    one.click("open_history")
    one.fill("note_1", "Agreed on Monday")
    saved = one.download("save_study")
    (tmp_path / one.downloaded).write_bytes(saved)
    other.visit()
    other.upload("open_study", tmp_path / one.downloaded)
    assert other.token != one.token
    assert other.study == example_study().changed(title="Sole")
    assert [decision.note for decision in other.workspace(other.token).history.log] == ["Agreed on Monday"]
    assert set(other.workspace(other.token).files.files) == set(example_study().file_names)
