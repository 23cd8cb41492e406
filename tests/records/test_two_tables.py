import pytest

from deltaglm_core.checks.data_check import check_data
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.records import build_records
from tests.records.making import cells, note_keys, prepared, records_of, taken

HAULS = {"id": [1, 2, 3], "year": [2000, 2001, 2001], "hours": [1, 2, 1], "vessel": ["a", "b", "a"]}
CATCHES = {"id": [1, 2, 2, 2, 3], "species": ["cod", "cod", "hake", "cod", "hake"], "catch": [1, 4, 9, 2, 9]}


def joined(*steps, hauls=HAULS, second=CATCHES, **keys):
    keys = {"species": {"column": "species", "target": "cod"}, "effort": "hours", **keys}
    return records_of(hauls, *steps, second=second, **keys)


def test_each_haul_is_one_record():
    records = joined()
    assert cells(records.cpue) == [1, 3, 0]
    assert records.notes == ()


def test_keys_match_between_numbers_and_text_but_not_between_different_codes():
    assert cells(joined(hauls=HAULS | {"id": ["001", "002", "x3"]}).cpue) == [1, 3, 0]
    second = {"id": ["01", "1"], "species": ["cod", "cod"], "catch": [1, 4]}
    assert cells(joined(hauls=HAULS | {"id": ["01", "1", "x"]}, second=second).cpue) == [1, 2, 0]


def test_unmatched_keys_of_both_tables_are_reported():
    records = joined(
        {"drop": "id", "values": [4]},
        hauls={k: [*v, 4 if k == "id" else v[0]] for k, v in HAULS.items()},
        second=CATCHES | {"id": [1, 2, 4, 77, None]},
    )
    assert [(note.key, note.values["keys"]) for note in records.notes] == [
        ("records.catches_unmatched", ["77", "–"]),
        ("records.hauls_bare", ["3"]),
    ]
    assert taken(records.ledger.catches) == {"ledger.catch_without_haul": 2, "ledger.haul_gone": 1, "ledger.joined": 2}


def test_a_year_that_the_catches_do_not_cover_is_noted():
    assert "records.years_bare" in note_keys(joined(second={name: cells[:1] for name, cells in CATCHES.items()}))


def test_repeated_haul_keys_are_refused_until_the_copies_are_dropped():
    hauls = {name: [*cells, cells[1]] for name, cells in HAULS.items()}
    with pytest.raises(DeltaGLMError, match=r"2 hauls share their key \(id\) with another, such as 2"):
        joined(hauls=hauls)
    records = joined({"distinct": "rows"}, hauls=hauls)
    assert (cells(records.cpue), records.notes) == ([1, 3, 0], ())


def test_a_key_shared_with_a_filtered_haul_is_noted():
    hauls = {"id": [1, 2, 3, 2], "year": [2000, 2001, 2001, 2002], "hours": [1, 2, 1, 1]}
    assert note_keys(joined({"drop": "year", "values": [2002]}, hauls=hauls)) == ["records.haul_keys_shared"]


def test_tables_that_share_no_key_are_refused():
    with pytest.raises(DeltaGLMError, match=r"No row of “catches\.csv” matches"):
        joined(hauls=HAULS | {"id": [7, 8, 9]})


def test_scale_reaches_the_catches_from_a_column_of_either_table():
    assert cells(joined({"scale": "vessel", "factors": {"b": 10}}).cpue) == [1, 30, 0]
    assert cells(joined({"scale": "species", "factors": {"cod": 2}}).cpue) == [2, 6, 0]


def test_steps_can_make_the_catch_and_the_species():
    steps = {"derive": "density", "expression": "catch / hours"}, {"group": "species", "levels": {"cod": ["hake"]}}
    assert cells(joined(*steps, catch="density", effort=None).cpue) == [1, 7.5, 9]


def test_a_filter_on_the_catches_never_removes_a_haul():
    records = joined({"keep": "species", "values": ["cod"]})
    assert (cells(records.cpue), records.notes) == ([1, 3, 0], ())
    records = joined({"drop": "species", "values": ["cod"], "where": {"vessel": ["b"]}})
    assert (cells(records.cpue), note_keys(records)) == ([1, 0, 0], ["records.made_absences"])


def test_rare_counts_hauls():
    hauls = HAULS | {"year": [2000, 2000, 2001]}
    assert cells(joined({"rare": "vessel", "count": 2}, hauls=hauls).levels_of("id")) == ["1", "3"]


def test_renaming_a_year_in_the_key_does_not_cut_hauls_from_their_catches():
    hauls = {"id": [1, 1, 1], "year": [2003, 2004, 2005], "hours": [1, 1, 1]}
    second = hauls | {"species": ["cod"] * 3, "catch": [3, 4, 5]}
    catches = {"file": "catches.csv", "on": ["id", "year"]}
    records = joined({"group": "year", "levels": {"2004": [2005]}}, hauls=hauls, second=second, catches=catches)
    assert (cells(records.factors["year"]), cells(records.cpue)) == (["2003", "2004", "2004"], [3, 4, 5])


def test_a_column_of_the_catches_cannot_be_a_factor():
    with pytest.raises(DeltaGLMError, match="belongs to the catches"):
        joined(second=CATCHES | {"sex": list("fmfmf")}, factors=["sex"])


def test_catches_of_another_year_are_a_serious_finding_that_the_year_in_the_key_removes():
    second = {"id": [1, 2, 3, 1], "year": [2000, 2001, None, 2002], "species": ["cod"] * 4, "catch": [1, 4, 2, 50]}
    rows, series = prepared(HAULS, second=second, effort="hours")
    records = build_records(rows, series)
    [note] = [note for note in records.notes if note.key == "records.catches_of_other_year"]
    assert (note.values["count"], note.values["keys"]) == (1, ["1"])
    [finding] = [found for found in check_data(rows, records, series) if found.kind == "catches_of_other_year"]
    assert finding.severity == "serious"
    mended = finding.remedies[0].apply(series)
    records = joined(second=second, catches=mended.catches)
    assert cells(records.cpue)[:2] == [1, 2]
    assert note.key not in [each.key for each in records.notes]


@pytest.mark.parametrize("years", [[2000, 2001, 2001, 2001, 2001], ["adult", "young", "young", "adult", "young"]])
def test_rewritten_years_and_other_uses_of_the_name_raise_no_doubt(years):
    shift = {"group": "year", "levels": {"2002": [2001]}}
    assert joined(shift, second=CATCHES | {"year": years}).notes == ()
