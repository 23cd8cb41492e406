import numpy as np
import pandas as pd
import pytest

from deltaglm_core.errors import DeltaGLMError
from tests.simulate import World, result_of

TABLE = World(7).sample(7, 1500)
AREAS = pd.Series({"z0": 1.0, "z1": 5.0, "z2": 2.0})
WEIGHTS = {"by": ["zone"], "rows": list(AREAS.items())}
HOLED = TABLE.query("not (year == 2002 and zone == 'z1')")


def test_nominal_is_the_mean_of_the_known_cpue():
    table = TABLE.assign(cpue=TABLE["cpue"].mask(TABLE.index % 7 == 0))
    result, by_year = result_of(table, method="nominal", weights=WEIGHTS), table.groupby("year")["cpue"]
    np.testing.assert_allclose(result.index.values, by_year.mean())
    np.testing.assert_allclose(result.index.se_log, by_year.sem() / by_year.mean())
    np.testing.assert_allclose(result_of(table).nominal, by_year.mean())


def test_the_stratified_mean_and_its_error():
    index = result_of(TABLE, method="stratified", weights=WEIGHTS).index
    strata, shares = TABLE.groupby(["year", "zone"])["cpue"], AREAS / AREAS.sum()
    np.testing.assert_allclose(index.values, strata.mean().unstack() @ shares)
    np.testing.assert_allclose(index.se_log * index.values, np.sqrt(strata.sem().unstack() ** 2 @ shares**2))


@pytest.mark.parametrize("method", ["stratified", "per_stratum"])
def test_a_year_that_misses_a_stratum_is_empty_and_says_which(method):
    result = result_of(HOLED, method=method, weights=WEIGHTS)
    assert list(result.index.years[np.isnan(result.index.values)]) == [2002]
    assert "zone = z1" in str(result.year_notes[2002][0])


def test_robson_is_least_squares_on_the_positive_records():
    positives = HOLED[HOLED["cpue"] > 0]
    design = pd.get_dummies(positives.drop(columns="cpue").astype(str), drop_first=True, dtype=float).assign(one=1.0)
    years = np.linalg.lstsq(design, np.log(positives["cpue"]))[0][:4]
    values = result_of(
        HOLED, method="robson", positive={"terms": ["year", "zone:gear"], "family": "gamma"}
    ).index.values
    np.testing.assert_allclose(values[1:] / values[0], np.exp(years))


def test_models_per_stratum_are_the_weighted_mean_of_separate_studies():
    index = result_of(TABLE, method="per_stratum", weights=WEIGHTS).index
    parts = [result_of(rows.drop(columns="zone")).index for _, rows in TABLE.groupby("zone")]
    shares = (AREAS / AREAS.sum()).to_numpy()
    np.testing.assert_allclose(index.values, shares @ [part.values for part in parts])
    variances = shares**2 @ [(part.values * part.se_log) ** 2 for part in parts]
    np.testing.assert_allclose(index.values * index.se_log, np.sqrt(variances))


def test_a_stratum_with_no_catch_adds_zero_to_the_models_per_stratum():
    barren = TABLE.assign(cpue=TABLE["cpue"].where(TABLE["zone"] != "z1", 0))
    without = {"by": ["zone"], "rows": [["z0", 1], ["z1", 0], ["z2", 2]]}
    np.testing.assert_allclose(
        result_of(barren, method="per_stratum", weights=WEIGHTS).index.values,
        result_of(TABLE, method="per_stratum", weights=without).index.values * 3 / 8,
    )


def test_models_per_stratum_need_strata():
    with pytest.raises(DeltaGLMError, match="needs strata"):
        result_of(TABLE[["year", "cpue"]], method="per_stratum")
