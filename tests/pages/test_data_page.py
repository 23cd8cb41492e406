"""The Data page, on small simulated files."""

import json

import pytest

from deltaglm_core.analysis import Analysis
from tests.roles.test_field import CASES, FIELD, is_right
from tests.tables.writing import xlsx

TRIPS = "".join(
    f"{trip};{2004 + trip % 3};{'AB'[trip % 2]};2;{species};{trip + 1},5\n"
    for trip in range(12)
    for species in ("Bobo", "Sole")[trip % 4 == 0 : 1 + (trip % 2 == 0)]
)


def written(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode("cp1252"))
    return folder / name


def test_a_long_french_table_then_next_years_file(new_app, tmp_path):
    app = new_app(language="fr")
    header = "Enquête simulée\nmarée;année;port;jours de pêche;espèce;capture\n"
    app.visit("data")
    app.upload("data_files", written(tmp_path, "pêche.csv", header + TRIPS))
    series = app.study.series["pêche"]
    assert (series.kind, series.year, series.effort, series.record) == (
        "commercial",
        "année",
        "jours de pêche",
        ("marée",),
    )
    assert (series.read.encoding, series.read.decimal, series.read.header_row) == ("cp1252", ",", 2)
    assert "12 observations, de 2004 à 2006" in app.text

    assert "Par exemple : 2004 · 2005 · 2006" in app.text.replace("\xa0", " ")
    assert "à confirmer" in app.widget("role_target").label
    app.click("Oui")
    series = series.changed(unsure=())
    assert (app.study.series["pêche"], app.widgets("answer_target")) == (series, [])

    app.choose("data_view", "Mise à jour")
    app.upload("replace_file", written(tmp_path, "suite.csv", f"{header}{TRIPS}12;2007;A;1;Bobo;3\n".encode()))
    assert app.study.file_names == ("suite.csv",)
    assert "Nouvelle année : 2007" in app.text
    app.upload("append_files", written(tmp_path, "autre.csv", "a;b\n1;2\n"))
    assert "ne peut pas être mis à la suite" in app.errors[0]
    app.upload("append_files", written(tmp_path, "2008.csv", f"{header}13;2008;A;1;Bobo;3\n"))
    assert "14 observations, de 2004 à 2008" in app.text


def test_what_is_ambiguous_is_asked_and_what_was_detected_can_be_overruled(app, tmp_path):
    text = "year\tcatch\tdays\n2004\t1.200\t2\n2004\t\t1\n2005\t800\tlost\n2005\t-9\t1\n2005\t5\t1\n"
    app.visit("data")
    app.upload("data_files", written(tmp_path, "cut.gz", b"\x1f\x8b\x08\0\0\0"))
    assert "cut short or corrupt" in app.errors[0]
    app.upload("data_files", written(tmp_path, "trips.txt", text))
    assert "can be read in two ways" in app.text
    assert not app.errors
    app.click("Thousands: 1.200 is 1200")
    app.click("Read “lost” as no value")
    app.choose("empty_catch", "the catch is unknown: set aside")
    app.choose("data_view", "Columns, labels and reading")
    app.choose("read_separator", "comma")
    app.click("detect_again")
    app.choose("read_thousands", "point")
    app.fill("read_missing", "lost; −9")
    series = app.study.series["trips"]
    assert (series.read.separator, series.read.thousands, series.read.missing) == ("\t", ".", ("lost", -9))
    assert (series.empty_catch, app.errors) == ("set_aside", [])
    assert "3 records" in app.text


def test_two_sheets_a_pasted_index_and_managing_series(app, tmp_path):
    hauls = [["haul", "year", "duration"], *([n, 2004 + n % 2, 30] for n in range(1, 7))]
    catches = [["haul", "species", "kg"], [1, "Cod", 2], [1, "Ling", 1], [2, "Cod", 4], [99, "Cod", 1]]
    app.visit("data")
    app.upload("data_files", written(tmp_path, "survey.xlsx", xlsx({"Hauls": hauls, "Catches": catches})))
    joined = app.study.series["Hauls"]
    assert (joined.sheet, joined.catches.sheet, joined.catches.on) == ("Hauls", "Catches", ("haul",))
    assert "99" in app.text_of("check_catches_unmatched")
    app.choose("shape", "A row per haul or trip")
    assert app.study.series["Hauls"].catches is None
    app.choose("shape", "Hauls and catches in two tables")
    app.choose("catches_sheet", "survey.xlsx › Catches")
    assert app.study.series["Hauls"] == joined

    app.click("add_series")
    app.fill("pasted_text", "year\tindex\tcv\n2004\t12,5\t0,2\n2005\t11\t0,3")
    app.click("pasted_use")
    assert "An index for 2 years" in app.text
    app.choose("error_scale", "standard errors on the log scale")
    assert (app.study.series["pasted"].se, app.study.series["pasted"].steps) == ("cv", ())

    app.fill("series_name", "<b>*old*</b>")
    app.click("copy_series")
    assert list(app.study.series) == ["Hauls", "<b>*old*</b>", "<b>*old*</b> 2"]
    app.click("remove_series")
    assert list(app.study.series) == ["Hauls", "<b>*old*</b>"]
    assert "<b>*old*</b>" in app.widget("current_series").options
    assert not app.errors


@pytest.mark.parametrize("file", CASES)
def test_files_as_people_keep_them_give_the_right_index(app, file):
    case = CASES[file]
    app.visit("data")
    app.upload("data_files", FIELD / file)
    if "target" in case:
        if file == "no-proposal.zip":
            app.choose("current_series", "weights")
        app.choose("role_target" if app.widgets("role_target") else "role_catch", case["target"])
    analysis = Analysis(app.study, app.workspace(app.token).files)
    assert any(is_right(analysis, name, case["index"]) for name in app.study.series)
    assert not app.errors


def test_positions_as_people_write_them_are_read_as_degrees(app):
    case = json.loads((FIELD / "cases.json").read_text())["positions.csv"]
    app.visit("data")
    app.upload("data_files", FIELD / "positions.csv")
    (name,) = app.study.series
    table = Analysis(app.study, app.workspace(app.token).files).table(name)
    assert table.frame[case["column"]].tolist() == pytest.approx(case["values"])


def test_a_table_that_gives_no_guess_is_a_form_and_a_missing_effort_is_asked_about(app):
    app.visit("data")
    app.upload("data_files", ("odd.csv", b"a,b,c,d,e\n4,7,2,9,-1\n4,8,2,8,-2\n5,7,3,9,-3\n5,9,3,7,-4\n"))
    assert "Choose the column of the year and the catch" in app.text
    app.choose("role_year", "a")
    app.choose("role_catch", "b")
    assert "No effort was found" in app.text_of("doubt_effort")
    app.click("Divide by “c”")
    app.choose("role_vessel", "c")
    app.choose("role_longitude", "e")
    app.choose("role_latitude", "d")
    series = app.study.series["odd"]
    assert (series.effort, series.roles.vessel, series.position.columns) == ("c", "c", ("e", "d"))
    app.choose("role_effort", "None: the catch is already a CPUE")
    assert (app.study.series["odd"].catch_is_cpue, app.widgets("answer_effort")) == (True, [])


def test_a_column_that_an_appended_file_names_otherwise_is_matched_by_hand(app):
    first, second = b"year,zone,hours,kg\n2004,N,1,2\n2004,S,2,0\n", b"year,zone,temps,kg\n2005,N,4,8\n2005,S,2,1\n"
    app.visit("data")
    app.upload("data_files", ("a.csv", first))
    app.choose("data_view", "Update")
    app.upload("append_files", ("b.csv", second))
    assert "b.csv" in app.errors[0]
    app.choose("data_view", "Columns, labels and reading")
    app.choose("data_file", "b.csv")
    app.choose("match_1", "temps")
    assert dict(app.study.series["a"].append[0].read.rename) == {"temps": "hours"}
    assert ("4 records" in app.text, app.errors) == (True, [])


def test_one_answer_may_serve_every_index_of_a_file_and_its_catch_is_offered(new_app, tmp_path):
    app = new_app()
    app.visit("data")
    rows = "".join(f"{2000 + at},{90 + at % 4},{9.5 - at},{4.5 - at / 3},{at % 3 + 0.5}\n" for at in range(6))
    app.upload("data_files", written(tmp_path, "stock.csv", "year,catch,cpue1,cpue2,other\n" + rows))
    app.choose("current_series", "other")
    app.click("No, remove this series")
    app.set("same_answer_kind", True)
    app.click("No, a commercial fishery")
    assert {name: (one.kind, one.unsure) for name, one in app.study.series.items()} == {
        "cpue1": ("commercial", ()),
        "cpue2": ("commercial", ()),
    }
    app.unfold("fold_catches")
    app.click("catch_use")
    assert (app.study.export.catch.file, app.study.export.catch.catch) == ("stock.csv", "catch")


def test_among_a_column_for_each_species_the_largest_catches_are_offered(app):
    sizes = {"ALB": 1, "BET": 2, "BKJ": 3, "BZX": 4, "PBF": 5, "SKJ": 900, "YFT": 700}
    rows = [[2000 + at % 4, 1 + at % 3, *(size * (at % 5) * 1.5 for size in sizes.values())] for at in range(60)]
    text = "\n".join(",".join(map(str, row)) for row in [["year", "hours", *sizes], *rows])
    app.visit("data")
    app.upload("data_files", ("tuna.csv", text.encode()))
    offered = app.text_of("doubt_catch")
    assert "SKJ" in offered and "YFT" in offered and "BET" not in offered
