from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import linprog

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.cells import Tally
from deltaglm_core.models.families import BINOMIAL, GAMMA, LOGNORMAL
from deltaglm_core.models.fit import fit_model
from tests.models.draws import CELL_FAMILIES
from tests.simulate import World, cells_of, records_of, table_of

MODELS = [
    [("year",), ("zone",), ("gear",)],
    [("year",), ("zone",), ("zone", "gear")],
    [("year",), ("zone",), ("gear",), ("year", "zone"), ("zone", "gear")],
    [("year", "gear"), ("year", "zone"), ("zone", "gear")],
]
seeds, models, families = st.integers(0, 10**6), st.sampled_from(MODELS), st.sampled_from(list(CELL_FAMILIES.values()))


def whole_grid(cells):
    codes = np.array(list(product(*(range(len(levels)) for levels in cells.levels.values())))).T
    return dict(zip(cells.levels, codes, strict=True))


def dense(levels, codes, terms):
    """An indicator for every combination of each term's levels, seen or not."""
    shapes = [[len(levels[factor]) for factor in term] for term in terms]
    positions = (
        np.ravel_multi_index([codes[f] for f in term], shape) for term, shape in zip(terms, shapes, strict=True)
    )
    return np.hstack([np.eye(np.prod(shape))[position] for position, shape in zip(positions, shapes, strict=True)])


@given(seeds, models, families, st.sampled_from([90, 200, 1500]))
def test_the_sparse_solver_equals_statsmodels(seed, terms, family, records):
    cells = cells_of(World(seed).sample(seed, records, family="gamma"))
    assume(cells.positives.sum() > np.linalg.matrix_rank(dense(cells.levels, cells.codes, terms)))
    theirs = fit_model(cells, terms, family, solver="statsmodels")
    ours, grid = fit_model(cells, terms, family, solver="sparse"), whole_grid(cells)
    assert ours.converged
    assert (ours.deviance, ours.aic) == pytest.approx((theirs.deviance, theirs.aic), rel=1e-7)
    np.testing.assert_allclose(ours.link(grid), theirs.link(grid), atol=1e-5)
    finite = np.isfinite(ours.link(grid))
    np.testing.assert_allclose(ours.link_variance(grid)[finite], theirs.link_variance(grid)[finite], rtol=1e-4)


@pytest.mark.parametrize("family", CELL_FAMILIES.values(), ids=list(CELL_FAMILIES))
def test_a_fit_on_cells_equals_the_fit_on_records(family):
    table = World(2).sample(2, 2000)
    table = table if family is BINOMIAL else table[table["cpue"] > 0]
    tally = Tally(records_of(table))
    design = np.hstack([np.ones((len(table), 1)), pd.get_dummies(tally.records.factors, drop_first=True, dtype=float)])
    cpue = table["cpue"].to_numpy()
    response = cpue > 0 if family is BINOMIAL else np.log(cpue) if family is LOGNORMAL else cpue
    theirs = sm.GLM(response.astype(float), design, family.glm).fit(tol=1e-13)
    ours = fit_model(tally.cells(), MODELS[0], family)
    assert (ours.records, ours.df_residual) == (len(table), theirs.df_resid)
    assert (ours.deviance, ours.dispersion) == pytest.approx((theirs.deviance, theirs.scale), rel=1e-7)
    np.testing.assert_allclose(ours.link(tally.codes), design @ theirs.params, atol=1e-6)
    np.testing.assert_allclose(
        ours.link_variance(tally.codes), (design @ theirs.cov_params() * design).sum(1), rtol=1e-5
    )


@given(seeds, models, st.integers(45, 120))
def test_a_cell_is_predicted_exactly_when_its_row_lies_in_the_span(seed, terms, records):
    table = World(seed, year=6, zone=5, gear=4).sample(seed, records).assign(cpue=lambda rows: rows["cpue"] + 1)
    cells = cells_of(pd.concat([table, table.assign(cpue=2 * table["cpue"])]))
    fit, grid = fit_model(cells, terms, LOGNORMAL), whole_grid(cells)
    fitted, wanted = dense(cells.levels, cells.codes, terms), dense(cells.levels, grid, terms)
    outside = np.abs(wanted - wanted @ np.linalg.pinv(fitted, rcond=1e-10) @ fitted).max(axis=1)
    assert fit.rank == np.linalg.matrix_rank(fitted)
    np.testing.assert_array_equal(np.isfinite(fit.link(grid)), outside < 1e-8)


@given(seeds, models, st.integers(30, 150))
def test_the_separated_cells_are_those_of_one_exact_linear_programme(seed, terms, records):
    cells = cells_of(World(seed, spread=1.2).sample(seed, records).pipe(with_a_catch))
    fit = fit_model(cells, terms, BINOMIAL)
    rows, count = dense(cells.levels, cells.codes, terms), len(cells)
    towards = np.where(cells.absences == 0, 1, np.where(cells.presences == 0, -1, 0))
    programme = linprog(
        np.r_[np.zeros(rows.shape[1]), -np.ones(count)],
        A_ub=np.hstack([-rows * towards[:, None], np.eye(count)]),
        b_ub=np.zeros(count),
        A_eq=np.hstack([rows, np.zeros((count, count))]) * (towards == 0)[:, None],
        b_eq=np.zeros(count),
        bounds=[(None, None)] * rows.shape[1] + [(0, 1)] * count,
    )
    link = fit.link(cells.codes)
    np.testing.assert_array_equal(np.where(np.isinf(link), np.sign(link), 0), towards * (programme.x[-count:] > 0.5))
    assert not np.isnan(link).any()
    assert fit.converged


def with_a_catch(table):
    return pd.concat([table, table[:1].assign(cpue=1.0)])


def test_separation_that_no_single_level_shows_is_found():
    cells = cells_of(table_of({(1, "a"): [0, 1, 1], (2, "b"): [0, 0, 1], (1, "b"): [0, 0]}))
    fit = fit_model(cells, [("year",), ("zone",)], BINOMIAL)
    np.testing.assert_allclose(fit.link(whole_grid(cells)), [np.log(2), -np.inf, np.inf, -np.log(2)])
    assert fit.jointly_separated_cell() == {"year": "1", "zone": "b"}


def test_a_cell_whose_limit_the_records_leave_open_goes_to_zero():
    """Nothing orders the two vessels that both fall behind `a`, so each one's cell in the other's year is open."""
    seen = {(1, "a"): [0, 1], (2, "b"): [0, 1], (3, "c"): [0, 1], (1, "b"): [0], (1, "c"): [0]}
    cells = cells_of(table_of(seen))
    link = fit_model(cells, [("year",), ("zone",)], BINOMIAL).link(whole_grid(cells)).reshape(3, 3)
    np.testing.assert_allclose(link, [[0, -np.inf, -np.inf], [np.inf, 0, -np.inf], [np.inf, -np.inf, 0]], atol=1e-9)


def test_a_separated_level_leaves_the_other_estimates_undisturbed():
    table = World(4).sample(4)
    barren = table[:40].assign(zone="z9", cpue=0.0)
    plain, cells = fit_model(cells_of(table), MODELS[0], BINOMIAL), cells_of(table)
    separated = fit_model(cells_of(pd.concat([table, barren])), MODELS[0], BINOMIAL)
    np.testing.assert_allclose(separated.link(cells.codes), plain.link(cells.codes), atol=1e-8)
    np.testing.assert_allclose(separated.link_variance(cells.codes), plain.link_variance(cells.codes), rtol=1e-7)
    assert (separated.deviance, separated.rank) == (pytest.approx(plain.deviance), plain.rank + 1)
    assert [(level.levels, level.probability) for level in separated.separation.named(separated.cells.levels)] == [
        ({"zone": "z9"}, 0)
    ]


@given(seeds, families)
def test_a_weight_of_two_equals_a_repeated_record(seed, family):
    table = World(seed).sample(seed, 300)
    weights = np.random.default_rng(seed).integers(1, 3, len(table))
    tally = Tally(records_of(table))
    weighted = fit_model(tally.cells(weights.astype(float)), MODELS[0], family, solver="sparse")
    repeated = fit_model(cells_of(table.loc[table.index.repeat(weights)]), MODELS[0], family, solver="sparse")
    np.testing.assert_allclose(weighted.link(tally.codes), repeated.link(tally.codes), atol=1e-6)


@pytest.mark.parametrize("solver", ["auto", "sparse"])
def test_gamma_converges_on_catches_that_span_twelve_orders_of_magnitude(solver):
    table = World(5).sample(5, 200)
    table["cpue"] = np.random.default_rng(5).lognormal(0, 5, len(table))
    cells = cells_of(table)
    fit = fit_model(cells, MODELS[0], GAMMA, solver=solver)
    slope = cells.sum_cpue * np.exp(-fit.link(cells.codes)) - cells.positives
    assert fit.converged
    assert max(np.abs(cells.totals(slope, [factor])).max() for factor in cells.levels) < 1e-5


def test_the_comparable_aic_is_that_of_the_lognormal_density():
    from scipy.stats import lognorm

    table = World(6).sample(6).loc[lambda rows: rows["cpue"] > 0]
    tally = Tally(records_of(table))
    fit = fit_model(tally.cells(), MODELS[0], LOGNORMAL)
    density = lognorm.logpdf(table["cpue"], np.sqrt(fit.deviance / fit.records), scale=np.exp(fit.link(tally.codes)))
    assert fit.comparable_aic == pytest.approx(-2 * density.sum() + 2 * (fit.rank + 1))


def test_as_many_coefficients_as_records_is_refused():
    with pytest.raises(DeltaGLMError, match="ready-made index"):
        fit_model(cells_of({"year": [1, 2, 3], "cpue": [1, 2, 3]}), [("year",)], LOGNORMAL)
