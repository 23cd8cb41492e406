"""The report, in both formats, and the workbook."""

import hashlib
import html
import io
import re
import zipfile

import docx
import numpy as np
import openpyxl
import pytest
from lxml import etree

from deltaglm_core.analysis import Analysis
from deltaglm_core.exports import everything
from deltaglm_core.exports.presented import column
from deltaglm_core.exports.report.document import Paragraph
from deltaglm_core.exports.report.outline import report
from deltaglm_core.exports.report.series import series_section
from deltaglm_core.locale import Translator
from deltaglm_core.study import Study

ENGLISH, FRENCH = Translator("en"), Translator("fr")


def prose_of(blocks):
    return " ".join(block.text for block in blocks if isinstance(block, Paragraph)).replace("\u00a0", " ")


@pytest.mark.parametrize(
    ("name", "said", "not_said"),
    [
        ("survey", ["year + zone + zone:band", "lognormal", "demerstem", "are areas", "delta method"], "stepwise"),
        (
            "pêche artisanale",
            ["Gamma", "by BIC", "at least 5 %", "not admitted", "trip_catches.csv"],
            "back-transformed",
        ),
        ("robson", ["Robson", "no correction", "20 bootstrap", "“boat” (seed 3)"], "presence model"),
        ("stratified", ["stratified mean", "“port”"], "lognormal"),
        ("per_stratum", ["each stratum of “gear”", "Laurent's correction"], "demerstem"),
        ("late", ["computed elsewhere", "CV of 0.3"], "CPUE"),
    ],
)
def test_the_methods_text_follows_the_series(every_key, name, said, not_said):
    text = prose_of(series_section(every_key, name, ENGLISH)).replace("’", "'")
    assert [part for part in said if part not in text] == []
    assert not_said not in text


def test_the_methods_text_follows_the_scenarios(every_key):
    text = prose_of(report(every_key, ENGLISH).blocks)
    said = ["Left out of every series: 2006", "first averaged together", "rescaled before the drift", "inverse of its"]
    said += ["From 2004 to 2006, “nominal” drifts by 8 %", "changes once, by 25 %", "3.5 % a year for “per_stratum”"]
    assert [part for part in said if part not in text] == []


def test_both_formats_hold_the_same_tables_in_french(every_key, format_1):
    page = everything.report_html(every_key, FRENCH).decode()
    body = re.sub(r"<script.*?</script>", "", page, flags=re.DOTALL)
    word = docx.Document(io.BytesIO(everything.report_docx(every_key, FRENCH)))
    cells = [cell.text for table in word.tables for row in table.rows for cell in row.cells]
    assert cells == [html.unescape(cell) for cell in re.findall(r"<t[dh] [^>]*>(.*?)</t[dh]>", body)]
    assert hashlib.sha256((format_1 / "hauls.csv").read_bytes()).hexdigest() in cells
    assert f"{every_key.series('survey').index.values[0]:#.3g}".replace(".", ",") in cells
    assert not re.search(r'(src|href)="(?!#|data:)|\bnan\b|\bNone\b|<NA>|\{\w+\}', body)


def test_a_word_chart_holds_the_index_and_its_bounds(every_key):
    with zipfile.ZipFile(io.BytesIO(everything.report_docx(every_key, ENGLISH))) as word:
        chart = etree.fromstring(word.read("word/charts/chart1.xml"))
    upper, lower, line, *_ = (
        {2001 + int(point.get("idx")): float(point[0].text) for point in values.iter("{*}pt")}
        for values in chart.iter("{*}yVal")
    )
    table = every_key.series("survey").table().set_index("year")
    assert [upper, lower, line] == [
        pytest.approx(table[name].dropna().to_dict()) for name in ("upper", "lower", "index")
    ]


def test_the_workbook(every_key):
    book = openpyxl.load_workbook(io.BytesIO(everything.workbook(every_key, ENGLISH)))
    assert {"Index", "Scenarios", "ANOVA", "Counts", "Weights", "Ledger", "Settings"} <= set(book.sheetnames)
    assert {sheet.freeze_panes for sheet in book} == {"A2"}
    assert len(book["Charts"]._charts) == 7 + 3  # each series, and each reference of a scenario
    cells = [row[2] for row in book["Index"].iter_rows() if row[0].value == "survey"]
    np.testing.assert_allclose([cell.value for cell in cells], every_key.series("survey").index.values, rtol=1e-14)
    assert "General" not in {cell.number_format for cell in cells}
    assert ("Series: survey", "positive.correction", "fit") in book["Settings"].values
    assert sum(row[5] for row in book["Ledger"].values if row[0] == "survey") == 7 * 42


@pytest.mark.parametrize(
    ("kind", "values", "texts"),
    [
        (
            "number",
            [22, 0.04, 9.996, -1234.4, 0, np.nan, np.inf],
            ["22,0", "0,0400", "10,0", "−1\u202f234", "0", "", "∞"],
        ),
        ("p", [0.0123, 1e-30], ["0,012", "<\u00a00,001"]),
        ("whole", [2004], ["2004"]),
    ],
)
def test_numbers_for_a_french_reader(kind, values, texts):
    assert column("", values, kind).texts(FRENCH) == texts


def test_a_model_with_no_term_is_reported(every_key):
    series = every_key.study.series["per_stratum"].changed(method="delta", presence={"terms": []})
    analysis = Analysis(Study.checked(series={"flat": series}), every_key.files)
    assert b"The presence model has the terms 1." in everything.report_html(analysis, ENGLISH)
