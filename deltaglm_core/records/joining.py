"""What the joining of hauls and catches left unmatched, or may have matched wrongly."""

from collections.abc import Iterator, Sequence

import numpy as np

from deltaglm_core.arrays import Floats, Mask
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


def join_report(hauls: Sheet, catches: Sheet, link: Link, series: Series) -> tuple[list[Line], list[Message]]:
    """The last lines of the catches' ledger, and a note on the unmatched keys of each table."""
    on = series.catches.on if series.catches else ()
    orphan, bare = unmatched_rows(hauls, catches, link)
    joined = catches.kept & (link.haul_of_catch(hauls.kept) >= 0)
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
    return lines, notes


def mismatches(hauls: Sheet, catches: Sheet, link: Link, series: Series, starts: Sequence[int]) -> Iterator[Message]:
    """Signs that catches joined another haul of the same number. `starts` are the appended catch files' first rows."""
    on = series.catches.on if series.catches else ()
    haul = link.haul_of_catch(hauls.kept)
    joined = np.flatnonzero(catches.kept & (haul >= 0))
    year = series.year
    if year and all(as_read(sheet, ()).has(year) for sheet in (hauls, catches)):
        wrong = joined[abs(_years_read(hauls, year)[haul[joined]] - _years_read(catches, year)[joined]) > 0]
        if len(wrong):
            keys = key_text(as_read(catches, on), on, wrong)
            yield Message("records.catches_of_other_year", count=len(wrong), column=year, keys=keys)
            return
    if starts:
        parts = [haul[joined]]
        if series.species and catches.has(series.species.column):  # a file for each species shares its hauls rightly
            parts.append(codes_of(catches.column(series.species.column))[joined])
        ids = combined(parts)
        _, spread = agreed(np.searchsorted(starts, joined, side="right"), ids, len(joined))
        if len(shared := np.unique(haul[joined][spread[ids]])):
            yield Message(
                "records.catches_in_two_files", count=len(shared), keys=key_text(as_read(hauls, on), on, shared)
            )


def _years_read(sheet: Sheet, column: str) -> Floats:
    try:
        return as_read(sheet, ()).years(column)
    except DeltaGLMError:
        return np.full(len(sheet), np.nan)  # not years, unless a step makes them so
