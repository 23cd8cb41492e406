import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltaglm_core.diagnostics.coefficients import coefficients, reference_levels
from tests.diagnostics.making import CROSSED, fitted, from_r, half_of, with_no_catch
from tests.simulate import World

RECORDS = from_r("records")


def by_r_name(table):
    names = [
        ":".join(map("".join, zip(term.split(":"), level.split(":"), strict=True)))
        for term, level in zip(table["term"], table["level"], strict=True)
    ]
    return table.set_axis(names)


@pytest.mark.parametrize("terms", ["year + zone + gear", CROSSED, "year + zone + zone:gear"])
@pytest.mark.parametrize("family", ["binomial", "lognormal", "gamma"])
def test_coefficients_are_those_that_r_prints(family, terms):
    expected = from_r("coefficients").set_index(["family", "terms"]).sort_index(kind="stable").loc[family, terms]
    table = by_r_name(coefficients(fitted(RECORDS, terms, family=family).model.fits[half_of(family)]))
    table = table[table["note"] != "reference"]
    assert list(table.index) == list(expected["name"])
    for column in ("estimate", "se", "statistic", "p"):
        np.testing.assert_allclose(table[column], expected[column], rtol=2e-5, atol=1e-9)


def test_another_reference_divides_the_ratios():
    fit = fitted(RECORDS).model.positive
    first, last = (by_r_name(coefficients(fit, references)) for references in (None, {"zone": "c"}))
    assert last.loc["zonec", "note"] == "reference"
    assert last.loc["zoneb", "ratio"] == pytest.approx(first.loc["zoneb", "ratio"] / first.loc["zonec", "ratio"])
    assert last.loc["zonea", "se"] == pytest.approx(first.loc["zonec", "se"])


def test_separated_levels_are_named_and_leave_the_others_undisturbed():
    frame = with_no_catch(RECORDS, RECORDS["zone"] == "a")
    frame.loc[(frame["year"] == 2003) & (frame["zone"] != "a"), "cpue"] += 1
    fit = fitted(frame).model.presence
    table = by_r_name(coefficients(fit))
    assert reference_levels(fit, "zone") == ["b", "c"]
    assert list(table.loc[["zonea", "zoneb", "year2003"], "note"]) == ["no_catch", "reference", "no_absence"]
    assert table.loc[["zonea", "year2003"], ["estimate", "se", "p", "ratio"]].isna().all(axis=None)
    rest = by_r_name(coefficients(fitted(frame[(frame["zone"] != "a") & (frame["year"] != 2003)]).model.presence))
    np.testing.assert_allclose(table.loc[rest.index, ["estimate", "se"]], rest[["estimate", "se"]], atol=1e-6)


def test_vessels_with_no_common_period_have_no_fishing_power():
    frame = RECORDS.assign(gear=np.where(RECORDS["year"] < 2004, "old", "recent"))
    notes = by_r_name(coefficients(fitted(frame).model.positive))["note"]
    assert list(notes.index[notes == "not_estimable"]) == ["year2004", "year2005", "gearrecent"]


def test_two_empty_cells_do_not_cancel_out():
    frame = RECORDS[~(RECORDS["zone"].isin(["a", "b"]) & (RECORDS["gear"] == "net"))]
    table = by_r_name(coefficients(fitted(frame, CROSSED).model.positive))
    assert set(table.loc[["(Intercept)", "zoneb", "zoneb:geartrawl"], "note"]) == {"not_estimable"}
    assert table.loc["year2002", "note"] == ""


@given(st.integers(0, 10_000), st.sampled_from([CROSSED, "year + zone:gear", "year + gear + year:zone + zone"]))
def test_coefficients_add_up_to_the_predictions(seed, terms):
    fit = fitted(World(seed).sample(seed, 500), terms).model.positive
    table = coefficients(fit).set_index(["term", "level"])["estimate"]
    codes, levels = fit.cells.codes, fit.cells.levels
    sums = [
        sum(
            table.get((":".join(term) or "(Intercept)", ":".join(levels[name][codes[name][cell]] for name in term)), 0)
            for term in ((), *fit.terms)
        )
        for cell in range(len(fit.cells))
    ]
    np.testing.assert_allclose(sums, fit.link(codes), atol=1e-8)
