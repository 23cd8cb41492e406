"""The tests that need no column's name, on simulated fisheries whose true index is known."""

from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.checks import settled
from deltaglm_core.checks.accounts import column_fates
from deltaglm_core.checks.asking import keeping_comparable
from deltaglm_core.checks.effects import change_after, index_after, usual_change
from deltaglm_core.checks.gathering import gathered_status
from deltaglm_core.checks.proportion import blank_efforts
from deltaglm_core.checks.robustness.alternatives import alternatives_to
from deltaglm_core.checks.robustness.running import robustness
from deltaglm_core.draft.drafting import draft_series
from deltaglm_core.draft.reasons import choices_of
from deltaglm_core.draft.redraft import redrafted
from deltaglm_core.draft.rules import area_weights
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.findings import findings_table
from deltaglm_core.figures.evidence import picture_figure
from deltaglm_core.indices.areas import measured_weights
from deltaglm_core.indices.level import times_nominal
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Translator
from deltaglm_core.study.treatments import with_treatment
from tests import troubled_fisheries as troubled
from tests.checks.fishery import study_of
from tests.simulated_fisheries import proposed


class Drafted:
    """A troubled fishery's draft, with three decoy columns. Every question that it raises can be worded and drawn."""

    def __init__(self, folder, fishery, *, edit=lambda table: table, **renamed):
        rng = np.random.default_rng(1)
        table, truth, target = fishery(rng)
        self.table = edit(troubled.with_decoys(rng, table)).rename(columns=renamed)
        analysis, self.name = proposed(folder, self.table, target)
        self.series = draft_series(analysis, self.name).series
        self.analysis = analysis.with_series(self.name, self.series)
        self.truth = usual_change(YearlyIndex(truth.index.to_numpy(), truth.to_numpy()))
        self.change = usual_change(self.analysis.series(self.name).index)
        self.status = gathered_status(self.analysis, self.name, fit="always")
        for t in (Translator("en").html, Translator("fr").html):
            for finding in self.status.questions:
                assert "?" in t(finding.in_full) and t(finding.question.assumes) and t(finding.question.no)
                assert all(picture_figure(picture, t).data for picture in finding.question.pictures)

    def is_right(self, change):
        return abs(np.log((100 + change) / (100 + self.truth))) < np.log(1.25)

    def after(self, finding):
        return change_after(self.analysis, self.name, finding)


@pytest.mark.parametrize("fishery", [troubled.clean_survey, troubled.longer_trips])
def test_a_sound_file_raises_nothing_and_its_decoys_are_harmless(tmp_path, fishery):
    case = Drafted(tmp_path, fishery)
    assert case.is_right(case.change) and not case.status.open
    fates = column_fates(case.analysis, case.name)
    assert list(fates) == list(case.table) and [fates[decoy] for decoy in ("v1", "v2", "v3")] == ["harmless"] * 3


@pytest.mark.parametrize(
    ("fishery", "renamed"),
    [
        (troubled.vessel_renewal, {"vessel": "xq"}),
        (troubled.vessel_renewal_fast, {}),
        (troubled.depth_from_second_year, {}),
        (troubled.effort_blank_without_catch, {}),
        (troubled.aggregated_effort_grows, {}),
    ],
)
def test_what_is_plainly_catchability_is_corrected(tmp_path, fishery, renamed):
    case = Drafted(tmp_path, fishery, **renamed)
    assert case.is_right(case.change) and len(case.analysis.series(case.name).index.years) == 12


@pytest.mark.parametrize(
    ("fishery", "renamed", "kind", "about"),
    [
        (troubled.fleet_deepens, {"depth_m": "xq"}, "confounder", "xq"),
        (troubled.night_hauls, {"hour": "xq"}, "confounder", "xq"),
        (troubled.saturation, {}, "effort_not_proportional", "hours"),
        (troubled.spread_trends, {}, "changing_spread", ""),
    ],
)
def test_the_rest_is_one_answer_away(tmp_path, fishery, renamed, kind, about):
    case = Drafted(tmp_path, fishery, **renamed)
    [finding] = case.status.serious
    assert (finding.kind, finding.about) == (kind, about) and not case.is_right(case.change)
    [row] = findings_table(case.analysis, case.name, Translator()).query("severity == 'serious'").itertuples()
    assert case.is_right(row.change_percent)
    assert np.log((100 + finding.message.values["then"]) / (100 + row.change_percent)) == pytest.approx(0, abs=0.15)
    answered = case.analysis.with_series(case.name, finding.remedies[0].apply(case.series))
    assert not gathered_status(answered, case.name, fit="always").open_of(kind)
    [choice] = [each for each in choices_of(answered, case.name) if each not in choices_of(case.analysis, case.name)]
    [back] = [each for each in alternatives_to(answered, case.name, case.status) if each.key in choice.alternatives]
    undone = answered.with_series(case.name, back.apply(answered.study.series[case.name]))
    assert usual_change(undone.series(case.name).index) == pytest.approx(case.change, abs=1)


def test_columns_that_say_one_thing_make_one_question_and_a_result_of_the_catch_makes_none(tmp_path):
    def edit(table):
        noise = np.random.default_rng(2).normal(0, 0.2, len(table))
        size = pd.cut(table["catch_kg"], [-1, 0, 20, 60, np.inf], labels=list("abcd")).astype(str)
        return table.assign(xq=(50 - table["temperature"] + noise).round(2), xr=size)

    case = Drafted(tmp_path, troubled.temperature_drives_catchability, edit=edit)
    [finding] = case.status.questions
    assert (finding.about, finding.message.values["alike"]) == ("temperature", ("xq",))
    fates = column_fates(case.analysis, case.name)
    assert [fates[column] for column in ("temperature", "xq", "xr")] == ["asked", "asked", "of_catch"]


def test_an_answer_that_nobody_knows_stays_among_the_unanswered(tmp_path):
    case = Drafted(tmp_path, troubled.temperature_drives_abundance)
    [finding] = case.status.questions
    for unsure, left in ((False, 0), (True, 1)):
        study = settled(case.analysis.study, case.status, finding, "said so", unsure=unsure)
        status = gathered_status(type(case.analysis)(study, case.analysis.files), case.name)
        assert (status.questions, len(status.unanswered)) == ((), left)


@pytest.mark.parametrize(
    ("fishery", "renamed", "kind"),
    [
        (troubled.zeros_until_midway, {}, "zeros_not_recorded"),
        (troubled.trip_limit_from_midway, {}, "capped_catch"),
        (troubled.survey_vessel_no_overlap, {"vessel": "xq"}, "comparable"),
        (troubled.gap_and_new_fleet, {}, "comparable"),
    ],
)
def test_what_no_model_can_mend_is_named_with_the_change_if_it_were_so(tmp_path, fishery, renamed, kind):
    case = Drafted(tmp_path, fishery, **renamed)
    [finding] = case.status.serious
    assert finding.kind == kind and not case.is_right(case.change)
    assert case.is_right(usual_change(index_after(case.analysis, case.name, finding.alternatives[0])))
    years = index_after(case.analysis, case.name, finding.remedies[0]).years
    assert years[-1] == 2016 and 2 * len(years) >= case.table["year"].nunique()


@pytest.mark.parametrize("column", ["zone", "xq"])
def test_closed_zones_are_named_and_the_index_of_the_others_is_offered(tmp_path, column):
    case = Drafted(tmp_path, troubled.closed_area, zone=column)
    [finding] = case.status.serious
    assert (finding.kind, finding.message.values["year"]) == ("unfished_area", 2010) and "Z4 and Z5" in str(
        finding.message
    )
    kept = case.analysis.with_series(case.name, finding.remedies[0].apply(case.series)).records(case.name)
    assert list(kept.levels_of(column).categories) == ["Z1", "Z2", "Z3"]


def test_small_counts_and_rounded_landings_are_no_cap(tmp_path):
    for edit in (lambda catch: np.ceil(catch / 60), lambda catch: np.ceil(catch / 25) * 25):
        case = Drafted(
            tmp_path,
            troubled.clean_survey,
            edit=lambda table, edit=edit: table.assign(catch_kg=edit(table["catch_kg"])),
        )
        assert not case.status.open_of("capped_catch")


def test_of_two_zonings_the_draft_takes_the_one_that_explains_the_catch(tmp_path):
    def edit(table):
        return table.assign(sector=np.random.default_rng(2).choice([f"S{n}" for n in range(11)], len(table)))

    assert Drafted(tmp_path, troubled.clean_survey, edit=edit).series.chosen_factors == ("year", "zone")


def test_an_answer_never_deletes_most_years_nor_all_the_recent_ones():
    series = study_of().series["canoes"]
    rng, years = np.random.default_rng(0), list(range(2005, 2017))
    offered = 0
    for _ in range(200):
        first, last = sorted(rng.choice(13, 2, replace=False))
        for remedy in keeping_comparable(series, years, years[first:last]):
            gone, offered = remedy.apply(series).steps[-1].values, offered + 1
            assert len(gone) <= 6 and not {2014, 2015, 2016} <= set(gone)
    assert offered > 50


def test_years_fished_in_another_season_altogether_are_a_question(tmp_path):
    case = Drafted(
        tmp_path, troubled.clean_fleet, edit=lambda table: table[(table["month"] > 9) == (table["year"] > 2010)]
    )
    assert [(each.kind, each.about) for each in case.status.serious] == [("comparable", "month")]


def test_rows_do_not_weigh_by_an_effort_whose_unit_differs_between_gears(tmp_path):
    def edit(table):
        is_net = np.arange(len(table)) % 2 == 0
        return table.assign(gear=np.where(is_net, "net", "trap"), trips=table["trips"] * np.where(is_net, 100, 1))

    assert Drafted(tmp_path, troubled.aggregated_effort_grows).series.record_weight == "trips"
    assert Drafted(tmp_path, troubled.aggregated_effort_grows, edit=edit).series.record_weight is None


def test_a_column_of_no_known_kind_that_changes_once_is_only_a_warning_beside_a_named_vessel(tmp_path):
    def edit(table):
        return table.assign(vessel="Auk", xq=np.where(table["year"] > 2010, "GPS", "Decca"))

    [finding] = Drafted(tmp_path, troubled.clean_survey, edit=edit).status.open
    assert (finding.kind, finding.about, finding.severity) == ("comparable", "xq", "warning")


@pytest.mark.parametrize("years", [2, 3])
def test_a_very_short_file_with_odd_columns_is_drafted_and_accounted_for(tmp_path, years):
    rng = np.random.default_rng(years)
    table = troubled.clean_survey(rng).table.query(f"year < {2005 + years}")
    days = pd.to_timedelta(rng.integers(0, 360, len(table)), "D")
    table = table.assign(
        sector=rng.choice(list("abc"), len(table)),
        start=pd.to_datetime(table["year"].astype(str)) + days,
        blank=np.nan,
        remark=np.where(table.index % 50, None, "torn"),
    )
    analysis, name = proposed(tmp_path, table)
    analysis = analysis.with_series(name, draft_series(analysis, name).series)
    assert gathered_status(analysis, name, fit="always").complete and analysis.series(name).index.usable.sum() == years
    assert column_fates(analysis, name)["remark"] == "too_empty"


def test_both_styles_correct_for_the_hour_so_the_verdict_does_not_hang_on_the_style(tmp_path):
    case = Drafted(tmp_path, troubled.night_hauls)
    assert robustness(case.analysis, case.name).verdict == "corrected"


def test_a_fleet_that_began_to_record_the_species_is_a_question_whose_answer_gives_the_truth(tmp_path):
    def edit(table):
        flag = np.resize(["A", "B", "B"], len(table))
        return table.assign(flag=flag, catch_kg=table["catch_kg"].mask((flag == "B") & (table["year"] < 2011), 0))

    case = Drafted(tmp_path, troubled.clean_fleet, edit=edit)
    [finding] = case.status.open_of("silent_years")
    assert (finding.severity, finding.message.values["years"]) == ("serious", list(range(2005, 2011)))
    assert not case.is_right(case.change) and case.is_right(case.after(finding))


def test_a_refused_column_is_not_called_harmless_and_a_slope_on_the_effort_says_what_it_is(tmp_path):
    case = Drafted(tmp_path, troubled.saturation)
    drafted = redrafted(case.analysis, case.name, "modern").series
    series = with_treatment(case.status.serious[0].remedies[0].apply(drafted), "month", None)
    analysis = case.analysis.with_series(case.name, series)
    assert column_fates(analysis, case.name)["month"] == "refused"
    said = {(choice.what.key, choice.why.key) for choice in choices_of(analysis, case.name)}
    assert ("draft.what_log_slope", "draft.why_effort_term") in said


def test_longitudes_across_180_degrees_have_their_mean_between_them(tmp_path):
    def edit(table):
        east = 178 + 4 * table["temperature"].rank(pct=True)
        return table.assign(longitude=(east + 180) % 360 - 180).drop(columns="temperature")

    case = Drafted(tmp_path, troubled.temperature_drives_catchability, edit=edit)
    [finding] = case.status.questions
    assert 178 < finding.message.values["was"] < finding.message.values["became"] < 182
    assert case.is_right(case.after(finding))


@pytest.mark.parametrize(("unplaced", "is_offered"), [((), True), (("Z1",), False), (("Z1", "Z2", "Z3"), False)])
def test_areas_are_no_alternative_where_some_strata_have_no_position(tmp_path, unplaced, is_offered):
    rng = np.random.default_rng(1)
    table = troubled.clean_survey(rng).table
    north = table["zone"].str[1:].astype(int) + rng.random(len(table))
    table = table.assign(latitude=north.mask(table["zone"].isin(unplaced)), longitude=rng.random(len(table)) - 25)
    analysis, name = proposed(tmp_path, table)
    zoned = analysis.with_series(name, with_treatment(analysis.study.series[name], "zone", "classes"))
    assert bool(area_weights(zoned, name)) == is_offered
    with nullcontext() if is_offered else pytest.raises(DeltaGLMError, match="Z1"):
        measured_weights(zoned.records(name), zoned.study.series[name], ("zone",), "footprint")


@pytest.mark.parametrize("others", [0, 5])
def test_records_with_no_effort_did_fish_if_they_caught_other_species(tmp_path, others):
    table = troubled.clean_survey(np.random.default_rng(1)).table.reset_index(names="haul_id")
    blank = (table["catch_kg"] == 0) & (table["year"] > 2010)
    table = table.assign(hours=np.where(blank, np.nan, 1), species="Sole")
    table = pd.concat([table, table.assign(species="Thiof", catch_kg=np.where(blank, others, 5))])
    analysis, name = proposed(tmp_path, table, "Sole")
    analysis = analysis.with_series(name, analysis.study.series[name].changed(effort="hours"))
    assert len(list(blank_efforts(analysis, name))) == (not others)


def test_a_season_that_starts_before_the_new_year_has_come_earlier(tmp_path):
    def edit(table):
        day = (60 - 90 * table["temperature"].rank(pct=True)).round() % 365
        dates = pd.to_datetime(table["year"].astype(str)) + pd.to_timedelta(day, "D")
        return table.assign(date=dates.dt.date).drop(columns=["temperature", "month"], errors="ignore")

    [finding] = Drafted(tmp_path, troubled.temperature_drives_catchability, edit=edit).status.questions
    was, became = (finding.message.values[key] for key in ("was", "became"))
    assert 20 < was < 60 and 15 < (was - became) % 365 < 90


def test_a_winter_fish_is_not_indexed_in_july_nor_a_site_crossed_with_its_region(tmp_path):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"year": rng.integers(2010, 2016, 2400), "month": rng.integers(1, 13, 2400), "hours": 1})
    site, present = rng.integers(0, 6, 2400), rng.random(2400) < np.where(table["month"] < 5, 0.8, 0.004)
    table = table.assign(site=[f"S{n}" for n in site], xq=np.where(site < 2, "up", "down"))
    analysis, name = proposed(tmp_path, table.assign(catch_kg=(present * rng.lognormal(site / 3, 0.5)).round(2)))
    series = redrafted(analysis, name, "modern").series
    drafted, in_july = (analysis.with_series(name, each) for each in (series, series.changed(at={})))
    status = gathered_status(drafted, name, fit="always")
    assert series.at["month"] in (2, 3) and times_nominal(drafted.series(name)) > 1
    [finding] = gathered_status(in_july, name, fit="always").open_of("odd_level")
    assert finding.remedies[0].apply(in_july.study.series[name]).at == series.at
    others = {each.key: each.apply(series) for each in alternatives_to(drafted, name, status)}
    assert not [key for key in others if "xq" in key] and not others["without month"].at


def test_no_mean_is_quoted_for_a_column_that_is_often_empty_and_a_filter_uses_its_column(tmp_path):
    def edit(table):
        valid = np.where(np.arange(len(table)) % 100, "Y", "N")
        return table.assign(temperature=table["temperature"].mask(table["year"] == 2005), valid=valid)

    case = Drafted(tmp_path, troubled.temperature_drives_catchability, edit=edit)
    [finding] = case.status.questions
    assert finding.message.key == "questions.often_empty" and np.isnan(finding.question.pictures[0].table.iloc[0, 0])
    assert column_fates(case.analysis, case.name)["valid"] == "used"
