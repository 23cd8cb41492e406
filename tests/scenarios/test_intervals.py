"""`pytest -s` prints the coverage figures."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from deltaglm_core.indices.trends import change_between
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.scenarios.chain import combine
from deltaglm_core.scenarios.estimation import estimate_drift
from tests.scenarios.making import growing, index, note, run

REPLICATES = 1000
FLEETS = {"fleet_a", "fleet_b"}


def exact(years, *, unit, drift=0.0, se=(0.1, 0.3), common=0.1, carry_over=0.0):
    """A series without noise, and the covariance of its errors: unequal, correlated, and partly common to all years."""
    years = np.array(years)
    abundance = np.exp(-0.04 * (years - 1990) + 0.3 * np.sin(years / 2))
    sizes = np.resize(np.linspace(*se, 4), len(years))
    covariance = np.outer(sizes, sizes) * carry_over ** np.abs(years[:, None] - years) + common**2
    return YearlyIndex(years, unit * abundance * (1 + drift / 100) ** (years - years[0]), covariance)


def noisy(index, generator, *, unreported=0.0):
    errors = np.linalg.cholesky(index.covariance) @ generator.normal(size=len(index.years))
    return replace(index, values=index.values * np.exp(errors + unreported * generator.normal(size=len(errors))))


SERIES = {
    "survey": exact([1990, 1991, 1992, 1995, 1996, 1999, 2000, 2003, 2004, 2005], unit=100, se=(0.15, 0.35)),
    "fleet_a": exact(range(1995, 2012), unit=3, drift=3, se=(0.08, 0.2), carry_over=0.5),
    "fleet_b": exact(range(2006, 2020), unit=0.2, drift=3, se=(0.05, 0.15), carry_over=0.3),
}
LAYOUTS = {
    "flat": {},
    "grouped": {"series": ["survey", ["fleet_a", "fleet_b"]], "smooth": 5},
    "weighted": {"weights": "inverse_variance", "reference": "fleet_a", "exclude_years": [2008]},
}


@pytest.mark.parametrize(
    "keys", [*LAYOUTS.values(), {"rescale_before_drift": True, "series": [["fleet_a", "survey"], "fleet_b"]}]
)
def test_the_covariance_is_that_of_numerical_derivatives(keys):
    generator = np.random.default_rng(1)
    indices = {name: noisy(series, generator) for name, series in SERIES.items()}
    result = run(indices, **{"drift": 2, "smooth": 3, **keys})
    expected = 0
    for name, series in indices.items():
        nudged = [series.divided_by(np.exp(-1e-6 * (series.years == year))) for year in series.years]
        moved = [combine(result.scenario, {**indices, name: one}, commercial=FLEETS).smoothed.values for one in nudged]
        jacobian = np.log(np.array(moved) / result.smoothed.values).T / 1e-6
        expected += jacobian @ series.covariance @ jacobian.T
    assert result.smoothed.covariance == approx(expected, abs=1e-6)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_intervals_hold_the_truth(layout):
    truth = run(SERIES, **{"drift": 3, "smooth": 3, **LAYOUTS[layout]})
    periods = (1990, 1996), (2017, 2019)
    true_change = change_between(truth.combined, *periods).percent
    abundance = exact(truth.combined.years, unit=1).values
    assert np.ptp(np.log(truth.combined.values / abundance)) < 1e-9

    generator, held = np.random.default_rng(5), {"combined": [], "smoothed": [], "change": []}
    for _ in range(REPLICATES):
        indices = {name: noisy(series, generator) for name, series in SERIES.items()}
        result = combine(truth.scenario, indices, commercial=FLEETS)
        for stage in ("combined", "smoothed"):
            found, true = getattr(result, stage), getattr(truth, stage).values
            held[stage].append((found.lower < true) & (true < found.upper))
        change = change_between(result.combined, *periods)
        held["change"].append([change.lower < true_change < change.upper])
    for what, outcomes in held.items():
        yearly = np.mean(outcomes, axis=0)
        print(f"\n{layout}, {what}: {yearly.mean():.1%} (by year {yearly.min():.1%} to {yearly.max():.1%})")
        assert 0.92 <= yearly.min() <= yearly.max() <= 0.98


@pytest.mark.parametrize(
    ("years", "unreported", "with_errors"),
    [*product([5, 10, 20], [0, 0.3, 0.8], [True]), (6, 0, False), (20, 0.3, False)],
)
def test_the_estimated_drift_s_interval_holds_the_truth(years, unreported, with_errors):
    survey = exact([year for year in range(1990, 2020) if year % 5][:years], unit=100, se=(0.1, 0.4))
    fleet = exact(range(1990, 2020), unit=3, drift=3, se=(0.05, 0.15), carry_over=0.5)
    generator, held = np.random.default_rng(7), []
    for _ in range(2 * REPLICATES):
        pair = noisy(fleet, generator, unreported=unreported), noisy(survey, generator)
        rate = estimate_drift(*(one if with_errors else replace(one, covariance=None) for one in pair)).rate
        held.append(rate.lower < 3 < rate.upper)
    print(f"\ndrift, {years} years, unreported noise {unreported}, errors {with_errors}: {np.mean(held):.1%}")
    assert 0.92 <= np.mean(held) <= 0.98


def test_without_errors_the_estimated_drift_is_that_of_a_plain_regression():
    fleet, survey = index([3, 5, 4, 0, 8, 7, 12, 9]), index([2, 2, 3, 1, 2, np.nan, 3, 2])
    years = np.array([0, 1, 2, 4, 6, 7])
    line = stats.linregress(years, np.log(fleet.values[years] / survey.values[years]))
    expected = 100 * np.expm1(line.slope + np.array([0, -1, 1]) * stats.t.ppf(0.975, 4) * line.stderr)
    rate = estimate_drift(fleet, survey).rate
    assert [rate.percent, rate.lower, rate.upper] == approx(expected)


def test_the_estimate_says_when_it_cannot_tell():
    assert estimate_drift(growing(3, se=0.05), growing(0, se=0.1)).verdict == "usable"
    assert estimate_drift(growing(3), growing(0, start=2016)).verdict == "too_short"
    assert estimate_drift(growing(3), growing(0, start=2050)).verdict == "too_short"
    assert estimate_drift(growing(-3), growing(0)).verdict == "negative"
    assert estimate_drift(index([1, 3, 1, 4, 2, 3]), growing(0)).verdict == "too_noisy"


def test_imprecise_values_that_happen_to_line_up_are_still_too_noisy():
    assert estimate_drift(growing(3, years=6, se=0.1), growing(0, se=0.5)).verdict == "too_noisy"


def test_a_year_that_one_fleet_feeds_carries_the_error_of_its_rescaling():
    result = run({"survey": index([1], se=0.3), "fleet": index([5, 5], se=0.1)})
    assert result.combined.se_log == approx([0.3, np.sqrt(0.3**2 + 2 * 0.1**2)])


def test_the_table_s_interval_bounds_the_smoothed_index():
    table = run({"survey": index([1, 1, 1], se=0.3)}, smooth=3).table()
    assert table["se_log"].tolist() == approx([0.1 * np.sqrt(5), 0.1 * np.sqrt(3), 0.1 * np.sqrt(5)])
    assert table["upper"].tolist() == approx((table["smoothed"] * np.exp(1.96 * table["se_log"])).tolist())


def test_a_series_without_errors_gives_no_interval_and_says_so():
    result = run({"survey": index([1, 2, 3], se=0.3), "fleet": index([1, 2])})
    assert result.table()[["se_log", "lower", "upper"]].isna().all(axis=None)
    assert note(result, "no_errors")["names"] == ["fleet"]


def test_one_missing_error_takes_the_interval_only_from_the_years_that_need_it():
    result = run({"survey": index([1, 2, 3, 4, 5], se=[0.1, 0.1, 0.1, 0.1, np.nan])}, smooth=3)
    assert np.isnan(result.smoothed.se_log).tolist() == [False, False, False, True, True]
    assert note(result, "some_errors") == {"name": "survey", "years": [2004]}
