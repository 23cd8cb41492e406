"""Fields, against simulated ones that know nothing of the lattice."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.models.families import FAMILIES, LOGNORMAL
from deltaglm_core.models.penalised import Points, Random, Smooth, fields, fit_penalised, fitting
from deltaglm_core.models.penalised.anova import penalised_anova
from deltaglm_core.models.penalised.terms import field
from deltaglm_core.models.penalised.terms.lattice import Lattice
from deltaglm_core.models.penalised.terms.matern import matern
from tests.models.draws import draw
from tests.models.penalised.making import YEAR, matern_fields, sample_of


def survey(name, *, years, stations, rho, seed=1):
    """A spatial field of sd 1 and yearly ones of sd 0.7, all with a range of 50 km."""
    generator = np.random.default_rng(seed)
    x, y = generator.uniform(0, 150, (2, stations))
    spatial, *yearly = matern_fields(generator, x, y, 50, 2 + max(years))
    for year in range(1, len(yearly)):
        yearly[year] = rho * yearly[year - 1] + np.sqrt(1 - rho**2) * yearly[year]
    truth = np.concatenate([spatial + 0.7 * yearly[year] for year in years])
    table = pd.DataFrame({"year": 2000 + np.repeat(years, stations), "x": np.tile(x, len(years))})
    return table.assign(y=np.tile(y, len(years)), observed=draw(generator, name, truth, 0.5, 1.5)), truth


@pytest.mark.parametrize("rho", [0.7, -0.4])
def test_a_known_ar1_field_is_recovered_across_gaps(rho):
    found = []
    for seed in range(4):  # one survey only three ranges wide says little of the spatial field's sd
        table, truth = survey("lognormal", years=[0, 1, 2, 4, 5, 7, 8, 9, 12, 13], stations=300, rho=rho, seed=seed)
        sample = sample_of(table)
        fit = fit_penalised(sample, LOGNORMAL, YEAR, fields("ar1", 100))
        spatial, yearly = fit.summaries.values()
        assert np.corrcoef(fit.predict(sample.points), truth)[0, 1] > 0.85
        found.append((yearly.rho, yearly.range, spatial.sd, yearly.sd))
    average = np.mean(found, axis=0)
    assert average[0] == pytest.approx(rho, abs=0.06)
    assert average[1:] == pytest.approx([50, 1, 0.7], rel=0.2)


@pytest.mark.parametrize("name", FAMILIES)
def test_every_family_finds_the_field(name):
    table, truth = survey(name, years=[0, 1, 2], stations=400, rho=0)
    sample = sample_of(table)
    fit = fit_penalised(sample, FAMILIES[name], YEAR, fields("spatiotemporal", 80))
    assert np.corrcoef(fit.predict(sample.points), truth)[0, 1] > 0.7
    assert not any(summary.at_zero for summary in fit.summaries.values())


def test_away_from_the_records_a_field_returns_to_its_prior():
    table, _ = survey("lognormal", years=[0, 1], stations=300, rho=0)
    fit = fit_penalised(sample_of(table), LOGNORMAL, YEAR, fields("spatiotemporal", 80))
    east = Points({"year": np.array(1)}, {}, np.array([100, 165, 190, 400, 1e6]), np.array(75.0))
    whole, spread = sum(summary.sd**2 for summary in fit.summaries.values()), fit.spread(east)
    assert spread[0] < spread[1] < spread[2]
    assert spread[0] < whole / 5
    assert ((whole / 3 <= spread[3:]) & (spread[3:] <= whole * 1.3)).all()
    np.testing.assert_allclose(fit.predict(east)[3:], fit.predict(east, without=fit.extra), atol=1e-3)


def patchy(name):
    """Each year samples a strip of its own, and one has no record."""
    table, _ = survey(name, years=[0, 1, 2, 3], stations=400, rho=0)
    sample = sample_of(table.assign(vessel=np.arange(len(table)) % 3))
    strip = np.abs(table["x"] - 40 * (table["year"] - 2000) - 15) < 30
    return replace(sample, weights=(strip & (table["year"] != 2001)).to_numpy(float))


@pytest.mark.parametrize("name", ["binomial", "lognormal", "tweedie"])
def test_leaving_out_the_knots_that_a_year_missed_changes_nothing(monkeypatch, name):
    sample, extra = patchy(name), [Random(("vessel", "year")), *fields("spatiotemporal", 90, anisotropy=True)]
    used, completed = [], field.SampledField.completed
    monkeypatch.setattr(field.SampledField, "completed", lambda *given: used.append(1) or completed(*given))
    monkeypatch.setattr(field.Field, "may_hurry", False)
    quick = fit_penalised(sample, FAMILIES[name], YEAR, extra)
    monkeypatch.setattr(field, "_SAMPLED_WORK", 0)
    whole = fit_penalised(sample, FAMILIES[name], YEAR, extra)
    assert len(used) == 1
    assert (quick.criterion, quick.edf) == pytest.approx((whole.criterion, whole.edf), abs=1e-3)
    np.testing.assert_allclose(quick.coefficients, whole.coefficients, atol=1e-4)
    np.testing.assert_allclose(quick.spread(sample.points), whole.spread(sample.points), rtol=1e-3)


@pytest.mark.parametrize("name", ["binomial", "gamma", "negative_binomial"])
def test_a_hurried_search_ends_at_the_same_minimum(monkeypatch, name):
    sample, extra = patchy(name), fields("spatiotemporal", 40, anisotropy=True)
    hurried = fit_penalised(sample, FAMILIES[name], YEAR, extra)
    monkeypatch.setattr(field.Field, "may_hurry", False)
    steady = fit_penalised(sample, FAMILIES[name], YEAR, extra)
    assert hurried.criterion == pytest.approx(steady.criterion, abs=1e-3)
    np.testing.assert_allclose(hurried.coefficients, steady.coefficients, atol=0.02)


@pytest.mark.parametrize("kind", ["spatial", "spatiotemporal", "ar1"])
@pytest.mark.parametrize("others", [(), (Smooth("x", 5), Random(("vessel", "year")))])
def test_variances_at_any_place_are_those_of_dense_algebra(kind, others):
    fit = fit_penalised(patchy("lognormal"), LOGNORMAL, YEAR, [*others, *fields(kind, 30)])
    x, y = np.random.default_rng(0).uniform(-60, 210, (2, 25))
    points = Points({"year": np.array([[0], [2], [3]]), "vessel": np.array(1)}, {"x": x}, x, y)
    rows = fit.gradient(points, np.ones((3, 25)), np.arange(75).reshape(3, 25), 75)
    seen, unseen = fit._split(rows, list(fit.spans))
    seen, beyond, covariance = seen.toarray(), unseen.power(2).sum(axis=1), fit.covariance(np.arange(seen.shape[1]))
    random = slice(fit.spans[fit.bases[fit.extra[bool(others)]]].start, None)
    given_fixed = np.linalg.inv(np.linalg.inv(covariance)[random, random])
    assert beyond.any()
    np.testing.assert_allclose(fit.predict(points).ravel(), seen @ fit.coefficients)
    for found, design, matrix in (fit.sampling_variance, seen, covariance), (fit.spread, seen[:, random], given_fixed):
        expected = np.einsum("ij,ij->i", design @ matrix, design) + fit.rescaling * beyond
        np.testing.assert_allclose(np.broadcast_to(found(points), (3, 25)).ravel(), expected, rtol=1e-6)
    nowhere = points.flat().take(slice(0))
    assert fit.predict(nowhere).size == fit.spread(nowhere).size == 0
    assert fit.gradient(nowhere, np.zeros(0), np.zeros(0, dtype=int), 2).nnz == 0


def test_a_start_on_fewer_knots_saves_steps_and_ends_at_the_same_minimum(monkeypatch):
    sample, extra = sample_of(survey("gamma", years=[0, 1], stations=400, rho=0)[0]), fields("spatiotemporal", 200)
    cold = fit_penalised(sample, FAMILIES["gamma"], YEAR, extra)
    monkeypatch.setattr(fitting, "_MANY_KNOTS", 200)
    warm = fit_penalised(sample, FAMILIES["gamma"], YEAR, extra)
    assert warm.iterations < cold.iterations
    assert warm.criterion == pytest.approx(cold.criterion, abs=1e-3)


def test_the_years_are_tested_with_their_fields():
    """Each year's field is a steep plane, whose long range lets it stand for the year's level."""
    generator, found = np.random.default_rng(0), []
    year, (x, y) = np.repeat(np.arange(6), 150), generator.uniform(-50, 50, (2, 900))
    link = 0.04 * (generator.normal(size=6)[year] * x + generator.normal(size=6)[year] * y)
    for decline in (0, 0.15):
        observed = np.exp(link - decline * year + generator.normal(0, 0.5, 900))
        sample = sample_of(pd.DataFrame({"year": 2000 + year, "x": x, "y": y, "observed": observed}))
        found.append(penalised_anova(fit_penalised(sample, LOGNORMAL, YEAR, fields("spatiotemporal", 30)))["p"][0])
    assert found[0] > 0.05
    assert found[1] < 1e-6


def test_a_field_that_is_not_there_vanishes():
    table, _ = survey("lognormal", years=[0, 1], stations=200, rho=0)
    noise = np.random.default_rng(0).normal(size=200)
    table["observed"] = np.exp(np.append(noise, -noise))
    fit = fit_penalised(sample_of(table), LOGNORMAL, YEAR, fields("spatial", 60))
    assert fit.summaries[fit.extra[0]].at_zero


def test_the_range_is_where_the_correlation_falls_to_about_013():
    np.testing.assert_allclose(matern(np.array([0, 1.0]))[0], [1, 0.1397], atol=1e-4)


def test_the_lattice_keeps_to_its_knots_and_interpolates_planes():
    x, y = np.random.default_rng(0).normal(0, [[300], [40]], (2, 2_000))
    coarse, fine = Lattice(x, y, 100), Lattice(x, y, 400)
    assert 85 <= len(coarse.knots) <= 103
    assert fine.spacing < 0.6 * coarse.spacing
    corners, weights = coarse.triangles(x, y)
    assert (coarse.squared_steps(corners, np.roll(corners, 1, axis=1)) == 1).all()
    assert weights.min() >= 0
    design = np.zeros((2_000, len(coarse.knots)))
    np.put_along_axis(design, coarse.knot_at(corners), weights, axis=1)
    plane = 5 + x - 2 * y
    np.testing.assert_allclose(design @ np.linalg.lstsq(design, plane)[0], plane, atol=1e-6)
