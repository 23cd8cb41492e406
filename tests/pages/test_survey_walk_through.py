"""From the Guinean survey's file to R's index, through the pages alone."""

import numpy as np
import pandas as pd

from deltaglm_core.study import load_study
from tests.browser.strata_driver import add_steps, choose_factors
from tests.browser.weights import downloaded_index
from tests.pages.places import shown_terms


def test_the_survey_series_built_on_the_pages_gives_the_index_of_r(shared, app):
    wanted = load_study(shared / "studies" / "bobo.toml").series["survey"]
    app.visit("data")
    app.upload("data_files", shared / "data" / "guinea_survey.csv")
    (guessed,) = app.study.series.values()
    assert (guessed.kind, guessed.year, guessed.catch) == ("survey", wanted.year, wanted.catch)
    assert guessed.species == wanted.species

    app.go("strata")
    add_steps(app, wanted.steps)
    choose_factors(app, wanted)
    app.go("data")
    app.choose("role_effort", wanted.effort)

    app.go("models")
    assert shown_terms(app, "presence") == shown_terms(app, "positive") == list(wanted.positive.terms)
    app.go("index")
    pasted = [(*wanted.weights.by, "area"), *wanted.weights.rows]
    app.fill("weights_text", "\n".join("\t".join(map(str, row)) for row in pasted))
    app.click("weights_use")

    index = downloaded_index(app)
    expected = pd.read_csv(shared / "expected" / "bobo" / "survey" / "index.csv")
    counts, estimates = ["year", "records", "positives"], ["index", "se_log", "relative", "se_log_relative"]
    assert index[counts].to_numpy().tolist() == expected[counts].to_numpy().tolist()
    np.testing.assert_allclose(index[estimates], expected[estimates], rtol=1e-5)
    assert app.errors == []
