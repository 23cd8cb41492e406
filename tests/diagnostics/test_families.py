import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import integrate, special, stats

from deltaglm_core.diagnostics.families import FOLDS, compare_families, folds_of, groups_of
from tests.diagnostics.making import CROSSED, fitted, from_r
from tests.mixed.fishery import analysis_of, fleet
from tests.simulate import World

RECORDS = from_r("records")


def compared(folder, frame, terms=None, family="lognormal"):
    listed = terms and terms.split(" + ")
    factors = [name for name in frame if name not in ("year", "cpue")]
    keys = {"factors": factors, "presence": {"terms": listed}, "positive": {"terms": listed, "family": family}}
    return compare_families(analysis_of(folder, frame, catch="cpue", effort=None, **keys), "s")


@pytest.mark.parametrize("in_use", ["lognormal", "gamma"])
def test_both_aics_are_rs_on_the_scale_of_cpue(tmp_path, in_use):
    scores = compared(tmp_path, RECORDS, CROSSED, family=in_use).scores
    assert {name: scores[name].aic for name in ("lognormal", "gamma")} == pytest.approx(dict(from_r("aic").to_numpy()))
    assert np.isnan(scores["tweedie"].aic)
    np.testing.assert_allclose(
        scores["gamma"].index.values, fitted(RECORDS, CROSSED, family="gamma").model.index.values, rtol=1e-6
    )


def test_cross_validation_equals_statsmodels_on_records(tmp_path):
    design = sm.add_constant(pd.get_dummies(RECORDS.drop(columns="cpue").astype(str), drop_first=True, dtype=float))
    cpue, fold = RECORDS["cpue"].to_numpy(), folds_of(np.arange(len(RECORDS)))
    caught, z = cpue > 0, np.linspace(-7, 7, 281)[:, None]

    def averaged(of, fit, rows):
        se = np.sqrt((rows.to_numpy() @ fit.cov_params().to_numpy() * rows.to_numpy()).sum(axis=1))
        return integrate.trapezoid(of(rows.to_numpy() @ fit.params.to_numpy() + z * se) * stats.norm.pdf(z), z, axis=0)

    losses = {"lognormal": 0.0, "gamma": 0.0}
    for held in (fold == number for number in range(FOLDS)):
        presence = sm.GLM(caught[~held] * 1.0, design[~held], sm.families.Binomial()).fit(tol=1e-12)
        p = averaged(special.expit, presence, design[held])
        seen, asked, y = caught & ~held, design[caught & held], cpue[caught & held]
        normal = sm.OLS(np.log(cpue[seen]), design[seen]).fit()
        gamma = sm.GLM(cpue[seen], design[seen], sm.families.Gamma(sm.families.links.Log())).fit(tol=1e-12)
        laws = {
            "lognormal": (normal, lambda eta, y=y, v=normal.scale: stats.lognorm.pdf(y, v**0.5, scale=np.exp(eta))),
            "gamma": (gamma, lambda eta, y=y, v=gamma.scale: stats.gamma.pdf(y, 1 / v, scale=np.exp(eta) * v)),
        }
        for family, (fit, density) in laws.items():
            losses[family] -= 2 * np.log(np.where(caught[held], p, 1 - p)).sum()
            losses[family] -= 2 * np.log(averaged(density, fit, asked)).sum()
    found = compared(tmp_path, RECORDS)
    assert found.scored == len(RECORDS)
    assert {family: found.scores[family].held_out for family in losses} == pytest.approx(losses, rel=1e-5)


@pytest.mark.parametrize("truth", ["lognormal", "gamma"])
def test_the_true_family_wins(tmp_path, truth):
    found = compared(tmp_path, World(3).sample(4, 2_000, family=truth))
    assert found.best == [truth]
    assert truth in str(found.verdict).lower()


def test_counts_are_also_scored_under_the_negative_binomial_which_wins_on_its_own_counts(tmp_path):
    generator = np.random.default_rng(1)
    frame = fleet(1, records=2500)[["year", "effort"]]
    frame["catch"] = generator.negative_binomial(1.2, 1.2 / (1.2 + frame["effort"] * (frame["year"] - 1998) / 4))
    found = compare_families(analysis_of(tmp_path, frame), "s")
    assert found.best[0] == "negative_binomial"
    # Every family gives each count a probability, so that none can score better than certainty.
    assert len(found.scores) == 4 and all(score.held_out > 0 for score in found.scores.values())


def test_a_vessels_records_of_one_year_stay_in_one_fold(tmp_path):
    frame = fleet(2)
    analysis = analysis_of(tmp_path, frame, roles={"vessel": "vessel"})
    group, columns = groups_of(analysis.records("s"), analysis.study.series["s"])
    assert columns == ("vessel", "year")
    assert (frame.assign(fold=folds_of(group)).groupby(["vessel", "year"])["fold"].nunique() == 1).all()


def test_a_record_that_no_fold_can_predict_is_not_scored(tmp_path):
    frame = RECORDS.copy()
    frame.loc[0, ["gear", "cpue"]] = "line", 5.0
    assert compared(tmp_path, frame).scored == len(frame) - 1


def test_too_few_records_to_hold_any_out(tmp_path):
    found = compared(tmp_path, pd.DataFrame({"year": [2001, 2001, 2002], "cpue": [1.5, 2.0, 3.0]}))
    assert found.scored == 0 and len(found.best) > 1
