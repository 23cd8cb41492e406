"""The columns that a series' models do not use, each tested for what it would do to the change. No name matters."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats
from deltaglm_core.diagnostics.screen import Basis, Screen, Shift
from deltaglm_core.diagnostics.yardstick import NOTABLE
from deltaglm_core.draft.screening import Candidate, lineage, screened, used_columns
from deltaglm_core.records import Records
from deltaglm_core.records.columns import filled_by_year

_WORTH_A_CLOSER_LOOK = np.log(1.04)
TIMING = ("date", "day_of_year", "month")  # these lead the temperatures and winds that follow the seasons
_LEAST_Z = 2.0
_RECORDS_PER_CODE = 4


@dataclass(frozen=True, eq=False)
class Suspect:
    """A column that moves the change. The columns `alike` say the same thing, and do so no more once it is in."""

    candidate: Candidate
    shift: Shift
    alike: tuple[str, ...] = ()


def screen_of(analysis: Analysis, name: str) -> Screen:
    return analysis.cached("model", name, lambda: Screen(analysis.model(name)))


def untested(analysis: Analysis, name: str) -> list[Candidate]:
    """The columns that could explain the catch, and that no term holds."""
    series = analysis.study.series[name]
    used = used_columns(analysis, name)
    found = [each for each in screened(analysis, name).values() if each.is_testable and each.name not in used]
    # A column made from used ones alone adds nothing to them.
    made = [each for each in found if len(sources := lineage(series, each.name)) > 1 and used.issuperset(sources[1:])]
    return [each for each in found if each not in made]


def suspects(analysis: Analysis, name: str, *, least: float = NOTABLE) -> tuple[Suspect, ...]:
    """The columns that would move the log change by `least`, the effort first, then those that explain most."""

    def compute() -> tuple[Suspect, ...]:
        screen, records, candidates = screen_of(analysis, name), analysis.records(name), tuple(untested(analysis, name))
        forms = analysis.cached("records", name, lambda: [_forms(screen, records, c) for c in candidates], candidates)
        tried = [_best(screen, each) for each in forms]
        left = [each for each in tried if each[2].explains and abs(each[2].moved) >= _WORTH_A_CLOSER_LOOK]
        beside, found = list(screen.own_terms), list[Suspect]()
        if effort := _effort(analysis, name, least):
            found, beside = [effort], [*beside, screen.line(log_efforts(records))]
        while left:
            again = [(candidate, basis, screen.shift(basis, beside)) for candidate, basis, _ in left]
            passing = [each for each in again if _moves(each[2], least)]
            if found:
                gone = [each for each in again if not _moves(each[2], least)]
                alike = [each[0].name for each in gone if _moves(screen.shift(each[1], beside[:-1]), least)]
                found[-1] = replace(found[-1], alike=tuple(alike))
            if not passing:
                break
            best = max(passing, key=lambda each: each[2].gain * (2 if each[0].kind in TIMING else 1))
            found.append(Suspect(best[0], screen.shift(best[1], screen.own_terms) if found else best[2]))
            left, beside = [each for each in passing if each is not best], [*beside, best[1]]
        return tuple(found)

    return analysis.cached("model", name, compute, least, analysis.study.series[name].roles)


def _effort(analysis: Analysis, name: str, least: float) -> Suspect | None:
    """A slope on the log of the effort, which is 0 if the catch is proportional to it.

    The whole mean is tested: longer trips have fewer zeros and a lower positive CPUE even when all is well.
    """
    series, screen = analysis.study.series[name], screen_of(analysis, name)
    terms = (*series.chosen_factors, *series.covariates)
    if not series.effort or any(series.effort in lineage(series, term) for term in terms):
        return None
    line = screen.line(log_efforts(analysis.records(name)))
    if not line.nnz or abs(screen.shift(line).moved) < _WORTH_A_CLOSER_LOOK:
        return None
    shift = screen.shift(line, screen.own_terms)
    effort = Candidate(series.effort, "effort", is_measure=True, filled=1.0, levels=0, per_year=0.0)
    return Suspect(effort, shift) if shift.is_clear and abs(shift.moved) >= least else None


def log_efforts(records: Records) -> Floats:
    return _filled(records, np.log(records.effort))


def _moves(shift: Shift, least: float) -> bool:
    return shift.explains and abs(shift.moved) >= max(least, _LEAST_Z * shift.se)


def best_form(screen: Screen, records: Records, candidate: Candidate) -> tuple[Candidate, Basis, Shift]:
    """Whole numbers of no known kind may be a measure or codes: the form that explains more is taken."""
    return _best(screen, _forms(screen, records, candidate))


def _forms(screen: Screen, records: Records, candidate: Candidate) -> list[tuple[Candidate, Basis]]:
    """They depend on the records alone, not on the fit."""
    forms = [candidate]
    if candidate.kind == "measure" and 2 < candidate.levels <= len(records) / _RECORDS_PER_CODE:
        forms += [replace(candidate, is_measure=False)] * bool(
            (records.values_of(candidate.name).dropna() % 1 == 0).all()
        )
    return [
        (form, screen.pieces(numbers_of(records, form)) if form.is_measure else screen.levels(codes_of(records, form)))
        for form in forms
    ]


def _best(screen: Screen, forms: list[tuple[Candidate, Basis]]) -> tuple[Candidate, Basis, Shift]:
    tried = [(form, basis, screen.shift(basis)) for form, basis in forms]
    return max(tried, key=lambda each: each[2].fall - 3 * each[2].df)


def numbers_of(records: Records, candidate: Candidate) -> Floats:
    """A measure as a term would see it, its empty cells filled. For a date, that is the day of the year."""
    return _filled(records, candidate.values(records).to_numpy(float))


def _filled(records: Records, values: Floats) -> Floats:
    year = records.factors[records.year].array
    return filled_by_year(values, year.categories.to_numpy(float)[year.codes])


def codes_of(records: Records, candidate: Candidate) -> np.ndarray:
    return pd.factorize(candidate.values(records), sort=True)[0]
