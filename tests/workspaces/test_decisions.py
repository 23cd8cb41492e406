"""Each change's name and effect, and the log that they make."""

import numpy as np
import pytest

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import clear_cache
from deltaglm_core.checks.wording import settled_title
from deltaglm_core.edits.words import describe_change
from deltaglm_core.example import example_files, example_study
from deltaglm_core.exports.bundle import open_bundle, save_bundle
from deltaglm_core.indices.comparing import compare_indices
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Translator
from deltaglm_core.study import Study
from deltaglm_core.study.factors import with_factors
from deltaglm_core.study.settled import Settled
from deltaglm_core.workspaces import Store, Workspace
from deltaglm_core.workspaces.effects import with_effects
from deltaglm_core.workspaces.history import MAX_STEPS

STUDY = example_study()
SURVEY = STUDY.series["Survey"]
MEDIUM = STUDY.scenarios["Medium"]


def survey_with(**values):
    return STUDY.with_series("Survey", SURVEY.changed(**values))


def positive_with(**values):
    return survey_with(positive=SURVEY.positive.changed(**values))


@pytest.fixture
def workspace(tmp_path):
    workspace = Workspace(Store(tmp_path))
    workspace.open(STUDY, example_files())
    return workspace


@pytest.mark.parametrize(
    ("after", "words"),
    [
        (positive_with(family="gamma"), "Family: lognormal → gamma"),
        (
            positive_with(terms=[*SURVEY.positive.terms, "year:zone"]),
            "Interaction year × zone added, as a fixed effect, in the positive model",
        ),
        (
            positive_with(smooths=[{"column": "depth_m", "knots": 5}]),
            "Effect of “depth_m” added, as a curve with 5 knots, in the positive model",
        ),
        (
            survey_with(presence=SURVEY.presence.changed(random=["year:zone"])),
            "Interaction year × zone added, as a random effect, in the presence model",
        ),
        (survey_with(effort="year"), "Effort: swept_area_km2 → year"),
        (survey_with(roles=SURVEY.roles.changed(depth=None)), "Other columns › Depth: depth_m → (none)"),
        (survey_with(weights=None), "Weights by zone and depth removed"),
        (survey_with(variants={"first": SURVEY}), "Variants: first added"),
        (survey_with(steps=SURVEY.steps[::-1]), "Steps reordered"),
        (
            STUDY.with_series("Survey", with_factors(SURVEY, ["zone", "depth"])),
            "Effect of “vessel” removed, in the positive model",
        ),
        (STUDY.without_series("Survey"), "Series removed"),
    ],
)
def test_a_change_to_a_series_is_named(after, words):
    series, what = describe_change(STUDY, after)
    assert (series, str(what)) == (("Survey",), words)
    assert Translator("fr")(what) != words


@pytest.mark.parametrize(
    ("after", "series", "words"),
    [
        (STUDY.with_series_renamed("Survey", "Cruise"), ("Cruise",), "Series “Survey” renamed “Cruise”"),
        (STUDY.with_series("A", SURVEY).with_series("B", SURVEY), ("A", "B"), f"Series made from {SURVEY.file}"),
        (STUDY.with_scenario("Medium", MEDIUM.changed(drift=2.5)), (), "Scenarios › Medium › Drift: medium → 2.5"),
        (STUDY.with_scenario_renamed("Medium", "Mine"), (), "Scenarios: Medium → Mine"),
        (STUDY.changed(briefing={"baseline": [2001, 2005]}), (), "Briefing › Baseline: (none) → 2001, 2005"),
    ],
)
def test_other_changes_are_named(after, series, words):
    found, what = describe_change(STUDY, after)
    assert (found, str(what)) == (series, words)


def test_a_key_without_a_label_is_still_described(monkeypatch):
    monkeypatch.setattr("deltaglm_core.edits.words.area", lambda _: {})
    assert str(describe_change(STUDY, survey_with(empty_catch="zero"))[1]) == "empty catch: auto → zero"


def test_a_settled_finding_is_named_and_its_reason_is_the_note(workspace):
    entry = Settled(series="Survey", finding="odd_year", reason="A strong year class", evidence="x")
    workspace.change(STUDY.changed(settled=[entry]))
    workspace.change(STUDY)
    assert [(each.series, each.what.en, each.note) for each in workspace.history.log] == [
        (("Survey",), f"Finding settled: {settled_title(entry)}", entry.reason),
        (("Survey",), f"Finding reopened: {settled_title(entry)}", ""),
    ]


def test_a_replaced_file_is_named_with_its_series(workspace):
    workspace.supply({SURVEY.file: b"other"})
    (decision,) = workspace.history.log
    assert (decision.series, decision.what.en) == (("Survey",), f"New data in “{SURVEY.file}”")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([1, 2, 4.001], "The index moves by under 1 %, if at all."),
        ([1, 2, 0], "Index: it can no longer be estimated for 2003."),
        ([1000, 2000, 4000], "Index: the overall level is multiplied by 1,000."),
        ([1.1, 2.2, np.nan], "Index: the overall level moves by +10 % and it can no longer be estimated for 2003."),
        ([1.21, 2 / 1.1, 4 / 1.1], "Index: 2001 moves most against the other years (+21 %)."),
    ],
)
def test_an_effect_tells_the_shape_from_the_level(values, words):
    before, after = (YearlyIndex(np.arange(2001, 2004), np.array(each, float)) for each in ([1, 2, 4], values))
    assert str(compare_indices(before, after)) == words


def test_an_effect_never_starts_a_search_and_is_noted_once_a_page_has_made_it(workspace):
    def effect(**options):
        return with_effects(workspace, workspace.history, latest=1, **options).log[-1].effect.en

    clear_cache()
    workspace.change(positive_with(family="gamma"))
    assert effect(may_fit=False) == ""
    assert effect().startswith("Index: ")
    workspace.change(positive_with(terms="auto"))
    searched = Analysis(workspace.study, workspace.files)
    assert (effect(), searched.is_computed("Survey")) == ("", False)
    searched.series("Survey")
    assert effect(may_fit=False).startswith("Index: ")
    workspace.change(survey_with(effort="absent"))
    assert effect() == "The series then has no index."


def test_noting_an_effect_is_no_change_for_another_tab(workspace):
    workspace.change(positive_with(family="gamma"))
    other = Workspace(workspace.store, workspace.token)
    workspace.annotate(with_effects(workspace, workspace.history, latest=1))
    assert Workspace(workspace.store, workspace.token).history.log[0].effect.fr.startswith("Indice")
    other.change(STUDY)
    assert other.study == STUDY


def test_the_log_outlasts_undo_travels_with_the_study_and_leaves_out_what_was_undone(workspace):
    for number in range(MAX_STEPS + 5):
        workspace.change(STUDY.changed(title=str(number)))
    workspace.undo()
    for entry in (1, MAX_STEPS):
        workspace.note(entry, f"why {entry}")
    log = Workspace(workspace.store, workspace.token).history.log
    assert [decision.what.en for decision in log[1:]] == [f"Title: {n} → {n + 1}" for n in range(MAX_STEPS + 3)]
    assert {entry: decision.note for entry, decision in enumerate(log) if decision.note} == {
        entry: f"why {entry}" for entry in (1, MAX_STEPS)
    }

    other = Workspace(workspace.store)
    other.change(Study(title="Another study"))
    other.open(*open_bundle(save_bundle(workspace.study.changed(decisions=log), workspace.files)))
    assert (other.study, other.history.log) == (workspace.study, log)
    other.undo()
    assert [decision.what.en for decision in other.history.log] == ["Title: (none) → Another study"]
