"""Choices that give a plausible index, and what is said of them."""

import numpy as np
import pytest

from deltaglm_core.checks.sanity import sanity
from deltaglm_core.diagnostics.coefficients import usual_reference
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.series import compute_series
from deltaglm_core.records import build_records
from deltaglm_core.records.summaries import by_year
from tests.records.making import prepared, records_of

_RANDOM = np.random.default_rng(3)
HAULS = {
    "year": np.repeat([2000, 2001], 60).tolist(),
    "zone": ["a", "b"] * 60,
    "depth": [0, *_RANDOM.integers(1, 40, 119).tolist()],
    "catch": (_RANDOM.lognormal(1, 1, 120) * (np.arange(120) % 5 != 4)).tolist(),
}


def computed(columns, *steps, **keys):
    rows, series = prepared(columns, *steps, **keys)
    records = build_records(rows, series)
    return records, series, compute_series(records, series)


def test_a_sound_series_is_in_no_doubt():
    assert computed(HAULS, factors=["zone"])[2].notes == ()


@pytest.mark.parametrize("half", ["presence", "positive"])
def test_a_model_without_the_year_is_named_and_mended(half):
    records, series, result = computed(HAULS, factors=["zone"], **{half: {"terms": ["zone"]}})
    [note] = result.notes
    assert str(note).lower().startswith(f"{half} model: the year")
    [verdict] = sanity(records, result.model)["year"]
    mended = compute_series(records, verdict.remedies[0].apply(series))
    assert mended.index.values == pytest.approx(computed(HAULS, factors=["zone"])[2].index.values)


def test_lost_absences_and_a_flag_for_a_catch_put_the_index_in_doubt():
    [note] = computed(HAULS, {"drop": "catch", "values": [0]})[0].notes
    assert "removes 24 absences" in str(note)
    flags = HAULS | {"catch": [float(catch > 0) for catch in HAULS["catch"]], "hours": [*HAULS["depth"][1:], 1]}
    assert [note.key for note in computed(flags, effort="hours")[0].notes] == ["records.flag_catch"]


def test_a_measure_taken_for_a_factor_is_pointed_out():
    result = computed(HAULS, factors=["depth"])[2]
    counts = np.unique(HAULS["depth"], return_counts=True)[1]
    [note] = [note for note in result.notes if note.key == "index.thin_levels"]
    assert (note.values["thin"], note.values["levels"]) == ((counts < 5).sum(), len(counts))
    caught = [depth for depth, catch in zip(HAULS["depth"], HAULS["catch"], strict=True) if catch]
    assert usual_reference(result.model.positive, "depth") == str(np.bincount(caught).argmax())
    assert usual_reference(result.model.positive, "year") == "2000"


@pytest.mark.parametrize("method", ["nominal", "stratified"])
@pytest.mark.parametrize(("only", "mean"), [("presence", 1), ("positive", 2.5)])
def test_a_filter_on_one_model_leaves_plain_means_their_absences(method, only, mean):
    hauls = {"year": [2000] * 4 + [2001] * 4, "gear": ["net", "net", "line", "line"] * 2, "catch": [0, 2, 0, 8] * 2}
    records, _, result = computed(hauls, {"drop": "gear", "values": ["line"], "only": only}, method=method)
    assert [*result.index.values, *result.nominal, *by_year(records)["mean"]] == [mean] * 6


def test_a_level_separated_only_beside_another_is_not_said_to_have_no_catch():
    # Zone s is caught in 2000 alone, a year with no absence.
    rows = [(2000, "s", 1), (2000, "n", 2), (2001, "s", 0), (2001, "n", 0), (2001, "n", 3), (2001, "n", 5)]
    hauls = dict(zip(("year", "zone", "catch"), zip(*rows, strict=True), strict=True))
    result = computed(hauls, presence={"terms": ["year", "zone"]}, positive={"terms": ["year"]})[2]
    assert {note.key: note.values["levels"] for note in result.notes} == {
        "models.levels_no_absence": ["2000"],
        "models.levels_no_other_catch": ["s"],
    }


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        (
            {"keep": "catch", "values": [0], "only": "presence"},
            "Step 1 leaves the presence model no record with a catch",
        ),
        ({"scale": "year", "factors": {"2000": 2, "2000.0": 3}}, "“2000” is given two factors"),
    ],
)
def test_a_step_that_cannot_be_meant_is_refused_by_name(step, cause):
    with pytest.raises(DeltaGLMError, match=cause):
        records_of(HAULS, step)
