"""A form that is filled in is neither lost nor applied unseen."""

import pytest

from deltaglm_core.example import example_study
from tests.browser.strata_driver import fill_step
from tests.records.making import series as series_with

STUDY = example_study()
SURVEY = STUDY.series["Survey"]
(STEP,) = series_with(steps=[{"keep": "depth_m", "between": [10, 40]}]).steps
WITH_STEP = STUDY.with_series("Survey", SURVEY.changed(steps=(*SURVEY.steps, STEP)))


@pytest.fixture
def filled(app):
    app.open_example("strata")
    fill_step(app, STEP)
    return app


def place(app):
    return app.page, app.widget("current_series").value


def test_the_next_page_asks_and_can_add_the_step_on_the_way(filled):
    filled.click("next_step")
    assert (place(filled), filled.study) == (("strata", "Survey"), STUDY)
    assert "Step 4: Keep or drop rows is not part of the study yet" in filled.text
    filled.click("form_apply")
    assert (place(filled), filled.study) == (("models", "Survey"), WITH_STEP)
    filled.reload()
    assert (filled.page, filled.widgets("form_stay")) == ("models", [])


def test_the_menu_and_another_series_ask_too(filled):
    filled.go("learn")
    filled.click("form_stay")
    assert (place(filled), filled.widget("step_low").value) == (("strata", "Survey"), "10")
    filled.choose("current_series", "Industrial")
    assert place(filled) == ("strata", "Survey")
    filled.click("form_discard")
    assert (place(filled), filled.study) == (("strata", "Industrial"), STUDY)
    filled.choose("current_series", "Survey")
    assert not filled.widgets("editor")


def test_a_reload_keeps_the_form_even_at_another_address(filled):
    filled.reload()
    assert (filled.widget("step_low").value, filled.widgets("form_stay")) == ("10", [])
    filled.visit("learn", filled.token)
    filled.click("form_stay")
    filled.click("confirm_step")
    assert filled.study == WITH_STEP
    filled.reload()
    assert not filled.widgets("editor")


def test_an_edited_step_survives_a_reload_and_an_unfinished_one_cannot_be_applied(app):
    app.open_example("strata")
    app.click("edit_step_3")
    app.fill("step_edges", "5; deep")
    app.reload()
    assert app.widget("step_edges").value == "5; deep"
    app.go("learn")
    assert (app.page, app.widgets("form_apply"), bool(app.widgets("form_discard"))) == ("strata", [], True)


def test_a_form_that_was_only_looked_at_does_not_ask(app):
    app.open_example("strata")
    app.click("edit_step_3")
    app.go("learn")
    assert app.page == "learn"
