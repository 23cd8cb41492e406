"""The measure of every test: by how much something would move the change between the usual two periods."""

from dataclasses import dataclass

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.findings import Severity
from deltaglm_core.indices.periods import Periods, compared_periods, period_text
from deltaglm_core.indices.trends import in_period
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.study.scenario import Briefing

NOTABLE, SERIOUS = np.log(1.15), np.log(1.25)
CHANCE = 0.001
CLEAR_Z = 3.29  # the normal deviate that chance passes so seldom


@dataclass(frozen=True, eq=False)
class Yardstick:
    """The arrays have an entry for each year of the records. A year with no index has the value 0, in no period."""

    years: Integers
    values: Floats
    periods: Periods
    before: Mask
    after: Mask

    @classmethod
    def of(cls, index: YearlyIndex) -> "Yardstick":
        periods = compared_periods(index.only(index.usable), Briefing())
        before, after = (index.usable & in_period(index, period) for period in (periods.baseline, periods.today))
        return cls(index.years, np.where(index.usable, index.values, 0.0), periods, before, after)

    @property
    def gradient(self) -> Floats:
        """That of the log of the change, in each year's log index."""
        before, after = self.values * self.before, self.values * self.after
        return after / after.sum() - before / before.sum()

    def moved(self, logs: Floats) -> float:
        """The log of the factor by which the change moves if each year's log index gains so much."""
        return float(np.log(self._ratio(self.values * np.exp(np.nan_to_num(logs))) / self._ratio(self.values)))

    def words(self, moved: float = 0.0) -> dict[str, Message | int | float]:
        """For a message: the periods, and the change in percent as it is `now` and `then`, once it has moved."""
        ratio = self._ratio(self.values)
        named = {"baseline": period_text(self.periods.baseline), "today": period_text(self.periods.today)}
        return {**named, "now": 100 * (ratio - 1), "then": 100 * (ratio * np.exp(moved) - 1)}

    def _ratio(self, values: Floats) -> float:
        return float(values[self.after].mean() / values[self.before].mean())


def severity_of_move(moved: float) -> Severity:
    return "serious" if abs(moved) >= SERIOUS else "warning" if abs(moved) >= NOTABLE else "note"
