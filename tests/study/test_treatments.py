import random

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.roles.usual_treatment import usual_smooth, usual_treatment
from deltaglm_core.study import Series
from deltaglm_core.study.models import Smooth
from deltaglm_core.study.treatments import (
    has_random,
    treatment_of,
    with_family,
    with_random,
    with_treatment,
    without_column,
    without_random,
)

PLAIN = Series.checked(file="a.csv", kind="survey", year="year", catch="kg", factors=["zone", "gear", "depth"])


def test_a_column_changes_its_treatment_and_the_others_keep_theirs():
    dice, series = random.Random(1), PLAIN
    expected = dict.fromkeys(("zone", "gear", "depth"), "classes") | {"port": None}
    for _ in range(200):
        column, treatment = dice.choice(list(expected)), dice.choice(["classes", "slope", "curve", "random", None])
        series, expected[column] = with_treatment(series, column, treatment), treatment
        if dice.random() < 0.2:
            series = with_family(series, dice.choice(["lognormal", "gamma", "tweedie", "negative_binomial"]))
        assert {name: treatment_of(series, name) for name in expected} == expected
        assert set(series.chosen_factors[1:]) == {name for name in expected if expected[name] in ("classes", "random")}
        assert all(choice.listed[0] == "year" for choice in series.parts.values())


def test_interactions_follow_their_column():
    crossed = PLAIN.changed(positive={"terms": ["year", "zone", "gear", "zone:gear", "zone:year"]})
    series = with_random(crossed, ("year", "zone"))
    assert (series.positive.terms, series.positive.random) == (("year", "zone", "gear", "zone:gear"), ("year:zone",))
    series = with_treatment(series, "zone", "random")
    assert (series.positive.terms, series.positive.random) == (("year", "gear"), ("year:zone", "zone"))
    assert has_random(series, ("zone", "year"))
    assert without_random(series, ("zone", "year")).presence.random == ("zone",)
    weighted = series.changed(weights={"by": ["zone"], "rows": [["a", 1]]})
    assert "zone" not in without_column(weighted, "zone").chosen_factors


def test_a_vessel_s_years_bring_no_fixed_effect_of_the_vessel():
    series = with_random(PLAIN, ("vessel", "year"))
    assert series.presence.terms == ("year", "zone", "gear", "depth")
    assert "vessel" not in without_random(series, ("vessel", "year")).chosen_factors


def test_a_single_model_takes_the_terms_of_both_and_a_held_value_goes_with_its_curve():
    month = Smooth(column="month", knots=7, period=(0.5, 12.5))
    series = with_treatment(PLAIN, "month", "curve", parts=["presence"], smooth=month).changed(at={"month": 6})
    series = with_family(with_treatment(series, "gear", "random", parts=["positive"]), "tweedie")
    assert (series.single.terms, series.single.random) == (("year", "zone", "depth"), ("gear",))
    assert (series.single.smooths, series.at) == ((month,), {"month": 6})
    assert with_treatment(series, "month", "classes").at == {}


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("profondeur", np.linspace(5, 80, 50), "curve"),
        ("mois", np.arange(1.0, 13), "curve"),
        ("code_navire", np.arange(100.0, 150), "random"),
        ("port_site", [f"port {number}" for number in range(30)], "random"),
        ("engin", ["net", "line", "trap"], "classes"),
        ("trimestre", np.arange(1.0, 5), "classes"),
    ],
)
def test_the_usual_treatment(name, values, expected):
    assert usual_treatment(pd.Series(values, name=name)) == expected


def test_only_a_column_that_lies_within_its_cycle_gets_one():
    assert usual_smooth(pd.Series(np.arange(1.0, 13), name="Mois")) == Smooth(
        column="Mois", knots=7, period=(0.5, 12.5)
    )
    assert usual_smooth(pd.Series(np.arange(1.0, 40), name="month")).period is None
    assert usual_smooth(pd.Series(np.arange(5.0), name="depth")).knots == 5


def test_a_mixed_model_leaves_behind_what_only_factors_can_have():
    classical = PLAIN.changed(bootstrap={}, method="per_stratum", positive={"correction": "fit"})
    assert with_treatment(classical, "port", "classes").bootstrap
    for mixed in (with_treatment(classical, "depth", "curve"), with_family(classical, "tweedie")):
        assert (mixed.bootstrap, mixed.method, mixed.positive.correction) == (None, "delta", "residual")
