from deltaglm_core.example import example_study
from deltaglm_core.lessons import LESSONS
from deltaglm_core.locale import Translator
from tests.pages.driver import plain


def test_every_lesson_opens_without_a_study(new_app):
    app, t = new_app(language="fr"), Translator("fr")
    app.visit("learn")
    for position, name in enumerate(LESSONS):
        if position:
            app.click("next_lesson")
        assert plain(t(f"learn.title_{name}")) in app.text
        assert t("learn.truth") in [trace.get("name") for trace in app.charts[0]["data"]]
        assert not app.errors


def test_finding_the_true_drift_leaves_the_study_alone(app):
    app.open_example("learn")
    app.choose("lesson", "7. Drift")
    assert "Too low" in app.text
    app.slide("lesson_drift", 5)
    assert "simulated with a drift of 3.5 %" in app.text
    assert app.study == example_study()
