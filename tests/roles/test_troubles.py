"""Simulated tables with one trouble each in their columns: the proposal mends it, or a finding's first answer does."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from deltaglm_core.checks import series_status
from deltaglm_core.checks.doubts import open_doubts
from deltaglm_core.checks.units import mixed_units
from deltaglm_core.draft.reasons import choices_of
from deltaglm_core.draft.redraft import redrafted
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Translator
from deltaglm_core.records.summaries import by_level
from deltaglm_core.roles.codes import missing_codes
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.study.treatments import with_treatment
from tests.roles.making import proposal_in, proposed

SIZE = 480


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def hauls(rng):
    return pd.DataFrame(
        {
            "year": np.repeat(np.arange(2010, 2016), SIZE // 6),
            "vessel": rng.choice(["Auk", "Brant", "Coot", "Dunlin"], SIZE),
            "zone": rng.choice(["Nord", "Sud"], SIZE),
            "depth": rng.integers(10, 200, SIZE).astype(float),
            "hours": rng.choice([0.5, 1, 1.5], SIZE),
            "catch_kg": (rng.lognormal(3, 0.7, SIZE) * (rng.random(SIZE) < 0.75)).round(1),
        }
    )


@pytest.fixture
def of(tmp_path):
    def analysis_of(table, target=None):
        return proposal_in(tmp_path, target, a=table.to_csv(index=False)).analysis

    return analysis_of


def answered(analysis, remedy):
    return analysis.with_series("a", remedy.apply(analysis.study.series["a"]))


def test_spellings_are_merged_before_any_is_rare(of, hauls):
    typed = hauls.zone.mask((hauls.index % 60 == 0), hauls.zone.str.upper()).mask(hauls.index == 7, hauls.zone + ".")
    assert of(hauls.assign(zone=typed)).records("a").values_of("zone").tolist() == hauls.zone.tolist()


def test_the_targets_other_spellings_are_its_catches(of, hauls):
    species = np.resize(["Merlu", "Sole", "Merlu", "MERLU", "Sole"], SIZE)
    table = hauls.assign(haul=hauls.index, species=species, catch_kg=hauls.catch_kg + 1)
    assert of(table, "MERLU").records("a").present.tolist() == (species != "Sole").tolist()


@pytest.mark.parametrize("code", [-9, -1, -999, 999, 9999, 9.97e36, "?", "no sounder"])
def test_a_code_is_no_depth(of, hauls, code):
    depths = of(hauls.assign(depth=hauls.depth.astype(object).mask(hauls.index % 20 == 0, code))).records("a")
    np.testing.assert_array_equal(depths.values_of("depth"), hauls.depth.mask(hauls.index % 20 == 0))


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(-1200, 50), st.integers(60, 1200), st.integers(0, 100))
def test_no_value_of_a_continuous_measure_is_taken_for_a_code(low, width, seed):
    numbers = np.random.default_rng(seed).integers(low, low + width, 2000).astype(float)
    assert set(missing_codes(numbers, signed=True)) <= {-9}  # as the very least value, with none between it and 0
    assert low >= 0 or not missing_codes(np.r_[numbers, -5.0], signed=True)


def test_a_code_in_a_written_study_is_asked_about(of, hauls):
    analysis = of(hauls.assign(catch_kg=hauls.catch_kg.mask(hauls.index % 20 == 0, 9999)))
    [finding] = series_status(analysis, "a", fit="never").open_of("coded_values")
    assert (finding.severity, finding.count, finding.about) == ("serious", 24, "catch_kg")
    assert (
        answered(analysis, finding.remedies[0]).records("a").catch.max() == hauls.catch_kg[hauls.index % 20 > 0].max()
    )


def test_a_fill_value_is_set_aside_and_told(of, hauls):
    analysis = of(hauls.assign(catch_kg=hauls.catch_kg.mask(hauls.index == 7, 9.97e36)))
    assert len(analysis.records("a")) == SIZE - 1
    assert [finding.count for finding in series_status(analysis, "a").open_of("coded_values")] == [1]
    assert analysis.series("a").index.values.max() < 100


@pytest.mark.parametrize(("column", "unit"), [("depth", " m"), ("hours", "h"), ("catch_kg", " kg")])
def test_numbers_written_with_their_unit_are_numbers(of, hauls, column, unit):
    plain, written = (
        of(table).records("a") for table in (hauls, hauls.assign(**{column: hauls[column].astype(str) + unit}))
    )
    np.testing.assert_array_equal(written.cpue, plain.cpue)
    np.testing.assert_array_equal(written.values_of("depth"), hauls.depth)


def test_two_units_in_one_column_are_refused(of, hauls):
    analysis = of(hauls.assign(catch_kg=hauls.catch_kg.astype(str) + np.resize([" kg", " g"], SIZE)))
    with pytest.raises(DeltaGLMError):
        analysis.with_series("a", analysis.study.series["a"].changed(catch="catch_kg")).records("a")


def test_excels_day_numbers_keep_their_months(of, hauls, rng):
    dates = pd.to_datetime({"year": hauls.year, "month": rng.integers(1, 13, SIZE), "day": 15})
    analysis = of(hauls.assign(date=(dates - pd.Timestamp("1899-12-30")).dt.days))
    assert analysis.records("a").dates_of(analysis.study.series["a"].roles.date).tolist() == dates.tolist()


@pytest.mark.parametrize("name", ["heure", "TimeShot", "hora_inicio", "date"])
def test_the_time_of_day_is_found_however_it_is_written(of, hauls, rng, name):
    hours = rng.integers(0, 24, SIZE)
    stamps = [f"{year}-03-01 {hour:02}:00" for year, hour in zip(hauls.year, hours, strict=True)]
    written = {"heure": hours, "TimeShot": 100 * hours, "hora_inicio": [stamp[-5:] for stamp in stamps], "date": stamps}
    analysis = of(hauls.assign(**{name: written[name]}))
    role = analysis.study.series["a"].roles.hour
    assert prepared_columns(analysis, "a")[0][role].kind == "hour"
    np.testing.assert_array_equal(analysis.records("a").values_of(role), hours)


def test_an_unnamed_hour_is_no_catch_and_day_and_night_need_no_name(of, hauls, rng):
    kinds = prepared_columns(of(hauls.assign(Z=rng.integers(0, 24, SIZE), P=rng.choice(["Jour", "Nuit"], SIZE))), "a")[
        0
    ]
    assert (kinds["Z"].kind, kinds["P"].kind) == ("measure", "hour")


def test_an_effort_that_is_a_product_is_found_from_the_tables_rate_or_else_asked(of, hauls, rng):
    table = hauls.assign(longueur_filet=25 * (hauls.year - 2009 + rng.integers(0, 2, SIZE)))
    rate = table.catch_kg / (table.hours * table.longueur_filet)
    np.testing.assert_allclose(of(table.assign(cpue=(2400 * rate).round(3))).records("a").cpue, rate)
    analysis = of(table)
    [doubt] = [finding for finding in open_doubts(analysis, "a") if finding.about == "effort"]
    np.testing.assert_allclose(answered(analysis, doubt.remedies[0]).records("a").cpue, rate)


@pytest.mark.parametrize("name", ["nombre", "No.", "count"])
def test_a_count_with_no_weight_is_a_presence(of, hauls, rng, name):
    weights = pd.Series(rng.uniform(8, 25, SIZE).round(1)).where(hauls.index % 2 == 0)
    counts = (4 * weights).round().mask(hauls.index % 6 == 1, 2)
    assert of(hauls.assign(catch_kg=weights, **{name: counts})).records("a").present.tolist() == counts.notna().tolist()


@pytest.mark.parametrize(
    ("header", "kind", "is_asked"),
    [
        ("station,trip", "survey", True),
        ("marée,x1", "commercial", True),
        ("station,x1", "survey", True),
        ("station,strate", "survey", False),
        ("port,sortie", "commercial", False),
    ],
)
def test_a_column_of_trips_alone_makes_no_fishery(header, kind, is_asked):
    rows = "".join(f"{2000 + n // 5},{n},{n},{n % 3}\n" for n in range(20))
    [series] = proposed(a=f"year,{header},kg\n{rows}").values()
    assert (series.kind, "kind" in series.unsure) == (kind, is_asked)


@pytest.mark.parametrize(
    ("target", "column"), [("tusk", "hooks_tusk"), ("merlu", "MerlucciusKg"), ("lucc", "MerlucciusKg")]
)
def test_a_part_of_a_columns_name_is_a_target(of, hauls, rng, target, column):
    table = hauls.drop(columns="hours").rename(columns={"catch_kg": "MerlucciusKg"})
    table = table.assign(hooks=rng.integers(90, 120, SIZE), hooks_tusk=rng.integers(5, 40, SIZE))
    series = of(table, target).study.series["a"]
    assert (series.catch, series.effort) == (column, "hooks")


def test_tables_of_one_unnamed_species_each_give_a_series_each(hauls, rng):
    table = hauls.assign(haul=hauls.index).rename(columns={"catch_kg": "xx"})
    files = {"sole": table.to_csv(index=False), "thiof": table.rename(columns={"xx": "zz"}).to_csv(index=False)}
    assert [series.catch for series in proposed(**files).values()] == ["xx", "zz"]
    assert list(proposed("thiof", **files)) == ["thiof"]


@pytest.mark.parametrize("factor", [0.001, 0.01, 0.1, 40, 1000])
@pytest.mark.parametrize("by_quarter", [False, True])
def test_some_vessels_weights_in_some_years_are_put_right_from_the_numbers(of, hauls, rng, factor, by_quarter):
    table = hauls.assign(
        quarter=rng.choice([1, 3], SIZE), catch_number=(hauls.catch_kg * rng.uniform(2, 3, SIZE)).round()
    )
    odd = table.vessel.isin(["Auk", "Coot"]) & (table.year < 2012) | (table.vessel == "Brant") & (table.year == 2014)
    odd &= (table.quarter == 1) | (not by_quarter)
    analysis = of(table.assign(catch_kg=table.catch_kg * np.where(odd, factor, 1)))
    [finding] = mixed_units(analysis, "a")
    assert finding.count == odd.sum() and "Auk (2010 and 2011)" in Translator()(finding.message)
    np.testing.assert_allclose(answered(analysis, finding.remedies[0]).records("a").catch, hauls.catch_kg, rtol=0.1)
    np.testing.assert_array_equal(answered(analysis, finding.remedies[-1]).records("a").catch, table.catch_number)


def test_a_year_of_many_small_fish_is_no_other_unit(of, hauls, rng):
    counts = hauls.catch_kg * rng.uniform(2, 3, SIZE) * np.where(hauls.year == 2012, 100, 1)
    assert not list(mixed_units(of(hauls.assign(catch_number=counts.round())), "a"))


@pytest.mark.parametrize(("column", "factor"), [("catch_kg", 0.01), ("hours", 60)])
def test_one_vessels_other_unit_in_some_years_shows_without_numbers(of, hauls, column, factor):
    odd = (hauls.vessel == "Coot") & (hauls.year < 2012)
    analysis = of(hauls.assign(**{column: hauls[column] * np.where(odd, factor, 1)}))
    [finding] = mixed_units(analysis, "a")
    np.testing.assert_allclose(answered(analysis, finding.remedies[0]).records("a").cpue, hauls.catch_kg / hauls.hours)


@pytest.mark.parametrize("follows_effort", [False, True])
def test_the_same_catch_in_every_record_is_serious(of, hauls, follows_effort):
    analysis = of(hauls.assign(catch_kg=5 * hauls.hours if follows_effort else 5))
    assert [each.severity for each in series_status(analysis, "a", fit="never").open_of("same_catch")] == ["serious"]


def test_a_logbook_is_not_joined_to_a_survey_because_both_number_their_rows(hauls, rng):
    survey = hauls.rename(columns={"catch_kg": "croaker"}).assign(haul=hauls.index + 1, vessel="Research")
    logbook = hauls.assign(trip=hauls.index + 1, species=rng.choice(["croaker", "sole"], SIZE))
    series = proposed("croaker", survey=survey.to_csv(index=False), logbook=logbook.to_csv(index=False))
    assert {name: one.catches for name, one in series.items()} == {"survey": None, "logbook": None}


def test_a_fleet_of_over_5000_vessels_can_be_a_random_term(of, hauls):
    fleet = pd.concat([hauls] * 11, ignore_index=True)
    analysis = of(fleet.assign(vessel=[f"P{at}" for at in fleet.index]))
    series = analysis.study.series["a"]
    at_random = analysis.with_series("a", with_treatment(series, "vessel", "random"))
    assert at_random.records("a").factors["vessel"].nunique() == len(fleet)


@pytest.mark.parametrize("name", ["DateofCalculation", "date_saisie"])
def test_the_day_on_which_a_row_was_typed_is_not_the_day_of_fishing(of, hauls, name):
    assert of(hauls.assign(**{name: 10_000 * (hauls.year + 1) + 315})).study.series["a"].roles.date is None


def test_an_empty_year_is_taken_from_a_date_that_agrees_and_is_otherwise_told(of, hauls):
    table = hauls.assign(date=hauls.year.astype(str) + "-06-01", year=hauls.year.mask(hauls.index % 10 == 0))
    analysis = of(table)
    assert analysis.records("a").values_of("year").tolist() == hauls.year.tolist()
    unfilled = analysis.with_series("a", analysis.study.series["a"].changed(steps=()))
    [finding] = series_status(unfilled, "a", fit="never").open_of("empty_years")
    assert finding.count == 48 and len(answered(unfilled, finding.remedies[0]).records("a")) == SIZE
    seasons = of(table.assign(year=table.year - 1))
    assert [each.remedies for each in series_status(seasons, "a", fit="never").open_of("empty_years")] == [()]


def test_one_absence_with_an_empty_factor_is_no_pattern(of, hauls):
    first = hauls.index == 0
    analysis = of(hauls.assign(catch_kg=(hauls.catch_kg + 1) * ~first, zone=hauls.zone.mask(hauls.index % 10 == 0)))
    zoned = analysis.with_series("a", with_treatment(analysis.study.series["a"], "zone", "classes"))
    assert not series_status(zoned, "a", fit="never").open_of("factor_takes_absences")


@pytest.mark.parametrize(("column", "is_asked"), [("xq", True), ("sex", False)])
def test_catches_that_an_unnamed_column_tells_apart_may_be_several_species(tmp_path, hauls, rng, column, is_asked):
    catches = pd.DataFrame({"haul": np.arange(SIZE).repeat(3), column: np.tile([507, 112, 940], SIZE)})
    catches["catch_kg"] = rng.lognormal(3, 1, len(catches)).round(1)
    files = {"a": hauls.drop(columns="catch_kg").assign(haul=hauls.index), "b": catches}
    analysis = proposal_in(tmp_path, **{name: table.to_csv(index=False) for name, table in files.items()}).analysis
    found = series_status(analysis, "a", fit="never").open_of("summed_species")
    assert len(found) == is_asked
    for finding in found:
        assert answered(analysis, finding.remedies[0]).records("a").catch.tolist() == catches.catch_kg[1::3].tolist()


def test_a_catch_that_all_the_species_of_a_trip_share_is_their_total(of, hauls, rng):
    table = hauls.assign(trip=hauls.index, total_catch=hauls.catch_kg + 1).drop(columns="catch_kg")
    table = table.merge(pd.Series(["Sole", "Thiof"], name="species"), how="cross")
    analysis = of(table.assign(sampled_catch=(table.total_catch * rng.uniform(0.1, 0.5, len(table))).round(2)), "Sole")
    [finding] = series_status(analysis, "a", fit="never").open_of("shared_total")
    mended = answered(analysis, finding.remedies[0])
    assert mended.study.series["a"].catch == "sampled_catch"
    assert not series_status(mended, "a", fit="never").open_of("shared_total")


def test_years_in_which_nothing_was_weighed_have_no_mean_and_cost_the_draft_no_term(of, hauls):
    gear = np.where((hauls.index % 16 == 0) & (hauls.catch_kg == 0), "trap", np.resize(["net", "line"], SIZE))
    table = hauls.assign(
        haul=hauls.index,
        gear=np.where((hauls.year < 2012) & (hauls.index % 4 == 0), "trap", gear),
        species=np.where(hauls.catch_kg > 0, "Sole", "Thiof"),
        catch_kg=hauls.catch_kg.replace(0, 3).mask(hauls.year < 2012),
    )
    analysis = of(table, "Sole")
    records, later = analysis.records("a"), hauls[hauls.year >= 2012]
    means = (later.catch_kg / later.hours).groupby(later.year).mean()
    np.testing.assert_allclose(analysis.series("a").nominal, [np.nan, np.nan, *means])
    by_zone = (later.catch_kg / later.hours).groupby(later.zone).mean()
    np.testing.assert_allclose(by_level(records, records.levels_of("zone"))["mean"], by_zone)
    [finding] = series_status(analysis, "a").open_of("unmeasured_years")
    assert finding.years == (2010, 2011)
    drafted = analysis.with_series("a", redrafted(analysis, "a", "modern").series)
    assert (
        "gear" in drafted.study.series["a"].chosen_factors and drafted.series("a").index.usable.tolist() == [True] * 4
    )
    assert "draft.why_unmeasured" in [choice.why.key for choice in choices_of(drafted, "a")]


def test_a_landing_with_one_effort_is_not_split_by_what_became_of_its_fish(of, hauls, rng):
    table = hauls.drop(columns="catch_kg").reset_index(names="landing_id").loc[hauls.index.repeat(3)]
    table = table.assign(
        species=np.tile(["Sole", "Thiof", "Thiof"], SIZE), purpose=np.tile(["sale", "sale", "food"], SIZE)
    )
    table["catch_kg"] = rng.lognormal(2, 1, len(table)).round(1)
    records = of(table, "Sole").records("a")
    assert len(records) == SIZE and records.present.all()
