"""How the change between two periods depends on the drift rate, and where it changes sign."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from deltaglm_core.arrays import Floats
from deltaglm_core.indices.periods import Periods, period_text
from deltaglm_core.indices.trends import Change, change_between
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.chain import with_rate
from deltaglm_core.scenarios.result import ScenarioResult

HIGHEST_RATE = 20
_NO_CHANGE = 1e-7


@dataclass(frozen=True, eq=False)
class BreakEven:
    """`changes` holds the change under each of `rates`; `rate` is the lowest at which its sign turns, if any does."""

    periods: Periods
    rates: Floats
    changes: tuple[Change, ...]
    rate: float | None

    @property
    def finding(self) -> Message:
        percents = np.array([change.percent for change in self.changes])
        values = {"baseline": period_text(self.periods.baseline), "today": period_text(self.periods.today)}
        if np.ptp(percents) < _NO_CHANGE:
            return Message("scenarios.break_even_flat", **values)
        rises = percents[np.abs(percents) > _NO_CHANGE][0] > 0
        if self.rate is None:
            key = "scenarios.always_rise" if rises else "scenarios.always_decline"
            return Message(key, **values, highest=HIGHEST_RATE)
        return Message("scenarios.rise_turns" if rises else "scenarios.decline_turns", **values, rate=self.rate)


def break_even(result: ScenarioResult, periods: Periods) -> BreakEven:
    """Give every fleet one rate, from 0 to `HIGHEST_RATE` % a year. The scenario's other choices stay."""

    def change(rate: float) -> Change:
        return change_between(with_rate(result, rate).combined, periods.baseline, periods.today)

    rates = np.arange(HIGHEST_RATE + 1.0)
    changes = tuple(map(change, rates))
    percents = np.array([found.percent for found in changes])
    clear = np.flatnonzero(np.abs(percents) > _NO_CHANGE)
    turns = np.flatnonzero(np.diff(np.sign(percents[clear])))
    if not len(turns):
        return BreakEven(periods, rates, changes, None)
    below, above = rates[clear[turns[0] : turns[0] + 2]]
    return BreakEven(periods, rates, changes, brentq(lambda rate: change(rate).percent, below, above, xtol=1e-6))
