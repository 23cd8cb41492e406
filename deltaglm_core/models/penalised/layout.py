"""The order of the columns that keeps the normal equations cheap.

Most random levels meet only a few others: a vessel's years meet that vessel, and a year's field meets that year's. So
the columns are sorted into many *blocks* that share no record, and a *border* that meets them all. The equations are
then a block-diagonal matrix with a border, or block-tridiagonal under an AR(1), and cost in proportion to the blocks.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.errors import DeltaGLMError

MAX_STORED = 40_000_000


class Parts(NamedTuple):
    """Views of a stored symmetric matrix.

    `blocks` is (count, size, size), `sides` (count, size, border) and `corner` (border, border); only the upper
    triangles of the first and last are kept. `couplings` (count − 1, coupled, coupled) joins each block's first
    columns to the next one's.
    """

    blocks: Floats
    sides: Floats
    corner: Floats
    couplings: Floats


class Layout:
    """`block` is each column's block, or −1 for the border. Blocks are padded to one size.

    The columns `leading` come first in their blocks; if `coupled`, they also meet those of the neighbouring blocks.
    """

    def __init__(self, block: Integers, leading: slice = slice(0), *, coupled: bool = False) -> None:
        self.block, self.width = block, len(block)
        self.count, self.size, self.border = _dimensions(block)
        self.sizes: list[int] = np.bincount(block + 1)[1:].tolist()
        self.coupled = (leading.stop - leading.start) // self.count if coupled else 0
        later = np.ones(self.width, dtype=bool)
        later[leading] = False
        order = np.lexsort((later, block))
        slot = np.empty(self.width, dtype=np.intp)
        slot[order] = np.arange(self.width) - np.searchsorted(block[order], block[order])
        self.inside = self.count * self.size
        self.place: Integers = np.where(block < 0, self.inside, block * self.size) + slot
        self._ends = np.cumsum([self.inside * (self.size + self.border), self.border**2])
        self.stored = int(self._ends[1]) + max(self.count - 1, 0) * self.coupled**2
        if self.stored > MAX_STORED:
            raise DeltaGLMError("penalised.too_large", coefficients=self.width)
        inside, border = np.arange(self.inside), np.arange(self.border)
        self._row = np.append(inside * (self.size + self.border), self._ends[0] + border * self.border - self.size)
        self._column = np.append(inside % max(self.size, 1), self.size + border)
        self.diagonal: Integers = self.position(np.arange(self.width), np.arange(self.width))
        self.padding: Integers = np.delete(self._row + self._column, self.place)  # the rest of the stored diagonal

    def position(self, first: Integers, second: Integers) -> Integers:
        """Where the entry of two columns is stored. They must not lie in two different blocks."""
        first, second = self.place[first], self.place[second]
        return self._row[np.minimum(first, second)] + self._column[np.maximum(first, second)]

    def square(self, stored: Floats, first: int, second: int, size: int) -> Floats:
        """A view of the entries of two runs of columns that lie side by side in a block or in the border."""
        low, high = sorted((self.place[first], self.place[second]))
        stride = self.border + self.size * (low < self.inside)
        view = stored[self._row[low] + self._column[high] :]
        view = np.lib.stride_tricks.as_strided(view, (size, size), (stride * stored.itemsize, stored.itemsize))
        return view if low == self.place[first] else view.T

    def parts(self, stored: Floats) -> Parts:
        rows, corner, couplings = stored[: self._ends[0]], stored[slice(*self._ends)], stored[self._ends[1] :]
        rows = rows.reshape(self.count, self.size, self.size + self.border)
        couplings = couplings.reshape(max(self.count - 1, 0), self.coupled, self.coupled)
        return Parts(rows[:, :, : self.size], rows[:, :, self.size :], corner.reshape(self.border, -1), couplings)


def cheapest_blocks(width: int, levels: Sequence[tuple[slice, Integers]], groupings: Sequence[Integers]) -> Integers:
    """Each column's block under the best of the `groupings` of the pools, or under none.

    `levels` has each random term's columns, and which of them each pool has.
    """

    def candidates() -> Iterator[Integers]:
        yield np.full(width, -1)
        for grouping in groupings:
            block = nested_blocks(width, levels, grouping)
            block[block >= 0] = np.unique(block[block >= 0], return_inverse=True)[1]
            yield block

    return min(candidates(), key=_cost)


def nested_blocks(width: int, levels: Sequence[tuple[slice, Integers]], grouping: Integers) -> Integers:
    """Each column's group, for the terms whose every level lies within one group, and else −1."""
    block = np.full(width, -1)
    for columns, level in levels:
        group = np.zeros(columns.stop - columns.start, dtype=np.intp)
        group[level] = grouping
        if (group[level] == grouping).all():
            block[columns] = group
    return block


def _dimensions(block: Integers) -> tuple[int, int, int]:
    sizes = np.bincount(block + 1)
    return len(sizes) - 1, int(sizes[1:].max(initial=0)), int(sizes[0])


def _cost(block: Integers) -> float:
    """Roughly the operations of one factorisation, with an allowance for each block and each stored entry."""
    count, size, border = _dimensions(block)
    return count * (size * (size + border) * (size + border + 200) + 20_000) + border**2 * (border / 2 + 200)
