"""The lognormal's residual variance, year by year."""

from typing import NamedTuple

import numpy as np

from deltaglm_core.arrays import Floats
from deltaglm_core.models.cells import Cells
from deltaglm_core.models.part_fit import PartFit

_POOLED_DF = 4  # the weight of the common variance in each year's, which steadies a year of few catches


class YearlyVariance(NamedTuple):
    """Each year's σ², and the standard error that it adds to that year's log index."""

    values: Floats
    se_log: Floats


def yearly_variance(fit: PartFit, cells: Cells) -> YearlyVariance:
    """The error is that of σ²/2, and what the fit's own error lacks in a year that varies more than the others."""
    records = cells.totals(cells.positives, [cells.year])
    df = np.maximum(records - 1, 0)
    df *= fit.df_residual / max(df.sum(), fit.df_residual)
    values = (fit.squared_residuals(cells) + _POOLED_DF * fit.dispersion) / (df + _POOLED_DF)
    lacking = np.maximum(values - fit.dispersion, 0) / np.maximum(records, 1)
    return YearlyVariance(values, np.sqrt(values**2 / (2 * (df + _POOLED_DF)) + lacking))
