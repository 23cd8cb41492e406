"""The two periods that a briefing and the break-even drift compare."""

import math
from dataclasses import dataclass

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.trends import change_between, in_period
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.study.scenario import Briefing

Period = tuple[int, int]
_BASELINE_YEARS, _TODAY_YEARS = 5, 3


@dataclass(frozen=True)
class Periods:
    """Each starts and ends on a year of the index. `replaced` says that the chosen ones could not be used."""

    baseline: Period
    today: Period
    replaced: bool = False


def compared_periods(index: YearlyIndex, choices: Briefing) -> Periods:
    """The chosen periods, or by default the first five years and the last three; fewer in a short series."""
    if len(index.years) < 2:
        raise DeltaGLMError("briefing.one_year")
    first, last = int(index.years[0]), int(index.years[-1])
    third = max((last - first + 1) // 3, 1)
    usual_baseline = (first, first + min(_BASELINE_YEARS, third) - 1)
    usual_today = (last - min(_TODAY_YEARS, third) + 1, last)

    baseline, today = choices.baseline or usual_baseline, choices.today or usual_today
    if not choices.today and baseline[1] < last:  # one that reaches the last year is a long-term mean, and may overlap
        today = (max(today[0], baseline[1] + 1), today[1])
    if not choices.baseline:
        baseline = (baseline[0], min(baseline[1], today[0] - 1))
    fits = in_period(index, baseline).any() and in_period(index, today).any()
    if not fits:
        baseline, today = usual_baseline, usual_today
    return Periods(_trimmed(index, baseline), _trimmed(index, today), replaced=not fits)


def change_over(index: YearlyIndex, periods: Periods) -> float:
    """In percent; NaN for an index that has no year in one of the periods."""
    index = index.only(index.usable)
    if not all(in_period(index, period).any() for period in (periods.baseline, periods.today)):
        return math.nan
    return change_between(index, periods.baseline, periods.today).percent


def _trimmed(index: YearlyIndex, period: Period) -> Period:
    years = index.years[in_period(index, period)]
    return int(years[0]), int(years[-1])


def period_text(period: Period) -> Message | int:
    """A period as a value for a message."""
    return period[0] if period[0] == period[1] else Message("scenarios.period", first=period[0], last=period[1])
