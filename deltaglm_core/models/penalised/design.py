"""The pools' design X, as the product of two thin matrices.

Many pools share a vessel's year, a depth, or a knot. So the terms' entries are kept once for each such *piece*, and a
pool's row is a weighted sum of a few pieces. Sums over the pools then cost nothing for each column of a smooth.
"""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from deltaglm_core.arrays import Floats, Integers, sum_by
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.penalised.layout import Layout
from deltaglm_core.models.penalised.pools import Pools
from deltaglm_core.models.penalised.terms.base import Basis, Entries
from deltaglm_core.models.penalised.terms.field import FieldBasis
from deltaglm_core.models.points import Points

MAX_PRODUCTS = 150_000_000
_FEW_PIECES, _GROWTH = 500, 4  # terms share their pieces if these stay few, or multiply by no more than this
_CHUNK = 2_000

Spans = Mapping[Basis, slice]
"""Where each basis' coefficients lie among them all."""


class Pieces(NamedTuple):
    """Some terms' entries in each of `size` pieces, and the `shares` of those pieces in each pool."""

    size: int
    entries: Mapping[Basis, Entries]
    shares: Entries


def pieces_of(bases: Sequence[Basis], pools: Pools) -> list[Pieces]:
    """The fields' pieces are knots. The other terms' are the combinations of levels and values that occur."""
    kinds: list[tuple[list[Basis], Integers]] = []
    numbered = ((basis, _numbers(pools, basis)) for basis in bases if not isinstance(basis, FieldBasis))
    for basis, own in sorted(numbered, key=lambda each: -each[1].max()):
        for place, (members, theirs) in enumerate(kinds):
            if members[0].dense and not basis.dense and _GROWTH * theirs.max() > len(pools) > _CHUNK:
                continue  # a number that hardly repeats would have the levels' products listed for every pool
            if (both := _joint(theirs, own)).max() <= max(_FEW_PIECES, _GROWTH * theirs.max()):
                kinds[place] = [*members, basis], both
                break
        else:
            kinds.append(([basis], own))
    found = []
    for members, piece in kinds:
        example = np.empty(piece.max() + 1, dtype=np.intp)
        example[piece] = np.arange(len(pools))
        points = pools.points.take(example)
        entries = {basis: entries_of(basis, points) for basis in members}
        found.append(Pieces(len(example), entries, Entries(piece[:, None], np.ones((len(pools), 1)))))
    if fields := [basis for basis in bases if isinstance(basis, FieldBasis)]:
        # They share a lattice, so each column of a yearly field goes with one of the lasting field.
        finest = max(fields, key=lambda basis: basis.yearly_width)
        columns = {basis: np.arange(finest.width) if basis is finest else finest.knot for basis in fields}
        entries = {basis: Entries(own[:, None], np.ones((len(own), 1))) for basis, own in columns.items()}
        found.append(Pieces(finest.width, entries, entries_of(finest, pools.points)))
    return found


def entries_of(basis: Basis, points: Points) -> Entries:
    """A basis' row for each of a fit's own points, even if it reads nothing from them, as an intercept."""
    entries = basis.entries(points.only(basis.needs), {})
    shape = points.size, entries.columns.shape[1]
    return Entries(np.broadcast_to(entries.columns, shape), np.broadcast_to(entries.values, shape))


def _numbers(pools: Pools, basis: Basis) -> Integers:
    """A number for each pool, the same for those that are alike to the basis."""
    columns = (pd.factorize(column)[0] for column in pools.points.only(basis.needs).arrays)
    return reduce(_joint, columns, next(columns, np.zeros(len(pools), dtype=np.intp)))


def _joint(first: Integers, second: Integers) -> Integers:
    return np.asarray(pd.factorize(first * (second.max() + 1) + second)[0])


class Design:
    """Slopes and smooths are a dense matrix. The other columns have a few entries in each piece.

    The *pairs* of pieces that meet in a pool are listed once, with the products of their entries. XᵀWX and the
    leverages then take two sparse products each: from the pools to the pairs, and from those to the layout.
    """

    def __init__(self, kinds: Sequence[Pieces], spans: Spans, layout: Layout) -> None:
        self._layout, pools = layout, len(kinds[0].shares.columns)
        each = sum(kind.shares.columns.shape[1] for kind in kinds for basis in kind.entries if not basis.dense)
        if pools * (pairs := each * (each + 1) // 2) > MAX_PRODUCTS:
            raise DeltaGLMError("penalised.too_many_records", records=pools, most=MAX_PRODUCTS // pairs)
        starts = np.cumsum([0, *(kind.size for kind in kinds)])
        shares = _side_by_side(pools, [(kind.shares, start) for kind, start in zip(kinds, starts, strict=False)])
        thin = [
            _side_by_side(kind.size, [(own, spans[b].start) for b, own in kind.entries.items() if not b.dense])
            for kind in kinds
        ]
        self._shares = shares.matrix(starts[-1])
        self._thin = sparse.vstack([entries.matrix(layout.width) for entries in thin], format="csr")
        self._shares_transposed, self._thin_transposed = self._shares.T, self._thin.T

        self._dense_columns = np.flatnonzero(np.repeat([b.dense for b in spans], [b.width for b in spans]))
        self._dense_positions = layout.position(np.arange(layout.width)[:, None], self._dense_columns)
        self._dense, has_dense = np.zeros((starts[-1], len(self._dense_columns))), np.zeros(starts[-1], dtype=bool)
        for kind, start in zip(kinds, starts, strict=False):
            for basis in (basis for basis in kind.entries if basis.dense):
                own, first = slice(start, start + kind.size), np.searchsorted(self._dense_columns, spans[basis].start)
                self._dense[own, first : first + basis.width], has_dense[own] = kind.entries[basis].values, True

        left, right, self._to_pairs = _pairs(shares, int(starts[-1]))
        self._from_pairs = _products(left, right, thin, starts, layout)
        self._to_pairs_transposed, self._from_pairs_transposed = self._to_pairs.T, self._from_pairs.T
        # Each pair that has dense columns on its right, then those that have them on their left, turned round.
        straight, turned = np.flatnonzero(has_dense[right]), np.flatnonzero(has_dense[left] & (left != right))
        rows, columns = np.append(left[straight], right[turned]), np.append(right[straight], left[turned])
        order = np.argsort(rows, kind="stable")
        self._dense_pairs = np.append(straight, turned)[order], rows[order], columns[order]
        row_starts = np.searchsorted(rows[order], np.arange(starts[-1] + 1))
        self._among = sparse.csr_array((np.zeros(len(rows)), columns[order], row_starts), shape=(starts[-1],) * 2)

    def times(self, coefficients: Floats) -> Floats:
        return self._shares @ (self._thin @ coefficients + self._dense @ coefficients[self._dense_columns])

    def transposed_times(self, by_pool: Floats) -> Floats:
        return self._from_pieces(self._shares_transposed @ by_pool)

    def stored(self, information: Floats) -> Floats:
        """XᵀWX, as the layout stores it."""
        by_pair = self._to_pairs @ information
        stored = np.atleast_1d(self._from_pairs @ by_pair)
        if len(self._dense_columns):
            self._among.data[:] = by_pair[self._dense_pairs[0]]
            stored[self._dense_positions] = self._from_pieces(self._among @ self._dense)
        return stored

    def link_variances(self, inverse: Floats) -> Floats:
        """x·H⁻¹·xᵀ for each pool, given H's selected inverse."""
        positions = self._layout.diagonal
        diagonal = inverse[positions]
        inverse[positions] = diagonal / 2  # for a moment: every other entry stands for two
        by_pair = 2 * np.atleast_1d(self._from_pairs_transposed @ inverse)
        inverse[positions] = diagonal
        across, (pair, rows, columns) = inverse[self._dense_positions], self._dense_pairs
        by_piece = 2 * (self._thin @ across) + self._dense @ across[self._dense_columns]
        dots = np.empty(len(pair))
        for start in range(0, len(pair), _CHUNK):  # a few at a time, which stay in the CPU's cache
            chunk = slice(start, start + _CHUNK)
            dots[chunk] = np.einsum("ij,ij->i", by_piece.take(rows[chunk], 0), self._dense.take(columns[chunk], 0))
        return self._to_pairs_transposed @ (by_pair + sum_by(pair, dots, len(by_pair)))

    def _from_pieces(self, by_piece: Floats) -> Floats:
        product = self._thin_transposed @ by_piece
        product[self._dense_columns] = self._dense.T @ by_piece
        return product


def _side_by_side(rows: int, parts: Sequence[tuple[Entries, int]]) -> Entries:
    """Some entries, each with the number of its first column."""
    columns = np.hstack([np.zeros((rows, 0), dtype=np.intp), *(entries.columns + start for entries, start in parts)])
    return Entries(columns, np.hstack([np.zeros((rows, 0)), *(entries.values for entries, _ in parts)]))


def _pairs(shares: Entries, pieces: int) -> tuple[Integers, Integers, sparse.csc_array]:
    """The lower and the higher piece of each pair, and the matrix that sums the pools' weights by pair."""
    pools, slots = shares.columns.shape
    first, second = np.triu_indices(slots)
    keys, products = (np.empty((pools, len(first)), dtype=kind) for kind in (np.min_scalar_type(-(pieces**2)), float))
    for start in range(0, pools, _CHUNK):
        columns, values = (part[start : start + _CHUNK].T.copy() for part in shares)
        one, other = columns[first], columns[second]
        keys[start : start + _CHUNK] = (np.minimum(one, other) * pieces + np.maximum(one, other)).T
        products[start : start + _CHUNK] = (values[first] * values[second]).T
    pair, distinct = pd.factorize(keys.ravel(), size_hint=pools // 2)
    starts = len(first) * np.arange(pools + 1, dtype=np.int32)
    left, right = np.divmod(distinct.astype(np.intp), pieces)
    return (
        left,
        right,
        sparse.csc_array((products.ravel(), pair.astype(np.int32), starts), shape=(len(distinct), pools)),
    )


def _products(
    left: Integers, right: Integers, thin: Sequence[Entries], starts: Integers, layout: Layout
) -> sparse.coo_array:
    """Maps the pairs' weights to the stored XᵀWX, but for its dense columns."""
    kinds = np.repeat(np.arange(len(thin)), np.diff(starts))
    label, found = (kinds[left] * len(thin) + kinds[right]) * 2 + (left == right), []
    for each in np.flatnonzero(np.bincount(label)).tolist():
        (low, high), alike = divmod(each // 2, len(thin)), np.flatnonzero(label == each).astype(np.int32)
        shape = thin[low].columns.shape[1], thin[high].columns.shape[1]
        first, second = np.triu_indices(shape[0]) if each % 2 else np.indices(shape).reshape(2, -1)
        for start in range(0, len(alike), _CHUNK):
            pair = alike[start : start + _CHUNK]
            one = Entries(*(part[left[pair] - starts[low]].T[first] for part in thin[low]))
            other = Entries(*(part[right[pair] - starts[high]].T[second] for part in thin[high]))
            positions = layout.position(one.columns, other.columns).astype(np.int32)
            found.append(((one.values * other.values).ravel(), positions.ravel(), np.tile(pair, len(first))))
    products, positions, pairs = map(np.concatenate, zip(*found, strict=True))
    return sparse.coo_array((products, (positions, pairs)), shape=(layout.stored, len(left)))
