"""A field's knots: the corners of those equilateral triangles of a regular lattice that hold a record."""

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.errors import DeltaGLMError

_HEIGHT = np.sqrt(3) / 2
_FINEST = 1 / 100  # of the records' extent, which keeps them well within _REACH steps of the centre
_REACH = 128
_SIDE = 2 * _REACH + 2
_MIN_POSITIONS = 5


class Lattice:
    """The finest lattice that needs at most so many knots. Its corners are numbered from 0 to `CORNERS` − 1."""

    CORNERS = _SIDE**2

    def __init__(self, x: Floats, y: Floats, knots: int) -> None:
        self.centre = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
        self.extent = float(np.hypot(np.ptp(x), np.ptp(y)))
        step = self.extent / 1_000 or 1.0
        distinct = pd.unique(np.round((x - x.min()) / step) + 1j * np.round((y - y.min()) / step))
        if len(distinct) < _MIN_POSITIONS:
            raise DeltaGLMError("penalised.few_positions", positions=len(distinct), least=_MIN_POSITIONS)
        thinned = x.min() + step * distinct.real, y.min() + step * distinct.imag
        # With more knots than positions, each position would have a triangle to itself.
        fine, coarse, most = _FINEST * self.extent, self.extent, min(knots, max(len(distinct), 12))
        for _ in range(10):
            self.spacing = float(np.sqrt(fine * coarse))
            fine, coarse = (self.spacing, coarse) if len(self._touched(*thinned)) > most else (fine, self.spacing)
        self.spacing = coarse
        self.knots = self._touched(x, y)
        self._knot_at = np.full(self.CORNERS, -1, dtype=np.int32)
        self._knot_at[self.knots] = np.arange(len(self.knots))

    def triangles(self, x: Floats, y: Floats) -> tuple[Integers, Floats]:
        """The corners about each position and its barycentric weights, both of shape (positions, 3)."""
        up = (y - self.centre[1]) / (self.spacing * _HEIGHT)
        along = (x - self.centre[0]) / self.spacing - up / 2
        (column, a), (row, b) = (np.divmod(np.clip(steps, -_REACH, _REACH) + _REACH, 1) for steps in (along, up))
        first, upper = (column * _SIDE + row).astype(np.intp), a + b > 1
        corners = np.stack([first + upper * (_SIDE + 1), first + _SIDE, first + 1], axis=1)
        return corners, np.stack([np.abs(1 - a - b), np.where(upper, 1 - b, a), np.where(upper, 1 - a, b)], axis=1)

    def knot_at(self, corners: Integers) -> Integers:
        """Each corner's number among the knots, or −1."""
        return self._knot_at[corners].astype(np.intp)

    @staticmethod
    def squared_steps(first: Integers, second: Integers) -> Integers:
        """The squared distance between corners, in spacings: a whole number."""
        along, up = first // _SIDE - second // _SIDE, first % _SIDE - second % _SIDE
        return along**2 + along * up + up**2

    def _touched(self, x: Floats, y: Floats) -> Integers:
        return np.flatnonzero(np.bincount(self.triangles(x, y)[0].ravel()))
