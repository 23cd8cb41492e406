import numpy as np
import pandas as pd
import pytest

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.stability import Trials, mohns_rho
from deltaglm_core.indices.views import cell_predictions, index_by, on_common_scale, periods_of, scaled, trend_of
from deltaglm_core.indices.weight_tables import WeightTable, weights_from
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.tables import read_content
from tests.simulate import World, records_of, result_of

TABLE = World(7).sample(7, 1500)
WEIGHTS = {"by": ["zone"], "rows": [["z0", 1], ["z1", 5], ["z2", 2]], "areas": True}
RESULT = result_of(TABLE, weights=WEIGHTS)
LEVELS = {"year": ("2000", "2001"), "zone": ("nord", "sud"), "depth": ("5-10", "10-20"), "month": ("1", "2")}


def test_scales():
    by_year = scaled(RESULT, "year", year=2002)
    np.testing.assert_allclose(by_year.index.values, RESULT.index.values / RESULT.index.values[2])
    assert (by_year.nominal.values[2], by_year.index.se_log[2]) == pytest.approx((1, 0))
    covariance = RESULT.index.covariance
    assert by_year.index.se_log[0] ** 2 == pytest.approx(covariance[0, 0] + covariance[2, 2] - 2 * covariance[0, 2])
    assert np.log(scaled(RESULT, "mean").nominal.values).mean() == pytest.approx(0)
    np.testing.assert_allclose(scaled(RESULT, "total").index.values, 8 * RESULT.index.values)


def test_indices_are_compared_over_the_years_that_all_have():
    years = np.arange(3)
    both = on_common_scale(
        {"a": YearlyIndex(years, np.array([1, 4, 100.0])), "b": YearlyIndex(years, np.array([2, 8, 0.0]))}
    )
    np.testing.assert_allclose([both["a"].values, both["b"].values], [[0.5, 2, 50], [0.5, 2, 0]])


def test_the_parts_and_the_cells_add_up_to_the_index():
    parts = index_by(RESULT.model, "zone")
    np.testing.assert_allclose(np.array([1, 5, 2]) / 8 @ [part.values for part in parts.values()], RESULT.index.values)
    only = result_of(TABLE, weights={"by": ["zone"], "rows": [["z0", 0], ["z1", 1], ["z2", 0]]}).index
    np.testing.assert_allclose(parts["z1"].se_log, only.se_log)
    levels, cells = cell_predictions(RESULT.model)
    np.testing.assert_allclose((cells["share"] * cells["expected"]).groupby(levels["year"]).sum(), RESULT.index.values)
    assert cells["records"].sum() == len(TABLE)


def test_with_the_year_alone_the_two_trends_are_the_observed_ones():
    model = result_of(TABLE[["year", "cpue"]], positive={"family": "gamma"}).model
    caught = TABLE["cpue"] > 0
    np.testing.assert_allclose(trend_of(model, "presence").values, caught.groupby(TABLE["year"]).mean())
    np.testing.assert_allclose(trend_of(model, "positive").values, TABLE[caught].groupby("year")["cpue"].mean())


def test_periods():
    records = records_of({"year": [2003, 2000, 2001, 2003], "vessel": ["A", "B", "B", "B"], "cpue": [1] * 4})
    assert {name: list(years) for name, years in periods_of(records, "vessel").items()} == {
        "B": [2000, 2001, 2003],
        "A": [2003],
    }


def test_runs_equal_the_study_without_those_records():
    trials = Trials(records_of(TABLE), RESULT.model.specification, "delta", RESULT.index)
    runs = trials.retrospective(5)
    assert [run.label for run in runs] == ["2003", "2002"]
    shorter = result_of(TABLE.query("year <= 2002"), weights=WEIGHTS).index
    np.testing.assert_allclose(runs[1].index.relative().values[:3], shorter.relative().values)
    assert mohns_rho(runs) == pytest.approx((runs[0].changes[2003] + runs[1].changes[2002]) / 2)
    run = next(run for run in trials.leaving_out("zone") if run.label == "z1")
    without = result_of(TABLE.query("zone != 'z1'"), weights={"by": ["zone"], "rows": [["z0", 1], ["z2", 2]]}).index
    np.testing.assert_allclose(run.index.relative().values, without.relative().values)


def test_the_level_that_drives_a_year_comes_first():
    table = World(7, year=5, vessel=6).sample(7, 1500)
    table.loc[(table["vessel"] == "v3") & (table["year"] == 2004), "cpue"] *= 200
    result = result_of(table)
    first = Trials(records_of(table), result.model.specification, "delta", result.index).leaving_out("vessel")[0]
    assert (first.label, first.largest_change[0]) == ("v3", 2004)


@pytest.mark.parametrize(
    "text",
    [
        "zone\tdepth\tarea\nnord\t5-10\t1,5\nnord\t10-20\t2\nsud\t5-10\t3\nsud\t10-20\t4",
        "Région;Profondeur;km2\nnord;5-10;1,5\nnord;10-20;2\nsud;5-10;3\nsud;10-20;4",
        "nord,5-10,1.5\nnord,10-20,2\nsud,5-10,3\nsud,10-20,4",
        "ZONE\t5-10\t10-20\nnord\t1.5\t2\nsud\t3\t4",
    ],
)
def test_weights_are_read_from_a_list_or_a_cross_table(text):
    weights = weights_from(read_content(text), LEVELS)
    assert weights.by == ("zone", "depth")
    assert set(weights.rows) == {("nord", "5-10", 1.5), ("nord", "10-20", 2), ("sud", "5-10", 3), ("sud", "10-20", 4)}


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"x": ["p", "q"], "area": [1.0, 2.0]}, "No column"),
        ({"zone": ["nord", "sud"], "a": [7.0, 8.0], "b": [3.0, 4.0]}, "a and b"),
    ],
)
def test_an_unclear_weights_table_is_refused(columns, cause):
    with pytest.raises(DeltaGLMError, match=cause):
        weights_from(read_content(pd.DataFrame(columns).to_csv(index=False)), LEVELS)


def test_editing_weights_loses_none_whose_level_has_gone():
    table = WeightTable.of(LEVELS, ["month"], [[1, 3], [9, 4]])
    assert table.weights == {("1",): 3, ("2",): None}
    assert table.as_weights(areas=False).rows == (("1", 3), (9, 4))


def test_changing_the_factors_keeps_what_the_weights_said():
    by_zone = WeightTable.of(LEVELS, ["zone"], [["nord", 6], ["sud", 2]])
    finer = by_zone.regrouped(LEVELS, ["month", "zone"])
    assert finer.weights == {("1", "nord"): 3, ("1", "sud"): 1, ("2", "nord"): 3, ("2", "sud"): 1}
    assert finer.regrouped(LEVELS, ["zone"]) == by_zone
    assert set(by_zone.regrouped(LEVELS, ["depth"]).weights.values()) == {1}
