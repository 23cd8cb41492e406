"""Checks on how rows make records: repeats, keys, and years that vanish."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding, Remedy, adding
from deltaglm_core.locale import Message
from deltaglm_core.records.forming import gather
from deltaglm_core.records.keys import codes_of, copies_of
from deltaglm_core.records.records import Records
from deltaglm_core.records.remedies import joining_also_on, leaving_out, removing_factor, removing_step
from deltaglm_core.records.rows import Rows
from deltaglm_core.records.samples import by_share, sample
from deltaglm_core.study import Series
from deltaglm_core.study.steps import Distinct, Drop, columns_read
from deltaglm_core.tables.levels import as_typed, level_text

_MANY_YEARS = 0.2


def duplicates(rows: Rows, series: Series) -> Iterator[Finding]:
    for sheet, step in ((rows.main, Distinct(distinct="rows")), (rows.catches, Distinct(distinct="catches"))):
        if sheet is None:
            continue
        original = copies_of(sheet)
        repeats = np.flatnonzero(original >= 0)
        if count := len(repeats):
            pairs = np.array(list(dict.fromkeys(np.column_stack([original[repeats], repeats])[:50].ravel())))
            remedy = Remedy(Message("checks.drop_repeats"), partial(_first_step, step=step))
            message = Message("checks.duplicates", count=count, file=sheet.name)
            shown, severity = sample(sheet, pairs), by_share(sheet, count, serious=np.inf)
            yield Finding("duplicates", message, count, shown, (remedy,), severity=severity, about=step.distinct)


def _first_step(series: Series, step: Distinct) -> Series:
    """Before any step that counts rows."""
    return series.changed(steps=(step, *series.steps))


def repeated_hauls(rows: Rows, series: Series) -> Iterator[Finding]:
    """Hauls with one key that are not mere copies. The records cannot be built until they are told apart."""
    if rows.link is None or rows.catches is None or series.catches is None:
        return
    keys, on = rows.link.hauls, series.catches.on
    distinct = np.flatnonzero(rows.main.kept & (keys >= 0) & (copies_of(rows.main) < 0))
    shared = distinct[np.bincount(keys[distinct])[keys[distinct]] > 1]
    if count := len(shared):
        shared = shared[np.argsort(keys[shared], kind="stable")]
        both = [name for name in rows.main.read if rows.catches.has(name) and name not in map(rows.main.find, on)]
        telling = [name for name in both if not rows.main.frame(shared, [*on, name]).duplicated().any()]
        remedies = [joining_also_on(series, name) for name in telling[:2]]
        if len(on) == 1 and count < len(distinct):
            values = tuple(as_typed(level) for level in rows.main.levels(on[0])[shared].unique())
            remedies.append(adding(Message("checks.drop_rows"), Drop(drop=on[0], values=values)))
        message = Message("checks.repeated_hauls", count=count, on=on)
        shown = sample(rows.main, shared, *on)
        yield Finding("repeated_hauls", message, count, shown, tuple(remedies), severity="serious")


def disagreements(rows: Rows, series: Series) -> Iterator[Finding]:
    if not series.record or rows.catches is not None:
        return
    gathering = gather(rows, series)
    names = [name for name in (series.effort, *series.chosen_factors) if name and rows.main.has(name)]
    differs = {name: gathering.once(codes_of(rows.main.column(name)), -1)[1] for name in names}
    if columns := [name for name, records in differs.items() if records.any()]:
        records = np.logical_or.reduce(list(differs.values()))
        members = gathering.members[records[gathering.of_row[gathering.members]]]
        members = members[np.argsort(gathering.of_row[members], kind="stable")]
        remedy = adding(Message("checks.add_to_key", columns=columns), record=(*series.record, *columns))
        count = int(records.sum())
        message = Message("checks.disagreements", count=count, columns=columns)
        shown = sample(rows.main, members, *series.record, *columns)
        yield Finding("disagreements", message, count, shown, (remedy,), severity=by_share(rows.main, len(members)))


def unmeasured_years(rows: Rows, records: Records, series: Series) -> Iterator[Finding]:
    if years := records.unmeasured_years:
        columns, count = [name for name in (series.catch, series.effort) if name], len(years)
        message = Message("checks.unmeasured_years", years=years, count=count, columns=columns)
        enough_left = records.factors[records.year].nunique() - count > 1
        remedies = (leaving_out(series, years),) if enough_left else ()
        yield Finding("unmeasured_years", message, count, None, remedies, years=tuple(map(int, years)))


def lost_years(rows: Rows, records: Records, series: Series) -> Iterator[Finding]:
    """Years of the file that have no record, though no step names the year. One finding for each main cause."""
    sheet = rows.main
    try:
        years = sheet.years(records.year)
    except DeltaGLMError:
        return
    remaining = records.factors[records.year].cat.categories.astype(float)
    causes: dict[int | str, list[float]] = {}
    for year in np.setdiff1d(pd.unique(years[np.isfinite(years)]), remaining):
        if (cause := _cause(rows, series, records, years == year)) is not None:
            causes.setdefault(cause, []).append(year)
    for cause, lost in causes.items():
        shown, values = np.isin(years, lost), {"years": list(map(level_text, lost)), "count": len(lost)}
        if isinstance(cause, int):
            message, remedies = Message("checks.lost_to_step", number=cause, **values), [removing_step(cause)]
            columns = columns_read(series.steps[cause - 1])
        elif cause:
            message, columns = Message("checks.lost_to_factor", column=cause, **values), (cause,)
            remedies = [removing_factor(cause)]
        else:
            message, remedies = Message("checks.lost_to_rules", **values), []
            columns = tuple(name for name in (series.effort, series.catch) if name)
        if all(year.is_integer() for year in lost):
            confirm = leaving_out(series, list(map(level_text, lost)))
            remedies.append(replace(confirm, label=Message("checks.confirm_drop")))
        unasked = not isinstance(cause, int) and len(lost) >= _MANY_YEARS * (len(lost) + len(remaining))
        yield Finding(
            "lost_years",
            message,
            len(lost),
            sample(sheet, shown, records.year, *columns),
            tuple(remedies),
            severity="serious" if unasked else "warning",
            title=Message("status.years_lost", count=len(lost)),
            page="strata",
            about=", ".join(columns),
            years=tuple(map(int, lost)),
        )


def _cause(rows: Rows, series: Series, records: Records, of_year: Mask) -> int | str | None:
    """The step that took a year's last rows, or the factor most often empty in them; None if the loss was asked for."""
    sheet = rows.main
    taken = sheet.taken[of_year]
    for number in np.unique(taken[taken > 0]):
        read = columns_read(series.steps[number - 1])[:1]
        if any(sheet.has(name) and sheet.find(name) == records.year for name in read):
            return None
    if taken.all():
        return int(taken.max())
    left = of_year & sheet.kept
    empties = Counter({name: int(sheet.column(name)[left].isna().sum()) for name in series.chosen_factors[1:]})
    return next((name for name, count in empties.most_common(1) if 2 * count > left.sum()), "")
