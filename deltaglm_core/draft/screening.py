"""Which of a table's columns may explain the catch, and why the others may not."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Integers, sum_by
from deltaglm_core.cache import cached
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.gaps import unlinked_in
from deltaglm_core.models.cells import Tally
from deltaglm_core.records import Records
from deltaglm_core.roles.columns import RESULTS_OF_THE_CATCH, Kind
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.study import Series
from deltaglm_core.study.steps import MAX_LEVELS, column_made, columns_read

Objection = Literal["of_catch", "stands_for_year", "too_empty"]

MEASURES: tuple[Kind, ...] = ("depth", "vessel_trait", "environment", "rigging", "measure")
"""The kinds that are quantities, where they hold numbers."""
WHO_AND_WHERE: tuple[Kind, ...] = ("vessel", "gear", "fleet", "zone", "port")
_EXPLANATORY: tuple[Kind, ...] = (*WHO_AND_WHERE, *MEASURES, "month", "season", "aimed", "label")

# The least shares filled in: of all records, and of each year's catches.
_LEAST_FILLED = 0.8, 0.3
_LEAST_FILLED_IF_MINOR = 0.9, 0.8
_YEAR_SHARE = 0.7
_YEAR_SHARE_OF_FISHING = 0.9  # a fleet that deepens or grows stronger is the very thing to correct for
_FILLED_GAP = 0.3
_PRESENCE_SHARE = 0.6
_CORRELATION = 0.7
_RECORDS_PER_LEVEL = 4
_CONSTANT = 0.98
_OF_MODELS = (
    *("factors", "presence", "positive", "single", "weights", "grid", "boundary", "at", "habitat", "resolution"),
    *("method", "strata", "bootstrap", "variants", "draft", "robustness", "made"),
)


@dataclass(frozen=True)
class Candidate:
    """A column that describes the records. `filled` is its share of them, and `per_year` its median count of values."""

    name: str
    kind: Kind
    is_measure: bool
    filled: float
    levels: int
    per_year: float
    objection: Objection | None


def unmodelled(series: Series) -> Series:
    """The series with its roles and steps, and the year as its only term."""
    return Series.checked(**{key: value for key, value in series if key not in _OF_MODELS})


def screened(analysis: Analysis, name: str) -> dict[str, Candidate]:
    """The columns that vary among a series' records and have no role in its CPUE, in the table's order."""
    bare = analysis.with_series(name, unmodelled(analysis.study.series[name]))

    def compute() -> dict[str, Candidate]:
        series, records, kinds = bare.study.series[name], bare.records(name), prepared_columns(bare, name)[0]
        roles = series.year, series.catch, series.effort, series.number, series.species and series.species.column
        sheet = bare.rows(name).main
        own = {sheet.find(role) for role in roles if role and sheet.has(role)}
        read = {sheet.find(column) for role in roles if role for column in lineage(series, role) if sheet.has(column)}
        declared: dict[str, Any] = {
            sheet.find(column): kind for kind, column in series.roles if column and sheet.has(column)
        }
        described = {column: declared.get(column, kinds[column].kind) for column in kinds.frame}
        # A step may read the vessel or the zone, as a key or to scale a catch. They still describe the records.
        found = (
            _judged(records, column, kind)
            for column, kind in described.items()
            if column not in own and (column not in read or kind in WHO_AND_WHERE)
        )
        return {candidate.name: candidate for candidate in found if candidate}

    return cached(("screened", bare.records_key(name), bare.study.series[name].roles), compute)


def lineage(series: Series, column: str) -> list[str]:
    """A column, then those from which steps make it."""
    names = [column]
    for step in reversed(series.steps):
        if column_made(step) in names:
            names += [name for name in columns_read(step) if name not in names]
    return names


def _judged(records: Records, column: str, kind: Kind) -> Candidate | None:
    if kind not in (*_EXPLANATORY, *RESULTS_OF_THE_CATCH, "cruise"):
        return None
    try:
        values = records.values_of(column)
    except DeltaGLMError:
        return None
    codes, distinct = pd.factorize(values)
    known, is_measure = codes >= 0, kind in MEASURES and values.dtype.kind == "f"
    if len(distinct) < 2 or (
        kind not in RESULTS_OF_THE_CATCH and np.bincount(codes + 1).max() > _CONSTANT * len(codes)
    ):
        return None
    year = records.factors[records.year].array.codes.astype(np.intp)
    per_year = np.bincount(np.unique(year[known] * len(distinct) + codes[known]) // len(distinct))
    objection: Objection | None = None
    if kind in RESULTS_OF_THE_CATCH or _follows_the_catch(records, values, codes, kind, is_measure=is_measure):
        objection = "of_catch"
    elif not is_well_filled(records, known, is_minor=is_measure and kind != "depth"):
        objection = "too_empty"
    elif kind == "cruise" or _stands_for_year(records, values, codes, kind, is_measure=is_measure):
        objection = "stands_for_year"
    elif not is_measure and len(distinct) > min(MAX_LEVELS, len(records) / _RECORDS_PER_LEVEL):
        return None  # a name for each record or trip
    return Candidate(
        column, kind, is_measure, float(known.mean()), len(distinct), float(np.median(per_year)), objection
    )


def is_well_filled(records: Records, known: np.ndarray, *, is_minor: bool = False) -> bool:
    """Whether a column could be used without losing many records, or the catches of any year.

    A minor column, such as a tonnage, is worth less loss than the depth: its empty cells are often a whole fleet.
    """
    overall, yearly = _LEAST_FILLED_IF_MINOR if is_minor else _LEAST_FILLED
    year, caught = records.factors[records.year].array.codes, records.in_positive
    in_year, kept = (np.bincount(year[among], minlength=year.max() + 1) for among in (caught, caught & known))
    return bool(known.mean() >= overall and (kept >= yearly * in_year).all())


def _follows_the_catch(records: Records, values: pd.Series, codes: Integers, kind: Kind, *, is_measure: bool) -> bool:
    """Whether it is filled in only with a catch or, if nothing in its name vouches for it, all but gives the catch."""
    present, known = records.present, codes >= 0
    if not present.all() and known[present].mean() - known[~present].mean() > _FILLED_GAP:
        return True
    if kind not in ("measure", "label"):
        return False
    caught = records.in_positive & known
    sizes = [pd.Series(size[caught]).rank() for size in (records.cpue, records.catch)]
    if is_measure:
        classes = pd.qcut(values[known].rank(), 10, duplicates="drop", labels=False).fillna(0).to_numpy(int)
        ranks = pd.Series(values[caught].to_numpy()).rank()
        tied = max((abs(size.corr(ranks)) for size in sizes if min(size.nunique(), ranks.nunique()) > 1), default=0.0)
    else:
        classes, tied = codes[known], np.sqrt(max(variance_share(size.to_numpy(), codes[caught]) for size in sizes))
    return bool(tied > _CORRELATION or entropy_share(present[known].astype(np.intp), classes) > _PRESENCE_SHARE)


def _stands_for_year(records: Records, values: pd.Series, codes: Integers, kind: Kind, *, is_measure: bool) -> bool:
    known = codes >= 0
    year = records.factors[records.year].array.codes[known].astype(np.intp)
    if is_measure:
        limit = _YEAR_SHARE_OF_FISHING if kind in ("depth", "vessel_trait") else _YEAR_SHARE
        return variance_share(values[known].rank().to_numpy(), year) >= limit
    if entropy_share(codes[known], year) < _YEAR_SHARE:
        return False
    return kind not in WHO_AND_WHERE or bool(unlinked_years(records, str(values.name)))


def unlinked_years(records: Records, column: str) -> list[str]:
    """The years whose catches share no level of a column with those of the bulk of the years."""
    levels = records.levels_of(column)
    factors = pd.DataFrame({records.year: records.factors[records.year], column: levels})
    known = Records(factors, records.cpue, records.present, records.in_presence, records.in_positive)
    cells = Tally(known.subset(levels.codes >= 0)).cells()
    return unlinked_in(cells, cells.positives, records.year, column)


def variance_share(values: np.ndarray, group: Integers) -> float:
    """The share of the variance that lies between groups, beyond what chance gives so many of them."""
    counts = np.bincount(group)
    if len(values) <= (groups := int((counts > 0).sum())) or not np.ptp(values):
        return 0.0
    within = values - (sum_by(group, values) / np.maximum(counts, 1))[group]
    return max(1 - float(within @ within) / (len(values) - groups) / float(values.var(ddof=1)), 0.0)


def entropy_share(codes: Integers, given: Integers) -> float:
    """Theil's U: the share of the uncertainty about `codes` that knowing `given` removes."""

    def entropy(labels: Integers) -> float:
        shares = np.unique(labels, return_counts=True)[1] / len(labels)
        return float(-shares @ np.log(shares))

    own = entropy(codes)
    return (
        1 - (entropy(codes.astype(np.int64) * (given.max() + 1) + given) - entropy(given)) / own if own > 1e-12 else 0.0
    )
