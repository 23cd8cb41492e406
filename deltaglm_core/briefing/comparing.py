"""The periods that a briefing compares. They are the same for every scenario, whichever one is shown."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from deltaglm_core.indices.periods import Periods
from deltaglm_core.indices.trends import Change, in_period
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.scenarios import ScenarioResult
from deltaglm_core.study.scenario import Briefing

_UP_TO_DATE = 3  # years behind the latest scenario
_YEARS_BACK = 10
_FEWEST_YEARS = 10
_BARELY = np.log(1.15)


@dataclass(frozen=True)
class Comparison:
    """Two periods. `changes` holds the change of each scenario that covers both.

    `change` is that of the scenario `name`: the one shown if it covers them, and else the one that set them.
    """

    periods: Periods
    name: str
    change: Change
    changes: Mapping[str, Change]

    @property
    def extent(self) -> tuple[float, float]:
        """The lowest and the highest change over the scenarios."""
        percents = [change.percent for change in self.changes.values()]
        return min(percents), max(percents)

    @property
    def barely_differs(self) -> bool:
        """Whether the scenarios are so alike over these periods that their agreement shows nothing."""
        lowest, highest = self.extent
        return bool(100 + highest < (100 + lowest) * np.exp(_BARELY))


def longest(results: Mapping[str, ScenarioResult], shown: str) -> str:
    """The scenario that sets the periods: of those that are up to date, the one that starts first.

    Scenarios that share no year with the one shown tell another story, and are not counted.
    """
    own = results[shown].combined.years
    years = {name: result.combined.years for name, result in results.items()}
    years = {name: span for name, span in years.items() if np.isin(span, own).any()}
    latest = max(span[-1] for span in years.values())
    current = [name for name, span in years.items() if span[-1] >= latest - _UP_TO_DATE]
    return min(current, key=lambda name: (years[name][0], results[name].scenario.drift != "medium"))


def recent_periods(index: YearlyIndex, periods: Periods, choices: Briefing) -> Periods | None:
    """The recent period against an earlier one: by default ten years before, or half-way back in a short series.

    It is set by the calendar, not by the index's lowest point, which would make any series seem to recover.
    """
    between = index.years[(index.years > periods.baseline[1]) & (index.years < periods.today[0])]
    chosen = np.intersect1d(between, index.years[in_period(index, choices.earlier)]) if choices.earlier else between[:0]
    if not len(chosen):
        if len(index.years) < _FEWEST_YEARS or not len(between):
            return None
        now, then = np.mean(periods.today), np.mean(periods.baseline)
        middle = between[np.abs(between - max(now - _YEARS_BACK, (now + then) / 2)).argmin()]
        chosen = between[np.abs(between - middle) <= 1]
        if len(chosen) == 1:  # as in a survey run every other year
            chosen = between[np.abs(between - middle) <= 2]
    return Periods((int(chosen[0]), int(chosen[-1])), periods.today)


def covers(index: YearlyIndex, whole: YearlyIndex, periods: Periods) -> bool:
    """Whether an index has at least a third of the years that `whole` has in each period."""
    wanted = (whole.years[in_period(whole, period)] for period in (periods.baseline, periods.today))
    return all(3 * np.isin(years, index.years).sum() >= len(years) for years in wanted)
