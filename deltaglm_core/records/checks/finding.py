"""One thing that the data check found."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Integers, Mask
from deltaglm_core.locale import Message
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.study import Series
from deltaglm_core.study.steps import AnyStep

SAMPLE_ROWS = 50


@dataclass(frozen=True, eq=False)
class Remedy:
    """A change to a series, and the words for its button."""

    label: Message
    apply: Callable[[Series], Series]


@dataclass(frozen=True, eq=False)
class Finding:
    """`count` is what the message counts. `sample` holds a few rows, indexed by their number in the table, from 1."""

    kind: str
    message: Message
    count: int
    sample: pd.DataFrame | None = None
    remedies: tuple[Remedy, ...] = ()


def sample(sheet: Sheet, rows: Mask | Integers, *first: str | None) -> pd.DataFrame:
    """A few rows, with the columns at issue in front."""
    positions = (np.flatnonzero(rows) if rows.dtype == bool else rows)[:SAMPLE_ROWS]
    names = [*(sheet.find(name) for name in first if name and sheet.has(name)), *sheet.columns]
    return sheet.frame(positions, names).set_axis(positions + 1)


def adding(label: Message, *steps: AnyStep, **changes: Any) -> Remedy:
    """The remedy that appends steps and sets keys."""
    return Remedy(label, lambda series: series.changed(steps=(*series.steps, *steps), **changes))


def removing_step(number: int) -> Remedy:
    return Remedy(
        Message("checks.remove_step", number=number),
        lambda series: series.changed(steps=series.steps[: number - 1] + series.steps[number:]),
    )
