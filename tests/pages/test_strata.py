"""The Strata page, on the simulated example."""

import math
from unittest.mock import patch

import numpy as np
import pandas as pd

from deltaglm_core.example import example_files, example_study
from deltaglm_core.figures.strata import coverage_figure
from deltaglm_core.locale import Translator
from deltaglm_core.records.summaries import Coverage
from deltaglm_core.study import Study
from pages.ui.strata.editor import VIEWED
from tests.browser.strata_driver import add_steps, fill_step
from tests.checks.fishery import study_of, trips
from tests.records.making import series as series_with

FILES = example_files()


def steps(*written):
    return series_with(steps=written).steps


def open_survey(app, **changes):
    survey = example_study().series["Survey"].changed(**changes)
    app.open(Study(series={"Survey": survey}), {survey.file: FILES[survey.file]}, "strata")
    return survey


def saved(app):
    return app.study.series["Survey"]


def test_the_rarer_steps_are_built_in_french_and_reopen_unchanged(new_app):
    app = new_app(language="fr")
    survey = open_survey(app)
    added = steps(
        {"drop": "depth_m", "between": [45.5, math.inf], "where": {"year": [2000]}, "only": "positive"},
        {"scale": "vessel", "factors": {"Alizé": 1.25}},
        {"rare": "year", "share": 0.007},
        {"join": ["zone", "vessel"], "into": "both"},
        {"once": "catch_kg", "per": ["year", "latitude", "longitude"]},
        {"group": "zone", "into": "end", "levels": {"top": ["North"]}, "others": "missing", "empty": "rest"},
        {"pool": ["vessel"]},
    )
    add_steps(app, added)
    assert saved(app).steps == (*survey.steps, *added)
    assert "Alizé × 1,25" in app.text
    with patch("pages.ui.strata.pictures.show_pictures"):  # they have all been drawn
        for number in range(1, 11):
            app.click(f"edit_step_{number}")
            app.click("confirm_step")
    assert saved(app) == survey.changed(steps=(*survey.steps, *added))
    assert app.errors == []


def test_a_bad_step_stays_in_its_form_and_nothing_is_lost(app):
    survey = open_survey(app)
    fill_step(app, *steps({"keep": "depth_m", "between": [900, 999]}))
    app.click("confirm_step")
    assert "leaves none of the" in app.errors[0]
    app.fill("step_low", "deep")
    assert "“deep” is not a number" in app.errors[0]
    assert saved(app) == survey


def test_a_study_whose_step_fails_can_be_mended_and_reordered(app):
    survey = example_study().series["Survey"]
    needs_zone, wrong = steps({"drop": "zone", "values": ["North"]}, {"derive": "x", "expression": "dept"})
    open_survey(app, steps=(*survey.steps[:2], needs_zone, wrong, survey.steps[2]))
    assert "Step 4" in app.errors[0]
    app.click("remove_failing")
    assert app.errors == []
    app.click("up_step_3")
    assert "Step 3 stays where it is" in app.errors[0]
    app.click("down_step_3")
    assert saved(app) == survey.changed(steps=(*survey.steps, needs_zone))


def test_a_measurement_chosen_as_a_factor_is_cut_into_equal_classes(app):
    survey = open_survey(app)
    app.choose("factors", "latitude")
    app.click("cut_3")
    app.choose("step_equal", "3 classes")
    app.click("confirm_step")
    assert saved(app).positive.terms == (*survey.positive.terms, "latitude_class")
    assert len(saved(app).steps[-1].edges) == 4


def test_a_measurement_chosen_as_a_factor_can_become_a_curve(app):
    survey = open_survey(app)
    app.choose("factors", "latitude")
    app.click("curve_3")
    assert (saved(app).covariates, saved(app).chosen_factors) == (("latitude",), survey.chosen_factors)


def test_pick_lists_show_counts_and_the_index_follows_a_step_before_it_is_added(app):
    open_survey(app)
    fill_step(app, *steps({"drop": "year", "values": [2000]}))
    hauls = app.workspace(app.token).files.find(saved(app).file).path
    in_2001 = pd.read_csv(hauls).query("year == 2001 and 5 <= depth_m <= 50")
    assert f"2001 ({len(in_2001)} rows)" in app.options("step_values")
    assert "With this change" in app.text_of("index_preview")


def test_the_coverage_names_each_of_many_levels():
    levels = [f"port {number}" for number in range(55)]
    figure = coverage_figure(Coverage(["2001", "2002"], levels, np.ones((55, 2), int)), "port", Translator())
    assert list(figure.layout.yaxis.ticktext) == levels
    assert figure.layout.height > 14 * len(levels)


def test_a_shortcut_becomes_a_factor_and_a_check_is_remedied(app):
    survey = open_survey(app)
    app.click("shortcut_decade")
    app.click("use_as_factor")
    assert saved(app).presence.terms == (*survey.presence.terms, "decade")
    assert len(app.charts) == 5

    app.unfold("Data check")
    app.click("check_zero_effort_remedy_2")
    assert saved(app).steps[-1].blank == "swept_area_km2"
    assert "The checks find no repeated row" in app.text


def test_moving_an_edge_drops_the_names_that_spelt_it_and_calls_their_weights_into_question(app):
    open_survey(app)
    app.click("edit_step_3")
    app.fill("step_edges", "5; 20; 30; 50")
    app.click("confirm_step")
    assert saved(app).steps[2].labels == ("5-20", "20-30", "30-50 m")
    app.go("index")
    assert "Weights out of date" in app.text


def test_a_factor_that_is_often_empty_says_so_and_unused_classes_are_pointed_out(app):
    shallow = steps({"bin": "depth_m", "into": "inshore", "edges": [5, 10, 20]})
    open_survey(app, steps=(*example_study().series["Survey"].steps, *shallow))
    app.go("models")
    assert "“inshore”, but it is not a factor" in app.text
    app.click("use_classes_0")
    assert "inshore" in saved(app).positive.terms
    app.go("strata")
    assert "“inshore”" in app.text[: app.text.index("1. Keep the rows")]
    assert "% of the rows" in app.text[: app.text.index("1. Keep the rows")]


def test_the_page_opens_on_a_factor_of_few_levels_and_a_random_ones_holes_cost_no_year(app):
    table = trips().assign(boat=lambda rows: "b" + (rows["trip"] % 200).astype(str))
    model = {"terms": ["year", "zone"], "random": ["boat"]}
    study = study_of(factors=["boat", "zone"], presence=model, positive=model)
    app.open(study, {"trips.csv": table.to_csv(index=False).encode()}, "strata")
    assert app.widget(VIEWED).value == "zone"
    app.set(VIEWED, "boat")
    assert "empty: 960" in app.text and "without an index" not in app.text
