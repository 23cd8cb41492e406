import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltaglm_core.diagnostics.coefficients import coefficients
from deltaglm_core.diagnostics.influence import distribution, influences, step_indices
from deltaglm_core.indices.methods import nominal
from deltaglm_core.models.cells import Tally
from tests.diagnostics.making import CROSSED, fitted, from_r, half_of, with_no_catch
from tests.simulate import World

RECORDS = from_r("records")
FAMILIES = ["binomial", "lognormal", "gamma"]


def deltas(frame, terms, family="lognormal"):
    model = fitted(frame, terms, family=family).model
    found = influences(model.fits[half_of(family)], model.cells)
    return pd.DataFrame({":".join(term): one.delta for term, one in found.items()}, model.years)


def r_deltas(family, terms):
    table = from_r("influence")
    return table[(table["family"] == family) & (table["terms"] == terms)].pivot(index="year", columns="term")["delta"]


@pytest.mark.parametrize("family", FAMILIES)
def test_influence_is_the_yearly_mean_of_rs_centred_terms(family):
    found = deltas(RECORDS, "year + zone + gear", family)
    np.testing.assert_allclose(found, r_deltas(family, "year + zone + gear")[["zone", "gear"]], atol=1e-6)


@pytest.mark.parametrize("terms", [CROSSED, "year + zone + zone:gear"])
@pytest.mark.parametrize("family", FAMILIES)
def test_with_an_interaction_the_terms_add_up_to_rs(family, terms):
    np.testing.assert_allclose(
        deltas(RECORDS, terms, family).sum(axis=1), r_deltas(family, terms).sum(axis=1), atol=1e-6
    )


def test_overall_influence():
    model = fitted(RECORDS).model
    expected = np.exp(r_deltas("lognormal", "year + zone + gear")["zone"].abs().mean()) - 1
    assert influences(model.positive, model.cells)[("zone",)].overall == pytest.approx(expected)


@given(st.integers(0, 10_000), st.sampled_from([CROSSED, "year + zone + gear + year:zone + zone:gear"]))
def test_influence_does_not_depend_on_which_level_comes_first(seed, terms):
    frame = World(seed).sample(seed, 500)
    frame = frame[(frame["zone"] != "z0") | (frame["gear"] != "g0")]  # and with an empty cell
    found = deltas(frame, terms)
    assert found.notna().all(axis=None)
    np.testing.assert_allclose(found, deltas(frame.replace({"z0": "z9", "g1": "a"}), terms), atol=1e-8)


def test_an_interaction_keeps_nothing_of_effects_that_add_up():
    cells = RECORDS.assign(cpue=RECORDS["zone"].map({"a": 1, "b": 2, "c": 5}) * (RECORDS["year"] - 2000.0))
    frame = pd.concat([cells.assign(cpue=cells["cpue"] * noise) for noise in (0.5, 2)])
    crossed = deltas(frame, "year + zone + year:zone")
    np.testing.assert_allclose(crossed["year:zone"], 0, atol=1e-9)
    np.testing.assert_allclose(crossed["zone"], deltas(frame, "year + zone")["zone"], atol=1e-9)


def test_a_factor_confounded_with_the_year_has_no_influence():
    found = deltas(RECORDS.assign(gear=np.where(RECORDS["year"] < 2004, "old", "recent")), None)
    assert found["gear"].isna().all()
    assert found["zone"].notna().all()


def test_separated_records_stay_out():
    found = deltas(with_no_catch(RECORDS, RECORDS["year"] == 2003), None, "binomial")
    assert found.loc[2003].isna().all()
    np.testing.assert_allclose(found.dropna(), deltas(RECORDS[RECORDS["year"] != 2003], None, "binomial"), atol=1e-7)


def test_coefficients_times_distribution_give_the_influence():
    model = fitted(RECORDS).model
    found, caught = distribution(model.positive, model.cells, "gear"), RECORDS[RECORDS["cpue"] > 0]
    np.testing.assert_allclose(found.shares, pd.crosstab(caught["year"], caught["gear"], normalize="index"))
    np.testing.assert_allclose(found.shares @ found.contribution, found.influence.delta, atol=1e-12)
    # With two levels, a centred effect is their difference times the other's share.
    trawl, share = coefficients(model.positive).iloc[-1], (caught["gear"] == "trawl").mean()
    np.testing.assert_allclose(found.contribution, trawl["estimate"] * np.array([-share, 1 - share]))
    np.testing.assert_allclose(found.se, trawl["se"] * np.array([share, 1 - share]))


def steps_of(case):
    return step_indices(case.model, nominal(Tally(case.records), case.model.specification).index)


def test_steps_go_from_the_nominal_cpue_through_rs_indices():
    first, *steps = steps_of(fitted(RECORDS, CROSSED))
    means = RECORDS.groupby("year")["cpue"].mean()
    np.testing.assert_allclose(first.index.values, means / np.exp(np.log(means).mean()))
    assert [step.term for step in steps] == [("year",), ("zone",), ("gear",), ("zone", "gear")]
    expected = from_r("steps")["relative"].to_numpy().reshape(4, -1)
    np.testing.assert_allclose([step.index.values for step in steps], expected, rtol=1e-6)
    assert steps[1].change == pytest.approx(np.exp(np.abs(np.log(expected[1] / expected[0])).mean()) - 1, rel=1e-5)


def test_a_term_enters_only_the_model_that_holds_it():
    steps = steps_of(fitted(RECORDS, "year + zone + gear", presence="year + gear"))
    assert [step.term for step in steps[1:]] == [("year",), ("gear",), ("zone",)]
    steps = steps_of(fitted(RECORDS, "year + zone + gear", presence="year"))
    smaller = fitted(RECORDS, "year + zone", presence="year").model.index.relative()
    np.testing.assert_allclose(steps[2].index.values, smaller.values, rtol=1e-6)
