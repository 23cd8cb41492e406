"""Effective effort: the total catch over the unsmoothed index. It is proportional to fishing mortality."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.briefing.catch import yearly_catch
from deltaglm_core.indices.periods import Periods, compared_periods
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.study.scenario import Briefing


@dataclass(frozen=True, eq=False)
class Effort:
    """`yearly` has the columns `catch`, `index` and `effective_effort` by year, each over its mean in the baseline.

    `periods` are the briefing's, unless the catches miss one of them.
    """

    periods: Periods
    yearly: pd.DataFrame

    def growth(self, column: str) -> float:
        """How many times the recent period's mean is the baseline's."""
        return float(self.yearly.loc[slice(*self.periods.today), column].mean())


def effective_effort(index: YearlyIndex, catch: pd.Series) -> pd.DataFrame:
    """A row for each year that has both a catch and an index."""
    table = pd.DataFrame({"catch": catch, "index": pd.Series(index.values, index.years)}).dropna().sort_index()
    return table.assign(effective_effort=table["catch"] / table["index"]).rename_axis("year")


def effort_over(index: YearlyIndex, catch: pd.Series, periods: Periods) -> Effort | None:
    """None if the two share fewer than two years, or if nothing was caught in the baseline."""
    table = effective_effort(index, catch)
    if len(table) < 2:
        return None
    shared = index.only(np.isin(index.years, table.index))
    wanted = {"baseline": periods.baseline, "today": periods.today}
    within = {key: period for key, period in wanted.items() if len(table.loc[slice(*period)])}
    own = compared_periods(shared, Briefing.checked(**within))
    level = table.loc[slice(*own.baseline)].mean()
    return Effort(own, table / level) if level["catch"] else None


def effort_table(analysis: Analysis) -> pd.DataFrame | None:
    """`effort.csv`; None without a catch table or a scenario."""
    if not analysis.study.scenarios or (catch := yearly_catch(analysis)) is None:
        return None
    tables = {name: effective_effort(analysis.scenario(name).combined, catch) for name in analysis.study.scenarios}
    return pd.concat(tables, names=["scenario"]).drop(columns="index").reset_index().astype({"year": int})
