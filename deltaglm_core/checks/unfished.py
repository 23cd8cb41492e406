"""Places that nobody fished for several years at either end of a series. A model gives them the others' trend."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats, Integers, Mask, sum_by
from deltaglm_core.checks.asking import asked, by_year, counts_by_year, years_in
from deltaglm_core.diagnostics.yardstick import SERIOUS
from deltaglm_core.draft import rules
from deltaglm_core.draft.screening import screened
from deltaglm_core.findings import Finding, Remedy
from deltaglm_core.locale import Message
from deltaglm_core.records import Records
from deltaglm_core.study import Series
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.steps import Derive, Drop
from deltaglm_core.tables.levels import as_typed, level_text

_SEVERAL_YEARS = 3
_LEAST_SHARE = 0.2  # of the places where the species was caught
_LEAST_SHARE_OF_STOCK = 0.1
_FEWEST_DUE = 5  # records that a place would have had in those years, at its usual rate
_RECORDS_PER_SQUARE, _SQUARES = 12, (8, 40)
_MAX_UNNAMED_LEVELS = 12
_ROW = 100_000  # a square's code is its column times this, plus its row


class _Places(NamedTuple):
    """Each record's place. `making` is the step that gives squares a column."""

    column: str
    levels: pd.Categorical
    making: Derive | None = None
    words: str = "questions.places"


def unfished_area(analysis: Analysis, name: str) -> Iterator[Finding]:
    records = analysis.records(name)
    indexed = ~np.isnan(analysis.series(name).index.values)
    if len(years := years_in(records)[indexed]) < 2 * _SEVERAL_YEARS:
        return
    for places in _places(analysis, name):
        counts = counts_by_year(records, places.levels.codes, len(places.levels.categories))[:, indexed]
        density = _density(records, places.levels)
        late, early = _abandoned(counts) & (density > 0), _abandoned(counts[:, ::-1]) & (density > 0)
        shares = [each.sum() / max((density > 0).sum(), 1) for each in (late, early)]
        gone = late if shares[0] >= shares[1] else early
        if max(shares) < _LEAST_SHARE or density[gone].sum() < _LEAST_SHARE_OF_STOCK * density.sum():
            continue
        fished = np.flatnonzero(counts[gone].any(axis=0))
        year = int(years[fished[-1] if gone is late else fished[0]])
        names = places.levels.categories[gone].tolist()
        what = (
            Message("questions.squares", percent=100 * max(shares))
            if places.making
            else Message(places.words, column=places.column, levels=names)
        )
        key = "questions.unfished_since" if gone is late else "questions.unfished_until"
        is_offered = 2 * counts[late | early].sum() <= counts.sum()
        covered = np.full(len(indexed), np.nan)
        covered[indexed] = 100 * (counts[density > 0] > 0).mean(axis=0)
        yield asked(
            "unfished_area",
            Message(key, places=what, year=year),
            SERIOUS,
            [_fished_throughout(places, late | early)] if is_offered else [],
            by_year(records, covered, Message("questions.share_fished"), "bars"),
            about="position" if places.making else places.column,
            facts=(year,),
        )
        return


def _places(analysis: Analysis, name: str) -> Iterator[_Places]:
    """The weighted strata, squares, the zones, then the few-levelled terms of no known kind, which may be zones."""
    series, records = analysis.study.series[name], analysis.records(name)
    candidates, terms = screened(analysis, name), list(records.factors)[1:]
    yield from (
        _Places(column, records.levels_of(column))
        for column in (series.weights.by if series.weights else ())
        if column != series.year
    )
    if squares := _squares(analysis, name):
        yield squares
        return
    zones = [
        each
        for each in candidates.values()
        if each.kind in ("zone", "port") and each.is_testable and not each.is_patchy
    ]
    used = [each for each in zones if each.name in terms] or sorted(zones, key=lambda each: each.levels)[:1]
    unnamed = [each for each in candidates.values() if each.kind == "label" and each.name in terms]
    yield from (_Places(each.name, records.levels_of(each.name)) for each in used)
    for each in unnamed:
        if 2 < each.levels <= _MAX_UNNAMED_LEVELS:
            yield _Places(each.name, records.levels_of(each.name), words="questions.maybe_places")


def _squares(analysis: Analysis, name: str) -> _Places | None:
    """Squares of a round size, large enough that chance alone seldom leaves one empty for several years."""
    series, records = analysis.study.series[name], analysis.records(name)
    if series.position is None:
        return None
    east, north = (
        pd.to_numeric(records.values_of(c), errors="coerce").to_numpy(float) for c in series.position.columns
    )
    known = np.isfinite(east + north)
    if not rules.is_well_filled(records, known):
        return None
    wanted = np.clip(len(records) / len(years_in(records)) * _SEVERAL_YEARS / _RECORDS_PER_SQUARE, *_SQUARES)
    for side in (float(f"{size:.2g}") for size in np.geomspace(0.01, 10_000, 61)):
        codes = np.floor(east / side) * _ROW + np.floor(north / side)
        if (np.unique(codes[known], return_counts=True)[1] >= _FEWEST_DUE).sum() <= wanted and side >= _least(
            east, north
        ):
            break
    x, y = map(quoted, series.position.columns)
    column = rules.free_column(analysis, name, "square")
    step = Derive(derive=column, expression=f"floor({x} / {side:g}) * {_ROW} + floor({y} / {side:g})")
    return _Places(column, pd.Categorical(codes).rename_categories(level_text), step)


def _least(east: Floats, north: Floats) -> float:
    """No square is less than a fortieth of the grounds' length, or each record would have its own."""
    return max(float(np.diff(np.nanquantile(axis, [0.05, 0.95]))[0]) for axis in (east, north)) / _SQUARES[1]


def _abandoned(counts: Integers) -> Mask:
    """The places with no record in the last years, where their usual share would have given several."""
    seen = counts > 0
    active = np.maximum.accumulate(seen, axis=1) & np.maximum.accumulate(seen[:, ::-1], axis=1)[:, ::-1]
    yearly = counts.sum(axis=0)
    due = counts.sum(axis=1) / np.maximum(active @ yearly, 1) * yearly[-_SEVERAL_YEARS:].sum()
    return ~seen[:, -_SEVERAL_YEARS:].any(axis=1) & (due >= _FEWEST_DUE) & (seen.sum(axis=1) > 1)


def _density(records: Records, levels: pd.Categorical) -> Floats:
    """Each place's mean CPUE against that of its years; 0 where too few records tell."""
    year, size, known = records.factors[records.year].array.codes, len(levels.categories), np.isfinite(records.cpue)
    with np.errstate(invalid="ignore"):
        relative = records.cpue / (sum_by(year, np.nan_to_num(records.cpue)) / sum_by(year, known))[year]
    told = np.isfinite(relative) & (levels.codes >= 0)
    counts = sum_by(levels.codes[told], None, size)
    return sum_by(levels.codes[told], relative[told], size) / np.maximum(counts, 1) * (counts >= _FEWEST_DUE)


def _fished_throughout(places: _Places, gone: Mask) -> Remedy:
    names = places.levels.categories[gone].tolist()
    steps = [*filter(None, [places.making]), Drop(drop=places.column, values=tuple(map(as_typed, names)))]

    def apply(series: Series) -> Series:
        weights = series.weights
        if weights and weights.rows and places.column in weights.by:
            axis = weights.by.index(places.column)
            weights = weights.changed(rows=[row for row in weights.rows if level_text(row[axis]) not in names])
        return series.changed(steps=(*series.steps, *steps), weights=weights)

    return Remedy(Message("questions.unfished_area_yes"), apply)
