import numpy as np
import pytest

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.files import FolderFiles
from deltaglm_core.locale import Translator
from deltaglm_core.records import build_records, prepare_rows
from deltaglm_core.tables import read_table
from tests.records.making import cells, note_keys, records_of, series, taken

COD = {"species": {"column": "species", "target": "cod"}}
LONG = {**COD, "record": ["haul"], "effort": "hours"}


def long_table(*rows):
    """Rows of (haul, species, catch, hours) in 2001, after one ordinary haul in 2000."""
    rows = [(0, "cod", 1, 1), *rows]
    columns = dict(zip(("haul", "species", "catch", "hours"), zip(*rows, strict=True), strict=True))
    return {**columns, "year": [2000] + [2001] * (len(rows) - 1)}


def outcome(records):
    """(cpue, present, in the presence model, in the positive model) for each record after the first."""
    return list(zip(cells(records.cpue), records.present, records.in_presence, records.in_positive, strict=True))[1:]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([(1, None, None, 2)], (0, False, True, False)),
        ([(1, "hake", 5, 2)], (0, False, True, False)),
        ([(1, "hake", -9, 2)], (0, False, True, False)),
        ([(1, "cod", 0, 2)], (0, False, True, False)),
        ([(1, "cod", 4, 2), (1, "hake", 9, 2), (1, "cod", 2, 2)], (3, True, True, True)),
        ([(1, "hake", None, 2), (1, "cod", 4, None)], (2, True, True, True)),
        ([(1, "cod", None, 2)], (None, True, True, False)),
        ([(1, "cod", None, 2), (1, "cod", 4, 2)], (None, True, True, False)),
        ([(1, "cod", 4, None)], (None, True, True, False)),
        ([(1, "hake", 4, None)], (None, False, True, False)),
    ],
)
def test_what_a_haul_counts_as(rows, expected):
    assert outcome(records_of(long_table(*rows), **LONG)) == [expected]


@pytest.mark.parametrize(
    ("rows", "rule"),
    [
        ([(1, "cod", 4, 0)], "bad_effort"),
        ([(1, "hake", 4, -9), (1, None, None, -9)], "bad_effort"),
        ([(1, "cod", -9, 2)], "bad_catch"),
        ([(1, "cod", -9, 2), (1, "cod", 20, 2)], "bad_catch"),
        ([(1, "cod", 4, 2), (1, "hake", 4, 3)], "disagree"),
        ([(None, "cod", 4, 2), (None, "hake", 4, 2)], "no_key"),
    ],
)
def test_what_is_set_aside(rows, rule):
    records = records_of(long_table(*rows, (2, "cod", 1, 1)), **LONG)
    assert taken(records.ledger) == {f"ledger.{rule}": len(rows), "ledger.kept_positive": 2}


def test_an_empty_factor_leaves_both_models_and_no_unused_level_remains():
    data = {"year": [2002, 2001, 2000, None], "catch": [1, 2, 3, 4], "Zone": ["z10", None, "z9", "x"]}
    records = records_of(data, positive={"terms": ["year", "zone"]}, presence={"terms": ["year"]})
    assert {name: list(levels.cat.categories) for name, levels in records.factors.items()} == {
        "year": ["2000", "2002"],
        "Zone": ["z9", "z10"],
    }
    assert records.ledger.rows("set_aside") == 2


def test_a_partly_empty_key_is_a_key_and_is_noted():
    data = long_table((1, "cod", 4, 2), (1, "hake", 1, 2)) | {"boat": ["a", None, None]}
    records = records_of(data, **LONG | {"record": ["haul", "boat"]})
    assert outcome(records) == [(2, True, True, True)]
    assert note_keys(records) == ["records.partial_key"]


@pytest.mark.parametrize(
    ("first", "rule", "is_zero"), [(5, "auto", True), (0, "auto", False), (0, "zero", True), (5, "set_aside", False)]
)
def test_the_whole_column_decides_what_an_empty_catch_means(first, rule, is_zero):
    data = {"year": [1999, 2000, 2001, 2001], "catch": [first, 1, 2, None]}
    records = records_of(data, {"drop": "year", "values": [1999]}, empty_catch=rule)
    assert cells(records.cpue) == ([1, 2, 0] if is_zero else [1, 2])
    assert note_keys(records) == ["records.empty_as_zero" if is_zero else "records.empty_set_aside"]


@pytest.mark.parametrize("rule", ["auto", "zero"])
@pytest.mark.parametrize(
    ("codes", "steps"),
    [
        ([-9], []),
        ([], [{"blank": "catch", "values": [-9]}]),
        ([-9], [{"derive": "catch", "expression": "catch * 1"}, {"scale": "year", "factors": {"2001": 1}}]),
        ([], [{"derive": "catch", "expression": "sqrt(catch)"}]),
    ],
)
def test_a_code_or_an_error_in_the_catch_is_never_read_as_zero(tmp_path, rule, codes, steps):
    (tmp_path / "hauls.csv").write_text("year,catch\n2000,1\n2001,\n2001,-9\n2001,#DIV/0!\n2001,1\n")
    chosen = series(steps=steps, empty_catch=rule, read={"missing": codes})
    rows = prepare_rows(read_table(FolderFiles(tmp_path).find("hauls.csv"), read=chosen.read), chosen)
    records = build_records(rows, chosen)
    assert (cells(records.cpue), taken(records.ledger)["ledger.unknown_catch"]) == ([1, 0, 1], 2)


def test_blanks_in_a_computed_catch_get_a_stronger_note():
    data = {"year": [2000, 2001, 2001], "kept": [1, 2, 3], "thrown": [1, 1, None]}
    records = records_of(data, {"derive": "catch", "expression": "kept + thrown"})
    assert note_keys(records) == ["records.made_empty_as_zero"]


def test_only_takes_a_record_from_one_model():
    data = long_table((1, "cod", 4, 2), (1, "hake", 1, 2), (2, "hake", 1, 2), (3, "cod", 1, 1))
    drop = {"drop": "haul", "values": [1, 2]}
    assert outcome(records_of(data, drop | {"only": "positive"}, **LONG))[:2] == [
        (2, True, True, False),
        (0, False, True, False),
    ]
    records = records_of(data, drop | {"only": "presence"}, **LONG)
    assert outcome(records) == [(2, True, False, True), (1, True, True, True)]
    assert taken(records.ledger)["ledger.neither_model"] == 1


def test_only_follows_the_rows_of_the_target():
    data = long_table((1, "cod", 500, 2), (1, "hake", 1, 2), (2, "cod", 4, 2), (2, "hake", 500, 2))
    records = records_of(data, {"drop": "catch", "between": [100, 999], "only": "positive"}, **LONG)
    assert outcome(records) == [(250, True, True, False), (2, True, True, True)]


@pytest.mark.parametrize(
    "steps",
    [
        [{"keep": "species", "values": ["cod"]}],
        [{"keep": "species", "values": ["cod"], "only": "presence"}],
        [{"keep": "catch", "between": [0, 100]}],
        [{"derive": "cpue", "expression": "catch / hours"}, {"keep": "cpue", "between": [0, 100]}],
    ],
)
def test_a_filter_that_removes_absences_by_looking_at_the_catch_is_noted(steps):
    data = long_table((1, "cod", 4, 2), (1, "hake", 1, 2), (2, None, None, 2))
    (note,) = records_of(data, *steps, **LONG).notes
    assert str(note).startswith(f"Step {len(steps)}: it filters on the catch or the species, and so removes 1 absence")


def test_an_ordinary_filter_is_not_noted():
    data = long_table((1, "cod", 4, 2), (1, "hake", 1, 2), (2, None, None, 2))
    assert (
        records_of(data, {"drop": "haul", "values": [2]}, {"drop": "species", "values": ["hake"]}, **LONG).notes == ()
    )


def test_a_filter_that_turns_a_presence_into_an_absence_is_noted():
    data = long_table((1, "cod", 500, 2), (1, "hake", 1, 2))
    assert note_keys(records_of(data, {"drop": "catch", "between": [100, 999]}, **LONG)) == ["records.made_absences"]


def test_a_step_that_merges_distinct_records_is_noted():
    data = long_table((1, "cod", 4, 2), (2, "cod", 4, 2))
    assert note_keys(records_of(data, {"group": "haul", "levels": {"1": [2]}}, **LONG)) == ["steps.records_merged"]


def test_other_species_without_a_key_and_other_spellings_of_the_target_are_noted():
    records = records_of(long_table((1, "COD", 4, 2)), **COD)
    assert note_keys(records) == ["records.target_spellings", "records.no_record_key"]


def test_a_catch_without_a_species_is_an_absence_and_is_noted():
    records = records_of(long_table((1, None, 4, 2), (2, None, 0, 2)), **LONG)
    assert (list(records.present), note_keys(records)) == ([True, False, False], ["records.catch_without_species"])


def test_a_limit_on_cpue_keeps_the_presence():
    records = records_of(long_table((1, "cod", 21, 2), (2, "cod", 20, 2)), {"max_cpue": 10}, **LONG)
    assert outcome(records) == [(None, True, True, False), (10, True, True, True)]


def test_a_pool_is_its_catch_over_its_effort_within_the_factors():
    data = long_table((1, "cod", 8, 1), (2, None, None, 3), (3, "cod", 5, None), (4, None, None, 1), (5, "cod", 2, 1))
    data |= {"trip": list("aaaaab"), "zone": list("nnnnsn")}
    records = records_of(data, {"pool": ["trip"]}, factors=["zone"], **LONG)
    assert outcome(records) == [(2, True, True, True), (0, False, True, False), (2, True, True, True)]
    assert records.ledger.rows("merged") == 2
    assert cells(records.levels_of("haul")) == ["0", None, "4", "5"]


@pytest.mark.parametrize(
    ("data", "keys", "said"),
    [
        ({"year": [2000, 2000], "catch": [1, 2]}, {}, "single year, 2000"),
        ({"year": [2000, 2001], "catch": [0, 0]}, {}, "No remaining record has a catch above 0"),
        ({"year": [2000, 2001], "catch": [None, None]}, {}, "No remaining record has a catch above 0"),
        ({"year": [2000, 2000.5], "catch": [1, 2]}, {}, r"not whole, such as 2000\.5"),
        ({"year": [2000, 20004], "catch": [1, 2]}, {}, "cannot be years, such as 20004"),
        ({"year": [2000, 2001], "catch": ["1", "lots"]}, {}, "lots"),
        ({"year": [2000, 2001], "catch": [1, 2]}, {"effort": "hours"}, "hours"),
        ({"year": [2000, 2001], "catch": [1, 2]}, {"year": None}, "year column is not chosen"),
        ({"year": [2000, 2001], "catch": [1, 2]}, {"catch": None}, "catch column is not chosen"),
        ({"year": [2000, 2001], "catch": [1, 2], "h": [0, 0]}, {"effort": "h"}, "No record is left. The effort “h”"),
        ({"year": [2000, 2001], "catch": [1, 2], "h": [None, None]}, {"effort": "h"}, "no CPUE is known"),
        ({"year": [2000, 2001], "catch": [1, 2], "species": ["Cod", "hake"]}, COD, "“cod” never occurs.*are: Cod"),
        ({"year": [], "catch": []}, {}, "no row"),
        ({"year": [2000] * 5001, "catch": [1] * 5001, "x": range(5001)}, {"factors": ["x"]}, "5,001 levels"),
    ],
)
def test_what_cannot_give_an_index_is_refused_by_name(data, keys, said):
    with pytest.raises(DeltaGLMError, match=said) as caught:
        records_of(data, **keys)
    assert caught.value.text("fr") != caught.value.text("en")


def test_a_filter_that_empties_one_model_is_named():
    with pytest.raises(DeltaGLMError, match="Positive model: step 1 leaves it no record"):
        records_of({"year": [2000, 2001], "catch": [1, 2]}, {"drop": "catch", "between": [0, 9], "only": "positive"})


def test_the_limit_on_levels_counts_the_rows_that_are_left():
    data = {"year": [2000, 2001] * 2501, "catch": [1] * 5002, "x": range(5002)}
    assert len(records_of(data, {"keep": "x", "between": [2, 9999]}, factors=["x"])) == 5000


def test_a_subset_keeps_every_column_in_step():
    data = long_table((1, "cod", 4, 2), (2, "hake", 1, 3), (1, "hake", 1, 2)) | {"boat": ["a", None, "c", "b"]}
    some = records_of(data, **LONG).subset(np.array([False, True, True]))
    assert list(some.factors["year"].cat.categories) == ["2001"]
    assert (cells(some.levels_of("boat")), cells(some.catch), cells(some.effort)) == (["b", "c"], [4, 0], [2, 3])


def test_the_ledger_reads_step_by_step():
    data = long_table((1, "cod", 4, 2), (1, "hake", 1, 2), (2, None, None, 0), (3, None, None, 1), (4, None, None, 1))
    table = records_of(data, {"drop": "haul", "values": [4]}, **LONG).ledger.table(Translator())
    assert [cells(row) for row in table[["step", "outcome", "rows", "remaining"]].to_numpy(object)] == [
        [1, "set aside", 1, 5],
        [None, "set aside", 1, 4],
        [None, "merged", 1, 3],
        [None, "kept", 2, None],
        [None, "kept", 1, None],
    ]


def test_one_column_cannot_be_both_catch_and_effort():
    with pytest.raises(DeltaGLMError, match="“catch” is chosen twice"):
        records_of({"year": [2000, 2001], "catch": [1, 2]}, effort="catch")
