"""A visit across pages. These tests also show how the driver is used."""

import pytest

from deltaglm_core.example import example_files, example_study, write_example
from deltaglm_core.server.settings import settings
from deltaglm_core.study import Series, Study, study_text
from tests.browser.weights import downloaded_index, saved_table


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
    index = downloaded_index(app)
    assert app.downloaded.endswith(".csv")
    assert pytest.approx(list(index["index"]), rel=1e-3) in app.chart_data


def test_on_a_shared_server_files_of_the_same_name_give_each_visitor_their_own_result(new_app, monkeypatch):
    monkeypatch.setattr(settings, "shared", True)
    study = Study(series={"Survey": Series(file="hauls.csv", kind="survey", year="year", catch="catch")})
    visitors = {}
    for catch in (2, 8):  # the two files have one size, and differ in three cells of one year
        rows = [f"{year},{value}" for year in (2001, 2002) for value in (0, 1, 4) * 10]
        hauls = "\n".join(["year,catch", *rows, "2003,0", *[f"2003,{catch}"] * 3])
        app = visitors[catch] = new_app()
        app.visit()
        app.upload("open_study", ("study.toml", study_text(study).encode()), ("hauls.csv", hauls.encode()))
        app.go("index")
    for catch, app in visitors.items():
        app.reload()
        index = downloaded_index(app).set_index("year")["index"]
        assert index[2003] / index[2002] == pytest.approx((3 / 4 * catch) / (2 / 3 * 2))


def test_a_table_is_saved_at_full_precision(app):
    app.open_example("models")
    anova = saved_table(app, "csv_anova_presence")
    assert (app.downloaded.endswith(".csv"), anova["term"].iloc[0]) == (True, "year")
    assert anova["deviance"].iloc[0] != round(anova["deviance"].iloc[0], 6)


def test_a_long_job_shows_its_progress_lets_others_work_and_can_be_stopped(new_app):
    one, other = new_app(wait_for_jobs=False), new_app(wait_for_jobs=False)
    series = example_study().series["Artisanal"].changed(bootstrap={"replicates": 10_000})
    one.open(Study(series={"Artisanal": series}), example_files(), "index")
    assert "Computing the series" in one.text_of("job")
    other.open_example("index")
    assert other.chart_data
    one.click("stop_job")
    assert "The computation was stopped" in one.text
    assert one.widgets("restart_job")


def test_the_driver_fails_on_an_error_that_the_page_only_apologises_for(app, monkeypatch):
    monkeypatch.setattr("pages.ui.frame.load_libraries", lambda: 1 / 0)
    with pytest.raises(AssertionError) as caught:
        app.visit("learn")
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
