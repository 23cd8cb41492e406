"""Whether two series tell the same story. Averaging them would hide it if they did not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from deltaglm_core.arrays import Integers
from deltaglm_core.indices.trends import Change, ratio, shared_years, yearly_trend
from deltaglm_core.indices.yearly import YearlyIndex

Concord = Literal["alone", "apart", "conflict", "loose", "agree"]
FEWEST_SHARED_YEARS = 4
_FAR_APART = np.log(1.5)
_USUAL_GAP = np.log(1.3)
_TOGETHER = 0.5


@dataclass(frozen=True, eq=False)
class Agreement:
    """Two series over their shared years, on the log scale.

    `divergence` is the trend of first ÷ second, and `gap` that ratio's standard deviation. `trends` are each one's own,
    in % a year. With too few shared years `divergence` is None and the numbers are NaN.
    """

    first: str
    second: str
    years: Integers
    correlation: float = np.nan
    gap: float = np.nan
    divergence: Change | None = None
    trends: tuple[float, float] = (np.nan, np.nan)

    @property
    def drift_apart(self) -> bool:
        """The ratio has a clear trend, which takes it far; or, however noisily, one rises far and one falls far."""
        if self.divergence is None:
            return False
        own, other = np.log1p(np.array(self.trends) / 100) * np.ptp(self.years)
        is_clear = self.divergence.direction != "uncertain" and abs(own - other) > _FAR_APART
        return bool(is_clear or (own * other < 0 and min(abs(own), abs(other)) > _FAR_APART))

    @property
    def opposed(self) -> bool:
        """One tends to be high when the other is low, and by more than a flat series' noise."""
        return self.correlation < 0 and self.gap > _USUAL_GAP

    @property
    def conflicts(self) -> bool:
        return self.drift_apart or self.opposed

    @property
    def move_together(self) -> bool:
        """The lack of a conflict is not enough: they must rise and fall together, or stay close."""
        return not self.conflicts and (self.correlation >= _TOGETHER or self.gap <= _USUAL_GAP)


def agreements(series: Mapping[str, YearlyIndex]) -> list[Agreement]:
    """Every pair of series."""
    return [_agreement(first, second, series) for first, second in combinations(series, 2)]


def concord(pairs: Sequence[Agreement]) -> Concord:
    """One word for all the pairs. The series are `apart` if none share enough years to be compared."""
    if not (tested := [pair for pair in pairs if pair.divergence]):
        return "apart" if pairs else "alone"
    if any(pair.conflicts for pair in tested):
        return "conflict"
    return "agree" if all(pair.move_together for pair in tested) else "loose"


def _agreement(first: str, second: str, series: Mapping[str, YearlyIndex]) -> Agreement:
    one, other = shared_years(series[first], series[second])
    if len(one.years) < FEWEST_SHARED_YEARS:
        return Agreement(first, second, one.years)
    x, y = np.log(one.values), np.log(other.values)
    correlation = float(np.corrcoef(x, y)[0, 1]) if min(np.ptp(x), np.ptp(y)) > 1e-12 else np.nan
    own, others = 100 * np.expm1(np.polyfit(one.years - one.years[0], np.column_stack([x, y]), 1)[0])
    divergence = yearly_trend(ratio(one, other))
    return Agreement(first, second, one.years, correlation, float(np.std(x - y)), divergence, (own, others))
