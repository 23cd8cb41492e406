"""Last year's index against the new one."""

import re

import numpy as np
import pytest

from deltaglm_core.analysis import Analysis
from deltaglm_core.edits.updates import as_previous, update_of
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.report.document import Table
from deltaglm_core.exports.report.series import series_section
from deltaglm_core.locale import Translator
from deltaglm_core.study import parse_study, study_text
from tests.checks.fishery import analysis_of, trips

T = Translator()


def updated(tmp_path, old, new, **keys):
    (tmp_path / "old").mkdir()
    previous = as_previous(analysis_of(tmp_path / "old", old), "canoes")
    now = analysis_of(tmp_path, new, **keys)
    return Analysis(parse_study(study_text(now.study.changed(previous={"canoes": previous}))), now.files)


def test_a_new_year_alone_moves_no_past_year(tmp_path):
    table = trips()
    update = update_of(updated(tmp_path, table[table["year"] < 2011], table), "canoes")
    assert [message.key for message in update.sentences][:2] == ["update.new_years", "update.steady"]
    assert {reason.key for reason in update.reasons} == {"update.why_refitted"}


def test_periods_that_move_with_the_years_and_those_that_stay_are_both_said(tmp_path):
    table = trips()
    analysis = updated(tmp_path, table[table["year"] < 2011], table)
    said = " ".join(map(T, update_of(analysis, "canoes").sentences))
    assert re.search(r"was .* to 2008–2010, and is now .* to 2009–2011\. Over the former periods", said), said
    assert "drifts depend on the series" in said
    pinned = analysis.study.changed(briefing={"baseline": (2000, 2002), "today": (2008, 2010)})
    said = " ".join(map(T, update_of(Analysis(pinned, analysis.files), "canoes").sentences))
    assert "is still 2008–2010" in said and "have moved" not in said


def test_new_years_that_cover_few_strata_are_pointed_out(tmp_path):
    table = trips().assign(zone=lambda rows: "z" + (rows["trip"] % 5).astype(str))
    table = table[(table["year"] < 2011) | (table["zone"] == "z0")]
    update = update_of(updated(tmp_path, table[table["year"] < 2011], table), "canoes")
    assert "only 1 of the 5 levels of “zone”" in " ".join(map(T, update.sentences))


def test_each_year_that_moved_is_given_its_reason_in_the_report(tmp_path):
    new = trips()
    old = new[(new["year"] != 2003) | (new["catch"] > 0)]
    old = old.assign(catch=np.where(old["year"] == 2007, old["catch"] / 1.3, old["catch"]))
    analysis = updated(tmp_path, old, new)
    [table] = [
        one for one in series_section(analysis, "canoes", T) if isinstance(one, Table) and "moved" in one.caption
    ]
    (first, *_, fewer), (second, *_, percent, revised) = table.rows(T)
    assert (first, second, float(percent)) == ("2003", "2007", pytest.approx(30, abs=2))
    assert "120 records instead of" in fewer and "catches or efforts changed" in revised


def test_a_change_of_unit_and_of_choices_is_said(tmp_path):
    analysis = updated(tmp_path, trips(), trips().assign(catch=lambda rows: 1000 * rows["catch"]), factors=["zone"])
    update = update_of(analysis, "canoes")
    assert (update.level, update.choices_changed) == (pytest.approx(1000, rel=0.05), True)


def test_there_is_no_update_from_the_same_file_and_a_damaged_one_is_refused(tmp_path):
    analysis = updated(tmp_path, trips(), trips())
    assert update_of(analysis, "canoes") is None
    with pytest.raises(DeltaGLMError, match="one positive value"):
        analysis.study.previous["canoes"].changed(index=[1.0])
