"""The index, and each row of the table of special cases in docs/method.md."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices import grid
from deltaglm_core.indices.series import compute_series
from deltaglm_core.locale import Translator
from tests.simulate import World, records_of, result_of, series_for, table_of

MIXED = [0, 1, 2, 4]
BOTH = {"terms": ["year", "zone"]}
CROSSED = {"terms": ["year", "zone", "year:zone"]}


def square(**changes):
    cells = {(year, zone): MIXED for year in (2001, 2002, 2003) for zone in "ab"}
    cells |= {(int(key[1:]), key[0]): values for key, values in changes.items()}
    return table_of(cells)


def weights(**by_zone):
    return {"by": ["zone"], "rows": list(by_zone.items())}


def said(messages):
    return " ".join(map(str, messages))


@pytest.mark.parametrize(("correction", "exponent"), [("none", 0), ("residual", 1 / 2), ("fit", 1 / 6)])
def test_the_three_corrections(correction, exponent):
    table = pd.DataFrame({"year": [1] * 4 + [2] * 4, "cpue": MIXED * 2})
    expected = 0.75 * 2 * np.exp(exponent * np.log(2) ** 2)
    np.testing.assert_allclose(result_of(table, positive={"correction": correction}).index.values, expected)


def test_a_saturated_gamma_model_gives_the_weighted_mean_of_the_cell_means():
    table = World(1, year=4, zone=3).sample(1)
    areas = {"z0": 1, "z1": 5, "z2": 2}
    result = result_of(table, presence=CROSSED, positive={**CROSSED, "family": "gamma"}, weights=weights(**areas))
    means = table.groupby(["year", "zone"])["cpue"].mean().unstack()
    np.testing.assert_allclose(result.index.values, means @ pd.Series(areas) / 8)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from(["lognormal", "gamma"]), st.sampled_from([1e-6, 1000]))
def test_units_row_order_and_level_names_change_nothing_else(seed, family, unit):
    table = World(seed).sample(seed)
    changed = table.sample(frac=1, random_state=seed).assign(cpue=lambda rows: unit * rows["cpue"])
    changed["zone"] = changed["zone"].map({"z0": "west", "z1": "east", "z2": "north"})
    first, second = (result_of(rows, positive={"family": family}).index for rows in (table, changed))
    np.testing.assert_allclose(second.values, unit * first.values, rtol=1e-6)
    np.testing.assert_allclose(second.covariance, first.covariance, rtol=1e-5, atol=1e-10)


def test_the_grid_gives_the_same_index_in_any_number_of_blocks(monkeypatch):
    table, choices = World(2).sample(2), {"weights": weights(z0=1, z1=0, z2=3), "positive": {"correction": "fit"}}
    whole = result_of(table, **choices).index
    monkeypatch.setattr(grid, "_BLOCK", 4)
    pieces = result_of(table, **choices).index
    np.testing.assert_allclose(pieces.values, whole.values)
    np.testing.assert_allclose(pieces.covariance, whole.covariance, atol=1e-14)


def test_a_stratum_with_no_catch_adds_zero_and_is_named():
    barren = result_of(square(b2001=[0, 0], b2002=[0], b2003=[0]))
    alone = result_of(square().query("zone == 'a'").drop(columns="zone"))
    np.testing.assert_allclose(barren.index.values, alone.index.values / 2)
    np.testing.assert_allclose(barren.index.se_log, alone.index.se_log)
    assert "zone: no catch in b" in said(barren.notes)


def test_a_cell_that_is_not_estimable_empties_its_year_and_is_named():
    table = result_of(square(b2002=[0, 0]), presence=BOTH, positive=CROSSED).table(Translator("fr")).set_index("year")
    assert list(table["index"].isna()) == [False, True, False]
    assert "year = 2002 et zone = b" in table.loc[2002, "note"]


def test_that_cell_adds_zero_once_the_presence_model_knows_it():
    values = result_of(square(b2002=[0, 0]), presence=CROSSED, positive=CROSSED).index.values
    assert values[1] == pytest.approx(values[0] / 2)


def test_an_unsampled_cell_is_not_taken_as_certain_presence():
    result = result_of(square(a2002=[1, 2], b2002=[]), presence=CROSSED, positive=BOTH)
    assert list(np.isnan(result.index.values)) == [False, True, False]


def test_a_year_with_no_catch_is_zero_with_no_interval_and_stays_out_of_the_mean():
    result = result_of(square(a2002=[0], b2002=[]), presence=CROSSED, positive=CROSSED)
    year = result.table().set_index("year").loc[2002]
    assert year["index"] == 0
    assert year[["se_log", "lower", "upper", "relative", "se_log_relative"]].isna().all()
    np.testing.assert_allclose(result.index.relative().values[[0, 2]], 1)
    assert "leave that year out, which may distort the change" in said(result.notes)


def test_a_level_with_no_catch_outweighs_a_level_with_no_absence():
    cells = {(year, "a", "x"): MIXED for year in (1, 2)} | {(1, "b", "x"): [0, 0], (2, "a", "y"): [2, 2]}
    result = result_of(table_of(cells, ("year", "zone", "gear")), positive={"terms": ["year"], "correction": "none"})
    np.testing.assert_allclose(result.index.values, (0.75 * 2 + 1 * 2 + 0 + 0) / 4)
    assert "join a level with no catch" in said(result.year_notes[1])


def test_with_no_absence_there_is_no_presence_model():
    result = result_of(square().query("cpue > 0"), positive={"correction": "none"})
    assert list(result.models_table()["model"]) == ["positive"]
    assert result.anova("presence") is None
    np.testing.assert_allclose(result.index.values, 2)


def test_years_that_share_no_vessel_are_refused_by_name():
    cells = {(2001, "a"): MIXED, (2002, "a"): MIXED, (2002, "b"): MIXED, (2003, "c"): MIXED, (2004, "c"): MIXED}
    with pytest.raises(DeltaGLMError, match="2003 and 2004 share no level of “vessel”"):
        result_of(table_of(cells, ("year", "vessel")))


def test_nested_factors_are_refused_by_name():
    table = World(1).sample(1)
    with pytest.raises(DeltaGLMError, match="“zone” and “region” cannot be told apart"):
        result_of(table.assign(region=np.where(table["zone"] == "z0", "north", "south")))


def test_a_weight_of_zero_takes_a_stratum_that_does_not_exist_out_of_the_grid():
    table = World(1, year=3, zone=2, gear=2).sample(1).query("not (zone == 'z1' and gear == 'g1')")
    crossed = {"terms": ["year", "zone:gear"]}
    with pytest.raises(DeltaGLMError, match=r"zone = z1 and gear = g1.*weight of 0"):
        result_of(table, positive=crossed)
    rows = [["z0", "g0", 1], ["z0", "g1", 1], ["z1", "g0", 1], ["z1", "g1", 0]]
    assert result_of(table, positive=crossed, weights={"by": ["zone", "gear"], "rows": rows}).index.usable.all()


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"weights": weights(a=1)}, r"No weight is given for \(zone = b\)"),
        ({"weights": weights(a=1, b=1, c=1)}, "“c”, but none of the records in use has that level"),
        ({"weights": weights(a=0, b=0)}, "Every weight is 0"),
        ({"weights": {"by": ["zone"], "rows": [["a", 1], ["b", 1], ["a", 2]]}}, "two weights for zone = a"),
        ({"presence": {"terms": ["zone"]}, "positive": {"terms": ["zone"]}}, "Add it to the terms"),
    ],
)
def test_faulty_choices_are_refused_by_name(choices, cause):
    with pytest.raises(DeltaGLMError, match=cause):
        result_of(square(), **choices)


def test_a_factor_with_one_level_is_refused_by_name():
    with pytest.raises(DeltaGLMError, match="“zone” has a single level, “a”"):
        result_of(square().query("zone == 'a'"))


@pytest.mark.parametrize("half", ["presence", "positive"])
def test_a_level_filtered_out_of_the_only_model_to_use_it_leaves_the_grid(half):
    records = records_of(square(b2001=[0, 50], b2002=[0, 60], b2003=[0, 70]))
    inside = getattr(records, f"in_{half}") & (records.factors["zone"] == "a").to_numpy()
    records = replace(records, **{f"in_{half}": inside})
    both = {"presence": {"terms": ["year"]}, "positive": {"terms": ["year"], "correction": "none"}}
    with_zone = {**both, half: {**both[half], **BOTH}}
    plain, index = (compute_series(records, series_for(square(), **choices)).index for choices in (both, with_zone))
    np.testing.assert_allclose(index.values, plain.values)


def test_an_index_of_the_year_alone_says_that_nothing_is_standardised():
    assert "nothing is standardised" in said(result_of(square().drop(columns="zone")).notes)
    assert "nothing is standardised" not in said(result_of(square()).notes)


def test_areas_give_a_total():
    table = result_of(square(), weights={**weights(a=10, b=30), "areas": True}).table()
    np.testing.assert_allclose(table["total"], 40 * table["index"])
    assert "total" not in result_of(square(), weights=weights(a=10, b=30)).table()
