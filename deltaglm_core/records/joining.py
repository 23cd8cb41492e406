"""What the joining of hauls and catches left unmatched, or may have matched wrongly."""

from collections.abc import Sequence

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.records.keys import Link, agreed, as_read, codes_of, combined, key_text
from deltaglm_core.records.ledger import Line
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.study import Series


def unmatched_rows(hauls: Sheet, catches: Sheet, link: Link) -> tuple[Mask, Mask]:
    """The catch rows that match no haul of the file, and the remaining hauls that have no catch row."""
    orphan = catches.kept & (link.haul_of_catch(np.ones(len(hauls), dtype=bool)) < 0)
    return orphan, hauls.kept & (link.hauls >= 0) & ~np.isin(link.hauls, link.catches)


def join_report(
    hauls: Sheet, catches: Sheet, link: Link, series: Series, starts: Sequence[int]
) -> tuple[list[Line], list[Message]]:
    """The last lines of the catches' ledger, and notes on keys that are unmatched or seem to match another haul.

    `starts` are the appended catch files' first rows.
    """
    on = series.catches.on if series.catches else ()
    orphan, bare = unmatched_rows(hauls, catches, link)
    haul = link.haul_of_catch(hauls.kept)
    joined = catches.kept & (haul >= 0)
    lines = [
        Line("set_aside", Message("ledger.catch_without_haul"), int(orphan.sum())),
        Line("set_aside", Message("ledger.haul_gone"), int((catches.kept & ~orphan & ~joined).sum())),
    ]
    lines = [*(line for line in lines if line.rows), Line("kept", Message("ledger.joined"), int(joined.sum()))]
    notes = [
        Message(
            key,
            count=int(rows.sum()),
            file=catches.name,
            keys=key_text(as_read(sheet, on), on, np.flatnonzero(rows)),
        )
        for key, sheet, rows in (("records.catches_unmatched", catches, orphan), ("records.hauls_bare", hauls, bare))
        if rows.any()
    ]
    if len(wrong := _of_other_year(hauls, catches, haul, joined, series.year)):
        keys = key_text(as_read(catches, on), on, wrong)
        notes.append(Message("records.catches_of_other_year", count=len(wrong), column=series.year, keys=keys))
    elif starts and len(shared := _in_two_files(catches, haul, joined, series, starts)):
        keys = key_text(as_read(hauls, on), on, shared)
        notes.append(Message("records.catches_in_two_files", count=len(shared), keys=keys))
    return lines, notes


def _of_other_year(hauls: Sheet, catches: Sheet, haul: Integers, joined: Mask, year: str | None) -> Integers:
    """The joined catch rows whose year is not their haul's, as the files hold them."""
    hauls, catches = as_read(hauls, ()), as_read(catches, ())
    if not (year and hauls.has(year) and catches.has(year)):
        return np.array([], dtype=np.int64)
    rows = np.flatnonzero(joined)
    return rows[abs(_years(hauls, year)[haul[rows]] - _years(catches, year)[rows]) > 0]


def _in_two_files(catches: Sheet, haul: Integers, joined: Mask, series: Series, starts: Sequence[int]) -> Integers:
    """The hauls that have catches of one species in several files."""
    rows = np.flatnonzero(joined)
    parts = [haul[rows]]
    if series.species and catches.has(series.species.column):  # a file for each species shares its hauls rightly
        parts.append(codes_of(catches.column(series.species.column))[rows])
    ids = combined(parts)
    _, spread = agreed(np.searchsorted(starts, rows, side="right"), ids, len(rows))
    return np.unique(haul[rows][spread[ids]])


def _years(sheet: Sheet, column: str) -> Floats:
    try:
        return sheet.years(column)
    except DeltaGLMError:
        return np.full(len(sheet), np.nan)  # not years, unless a step makes them so
