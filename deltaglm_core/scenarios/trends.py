"""How an index, or the ratio of two, changes: between two periods, or year on year."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from deltaglm_core.arrays import Floats, Mask
from deltaglm_core.indices.yearly import Z_95, YearlyIndex

Direction = Literal["up", "down", "uncertain"]
FEWEST_YEARS = 3
_LARGEST_LOG = 50.0


@dataclass(frozen=True)
class Change:
    """A change in percent with its 95 % interval, whose bounds are NaN if it has none."""

    percent: float
    lower: float
    upper: float

    @classmethod
    def from_log(cls, change: float, margin: float) -> "Change":
        logs = np.minimum([change, change - margin, change + margin], _LARGEST_LOG)
        return cls(*(100 * np.expm1(logs)).tolist())

    @property
    def has_interval(self) -> bool:
        return not np.isnan(self.lower)

    @property
    def direction(self) -> Direction:
        """Uncertain unless the whole interval lies on one side of no change."""
        return "up" if self.lower > 0 else "down" if self.upper < 0 else "uncertain"


def in_period(index: YearlyIndex, period: tuple[int, int]) -> Mask:
    return (index.years >= period[0]) & (index.years <= period[1])


def change_between(index: YearlyIndex, before: tuple[int, int], after: tuple[int, int]) -> Change:
    """From the index's mean over one period to its mean over another. Each must hold one of its years."""
    earlier, later = in_period(index, before), in_period(index, after)
    gradient = later * index.values / index.values[later].sum() - earlier * index.values / index.values[earlier].sum()
    used = earlier | later
    covariance = index.only(used).covariance
    variance = np.nan if covariance is None else gradient[used] @ covariance @ gradient[used]
    ratio = index.values[later].mean() / index.values[earlier].mean()
    return Change.from_log(np.log(ratio), Z_95 * np.sqrt(np.maximum(variance, 0)))


def yearly_trend(index: YearlyIndex) -> Change:
    """The least-squares trend of the log index, in % a year, over at least `FEWEST_YEARS` years.

    The interval comes from the scatter about the line. Known errors say how that scatter is shared among the years, and
    the interval is never narrower than they alone would make it. Without them it is that of R's `lm`.
    """
    count = len(index.years)
    centred = index.years - index.years.mean()
    contrast = centred / (centred @ centred)
    to_residuals = np.eye(count) - 1 / count - np.outer(centred, contrast)
    logs = np.log(index.values)
    scatter = float(np.sum((to_residuals @ logs) ** 2))

    sampling = _known_covariance(index)
    unexplained = max(scatter - np.sum(to_residuals * sampling), 0) / (count - 2)
    covariance = sampling + max(unexplained, 1e-20) * np.eye(count)
    of_residuals = to_residuals @ covariance @ to_residuals
    expected = np.trace(of_residuals)
    margin = Z_95 * np.sqrt(max(contrast @ sampling @ contrast, 0))
    if expected > 0:
        freedom = expected**2 / np.sum(of_residuals**2)  # Satterthwaite's
        variance = max(contrast @ covariance @ contrast, 0) * scatter / expected
        margin = max(margin, stdtrit(freedom, 0.975) * np.sqrt(variance))
    return Change.from_log(contrast @ logs, max(margin, 1e-12))


def ratio(numerator: YearlyIndex, denominator: YearlyIndex) -> YearlyIndex:
    """One series over another in the years that they share, with whatever errors are known."""
    above, below = shared_years(numerator, denominator)
    return YearlyIndex(above.years, above.values / below.values, _known_covariance(above) + _known_covariance(below))


def shared_years(one: YearlyIndex, other: YearlyIndex) -> tuple[YearlyIndex, YearlyIndex]:
    return one.only(np.isin(one.years, other.years)), other.only(np.isin(other.years, one.years))


def _known_covariance(index: YearlyIndex) -> Floats:
    return np.zeros((len(index.years),) * 2) if index.covariance is None else np.nan_to_num(index.covariance)
