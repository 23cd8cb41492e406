"""A workspace that the first release saved opens whole."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from deltaglm_core.analysis import Analysis
from deltaglm_core.study import load_study
from deltaglm_core.workspaces import Store, Workspace

SAVED = Path(__file__).parents[1] / "exports"
STUDY = load_study(SAVED / "format_1" / "study.toml")


@pytest.fixture
def old(tmp_path):
    store = Store(shutil.copytree(SAVED / "workspace_1", tmp_path / "private"))
    (listed,) = store.recent()
    return Workspace(store, listed.token)


def test_it_holds_its_study_its_files_and_its_numbers(old):
    assert old.study == STUDY
    for name in STUDY.file_names:
        assert old.files.find(name).path.read_bytes() == (SAVED / "format_1" / name).read_bytes()
    expected = pd.read_csv(SAVED / "format_1" / "expected.csv").query(
        "file == 'survey/index.csv' and column == 'index'"
    )
    index = Analysis(old.study, old.files).series("survey").index
    assert index.values.tolist() == pytest.approx(expected["value"].tolist())


def test_its_changes_can_be_redone_undone_and_added_to(old):
    old.redo()
    assert old.study == STUDY.without_series("nominal")
    for _ in range(4):
        old.undo()
    survey = STUDY.series["survey"]
    assert old.study.series == {"survey": survey.changed(weights=None, steps=survey.steps[:-1])}
    assert not old.history.can_undo
    old.change(old.study.changed(title="Later"))
    assert Workspace(old.store, old.token).study.title == "Later"


def test_its_changes_are_given_names(old):
    first, second, _ = old.history.log
    assert (first.series, first.what.en.startswith("Step added"), first.when) == (("survey",), True, "")
    assert second.what.en == "New weights by zone and band"
