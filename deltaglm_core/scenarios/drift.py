"""The growth of a fleet's fishing power, and its removal from an index."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.findings import Remedy
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.editing import ScenarioError, with_steady_drift
from deltaglm_core.study.scenario import DriftPeriod, DriftStep, Scenario

OPTIMISTIC_RATE = 1.0
FITTED_SPANS = (4, 129)


@dataclass(frozen=True)
class Drift:
    """What a scenario assumes of one fleet: `percent` a year from `first_year`, but for its periods and steps."""

    percent: float
    first_year: int
    periods: tuple[DriftPeriod, ...] = ()
    steps: tuple[DriftStep, ...] = ()

    def power(self, years: Integers) -> Floats:
        """Fishing power in each of `years`, 1 in the first year. It grows through years without data too."""
        usual = 1 + self.percent / 100
        power = usual ** (years - self.first_year)
        for period in self.periods:
            start, end = max(period.years[0], self.first_year + 1), period.years[1]
            years_passed = np.maximum(np.minimum(years, end) - start + 1, 0)
            power = power * ((1 + period.percent / 100) / usual) ** years_passed
        for step in self.steps:
            if step.year > self.first_year:
                power = power * np.where(years >= step.year, 1 + step.percent / 100, 1.0)
        return power

    def removed_from(self, index: YearlyIndex) -> YearlyIndex:
        """Better gear hides a decline, so the index is divided by the power."""
        return index.divided_by(self.power(index.years))


def medium_rate(span: int) -> float:
    """Palomares and Pauly's (2019) drift, in % a year, for a series whose last year is `span` after its first."""
    return 13.8 * span**-0.511


def pessimistic_rate(medium_rates: list[float]) -> float:
    """As far above the mean medium rate as the optimistic one is below. As in R, a half goes to the even number."""
    return float(round(2 * sum(medium_rates) / len(medium_rates) - OPTIMISTIC_RATE))


def fleet_drifts(scenario: Scenario, fleets: Mapping[str, YearlyIndex]) -> dict[str, Drift]:
    """The drift of each of a scenario's commercial series, given with their usable years only."""
    table = scenario.drift if isinstance(scenario.drift, dict) else {}
    changes: list[DriftPeriod | DriftStep] = [*scenario.drift_periods, *scenario.drift_steps]
    for name in [*(name for name in table if table[name]), *(change.series for change in changes)]:
        if name not in fleets:
            remedy = Remedy(Message("scenario_page.remove_drift"), partial(with_steady_drift, name=name))
            raise ScenarioError("drift_on_survey", Message("scenarios.drift_on_survey", name=name), remedy)
    rates = _rates(scenario, fleets)
    return {
        name: Drift(
            rates.get(name, 0.0),
            int(index.years[0]),
            tuple(period for period in scenario.drift_periods if period.series == name),
            tuple(step for step in scenario.drift_steps if step.series == name),
        )
        for name, index in fleets.items()
    }


def _rates(scenario: Scenario, fleets: Mapping[str, YearlyIndex]) -> Mapping[str, float]:
    # The formula is infinite for a series of one year, which no rate can change.
    medium = {name: medium_rate(_span(index)) for name, index in fleets.items() if _span(index)}
    match scenario.drift:
        case "optimistic":
            return dict.fromkeys(fleets, OPTIMISTIC_RATE)
        case "medium":
            return medium
        case "pessimistic" if medium:
            return dict.fromkeys(fleets, pessimistic_rate(list(medium.values())))
        case dict(table):
            return table
        case float(percent):
            return dict.fromkeys(fleets, percent)
    return {}


def _span(index: YearlyIndex) -> int:
    return int(index.years[-1] - index.years[0])
