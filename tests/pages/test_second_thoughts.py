"""Changing one's mind on the pages."""

from streamlit.proto.WidgetStates_pb2 import WidgetState

from deltaglm_core.study.steps import Keep
from tests.edits.desk import CLASSES, csv, hauls, study_of

FILES = {"hauls.csv": csv(hauls())}


def test_a_draft_is_made_again_for_another_species_before_any_result_shows(app):
    app.open(study_of(), FILES, "draft")
    app.click("draft")
    app.go("data")
    app.choose("role_target", "hake")
    app.go("index")
    series = app.study.series["s"]
    assert [step.keep for step in series.steps if isinstance(step, Keep)] == ["area"]
    assert (series.made.draft.due, series.made.draft.inputs["species"]) == (False, "hake")
    app.click("undo")
    assert app.study.series["s"].species.target == "sole"


def test_a_new_edge_leaves_each_name_with_its_class(app):
    app.open(study_of(steps=[CLASSES]), FILES, "strata")
    app.click("edit_step_1")
    app.fill("step_label_2", "shelf")
    app.fill("step_edges", "0; 5; 40; 80; 130")
    app.click("confirm_step")
    assert app.study.series["s"].steps[0].labels == ("0-5", "5-40m", "shelf", "80-130m")


def test_an_edit_that_takes_more_with_it_asks_first(app):
    study = study_of(factors=["vessel"], positive={"terms": ["year", "vessel", "year:vessel"]})
    app.open(study, FILES, "strata")
    for answer, factors in (("take_cancel", ("year", "vessel")), ("take_go_on", ("year",))):
        app.set("factors", [])
        assert "It also removes the interaction year × vessel." in app.text and app.study == study
        app.click(answer)
        assert app.study.series["s"].chosen_factors == factors


def test_two_changes_that_arrive_together_are_both_kept(app):
    """Each field's callback holds the table as it was drawn."""
    rows = [[f"v{number}", 1] for number in range(6)]
    app.open(study_of(factors=["vessel"], weights={"by": ["vessel"], "rows": rows}), FILES, "index")
    app.rerun(*(WidgetState(id=app.widget(f"weight_{row}_0").proto.id, string_value=str(row + 5)) for row in (0, 1)))
    assert [row[-1] for row in app.study.series["s"].weights.rows[:3]] == [5, 6, 1]
