"""One table, written in every form, reads back as the same values."""

import datetime
import io

import pandas as pd
import pytest
import rdata
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.tables.columns import as_dates, as_numbers, as_years
from tests.tables.writing import PACKINGS, WORKBOOKS, cells, delimited, read

HEADER = ["année", "date", "navire", "zone", "effort", "capture"]
ZONES = ["Côte", "Île de Los", "Boké; nord", "Large, sud", 'Baie "Été"', "Pointe d'Or"]
MARKERS = ["", "NA", "NULL", "-", "n.d.", "#DIV/0!", "#¡DIV/0!", "#VALEUR!", "#N/A", "-999"]
MONTHS = "janvier février mars avril mai juin juillet août septembre octobre novembre décembre".split()  # noqa: SIM905
DATE_FORMS = {
    "iso": datetime.date.isoformat,
    "day_first": lambda day: f"{day:%d/%m/%Y}",
    "month_first": lambda day: f"{day.month}/{day.day}/{day.year}",
    "points": lambda day: f"{day:%d.%m.%Y}",
    "french": lambda day: f"{day.day} {MONTHS[day.month - 1]} {day.year}",
    "excel": lambda day: str((day - datetime.date(1899, 12, 30)).days),
}
MARKS = [(".", ""), (",", ""), (",", " "), (",", "\u00a0"), (",", "."), (".", ","), (".", " ")]

amounts = st.one_of(st.integers(0, 9_999_999), st.integers(0, 10**9).map(lambda number: number / 1000))
hauls = st.tuples(
    st.dates(datetime.date(1960, 1, 1), datetime.date(2040, 12, 31)),
    st.sampled_from(["007", "012", "104"]),
    st.sampled_from(ZONES),
    st.integers(1, 4000).map(lambda number: number / 8),
    st.none() | amounts,
)
# This haul settles what the file's marks, date order and code page are, as some row of any real file does.
TELLING = (datetime.date(2004, 3, 25), "007", "Côte", 0.5, 1234567.25)
tables = st.lists(hauls, min_size=1, max_size=12).map(
    lambda rows: [(day.year, day, *rest) for day, *rest in [TELLING, *rows]]
)


def spelled(number, decimal, thousands):
    return f"{number:_}".replace(".", decimal).replace("_", thousands)


def assert_same(table, rows):
    years, days, vessels, zones, efforts, catches = map(list, zip(*rows, strict=True))
    found = cells(table)
    assert list(found) == HEADER
    assert [found[name] for name in ("année", "navire", "zone", "effort", "capture")] == [
        years,
        vessels,
        zones,
        efforts,
        catches,
    ]
    assert as_dates(table.frame, "date").dt.date.tolist() == days
    assert as_years(table.frame, "date").tolist() == years
    assert not [question for question in table.questions if question.topic != "encoding"]


def with_margins(rows, margins, total):
    header, body = rows[0], rows[1:]
    if "repeated header" in margins:
        body.insert(1, header)
    if "blank rows" in margins:
        body[1:1] = [[], [None] * len(header)]
    if "totals" in margins:
        body.append(["Total", None, None, None, None, total])
    if "footnote" in margins:
        body += [[], ["Source : enquête simulée"]]
    rows = [header, *body]
    if "blank columns" in margins:
        rows = [[None, *row[:2], None, *row[2:], None] for row in rows]
    return [["Captures simulées, par trait"], ["Année :", 2004], [], *rows] if "titles" in margins else rows


margins = st.sets(st.sampled_from(["titles", "blank rows", "blank columns", "repeated header", "totals", "footnote"]))


@settings(max_examples=50)
@given(
    tables,
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from(MARKS),
    st.sampled_from(list(DATE_FORMS)),
    st.sampled_from(MARKERS),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "mac-roman"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(list(PACKINGS)),
    st.booleans(),
    st.booleans(),
    margins,
)
def test_text_forms(rows, separator, marks, dates, marker, encoding, line_end, packing, quote_all, declared, margins):
    written = [
        [
            year,
            DATE_FORMS[dates](day),
            vessel,
            zone,
            spelled(effort, *marks),
            marker if catch is None else spelled(catch, *marks),
        ]
        for year, day, vessel, zone, effort, catch in rows
    ]
    written = with_margins([HEADER, *written], margins, spelled(sum(row[-1] or 0 for row in rows), *marks))
    text = delimited(written, separator=separator, line_end=line_end, quote_all=quote_all)
    content = PACKINGS[packing](((f"sep={separator}{line_end}" if declared else "") + text).encode(encoding))
    table = read(content, missing=[-999])
    assert_same(table, rows)
    assert cells(read(content, **dict(table.reading))) == cells(table)


@settings(max_examples=15)
@pytest.mark.parametrize("form", WORKBOOKS)
@given(rows=tables, margins=margins, marker=st.sampled_from([None, *MARKERS[1:-1]]))
def test_workbooks(form, rows, margins, marker):
    written = [[*row[:-1], marker if row[-1] is None else row[-1]] for row in rows]
    sheets = {
        "Lisez-moi": [["Données simulées"]],
        "Traits": with_margins([HEADER, *written], margins, 1.5),
        "Feuil3": [],
    }
    assert_same(read(WORKBOOKS[form](sheets)), rows)


@settings(max_examples=10)
@given(tables)
def test_parquet(rows):
    out = io.BytesIO()
    pd.DataFrame(rows, columns=HEADER, index=[f"row {n}" for n in range(len(rows))]).astype(
        {"zone": "category"}
    ).to_parquet(out)
    assert_same(read(out.getvalue()), rows)


@settings(max_examples=8)
@given(rows=tables, compression=st.sampled_from(["gzip", "bzip2", "xz", None]), workspace=st.booleans())
def test_r_files(tmp_path_factory, rows, compression, workspace):
    frame = pd.DataFrame(rows, columns=HEADER).astype({"date": str, "capture": float})
    frame = frame.astype({"date": object, "navire": object, "zone": object})
    path = tmp_path_factory.mktemp("r") / "data"
    if workspace:
        rdata.write_rda(path, {"seuil": 3.0, "traits": frame}, compression=compression)
    else:
        rdata.write_rds(path, frame, compression=compression)
    assert_same(read(path.read_bytes()), rows)


@settings(max_examples=15)
@given(tables)
def test_write_table_with_spaces_and_row_names(rows):
    def field(value):
        return (
            "NA" if value is None else '"' + value.replace('"', '\\"') + '"' if isinstance(value, str) else str(value)
        )

    lines = [HEADER, *([str(number), *row] for number, row in enumerate(rows, 1))]
    assert_same(read("".join(" ".join(map(field, line)) + "\n" for line in lines)), rows)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=200), st.sampled_from(".,"))
@example([13.3, 13.85, 0.1 + 0.2, 5e-324, 1.7976931348623157e308, 9007199254740993.0, 2.2250738585072011e-308], ".")
def test_numbers_are_the_nearest_double(numbers, mark):
    numbers = [0.5, *numbers]
    table = read("row;value\n" + "".join(f"a;{number!r}\n".replace(".", mark) for number in numbers))
    assert as_numbers(table.frame, "value").tolist() == numbers


@given(
    st.lists(st.integers(1, 999_999), min_size=1, max_size=8),
    st.sampled_from(MARKS),
    st.sampled_from(",;\t"),
    st.booleans(),
)
def test_numbers_are_right_or_asked_about(numbers, marks, separator, whole):
    """With nothing else in the file to go by. Only the separator's usual decimal mark is taken for granted."""
    assume(not (whole and (separator, marks[1]) in ((",", "."), (";", ","))))
    numbers = numbers if whole else [number / 1000 for number in numbers]
    content = delimited([["zone", "n"], *(["a", spelled(number, *marks)] for number in numbers)], separator=separator)
    table = read(content)
    if table.questions:
        with pytest.raises(DeltaGLMError, match="ambiguous"):
            as_numbers(table.frame, "n")
        table = read(content, **table.questions[0].answers[whole].read)
    assert as_numbers(table.frame, "n").tolist() == numbers


def test_the_files_to_damage_are_read_when_whole():
    assert {len(read(content).frame) for content in _WHOLE.values()} == {5}


@settings(max_examples=100)
@given(st.data(), st.sampled_from(["text", "gz", "zip", "xlsx", "xls", "ods", "parquet", "r"]))
def test_a_damaged_file_is_read_or_refused_in_words(data, form):
    content = bytearray(_WHOLE[form])
    for _ in range(data.draw(st.integers(0, 3))):
        content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.sampled_from(b'\0\n\r",;.\xff\xc3 -9a\\'))
    try:
        table = read(bytes(content[: data.draw(st.integers(0, len(content)) | st.none())]))
    except DeltaGLMError as error:
        assert error.text("en") != error.text("fr")
    else:
        assert 0 < len(table.frame) <= 10


def _r_file():
    frame = pd.DataFrame(_ROWS[1:], columns=HEADER).astype({"date": object, "navire": object, "zone": object})
    return rdata.unparser.unparse_data(
        rdata.conversion.convert_python_to_r_data(frame, file_type="rds"), file_type="rds"
    )


_ROWS = [HEADER, *([2004 + n, f"0{n + 1}/03/2004", "007", ZONES[n], n + 0.5, 10 * n] for n in range(5))]
_WHOLE = {
    **{"text" if name == "plain" else name: pack(delimited(_ROWS).encode()) for name, pack in PACKINGS.items()},
    **{name: write({"a": _ROWS}) for name, write in WORKBOOKS.items()},
    "r": _r_file(),
    "parquet": pd.DataFrame(_ROWS[1:], columns=HEADER).to_parquet(),
}
