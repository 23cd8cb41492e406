import io
import re

import pandas as pd
from PIL import Image
from playwright.sync_api import expect

from deltaglm_core.example import example_files, example_study
from deltaglm_core.locale import Translator
from deltaglm_core.study import Study
from pages.ui.sitemap import ICONS, WALK_THROUGH, page_title


def test_a_journey_through_every_page_asks_no_other_host_and_logs_no_error(new_app):
    """In French. What the pages say in both languages is in tests/pages/test_every_choice.py."""
    app, t = new_app(language="fr"), Translator("fr")
    app.visit()
    app.click("open_example")
    token, study = app.token, app.study
    for page in (*WALK_THROUGH, "learn", "home"):
        assert app.page.title() == f"{page_title(page, t)} · DeltaGLM"
        assert (app.errors, app.token) == ([], token), page
        assert not re.search(r"\{\w+\}|\bnan\b|Choose an? option", app.text), page
        expect(app.page.locator('[aria-label*="**"]')).to_have_count(0)
        sidebar = app.page.get_by_test_id("stSidebar")
        expect(sidebar).to_have_attribute("data-collapsed", "true" if page == "briefing" else "false")
        if page in WALK_THROUGH[:-1]:
            app.click("next_step")
        else:
            app.go("learn" if page == "export" else "home" if page == "learn" else "index")
    app.reload()
    assert app.study == study
    assert (app.foreign_requests, app.console_errors) == ([], [])
    assert len(app.requests) > len(ICONS)


def test_a_chart_saves_as_png_and_svg_and_a_table_as_csv(app):
    app.open_example("scenarios")
    picture = Image.open(io.BytesIO(app.save_chart("png")))
    assert (picture.format, app.downloaded) == ("PNG", "scenarios.png")
    assert picture.width > 2000
    assert len(picture.getcolors(1 << 24)) > 100
    assert b">Pessimistic<" in app.save_chart("svg")
    assert app.downloaded == "scenarios.svg"
    app.go("models")
    key = re.search(r"st-key-(csv_\S+)", app.page.locator('[class*="st-key-csv_"]').first.get_attribute("class"))[1]
    anova = pd.read_csv(io.BytesIO(app.download(key)))
    assert (app.downloaded.endswith(".csv"), anova["term"].iloc[0]) == (True, "year")
    assert anova["deviance"].iloc[0] != round(anova["deviance"].iloc[0], 6)


def test_a_long_job_shows_its_progress_lets_others_work_and_can_be_stopped(new_app):
    one, other, study = new_app(), new_app(), example_study()
    series = study.series["Artisanal"].changed(bootstrap={"replicates": 10_000})
    other.open_example("scenarios")  # before the job starts to take a core
    one.open(Study(series={"Artisanal": series}), example_files(), "index")
    expect(one.widget("job")).to_contain_text("Computing the series")
    other.go("index")
    assert other.chart_data
    one.widget("stop_job").locator("button").click()
    one.widget("restart_job")
    assert "The computation was stopped" in one.text
