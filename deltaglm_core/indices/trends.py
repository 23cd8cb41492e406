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
_ROUNDING = 1e-12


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


def yearly_trend(index: YearlyIndex, *, cautious: bool = True) -> Change:
    """The least-squares trend of the log index, in % a year, over at least `FEWEST_YEARS` years.

    The interval comes from the scatter about the line; known errors only say how the years share that scatter. Without
    them it is that of R's `lm`. Imprecise values can line up by luck, so a `cautious` interval, the one to judge by, is
    never narrower than the known errors alone would make it.
    """
    count = len(index.years)
    centred = index.years - index.years.mean()
    contrast = centred / (centred @ centred)
    to_residuals = np.eye(count) - 1 / count - np.outer(centred, contrast)
    logs, known = np.log(index.values), _known_covariance(index)
    scatter = np.sum((to_residuals @ logs) ** 2)

    unexplained = max((scatter - np.sum(to_residuals * known)) / (count - 2), _ROUNDING)
    covariance = known + unexplained * np.eye(count)
    of_residuals = to_residuals @ covariance @ to_residuals
    freedom = np.trace(of_residuals) ** 2 / np.sum(of_residuals**2)  # Satterthwaite's
    variance = max(contrast @ covariance @ contrast * scatter / np.trace(of_residuals), 0)
    margin = stdtrit(freedom, 0.975) * np.sqrt(variance)
    least = Z_95 * np.sqrt(max(contrast @ known @ contrast, 0)) if cautious else 0
    return Change.from_log(contrast @ logs, max(margin, least, _ROUNDING))


def ratio(numerator: YearlyIndex, denominator: YearlyIndex) -> YearlyIndex:
    """One series over another in the years that they share, with whatever errors are known."""
    above, below = shared_years(numerator, denominator)
    return YearlyIndex(above.years, above.values / below.values, _known_covariance(above) + _known_covariance(below))


def shared_years(one: YearlyIndex, other: YearlyIndex) -> tuple[YearlyIndex, YearlyIndex]:
    return one.only(np.isin(one.years, other.years)), other.only(np.isin(other.years, one.years))


def _known_covariance(index: YearlyIndex) -> Floats:
    return np.zeros((len(index.years),) * 2) if index.covariance is None else np.nan_to_num(index.covariance)
