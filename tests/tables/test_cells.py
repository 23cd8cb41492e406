"""What cells are read as, and what is asked where they are ambiguous."""

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Translator
from deltaglm_core.tables.columns import as_dates, as_numbers, as_years, find_column
from deltaglm_core.tables.describe import describe
from deltaglm_core.tables.levels import level_text, levels_of, match_level, natural_order
from tests.tables.writing import cells, read, xlsx


def column(*texts, **keys):
    return read("year\tx\n" + "".join(f"2004\t{text}\n" for text in texts), **keys)


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["1,5", "2.5", "−3", "+4", "1e+05", ",5"], [1.5, 2.5, -3, 4, 1e5, 0.5]),
        (["1.234", "0.5"], [1.234, 0.5]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["1,234", "1 234,5", "1\u202f000"], [1.234, 1234.5, 1000]),
        (["٢٫٥", "１２"], [2.5, 12]),
        (["1", "nd", "?", "Inf", "#ДЕЛ/0!", "#NOM?", "Err:502"], [1, *[None] * 6]),
        (["007", "12", "NA"], ["007", "12", None]),
        (['="007"', "12"], ["007", "12"]),
        (["37E8", "38E9"], ["37E8", "38E9"]),
        (["12345678901234567891", "12345678901234567892"], ["12345678901234567891", "12345678901234567892"]),
        (["NC", "ND", "SO", " a ", "e\u0301", "a\0"], ["NC", "ND", "SO", "a", "é", "a"]),
        (["VRAI", "faux", "True"], ["TRUE", "FALSE", "TRUE"]),
        (["10-12-14", "10-11-12"], ["10-12-14", "10-11-12"]),
    ],
)
def test_spellings(texts, values):
    assert cells(column(*texts))["x"] == values


def test_markers_are_counted_in_a_note():
    assert "2 cells hold “#¡DIV/0!” and “-” and were read as empty, in x." in map(
        str, column("1", "#¡DIV/0!", "-").notes
    )


def test_a_code_with_and_without_its_zeros_is_pointed_out():
    assert [(note.columns, note.values["padded"]) for note in column("07", "7", "10").notes] == [(["x"], "07")]


def test_declared_codes_match_by_value_and_can_be_confined():
    text = "lon;catch\n-9;-9,0\n-8,5;3\n-8;abs\n"
    assert cells(read(text, missing=[-9, "ABS"])) == {"lon": [None, -8.5, -8], "catch": [None, 3, None]}
    assert cells(read(text, missing=[-9, "abs"], missing_in=["Catch"]))["lon"] == [-9, -8.5, -8]


def test_a_column_can_be_kept_as_typed():
    assert cells(column("1.1", "1.10", "NA", as_text=["x"]))["x"] == ["1.1", "1.10", "NA"]


def test_stray_text_is_named_and_blocks_only_the_rows_that_hold_it():
    table = column("1,5", "perdu", "2", "3")
    assert "line 3: “perdu”" in str(table.questions[0].text)
    with pytest.raises(DeltaGLMError, match=r"one cell holds “perdu”.*read.missing"):
        as_numbers(table.frame, "x")
    assert as_numbers(table.frame.drop(1), "x").tolist() == [1.5, 2, 3]
    assert cells(column("1,5", "perdu", "2", **table.questions[0].answers[0].read))["x"] == [1.5, None, 2]


def test_an_ambiguous_number_names_the_keys_that_settle_it():
    table = column("1.234", "12")
    assert as_numbers(table.frame, "year").tolist() == [2004, 2004]
    with pytest.raises(DeltaGLMError, match=r'“1.234” is ambiguous.*read.decimal = "\." or read.thousands = "\."'):
        as_numbers(table.frame, "x")
    assert cells(column("1.234", "12", decimal="."))["x"] == [1.234, 12]
    assert cells(column("1.234", "12", thousands="."))["x"] == [1234, 12]
    assert cells(column("1.234", "12", decimal=","))["x"] == [1234, 12]


def test_other_columns_settle_a_mark_only_where_they_can():
    assert cells(read("a\tb\n1.234\t0.5\n"))["a"] == [1.234]
    assert cells(read("a;b\n1.234;0,5\n12;1\n"))["a"] == [1234, 12]
    latitudes = read("lat;b\n9.123;0,5\n10.456;1\n")
    assert [question.columns for question in latitudes.questions] == [("lat",)]
    assert read("lat;b\n9.123;0,5\n10.456;1\n", **dict(latitudes.reading)).questions == latitudes.questions


def test_a_sheets_own_numbers_say_nothing_of_its_text():
    table = read(xlsx({"a": [["a", "b"], [1.234, 2.5], [2, "1.234"]]}))
    assert cells(table)["a"] == [1.234, 2]
    with pytest.raises(DeltaGLMError, match="ambiguous"):
        as_numbers(table.frame, "b")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2004-03-25T23:15:00+01:00", "2004-03-25 23:15"),
        ("2004/3/25", "2004-03-25"),
        ("25/03/04 07:30", "2004-03-25 07:30"),
        ("3/25/85 1:05 PM", "1985-03-25 13:05"),
        ("25-févr.-04", "2004-02-25"),
        ("dimanche 1er AOÛT 2004", "2004-08-01"),
        ("25MAR2004", "2004-03-25"),
        ("March 25, 2004", "2004-03-25"),
        ("déc. 2004", "2004-12-01"),
        ("38071,5", "2004-03-25 12:00"),
        ("20040325", "2004-03-25"),
    ],
)
def test_dates(text, expected):
    frame = column(text).frame
    assert as_dates(frame, "x")[0] == pd.Timestamp(expected)
    assert as_years(frame, "x")[0] == pd.Timestamp(expected).year


def test_an_ambiguous_date_gives_its_year_but_not_its_month():
    table = column("01/02/2024", "03/04/2023")
    assert as_years(table.frame, "x").tolist() == [2024, 2023]
    with pytest.raises(DeltaGLMError, match=r"“01/02/2024” is ambiguous.*read.dates"):
        as_dates(table.frame, "x")
    months = [column("01/02/2024", **answer.read).frame["x"][0].month for answer in table.questions[0].answers]
    assert months == [2, 1]


def test_a_day_that_does_not_exist_is_refused():
    with pytest.raises(DeltaGLMError, match="“31/02/2004”"):
        as_dates(column("25/01/2004", "31/02/2004").frame, "x")


def test_seasons_are_their_first_year():
    assert as_years(column("2007-2008", "1999/00", "2010").frame, "x").tolist() == [2007, 1999, 2010]
    with pytest.raises(DeltaGLMError, match="2007-2012"):
        as_years(column("2007-2008", "2007-2012").frame, "x")


def test_a_mistyped_year_is_not_taken_for_an_excel_date():
    assert as_years(column("2004", "20004").frame, "x").tolist() == [2004, 20004]


@pytest.mark.parametrize("encoding", ["cp1252", "mac-roman", "cp850"])
@pytest.mark.parametrize("word", ["Année", "KAMSAR PORT NÉNÉ", "Côte", "espèce pêchée", "Año", "#¡DIV/0! é"])
def test_a_code_page_is_found_or_asked_about(encoding, word):
    content = f"year,name\n2004,{word}\n".encode(encoding)
    table = read(content)
    answers = [read(content, **answer.read) for question in table.questions for answer in question.answers]
    assert word in [found.frame["name"][0] for found in answers or [table]]


def test_ordinary_french_raises_no_question():
    for encoding in ("cp1252", "mac-roman"):
        assert not read("année;espèce;durée\n2004;Mérou;1\n".encode(encoding)).questions


def test_files_pasted_together_in_two_encodings():
    table = read("year,port\n2004,Boké\n".encode() + "2005,Boké\n".encode("cp1252"))
    assert cells(table)["port"] == ["Boké", "Boké"]


def test_a_declared_encoding_that_does_not_fit_is_told():
    with pytest.raises(DeltaGLMError, match="not written in"):
        read("a,b\n1,é\n".encode("cp1252"), encoding="utf-8")
    with pytest.raises(DeltaGLMError, match="unknown"):
        read("a,b\n1,2\n", encoding="zlib")
    assert read("a,b\n1,é\n", encoding="cp1252").notes[0].key == "reading.looks_utf8"


def test_column_names_match_where_only_one_fits():
    frame = read("Anne\u0301e ,n.total,zone,Zone,kg,kg\n2004,1,a,b,1,2\n").frame
    assert [find_column(frame, name) for name in (" ANNÉE", "annee", "n total", "Zone")] == [
        "Année",
        "Année",
        "n.total",
        "Zone",
    ]
    for name, said in (("ZONE", "Several"), ("kg", r"kg \(1\) and kg \(2\)"), ("anee", "nearest are Année")):
        with pytest.raises(DeltaGLMError, match=said):
            find_column(frame, name)


def test_levels():
    assert {level_text(value) for value in (2004, 2004.0, "2004", "2004.0", np.float64(2004))} == {"2004"}
    assert list(levels_of(column("10", "9", "", "9").frame["x"]).codes) == [1, 0, -1, 0]
    for ordered in (["-3", "<5", "5-10m", "10-15m", ">15m"], ["V2", "v3", "V10"], ["janv.", "février", "Août"]):
        assert natural_order(ordered[::-1]) == ordered


def test_a_study_names_a_level_but_never_two():
    assert [match_level(["07", "TRUE", "a"], value) for value in (7, "7.0", True, "true", "A")] == [0, 0, 1, 1, None]
    assert [match_level(["07", "007"], value) for value in (7, "007")] == [None, 1]


def test_the_account_says_how_a_file_was_read():
    table = read("Titre\nannée;durée;n\n2004;1,5;NA\n2005;2;1.234\n".encode("cp1252"))
    english, french = (describe(table, Translator(language)) for language in ("en", "fr"))
    for said in (
        "2 rows, 3 columns",
        "Windows-1252",
        "semicolon",
        "Header line: 2",
        "1.5 to 2",
        "“NA”",
        "read.thousands",
    ):
        assert said in english
    assert "point-virgule" in french


def test_a_year_may_follow_a_label_that_never_changes():
    assert as_years(column("Cycle 2003", "cycle 2004", "Cycle_2010").frame, "x").tolist() == [2003, 2004, 2010]
    assert as_years(column("Année de pêche 1999", "Année de pêche 2000").frame, "x").tolist() == [1999, 2000]
    for texts in (("Cycle 2003", "Vessel 2004"), ("Cycle 2003", "Cycle 3004"), ("V2001", "V2002")):
        with pytest.raises(DeltaGLMError):
            as_years(column(*texts).frame, "x")
