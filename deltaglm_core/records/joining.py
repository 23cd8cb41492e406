"""What the joining of hauls and catches left unmatched."""

import numpy as np

from deltaglm_core.arrays import Mask
from deltaglm_core.locale import Message
from deltaglm_core.records.keys import Link, as_read, key_text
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
