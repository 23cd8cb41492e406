"""Simulated fleets whose trips each follow one tactic, which only the other species' catches show."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime

from deltaglm_core.analysis import analyse
from deltaglm_core.checks.effects import index_after, usual_change
from deltaglm_core.checks.targeting import change_of_target, usual_tactics
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.lessons import targeting as lesson
from deltaglm_core.records.tactics_mixture import Catches, Posterior, one_tactic, with_one_more
from deltaglm_core.study import Study, parse_study, study_text

YEARS = 9
OTHERS = ["shrimp", "octopus", "monkfish", "sole"]
RATES = np.array([[0.3, 2, 0.3, 0.3, 1], [1.5, 0.1, 0.2, 2, 0.3], [0.1, 0.2, 4, 0.1, 0.1]])  # hake, then the others


def trips(seed, first, last, *, collapse=0.0, per_year=200):
    """The hake is constant. The tactics' shares go from `first` to `last`."""
    rng = np.random.default_rng(seed)
    age = np.repeat(np.arange(YEARS), per_year)
    shares = np.linspace(first, last, YEARS)[age]
    tactic = (rng.random(len(age))[:, None] > shares.cumsum(axis=1)[:, :-1]).sum(axis=1)
    hours = rng.lognormal(0, 0.3, len(age))
    mean = RATES[tactic] * (hours * rng.lognormal(0, 0.4, len(age)))[:, None]
    mean[:, 1] *= np.exp(-collapse * age)
    present = -np.expm1(-1.5 * np.sqrt(mean))
    catches = 40 * mean / present * rng.lognormal(0, 0.7, mean.shape) * (rng.random(mean.shape) < present)
    frame = pd.DataFrame(catches.round(2), columns=["hake", *OTHERS])
    return frame.assign(trip=np.arange(len(age)), year=2000 + age, hours=hours.round(2))


def studied(folder, frame, shape="wide", **keys):
    hauls, species = ["trip", "year", "hours"], {"column": "species", "target": "hake"}
    long = frame.melt(hauls, var_name="species", value_name="kg").query("kg > 0 or species == 'hake'")
    if shape == "two tables":
        long.query("kg > 0")[["trip", "species", "kg"]].to_csv(folder / "catches.csv", index=False)
        keys |= {"catch": "kg", "species": species, "catches": {"file": "catches.csv", "on": ["trip"]}}
    keys |= {"catch": "kg", "species": species, "record": ["trip"]} if shape == "long" else {}
    {"wide": frame, "long": long, "two tables": frame[hauls]}[shape].to_csv(folder / "log.csv", index=False)
    series = {"file": "log.csv", "kind": "commercial", "year": "year", "catch": "hake", "effort": "hours"} | keys
    return analyse(Study(series={"s": series}), folder)


SWITCH = trips(1, (0.85, 0.15), (0.15, 0.85))


def test_a_switch_is_asked_about_and_its_remedy_gives_one_right_index_from_every_shape_of_table(tmp_path):
    changes = []
    for shape in ("wide", "long", "two tables"):
        (folder := tmp_path / shape).mkdir()
        analysis = studied(folder, SWITCH, shape)
        [finding] = change_of_target(analysis, "s")
        assert finding.severity == "serious" and "towards “hake”" in str(finding.question.asks)
        assert usual_change(analysis.series("s").index) > 80
        changes.append(usual_change(index_after(analysis, "s", finding.remedies[0])))
        answered = analysis.with_series("s", finding.remedies[0].apply(analysis.study.series["s"]))
        assert not list(change_of_target(answered, "s")) and parse_study(study_text(answered.study)) == answered.study
    assert abs(changes[0]) < 20 and changes == pytest.approx([changes[0]] * 3, abs=0.5)
    caught, shares = (picture.table for picture in finding.question.pictures)
    np.testing.assert_allclose(shares.iloc[:, 1], np.linspace(15, 85, YEARS), atol=10)
    np.testing.assert_allclose(caught[["hake", *OTHERS]], 100 * RATES[:2] / RATES[:2].sum(axis=1)[:, None], atol=6)


def test_a_third_tactic_is_found_where_the_catches_show_one(tmp_path):
    analysis = studied(tmp_path, trips(2, (0.3, 0.6, 0.1), (0.3, 0.1, 0.6)))
    [finding] = change_of_target(analysis, "s")
    assert finding.remedies[0].apply(analysis.study.series["s"]).steps[-1].count == 3
    assert "away from" in str(finding.question.asks) and usual_change(analysis.series("s").index) < -45
    assert abs(usual_change(index_after(analysis, "s", finding.remedies[0]))) < 20


@pytest.mark.parametrize(
    "frame",
    [
        trips(3, (0.5, 0.5), (0.5, 0.5)),
        trips(4, (0.5, 0.5), (0.5, 0.5), collapse=0.4),
        trips(5, (1, 0), (1, 0), collapse=0.4),
        trips(6, (0.5, 0.5), (0.5, 0.5)).assign(monkfish=lambda log: log.monkfish.where(log.year > 2003)),
    ],
    ids=["no switch", "shrimp collapses", "one tactic", "a species is recorded from midway"],
)
def test_a_fleet_that_keeps_its_target_raises_nothing(tmp_path, frame):
    assert not list(change_of_target(studied(tmp_path, frame), "s"))


def test_a_survey_has_no_target(tmp_path):
    assert not list(change_of_target(studied(tmp_path, SWITCH, kind="survey"), "s"))


def test_a_total_or_a_count_is_no_other_species(tmp_path):
    noise = np.random.default_rng(0).lognormal(0, 0.5, len(SWITCH))
    frame = SWITCH.assign(total_kg=SWITCH[["hake", *OTHERS]].sum(axis=1), hake_number=np.ceil(SWITCH.hake * noise))
    assert sorted(usual_tactics(studied(tmp_path, frame), "s").columns) == sorted(OTHERS)


def test_the_species_own_catch_tells_no_record_its_tactic(tmp_path):
    def column(*columns):
        return studied(tmp_path, SWITCH, steps=[{"tactics": "aim", "columns": columns}]).rows("s").frame["aim"]

    assert column("hake", *OTHERS).equals(column(*OTHERS))
    with pytest.raises(DeltaGLMError, match="at least two other species"):
        column("hake", "sole")


def test_the_gradient_is_that_of_the_likelihood():
    frame = SWITCH.iloc[::6]
    catches = Catches(frame[OTHERS].to_numpy(), frame.year.to_numpy() - 2000)
    single, centre = one_tactic(catches)
    mixture = with_one_more(Posterior(single, catches, centre))
    moved = mixture.flat() + np.random.default_rng(0).normal(0, 0.2, len(mixture.flat()))
    numeric = approx_fprime(moved, lambda x: Posterior(mixture.holding(x), catches, centre).log_likelihood, 1e-6)
    np.testing.assert_allclose(Posterior(mixture.holding(moved), catches, centre).gradient().flat(), numeric, atol=0.01)


def test_the_lesson_s_index_follows_the_stock_only_with_the_tactics():
    outcome = lesson.change_of_target(80)
    changes = {name: outcome.change(curve.index) for name, curve in outcome.curves.items()}
    assert changes["tactics"] == pytest.approx(outcome.change(outcome.truth), abs=4) and changes["year"] > -10
