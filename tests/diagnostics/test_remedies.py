import numpy as np
import pytest

from deltaglm_core.diagnostics.editing import with_terms, without_terms_of
from deltaglm_core.diagnostics.remedies import describe_gaps, gap_remedies, searching_again
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.gaps import gaps
from tests.diagnostics.making import Case, fitted, from_r, with_no_catch
from tests.records.making import series
from tests.simulate import World

RECORDS = from_r("records")
HOLED = RECORDS[(RECORDS["year"] != 2005) | (RECORDS["zone"] != "a")]
BY_YEAR = "year + zone + gear + year:zone"
AREAS = {"by": ["zone"], "rows": [["a", 1], ["b", 2], ["c", 4]]}


def remedies_of(case):
    return {remedy.kind: remedy for remedy in gap_remedies(case.records, case.model)}


def test_a_complete_index_needs_no_remedy():
    case = fitted(RECORDS)
    assert (describe_gaps(case.model), remedies_of(case)) == (None, {})


def test_an_empty_cell_has_four_remedies():
    case = fitted(HOLED, BY_YEAR, weights=AREAS)
    remedies = remedies_of(case)
    assert str(describe_gaps(case.model)).startswith("2005 has no index.")
    assert {str(remedy.label): remedy.years for remedy in remedies.values()} == {
        "Treat year × zone as random": 5,
        "Drop year:zone": 5,
        "Merge a + b in “zone”": 5,
        "Leave out 2005": 4,
    }
    assert case.after(remedies["terms"]).series.positive.terms == ("year", "zone", "gear")
    assert case.after(remedies["merge"]).series.weights.rows == (("a + b", 3), ("c", 4))
    assert case.after(remedies["leave_out"]).model.years.tolist() == [2001, 2002, 2003, 2004]


def test_a_year_that_is_left_out_takes_its_weights_with_it():
    rows = [[year, zone, 1] for year in range(2001, 2006) for zone in "abc"]
    case = fitted(HOLED, BY_YEAR, weights={"by": ["year", "zone"], "rows": rows})
    assert len(case.after(remedies_of(case)["leave_out"]).series.weights.rows) == 12


def test_merging_levels_does_not_merge_the_records_that_they_name():
    frame = HOLED.assign(haul=HOLED.groupby(["year", "zone"]).cumcount())
    case = fitted(frame, BY_YEAR, factors=["zone", "gear"], record=["year", "zone", "haul"], weights=AREAS)
    merged = case.after(remedies_of(case)["merge"])
    assert (len(merged.records), len(merged.indexed)) == (len(frame), 5)


def test_years_with_no_common_vessel():
    gear = np.where(RECORDS["year"] == 2005, "new", RECORDS["gear"])
    case = fitted(RECORDS.assign(gear=gear))
    assert case.indexed == []
    assert {str(remedy.label): remedy.years for remedy in remedies_of(case).values()} == {
        "Drop gear, though its effect will pass for a change in abundance": 5,
        "Leave out 2005": 4,
    }


def test_leaving_out_one_vessels_years_drops_the_term_of_the_other():
    case = fitted(RECORDS.assign(gear=np.where(RECORDS["year"] < 2004, "old", "recent")))
    after = case.after(remedies_of(case)["leave_out"])
    assert (after.indexed, after.series.positive.terms) == ([2001, 2002, 2003], ("year", "zone"))


def test_a_level_that_the_positive_model_never_saw():
    case = fitted(with_no_catch(RECORDS, RECORDS["zone"] == "a"), "year + zone", presence="year", weights=AREAS)
    remedy = remedies_of(case)["leave_out"]
    assert (case.indexed, str(remedy.label)) == ([], "Leave out a in “zone”")
    assert len(case.after(remedy).indexed) == 5


def test_of_two_nested_factors_the_coarser_is_dropped():
    case = fitted(RECORDS.assign(region=np.where(RECORDS["zone"] == "a", "south", "north")))
    assert str(remedies_of(case)["terms"].label) == "Drop region"


def test_a_search_is_settled_by_a_remedy_or_run_again_keeping_the_years():
    frame = HOLED.assign(cpue=HOLED["cpue"] * np.where((HOLED["year"] % 2 == 0) & (HOLED["zone"] == "c"), 30, 1))
    case = fitted(frame, "auto")
    assert 2005 not in case.indexed
    assert "year:zone" in case.after(remedies_of(case)["leave_out"]).series.positive.terms
    again = case.after(searching_again(case.series))
    assert len(again.indexed) == 5
    assert searching_again(again.series) is None


def test_each_remedy_gives_the_years_that_it_promises():
    models, kinds = [BY_YEAR, f"{BY_YEAR} + zone:gear + year:gear", "year + zone + zone:gear", None], []
    for seed in range(24):
        frame = World(seed, spread=1.2, year=5, zone=4, gear=3).sample(seed, 90 + 4 * seed)
        weights = {"by": ["zone"], "rows": [[zone, int(zone[1])] for zone in sorted(set(frame["zone"]))]}
        case = fitted(frame, models[seed % 4], weights=weights)
        remedies = remedies_of(case)
        assert bool(remedies) == bool(gaps(case.model)), seed
        for remedy in remedies.values():
            after = case.after(remedy)
            assert len(after.indexed) == remedy.years, seed
            assert len(gaps(after.model)) < len(gaps(case.model)), seed
        kinds += remedies
    assert min(map(kinds.count, ("terms", "merge", "leave_out"))) >= 3


def test_a_factor_that_leaves_the_terms_stays_chosen():
    both = {"terms": ["year", "zone"]}
    changed = with_terms(series(presence=both, positive=both), {"presence": [("year",)], "positive": [("year",)]})
    assert changed.chosen_factors == ("year", "zone")
    changed = with_terms(series(factors=["gear"], positive=both), {"positive": [("year",)]})
    assert (changed.chosen_factors, changed.presence.terms) == (("year", "gear", "zone"), ("year", "gear"))


def test_terms_keep_the_studys_spelling():
    chosen = series(catch="cpue", factors=["ZONE", "Gear"])
    assert with_terms(chosen, {"positive": [("year",), ("zone", "gear")]}).positive.terms == ("year", "ZONE:Gear")
    assert Case.of(RECORDS, without_terms_of(chosen, "zone")).model.positive.terms == (("year",), ("gear",))


def test_a_model_keeps_one_term():
    with pytest.raises(DeltaGLMError, match="at least one term"):
        with_terms(series(), {"positive": []})
