"""What only a browser shows of the Strata page: the keyboard, clicks that race with typing, and the table of levels."""

from playwright.sync_api import expect

from deltaglm_core.study import Study

SURVEY = {
    "file": "hauls.csv",
    "kind": "survey",
    "year": "year",
    "catch": "kg",
    "steps": [{"keep": "depth", "between": [5, 50]}],
}
HAULS = b"year,vessel,depth,kg\n2001,A,20,3\n2001,B,30,5\n2001,A,25,0\n2002,A,20,2\n2002,B,30,1\n2002,B,25,0\n"


def test_typing_then_clicking_at_once_loses_nothing_and_the_keyboard_follows_a_step_into_its_form(app):
    app.open(Study.checked(series={"Survey": SURVEY}), {"hauls.csv": HAULS}, "strata")
    app.click("edit_steps")
    app.page.get_by_test_id("stMain").evaluate("(page) => page.scrollTo(0, 500)")
    with app.rerun():
        app.widget("edit_step_1").locator("button").first.dispatch_event("click")
    expect(app.widget("step_column")).to_be_in_viewport()
    app.widget("step_low").locator("input").fill("10")
    app.widget("confirm_step").locator("button").first.click()
    app.widget("add_step")
    assert app.study.series["Survey"].steps[0].between == (10, 50)

    app.click("edit_step_1")
    app.widget("step_low").locator("input").fill("12")
    app.page.locator(".st-key-menu a").first.click()
    app.widget("form_apply")
    app.idle()
    app.click("form_apply")
    app.widget("study_title")
    assert app.study.series["Survey"].steps[0].between == (12, 50)

    app.go("strata")
    field = app.widget("Steps").get_by_role("combobox")
    field.press_sequentially("Group or")
    app.page.get_by_role("option").first.wait_for()
    with app.rerun():
        field.press("ArrowDown")
        field.press("Enter")
    expect(app.page.locator(".st-key-editor :focus")).to_have_count(1)

    app.choose("step_column", "vessel")
    with app.rerun():  # the box in the table's corner ticks every level
        app.widget("step_levels").locator(".dvn-scroller").click(position={"x": 16, "y": 17})
    name = app.widget("step_put").get_by_role("combobox")
    name.fill("any")
    with app.rerun():
        name.press("Enter")
    app.click("confirm_step")
    assert {name: len(members) for name, members in app.study.series["Survey"].steps[-1].levels.items()} == {"any": 2}
