"""Years that share no vessel or gear with the others. No model can tell the change of gear from that of the stock."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks.asking import asked, keeping_comparable, rescaling, shares_by_year, years_in
from deltaglm_core.draft.screening import Candidate, lineage, screened, unlinked_years
from deltaglm_core.findings import Finding
from deltaglm_core.indices.periods import period_text
from deltaglm_core.indices.views import periods_of
from deltaglm_core.locale import Message
from deltaglm_core.records import Records
from deltaglm_core.study.steps import Scale

_MAX_PERIODS = 6
_END_YEARS = 3
_FISHING = ("vessel", "gear", "cruise")
_UNNAMED = ("label", "identifier", "fleet", "vessel_trait", "rigging", "measure")
_CHANGES = {
    "vessel": "questions.change_of_vessel",
    "cruise": "questions.change_of_cruise",
    "gear": "questions.change_of_gear",
}
_NAMES_YEARS = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")


def changes_of_gear(analysis: Analysis, name: str) -> Iterator[Finding]:
    """One question for each set of years, whichever columns change with it. A fixed term has a check of its own."""
    series = analysis.study.series[name]
    if series.index:
        return
    records = analysis.records(name)
    fixed = {column for choice in series.parts.values() for column in (choice.listed or series.fixed_factors)}
    settled = {source for column in fixed for source in lineage(series, column)}
    settled |= {step.scale for step in series.steps if isinstance(step, Scale)}
    candidates = sorted(screened(analysis, name).values(), key=lambda each: each.kind not in _FISHING)
    kinds = {each.name: each.kind for each in candidates}

    def cut_off() -> dict[str, list[int]]:
        return {each.name: years for each in candidates if (years := _years_apart(records, each))}

    apart = analysis.cached("records", name, cut_off, tuple(kinds.items()))
    told = [years for column, years in apart.items() if column in settled]
    every = years_in(records).tolist()
    for column, years in apart.items():
        if years in told:
            continue
        told.append(years)
        later = [year for year in every if (year in years) != (every[0] in years)]
        is_stand_in = not {*every[:_END_YEARS], *every[-_END_YEARS:]}.intersection(years)  # it cannot make a trend
        is_one_run = len(later) == sum(later[0] <= year <= later[-1] for year in every)
        span = period_text((later[0], later[-1])) if is_one_run else later
        periods = periods_of(records, column)
        if len(periods) <= _MAX_PERIODS:
            named = [
                Message("questions.level_in", level=level, period=period_text((int(own[0]), int(own[-1]))))
                for level, own in periods.items()
            ]
            key, values = "questions.comparable", {"column": column, "periods": named, "years": span, "apart": years}
            levels, title = records.levels_of(column), None
        else:
            key, values = "questions.comparable_many", {"column": column, "years": span, "apart": years}
            first = {level: str(own[0]) for level, own in periods.items()}
            levels = pd.Series(records.levels_of(column)).map(first)
            title = Message("questions.by_arrival", column=column)
        # Where the file names its vessel, a column of no known kind more likely says how things were measured.
        is_minor = kinds[column] in _UNNAMED and "vessel" in kinds.values() and len(periods) <= _MAX_PERIODS
        what = Message(_CHANGES.get(kinds[column], "questions.change_of_column"), column=column)
        yield asked(
            "comparable",
            Message(key, what=what, **values),
            np.log(2),
            keeping_comparable(series, every, years),
            shares_by_year(records, pd.Series(levels), title or column),
            what_ifs=[
                rescaling(Message("questions.if_twice", years=span), dict.fromkeys(later, 0.5)),
                rescaling(Message("questions.if_half", years=span), dict.fromkeys(later, 2.0)),
            ],
            severity="warning" if is_stand_in or is_minor else "serious",
            page="strata",
            about=column,
            years=tuple(years),
            facts=(later[0],),
        )


def _years_apart(records: Records, candidate: Candidate) -> list[int]:
    """The years that a column cuts off from the others, if it may say who fished, with what or in which season."""
    is_few = candidate.levels <= min(_MAX_PERIODS, len(years_in(records)) / 2)
    if candidate.objection not in (None, "stands_for_year"):
        return []
    if candidate.kind in ("month", "season"):  # one odd month is usual in a survey; another season altogether is not
        years = list(map(int, unlinked_years(records, candidate.name)))
        return years if 1 / 3 <= len(years) / len(years_in(records)) <= 1 / 2 else []
    if candidate.kind not in (*_FISHING, *_UNNAMED):
        return []
    is_fleet = candidate.kind == "vessel" or (
        candidate.is_testable and not candidate.is_measure and candidate.per_year > 2
    )
    if not (is_few or (is_fleet and candidate.is_testable)):
        return []
    levels = records.levels_of(candidate.name).categories
    if candidate.kind not in _FISHING and is_few and all(_NAMES_YEARS.search(level) for level in levels):
        return []  # a decade, or a period
    years = list(map(int, unlinked_years(records, candidate.name)))
    # Where nobody is seen in two years, the codes were made anew each year, and say no more than no code would.
    return years if is_few or len(years) <= 0.75 * len(years_in(records)) else []
