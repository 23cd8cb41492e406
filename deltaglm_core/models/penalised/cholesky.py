"""The Cholesky factor of equations stored in a `Layout`, and those entries of their inverse that it stores."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.models.penalised.layout import Layout, Parts

T = TypeVar("T")

_SMALL_BLOCK = 12  # up to this size, one call for all the blocks beats a call for each
_LARGE_BLOCK = 40  # from this size, a block is multiplied only by the border's columns that it meets
_LAPACK_SIZE = 128
_PANEL = 48  # the rows of a triangle that are multiplied at once, so that its zeros mostly are not
_WORTH_TWO_CORES = 4e8  # multiplications
_CHUNK = 2_000_000


def inverse_root(matrix: Floats) -> Floats:
    """L⁻¹, where L·Lᵀ is the symmetric matrix with this upper triangle."""
    if not matrix.size:
        return matrix.copy()
    if len(matrix) > _LAPACK_SIZE:  # by halves: numpy's products let other threads run, and scipy's LAPACK does not
        half, whole = len(matrix) // 16 * 8, np.zeros(matrix.shape)
        first = whole[:half, :half] = inverse_root(matrix[:half, :half])
        side = first @ matrix[:half, half:]
        second = whole[half:, half:] = inverse_root(matrix[half:, half:] - side.T @ side)
        whole[half:, :half] = -second @ (side.T @ first)
        return whole
    root, failed = lapack.dpotrf(matrix.T, lower=True)
    if failed:
        raise np.linalg.LinAlgError("the equations are not positive definite")
    return lapack.dtrtri(root, lower=True, overwrite_c=True)[0]


def triangular_root(tall: Floats) -> Floats:
    """The upper triangular R whose RᵀR is the matrix's own product."""
    return np.asarray(np.linalg.qr(tall, mode="r"))


def _transposed(blocks: Floats) -> Floats:
    return blocks.swapaxes(-1, -2)


def _columns_met(side: Floats) -> Integers | slice:
    met = np.flatnonzero(side.any(axis=0))
    return met if len(met) < 0.75 * side.shape[1] else slice(None)


def _panels(size: int) -> Iterator[tuple[int, int]]:
    step = max(_PANEL, size // 48 * 8)
    starts = range(0, max(size - step // 2, 1), step)
    return zip(starts, [*starts[1:], size], strict=True)


def _lower_times(lower: Floats, other: Floats, *, transposed: bool = False) -> Floats:
    """A lower triangular matrix, or its transpose, times another."""
    product = np.empty(other.shape)
    for start, stop in _panels(len(lower)):
        rows, used = (lower.T, slice(start, None)) if transposed else (lower, slice(stop))
        np.matmul(rows[start:stop, used], other[used], out=product[start:stop])
    return product


def _by_halves(layout: Layout, job: Callable[[Sequence[int]], T]) -> list[T]:
    """A job's results for all the blocks in order, or for every other one on each of two cores.

    That depends on the layout alone, so the rounding does not depend on how busy the machine is.
    """
    numbers, work = range(layout.count), sum(size * (size + layout.border) ** 2 for size in layout.sizes)
    if layout.coupled or layout.size < _LARGE_BLOCK or work < _WORTH_TWO_CORES:
        return [job(numbers)]
    with ThreadPoolExecutor(1) as pool:
        odd = pool.submit(copy_context().run, job, numbers[1::2])  # the context has numpy's settings
        return [job(numbers[::2]), odd.result()]


class Cholesky:
    """H = L·Lᵀ, with the blocks eliminated first and the border's Schur complement last. It overwrites `stored`."""

    def __init__(self, layout: Layout, stored: Floats) -> None:
        self.layout, coupled = layout, layout.coupled
        stored[layout.padding] = 1
        blocks, sides, corner, couplings = layout.parts(stored)
        # Each block gives way to the inverse of its root, each side to that times it.
        self._stored, self._roots, self._sides = stored, blocks, sides
        self._joints = np.zeros((len(couplings), layout.size, coupled))
        self._met: list[Integers | slice] = [slice(None)] * layout.count
        if layout.size <= _SMALL_BLOCK and not coupled:
            blocks[:] = np.linalg.inv(np.linalg.cholesky(_transposed(blocks)))
            sides[:] = blocks @ sides
        else:
            for taken in _by_halves(layout, partial(self._eliminate, couplings)):
                corner -= taken
        if layout.size < _LARGE_BLOCK:
            corner -= self._stacked_sides.T @ self._stacked_sides
        corner[:] = inverse_root(corner)
        self._corner = corner
        diagonals = self._roots.diagonal(axis1=1, axis2=2), self._corner.diagonal()
        self.log_determinant = -2 * float(sum(np.log(diagonal).sum() for diagonal in diagonals))
        if not np.isfinite(self.log_determinant):
            raise np.linalg.LinAlgError("the equations are not finite")

    def _eliminate(self, couplings: Floats, numbers: Sequence[int]) -> Floats:
        """Factor some blocks, and give what they take from the border's corner if they are large."""
        layout, coupled, blocks, sides = self.layout, self.layout.coupled, self._roots, self._sides
        is_large, taken = layout.size >= _LARGE_BLOCK, np.zeros((layout.border, layout.border))
        for number in numbers:
            size = layout.sizes[number]
            block, whole = blocks[number, :size, :size], sides[number, :size]
            root = block[:] = inverse_root(block)
            met = self._met[number] = _columns_met(whole) if is_large else slice(None)
            side = whole[:, met] = _lower_times(root, whole[:, met])
            if not isinstance(met, slice):
                taken.ravel()[met[:, None] * layout.border + met] += side.T @ side
            elif is_large:
                taken += side.T @ side
            if coupled and number < len(couplings):
                joint = np.matmul(root[:, :coupled], couplings[number], out=self._joints[number, :size])
                blocks[number + 1, :coupled, :coupled] -= joint.T @ joint
                sides[number + 1][:coupled, met] -= joint.T @ side
        return taken

    @property
    def nbytes(self) -> int:
        return self._stored.nbytes + self._joints.nbytes

    @property
    def _stacked_sides(self) -> Floats:
        return self._sides.reshape(self.layout.inside, self.layout.border)

    def whiten(self, columns: Floats) -> Floats:
        """L⁻¹ times a matrix of shape (width, any). The result has the layout's order and padding."""
        layout = self.layout
        padded = np.zeros((layout.inside + layout.border, columns.shape[1]))
        padded[layout.place] = columns
        inside, border = self._split(padded)
        if layout.coupled:
            for number in range(layout.count):
                if number:
                    inside[number, : layout.coupled] -= self._joints[number - 1].T @ inside[number - 1]
                inside[number] = self._roots[number] @ inside[number]
        else:
            inside[:] = self._roots @ inside
        border[:] = self._corner @ (border - self._stacked_sides.T @ padded[: layout.inside])
        return padded

    def solve(self, right: Floats) -> Floats:
        """H⁻¹ times a vector, or a matrix of shape (width, any)."""
        layout, padded = self.layout, self.whiten(right.reshape(len(right), -1))
        inside, border = self._split(padded)
        border[:] = self._corner.T @ border
        padded[: layout.inside] -= self._stacked_sides @ border
        if layout.coupled:
            for number in reversed(range(layout.count)):
                if number < layout.count - 1:
                    inside[number] -= self._joints[number] @ inside[number + 1, : layout.coupled]
                inside[number] = self._roots[number].T @ inside[number]
        else:
            inside[:] = _transposed(self._roots) @ inside
        return padded[layout.place].reshape(right.shape)

    def selected_inverse(self) -> Floats:
        """The entries of H⁻¹ that the layout stores, by Takahashi's recursion."""
        layout, stored = self.layout, np.empty(self.layout.stored)
        blocks, sides, corner, _ = parts = layout.parts(stored)
        corner[:] = self._corner.T @ self._corner
        if layout.size < _LARGE_BLOCK and not layout.coupled:
            on_border = _transposed(self._roots) @ self._sides  # each block's regression on the border
            sides[:] = (on_border.reshape(layout.inside, layout.border) @ -corner).reshape(sides.shape)
            blocks[:] = _transposed(self._roots) @ self._roots - sides @ _transposed(on_border)
        else:
            _by_halves(layout, partial(self._invert, parts))
        return stored

    def _invert(self, inverse: Parts, numbers: Sequence[int]) -> None:
        """Fill in some blocks' rows of the inverse, from its corner."""
        (blocks, sides, corner, couplings), coupled = inverse, self.layout.coupled
        negated = -corner
        for number in reversed(numbers):
            size = self.layout.sizes[number]
            root, met = self._roots[number, :size, :size], self._met[number]
            on_border = _lower_times(root, self._sides[number, :size][:, met], transposed=True)
            side, block = np.matmul(on_border, negated[met], out=sides[number, :size]), blocks[number, :size, :size]
            if coupled and number < len(couplings):
                on_next, next_side = root.T @ self._joints[number, :size], sides[number + 1, :coupled]
                across = -on_border @ next_side[:, met].T - on_next @ blocks[number + 1, :coupled, :coupled]
                side -= on_next @ next_side
                couplings[number] = across[:coupled]
                block[:] = root.T @ root - across @ on_next.T - side[:, met] @ on_border.T
                continue
            side_met = side[:, met]
            for start, stop in _panels(size):  # the lower triangle, and from it the upper
                lower = root[start:, start:stop].T @ root[start:, :stop] - side_met[start:stop] @ on_border[:stop].T
                block[start:stop, :stop], block[:start, start:stop] = lower, lower[:, :start].T

    def variances(self, rows: sparse.csr_array, inverse: Floats) -> Floats:
        """x·H⁻¹·xᵀ for each row x, given the `selected_inverse`."""
        counts, found = np.diff(rows.indptr), np.zeros(rows.shape[0])
        for count in (np.flatnonzero(np.bincount(counts)[1:]) + 1).tolist():
            first, second = np.triu_indices(count)
            alike, twice, step = np.flatnonzero(counts == count), 2.0 - (first == second), 100_000 // len(first) + 1
            for start in range(0, len(alike), step):
                chunk = alike[start : start + step]
                entries = rows.indptr[chunk] + np.arange(count)[:, None]
                columns, values = rows.indices[entries], rows.data[entries]
                covariances = inverse[self.layout.position(columns[first], columns[second])]
                found[chunk] = twice @ (covariances * values[first] * values[second])
                block = self.layout.block[columns]
                astride = chunk[((block >= 0) & (block != block.max(axis=0))).any(axis=0)]
                found[astride] = self._variances_in_full(rows[astride]) if len(astride) else 0
        return found

    def _variances_in_full(self, rows: sparse.csr_array) -> Floats:
        step = _CHUNK // self.layout.width + 1
        chunks = (rows[start : start + step].toarray().T for start in range(0, rows.shape[0], step))
        return np.concatenate([(self.whiten(chunk) ** 2).sum(axis=0) for chunk in chunks])

    def _split(self, padded: Floats) -> tuple[Floats, Floats]:
        layout = self.layout
        return padded[: layout.inside].reshape(layout.count, layout.size, padded.shape[1]), padded[layout.inside :]
