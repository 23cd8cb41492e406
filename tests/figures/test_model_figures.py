import numpy as np
import pytest
from scipy.stats import norm

from deltaglm_core.diagnostics.coefficients import coefficients
from deltaglm_core.diagnostics.effects import factor_effect
from deltaglm_core.diagnostics.influence import distribution, influences, step_indices
from deltaglm_core.diagnostics.interactions import interaction
from deltaglm_core.diagnostics.residuals import calibration, residuals
from deltaglm_core.figures import diagnostics, influence, models
from deltaglm_core.locale import Translator
from tests.diagnostics.making import fitted, with_no_catch
from tests.simulate import World

T = Translator()


@pytest.fixture(scope="module")
def fleet():
    """180 vessels, a third of which never catch the species, and no record in 2002."""
    frame = World(1, year=6, zone=3, vessel=180).sample(1, 30_000)
    return fitted(with_no_catch(frame, frame["vessel"].str[1:].astype(int) % 3 == 0).query("year != 2002"))


def every_figure(case, factor, t):
    model, records = case.model, case.records
    steps = step_indices(model, model.index)
    figures = [influence.step_figure(steps, t), models.effect_figure(factor_effect(model, factor), t)]
    figures.append(influence.alternatives_figure({factor: model.index}, t))
    for half, fit in model.fits.items():
        pair, found = interaction(model.cells, ("year", factor), fit.family, fit=fit), residuals(records, model, half)
        table = coefficients(fit)
        figures += [
            models.interaction_figure(pair, t),
            models.pair_counts_figure(pair, t),
            models.effect_figure(factor_effect(model, factor, half), t),
            models.ratios_figure(table[table["term"] == factor], factor, t, y_title=""),
            diagnostics.residual_histogram(found, t),
            diagnostics.qq_figure(found, t),
            diagnostics.fitted_figure(found, t),
            diagnostics.by_factor_figure(found, records.factors[factor], t),
            diagnostics.cooks_figure(found, records.factors["year"], t),
            diagnostics.calibration_figure(calibration(records, residuals(records, model, "presence")), t),
            influence.influence_figure(influences(fit, model.cells).values(), t),
            influence.distribution_figure(distribution(fit, model.cells, factor), t),
        ]
    return figures


@pytest.mark.parametrize(("language", "levels"), [("en", 3), ("fr", 12)])
def test_names_stay_text_in_every_figure(language, levels):
    frame = World(2, year=4, zone=levels).sample(2, 600)
    frame = frame.assign(zone="<i>" + frame["zone"]).rename(columns={"zone": "<i>zone"})
    texts = [str(figure.to_dict()) for figure in every_figure(fitted(frame), "<i>zone", Translator(language))]
    assert not any("<i>" in text for text in texts)
    assert sum("&lt;i&gt;" in text for text in texts) >= 15


def test_plots_of_many_records_are_thinned_and_keep_the_extremes(fleet):
    found = residuals(fleet.records, fleet.model, "presence")
    ordered = np.sort(found.values)
    for figure in (diagnostics.qq_figure(found, T), diagnostics.fitted_figure(found, T)):
        drawn = np.sort(figure.data[0].y)
        assert len(drawn) <= diagnostics.MOST_POINTS < len(ordered)
        np.testing.assert_array_equal(np.r_[drawn[:100], drawn[-100:]], np.r_[ordered[:100], ordered[-100:]])
    points = diagnostics.qq_figure(found, T).data[0]
    np.testing.assert_allclose(points.x, norm.ppf((np.searchsorted(ordered, points.y) + 0.5) / len(ordered)))
    cooks = diagnostics.cooks_figure(found, fleet.records.factors["year"], T).data[0].y
    np.testing.assert_array_equal(np.sort(cooks)[-100:], np.sort(found.cooks_distance)[-100:])
    assert diagnostics.residual_histogram(found, T).data[0].y.sum() == len(ordered)


@pytest.mark.parametrize("other", ["year", "zone"])
def test_pages_show_each_of_180_vessels_once(fleet, other):
    fit = fleet.model.positive
    pair = interaction(fleet.model.cells, (other, "vessel"), fit.family, fit=fit)
    layouts = [models.interaction_figure(pair, T, page=page).layout for page in range(6)]
    pages = [(layout.yaxis if other == "year" else layout.xaxis).ticktext for layout in layouts]
    assert sorted(name for page in pages for name in page) == sorted(fleet.model.cells.levels["vessel"])
    caught = fleet.frame[fleet.frame["cpue"] > 0]["vessel"].value_counts()
    assert caught[list(pages[0])].min() >= caught[list(pages[1])].max()


def test_an_interactions_curve_breaks_at_a_missing_year(fleet):
    fit = fleet.model.presence
    pair = interaction(fleet.model.cells, ("zone", "year"), fit.family, fit=fit)
    curve, points = models.interaction_figure(pair, T).data[:2]
    assert list(curve.x[np.isnan(curve.y)]) == [2002]
    shares = (fleet.frame["cpue"] > 0)[fleet.frame["zone"] == "z0"].groupby(fleet.frame["year"]).mean()
    np.testing.assert_allclose([points.x, points.y], [shares.index, shares])


def test_many_levels_are_ranked_by_their_effect(fleet):
    points = models.effect_figure(factor_effect(fleet.model, "vessel", "positive"), T).data[0]
    assert len(points.y) == 120
    assert (np.diff(points.y) >= 0).all()
