"""What the data check's findings are made of: sample rows, and remedies."""

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Integers, Mask
from deltaglm_core.findings import Finding, Remedy, adding
from deltaglm_core.locale import Message
from deltaglm_core.records.sheet import Sheet

__all__ = ["SAMPLE_ROWS", "Finding", "Remedy", "adding", "removing_step", "sample"]

SAMPLE_ROWS = 50


def sample(sheet: Sheet, rows: Mask | Integers, *first: str | None) -> pd.DataFrame:
    """A few rows, with the columns at issue in front."""
    positions = (np.flatnonzero(rows) if rows.dtype == bool else rows)[:SAMPLE_ROWS]
    names = [*(sheet.find(name) for name in first if name and sheet.has(name)), *sheet.columns]
    return sheet.frame(positions, names).set_axis(positions + 1)


def removing_step(number: int) -> Remedy:
    return Remedy(
        Message("checks.remove_step", number=number),
        lambda series: series.changed(steps=series.steps[: number - 1] + series.steps[number:]),
    )
