"""What a finding does to the index: the index as it is, against the index after the finding's first remedy."""

from dataclasses import dataclass

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.cost import is_quick
from deltaglm_core.diagnostics.editing import with_search_settled
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding, Remedy
from deltaglm_core.indices.comparing import compare_indices
from deltaglm_core.indices.periods import Periods, change_over, compared_periods, period_text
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


def mended(analysis: Analysis, name: str, remedy: Remedy) -> Analysis:
    """The analysis after a remedy, without a new search or a bootstrap, which leaves the values as they are."""
    series, model = analysis.study.series[name].changed(bootstrap=None), analysis.series(name).model
    if model and model.selections:
        series = with_search_settled(series, model)
    return analysis.with_series(name, remedy.apply(series))


def index_after(analysis: Analysis, name: str, remedy: Remedy, *, may_be_long: bool = True) -> YearlyIndex | None:
    """None if the fit fails, or would be long and may not."""
    try:
        after = mended(analysis, name, remedy)
        return after.series(name).index if may_be_long or is_quick(after, name) else None
    except DeltaGLMError:
        return None


def usual_change(index: YearlyIndex, briefing: Briefing | None = None) -> float:
    """In percent, from an index's first years to its last; NaN if it has fewer than two."""
    index = index.only(index.usable)
    return change_over(index, compared_periods(index, briefing or Briefing())) if len(index.years) > 1 else np.nan


def usual_periods(index: YearlyIndex) -> dict[str, Message | int]:
    """Those of `usual_change`, as a message's values."""
    periods = compared_periods(index.only(index.usable), Briefing())
    return {"baseline": period_text(periods.baseline), "today": period_text(periods.today)}


def answer_words(label: Message, after: YearlyIndex | None, before: YearlyIndex) -> Message:
    """An answer with the change that it gives, and with its periods if they are no longer the same."""
    if after is None or np.isnan(change := usual_change(after)):
        return label
    if (periods := usual_periods(after)) == usual_periods(before):
        return Message("questions.answer", answer=label, change=change)
    return Message("questions.other_periods", answer=label, change=change, **periods)


def change_after(analysis: Analysis, name: str, finding: Finding) -> float:
    """The series' change in percent under a finding's first remedy; NaN without one, or if a mere warning's is long."""
    is_worth_a_fit = finding.severity == "serious" or finding.question is not None
    after = index_after(analysis, name, finding.remedies[0], may_be_long=is_worth_a_fit) if finding.remedies else None
    return np.nan if after is None else usual_change(after, analysis.study.briefing)


def effect_of(analysis: Analysis, name: str, finding: Finding) -> Message | None:
    """None if the finding has no remedy, if the index is not at hand, or if another fit would be long or fail."""
    if not finding.remedies or not analysis.is_computed(name):
        return None
    before, remedy = analysis.series(name).index, finding.remedies[0]
    if (after := index_after(analysis, name, remedy, may_be_long=False)) is None:
        return None
    moves = compare_indices(before, after)
    if found := contrast(before, after):
        now, then = (round(change.percent) for change in found.changes)
        if now != then:
            moves = Message("status.effect_on_change", **found.period_names, now=now, then=then, moves=moves)
    return Message("status.effect", remedy=remedy.label, effect=moves)
