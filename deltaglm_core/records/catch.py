"""Each record's catch of the target, and what its zeros and blanks mean."""

from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.findings import Finding, adding
from deltaglm_core.locale import Message
from deltaglm_core.records.remedies import removing_step
from deltaglm_core.records.rows import Rows
from deltaglm_core.records.samples import sample
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.records.wording import at_step
from deltaglm_core.study import Series
from deltaglm_core.study.steps import MAX_LEVELS, Group, Once, column_made
from deltaglm_core.tables.levels import level_text, match_level, spelling_key

IMPOSSIBLY_LARGE = 1e15
"""No catch or effort comes near this in any unit. Fill values, such as netCDF's 9.97e36, lie beyond."""
_FEWEST_FOR_A_FLAG = 20


@dataclass(frozen=True, eq=False)
class CatchRows:
    """The table that holds the catch, row by row, whether or not a step took the row.

    `amount` is 0 in other species' rows and NaN where the target's catch is unknown. `zeroed` marks the empty cells
    that are read as 0. `unweighed` marks the rows that show the target without a weight: a trace, or a number caught.
    """

    sheet: Sheet
    target: Mask
    amount: Floats
    zeroed: Mask
    unweighed: Mask

    @property
    def invalid(self) -> Mask:
        return (self.amount < 0) | (self.amount >= IMPOSSIBLY_LARGE)

    @property
    def caught(self) -> Mask:
        """The rows that are not a known zero."""
        return (self.amount != 0) | self.unweighed


def read_catch(rows: Rows, series: Series) -> CatchRows:
    if series.catch is None:
        raise DeltaGLMError("records.no_catch_column")
    if rows.catches is None:
        return _read(rows.main, series, series.catch)
    with located("common.in_file", name=rows.catches.name):
        return _read(rows.catches, series, series.catch)


def _read(sheet: Sheet, series: Series, column: str) -> CatchRows:
    target = _target_rows(sheet, series)
    amount = np.where(target, sheet.numbers(column, target & sheet.kept), 0.0)
    traces, counted = target & sheet.traces_in(column), _numbers_caught(sheet, series, target)
    unweighed = traces | ((counted > 0) & ((amount == 0) | np.isnan(amount)))
    zeroed = np.zeros(len(sheet), dtype=bool)
    if series.species is None:
        # The whole column decides, so that a filter cannot change what a blank means.
        rule = series.empty_catch
        if rule == "zero" or (rule == "auto" and not _holds_zeros(sheet, series, column, amount)):
            zeroed = np.isnan(amount) & ~sheet.unknown_in(column) & ~unweighed
    nothing = zeroed | traces | (np.isnan(amount) & (counted == 0))
    return CatchRows(sheet, target, np.where(nothing, 0.0, amount), zeroed, unweighed)


def _holds_zeros(sheet: Sheet, series: Series, column: str, amount: Floats) -> bool:
    """The zeros that stand in for a repeated total were not written by anybody."""
    name = sheet.find(column)
    once = [sheet.find(step.once) for step in series.steps if isinstance(step, Once) and sheet.has(step.once)]
    return bool((sheet.read[name] == 0).any() if name in once and name in sheet.read else (amount == 0).any())


def _numbers_caught(sheet: Sheet, series: Series, target: Mask) -> Floats:
    if series.number is None:
        return np.full(len(sheet), np.nan)
    numbers = np.where(sheet.traces_in(series.number), 1.0, sheet.numbers(series.number, target & sheet.kept))
    return np.where(target, numbers, np.nan)


def _target_rows(sheet: Sheet, series: Series) -> Mask:
    if series.species is None:
        return np.ones(len(sheet), dtype=bool)
    levels = sheet.levels(series.species.column)
    names, wanted = list(levels.categories), level_text(series.species.target)
    position = match_level(names, series.species.target)
    if position is None:
        folded = {name.casefold(): name for name in names[:MAX_LEVELS]}
        nearest = [folded[name] for name in get_close_matches(wanted.casefold(), folded, n=5, cutoff=0)]
        key = "records.target_absent" if names else "records.species_empty"
        raise DeltaGLMError(key, target=wanted, column=series.species.column, nearest=nearest)
    return levels.codes == position


def catch_findings(
    catch: CatchRows, series: Series, rows: Rows, record_of_row: Integers, in_use: Mask
) -> list[Finding]:
    """What was assumed about zeros, and the ways in which steps may have made or removed absences.

    `record_of_row` gives the record of each row of the catch's table, taken or not, and `in_use` the records kept.
    """
    sheet, column, found = catch.sheet, series.catch or "", []
    used = np.append(in_use, False)[record_of_row]
    if zeroed := int((catch.zeroed & sheet.kept & used).sum()):
        written = {sheet.find(name) for name in map(column_made, series.steps) if name and sheet.has(name)}
        made = sheet.find(column) in written
        kind, key = (
            ("made_empty_as_zero", "records.made_empty_as_zero") if made else ("empty_as_zero", "records.empty_as_zero")
        )
        shown, remedy = (
            sample(sheet, catch.zeroed & sheet.kept, column),
            adding(Message("checks.empty_set_aside"), empty_catch="set_aside"),
        )
        found.append(Finding(kind, Message(key, count=zeroed, column=column), zeroed, shown, (remedy,), about=column))
    amounts = catch.amount[used & sheet.kept & (catch.amount > 0)]
    if len(amounts) >= _FEWEST_FOR_A_FLAG and (amounts == 1).all():
        found.append(
            Finding("flag_catch", Message("records.flag_catch", column=column), severity="serious", about=column)
        )
    lost = used & catch.caught & ~sheet.kept
    lost &= ~np.isin(record_of_row, record_of_row[used & catch.caught & sheet.kept]) if lost.any() else False
    for number in np.unique(sheet.taken[lost]):
        count = len(np.unique(record_of_row[lost & (sheet.taken == number)]))
        found.append(_of_absences("made_absences", Message("records.made_absences", count=count), count, number))
    if rows.catches is None:
        for number in rows.by_catch:
            gone = (sheet.taken == number) | (sheet.barred["presence"] == number)
            stays = sheet.kept & (sheet.barred["presence"] == 0)
            if count := len(np.setdiff1d(record_of_row[gone], record_of_row[stays | catch.caught])):
                found.append(
                    _of_absences("removed_absences", Message("records.removed_absences", count=count), count, number)
                )
    return found + _species_findings(catch, series, rows)


def _of_absences(kind: str, message: Message, count: int, step: int) -> Finding:
    return at_step(step, Finding(kind, message, count, remedies=(removing_step(int(step)),), severity="serious"))


def _species_findings(catch: CatchRows, series: Series, rows: Rows) -> list[Finding]:
    if series.species is None:
        return []
    levels, kept = catch.sheet.levels(series.species.column), catch.sheet.kept
    target = levels.categories[levels.codes[catch.target.argmax()]]
    others = [levels.categories[code] for code in np.flatnonzero(np.bincount(levels.codes[kept] + 1)[1:])]
    others = [name for name in others if name != target]
    found = []
    if alike := [name for name in others if spelling_key(name) == spelling_key(target)]:
        merging = adding(
            Message("checks.merge_spellings"), Group(group=series.species.column, levels={target: tuple(alike)})
        )
        message = Message("records.target_spellings", target=target, others=alike)
        found.append(Finding("target_spellings", message, remedies=(merging,), severity="serious"))
    if unnamed := _unnamed_catches(catch.sheet, series.catch or "", levels.codes < 0):
        message = Message("records.catch_without_species", count=unnamed, column=series.species.column)
        found.append(Finding("catch_without_species", message, unnamed, about=series.species.column))
    if others and not series.record and rows.catches is None:
        count = int((kept & ~catch.target & (levels.codes >= 0)).sum())
        # It is only a note because another check offers a key, where there is one to find.
        found.append(Finding("no_record_key", Message("records.no_record_key", count=count), count, severity="note"))
    return found


def _unnamed_catches(sheet: Sheet, column: str, no_species: Mask) -> int:
    try:
        return int((sheet.kept & no_species & (sheet.numbers(column, no_species & sheet.kept) > 0)).sum())
    except DeltaGLMError:
        return 0  # words such as "nothing caught", which are no catch of the target
