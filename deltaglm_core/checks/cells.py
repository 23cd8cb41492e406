"""Checks on single cells: values that cannot be, and values that stand far out."""

from collections.abc import Iterator
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from deltaglm_core.findings import Finding, Remedy, adding
from deltaglm_core.locale import Message
from deltaglm_core.records.catch import read_catch
from deltaglm_core.records.recipes import spelling_variants, variants_message, with_spellings_merged
from deltaglm_core.records.records import Records
from deltaglm_core.records.remedies import year_from_date
from deltaglm_core.records.rows import Rows
from deltaglm_core.records.samples import by_share, sample
from deltaglm_core.roles.roles import date_that_fills
from deltaglm_core.study import Series
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.steps import Blank, Derive, Drop, Group, MaxCpue
from deltaglm_core.tables.levels import as_typed, level_text

FIRST_YEAR = 1900
_FAR_OUT = 3  # Tukey's outer fence, in interquartile ranges of log CPUE
_FEWEST_FOR_A_FENCE = 20
_NOTABLE_SHARE_OF_A_YEAR = 0.1  # of the sum of its CPUE


def bad_effort(rows: Rows, series: Series) -> Iterator[Finding]:
    if series.effort is None:
        return
    sheet, name = rows.main, rows.main.find(series.effort)
    effort = np.where(sheet.kept, sheet.numbers(name), np.nan)
    for kind, wrong in (("zero_effort", effort == 0), ("negative_effort", effort < 0)):
        if count := int(wrong.sum()):
            span = (float(effort[wrong].min()), float(effort[wrong].max()))
            remedies = [
                adding(Message("checks.confirm_drop"), Drop(drop=name, between=span)),
                adding(Message("checks.as_unknown"), Blank(blank=name, between=span)),
            ]
            if span[0] < span[1] or not span[0].is_integer():  # one whole number is a code, not a sign error
                absolute = Derive(derive=name, expression=f"abs({quoted(name)})")
                remedies.append(adding(Message("checks.drop_sign"), absolute))
            message = Message(f"checks.{kind}", count=count, column=name)
            shown = sample(sheet, wrong, name)
            yield Finding(kind, message, count, shown, tuple(remedies), severity=by_share(sheet, count))


def negative_catch(rows: Rows, series: Series) -> Iterator[Finding]:
    catch = read_catch(rows, series)
    sheet, name = catch.sheet, catch.sheet.find(series.catch or "")
    wrong = sheet.kept & (catch.amount < 0)
    if count := int(wrong.sum()):
        span = (float(catch.amount[wrong].min()), float(catch.amount[wrong].max()))
        where = {series.species.column: (series.species.target,)} if series.species else None
        blank, remedies = Blank.checked(blank=name, between=span, where=where), []
        # Dropping one row of several would leave its record behind, with too small a catch.
        if not series.record and rows.catches is None:
            remedies.append(adding(Message("checks.confirm_drop"), Drop.checked(drop=name, between=span, where=where)))
        if series.species:
            remedies.append(adding(Message("checks.as_unknown"), blank))
        elif not remedies:
            remedies.append(adding(Message("checks.confirm_drop"), blank))
        message = Message("checks.negative_catch", count=count, column=name)
        shown = sample(sheet, wrong, name)
        yield Finding("negative_catch", message, count, shown, tuple(remedies), severity=by_share(sheet, count))


def impossible_years(rows: Rows, series: Series) -> Iterator[Finding]:
    if series.year is None:
        return
    sheet, this_year = rows.main, date.today().year
    years = sheet.years(series.year)
    wrong = sheet.kept & ((years < FIRST_YEAR) | (years > this_year + 1) | (years > np.floor(years)))
    if count := int(wrong.sum()):
        values = np.unique(years[wrong])
        shown = [level_text(value) for value in values]
        remedies = []
        if np.isin(values, np.arange(100)).all():
            full = {str(this_year - (this_year - int(value)) % 100): (int(value),) for value in values}
            remedies.append(adding(Message("checks.add_century"), Group.checked(group=series.year, levels=full)))
        if count < len(rows):
            drop = Drop(drop=series.year, values=tuple(map(as_typed, shown)))
            remedies.append(adding(Message("checks.drop_rows"), drop))
        message = Message("checks.impossible_years", count=count, column=series.year, values=shown)
        yield Finding("impossible_years", message, count, sample(sheet, wrong, series.year), tuple(remedies))


def empty_years(rows: Rows, series: Series) -> Iterator[Finding]:
    sheet = rows.main
    if series.year is None or not (empty := sheet.kept & np.isnan(sheet.years(series.year))).any():
        return
    year, count = sheet.find(series.year), int(empty.sum())
    date = date_that_fills(sheet.remaining, year, series.roles.date)
    remedies = (adding(Message("checks.year_from_date", date=date), year_from_date(year, date)),) if date else ()
    message, severity = Message("checks.empty_years", count=count, column=year), by_share(sheet, count)
    yield Finding("empty_years", message, count, sample(sheet, empty, year, date), remedies, severity=severity)


def extreme_cpue(rows: Rows, records: Records, series: Series) -> Iterator[Finding]:
    positive = records.cpue[records.in_positive]
    if len(positive) < _FEWEST_FOR_A_FENCE or records.origin is None:
        return
    lower, upper = np.quantile(np.log(positive), (0.25, 0.75))
    with np.errstate(over="ignore"):
        limit = float(f"{np.exp(upper + _FAR_OUT * max(upper - lower, np.log(2))):.3g}")
    extreme = records.in_positive & (records.cpue > limit)
    if count := int(extreme.sum()):
        of_row = records.origin.record_of_row
        positions = np.flatnonzero(np.append(extreme, False)[of_row])
        positions = positions[np.argsort(-records.cpue[of_row[positions]], kind="stable")]
        times = float(positive.max() / np.median(positive))
        message = Message("checks.extreme_cpue", count=count, limit=limit, times=times)
        remedy = adding(Message("checks.as_presence"), MaxCpue(max_cpue=limit))
        shown = sample(rows.main, positions, series.catch, series.effort)
        year = records.factors[records.year].array.codes[records.in_positive]
        of_extremes, of_all = (np.bincount(year, cpue) for cpue in (positive * (positive > limit), positive))
        weighs = (of_extremes > _NOTABLE_SHARE_OF_A_YEAR * of_all).any()
        yield Finding("extreme_cpue", message, count, shown, (remedy,), severity="warning" if weighs else "note")


def spellings(rows: Rows, records: Records, series: Series) -> Iterator[Finding]:
    for name in series.chosen_factors[1:]:
        levels = records.levels_of(name)
        if variants := spelling_variants(levels):
            names = [level for usual, others in variants.items() for level in (usual, *others)]
            cells = pd.Series(rows.main.levels(name))[rows.main.kept]
            examples = cells[cells.isin(names)].drop_duplicates().index.to_numpy()
            merge = partial(with_spellings_merged, rows=rows, column=name, variants=variants)
            shown, remedy = sample(rows.main, examples, name), Remedy(Message("checks.merge_spellings"), merge)
            yield Finding("spellings", variants_message(name, variants), len(names), shown, (remedy,), about=name)
