"""The Cholesky factor of equations stored in a `Layout`, and those entries of their inverse that it stores."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.models.penalised.layout import Layout

_SMALL_BLOCK = 12  # up to this size, one call for all the blocks beats a call for each
_LARGE_BLOCK = 40  # from this size, a block is multiplied only by the border's columns that it meets
_LAPACK_SIZE = 128
_PANEL = 48  # the rows of a triangle that are multiplied at once, so that its zeros mostly are not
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
        is_large = layout.size >= _LARGE_BLOCK
        if layout.size <= _SMALL_BLOCK and not coupled:
            blocks[:] = np.linalg.inv(np.linalg.cholesky(_transposed(blocks)))
            sides[:] = blocks @ sides
        else:
            for number, size in enumerate(layout.sizes):
                block, side = blocks[number, :size, :size], sides[number, :size]
                root = block[:] = inverse_root(block)
                met = self._met[number] = _columns_met(side) if is_large else slice(None)
                side = sides[number, :size][:, met] = _lower_times(root, side[:, met])
                if not isinstance(met, slice):
                    corner.ravel()[met[:, None] * layout.border + met] -= side.T @ side
                elif is_large:
                    corner -= side.T @ side
                if coupled and number < len(couplings):
                    joint = np.matmul(root[:, :coupled], couplings[number], out=self._joints[number, :size])
                    blocks[number + 1, :coupled, :coupled] -= joint.T @ joint
                    sides[number + 1][:coupled, met] -= joint.T @ side
        if not is_large:
            corner -= self._stacked_sides.T @ self._stacked_sides
        corner[:] = inverse_root(corner)
        self._corner = corner
        diagonals = self._roots.diagonal(axis1=1, axis2=2), self._corner.diagonal()
        self.log_determinant = -2 * float(sum(np.log(diagonal).sum() for diagonal in diagonals))
        if not np.isfinite(self.log_determinant):
            raise np.linalg.LinAlgError("the equations are not finite")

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
        layout, coupled = self.layout, self.layout.coupled
        stored: Floats = np.empty(layout.stored)
        blocks, sides, corner, couplings = layout.parts(stored)
        corner[:] = self._corner.T @ self._corner
        negated = -corner
        if layout.size < _LARGE_BLOCK and not coupled:
            on_border: Floats = _transposed(self._roots) @ self._sides  # each block's regression on the border
            sides[:] = (on_border.reshape(layout.inside, layout.border) @ negated).reshape(sides.shape)
            blocks[:] = _transposed(self._roots) @ self._roots - sides @ _transposed(on_border)
            return stored
        for number, size in reversed(list(enumerate(layout.sizes))):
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
        return stored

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
