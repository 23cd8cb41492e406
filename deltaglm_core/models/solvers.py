"""Two ways to the maximum likelihood on cells. Both take independent columns and return the linear predictor."""

import warnings
from typing import Literal, NamedTuple

import numpy as np
from scipy.linalg import lapack

from deltaglm_core.arrays import Floats
from deltaglm_core.models.cells import Cells
from deltaglm_core.models.families import Family
from deltaglm_core.models.matrix import Matrix, cholesky

Solver = Literal["auto", "statsmodels", "sparse"]

_MAX_DENSE_WORK = 2e7  # cells × columns²
_MAX_ITERATIONS = 100
_TOLERANCE = 1e-7  # on the fall in deviance that a Newton step promises; the step is then taken
_LONGEST_STEP = 12.0
_GIVE_UP_MARGIN = 10.0


class Solution(NamedTuple):
    link: Floats
    deviance: float
    converged: bool


def solve(matrix: Matrix, cells: Cells, family: Family, *, solver: Solver) -> Solution:
    """Fit by statsmodels where a dense design is small, and by sparse Newton steps otherwise.

    A model with a coefficient for each cell, such as the year alone, is not worth the second that statsmodels takes
    to load.
    """
    if not len(cells):
        return Solution(np.zeros(0), 0.0, True)
    if solver == "statsmodels":
        return _by_statsmodels(matrix, cells, family)
    if (
        solver == "auto"
        and matrix.shape[1] < matrix.shape[0]
        and matrix.shape[0] * matrix.shape[1] ** 2 <= _MAX_DENSE_WORK
    ):
        solution = _by_statsmodels(matrix, cells, family)
        if solution.converged:
            return solution
    return by_newton(matrix, cells, family)


def _by_statsmodels(matrix: Matrix, cells: Cells, family: Family) -> Solution:
    from statsmodels.genmod.generalized_linear_model import GLM

    design = matrix.dense()
    model = GLM(family.response(cells), design, family.glm, var_weights=family.records(cells), hasconst=True)
    # Separation is looked for afterwards, and a fit that fails is told by its score.
    # The filter stays for good, since undoing it is not safe among threads. statsmodels sets its own on import.
    warnings.filterwarnings("ignore", module=rf"statsmodels\.|{__name__}")
    with np.errstate(all="ignore"):
        try:
            fitted = model.fit(scale=1.0, maxiter=40, tol_criterion="params", atol=1e-9, wls_method="qr")
        except (ValueError, np.linalg.LinAlgError):
            return Solution(np.zeros(len(cells)), np.inf, False)
        link = design @ fitted.params
        score, _ = family.score_and_information(cells, link)
        level = np.abs(matrix.transposed_times(score)) <= 1e-8 * matrix.transposed_times(family.records(cells))
        return Solution(link, family.deviance(cells, link), bool(level.all()))


def by_newton(
    matrix: Matrix, cells: Cells, family: Family, *, near: Floats | None = None, to_beat: float = np.inf
) -> Solution:
    """Newton's method on sparse normal equations, starting `near` another model's linear predictor if given.

    A search passes the deviance `to_beat`. The fit then stops, unconverged, once it could not get there even with ten
    times the fall that its next step promises; near the optimum, and under separation, the whole remaining fall is
    about one such.
    """
    if not len(cells):
        return Solution(np.zeros(0), 0.0, True)
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        link, deviance = _first_guess(matrix, cells, family, near)
        if family.on_log_scale:
            return Solution(link, deviance, True)
        for _ in range(_MAX_ITERATIONS):
            score, information = family.score_and_information(cells, link)
            step = _weighted_fit(matrix, information, score)
            newton_decrement = float(score @ step)
            link, deviance = _descend(cells, family, link, deviance, step)
            if newton_decrement < _TOLERANCE:
                return Solution(link, deviance, True)
            if deviance - _GIVE_UP_MARGIN * newton_decrement > to_beat:
                break
    return Solution(link, deviance, False)


def _weighted_fit(matrix: Matrix, weights: Floats, weighted_target: Floats) -> Floats:
    factor = cholesky(matrix.gram(weights))
    return matrix.times(lapack.dpotrs(factor, matrix.transposed_times(weighted_target), lower=True)[0])


def _first_guess(matrix: Matrix, cells: Cells, family: Family, near: Floats | None) -> tuple[Floats, float]:
    """One reweighted least-squares step, which brings the start into the design's span."""
    start = family.start(cells, near)
    score, information = family.score_and_information(cells, start)
    link = _weighted_fit(matrix, information, information * start + score)
    deviance = family.deviance(cells, link)
    if family.on_log_scale:
        return link, deviance
    flat = family.link_of(np.full(len(cells), np.average(family.response(cells), weights=family.records(cells))))
    flat_deviance = family.deviance(cells, flat)
    return (link, deviance) if deviance <= flat_deviance else (flat, flat_deviance)


def _descend(cells: Cells, family: Family, link: Floats, deviance: float, step: Floats) -> tuple[Floats, float]:
    """Take the step, halved until the deviance does not rise."""
    length = _LONGEST_STEP / max(float(np.abs(step).max()), _LONGEST_STEP)
    for _ in range(30):
        moved = link + length * step
        moved_deviance = family.deviance(cells, moved)
        if moved_deviance <= deviance + 1e-11 * (1 + deviance):
            return moved, moved_deviance
        length /= 2
    return link, deviance
