"""The sample rows that a finding shows, and how much their share of the table matters."""

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Integers, Mask
from deltaglm_core.findings import Severity, severity_of_share
from deltaglm_core.records.sheet import Sheet

SAMPLE_ROWS = 50


def sample(sheet: Sheet, rows: Mask | Integers, *first: str | None) -> pd.DataFrame:
    """A few rows, with the columns at issue in front."""
    positions = (np.flatnonzero(rows) if rows.dtype == bool else rows)[:SAMPLE_ROWS]
    names = [*(sheet.find(name) for name in first if name and sheet.has(name)), *sheet.columns]
    return sheet.frame(positions, names).set_axis(positions + 1)


def by_share(sheet: Sheet, count: int, *, serious: float = 0.2) -> Severity:
    """The severity of a fault in `count` of a table's remaining rows."""
    return severity_of_share(count / max(int(sheet.kept.sum()), 1), serious=serious)
