import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from deltaglm_core.indices.search import rank_interactions
from deltaglm_core.models.anova import anova
from tests.simulate import World, result_of

AUTO, KEEPING = {"terms": "auto"}, {"terms": "auto", "keep_years": True}


def shifting(seed, *unsampled):
    """A stock that moves between zones, with some years' zones never sampled."""
    table = World(seed).sample(seed, 900)
    table["cpue"] *= np.where((table["year"] % 2 == 0) == (table["zone"] == "z0"), 6, 1)
    return table[[(year, zone) not in unsampled for year, zone in zip(table["year"], table["zone"], strict=True)]]


def test_the_lowest_aic_may_cost_years_and_says_so():
    result = result_of(shifting(1, (2001, "z2")), positive=AUTO)
    assert ("year", "zone") in result.model.positive.terms
    assert list(result.index.years[~result.index.usable]) == [2001]
    assert "keep_years" in " ".join(map(str, result.notes))


def test_a_search_that_costs_every_year_is_reported_with_an_empty_index():
    result = result_of(shifting(1, *((2000 + n, f"z{1 + n % 2}") for n in range(5))), positive=AUTO)
    assert result.table()["index"].isna().all()
    assert len(result.models_table()) == 2
    assert "every year without an index" in " ".join(map(str, result.notes))


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_keeping_years_costs_none_and_names_what_it_barred(seed):
    result = result_of(shifting(seed, (2001, "z2")), presence=KEEPING, positive=KEEPING)
    assert result.index.usable.all()
    assert ("year", "zone") in result.model.selections["positive"].barred


def test_keeping_years_bars_nothing_that_costs_none():
    free, keeping = (result_of(shifting(2), positive=choice).model.positive.terms for choice in (AUTO, KEEPING))
    assert ("year", "zone") in free
    assert keeping == free


def test_the_ranking_gives_what_adding_each_interaction_would():
    table = shifting(1, (2001, "z2"))
    model = result_of(table, positive={"terms": ["year", "zone", "gear", "zone:gear"]}).model
    best, other = rank_interactions(model, "positive")
    assert (best.term, best.empty_cells, best.cells, best.years_lost) == (("year", "zone"), 1, 15, (2001,))
    assert (other.term, other.empty_cells, other.years_lost) == (("year", "gear"), 0, ())
    larger = result_of(table, positive={"terms": ["year", "zone", "gear", "zone:gear", "year:zone"]}).model.positive
    row = anova(larger).iloc[-2]
    assert (best.df, best.percent, best.p) == pytest.approx((row["df"], row["percent_of_total"], row["p"]), rel=1e-6)
    assert best.aic_change == pytest.approx(larger.aic - model.positive.aic)
