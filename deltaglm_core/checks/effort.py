"""Whether the column chosen as the effort can be one."""

from collections.abc import Iterator

import numpy as np

from deltaglm_core.findings import Finding, adding, severity_of_share
from deltaglm_core.locale import Message
from deltaglm_core.records.positions import position_columns
from deltaglm_core.records.records import Records
from deltaglm_core.records.rows import Rows
from deltaglm_core.records.samples import sample
from deltaglm_core.roles.divided import is_divided_already
from deltaglm_core.study import Series
from deltaglm_core.study.steps import Blank

_FAR_TIMES = 10  # the 99th percentile
_NOTABLY_UNKNOWN = 0.05


def doubtful_effort(rows: Rows, series: Series) -> Iterator[Finding]:
    if series.effort is None or series.catch is None:
        return
    sheet, effort = rows.main, rows.main.find(series.effort)
    catch = sheet.find(series.catch) if rows.catches is None else None
    if any(effort in pair for pair in position_columns(sheet)):
        kind = "effort_is_position"
    elif catch and is_divided_already(sheet.numbers(catch)[sheet.kept], sheet.numbers(effort)[sheet.kept]):
        kind = "divided_already"
    else:
        return
    remedy = adding(Message("checks.no_effort"), effort=None)
    shown = sheet.kept & (sheet.numbers(catch) > 0) if catch else sheet.kept
    message = Message(f"checks.{kind}", effort=effort, catch=series.catch)
    yield Finding(kind, message, len(rows), sample(sheet, shown, catch, effort), (remedy,), severity="serious")


def unknown_effort(rows: Rows, records: Records, series: Series) -> Iterator[Finding]:
    unknown = np.isnan(records.effort)
    if records.origin and unknown.mean() >= _NOTABLY_UNKNOWN:
        concerned = np.append(unknown, False)[records.origin.record_of_row]
        values = {"count": int(unknown.sum()), "percent": 100 * unknown.mean(), "column": series.effort}
        shown = sample(rows.main, concerned, series.year, series.effort)
        message, severity = Message("checks.unknown_effort", **values), severity_of_share(unknown.mean(), serious=0.5)
        yield Finding("unknown_effort", message, int(unknown.sum()), shown, severity=severity)


def extreme_effort(rows: Rows, records: Records, series: Series) -> Iterator[Finding]:
    """An effort far beyond all the others, as when minutes were typed for hours."""
    if not series.effort or not np.isfinite(records.effort).any():
        return
    limit = float(f"{_FAR_TIMES * np.nanquantile(records.effort, 0.99):.3g}")
    if count := int((records.effort > limit).sum()):
        sheet, column = rows.main, rows.main.find(series.effort)
        unknown = adding(Message("checks.as_unknown"), Blank(blank=column, between=(limit, np.inf)))
        message = Message("checks.extreme_effort", count=count, column=column, limit=limit)
        shown = sample(sheet, sheet.kept & (sheet.numbers(column) > limit), column)
        yield Finding("extreme_effort", message, count, shown, (unknown,), severity="note", about=column)
