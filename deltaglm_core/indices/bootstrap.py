"""Errors by the random-weight bootstrap (Rubin 1981), over records or over clusters of them.

Each replicate gives every unit an exponential weight where the classical bootstrap gives it a count. No unit ever
drops out, so a thin year, a rare vessel or a separated level is in every replicate, and each has an index for the
same years.
"""

from dataclasses import replace

import numpy as np

from deltaglm_core.arrays import Integers
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.methods import Estimator
from deltaglm_core.indices.specification import Specification
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.models.cells import Tally
from deltaglm_core.progress import Progress, silent
from deltaglm_core.study.series import Bootstrap

FEW_UNITS = 5


def bootstrapped(
    index: YearlyIndex,
    estimator: Estimator,
    tally: Tally,
    specification: Specification,
    settings: Bootstrap,
    *,
    progress: Progress = silent,
) -> tuple[YearlyIndex, tuple[Message, ...]]:
    """`index` with the covariance of its replicates, and notes on the years that have too few units."""
    unit, units, factor = _units(tally, settings.cluster)
    # Vessels that are resampled are a sample of the fleet, in the grid as in the fit.
    in_grid = factor is not None and factor not in specification.grid.weighted_factors
    usable = index.usable
    generator = np.random.default_rng(settings.seed)
    logs = np.zeros((settings.replicates, len(usable)))
    for replicate in range(settings.replicates):
        progress(replicate / settings.replicates)
        weights = generator.standard_exponential(units)
        drawn = specification
        if factor is not None and in_grid:
            drawn = replace(specification, grid=specification.grid.times(factor, weights))
        logs[replicate, usable] = np.log(estimator(tally, drawn, weights[unit]).index.values[usable])

    # Random weights give a mean of n units (n − 1)/(n + 1) times its unbiased variance.
    counts = _units_with_catch(tally, unit, units)
    widening = np.sqrt((counts + 1) / np.maximum(counts - 1, 1))
    covariance = np.cov(logs * widening, rowvar=False)
    few = usable & (counts < FEW_UNITS)
    if index.covariance is not None:
        shortfall = np.nan_to_num(np.diag(index.covariance) - np.diag(covariance))
        covariance += np.diag(np.where(few, np.maximum(shortfall, 0), 0))
    notes = [Message("index.few_units", years=index.years[few].tolist(), least=FEW_UNITS)] if few.any() else []
    return YearlyIndex.of(index.years, index.values, covariance), tuple(notes)


def _units(tally: Tally, cluster: str | None) -> tuple[Integers, int, str | None]:
    """Each record's unit, the number of units, and the chosen factor whose levels they are, if any."""
    records = tally.records
    if cluster is None:
        return np.arange(len(records)), len(records), None
    name = str(records.values_of(cluster).name)
    levels = records.levels_of(cluster)
    if blank := int((levels.codes < 0).sum()):
        raise DeltaGLMError("index.cluster_empty", name=name, count=blank)
    unit, units = levels.codes.astype(np.intp), len(levels.categories)
    if _units_with_catch(tally, unit, units).max() < 2:
        raise DeltaGLMError("index.cluster_single", name=name)
    return unit, units, name if name in tally.levels else None


def _units_with_catch(tally: Tally, unit: Integers, units: int) -> Integers:
    year, caught = tally.records.year, tally.records.in_positive
    pairs = np.unique(tally.codes[year][caught].astype(np.int64) * units + unit[caught])
    return np.bincount(pairs // units, minlength=len(tally.levels[year]))
