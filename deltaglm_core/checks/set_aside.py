"""Factors that are empty in many rows, which then leave the index."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from deltaglm_core.arrays import Mask
from deltaglm_core.draft.rules import UNKNOWN_LEVEL
from deltaglm_core.findings import Finding, Remedy, severity_of_share
from deltaglm_core.locale import Message
from deltaglm_core.records.records import Records
from deltaglm_core.records.remedies import removing_factor
from deltaglm_core.records.rows import Rows
from deltaglm_core.records.samples import sample
from deltaglm_core.study import Series
from deltaglm_core.study.steps import Group, column_made, columns_read

_NOTABLE, _LARGE = 0.05, 0.2


def empty_factors(rows: Rows, records: Records, series: Series) -> Iterator[Finding]:
    """The share is of the rows that the steps kept. Those that a step emptied were left out on purpose."""
    sheet = rows.main
    factors = {sheet.find(name): name for name in series.chosen_factors[1:]}
    for line in records.ledger.lines:
        share = line.rows / len(rows)
        if line.empty_in is None or share < _NOTABLE or records.origin is None:
            continue
        column = sheet.find(line.empty_in)
        lost = sheet.kept & (records.origin.record_of_row < 0) & sheet.column(column).isna().to_numpy()
        if column == records.year or _is_told_otherwise(rows, records, column, lost):
            continue
        on_purpose = 2 * (lost & _empty_in_file(rows, series, column)).sum() < lost.sum()
        values = {"column": column, "count": line.rows, "percent": 100 * share}
        remedies: tuple[Remedy, ...] = ()
        if name := factors.get(column):
            keeping = Remedy(Message("checks.keep_as_level"), partial(_with_level_for_empty_cells, factor=name))
            remedies = (keeping, removing_factor(name))
        yield Finding(
            "set_aside",
            Message("checks.left_out_by_step" if on_purpose else "checks.set_aside", **values),
            line.rows,
            sample(sheet, lost, records.year, column),
            remedies,
            severity="note" if on_purpose else severity_of_share(share, serious=_LARGE, warning=_NOTABLE),
            title=Message("status.share_set_aside", percent=100 * share),
            page="strata",
            about=column,
        )


def _is_told_otherwise(rows: Rows, records: Records, column: str, lost: Mask) -> bool:
    """Whether the rows are all the absences, or whole years. Those have findings of their own, and make no level."""
    if any((found.kind, found.about) == ("factor_takes_absences", column) for found in records.findings):
        return True
    remaining = records.factors[records.year].cat.categories.astype(float)
    return bool(np.isin(rows.main.years(records.year)[lost], remaining).sum() < _NOTABLE * len(rows))


def _empty_in_file(rows: Rows, series: Series, column: str) -> Mask:
    """The rows in which the column, or one that it is made from, was empty before any step."""
    sheet, sources = rows.main, {column}
    for step in reversed(series.steps):
        if (made := column_made(step)) and sheet.has(made) and sheet.find(made) in sources:
            sources = sources - {sheet.find(made)} | {
                sheet.find(name) for name in columns_read(step) if sheet.has(name)
            }
    empty = np.zeros(len(sheet), dtype=bool)
    for name in sources & set(sheet.read):
        empty |= sheet.read[name].isna().to_numpy()
    return empty


def _with_level_for_empty_cells(series: Series, *, factor: str) -> Series:
    """In a weighted factor the new level has no area: its records inform the other effects, and it weighs nothing."""
    weights = series.weights
    if weights and weights.rows and factor in weights.by:
        levels = [
            [UNKNOWN_LEVEL] if name == factor else list(dict.fromkeys(row[axis] for row in weights.rows))
            for axis, name in enumerate(weights.by)
        ]
        weights = weights.changed(rows=(*weights.rows, *((*cell, 0) for cell in product(*levels))))
    return series.changed(steps=(*series.steps, Group.checked(group=factor, empty=UNKNOWN_LEVEL)), weights=weights)
