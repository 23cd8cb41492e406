"""Every view of a model, for each kind of mixed model, and the checks that only these have."""

import numpy as np
import pytest
from scipy import stats

from deltaglm_core.cache import size_of
from deltaglm_core.checks.sanity import sanity
from deltaglm_core.diagnostics.coefficients import coefficients
from deltaglm_core.diagnostics.effects import factor_effect
from deltaglm_core.diagnostics.influence import distribution, influences, step_indices
from deltaglm_core.diagnostics.interactions import interaction
from deltaglm_core.diagnostics.remedies import gap_remedies
from deltaglm_core.diagnostics.residuals import residuals
from deltaglm_core.diagnostics.terms import curve, random_effects, sources_of_variation
from deltaglm_core.indices.stability import Trials
from deltaglm_core.indices.views import cell_predictions, index_by, scaled, trend_of
from tests.mixed.fishery import analysis_of, both, fleet

FLEET = fleet(1)
TERMS = {"terms": ["year", "zone"], "smooths": ["depth"], "random": ["vessel", "vessel:year", "year:zone"]}
MODELS = {
    "delta": both(**TERMS),
    "one part on cells": {"presence": {"terms": ["year", "zone"]}, "positive": {**TERMS, "family": "gamma"}},
    "tweedie on a grid": {
        "single": {**TERMS, "family": "tweedie"},
        "places": {"zone": ["south", "centre", "north", "north"], "depth": [20, 40, 60, 80]},
    },
}


@pytest.fixture(scope="module", params=MODELS)
def result(request, tmp_path_factory):
    return analysis_of(tmp_path_factory.mktemp("mixed"), FLEET, **MODELS[request.param]).series("s")


def test_the_levels_and_the_cells_add_up_to_the_index(result):
    model, shares = result.model, result.model.specification.grid.totals(["zone"])
    by_zone = np.array([index.values for index in index_by(model, "zone").values()])
    np.testing.assert_allclose(np.average(by_zone, weights=shares, axis=0), result.index.values)
    levels, values = cell_predictions(model)
    summed = (values["share"] * values["expected"]).groupby(levels["year"]).sum()
    np.testing.assert_allclose(summed, result.index.values)
    np.testing.assert_allclose(factor_effect(model, "year").upper, result.index.upper)
    assert all((trend_of(model, part).se_log > 0).all() for part in model.fits)


def test_the_steps_end_at_the_index_and_each_term_has_an_influence(result):
    model = result.model
    steps = step_indices(model, scaled(result).nominal)
    assert [step.term for step in steps[:4]] == [None, ("year",), ("zone",), ("depth",)]
    np.testing.assert_allclose(steps[-1].index.values, result.index.relative().values)
    found = influences(model.positive, model.cells)
    assert {("zone",), ("depth",), ("vessel",)} <= set(found) and found[("vessel",)].overall > 0
    for column in ("zone", "depth", "vessel"):
        detail = distribution(model.positive, model.cells, column)
        np.testing.assert_allclose(detail.shares.sum(axis=1), 1)
        np.testing.assert_allclose(detail.shares @ detail.contribution, detail.influence.delta, atol=0.02)


def test_residuals_are_about_standard_normal(result):
    for part in result.model.fits:
        values = residuals(result.model.records, result.model, part).values
        assert stats.kstest(values, "norm").statistic < 0.08


def test_the_curve_and_the_vessels_are_the_simulated_ones(result):
    model, part = result.model, result.model.catch_part
    found = curve(model, part, "depth")
    assert (
        42 < found.x[found.values.argmax()] < 58 and np.corrcoef(found.data_y, -((found.data_x - 50) ** 2))[0, 1] > 0.9
    )
    effects = random_effects(model, part, ("vessel",)).set_index("level")
    observed = np.log((FLEET["catch"] / FLEET["effort"]).groupby(FLEET["vessel"]).mean())
    assert effects["effect"].is_monotonic_increasing and effects["effect"].corr(observed) > 0.85
    sources = sources_of_variation(model, part).set_index("term")
    assert sources["percent"].sum() == pytest.approx(100) and sources.loc["depth", "sd"] > sources.loc["year", "sd"]


def test_tables_of_terms_and_coefficients(result):
    model = result.model
    table = result.anova(model.catch_part).set_index("term")
    assert list(table.index) == ["year", "zone", "depth", "vessel", "vessel:year", "year:zone", "residual"]
    assert table.loc["depth", "p"] < 1e-6 and 2 < table.loc["depth", "df"] < 9
    ratios = coefficients(model.positive).set_index(["term", "level"])["ratio"]
    assert ratios["year", "2000"] == 1 and 0.3 < ratios["year", "2005"] < 0.8
    pair = interaction(model.cells, ("year", "zone"), model.positive.family, fit=model.positive)
    np.testing.assert_allclose(pair.fitted, pair.observed, rtol=0.35)


def test_leaving_out_a_zone_or_the_last_year_refits_the_mixed_model(result):
    trials = Trials(result.model.records, result.model.specification, "delta", result.index, result.model)
    (peeled,) = trials.retrospective(1)
    assert np.isnan(peeled.index.values[-1]) and 0 < abs(peeled.largest_change[1]) < 0.1
    assert all(0 < abs(run.largest_change[1]) < 0.3 for run in trials.leaving_out("zone"))


def test_the_cache_knows_the_size_of_a_fit(result):
    assert size_of(result) > result.model.positive.inverse.nbytes + result.model.positive.sample.observed.nbytes


def warnings_of(analysis):
    return {check: found[-1] for check, found in sanity(analysis.records("s"), analysis.model("s")).items() if found}


def after(analysis, remedy):
    return analysis.with_series("s", remedy.apply(analysis.study.series["s"]))


BALANCED = FLEET.loc[FLEET.index.repeat(6)].assign(copy=list("abcdef") * len(FLEET))
WIGGLY = FLEET.assign(catch=FLEET["catch"] * np.exp(1.5 * np.sin(FLEET["depth"] / 7)))


@pytest.mark.parametrize(
    ("check", "frame", "terms"),
    [
        ("variances", BALANCED, {"random": ["copy"]}),
        ("random_levels", FLEET, {"random": ["zone"]}),
        ("knots", WIGGLY, {"smooths": [{"column": "depth", "knots": 6}]}),
        ("covariates", FLEET.assign(power=FLEET["year"] + FLEET["x"] / 100), {"slopes": ["power"]}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_check_fires_and_its_remedy_clears_it(tmp_path, check, frame, terms):
    analysis = analysis_of(tmp_path, frame, **both(terms=["year"], **terms))
    assert check in warnings_of(analysis)
    for _ in range(4):  # each part has its own remedy, and knots are doubled until there are enough
        if found := warnings_of(analysis).get(check):
            analysis = after(analysis, found.remedies[0])
    assert check not in warnings_of(analysis)


def test_a_sound_model_passes_those_checks(tmp_path):
    analysis = analysis_of(tmp_path, FLEET, **both(terms=["year"], smooths=["depth"], random=["vessel", "vessel:year"]))
    assert not {"variances", "random_levels", "knots", "covariates", "links"} & set(warnings_of(analysis))


def test_years_that_share_no_vessel_are_still_named_when_vessels_are_random(tmp_path):
    frame = FLEET.assign(vessel=FLEET["vessel"] + np.where(FLEET["year"] == 2005, "new", ""))
    found = warnings_of(analysis_of(tmp_path, frame, **both(terms=["year"], random=["vessel"])))
    assert str(found["links"].message).startswith("2005 shares no level of “vessel”")


def test_a_year_that_samples_a_corner_is_called_extrapolated(tmp_path):
    frame = fleet(3, records=2500)
    frame["catch"] *= np.exp(np.sin(frame["x"] / 5) * np.sin(frame["y"] / 5))
    frame = frame[(frame["year"] != 2004) | ((frame["x"] < 20) & (frame["y"] < 25))]
    keys = {**both(terms=["year"], smooths=["depth"], field="spatial"), "position": {"x": "x", "y": "y"}}
    assert "In 2004, only" in str(warnings_of(analysis_of(tmp_path, frame, **keys))["extrapolation"].message)


def test_the_first_remedy_for_an_empty_cell_is_a_random_interaction(tmp_path):
    frame = FLEET[(FLEET["year"] != 2002) | (FLEET["zone"] != "north")]
    analysis = analysis_of(tmp_path, frame, **both(terms=["year", "zone", "year:zone"]))
    remedy = gap_remedies(analysis.records("s"), analysis.model("s"))[0]
    assert (str(remedy.label), remedy.years) == ("Treat year × zone as random", 6)
    mended = after(analysis, remedy)
    assert mended.study.series["s"].positive.random == ("year:zone",) and mended.series("s").index.usable.all()
