"""Headers, rows that are not data, and rows of the wrong length."""

import pytest

from deltaglm_core.errors import DeltaGLMError
from tests.tables.writing import cells, read, xlsx

PLAIN = {"year": [2004, 2005, 2006], "zone": ["a", "b", "a"], "catch": [1.5, 2, 4]}
BODY = "2004,a,1.5\n2005,b,2\n2006,a,4\n"
MANY = "".join(f"{2000 + n % 20},a,{n}\n" for n in range(300))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (f"Survey of 2004, north, deep\n\nyear,zone,catch\n{BODY}", "titles"),
        (f"Year:,2004\nVessel:,12\nyear,zone,catch\n{BODY}", "titles"),
        (f"When,Where,\nyear,zone,catch\n{BODY}", "titles"),
        (f"year,zone,catch\n(yyyy),,kg\n{BODY}", "units"),
        (f"year,zone,catch\nan,code,kg\n{BODY}", "units"),
        (f"year,zone,catch\n-,,-\n{BODY}", "units"),
        ("year,zone,catch\n2004,a,1.5\n\ufeffYEAR,Zone,catch\n2005,b,2\n2006,a,4\n", "repeated_header"),
        ("North\nyear,zone,catch\n2004,a,1.5\nSouth\nyear,zone,catch\n2005,b,2\n2006,a,4\n", "remarks"),
        (f"year,zone,catch\n{BODY}Total général,,7.5\n", "totals"),
        (f"year,zone,catch\n{BODY},TOTAL,7.5\n", "totals"),
        (f"year,zone,catch\n{BODY},,7.5\n", "totals"),
        ("year,zone,catch\n2004,a,1.5\n2004 Total,,1.5\n2005,b,2\n2006,a,4\n", "totals"),
        (f"year,zone,catch\n{BODY}(3 rows)\n", "remarks"),
        ('"","year","zone","catch"\n"1",2004,"a",1.5\n"2",2005,"b",2\n"3",2006,"a",4\n', None),
        ("year,zone,catch\n2004,a,1.5,\n2005,b,2,\n2006,a,4,\n", None),
        ("year   zone  catch\n2004   a       1.5\n2005   b         2\n2006   a         4 \n", None),
        ('year, zone, catch\n2004, "a", 1.5\n2005, "b", 2\n2006, "a", 4\x1a', None),
        ("year,zone,catch,zone\n2004,a,1.5,a\n2005,b,2,b\n2006,a,4,a\n", None),
        ('"year,zone,catch"\n"2004,a,1.5"\n"2005,b,2"\n"2006,a,4"\n', "split_again"),
    ],
)
def test_only_the_data_are_read_and_the_rest_is_noted(text, note):
    table = read(text)
    assert cells(table) == PLAIN
    assert f"reading.{note}" in [found.key for found in table.notes] if note else not table.notes


def test_a_csv_file_left_in_a_sheets_first_column_is_split():
    assert cells(read(xlsx({"a": [[line] for line in f"year,zone,catch\n{BODY}".splitlines()]}))) == PLAIN


@pytest.mark.parametrize(
    "last", ["2006,TOTAL,3.5", "2006,,3.5", "2006,Total Marine,1", "2006,a,", ",a,9", "2006,Ensemble,1"]
)
def test_a_last_row_of_data_is_kept(last):
    text = f"year,vessel,catch\n2004,a,1.5\n2004,TOTAL,1\n2005,b,2\n{last}\n"
    table = read(text)
    assert (len(table.frame), table.notes[0].key) == (4, "reading.totals_kept")


def test_a_first_row_with_stray_text_is_not_the_header():
    table = read("year;zone;catch\n2004;a;perdu\n2005;b;2\n2006;a;4\n")
    assert cells(table)["catch"] == ["perdu", "2", "4"]


def test_columns_named_after_years():
    assert cells(read("zone;2004;2005\nnord;12;4\nsud;3;9\n")) == {
        "zone": ["nord", "sud"],
        "2004": [12, 3],
        "2005": [4, 9],
    }


def test_a_table_without_a_header_loses_no_row():
    table = read("nord\t5-10m\t661,5\nsud\t5-10m\t1009\n")
    assert cells(table) == {"column_1": ["nord", "sud"], "column_2": ["5-10m"] * 2, "column_3": [661.5, 1009]}
    assert table.reading.header_row == 0


def test_the_header_can_be_declared():
    assert cells(read("a,b\nc,d\ne,f\n", header_row=2)) == {"c": ["e"], "d": ["f"]}


def test_blank_and_repeated_names():
    table = read("year,,catch,catch\n2004,x,1,2\n2005,y,3,4\n")
    assert list(table.frame) == ["year", "column_2", "catch (1)", "catch (2)"]


def test_row_names_that_say_something_are_kept():
    assert cells(read('"index"\n"2004" 1.5\n"2005" 2.5\n')) == {"column_1": [2004, 2005], "index": [1.5, 2.5]}


def test_short_rows_are_padded_and_noted_however_far_down():
    table = read(f"year,zone,catch\n{MANY}2004,b\n{MANY}")
    assert cells(table)["catch"] == [*range(300), None, *range(300)]
    assert table.notes[0].values["lines"] == [302]


def test_line_breaks_and_blank_lines_far_down():
    table = read(f'year,zone,catch\n{MANY}\n2004,"two\nlines",1\nyear,zone,catch\n{MANY}')
    assert (len(table.frame), table.frame["zone"][300]) == (601, "two\nlines")


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        (f"year,zone,catch\n{BODY}2007,a,1,5\n", "long_row", 5),
        (f"year,zone,catch\n{MANY}2007,a,1,5\n", "long_row", 302),
        ("year,catch,note\n2004,1,\n2005,2,5,\n2006,3,\n", "long_row", 3),
        ("year,index\n2004,1,5\n2005,2,5\n2006,3,5\n", "long_row", 2),
        (f'year,zone,catch\n2003,"a,1\n{BODY}', "open_quote", 2),
        (f'year,catch,zone\n{MANY}2003,1,"a\n{MANY}', "open_quote", 302),
        (f"year,zone,catch\n{BODY}2007,a", "cut_line", 5),
        ('year,catch,zone\n2004,1,"a"\n2005,2,"nor', "cut_line", 3),
    ],
)
def test_rows_that_would_be_misread_are_refused_by_line(text, cause, line):
    with pytest.raises(DeltaGLMError) as caught:
        read(text)
    assert (caught.value.cause.key, caught.value.cause.values["line"]) == (f"reading.{cause}", line)


def test_a_second_header_in_another_order_is_never_read_under_the_first():
    text = f"year,zone,catch\n{BODY}zone,year,catch\na,2007,1\n"
    with pytest.raises(DeltaGLMError, match="several tables: #1 and #2"):
        read(text)
    with pytest.raises(DeltaGLMError, match="Line 5 starts another table"):
        read(text, header_row=1)
    assert cells(read(text, sheet="#2")) == {"zone": ["a"], "year": [2007], "catch": [1]}


YEARLY = "Year,trawl,canoe\n2008,1,2\n2009,3,4\n2010,5,6\n"


@pytest.mark.parametrize(
    "notes",
    [
        "\nNotes:\n1) 2005 is provisional\n2) see the report, table 4, 2012, page 3\n",
        "Source: CRODT,2019,\n",
        "\nNote,The vessel changed in 2005,\nUnits,kg/h,kg/trip\n",
        "* provisional,,\n2010 is provisional,,\n,Sources: IMROP,\n,,kg/day\n",
        "\nAverage 2008-2010,3,4\nLast 2 years,4,5\nTrend,+,+\n",
    ],
)
def test_notes_under_a_yearly_table_are_skipped(notes):
    table = read(YEARLY + notes)
    assert cells(table) == cells(read(YEARLY))
    assert {"reading.remarks", "reading.under_years"} & {note.key for note in table.notes}


@pytest.mark.parametrize("row", ["2011*,7,8", "2011 (prov.),7,8", "2O11,7,8", ",7,8", "2011,,"])
def test_a_last_year_written_otherwise_is_no_note(row):
    assert len(read(f"{YEARLY}{row}\n").frame) == 4
