import io
import zipfile

import pandas as pd
import pytest

from deltaglm_core.exports.bundle import open_bundle
from deltaglm_core.study import Study
from tests.checks.fishery import study_of, trips

INDICES = b"year,survey,fleet\n2001,8,\n2002,4,10\n2003,2,12\n"
READY = {"file": "i.csv", "year": "year"}
STUDY = Study.checked(
    series={
        "survey": {**READY, "kind": "survey", "index": "survey"},
        "fleet": {**READY, "kind": "commercial", "index": "fleet"},
    },
    scenarios={
        "low": {"series": ["survey", "fleet"], "reference": "survey", "drift": "optimistic"},
        "usual": {"series": ["survey", "fleet"], "reference": "survey", "drift": "medium", "smooth": 3},
    },
)


def member(content, name):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return archive.read(name)


def test_the_archives_study_reopens_elsewhere_to_the_same_index(app, new_app, tmp_path):
    app.open(study_of(kind="survey", factors=[]), {"trips.csv": trips().to_csv(index=False).encode()}, "export")
    archive = app.download("export_archive")
    assert b"<h1>" in member(archive, "report.html")
    (tmp_path / "study.deltaglm").write_bytes(member(archive, "study.deltaglm"))

    other = new_app()
    other.visit()
    other.upload("open_study", tmp_path / "study.deltaglm")
    other.go("export")
    assert other.token != app.token
    assert other.study.series == app.study.series
    assert other.download("export_csv") == member(archive, "canoes/index.csv")
    assert open_bundle(other.download("export_study")) == open_bundle(member(archive, "study.deltaglm"))
    other.click("export_with_data")
    assert open_bundle(other.download("export_study")) == (other.study, {})


def test_options_reach_the_production_files(new_app, tmp_path):
    app = new_app(language="fr")
    app.open(STUDY, {"i.csv": INDICES}, "export")
    assert "les captures valent NA" in app.text
    app.go("data")
    app.unfold("fold_catches")
    (tmp_path / "captures.csv").write_text("an;tonnes\n2000;10,5\n2001;20\n2002;30\n2003;40\n")
    app.upload("catch_upload", tmp_path / "captures.csv")
    assert "2000 à 2003, avec un total annuel entre 10,5 et 40" in app.text
    app.go("export")
    app.unfold("fold_tool_settings")
    app.choose("export_indices", "Combiné")
    jabba = app.download("export_jabba")
    assert app.downloaded == "usual_jabba.zip"
    assert member(jabba, "jabba_catch.csv") == b"year,catch\n2000,10.5\n2001,20\n2002,30\n2003,40\n"
    assert member(jabba, "jabba_cpue.csv").startswith(b"year,usual\n2000,NA\n")

    app.choose("export_csv_of", "Scénario\u00a0: usual")
    tables = [pd.read_csv(io.BytesIO(app.download("export_csv")), sep=";", decimal=",")]
    app.click("export_smoothed")
    tables += [pd.read_csv(io.BytesIO(app.download("export_csv")), sep=";", decimal=",")]
    plain, smoothed = (table["index"] for table in tables)
    assert (plain[0], smoothed[1]) == pytest.approx((8, plain.mean()))


def test_a_faulty_series_is_named_and_the_study_can_still_be_saved(app):
    study = STUDY.with_series("fleet", STUDY.series["fleet"].changed(index="flotte"))
    app.open(study, {"i.csv": INDICES}, "export")
    assert "flotte" in app.errors[0]
    assert app.widget("export_archive").proto.disabled
    assert open_bundle(app.download("export_study")) == (study, {"i.csv": INDICES})


def test_scenarios_that_are_only_proposed_are_exported_and_looking_changes_nothing(app):
    app.open(STUDY.changed(scenarios={}), {"i.csv": INDICES}, "export")
    before = app.workspace(app.token).history
    assert app.options("export_subject") == ["Optimistic", "Medium", "Pessimistic"]
    report = app.download("export_html")
    assert b"Pessimistic" in report
    for page in ("home", "data", "draft", "strata", "models", "index", "scenarios", "briefing", "stocks", "export"):
        app.go(page)
    assert app.workspace(app.token).history == before


def test_the_facts_about_the_stock_reach_the_scripts(app):
    app.open(STUDY, {"i.csv": INDICES}, "export")
    app.unfold("fold_tool_settings")
    app.choose("export_resilience", "High (r from 0.6 to 1.5)")
    assert b"r_prior <- c(0.949, 0.229)" in member(app.download("export_jabba"), "jabba_load.R")
    app.choose("export_tool", "Stock Synthesis")
    app.choose("export_month_0", "March")
    app.set("export_fleet_0", 3)
    assert app.study.production.fleets == {"survey": 3, "fleet": 2}
    assert member(app.download("export_ss3"), "ss3.txt").startswith(b"2001 3 3 ")


def test_a_replaced_file_is_compared_with_the_old_one_on_the_page_and_in_the_report(app):
    app.open(STUDY, {"i.csv": INDICES}, "data")
    workspace = app.workspace(app.token)
    name = workspace.add_file("i.csv", INDICES.replace(b"2002,4", b"2002,8") + b"2004,3,11\n")
    workspace.change(STUDY.with_series("survey", STUDY.series["survey"].changed(file=name)))
    app.reload()
    app.go("index")
    assert "2004 is new" in app.text_of("update") and "2002 the most (+59 %)" in app.text_of("update")
    assert app.study.previous["survey"].index == (8, 4, 2)
    app.go("export")
    assert b"Its value was revised in the file" in app.download("export_html")
    app.click("undo")
    assert app.study == STUDY
