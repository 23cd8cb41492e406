"""Which of a table's columns may explain the catch, and why the others may not."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats, Integers, sum_by
from deltaglm_core.indices.gaps import unlinked_in
from deltaglm_core.models.cells import Tally
from deltaglm_core.records import Records
from deltaglm_core.roles.columns import IDENTIFIERS, RESULTS_OF_THE_CATCH, Kind
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.study import Series
from deltaglm_core.study.steps import Scale, Tactics, column_made, columns_read

Objection = Literal["of_catch", "stands_for_year", "too_empty", "constant", "names_records"]

WHO_AND_WHERE: tuple[Kind, ...] = ("vessel", "gear", "fleet", "zone", "port")
_NAMES: tuple[Kind, ...] = (*WHO_AND_WHERE, *IDENTIFIERS, "month", "season", "aimed", "validity", "label")
"""The kinds whose numbers are codes. Those of any other kind are quantities."""

# The least shares filled in: of all records, and of each year's catches.
_LEAST_FILLED = 0.8, 0.3
_LEAST_FILLED_IF_MINOR = 0.9, 0.8
_LEAST_TO_FILL = 2 / 3
_MAX_YEARS_TO_FILL = 1 / 4
_LEAST_TO_TEST = 1 / 4
_YEAR_SHARE = 0.7
_YEAR_SHARE_OF_FISHING = 0.9  # a fleet that deepens or grows stronger is the very thing to correct for
_YEAR_SHARE_TO_TEST = 0.95
_FILLED_GAP = 0.3
_PRESENCE_SHARE = 0.6
_CORRELATION = 0.7
_SORTS_THE_CATCH = 0.95
_RECORDS_PER_LEVEL = 4
_IN_ONE_YEAR = 0.9
_CONSTANT = 0.98
_OF_MODELS = (
    *("factors", "presence", "positive", "single", "weights", "grid", "boundary", "at", "habitat", "resolution"),
    *("anisotropy", "footprint"),
    *("method", "strata", "bootstrap", "variants", "draft", "robustness", "made", "record_weight"),
)


@dataclass(frozen=True)
class Candidate:
    """A column that describes the records. `filled` is its share of them, and `per_year` its median count of values.

    An `objection` keeps it out of a draft, though it may still be tested. One that `is_patchy` would cost many records
    or a year, unless its empty cells were filled.
    """

    name: str
    kind: Kind
    is_measure: bool
    filled: float
    levels: int
    per_year: float
    objection: Objection | None = None
    is_testable: bool = True
    is_patchy: bool = False
    crosses_180: bool = False

    def values(self, records: Records) -> pd.Series:
        return _values(records, self.name, self.kind)


def _values(records: Records, column: str, kind: Kind) -> pd.Series:
    """Record by record. A date counts as its day of the year, and longitudes across 180° run from 0 to 360."""
    if _crosses_180(records, column, kind):
        return records.values_of(column) % 360
    dates = records.dates_of(column) if kind == "date" else None
    return records.values_of(column) if dates is None else dates.dt.day_of_year.astype(float)


def _crosses_180(records: Records, column: str, kind: Kind) -> bool:
    if kind != "longitude" or (east := records.values_of(column)).dtype.kind != "f":
        return False
    return bool((east % 360).std() < east.std() / 2)


def unmodelled(series: Series) -> Series:
    """The series with its roles and steps, and the year as its only term."""
    return Series.checked(**{key: value for key, value in series if key not in _OF_MODELS})


def screened(analysis: Analysis, name: str) -> dict[str, Candidate]:
    """Every column of the records that has no role in their CPUE, in the table's order."""
    bare = analysis.with_series(name, unmodelled(analysis.study.series[name]))

    def compute() -> dict[str, Candidate]:
        series, records, kinds = bare.study.series[name], bare.records(name), prepared_columns(bare, name)[0]
        roles = series.year, series.catch, series.effort, series.number, series.species and series.species.column
        sheet = bare.rows(name).main
        own = {sheet.find(role) for role in roles if role and sheet.has(role)}
        own |= {step.tactics for step in series.steps if isinstance(step, Tactics)}  # only its question brings it in
        read = {sheet.find(column) for role in roles if role for column in lineage(series, role) if sheet.has(column)}
        declared: dict[str, Any] = {
            sheet.find(column): kind for kind, column in series.roles if column and sheet.has(column)
        }
        described = {column: declared.get(column, kinds[column].kind) for column in kinds.frame}
        # A step may read the vessel or the zone, as a key or to scale a catch. They still describe the records.
        return {
            column: _judged(records, column, kind)
            for column, kind in described.items()
            if column not in own and (column not in read or kind in (*WHO_AND_WHERE, "date", "hour"))
        }

    return bare.cached("records", name, compute, bare.study.series[name].roles)


def used_columns(analysis: Analysis, name: str) -> set[str]:
    """Those that a term or an intercalibration holds, and those that they are made from, as the table spells them."""
    series, sheet = analysis.study.series[name], analysis.rows(name).main
    held = [*series.chosen_factors[1:], *series.covariates, *filter(None, [series.record_weight])]
    held += [step.scale for step in series.steps if isinstance(step, Scale)]
    held += series.position.columns if series.position and series.uses_position else ()
    sources = {source for column in held for source in lineage(series, column)}
    return {sheet.find(source) for source in sources if sheet.has(source)}


def lineage(series: Series, column: str) -> list[str]:
    """A column, then those from which steps make it."""
    names = [column]
    for step in reversed(series.steps):
        if column_made(step) in names:
            names += [name for name in columns_read(step) if name not in names]
    return names


def _judged(records: Records, column: str, kind: Kind) -> Candidate:
    values = records.values_of(column)
    if kind not in RESULTS_OF_THE_CATCH and (kind == "date" or values.dtype.kind == "M"):
        kind = "measure" if records.dates_of(column) is None else "date"
        values = _values(records, column, kind)
    codes, distinct = pd.factorize(values)
    known, is_measure = codes >= 0, kind not in _NAMES and values.dtype.kind == "f"
    year = records.factors[records.year].array.codes.astype(np.intp)
    pairs = pd.unique(year[known] * len(distinct) + codes[known])
    per_year = float(np.median(np.bincount(pairs // len(distinct)))) if len(pairs) else 0.0
    found = Candidate(column, kind, is_measure, float(known.mean()), len(distinct), per_year)
    found = replace(found, crosses_180=_crosses_180(records, column, kind))
    barred = partial(replace, found, is_testable=False)
    if kind in RESULTS_OF_THE_CATCH:
        return barred(objection="of_catch")
    if found.filled < _LEAST_TO_TEST:
        return barred(objection="too_empty")
    if len(distinct) < 2 or np.bincount(codes[known]).max() > _CONSTANT * len(codes):
        return barred(objection="constant")
    if not is_measure:
        in_one_year = (np.bincount(pairs % len(distinct)) == 1)[codes[known]].mean() > _IN_ONE_YEAR
        if len(distinct) > len(records) / (2 if kind == "vessel" else _RECORDS_PER_LEVEL):
            return barred(objection="names_records")
        if in_one_year and kind not in WHO_AND_WHERE:
            is_serial = per_year > 2 and kind not in ("cruise", "month", "season")
            return barred(objection="names_records" if is_serial else "stands_for_year")
    if _follows_the_catch(records, values, codes, kind, is_measure=is_measure):
        return barred(objection="of_catch")
    between_years = variance_share(_ranks(codes[known], distinct), year[known]) if is_measure else 0.0
    if between_years >= _YEAR_SHARE_TO_TEST:
        return barred(objection="stands_for_year")
    is_minor = is_measure and kind not in ("depth", "hour")
    found = replace(found, is_patchy=not is_well_filled(records, known, is_minor=is_minor))
    if found.is_patchy and (is_minor or not _can_be_filled(records, known)):
        return replace(found, objection="too_empty")
    if is_measure:
        is_year = between_years >= (_YEAR_SHARE_OF_FISHING if kind in ("depth", "vessel_trait") else _YEAR_SHARE)
    else:
        is_year = entropy_share(codes[known], year[known]) >= _YEAR_SHARE
        is_year = is_year and (kind not in WHO_AND_WHERE or bool(unlinked_years(records, str(values.name))))
    return replace(found, objection="stands_for_year") if is_year or kind == "cruise" else found


def _ranks(codes: Integers, distinct: pd.Index) -> Floats:
    """Those of the values `distinct[codes]`, ties sharing their mean. Only the distinct values are sorted."""
    order = distinct.argsort()
    counts, ranks = np.bincount(codes, minlength=len(distinct))[order], np.empty(len(distinct))
    ranks[order] = np.cumsum(counts) - (counts - 1) / 2
    return ranks[codes]


def _can_be_filled(records: Records, known: np.ndarray) -> bool:
    shares = pd.Series(known).groupby(records.factors[records.year].array.codes).mean()
    return bool(known.mean() >= _LEAST_TO_FILL and (shares < _LEAST_FILLED[1]).mean() <= _MAX_YEARS_TO_FILL)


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
    if not present.all() and _filled_gap(records, known) > _FILLED_GAP:
        return True
    if kind not in ("measure", "label"):
        return False
    caught = records.in_positive & known
    sizes = [pd.Series(size[caught]).rank() for size in (records.cpue, records.catch)]
    if is_measure:
        classes = pd.qcut(values[known].rank(), 10, duplicates="drop", labels=False).fillna(0).to_numpy(int)
        ranks = pd.Series(values[caught].to_numpy()).rank()
        varying = [size for size in sizes if min(size.nunique(), ranks.nunique()) > 1]
        gives_size = any(abs(size.corr(ranks)) > _CORRELATION for size in varying)
    else:
        classes, gives_size = codes[known], any(_sorts(size.to_numpy(), codes[caught]) for size in sizes)
    return bool(gives_size or entropy_share(present[known].astype(np.intp), classes) > _PRESENCE_SHARE)


def _filled_gap(records: Records, known: np.ndarray) -> float:
    """How much oftener a column is filled in with a catch than without, in the years that have it."""
    years = records.factors[records.year].array.codes
    among = sum_by(years, known)[years] > 0
    present, absent = known[among & records.present], known[among & ~records.present]
    return float(present.mean() - absent.mean()) if len(present) and len(absent) else 0.0


def _sorts(ranks: np.ndarray, codes: Integers) -> bool:
    """Whether the levels are classes of the catch, which hardly overlap. A skipper's effect is strong, and overlaps."""
    if len(np.unique(codes)) < 2:
        return False
    in_order = codes[np.argsort(pd.Series(ranks).groupby(codes).transform("mean").to_numpy(), kind="stable")]
    return variance_share(ranks, codes) > _SORTS_THE_CATCH * variance_share(np.sort(ranks), in_order) > 0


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
        shares = np.bincount(pd.factorize(labels)[0]) / len(labels)
        return float(-shares @ np.log(shares))

    own = entropy(codes)
    return (
        1 - (entropy(codes.astype(np.int64) * (given.max() + 1) + given) - entropy(given)) / own if own > 1e-12 else 0.0
    )
