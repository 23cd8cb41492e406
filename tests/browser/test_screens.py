"""A projector, and a phone."""

from playwright.sync_api import expect


def test_a_lesson_fills_a_projector_with_its_whole_chart(new_app):
    app = new_app(language="fr", size=(1920, 1080))
    app.visit("learn")
    chart, changes = app.page.locator(".main-svg").first.bounding_box(), app.widget("lesson_changes").bounding_box()
    assert 1800 < chart["x"] + chart["width"] <= 1920
    assert chart["y"] + chart["height"] < changes["y"]
    assert 900 < changes["y"] + changes["height"] <= 1080
    assert app.page.locator(".legendtext").first.bounding_box()["height"] > 22


def test_on_a_phone_the_menu_closes_after_a_choice_and_streamlits_own_words_follow_the_language(new_app):
    app = new_app(language="fr", size=(390, 800))
    app.visit()
    menu = app.page.locator(".st-key-menu")
    expect(app.widget("open_study")).to_contain_text("Importer")
    app.page.get_by_test_id("stExpandSidebarButton").click()
    app.speak("en")
    expect(menu).to_be_in_viewport()
    expect(app.widget("open_study")).to_contain_text("Upload")
    with app.rerun():
        app.page.locator(".st-key-menu a").last.click()
    expect(menu).not_to_be_in_viewport()
    assert "Why not just average?" in app.text
