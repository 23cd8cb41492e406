"""Studies whose roles, units or spellings give a wrong index: each is told, and its remedy gives the right one."""

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.analysis import analyse, open_study
from deltaglm_core.checks import misread, protocols, series_status, slips, units
from deltaglm_core.checks.doubts import open_doubts
from deltaglm_core.study import Series, Study
from tests.roles.test_field import CASES, FIELD, is_right

KEY = {"record": ["year", "haul"], "year": "year", "catch": "catch_kg", "effort": "hours"}
HAKE = {"column": "species", "target": "hake"}
EARLIER = {
    "repeated_total": ("repeated-total.csv", {**KEY, "species": HAKE}),
    "split_hauls": ("repeated-total.csv", {**KEY, "species": HAKE, "record": []}),
    "several_genera": (
        "genus-species.csv",
        {**KEY, "catch": "weight", "species": {"column": "SPECIES", "target": "MED"}},
    ),
    "aimed_species": (
        "target-column.csv",
        {"year": "AÑO", "catch": "CAPTURA", "effort": "HORAS", "species": {"column": "ESPECIE_OBJETIVO", "target": 4}},
    ),
    "no_measure": ("clock-time.csv", {"year": "year", "catch": "haul", "effort": "duration"}),
    "counted_absences": ("zero-weight.csv", {"year": "year", "catch": "kg", "effort": "hours"}),
    "doubt": ("effort-missed.csv", {"year": "ANO", "catch": "KG"}),
}


def analysed(folder, **keys):
    return analyse(Study(series={"a": Series.checked(kind="survey", **keys)}), folder)


def found(analysis, kind):
    return series_status(analysis, "a", fit="never").open_of(kind)


def mended(analysis, remedy):
    return analysis.with_series("a", remedy.apply(analysis.study.series["a"]))


@pytest.mark.parametrize("kind", EARLIER)
def test_a_study_with_a_wrong_role_keeps_its_numbers_and_gets_a_finding(kind):
    file, keys = EARLIER[kind]
    analysis, expected = analysed(FIELD, file=file, **keys), CASES[file]["index"]
    assert not is_right(analysis, "a", expected)
    [finding] = found(analysis, kind)
    assert finding.severity == "serious"
    [right] = [after for remedy in finding.remedies if is_right(after := mended(analysis, remedy), "a", expected)]
    assert not found(right, kind)


@pytest.fixture
def hauls():
    random, count = np.random.default_rng(3), 240
    hours = random.uniform(0.5, 3, count).round(2)
    return pd.DataFrame(
        {
            "year": 2000 + np.arange(count) // 40,
            "vessel": np.resize(["Alpha", 'The "Bee"', "Gamma", "Delta"], count),
            "zone": np.resize(["north", "south", "centre"], count),
            "hours": hours,
            "kg": (hours * random.lognormal(3, 1, count) * (random.random(count) > 0.2)).round(1),
        }
    )


def saved(folder, *parts, **keys):
    for number, part in enumerate(parts):
        part.to_csv(folder / f"{number}.csv", index=False)
    more = [{"file": f"{number}.csv"} for number in range(1, len(parts))]
    return analysed(folder, file="0.csv", append=more, year="year", catch="kg", effort="hours", **keys)


@pytest.mark.parametrize(("column", "factor"), [("hours", 60), ("hours", 1 / 24), ("kg", 1000), ("kg", 1 / 1000)])
@pytest.mark.parametrize("where", ["year in (2001, 2004)", "vessel.str.contains('Bee')", "index >= 180"])
def test_a_year_vessel_or_file_in_another_unit_is_found_and_converted(hauls, tmp_path, column, factor, where):
    right = saved(tmp_path, hauls).records("a").cpue
    hauls.loc[hauls.query(where).index, column] *= factor
    analysis = saved(tmp_path, hauls[:180], hauls[180:])
    [finding] = found(analysis, "mixed_units")
    after = mended(analysis, finding.remedies[0])
    np.testing.assert_allclose(after.records("a").cpue, right)
    assert (finding.about, finding.severity, found(after, "mixed_units")) == (column, "serious", ())


def test_neither_a_collapse_nor_records_that_add_up_more_fishing_are_another_unit(hauls, tmp_path):
    collapse = hauls.assign(kg=hauls["kg"] / 4.0 ** (hauls["year"] - 2000))
    monthly = hauls.copy()
    monthly.loc[monthly["year"] == 2002, ["hours", "kg"]] *= 60
    assert [found(saved(tmp_path, table), "mixed_units") for table in (hauls, collapse, monthly)] == [(), (), ()]


@pytest.mark.parametrize(("typed", "kind"), [("NORTH", "spellings"), ("nroth", "slips"), ("nort", "slips")])
def test_a_level_misspelt_once_is_found_and_merged(hauls, tmp_path, typed, kind):
    right = saved(tmp_path, hauls, factors=["zone"]).series("a").index.values
    hauls.loc[0, "zone"] = typed
    analysis = saved(tmp_path, hauls, factors=["zone"])
    [finding] = found(analysis, kind)
    np.testing.assert_allclose(mended(analysis, finding.remedies[0]).series("a").index.values, right)


def test_codes_that_differ_by_a_letter_are_no_slips():
    pairs = {"Zone A": "Zone B", "juin": "juil", "VIIIa": "VIIIc", "FMCgm": "FMCgmG", "boat 12": "boat 13"}
    assert slips.slips_among(pd.Categorical([*[*pairs] * 20, *pairs.values()])) == {}


@pytest.mark.parametrize("study", ["other_shapes", "spatial", "fragile", "survey_models"])
def test_published_studies_raise_none_of_these_findings(shared, study):
    analysis = open_study(shared / "studies" / f"{study}.toml")
    checks = (misread.misread_roles, protocols.broken_rules, units.mixed_units, slips.slipped_levels, open_doubts)
    assert [one.kind for name in analysis.study.series for check in checks for one in check(analysis, name)] == []


def test_levels_that_differ_by_a_code_after_an_underscore_are_no_slips():
    assert slips.slips_among(pd.Categorical(["Vessel_d"] * 50 + ["Vessel_a", "Vessel_b"])) == {}
