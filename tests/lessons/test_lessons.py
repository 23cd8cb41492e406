"""Each lesson's claims hold in its numbers."""

import numpy as np
import pytest

from deltaglm_core.example import TRUE_DRIFT, true_abundance
from deltaglm_core.figures.lessons import lesson_figure
from deltaglm_core.lessons import LESSONS
from deltaglm_core.lessons.hauls import BY_AREA, GAP_YEARS, zone_densities
from deltaglm_core.locale import LANGUAGES, Translator


def ratio(outcome, curve):
    """A curve over the truth, year by year."""
    index = outcome.curves[curve].index
    return index.values / outcome.truth.values[np.isin(outcome.truth.years, index.years)]


def follows_the_truth(outcome, curve):
    errors = ratio(outcome, curve) - 1
    return np.nanmax(np.abs(errors)) < 0.2 and abs(errors[-6:].mean()) < 0.06


def change(outcome, curve):
    return outcome.change(outcome.curves[curve].index)


def test_the_stock_halves_and_the_north_is_three_times_as_rich_as_the_south():
    outcome = LESSONS["catchability"].outcome(1.0)
    assert outcome.change(outcome.truth) == pytest.approx(-50, abs=1.5)
    densities = zone_densities()
    assert densities @ BY_AREA == pytest.approx(true_abundance().values)
    assert densities[:, 2] / densities[:, 0] == pytest.approx(3, abs=0.25)


@pytest.mark.parametrize("factor", LESSONS["catchability"].settings)
def test_cpue_is_catchability_times_abundance(factor):
    outcome = LESSONS["catchability"].outcome(factor)
    new_net = outcome.truth.years >= 2012
    assert ratio(outcome, "nominal")[~new_net].mean() == pytest.approx(1, rel=0.03)
    assert ratio(outcome, "nominal")[new_net].mean() == pytest.approx(factor, rel=0.03)
    assert outcome.remark.values["ratio"] == pytest.approx(factor, rel=0.03)


def test_the_plain_mean_is_right_only_while_hauls_are_spread_by_area():
    outcomes = {percent: LESSONS["shift"].outcome(percent) for percent in LESSONS["shift"].settings}
    assert [percent for percent, outcome in outcomes.items() if follows_the_truth(outcome, "nominal")] == [25]
    assert np.all(np.diff([change(outcome, "nominal") for outcome in outcomes.values()]) > 0)
    assert change(outcomes[85], "nominal") > -25


def test_the_stratified_mean_ignores_where_the_boats_went():
    outcome = LESSONS["strata"].outcome("none")
    assert follows_the_truth(outcome, "stratified")
    assert outcome.curves["stratified"].index.usable.all()
    assert not follows_the_truth(outcome, "nominal")


@pytest.mark.parametrize(("zone", "error"), [("south", 29), ("centre", -1), ("north", -27)])
def test_an_empty_stratum_costs_the_year_and_the_shortcut_is_biased(zone, error):
    outcome = LESSONS["strata"].outcome(zone)
    index = outcome.curves["stratified"].index
    assert index.years[~index.usable].tolist() == list(GAP_YEARS)
    assert outcome.remark.values["error"] == pytest.approx(error, abs=4)


@pytest.mark.parametrize("power", LESSONS["robson"].settings)
def test_robsons_model_removes_the_vessels_and_fills_the_gap(power):
    outcome = LESSONS["robson"].outcome(power)
    assert follows_the_truth(outcome, "robson")
    assert outcome.curves["robson"].index.usable.all()
    assert follows_the_truth(outcome, "stratified") == (power == 1)


@pytest.mark.parametrize("percent", LESSONS["zeros"].settings[1:])
def test_each_half_sees_part_of_the_decline_and_their_product_all_of_it(percent):
    outcome = LESSONS["zeros"].outcome(percent)
    assert follows_the_truth(outcome, "delta")
    assert change(outcome, "delta") + 4 < change(outcome, "positive") < -5
    assert change(outcome, "delta") + 4 < change(outcome, "presence") < -5
    assert outcome.remark.values["first"] == pytest.approx(percent, abs=3)
    assert outcome.remark.values["last"] > percent + 5


def test_without_zeros_the_delta_model_is_its_positive_half():
    curves = LESSONS["zeros"].outcome(0).curves
    assert curves["presence"].index.values == pytest.approx(1)
    assert curves["positive"].index.values == pytest.approx(curves["delta"].index.values)


@pytest.mark.parametrize("years", LESSONS["overlap"].settings[1:])
def test_it_takes_both_the_vessel_and_the_interaction(years):
    outcome = LESSONS["overlap"].outcome(years)
    assert ratio(outcome, "interaction")[-6:].mean() == pytest.approx(1, abs=0.1)
    assert ratio(outcome, "vessel")[-6:].mean() > 1.3
    assert ratio(outcome, "zone")[-6:].mean() > 1.9


def test_vessels_with_no_common_period_are_refused_and_a_longer_one_narrows_the_interval():
    lesson = LESSONS["overlap"]
    assert list(lesson.outcome(0).curves) == ["zone"]
    errors = [lesson.outcome(years).curves["interaction"].index.se_log[-1] for years in lesson.settings[1:]]
    assert np.all(np.diff(errors) < 0)


def test_the_true_drift_fits_best_and_the_remark_says_which_way_to_go():
    outcomes = {percent: LESSONS["drift"].outcome(percent) for percent in LESSONS["drift"].settings}
    excess = {
        percent: change(outcome, "corrected") - outcome.change(outcome.truth) for percent, outcome in outcomes.items()
    }
    best = min(excess, key=lambda percent: abs(excess[percent]))
    assert best == TRUE_DRIFT["artisanal"]
    assert follows_the_truth(outcomes[best], "corrected")
    for percent, outcome in outcomes.items():
        verdict = "right" if percent == best else "low" if excess[percent] > 0 else "high"
        assert outcome.remark.key.endswith(verdict)


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_every_setting_is_worded_and_drawn_with_the_truth(lesson, language):
    t = Translator(language)
    assert lesson.default in lesson.settings
    assert len({t(lesson.label(setting)) for setting in lesson.settings}) == len(lesson.settings)
    assert not any("nan" in t(lesson.outcome(setting).remark).split() for setting in lesson.settings)
    outcome = lesson.outcome(lesson.default)
    traces = {trace.name: trace for trace in lesson_figure(outcome, t).data}
    assert traces[t("learn.truth")].y == pytest.approx(outcome.truth.values)
    assert all(t(curve.label) in traces for curve in outcome.curves.values())


def test_more_hauls_of_the_same_vessels_narrow_only_the_dishonest_interval():
    few, many = (LESSONS["vessels"].outcome(hauls) for hauls in (10, 1000))
    widths = {name: [each.curves[name].index.se_log.mean() for each in (few, many)] for name in few.curves}
    assert widths["independent"][1] == pytest.approx(widths["independent"][0] / 10, rel=0.2)
    assert widths["grouped"][1] == pytest.approx(0.3 / np.sqrt(4), rel=0.2)
    held = {name: many.remark.values[name].values["count"] for name in many.curves}
    assert (held["independent"] <= 8, held["grouped"] >= 21) == (True, True)
