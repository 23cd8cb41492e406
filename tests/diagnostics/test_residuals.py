import numpy as np
import pytest
from scipy import stats

from deltaglm_core.diagnostics.residuals import calibration, most_extreme, most_influential, other_factors, residuals
from tests.diagnostics.making import CROSSED, fitted, from_r, half_of, with_no_catch
from tests.records.making import records_of, series
from tests.simulate import World

RECORDS = from_r("records")


@pytest.mark.parametrize("family", ["binomial", "lognormal", "gamma"])
def test_residuals_leverage_and_cooks_distance_are_rs(family):
    case, expected = fitted(RECORDS, CROSSED, family=family), from_r("by_record").set_index("family").loc[family]
    found = residuals(case.records, case.model, half_of(family))
    np.testing.assert_allclose(found.leverage, expected["leverage"], rtol=1e-5)
    np.testing.assert_allclose(found.cooks_distance, expected["cook"], rtol=1e-4, atol=1e-10)
    if family != "binomial":
        np.testing.assert_allclose(found.values, expected["residual"], atol=1e-6)


@pytest.mark.parametrize(
    ("half", "truth", "family", "normal"),
    [
        ("presence", "gamma", "gamma", True),
        ("positive", "gamma", "gamma", True),
        ("positive", "lognormal", "lognormal", True),
        ("positive", "gamma", "lognormal", False),
        ("positive", "lognormal", "gamma", False),
    ],
)
def test_residuals_are_normal_under_the_right_model_only(half, truth, family, normal):
    case = fitted(World(1).sample(2, 8_000, family=truth), family=family)
    p = stats.kstest(residuals(case.records, case.model, half).values, "norm").pvalue
    assert p > 0.05 if normal else p < 1e-4


def test_randomised_residuals_are_seeded_and_lie_on_their_own_side():
    case = fitted(RECORDS)
    found, again = (residuals(case.records, case.model, "presence") for _ in range(2))
    np.testing.assert_array_equal(found.values, again.values)
    np.testing.assert_array_equal(stats.norm.cdf(found.values) > 1 - found.fitted, case.records.present)


def test_a_model_with_no_term_fits_the_overall_share():
    case = fitted(RECORDS, presence="1")
    found = residuals(case.records, case.model, "presence")
    np.testing.assert_allclose(found.fitted, np.full(len(RECORDS), (RECORDS["cpue"] > 0).mean()))
    np.testing.assert_allclose(found.leverage, 1 / len(RECORDS))


def test_separated_records_pull_on_nothing():
    case = fitted(with_no_catch(RECORDS, RECORDS["zone"] == "a"))
    found = residuals(case.records, case.model, "presence")
    assert np.isfinite(found.values).all()
    np.testing.assert_array_equal(found.cooks_distance == 0, RECORDS["zone"] == "a")


@pytest.mark.parametrize("family", ["lognormal", "gamma"])
def test_a_record_with_a_coefficient_to_itself_has_no_residual(family):
    frame = RECORDS.copy()
    frame.loc[0, ["gear", "cpue"]] = "line", 5.0
    case = fitted(frame, family=family)
    found = residuals(case.records, case.model, "positive")
    assert (
        np.flatnonzero(np.isnan(found.values)).tolist()
        == [0]
        == np.flatnonzero(np.isnan(found.cooks_distance)).tolist()
    )


def test_the_most_influential_record_is_traced_to_its_row():
    frame = RECORDS.copy()
    frame.loc[200, "cpue"] = 1e6
    case = fitted(frame, steps=[{"drop": "year", "values": [2001 if frame.loc[200, "year"] > 2001 else 2002]}])
    top = most_influential(case.records, residuals(case.records, case.model, "positive"))
    assert (top["row"].iloc[0], top["cpue"].iloc[0]) == (201, 1e6)
    assert top.index[0] == tuple(map(str, frame.loc[200, ["year", "zone", "gear"]]))
    assert most_extreme(case.records, residuals(case.records, case.model, "positive"))["row"].tolist() == [201]


def test_calibration_counts_every_record_and_gives_wilsons_interval():
    case = fitted(RECORDS)
    table = calibration(case.records, residuals(case.records, case.model, "presence"))
    assert table["records"].sum() == len(RECORDS)
    assert table["predicted"].is_monotonic_increasing
    assert table["predicted"] @ table["records"] == pytest.approx((RECORDS["cpue"] > 0).sum())
    for group in table.itertuples():
        wilson = stats.binomtest(round(group.observed * group.records), group.records).proportion_ci(method="wilson")
        assert (group.lower, group.upper) == pytest.approx(tuple(wilson), abs=1e-4)


def test_residuals_are_offered_by_the_columns_that_could_be_factors():
    hauls = {"id": range(40), "year": [2004, 2005] * 20, "catch": [0, 1, 2, 3] * 10, "hours": [1, 2] * 20}
    hauls |= {"zone": list("ab") * 20, "gear": ["net", "line", None, "net"] * 10, "country": ["GN"] * 40}
    keys = {"effort": "HOURS", "factors": ["Zone"]}
    assert other_factors(records_of(hauls, **keys), series(**keys)) == ["gear"]
