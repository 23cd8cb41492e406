"""Every family with every kind of term but the field, against mgcv on simulated records."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.models.families import FAMILIES
from deltaglm_core.models.penalised import Random, Slope, Smooth, fit_penalised
from deltaglm_core.models.penalised.anova import penalised_anova
from tests.models.penalised.making import points_of, sample_of

FOLDER = Path(__file__).with_name("mgcv_reference")
WIND, DEPTH, MONTH = Slope("wind"), Smooth("depth"), Smooth("month", 7, (0.5, 12.5))
VESSEL, YEAR_ZONE = Random(("vessel",)), Random(("year", "zone"))

pytestmark = pytest.mark.parametrize("name", FAMILIES)


@cache
def fitted(name):
    sample = sample_of(pd.read_csv(FOLDER / "records.csv"), name, offset=FAMILIES[name].part == "single")
    fit = fit_penalised(sample, FAMILIES[name], [("year",), ("zone",)], [WIND, DEPTH, MONTH, VESSEL, YEAR_ZONE])
    return fit, sample, points_of(pd.read_csv(FOLDER / "points.csv"), sample.levels)


def agree(name, *, rtol=1e-3, atol=1e-4, **ours):
    results = pd.read_csv(FOLDER / "results.csv", index_col=["family", "quantity"])["values"]
    for quantity, values in ours.items():
        theirs = np.array(results[name, quantity].split(), dtype=float)
        np.testing.assert_allclose(np.ravel(values), theirs, rtol=rtol, atol=atol, err_msg=quantity)


def test_variances_and_degrees_of_freedom(name):
    fit, _, _ = fitted(name)
    summaries = fit.summaries
    agree(name, edf=[summaries[term].edf for term in (DEPTH, MONTH, VESSEL, YEAR_ZONE)])
    agree(name, sd=[summaries[VESSEL].sd, summaries[YEAR_ZONE].sd])
    agree(name, slope=[summaries[WIND].slope, summaries[WIND].slope_se], atol=1e-6)
    agree(name, deviance=fit.deviance, dispersion=fit.dispersion, rtol=1e-4)
    if fit.family.shape_range:
        agree(name, shape=fit.shape, rtol=1e-4)


def test_predictions_and_their_errors(name):
    fit, _, points = fitted(name)
    agree(name, link=fit.predict(points), se=np.sqrt(fit.sampling_variance(points)), atol=5e-4)
    agree(name, spread=fit.spread(points, without=[VESSEL]))
    loadings = fit.error_loadings(fit.gradient(points, np.ones(points.shape), points.codes["year"], 5))
    agree(name, year_covariance=loadings @ loadings.T)


def test_curves_and_random_effects(name):
    fit, _, points = fitted(name)
    depth, depth_se = fit.effect(DEPTH, points)
    agree(name, depth=depth, depth_se=depth_se, month=fit.effect(MONTH, points)[0], atol=5e-4)
    agree(name, vessel_se=fit.effect(VESSEL, points)[1])


def test_the_last_fixed_term_has_mgcvs_test(name):
    fit, _, _ = fitted(name)
    agree(name, zone_p=penalised_anova(fit).set_index("term").loc["zone", "p"], rtol=0.01, atol=0)
