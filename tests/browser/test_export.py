from deltaglm_core.analysis import Analysis, open_study
from deltaglm_core.example import write_example
from deltaglm_core.exports.everything import report_html
from deltaglm_core.locale import Translator


def test_the_report_draws_and_saves_its_charts_offline(browser, tmp_path):
    example = open_study(write_example(tmp_path))
    survey = example.study.without_series("Artisanal").without_series("Industrial")
    (tmp_path / "report.html").write_bytes(report_html(Analysis(survey, example.files), Translator()))
    with browser.new_context(offline=True) as context:
        page, faults, requests = context.new_page(), [], []
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.locator(".chart:has(.main-svg)").count() == page.locator(".chart").count() > 10
        with page.expect_download() as saved:
            page.locator('[data-title="Save as SVG"]').first.dispatch_event("click")
        assert saved.value.path().read_bytes().startswith(b"<svg")
    assert faults == []
    assert [url for url in requests if not url.startswith(("file:", "blob:", "data:"))] == []
