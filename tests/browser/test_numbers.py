"""Numbers typed key by key, as a French speaker does, in a browser whose own menus are in English."""

from tests.browser.weights import open_weights


def type_in(app, name, keys):
    field = app.widget(name).locator("input").first
    field.select_text()
    field.press_sequentially(keys)
    return field


def test_a_decimal_comma_is_read_as_one(new_app):
    app = new_app(language="fr")
    app.open_example("index")
    open_weights(app)
    with app.rerun():
        type_in(app, "weight_0_0", "1 200,5").press("Enter")
    assert app.study.series["Campagne"].weights.rows[0][-1] == 1200.5
    with app.rerun():
        type_in(app, "weight_0_0", "-3").press("Enter")
    assert "hors limites" in app.errors[0]
    assert app.study.series["Campagne"].weights.rows[0][-1] == 1200.5

    app.go("scenarios")
    app.choose("section", "Quelle dérive\u00a0?")
    with app.rerun():
        app.widget("fold_drift_details").locator("summary").click()
    type_in(app, "period_percent", "2,5")
    app.click("add_period")
    app.page.get_by_text("2,5").first.wait_for()
    assert app.study.scenarios["Réglé à la main"].drift_periods[0].percent == 2.5
