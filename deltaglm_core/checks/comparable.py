"""What only the user can know about a survey or a drafted series."""

from collections.abc import Iterator

from deltaglm_core.analysis import Analysis
from deltaglm_core.draft.screening import lineage, screened, unlinked_years
from deltaglm_core.findings import Finding
from deltaglm_core.indices.periods import period_text
from deltaglm_core.indices.views import periods_of
from deltaglm_core.locale import Message
from deltaglm_core.records.remedies import leaving_out
from deltaglm_core.study.steps import Scale

QUESTIONS = ("comparable", "repeated_years")
"""The kinds of finding that a draft puts as questions."""

_MAX_PERIODS = 6


def changes_of_gear(analysis: Analysis, name: str) -> Iterator[Finding]:
    """A vessel or a gear replaced with no year in common cannot be corrected for. Is the new one comparable?"""
    series = analysis.study.series[name]
    if series.index or not (series.draft or (series.kind == "survey" and series.roles.vessel)):
        return
    records = analysis.records(name)
    used = {source for column in series.chosen_factors for source in lineage(series, column)}
    used |= {step.scale for step in series.steps if isinstance(step, Scale)}
    for candidate in screened(analysis, name).values():
        is_few = candidate.levels <= min(_MAX_PERIODS, len(records.factors[records.year].cat.categories) / 2)
        is_gear = candidate.kind in ("vessel", "gear", "cruise") and candidate.objection == "stands_for_year"
        if is_gear and is_few and candidate.name not in used and (years := unlinked_years(records, candidate.name)):
            periods = [
                Message("draft.level_in", level=level, period=period_text((int(own[0]), int(own[-1]))))
                for level, own in periods_of(records, candidate.name).items()
            ]
            every = list(records.factors[records.year].cat.categories)
            is_stand_in = len(years) == 1 and years[0] not in (every[0], every[-1])  # which cannot make a trend
            yield Finding(
                "comparable",
                Message("draft.comparable", column=candidate.name, periods=periods),
                remedies=(leaving_out(series, years),),
                severity="warning" if is_stand_in else "serious",
                title=Message("draft.title_comparable", column=candidate.name),
                page="strata",
                about=candidate.name,
                years=tuple(map(int, years)),
            )
