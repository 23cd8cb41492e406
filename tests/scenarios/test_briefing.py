import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from deltaglm_core.briefing.assumptions import Assumption
from deltaglm_core.briefing.headline import key_figures
from deltaglm_core.briefing.numbers import brief, species_names
from deltaglm_core.briefing.words import agreement, ceiling, excluded_years, further_remarks, lead, sentences, story
from deltaglm_core.checks import Finding, Status
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.figures.briefing import briefing_figure, effort_figure, power_figure
from deltaglm_core.findings import Question
from deltaglm_core.indices.periods import Periods, compared_periods
from deltaglm_core.locale import LANGUAGES, Message, Translator
from deltaglm_core.scenarios.break_even import break_even
from deltaglm_core.study import Study
from deltaglm_core.study.scenario import Briefing
from tests.scenarios.making import growing, index, run

RISING = {"fleet": growing(2.5, se=0.02)}
THREE = {name: run(RISING, drift=drift) for name, drift in (("low", 1), ("mid", "medium"), ("high", 5))}
PERIODS = Periods((2000, 2004), (2017, 2019))


def words(found, language="en"):
    return " ".join(map(Translator(language), [*sentences(found), *further_remarks(found)])).replace("\u00a0", " ")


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
    assert compared_periods(years, Briefing(baseline=(2000, 2019))) == Periods((2000, 2019), (2017, 2019))
    assert compared_periods(index([1, 2]), Briefing()) == Periods((2000, 2000), (2001, 2001))
    with pytest.raises(DeltaGLMError, match="single year"):
        compared_periods(index([1]), Briefing())


def test_a_change_with_a_huge_margin_gets_no_figure():
    vague, rough = (brief({"a": run({"survey": growing(2, se=se)})}, Briefing()) for se in (3, 0.5))
    assert (values(vague)[0], sentences(vague)[0].key) == ("Uncertain", "briefing.change_too_wide")
    assert "%" not in str(key_figures(vague)[0].detail)
    assert (values(rough)[0][0], key_figures(rough)[0].detail.key) == ("+", "briefing.unsure")


def test_the_figures_are_made_from_the_numbers():
    found = brief(THREE, Briefing(scenario="high"))
    level = (1.025 / 1.05) ** np.arange(20)
    assert found.change.percent == approx(100 * level[-3:].mean() / level[:5].mean() - 100)
    assert values(found) == ["−32 %", "−18 %", "−32 % to +27 %"]
    assert found.curve.values == approx(100 * level / level[:5].mean())
    assert found.recent.periods == Periods((2009, 2011), (2017, 2019))
    assert "It has since fallen further: in 2017–2019 it was at 68 % of that starting level" in words(found)
    assert "elle est à 68 % de ce niveau" in words(found, "fr")
    assert str(key_figures(found)[2].detail) == "The direction depends on the scenario"
    assert "turns at a gain in efficiency of 2.5 % a year" in words(found)


def test_it_features_the_medium_scenario_and_follows_a_rate_being_tried():
    assert brief(THREE, Briefing()).name == "mid"
    assert "risen further" in words(brief(THREE, Briefing(), what_if=0))
    level = brief(THREE, Briefing(), what_if=2.5)
    assert "direction is uncertain" in words(level) and "trend is uncertain" in words(level)


def test_scenarios_that_agree_say_so():
    for rates, detail in (
        ((6, 8), "A fall in every one, but not without drift"),
        ((0, 1), "A rise in every one"),
        ((0, 0.2), "They barely differ here. This is no margin of error"),
    ):
        found = brief({str(rate): run(RISING, drift=rate) for rate in rates}, Briefing())
        assert str(key_figures(found)[2].detail) == detail
    falling = brief({str(rate): run({"fleet": growing(-1)}, drift=rate) for rate in (1, 3)}, Briefing())
    assert str(key_figures(falling)[2].detail) == "A fall in every one"


def test_a_fall_that_is_owed_to_the_drift_alone_is_not_very_likely():
    owed, own = (str(key_figures(brief(THREE, Briefing(scenario=name)))[0].detail) for name in ("high", "low"))
    assert owed.startswith("Margin of error: at least") and own.startswith("Very likely")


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
    assert str(key_figures(by_falling)[0].detail).startswith("Margin of error: at least")

    agreeing = {"first": growing(-5, years=14, se=0.05), "whole": growing(-5, se=0.05)}
    found = brief({"a": run(agreeing | {"late": growing(-5, start=2012, years=8, se=0.05)})}, Briefing())
    assert (found.other_reference, str(key_figures(found)[0].detail)[:11]) == (None, "Very likely")


def test_without_errors_nothing_is_stated_as_sure():
    found = brief({"a": run({"survey": growing(-5)})}, Briefing())
    assert "apparent abundance" in words(found) and str(key_figures(found)[0].detail) == "Margin of error unknown"
    assert values(found)[2] == "2000–2019"


def test_the_range_is_free_of_units_and_leaves_out_scenarios_that_miss_a_period():
    results = {
        "survey": run({"survey": growing(1)}),
        "tonnes": run({"survey": growing(1).divided_by(1000)}),
        "late": run({"survey": growing(1, start=2004, years=16)}),
    }
    found = brief(results, Briefing())
    assert found.changes["tonnes"].percent == approx(found.change.percent)
    assert found.left_out == ("late",)
    assert brief(results, Briefing(scenario="late")).curve.values == approx(found.curve.values[4:])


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
    found = brief(results, Briefing(), what_if=what_if, catch=pd.Series(np.arange(21.0), range(2000, 2021)))
    assert len(sentences(found)) <= 5
    for t in map(Translator, LANGUAGES):
        texts = [
            *map(t, sentences(found)),
            *(t(part) for f in key_figures(found) for part in (f.label, f.value, f.detail)),
        ]
        assert not any(word in text for text in texts for word in ("{", " nan", "– %", "None"))
    figure = briefing_figure(found, t)
    assert np.nanmax(figure.data[-1].y) == found.curve.values.max()
    low, high = (
        np.power(10, figure.layout.yaxis.range) if figure.layout.yaxis.type == "log" else figure.layout.yaxis.range
    )
    assert low < found.curve.values.min() <= found.curve.values.max() < high
    assert np.nanmin(power_figure(found.shown, t).data[0].y) == 1
    assert found.effort is None or np.isfinite(effort_figure(found, t).layout.yaxis.tickvals).all()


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
    first, change, *_ = map(str, sentences(found))
    assert first.startswith("Provisional") and reason in first
    assert "apparent abundance fell" in change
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
    thin = Finding("thin_years", Message("status.years_thin", count=2), about="few_records", years=(2013, 2018))
    for today, named in ((None, "2018"), ((2012, 2014), "2013")):
        found = brief(THREE, Briefing(today=today), statuses=[Status("fleet", (thin,))])
        assert f"fleet has very few records in {named}," in words(found)


def test_a_series_that_failed_is_said_first():
    assert "boats could not be computed" in str(sentences(brief(THREE, Briefing(), missing=["boats"]))[0])


def test_an_index_that_more_than_doubles_each_year_gets_no_rate():
    found = brief({"a": run({"survey": index([2.4**power for power in range(5)], se=0.1)})}, Briefing())
    assert found.trend.percent == approx(140)
    assert values(found)[1] == "Uncertain"
    assert "140" not in words(found)


@pytest.mark.parametrize("window", [1, 3])
def test_the_chart_says_when_it_is_smoothed_and_its_yearly_values_give_the_headline(window):
    found = brief({"a": run({"survey": index([9, 1, 1, 1, 1, 5, *range(14, 0, -1)])}, smooth=window)}, Briefing())
    figure = briefing_figure(found, Translator())
    assert ("3-year mean" in figure.data[-1].name) == (window == 3)
    yearly = np.array(figure.data[-2 if window == 3 else -1].y)
    assert (yearly[:5].mean(), yearly[-3:].mean() - 100) == approx((100, found.change.percent))


def test_the_briefing_says_what_the_change_would_be_without_drift():
    found = brief(THREE, Briefing())
    assert found.change.percent < 0 and found.undrifted_change == approx(100 * (1.025**16 - 1), abs=0.1)
    assert re.search(r"Without that gain, the change since \S+ would be \+48 %", words(found))
    assert "Without that gain" not in words(brief({"none": run(RISING, drift=0)}, Briefing()))


def test_an_index_without_errors_gets_no_interval_on_its_trend():
    for series, value in ((growing(-5, years=6), "−5 % a year"), (index([5, 9, 4, 8, 5, 7]), "Uncertain")):
        found = brief({"one": run({"survey": series})}, Briefing())
        trend = key_figures(found)[1]
        assert str(trend.value).replace("\u00a0", " ") == value and "%" not in str(trend.detail)
        assert "abundance fell by" not in words(found)


SURVEY = index([100] * 5 + [60, 30, 15, 8] + [5] * 18 + [8, 12, 16, 20, 20, 20], start=1987, se=0.1)
LATE_FLEET = SURVEY.only(SURVEY.years >= 2000).divided_by(7)
RECOVERY = {
    "all": run({"survey": SURVEY, "fleet": LATE_FLEET}),
    "fleets": run({"fleet": LATE_FLEET}),
}


@pytest.mark.parametrize("name", list(RECOVERY))
def test_every_scenario_tells_the_collapse_and_the_recovery_on_the_same_periods(name):
    found = brief(RECOVERY, Briefing(scenario=name))
    assert (found.periods, found.recent.periods) == (
        Periods((1987, 1991), (2017, 2019)),
        Periods((2007, 2009), (2017, 2019)),
    )
    assert values(found)[:2] == ["−80 %", "+300 %"]
    assert "abundance collapsed to 5 % of its starting level. It has since partly recovered" in words(found)
    assert ("“fleets” covers only 2000–2019" in words(found)) == (name == "fleets")
    assert (
        np.nanmax([np.nanmax(np.array(trace.y, dtype=float)) for trace in briefing_figure(found, Translator()).data])
        >= 100
    )


def test_the_earlier_period_can_be_chosen():
    found = brief(RECOVERY, Briefing(earlier=(1992, 1993)))
    assert found.recent.change.percent == approx(100 * 20 / 45 - 100)


def test_a_wide_interval_does_not_flatten_the_chart_and_each_series_is_drawn():
    vague = {"survey": growing(-3, se=3), "fleet": growing(-3, se=0.1)}
    figure = briefing_figure(brief({"a": run(vague)}, Briefing()), Translator())
    assert figure.layout.yaxis.range[1] < 150 and {"survey", "fleet"} < {trace.name for trace in figure.data}


def test_the_labels_of_close_periods_take_different_rows():
    close = brief(THREE, Briefing(baseline=(2012, 2014), earlier=(2015, 2016)))
    assert [note.y for note in briefing_figure(close, Translator()).layout.annotations] == [1, 0.92, 1]
    assert len({note.y for note in briefing_figure(brief(THREE, Briefing()), Translator()).layout.annotations}) == 1


@pytest.mark.parametrize(
    ("fleet", "said"),
    [
        (growing(4), "The series disagree: over 2000–2019, “survey” moves by −4 % a year, and “fleet” by +4 %."),
        (growing(-4, start=2005), "The series survey and fleet agree over the years that they share."),
        (growing(-9), "The series disagree on the pace"),
        (growing(4, start=2018), "The series share too few years"),
        (growing(-4).divided_by(np.tile([1, 4, 4, 1], 5)), "agree only loosely"),
    ],
)
def test_it_says_whether_the_series_agree(fleet, said):
    assert said in str(agreement(brief({"a": run({"survey": growing(-4), "fleet": fleet})}, Briefing())))


def test_an_accepted_serious_finding_stays_with_the_change_if_it_were_false():
    words_of = Message("status.a_finding")
    finding = Finding("comparable", words_of, severity="serious", question=Question(words_of, words_of, words_of))
    ways = tuple((words_of, SURVEY.divided_by(np.where(SURVEY.years > 1995, times, 1))) for times in (0.5, 2))
    results = {"a": run({"survey": SURVEY})}
    found = brief(results, Briefing(), assumptions=[Assumption("survey", finding, "same gear", lambda: ways[:1])])
    both = brief(results, Briefing(), assumptions=[Assumption("survey", finding, "same gear", lambda: ways)])
    [said] = (text for text in map(str, sentences(both)) if text.startswith("This assumes that, in “survey”"))
    assert "would be −60 %" in said and "−90 %" in said
    assert "same gear" in words(found) and "apparent" in str(story(found))
    assert str(key_figures(found)[0].detail).startswith("Margin of error: at least")
    assert str(key_figures(brief(results, Briefing()))[0].detail).startswith("Very likely")


def test_the_ceiling_needs_the_upper_bound_of_every_scenario_to_be_under_37_percent():
    def found(se, *rates):
        fleet = index([100] * 10 + [30] * 10, se=se)
        return brief({str(rate): run({"fleet": fleet}, drift=rate) for rate in rates}, Briefing())

    sure = found(0.1, 0, 2)
    assert sure.ceiling.upper == approx(30 * np.exp(1.96 * 0.1 * np.sqrt(1 / 5 + 1 / 3)))
    assert "Yes, if" in (said := str(ceiling(sure))) and "22 to 30 %" in said and "at most 35 % of the" in said
    assert "Perhaps, if" in str(ceiling(replace(sure, missing=("a failed series",))))
    for unsure in (found(0.2, 0, 2), found(0.1, -1, 2)):
        assert "cannot tell" in str(ceiling(unsure))


def test_without_errors_the_ceiling_takes_its_margin_from_the_scatter():
    def is_below(values):
        return brief({"a": run({"survey": index(values)})}, Briefing()).ceiling.is_below

    assert is_below([100, 110, 90] * 4 + [30, 31, 29])
    assert not is_below([100, 110, 90] * 4 + [60, 10, 20])
    assert not is_below([100, 5])


@pytest.mark.parametrize(
    ("catch", "names"),
    [
        ("Merluccius_merluccius", ["Merluccius merluccius"]),
        ("hake_kg", ["Hake"]),
        ("catch_kg", []),
        ("BSHn", ["BSHn"]),
        ("mérou_kg", ["Mérou"]),
    ],
)
def test_a_column_of_catches_names_its_species(catch, names):
    series = {"file": "f.csv", "kind": "survey", "year": "year", "catch": catch}
    assert species_names(Study.checked(series={"s": series})) == names


def test_a_collapse_has_one_level_and_a_year_left_out_is_named():
    survey = index([1000] * 10 + [2.8] * 10, se=0.1)
    found = brief({"a": run({"survey": survey}, exclude_years=[2010])}, Briefing())
    assert (str(key_figures(found)[0].value), "0.3 %" in str(ceiling(found))) == ("−99.7 %", True)
    assert "2010" in str(*excluded_years(found))
