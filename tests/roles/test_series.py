"""What is proposed for newly uploaded tables."""

import math

import pytest

from deltaglm_core.analysis import Analysis
from deltaglm_core.files import DataFile, FolderFiles
from deltaglm_core.roles.columns import column_kinds
from deltaglm_core.roles.index_errors import SCALES, errors_of, with_errors
from deltaglm_core.roles.keys import record_key
from deltaglm_core.roles.series import propose_series
from deltaglm_core.roles.shapes import as_ready_made, as_wide, shape_of
from deltaglm_core.roles.uploads import Upload
from deltaglm_core.study import Study, load_study
from deltaglm_core.tables import read_content, read_table
from tests.roles.making import proposed


@pytest.mark.parametrize(
    ("header", "effort"),
    [
        ("Année;Profondeur;Poids rejeté;Capture (kg);Durée", "Durée"),
        ("yr;depth;discards;catchWeight;SweptArea", "SweptArea"),
        ("AN;prof;poids_echantillon;POIDS;NB_JOURS_DE_MER", "NB_JOURS_DE_MER"),
        ("saison;prof;code_capture;Débarquements;nombre d'hameçons", "nombre d'hameçons"),
        ("year;depth;x;CPUE;hours", None),
    ],
)
def test_roles_by_french_and_english_names(header, effort):
    series = proposed(a=f"{header}\n2004;10;1;5;2\n2004;20;2;0;3\n2005;10;1;8;1\n")["a"]
    names = header.split(";")
    assert (series.year, series.catch, series.effort, shape_of(series)) == (names[0], names[3], effort, "wide")


def test_a_catch_in_doubt_is_still_proposed_so_that_it_is_asked_about():
    assert proposed(a="year\tcatch\n2004\t1.234\n2004\t12\n2005\t2.500\n")["a"].catch == "catch"


def test_files_of_different_years_are_appended_and_fleets_are_not():
    def years(*years):
        return "year,catch,days\n" + "".join(f"{year},{n},1\n" for year in years for n in range(3))

    found = proposed(logs_2004=years(2004), logs_2005=years(2005))
    assert {name: [source.file for source in series.append] for name, series in found.items()} == {
        "logs": ["logs_2005.csv"]
    }
    assert list(proposed(canoes=years(2004, 2005), trawlers=years(2004, 2005, 2006))) == ["canoes", "trawlers"]


def test_hauls_and_catches_are_joined_whatever_their_order():
    hauls = "campagne,station,date,duree\nA,1,25/03/2004,30\nA,2,26/03/2004,30\nB,1,25/03/2005,20\n"
    catches = "Campagne,Station,espece,poids\nA,1,Bobo,3\nA,1,Sole,2\nB,1,Bobo,1\n"
    found = proposed(captures=catches, traits=hauls, codes="code,nom\n1,Bobo\n2,Sole\n")
    series = found.pop("traits")
    assert (found, series.catches.on, series.species.target) == ({}, ("campagne", "station"), "Bobo")
    assert (series.catch, series.effort, series.steps[0].expression) == ("poids", "duree", "year(date)")


def test_yearly_files_of_hauls_and_catches_make_one_series_keyed_across_years():
    files = {}
    for year in (2004, 2005):
        files[f"traits_{year}"] = f"annee,trait,duree\n{year},1,30\n{year},2,30\n"
        files[f"captures_{year}"] = f"annee,trait,espece,poids\n{year},1,Bobo,3\n{year},1,Sole,2\n{year},2,Bobo,1\n"
    [series] = proposed(**files).values()
    assert [source.file for source in series.sources] == ["traits_2004.csv", "traits_2005.csv"]
    assert [source.file for source in series.catches.sources] == ["captures_2004.csv", "captures_2005.csv"]
    assert series.catches.on == ("annee", "trait")


def test_a_catch_that_is_divided_by_the_effort_gets_none(shared):
    [(_, series)] = propose_series([Upload.of(read_table(DataFile.at(shared / "data" / "newfoundland.csv")))])
    assert (series.catch, series.effort) == ("shrimp", None)


def test_the_record_key_ignores_row_numbers_and_what_describes_a_catch():
    rows = "1,2004,1,Bobo,B,3,12\n2,2004,1,Sole,S,2,40\n3,2004,2,Sole,S,1,3\n4,2005,1,Bobo,B,1,9\n"
    key = record_key(column_kinds(read_content(f"n,year,haul,species,fao,kg,fish_count\n{rows}")), ["species"], "kg")
    assert (key.columns, key.shared, key.sure) == (("year", "haul"), 1, True)
    key = record_key(column_kinds(read_content(f"n,year,place,species,fao,kg,fish_count\n{rows}")), ["species"], "kg")
    assert (key.columns, key.sure) == (("year", "place"), False)


def test_no_key_is_proposed_where_each_row_is_a_record():
    table = column_kinds(read_content("haul,year,species,kg\n1,2004,a,1\n2,2004,b,1\n3,2005,a,2\n"))
    assert record_key(table, ["species"], "kg") is None


def test_trips_of_different_efforts_are_not_merged():
    trips = "year,port,days,species,kg\n2004,A,1,a,1\n2004,A,3,b,1\n2005,A,2,a,2\n"
    assert proposed(a=trips)["a"].record == ()
    assert proposed(a=trips.replace(",3,", ",1,"))["a"].record == ("year",)


def test_ready_made_indices_take_the_errors_beside_them():
    found = proposed(a="année;campagne;campagne_cv;artisanale;se\n2004;10;20;1,5;0,1\n2005;12;25;1,2;0,2\n")
    assert {name: (series.kind, errors_of(series)) for name, series in found.items()} == {
        "campagne": ("survey", ("campagne_cv", "percent")),
        "artisanale": ("commercial", ("se", "log")),
    }


def test_yearly_landings_are_not_taken_for_an_index():
    assert proposed(a="year,catch\n2004,1000\n2005,1200\n")["a"].index is None


@pytest.mark.parametrize(("scale", "written"), list(zip(SCALES, (math.sqrt(math.log(1.04)), 0.2, 20, 10), strict=True)))
def test_every_kind_of_error_gives_the_same_log_scale_error(tmp_path, scale, written):
    text = f"year,my index,cv\n2004,50,{written}\n2005,50,{written}\n"
    (tmp_path / "a.csv").write_text(text)
    series = with_errors(proposed(a=text)["a"], "cv", scale, ["year", "my index", "cv"], index="my index")
    assert (errors_of(series), len(series.steps)) == (("cv", scale), scale != "log")
    result = Analysis(Study(series={"a": series}), FolderFiles(tmp_path)).series("a")
    assert result.index.se_log == pytest.approx([math.sqrt(math.log(1.04))] * 2)


def test_changing_shape_and_back():
    text = "year,catch,days\n2004,1,1\n2004,0,1\n2005,2,1\n"
    series, frame = proposed(a=text)["a"], column_kinds(read_content(text))
    assert as_ready_made(series, frame).index == "catch"
    assert as_wide(as_ready_made(series, frame), frame) == series


@pytest.mark.parametrize(
    ("study", "name"), [("bobo", "artisanal"), ("other_shapes", "urchin"), ("other_shapes", "iceland")]
)
def test_the_real_files_get_their_published_roles(shared, study, name):
    expected = load_study(shared / "studies" / f"{study}.toml").series[name]
    tables = [read_table(DataFile.at(shared / "studies" / file, name=file)) for file in expected.file_names]
    [(_, series)] = propose_series([Upload.of(table) for table in tables])
    for key in ("file", "kind", "year", "catch", "effort", "record"):
        assert getattr(series, key) == getattr(expected, key)
    assert shape_of(series) == shape_of(expected)


@pytest.mark.parametrize(
    ("file", "vessels", "kind", "is_asked"),
    [
        ("survey", 5, "survey", False),
        ("data", 1, "survey", True),
        ("data", 5, "survey", True),
        ("data", 15, "commercial", False),
    ],
)
def test_a_survey_is_not_assumed_in_silence(file, vessels, kind, is_asked):
    rows = [f"{2000 + haul % 2},{haul},V{haul // 2 % vessels},{haul % 7}.5,2" for haul in range(120)]
    (series,) = proposed(**{file: "\n".join(["year,haul,vessel,catch_kg,hours", *rows])}).values()
    assert (series.kind, "kind" in series.unsure) == (kind, is_asked)
