"""Undo says what it does, and the history can be read."""

import pytest

from deltaglm_core.example import example_files, example_study
from deltaglm_core.locale import Translator
from tests.browser.strata_driver import fill_step
from tests.pages.driver import plain
from tests.records.making import series as series_with


def open_after_mending_an_area(app):
    """The survey's last area was 1 and has been corrected; the artisanal series is showing."""
    study = example_study(app.language)
    (name, survey), (other, _), _ = study.series.items()
    *rows, last = survey.weights.rows
    slipped = study.with_series(name, survey.changed(weights=survey.weights.changed(rows=[*rows, (*last[:-1], 1)])))
    workspace = app.workspace()
    workspace.open(slipped, example_files(app.language))
    workspace.change(study)
    app.visit("strata", workspace.token, series=other)
    return study, slipped, last


def test_undo_names_the_change_says_what_it_did_and_shows_its_series(new_app):
    app = new_app(language="fr")
    study, slipped, (zone, depth, area) = open_after_mending_an_area(app)
    survey = next(iter(study.series))
    app.choose("add_step", Translator("fr")("strata.kind_bin"))
    change = f"{survey} · Pondérations › {zone} × {depth} : 1 → {area}"
    assert app.widget("undo").label == "Défaire"
    assert change in app.sidebar_text
    assert change in plain(app.widget("undo").help)

    app.click("undo")
    assert (app.study, app.widget("current_series").value) == (slipped, survey)
    (said,) = app.toasts
    assert said.startswith(f"Modification défaite. {change}\n\nEffet qu’elle avait eu. Indice :")
    assert f"« {survey} » est maintenant affichée" in said
    assert change in plain(app.widget("redo").help)
    app.click("redo")
    assert (app.study, change in app.toasts[0]) == (study, True)


@pytest.mark.parametrize(("answer", "undone"), [("stay", False), ("discard", True)])
def test_undo_asks_first_while_a_form_is_filled_in(app, answer, undone):
    study, slipped, _ = open_after_mending_an_area(app)
    fill_step(app, *series_with(steps=[{"max_cpue": 50}]).steps)
    app.click("undo")
    assert (app.study, app.widgets("form_apply")) == (study, [])
    app.click(f"form_{answer}")
    assert app.study == (slipped if undone else study)
    assert bool(app.widgets("editor")) != undone


def test_the_history_lists_each_change_with_its_effect_and_keeps_a_note(app):
    app.open_example("strata")
    fill_step(app, *series_with(steps=[{"drop": "year", "values": [2000]}]).steps)
    app.click("confirm_step")
    app.click("open_history")
    assert "Survey · Step added: Drop" in app.text
    assert "can no longer be estimated for 2000" in app.text
    app.fill("note_1", "*Winch* failure")
    app.reload()
    app.speak("fr")
    app.click("open_history")
    assert "ne peut plus être estimé pour 2000" in app.text
    assert app.widget("note_1").value == "*Winch* failure"
    app.click("undo")
    assert app.study == example_study()
