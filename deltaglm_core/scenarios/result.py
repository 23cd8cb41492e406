"""A scenario's combined index, and every stage on the way to it."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from deltaglm_core.arrays import Floats
from deltaglm_core.findings import Finding
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.drift import Drift
from deltaglm_core.scenarios.rescaling import Rescaling
from deltaglm_core.scenarios.smoothing import smoothing_matrix
from deltaglm_core.study.scenario import Scenario


@dataclass(frozen=True, eq=False)
class ScenarioResult:
    """`given` holds the series as they came. Every other index has only the years in which it is positive.

    By series, `raw` is after exclusions, `corrected` after the drift, and `rescaled` (without errors) on the
    reference's scale. `shares`, over the years of `combined`, is each series' weight in that year's mean.
    """

    scenario: Scenario
    given: Mapping[str, YearlyIndex]
    raw: Mapping[str, YearlyIndex]
    drifts: Mapping[str, Drift]
    corrected: Mapping[str, YearlyIndex]
    rescalings: tuple[Rescaling, ...]
    rescaled: Mapping[str, YearlyIndex]
    weights: Mapping[str, float]
    shares: Mapping[str, Floats]
    combined: YearlyIndex
    smoothed: YearlyIndex
    findings: tuple[Finding, ...] = ()

    @property
    def notes(self) -> tuple[Message, ...]:
        return tuple(finding.message for finding in self.findings)

    @property
    def is_one_series(self) -> bool:
        """Whether it is one survey's index over all its years: nothing is combined or corrected."""
        lengths = [int(index.usable.sum()) for index in self.given.values()]
        return not self.drifts and lengths == [len(self.combined.years)]

    @property
    def window(self) -> int:
        """The years over which it is smoothed: 1 if no year has a neighbour so near, as in a biennial survey."""
        return self.scenario.smooth if len(self.lone_years) < len(self.combined.years) else 1

    @property
    def lone_years(self) -> list[int]:
        """Those that smoothing leaves as they are."""
        years = self.combined.years
        return years[smoothing_matrix(years, self.scenario.smooth).diagonal() == 1].tolist()

    def table(self) -> pd.DataFrame:
        """A row for each year with a value. `se_log`, `lower` and `upper` are those of `smoothed`."""
        smoothed = self.smoothed
        return pd.DataFrame(
            {
                "year": smoothed.years,
                "combined": self.combined.values,
                "smoothed": smoothed.values,
                "se_log": smoothed.se_log,
                "lower": smoothed.lower,
                "upper": smoothed.upper,
            }
        )

    def drift_table(self) -> pd.DataFrame:
        """A row for each commercial series, with its rate outside any period."""
        rows = [(name, drift.percent, drift.first_year) for name, drift in self.drifts.items()]
        table = pd.DataFrame(rows, columns=["series", "percent", "first_year"])
        return table.astype({"percent": float, "first_year": int})
