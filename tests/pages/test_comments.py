"""The group's own words, typed on the Export page."""

from tests.pages.test_export_page import INDICES, STUDY


def test_the_groups_words_reach_the_report_and_are_flagged_when_the_results_change(app):
    app.open(STUDY, {"i.csv": INDICES}, "export")
    app.download("export_csv")
    assert app.downloaded == "usual_index.csv"  # the scenario of the report and of the production files
    app.unfold("fold_own_words")
    app.fill("export_discussion", "The stock **fell**.")
    assert b"<p>The stock **fell**.</p>" in app.download("export_html")
    assert not any("To be read again" in text for text in app.warnings)
    workspace = app.workspace(app.token)
    workspace.change(workspace.study.with_scenario("low", STUDY.scenarios["low"].changed(drift=9)))
    app.reload()
    app.unfold("fold_own_words")
    assert any("To be read again" in text for text in app.warnings)
    assert b"To be read again" in app.download("export_html")
    app.click("export_discussion_confirm")
    assert b"To be read again" not in app.download("export_html")
