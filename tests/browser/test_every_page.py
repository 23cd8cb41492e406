import io
import re

from PIL import Image
from playwright.sync_api import expect

from deltaglm_core.locale import Translator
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
        if page == "models":  # the index, then the first table beside its interaction's plot, all above the fold
            plot = app.page.locator(".js-plotly-plot").nth(1).bounding_box()
            preview, table = (app.widget(key).bounding_box() for key in ("index_preview", "table_anova_presence"))
            assert all(box["y"] + box["height"] < 768 for box in (preview, table, plot))
            assert table["x"] + table["width"] <= plot["x"] and abs(table["y"] - plot["y"]) < 100
        if page == "scenarios":
            assert_a_chart_saves_as_png_and_svg(app)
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


def assert_a_chart_saves_as_png_and_svg(app):
    picture = Image.open(io.BytesIO(app.save_chart("png", 1)))
    assert (picture.format, app.downloaded) == ("PNG", "scenarios.png")
    assert picture.width > 2000
    assert len(picture.getcolors(1 << 24)) > 100
    assert b">Pessimiste<" in app.save_chart("svg", 1)
    assert app.downloaded == "scenarios.svg"
