"""Whether two series tell the same story. Averaging them would hide it if they did not."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from deltaglm_core.arrays import Integers
from deltaglm_core.indices.trends import Change, ratio, shared_years, yearly_trend
from deltaglm_core.indices.yearly import YearlyIndex

FEWEST_SHARED_YEARS = 4
_FAR_APART = np.log(1.5)
_USUAL_GAP = np.log(1.3)


@dataclass(frozen=True, eq=False)
class Agreement:
    """Two series over their shared years, on the log scale.

    `divergence` is the trend of first ÷ second, and `gap` that ratio's standard deviation. With too few shared years
    `divergence` is None and the numbers are NaN.
    """

    first: str
    second: str
    years: Integers
    correlation: float = np.nan
    gap: float = np.nan
    divergence: Change | None = None

    @property
    def drift_apart(self) -> bool:
        """The ratio has a clear trend, which takes it far over the shared years."""
        if self.divergence is None or self.divergence.direction == "uncertain":
            return False
        return bool(abs(np.log1p(self.divergence.percent / 100)) * np.ptp(self.years) > _FAR_APART)

    @property
    def opposed(self) -> bool:
        """One tends to be high when the other is low, and by more than a flat series' noise."""
        return self.correlation < 0 and self.gap > _USUAL_GAP


def agreements(series: Mapping[str, YearlyIndex]) -> list[Agreement]:
    """Every pair of series."""
    return [_agreement(first, second, series) for first, second in combinations(series, 2)]


def _agreement(first: str, second: str, series: Mapping[str, YearlyIndex]) -> Agreement:
    one, other = shared_years(series[first], series[second])
    if len(one.years) < FEWEST_SHARED_YEARS:
        return Agreement(first, second, one.years)
    x, y = np.log(one.values), np.log(other.values)
    correlation = float(np.corrcoef(x, y)[0, 1]) if min(np.ptp(x), np.ptp(y)) > 1e-12 else np.nan
    return Agreement(first, second, one.years, correlation, float(np.std(x - y)), yearly_trend(ratio(one, other)))
