"""What a lesson shows: the truth, the indices that try to follow it, and a remark made from their numbers."""

from dataclasses import dataclass, replace

import numpy as np

from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message

PERIOD = 3
"""The years at each end of a series that its change is measured between."""


@dataclass(frozen=True, eq=False)
class Curve:
    """An index. `best` marks the method that the lesson recommends, drawn with its interval as `banded` ones are."""

    label: Message
    index: YearlyIndex
    best: bool = False
    banded: bool = False


@dataclass(frozen=True, eq=False)
class Outcome:
    """Indices in kg/km², or, if `relative`, over their first years. `context` is drawn faintly behind them."""

    truth: YearlyIndex
    curves: dict[str, Curve]
    remark: Message
    relative: bool = False
    context: tuple[Curve, ...] = ()

    def change(self, index: YearlyIndex) -> float:
        """An index's change in %, from the truth's first years to its last; NaN if it lacks either period."""
        first, last = (np.isin(index.years, years) & index.usable for years in self.periods)
        if not first.any() or not last.any():
            return float("nan")
        return float(100 * (index.values[last].mean() / index.values[first].mean() - 1))

    @property
    def periods(self) -> tuple[list[int], list[int]]:
        return self.truth.years[:PERIOD].tolist(), self.truth.years[-PERIOD:].tolist()

    def from_start(self) -> "Outcome":
        """Every index over its own level in the first years, so that indices in different units can be compared."""

        def scaled(index: YearlyIndex) -> YearlyIndex:
            return index.relative(np.isin(index.years, self.periods[0]))

        curves = {name: replace(curve, index=scaled(curve.index)) for name, curve in self.curves.items()}
        return replace(self, truth=scaled(self.truth), curves=curves, relative=True)
