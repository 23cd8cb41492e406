"""The index of a model with curves, random terms or a field."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from deltaglm_core import DeltaGLMError
from deltaglm_core.indices.density import Density
from deltaglm_core.models.penalised import Points
from tests.mixed.fishery import analysis_of, both, fleet

FLEET = fleet(1)
CURVE = both(terms=["year"], smooths=["depth"])
FIELD = {**both(terms=["year"], smooths=["depth"], field="spatial"), "position": {"x": "x", "y": "y"}}


def index_of(folder, frame=FLEET, **keys):
    return analysis_of(folder, frame, **keys).series("s").index


def test_a_grid_is_the_area_weighted_mean_of_the_index_at_each_place(tmp_path):
    places = {"depth": [30.0, 70.0], "km2": [1.0, 3.0]}
    result = analysis_of(tmp_path, FLEET, places=places, grid={"area": "km2"}, **CURVE).series("s")
    shallow, deep = (index_of(tmp_path, at={"depth": depth}, **CURVE).values for depth in places["depth"])
    np.testing.assert_allclose(result.index.values, (shallow + 3 * deep) / 4)
    np.testing.assert_allclose(result.table()["total"], 4 * result.index.values)


def test_a_part_is_fitted_again_only_if_it_or_its_records_change(tmp_path):
    first = analysis_of(tmp_path, FLEET, **CURVE).model("s")
    gamma = analysis_of(tmp_path, FLEET, **{**CURVE, "positive": {**CURVE["positive"], "family": "gamma"}}).model("s")
    fewer = analysis_of(tmp_path, FLEET.iloc[1:], **CURVE).model("s")
    assert gamma.presence is first.presence
    assert gamma.positive.family.name == "gamma"
    assert fewer.presence.records == first.presence.records - 1


def test_a_grid_of_strata_gives_the_index_of_the_same_weights(tmp_path):
    keys, rows = both(terms=["year", "zone"], random=["year:zone"]), [["south", 1], ["centre", 2], ["north", 5]]
    places = {"zone": ["south", "centre", "north", "north"], "a": [1, 2, 2, 3]}
    weighted = index_of(tmp_path, weights={"by": ["zone"], "rows": rows}, **keys)
    gridded = index_of(tmp_path, places=places, grid={"area": "a"}, **keys)
    np.testing.assert_allclose([gridded.values, gridded.se_log], [weighted.values, weighted.se_log])


def test_steps_make_their_columns_on_the_grid_too(tmp_path):
    keys = {**both(terms=["year"], smooths=["logged"]), "steps": [{"derive": "logged", "expression": "log(depth)"}]}
    held = index_of(tmp_path, at={"logged": float(np.log(40))}, **keys)
    np.testing.assert_allclose(
        index_of(tmp_path, places={"depth": [40.0, 40.0], "n": [1, 2]}, **keys).values, held.values
    )


def test_a_covariate_is_held_at_its_median_and_never_beyond_the_records(tmp_path):
    at_median = index_of(tmp_path, at={"depth": float(FLEET["depth"].median())}, **CURVE)
    np.testing.assert_allclose(index_of(tmp_path, **CURVE).values, at_median.values)
    far = analysis_of(tmp_path, FLEET, at={"depth": 5000.0}, **CURVE).series("s")
    np.testing.assert_allclose(far.index.values, index_of(tmp_path, at={"depth": 200.0}, **CURVE).values)
    assert "places.held_beyond_range" in [note.key for note in far.notes]


def test_catchability_is_averaged_over_and_not_set_to_zero(tmp_path):
    result = analysis_of(tmp_path, FLEET, **both(terms=["year"], random=["vessel", "vessel:year"])).series("s")
    model, sd = result.model, result.terms_table().groupby("model")["sd"].agg(lambda sd: np.sqrt((sd**2).sum()))
    logit, log = (
        fit.predict(Points({"year": np.arange(6)}), model.specification.set_to_zero) for fit in model.fits.values()
    )
    z = np.linspace(-8, 8, 1601)[:, None]
    p = np.average(expit(logit + sd["presence"] * z), weights=np.exp(-(z[:, 0] ** 2) / 2), axis=0)
    mean = np.exp(log + (sd["positive"] ** 2 + model.positive.dispersion) / 2)
    np.testing.assert_allclose(result.index.values, p * mean, rtol=1e-6)


def test_a_random_term_is_abundance_only_if_the_index_has_all_its_factors(tmp_path):
    keys = both(terms=["year", "zone"], random=["year:zone", "vessel", "vessel:year"])
    assert analysis_of(tmp_path, FLEET, **keys).specification("s").catchability == (("vessel",), ("vessel", "year"))


def test_default_terms_leave_out_what_enters_in_another_way(tmp_path):
    keys = {"presence": {"random": ["vessel:year"]}, "positive": {"random": ["vessel"], "smooths": ["month"]}}
    parts = analysis_of(tmp_path, FLEET, **keys).specification("s").parts
    assert [formula.text for formula in parts.values()] == ["year + (1|vessel:year)", "year + s(month) + (1|vessel)"]


def test_an_empty_covariate_sets_its_record_aside(tmp_path):
    records = analysis_of(tmp_path, FLEET.assign(depth=FLEET["depth"].mask(FLEET.index < 7)), **CURVE).records("s")
    assert (len(records), records.ledger.rows("set_aside")) == (len(FLEET) - 7, 7)


def test_a_single_model_counts_the_catches_that_it_cannot_use(tmp_path):
    lost = (FLEET["year"] == 2003) & (FLEET["catch"] > 0) & (FLEET.index < 300)
    frame = FLEET.assign(effort=FLEET["effort"].mask(lost))
    result = analysis_of(tmp_path, frame, single={"family": "tweedie"}).series("s")
    assert f"{lost.sum()} in 2003" in " ".join(map(str, result.notes))
    assert result.models_table()[["model", "records"]].to_numpy().tolist() == [["single", len(FLEET) - lost.sum()]]


def test_a_year_with_no_catch_is_zero_under_a_single_model(tmp_path):
    frame = FLEET.assign(catch=FLEET["catch"].mask(FLEET["year"] == 2002, 0))
    values = index_of(tmp_path, frame, single={"family": "tweedie", "smooths": ["depth"]}).values
    assert values[2] == 0 and (np.delete(values, 2) > 0).all()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"places": {"zone": ["south", "north"], "n": [1, 2]}}, "level centre of “zone”, and the grid has no place"),
        ({"places": {"zone": ["south", "centre", "north", "nort"], "n": range(4)}}, "has nort, where no record"),
        ({"places": {"depth": [10, None, 30], "n": range(3)}}, "“depth” has no value in row 2"),
        ({"places": {"profondeur": [10, 20], "n": [1, 2]}}, "none of the models' columns"),
        ({"places": {"depth": [10, 20], "a": [1, -1]}, "grid": {"area": "a"}}, "must not be negative"),
        ({"at": {"month": 6.0}}, "no model has it as a slope or a curve"),
        ({"bootstrap": {}}, "bootstrap is for models of fixed factors"),
        ({"positive": {"slopes": ["year"]}}, "is the year"),
        ({"positive": {"terms": ["year", "zone"], "random": ["zone"]}}, "in two ways"),
        ({"positive": {"field": "spatial"}}, "needs the records' positions"),
        ({"single": {"family": "tweedie"}}, "takes the place of"),
        ({"presence": {}, "positive": {}, "single": {"family": "negative_binomial"}}, "whole"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_model_or_grid_is_refused_by_name(tmp_path, keys, cause):
    with pytest.raises(DeltaGLMError, match=cause):
        index_of(tmp_path, **{**both(terms=["year", "zone"], smooths=["depth"]), **keys})


def test_no_change_to_a_grid_file_or_a_covariate_gets_a_stale_index(tmp_path):
    first = index_of(tmp_path, places={"depth": [30.0, 50.0], "n": [1, 2]}, **CURVE).values
    assert (index_of(tmp_path, places={"depth": [30.0, 90.0], "n": [1, 2]}, **CURVE).values < first).all()


@pytest.fixture(scope="module")
def spatial(tmp_path_factory):
    stray = pd.concat([FLEET, FLEET.head(1).assign(x=9000.0)], ignore_index=True)
    return analysis_of(tmp_path_factory.mktemp("field"), stray, **FIELD).series("s")


def test_the_footprint_takes_depth_as_habitat_and_ignores_a_stray_position(spatial):
    places = spatial.model.specification.grid.places
    assert (list(places.covariates), spatial.ledger.rows("set_aside")) == (["depth"], 1)
    assert places.area.sum() == pytest.approx(100 * 100, rel=0.1)
    assert np.corrcoef(places.km[:, 0], places.covariates["depth"])[0, 1] > 0.99


def test_sums_over_the_places_give_the_index_and_its_errors(spatial):
    density = Density.of(spatial.model)
    area, north = density.places.area, density.km[:, 1] > 50
    values, loadings = density.sums(np.array([area, area * north]))
    np.testing.assert_allclose(values[0] / area.sum(), spatial.index.values)
    np.testing.assert_allclose(np.linalg.norm(loadings[0], axis=1), spatial.index.se_log)
    np.testing.assert_allclose(values[1], density.values @ (area * north))
    assert (density.se_log(0) > 0.9 * spatial.index.se_log[0]).all()


def test_under_a_field_the_squares_of_a_stratum_share_its_weight(tmp_path):
    weights = {"by": ["zone"], "rows": [["south", 1], ["centre", 0], ["north", 3]]}
    grid = analysis_of(tmp_path, FLEET, weights=weights, **FIELD).specification("s").grid
    assert dict(zip(grid.levels["zone"], grid.totals(["zone"]).round(9), strict=True)) == {
        "centre": 0,
        "north": 3,
        "south": 1,
    }
