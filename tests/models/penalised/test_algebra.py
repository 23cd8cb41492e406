"""The block algebra against dense algebra, and the criterion's gradient against differences."""

import numpy as np
import pytest
from scipy import sparse

from deltaglm_core.models.families import FAMILIES, LOGNORMAL
from deltaglm_core.models.penalised import Random, Smooth, cholesky, fields, fit_penalised, fitting
from deltaglm_core.models.penalised.terms.matern import STRETCH
from tests.models.penalised.making import YEAR, fleet, sample_of

VESSELS = [Random(("vessel",)), Random(("vessel", "year")), Random(("port",))]
MODELS = {
    "no blocks": ([Smooth("depth"), Random(("port",))], 15, 0),
    "a block for each vessel": ([Smooth("depth"), *VESSELS], 60, 60),
    "a spatial field": ([*VESSELS, *fields("spatial", 25)], 60, 60),
    "a block for each year": ([*VESSELS, *fields("spatiotemporal", 25)], 15, 4),
    "coupled years": ([*VESSELS, Smooth("depth"), *fields("ar1", 25, anisotropy=True)], 15, 4),
}


def first_mode(monkeypatch, family, model):
    """The problem, its first mode and its parameters' keys, as the search is given them."""
    extra, vessels, blocks = MODELS[model]

    def interrupt(reml, mode, free, progress, **_options):
        stretch = {key: value for key, value in zip(STRETCH, (0.7, -0.4), strict=True) if key in mode.estimates}
        mode = reml.mode({**mode.estimates, **stretch}, [mode.coefficients])
        raise StopIteration(reml, mode, [*(parameter.key for parameter in free), *stretch])

    monkeypatch.setattr(fitting, "minimise", interrupt)
    with pytest.raises(StopIteration) as caught:
        fit_penalised(sample_of(fleet(family.name, vessels=vessels)), family, [*YEAR, ("zone",)], extra)
    assert caught.value.args[0].equations.layout.count == blocks
    return caught.value.args


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_blocks_give_what_dense_algebra_does(monkeypatch, model, large):
    if large:  # every shortcut for large blocks
        for name, size in {"_SMALL_BLOCK": 0, "_LARGE_BLOCK": 1, "_LAPACK_SIZE": 16, "_PANEL": 8}.items():
            monkeypatch.setattr(cholesky, name, size)
        monkeypatch.setattr(cholesky, "_WORTH_TWO_CORES", 0)
    reml, mode, _ = first_mode(monkeypatch, LOGNORMAL, model)
    equations, factor = reml.equations, mode.factor
    identity = np.eye(equations.width)
    design = equations.design.times(identity)
    hessian = design.T @ (mode.information[:, None] * design)
    for basis, penalty in mode.penalties.items():
        span = equations.spans[basis]
        precision = np.array([penalty.precision.times(unit) for unit in np.eye(basis.width)])
        hessian[span, span] += precision
        penalised = slice(basis.unpenalised, None)
        assert penalty.log_determinant == pytest.approx(np.linalg.slogdet(precision[penalised, penalised])[1])
        np.testing.assert_allclose(penalty.covariance_times(precision[-1]), np.eye(basis.width)[-1], atol=1e-9)
    inverse = np.linalg.inv(hessian)
    assert factor.log_determinant == pytest.approx(np.linalg.slogdet(hessian)[1])
    np.testing.assert_allclose(factor.solve(identity), inverse, atol=1e-9)
    variances = np.einsum("ij,ij->i", design @ inverse, design)
    np.testing.assert_allclose(equations.design.link_variances(factor.selected_inverse()), variances)

    # Rows of any pattern, some across blocks.
    generator, shape = np.random.default_rng(1), (300, equations.width)
    rows = generator.normal(size=shape) * (generator.random(shape) < 3 / equations.width)
    expected = np.einsum("ij,ij->i", rows @ inverse, rows)
    np.testing.assert_allclose(factor.variances(sparse.csr_array(rows), factor.selected_inverse()), expected)


@pytest.mark.parametrize(
    ("name", "model"),
    [*((name, "coupled years") for name in FAMILIES), *(("gamma", model) for model in list(MODELS)[:-1])],
)
def test_the_gradient_is_that_of_the_criterion(monkeypatch, name, model):
    reml, mode, keys = first_mode(monkeypatch, FAMILIES[name], model)

    def criterion(key, change):
        moved = reml.mode({**mode.estimates, key: mode.estimates[key] + change}, [mode.coefficients])
        return reml.evaluate(moved, []).criterion

    differences = [(criterion(key, 1e-4) - criterion(key, -1e-4)) / 2e-4 for key in keys]
    np.testing.assert_allclose(reml.evaluate(mode, keys).gradient, differences, rtol=1e-4, atol=1e-4)
