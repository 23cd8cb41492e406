"""The briefing and the status line, as they lie on a small screen and on paper."""

import re

from tests.checks.fishery import study_of, trips, with_copied_year


def test_a_provisional_briefing_fits_the_screen_and_prints_on_one_page(app):
    app.open(study_of(), {"trips.csv": with_copied_year(trips()).to_csv(index=False).encode()}, "briefing")
    app.page.get_by_test_id("stExpandSidebarButton").wait_for(timeout=20_000)
    assert app.page.locator(".briefing-lead, .briefing-sentences li").count() <= 4
    box = app.page.locator(".briefing-disclaimer").bounding_box()
    assert box["y"] + box["height"] < 768
    app.page.evaluate("window.print = () => { window.printed = true }; null")
    app.page.get_by_role("button", name="Print").click()
    assert app.page.evaluate("window.printed")
    paper = app.page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", paper)) == 1
    assert re.search(rb"/MediaBox \[0 0 59[45][.\d]* 84[12]", paper)

    app.visit("data", app.token)
    line = app.page.locator(".status-line.serious").bounding_box()
    assert line["y"] + line["height"] < 110
