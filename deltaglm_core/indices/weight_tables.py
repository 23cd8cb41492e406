"""A study's weights as a table to edit, and weights from a table that the user brings."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.cells import Levels
from deltaglm_core.study.series import Weights
from deltaglm_core.tables import DataTable
from deltaglm_core.tables.columns import as_numbers
from deltaglm_core.tables.levels import level_text, match_level
from deltaglm_core.tables.names import fitting_columns

Stratum = tuple[str, ...]


@dataclass(frozen=True)
class WeightTable:
    """A weight, or None, for each combination of the levels that `by` now has. `orphans` name levels that it lacks."""

    by: tuple[str, ...]
    weights: Mapping[Stratum, float | None]
    orphans: tuple[tuple[object, ...], ...] = ()

    @classmethod
    def of(cls, levels: Levels, by: Sequence[str], rows: Sequence[Sequence[object]] = ()) -> "WeightTable":
        """Without rows, every weight is 1."""
        weights: dict[Stratum, float | None] = dict.fromkeys(
            product(*(levels[name] for name in by)), None if rows else 1.0
        )
        orphans = []
        for *row, weight in rows:
            codes = [match_level(levels[factor], level) for factor, level in zip(by, row, strict=True)]
            stratum = tuple(levels[factor][code] for factor, code in zip(by, codes, strict=True) if code is not None)
            if len(stratum) == len(by):
                weights[stratum] = float(str(weight))
            else:
                orphans.append((*row, weight))
        return cls(tuple(by), weights, tuple(orphans))

    def regrouped(self, levels: Levels, by: Sequence[str]) -> "WeightTable":
        """The weights by other factors: summed over those that leave, and shared equally within those that come."""
        fresh = WeightTable.of(levels, by)
        kept = [factor for factor in by if factor in self.by]
        if not kept or set(self.weights.values()) == {1.0} or None in self.weights.values():
            return fresh
        totals: dict[Stratum, float] = defaultdict(float)
        for stratum, weight in self.weights.items():
            totals[tuple(stratum[self.by.index(factor)] for factor in kept)] += weight or 0.0
        parts = len(fresh.weights) / len(totals)
        shared = {key: totals[tuple(key[by.index(factor)] for factor in kept)] / parts for key in fresh.weights}
        return WeightTable(fresh.by, shared)

    def as_weights(self, *, areas: bool) -> Weights:
        rows = [(*stratum, weight) for stratum, weight in self.weights.items() if weight is not None]
        if not rows and not self.orphans:
            raise DeltaGLMError("index.weights_all_zero")
        return Weights.checked(by=self.by, rows=(*rows, *self.orphans), areas=areas)


def weights_from(table: DataTable, levels: Levels, *, areas: bool = False) -> Weights:
    """Read a table with a column for each factor and one of weights, or one factor down and another across."""
    frame = table.frame
    if table.reading.header_row == 0 and frame.iloc[0].is_unique:
        # Levels such as 5-10 across the top do not look like a header.
        with suppress(DeltaGLMError):
            return _weights(frame, levels, areas=areas)
        frame = frame[1:].set_axis([level_text(cell) for cell in frame.iloc[0]], axis="columns")
    return _weights(frame, levels, areas=areas)


def _weights(frame: pd.DataFrame, levels: Levels, *, areas: bool) -> Weights:
    by: dict[str, str] = {}
    for column in frame.columns[:-1]:
        if factor := _factor_of(frame, column, levels, tuple(by.values())):
            by[column] = factor
    others = [column for column in frame if column not in by]
    if not by or not others:
        raise DeltaGLMError("index.weights_unrecognised", factors=list(levels))
    strata = [tuple(map(level_text, row)) for row in frame[list(by)].itertuples(index=False)]
    across = next((name for name in levels if name not in by.values() and _all_levels(levels[name], others)), None)
    if across is None:
        others = [column for column in others if frame[column].dtype.kind == "f"] or others
        if len(others) > 1:
            raise DeltaGLMError("index.weights_which_column", columns=others)
    rows = [
        (*stratum, *([column] if across else []), float(weight))
        for column in others
        for stratum, weight in zip(strata, as_numbers(frame, column), strict=True)
        if not np.isnan(weight)
    ]
    if not rows:
        raise DeltaGLMError("index.weights_all_zero")
    return Weights.checked(by=(*by.values(), *([across] if across else [])), rows=rows, areas=areas)


def _factor_of(frame: pd.DataFrame, column: str, levels: Levels, taken: tuple[str, ...]) -> str | None:
    """The factor that a column stands for: by its name, or else because it holds levels of that factor alone."""
    free = [factor for factor in levels if factor not in taken]
    values = frame[column].dropna().unique().tolist()
    fitting = fitting_columns(free, column) or [factor for factor in free if _all_levels(levels[factor], values)]
    return fitting[0] if len(fitting) == 1 else None


def _all_levels(levels: Sequence[str], values: Sequence[object]) -> bool:
    return len(values) > 1 and all(match_level(levels, value) is not None for value in values)
