"""What a finding does to the index: the index as it is, against the index after the finding's first remedy."""

from dataclasses import dataclass

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import cached
from deltaglm_core.cost import is_quick
from deltaglm_core.diagnostics.editing import with_search_settled
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding
from deltaglm_core.indices.comparing import compare_indices
from deltaglm_core.indices.periods import Periods, compared_periods, period_text
from deltaglm_core.indices.trends import Change, change_between, in_period, shared_years
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.study.scenario import Briefing


@dataclass(frozen=True)
class Contrast:
    """Two indices' changes from their first years to their last: the briefing's usual periods, in the years they share.

    `logs` are the same changes between geometric means, on the log scale, which one extreme year sways less.
    """

    periods: Periods
    changes: tuple[Change, Change]
    logs: tuple[float, float]

    @property
    def period_names(self) -> dict[str, Message | int]:
        return {"baseline": period_text(self.periods.baseline), "today": period_text(self.periods.today)}


def contrast(one: YearlyIndex, other: YearlyIndex, *, fewest: int = 2) -> Contrast | None:
    """None if the two share fewer than `fewest` years."""
    one, other = shared_years(one.only(one.usable), other.only(other.usable))
    if len(one.years) < fewest:
        return None
    periods = compared_periods(one, Briefing())
    before, after = in_period(one, periods.baseline), in_period(one, periods.today)
    first, second = (change_between(index, periods.baseline, periods.today) for index in (one, other))
    logs = [float(np.log(index.values[after]).mean() - np.log(index.values[before]).mean()) for index in (one, other)]
    return Contrast(periods, (first, second), (logs[0], logs[1]))


def effect_of(analysis: Analysis, name: str, finding: Finding) -> Message | None:
    """None if the finding has no remedy, if the index is not at hand, or if another fit would be long or fail."""
    if not finding.remedies or not analysis.is_computed(name):
        return None
    result, remedy = analysis.series(name), finding.remedies[0]

    def compute() -> Message | None:
        try:
            series = analysis.study.series[name].changed(bootstrap=None)  # which leaves the values as they are
            if result.model and result.model.selections:
                series = with_search_settled(series, result.model)
            mended = analysis.with_series(name, remedy.apply(series))
            if not is_quick(mended, name):
                return None
            after = mended.series(name).index
        except DeltaGLMError:
            return None
        moves = compare_indices(result.index, after)
        if found := contrast(result.index, after):
            now, then = (round(change.percent) for change in found.changes)
            if now != then:
                moves = Message("status.effect_on_change", **found.period_names, now=now, then=then, moves=moves)
        return Message("status.effect", remedy=remedy.label, effect=moves)

    return cached(("effect", analysis.series_key(name), finding.kind, finding.about, str(remedy.label)), compute)
