import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from deltaglm_core.indices.trends import yearly_trend
from tests.scenarios import longhand
from tests.scenarios.making import by_year, index, run

NAMES = ["survey", "fleet_a", "fleet_b", "survey_b"]
VALUES = st.floats(0.05, 20)
RATES = st.floats(0, 10)


@st.composite
def series(draw):
    """Four series with gaps. Each overlaps the one before it, and some overlap no other."""
    made, link = {}, 2000
    for name in NAMES:
        years = sorted({link, *draw(st.sets(st.integers(1995, 2012), min_size=3, max_size=8))})
        made[name] = index({year: draw(VALUES) for year in years}, se=draw(st.floats(0.05, 0.5)))
        link = draw(st.sampled_from(years))
    return made


OPTIONS = st.fixed_dictionaries(
    {
        "smooth": st.sampled_from([1, 3, 5, 7]),
        "reference": st.sampled_from(NAMES),
        "weights": st.sampled_from(["equal", "inverse_variance", {"fleet_a": 3}]),
        "rescale_before_drift": st.booleans(),
        "series": st.sampled_from([NAMES, ["survey", ["fleet_a", "fleet_b"], "survey_b"], [NAMES[:2], NAMES[2:]]]),
    }
)


def assert_same(one, other, *, factor=1):
    assert one.smoothed.years.tolist() == other.smoothed.years.tolist()
    assert one.combined.values * factor == approx(other.combined.values)
    assert one.smoothed.values * factor == approx(other.smoothed.values)
    assert one.smoothed.se_log == approx(other.smoothed.se_log)


@given(series(), RATES, st.sampled_from([1, 3, 5, 7]), st.booleans())
def test_the_chain_is_the_method_written_longhand(indices, rate, window, grouped):
    survey, a, b, last = (longhand.corrected(by_year(indices[n]), rate * n.startswith("fleet")) for n in NAMES)
    expected = longhand.combined(survey, [longhand.combined(a, [b]), last] if grouped else [a, b, last])
    entries = ["survey", ["fleet_a", "fleet_b"], "survey_b"] if grouped else NAMES
    result = run(indices, series=entries, drift=rate, smooth=window)
    assert by_year(result.combined) == approx(expected)
    assert by_year(result.smoothed) == approx(longhand.smoothed(expected, window))


@given(series(), OPTIONS)
def test_zero_drift_changes_nothing(indices, options):
    result = run(indices, drift=0, **options)
    assert all(by_year(result.corrected[name]) == by_year(indices[name]) for name in NAMES)
    assert_same(result, run(indices, **{**options, "rescale_before_drift": False}))


@given(series(), OPTIONS, RATES, st.sampled_from(NAMES), st.floats(1e-6, 1e6))
def test_a_series_unit_changes_nothing_but_the_reference_s_scale(indices, options, rate, name, unit):
    before = run(indices, drift=rate, **options)
    after = run({**indices, name: indices[name].divided_by(1 / unit)}, drift=rate, **options)
    assert_same(before, after, factor=unit if name == options["reference"] else 1)


@given(series(), OPTIONS, RATES, st.floats(0.01, 5))
def test_more_drift_never_improves_a_fleet_s_trend(indices, options, rate, more):
    low, high = (run(indices, drift=drift, **options).rescaled["fleet_a"] for drift in (rate, rate + more))
    assert (np.diff(high.values / low.values) < 0).all()
    assert yearly_trend(high).percent < yearly_trend(low).percent


@given(series(), OPTIONS, st.randoms())
def test_the_order_of_series_does_not_matter_outside_a_group(indices, options, random):
    shuffled = {**options, "series": random.sample(options["series"], len(options["series"]))}
    assert_same(run(indices, drift="pessimistic", **options), run(indices, drift="pessimistic", **shuffled))


@given(series(), OPTIONS, RATES)
def test_the_shares_and_the_rescaled_series_give_back_the_mean(indices, options, rate):
    result = run(indices, drift=rate, **options)
    parts = [[by_year(result.rescaled[name]).get(year, 0) for year in result.combined.years] for name in result.shares]
    shares = np.array(list(result.shares.values()))
    assert shares.sum(axis=0) == approx(1)
    assert (shares * parts).sum(axis=0) == approx(result.combined.values)
