"""The search for the variances that minimise the REML criterion: Newton steps within bounds."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from deltaglm_core.arrays import Floats
from deltaglm_core.models.penalised.reml import Evaluation, Mode, NoModeError, Reml
from deltaglm_core.models.penalised.terms.base import Estimates, Parameter
from deltaglm_core.progress import Progress

_MAX_ITERATIONS = 150
_MAX_STEP = 1.5
# The search ends when its next step would gain less than this, at about its square root in standard errors from the
# minimum. Where a basis is itself an approximation, a looser figure costs nothing.
_GAIN, _ROUGH_GAIN = 1e-8, 1e-4
_SKETCH_GAIN = 0.1
_MAX_SMALL_GAINS = 4
_ROUNDING_GAIN = 1e-3  # a gain this small that no step can realise is lost in rounding
_FLAT = 1e-9
_ROUGH_MODE, _ROUGH_ABOVE = 0.1, 0.02  # in a hurry, the inner fits' decrement as a share of a gain above the second
_NEAR = 0.7  # only steps shorter than this say something of the curvature where they end


class NoMinimumError(ArithmeticError):
    """The search stalled or ran out of steps."""


class Minimum(NamedTuple):
    """`gradient` is in standard errors, for each parameter that no bound holds. `history` has the latest steps, each
    with the change in the gradient."""

    best: Evaluation
    iterations: int
    gradient: Estimates
    history: Sequence[tuple[Floats, Floats]]


def minimise(
    reml: Reml,
    start: Mode | Minimum,
    free: Sequence[Parameter],
    progress: Progress,
    *,
    sketch: bool = False,
    hurried: bool = False,
) -> Minimum:
    """The minimum over the `free` parameters, from a first mode or from a sketch of the same search.

    A `hurried` search makes do with rough modes while it is far from the end. It ends as near the minimum, but not
    at the same point.
    """
    keys = [parameter.key for parameter in free]
    low, high = np.array([(parameter.low, parameter.high) for parameter in free]).reshape(-1, 2).T
    current, history = (start.best, start.history) if isinstance(start, Minimum) else (reml.evaluate(start, keys), [])
    enough, small_gains = _SKETCH_GAIN if sketch else _ROUGH_GAIN if reml.is_approximate else _GAIN, 0
    for iteration in range(_MAX_ITERATIONS):
        reml.report_progress = partial(progress, 1 - 0.8 ** (iteration + 1))
        at = np.array([current.mode.estimates[key] for key in keys])
        curvature = _corrected(current.curvature, history[-len(keys) :])
        step = _bounded_step(current.gradient, curvature, low - at, high - at)
        gain = -float(current.gradient @ step) / 2
        is_free = np.where(current.gradient > 0, at - low, high - at) > 0.01
        scaled = current.gradient / np.sqrt(np.maximum(curvature.diagonal(), 1))
        slopes = {keys[place]: float(scaled[place]) for place in np.flatnonzero(is_free)}
        small_gains = small_gains + 1 if gain < 100 * min(enough, _ROUGH_GAIN) else 0
        is_over, mode = gain < enough or small_gains > _MAX_SMALL_GAINS, current.mode
        if is_over and (sketch or not mode.is_rough):
            return Minimum(current, iteration, slopes, history)
        rough = _ROUGH_MODE * min(gain, 100) if hurried and gain > _ROUGH_ABOVE else 0.0
        moved = None if is_over else _line_search(reml, current, keys, at, step, rough)
        if moved is None and (mode.is_rough or rough):
            current, hurried = reml.evaluate(reml.mode_near(mode, mode.estimates, mode.coefficients), keys), False
        elif moved is None and history:
            history = []
        elif moved is None:
            if gain < _ROUNDING_GAIN:
                return Minimum(current, iteration, slopes, history)
            break
        else:
            step = np.array([moved.mode.estimates[key] for key in keys]) - at
            history = [*history, (step, moved.gradient - current.gradient)] if np.abs(step).max() < _NEAR else []
            current = moved
    raise NoMinimumError


def promised_gain(reml: Reml, mode: Mode, free: Sequence[Parameter]) -> float:
    """What one Newton step in these parameters would gain: half of a score test's statistic."""
    found = reml.evaluate(mode, [parameter.key for parameter in free])
    down, up = np.array([(each.low, each.high) for each in free]).T - [mode.estimates[each.key] for each in free]
    return -float(found.gradient @ _bounded_step(found.gradient, _corrected(found.curvature, []), down, up)) / 2


def _line_search(
    reml: Reml, current: Evaluation, keys: list[Hashable], at: Floats, step: Floats, rough: float
) -> Evaluation | None:
    """The first point along the step where the criterion has fallen enough."""
    coefficients, slope, length = current.mode.coefficients, float(current.gradient @ step), 1.0
    for _ in range(8):
        estimates = {**current.mode.estimates, **dict(zip(keys, (at + length * step).tolist(), strict=True))}
        try:
            start = coefficients + length * current.sensitivity @ step
            moved = reml.evaluate(reml.mode_near(current.mode, estimates, start, rough), keys)
        except (NoModeError, np.linalg.LinAlgError):
            length /= 4
            continue
        rise = moved.criterion - current.criterion
        if rise < 1e-4 * length * slope + 1e-12 * (1e3 + abs(moved.criterion)) and np.isfinite(moved.gradient).all():
            return moved
        # The lowest point of the parabola through what is known.
        length *= float(np.clip(np.nan_to_num(length * slope / (2 * (length * slope - rise))), 0.1, 0.5))
    return None


def _corrected(curvature: Floats, history: Sequence[tuple[Floats, Floats]]) -> Floats:
    """The average information made positive definite, then brought by BFGS updates to agree with the latest steps."""
    scale = np.sqrt(np.maximum(np.abs(curvature.diagonal()), _FLAT))
    values, vectors = np.linalg.eigh(curvature / scale / scale[:, None])
    vectors *= scale[:, None]
    curvature = (vectors * np.maximum(np.abs(values), 1e-6)) @ vectors.T + _FLAT * np.eye(len(scale))
    for step, change in history:
        expected = curvature @ step
        if step @ change > 0.05 * (step @ expected):
            curvature += np.outer(change, change) / (step @ change) - np.outer(expected, expected) / (step @ expected)
    return curvature


def _bounded_step(gradient: Floats, curvature: Floats, down: Floats, up: Floats) -> Floats:
    """A Newton step between `down` and `up`. A parameter that would go too far has its own curvature raised.

    So one that is on its way to a bound does not hold back the others.
    """
    down, up, curvature = np.maximum(down, -_MAX_STEP), np.minimum(up, _MAX_STEP), curvature.copy()
    moving = np.where(gradient > 0, -down, up) > 1e-6
    step = np.zeros(len(gradient))
    for _ in range(20 * len(gradient)):
        inverse = np.zeros(curvature.shape)
        inverse[np.ix_(moving, moving)] = np.linalg.inv(curvature[np.ix_(moving, moving)])
        step = -inverse @ gradient
        room = np.where(step < 0, -down, up)
        excess = np.abs(step) / np.maximum(room, 1e-12)
        worst = excess.argmax()
        if excess[worst] <= 1.001:
            break
        if room[worst] <= 1e-6:
            moving[worst] = False
        else:
            curvature[worst, worst] += (excess[worst] - 1) / inverse[worst, worst]
    return np.clip(step, down, up)
