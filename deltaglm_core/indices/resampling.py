"""The random-weight bootstrap (Rubin 1981), over records or over clusters of them.

Each replicate gives every unit an exponential weight where the classical bootstrap gives it a count. No unit ever
drops out, so a thin year, a rare vessel or a separated level is in every replicate, and each has an index for the
same years.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.grid import Grid
from deltaglm_core.models.cells import Tally

FEW_UNITS = 5


@dataclass(frozen=True, eq=False)
class Units:
    """What is resampled. `of_record` numbers each record's unit; the units may be the levels of a `factor`."""

    tally: Tally
    of_record: Integers
    count: int
    factor: str | None = None

    @classmethod
    def of(cls, tally: Tally, cluster: str | None) -> "Units":
        records = tally.records
        if cluster is None:
            return cls(tally, np.arange(len(records)), len(records))
        name, levels = str(records.values_of(cluster).name), records.levels_of(cluster)
        if blank := int((levels.codes < 0).sum()):
            raise DeltaGLMError("index.cluster_empty", name=name, count=blank)
        units = cls(tally, levels.codes.astype(np.intp), len(levels.categories), name if name in tally.levels else None)
        if units.with_catch([records.year]).max() < 2:
            raise DeltaGLMError("index.cluster_single", name=name)
        return units

    def grid_weights(self, grid: Grid, weights: Floats) -> Floats | None:
        """The units' weights if they apply to the grid too: resampled vessels are a sample of the fleet there."""
        return weights if self.factor is not None and self.factor not in grid.weighted_factors else None

    def with_catch(self, by: Sequence[str]) -> Integers:
        """For each combination of the levels of `by`, the units that have a catch in its year, or else in it."""
        tally, caught = self.tally, self.tally.records.in_positive
        counted = [tally.records.year] if tally.records.year in by else by
        sizes = [len(tally.levels[factor]) for factor in counted]
        group = np.ravel_multi_index([tally.codes[factor][caught] for factor in counted], sizes)
        pairs = np.unique(group.astype(np.int64) * self.count + self.of_record[caught])
        counts = np.bincount(pairs // self.count, minlength=prod(sizes))
        spread = counts.reshape([len(tally.levels[factor]) if factor in counted else 1 for factor in by])
        return np.broadcast_to(spread, [len(tally.levels[factor]) for factor in by]).ravel()

    def loadings(self, replicates: Floats, by: Sequence[str], *, analytic_se: Floats) -> Floats:
        """L, with L·Lᵀ the covariance of the logs of `replicates`, shape (replicates, combinations of `by`).

        With too few units to resample, an error is never below the analytic one.
        """
        counts = self.with_catch(by)
        logs = np.log(np.where((replicates > 0).all(axis=0), replicates, 1.0))
        # Random weights give a mean of n units (n − 1)/(n + 1) times its unbiased variance.
        widening = np.sqrt((counts + 1) / np.maximum(counts - 1, 1))
        loadings = ((logs - logs.mean(axis=0)) * widening).T / np.sqrt(len(logs) - 1)
        shortfall = np.nan_to_num(analytic_se**2 - (loadings**2).sum(axis=1))
        short = np.flatnonzero((counts < FEW_UNITS) & (shortfall > 0))
        own = np.zeros((len(counts), len(short)))
        own[short, np.arange(len(short))] = np.sqrt(shortfall[short])
        return np.hstack([loadings, own])
