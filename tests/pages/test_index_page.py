import numpy as np
import pandas as pd

from deltaglm_core import analyse
from deltaglm_core.example import example_files, example_study, write_example
from tests.browser.weights import downloaded_index, saved_table
from tests.diagnostics.making import from_r
from tests.pages.places import open_section, open_series, trace


def computed(study, folder):
    write_example(folder)
    return analyse(study, folder).series("Survey").index


def test_weights_typed_or_pasted_reach_the_downloaded_index(app, tmp_path):
    study = example_study()
    app.open(study.with_series("Survey", study.series["Survey"].changed(weights=None)), example_files(), "index")
    equal = downloaded_index(app)
    app.choose("weights_by", "zone")
    app.fill("South", 9)
    app.fill("North", 0)
    assert set(app.study.series["Survey"].weights.rows) == {("South", 9), ("Centre", 1), ("North", 0)}
    typed = downloaded_index(app)
    np.testing.assert_allclose(typed["index"], computed(app.study, tmp_path).values)
    assert (typed["index"] < equal["index"]).all()

    app.fill("weights_text", "zone\tarea\nSouth\t2\nCentre\t3\nNorth\t4\nWest\t5")
    app.go("models")
    assert app.page == "index"
    app.click("form_stay")
    app.click("weights_use")
    assert "“West”, but none of the records in use has that level" in app.errors[0]
    app.click("orphans")
    assert app.errors == []
    assert app.study.series["Survey"].weights.rows == (("South", 2), ("Centre", 3), ("North", 4))


def test_the_method_the_errors_and_a_variant_reach_the_study(app, tmp_path):
    app.open_example("index")
    open_section(app, "choices", "variants")
    app.fill("variant_name", "<b>first</b>")
    app.click("pin")
    open_section(app, "choices", "methods")
    app.choose("method", "Stratified mean")
    open_section(app, "errors")
    app.choose("errors", "Bootstrap")
    series = app.study.series["Survey"]
    assert (series.method, series.bootstrap.replicates) == ("stratified", 500)
    np.testing.assert_allclose(downloaded_index(app)["se_log"], computed(app.study, tmp_path).se_log)

    open_section(app, "choices")
    assert "<b>first</b>" in app.text
    app.click("restore_variant_0")
    assert app.study.series["Survey"].changed(variants={}) == example_study().series["Survey"]
    assert app.errors == []


def test_the_axis_has_a_unit_and_can_be_logarithmic(app):
    app.open_example("index")
    series = app.study.series["Survey"]
    axis = app.charts[0]["layout"]["yaxis"]
    assert axis["title"]["text"].endswith(f"({series.catch} / {series.effort})")
    assert "type" not in axis
    app.fill("unit", "<b>kg/km²")
    app.click("index_log_scale")
    axis = app.charts[0]["layout"]["yaxis"]
    assert (axis["title"]["text"], axis["type"]) == ("Index (&lt;b&gt;kg/km²)", "log")


def test_one_setting_gives_every_csv_download_its_form(new_app):
    app = new_app(language="fr")
    buttons = {"models": "csv_anova_positive", "index": "index_csv", "scenarios": "download_scenarios"}
    study = example_study()
    for form, separator in ((None, b";"), ("plain", b",")):
        app.open(study.changed(export=study.export.changed(csv=form)), example_files())
        for page, button in buttons.items():
            app.go(page)
            assert app.download(button).splitlines()[0].count(separator) > 3
            assert saved_table(app, button).dtypes.iloc[2].kind == "f"


def test_a_thin_year_is_named_and_ringed_on_the_chart_and_its_section_has_a_badge(app):
    records = from_r("records")[["year", "zone", "cpue"]]
    thin = records[records["year"] == 2003].head(12)
    open_series(app, pd.concat([records[records["year"] != 2003], thin]), "index")
    assert any("2003" in warning and "records" in warning for warning in app.warnings)
    assert trace(app.charts[0], "Year in doubt")["x"] == [2003]
    assert app.options("index_section")[1].startswith("How sure is it? ")
    open_section(app, "errors")
    app.click("check_thin_years_remedy_1")
    assert 2003 not in downloaded_index(app)["year"].tolist()
    assert "How sure is it?" in app.options("index_section")


def test_the_bootstrap_reaches_the_effects_and_the_index_by_level(app):
    def errors(**keys):
        open_series(app, from_r("records")[["year", "zone", "cpue"]], **keys)
        open_section(app, "effects")
        effect = saved_table(app, "csv_effect_both")
        app.go("index")
        app.unfold("fold_by_factor")
        return effect, saved_table(app, "csv_hauls_zone")

    for plain, resampled in zip(errors(), errors(bootstrap={"replicates": 20}), strict=True):
        assert plain.drop(columns=["lower", "upper"]).equals(resampled.drop(columns=["lower", "upper"]))
        assert not np.isclose(plain["upper"], resampled["upper"]).any()


def test_the_preview_gives_the_largest_move_that_a_change_of_terms_makes(app):
    open_series(app, from_r("records")[["year", "zone", "gear", "cpue"]], "index")
    before = downloaded_index(app).set_index("year")["relative"]
    app.go("models")
    assert "Compared with before" not in app.text
    app.set("terms_positive", [term for term in app.widget("terms_positive").value if term.name != "zone"])
    said = app.text_of("index_preview")
    app.go("index")
    ratio = downloaded_index(app).set_index("year")["relative"] / before
    year = np.log(ratio).abs().idxmax()
    assert f"{year} moves most ({100 * ratio[year] - 100:+.0f} %)".replace("-", "−") in said
