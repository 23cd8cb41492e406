"""Intervals against a known truth, on simulated records."""

import numpy as np
import pytest

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.methods import delta_glm
from deltaglm_core.indices.specification import specify
from deltaglm_core.models.cells import Tally
from tests.simulate import World, records_of, result_of, series_for


def holds(index, truth):
    return (index.lower <= truth) & (truth <= index.upper)


def relative(values):
    return values / np.exp(np.log(values).mean())


@pytest.mark.parametrize("family", ["lognormal", "gamma"])
def test_intervals_hold_the_truth_93_to_97_times_in_100(family):
    hits = []
    for seed in range(500):
        world = World(seed % 10)
        table = world.sample(seed, 1000, family=family)
        tally = Tally(records_of(table))
        index = delta_glm(tally, specify(tally, series_for(table, positive={"family": family}))).index
        hits.append([holds(index, world.truth), holds(index.relative(), relative(world.truth))])
    coverage = np.mean(hits, axis=(0, 2))
    print(f"{family}: the index {coverage[0]:.1%}, the relative index {coverage[1]:.1%}")
    assert ((coverage >= 0.93) & (coverage <= 0.97)).all()


def test_with_vessel_by_year_noise_the_cluster_bootstrap_beats_the_delta_method():
    hits = []
    for seed in range(30):
        world = World(seed, year=8, vessel=15)
        table = world.sample(seed, 3000, vessel_year_sd=0.5)
        choices = ({}, {"bootstrap": {"cluster": "vessel", "replicates": 50, "seed": seed}})
        hits.append([holds(result_of(table, **each).index.relative(), relative(world.truth)) for each in choices])
    by_delta, by_bootstrap = np.mean(hits, axis=(0, 2))
    print(f"delta method {by_delta:.1%}, cluster bootstrap {by_bootstrap:.1%}")
    assert by_delta < 0.8
    assert by_bootstrap > 0.9


@pytest.mark.parametrize("method", ["delta", "nominal", "stratified", "robson", "per_stratum"])
def test_on_independent_records_the_bootstrap_agrees_with_the_formulas(method):
    table, choices = World(3, year=4, zone=2).sample(3, 3000), {"method": method}
    formula, drawn = result_of(table, **choices).index, result_of(table, **choices, bootstrap={"replicates": 200}).index
    np.testing.assert_array_equal(drawn.values, formula.values)
    np.testing.assert_allclose(drawn.se_log, formula.se_log, rtol=0.2)


def test_the_seed_decides_the_bootstrap():
    table = World(1).sample(1)
    first, again, other = (
        result_of(table, bootstrap={"replicates": 20, "seed": seed}).index.se_log for seed in (1, 1, 2)
    )
    np.testing.assert_array_equal(first, again)
    assert (first != other).all()


def test_a_year_with_one_cluster_keeps_at_least_its_delta_error_and_is_named():
    table = World(1, year=4, vessel=12).sample(1, 1200).query("year != 2002 or vessel == 'v0'")
    terms = {"presence": {"terms": ["year"]}, "positive": {"terms": ["year"]}}
    result = result_of(table, **terms, bootstrap={"cluster": "vessel", "replicates": 30})
    assert result.index.se_log[2] == pytest.approx(result_of(table, **terms).index.se_log[2])
    assert "have a catch in 2002" in str(result.notes[-1])


def test_separation_does_not_blow_the_bootstrap_up():
    table = World(2).sample(2)
    table.loc[(table["year"] == 2001) | (table["gear"] == "g2"), "cpue"] = 0
    drawn, formula = result_of(table, bootstrap={"replicates": 150}).index, result_of(table).index
    np.testing.assert_allclose(drawn.se_log, formula.se_log, rtol=0.3)


def test_the_year_is_no_cluster():
    with pytest.raises(DeltaGLMError, match="finer cluster"):
        result_of(World(1).sample(1), bootstrap={"cluster": "year"})
