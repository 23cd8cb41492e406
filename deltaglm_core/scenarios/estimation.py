"""A fleet's drift, estimated from how it gains on a survey."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from deltaglm_core.indices.trends import Change, ratio, yearly_trend
from deltaglm_core.indices.yearly import YearlyIndex

Verdict = Literal["usable", "too_short", "too_noisy", "negative"]
FEWEST_SHARED_YEARS = 5
WIDEST_INTERVAL = 5.0
"""In points of % a year. A wider interval cannot tell an optimistic rate from a pessimistic one."""


@dataclass(frozen=True, eq=False)
class DriftEstimate:
    """`ratio` is fleet ÷ survey in the shared years, and `rate` its trend in % a year: None if they are too few."""

    ratio: YearlyIndex
    rate: Change | None

    @property
    def verdict(self) -> Verdict:
        if self.rate is None:
            return "too_short"
        cautious = yearly_trend(self.ratio)
        if cautious.direction == "down":
            return "negative"
        return "too_noisy" if cautious.upper - cautious.lower > WIDEST_INTERVAL else "usable"

    @property
    def fitted(self) -> YearlyIndex:
        """The ratio along its trend."""
        years = self.ratio.years
        growth = 1 + (self.rate.percent if self.rate else np.nan) / 100
        return YearlyIndex(years, np.exp(np.log(self.ratio.values).mean()) * growth ** (years - years.mean()))


def estimate_drift(fleet: YearlyIndex, survey: YearlyIndex) -> DriftEstimate:
    """If both follow one stock and the survey's power is constant, the trend of fleet ÷ survey is the fleet's drift."""
    gain = ratio(fleet.only(fleet.usable), survey.only(survey.usable))
    return DriftEstimate(gain, yearly_trend(gain, cautious=False) if len(gain.years) >= FEWEST_SHARED_YEARS else None)
