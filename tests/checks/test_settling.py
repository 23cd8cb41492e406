"""A finding is settled with a reason, follows its series, comes back with new data, and travels while it is open."""

import io
import re

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import reopened, series_status, settled
from deltaglm_core.checks.wording import plain
from deltaglm_core.cli import commands
from deltaglm_core.edits.updates import as_previous
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports import everything
from deltaglm_core.exports.production import subject_files
from deltaglm_core.exports.readme import archive_readme
from deltaglm_core.exports.report.document import Bullets, Contents, Paragraph, Table
from deltaglm_core.exports.report.outline import report
from deltaglm_core.locale import Message, Translator
from deltaglm_core.study import parse_study, study_text
from deltaglm_core.study.settled import Settled
from tests.checks.fishery import analysis_of, trips, with_blank_zones, with_copied_year

T = Translator()
REASON = "Raised from 2004's *census*"


@pytest.fixture
def copied(tmp_path):
    table = with_copied_year(trips()).assign(remark=lambda rows: np.where(rows["trip"] == 3, "NA", rows["trip"]))
    analysis = analysis_of(tmp_path, table)
    scenario = {"series": ["canoes"], "reference": "canoes", "drift": 2.5}
    return Analysis(analysis.study.changed(scenarios={"usual": scenario}), analysis.files)


def accepted(analysis):
    status = series_status(analysis, "canoes")
    return Analysis(settled(analysis.study, status, status.serious[0], REASON), analysis.files)


def test_a_settled_finding_is_saved_and_can_be_reopened(copied):
    study = parse_study(study_text(accepted(copied).study))
    status = series_status(Analysis(study, copied.files), "canoes")
    assert (status.open, status.decision(status.settled[0]).reason) == ((), REASON)
    assert reopened(study, status, status.settled[0]) == copied.study


def test_a_reason_is_needed(copied):
    status = series_status(copied, "canoes")
    with pytest.raises(DeltaGLMError, match="Say why"):
        settled(copied.study, status, status.serious[0], " \n")


def test_it_follows_a_renaming_outlives_a_change_of_model_and_goes_with_its_series(copied):
    study = accepted(copied).study.with_series_renamed("canoes", "pirogues")
    study = study.with_series("pirogues", study.series["pirogues"].changed(positive={"family": "gamma"}))
    assert len(series_status(Analysis(study, copied.files), "pirogues").settled) == 1
    assert study.without_series("pirogues").settled == ()


def test_it_comes_back_with_a_file_that_bears_on_it_and_recalls_the_reason(copied, tmp_path):
    study = accepted(copied).study
    (tmp_path / "next").mkdir()
    table = with_copied_year(trips())
    table = pd.concat([table, table[table["year"] == 2011].assign(year=2012, catch=lambda rows: 1.2 * rows["catch"])])
    status = series_status(Analysis(study, analysis_of(tmp_path / "next", table).files), "canoes")
    assert [status.decision(finding).reason for finding in status.serious] == [REASON]


def test_it_comes_back_when_a_step_changes_what_it_counts(tmp_path):
    analysis = accepted(analysis_of(tmp_path, with_blank_zones(trips())))
    assert series_status(analysis, "canoes").open == ()
    fewer = analysis.study.series["canoes"].changed(steps=[{"drop": "year", "values": [2000]}])
    assert [one.kind for one in series_status(analysis.with_series("canoes", fewer), "canoes").open] == ["set_aside"]


def destinations(analysis):
    blocks = report(analysis, T).blocks
    summary = blocks[: blocks.index(Contents())]
    book = openpyxl.load_workbook(io.BytesIO(everything.workbook(analysis, T)))
    texts = {
        "summary": str(
            [
                one.text if isinstance(one, Paragraph) else one.items
                for one in summary
                if isinstance(one, Paragraph | Bullets)
            ]
        ),
        "report": " ".join(item for block in blocks if isinstance(block, Bullets) for item in block.items),
        "summary sheet": str(list(book["Summary"].values)),
        "findings sheet": " ".join(str(cell) for row in book["Findings"].values for cell in row),
        "top": archive_readme(analysis, T).decode(),
        "scenario": subject_files(analysis, "usual", T)["README.txt"].decode(),
    }
    return {place: re.sub(r"\s+", " ", text) for place, text in texts.items()}


def test_an_open_serious_finding_reaches_every_export_and_trivia_reach_none(copied):
    assert "“NA”" in str(copied.table("canoes").notes[0])
    texts = destinations(copied)
    assert [place for place, text in texts.items() if "2005 follows 2004" not in text] == []
    assert [place for place, text in texts.items() if "“NA”" in text or "**" in text] == []
    assert [place for place in ("top", "scenario") if "2.5 % a year from 2000" not in texts[place]] == []
    assert "Provisional" in texts["summary"] and "Provisional" in texts["summary sheet"]


def test_a_settled_finding_leaves_the_summaries_and_is_quoted_with_its_reason(copied):
    texts = destinations(accepted(copied))
    assert [place for place, text in texts.items() if REASON not in text] == ["summary", "summary sheet"]
    assert not any("Provisional" in text or "SERIOUS" in text for text in texts.values())


def test_run_tells_the_findings_and_ends_on_the_serious_ones(copied, tmp_path, capsys):
    (tmp_path / "study.toml").write_text(study_text(copied.study), encoding="utf-8")
    commands.run(tmp_path / "study.toml", tmp_path / "out", T)
    told = capsys.readouterr().err.splitlines()
    assert told[0].startswith("SERIOUS. Series “canoes”: 1 year nearly repeats another")
    assert (len(told), "provisional" in told[-1]) == (2, True)


def test_the_report_has_the_log_of_decisions(copied):
    entry = {"when": "2026-03-14 09:30", "series": ["canoes"], "what": {"en": "Dropped 1994"}, "note": "<One> cruise"}
    logged = Analysis(copied.study.changed(decisions=[entry]), copied.files)
    [rows] = [
        list(one.rows(T))
        for one in report(logged, T).blocks
        if isinstance(one, Table) and "changes made" in one.caption
    ]
    assert rows == [("2026-03-14 09:30", "canoes", "Dropped 1994", "<One> cruise")]


def test_bold_marks_go_and_a_users_asterisks_stay():
    assert plain(Message("checks.set_aside", percent=5, count=1, column="a**b"), T).count("*") == 2


def test_exporting_the_fragile_study_names_the_copied_years_and_the_share(shared, tmp_path, capsys):
    commands.export(shared / "studies" / "fragile.toml", tmp_path, T)
    readmes = [path.read_text(encoding="utf-8-sig") for path in tmp_path.rglob("README.txt")]
    word = " ".join(paragraph.text for paragraph in docx.Document(tmp_path / "report.docx").paragraphs)
    summary = re.sub(r"\s+", " ", word.partition("Contents")[0])
    assert "30 % of the rows set aside" in summary and "4 years look copied" in summary
    assert len(readmes) >= 2
    for text in (re.sub(r"\s+", " ", said) for said in (capsys.readouterr().err, word, *readmes)):
        assert "30 % of the rows are set aside" in text
        assert "2010 follows 2009, 2011 follows 2010, 2012 follows 2001 and 2013 follows 2012" in text


@pytest.mark.parametrize("is_updated", [False, True])
def test_an_answer_on_targeting_is_not_dropped_in_silence_by_an_update(tmp_path, is_updated):
    analysis = analysis_of(tmp_path, trips())
    said = Settled(series="canoes", finding="targeting", reason="No", evidence="x")
    previous = {"canoes": as_previous(analysis, "canoes")} if is_updated else {}
    answered = Analysis(analysis.study.changed(settled=[said], previous=previous), analysis.files)
    assert len(series_status(answered, "canoes", fit="always").open_of("targeting_lapsed")) == is_updated
