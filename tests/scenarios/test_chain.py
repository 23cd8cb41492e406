import numpy as np
import pytest
from pytest import approx

from deltaglm_core.analysis import Analysis, open_study
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.example import write_example
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.scenarios.drift import medium_rate, pessimistic_rate
from tests.scenarios.making import by_year, growing, index, note, run


def refusal(indices, **keys):
    with pytest.raises(DeltaGLMError) as caught:
        run(indices, **keys)
    assert caught.value.text("fr") != caught.value.text("en")
    return caught.value.cause.key.removeprefix("scenarios."), str(caught.value)


@pytest.mark.parametrize(("span", "published"), [(20, 2.99), (25, 2.66), (37, 2.18), (44, 2.00)])
def test_the_medium_rate_is_the_published_one(span, published):
    assert round(medium_rate(span), 2) == published


@pytest.mark.parametrize(("medium", "rate"), [([2.66, 2.99], 5), ([2.0, 2.18], 3), ([1.75], 2), ([2.25], 4)])
def test_the_pessimistic_rate_rounds_a_half_to_even_as_r_does(medium, rate):
    assert pessimistic_rate(medium) == rate


def test_drift_divides_by_calendar_years_and_spares_surveys():
    result = run({"fleet": index({2000: 1, 2003: 1}), "survey": index({2000: 5, 2003: 5})}, drift=10)
    assert by_year(result.corrected["fleet"]) == approx({2000: 1, 2003: 1 / 1.331})
    assert by_year(result.corrected["survey"]) == {2000: 5, 2003: 5}
    assert result.drift_table().to_numpy().tolist() == [["fleet", 10, 2000]]


def test_first_and_last_years_are_those_with_a_positive_index_after_exclusions():
    fleet = index([0, np.nan, 7, 7, *[1] * 21, 7, 0])
    result = run({"fleet": fleet}, drift="medium", exclude_years=[2002, 2025], exclude_by_series={"fleet": [2003]})
    assert result.drift_table().to_numpy().tolist() == [["fleet", approx(medium_rate(20)), 2004]]
    assert result.table()["year"].tolist() == list(range(2004, 2025))


def test_a_year_with_no_catch_is_missing_from_the_scale_and_the_mean():
    result = run({"survey": index([2, 0, 4]), "fleet": index([10, 50, 20])})
    assert by_year(result.combined) == approx({2000: 2, 2001: 10, 2002: 4})
    assert note(result, "no_catch") == {"name": "survey", "years": [2001], "count": 1}


def test_a_one_year_fleet_has_no_medium_rate_and_no_part_in_the_pessimistic_one():
    indices = {"fleet": growing(0, years=21), "fleet_once": index({2005: 3})}
    assert run(indices, drift="medium").drift_table()["percent"].tolist() == approx([medium_rate(20), 0])
    assert run(indices, drift="pessimistic").drift_table()["percent"].tolist() == [5, 5]
    assert note(run({"fleet": index([3])}, drift="pessimistic", smooth=3), "single_year")


def test_a_short_span_is_flagged_as_an_extrapolation():
    assert note(run({"fleet": growing(0, years=4)}, drift="medium"), "span_unfitted")
    assert not note(run({"fleet": growing(0, years=5)}, drift="medium"), "span_unfitted")


def test_a_fleet_missing_from_the_drift_table_has_no_drift_and_a_note():
    result = run({"fleet": growing(0), "fleet_b": growing(0)}, drift={"fleet": 2})
    assert result.drift_table()["percent"].tolist() == [2, 0]
    assert note(result, "no_rate") == {"name": "fleet_b"}


@pytest.mark.parametrize(
    "keys",
    [
        {"drift": {"survey": 2}},
        {"drift_steps": [{"series": "survey", "year": 2003, "percent": 5}]},
        {"drift_periods": [{"series": "survey", "years": [2003, 2004], "percent": 5}]},
    ],
)
def test_a_survey_cannot_be_given_a_drift(keys):
    kind, text = refusal({"survey": growing(0), "fleet": growing(0)}, **keys)
    assert kind == "drift_on_survey"
    assert "“survey”" in text


def test_periods_replace_the_usual_rate_and_steps_add_to_it():
    result = run(
        {"fleet": index({2000: 1, 2001: 1, 2002: 1, 2004: 1, 2005: 1})},
        drift=1,
        drift_periods=[{"series": "fleet", "years": [2002, 2003], "percent": 10}],
        drift_steps=[{"series": "fleet", "year": 2005, "percent": 50}],
    )
    power = [1, 1.01, 1.01 * 1.1, 1.01**2 * 1.1**2, 1.01**3 * 1.1**2 * 1.5]
    assert 1 / result.combined.values == approx(power)
    assert not note(result, "change_outside")


def test_power_is_one_in_the_first_year_whatever_came_before():
    result = run(
        {"fleet": index([1, 1, 1])},
        drift_periods=[{"series": "fleet", "years": [1990, 2001], "percent": 10}],
        drift_steps=[{"series": "fleet", "year": 2000, "percent": 50}],
    )
    assert 1 / result.combined.values == approx([1, 1.1, 1.1])
    assert note(result, "change_outside")


def test_a_later_round_is_rescaled_on_the_mean_of_the_earlier_ones():
    result = run(
        {
            "survey": index({2000: 10}),
            "far": index({2001: 1, 2002: 2}),
            "a": index({2000: 1, 2001: 2}),
            "b": index({2000: 1, 2001: 4}),
            "farther": index({2002: 7, 2003: 14}),
        }
    )
    assert by_year(result.combined) == approx({2000: 10, 2001: 30, 2002: 60, 2003: 120})
    assert {step.series[0]: step.round for step in result.rescalings} == {"a": 1, "b": 1, "far": 2, "farther": 3}
    assert note(result, "later_round")["names"] == ("far",)


def test_series_with_no_overlap_are_refused_by_name():
    kind, text = refusal({"survey": index({2000: 1, 2001: 0}), "fleet": index({2001: 1})})
    assert kind == "no_overlap"
    assert "“fleet” shares no year with survey" in text


def test_a_series_with_nothing_left_is_refused():
    assert refusal({"survey": index([1, 1]), "fleet": index([0, np.nan])})[0] == "no_index"
    assert refusal({"survey": index([1, 1]), "fleet": index([1])}, exclude_years=[2000])[0] == "all_excluded"
    assert refusal({"fleet": index({1: 1, 9999: 1})}, drift=100)[0] == "drift_overflows"


THREE = {"survey": index([2, 2]), "a": index([1, 3]), "b": index([30, 10, 40])}


def test_a_group_counts_as_one_series():
    result = run(THREE, series=["survey", ["a", "b"]])
    assert by_year(result.combined) == approx({2000: 2, 2001: 2, 2002: 4})
    assert {name: shares.tolist() for name, shares in result.shares.items()} == {
        "survey": [0.5, 0.5, 0],
        "a": [0.25, 0.25, 0],
        "b": [0.25, 0.25, 1],
    }


def test_a_group_that_holds_the_reference_is_on_its_scale_and_sets_that_of_the_rest():
    result = run({**THREE, "c": index({2002: 1, 2003: 3})}, series=["c", ["b", "survey"]])
    assert by_year(result.combined) == approx({2000: 2.5, 2001: 1.5, 2002: 4, 2003: 12})
    assert by_year(result.rescaled["survey"]) == {2000: 2, 2001: 2}


def test_weights_by_series_and_a_group_s_mean_weight():
    assert run(THREE, series=["survey", "a"], weights={"survey": 3}).combined.values == approx([1.75, 2.25])
    result = run(THREE, series=["survey", ["a", "b"]], weights={"a": 3})
    assert [shares[0] for shares in result.shares.values()] == approx([1 / 3, 1 / 2, 1 / 6])


def test_inverse_variance_ignores_the_error_that_all_of_a_series_years_share():
    survey, fleet = index([1, 2, 3], se=0.2), index([1, 2], se=0.1)
    fleet.covariance[:] += 5
    result = run({"survey": survey, "fleet": fleet, "once": index([1], se=0.5)}, weights="inverse_variance")
    assert result.weights == approx({"survey": 25, "fleet": 100, "once": 4})
    assert refusal({"survey": survey, "fleet": index([1, 2])}, weights="inverse_variance")[0] == "weights_need_errors"


def test_rescaling_on_the_years_common_to_all():
    indices = {"survey": index([1, 3]), "a": index([1, 1]), "b": index({2001: 6})}
    assert run(indices).rescaled["a"].values == approx([2, 2])
    assert run(indices, rescale_on="common_years").rescaled["a"].values == approx([3, 3])
    assert refusal({**indices, "c": index([1])}, rescale_on="common_years")[0] == "no_common_year"


def test_only_rescaling_after_the_drift_leaves_a_fleet_level_with_the_reference():
    indices = {"survey": index([3, 3]), "fleet": index([1, 1])}
    assert run(indices, drift=100).rescaled["fleet"].values == approx([4, 2])
    assert run(indices, drift=100, rescale_before_drift=True).rescaled["fleet"].values == approx([3, 1.5])


def test_smoothing_goes_by_calendar_years_and_keeps_gaps():
    survey = index({2000: 3, 2001: 6, 2002: 12, 2004: 30, 2005: 60})
    assert by_year(run({"s": survey}, smooth=3).smoothed) == approx({2000: 4, 2001: 7, 2002: 10, 2004: 40, 2005: 50})
    assert by_year(run({"s": survey}, smooth=5).smoothed)[2002] == approx((3 + 6 + 12 + 12 + 30) / 5)
    assert by_year(run({"s": survey}, smooth=3, exclude_years=[2001]).smoothed)[2002] == approx(12)


def test_changing_a_scenario_never_refits_a_model(tmp_path, monkeypatch):
    analysis = open_study(write_example(tmp_path))
    name, scenario = next(iter(analysis.study.scenarios.items()))
    before = analysis.scenario(name).smoothed.values
    monkeypatch.setattr("deltaglm_core.analysis.compute_series", lambda *_, **__: pytest.fail("fitted again"))
    study = analysis.study.with_scenario(name, scenario.changed(drift=9, exclude_years=[2005]))
    assert Analysis(study, analysis.files).scenario(name).smoothed.values[-1] < before[-1]


@pytest.mark.parametrize(
    ("years", "window", "lone"), [([2001, 2003, 2005], 1, [2001, 2003, 2005]), ([2001, 2003, 2004], 3, [2001])]
)
def test_years_without_a_neighbour_are_not_called_smoothed(years, window, lone):
    result = run({"survey": YearlyIndex(np.array(years), np.array([1.0, 2, 4]))}, smooth=3)
    assert (result.window, result.lone_years) == (window, lone)
    assert result.combined.years[result.smoothed.values == result.combined.values].tolist() == lone
