"""What commit 42c284b saved opens whole: the same numbers, the same history, and its accepted findings accepted."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.catch import yearly_catch
from deltaglm_core.checks import series_status
from deltaglm_core.exports.bundle import open_bundle, save_bundle
from deltaglm_core.workspaces import Store, Workspace

SAVED = Path(__file__).parent / "released_42c284b"
EXPECTED = json.loads((SAVED / "expected.json").read_text(encoding="utf-8"))


def only_workspace(root):
    store = Store(root)
    (listed,) = store.recent()
    return Workspace(store, listed.token)


def opened(content, root):
    workspace = Workspace(Store(root))
    workspace.open(*open_bundle(content))
    return workspace


@pytest.fixture(params=["workspace", "saved study", "saved again"])
def old(request, tmp_path):
    if request.param == "workspace":
        return only_workspace(shutil.copytree(SAVED / "home", tmp_path / "home"))
    workspace = opened((SAVED / "study.deltaglm").read_bytes(), tmp_path / "first")
    if request.param == "saved again":
        study = workspace.study.changed(decisions=workspace.history.log)
        return opened(save_bundle(study, workspace.files), tmp_path / "second")
    return workspace


def findings(analysis, which, fit="always"):
    return {
        (name, found.kind, found.about)
        for name in analysis.study.series
        for found in getattr(series_status(analysis, name, fit=fit), which)
    }


def test_its_numbers_are_the_same(old):
    analysis = Analysis(old.study, old.files)
    assert [*old.study.series, *old.study.scenarios] == [*EXPECTED["series"], *EXPECTED["scenarios"]]
    for results, expected in ((analysis.series, EXPECTED["series"]), (analysis.scenario, EXPECTED["scenarios"])):
        for name, columns in expected.items():
            table = results(name).table()
            for column, values in columns.items():
                np.testing.assert_allclose(table[column], np.array(values, float), rtol=1e-4, err_msg=name)


def test_its_catch_table_is_read(old):
    catch = yearly_catch(Analysis(old.study, old.files))
    assert (len(catch), catch[2001], catch[2012]) == (12, 900, 1280)


def test_its_accepted_findings_are_still_accepted_and_no_others(old):
    analysis = Analysis(old.study, old.files)
    assert findings(analysis, "settled") == set(map(tuple, EXPECTED["accepted"]))
    assert findings(analysis, "open") >= set(map(tuple, EXPECTED["open"]))


def test_its_log_reads_the_same(old):
    log = [decision.model_dump() for decision in old.history.log]
    assert [
        [one["what"]["en"], one["what"]["fr"], one["effect"].get("fr", ""), one["note"]] for one in log
    ] == EXPECTED["log"]


def test_the_workspace_can_be_redone_and_undone_to_its_start(tmp_path):
    old = only_workspace(shutil.copytree(SAVED / "home", tmp_path / "home"))
    old.redo()
    assert list(old.study.series) == ["survey", "canoes"]
    sizes = []
    while old.history.can_undo:
        old.undo()
        sizes.append(len(old.study.series))
    assert sizes == [3] * 17 + [2, 2, 1, 1, 0]


def test_the_real_study_and_its_workspace_open_whole(shared, tmp_path):
    released = shared / "released" / "42c284b"
    if not released.is_dir():
        pytest.skip("the real data in ../shared is absent: it has no released/")
    shutil.unpack_archive(released / "home.zip", tmp_path)
    kept = only_workspace(tmp_path / "private")
    saved = opened((released / "study.deltaglm").read_bytes(), tmp_path / "saved")
    assert len(kept.history.log) == kept.history.position > 0
    for workspace in (kept, saved):
        analysis = Analysis(workspace.study, workspace.files)
        assert (len(workspace.study.series), len(workspace.study.scenarios)) == (3, 5)
        assert len(yearly_catch(analysis)) > 0
        accepted = series_status(analysis, "guinea_survey", fit="never").settled
        assert {(found.kind, found.about) for found in accepted} == {
            ("comparable", "code_engin"),
            ("comparable", "code_campagne2"),
        }
