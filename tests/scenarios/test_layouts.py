from deltaglm_core.locale import Translator
from deltaglm_core.scenarios.editing import grouped, with_member
from deltaglm_core.scenarios.layouts import following_series, published_layouts, standard_scenarios, starting_layouts
from deltaglm_core.study import Scenario, Series, Study, load_study


def series(kind, file, **keys):
    return Series.checked(kind=kind, file=file, **keys)


def test_the_layouts_are_those_of_the_guinean_study(shared):
    study = load_study(shared / "studies" / "bobo.toml")
    published = {
        **study.scenarios,
        "commercial": study.scenarios["commercial"].changed(drift="medium", exclude_years=()),
    }
    assert published_layouts(study.series) == published


def test_a_survey_is_the_reference_wherever_it_comes():
    layouts = starting_layouts({"fleet": series("commercial", "a"), "survey": series("survey", "b")})
    assert list(layouts) == ["optimistic", "medium", "pessimistic"]
    assert {layout.reference for layout in layouts.values()} == {"survey"}


def test_surveys_alone_have_one_scenario_and_no_series_has_none():
    assert list(starting_layouts({"survey": series("survey", "a")})) == ["surveys"]
    assert starting_layouts({}) == {}


def test_several_species_of_one_table_are_not_averaged():
    study = {
        "survey cod": series("survey", "a", catch="cod"),
        "survey ling": series("survey", "a", catch="ling"),
        "fleet ling": series("commercial", "b", species={"column": "sp", "target": "LING"}),
        "fleet cod": series("commercial", "b", species={"column": "sp", "target": "COD"}),
        "old": series("survey", "c", index="x"),
        "older": series("survey", "c", index="y"),
    }
    assert set(starting_layouts(study)["medium"].members) == {"survey cod", "fleet cod", "old", "older"}


def test_a_new_fleet_joins_the_fleets_group():
    scenario = Scenario.checked(series=["s", ["a", "b"]], reference="s")
    assert with_member(scenario, "c", fleets="abc").series == ("s", ("a", "b", "c"))
    assert with_member(scenario, "t", fleets="abc").series == ("s", ("a", "b"), "t")


def test_series_move_in_and_out_of_groups():
    scenario = Scenario.checked(series=["s", "a", "b"], reference="s")
    assert grouped(scenario, "b", "a").series == ("s", ("a", "b"))
    assert grouped(grouped(scenario, "b", "a"), "b", None) == scenario


def arriving(*names, study=None):
    """A study that gets one file after another, and its standard scenarios with the first."""
    study, t = study or Study(), Translator()
    for name in names:
        series = Series(file=f"{name}.csv", kind="survey" if name == "survey" else "commercial")
        study = following_series(study, study.with_series(name, series), t)
        study = study if study.scenarios else study.changed(scenarios=standard_scenarios(study.series, t))
    return study


def test_the_order_in_which_files_arrive_does_not_change_the_standard_scenarios():
    scenarios = arriving("survey", "canoes").scenarios
    assert arriving("canoes", "survey").scenarios == scenarios
    assert (scenarios["Medium"].members, scenarios["Medium"].reference) == (("survey", "canoes"), "survey")


def test_a_scenario_keeps_its_drift_as_a_series_joins_and_one_whose_series_were_chosen_is_left_alone():
    study = arriving("canoes", "boats")
    medium = study.scenarios["Medium"]
    study = study.changed(scenarios={"tuned": medium.changed(drift={"boats": 4}), "own": medium.without("boats")})
    tuned, own = arriving("survey", study=study).scenarios.values()
    assert (tuned.members, tuned.drift, own.members) == (("survey", "canoes", "boats"), {"boats": 4}, ("canoes",))
