"""Clock times, traces, positions, quarters and seasons."""

import datetime
import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.tables import append_tables
from deltaglm_core.tables.columns import as_numbers, as_quarters, as_years, period_of
from deltaglm_core.tables.levels import match_level
from tests.tables.writing import cells, read, said, saved, xlsx_book


def column(*texts, name="x", **keys):
    return read(f"n\t{name}\n" + "".join(f"{n}\t{text}\n" for n, text in enumerate(texts)), separator="\t", **keys)


@pytest.mark.parametrize(
    ("texts", "hours"),
    [
        (["01:15", "0:45", "26:30", "", "0"], [1.25, 0.75, 26.5, None, 0]),
        (["01:15:36", "NA", "nd"], [1.26, None, None]),
        (["1h15", "2 h", "1H30", "45 min", "1 h 15 mn", "1,5 h"], [1.25, 2, 1.5, 0.75, 1.25, 1.5]),
        (["12:30 AM", "1:15 pm", "12:00 p.m."], [0.5, 13.25, 12]),
        (["1899-12-30 01:15:00", "30/12/1899 02:00"], [1.25, 2]),
        (["0 days 01:15:00", "1 day, 2:00:00"], [1.25, 26]),
    ],
)
def test_clock_times_are_hours(texts, hours):
    table = column(*texts)
    assert (cells(table)["x"], table.meanings) == (hours, {"x": "hours"})


def test_a_workbooks_and_parquets_own_times():
    spans = [datetime.time(1, 15), datetime.timedelta(hours=26, minutes=30), 1.125]
    book = xlsx_book({"a": [["n", "x"], *enumerate(spans)]})
    book["a"]["B4"].number_format = "h:mm"
    assert cells(read(saved(book)))["x"] == [1.25, 26.5, 27]
    pd.DataFrame({"a": spans[:1], "b": spans[1:2]}).to_parquet(out := io.BytesIO())
    assert cells(read(out.getvalue())) == {"a": [1.25], "b": [26.5]}


def test_a_bare_number_among_clock_times_is_refused():
    table = column("01:15", "00:30", "01:00", "02:00", "45")
    assert "line 6: “45”" in str(table.questions[0].text)
    with pytest.raises(DeltaGLMError, match=r"“45”.*hours or minutes"):
        as_numbers(table.frame, "x")


@pytest.mark.parametrize(
    "texts",
    [["2H", "3H"], ["10m", "20m"], ["37E8", "38E9"], ["12N", "13S"], ["18°", "21°"], ["<5", "5", "6"], ["T", "1", "2"]],
)
def test_codes_and_classes_stay_as_typed(texts):
    assert cells(column(*texts))["x"] == texts


def test_a_study_still_names_a_time_or_a_position_as_written():
    assert [match_level(["-6.5", "6.25", "10"], text) for text in ("06:15", "6°30'S", "10°N", "7:00")] == [
        1,
        0,
        2,
        None,
    ]


@pytest.mark.parametrize(
    "mark", ["<0.1", "< 0,05", "≤.1", "<1", "tr", "Tr.", "TRACES", "traza", "traço", "+", "T", "présent"]
)
def test_a_trace_is_neither_zero_nor_missing(mark):
    table = column("0", mark, "2,5", "", mark, mark, "12")
    assert cells(table)["x"] == [0, None, 2.5, None, None, None, 12]
    assert table.traces["x"].tolist() == table.unknown["x"].tolist() == [False, True, False, False, True, True, False]
    assert (said(table), table.questions) == (["traces"], ())


def test_traces_follow_their_rows_when_appended_and_are_missed_when_declared():
    assert append_tables([column("1", "2"), column("tr", "3")]).traces["x"].tolist() == [False, False, True, False]
    declared = column("1", "<0.1", missing=["<0.1"])
    assert (declared.traces, said(declared)) == ({}, ["declared", "traces_as_missing"])


@pytest.mark.parametrize(
    ("name", "texts", "degrees"),
    [
        ("x", ["121500S", "063000S", "63036N"], [-12.25, -6.5, 6.51]),
        ("x", ["0173000W", "1751500E"], [-17.5, 175.25]),
        ("x", ["6°30.0' S", "6º 15,6’N", "S 6°30'", "-0°30'", "6°30'36\" Sud"], [-6.5, 6.26, -6.5, -0.5, -6.51]),
        ("Longitude", ["17°30 O", "17 15.0 W", "3:30:00 L", "17W30", "-17.25"], [-17.5, -17.25, 3.5, -17.5, -17.25]),
        ("lat_deb", ["1230.6N", "0630S", "930N"], [12.51, -6.5, 9.5]),
        ("LON", ["01730.6W", "00330E"], [-17.51, 3.5]),
        ("ShootLat", ["12,5 N", "6.25S", "9°N", "NA"], [12.5, -6.25, 9, None]),
        ("latitud", ["123075N", "123090N", "123000N"], [12.5125, 12.515, 12.5]),
        ("lat", ["12:30", "6:15"], [12.5, 6.25]),
    ],
)
def test_positions_are_decimal_degrees(name, texts, degrees):
    table = column(*texts, name=name)
    assert cells(table)[name] == pytest.approx(degrees)
    assert table.meanings[name] in ("latitude", "longitude")


@pytest.mark.parametrize("odd", ["12°75'S", "95°10'S", "17°30'W", "12.5"])
def test_an_impossible_or_unsigned_position_is_named(odd):
    table = column("12°15'S", "12°30'S", "13°00'S", "11°45'S", odd, name="lat")
    assert f"line 6: “{odd}”" in str(table.questions[0].text).replace("’", "'")


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.integers(0, 179), st.integers(0, 59), st.integers(0, 59), st.sampled_from("EW")), min_size=1),
    st.sampled_from(["{:03}{:02}{:02}{}", "{}°{}'{}''{}", "{} {} {} {}", "{3} {0}° {1}′ {2}″", "{}-{:02}-{:02}{}"]),
)
def test_any_longitude(positions, form):
    table = column(*(form.format(*position) for position in positions), name="lon")
    expected = [(d + m / 60 + s / 3600) * (-1 if side == "W" else 1) for d, m, s, side in positions]
    assert cells(table)["lon"] == pytest.approx(expected)


@pytest.mark.parametrize(
    "texts",
    [
        ["20051", "20054", "20062"],
        ["2005.125", "2005.875", "2006.375"],
        ["2005", "2005,75", "2006,25"],
        ["2005.1", "2005.4", "2006.2"],
        ["2005-Q1", "2005 q4", "2006Q2"],
        ["T1 2005", "4e trimestre 2005", "2T06"],
        ["2005-1", "2005/4", "2006_2"],
        ["200501", "200511", "200605"],
        ["2005-01-25", "2005-12-31", "2006-04-01"],
    ],
)
def test_quarters(texts):
    frame = column(*texts).frame
    assert (as_years(frame, "x").tolist(), as_quarters(frame, "x").tolist()) == ([2005, 2005, 2006], [1, 4, 2])


def test_seasons_in_two_digits():
    frame = column("18/19", "99-00", "2009/10", "saison 2020-2021", "2008/9").frame
    assert (as_years(frame, "x").tolist(), period_of(frame, "x")) == ([2018, 1999, 2009, 2020, 2008], "season")
    with pytest.raises(DeltaGLMError, match="10-20"):
        as_years(column("18/19", "10-20").frame, "x")


@pytest.mark.parametrize(
    ("texts", "period"),
    [
        (["2004", "2005"], "year"),
        (["2004", "2005*"], "year"),
        (["20051", "20052"], "quarter"),
        (["2005-04", "2005-06"], "month"),
        (["20051", "20058"], "date"),
        (["2004", "20051"], None),
        (["2004", "2005", "2006", "2006.5"], None),
        (["1", "2"], None),
        (["a", "b"], None),
    ],
)
def test_the_whole_column_says_which_period_it_holds(texts, period):
    assert period_of(column(*texts).frame, "x") == period


def test_quarters_that_could_be_day_numbers_are_noted():
    assert [said(column(*texts)) for texts in (["20051", "20052"], ["20051", "20058"])] == [["as_quarters"], []]


@pytest.mark.parametrize("texts", [["27E8", "28E8", "29E7", "30E1", "27D8"], ["-9", "-9", "-9", "T"]])
def test_codes_that_look_like_numbers_raise_no_question(texts):
    assert (cells(column(*texts))["x"], column(*texts).questions) == (texts, ())


def test_a_saved_study_keeps_its_traces_as_text_until_it_is_told():
    cells_written = ("0", "<0.1", "2", "3")
    saved_before = column(*cells_written, header_row=1)
    assert cells(saved_before)["x"] == list(cells_written)
    with pytest.raises(DeltaGLMError, match=r"“<0.1”.*read.traces = true"):
        as_numbers(saved_before.frame, "x")
    (answer,) = saved_before.questions[0].answers
    assert column(*cells_written, header_row=1, **answer.read).traces["x"].sum() == 1
    assert column(*cells_written).reading.traces
    assert said(column(*cells_written, header_row=1, missing=["<0.1"]))[-1] == "traces_as_missing"
