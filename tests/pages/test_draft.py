"""From an upload to a briefing by the draft, and the robustness check."""

from deltaglm_core import Study
from tests.mixed.fishery import reversing_fleet
from tests.simulated_fisheries import fishery

SURVEY = fishery("clean survey", 0, per_year=60, positions=False)[0].drop(columns="programme")


def drafted(app, table=SURVEY):
    app.visit("data")
    app.upload("data_files", ("records.csv", table.to_csv(index=False).encode()))
    app.click("draft")
    return next(iter(app.study.series.values()))


def test_one_button_drafts_the_series_and_explains_each_choice(app):
    series = drafted(app)
    assert (app.page, series.draft, series.robustness, series.covariates) == ("draft", "modern", True, ("log_depth",))
    app.unfold("column_accounts")
    assert "depth, as a curve. Catches may depend on depth" in app.text and "price_paid" in app.text
    assert {"Modern", "Classical"} <= {trace.get("name") for trace in app.charts[0]["data"]}
    assert len(app.controls) <= 15
    app.click("to_briefing")
    assert "keeps its direction under other reasonable analyses" in app.text
    assert "Provisional" not in app.text and not app.errors


def test_other_pages_say_that_a_draft_is_not_finished(app, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("pages.ui.draft.making.draft_when_ready", lambda *_, **__: None)
        drafted(app)
    for page in ("index", "briefing"):
        app.go(page)
        assert "does not show the draft of records yet" in app.text
    app.go("draft")
    app.go("index")
    assert (app.study.series["records"].draft, "does not show the draft" in app.text) == ("modern", False)


def test_a_choice_can_be_refused_and_the_style_changed(app):
    drafted(app)
    app.click("refuse_0_0")
    assert next(iter(app.study.series.values())).covariates == ()
    assert "your analysis gives" in app.text and "modern draft gives" not in app.text
    app.click("restore_0")
    assert next(iter(app.study.series.values())).covariates == ("log_depth",) and "modern draft gives" in app.text
    app.choose("draft_style", "Classical")
    series = next(iter(app.study.series.values()))
    assert (series.draft, series.chosen_factors) == ("classical", ("year", "depth_classes"))


def test_a_fleet_gets_the_usual_scenarios(app):
    drafted(app, fishery("fleet changes gear", 0, per_year=50, positions=False)[0].drop(columns="programme"))
    assert list(app.study.scenarios) == ["Optimistic", "Medium", "Pessimistic"]
    assert "These figures come before any drift" in app.text


def test_a_fragile_result_is_told_and_an_alternative_is_pinned_then_adopted(app):
    keys = {"file": "f.csv", "kind": "commercial", "year": "year", "catch": "catch", "effort": "effort"}
    files = {"f.csv": reversing_fleet().to_csv(index=False).encode()}
    app.open(Study.checked(series={"s": {**keys, "factors": ["zone"]}}), files, "index")
    app.choose("index_section", "And with other choices?")
    app.click("check_robustness")
    assert (
        "Fragile" in app.errors[0] and "The result is fragile" in app.text and "not a confidence interval" in app.text
    )
    app.click("pin_alternative")
    assert "gear" in app.study.series["s"].variants["Yes: correct for “gear”"].chosen_factors
    app.go("briefing")
    assert "other reasonable ways to analyse the data give the opposite direction" in app.text
    app.go("index")
    app.click("adopt_alternative")
    assert "gear" in app.study.series["s"].chosen_factors and "gear" in app.sidebar_text


def test_the_briefing_of_a_ready_made_index_gives_no_all_clear(app):
    series = {"file": "i.csv", "kind": "survey", "year": "year", "index": "value"}
    table = b"year,value\n2001,9\n2002,8\n2003,7\n2004,6\n2005,5\n"
    app.open(Study.checked(series={"s": series}), {"i.csv": table}, "briefing")
    assert "Margin of error unknown" in app.text and "Very likely" not in app.text
    assert "nothing wrong" not in str(app.elements)
