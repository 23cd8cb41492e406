"""A sheet or file for each year: the year from its name, and headers that differ a little."""

import pytest

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study import parse_study, study_text
from deltaglm_core.study.source import Reading
from deltaglm_core.tables import append_tables, read_content, with_years_from_names
from deltaglm_core.tables.dating import year_in
from tests.tables.writing import WORKBOOKS, cells, read, said, zipped


@pytest.mark.parametrize(
    ("name", "year"),
    [
        ("2018", 2018),
        ("traits_2018_v2.csv", 2018),
        ("Camp2018", 2018),
        ("2018-2019", 2018),
        ("saison 18-19", 2018),
        ("2018_03", 2018),
        ("2004-2018", None),
        ("export 2023-05-01", None),
        ("lot 120184", None),
        ("Feuil1", None),
    ],
)
def test_the_year_in_a_name(name, year):
    assert year_in(name) == year


@pytest.mark.parametrize("form", WORKBOOKS)
def test_a_sheet_for_each_year(form):
    sheets = {"2018": [["haul", "hours", "kg"], [1, 2, 3]], "An 2019": [["Haul", "hrs", "Kgs"], [1, 4, 5]]}
    content = WORKBOOKS[form](sheets)
    table = append_tables([read(content, sheet=name) for name in sheets])
    assert cells(table) == {"year": [2018, 2019], "haul": [1, 1], "hours": [2, 4], "kg": [3, 5]}
    assert said(table).count("columns_joined") == 2


def test_a_folder_for_each_year_and_the_reading_that_replays_it():
    content = zipped({"2018/hauls.csv": "haul,hooks\n1,2000\n", "2019/hauls.csv": "haul,hooks\n1,2000\n2,1950\n"})
    tables = with_years_from_names([read(content, sheet=f"{year}/hauls.csv") for year in (2018, 2019)])
    again = read(content, sheet=tables[1].sheet, **dict(tables[1].reading))
    assert cells(again) == cells(tables[1]) == {"year": [2019] * 2, "haul": [1, 2], "hooks": [2000, 1950]}


def test_one_file_without_its_year_continues_those_that_have_theirs():
    parts = {"old.csv": "Année,trait,kg\n2017,1,2\n", "traits 2018.csv": "trait,kg\n1,3\n"}
    table = append_tables([read_content(text, name=name) for name, text in parts.items()])
    assert cells(table) == {"Année": [2017, 2018], "trait": [1, 1], "kg": [2, 3]}


@pytest.mark.parametrize(
    "parts",
    [
        {"hauls.csv": "id,year,hours\n1,2017,2\n", "catches_2023.csv": "id,species,kg\n1,a,3\n"},
        {"a_2018.csv": "day,kg\n2017-12-31,2\n", "a_2019.csv": "day,kg\n2019-01-25,3\n"},
        {"a_2018.csv": "campagne,kg\n2018,2\n", "a_2019.csv": "campagne,kg\n2019,3\n"},
    ],
)
def test_a_name_gives_no_year_where_it_could_be_wrong(parts):
    tables = [read_content(text, name=name) for name, text in parts.items()]
    assert [table.reading.year for table in with_years_from_names(tables)] == [None, None]


def test_a_copy_under_another_years_name_is_refused():
    with pytest.raises(DeltaGLMError, match="count twice"):
        append_tables([read_content("haul,kg\n1,2\n", name=f"{year}.csv") for year in (2018, 2019)])


def appended(first, second, **keys):
    return append_tables([read(f"year;zone;{first}\n2018;a;1\n"), read(f"year;zone;{second}\n2019;a;2\n", **keys)])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Poids (kg)", "poids_kg"),
        ("catchKg", "Kg catch"),
        ("hours", "hour"),
        ("heures", "heurs"),
        ("profondeur", "prof."),
        ("duration", "duartion"),
        ("Durée", "Durée (h)"),
        ("kg", "catch_kg"),
        ("Nb de casiers", "nombre casiers"),
    ],
)
def test_headers_that_are_nearly_the_same_are_joined(first, second):
    table = appended(first, second)
    assert (cells(table)[first], said(table)) == ([1, 2], ["columns_joined"])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("catch_kg", "catch_t"),
        ("duration (h)", "duration (min)"),
        ("hours", "minutes"),
        ("age1", "age2"),
        ("YFT", "BFT"),
        ("merlu", "merou"),
        ("Sardinella aurita", "Sardinella maderensis"),
        ("lat_start", "lat_end"),
        ("depth_min", "depth_max"),
        ("poids", "nombre"),
    ],
)
def test_other_units_species_and_numbers_are_not(first, second):
    assert cells(appended(first, second))[first] == [1, None]


def test_columns_are_mapped_or_kept_apart_by_hand():
    assert cells(appended("hours", "Temps", rename={"temps": "hours"}))["hours"] == [1, 2]
    assert cells(appended("hours", "hour", rename={"hour": "hour"}))["hours"] == [1, None]
    for rename, error in (({"x": "y"}, "no column “x”"), ({"Temps": "zone"}, "Two columns"), ("a", "each old name")):
        with pytest.raises(DeltaGLMError, match=error):
            appended("hours", "Temps", rename=rename)


def test_the_keys_are_saved_with_the_study():
    read_keys = 'read = { year = 2019, rename = { "Durée" = "hours" }, turn = false, header_row = 2, header_from = 1 }'
    study = parse_study(
        f'format = 1\n[series.a]\nfile = "a"\nkind = "survey"\nappend = [{{ file = "b", {read_keys} }}]'
    )
    assert parse_study(study_text(study)) == study
    assert study.series["a"].append[0].read in {
        Reading(year=2019, rename={"Durée": "hours"}, turn=False, header_row=2, header_from=1)
    }
