"""Weighted means of the models' predictions over the grid, with their delta-method errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask, block_sums
from deltaglm_core.indices.grid import PLACE, Grid
from deltaglm_core.indices.specification import Specification
from deltaglm_core.indices.variances import YearlyVariance
from deltaglm_core.models.cells import Codes
from deltaglm_core.models.part_fit import PartFit
from deltaglm_core.models.penalised import Points
from deltaglm_core.study.models import PartName

_MAX_GRADIENT_ENTRIES = 30_000_000


@dataclass(frozen=True, eq=False)
class Means:
    """A mean for each group of the grid's cells. The groups are the combinations of the levels of `by`, flattened.

    A group's value is NaN if it has no weight, or a cell that is not estimable; `unknown` then holds the codes of one
    such cell. `loadings`, shape (groups, any), is L such that L·Lᵀ is the covariance of the log values. `conflicted`
    marks the groups with a cell that joins a level with no catch and a level with no absence.
    """

    by: tuple[str, ...]
    values: Floats
    loadings: Floats | None
    unknown: dict[int, dict[str, int]]
    conflicted: Mask

    @property
    def se_log(self) -> Floats:
        if self.loadings is None:
            return np.full(len(self.values), np.nan)
        return np.where(self.values > 0, np.sqrt((self.loadings**2).sum(axis=1)), np.nan)


class Prediction(NamedTuple):
    """One part's linear predictor, the variance that is averaged over, and the mean that results."""

    link: Floats
    spread: Floats | float
    mean: Floats


def points_at(codes: Codes, grid: Grid, specification: Specification) -> Points:
    """Cells of the grid with their covariates and positions: those of their place, or else the values held."""
    ones = [1] * max((axis.ndim for axis in codes.values()), default=0)
    covariates = {name: np.full(ones, value) for name, value in specification.held.items()}
    if grid.places is None:
        return Points(codes, covariates)
    place, km = codes[PLACE], grid.places.km
    covariates |= {name: values[place] for name, values in grid.places.covariates.items()}
    return Points(codes, covariates) if km is None else Points(codes, covariates, km[place, 0], km[place, 1])


def predict(points: Points, fit: PartFit, specification: Specification, yearly: YearlyVariance | None) -> Prediction:
    """One part's mean, with catchability at 0 and every random part averaged over; NaN where not estimable."""
    link, spread = fit.predict(points, specification.set_to_zero), fit.spread(points, specification.set_to_zero)
    if fit.family.on_log_scale and specification.correction != "none":
        residual = specification.correction == "residual"
        variance = yearly.values[points.codes[specification.year]] if yearly else fit.dispersion
        link = link + fit.family.log_correction(variance if residual else fit.sampling_variance(points))
    return Prediction(link, spread, fit.family.mean(link, spread))


def expected_cpue(means: Sequence[Floats]) -> Floats:
    """The product of the parts' means. It is 0 where one is 0 in the limit, whether or not the other is known."""
    product = np.asarray(prod(means))
    return np.where(means[0] == 0, 0.0, product) if len(means) > 1 else product


def weighted_means(
    grid: Grid,
    fits: Mapping[PartName, PartFit],
    specification: Specification,
    *,
    by: Sequence[str],
    errors: bool = True,
    yearly: YearlyVariance | None = None,
) -> Means:
    """The weighted mean of the product of the means of `fits`, in each group."""
    groups = prod(map(grid.size, by))
    errors = errors and groups * sum(fit.fixed_fit.design.width for fit in fits.values()) <= _MAX_GRADIENT_ENTRIES
    total, total_weight = np.zeros(groups), np.zeros(groups)
    gradients: dict[PartName, Any] = {}
    unknown: dict[int, dict[str, int]] = {}
    conflicted = np.zeros(groups, dtype=bool)
    years = grid.size(specification.year) if yearly else 0
    by_year = np.zeros(groups * years if errors else 0)
    axes = [*by, *(factor for part in fits for factor in specification.axes_of(part))]

    for codes in grid.blocks([*axes, specification.year] if yearly else axes):
        group, weight = grid.grouped(codes, by)
        points = points_at(codes, grid, specification)
        predictions = {part: predict(points, fit, specification, yearly) for part, fit in fits.items()}
        share = weight * expected_cpue([prediction.mean for prediction in predictions.values()])
        if (missing := np.isnan(share)).any():
            _remember_one(unknown, missing & (weight > 0), group, codes)
            share[missing] = 0
        total += block_sums(share, group, groups)
        total_weight += block_sums(weight, group, groups)
        if len(by_year):
            by_year += block_sums(share, group * years + codes[specification.year], len(by_year))
        for part, fit in fits.items():
            if fit.separation.no_catch and fit.separation.no_absence:
                to_zero, to_one = fit.separation.rounds(codes)
                conflicted |= block_sums(weight * ((to_zero == 1) & (to_one == 1)), group, groups) > 0
            if errors:
                link, spread, _ = predictions[part]
                finite = np.isfinite(link)
                slope = share * (finite * fit.family.log_slope(np.where(finite, link, 0.0), spread))
                gradient = fit.gradient(points, slope, group, groups, specification.set_to_zero)
                gradients[part] = gradients[part] + gradient if part in gradients else gradient

    values = np.divide(total, total_weight, out=np.full(groups, np.nan), where=total_weight > 0)
    values[list(unknown)] = np.nan
    loadings = None
    if errors:
        scale = np.where(total > 0, total, np.inf)[:, None]
        pieces = [fits[part].error_loadings(gradient) / scale for part, gradient in gradients.items()]
        for fit in fits.values():
            if fit.family.on_log_scale and yearly:
                pieces.append(by_year.reshape(groups, years) * yearly.se_log / scale)
            elif fit.family.on_log_scale and specification.correction == "residual":
                # σ²/2 is itself estimated, with a variance of σ⁴/(2·df), and is common to every group.
                pieces.append(np.full((groups, 1), fit.dispersion / np.sqrt(2 * fit.df_residual)))
        loadings = np.hstack([np.zeros((groups, 0)), *pieces])
    return Means(tuple(by), values, loadings, unknown, conflicted)


def _remember_one(unknown: dict[int, dict[str, int]], missing: Mask, group: Integers, codes: Codes) -> None:
    groups, first = np.unique(np.broadcast_to(group, missing.shape)[missing], return_index=True)
    positions = np.unravel_index(np.flatnonzero(missing)[first], missing.shape)
    levels = {name: np.broadcast_to(axis, missing.shape)[positions] for name, axis in codes.items()}
    for number, found in enumerate(groups.tolist()):
        unknown.setdefault(found, {name: int(values[number]) for name, values in levels.items()})
