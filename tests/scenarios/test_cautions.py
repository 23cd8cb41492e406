import numpy as np
from pytest import approx

from deltaglm_core.locale import Translator
from deltaglm_core.scenarios.tables import agreement_table, rates_table, rescaling_table
from tests.scenarios.making import growing, index, note, run


def test_series_that_agree_raise_no_caution():
    generator = np.random.default_rng(3)
    survey, fleet = growing(-5, se=0.1), growing(-2, start=2005, se=0.1)
    survey, fleet = (one.divided_by(np.exp(generator.normal(0, 0.08, 20))) for one in (survey, fleet))
    assert run({"survey": survey, "fleet": fleet}, drift=3, smooth=3).notes == ()


def test_series_that_move_apart_conflict_until_the_drift_explains_it():
    indices = {"fleet": growing(5), "survey": growing(0)}
    assert note(run(indices), "conflict_trend") == {
        "first": "fleet",
        "second": "survey",
        "count": 20,
        "percent": approx(5),
    }
    assert not note(run(indices, drift=5), "conflict_trend")


def test_series_that_swing_in_opposite_ways_conflict_unless_the_swings_are_small():
    assert note(run({"a": index([1, 2] * 4), "b": index([2, 1] * 4)}), "conflict_opposed")["correlation"] == approx(-1)
    assert not note(run({"a": index([1, 1.1] * 4), "b": index([1.1, 1] * 4)}), "conflict_opposed")


def test_a_jump_is_blamed_on_a_series_only_if_the_others_do_not_show_it():
    leaving = run({"survey": index([1, 1, 1, 1, 1]), "fleet": index([1, 1, 1, 13])})
    assert note(leaving, "jumps") == {
        "years": [2004],
        "count": 1,
        "year": 2004,
        "percent": approx(100 / 2.125 - 100),
        "names": ["fleet"],
    }
    assert not note(run({"survey": index([1, 1, 1, 5]), "fleet": index([1, 1, 1])}), "jumps")


def test_an_extreme_year_that_drags_the_end_is_named_but_a_steep_trend_is_not():
    spike = {"survey": index([1] * 9 + [4])}
    assert note(run(spike, smooth=3), "dragged_end") == {"year": 2009, "percent": approx(200)}
    assert note(run({"survey": index([1] * 8 + [4, 1])}, smooth=3), "dragged_end")["year"] == 2008
    assert note(run({"survey": index([0.2] + [1] * 9)}, smooth=3), "dragged_start")["year"] == 2000
    after_a_gap = index({2012: 40, 2013: 55, 2014: 30, 2015: 85, 2016: 40, 2018: 200})
    assert note(run({"survey": after_a_gap}, smooth=3), "dragged_end")["year"] == 2018
    assert not note(run(spike), "dragged_end")
    assert not note(run({"survey": growing(-40)}, smooth=3), "dragged_end")


def test_a_scale_that_rests_on_a_year_or_two_is_flagged():
    assert note(run({"survey": growing(0), "fleet": growing(0, start=2018)}), "few_shared")["years"] == [2018, 2019]


def test_the_workings_show_rates_factors_and_shared_years():
    result = run({"survey": index({2000: 4, 2001: 4, 2003: 4}), "fleet": growing(10, years=5)}, drift=10)
    t = Translator("fr")
    assert rates_table(result, t).iloc[1].tolist() == ["fleet", "2000–2004", 10, approx(1.1**4), approx(4), 1]
    assert rescaling_table(result, t).iloc[0].tolist() == ["fleet", "survey", approx(4), "2000–2001, 2003"]
    assert agreement_table(result, t).iloc[0, -1] == t("scenarios.verdict_too_few")
