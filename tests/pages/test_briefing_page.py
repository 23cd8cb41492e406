"""The Briefing page, the catch table and the production models' card, on ready-made indices."""

import numpy as np
import pytest
from streamlit.proto.WidgetStates_pb2 import WidgetState

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.gathering import study_brief
from deltaglm_core.edits.edit import Edit
from deltaglm_core.locale import Translator
from deltaglm_core.scenarios.layouts import standard_scenarios
from deltaglm_core.study import Study

ROWS = "".join(f"{2000 + year},{1.03**year},{0.9**year if year < 8 else ''}\n" for year in range(20))
FILES = {"i.csv": f"year,canoes,survey\n{ROWS}".encode()}
CANOES = {"file": "i.csv", "kind": "commercial", "year": "year", "index": "canoes", "cv": 0.02}
SURVEY = {**CANOES, "kind": "survey", "index": "survey"}
USUAL = {"series": ["canoes"], "reference": "canoes", "drift": "medium"}


def text(app):
    return app.text.replace("\u00a0", " ")


def history(app):
    return [entry.what.text(Translator()).replace("\u00a0", " ") for entry in app.workspace(app.token).history.log]


def test_the_briefing_follows_its_controls(app):
    app.open(Study.checked(title="<i>Hake", series={"canoes": CANOES}), FILES, "briefing")
    assert all(part in app.text for part in ("<i>Hake", "not a stock assessment", "the direction is uncertain"))
    app.choose("briefing_scenario", "Optimistic")
    level = (1.03 / 1.01) ** np.arange(20)
    assert f"it was at {100 * level[-3:].mean() / level[:5].mean():.0f} % of that starting level" in text(app)
    saved = app.study
    app.set("what_if", 10.0)
    assert "fell by about 6.4 % a year" in text(app) and "gain 10 % in efficiency" in text(app)
    assert app.study == saved
    app.unfold("periods")
    app.slide("baseline", 15, thumb=1)
    assert "2017–2019 against 2000–2019" in app.text
    assert history(app)[-1] == "Briefing: reference period 2000–2019"


def test_a_catch_table_given_on_the_data_page_makes_the_effort_follow_the_slider(app, tmp_path):
    app.open(Study.checked(series={"canoes": CANOES}, scenarios={"usual": USUAL}), FILES, "briefing")
    assert "can be added on the Data page" in app.text
    app.go("data")
    app.unfold("fold_catches")
    rows = "".join(f"{year};60;40;{52000 + year}\n" for year in range(2000, 2020))
    (tmp_path / "c.csv").write_text(f"Année;Pirogues;Chalutiers;Effort (sorties)\n{rows}", encoding="utf-8")
    app.upload("catch_upload", tmp_path / "c.csv")
    assert "a yearly total between 100 and 100" in app.text
    app.go("briefing")
    app.set("what_if", 10.0)
    effort = (1.1 / 1.03) ** np.arange(20)
    assert f"was multiplied by {effort[-3:].mean() / effort[:5].mean():.1f}." in app.text
    app.go("export")
    app.choose("export_tool", "Stock Synthesis")
    app.unfold("fold_tool_settings")
    assert app.widgets("export_fleet_0") and not app.widgets("export_resilience")


def test_a_faulty_scenario_is_not_swapped_for_another(app):
    scenarios = {"usual": USUAL, "empty": {**USUAL, "exclude_years": list(range(2000, 2020))}}
    app.open(
        Study.checked(series={"canoes": CANOES}, scenarios=scenarios, briefing={"scenario": "empty"}), FILES, "briefing"
    )
    assert "“empty” cannot be computed. Every year of “canoes” is left out" in app.text and not app.charts
    app.choose("briefing_scenario", "usual")
    assert "because they cannot be computed: empty" in app.text


def test_the_title_names_only_the_species_shown(app):
    rows = "".join(f"{2000 + at % 4},{fish},{at % 7 + 1}\n" for at in range(40) for fish in ("hake", "sole"))
    common = {"kind": "survey", "year": "year", "catch": "kg"}
    series = {
        fish: {**common, "file": f"{fish}.csv", "species": {"column": "fish", "target": fish}}
        for fish in ("hake", "sole")
    }
    study = Study.checked(series=series, scenarios={"one": {"series": ["sole"], "reference": "sole"}})
    app.open(study, {f"{fish}.csv": f"year,fish,kg\n{rows}".encode() for fish in series}, "briefing")
    assert "sole" in app.text_of("briefing_heading").splitlines()[0]
    assert "hake" not in app.text_of("briefing_heading").splitlines()[0]


@pytest.mark.parametrize("page", ["scenarios", "briefing"])
def test_trying_an_event_makes_a_new_scenario_whose_event_can_be_edited(app, page):
    app.open(Study.checked(series={"canoes": CANOES}, scenarios={"usual": USUAL}), FILES, page)
    before = app.study.scenarios["usual"]
    app.unfold("fold_events")
    app.fill("jump_name", "GPS")
    app.click("add_step")
    app.fill("event_gain_0", 25)
    usual, tried = app.study.scenarios.values()
    assert (usual, [dict(step) for step in tried.drift_steps]) == (
        before,
        [{"name": "GPS", "series": "canoes", "year": 2010, "percent": 25}],
    )
    assert "−21 % with this scenario" in text(app).replace("’", "'") and "−1 % without" in text(app)
    assert history(app)[-1] == "Scenario “usual + GPS”: event “GPS, 2010, +25 %” for “canoes”"
    app.click("remove_event_0")
    assert app.study.scenarios["usual + GPS"] == before


def test_a_slider_keeps_the_users_name_and_is_one_line_of_the_history_with_no_other_rate(app):
    scenario = {**USUAL, "series": ["canoes", "boats"]}
    study = Study.checked(series={"canoes": CANOES, "boats": CANOES}, scenarios={"Effort moyen COPACE": scenario})
    app.open(study, FILES, "scenarios")
    lines = len(history(app))
    for rate in (3.2, 3.3, 3.4):
        app.set("drift_0", rate)
    assert history(app)[lines:] == ["Scenario “Effort moyen COPACE”: drift of “canoes” set to 3.4 % a year"]
    app.set("drift_1", 5.0)
    assert app.study.scenarios["Effort moyen COPACE"].drift == {"canoes": 3.4, "boats": 5}


def test_export_offers_the_briefing_s_scenario_whichever_was_last_looked_at(app):
    scenarios = {"usual": USUAL, "other": {**USUAL, "drift": 9}}
    app.open(Study.checked(series={"canoes": CANOES}, scenarios=scenarios), FILES, "scenarios")
    app.choose("scenario", "other")
    app.go("export")
    assert app.widget("export_subject").value == "usual"


def test_a_series_in_no_scenario_can_be_brought_in_from_the_briefing(app):
    app.open(Study.checked(series={"canoes": CANOES, "survey": SURVEY}, scenarios={"usual": USUAL}), FILES, "briefing")
    app.click("bring_in_0")
    assert "over 2000–2007, “canoes” moves by" in app.text


def test_two_quick_moves_of_different_sliders_both_hold(app):
    scenario = {**USUAL, "series": ["canoes", "boats"]}
    app.open(
        Study.checked(series={"canoes": CANOES, "boats": CANOES}, scenarios={"Medium": scenario}), FILES, "scenarios"
    )
    moves = {"drift_0": 6.0, "drift_1": 8.0}
    app.rerun(*(WidgetState(id=app.widget(key).id, double_array_value={"data": [moves[key]]}) for key in moves))
    app.rerun()
    assert app.study.scenarios["Set by hand"].drift == {"canoes": 6, "boats": 8}


def test_the_briefing_is_the_same_whichever_file_came_first(app):
    changes = []
    for first, second in (("canoes", "survey"), ("survey", "canoes")):
        series, workspace, t = {"canoes": CANOES, "survey": SURVEY}, app.workspace(), Translator()
        study = Study.checked(series={first: series[first]})
        workspace.open(study.changed(scenarios=standard_scenarios(study.series, t)), FILES)
        workspace.apply(Edit(workspace.study.changed(series={**study.series, second: series[second]})), t)
        found = study_brief(Analysis(workspace.study, workspace.files))
        changes.append((found.members, dict(found.changes)))
    assert changes[0] == changes[1] and changes[0][0] == ("survey", "canoes")
