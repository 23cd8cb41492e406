"""Real files of other shapes, each taken from its upload to its index through the pages alone."""

import pandas as pd
import pytest

from deltaglm_core.study import load_study
from tests.browser.models import set_family
from tests.browser.strata_driver import add_steps, choose_factors
from tests.browser.weights import downloaded_index
from tests.pages.places import shown_terms

# What an analyst must correct among the guesses.
CORRECTIONS = {
    "iceland": {"role_target": "3"},
    "newfoundland": {"role_catch": "cod", "role_effort": "None: the catch is already a CPUE"},
    "urchin": {},
}


@pytest.mark.parametrize("name", CORRECTIONS)
def test_the_downloaded_index_is_rs(app, shared, name):
    series = load_study(shared / "studies" / "other_shapes.toml").series[name]
    app.visit("data")
    app.upload("data_files", *(shared / "studies" / file for file in series.file_names))
    for role, choice in CORRECTIONS[name].items():
        app.choose(role, choice)
    [proposed] = app.study.series.values()

    app.go("strata")
    add_steps(app, [step for step in series.steps if step not in proposed.steps])
    choose_factors(app, series)
    app.go("models")
    for half in ("presence", "positive"):
        if app.widgets(f"terms_{half}"):  # with no absence, there is no presence model
            for term in set(getattr(series, half).terms) - set(shown_terms(app, half)):
                app.choose(f"terms_{half}", term)
    if series.positive.family != proposed.positive.family:
        set_family(app, series.positive.family)
    app.go("index")

    found, expected = downloaded_index(app), pd.read_csv(shared / "expected" / "other_shapes" / name / "index.csv")
    pd.testing.assert_frame_equal(found[["year", "index"]], expected[["year", "index"]], rtol=1e-5)
    assert not app.errors
