"""Numbers typed key by key, as a French speaker does, in a browser whose own menus are in English."""


def type_in(app, name, keys):
    field = app.widget(name).locator("input").first
    field.select_text()
    field.press_sequentially(keys)
    return field


def test_a_decimal_comma_is_read_as_one(new_app):
    app = new_app(language="fr")
    app.open_example("index")
    with app.rerun():
        type_in(app, "weight_0_0", "1 200,5").press("Enter")
    assert app.study.series["Campagne"].weights.rows[0][-1] == 1200.5
    with app.rerun():
        type_in(app, "weight_0_0", "-3").press("Enter")
    assert "hors limites" in app.errors[0]
    assert app.study.series["Campagne"].weights.rows[0][-1] == 1200.5

    app.go("scenarios")
    app.choose("section", "Dérive par période")
    type_in(app, "period_percent", "2,5")
    app.click("add_period")
    app.page.get_by_text("2,5").first.wait_for()
    assert app.study.scenarios["Moyen"].drift_periods[0].percent == 2.5


def test_the_briefing_stays_on_the_medium_scenario_when_its_slider_moves(app):
    app.open_example("scenarios")
    app.slide("drift_0", 1)
    assert app.study.scenarios["Medium"].drift != "medium"
    app.go("briefing")
    assert "Scenario “Medium”" in app.text
