"""The briefing and the status line, as they lie on a small screen and on paper."""

import re

from pytest import approx

from deltaglm_core.study import Study
from tests.checks.fishery import study_of, trips, with_copied_year


def test_a_provisional_briefing_fits_the_screen_and_prints_on_two_sheets(app):
    app.open(study_of(), {"trips.csv": with_copied_year(trips()).to_csv(index=False).encode()}, "briefing")
    app.page.get_by_test_id("stExpandSidebarButton").wait_for(timeout=20_000)
    assert app.page.locator(".briefing-lead, .briefing-sentences li").count() <= 5
    box = app.page.locator(".briefing-disclaimer").bounding_box()
    assert box["y"] + box["height"] < 768
    app.page.evaluate("window.print = () => { window.printed = true }; null")
    app.page.get_by_role("button", name="Print").click()
    assert app.page.evaluate("window.printed")
    paper = app.page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", paper)) == 2
    assert app.page.locator(".briefing-paper .js-line").count()
    assert re.search(rb"/MediaBox \[0 0 59[45][.\d]* 84[12]", paper)

    app.go("data")
    line = app.page.locator(".status-line.serious").bounding_box()
    assert line["y"] + line["height"] < 110


def test_the_line_that_follows_a_slider_lies_where_the_server_then_draws_it(app):
    series = {"file": "i.csv", "kind": "commercial", "year": "year", "index": "canoes"}
    rows = "".join(f"{2000 + year},{9 + year % 3}\n" for year in range(12))
    app.open(Study.checked(series={"canoes": series}), {"i.csv": f"year,canoes\n{rows}".encode()}, "briefing")
    thumb = app.widget("what_if").get_by_test_id("stSliderThumbValue").bounding_box()
    app.page.mouse.move(thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] + 6)
    app.page.mouse.down()
    app.page.mouse.move(thumb["x"] + 90, thumb["y"] + thumb["height"] + 6, steps=3)
    last = app.page.locator(".follower").evaluate(
        "(line) => line.closest('.js-plotly-plot')._fullLayout.yaxis.p2d(line.getPointAtLength(1e9).y)"
    )
    with app.rerun():
        app.page.mouse.up()
    assert last == approx(float(app.chart_data[-1][-1]), rel=0.01)
    assert not app.page.locator(".follower").count()
