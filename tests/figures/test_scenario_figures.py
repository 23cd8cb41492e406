import numpy as np
import pytest
from pytest import approx

from deltaglm_core.figures.scenarios import STAGES, overlay_figure, shares_figure, stage_figure
from deltaglm_core.figures.theme import colour
from deltaglm_core.locale import Translator
from tests.scenarios.making import growing, index, run

SERIES = {"<b>survey": index({2000: 100, 2001: 90, 2003: 80}, se=0.1), "fleet": growing(0, years=6, se=0.1)}
T = Translator("fr")


def test_a_scenario_in_other_units_is_overlaid_on_the_chosen_one_s_scale():
    results = {"both": run(SERIES), "fleet": run(SERIES, series=["fleet"], reference="fleet")}
    chosen, other = overlay_figure(results, "both", T).data[:2]
    assert np.mean(other.y) == approx(np.mean(chosen.y))
    assert other.name == T.html("scenarios.matched", name="fleet")


@pytest.mark.parametrize("stage", STAGES[:-1])
def test_a_series_keeps_its_colour_its_gaps_and_its_name_as_text(stage):
    result = run(SERIES, drift=2)
    line = stage_figure(result, stage, T, order=["other", "fleet", "<b>survey"]).data[0]
    assert (line.name, line.line.color) == ("&lt;b&gt;survey", colour(2))
    assert np.isnan(line.y).tolist() == [False, False, True, False]


def test_the_bars_say_which_series_feed_each_year():
    survey, fleet = shares_figure(run(SERIES), T).data
    assert survey.x.tolist() == [2000, 2001, 2003]
    assert fleet.y.tolist() == [50, 50, 100, 50, 100, 100]


def test_a_very_wide_interval_does_not_flatten_the_overlay():
    figure = overlay_figure({"vague": run({"survey": growing(0, se=4)})}, "vague", T)
    assert figure.layout.yaxis.range == approx((0, 2.5))
