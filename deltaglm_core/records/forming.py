"""Rows gathered into records, before any rule sets one aside."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding
from deltaglm_core.locale import Message
from deltaglm_core.records.catch import CatchRows
from deltaglm_core.records.keys import agreed, as_read, codes_of, key_text, record_ids
from deltaglm_core.records.rows import Rows
from deltaglm_core.study import Series
from deltaglm_core.study.steps import Distinct


@dataclass(frozen=True, eq=False)
class Gathering:
    """Which record each row belongs to. Records are numbered from 0, and some have no row left.

    `of_row` covers every row of the main table and `of_catch` every row of the catch's table; −1 is no record.
    `members` are the kept rows that have a record, and `sizes` counts them for each record.
    """

    of_row: Integers
    of_catch: Integers
    members: Integers
    sizes: Integers
    findings: tuple[Finding, ...]

    def __len__(self) -> int:
        return len(self.sizes)

    def once(self, cells: np.ndarray, empty: float) -> tuple[np.ndarray, Mask]:
        """Each record's one value, from whichever of its rows gives it, and whether its rows disagree."""
        ids, cells = self.of_row[self.members], cells[self.members]
        if self.sizes.max(initial=0) <= 1:
            values = np.full(len(self), empty, dtype=cells.dtype)
            values[ids] = cells
            return values, np.zeros(len(self), dtype=bool)
        first, differs = agreed(codes_of(cells) if cells.dtype.kind == "f" else cells, ids, len(self))
        return np.append(cells, empty)[first], differs

    def total(self, catch: CatchRows, values: Floats | Mask) -> Floats:
        """The sum of each record's kept catch rows."""
        counted = catch.sheet.kept & (self.of_catch >= 0)
        return np.bincount(self.of_catch[counted], values[counted], minlength=len(self)).astype(float)

    def barred(self, rows: Rows, catch: CatchRows, model: str) -> Mask:
        """A record leaves one model with all of its rows, or with any row that holds a catch of the target."""
        if not (rows.main.barred[model].any() or catch.sheet.barred[model].any()):
            return np.zeros(len(self), dtype=bool)
        open_rows = self.members[rows.main.barred[model][self.members] == 0]
        none_open = np.bincount(self.of_row[open_rows], minlength=len(self)) == 0
        return none_open | (self.total(catch, catch.caught & (catch.sheet.barred[model] > 0)) > 0)


def gather(rows: Rows, series: Series) -> Gathering:
    if rows.catches is None:
        of_row = of_catch = record_ids(rows.main, series.record)
        findings = _partial_keys(rows, series, of_row)
    else:
        assert rows.link is not None
        of_row = np.where(rows.link.hauls < 0, -1, np.arange(len(rows.main)))
        of_catch = rows.link.haul_of_catch(rows.main.kept)
        findings = _haul_key_notes(rows, series, of_catch)
    members = np.flatnonzero(rows.main.kept & (of_row >= 0))
    sizes = np.bincount(of_row[members], minlength=of_row.max(initial=-1) + 1)
    return Gathering(of_row, of_catch, members, sizes, tuple(findings))


def _partial_keys(rows: Rows, series: Series, of_row: Integers) -> list[Finding]:
    empty = {name: rows.main.column(name).isna().to_numpy() & rows.main.kept & (of_row >= 0) for name in series.record}
    columns = [name for name, cells in empty.items() if cells.any()]
    if not columns:
        return []
    count = int(np.logical_or.reduce(list(empty.values())).sum())
    return [Finding("partial_key", Message("records.partial_key", count=count, columns=columns), count)]


def _haul_key_notes(rows: Rows, series: Series, of_catch: Integers) -> list[Finding]:
    """Refuse keys that cannot join the two tables."""
    assert rows.link is not None and rows.catches is not None and series.catches is not None
    keys, kept, on = rows.link.hauls, rows.main.kept, series.catches.on
    hauls = as_read(rows.main, on)
    candidates = np.flatnonzero(kept & (keys >= 0))
    repeated = candidates[pd.Index(keys[candidates]).duplicated(keep=False)]
    if len(repeated):
        examples = key_text(hauls, on, repeated)
        raise DeltaGLMError("records.haul_keys_repeat", count=len(repeated), on=on, keys=examples, file=hauls.name)
    if not (of_catch >= 0).any():
        raise DeltaGLMError("records.nothing_joins", on=on, hauls=hauls.name, catches=rows.catches.name)
    copies = [number for number, step in enumerate(series.steps, 1) if isinstance(step, Distinct)]
    shared = candidates[np.isin(keys[candidates], keys[~kept & ~np.isin(rows.main.taken, copies)])]
    if len(shared):
        message = Message("records.haul_keys_shared", count=len(shared), keys=key_text(hauls, on, shared))
        return [Finding("haul_keys_shared", message, len(shared))]
    return []
