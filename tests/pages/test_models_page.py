"""The Models page."""

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.study import load_study
from tests.browser.weights import downloaded_index, saved_table
from tests.diagnostics.making import CROSSED, from_r
from tests.pages.places import chart_named, open_section, open_series, shown_terms
from tests.simulate import World

RECORDS = from_r("records")
HOLED = RECORDS[(RECORDS["year"] != 2005) | (RECORDS["zone"] != "a")]


def saved(app, name):
    return saved_table(app, f"csv_{name}")


def test_terms_family_and_coefficients(app):
    open_series(app, RECORDS)
    app.choose("terms_positive", "zone:gear")
    assert "already allows for zone:gear. All 6 cells have records" in app.text
    app.choose("correction", "None (median)")
    assert "predictions are medians" in app.text
    app.choose("family", "Distribution: presence × Gamma")
    in_order = saved(app, "anova_positive").set_index("term")["deviance"]
    app.choose("anova_type", "Type II")
    after_the_others = saved(app, "anova_positive").set_index("term")["deviance"]
    assert np.isclose(in_order, after_the_others).tolist() == [False, False, True, True, True]
    open_section(app, "effects", "coefficients")
    expected = from_r("coefficients").query(f"family == 'gamma' and terms == '{CROSSED}'")
    table = saved(app, "coefficients_positive").query("note != 'reference'")
    np.testing.assert_allclose(table["estimate"], expected["estimate"], rtol=1e-5)


def test_a_ranked_interaction_costs_a_year_and_one_click_gives_it_back(app):
    open_series(app, HOLED[["year", "zone", "cpue"]], weights={"by": ["zone"], "rows": [["a", 1], ["b", 2], ["c", 4]]})
    open_section(app, "terms", "ranking")
    assert "1 (2005)" in app.text
    app.click("add_1")
    assert "2005 has no index" in app.text
    assert next(node.key for node in app.widget("gaps") if node.type == "button") == "remedy_random"
    assert all(label in app.text for label in ("Drop year:zone → 5 years", "Leave out 2005 → 4 years"))
    app.click("remedy_merge")
    app.go("index")
    assert downloaded_index(app)["index"].notna().tolist() == [True] * 5


def test_choosing_an_interaction_shows_its_plot_its_share_and_the_year_that_it_would_cost(app):
    open_series(app, HOLED[["year", "zone", "gear", "cpue"]])
    assert "Years that would lose their index: 1 (2005)" in app.text
    app.choose("pair", "Interaction: zone × gear")
    assert "would cost no year" in app.text and "lose their index" not in app.text
    modes = {each["mode"] for each in chart_named(app, "interaction_positive")["data"]}
    assert modes == {"markers", "lines+markers"}
    said = app.text
    app.click("add_pair_positive")
    share = saved(app, "anova_positive").set_index("term").loc["zone:gear", "percent_of_total"]
    assert f"zone:gear would explain {share:.2f} %" in said


def test_faults_in_the_series_leave_the_page_working_and_offer_their_remedy(app):
    frame = RECORDS[RECORDS["cpue"] > 0].assign(ship="one")
    frame["gear"] = frame["gear"].mask(frame["year"] == 2005, "new")
    open_series(app, frame, weights={"by": ["zone"], "rows": [["a", 1]]})
    for words in ("has a single level", "No weight is given", "no presence model", "No year has an index"):
        assert words in app.text
    assert shown_terms(app, "positive") == ["year", "zone", "gear"]
    for button in ("mend", "mend", "remedy_leave_out"):
        app.click(button)
    assert app.errors == []
    app.go("index")
    assert downloaded_index(app).dropna(subset="index")["year"].tolist() == [2001, 2002, 2003, 2004]


def test_a_search_can_be_declined_and_decades_leave_the_study_alone(app):
    open_series(app, World(1, year=14, zone=3).sample(1, 900), positive={"terms": "auto"})
    study = app.study
    assert "A search (AIC) chose these terms" in app.text
    app.choose("pair", "Interaction: decade × zone")
    assert "decade:zone would explain" in app.text
    open_section(app, "terms", "selection")
    app.choose("criterion", "Share of deviance")
    app.click("run_search")
    assert "share" in saved(app, "path_positive")
    app.click("discard")
    assert app.study == study


def test_a_ready_made_series_has_no_model(app):
    open_series(app, pd.DataFrame({"year": [2001, 2002], "cpue": [1.0, 2.0]}), index="cpue")
    assert "has no model" in app.text


@pytest.fixture
def industrial(shared):
    """The industrial logbooks under main effects, and their file."""
    path = shared / "studies" / "industrial_selection.toml"
    study = load_study(path)
    study = study.with_series("industrial", study.series["industrial"].changed(presence={}, positive={}))
    return study, {name: (path.parent / name).read_bytes() for name in study.file_names}


def test_selection_on_the_industrial_file_gives_every_year_an_index(app, industrial):
    app.open(*industrial, "models")
    open_section(app, "terms", "selection")
    app.click("run_search")
    assert "16 of 16 years have an index" in app.text
    assert app.study == industrial[0]
    app.click("adopt")
    series = app.study.series["industrial"]
    assert all(any(":" in term for term in choice.listed) for choice in (series.presence, series.positive))
    assert shown_terms(app, "positive") == list(series.positive.terms)
    app.go("index")
    index = downloaded_index(app)
    assert index["year"].tolist() == [year for year in range(2000, 2017) if year != 2010]
    assert (index["index"] > 0).all()
