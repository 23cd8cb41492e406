"""A ceiling on depletion that needs no prior.

A stock was at most unfished in the reference period, so today it is at most the index's ratio of today to then. This
takes the index as proportional to abundance, and the sea as unchanged. It can never show that a stock is healthy.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from deltaglm_core.indices.periods import Period, Periods
from deltaglm_core.indices.trends import change_between, in_period
from deltaglm_core.indices.yearly import YearlyIndex

FOX, SCHAEFER = 37, 50
"""The percentage of the unfished stock that gives the greatest yield, in each model."""


@dataclass(frozen=True)
class Ceiling:
    """Over the scenarios, in percent: the `lowest` and `highest` ratio, and the highest `upper` bound of one."""

    lowest: float
    highest: float
    upper: float

    @property
    def is_below(self) -> bool:
        """Whether the stock is surely below the level of the greatest yield, in both models."""
        return self.upper < FOX


def depletion_ceiling(indices: Iterable[YearlyIndex], periods: Periods) -> Ceiling:
    ratios, bounds = zip(*(_ratio(index, periods.baseline, periods.today) for index in indices), strict=True)
    return Ceiling(min(ratios), max(ratios), max(bounds))


def yearly_ceilings(index: YearlyIndex, periods: Periods) -> pd.Series:
    """By year, the greatest share of the unfished stock that the index allows, with the years on either side of it.

    The stock was at most unfished in both periods, so the one with the higher index sets the ceiling.
    """
    higher = max(periods.baseline, periods.today, key=lambda period: index.values[in_period(index, period)].mean())
    bounds = [_ratio(index, higher, (year - 1, year + 1))[1] / 100 for year in index.years]
    return pd.Series(np.minimum(bounds, 1.0), index.years)


def _ratio(index: YearlyIndex, before: Period, after: Period) -> tuple[float, float]:
    """In percent, with its upper bound. Without errors, that is Welch's, from how each period's years scatter."""
    change = change_between(index, before, after)
    ratio = 100 + change.percent
    if change.has_interval:
        return ratio, 100 + change.upper
    logs = [np.log(index.values[in_period(index, period)]) for period in (before, after)]
    counts = np.array([len(values) for values in logs])
    if counts.min() < 2:
        return ratio, np.inf
    variances = np.array([values.var(ddof=1) for values in logs]) / counts + 1e-24
    freedom = variances.sum() ** 2 / (variances**2 / (counts - 1)).sum()
    return ratio, float(ratio * np.exp(min(stdtrit(freedom, 0.975) * np.sqrt(variances.sum()), 50)))
