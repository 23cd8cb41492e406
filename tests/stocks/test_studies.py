"""A study's stocks: which series each has, and taking one out and putting it back."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from deltaglm_core import DeltaGLMError, Study, parse_study, study_text
from deltaglm_core.study import Scenario, Series
from deltaglm_core.study.stocks import (
    joinable_stocks,
    stock_series,
    stock_studies,
    stock_study,
    with_series_apart,
    with_stock,
    with_stock_renamed,
    with_stocks_joined,
)
from deltaglm_core.study.study import free_name

CATCH = {"file": "catch.csv", "year": "year", "catch": "tonnes"}


def of(file, target):
    species = {"column": "species", "target": target}
    return Series.checked(file=file, kind="survey", year="year", catch="kg", species=species)


def joining(*names):
    return Scenario.checked(series=names, reference=names[0])


@pytest.fixture
def study():
    series = {"survey": of("s.csv", "P. ELONGATUS"), "canoes": of("c.csv", "BOBO"), "bream": of("c.csv", "DORADES")}
    return Study.checked(
        series=series,
        scenarios={"Medium": joining("survey", "canoes")},
        briefing={"scenario": "Medium", "baseline": [1990, 1994]},
        export={"catch": CATCH, "added_cv": 0.1},
        production={"resilience": "low"},
    )


def test_two_names_in_two_files_are_one_stock_and_nothing_is_new(study):
    one = study.without_series("bream").without_scenario("Medium")
    [name] = stock_series(one)
    assert stock_study(one, name) is one
    assert with_stock(one, name, one.changed(title="Bobo")) == one.changed(title="Bobo")


def test_an_earlier_study_is_split_only_where_no_scenario_joins_it(study):
    assert stock_series(study) == {"P. ELONGATUS": ["survey", "canoes"], "DORADES": ["bream"]}
    assert len(stock_series(study.with_scenario("All", joining("canoes", "bream")))) == 1


def test_catches_and_priors_are_one_stocks_and_periods_everyones(study):
    bobo, bream = stock_studies(study).values()
    assert (bobo.export.catch.file, bobo.production.resilience, bobo.briefing.scenario) == (
        "catch.csv",
        "low",
        "Medium",
    )
    assert (bream.export.catch, bream.production.resilience, bream.briefing.scenario) == (None, None, None)
    assert (bream.briefing.baseline, bream.export.added_cv) == ((1990, 1994), 0.1)


def test_each_stock_has_its_own_scenario_of_one_name(study):
    bream = stock_study(study, "DORADES").with_scenario("Medium", joining("bream"))
    bream = bream.changed(briefing={"scenario": "Medium"})
    both = parse_study(study_text(with_stock(study, "DORADES", bream)))
    assert len(both.scenarios) == 2
    assert stock_studies(both) == {"P. ELONGATUS": stock_study(study, "P. ELONGATUS"), "DORADES": bream}
    assert stock_study(with_stock_renamed(both, "DORADES", "Seabream"), "Seabream") == bream


def test_a_series_that_turns_to_another_species_leaves_its_stock_whole(study):
    one = study.without_series("bream").without_scenario("Medium")
    both = with_stock(one, "P. ELONGATUS", one.with_series("copy", of("c.csv", "DORADES")))
    assert stock_series(both) == {"P. ELONGATUS": ["survey", "canoes"], "DORADES": ["copy"]}
    other = with_stock(both, "DORADES", stock_study(both, "DORADES").with_series("copy", of("c.csv", "SOLE")))
    assert list(stock_series(other)) == ["P. ELONGATUS", "SOLE"]


def test_joining_is_one_action_and_never_of_two_targets_of_a_column(study):
    apart = with_series_apart(study, "canoes")
    assert joinable_stocks(apart, "BOBO") == ["P. ELONGATUS"]
    assert stock_series(with_stocks_joined(apart, "P. ELONGATUS", "BOBO")) == stock_series(study)
    with pytest.raises(DeltaGLMError, match="two species of one table"):
        with_stocks_joined(apart, "BOBO", "DORADES")


@pytest.mark.parametrize(
    ("stocks", "cause"),
    [
        ({"a": ["survy"]}, "“survy”, which is not a series"),
        ({"a": ["bream"], "b": ["bream"]}, "listed twice"),
        ({"a": ["survey"], "b": ["canoes"]}, "Medium combines series of different stocks"),
        ({"a": []}, "stocks.a.series"),
    ],
)
def test_faulty_stocks_are_refused_by_name(study, stocks, cause):
    with pytest.raises(DeltaGLMError, match=cause):
        study.changed(stocks={name: {"series": series} for name, series in stocks.items()})


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.sampled_from("xy"), st.sampled_from("ABC")), min_size=1, max_size=6), st.data())
def test_a_change_to_one_stock_comes_back_as_it_was_made_and_changes_no_other(targets, data):
    series = {f"s{at}": of(*target) for at, target in enumerate(targets)}
    groups = data.draw(
        st.lists(st.lists(st.sampled_from(list(series)), min_size=1, max_size=2, unique=True), max_size=3)
    )
    study = Study.checked(series=series, scenarios={f"n{at}": joining(*names) for at, names in enumerate(groups)})
    parts = stock_studies(study)
    assert sorted(name for part in parts.values() for name in part.series) == sorted(series)
    name = data.draw(st.sampled_from(list(parts)))
    added = free_name("n0", parts[name].scenarios)  # which another stock may have
    part = parts[name].with_scenario(added, joining(next(iter(parts[name].series)))).changed(export={"catch": CATCH})
    assert stock_studies(parse_study(study_text(with_stock(study, name, part)))) == {**parts, name: part}
