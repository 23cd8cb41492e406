"""Steps that the data suggest. Each is offered, and none is applied unasked."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message, Translator
from deltaglm_core.records.keys import record_ids
from deltaglm_core.records.rows import Rows
from deltaglm_core.study import Series
from deltaglm_core.study.base import Level
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.factors import with_factor_replaced
from deltaglm_core.study.steps import Derive, Group, Rare
from deltaglm_core.tables.levels import as_typed, spelling_key
from deltaglm_core.tables.names import fitting_columns
from deltaglm_core.tables.vocabulary import mentions
from deltaglm_core.tables.words import month_number

WET_MONTHS = range(5, 11)
"""May to October, the rains of tropical West Africa. The step lists the months, so other seasons are one edit away."""


@dataclass(frozen=True)
class Shortcut:
    """A ready-made step: `result` is season, decade, year, month or quarter."""

    column: str
    result: str
    step: Derive | Group


def shortcuts(rows: Rows, series: Series, t: Translator) -> list[Shortcut]:
    """The usual derived columns that this table allows and lacks, named in the reader's language."""
    sheet, found = rows.main, []
    written = {step.expression for step in series.steps if isinstance(step, Derive)}
    seasoned = {step.group for step in series.steps if isinstance(step, Group)}

    def new_name(result: str) -> str:
        return free_column(t.plain(f"strata.column_{result}"), rows.columns)

    def derived(column: str, result: str) -> None:
        expression = f"{result}({quoted(column)})"
        if expression not in written:
            found.append(Shortcut(column, result, Derive(derive=new_name(result), expression=expression)))

    for column in sheet.columns:
        if mentions(column, "month") and column not in seasoned and (months := _months(rows, column)):
            seasons: dict[str, list[Level]] = defaultdict(list)
            for level, month in months.items():
                seasons[t.plain("strata.wet" if month in WET_MONTHS else "strata.dry")].append(as_typed(level))
            step = Group.checked(group=column, into=new_name("season"), levels=seasons, others="missing")
            found.append(Shortcut(column, "season", step))
    if series.year and sheet.has(series.year):
        derived(sheet.find(series.year), "decade")
    for column in [name for name in sheet.columns if sheet.column(name).dtype.kind == "M"][:2]:
        for result in ("year", "month", "quarter"):
            derived(column, result)
    return found


def cruise_column(rows: Rows, series: Series) -> str | None:
    """The column that names a survey's cruises, unless a step already asks a least number of hauls of each."""
    named = [name for name in rows.columns if mentions(name, "voyage")]
    done = any(isinstance(step, Rare) and fitting_columns(named, step.rare) for step in series.steps)
    return named[0] if named and not done else None


def _months(rows: Rows, column: str) -> dict[str, int]:
    if rows.main.column(column).nunique() > 60:
        return {}
    levels = rows.main.levels(column).categories
    months = {level: int(level) if level.isdecimal() else month_number(level) for level in levels}
    return {level: month for level, month in months.items() if 1 <= month <= 12}


def free_column(wanted: str, columns: Sequence[str]) -> str:
    """`wanted`, or `wanted_2`… if the table has such a column."""
    candidates = (wanted, *(f"{wanted}_{number}" for number in range(2, len(columns) + 3)))
    return next(name for name in candidates if not fitting_columns(columns, name))


def equal_count_edges(numbers: Floats, classes: int) -> list[float]:
    """Round inner edges that share the values about equally among classes closed on the right. Ties may give fewer."""
    known = np.sort(numbers[np.isfinite(numbers)])
    if not len(known):
        return []
    edges = set()
    for exact in np.quantile(known, np.arange(1, classes) / classes, method="inverted_cdf"):
        rounded = [*(float(f"{exact:.{digits}g}") for digits in range(1, 12)), float(exact)]
        moved = np.abs(np.searchsorted(known, rounded, side="right") - np.searchsorted(known, exact, side="right"))
        edges.add(rounded[int(np.argmax(moved <= 0.02 * len(known) / classes))])
    return sorted(edge for edge in edges if known[0] <= edge < known[-1])


def spelling_variants(levels: pd.Categorical) -> dict[str, list[str]]:
    """Levels that differ only by case, accents, spaces or punctuation, each set under its commonest spelling."""
    counts = np.bincount(levels.codes.astype(np.intp) + 1, minlength=len(levels.categories) + 1)[1:]
    alike: dict[str, list[str]] = defaultdict(list)
    for position in np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]:
        alike[spelling_key(levels.categories[position])].append(levels.categories[position])
    return {names[0]: names[1:] for names in alike.values() if len(names) > 1}


def with_spellings_merged(series: Series, rows: Rows, column: str, variants: dict[str, list[str]]) -> Series:
    """The series with one more step. Where that would join distinct records, a new column becomes the factor."""
    step = Group.checked(group=column, levels=variants)
    if series.record and rows.main.has(column) and _joins_records(series, rows, column, variants):
        into = free_column(column, rows.columns)
        return with_factor_replaced(series.changed(steps=(*series.steps, step.changed(into=into))), column, into)
    return series.changed(steps=(*series.steps, step))


def _joins_records(series: Series, rows: Rows, column: str, variants: dict[str, list[str]]) -> bool:
    usual = {variant: name for name, others in variants.items() for variant in others}
    cells = pd.Series(rows.main.levels(column)).map(lambda level: usual.get(level, level))
    merged = rows.main.with_column(rows.main.find(column), cells)
    try:
        before, after = (len(pd.unique(record_ids(s, series.record)[s.kept])) for s in (rows.main, merged))
    except DeltaGLMError:
        return False
    return after < before


def variants_message(column: str, variants: dict[str, list[str]]) -> Message:
    sets = [" / ".join([name, *others]) for name, others in variants.items()]
    return Message("checks.spellings", column=column, sets=sets)
