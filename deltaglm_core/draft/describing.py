"""The season, and the labels of no known kind, that a draft takes in."""

from functools import partial

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.draft.rules import Change, free_column, in_turn, is_random, usable, with_step
from deltaglm_core.draft.screening import WHO_AND_WHERE, Candidate, entropy_share, screened
from deltaglm_core.models.cells import Tally
from deltaglm_core.models.deviances import Deviances
from deltaglm_core.models.families import BINOMIAL, LOGNORMAL
from deltaglm_core.models.terms import main_effects
from deltaglm_core.records import Records
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.steps import Derive

_FEWEST_MONTHS = {"commercial": 3, "survey": 6}  # in a usual year. In a survey with fewer, the month names the cruise
_LEAST_SHARE = 0.01
_MAX_LABELS = 3
_MAX_SCREENED_LEVELS = 300
_SAME = 0.9
_FEWEST_CATCHES = 10


def month_column(analysis: Analysis, name: str) -> tuple[Candidate, pd.Series, Change] | None:
    """The month, that of the date, or else the season: with its values, and the change that makes its column."""
    series, making = analysis.study.series[name], in_turn()
    months = [each for each in screened(analysis, name).values() if each.kind == "month"]
    if not months and series.roles.date and analysis.records(name).dates_of(series.roles.date) is not None:
        column = free_column(analysis, name, "month")
        making = partial(with_step, step=Derive(derive=column, expression=f"month({quoted(series.roles.date)})"))
        analysis = analysis.with_series(name, making(series))
    found = [each for each in usable(analysis, name, "month") if each.per_year >= _FEWEST_MONTHS[series.kind]]
    found.sort(key=lambda each: prepared_columns(analysis, name)[0][each.name].rank)
    if not found and series.kind == "commercial":
        found, making = [each for each in usable(analysis, name, "season") if each.per_year >= 2], in_turn()
    return (found[0], analysis.records(name).values_of(found[0].name), making) if found else None


def telling_labels(analysis: Analysis, name: str) -> list[Candidate]:
    """The other labels that explain 1 % of either part's deviance and lower its BIC, beyond who fished and where."""
    records = analysis.records(name)
    labels = [each for each in usable(analysis, name, "label") if each.levels <= _MAX_SCREENED_LEVELS]
    known = [each for kind in WHO_AND_WHERE for each in usable(analysis, name, kind)[:1]]
    labels += [each for each in usable(analysis, name, "gear")[1:] if each.levels <= _MAX_SCREENED_LEVELS]
    labels = [each for each in labels if _has_catches_in_each_level(records, each.name)]
    if not labels:
        return []
    timing = usable(analysis, name, "month", "season")[:1]
    factors = {each.name: _with_empty_level(records.levels_of(each.name)) for each in (*known, *timing, *labels)}
    frame = pd.DataFrame({records.year: records.factors[records.year], **factors})
    cells = Tally(Records(frame, records.cpue, records.present, records.in_presence, records.in_positive)).cells()
    parts = [
        Deviances(cells, family) for family in (BINOMIAL, LOGNORMAL) if family is LOGNORMAL or cells.absences.any()
    ]
    taken = [each.name for each in (*known, *timing)]
    terms = [records.year, *(each.name for each in known if each.levels <= _MAX_SCREENED_LEVELS)]
    chosen: list[Candidate] = []
    while len(chosen) < _MAX_LABELS:
        codes = {column: factors[column].codes.astype(np.intp) for column in factors}
        new = [each for each in labels if all(entropy_share(codes[each.name], codes[old]) < _SAME for old in taken)]
        gains = {each: max(_gain(part, terms, each.name) for part in parts) for each in new}
        if not gains or gains[best := max(gains, key=gains.__getitem__)] < _LEAST_SHARE:
            break
        chosen.append(best)
        terms.append(best.name)
        taken.append(best.name)
    return chosen


def _has_catches_in_each_level(records: Records, column: str) -> bool:
    """A fixed level that rests on a few catches would carry its noise into every year."""
    values = records.values_of(column)
    return is_random(values) or bool(
        pd.Series(records.in_positive).groupby(values, observed=True).sum().min() >= _FEWEST_CATCHES
    )


def _with_empty_level(levels: pd.Categorical) -> pd.Categorical:
    codes = np.unique(levels.codes, return_inverse=True)[1]
    return pd.Categorical.from_codes(codes, pd.Index(map(str, range(codes.max() + 1))))


def _gain(part: Deviances, terms: list[str], column: str) -> float:
    """A column's share of the null deviance, or 0 if it does not lower the BIC."""
    before = part.of(main_effects(terms))
    after = part.of(main_effects([*terms, column]), near=before)
    fall, df = before.deviance - after.deviance, after.rank - before.rank
    dispersion = after.deviance / max(part.records - after.rank, 1) if part.family.has_dispersion else 1.0
    return fall / part.of(()).deviance if df and fall > df * np.log(part.records) * dispersion > 0 else 0.0
