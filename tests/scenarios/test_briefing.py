import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from deltaglm_core.briefing.numbers import brief
from deltaglm_core.briefing.words import cautions, key_figures, lead, sentences
from deltaglm_core.checks import Finding, Status
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.figures.briefing import briefing_figure
from deltaglm_core.figures.scenarios import overlay_figure
from deltaglm_core.indices.periods import Periods, compared_periods
from deltaglm_core.locale import LANGUAGES, Message, Translator
from deltaglm_core.scenarios.break_even import break_even
from deltaglm_core.study.scenario import Briefing
from tests.scenarios.making import growing, index, run

RISING = {"fleet": growing(2.5, se=0.02)}
THREE = {name: run(RISING, drift=drift) for name, drift in (("low", 1), ("mid", "medium"), ("high", 5))}
PERIODS = Periods((2000, 2004), (2017, 2019))


def words(found, language="en"):
    return " ".join(map(Translator(language), [*sentences(found), *cautions(found)])).replace("\u00a0", " ")


def values(found):
    return [str(figure.value) for figure in key_figures(found)]


def test_the_break_even_rate_of_a_lone_fleet_is_its_growth():
    found = break_even(THREE["high"], PERIODS)
    assert found.rate == approx(2.5)
    assert "becomes a decline if the fleets gain more than 2.5 %" in str(found.finding)
    assert break_even(run({"fleet": growing(3)}), PERIODS).rate == approx(3, abs=1e-5)


def test_there_may_be_no_break_even_rate():
    for indices, key in (
        ({"fleet": growing(-1)}, "always_decline"),
        ({"fleet": growing(0)}, "always_decline"),
        ({"fleet": growing(30)}, "always_rise"),
        ({"survey": growing(1), "fleet": growing(1, start=2008, years=4)}, "break_even_flat"),
    ):
        found = break_even(run(indices), PERIODS)
        assert (found.rate, found.finding.key) == (None, f"scenarios.{key}")


def test_periods_default_to_the_ends_and_fall_back_when_they_do_not_fit():
    years = growing(0)
    assert compared_periods(years, Briefing()) == PERIODS
    assert compared_periods(years, Briefing(baseline=(1990, 2017))) == Periods((2000, 2017), (2018, 2019))
    assert compared_periods(years, Briefing(baseline=(1980, 1990))) == Periods((2000, 2004), (2017, 2019), True)
    assert compared_periods(index([1, 2]), Briefing()) == Periods((2000, 2000), (2001, 2001))
    with pytest.raises(DeltaGLMError, match="single year"):
        compared_periods(index([1]), Briefing())


def test_a_change_with_a_huge_margin_gets_no_figure():
    vague, rough = (brief({"a": run({"survey": growing(2, se=se)})}, Briefing()) for se in (3, 0.5))
    assert (values(vague)[0], sentences(vague)[0].key) == ("Uncertain", "briefing.change_too_wide")
    assert "%" not in str(key_figures(vague)[0].detail)
    assert (values(rough)[0][0], key_figures(rough)[0].detail.key) == ("+", "briefing.unsure")


def test_a_scenario_has_the_colour_that_it_has_among_the_others():
    t, order = Translator("en"), list(THREE)
    for name in THREE:
        shown = briefing_figure(brief(THREE, Briefing(scenario=name)), t, order=order).data[-1]
        [overlaid] = overlay_figure(THREE, "low", t, order=order).select_traces({"name": name})
        assert shown.line.color == overlaid.line.color


def test_the_figures_are_made_from_the_numbers():
    found = brief(THREE, Briefing(scenario="high"))
    level = (1.025 / 1.05) ** np.arange(20)
    assert found.change.percent == approx(100 * level[-3:].mean() / level[:5].mean() - 100)
    assert values(found) == ["−32 %", "−2.4 % a year", "−32 % to +27 %"]
    assert found.curve.values == approx(100 * level / level[:5].mean())
    assert "about 32 % lower than in 2000–2004" in words(found)
    assert "inférieure d’environ 32 %" in words(found, "fr")
    assert str(key_figures(found)[2].detail) == "The direction depends on the scenario"
    assert "not the same below and above 2.5 % a year" in words(found)


def test_it_features_the_medium_scenario_and_follows_a_rate_being_tried():
    assert brief(THREE, Briefing()).name == "mid"
    assert "higher" in words(brief(THREE, Briefing(), what_if=0))
    level = brief(THREE, Briefing(), what_if=2.5)
    assert words(level).count("direction is uncertain") == 2
    assert list(level.others) == ["low", "mid", "high"]


def test_scenarios_that_agree_say_so():
    for rates, detail in (((6, 8), "A fall in every one, but not without drift"), ((0, 1), "A rise in every one")):
        found = brief({str(rate): run(RISING, drift=rate) for rate in rates}, Briefing())
        assert str(key_figures(found)[2].detail) == detail
    falling = brief({str(rate): run({"fleet": growing(-1)}, drift=rate) for rate in (1, 3)}, Briefing())
    assert str(key_figures(falling)[2].detail) == "A fall in every one"


def test_a_fall_that_is_owed_to_the_drift_alone_is_not_very_likely():
    owed, own = (str(key_figures(brief(THREE, Briefing(scenario=name)))[0].detail) for name in ("high", "low"))
    assert owed.startswith("Sampling alone") and own.startswith("Very likely")


def test_a_change_too_imprecise_to_give_has_no_range_either():
    vague = {str(rate): run({"fleet": growing(0, se=4)}, drift=rate) for rate in (1, 3)}
    assert values(brief(vague, Briefing()))[::2] == ["Uncertain", "2000–2019"]


def test_a_change_that_depends_on_the_reference_series_says_so_and_is_not_very_likely():
    late = growing(0, start=2012, years=8, se=0.05)
    series = {"level": growing(0, years=14, se=0.05), "falling": growing(-15, years=14, se=0.05), "late": late}
    by_level, by_falling = (brief({"a": run(series, reference=name)}, Briefing()) for name in ("level", "falling"))
    assert by_level.other_reference == ("falling", approx(by_falling.change.percent))
    assert "with falling as the reference series, the recent level would be much lower" in words(by_level)
    assert "would be much higher" in words(by_falling)
    assert str(key_figures(by_falling)[0].detail).startswith("Sampling alone")

    agreeing = {"first": growing(-5, years=14, se=0.05), "whole": growing(-5, se=0.05)}
    found = brief({"a": run(agreeing | {"late": growing(-5, start=2012, years=8, se=0.05)})}, Briefing())
    assert (found.other_reference, str(key_figures(found)[0].detail)[:11]) == (None, "Very likely")


def test_without_errors_no_direction_is_claimed_for_the_change():
    found = brief({"a": run({"survey": growing(-5)})}, Briefing())
    assert "with no known margin of error" in words(found)
    assert values(found)[2] == "2000–2019"


def test_the_range_is_free_of_units_and_leaves_out_scenarios_that_miss_a_period():
    results = {
        "survey": run({"survey": growing(1)}),
        "tonnes": run({"survey": growing(1).divided_by(1000)}),
        "late": run({"survey": growing(1, start=2004, years=16)}),
    }
    found = brief(results, Briefing())
    assert found.others["tonnes"].values == approx(found.curve.values)
    assert found.left_out == ("late",)
    late = brief(results, Briefing(scenario="late"))
    assert late.others["survey"].years.tolist() == late.curve.years.tolist()
    assert "starts only in 2004. Others go back to 2000" in words(late)


def test_the_band_is_free_of_the_error_common_to_all_years():
    survey = growing(0, se=0.1)
    survey.covariance[:] += 4
    assert brief({"a": run({"survey": survey})}, Briefing()).curve.se_log[-1] == approx(0.1 * np.sqrt(1 + 1 / 5))


@given(
    st.dictionaries(st.integers(2000, 2020), st.floats(1e-3, 1e3), min_size=2),
    st.none() | st.floats(0, 2),
    st.none() | st.floats(0, 10),
)
def test_any_series_is_put_into_words_and_drawn(by_year, se, what_if):
    results = {name: run({"fleet": index(by_year, se=se)}, drift=name, smooth=3) for name in ("none", "medium")}
    found = brief(results, Briefing(), what_if=what_if)
    assert len(sentences(found)) <= 4
    for t in map(Translator, LANGUAGES):
        texts = [
            *map(t, sentences(found)),
            *(t(part) for f in key_figures(found) for part in (f.label, f.value, f.detail)),
        ]
        assert not any(word in text for text in texts for word in ("{", " nan", "– %", "None"))
    assert np.nanmax(briefing_figure(found, t).data[-1].y) == found.curve.values.max()


def test_a_recent_change_of_sources_is_mentioned():
    result = run({"survey": growing(0), "fleet": index([1] * 17 + [9])})
    assert "The sources of data changed in 2018" in words(brief({"a": result}, Briefing()))


def test_a_change_of_sources_between_the_two_periods_is_mentioned_however_old():
    result = run({"survey": growing(0), "fleet": index([1] * 8 + [9])})
    assert "The sources of data changed in 2009" in words(brief({"a": result}, Briefing()))


def test_a_recent_year_that_lacks_a_series_is_mentioned():
    fleet = growing(0)
    assert "missing in 2017" in words(
        brief({"a": run({"survey": fleet.only(fleet.years != 2017), "fleet": fleet})}, Briefing())
    )
    assert "missing" not in words(brief({"a": run({"survey": fleet, "fleet": fleet})}, Briefing()))


def test_a_rate_being_tried_is_called_a_trial_and_counts_as_no_scenario():
    plain, tried = brief(THREE, Briefing()), brief(THREE, Briefing(), what_if=9)
    assert "trial" in words(tried) and "trial" not in words(plain)
    assert key_figures(tried)[2].detail == key_figures(plain)[2].detail
    assert values(tried)[2] == values(plain)[2] != values(tried)[0]


def doubted(kind, severity="serious", name="fleet", scenario="high"):
    finding = Finding(kind, Message("status.a_finding"), severity=severity)
    return brief(THREE, Briefing(scenario=scenario), statuses=[Status(name, (finding,))])


@pytest.mark.parametrize(
    ("kind", "reason"),
    [("not_standardised", "nothing is standardised in fleet"), ("repeated_years", "“Years that look copied”")],
)
def test_a_serious_finding_leads_and_nothing_is_very_likely(kind, reason):
    found = doubted(kind)
    first, change, *rest = map(str, sentences(found))
    assert first.startswith("Provisional") and reason in first
    assert "seems about 32 % lower" in change
    assert len(rest) == 2
    assert "ery likely" not in str([str(figure.detail) for figure in key_figures(found)])


def test_a_warning_or_another_scenarios_series_does_not_make_it_provisional():
    for found in (doubted("odd_year", "warning"), doubted("repeated_years", name="other")):
        assert lead(found) is None
        assert key_figures(found) == key_figures(brief(THREE, Briefing(scenario="high")))
    for severity, name, start in (
        ("warning", "fleet", "Very likely"),
        ("serious", "other", "Very likely"),
        ("serious", "fleet", "Provisional"),
    ):
        assert str(key_figures(doubted("odd_year", severity, name, "low"))[0].detail).startswith(start)


def test_thin_years_are_named_if_they_lie_in_the_periods_compared():
    thin = Finding("thin_years", Message("status.years_thin", count=2), about="few_records", years=(2010, 2018))
    for today, named in ((None, "2018"), ((2009, 2011), "2010")):
        found = brief(THREE, Briefing(today=today), statuses=[Status("fleet", (thin,))])
        assert f"fleet has very few records in {named}," in str(sentences(found)[-1])


def test_a_series_that_failed_is_said_first():
    assert "boats could not be computed" in str(sentences(brief(THREE, Briefing(), missing=["boats"]))[0])


def test_an_index_that_more_than_doubles_each_year_gets_no_rate():
    found = brief({"a": run({"survey": index([1] * 15 + [2.4**power for power in range(5)], se=0.1)})}, Briefing())
    assert found.trend.percent == approx(140)
    assert values(found)[1] == "Uncertain"
    assert "140" not in words(found)


@pytest.mark.parametrize("window", [1, 3])
def test_the_chart_says_when_it_is_smoothed_and_its_yearly_values_give_the_headline(window):
    found = brief({"a": run({"survey": index([9, 1, 1, 1, 1, 5, *range(14, 0, -1)])}, smooth=window)}, Briefing())
    figure = briefing_figure(found, Translator())
    assert ("smoothed over 3 years" in figure.data[-1].name) == (window == 3)
    yearly = np.array(figure.data[-2 if window == 3 else -1].y)
    assert (yearly[:5].mean(), yearly[-3:].mean() - 100) == approx((100, found.change.percent))


def test_the_briefing_says_what_the_change_would_be_without_drift():
    found = brief(THREE, Briefing())
    assert found.change.percent < 0 and found.undrifted_change == approx(100 * (1.025**16 - 1), abs=0.1)
    assert "Without that gain, the change would be +48 %." in words(found)
    assert "Without that gain" not in words(brief({"none": run(RISING, drift=0)}, Briefing()))


def test_an_index_without_errors_gets_no_interval_on_its_trend():
    for series, value in ((growing(-5), "−5 % a year"), (index([5, 9, 4, 8, 5, 7]), "Uncertain")):
        found = brief({"one": run({"survey": series})}, Briefing())
        trend = key_figures(found)[1]
        assert str(trend.value).replace("\u00a0", " ") == value and "%" not in str(trend.detail)
        assert "it fell" not in words(found)
