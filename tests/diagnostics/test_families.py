import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, special, stats

from deltaglm_core.diagnostics.families import compare_families, folds_of
from tests.diagnostics.making import CROSSED, fitted, from_r
from tests.simulate import World

RECORDS = from_r("records")


def compared(frame, terms=None, **keys):
    case = fitted(frame, terms, **keys)
    return compare_families(case.records, case.model)


@pytest.mark.parametrize("in_use", ["lognormal", "gamma"])
def test_both_aics_are_rs_on_the_scale_of_cpue(in_use):
    scores = compared(RECORDS, CROSSED, family=in_use).scores
    assert {name: score.aic for name, score in scores.items()} == pytest.approx(dict(from_r("aic").to_numpy()))
    np.testing.assert_allclose(
        scores["gamma"].index.values, fitted(RECORDS, CROSSED, family="gamma").model.index.values
    )


def test_cross_validation_equals_statsmodels_on_records():
    caught = RECORDS[RECORDS["cpue"] > 0]
    design = sm.add_constant(pd.get_dummies(caught.drop(columns="cpue").astype(str), drop_first=True, dtype=float))
    cpue, fold = caught["cpue"].to_numpy(), folds_of(len(caught))
    laws = {"lognormal": [], "gamma": []}
    for held in (fold == number for number in range(10)):
        fit = sm.OLS(np.log(cpue[~held]), design[~held]).fit()
        laws["lognormal"].append((stats.lognorm(fit.scale**0.5, scale=np.exp(fit.predict(design[held]))), cpue[held]))
        fit = sm.GLM(cpue[~held], design[~held], sm.families.Gamma(sm.families.links.Log())).fit(tol=1e-12)
        target = fit.deviance / fit.df_resid / 2
        shape = optimize.brentq(lambda k, target=target: np.log(k) - special.digamma(k) - target, 0.01, 100)
        laws["gamma"].append((stats.gamma(shape, scale=fit.predict(design[held]) / shape), cpue[held]))
    found = compared(RECORDS)
    assert found.scored == len(caught)
    for family, folds in laws.items():
        errors, score = np.concatenate([law.mean() - values for law, values in folds]), found.scores[family]
        assert score.held_out == pytest.approx(-2 * sum(law.logpdf(values).sum() for law, values in folds))
        assert (score.error, score.bias) == pytest.approx(
            (np.sqrt(np.mean(errors**2)), errors.sum() / cpue.sum()), rel=1e-4
        )


@pytest.mark.parametrize("truth", ["lognormal", "gamma"])
def test_the_true_family_wins(truth):
    found = compared(World(3).sample(4, 2_000, family=truth))
    assert found.by_aic == found.by_cross_validation == truth
    assert truth in str(found.verdict).lower()


def test_a_record_that_no_fold_can_predict_is_not_scored():
    frame = RECORDS.copy()
    frame.loc[0, ["gear", "cpue"]] = "line", 5.0
    assert compared(frame).scored == (frame["cpue"] > 0).sum() - 1


def test_too_few_records_to_hold_any_out():
    found = compared(pd.DataFrame({"year": [2001, 2001, 2002], "cpue": [1.0, 2.0, 3.0]}))
    assert (found.scored, found.by_cross_validation) == (0, None)
