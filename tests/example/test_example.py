import hashlib
import io

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.analysis import Analysis, open_study
from deltaglm_core.example import TRUE_DRIFT, example_files, example_study, true_abundance, write_example
from deltaglm_core.example.dice import Dice
from deltaglm_core.geography.coast import on_land
from deltaglm_core.locale import LANGUAGES

FLEETS = {"Artisanal": TRUE_DRIFT["artisanal"], "Industrial": TRUE_DRIFT["industrial"]}


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return open_study(write_example(tmp_path_factory.mktemp("example")))


def truth_in(years):
    truth = true_abundance()
    return truth.values[np.isin(truth.years, years)]


def yearly_excess(index):
    """How much faster than the truth an index grows, in % a year."""
    slope = np.polyfit(index.years, np.log(index.values / truth_in(index.years)), 1)[0]
    return 100 * np.expm1(slope)


def test_the_files_are_the_same_everywhere():
    digest = hashlib.sha256(b"".join(example_files().values())).hexdigest()
    assert digest == "cedb495538e51e42f78487cef83064dfa029ca57eb0cad9c50e1def17021b2e9"


def test_the_dice_draw_what_they_promise():
    dice = Dice(0)
    noise = dice.lognormal(20_000, 0.6)
    assert noise.mean() == pytest.approx(1, abs=0.02)
    assert np.log(noise).std() == pytest.approx(0.6, abs=0.01)
    assert np.bincount(dice.choice(20_000, [1, 0, 3])) / 20_000 == pytest.approx([0.25, 0, 0.75], abs=0.01)


@pytest.mark.parametrize(("language", "word"), [("en", "simulated"), ("fr", "simul")])
def test_the_title_and_every_file_name_say_simulated(language, word):
    assert all(word in name for name in (example_study(language).title, *example_files(language)))


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_written_study_is_the_example_with_all_its_files(language, tmp_path):
    study = open_study(write_example(tmp_path / "new" / "folder", language)).study
    assert study == example_study(language)
    assert set(study.file_names) == set(example_files(language))


def test_the_language_changes_no_number(example, tmp_path):
    french = open_study(write_example(tmp_path, "fr"))
    assert french.scenario("Moyen").combined.values == pytest.approx(example.scenario("Medium").combined.values)


def test_the_survey_has_gaps_and_two_vessels_that_overlap():
    hauls = pd.read_csv(io.BytesIO(example_files()["simulated_survey.csv"]))
    vessels = hauls.groupby("year")["vessel"].nunique()
    assert sorted(set(range(2000, 2024)) - set(vessels.index)) == [2003, 2008, 2014, 2015, 2020]
    assert list(vessels.index[vessels == 2]) == [2010, 2011, 2012]


@pytest.mark.parametrize("name", ["simulated_survey.csv", "simulated_industrial.csv"])
def test_the_hauls_are_at_sea_off_a_real_coast_and_deeper_to_the_west(name):
    hauls = pd.read_csv(io.BytesIO(example_files()[name]))
    longitude, latitude = hauls["longitude"].to_numpy(), hauls["latitude"].to_numpy()
    assert not on_land(longitude, latitude).any()
    assert on_land(longitude + 2, latitude).mean() > 0.9
    transects = hauls.groupby(hauls["latitude"].round(1))
    assert all(each["longitude"].corr(each["depth_m"]) < -0.5 for _, each in transects)


def test_the_survey_finds_the_true_density(example):
    index = example.series("Survey").index
    truth = truth_in(index.years)
    assert np.mean((index.lower < truth) & (truth < index.upper)) > 0.85
    assert np.mean(index.values / truth) == pytest.approx(1, abs=0.05)


def test_positions_can_take_the_place_of_the_surveys_zones(example):
    given = example.study.series["Survey"]
    presence, positive = ({"terms": terms, "field": "spatial"} for terms in (["year"], ["year", "vessel"]))
    by_position = given.changed(presence=presence, positive=positive, weights=None)
    index = example.with_series("Survey", by_position).series("Survey").index
    assert abs(yearly_excess(index)) < 0.6


@pytest.mark.parametrize("name", FLEETS)
def test_a_fleets_nominal_cpue_rises_while_the_stock_falls(example, name):
    table = example.series(name).table()
    truth, nominal = truth_in(table["year"]), table["nominal"].to_numpy()
    assert truth[-3:].mean() < 0.65 * truth[:3].mean()
    assert nominal[-3:].mean() > 1.3 * nominal[:3].mean()


@pytest.mark.parametrize("name", FLEETS)
def test_the_model_leaves_only_the_drift(example, name):
    assert yearly_excess(example.series(name).index) == pytest.approx(FLEETS[name], abs=0.4)


def test_the_right_drift_recovers_the_truth_and_wrong_ones_do_not(example):
    right = example.study.scenarios["Medium"].changed(drift=FLEETS)
    analysis = Analysis(example.study.with_scenario("Right", right), example.files)
    combined = analysis.scenario("Right").combined
    assert combined.values == pytest.approx(truth_in(combined.years), rel=0.12)
    assert abs(yearly_excess(combined)) < 0.3
    assert yearly_excess(analysis.scenario("Optimistic").combined) > 1
    assert yearly_excess(analysis.scenario("Pessimistic").combined) < -1
