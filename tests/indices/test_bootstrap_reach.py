"""Under a bootstrap, every interval comes from it."""

import numpy as np
import pytest

from deltaglm_core.diagnostics.effects import factor_effect
from deltaglm_core.indices.views import index_by, trend_of
from tests.simulate import World, result_of

TABLE = World(3, year=4, zone=2, vessel=12).sample(3, 6000, vessel_year_sd=0.7)
TERMS = {"presence": {"terms": ["year", "zone"]}, "positive": {"terms": ["year", "zone"]}}


@pytest.fixture(scope="module")
def results():
    return result_of(TABLE, **TERMS), result_of(TABLE, **TERMS, bootstrap={"replicates": 60, "cluster": "vessel"})


@pytest.mark.parametrize(
    "errors_of",
    [
        lambda model: index_by(model, "zone")["z0"].se_log,
        lambda model: trend_of(model, "positive").se_log,
        lambda model: np.log(factor_effect(model, "zone").upper / factor_effect(model, "zone").values),
    ],
    ids=["by level", "trend", "effect"],
)
def test_clusters_widen_every_interval(results, errors_of):
    plain, resampled = results
    assert (errors_of(resampled.model) > 2 * errors_of(plain.model)).all()


def test_the_years_effect_has_the_errors_of_the_index(results):
    result = results[1]
    np.testing.assert_allclose(factor_effect(result.model, "year").upper, result.index.upper)
