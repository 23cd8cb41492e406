"""The prediction grid: every combination of the factors' levels, with its weight. It is never built whole."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask, block_sums
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.places import Places
from deltaglm_core.locale import Message
from deltaglm_core.models.cells import Codes, Levels
from deltaglm_core.models.design import MAX_COMBINATIONS, look_up
from deltaglm_core.models.terms import Term
from deltaglm_core.study.series import Weights
from deltaglm_core.tables.levels import level_text, match_level

MAX_CELLS = 1_000_000_000
_BLOCK = 500_000


PLACE = "\0place"
"""The axis of the places. An axis whose name starts with a null is no factor: no column can be called so."""


@dataclass(frozen=True, eq=False)
class Grid:
    """A cell's weight is the product of its entries in `tables`, each of which has an axis for each of its factors.

    With `places`, these are one more axis, weighted by their areas, and a factor that they have follows them.
    """

    levels: Levels
    tables: tuple[tuple[Term, Floats], ...] = ()
    places: Places | None = None

    @property
    def weighted_factors(self) -> tuple[str, ...]:
        """The factors whose levels have weights, or follow the places."""
        return tuple(axis for axis in self._weighted_axes if not axis.startswith("\0"))

    @property
    def _weighted_axes(self) -> tuple[str, ...]:
        of_places = (*self.places.codes, PLACE) if self.places else ()
        return tuple(dict.fromkeys((*(factor for factors, _ in self.tables for factor in factors), *of_places)))

    def size(self, axis: str) -> int:
        return len(self.places) if self.places and axis == PLACE else len(self.levels[axis])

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
        places = self.places
        if places and factor in places.codes:
            places = replace(places, codes={**places.codes, factor: np.append(group, -1)[places.codes[factor]]})
        return Grid({**self.levels, factor: tuple(names)}, tables, places)

    def only(self, used: Mapping[str, Integers]) -> "Grid":
        """The grid over some positions along some of its axes, numbered afresh."""
        places = self.places
        used = {axis: np.arange(self.size(axis)) for axis in (*self.levels, *([PLACE] if places else []))} | dict(used)
        levels = {factor: tuple(self.levels[factor][code] for code in used[factor]) for factor in self.levels}
        if places:
            inside = [np.isin(codes, [*used[factor], -1]) for factor, codes in places.codes.items()]
            used[PLACE] = used[PLACE][np.all([np.ones(len(places), dtype=bool), *inside], axis=0)[used[PLACE]]]
            places = places.only(used[PLACE], used)
        tables = tuple((factors, table[np.ix_(*(used[name] for name in factors))]) for factors, table in self.tables)
        return Grid(levels, tables, places)

    def weight(self, codes: Codes) -> Floats:
        area = self.places.area[codes[PLACE]] if self.places else 1.0
        return np.asarray(prod((look_up(table, factors, codes) for factors, table in self.tables), start=area))

    def totals(self, factors: Sequence[str]) -> Floats:
        """The weights summed over the other weighted factors, with an axis for each of `factors`."""
        shape = [self.size(factor) for factor in factors]
        totals = np.zeros(prod(shape))
        for codes in self.blocks(factors):
            group, weight = self.grouped(codes, factors)
            totals += block_sums(weight, group, len(totals))
        return totals.reshape(shape)

    def grouped(self, codes: Codes, by: Sequence[str]) -> tuple[Integers, Floats]:
        """For a block, each cell's number among the combinations of `by`, and its weight in the block's shape.

        A place whose level no record has is in no combination, and has no weight here.
        """
        block = np.broadcast_shapes(*(axis.shape for axis in codes.values()))
        group, weight = np.zeros([1] * len(block), dtype=np.intp), self.weight(codes)
        for factor in by:
            group = group * self.size(factor) + np.maximum(codes[factor], 0)
            if (codes[factor] < 0).any():
                weight = weight * (codes[factor] >= 0)
        return group, np.broadcast_to(weight, block)

    def blocks(self, factors: Sequence[str]) -> Iterator[dict[str, Integers]]:
        """The grid over `factors` and the weighted ones, in pieces whose codes broadcast to the piece's shape."""
        following = self.places.codes if self.places else {}
        axes = tuple(axis for axis in dict.fromkeys((*factors, *self._weighted_axes)) if axis not in following)
        used = {factor: self._used(factor) for factor in axes}
        if (size := prod(map(len, used.values()))) > MAX_CELLS:
            named = [axis if axis != PLACE else Message("places.places") for axis in axes]
            raise DeltaGLMError("index.grid_too_large", factors=named, cells=size, most=MAX_CELLS)
        pieces = {}
        for factor in sorted(axes, key=lambda factor: -len(used[factor])):
            count = max(min(len(used[factor]), -(-size // _BLOCK)), 1)
            pieces[factor] = np.array_split(used[factor], count)
            size = -(-size // count)
        for block in product(*(pieces[factor] for factor in axes)):
            codes = dict(zip(axes, np.ix_(*block), strict=True))
            yield codes | {factor: levels[codes[PLACE]] for factor, levels in following.items()}

    def _used(self, factor: str) -> Integers:
        used = np.ones(self.size(factor), dtype=bool)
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
