"""The draft's rules, on simulated fisheries."""

import numpy as np
import pandas as pd
import pytest

from deltaglm_core import parse_study, study_text
from deltaglm_core.cache import clear_cache
from deltaglm_core.checks import series_status
from deltaglm_core.checks.accounts import column_fates
from deltaglm_core.draft.drafting import draft_series, with_standard_scenarios
from deltaglm_core.draft.reasons import choices_of
from deltaglm_core.draft.redraft import undrafted
from deltaglm_core.draft.screening import screened
from deltaglm_core.locale import Translator
from tests.simulated_fisheries import fishery, proposed


def without_positions(kind):
    return fishery(kind, 0, positions=False)


def drafted(folder, table, style="modern"):
    analysis, name = proposed(folder, table)
    found = draft_series(analysis, name, style)
    return analysis.with_series(name, found.series), name, found


def terms_of(analysis, name):
    return analysis.specification(name).catch_formula.text


def error_of(analysis, name, truth):
    return np.sqrt(np.mean(np.log(analysis.series(name).index.relative().values / truth) ** 2))


@pytest.mark.parametrize(
    ("kind", "term"),
    [
        ("fleet moves", "field(spatiotemporal)"),
        ("fleet moves, zones only", "(1|year:zone)"),
        ("fleet deepens", "s(log_depth)"),
        ("fleet is renewed", "vessel_year"),
    ],
)
def test_the_draft_halves_the_error_of_the_year_alone(tmp_path, kind, term):
    table, truth = fishery(kind, 0, per_year=120, positions=kind.startswith("fleet moves"))
    analysis, name, found = drafted(tmp_path, table)
    assert term in terms_of(analysis, name) and not found.notes
    assert error_of(analysis, name, truth) < error_of(*proposed(tmp_path, table), truth) / 2


def test_no_column_enters_that_results_from_the_catch_or_stands_for_the_year(tmp_path):
    table, _ = without_positions("fleet changes gear")
    generator = np.random.default_rng(0)
    table["aaa"] = np.where(table["catch_kg"] > 0, generator.choice(["p", "q"], len(table)), None)
    table["ccc"] = np.where(table["year"] < 2011, "before", "after")
    table["ddd"] = generator.choice(["p", "q", "r"], len(table))
    table["eee"] = generator.choice(["dull", "shiny"], len(table))
    table["catch_kg"] *= np.where(table["eee"] == "shiny", 2, 1)
    table["bbb"] = np.where(table["catch_kg"] > table["catch_kg"].median(), "good", "poor")
    analysis, name, _ = drafted(tmp_path, table)
    objections = {column: each.objection for column, each in screened(analysis, name).items()}
    assert [objections[column] for column in ("price_paid", "aaa", "bbb")] == ["of_catch"] * 3
    assert [objections[column] for column in ("programme", "ccc")] == ["stands_for_year"] * 2
    assert set(analysis.study.series[name].chosen_factors) == {"year", "vessel", "gear", "eee"}
    assert column_fates(analysis, name)["price_paid"] == "of_catch"


def test_with_nothing_to_standardise_by_it_says_so(tmp_path):
    table = fishery("clean survey", 0)[0][["year", "hours", "catch_kg"]]
    analysis, name, found = drafted(tmp_path, table)
    assert [note.key for note in found.notes] == ["draft.nothing"] and terms_of(analysis, name) == "year"
    assert series_status(analysis, name).open_of("not_standardised")


def test_a_term_that_would_cost_a_year_its_index_is_given_up(tmp_path):
    table, _ = without_positions("fleet changes gear")
    table = table[["year", "gear", "depth", "hours", "catch_kg"]]
    table.loc[table["year"] == 2010, "gear"] = "pair trawl"
    analysis, name, found = drafted(tmp_path, table)
    assert analysis.series(name).index.usable.all() and terms_of(analysis, name) == "year + s(log_depth)"
    assert [(note.key, note.values["term"]) for note in found.notes] == [("draft.gave_up", "gear")]


def test_a_vessel_replaced_with_no_overlap_is_a_question(tmp_path):
    table, _ = without_positions("clean survey")
    analysis, name, _ = drafted(tmp_path, table.assign(vessel=np.where(table["year"] < 2012, "Old", "New")))
    (question,) = series_status(analysis, name).open_of("comparable")
    assert "Old in 2005–2011 and New in 2012–2016" in str(question.message)
    assert "vessel" not in terms_of(analysis, name)
    assert question.severity == "serious"


def test_a_vessel_that_stands_in_for_one_year_is_only_a_warning(tmp_path):
    table, _ = without_positions("clean survey")
    analysis, name, _ = drafted(tmp_path, table.assign(vessel=np.where(table["year"] == 2012, "Hired", "Own")))
    assert [question.severity for question in series_status(analysis, name).open_of("comparable")] == ["warning"]


@pytest.mark.parametrize("of_haul", ["mes", "mesLance"])
def test_the_month_of_the_haul_comes_before_that_of_the_landing(tmp_path, of_haul):
    table, _ = without_positions("fleet changes season")
    table.insert(1, "mesRec", table["month"] % 12 + 1)
    analysis, name, _ = drafted(tmp_path, table.rename(columns={"month": of_haul}))
    assert f"s({of_haul})" in terms_of(analysis, name) and "mesRec" not in terms_of(analysis, name)


def test_a_replaced_vessel_is_asked_about_though_a_step_reads_it_and_until_it_is_intercalibrated(tmp_path):
    table, _ = without_positions("clean survey")
    table = table.assign(vessel=np.where(table["year"] < 2012, "Old", "New"), haul=range(len(table)))
    analysis, name = proposed(tmp_path, table)
    series = analysis.study.series[name].changed(kind="survey", catch="kg")
    series = series.changed(steps=[{"derive": "kg", "expression": 'catch_kg * if(vessel in ("Lost"), 0, 1)'}])
    assert series_status(analysis.with_series(name, series), name).open_of("comparable")
    scaled = series.changed(steps=[*series.steps, {"scale": "vessel", "factors": {"Old": 1.5}}])
    assert not series_status(analysis.with_series(name, scaled), name).open_of("comparable")


def test_a_tonnage_that_half_of_the_early_records_lack_is_left_aside(tmp_path):
    table, _ = without_positions("clean survey")
    tonnage = np.random.default_rng(0).uniform(50, 900, len(table)).round()
    table["grt"] = np.where((table["year"] < 2008) & (table.index % 2 == 0), np.nan, tonnage)
    analysis, name, _ = drafted(tmp_path, table)
    assert screened(analysis, name)["grt"].objection == "too_empty"
    assert "grt" not in terms_of(analysis, name)


def test_a_filter_never_takes_the_rows_of_a_record_that_gives_its_effort_once(tmp_path):
    table = without_positions("clean survey")[0].drop(columns=["price_paid", "programme"]).assign(haul=range(3000))
    table["hours"] = table["hours"].mask(table.index % 20 == 0)
    long = pd.concat([table.assign(species="Sole", catch_kg=1.0), table.assign(species="Hake", hours=np.nan)])
    analysis, name = proposed(tmp_path, long.sort_values("haul", kind="stable"), "Hake")
    after = analysis.with_series(name, draft_series(analysis, name).series)
    assert after.records(name).in_positive.sum() == analysis.records(name).in_positive.sum() > 1000


@pytest.mark.parametrize("seed", range(6))
def test_thin_tables_always_give_a_draft_with_every_year(tmp_path, seed):
    table, _ = fishery(("fleet is renewed", "fleet moves, zones only")[seed % 2], seed, per_year=3 + 2 * seed)
    for style in ("modern", "classical"):
        analysis, name, _ = drafted(tmp_path, table, style)
        assert (analysis.series(name).index.usable == (table.groupby("year")["catch_kg"].sum() > 0)).all()


def test_the_classical_draft_has_classes_zones_and_areas(tmp_path):
    table, truth = fishery("fleet moves", 0)
    analysis, name, _ = drafted(tmp_path, table, "classical")
    series = analysis.study.series[name]
    assert series.is_factors_only and series.weights.by == ("depth_classes", "zone")
    assert analysis.series(name).model.specification.area == pytest.approx(200 * 100, rel=0.1)
    assert "total" not in analysis.series(name).table()
    assert error_of(analysis, name, truth) < error_of(*proposed(tmp_path, table), truth) / 2


def test_drafting_is_repeatable_and_one_style_leaves_nothing_in_the_other(tmp_path):
    table, _ = without_positions("fleet is renewed")
    analysis, name, modern = drafted(tmp_path, table)
    classical = draft_series(undrafted(analysis, name), name, "classical").series
    assert classical == drafted(tmp_path, table, "classical")[2].series
    clear_cache()
    assert draft_series(undrafted(analysis.with_series(name, classical), name), name).series == modern.series
    assert parse_study(study_text(analysis.study)) == analysis.study


def test_every_choice_has_a_reason_in_both_languages_and_a_fleet_gets_scenarios(tmp_path):
    analysis, name, _ = drafted(tmp_path, without_positions("fleet is renewed")[0])
    choices = choices_of(analysis, name)
    assert len(choices) == len(analysis.specification(name).catch_formula.all_terms)  # the family, and not the year
    assert len({Translator("fr")(choice.why) for choice in choices}) == len(choices)
    study = with_standard_scenarios(analysis.study, Translator())
    assert [scenario.drift for scenario in study.scenarios.values()] == ["optimistic", "medium", "pessimistic"]


def test_a_vessels_middle_year_counts_each_of_its_years_once(tmp_path):
    table = pd.DataFrame({"year": [2000] * 5 + [2004, 2003, 2001], "vessel": [*"aaaaaab", None], "catch_kg": 1.5})
    analysis, name = proposed(tmp_path, table)
    series = analysis.study.series[name].changed(steps=[{"average": "year", "per": ["vessel"], "into": "middle"}])
    middle = analysis.with_series(name, series).rows(name).frame["middle"]
    np.testing.assert_array_equal(middle, [2002] * 6 + [2003, np.nan])


def test_a_lognormal_that_inflates_the_index_is_serious_and_the_draft_takes_the_gamma(tmp_path):
    random = np.random.default_rng(3)
    catch = np.where(random.random(900) < 0.3, 0.01, 100) * random.lognormal(0, 0.3, 900)
    table = pd.DataFrame({"year": 2000 + np.arange(900) % 6, "catch_kg": catch.round(4), "hours": 1 + catch % 0.001})
    [finding] = series_status(*proposed(tmp_path, table)).open_of("inflated")
    assert (finding.severity, [str(remedy.label) for remedy in finding.remedies]) == (
        "serious",
        ["Use the Gamma family"],
    )
    analysis, name, found = drafted(tmp_path, table)
    assert analysis.series(name).index.values == pytest.approx(analysis.series(name).nominal, rel=0.01)
    assert found.notes[0].key == "draft.gamma_instead" and not series_status(analysis, name).open_of("inflated")


def test_a_field_that_inflates_the_index_is_given_up(tmp_path, monkeypatch):
    def with_a_field(result):
        return 100.0 if result.model.specification.catch_formula.field else None

    monkeypatch.setattr("deltaglm_core.draft.drafting.inflation", with_a_field)
    clear_cache()
    analysis, name, found = drafted(tmp_path, fishery("clean survey", 5, per_year=30)[0])
    clear_cache()
    assert "field" not in terms_of(analysis, name) and "s(log_depth)" in terms_of(analysis, name)
    assert "100 times as high" in str(found.notes[-1])


def test_the_draft_says_how_many_records_its_field_costs(tmp_path):
    table = fishery("clean survey", 1, per_year=30)[0]
    table.loc[table.index[::60], "y_km"] = np.nan
    analysis, name, found = drafted(tmp_path, table)
    lost = len(analysis.rows(name)) - len(analysis.records(name))
    assert lost > 0 and [(note.key, note.values["count"]) for note in found.notes] == [("draft.records_lost", lost)]
