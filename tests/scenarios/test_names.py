import pytest

from deltaglm_core.locale import Translator
from deltaglm_core.scenarios.names import with_scenario_changed
from deltaglm_core.study import Study

STEP = {"drift_steps": [{"series": "fleet", "year": 2005, "percent": 20}]}


@pytest.mark.parametrize(
    ("name", "drift", "change", "expected"),
    [
        ("Medium", "medium", {"drift": 9}, "Set by hand"),
        ("Moyen", "medium", {"drift": {"fleet": 9}}, "Set by hand"),
        ("Medium", "medium", STEP, "Set by hand"),
        ("Medium 2", "medium", {"drift": "optimistic"}, "Optimistic"),
        ("Medium", "medium", {"drift": "pessimistic"}, "Pessimistic 2"),
        ("Effort moyen COPACE", "medium", {"drift": 9}, "Effort moyen COPACE"),
        ("Medium (fleet)", "medium", {"drift": "none"}, "No drift (fleet)"),
        ("Set by hand", 9, {"drift": "medium"}, "Medium"),
        ("Medium", "medium", {"smooth": 5}, "Medium"),
        ("Moyenne des flottes", "medium", {"drift": 9}, "Moyenne des flottes"),
        ("Optimistic", 2, {"drift": 1.5}, "Optimistic"),  # the user's own word, which never named a rule
    ],
)
def test_a_name_follows_the_drift(name, drift, change, expected):
    layout = {"series": ["fleet"], "reference": "fleet"}
    study = Study.checked(
        series={"fleet": {"file": "fleet.csv", "kind": "commercial"}},
        scenarios={name: {**layout, "drift": drift}, "Pessimistic": {**layout, "drift": "pessimistic"}},
        briefing={"scenario": name},
    )
    scenario = study.scenarios[name].changed(**change)
    changed, renamed = with_scenario_changed(study, name, scenario, Translator())
    assert (renamed, changed.briefing.scenario) == (expected, expected)
    assert changed.scenarios == {expected: scenario, "Pessimistic": study.scenarios["Pessimistic"]}
