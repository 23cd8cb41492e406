"""Each record's catch of the target, and what its zeros and blanks mean."""

from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.locale import Message
from deltaglm_core.records.rows import Rows
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.records.wording import at_step
from deltaglm_core.study import Series
from deltaglm_core.study.steps import MAX_LEVELS, Once, column_made
from deltaglm_core.tables.levels import level_text, match_level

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
        return (self.amount < 0) | np.isinf(self.amount)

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


def catch_notes(catch: CatchRows, series: Series, rows: Rows, record_of_row: Integers, in_use: Mask) -> list[Message]:
    """What was assumed about zeros, and the ways in which steps may have made or removed absences.

    `record_of_row` gives the record of each row of the catch's table, taken or not, and `in_use` the records kept.
    """
    sheet, notes = catch.sheet, []
    used = np.append(in_use, False)[record_of_row]
    if zeroed := int((catch.zeroed & sheet.kept & used).sum()):
        written = {sheet.find(name) for name in map(column_made, series.steps) if name and sheet.has(name)}
        made = sheet.find(series.catch or "") in written
        key = "records.made_empty_as_zero" if made else "records.empty_as_zero"
        notes.append(Message(key, count=zeroed, column=series.catch))
    amounts = catch.amount[used & sheet.kept & (catch.amount > 0)]
    if len(amounts) >= _FEWEST_FOR_A_FLAG and (amounts == 1).all():
        notes.append(Message("records.flag_catch", column=series.catch))
    lost = used & catch.caught & ~sheet.kept
    lost &= ~np.isin(record_of_row, record_of_row[used & catch.caught & sheet.kept]) if lost.any() else False
    for number in np.unique(sheet.taken[lost]):
        count = len(np.unique(record_of_row[lost & (sheet.taken == number)]))
        notes.append(at_step(number, Message("records.made_absences", count=count)))
    if rows.catches is None:
        for number in rows.by_catch:
            gone = (sheet.taken == number) | (sheet.barred["presence"] == number)
            stays = sheet.kept & (sheet.barred["presence"] == 0)
            if count := len(np.setdiff1d(record_of_row[gone], record_of_row[stays | catch.caught])):
                notes.append(at_step(number, Message("records.removed_absences", count=count)))
    return notes + _species_notes(catch, series, rows)


def _species_notes(catch: CatchRows, series: Series, rows: Rows) -> list[Message]:
    if series.species is None:
        return []
    levels, kept = catch.sheet.levels(series.species.column), catch.sheet.kept
    target = levels.categories[levels.codes[catch.target.argmax()]]
    others = [levels.categories[code] for code in np.flatnonzero(np.bincount(levels.codes[kept] + 1)[1:])]
    others = [name for name in others if name != target]
    notes = []
    if alike := [name for name in others if "".join(name.casefold().split()) == "".join(target.casefold().split())]:
        notes.append(Message("records.target_spellings", target=target, others=alike))
    if unnamed := _unnamed_catches(catch.sheet, series.catch or "", levels.codes < 0):
        notes.append(Message("records.catch_without_species", count=unnamed, column=series.species.column))
    if others and not series.record and rows.catches is None:
        count = int((kept & ~catch.target & (levels.codes >= 0)).sum())
        notes.append(Message("records.no_record_key", count=count))
    return notes


def _unnamed_catches(sheet: Sheet, column: str, no_species: Mask) -> int:
    try:
        return int((sheet.kept & no_species & (sheet.numbers(column, no_species & sheet.kept) > 0)).sum())
    except DeltaGLMError:
        return 0  # words such as "nothing caught", which are no catch of the target
