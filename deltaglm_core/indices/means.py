"""Weighted means of the models' predictions over the grid, with their delta-method errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
from scipy.special import expit

from deltaglm_core.arrays import Floats, Integers, Mask, sum_by
from deltaglm_core.indices.grid import Grid
from deltaglm_core.indices.specification import Specification
from deltaglm_core.models.cells import Codes
from deltaglm_core.models.families import LOGNORMAL
from deltaglm_core.models.fit import Fit
from deltaglm_core.study.models import Correction, PartName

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


def predict(
    codes: Codes, presence: Fit | None, positive: Fit | None, correction: Correction
) -> tuple[Floats, Floats, Floats]:
    """The probability of presence, the positive mean, and their product; NaN where not estimable.

    A cell whose probability is 0 in the limit has a product of 0, whether or not its positive mean is known.
    """
    probability = np.ones(()) if presence is None else expit(presence.link(codes))
    density = np.ones(())
    if positive is not None:
        link = positive.link(codes)
        if positive.family is LOGNORMAL and correction != "none":
            link = link + (positive.dispersion if correction == "residual" else positive.link_variance(codes)) / 2
        density = np.exp(link)
    return probability, density, np.where(probability == 0, 0.0, probability * density)


def weighted_means(
    grid: Grid,
    parts: Mapping[PartName, Fit],
    specification: Specification,
    *,
    by: Sequence[str],
    errors: bool = True,
) -> Means:
    """The weighted mean of p × the positive mean in each group. Leave a model out for the other's mean alone."""
    presence, positive, correction = parts.get("presence"), parts.get("positive"), specification.correction
    fits = list(parts.values())
    shape = [len(grid.levels[factor]) for factor in by]
    groups = prod(shape)
    errors = errors and groups * sum(fit.design.width for fit in fits) <= _MAX_GRADIENT_ENTRIES
    total, total_weight = np.zeros(groups), np.zeros(groups)
    gradients = {fit: np.zeros((groups, fit.design.width + 1)) for fit in fits if errors}
    unknown: dict[int, dict[str, int]] = {}
    conflicted = np.zeros(groups, dtype=bool)

    for codes in grid.blocks([*by, *(factor for fit in fits for factor in fit.factors)]):
        block = np.broadcast_shapes(*(axis.shape for axis in codes.values()))
        group = np.asarray(np.ravel_multi_index([codes[factor] for factor in by], shape))
        weight = np.broadcast_to(grid.weight(codes), block)
        probability, _, expected = predict(codes, presence, positive, correction)
        share = weight * expected
        if (missing := np.isnan(share)).any():
            _remember_one(unknown, missing & (weight > 0), group, codes)
            share[missing] = 0
        total += _block_sums(share, group, groups)
        total_weight += _block_sums(weight, group, groups)
        if presence is not None and presence.separation.no_catch and presence.separation.no_absence:
            to_zero, to_one = presence.separation.rounds(codes)
            conflicted |= _block_sums(weight * ((to_zero == 1) & (to_one == 1)), group, groups) > 0
        for fit, gradient in gradients.items():
            slope = share * np.nan_to_num(1 - probability) if fit is presence else share
            for columns in fit.design.columns(codes):
                gradient.reshape(-1)[:] += _block_sums(slope, group * gradient.shape[1] + columns, gradient.size)

    values = np.divide(total, total_weight, out=np.full(groups, np.nan), where=total_weight > 0)
    values[list(unknown)] = np.nan
    loadings = None
    if errors:
        scale = np.where(total > 0, total, np.inf)[:, None]
        pieces = [fit.error_loadings(gradient / scale) for fit, gradient in gradients.items()]
        if positive is not None and positive.family is LOGNORMAL and correction == "residual":
            # σ²/2 is itself estimated, with a variance of σ⁴/(2·df), and is common to every group.
            pieces.append(np.full((groups, 1), positive.dispersion / np.sqrt(2 * positive.df_residual)))
        loadings = np.hstack([np.zeros((groups, 0)), *pieces])
    return Means(tuple(by), values, loadings, unknown, conflicted)


def _block_sums(values: Floats, labels: Integers, size: int) -> Floats:
    """Sum a block's values by labels that broadcast to it, first along the axes where the labels do not vary."""
    constant = tuple(axis for axis, length in enumerate(labels.shape) if length == 1)
    return sum_by(labels.ravel(), values.sum(axis=constant).ravel(), size)


def _remember_one(unknown: dict[int, dict[str, int]], missing: Mask, group: Integers, codes: Codes) -> None:
    groups, first = np.unique(np.broadcast_to(group, missing.shape)[missing], return_index=True)
    positions = np.unravel_index(np.flatnonzero(missing)[first], missing.shape)
    for number, found in enumerate(groups.tolist()):
        cell = {
            name: int(axis.flat[along[number]]) for (name, axis), along in zip(codes.items(), positions, strict=True)
        }
        unknown.setdefault(found, cell)
