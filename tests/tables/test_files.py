"""Archives, workbooks and R files; limits and damage; the real files."""

import datetime
import gzip
import io
import shutil
import struct
import subprocess
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.files import DataFile
from deltaglm_core.study.source import Reading
from deltaglm_core.tables import append_tables, limits, read_table, tables_in
from deltaglm_core.tables.columns import as_numbers
from deltaglm_core.tables.containers import entries_in
from tests.tables.writing import WORKBOOKS, cells, delimited, ods, read, saved, xlsx, xlsx_book, zipped

HAULS = [["id", "year"], [1, 2004], [2, 2005]]
CATCHES = [["id", "kg"], [1, 2.5]]
TEXT = b"year,catch\n" + b"".join(b"%d,%d\n" % (2000 + n % 20, n) for n in range(2000))


def refusal(content, **keys):
    with pytest.raises(DeltaGLMError) as caught:
        read(content, **keys)
    return caught.value.cause.key.partition(".")[2]


def edited(workbook, member, old, new):
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[member]
    return zipped({**members, member: members[member].replace(old, new)})


@pytest.mark.parametrize("form", WORKBOOKS)
def test_a_sheet_must_be_chosen_among_several(form, tmp_path):
    content = WORKBOOKS[form]({"Notes": [["Simulated"]], "Traits": HAULS, "Captures": CATCHES})
    (tmp_path / "book").write_bytes(content)
    assert tables_in(DataFile.at(tmp_path / "book")) == ["Traits", "Captures"]
    assert (refusal(content), refusal(content, sheet="Prises")) == ("which_sheet", "no_such_sheet")
    assert cells(read(content, sheet="captures")) == {"id": [1], "kg": [2.5]}


def test_members_of_an_archive():
    alone = zipped({"README.txt": "Columns, 2\nyear, 1\n", "__MACOSX/._a.csv": b"\0\1", "a.pdf": "", "d/a.csv": TEXT})
    assert read(alone).sheet == "d/a.csv"
    several = zipped({"a.csv.gz": gzip.compress(TEXT), "b.xlsx": xlsx({"h": HAULS, "c": CATCHES})})
    assert [len(read(several, sheet=sheet).frame) for sheet in ("a.csv.gz", "b.xlsx/h", "b.xlsx/c")] == [2000, 2, 1]


def test_what_a_sheet_shows_but_does_not_hold():
    rows = [["year", "ok", "kg"], [2004, True, "#DIV/0!"], [None, False, "=1+1"], [2005, True, 1]]
    book = xlsx_book({"a": rows})
    book["a"].merge_cells("A2:A3")
    table = read(saved(book))
    assert cells(table) == {"year": [2004, 2004, 2005], "ok": ["TRUE", "FALSE", "TRUE"], "kg": [None, None, 1]}
    assert {note.key for note in table.notes} == {"reading.markers", "reading.not_computed", "reading.merged"}
    assert table.unknown["kg"].tolist() == [True, False, False]


def test_errors_merges_times_and_hidden_sheets_in_an_xls_workbook():
    book = xlwt.Workbook()
    sheet, hidden = book.add_sheet("a"), book.add_sheet("b")
    hidden.visibility = 1
    clock, day = (xlwt.easyxf(num_format_str=form) for form in ("hh:mm", "dd/mm/yyyy"))
    for column, name in enumerate(["year", "ok", "kg", "time", "day"]):
        sheet.write(0, column, name)
        hidden.write(0, column, name)
        hidden.write(1, column, column)
    sheet.write_merge(1, 3, 0, 0, 2004)
    for row in (1, 2, 3):
        sheet.write(row, 1, row == 1)
        sheet.write(row, 3, row / 16, clock)
        sheet.write(row, 4, datetime.date(2004, 3, row), day)
    sheet.row(1).set_cell_error(2, "#DIV/0!")
    sheet.write(3, 2, 1.5)
    sheet.write(9, 200, None, clock)
    table = read(saved(book))
    assert table.frame.pop("day").dt.day.tolist() == [1, 2, 3]
    assert cells(table) == {
        "year": [2004] * 3,
        "ok": ["TRUE", "FALSE", "FALSE"],
        "kg": [None, None, 1.5],
        "time": [1.5, 3, 4.5],
    }
    assert table.unknown["kg"].tolist() == [True, False, False]


def test_an_xls_workbook_whose_small_sectors_form_a_loop_is_corrupt():
    content = bytearray(WORKBOOKS["xls"]({"a": HAULS}))
    # The workbook now counts as small, and the small sectors' links are in its padding, where 0 leads to 0.
    struct.pack_into("<3i", content, 56, 8192, 7, 1)
    struct.pack_into("<2i", content, content.index("Root Entry".encode("utf-16-le")) + 116, 6, 64)
    struct.pack_into("<2i", content, len(content) - 1024 + 4 * 6, -2, -2)
    assert refusal(bytes(content)) == "corrupt"


def test_merged_cells_and_errors_in_an_opendocument_sheet():
    book = ods({"a": [["year", "kg"], [2004, "#DIV/0!"], [None, 2], [2005, 3]]})
    book = edited(book, "content.xml", b'office:value="2004"', b'office:value="2004" table:number-rows-spanned="2"')
    book = edited(book, "content.xml", b"><text:p>#", b' office:string-value="" calcext:value-type="error"><text:p>#')
    table = read(book)
    assert cells(table) == {"year": [2004, 2004, 2005], "kg": [None, 2, 3]}
    assert table.unknown["kg"].tolist() == [True, False, False]


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_files_written_by_r(tmp_path):
    script = r"""
    hauls <- data.frame(id = 1:3, zone = factor(c("Côte", NA, "Large")), ok = c(TRUE, NA, FALSE), kg = c(0.1, NA, Inf),
      n = c(1L, NA, 3L), day = as.Date(c("2004-03-25", NA, "2005-01-01")), code = c("007", NA, "a \"b\""),
      at = as.POSIXct(c("2004-01-01 00:30", NA, "2005-01-01 00:00"), tz = "Europe/Paris"))
    old <- data.frame(port = iconv("Boké", "UTF-8", "latin1"), kg = 1)
    f <- function(x) x + 1
    save(hauls, old, f, file = "both.RData")
    saveRDS(hauls, "hauls.rds", version = 2)
    saveRDS(list(a = 1), "none.rds")
    write.table(hauls, "hauls.txt")
    write.csv2(hauls, "hauls.csv")
    """
    (tmp_path / "make.R").write_text(script.replace("ô", r"\u00f4").replace("é", r"\u00e9"), encoding="ascii")
    subprocess.run(["Rscript", "make.R"], cwd=tmp_path, check=True, env={"LC_ALL": "C.UTF-8", "PATH": "/usr/bin:/bin"})
    day = datetime.datetime
    expected = {
        "id": [1, 2, 3],
        "zone": ["Côte", None, "Large"],
        "ok": ["TRUE", None, "FALSE"],
        "kg": [0.1, None, None],
        "n": [1, None, 3],
        "day": [day(2004, 3, 25), None, day(2005, 1, 1)],
        "code": ["007", None, 'a "b"'],
        "at": [day(2004, 1, 1, 0, 30), None, day(2005, 1, 1)],
    }
    for name, sheet in (("both.RData", "hauls"), ("hauls.rds", None), ("hauls.txt", None), ("hauls.csv", None)):
        assert cells(read((tmp_path / name).read_bytes(), sheet=sheet)) == expected, name
    assert cells(read((tmp_path / "both.RData").read_bytes(), sheet="old"))["port"] == ["Boké"]
    assert refusal((tmp_path / "none.rds").read_bytes()) == "no_data_frame"
    assert refusal(gzip.decompress((tmp_path / "hauls.rds").read_bytes())[:-40]) == "corrupt"


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(TEXT),
        zipped({"a.csv": TEXT}),
        pd.read_csv(io.BytesIO(TEXT)).to_parquet(),
        *(write({"a": HAULS * 200}) for write in WORKBOOKS.values()),
    ],
    ids=["gz", "zip", "parquet", *WORKBOOKS],
)
def test_a_cut_file_is_named_as_such(content):
    assert refusal(content[: len(content) // 2]) == "corrupt"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \n", "empty"),
        (b"year,catch\n", "no_rows"),
        (TEXT + bytes(512), "corrupt"),
        (b"%PDF-1.7\n", "not_a_table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0", "not_a_table"),
        (b"<html><table><tr><td>1</td></tr></table>", "not_a_table"),
    ],
    ids=range(6),
)
def test_other_things_than_tables(content, cause):
    assert refusal(content) == cause


def test_archives_that_unpack_to_too_much_are_refused_before_the_memory_is_spent(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 40_000_000)
    large = b"1,2\n" * 25_000_000
    packed = [
        gzip.compress(large, 1),
        zipped({"a.csv": large}),
        edited(xlsx({"a": HAULS}), "xl/styles.xml", b"<fonts", large),
    ]
    for content in packed:
        tracemalloc.start()
        cause = refusal(content)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert (cause, peak < len(large) * 0.7) == ("too_large", True)


def test_workbooks_that_would_fill_the_memory():
    sheet = "xl/worksheets/sheet1.xml"
    cross = b"".join(b'<row r="%d"><c r="A%d"><v>1</v></c></row>' % (row, row) for row in range(4, 20_000))
    for width, cause in ((1900, "too_many_cells"), (2100, "too_many_columns")):
        assert refusal(edited(xlsx({"a": [[1] * width]}), sheet, b"</sheetData>", cross + b"</sheetData>")) == cause
    repeated = b'<table:table-row table:number-rows-repeated="90000000">'
    assert refusal(edited(ods({"a": HAULS}), "content.xml", b"<table:table-row>", repeated)) == "too_many_rows"
    one_text = io.BytesIO(edited(xlsx({"a": [[0] * 10] * 100}), sheet, b't="n"', b't="s"'))
    with zipfile.ZipFile(one_text, "a") as archive:
        archive.writestr("xl/sharedStrings.xml", f"<sst><si><t>{'long' * 250_000}</t></si></sst>")
    assert refusal(one_text.getvalue()) == "too_large"


def far_cell(form):
    """Hauls, and a stray word on line 60,000."""
    if form == "xlsx":
        book = xlsx_book({"a": HAULS})
        book["a"]["XA60000"], book["a"]["A60000"] = 1, "x"
        return saved(book)
    if form == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("a")
        for row, column, value in [
            (59_999, 0, "x"),
            (59_999, 250, 1),
            *((*at, HAULS[at[0]][at[1]]) for at in np.ndindex(3, 2)),
        ]:
            sheet.write(row, column, value)
        return saved(book)
    gap = b'<table:table-row table:number-rows-repeated="59996"><table:table-cell/></table:table-row>'
    return edited(
        ods({"a": [*HAULS, [], ["x", *[None] * 250, 1]]}),
        "content.xml",
        b"<table:table-row><table:table-cell/></table:table-row>",
        gap,
    )


@pytest.mark.parametrize("form", WORKBOOKS)
def test_a_far_cell_is_read_on_its_own_line_without_the_gap(form):
    content = far_cell(form)
    assert len(entries_in(content)[0].load(Reading())) < 200
    table = read(content)
    assert cells(table)["year"] == [2004, 2005, None]
    assert "line 60000: “x”" in str(table.questions[0].text)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_r_files_in_every_encoding_beside_other_objects(tmp_path):
    script = r"""
    words <- c("", NA, "123456789", "\tx", strrep("long", 1026), paste0(strrep("y", 4104), "z"), "Bok\u00e9?", "a b")
    d <- data.frame(id = 1:2000, word = rep(words, 250), code = as.character(2001:4000), x = sort(2000:1 / 8))
    model <- glm(x ~ id, data = d)
    f <- compiler::cmpfun(function(x, ...) { for (i in x) if (i > 1) print(list(a = i, b = sum(i, ...))); x })
    others <- list(new.env(), as.raw(1:3), 1i, quote(a + b), sum, getClass("numeric"), asNamespace("stats"))
    save(model, f, others, d, file = "xdr.rda")
    save(f, others, d, file = "text.rda", ascii = TRUE)
    writeBin(serialize(d, NULL, xdr = FALSE), "native.rds")
    """
    (tmp_path / "make.R").write_text(script, encoding="ascii")
    subprocess.run(["Rscript", "make.R"], cwd=tmp_path, check=True, env={"LC_ALL": "C.UTF-8", "PATH": "/usr/bin:/bin"})
    words = [None, None, "123456789", "x", "long" * 1026, "y" * 4104 + "z", "Boké?", "a b"]
    ids = list(range(1, 2001))
    expected = {"id": ids, "word": words * 250, "code": [n + 2000 for n in ids], "x": [n / 8 for n in ids]}
    for name in ("xdr.rda", "text.rda", "native.rds"):
        assert cells(read((tmp_path / name).read_bytes())) == expected, name


def test_a_large_file_of_distinct_values_reads_as_a_small_one():
    random = np.random.default_rng(1)
    numbers = np.round(random.normal(0, 3, 12_000), 3).tolist()
    days = pd.Timestamp("2000-01-01") + pd.to_timedelta(random.integers(0, 10**9, len(numbers)), "s")
    codes = [f"{code:07}" for code in random.integers(0, 10**7, len(numbers))]
    ids = [f"H{code:x}" for code in random.integers(0, 2**60, len(numbers))]
    rows = [[str(n).replace(".", ","), *rest] for n, *rest in zip(numbers, days, codes, ids, strict=True)]
    rows[9000][0], numbers[9000], rows[9001][0], numbers[9001], rows[9002][3], ids[9002] = (
        "NA",
        None,
        "tr",
        None,
        "",
        None,
    )
    header = ["kg", "day", "code", "id"]
    table = read(delimited([header, *rows[:7000], header, *rows[7000:], ["Total", "", "", ""]], separator=";"))
    assert cells(table) == {"kg": numbers, "day": list(days), "code": codes, "id": ids}
    assert np.flatnonzero(table.traces["kg"]).tolist() == [9001]
    assert cells(read(delimited([header, *rows], separator=";"))) == cells(table)


def test_a_formatted_but_empty_far_cell_is_no_fault():
    book = xlsx_book({"a": HAULS})
    book["a"]["XFD1000000"].number_format = "0.0"
    assert len(read(saved(book)).frame) == 2


def test_rows_and_columns_are_limited():
    assert refusal(b"a,b\n" + b"1,2\n" * (limits.MAX_ROWS + 5000)) == "too_many_rows"
    assert refusal((b"a," * limits.MAX_COLUMNS + b"a\n") * 3) == "too_many_columns"
    assert refusal(b"1," * 2_000_000) == "too_many_columns"


def test_appended_files_match_their_columns_by_name():
    parts = ["Année,navire,kg,note\n2004,007,1.5,x\n", "kg;ANNEE;Navire\n2,5;2005;7\n;2005;12\n"]
    table = append_tables([read(part) for part in parts])
    assert cells(table) == {
        "Année": [2004, 2005, 2005],
        "navire": ["007", "007", "12"],
        "kg": [1.5, 2.5, None],
        "note": ["x", None, None],
    }
    table.require_everywhere("kg")
    with pytest.raises(DeltaGLMError, match="“note” is missing from"):
        table.require_everywhere("NOTE")


def test_errors_and_declared_codes_are_told_from_blanks():
    table = append_tables(
        [read("year,kg\n2004,\n2004,#DIV/0!\n2004,NA\n"), read("KG,year\n-9,2005\n1,2005\n", missing=[-9])]
    )
    assert table.unknown["kg"].tolist() == [False, True, False, True, False]


def test_one_files_numbers_do_not_settle_anothers():
    table = append_tables([read("year;kg\n2004;1.234\n"), read("year;kg\n2005;1.234,5\n")])
    with pytest.raises(DeltaGLMError, match="ambiguous"):
        as_numbers(table.frame, "kg")


@pytest.mark.parametrize(("other", "said"), [("year,kg\n2004,1\n", "count twice"), ("a,b\n2004,1\n", "other names")])
def test_files_that_cannot_be_appended(other, said):
    with pytest.raises(DeltaGLMError, match=said):
        append_tables([read("year,kg\n2004,1\n"), read(other)])


def test_the_real_files_read_as_pandas_reads_them_when_told_how(shared):
    paths = sorted((shared / "data").iterdir())
    assert len(paths) >= 10
    for path in paths:
        told = {"sep": ";", "encoding": "latin-1", "na_values": ["#¡DIV/0!"]} if "urchin" in path.name else {}
        expected = pd.read_csv(path, dtype=str, **told)
        frame = read_table(DataFile.at(path)).frame
        assert (list(frame), len(frame)) == (list(expected), len(expected)), path.name
        for name, column in frame.items():
            codes, texts = pd.factorize(expected[name])
            convert = {"f": float, "M": lambda text: np.datetime64(text.rstrip("Z"))}.get(column.dtype.kind, str.strip)
            values = pd.Series([*map(convert, texts), None]).astype(column.dtype).take(codes)
            assert column.equals(values.reset_index(drop=True)), (path.name, name)
