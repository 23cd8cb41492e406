"""Slips that leave a plausible index, followed through the pages."""

from deltaglm_core.example import example_files, example_study
from deltaglm_core.study import Study

SURVEY = example_study().series["Survey"]


def test_a_model_without_the_year_is_pointed_out_wherever_its_index_is_shown(app):
    slipped = SURVEY.changed(positive={"terms": SURVEY.chosen_factors[1:2]})
    app.open(Study(series={"Survey": slipped}), example_files(), "briefing")
    assert "Provisional figures" in app.text and "A model lacks the year" in app.text
    for page in ("scenarios", "export", "models", "index"):
        app.go(page)
        assert ("A model lacks the year" if page == "export" else "is not among its terms") in app.text, page
    app.click("add_year")
    assert "is not among its terms" not in app.text


def test_a_series_in_no_scenario_and_a_weight_without_a_level_are_pointed_out(app):
    study = example_study()
    stray = SURVEY.weights.changed(rows=(*SURVEY.weights.rows, (*["gone"] * len(SURVEY.weights.by), 1)))
    app.open(study.with_series("Late", SURVEY.changed(weights=stray)), example_files(), "briefing")
    assert "In no scenario: Late" in app.text
    app.go("index")
    app.choose("Current series", "Late")
    app.click("orphans")
    app.go("export")
    assert ("No scenario uses Late" in app.text, app.errors) == (True, [])
