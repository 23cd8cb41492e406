"""A visit across pages. These tests also show how the driver is used."""

import io

import pandas as pd
import pytest

from deltaglm_core.example import example_study, write_example


def test_a_change_is_saved_and_survives_other_pages_and_a_reload(new_app):
    app = new_app(language="fr")
    app.open_example()
    app.fill("study_title", "Thiof *2024*")
    app.go("strata")
    assert "Y a-t-il assez d’observations partout" in app.text
    app.click("next_step")
    app.speak("en")
    app.reload()
    assert (app.page, app.study.title, app.errors) == ("models", "Thiof *2024*", [])
    assert "Next" in app.text_of("next_step")


def test_a_study_is_uploaded_and_what_its_chart_draws_is_downloaded(app, tmp_path):
    app.visit()
    app.upload("open_study", *write_example(tmp_path).parent.iterdir())
    assert app.study == example_study()
    app.go("index")
    drawn = app.chart_data
    app.choose("current_series", "Artisanal")
    assert app.chart_data != drawn
    index = pd.read_csv(io.BytesIO(app.download("index_csv")), sep=None, engine="python")
    assert app.downloaded.endswith(".csv")
    assert pytest.approx(list(index["index"]), rel=1e-3) in app.chart_data


def test_the_driver_fails_on_an_error_that_the_page_only_apologises_for(app, monkeypatch):
    monkeypatch.setattr("pages.ui.frame.load_libraries", lambda: 1 / 0)
    with pytest.raises(AssertionError) as caught:
        app.visit("learn")
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
