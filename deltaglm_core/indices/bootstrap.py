"""Errors by the bootstrap: for a model, whose every mean then has them, and for the simpler indices."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from deltaglm_core.arrays import Floats
from deltaglm_core.findings import Finding
from deltaglm_core.indices.methods import Estimator
from deltaglm_core.indices.model import IndexModel, Replicate, Replicates
from deltaglm_core.indices.resampling import FEW_UNITS, Units
from deltaglm_core.indices.specification import Specification
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.models.part_fit import on_cells
from deltaglm_core.progress import Progress, silent
from deltaglm_core.study.series import Bootstrap


def with_replicates(model: IndexModel, units: Units, settings: Bootstrap, *, progress: Progress = silent) -> IndexModel:
    """The model with the estimates of each replicate, from which `means` then takes its errors."""
    replicates = []
    for weights in _draws(units, settings, progress):
        drawn = model.refit(weights=weights[units.of_record])
        estimates = {part: (on_cells(fit).coefficients, fit.dispersion) for part, fit in drawn.fits.items()}
        replicates.append(
            Replicate(estimates, units.grid_weights(model.specification.grid, weights), drawn.yearly_variance)
        )
    return replace(model, replicates=Replicates(units, tuple(replicates)))


def bootstrapped(
    index: YearlyIndex,
    estimator: Estimator,
    units: Units,
    specification: Specification,
    settings: Bootstrap,
    *,
    progress: Progress = silent,
) -> YearlyIndex:
    """`index` with the covariance of its replicates."""
    values = []
    for weights in _draws(units, settings, progress):
        drawn = specification
        if units.factor and units.grid_weights(specification.grid, weights) is not None:
            drawn = replace(specification, grid=specification.grid.times(units.factor, weights))
        values.append(estimator(units.tally, drawn, weights[units.of_record]).index.values)
    loadings = units.loadings(np.array(values), [specification.year], analytic_se=index.se_log)
    return YearlyIndex.of(index.years, index.values, loadings @ loadings.T)


def few_units(index: YearlyIndex, units: Units) -> Iterator[Finding]:
    if years := index.years[index.usable & (units.with_catch([units.tally.records.year]) < FEW_UNITS)].tolist():
        yield Finding(
            "few_units", Message("index.few_units", years=years, least=FEW_UNITS), page="models", years=tuple(years)
        )


def _draws(units: Units, settings: Bootstrap, progress: Progress) -> Iterator[Floats]:
    generator = np.random.default_rng(settings.seed)
    for replicate in range(settings.replicates):
        progress(replicate / settings.replicates)
        yield generator.standard_exponential(units.count)
