"""The prediction grid: every combination of the factors' levels, with its weight. It is never built whole."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.models.cells import Codes, Levels
from deltaglm_core.models.design import MAX_COMBINATIONS, look_up
from deltaglm_core.models.terms import Term
from deltaglm_core.study.series import Weights
from deltaglm_core.tables.levels import level_text, match_level

MAX_CELLS = 1_000_000_000
_BLOCK = 500_000


@dataclass(frozen=True, eq=False)
class Grid:
    """A cell's weight is the product of its entries in `tables`, each of which has an axis for each of its factors."""

    levels: Levels
    tables: tuple[tuple[Term, Floats], ...] = ()

    @property
    def weighted_factors(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(factor for factors, _ in self.tables for factor in factors))

    def times(self, factor: str, weights: Floats | Mask) -> "Grid":
        """The grid with a further weight for each level of a factor. A 0 takes the level out."""
        return replace(self, tables=(*self.tables, ((factor,), np.asarray(weights, dtype=float))))

    def regrouped(self, factor: str, group: Integers, names: Sequence[str]) -> "Grid":
        """The grid once runs of neighbouring levels are merged, each into its `group`. Their weights add up."""
        starts = np.unique(group, return_index=True)[1]
        tables = tuple(
            (factors, np.add.reduceat(table, starts, axis=factors.index(factor)) if factor in factors else table)
            for factors, table in self.tables
        )
        return replace(self, levels={**self.levels, factor: tuple(names)}, tables=tables)

    def only(self, used: Mapping[str, Integers]) -> "Grid":
        """The grid over some of each factor's levels, numbered afresh."""
        levels = {factor: tuple(self.levels[factor][code] for code in used[factor]) for factor in used}
        tables = tuple((factors, table[np.ix_(*(used[name] for name in factors))]) for factors, table in self.tables)
        return replace(self, levels=levels, tables=tables)

    def weight(self, codes: Codes) -> Floats:
        return np.asarray(prod((look_up(table, factors, codes) for factors, table in self.tables), start=1.0))

    def totals(self, factors: Sequence[str]) -> Floats:
        """The weights summed over the other weighted factors, with an axis for each of `factors`."""
        axes = tuple(dict.fromkeys((*factors, *self.weighted_factors)))
        shape = [len(self.levels[factor]) for factor in axes]
        mesh = dict(zip(axes, np.ix_(*map(np.arange, shape)), strict=True))
        return np.broadcast_to(self.weight(mesh), shape).sum(axis=tuple(range(len(factors), len(axes))))

    def blocks(self, factors: Sequence[str]) -> Iterator[dict[str, Integers]]:
        """The grid over `factors` and the weighted ones, in pieces whose codes broadcast to the piece's shape."""
        axes = tuple(dict.fromkeys((*factors, *self.weighted_factors)))
        used = {factor: self._used(factor) for factor in axes}
        if (size := prod(map(len, used.values()))) > MAX_CELLS:
            raise DeltaGLMError("index.grid_too_large", factors=axes, cells=size, most=MAX_CELLS)
        pieces = {}
        for factor in sorted(axes, key=lambda factor: -len(used[factor])):
            count = max(min(len(used[factor]), -(-size // _BLOCK)), 1)
            pieces[factor] = np.array_split(used[factor], count)
            size = -(-size // count)
        for block in product(*(pieces[factor] for factor in axes)):
            yield dict(zip(axes, np.ix_(*block), strict=True))

    def _used(self, factor: str) -> Integers:
        used = np.ones(len(self.levels[factor]), dtype=bool)
        for factors, table in self.tables:
            if factor in factors:
                used &= np.moveaxis(table, factors.index(factor), 0).reshape(len(used), -1).any(axis=1)
        return np.flatnonzero(used)


def cell_name(levels: dict[str, str]) -> Message:
    """`zone = north and depth = 5-10m`, for use inside a message."""
    pairs = [Message("index.level", factor=factor, level=level) for factor, level in levels.items()]
    return Message("index.cell", levels=pairs)


def weighted_grid(levels: Levels, weights: Weights, *, by: Term) -> Grid:
    """The grid under a study's weights, which must name each combination of the levels of `by` exactly once."""
    shape = [len(levels[factor]) for factor in by]
    if len(set(by)) < len(by):
        raise DeltaGLMError("index.weight_factor_twice", by=by)
    if prod(shape) > MAX_COMBINATIONS:
        raise DeltaGLMError("index.grid_too_large", factors=by, cells=prod(shape), most=MAX_COMBINATIONS)
    if not weights.rows:
        return Grid(levels)

    def named(position: Sequence[int]) -> Message:
        return cell_name({factor: levels[factor][code] for factor, code in zip(by, position, strict=True)})

    table = np.full(shape, np.nan)
    for *row, weight in weights.rows:
        position = tuple(_position(levels, factor, level) for factor, level in zip(by, row, strict=True))
        if not np.isnan(table[position]):
            raise DeltaGLMError("index.weight_twice", cell=named(position))
        table[position] = weight
    if len(missing := np.argwhere(np.isnan(table))):
        shown = [Message("index.bracketed", cell=named(position)) for position in missing[:200]]
        raise DeltaGLMError("index.weight_missing", count=len(missing), cells=shown)
    if not table.any():
        raise DeltaGLMError("index.weights_all_zero")
    return Grid(levels, ((by, table),))


def _position(levels: Levels, factor: str, level: object) -> int:
    position = match_level(levels[factor], level)
    if position is None:
        raise DeltaGLMError("index.weight_without_level", factor=factor, level=level_text(level), known=levels[factor])
    return position
