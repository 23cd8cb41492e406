from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from deltaglm_core.models import solvers
from deltaglm_core.models.anova import anova
from deltaglm_core.models.families import BINOMIAL, FAMILIES, LOGNORMAL
from deltaglm_core.models.fit import fit_model
from deltaglm_core.models.selection import select_terms
from tests.simulate import World, cells_of

REFERENCE = Path(__file__).parent / "r_reference"
SEARCHES = dict(list(pd.read_csv(REFERENCE / "searches.csv").groupby(["set", "family", "criterion"])))
FACTORS = ["year", "zone", "gear", "season"]


@pytest.mark.parametrize(("number", "family", "criterion"), SEARCHES)
def test_both_searches_end_where_stepaic_does(number, family, criterion):
    records = pd.read_csv(REFERENCE / "records.csv")
    cells = cells_of(records[records["set"] == number].drop(columns="set"))
    selection = select_terms(cells, FACTORS, FAMILIES[family], criterion=criterion)
    expected = SEARCHES[number, family, criterion]
    for path, (_, end) in zip(selection.paths, expected.iterrows(), strict=True):
        assert set(map(frozenset, path[-1].terms)) == {frozenset(term.split(":")) for term in end["terms"].split(" + ")}
        assert path[-1].score == pytest.approx(end["score"], rel=1e-8)
    assert selection.paths[selection.winner][-1].score == pytest.approx(expected["score"].min(), rel=1e-8)


@settings(max_examples=12)
@given(seed=st.integers(0, 10_000))
def test_giving_up_hopeless_fits_changes_no_step(seed):
    """Thin data and strong effects, so that many candidates are separated."""
    cells = cells_of(World(seed, spread=1.5, year=5, zone=4, gear=3, season=2).sample(seed, 250))
    quick = select_terms(cells, FACTORS, BINOMIAL)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solvers, "_GIVE_UP_MARGIN", np.inf)
        thorough = select_terms(cells, FACTORS, BINOMIAL)
    assert [[move.term for move in path] for path in quick.paths] == [
        [move.term for move in path] for path in thorough.paths
    ]


@pytest.mark.parametrize("share", [0.005, 0.05, 0.9])
def test_by_share_each_term_earns_it_and_no_other_would(share):
    cells = cells_of(World(3, year=5, zone=4, gear=3, season=2).sample(3, 1500))
    terms = select_terms(cells, FACTORS, LOGNORMAL, criterion="share", share=share).terms
    mains = [(factor,) for factor in FACTORS[1:]]
    removable = [term for term in mains if not any(term[0] in other and len(other) > 1 for other in terms)]
    assert removable
    for term in removable:
        table = anova(fit_model(cells, [*terms, term], LOGNORMAL), kind="II").set_index("term")
        assert (table.loc[term[0], "percent_of_total"] >= 100 * share) == (term in terms)
    assert terms[0] == ("year",)


def test_progress_rises_to_one_and_can_stop_the_search():
    cells, shares = cells_of(World(1).sample(1)), []
    select_terms(cells, FACTORS[:3], BINOMIAL, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1

    def stop(share):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        select_terms(cells, FACTORS[:3], BINOMIAL, progress=stop)


def test_a_saturated_model_never_wins():
    table = pd.DataFrame({"year": [1, 1, 1, 2, 2, 2], "zone": list("abcabc"), "cpue": [1, 5, 9, 2, 7, 30]})
    assert select_terms(cells_of(table), ["year", "zone"], LOGNORMAL).terms == (("year",), ("zone",))
