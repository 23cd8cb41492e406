"""Curves, random terms, single models, grids and position, built through the pages."""

import threading

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.analysis import Analysis
from deltaglm_core.server.queue import queue
from deltaglm_core.study import Study, load_study
from tests.browser.weights import downloaded_index, saved_table
from tests.pages.places import chart_named, open_section, open_series, trace


def simulated(seed=1, count=900):
    """Catch rates that peak at 40 m, from vessels of unequal power."""
    dice = np.random.default_rng(seed)
    frame = pd.DataFrame({"year": dice.integers(2001, 2006, count), "depth": dice.uniform(10, 90, count).round(1)})
    vessel = dice.integers(0, 15, count)
    frame = frame.assign(vessel=[f"<b>{code}" for code in vessel], quarter=dice.integers(1, 5, count))
    frame = frame.assign(east=dice.uniform(0, 100, count), north=dice.uniform(0, 100, count))
    mean = 3 - ((frame["depth"] - 40) / 25) ** 2 + vessel / 7
    return frame.assign(cpue=dice.lognormal(mean, 0.3) * (dice.random(count) < 0.8))


def series_of(app):
    return app.study.series["hauls"]


def test_added_columns_get_a_sensible_choice_and_their_pictures_show_the_truth(app):
    open_series(app, simulated(), factors=[])
    app.choose("terms_presence", "depth (curve)", "vessel (random)")
    assert (series_of(app).positive.smooths, series_of(app).positive.random) == (("depth",), ("vessel",))
    forms = [option for option in app.options("terms_positive") if option.startswith("depth")]
    assert sorted(forms) == ["depth (curve)", "depth (cut into classes…)", "depth (line)"]
    assert "As a random effect, year:vessel would explain" in app.text
    assert {"Index", "Before"} < {each["name"] for each in chart_named(app, "hauls_preview")["data"]}
    assert "moves most" in app.text_of("index_preview")
    assert app.tables[1]["term"].tolist() == ["year", "depth (curve)", "vessel (random)", "Residual"]
    assert "approximate tests" in app.text

    open_section(app, "effects")
    curve = trace(chart_named(app, "curve_positive"), "Curve")
    assert curve["x"][np.argmax(curve["y"])] == pytest.approx(40, abs=3)
    shares = saved_table(app, "csv_variation_positive").set_index("term")["percent"]
    assert shares["depth"] > shares["vessel"] > shares["residual"] > shares["year"]
    app.choose("effect_of", "vessel (random)")
    names = chart_named(app, "random_positive")["layout"]["yaxis"]["ticktext"]
    assert np.corrcoef(range(15), [int(name.removeprefix("&lt;b&gt;")) for name in names])[0, 1] > 0.97
    assert "This is taken as catchability" in app.text

    open_section(app, "checks", "families", "residuals")
    scores = saved_table(app, "csv_families")
    assert (scores["family"].tolist()[-1], len(scores)) == ("tweedie", 3)
    assert "vessel × year" in app.text
    app.click("use_tweedie")
    assert (series_of(app).single.smooths, series_of(app).single.random) == (("depth",), ("vessel",))
    assert app.errors == []


def test_vessel_years_replace_the_bootstrap_and_the_seasons_come_with_their_errors(app):
    open_series(app, simulated(), factors=["quarter"], bootstrap={"replicates": 20})
    app.choose("terms_positive", "vessel:year (random)")
    app.click("take_go_on")
    assert (series_of(app).presence.random, series_of(app).bootstrap) == (("vessel:year",), None)
    app.go("index")
    app.unfold("fold_seasons")
    app.click("free_seasons")
    assert series_of(app).positive.random == ("vessel:year", "year:quarter")
    seasons = saved_table(app, "csv_hauls_seasons")
    assert (len(seasons), (seasons["se_log"] > 0).all()) == (20, True)
    assert seasons.groupby("year")["index"].mean().tolist() == pytest.approx(downloaded_index(app)["index"].tolist())


def test_a_factor_made_random_and_then_classes_again_keeps_its_interaction(app):
    open_series(app, simulated(), factors=["quarter"], positive={"terms": ["year", "quarter", "year:quarter"]})
    app.choose("terms_positive", "quarter (random)")
    app.click("take_go_on")
    assert series_of(app).presence.random == series_of(app).positive.random == ("quarter",)
    app.choose("terms_positive", "quarter")
    assert series_of(app).positive.terms == ("year", "quarter", "year:quarter")
    app.click("yearly_variance")
    app.choose("record_weight", "depth")
    assert (series_of(app).positive.yearly_variance, series_of(app).record_weight, app.errors) == (True, "depth", [])


def test_a_held_depth_and_a_grid_at_that_depth_give_one_index(app):
    open_series(app, simulated(), "index", factors=[], positive={"smooths": ["depth"]})
    at_median = downloaded_index(app)["index"]
    app.fill("at_0", 80)
    held = downloaded_index(app)["index"]
    assert (held < at_median / 4).all()
    open_section(app, "choices", "methods")
    nominal = saved_table(app, "csv_hauls_methods").query("method == 'Nominal CPUE'")["index"].to_numpy()
    assert np.ptp(nominal / downloaded_index(app)["nominal"]) == pytest.approx(0, abs=1e-9)
    app.fill("at_0", "")
    app.upload("grid_file", ("places.csv", b"depth,area_km2\n80,2\n80,3\n"))
    assert (series_of(app).grid.area, app.widgets("at_0")) == ("area_km2", [])
    assert downloaded_index(app)["total"].tolist() == pytest.approx((5 * held).tolist())


def test_a_choice_that_cannot_be_fitted_leaves_the_page_open_with_its_remedy(app):
    open_series(app, simulated(), factors=["quarter"], positive={"smooths": ["vessel"]})
    assert "Meanwhile" in app.warnings[0]
    assert app.tables[1]["term"].tolist() == ["year", "quarter", "Residual"]
    app.click("mend")
    assert series_of(app).is_factors_only

    app.choose("family", "Negative binomial, for counts")
    assert "whole" in app.errors[0]
    app.choose("family", "Distribution: presence × Gamma")
    assert app.errors == []


def test_position_is_one_term_that_asks_for_columns_only_if_it_must(app):
    frame = simulated(count=200).query("cpue > 0 and year < 2004")
    open_series(app, frame, factors=[])
    app.choose("terms_positive", "position")
    assert series_of(app).is_factors_only
    app.choose("place_column_units", "Kilometres")
    app.choose("place_column_0", "east")
    app.choose("place_column_1", "north")
    app.click("use_position")
    assert (series_of(app).position.columns, series_of(app).positive.field) == (("east", "north"), "spatiotemporal")
    assert "position" in app.tables[0]["term"].tolist()
    app.set("terms_positive", app.widget("terms_positive").value[:1])
    assert series_of(app).is_factors_only

    open_series(app, frame.assign(lon=frame["east"] / 100 - 25, lat=frame["north"] / 100 + 10), factors=[])
    app.choose("terms_positive", "position")
    assert (series_of(app).position.longitude, app.errors) == ("lon", [])
    open_section(app, "checks", "residual_maps")
    assert chart_named(app, "hauls_positive_residual_map")["data"]
    app.go("index")
    assert app.widget("density_year").value == 2003
    assert (len(app.widgets("habitat")), app.widgets("weights_by"), app.errors) == (1, [], [])


@pytest.mark.parametrize("page", ["models", "index", "scenarios"])
def test_a_long_fit_leaves_its_page_free_and_can_be_stopped(new_app, monkeypatch, page):
    def endless(self, name, *, progress):
        assert threading.current_thread().name == "job"
        while not threading.Event().wait(0.01):
            progress(0.5)

    monkeypatch.setattr(Analysis, "model", endless)
    monkeypatch.setattr(Analysis, "series", endless)
    app = new_app(wait_for_jobs=False)
    open_series(app, simulated(seed=2), page, factors=[], positive={"random": ["vessel"]})
    (job,) = queue._jobs
    assert app.test.get("progress")
    assert page != "models" or app.widget("terms_positive")
    app.click("stop_job")
    assert job.finished.wait(30)
    assert (app.widget("restart_job").type, app.errors, queue._jobs) == ("button", [], [])


def test_the_artisanal_model_with_ports_and_a_cyclic_month_is_built_in_french(new_app, shared):
    name, folder = "artisanal_ports", shared / "studies"
    series = load_study(folder / "mixed.toml").series[name].changed(presence={}, positive={}, at={})
    app = new_app(language="fr")
    app.open(Study.checked(series={name: series}), {series.file: (folder / series.file).read_bytes()}, "models")
    app.choose("terms_positive", "gear", "port_site (effet aléatoire)", "mois (courbe)")
    app.set("terms_presence", [term for term in app.widget("terms_presence").value if term.name != "mois"])
    for part in ("presence", "positive"):
        app.choose(f"terms_{part}", "annee:region (effet aléatoire)")
    app.choose("family", "Loi : présence × Gamma")
    app.go("index")
    app.fill("at_0", 6)
    expected = pd.read_csv(shared / "expected" / "mixed" / name / "index.csv")
    np.testing.assert_allclose(downloaded_index(app)[["index", "se_log"]], expected[["index", "se_log"]], rtol=1e-3)
