from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats.contingency import association as cramers_v

from deltaglm_core.checks.sanity import all_clear, association, sanity
from deltaglm_core.locale import Translator
from tests.diagnostics.making import fitted, with_no_catch
from tests.simulate import World

SOUND = World(1).sample(1, 1_000)


def warnings_of(case):
    checks = sanity(case.records, case.model)
    assert len(checks) == 9
    said = [*map(all_clear, checks), *(each.message for found in checks.values() for each in found)]
    assert all(Translator("fr")(message) != str(message) for message in said)
    return {check: found[-1] for check, found in checks.items() if found}


@pytest.mark.parametrize("family", ["lognormal", "gamma"])
def test_sound_models_seldom_raise_a_warning(family):
    cases = (fitted(World(seed).sample(seed, 1_000, family=family), family=family) for seed in range(10))
    assert sum(bool(warnings_of(case)) for case in cases) <= 1


def test_a_fit_that_did_not_converge():
    case = fitted(SOUND)
    case.model = replace(
        case.model, fits={**case.model.fits, "positive": replace(case.model.positive, converged=False)}
    )
    assert str(warnings_of(case)["convergence"].message).startswith("Positive model: the fit did not converge")


def test_a_separated_level_is_named():
    found = warnings_of(fitted(with_no_catch(SOUND, SOUND["gear"] == "g1")))
    assert list(found) == ["separation"]
    assert "g1" in str(found["separation"].message)


def test_a_series_with_no_absence_has_nothing_wrong():
    assert warnings_of(fitted(SOUND[SOUND["cpue"] > 0])) == {}


def test_years_that_no_vessel_links():
    frame = SOUND.assign(vessel=np.where(SOUND["year"] == 2000, "old", np.resize(["A", "B"], len(SOUND))))
    case = fitted(frame)
    found = warnings_of(case)["links"]
    assert str(found.message).startswith("2000 shares no level of “vessel”")
    assert [len(case.after(remedy).indexed) for remedy in found.remedies] == [4, 5]
    assert "intercalibration" in str(warnings_of(case.after(found.remedies[1]))["links"].message)


def test_a_year_fished_mostly_by_a_passing_vessel():
    passing = (SOUND["year"] == 2002) & (SOUND.index % 3 > 0)
    found = warnings_of(fitted(SOUND.assign(gear=SOUND["gear"].mask(passing, "visitor"))))["links"]
    assert str(found.message).startswith("In 2002, most catches come from levels of “gear”")


def test_nested_factors_are_confounded():
    case = fitted(SOUND.assign(region=np.where(SOUND["zone"] == "z0", "south", "north")))
    found = warnings_of(case)["confounding"]
    assert "“zone” and “region” are confounded" in str(found.message)
    mended = [case.after(remedy) for remedy in found.remedies]
    assert {frozenset(after.model.positive.factors) for after in mended} == {
        frozenset({"year", "gear", kept}) for kept in ("zone", "region")
    }
    assert [warnings_of(after) for after in mended] == [{}, {}]


def test_a_vessel_that_changes_with_the_years_is_not_offered_for_dropping():
    late = (SOUND["year"] > 2002) | ((SOUND["year"] == 2002) & (SOUND.index % 2 == 0))
    frame = SOUND.assign(vessel=np.where(late, "new", "old"))
    case = fitted(frame)
    found = warnings_of(case)["confounding"]
    assert "nearly confounded" in str(found.message)
    assert found.remedies == ()
    expected = cramers_v(pd.crosstab(frame["year"], frame["vessel"]))
    assert association(case.model.presence, "year", "vessel") == pytest.approx(expected)


def test_three_factors_that_overlap_only_together():
    frame = SOUND.assign(port=SOUND["zone"].str[1].astype(int) + SOUND["gear"].str[1].astype(int))
    assert "taken together" in str(warnings_of(fitted(frame))["confounding"].message)


def test_a_thin_year_may_be_left_out_but_a_poor_one_may_not():
    rank = SOUND.groupby("year").cumcount()
    case = fitted(SOUND[(SOUND["year"] != 2001) | (rank < 12)])
    assert case.after(*warnings_of(case)["thin_years"].remedies).indexed == [2000, 2002, 2003, 2004]
    found = warnings_of(fitted(with_no_catch(SOUND, (SOUND["year"] == 2001) & (rank > 3))))["thin_years"]
    assert "may flatter" in str(found.message)
    assert found.remedies == ()


def test_an_extreme_record_is_measured_by_what_it_does_to_the_index():
    frame = SOUND.copy()
    frame.loc[7, "cpue"] = 1e9
    case = fitted(frame)
    found = warnings_of(case)["extremes"]
    capped = case.after(*found.remedies)
    assert capped.model.positive.records == case.model.positive.records - 1
    change = pd.Series(capped.model.index.relative().values / case.model.index.relative().values - 1, case.model.years)
    assert found.message.values["year"] == frame.loc[7, "year"]
    assert found.message.values["percent"] == pytest.approx(100 * change[frame.loc[7, "year"]], rel=1e-4)
    assert "extremes" not in warnings_of(capped)
