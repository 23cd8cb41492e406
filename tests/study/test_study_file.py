import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltaglm_core import DeltaGLMError, Study, parse_study, study_text
from deltaglm_core.example import example_study

HEAD = 'format = 1\n[series.s]\nfile = "a.csv"\nkind = "survey"\n'
names = st.text(st.characters(codec="utf-8"), min_size=1, max_size=8)


@given(names, names, names)
def test_any_text_survives_saving(title, name, level):
    steps = [
        {"group": "zone", "levels": {"all": [level, 2004, 1.5, True]}},
        {"keep": name + "x", "between": [0, float("inf")]},
    ]
    series = {"file": "a.csv", "kind": "survey", "steps": steps}
    study = Study.checked(title=title, series={name: {**series, "variants": {level: series}}})
    assert parse_study(study_text(study)) == study


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_study_opens_however_an_editor_saved_it(encoding):
    study = example_study("fr")
    assert parse_study(study_text(study).replace("\n", "\r\n").encode(encoding)) == study


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + 'efort = "x"', "series.s”: The key “efort” is unknown. The nearest known one is “effort”"),
        (HEAD + 'positive = { family = "normal" }', "series.s.positive.family.*'lognormal', 'gamma'"),
        (HEAD + 'presence = { terms = "best" }', "series.s.presence.terms"),
        (HEAD + 'presence = { terms = ["a:"] }', "“a:” lacks a factor"),
        (HEAD + 'weights = { by = ["z"], rows = [["a", -1]] }', r"\[a, -1\] must end with a number"),
        (HEAD + 'weights = { by = ["z"], rows = [["a", "b", 1]] }', "must hold a level of z"),
        (HEAD + 'index = "i"\ncatch = "c"', "Remove “catch”"),
        (HEAD + 'se = "e"', "Add “index”"),
        (HEAD + "bootstrap = { replicates = 3 }", "a number ≥ 20"),
        (HEAD + '[scenarios.x]\nseries = ["s", "t"]\nreference = "s"', "uses the series “t”"),
        ('format = 1\n[series.s]\nfile = "a.csv"', "“kind” is missing"),
        ("format = 2\nnovelty = true", "format 2.*Update DeltaGLM"),
        ('title = "x"', "format = 1"),
        ("format = 1\nyear,catch\n", "Line 2"),
        ('format = 1\ntitle = "cut', "ends in the middle"),
    ],
)
def test_a_fault_is_named_in_both_languages(text, cause):
    with pytest.raises(DeltaGLMError, match=cause) as fault:
        parse_study(text)
    assert fault.value.text("fr") != fault.value.text("en")


def test_renaming_and_removing_reach_the_scenarios_and_the_briefing():
    study = example_study().changed(briefing={"scenario": "Medium"})
    renamed = study.with_series_renamed("Survey", "Cruises").with_scenario_renamed("Medium", "Middle")
    assert (renamed.scenarios["Middle"].reference, renamed.briefing.scenario) == ("Cruises", "Middle")
    assert list(renamed.series) == ["Cruises", "Artisanal", "Industrial"]
    assert study.without_series("Artisanal").scenarios["Medium"].members == ("Survey", "Industrial")
    assert study.without_scenario("Medium").briefing.scenario is None
    with pytest.raises(DeltaGLMError, match="already in use"):
        study.with_series_renamed("Survey", "Artisanal")
