"""What a penalised fit must satisfy, what it reports, and what it refuses."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.cells import Tally
from deltaglm_core.models.families import BINOMIAL, FAMILIES, GAMMA, LOGNORMAL
from deltaglm_core.models.fit import fit_model
from deltaglm_core.models.penalised import Points, Random, Slope, Smooth, fields, fit_penalised, layout
from deltaglm_core.models.penalised import search as search_module
from deltaglm_core.models.penalised.anova import penalised_anova
from deltaglm_core.records import Records
from tests.models.draws import CELL_FAMILIES, draw
from tests.models.penalised.making import YEAR, fleet, points_of, sample_of

DEPTH, VESSEL, VESSEL_YEAR = Smooth("depth"), Random(("vessel",)), Random(("vessel", "year"))
EXTRA = [DEPTH, VESSEL, VESSEL_YEAR]
every_family = pytest.mark.parametrize("name", FAMILIES)


def assert_alike(first, second, points, tolerance=2e-3):
    np.testing.assert_allclose(first.predict(points), second.predict(points), atol=tolerance)
    np.testing.assert_allclose(first.sampling_variance(points), second.sampling_variance(points), rtol=tolerance)
    assert (first.deviance, first.dispersion) == pytest.approx((second.deviance, second.dispersion), rel=tolerance)


@pytest.mark.parametrize("name", CELL_FAMILIES)
def test_factors_alone_give_the_quick_fit(name):
    table, terms, family = fleet(name), [("year",), ("zone",), ("port",), ("year", "zone")], FAMILIES[name]
    sample, cpue = sample_of(table), table["observed"].to_numpy()
    factors = table[["year", "zone", "port"]].astype(str).astype("category")
    quick = fit_model(Tally(Records(factors, cpue, cpue > 0, cpue >= 0, cpue > 0)).cells(), terms, family)
    fit = fit_penalised(sample, family, terms)
    np.testing.assert_allclose(fit.predict(sample.points), quick.link(sample.points.codes), atol=1e-5)
    np.testing.assert_allclose(
        fit.sampling_variance(sample.points), quick.link_variance(sample.points.codes), rtol=1e-4
    )
    for figure in ("deviance", "dispersion", "aic", "comparable_aic", "df_residual"):
        assert getattr(fit, figure) == pytest.approx(getattr(quick, figure), rel=1e-5), figure


@every_family
def test_a_weight_counts_a_record_so_many_times(name):
    table, weights = fleet(name), np.random.default_rng(1).integers(3, size=600)
    repeated = sample_of(table.loc[table.index.repeat(weights)])
    weighted = fit_penalised(sample_of(table, weights=weights), FAMILIES[name], YEAR, EXTRA)
    assert_alike(weighted, fit_penalised(repeated, FAMILIES[name], YEAR, EXTRA), repeated.points, 1e-6)
    assert weighted.records == weights.sum()


@every_family
def test_a_warm_start_changes_only_the_work(name):
    sample, family = sample_of(fleet(name)), FAMILIES[name]
    cold = fit_penalised(sample, family, YEAR, EXTRA)
    others = (
        fit_penalised(sample_of(fleet(name, seed=5)), family, [*YEAR, ("zone",)], [VESSEL, Random(("port",))]),
        fit_penalised(sample_of(fleet("gamma")), GAMMA, YEAR, EXTRA),
        fit_penalised(sample_of(fleet(name).query("year > 2001 and vessel > 4")), family, YEAR, EXTRA),
    )
    for other in others:
        assert_alike(cold, fit_penalised(sample, family, YEAR, EXTRA, start=other), sample.points)
    assert fit_penalised(sample, family, YEAR, EXTRA, start=cold).iterations == 0 < cold.iterations


@every_family
def test_convergence_is_judged_by_the_final_gradient(name, monkeypatch):
    sample = sample_of(fleet(name))
    whole = fit_penalised(sample, FAMILIES[name], YEAR, EXTRA)
    assert whole.converged
    assert 0 < max(map(abs, whole.final_gradient.values())) < 0.01
    monkeypatch.setattr(search_module, "_GAIN", 1e9)
    assert not fit_penalised(sample, FAMILIES[name], YEAR, EXTRA).converged


def test_variances_can_be_held():
    sample = sample_of(fleet("tweedie"))
    whole = fit_penalised(sample, FAMILIES["tweedie"], YEAR, EXTRA)
    half = replace(sample, weights=np.arange(600) % 2.0)
    held = fit_penalised(half, whole.family, YEAR, EXTRA, start=whole, hold=True)
    assert held.estimates == whole.estimates
    assert np.abs(held.predict(sample.points) - whole.predict(sample.points)).max() > 0.1
    partly = fit_penalised(half, whole.family, YEAR, EXTRA, start=whole, hold=["shape"])
    assert (partly.shape, partly.dispersion != whole.dispersion) == (whole.shape, True)


@pytest.mark.parametrize("name", ["lognormal", "gamma", "tweedie"])
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_units_do_not_matter(name, unit):
    table = fleet(name)
    samples = sample_of(table), sample_of(table.assign(observed=unit * table["observed"], depth=table["depth"] / unit))
    first, second = (fit_penalised(sample, FAMILIES[name], YEAR, EXTRA).predict(sample.points) for sample in samples)
    np.testing.assert_allclose(second - np.log(unit), first, atol=2e-3)


@pytest.mark.parametrize("name", ["binomial", "tweedie", "negative_binomial"])
def test_a_year_with_no_catch_is_at_its_limit_and_disturbs_nothing(name):
    table, extra = fleet(name), [Slope("depth"), VESSEL, VESSEL_YEAR]
    table.loc[table["year"] == 2002, "observed"] = 0
    sample, others = sample_of(table), (table["year"] != 2002).to_numpy()
    fit = fit_penalised(sample, FAMILIES[name], YEAR, extra)
    without = fit_penalised(replace(sample, weights=others * 1.0), FAMILIES[name], YEAR, extra)
    assert (fit.predict(sample.points)[~others] == -np.inf).all()
    assert np.isnan(without.predict(sample.points)[~others]).all()
    assert_alike(fit, without, sample.points.take(np.flatnonzero(others)))


def test_a_year_with_no_absence_has_a_limit_only_for_presence():
    table = fleet("binomial")
    table.loc[table["year"] == 2002, "observed"] = 1
    sample = sample_of(table)
    link = fit_penalised(sample, BINOMIAL, YEAR, EXTRA).predict(sample.points)
    np.testing.assert_array_equal(link == np.inf, table["year"] == 2002)
    assert np.isfinite(fit_penalised(sample, FAMILIES["negative_binomial"], YEAR, EXTRA).predict(sample.points)).all()


def test_a_grid_gives_what_the_list_of_its_points_does():
    sample = sample_of(fleet("gamma"))
    fit = fit_penalised(sample, GAMMA, [*YEAR, ("zone",)], [*EXTRA, Random(("year", "port")), *fields("ar1", 25)])
    generator, off = np.random.default_rng(2), [VESSEL, VESSEL_YEAR]
    codes = {"year": np.arange(4)[:, None, None], "zone": np.arange(3)[:, None], "port": np.arange(7) - 1}
    grid = Points(codes, {"depth": np.array(20.0)}, *generator.uniform(-60, 160, (2, 7)))
    listed, slope = grid.flat(), generator.random(grid.shape)
    for method in (fit.predict, fit.spread, fit.sampling_variance):
        np.testing.assert_allclose(np.broadcast_to(method(grid, off), grid.shape).ravel(), method(listed, off))
    each = fit.error_loadings(fit.gradient(listed, slope.ravel(), np.arange(listed.size), listed.size, off))
    np.testing.assert_allclose((each**2).sum(axis=1), slope.ravel() ** 2 * fit.sampling_variance(listed, off))
    summed, by_year = each.reshape(4, 21, -1).sum(axis=1), fit.gradient(grid, slope, codes["year"], 4, off)
    np.testing.assert_allclose(fit.error_loadings(by_year) @ fit.error_loadings(by_year).T, summed @ summed.T)


def test_an_unseen_vessel_is_average_with_the_whole_variance():
    fit = fit_penalised(sample_of(fleet("lognormal")), LOGNORMAL, YEAR, [VESSEL])
    stranger, variance = Points({"year": np.array([0]), "vessel": np.array([-1])}), fit.summaries[VESSEL].sd ** 2
    assert fit.predict(stranger) == fit.predict(stranger, [VESSEL])
    assert fit.spread(stranger) == pytest.approx(variance, rel=1e-4)
    assert fit.sampling_variance(stranger) - fit.sampling_variance(stranger, [VESSEL]) == pytest.approx(
        variance, rel=1e-4
    )


def test_a_curve_is_held_at_its_edges_and_a_cycle_repeats():
    table, cycle = fleet("lognormal"), Smooth("x", 6, (0, 100))
    sample = sample_of(table.assign(observed=table["observed"] * np.exp(np.sin(table["x"] * np.pi / 50))))
    fit = fit_penalised(sample, LOGNORMAL, YEAR, [DEPTH, cycle, Slope("y")])
    far, edge = Points({}, {"depth": np.array([0, 500.0])}), Points({}, {"depth": np.array([5, 59.0])})
    np.testing.assert_array_equal(fit.effect(DEPTH, far), fit.effect(DEPTH, edge))
    assert fit.summaries[DEPTH].covariate_range == (5, 59)
    around = fit.effect(cycle, Points({}, {"x": np.array([30, 130, -70, 60.0])}))[0]
    assert list(np.isclose(around, around[0])) == [True, True, True, False]


def test_contributions_add_up_to_the_link_and_fixed_effects_have_errors():
    table = fleet("lognormal")
    sample = sample_of(table)
    fit = fit_penalised(sample, LOGNORMAL, [*YEAR, ("zone",)], EXTRA)
    parts = fit.contributions()
    assert np.ptp(fit.predict(sample.points) - sum(parts.values())) < 1e-10
    assert parts[DEPTH.key].mean() == pytest.approx(0, abs=1e-10)
    zones = Points({"year": np.array(0), "zone": np.arange(3)[:, None]})
    contrast = np.eye(3) - np.bincount(table["zone"]) / 600
    loadings = fit.error_loadings(fit.gradient(zones, contrast.T, np.arange(3), 3, without=EXTRA))
    rows = sparse.csr_array(np.hstack([np.zeros((3, 4)), contrast]))
    np.testing.assert_allclose(fit.contrast_errors(rows), np.linalg.norm(loadings, axis=1))


def test_evidence_for_the_checks():
    table, generator = fleet("lognormal", size=1_000), np.random.default_rng(4)
    table["observed"] = draw(generator, "lognormal", np.sin(table["x"].to_numpy() / 4) + np.sin(table["y"] / 20), 0.3)
    table = pd.concat([table.assign(port=port) for port in range(2)], ignore_index=True)  # two ports exactly alike
    table["engine"] = table["year"] + generator.normal(0, 0.1, len(table))
    extra = Smooth("x"), Smooth("y"), Random(("port",)), Slope("engine")
    wiggly, gentle, port, engine = fit_penalised(sample_of(table), LOGNORMAL, YEAR, extra).summaries.values()
    assert (wiggly.too_few_knots, gentle.too_few_knots) == (True, False)
    assert (port.at_zero, gentle.at_zero, port.levels) == (True, False, 2)
    assert port.sd < 0.001
    assert engine.year_share > 0.99 > 0.02 > gentle.year_share
    assert (
        not fit_penalised(sample_of(table), LOGNORMAL, YEAR, [Smooth("x", 40)]).summaries[Smooth("x", 40)].too_few_knots
    )


def test_the_table_shares_out_the_deviance_and_finds_what_matters():
    table = fleet("lognormal").assign(noise=np.random.default_rng(1).random(600))
    sample, extra = sample_of(table), [VESSEL, Random(("zone", "port")), DEPTH, Smooth("noise")]
    fit = fit_penalised(sample, LOGNORMAL, [*YEAR, ("zone",), ("port",)], extra)
    found, log = penalised_anova(fit).set_index("term"), np.log(table["observed"])
    assert list(found.index) == ["year", "zone", "port", "depth", "noise", "vessel", "zone:port", "residual"]
    assert found["deviance"].sum() == pytest.approx(600 * log.var(ddof=0), rel=1e-3)
    assert found.loc["year", "deviance"] == pytest.approx(
        600 * log.groupby(table["year"]).transform("mean").var(ddof=0)
    )
    assert found["df"].sum() == pytest.approx(599)
    assert (found.loc[["depth", "vessel"], "p"] < 1e-6).all()
    assert (found.loc[["noise", "zone:port"], "p"] > 0.05).all()


def test_the_table_adds_up_and_credits_the_ports_though_their_vessels_come_first():
    chance, vessel = np.random.default_rng(0), np.arange(600) % 200
    log = 2 * chance.normal(size=5)[vessel % 5] + 0.3 * chance.normal(size=200)[vessel] + chance.normal(size=600)
    table = fleet("lognormal").assign(vessel=vessel, port=vessel % 5, observed=np.exp(log))
    found = penalised_anova(fit_penalised(sample_of(table), LOGNORMAL, YEAR, [VESSEL, Random(("port",))]))
    shares = found.set_index("term")["percent_of_total"]
    assert shares.sum() == pytest.approx(100)
    between_ports = pd.Series(log).groupby(vessel % 5).transform("mean").var(ddof=0) / log.var()
    assert shares["port"] == pytest.approx(100 * between_ports, abs=1)


def test_progress_rises_and_can_stop_the_fit():
    sample, shares = sample_of(fleet("binomial")), []
    fit_penalised(sample, BINOMIAL, YEAR, EXTRA, progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1], len(set(shares)) > 4) == (0, 1, True)

    def stop(share):
        if share > 0.3:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        fit_penalised(sample, BINOMIAL, YEAR, EXTRA, progress=stop)


@pytest.mark.parametrize(
    ("name", "change", "extra", "key"),
    [
        ("gamma", {"depth": 7.5}, [Slope("depth")], "constant_covariate"),
        ("gamma", {"depth": lambda t: t["depth"] % 6}, [DEPTH], "few_values"),
        ("gamma", {"depth": lambda t: t["depth"].where(t.index > 0, -np.inf)}, [DEPTH], "not_finite"),
        ("gamma", {}, [Smooth("depth", 2)], "knots"),
        ("gamma", {"depth": lambda t: t["year"] ** 2}, [Slope("depth")], "aliased_covariate"),
        ("gamma", {"x": lambda t: 3 * t["depth"]}, [Slope("x"), DEPTH], "aliased_covariate"),
        ("gamma", {"vessel": lambda t: t["year"]}, [VESSEL], "aliased_random"),
        ("binomial", {"vessel": 1}, [VESSEL, DEPTH], "aliased_random"),
        ("gamma", {"x": lambda t: t["zone"], "y": 0}, fields("spatial"), "few_positions"),
        ("gamma", {"year": lambda t: t["year"] / 2}, fields("ar1"), "ar1_years"),
        ("negative_binomial", {"observed": lambda t: t["observed"] * 1.3}, [], "fractional_counts"),
        ("binomial", {"observed": lambda t: t["depth"] > 30}, [Slope("depth")], "runaway"),
        ("binomial", {"observed": lambda t: t["depth"] > 30}, [DEPTH, VESSEL], "runaway"),
        ("binomial", {"observed": lambda t: t["year"] > 2002}, [VESSEL], "all_separated"),
        ("tweedie", {"observed": 0}, [], "all_separated"),
        ("lognormal", {"observed": 3}, [VESSEL], "saturated"),
        ("lognormal", {"depth": lambda t: np.log(t["observed"])}, [Slope("depth")], "saturated"),
        ("gamma", {"observed": lambda t: t["vessel"] + 1}, [VESSEL], "saturated"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(name, change, extra, key):
    with pytest.raises(DeltaGLMError) as caught:
        fit_penalised(sample_of(fleet(name).assign(**change)), FAMILIES[name], YEAR, extra)
    assert caught.value.cause.key == f"penalised.{key}"
    assert caught.value.text("fr") != caught.value.text("en")


@pytest.mark.parametrize(
    ("module", "limit", "key"),
    [(search_module, "_MAX_ITERATIONS", "not_converged"), (layout, "MAX_STORED", "too_large")],
)
def test_a_fit_beyond_its_limits_gives_no_numbers(monkeypatch, module, limit, key):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(DeltaGLMError) as caught:
        fit_penalised(sample_of(fleet("gamma")), GAMMA, YEAR, EXTRA)
    assert caught.value.cause.key == f"penalised.{key}"


def test_thousands_of_levels_need_no_dense_covariance():
    sample = sample_of(fleet("lognormal", size=20_000, vessels=3_000))
    fit = fit_penalised(sample, LOGNORMAL, YEAR, EXTRA)
    assert len(fit.coefficients) > 12_000
    assert fit.inverse.nbytes < fit.nbytes < 20e6
    assert fit.summaries[VESSEL].sd == pytest.approx(0.6, rel=0.06)
    assert fit.summaries[VESSEL_YEAR].sd == pytest.approx(0.6, rel=0.06)
    table = pd.DataFrame({"year": [2001], "vessel": [7], "depth": [20]})
    assert 0 < fit.sampling_variance(points_of(table, sample.levels)) < 2 * 0.6**2
