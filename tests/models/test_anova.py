from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.models.anova import anova, stars
from deltaglm_core.models.families import LOGNORMAL
from deltaglm_core.models.fit import fit_model
from tests.models.draws import CELL_FAMILIES
from tests.simulate import World, cells_of

REFERENCE = Path(__file__).parent / "r_reference"
TABLES = dict(list(pd.read_csv(REFERENCE / "anova.csv").groupby(["family", "terms", "type"])))


@pytest.mark.parametrize(("family", "terms", "kind"), TABLES)
def test_types_two_and_three_equal_car(family, terms, kind):
    records = pd.read_csv(REFERENCE / "records.csv")
    cells = cells_of(records[records["set"] == 1].drop(columns="set"))
    fit = fit_model(cells, [tuple(term.split(":")) for term in terms.split(" + ")], CELL_FAMILIES[family])
    ours, expected = anova(fit, kind=kind)[:-1], TABLES[family, terms, kind]
    assert list(ours["term"]) == list(expected["term"])
    assert list(ours["df"]) == list(expected["df"])
    np.testing.assert_allclose(ours["deviance"], expected["deviance"], rtol=1e-6)
    np.testing.assert_allclose(ours["p"], expected["p"], rtol=1e-5)


@pytest.mark.parametrize("family", CELL_FAMILIES.values(), ids=list(CELL_FAMILIES))
def test_the_sequential_table_adds_up_and_puts_interactions_last(family):
    table = anova(fit_model(cells_of(World(1).sample(1)), [("zone", "gear"), ("gear",), ("year",)], family))
    assert list(table["term"]) == ["gear", "year", "zone:gear", "residual"]
    assert list(table["df"][:3]) == [2, 4, 6]
    assert table["percent_of_total"].sum() == pytest.approx(100)
    assert table["percent_of_explained"].sum() == pytest.approx(100)


def test_a_term_that_repeats_another_has_no_degree_of_freedom_and_no_p():
    table = World(1).sample(1)
    fit = fit_model(cells_of(table.assign(twin=table["zone"])), [("year",), ("zone",), ("twin",)], LOGNORMAL)
    twin = anova(fit).iloc[2]
    assert (twin["df"], twin["deviance"]) == (0, 0)
    assert np.isnan(twin["p"])


def test_stars():
    assert [stars(p) for p in (0.0005, 0.005, 0.03, 0.07, 0.5, np.nan)] == ["***", "**", "*", ".", "", ""]
