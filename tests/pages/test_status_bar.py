"""The status at the top of each page, and the briefing that obeys it."""

import threading

from deltaglm_core.server.queue import queue
from deltaglm_core.server.turns import Turns
from deltaglm_core.study import Study
from pages.ui import statuses
from tests.checks.fishery import study_of, trips, with_blank_zones, with_copied_year


def files(table):
    return {"trips.csv": table.to_csv(index=False).encode()}


COPIED = files(with_copied_year(trips()))


def test_every_page_starts_with_the_open_findings(app):
    app.open(study_of(steps=[{"keep": "trip", "between": [120, 9999]}]), COPIED, "data")
    for page in ("data", "strata", "models", "index"):
        app.go(page)
        bar = app.text_of("status_bar")
        assert all(part in bar for part in ("1 serious finding, 1 warning", "1 year looks copied", "1 year lost"))
        assert app.text.index("1 year looks copied") < 250
    for page in ("scenarios", "export"):
        app.go(page)
        assert all(part in app.text_of("status_bar") for part in ("canoes", "1 year looks copied", "1 warning"))
    app.go("briefing")
    assert "Provisional figures: a serious finding is still open in canoes" in app.text


def test_a_crowded_server_draws_a_page_before_it_checks_but_never_a_briefing(app, monkeypatch):
    monkeypatch.setattr(Turns, "is_crowded", True)
    begun, checked = threading.Event(), statuses._check
    monkeypatch.setattr(statuses, "_check", lambda *arguments: begun.wait(60) and checked(*arguments))
    app.open(study_of(steps=[{"keep": "trip", "between": [121, 9999]}]), COPIED, "index")
    assert app.text_of("status_bar").count("Not checked yet") == 1
    app.go("strata")
    app.unfold("strata_checks")
    assert app.text.count("Not checked yet") == 2  # and not that all is well
    begun.set()
    for job in list(queue._jobs):
        job.finished.wait(60)
    app.rerun()
    assert "1 year looks copied" in app.text_of("status_bar")

    begun.clear()
    app.open(study_of(steps=[{"keep": "trip", "between": [122, 9999]}]), COPIED, "briefing")
    assert "Provisional figures: a serious finding is still open in canoes" in app.text


def test_a_finding_is_mended_or_accepted_from_the_panel(new_app):
    app = new_app(language="fr")
    app.open(study_of(), files(with_blank_zones(trips())), "index")
    app.unfold("status_review_index")
    assert "Ce que ferait" in app.text_of("status_set_aside")
    app.click("status_set_aside_remedy_1")
    assert app.study.series["canoes"].steps[0].empty == "?"
    assert "Les contrôles ne relèvent rien" in app.text_of("status_bar")

    app.click("undo")
    app.click("status_set_aside_accept")
    app.click("status_set_aside_confirm")
    assert ("Indiquez pourquoi" in app.errors[0], app.study.settled) == (True, ())
    app.fill("status_set_aside_reason", "Ports *fermés*")
    app.click("status_set_aside_confirm")
    assert [entry.reason for entry in app.study.settled] == ["Ports *fermés*"]
    assert "1 constat a reçu une réponse ou a été accepté" in app.text_of("status_bar")
    assert "Ports *fermés*" in app.text_of("status_set_aside")
    app.click("status_set_aside_reopen")
    assert "1 constat grave" in app.text_of("status_bar")


def test_a_remedy_on_a_page_of_all_series_changes_the_series_that_it_is_about(app):
    study = Study.checked(series={"sound": study_of(file="sound.csv").series["canoes"], **study_of().series})
    app.open(study, COPIED | {"sound.csv": files(trips())["trips.csv"]}, "scenarios")
    app.unfold("status_review_scenarios")
    app.click("status_repeated_years_remedy_1")
    assert [len(series.steps) for series in app.study.series.values()] == [0, 1]


def test_the_data_page_starts_no_search(app):
    app.open(study_of(positive={"terms": "auto"}), files(trips(11)), "data")
    assert "index not checked yet" in app.text_of("status_bar")
    app.go("index")
    assert "The checks find nothing wrong" in app.text_of("status_bar")


def test_an_index_of_the_year_alone_gets_a_provisional_briefing(new_app):
    app, table = new_app(language="fr"), trips(north=-0.2, south=-0.2).assign(species="PSEUDOTOLITHUS ELONGATUS")
    species = {"column": "species", "target": "PSEUDOTOLITHUS ELONGATUS"}
    app.open(study_of(kind="survey", factors=[], species=species), files(table), "briefing")
    assert app.text.index("rien n’est standardisé") < app.text.index("%")
    assert "Pseudotolithus elongatus" in app.text
    assert "probablement" not in app.text
    app.open(study_of(kind="survey"), files(table), "briefing")
    assert "Très probablement" in app.text and "provisoire" not in app.text.lower()


def test_having_no_model_yet_is_no_fault_on_the_pages_that_come_before_one(app):
    app.open(study_of(factors=[]), files(trips()), "data")
    for page, is_told in (("data", False), ("draft", False), ("strata", True), ("index", True), ("export", True)):
        app.go(page)
        assert ("Nothing is standardised" in app.text_of("status_bar")) == is_told
        assert "found nothing" not in app.text_of("status_bar")
