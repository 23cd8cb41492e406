"""The Data page, on small simulated files."""

import pytest

from tests.tables.writing import xlsx

pytestmark = pytest.mark.browser

TRIPS = "".join(
    f"{trip};{2004 + trip % 3};{'AB'[trip % 2]};2;{species};{trip + 1},5\n"
    for trip in range(12)
    for species in ("Bobo", "Sole")[trip % 4 == 0 : 1 + (trip % 2 == 0)]
)


def written(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode("cp1252"))
    return folder / name


def test_a_long_french_table_then_other_species_and_next_years_file(new_app, tmp_path):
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

    with app.rerun():
        app.widget("role_record").get_by_role("combobox").press("Backspace")
    app.page.keyboard.press("Escape")
    assert "Sans cette clé" in app.text
    app.click("use_key")
    app.unfold("Faire de même pour d’autres espèces")
    app.choose("other_species", "Sole")
    app.click("add_species")
    assert app.study.series["pêche – Sole"] == series.changed(species=series.species.changed(target="Sole"))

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
    app.choose("data_view", "How it was read")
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
    assert "99" in app.widget("check_catches_unmatched").inner_text()
    app.choose("shape", "A row per haul or trip")
    assert app.study.series["Hauls"].catches is None
    app.choose("shape", "Hauls and catches in two tables")
    app.choose("catches_sheet", "survey.xlsx › Catches")
    assert app.study.series["Hauls"] == joined

    app.click("add_series")
    app.unfold("Or paste a table, such as a yearly index")
    app.fill("pasted_text", "year\tindex\tcv\n2004\t12,5\t0,2\n2005\t11\t0,3")
    app.click("pasted_use")
    assert "An index for 2 years" in app.text
    app.choose("error_scale", "standard errors on the log scale")
    assert (app.study.series["pasted"].se, app.study.series["pasted"].steps) == ("cv", ())

    app.unfold("Rename, copy, remove")
    app.fill("series_name", "<b>*old*</b>")
    app.click("copy_series")
    assert list(app.study.series) == ["Hauls", "<b>*old*</b>", "<b>*old*</b> 2"]
    app.click("remove_series")
    assert list(app.study.series) == ["Hauls", "<b>*old*</b>"]
    assert "<b>*old*</b>" in app.text
    app.page.locator(".st-key-remove_series").wait_for(state="hidden")
    assert not app.errors
