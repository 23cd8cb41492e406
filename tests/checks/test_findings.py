"""Each fault is found, with the right weight, and sound data raise no alarm."""

import numpy as np
import pytest

from deltaglm_core.analysis import open_study
from deltaglm_core.checks import series_status
from deltaglm_core.checks.effects import effect_of
from deltaglm_core.checks.strata import level_indices
from deltaglm_core.example import write_example
from tests.checks.fishery import analysis_of, trips, with_blank_zones, with_copied_year


def status_of(folder, table, **keys):
    return series_status(analysis_of(folder, table, **keys), "canoes")


def opened(status):
    return [(finding.kind, finding.severity) for finding in status.open]


def mended(analysis, finding):
    return analysis.with_series("canoes", finding.remedies[0].apply(analysis.study.series["canoes"]))


@pytest.mark.parametrize("seed", range(8))
def test_sound_data_have_no_open_finding(tmp_path, seed):
    trend = (seed - 4) / 30
    status = status_of(tmp_path, trips(seed, north=trend, south=trend))
    assert (status.complete, opened(status)) == (True, [])


def test_the_example_has_no_serious_finding(tmp_path):
    example = open_study(write_example(tmp_path))
    statuses = [series_status(example, name, fit="always") for name in example.study.series]
    assert [(status.complete, status.serious) for status in statuses] == [(True, ())] * len(statuses)


@pytest.mark.parametrize(("share", "found"), [(0.3, "serious"), (0.1, "warning"), (0.02, None)])
def test_a_factor_that_sets_rows_aside_is_weighed_by_their_share(tmp_path, share, found):
    assert opened(status_of(tmp_path, with_blank_zones(trips(), share))) == ([("set_aside", found)] if found else [])


@pytest.mark.parametrize("weights", [None, {"by": ["zone"], "rows": [["north", 2], ["south", 1]]}])
def test_the_rows_set_aside_can_be_kept_as_a_level(tmp_path, weights):
    analysis = analysis_of(tmp_path, table := with_blank_zones(trips()), weights=weights)
    [finding] = series_status(analysis, "canoes").open
    assert finding.count == table["zone"].isna().sum() == 450
    assert "31 % of the rows" in str(finding.message)
    after = mended(analysis, finding)
    assert len(after.records("canoes")) == len(table)
    assert (series_status(after, "canoes").complete, series_status(after, "canoes").open) == (True, ())
    assert "Keep them" in str(effect_of(analysis, "canoes", finding))


def test_rows_that_a_step_leaves_without_a_group_are_only_noted(tmp_path):
    table = trips().assign(port=lambda rows: rows["trip"] % 3)
    step = {"group": "port", "into": "coast", "levels": {"a": [0], "b": [1]}, "others": "missing"}
    status = status_of(tmp_path, table, steps=[step], factors=["coast"])
    assert (opened(status), [note.kind for note in status.notes]) == ([], ["set_aside"])


def test_zones_with_opposite_trends_are_found_until_each_has_its_own(tmp_path):
    analysis = analysis_of(tmp_path, trips(north=0.2, south=-0.2))
    [finding] = series_status(analysis, "canoes").open_of("conflicting_trends")
    assert (finding.about, finding.facts[:2], finding.severity) == ("zone", ("north", "south"), "serious")
    assert finding.message.values["fall"] == pytest.approx(100 * np.expm1(-0.2 * 11), abs=3)
    assert series_status(mended(analysis, finding), "canoes").open_of("conflicting_trends") == ()


def test_a_random_factor_with_opposite_trends_gets_random_trends(tmp_path):
    table = trips(north=0.2, south=-0.2)
    model = {"terms": ["year", "gear"], "random": ["zone"]}
    analysis = analysis_of(tmp_path, table, presence=model, positive=model)
    [finding] = series_status(analysis, "canoes", fit="always").open_of("conflicting_trends")
    after = mended(analysis, finding)
    status = series_status(after, "canoes", fit="always")
    assert (status.fault, status.open_of("conflicting_trends")) == (None, ())
    assert after.study.series["canoes"].positive.random == ("zone", "year:zone")


def test_a_zones_trend_is_free_of_a_change_of_gear(tmp_path):
    model = analysis_of(tmp_path, trips(north=-0.1, south=0.05, to_nets=True)).model("canoes")
    slopes = {
        zone: np.polyfit(one.years, np.log(one.values), 1)[0]
        for zone, one in level_indices(model.tally, "zone").items()
    }
    assert slopes == pytest.approx({"north": -0.1, "south": 0.05}, abs=0.03)


def test_an_index_that_opposes_the_nominal_cpue_is_a_note_if_a_term_explains_why(tmp_path):
    status = status_of(tmp_path, trips(north=-0.07, south=-0.07, to_nets=True))
    [finding] = [note for note in status.notes if note.kind == "opposed_trend"]
    assert not status.serious and finding.message.values["term"] == "gear"
    assert finding.message.values["index"] < -30 < 30 < finding.message.values["nominal"]


def test_an_index_that_opposes_the_nominal_cpue_for_no_term_is_serious(tmp_path):
    table = trips(north=-0.07, south=-0.07)
    table.loc[table[(table["year"] > 2008) & (table["catch"] > 0)].index[::60], "catch"] *= 300
    [finding] = status_of(tmp_path, table).open_of("opposed_trend")
    assert finding.severity == "serious" and finding.message.values["index"] < 0 < finding.message.values["nominal"]


@pytest.mark.parametrize(("year", "times"), [(2006, 10), (2006, 0.1), (2011, 1000), (2000, 0.1)])
def test_a_year_in_other_units_is_found(tmp_path, year, times):
    table = trips()
    table.loc[table["year"] == year, "catch"] *= times
    [finding] = status_of(tmp_path, table).open_of("odd_year")
    assert (finding.years, finding.severity) == ((year,), "serious" if year == 2011 else "warning")


def test_a_steep_steady_decline_has_no_odd_year(tmp_path):
    assert status_of(tmp_path, trips(north=-0.5, south=-0.5)).open_of("odd_year") == ()


def test_a_thin_year_is_named_for_the_index_page(tmp_path):
    table = trips()
    [finding] = status_of(tmp_path, table[(table["year"] != 2003) | (table["trip"] % 12 == 0)]).open
    assert (finding.kind, finding.page, finding.years) == ("thin_years", "index", (2003,))


@pytest.mark.parametrize(
    ("years", "times", "severity"),
    [((2010, 2011), 2.5, "serious"), ((2009, 2010, 2011), 0.4, "serious"), ((2010, 2011), 1, "warning")],
)
def test_thin_years_are_serious_when_the_change_rests_on_them(tmp_path, years, times, severity):
    table = trips()
    table.loc[table["year"].isin(years), "catch"] *= times
    analysis = analysis_of(tmp_path, table[~table["year"].isin(years) | (table["trip"] % 7 == 0)])
    [finding] = series_status(analysis, "canoes").open_of("thin_years")
    assert (finding.years, finding.severity) == (years, severity)
    assert ("from 2000–2003 to 2009–2011" in str(finding.message)) == (severity == "serious")
    assert ("only that from 2000–2002 to 2006–2008" in str(finding.message)) == (len(years) == 3)
    assert opened(series_status(mended(analysis, finding), "canoes")) == []


@pytest.mark.parametrize(
    ("area", "found"), [(1, "warning"), (553_600, "serious"), (300, None), (20_000, None), (0, None)]
)
def test_one_weight_far_from_the_others_is_found(tmp_path, area, found):
    rows = [["north", "net", area], ["north", "line", 2522], ["south", "net", 661], ["south", "line", 2872]]
    status = status_of(tmp_path, trips(), weights={"by": ["zone", "gear"], "rows": rows})
    assert opened(status) == ([("odd_weight", found)] if found else [])


@pytest.mark.parametrize(
    "keys", [{"factors": []}, {"method": "nominal"}, {"presence": {"terms": ["year"]}, "positive": {"terms": ["year"]}}]
)
def test_an_index_of_the_year_alone_is_serious_and_said_once(tmp_path, keys):
    assert opened(status_of(tmp_path, trips(), **keys)) == [("not_standardised", "serious")]


def test_a_copied_year_is_serious_and_comes_before_warnings(tmp_path):
    status = status_of(tmp_path, with_copied_year(trips()))
    assert (opened(status), status.serious[0].years) == ([("repeated_years", "serious")], (2005,))
    table = with_copied_year(trips()).assign(port=lambda rows: np.where(rows["trip"] % 10, rows["zone"], ""))
    assert opened(status_of(tmp_path, table, factors=["port"])) == [
        ("repeated_years", "serious"),
        ("set_aside", "warning"),
    ]


def test_a_note_on_a_column_counts_only_if_the_column_is_used(tmp_path):
    table = trips().assign(crew=lambda rows: np.where(rows["trip"] == 5, "NA", rows["trip"] % 2))
    assert status_of(tmp_path, table).findings == ()
    assert ["“NA”" in str(note.message) for note in status_of(tmp_path, table, factors=["crew"]).notes] == [True]


def test_vessels_call_for_wider_errors_until_they_are_resampled(tmp_path):
    table, keys = trips().assign(boat=lambda rows: rows["trip"] % 8), {"roles": {"vessel": "boat"}}
    assert opened(status_of(tmp_path, table, **keys)) == [("narrow_errors", "warning")]
    resampled = analysis_of(tmp_path, table, **keys, bootstrap={"cluster": "boat", "replicates": 20})
    assert series_status(resampled, "canoes", fit="always").open == ()


def test_the_status_starts_no_search_and_uses_one_that_is_done(tmp_path):
    analysis = analysis_of(tmp_path, with_blank_zones(trips(7)), positive={"terms": "auto"})
    early = series_status(analysis, "canoes")
    assert (early.complete, opened(early), analysis.is_computed("canoes")) == (False, [("set_aside", "serious")], False)
    assert effect_of(analysis, "canoes", early.open[0]) is None
    analysis.series("canoes")
    assert series_status(analysis, "canoes").complete


@pytest.mark.parametrize(
    "keys",
    [{"catch": "poids"}, {"file": "gone.csv"}, {"year": None}, {"weights": {"by": ["zone"], "rows": [["east", 1]]}}],
)
def test_a_fault_is_part_of_the_status(tmp_path, keys):
    status = status_of(tmp_path, trips(), **keys)
    assert status.fault is not None and not status.complete


def test_the_fragile_study_is_in_doubt_and_the_experts_survey_is_only_asked_about(shared):
    fragile = series_status(open_study(shared / "studies" / "fragile.toml"), "artisanal")
    faults = [finding for finding in fragile.serious if not finding.question]
    assert [finding.kind for finding in faults] == ["set_aside", "repeated_years"]
    assert (faults[1].years, fragile.warnings[0].kind) == ((2010, 2011, 2012, 2013), "conflicting_trends")
    assert {"port_site", "engin_peche"} <= {finding.about for finding in fragile.open_of("confounder")}
    survey = series_status(open_study(shared / "studies" / "bobo.toml"), "survey")
    asked = [(finding.kind, finding.about) for finding in survey.serious]
    assert survey.complete and asked[:2] == [("comparable", "code_campagne2"), ("confounder", "date_chalutage")]
    assert asked[2:] == [("confounder", "temperature_fond")]
    expected = ["lost_years", "impossible_positions", "inland_positions", "thin_years", "no_catch"]
    assert sorted(finding.kind for finding in survey.open if not finding.question) == sorted(expected)


def test_one_effort_far_beyond_the_others_is_shown(tmp_path):
    table = trips().assign(hours=0.5)
    table.loc[table.index[5], "hours"] = 30
    [note] = [note for note in status_of(tmp_path, table, effort="hours").notes if note.kind == "extreme_effort"]
    assert (note.count, list(note.sample.index)) == (1, [6])


@pytest.mark.parametrize(("power", "found"), [(4.5, 0), (6.5, 1)])
def test_a_level_far_from_the_catch_rates_is_a_warning_that_the_gamma_mends(tmp_path, power, found):
    table = trips()
    table["catch"] = table["catch"].clip(upper=table["catch"].quantile(0.6)) ** power  # a long tail of tiny catches
    analysis = analysis_of(tmp_path, table)
    findings = series_status(analysis, "canoes", fit="always").open_of("odd_level")
    assert len(findings) == found
    for finding in findings:
        mended = analysis.with_series("canoes", finding.remedies[0].apply(analysis.study.series["canoes"]))
        assert not series_status(mended, "canoes", fit="always").open_of("odd_level")
