import pandas as pd
import pytest
from streamlit.proto.WidgetStates_pb2 import WidgetStates
from streamlit.testing.v1 import AppTest

from deltaglm_core.locale import Translator
from pages.ui.display import _worded


def page():
    import streamlit as st

    from deltaglm_core.errors import DeltaGLMError
    from pages.ui import controls
    from pages.ui.arrival import current_visit

    visit = current_visit()

    def rename(title):
        if not title:
            raise DeltaGLMError("study.name_empty")
        visit.change(visit.study.changed(title=title))

    controls.text(visit, "Title", value=visit.study.title, on_change=rename, key="title")
    controls.button(visit, "Undo", on_click=visit.workspace.undo, key="undo")
    controls.slider(visit, "Rate", value=12.5, min_value=0.0, max_value=10.0, on_change=print, key="rate")
    controls.multiselect(visit, "Kept", ["a"], value=["gone"], on_change=print, key="kept")
    controls.radio(visit, "Level", [7, "7", "*a*"], key="level")
    if options := st.session_state.get("options", ["survey", "commercial"]):
        controls.selectbox(visit, "Kind", options, format_func=lambda kind: visit.t(f"common.{kind}"), key="kind")


@pytest.fixture
def app(tmp_path, monkeypatch):
    monkeypatch.setenv("DELTAGLM_HOME", str(tmp_path))
    return AppTest.from_function(page, default_timeout=120).run()


def test_a_widget_follows_undo(app):
    app.text_input[0].set_value("First").run()
    app.text_input[0].set_value("Second").run()
    app.button[0].click().run()
    assert app.text_input[0].proto.default == app.text_input[0].value == "First"
    assert app.run().session_state["visit"].study.title == "First"


def test_a_widget_that_the_visitor_changes_stays_the_same_one_and_so_keeps_the_focus(app):
    key = app.text_input[0].key
    assert app.text_input[0].set_value("First").run().text_input[0].key == key


def test_a_refused_entry_is_explained_and_the_widget_goes_back(app):
    app.text_input[0].set_value("First").run()
    app.text_input[0].set_value("").run()
    visit = app.session_state["visit"]
    assert (app.text_input[0].value, visit.study.title, visit.problem.cause.key) == (
        "First",
        "First",
        "study.name_empty",
    )


def test_a_choice_of_view_survives_leaving_the_page_and_changing_language(app):
    app.selectbox[0].set_value("commercial").run()
    app.session_state["options"] = []
    app.run().session_state["visit"].language = "fr"
    del app.session_state["options"]
    assert (app.run().selectbox[0].value, app.selectbox[0].options[1]) == ("commercial", "Pêche commerciale")
    app.session_state["options"] = ["survey"]
    assert app.run().selectbox[0].value == "survey"


def test_a_studys_unusual_value_is_shown_and_not_altered(app):
    assert (app.slider[0].value, app.multiselect[0].value) == (12.5, ["gone"])


def test_options_stay_text_and_stay_apart(app):
    assert app.radio[0].options == ["7", "7\u2060", r"\*a\*"]


def test_a_table_shows_local_numbers_and_whole_years():
    frame = pd.DataFrame({"x": [0.012345, 2004.0, 1234567.8, float("nan")]})
    shown = _worded(frame, Translator("fr"), 3).hide().hide(axis="columns").to_string()
    assert shown.splitlines() == ["0,0123", "2004", "1\u202f234\u202f568", "–"]


def test_a_replaced_widget_that_sends_its_value_again_changes_nothing(app):
    app.text_input[0].set_value("First").run()
    app.text_input[0].set_value("Second").run()
    old = app.text_input[0]._widget_state
    app.button[0].click().run()
    app._run(WidgetStates(widgets=[old]))
    assert app.session_state["visit"].study.title == "First"
