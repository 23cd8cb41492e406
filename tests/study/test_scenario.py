import pytest

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study import Scenario, Study, parse_study, study_text
from deltaglm_core.study.scenario import Briefing

FULL = {
    "series": ["s", ["a", "b"]],
    "reference": "a",
    "drift": {"a": 2, "b": 3.5},
    "drift_periods": [{"series": "a", "years": [2001, 2004], "percent": 6}],
    "drift_steps": [{"series": "a", "year": 2005, "percent": 20}],
    "exclude_by_series": {"a": [2003]},
    "weights": {"a": 2},
    "rescale_on": "common_years",
    "rescale_before_drift": True,
}


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"series": []}, "at least one series"),
        ({"series": ["a", "b", []]}, "at least one series"),
        ({"series": "a"}, "a list of series' names"),
        ({"series": [["a", ["b"]]]}, "a list of series' names"),
        ({"series": ["a", ["a", "b"]]}, "“a” is listed twice"),
        ({"reference": "x"}, "“reference” names “x”"),
        ({"drift": {"x": 1}}, "“drift” names “x”"),
        ({"weights": {"x": 1}}, "“weights” names “x”"),
        ({"exclude_by_series": {"x": [2000]}}, "“exclude_by_series” names “x”"),
        ({"drift_steps": [{"series": "x", "year": 2000, "percent": 1}]}, "“drift_steps” names “x”"),
        *(({"drift": drift}, "a percentage from -50 to 100") for drift in ("high", "2", -100, True, float("nan"))),
        ({"weights": {"a": 0}}, "numbers above 0"),
        ({"smooth": 4}, "1, 3, 5, 7"),
        ({"drift_periods": [{"series": "a", "years": [2004, 2001], "percent": 6}]}, "ends before it starts"),
        (
            {"drift_periods": [*FULL["drift_periods"], {"series": "a", "years": [2004, 2006], "percent": 1}]},
            "hold 2004",
        ),
    ],
)
def test_a_fault_is_named(keys, said):
    with pytest.raises(DeltaGLMError) as caught:
        Scenario.checked(**{**FULL, **keys})
    assert said in str(caught.value)


def test_renaming_a_series_reaches_every_key():
    scenario = Scenario.checked(**FULL)
    renamed = scenario.renamed("a", "z")
    assert renamed.fingerprint() == scenario.fingerprint().replace("'a'", "'z'")


def test_a_series_leaves_every_key_and_hands_on_the_reference():
    rest = Scenario.checked(**FULL).without("a")
    assert (rest.series, rest.reference, rest.drift) == (("s", "b"), "s", {"b": 3.5})
    assert "'a'" not in rest.fingerprint()
    assert rest.without("s", "b") is None


def test_every_key_survives_the_study_file():
    series = {name: {"file": "f.csv", "kind": "commercial"} for name in "sab"}
    briefing = {"scenario": "all", "baseline": [2000, 2002], "today": [2008, 2009], "trend_years": 7}
    study = Study.checked(series=series, scenarios={"all": FULL}, briefing=briefing)
    assert parse_study(study_text(study)) == study


def test_the_briefing_s_reference_period_may_reach_the_recent_one_and_not_pass_it():
    assert Briefing.checked(baseline=(2000, 2009), today=(2005, 2009)).baseline == (2000, 2009)
    with pytest.raises(DeltaGLMError, match="reference period"):
        Briefing.checked(baseline=(2000, 2010), today=(2005, 2009))
