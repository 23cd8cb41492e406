import math
from dataclasses import replace

import pandas as pd
import pytest

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Translator
from deltaglm_core.records import prepare_rows
from deltaglm_core.records.wording import describe_step
from deltaglm_core.study import Study, parse_study, study_text
from deltaglm_core.study.steps import STEP_KINDS
from tests.records.making import cells, note_keys, rows_of, series, table

EVERY_KIND = [
    {"expression": "a + 1", "derive": "b"},
    {"edges": [-math.inf, 1.5, math.inf], "into": "c", "bin": "a"},
    {"levels": {"x": [1, "y"]}, "group": "a", "others": "missing"},
    {"into": "d", "join": ["a", "g"]},
    {"per": ["g"], "average": "a", "into": "d"},
    {"per": ["g"], "once": "a"},
    {"into": "d", "fill": "a"},
    {"values": [1], "only": "positive", "where": {"g": ["x"]}, "keep": "a"},
    {"between": [0, math.inf], "drop": "a"},
    {"values": [-9], "blank": "a"},
    {"share": 0.01, "rare": "a"},
    {"factors": {"x": 1.25}, "scale": "g"},
    {"distinct": "rows"},
    {"max_cpue": 10},
    {"pool": ["g"]},
    {"position": {"longitude": "x", "latitude": "y"}, "lines": [[0, 0, 1, 0]], "zones": "z"},
    {"position": {"longitude": "x", "latitude": "y"}, "drop_positions": ["far"]},
    {"columns": ["a", "b"], "count": 2, "tactics": "t"},
]


def column(name, columns, *steps, **keys):
    return cells(rows_of(columns, *steps, **keys).frame[name])


def test_every_step_is_written_with_its_own_key_first_and_reads_back():
    study = Study(series={"s": series(steps=EVERY_KIND)})
    text = study_text(study)
    assert [line.split("=")[0].strip(" {") for line in text.splitlines() if line.startswith("    {")] == list(
        STEP_KINDS
    )
    assert parse_study(text) == study


@pytest.mark.parametrize("language", ["en", "fr"])
def test_every_step_has_words_of_its_own(language):
    said = [Translator(language)(describe_step(step)) for step in series(steps=EVERY_KIND).steps]
    assert len(set(said)) == len(EVERY_KIND)
    assert ("1,25" if language == "fr" else "1.25") in said[11]


@pytest.mark.parametrize(
    ("step", "said"),
    [
        ({"kep": "a", "values": [1]}, "nearest known one is “keep”"),
        ({"values": [1], "dorp": "a"}, "nearest known one is “drop”"),
        ({"keep": "a", "value": [1]}, "nearest known one is “values”"),
        ({"values": [1]}, "one of the keys"),
        ("keep", "one of the keys"),
        ({"keep": "a", "drop": "b", "values": [1]}, "does one thing"),
        ({"keep": "a"}, "either “values” or “between”"),
        ({"keep": "a", "values": [1], "between": [1, 2]}, "not both"),
        ({"keep": "a", "between": [2, 1]}, "Swap"),
        ({"keep": "a", "between": [math.nan, 1]}, "nan"),
        ({"keep": "a", "between": ["1", 2]}, "without quotation marks"),
        ({"keep": "a", "values": [1], "only": "positives"}, "'positive'"),
        ({"bin": "a", "into": "b", "edges": [1, 3, 2]}, "greater than the one before"),
        ({"bin": "a", "into": "b", "edges": [1, 2, 3], "labels": ["x"]}, "2 labels"),
        ({"bin": "a", "edges": [1, 2]}, "“into” is missing"),
        ({"group": "a", "levels": {}}, "no group"),
        ({"rare": "a"}, "either “count” or “share”"),
        ({"rare": "a", "share": 5}, "< 1"),
        ({"scale": "a", "factors": {"x": 0}}, "> 0"),
        ({"derive": "a", "expression": "b +"}, "unfinished"),
    ],
)
def test_a_wrong_step_is_refused_with_its_place_and_cause(step, said):
    with pytest.raises(DeltaGLMError) as caught:
        series(steps=[{"distinct": "rows"}, step])
    assert "steps[2]" in str(caught.value)
    assert said in str(caught.value)


@pytest.mark.parametrize(
    ("closed", "expected"),
    [("right", [None, "a", "a", "b", "b", None, None]), ("left", [None, "a", "b", "b", "b", None, None])],
)
def test_both_outer_edges_are_inside_and_there_is_no_tolerance(closed, expected):
    depths = [math.nextafter(5, 0), 5, 10, math.nextafter(10, 11), 15, math.nextafter(15, 16), None]
    step = {"bin": "depth", "into": "class", "edges": [5, 10, 15], "labels": ["a", "b"], "closed": closed}
    assert column("class", {"depth": depths}, step) == expected


def test_classes_keep_the_order_of_their_edges_through_a_grouping():
    cut = {"bin": "x", "into": "c", "edges": [0, 1, 2, 3], "labels": ["south", "centre", "north"]}
    rows = rows_of({"x": [3, 2, 1]}, cut, {"group": "c", "levels": {"upper": ["centre"]}})
    assert list(rows.main.levels("c").categories) == ["south", "upper", "north"]


def test_classes_without_labels_are_named_by_their_edges_and_equal_labels_merge():
    data = {"x": [1, 7, 12]}
    assert column("c", data, {"bin": "x", "into": "c", "edges": [-math.inf, 5, 10, math.inf]}) == ["≤5", "5-10", ">10"]
    seasons = {"bin": "x", "into": "c", "edges": [1, 4, 10, 12], "labels": ["dry", "wet", "dry"]}
    assert column("c", data, seasons) == ["dry", "wet", "dry"]


def test_a_group_renames_in_place_and_numbers_stay_numbers():
    rename = {"group": "year", "levels": {"2004": [2005]}}
    assert column("year", {"year": [2003, 2004, 2005, None]}, rename) == [2003, 2004, 2004, None]


def test_groups_act_at_once_and_others_can_become_empty():
    data, swap = {"g": ["a", "b", "c", None]}, {"group": "g", "into": "h", "levels": {"b": ["a"], "a": ["b"]}}
    assert column("h", data, swap) == ["b", "a", "c", None]
    assert column("h", data, swap | {"others": "missing"}) == ["b", "a", None, None]
    assert column("g", data, swap) == data["g"]


def test_groups_that_leave_no_other_level_stand_in_the_order_written():
    step = {"group": "port", "levels": {"south": ["c"], "centre": ["a"], "north": ["b"]}}
    assert list(rows_of({"port": list("abc")}, step).main.levels("port").categories) == ["south", "centre", "north"]
    assert list(rows_of({"port": list("abd")}, step).main.levels("port").categories) == ["centre", "d", "north"]


def test_a_level_cannot_be_in_two_groups():
    with pytest.raises(DeltaGLMError, match="“1” is in two groups"):
        rows_of({"g": [1, 2]}, {"group": "g", "levels": {"x": [1], "y": ["1.0"]}})


@pytest.mark.parametrize("value", [2004, 2004.0, "2004"])
@pytest.mark.parametrize(
    "years", [[2003, 2004], ["2003", "2004"], ["2003-2004", "2004-2005"], pd.to_datetime(["2003-05-01", "2004-12-31"])]
)
def test_a_year_is_one_level_however_it_is_spelt(value, years):
    data = {"year": years, "n": [1, 2]}
    assert column("n", data, {"keep": "year", "values": [value]}) == [2]
    assert column("n", data, {"drop": "year", "between": [2004, 2010]}) == [1]


@pytest.mark.parametrize("test", [{"values": [1, 2]}, {"between": [1, 2]}])
def test_an_empty_cell_matches_nothing_and_ends_are_included(test):
    data = {"x": [0, 1, 2, 3, None]}
    assert column("x", data, {"keep": "x", **test}) == [1, 2]
    assert column("x", data, {"drop": "x", **test}) == [0, 3, None]
    assert column("x", data, {"blank": "x", **test}) == [0, None, None, 3, None]


def test_where_leaves_the_other_rows_alone():
    data = {"n": range(5), "gear": ["a", "b", "b", "b", "b"], "year": [1, 1, 2, None, 1], "port": list("ppppq")}
    where = {"year": [1], "port": ["p"]}
    assert column("n", data, {"keep": "gear", "values": ["a"], "where": where}) == [0, 2, 3, 4]
    assert column("n", data, {"drop": "gear", "values": ["b"], "where": where}) == [0, 2, 3, 4]


def test_rare_counts_the_rows_left_at_that_step_and_spares_empty_cells():
    data = {"v": ["a", "a", "b", "b", "c", None], "x": [1, 1, 1, 0, 1, 1]}
    rare = {"rare": "v", "count": 2}
    assert column("v", data, rare) == ["a", "a", "b", "b", None]
    assert column("v", data, {"drop": "x", "values": [0]}, rare) == ["a", "a", None]


def test_rare_counts_a_record_once():
    data = {"v": ["a", "a", "a", "b", "b"], "haul": [1, 1, 1, 2, 3]}
    assert column("v", data, {"rare": "v", "count": 2}, record=["haul"]) == ["b", "b"]
    assert column("v", data, {"rare": "v", "share": 0.5}, record=["haul"]) == ["b", "b"]


def test_a_level_with_exactly_the_share_stays():
    data = {"v": ["a"] * 7 + ["b"] * 6 + ["c"] * 87}
    assert set(column("v", data, {"rare": "v", "share": 0.07})) == {"a", "c"}


def test_scale_multiplies_the_named_levels_for_the_later_steps():
    data = {"catch": [10, 10, 10, None], "v": [1, 2, None, 1]}
    steps = {"scale": "v", "factors": {"1": 1.5}}, {"derive": "double", "expression": "2 * catch"}
    assert column("double", data, *steps) == [30, 20, 20, None]


def test_scale_reaches_the_rows_of_a_record_that_leave_the_vessel_blank():
    data = {"catch": [1, 10], "v": ["a", None], "haul": [1, 1]}
    assert column("catch", data, {"scale": "v", "factors": {"a": 2}}, record=["haul"]) == [2, 20]


def test_a_scale_that_a_later_step_would_undo_is_refused():
    steps = {"scale": "v", "factors": {"a": 2}}, {"derive": "catch", "expression": "tonnes * 1000"}
    with pytest.raises(DeltaGLMError, match="Step 2 computes “catch” afterwards"):
        rows_of({"catch": [1], "tonnes": [1], "v": ["a"]}, *steps)


def test_distinct_keeps_the_first_of_identical_rows():
    data = {name: [1, 1, 1, 1] for name in "abcdef"} | {"g": [None, 2, None, 2], "h": list("xxxy")}
    assert column("g", data, {"distinct": "rows"}) == [None, 2, 2]


def test_a_level_that_never_occurs_is_noted_with_the_nearest():
    rows = rows_of({"gear": ["GN01", "GN02"]}, {"drop": "gear", "values": ["gn01"]})
    assert len(rows) == 2
    assert [str(note) for note in rows.notes] == [
        "Step 1: gn01 does not occur in “gear”, so it matches no row. The nearest level is GN01."
    ]


def test_a_level_that_an_earlier_step_removed_is_no_slip():
    assert note_keys(rows_of({"g": ["a", "b"]}, *[{"drop": "g", "values": ["a"]}] * 2)) == []


def test_a_filter_that_leaves_nothing_is_named():
    with pytest.raises(
        DeltaGLMError, match=r"Step 2 \(Keep the rows where “x” is from 7 to 8\).*none of the 2"
    ) as caught:
        rows_of({"x": [1, 2, 3]}, {"drop": "x", "values": [1]}, {"keep": "x", "between": [7, 8]})
    assert caught.value.step == 2


def test_stray_text_matters_only_in_the_rows_that_are_left():
    data, keep = {"x": ["1", "2", "deep"]}, {"keep": "x", "between": [2, 9]}
    with pytest.raises(DeltaGLMError, match="deep"):
        rows_of(data, keep)
    assert column("x", data, {"drop": "x", "values": ["deep"]}, keep) == ["2"]


def test_steps_run_before_the_roles_are_chosen_and_never_touch_the_table():
    source = table({"x": [1, 2], "v": ["a", "b"]})
    steps = [{"derive": "x", "expression": "-x"}, {"scale": "v", "factors": {"a": 2}}, {"blank": "v", "values": ["a"]}]
    rows = prepare_rows(source, series(year=None, catch=None, steps=steps))
    assert cells(rows.frame["x"]) == [-1, -2]
    assert source.frame.equals(table({"x": [1, 2], "v": ["a", "b"]}).frame)


def test_a_catch_made_from_a_column_that_an_appended_file_lacks_is_refused():
    source = replace(table({"kg": [1, None]}), absent={"kg": ("2020.csv",)})
    with pytest.raises(DeltaGLMError, match=r"2020\.csv"):
        prepare_rows(source, series(steps=[{"derive": "catch", "expression": "kg / 1000"}]))


@pytest.mark.parametrize(
    ("keys", "expected"),
    [({}, ["1", "2", "?"]), ({"levels": {"one": [1]}, "others": "missing"}, ["one", "?", "?"])],
)
def test_cells_that_end_up_empty_can_be_a_level(keys, expected):
    assert cells(rows_of({"zone": [1, 2, None]}, {"group": "zone", "empty": "?", **keys}).frame["zone"]) == expected


def test_empty_cells_take_the_median_of_their_year_or_of_the_nearest():
    columns = {"year": [2000, 2001, 2001, 2001, 2005], "a": [None, 1, None, 4, 9]}
    rows = rows_of(columns, {"fill": "a", "into": "b"}, year="year")
    assert cells(rows.frame["b"]) == [2.5, 1, 2.5, 4, 9]
    assert [(finding.count, finding.years, finding.severity) for finding in rows.findings] == [(2, (2000,), "warning")]
