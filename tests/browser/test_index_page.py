import numpy as np
import pytest

from deltaglm_core import analyse
from deltaglm_core.example import example_files, example_study, write_example
from tests.browser.weights import downloaded_index, paste_weights, type_weights

pytestmark = pytest.mark.browser


def computed(study, folder):
    write_example(folder)
    return analyse(study, folder).series("Survey").index


def test_weights_typed_or_pasted_reach_the_downloaded_index(app, tmp_path):
    study = example_study()
    app.open(study.with_series("Survey", study.series["Survey"].changed(weights=None)), example_files(), "index")
    equal = downloaded_index(app)
    type_weights(app, ["zone"], [["South", 9], ["North", 0]])
    assert set(app.study.series["Survey"].weights.rows) == {("South", 9), ("Centre", 1), ("North", 0)}
    typed = downloaded_index(app)
    np.testing.assert_allclose(typed["index"], computed(app.study, tmp_path).values)
    assert (typed["index"] < equal["index"]).all()

    paste_weights(app, ["zone"], [["South", 2], ["Centre", 3], ["North", 4], ["West", 5]])
    assert "“West”, but no record has that level" in app.errors[0]
    app.click("orphans")
    assert app.errors == []
    assert app.study.series["Survey"].weights.rows == (("South", 2), ("Centre", 3), ("North", 4))


def test_every_section_opens_and_its_choices_reach_the_study(app, tmp_path):
    app.open_example("index")
    for section in ("Values", "By factor", "Cells", "Stability", "Variants"):
        app.choose("index_section", section)
        app.finish_jobs()
        assert app.errors == []
    app.fill("variant_name", "<b>first</b>")
    app.click("pin")
    app.choose("index_section", "Methods")
    app.choose("method", "Stratified mean")
    app.choose("index_section", "Errors")
    app.choose("errors", "Bootstrap")
    app.finish_jobs()
    series = app.study.series["Survey"]
    assert (series.method, series.bootstrap.replicates) == ("stratified", 500)
    np.testing.assert_allclose(downloaded_index(app)["se_log"], computed(app.study, tmp_path).se_log)

    app.choose("index_section", "Variants")
    assert "<b>first</b>" in app.text
    app.click("restore_variant_0")
    assert app.study.series["Survey"].changed(variants={}) == example_study().series["Survey"]
    assert app.errors == []
