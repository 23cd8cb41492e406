import numpy as np
import pytest

from deltaglm_core.checks.data_check import check_data
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.files import FolderFiles
from deltaglm_core.records import build_records, prepare_rows
from deltaglm_core.roles.divided import is_divided_already
from deltaglm_core.study import load_study
from deltaglm_core.tables import read_table
from tests.records.making import cells, series, table


def clean(**changes):
    """Simulated hauls with nothing wrong, but for `changes`: {row: cell} for each column."""
    random = np.random.default_rng(1)
    data = {
        "haul": np.arange(240),
        "year": np.repeat([2000, 2001, 2002], 80),
        "gear": np.tile(["net", "line"], 120),
        "latitude": random.uniform(9, 11, 240),
        "longitude": random.uniform(-16, -13, 240),
        "hours": random.uniform(1, 3, 240),
        "catch": random.lognormal(2, 1, 240) * (np.arange(240) % 5 != 4),
    }
    return {
        name: [changes.get(name, {}).get(row, cell) for row, cell in enumerate(values.tolist())]
        for name, values in data.items()
    }


def checked(data, chosen, second=None):
    rows = prepare_rows(table(data), chosen, catches=second and table(second, "catches.csv"))
    try:
        records = build_records(rows, chosen)
    except DeltaGLMError:
        records = None
    return check_data(rows, records, chosen), records


def usual(**keys):
    return series(**{"effort": "hours", "factors": ["gear"], **keys})


def copied_year():
    data = clean()
    data["hours"][160:] = data["hours"][:80]
    data["catch"][160:] = [1.25 * catch for catch in data["catch"][:80]]
    return data


def with_a_copy():
    return {name: [*values, values[7]] for name, values in clean().items()}


def densities():
    data = clean()
    return data | {"catch": (np.round(data["catch"], 2) / data["hours"]).tolist()}


CASES = {
    "divided_already": (densities(), {}, 240, [1, 2, 3, 4, 6]),
    "effort_is_position": (clean(), {"effort": "latitude"}, 240, None),
    "duplicates": (with_a_copy(), {}, 1, [8, 241]),
    "zero_effort": (clean(hours={3: 0, 5: 0}), {}, 2, [4, 6]),
    "negative_effort": (clean(hours={3: -2, 5: -1}), {}, 2, [4, 6]),
    "negative_catch": (clean(catch={3: -9}), {}, 1, [4]),
    "extreme_cpue": (clean(catch={3: 1e5, 6: 1e6}), {}, 2, [7, 4]),
    "impossible_years": (clean(year={3: 20001, 4: 1066, 5: 2000.5}), {}, 3, [4, 5, 6]),
    "disagreements": (clean(haul={2: 0}), {"record": ["haul"]}, 1, [1, 3]),
    "repeated_years": (copied_year(), {}, 1, [1, 161]),
    "lost_years": (clean(gear=dict.fromkeys(range(80))), {}, 1, [1, 2]),
    "spellings": (clean(gear={2: "NET"}), {}, 2, [1, 3]),
    "factor_takes_absences": (clean(gear=dict.fromkeys(range(4, 240, 5))), {}, 48, None),
    "removed_absences": (clean(), {"steps": [{"drop": "catch", "values": [0]}]}, 48, None),
}


def test_clean_data_has_no_finding():
    assert checked(clean(), usual())[0] == ()


@pytest.mark.parametrize("kind", CASES)
def test_each_fault_is_found_with_its_rows_and_each_remedy_clears_it(kind):
    data, keys, count, first_rows = CASES[kind]
    chosen = usual(**keys)
    (finding,), _ = checked(data, chosen)
    assert (finding.kind, finding.count) == (kind, count)
    assert first_rows is None or list(finding.sample.index[: len(first_rows)]) == first_rows
    assert finding.remedies
    for remedy in finding.remedies:
        found, records = checked(data, remedy.apply(chosen))
        assert found == (), str(remedy.label)
        assert len(records) >= 160


@pytest.mark.parametrize("seed", range(5))
def test_weighed_or_raised_catches_are_not_taken_for_densities(seed):
    random = np.random.default_rng(seed)
    weighed, raising = random.lognormal(2, 2, 30).round(2), random.uniform(1, 9, 30)
    for effort in (random.uniform(0.1, 3, 30), random.integers(2, 30, 30) * 1.0, np.ones(30)):
        assert not is_divided_already(weighed, effort)
        assert not is_divided_already(weighed * raising, effort)
    assert is_divided_already(weighed / raising, raising)


def test_a_year_lost_to_a_step_names_it_unless_the_step_names_the_year():
    (finding,), _ = checked(clean(), usual(steps=[{"keep": "haul", "between": [80, 999]}]))
    assert "(2000): step 1 takes its last rows" in str(finding.message)
    assert checked(clean(), usual(steps=[{"drop": "year", "values": [2000]}]))[0] == ()


def test_only_a_negative_effort_that_is_no_code_is_offered_its_absolute_value():
    offered = {hours: checked(clean(hours={3: hours}), usual())[0][0].remedies[-1].label.key for hours in (-9, -1.5)}
    assert offered == {-9: "checks.as_unknown", -1.5: "checks.drop_sign"}


def test_two_digit_years_get_their_century():
    data = clean(year={row: (98, 99, 0)[row // 80] for row in range(240)})
    (finding,), _ = checked(data, usual())
    _, records = checked(data, finding.remedies[0].apply(usual()))
    assert list(records.factors["year"].cat.categories) == ["1998", "1999", "2000"]


def test_what_an_empty_catch_means_can_be_switched_both_ways():
    data = clean(catch={0: None})
    (finding,), records = checked(data, usual())
    switched = finding.remedies[0].apply(usual())
    (back,), more_records = checked(data, switched)
    assert (len(records), len(more_records), switched.empty_catch) == (239, 240, "zero")
    assert back.remedies[0].apply(switched).empty_catch == "set_aside"


def test_merging_spellings_in_the_key_keeps_the_records_apart():
    data = {"year": [2000, 2000, 2001], "gear": ["net", "NET", "net"], "hours": [1, 2, 1], "catch": [1, 4, 3]}
    chosen = usual(record=["year", "gear"], positive={"terms": ["year", "gear"]})
    (finding,), _ = checked(data, chosen)
    found, records = checked(data, finding.remedies[0].apply(chosen))
    assert (found, cells(records.cpue), cells(records.factors["gear_2"])) == ((), [1, 2, 3], ["net"] * 3)


def test_hauls_that_share_a_key_are_offered_the_column_that_tells_them_apart():
    hauls = {"id": [1, 1], "year": [2000, 2001]}
    chosen, second = series(catches={"file": "catches.csv", "on": ["id"]}), hauls | {"catch": [3, 4]}
    (finding,), _ = checked(hauls, chosen, second)
    assert cells(checked(hauls, finding.remedies[0].apply(chosen), second)[1].cpue) == [3, 4]


@pytest.mark.parametrize(
    ("study", "name", "repeats"),
    [
        ("bobo", "artisanal", {"2010": "2009", "2011": "2010", "2012": "2001", "2013": "2012"}),
        ("bobo", "survey", {}),
        ("other_shapes", "newfoundland", {}),
        ("other_shapes", "urchin", {}),
    ],
)
def test_extrapolated_years_are_found_in_the_real_files_and_only_there(shared, study, name, repeats):
    chosen = load_study(shared / "studies" / f"{study}.toml").series[name]
    rows = prepare_rows(read_table(FolderFiles(shared / "studies").find(chosen.file)), chosen)
    found = [f for f in check_data(rows, build_records(rows, chosen), chosen) if f.kind == "repeated_years"]
    said = [repeat.values for finding in found for repeat in finding.message.values["repeats"]]
    assert {repeat["year"]: repeat["model"] for repeat in said} == repeats


def test_many_unknown_efforts_are_pointed_out():
    (finding,), _ = checked(clean(hours=dict.fromkeys(range(10, 34))), usual())
    assert (finding.kind, finding.count, finding.sample.index[0]) == ("unknown_effort", 24, 11)
    assert checked(clean(hours={3: None}), usual())[0] == ()
