"""A field's knots: the corners of those equilateral triangles of a regular lattice that hold a record."""

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.errors import DeltaGLMError

_HEIGHT = np.sqrt(3) / 2
_REACH = 1.28  # of the records' extent: further from their centre, a position is held at the lattice's edge
_MIN_POSITIONS = 5


class Lattice:
    """The finest lattice that needs at most so many knots, with a spacing of at least `finest` × the records' extent.

    Its corners are numbered, and lie up to `reach` steps from its centre.
    """

    def __init__(self, x: Floats, y: Floats, knots: int, finest: float = 1 / 100) -> None:
        self.reach = round(_REACH / finest)
        self._side = 2 * self.reach + 2
        self.centre = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
        self.extent = float(np.hypot(np.ptp(x), np.ptp(y)))
        step = self.extent / 1_000 or 1.0
        distinct = pd.unique(np.round((x - x.min()) / step) + 1j * np.round((y - y.min()) / step))
        if len(distinct) < _MIN_POSITIONS:
            raise DeltaGLMError("penalised.few_positions", positions=len(distinct), least=_MIN_POSITIONS)
        thinned = x.min() + step * distinct.real, y.min() + step * distinct.imag
        # With more knots than positions, each position would have a triangle to itself.
        fine, coarse, most = finest * self.extent, self.extent, min(knots, max(len(distinct), 12))
        for _ in range(10):
            self.spacing = float(np.sqrt(fine * coarse))
            fine, coarse = (self.spacing, coarse) if len(self._touched(*thinned)) > most else (fine, self.spacing)
        self.spacing = coarse
        self.knots = self._touched(x, y)

    def triangles(self, x: Floats, y: Floats) -> tuple[Integers, Floats]:
        """The corners about each position and its barycentric weights, both with a last axis of 3."""
        up = (y - self.centre[1]) / (self.spacing * _HEIGHT)
        along = (x - self.centre[0]) / self.spacing - up / 2
        along, up = (np.clip(steps, -self.reach, self.reach) + self.reach for steps in np.broadcast_arrays(along, up))
        column, row = np.floor(along), np.floor(up)
        a, b = along - column, up - row
        first, upper = (column * self._side + row).astype(np.intp), a + b > 1
        corners = np.stack([first + upper * (self._side + 1), first + self._side, first + 1], axis=-1)
        return corners, np.stack([np.abs(1 - a - b), np.where(upper, 1 - b, a), np.where(upper, 1 - a, b)], axis=-1)

    def knot_at(self, corners: Integers) -> Integers:
        """Each corner's number among the knots, or −1."""
        number = np.full(self._side**2, -1, dtype=np.int32)
        number[self.knots] = np.arange(len(self.knots))
        return number[corners]

    def squared_steps(self, first: Integers, second: Integers) -> Integers:
        """The squared distance between corners, in spacings: a whole number."""
        along, up = self._steps(first, second)
        return along**2 + along * up + up**2

    def offsets(self, first: Integers, second: Integers) -> tuple[Floats, Integers]:
        """The distinct offsets between corners, whatever their sign, as x + iy in km; and which one each pair has."""
        along, up = self._steps(first, second)
        codes = np.abs(along * 2 * self._side + up)
        which, distinct = pd.factorize(codes.ravel())
        along, up = np.divmod(distinct + self._side, 2 * self._side)
        return self.spacing * (along + (up - self._side) * (0.5 + 1j * _HEIGHT)), which.reshape(codes.shape)

    def _steps(self, first: Integers, second: Integers) -> tuple[Integers, Integers]:
        return first // self._side - second // self._side, first % self._side - second % self._side

    def _touched(self, x: Floats, y: Floats) -> Integers:
        return np.sort(pd.unique(self.triangles(x, y)[0].ravel()))
