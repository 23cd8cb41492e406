"""The REML criterion and its derivatives.

With β the mode of the penalised likelihood and H its observed Hessian there, the Laplace approximation over all the
coefficients gives −ℓ(β) + ½·βᵀSβ + ½·log|H| − ½·log|S|₊, less a constant. Its gradient is exact (Wood 2011). Its
curvature is the average information (Gilmour, Thompson and Cullis 1995), which needs no more of H⁻¹ than a few solves.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, sum_by
from deltaglm_core.models.families import Family
from deltaglm_core.models.penalised.cholesky import Cholesky
from deltaglm_core.models.penalised.equations import Equations
from deltaglm_core.models.penalised.pools import Pools
from deltaglm_core.models.penalised.terms.base import Basis, Estimates, Penalty

_MAX_ITERATIONS = 200
_DECREMENT = 1e-10  # the inner fit ends when a Newton step would gain less than this
_MAX_LINK_STEP = 30.0
_RUNAWAY_STEP = 0.1  # a step this long that gains nothing is on its way to infinity
_SLOW, _SLOW_IF_COSTLY = 0.05, 0.9  # the equations are factored again unless each step cuts the decrement to this share
_MAX_STALE = 25  # steps with one factor
_DIFFERENCE = 1e-5

Penalties = Mapping[Basis, Penalty]


class NoModeError(ArithmeticError):
    """The penalised likelihood has no maximum that Newton's method can find."""


class RunawayError(NoModeError):
    """A coefficient without a penalty goes to infinity."""


@dataclass(frozen=True, eq=False)
class Mode:
    """The best coefficients for given variances. `score`, `information` and its slope in the link are the pools'.

    `last_step` is the Newton step from where `factor` was computed. It was too small to take, unless the mode
    `is_rough`: good enough to guide a search, but not to end it.
    """

    estimates: Estimates
    penalties: Penalties
    coefficients: Floats
    link: Floats
    objective: float
    score: Floats
    information: Floats
    information_slope: Floats
    factor: Cholesky
    last_step: Floats
    is_rough: bool = False

    @cached_property
    def inverse(self) -> Floats:
        return self.factor.selected_inverse()


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The criterion at a mode. `sensitivity`, shape (width, parameters), is how the mode moves with each parameter."""

    mode: Mode
    criterion: float
    gradient: Floats
    curvature: Floats
    sensitivity: Floats


class _Steps:
    """Newton steps with one factor, which was computed for this `information` if that is known.

    Each step learns from the earlier ones how the Hessian differs from the factor's, by BFGS updates.
    """

    def __init__(self, factor: Cholesky, information: Floats | None = None) -> None:
        self.factor, self.information = factor, np.zeros(0) if information is None else information
        self.visited: list[tuple[Floats, Floats]] = []

    def next(self, coefficients: Floats, gradient: Floats) -> tuple[Floats, float]:
        """The step up this gradient, and the decrement: twice what it should gain."""
        self.visited.append((coefficients, gradient))
        moves = ((after[0] - before[0], before[1] - after[1]) for before, after in pairwise(self.visited))
        updates = [(move, change, curve) for move, change in moves if (curve := move @ change) > 0]
        left, shares = gradient, []
        for move, change, curve in reversed(updates):
            shares.append(move @ left / curve)
            left = left - shares[-1] * change
        step = self.factor.solve(left)
        for move, change, curve in updates:
            step += (shares.pop() - change @ step / curve) * move
        return step, float(step @ gradient)


def dispersion_and_shape(estimates: Estimates) -> tuple[float, float]:
    return float(np.exp(estimates.get("dispersion", 0.0))), float(np.exp(estimates.get("shape", np.nan)))


class Reml:
    """`records` counts those of each pool, and is 0 where separation has settled the pool."""

    def __init__(
        self, family: Family, pools: Pools, records: Floats, equations: Equations, report_progress: Callable[[], None]
    ) -> None:
        self.family, self.pools, self.records, self.equations = family, pools, records, equations
        which, self._distinct = pd.factorize(pools.y)
        self._counts = sum_by(which, pools.weights * (records > 0)[pools.pool])
        self.report_progress = report_progress
        self.is_approximate = any(basis.approximate for basis in equations.spans)

    def penalties(self, estimates: Estimates) -> Penalties:
        return {basis: found for basis in self.equations.spans if (found := basis.penalty(estimates)) is not None}

    def link(self, coefficients: Floats) -> Floats:
        return np.where(self.records > 0, self.equations.design.times(coefficients) + self.pools.offset, 0.0)

    def log_likelihood(self, link: Floats, dispersion: float, shape: float) -> float:
        kernel = self.records @ self.family.kernel(self.pools.mean, link, shape)
        return float(kernel / dispersion + self._counts @ self.family.normaliser(self._distinct, dispersion, shape)[0])

    def mode_from(self, link: Floats, estimates: Estimates, enough: float = 0.0) -> Mode:
        """The mode, after one step of Fisher scoring from any link, within the design's span or not."""
        dispersion, shape = dispersion_and_shape(estimates)
        weight, equations = self.records / dispersion, self.equations
        score = weight * self.family.link_derivatives(self.pools.mean, link, shape)[0]
        information = weight * self.family.expected_information(link, shape)
        factor = Cholesky(equations.layout, equations.stored(information, self.penalties(estimates)))
        start = factor.solve(equations.design.transposed_times(information * (link - self.pools.offset) + score))
        return self.mode(estimates, [start], _Steps(factor, information), enough)

    def mode_near(self, near: Mode, estimates: Estimates, start: Floats, enough: float = 0.0) -> Mode:
        """The mode for other variances. A field's factor costs as much as dozens of steps, so the old one serves at
        first, unless a single step with the new one will do."""
        steps = _Steps(near.factor) if self.is_approximate and near.information_slope.any() else None
        return self.mode(estimates, [start, near.coefficients], steps, enough)

    def mode(
        self, estimates: Estimates, starts: Sequence[Floats], steps: _Steps | None = None, enough: float = 0.0
    ) -> Mode:
        """Newton's method from the best of `starts`, to the mode, or to a rough one if a decrement is `enough`.

        A factor is used again for as long as it converges quickly.
        """
        penalties, equations = self.penalties(estimates), self.equations
        dispersion, shape = dispersion_and_shape(estimates)
        weight, y = self.records / dispersion, self.pools.mean

        def tried(coefficients: Floats, link: Floats) -> tuple[float, Floats, Floats, Floats]:
            penalty_gradient = self._penalty_times(penalties, coefficients)
            objective = float(coefficients @ penalty_gradient / 2 - weight @ self.family.kernel(y, link, shape))
            return objective if np.isfinite(objective) else np.inf, coefficients, link, penalty_gradient

        state = min((tried(start, self.link(start)) for start in starts), key=lambda state: state[0])
        slow, previous = _SLOW_IF_COSTLY if self.is_approximate else _SLOW, np.inf
        for _ in range(_MAX_ITERATIONS):
            self.report_progress()
            objective, coefficients, link, penalty_gradient = state
            score, information, information_slope = self.family.link_derivatives(y, link, shape)
            score, information = weight * score, weight * information
            gradient = equations.design.transposed_times(score) - penalty_gradient
            if steps is not None:
                is_exact = np.array_equal(information, steps.information)
                steps = _Steps(steps.factor, information) if is_exact else steps
                step, decrement = steps.next(coefficients, gradient)
                is_quick = max(enough, _DECREMENT) / 4 < decrement < slow * previous and len(steps.visited) < _MAX_STALE
            if steps is None or not (is_exact or is_quick):
                steps = None  # frees its memory first
                steps = _Steps(Cholesky(equations.layout, equations.stored(information, penalties)), information)
                (step, decrement), is_exact = steps.next(coefficients, gradient), True
            if not np.isfinite(objective + decrement):
                break
            link_step, previous = equations.design.times(step) * (weight > 0), decrement
            found = score, information, weight * information_slope, steps.factor, link_step
            if is_exact and decrement <= _DECREMENT:
                if np.abs(link_step).max() > _RUNAWAY_STEP:
                    raise RunawayError
                return Mode(estimates, penalties, coefficients, link, objective, *found)
            excess = float((np.abs(link_step) / (_MAX_LINK_STEP + np.abs(link))).max())
            for length in 0.5 ** np.arange(40) / max(excess, 1):
                state = tried(coefficients + length * step, link + length * link_step)
                if state[0] <= objective + 1e-12 * (1 + abs(objective)) or decrement < 1e-6:
                    break
            else:
                break
            if is_exact and decrement <= enough and length == 1:
                return Mode(estimates, penalties, state[1], state[2], state[0], *found, is_rough=True)
        raise NoModeError

    def evaluate(self, mode: Mode, free: Sequence[Hashable]) -> Evaluation:
        """The criterion, and its derivatives in the `free` parameters."""
        equations, inverse = self.equations, mode.inverse
        variances, number = equations.design.link_variances(inverse), {key: place for place, key in enumerate(free)}
        gradient, curvature = np.zeros(len(free)), np.zeros((len(free), len(free)))
        shifts = np.zeros((equations.width, len(free)))  # how each parameter moves the objective's gradient in β
        for basis, penalty in mode.penalties.items():
            if not (keys := [key for key in penalty.derivatives if key in number]):
                continue
            span, places = equations.spans[basis], [number[key] for key in keys]
            matrices, by_determinant = zip(*(penalty.derivatives[key]() for key in keys), strict=True)
            moved = np.stack([matrix.times(mode.coefficients[span]) for matrix in matrices])
            traces = np.subtract([equations.trace(inverse, basis, matrix) for matrix in matrices], by_determinant)
            gradient[places] += (moved @ mode.coefficients[span] + traces) / 2
            curvature[np.ix_(places, places)] += moved @ np.transpose([*map(penalty.covariance_times, moved)]) / 2
            shifts[span, places] = moved.T
        normaliser, own_gradient = self._own_derivatives(mode.link, mode.estimates)
        own = [key for key in own_gradient if key in number]
        for key in own:
            by_score, by_information = self._by_own(key, mode)
            gradient[number[key]] = own_gradient[key] + variances @ by_information / 2
            shifts[:, number[key]] = -equations.design.transposed_times(by_score)
            _, nudged = self._own_derivatives(mode.link, {**mode.estimates, key: mode.estimates[key] + _DIFFERENCE})
            for other in own:
                curvature[number[key], number[other]] = (nudged[other] - own_gradient[other]) / _DIFFERENCE
        sensitivity = -mode.factor.solve(shifts) if len(free) else shifts
        by_link = variances * mode.information_slope / 2  # how ½·log|H| moves with each pool's link
        gradient += equations.design.transposed_times(by_link) @ sensitivity
        curvature += shifts.T @ sensitivity / 2
        determinants = mode.factor.log_determinant - sum(each.log_determinant for each in mode.penalties.values())
        criterion = mode.objective - normaliser + determinants / 2 + float(by_link @ mode.last_step)
        return Evaluation(mode, criterion, gradient, (curvature + curvature.T) / 2, sensitivity)

    def _penalty_times(self, penalties: Penalties, coefficients: Floats) -> Floats:
        product = np.zeros(len(coefficients))
        for basis, penalty in penalties.items():
            span = self.equations.spans[basis]
            product[span] = penalty.precision.times(coefficients[span])
        return product

    def _own_derivatives(self, link: Floats, estimates: Estimates) -> tuple[float, dict[Hashable, float]]:
        """The normaliser's sum, and the derivatives of −ℓ in the family's own parameters with the link held."""
        family, (dispersion, shape) = self.family, dispersion_and_shape(estimates)
        weight, y = self.records / dispersion, self.pools.mean
        parts = family.normaliser(self._distinct, dispersion, shape)
        normaliser, by_dispersion, by_shape = (float(self._counts @ part) for part in parts)
        found: dict[Hashable, float] = {}
        if family.has_dispersion:
            found["dispersion"] = float(weight @ family.kernel(y, link, shape)) - by_dispersion
        if family.shape_range:
            found["shape"] = -shape * (float(weight @ family.shape_derivatives(y, link, shape)[0]) + by_shape)
        return normaliser, found

    def _by_own(self, key: Hashable, mode: Mode) -> tuple[Floats, Floats]:
        """The derivatives of the pools' score and information in the log of the dispersion or of the shape."""
        if key == "dispersion":
            return -mode.score, -mode.information
        dispersion, shape = dispersion_and_shape(mode.estimates)
        _, by_score, by_information = self.family.shape_derivatives(self.pools.mean, mode.link, shape)
        weight = self.records * shape / dispersion
        return weight * by_score, weight * by_information
