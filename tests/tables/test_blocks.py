"""Several tables in one sheet or file, headers of several rows, summary rows, and years across the top."""

from itertools import zip_longest

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.files import DataFile
from deltaglm_core.tables import append_tables, read_table, tables_in
from tests.tables.writing import FORMS, cells, columns_of, delimited, read, said, saved, xlsx_book, zipped

HAULS = [["Rec", "Year", "Haul", "Zone", "Hours"], *(["HH", 2018 + n // 3, n % 3, "N", 0.5 + n] for n in range(6))]
CATCHES = [["Rec", "Year", "Haul", "Weight"], *(["HL", 2018 + n // 3, n % 3, 2.5 * n] for n in range(5))]
INDEX = [["year", "cpue", "sd"], *([2008 + n, 20.5 + n, 1.5] for n in range(6))]
SUMMARY = [["Año", "captura", "dias", "media"], *([2008 + n, 100 + n, 30 + n, 3.5] for n in range(5))]
forms = pytest.mark.parametrize("write", FORMS.values(), ids=FORMS)


@pytest.fixture
def all_tables(tmp_path):
    def tables(content):
        (path := tmp_path / str(len(list(tmp_path.iterdir())))).write_bytes(content)
        file = DataFile.at(path)
        found = [read_table(file, sheet=name) for name in tables_in(file) or [None]]
        for table in found:
            assert cells(read_table(file, sheet=table.sheet, read=table.reading)) == cells(table)
        return found

    return tables


def beside(left, right, *, gap=1):
    pad = [None] * max(map(len, left))
    return [[*(a or pad), *[None] * gap, *(b or [])] for a, b in zip_longest(left, right)]


@forms
@pytest.mark.parametrize("between", [[], [[]], [[], ["Captures"]], [["Source : simulée"], [], ["Captures"], []]])
def test_tables_one_under_another(write, between, all_tables):
    hauls, catches = all_tables(write([*HAULS, *between, *CATCHES]))
    assert (cells(hauls), cells(catches)) == (columns_of(HAULS), columns_of(CATCHES))
    assert (hauls.title, catches.title, catches.aside) == ("HH", "HL", False)


def test_an_exchange_file_in_its_archive(all_tables):
    exchange = delimited([*HAULS, *CATCHES, *HAULS, *CATCHES])
    content = zipped({"Exchange Data_2018-06-08.csv": exchange, "Disclaimer_Exchange.txt": "Cite, 1\nthe data, 2\n"})
    assert [len(table.frame) for table in all_tables(content)] == [12, 10]
    assert read(content, sheet="HL").sheet == "Exchange Data_2018-06-08.csv/HL"
    with pytest.raises(DeltaGLMError, match=r"several tables: .*HH and .*HL"):
        read(content)


def test_a_table_keeps_its_settings_when_the_one_above_grows():
    catches = read(delimited([*HAULS, *CATCHES]), sheet="HL")
    assert cells(read(delimited([*HAULS, *HAULS[1:], *CATCHES]), sheet="HL", **dict(catches.reading))) == cells(catches)


def test_a_study_that_read_stacked_tables_as_one_is_warned():
    table = read(delimited([*HAULS, *CATCHES[:1], *CATCHES[1:]]).replace("Rec,Year,Haul,W", "T,An,N,W"), header_row=1)
    assert said(table)[0] == "read_as_one"


@forms
def test_a_block_for_each_year(write, all_tables):
    rows = [row for year in (2018, 2019) for row in ([f"Campagne {year}"], ["trait", "kg"], [1, year / 2], [2, 0], [])]
    table = append_tables(all_tables(write(rows)))
    assert cells(table) == {"year": [2018, 2018, 2019, 2019], "trait": [1, 2, 1, 2], "kg": [1009, 0, 1009.5, 0]}


def test_two_fleets_indices_under_their_titles(all_tables):
    tables = all_tables(delimited([["Chalutiers"], *INDEX, [], ["Pirogues"], *INDEX[:5]]).encode())
    assert [(table.title, len(table.frame)) for table in tables] == [("Chalutiers", 6), ("Pirogues", 4)]


@forms
@pytest.mark.parametrize(("down", "gap"), [(1, 1), (3, 2), (1, 0)])
def test_a_summary_beside_the_data(write, down, gap, all_tables):
    content = write(beside(INDEX, [*[[]] * down, *SUMMARY], gap=gap))
    assert (cells(read(content)), said(read(content))) == (columns_of(INDEX), ["main_table"])
    assert [(cells(t), t.aside) for t in all_tables(content)] == [
        (columns_of(INDEX), False),
        (columns_of(SUMMARY), True),
    ]


def test_a_small_summary_on_the_left():
    long = [HAULS[0], *HAULS[1:] * 4]
    assert cells(read(delimited(beside([[], [], *SUMMARY], long)))) == columns_of(long)


def test_two_tables_under_one_line_of_names_can_still_be_read_whole(all_tables):
    content = delimited(beside(INDEX, INDEX[:5])).encode()
    assert [(len(table.frame), table.aside) for table in all_tables(content)] == [(6, False), (4, False)]
    assert list(read(content).frame)[:4] == ["year (1)", "cpue (1)", "sd (1)", "year (2)"]


def test_a_study_that_took_a_row_of_data_for_the_header_is_warned():
    content = FORMS["xlsx"](beside(INDEX, [[], *SUMMARY]))
    assert [said(read(content, header_row=line))[0] for line in (1, 2)] == ["several_tables", "read_as_one"]


@settings(max_examples=40)
@given(st.data())
def test_gaps_and_stray_words_never_split_one_table(data):
    cell = st.sampled_from([None, None, 1.5, 20, "NA", "tr", "?"])
    rows = data.draw(st.lists(st.tuples(st.sampled_from(["N", "S"]), cell, cell, cell), min_size=3, max_size=12))
    lines = [["year", "zone", None, "sole", "merlu", "raie"], [2003, "N", None, 1, 2, 3]]
    lines += [[2004, zone, None, *amounts] for zone, *amounts in rows]
    table = read(delimited(lines))
    assert (list(table.frame), table.sheet) == (["year", "zone", "sole", "merlu", "raie"], None)
    assert len(table.frame) == len(rows) + 1


BODY = [[2004, 1.5, 3, 2.5, 4], [2005, 2.5, 5, 0, 0], [2006, 0, 0, 1.5, 2]]
JOINED = ["année", "Sole poids", "Sole nombre", "Merlu poids", "Merlu nombre"]
MEASURES = ["poids", "nombre"] * 2


@forms
@pytest.mark.parametrize(
    ("header", "names"),
    [
        ([["année", "Sole", None, "Merlu", None], [None, *MEASURES]], JOINED),
        ([["Captures"], [None, "Sole", None, "Merlu", None], ["année", *MEASURES]], JOINED),
        ([["année", "Sole", "Sole", "Merlu", "Merlu"], ["année", *MEASURES]], JOINED),
        (
            [["année", "Sole", None, "Merlu", None], [None, *MEASURES], [None, "(kg)", None, "(kg)", None]],
            [name.replace("poids", "poids (kg)") for name in JOINED],
        ),
        (
            [["année", "Sole", None, "Merlu", None], [None, "kg", "n", "kg", "n"]],
            ["année", "Sole kg", "Sole n", "Merlu kg", "Merlu n"],
        ),
        (
            [[None, "Effort", None, "Sole", None], ["année", "heures", "marins", "poids", "nombre"]],
            ["année", "heures", "marins", "Sole poids", "Sole nombre"],
        ),
        (
            [["année", "Captures", None, None, None], [None, "Sole", "Merlu", "Raie", "Thiof"]],
            ["année", "Sole", "Merlu", "Raie", "Thiof"],
        ),
        ([["an", "a", "b", "c", "d"], ["YYYY", "(kg/h)", "(kg/h)", "kg", "t"]], ["an", "a", "b", "c", "d"]),
        ([["an", "cpue", "cv", "c", "d"], ["aaaa", "kg/h", "%", "jours", "t"]], ["an", "cpue", "cv", "c", "d"]),
    ],
)
def test_headers_of_several_rows(write, header, names, all_tables):
    (table,) = all_tables(write([*header, *BODY]))
    assert cells(table) == columns_of([names, *BODY])


def test_a_header_of_merged_cells():
    book = xlsx_book({"a": [["année", "Sole", None, "Merlu", None], [None, *MEASURES], *BODY]})
    for cell_range in ("A1:A2", "B1:C1", "D1:E1"):
        book["a"].merge_cells(cell_range)
    assert list(read(saved(book)).frame) == JOINED


def test_units_are_kept_and_a_declared_header_is_one_row():
    assert read("year,effort,catch\n,(min),kg\n2004,30,1\n2005,45,2\n").units == {"effort": "min", "catch": "kg"}
    table = read(delimited([[None, "Sole", None, "Merlu", None], ["année", *MEASURES], *BODY]), header_row=2)
    assert list(table.frame) == ["année", "poids (1)", "nombre (1)", "poids (2)", "nombre (2)"]


@pytest.mark.parametrize(
    "labels",
    [["Media"], ["Média", "Soma"], ["PROMEDIO 2008-2013"], ["Moy.", "Écart-type", "Min", "Max"], ["Desvio padrão"]],
)
@pytest.mark.parametrize("form", ["commas", "xlsx"])
def test_rows_of_means_and_the_like(form, labels):
    table = read(FORMS[form]([*INDEX, *([label, 3.25, None] for label in labels)]))
    assert (cells(table), said(table)) == (columns_of(INDEX), ["totals"])


def test_a_zone_called_media_is_data():
    assert len(read("zona,year,kg,note\nAlta,2004,1,a\nMedia,2004,2,\nBaja,2004,3,b\nMedia,2005,2,c\n").frame) == 4


YEARS, FIRST, SECOND = [2010, 2011, 2012, 2014], [1.5, 2.5, None, 4], [5, 6.5, 7, 8]


@forms
@pytest.mark.parametrize(
    ("rows", "names"),
    [
        ([[None, *YEARS], [1, *FIRST], [2, *SECOND]], ["year", "1", "2"]),
        (
            [["Indices"], [], ["Année", *YEARS, "Moyenne"], ["PUE", *FIRST, 2], ["cv", *SECOND, 6]],
            ["Année", "PUE", "cv"],
        ),
        ([["sp", "flotte", *(f"X{y}" for y in YEARS)], ["a", "N", *FIRST], ["a", "S", *SECOND]], ["year", "N", "S"]),
        ([["x", *(f"{y}/{y - 1999}" for y in YEARS)], ["N", *FIRST], ["S", *SECOND]], ["year", "N", "S"]),
    ],
)
def test_years_across_are_turned(write, rows, names, all_tables):
    (table,) = all_tables(write(rows))
    assert cells(table) == dict(zip(names, [YEARS, FIRST, SECOND], strict=True))


def test_two_runs_of_years_are_two_tables(all_tables):
    rows = [["an", *YEARS], ["a", *FIRST], ["b", *FIRST], [], ["an", 2000, 2001, 2002], ["c", 1, 2, 3]]
    assert [cells(table)["an"] for table in all_tables(delimited(rows).encode())] == [YEARS, [2000, 2001, 2002]]


def test_what_is_not_turned():
    codes = "year,2001,2002,2003\n2010,1,2,3\n2011,4,5,6\n"
    across = "zone,2001,2002,2003\nN,1,2,3\nS,4,5,6\n"
    hooks = "zone,a,b,c\nN,2000,2001,2002\nS,4,5,6\n"
    for table in (read(codes), read(across, turn=False), read(across, header_row=1), read(hooks)):
        assert table.frame.shape == (2, 4)
    with pytest.raises(DeltaGLMError, match="cannot be turned"):
        read(hooks, turn=True)


@pytest.mark.parametrize("label", ["Mittelwert", None])
def test_a_last_row_of_means_is_known_by_its_values(label):
    assert cells(read(delimited([*INDEX, [label, 23, 1.5]]))) == columns_of(INDEX)
    assert "totals" not in said(read(delimited([*INDEX, [label, 24, 1.6]])))


@pytest.mark.parametrize("header", ["x;2010.0;2011.0;2012.0", "x;2 010;2 011;2 012", "x;2010;2011;2012*"])
def test_years_across_in_a_numbers_format(header):
    assert cells(read(f"{header}\na;1;2;3\n")) == {"year": [2010, 2011, 2012], "a": [1, 2, 3]}


def test_amounts_under_no_year_name_no_series():
    table = read("x,,2010,2011,2012\na,21.27,1,2,3\nb,18.22,4,5,6\n")
    assert (list(table.frame), said(table)) == (["year", "a", "b"], ["turned", "not_years"])


def test_a_first_row_with_a_gap_still_has_its_header():
    index = [INDEX[0], [2007, None, 1.5], *INDEX[1:]]
    assert cells(read(FORMS["xlsx"](beside(index, [[], *SUMMARY])))) == columns_of(index)


@forms
def test_a_wider_table_further_down_is_not_cut_in_two(write, all_tables):
    wide = [[*row, *more[1:]] for row, more in zip(HAULS, INDEX, strict=True)]
    assert [cells(table) for table in all_tables(write([*CATCHES, *wide]))] == [columns_of(CATCHES), columns_of(wide)]


def test_indices_under_the_same_header_are_apart_but_can_be_read_whole(all_tables):
    content = delimited([*INDEX, *INDEX[:6]]).encode()
    assert [len(table.frame) for table in all_tables(content)] == [6, 5]
    assert (len(read(content).frame), said(read(content))) == (11, ["several_tables", "repeated_header"])
    assert len(all_tables(delimited([*INDEX[:4], INDEX[0], *INDEX[4:]]).encode())) == 1


@pytest.mark.parametrize("width", [5, 6])
def test_a_header_that_names_few_columns_and_a_stock_without_one(width, all_tables):
    first = [[2000 + n, n, 2.5, *[0.2] * 5, "Sardine", "S"] for n in range(4)]
    second = [[2000 + n, n, 1.5, *[0.3] * width, "Anchois", "A"] for n in range(9)]
    sardine, anchovy = all_tables(FORMS["xlsx"]([["Year", "Landing", "cpue"], *first, [], *second]))
    assert (cells(sardine)["cpue"], sardine.aside) == ([2.5] * 4, False)
    assert (cells(anchovy)["column_3"], anchovy.aside) == ([1.5] * 9, True)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_long_tables_one_under_another(line_end, all_tables):
    hauls, catches = [HAULS[0], *HAULS[1:] * 30], [CATCHES[0], *(["HL", 2018, n, n / 8] for n in range(9000))]
    tables = all_tables(delimited([*hauls, [], *catches, [], [], *INDEX], line_end=line_end).encode().rstrip())
    assert [cells(table) for table in tables] == [columns_of(rows) for rows in (hauls, catches, INDEX)]
