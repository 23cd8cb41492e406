"""The records that the models see."""

from dataclasses import dataclass

import pandas as pd

from deltaglm_core.arrays import Floats, Mask


@dataclass(frozen=True, eq=False)
class Records:
    """One entry for each haul, trip or landing stratum that enters at least one model.

    `factors` has a column for each chosen factor, the year first, under the table's own spelling of its name. Each is
    categorical, with text levels in their natural order, no empty cell and no unused level. The year's levels are
    whole numbers, as text, in increasing order. `cpue` is 0 for an absence and NaN where catch or effort is unknown.
    """

    factors: pd.DataFrame
    cpue: Floats
    present: Mask
    in_presence: Mask
    in_positive: Mask

    def __len__(self) -> int:
        return len(self.cpue)

    @property
    def year(self) -> str:
        return self.factors.columns[0]
