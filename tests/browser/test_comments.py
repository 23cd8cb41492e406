import io

import docx

from deltaglm_core.study import Study

STUDY = Study.checked(series={"survey": {"file": "i.csv", "kind": "survey", "year": "year", "index": "survey"}})


def test_a_chart_and_words_typed_at_the_last_moment_reach_the_word_report(app):
    app.open(STUDY, {"i.csv": b"year,survey\n2001,8\n2002,4\n2003,2\n"}, "index")
    app.page.locator(".add-chart").first.click()
    dialog = app.page.get_by_test_id("stDialog")
    dialog.get_by_label("The group's comment").fill("It **halves** each year.")
    dialog.get_by_label("The chart's caption").fill("Our chart")
    dialog.get_by_role("button", name="Add to the report").click()
    app.page.get_by_text("Added to the report (1)").wait_for()
    app.go("export")
    app.page.get_by_text("Title, authors, introduction").click()
    app.page.get_by_label("Discussion", exact=True).fill("Fish less.")
    texts = [paragraph.text for paragraph in docx.Document(io.BytesIO(app.download("export_docx"))).paragraphs]
    assert texts[texts.index("It **halves** each year.") - 1].endswith("Our chart")
    assert "Fish less." in texts
