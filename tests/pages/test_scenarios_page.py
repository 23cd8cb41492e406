"""The Scenarios page, on series whose combination is worked out longhand."""

import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from deltaglm_core.study import Study, load_study
from tests.browser.weights import downloaded_index
from tests.pages.places import open_section
from tests.scenarios import longhand

YEARS = np.arange(2000, 2020)
WOBBLE = np.exp(0.03 * np.sin(YEARS * 2.0))
TABLE = pd.DataFrame(
    {
        "year": YEARS,
        "survey": np.where(YEARS < 2012, 100 * WOBBLE, np.nan),
        "canoes": 2 * 1.03 ** (YEARS - 2000),
        "<b>*boats*": np.where(YEARS > 2003, 7 * 1.04 ** (YEARS - 2000) / WOBBLE, np.nan),
    }
)
FILES = {"indices.csv": TABLE.to_csv(index=False).encode()}
SURVEY, CANOES, BOATS = (TABLE.set_index("year")[name].dropna().to_dict() for name in TABLE.columns[1:])


def ready_made(column, **keys):
    kind = "survey" if column == "survey" else "commercial"
    return {"file": "indices.csv", "kind": kind, "year": "year", "index": column, **keys}


def downloaded(app):
    tables = pd.read_csv(io.BytesIO(app.download("download_scenarios")))
    return {name: table.set_index("year") for name, table in tables.groupby("scenario", sort=False)}


def add_fleet(app, path):
    """Upload a file as a commercial series, and return that series' name."""
    app.click("add_series")
    app.upload("data_files", path)
    app.choose("kind", "Commercial fishery")
    return list(app.study.series)[-1]


def test_an_uploaded_logbook_is_corrected_by_its_slider(app, tmp_path):
    generator = np.random.default_rng(2)
    trips = pd.DataFrame({"year": np.repeat(np.arange(2004, 2016), 40), "effort": generator.integers(1, 9, 480)})
    trips["catch"] = (trips["effort"] * generator.lognormal(2, 0.7, 480) * (generator.random(480) < 0.7)).round(2)
    trips.to_csv(tmp_path / "logbook.csv", index=False)

    # With the year as the only term, the delta index is the share of trips with a catch × their lognormal mean.
    logs = np.log((trips["catch"] / trips["effort"]).where(trips["catch"] > 0))
    yearly = logs.groupby(trips["year"])
    variance = ((logs - yearly.transform("mean")) ** 2).sum() / (logs.count() - 12)
    fleet = (yearly.count() / 40 * np.exp(yearly.mean() + variance / 2)).to_dict()

    app.open(Study.checked(series={"survey": ready_made("survey", cv=0.2)}), FILES, "data")
    add_fleet(app, tmp_path / "logbook.csv")
    app.go("scenarios")
    assert "standardised" in app.text_of("serious")
    assert app.options("section")[0] != "Can it be trusted?"
    drawn = app.chart_data
    app.slide("drift_0", 3)  # from the medium rate, 13.8 × 11^−0.511 = 4.05, shown as 4.1
    assert app.chart_data != drawn

    tables = downloaded(app)
    for name, rate in (("Optimistic", 1), ("Set by hand", 4.4), ("Pessimistic", 7)):
        expected = longhand.combined(SURVEY, [longhand.corrected(fleet, rate)])
        assert tables[name]["combined"].to_dict() == approx(expected)
        assert tables[name]["smoothed"].to_dict() == approx(longhand.smoothed(expected, 3))


def test_the_guinean_artisanal_file_joins_the_survey_s_scenario(app, shared):
    survey = load_study(shared / "studies" / "bobo.toml").series["survey"]
    scenario = {"series": ["survey"], "reference": "survey", "drift": 2, "smooth": 3}
    files = {survey.file: (shared / "studies" / survey.file).read_bytes()}
    app.open(Study.checked(series={"survey": survey}, scenarios={"bobo": scenario}), files, "data")
    name = add_fleet(app, shared / "data" / "guinea_artisanal.csv")
    app.go("index")
    fleet = downloaded_index(app).set_index("year")["index"].to_dict()

    app.go("scenarios")
    app.click("bring_in_0")
    app.slide("drift_0", 2)
    assert app.study.scenarios["bobo"].drift == {name: 2.2}
    assert "“survey” had no catch in 2012" in app.text
    from_r = pd.read_csv(shared / "expected" / "bobo" / "survey" / "index.csv").set_index("year")["index"].to_dict()
    expected = longhand.combined(longhand.corrected(from_r, 0), [longhand.corrected(fleet, 2.2)])
    assert downloaded(app)["bobo"]["smoothed"].to_dict() == approx(longhand.smoothed(expected, 3), rel=1e-5)


def test_a_group_argues_over_the_scenarios(app):
    app.open(Study.checked(series={name: ready_made(name) for name in ("canoes", "survey")}), FILES, "scenarios")
    assert list(downloaded(app)) == ["Optimistic", "Medium", "Pessimistic"]
    assert "There is no interval, because survey and canoes come without standard errors" in app.text

    app.click("Assume a CV of 0.2")
    app.fill("cv_0", 0.05)
    app.fill("cv_1", 0.05)
    app.choose("exclude_0", "2005")
    app.choose("exclude_years", "2010")
    app.choose("smooth", "5")
    open_section(app, "drift")
    app.click("use_estimate_0")
    rate = app.study.scenarios["Set by hand"].drift["canoes"]
    shared = [year for year in SURVEY if year not in (2005, 2010)]
    slope = np.polyfit(shared, [np.log(CANOES[year] / SURVEY[year]) for year in shared], 1)[0]
    assert rate == round(100 * np.expm1(slope), 2)

    app.unfold("fold_events")
    app.choose("jump_year", "2015")
    app.click("add_step")
    canoes = {y: value / (1.15 if y >= 2015 else 1) for y, value in CANOES.items() if y not in (2005, 2010)}
    survey = {year: value for year, value in SURVEY.items() if year != 2010}
    medium = downloaded(app)["Set by hand + 2015"]
    expected = longhand.smoothed(longhand.combined(survey, [longhand.corrected(canoes, rate)]), 5)
    assert medium["smoothed"].to_dict() == approx(expected)
    assert ((medium["lower"] < medium["smoothed"]) & (medium["smoothed"] < medium["upper"])).all()

    app.click("remove_event_0")
    app.unfold("fold_break_even")
    assert "becomes a decline if the fleets gain more than 3.0 % a year" in app.text
    app.choose("stage", "Step 3 · Rescaled")
    open_section(app, "workings")
    app.speak("fr")
    assert "Séries qui alimentent chaque année" in app.text
    assert not app.errors


def test_scenarios_are_managed_and_survive_a_broken_or_a_late_series(app):
    series = {name: ready_made(name) for name in TABLE.columns[1:]} | {"lost": ready_made("nowhere")}
    scenarios = {"mine": {"series": ["survey", "canoes", "lost"], "reference": "survey", "drift": {"survey": 1}}}
    app.open(Study.checked(series=series, scenarios=scenarios), FILES, "scenarios")
    assert "it is a survey" in app.errors[0]
    app.click("Remove its drift")
    assert "shown without “lost”" in app.text
    assert downloaded(app)["mine"]["combined"].to_dict() == approx(longhand.combined(SURVEY, [CANOES]))

    app.click("Bring in “<b>*boats*”")
    app.click("Take it out of every scenario")
    open_section(app, "series")
    app.choose("group_2", "canoes")
    expected = longhand.combined(SURVEY, [longhand.combined(CANOES, [BOATS])])
    assert downloaded(app)["mine"]["combined"].to_dict() == approx(expected)

    app.unfold("manage")
    assert app.widget("name").value == "mine"
    app.click("copy_scenario")
    app.fill("name", "mine")
    assert "already in use" in app.errors[0]
    app.fill("name", "theirs")
    app.click("layout_commercial")
    app.click("new_scenario")
    app.click("delete_scenario")
    assert list(app.study.scenarios) == ["mine", "theirs", "Commercial"]
    assert app.study.scenarios["theirs"] == app.study.scenarios["mine"]


@pytest.mark.parametrize(
    ("language", "medium", "by_hand"), [("fr", "Moyen", "Réglé à la main"), ("en", "Medium", "Set by hand")]
)
def test_a_scenario_changed_by_hand_loses_its_rule_s_name_in_the_briefing_too(new_app, language, medium, by_hand):
    app = new_app(language=language)
    app.open_example("scenarios")
    app.set("drift_0", 9.0)
    assert medium not in app.study.scenarios
    assert max(app.study.scenarios[by_hand].drift.values()) == 9
    assert by_hand in app.toasts[0]
    app.set("drift_0", 8.0)
    assert (list(app.study.scenarios)[1], app.study.briefing.scenario, app.toasts) == (by_hand, by_hand, [])
    app.go("briefing")
    assert by_hand in app.text


def test_a_ready_made_index_goes_from_its_data_straight_to_its_index(app):
    app.open(Study.checked(series={"survey": ready_made("survey", cv=0.2)}), FILES, "data")
    assert "Index" in app.text_of("next_step")


def test_series_that_share_no_year_get_scenarios_of_their_own_and_can_be_exported(app):
    table = TABLE.assign(early=TABLE.canoes.where(YEARS < 2008), late=TABLE.canoes.where(YEARS >= 2008))
    study = Study.checked(series={name: ready_made(name) for name in ("early", "late")})
    app.open(study, {"indices.csv": table.to_csv(index=False).encode()}, "scenarios")
    assert "shares no year" in app.errors[0]
    app.click("Keep late in separate scenarios")
    members = {name: list(scenario.members) for name, scenario in app.study.scenarios.items()}
    assert (len(members), members["Medium"], members["Medium (early)"]) == (6, ["late"], ["early"])
    app.go("briefing")
    assert "2017–2019 against 2008–2011" in app.text and "Medium (early)" in app.text
    app.go("export")
    assert (app.errors, app.options("export_subject")) == ([], list(members))
    assert app.download("export_html").startswith(b"<!")
