import numpy as np
import pandas as pd
import pytest

from deltaglm_core.diagnostics.effects import factor_effect
from deltaglm_core.diagnostics.interactions import gain_from, interaction, rank_by_decade, with_decades
from deltaglm_core.indices.search import rank_interactions
from tests.diagnostics.making import CROSSED, fitted, from_r, half_of, with_no_catch
from tests.simulate import World

RECORDS = from_r("records")
BY_YEAR = "year + zone + year:zone"


def test_the_years_effect_is_the_index():
    model = fitted(RECORDS, CROSSED).model
    effect = factor_effect(model, "year")
    np.testing.assert_allclose([effect.values, effect.lower], [model.index.values, model.index.lower])
    np.testing.assert_allclose(effect.observed, RECORDS.groupby("year")["cpue"].mean())


def test_an_effect_averages_the_years_that_have_an_index():
    frame = RECORDS[(RECORDS["year"] != 2005) | (RECORDS["zone"] != "a")]
    effect = factor_effect(fitted(frame, BY_YEAR, family="gamma").model, "zone")
    cell_means = frame[frame["year"] < 2005].groupby(["zone", "year"])["cpue"].mean()
    np.testing.assert_allclose(effect.values, cell_means.groupby("zone").mean(), rtol=1e-6)


def test_the_interval_of_a_probability_is_that_of_its_logit():
    effect = factor_effect(fitted(RECORDS, "year", presence="zone").model, "zone", "presence")
    share, records = (RECORDS["cpue"] > 0).groupby(RECORDS["zone"]).agg(["mean", "size"]).T.to_numpy()
    odds = share / (1 - share) * np.exp(1.96 / np.sqrt(records * share * (1 - share)))
    np.testing.assert_allclose([effect.values, effect.upper], [share, odds / (1 + odds)], rtol=1e-6)


def test_a_level_with_no_catch_does_not_blank_other_factors_densities():
    model = fitted(with_no_catch(RECORDS, RECORDS["zone"] == "a")).model
    effect = factor_effect(model, "gear", "positive")
    without = factor_effect(fitted(RECORDS[RECORDS["zone"] != "a"]).model, "gear", "positive")
    assert (effect.narrowed, without.narrowed) == (True, False)
    np.testing.assert_allclose(effect.values, without.values)
    assert factor_effect(model, "zone").values[0] == 0
    assert np.isnan(factor_effect(model, "zone", "positive").values).tolist() == [True, False, False]


@pytest.mark.parametrize("family", ["binomial", "lognormal", "gamma"])
def test_an_interactions_means_are_the_records_and_a_model_that_holds_it_meets_them(family):
    frame = RECORDS if family == "binomial" else RECORDS[RECORDS["cpue"] > 0]
    values = {"binomial": frame["cpue"] > 0, "lognormal": np.log(frame["cpue"].clip(1e-9)), "gamma": frame["cpue"]}[
        family
    ]
    groups = values.groupby([frame["zone"], frame["gear"]])
    for terms, meets in ((CROSSED, True), (None, False)):
        model = fitted(RECORDS, terms, family=family).model
        fit = model.fits[half_of(family)]
        pair = interaction(model.cells, ("zone", "gear"), fit.family, fit=fit)
        np.testing.assert_array_equal(pair.counts, groups.size().unstack())
        np.testing.assert_allclose(
            np.log(pair.observed) if family == "lognormal" else pair.observed, groups.mean().unstack()
        )
        if family != "gamma":  # the Gamma's fit matches mean ratios, not sums
            assert np.allclose(pair.fitted, pair.observed) == meets


def test_a_gain_is_the_rankings():
    model = fitted(RECORDS).model
    candidates = rank_interactions(model, "positive")
    assert len(candidates) == 3
    for candidate in candidates:
        gain = gain_from(candidate.term, model.positive, model.cells)
        assert (gain.df, gain.percent, gain.p) == pytest.approx((candidate.df, candidate.percent, candidate.p))


def test_decades_are_explored_as_a_derived_factor_would_be_fitted():
    frame = World(5, year=23, zone=3, gear=2).sample(6, 3_000)
    frame["year"] -= 2
    frame.loc[(frame["year"] >= 2010) & (frame["zone"] == "z1"), "cpue"] *= 3
    model = fitted(frame).model
    assert with_decades(model.cells, "decade").levels["decade"] == ("1998–1999", "2000–2009", "2010–2019", "2020")
    best, other = rank_by_decade(model, "positive", "decade")
    derived = pd.concat([frame, (frame["year"] // 10).rename("decade")], axis=1)
    larger = fitted(derived, "year + zone + gear + decade:zone").model.positive
    assert (best.term, best.df, other.term) == (("decade", "zone"), 6, ("decade", "gear"))
    assert best.aic_change == pytest.approx(larger.aic - model.positive.aic)
    assert list(model.cells.levels) == ["year", "zone", "gear"]
