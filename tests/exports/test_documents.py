"""The report, in both formats, and the workbook."""

import hashlib
import html
import io
import re

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from PIL import Image

from deltaglm_core.analysis import Analysis
from deltaglm_core.exports import everything
from deltaglm_core.exports.presented import column
from deltaglm_core.exports.report.cautions import merged_notes
from deltaglm_core.exports.report.document import Bullets, Contents, Figure, Paragraph, Table
from deltaglm_core.exports.report.methods import step_in_full
from deltaglm_core.exports.report.outline import report
from deltaglm_core.exports.report.pictures import png_bytes
from deltaglm_core.exports.report.series import series_section
from deltaglm_core.figures.index import unit_of
from deltaglm_core.locale import Translator
from deltaglm_core.study import Study
from deltaglm_core.study.steps import Bin, Group
from tests.scenarios.making import growing, run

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
    lists = (block for block in report(every_key, ENGLISH).blocks if isinstance(block, Bullets))
    text = " ".join(item for block in lists for item in block.items).replace("\u00a0", " ")
    said = ["Left out of every series: 2006", "first averaged together", "rescaled before the drift", "inverse of its"]
    said += ["From 2004 to 2006, “nominal” drifts by 8 %", "changes once, by 25 %", "3.5 % a year for “per_stratum”"]
    assert [part for part in said if part not in text] == []


@pytest.mark.usefixtures("blank_pictures")
def test_both_formats_hold_the_same_tables_figures_and_contents_in_french(every_key, format_1):
    page = everything.report_html(every_key, FRENCH).decode()
    body = re.sub(r"<script.*?</script>", "", page, flags=re.DOTALL)
    word = docx.Document(io.BytesIO(everything.report_docx(every_key, FRENCH)))
    cells = [cell.text for table in word.tables for row in table.rows for cell in row.cells]
    assert cells == [html.unescape(cell) for cell in re.findall(r"<t[dh] [^>]*>(.*?)</t[dh]>", body)]
    captions = [paragraph.text for paragraph in word.paragraphs if paragraph.text.startswith("Figure ")]
    assert captions == [
        html.unescape(" ".join(parts)) for parts in re.findall(r"<figcaption><b>(.*?)</b> (.*?)</", body)
    ]
    assert len(word.inline_shapes) == body.count('class="chart"') > 30
    listed = [paragraph.text for paragraph in word.paragraphs if paragraph.style.name.startswith("toc ")]
    assert listed == [html.unescape(text) for text in re.findall(r'href="#section[^>]*>(.*?)</a>', body)] != []
    assert hashlib.sha256((format_1 / "hauls.csv").read_bytes()).hexdigest() in cells
    assert f"{every_key.series('survey').index.values[0]:#.3g}".replace(".", ",") in cells
    assert not re.search(r'(src|href)="(?!#|data:)|\bnan\b|\bNone\b|<NA>|\{\w+\}', body)


def test_each_kind_of_figure_is_drawn_and_a_dollar_is_no_formula(every_key):
    scenario = {"series": ["$^$"], "reference": "$^$"}
    study = Study.checked(series={"$^$": every_key.study.series["survey"]}, scenarios={"$^$": scenario})
    blocks = report(Analysis(study, every_key.files), FRENCH).blocks
    panels = [panel for block in blocks if isinstance(block, Figure) for panel in block.panels()]
    kinds = {frozenset(trace.type for trace in panel.data) | {len(panel.layout.annotations)}: panel for panel in panels}
    assert {"scatter", "bar", "box", "heatmap"} <= set().union(*kinds)
    for panel in kinds.values():
        picture = np.array(Image.open(io.BytesIO(png_bytes(panel, FRENCH, width=680))).convert("RGB").convert("HSV"))
        assert (picture[..., 1] > 100).mean() > 0.002  # something coloured was drawn


def test_every_headline_figure_can_be_worked_out_from_the_reports_own_tables(every_key):
    study = every_key.study.changed(briefing={"scenario": "grouped", "baseline": [2001, 2002], "today": [2005, 2007]})
    tables = [block for block in report(Analysis(study, every_key.files), ENGLISH).blocks if isinstance(block, Table)]

    def printed(words):
        [table] = [table for table in tables if words in table.caption]
        return [[cell.replace("−", "-").replace(",", "") for cell in row] for row in table.rows(ENGLISH)]

    change, sampling, drift, *_, trend = (
        [float(n) for n in re.findall(r"(\S+) %", row[1])] for row in printed("main result")
    )
    cells = [float(cell) for row in printed("behind the summary") for cell in row if cell]
    years, values, percents = np.array(sorted(np.reshape(cells, (-1, 3)).tolist())).T
    assert study.scenarios["grouped"].smooth > 1
    assert percents[years <= 2002].mean() == pytest.approx(100, abs=0.1)
    assert change == pytest.approx(
        [100 * values[(years >= 2005) & (years <= 2007)].mean() / values[years <= 2002].mean() - 100], abs=1
    )
    changes = {
        row[0]: [float(cell or "nan") for cell in row[1:]] for row in printed("2001–2002 to 2005–2007 under each")
    }
    assert sampling == pytest.approx(changes["grouped"][3:], abs=0.6)
    ratios = [100 * today / baseline - 100 for baseline, today, *_ in changes.values()]
    assert drift == pytest.approx([min(ratios), max(ratios)], abs=1.5)
    recent = years > years[-1] - study.briefing.trend_years
    slope = np.polyfit(years[recent], np.log(values[recent]), 1)[0]
    middle = trend[0] if len(trend) == 3 else 100 * np.expm1(np.log1p(np.array(trend) / 100).mean())
    assert middle == pytest.approx(100 * np.expm1(slope), abs=1)


def test_cautions_that_differ_only_in_their_figures_are_given_once():
    series = {"survey": growing(-8, se=0.05), "fleet": growing(9, se=0.05)}
    scenarios = {name: run(series, drift=rate) for name, rate in (("low", 1), ("high", 4))}
    assert len({str(result.notes[0]) for result in scenarios.values()}) == 2
    [(names, [note])] = merged_notes(scenarios, "high").items()
    assert (names, str(note).startswith(str(scenarios["high"].notes[0]))) == (("low", "high"), True)


def test_the_report_names_its_authors_catches_assumed_cv_and_references(every_key):
    series = {"robson": every_key.study.series["robson"], "late": every_key.study.series["late"].changed(cv=None)}
    export = every_key.study.export.changed(assumed_cv=0.35)
    study = Study.checked(authors="A. Diallo", institute="Institut", series=series, export=export)
    page = everything.report_html(Analysis(study, every_key.files), ENGLISH).decode()
    said = ["A. Diallo · Institut", "total catch, in the unit", "assume a CV of 0.35", "Maunder, M. N."]
    assert ([part for part in said if part not in page], "Wood, S. N." in page) == ([], False)


def test_the_workbook(every_key):
    book = openpyxl.load_workbook(io.BytesIO(everything.workbook(every_key, ENGLISH)))
    assert {"Index", "Scenarios", "ANOVA", "Counts", "Weights", "Ledger", "Settings"} <= set(book.sheetnames)
    assert book.sheetnames[0] == "Summary"
    heads, *rows = book["Scenarios"].values
    scenarios = pd.DataFrame(rows, columns=heads)
    for form in ("Unsmoothed", "Smoothed"):
        bounds = scenarios[[f"{form}: lower bound", f"{form}: upper bound"]].astype(float).dropna()
        own = scenarios.iloc[:, heads.index(f"{form}: lower bound") - 2][bounds.index]
        assert len(own) > 10
        np.testing.assert_allclose(np.sqrt(bounds.prod(axis=1)), own)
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


def test_the_report_gives_the_limits_of_classes_and_the_members_of_groups():
    zones = Bin(bin="latitude", into="zone", edges=(9, 10.25, 12), labels=("south", "north"))
    assert "Limits: 9, 10.25 and 12; a value between two classes goes to the lower one" in str(step_in_full(zones))
    seasons = Group.checked(group="month", levels={"wet": [6, 7, 8, 9], "dry": [1, 2]})
    assert str(step_in_full(seasons)).endswith("“wet” holds 6, 7, 8 and 9")


def test_the_summary_counts_the_warnings_and_the_index_has_its_unit(every_key):
    blocks = report(every_key, ENGLISH).blocks
    first_page = blocks[: blocks.index(Contents())]
    assert re.search(r"“Checks” gives \d+ warnings on the series", prose_of(first_page))
    unit = unit_of(every_key.study.series["survey"])
    assert any(isinstance(block, Table) and f"Unit: {unit}." in block.caption for block in blocks)
