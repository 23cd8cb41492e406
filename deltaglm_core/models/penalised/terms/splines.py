"""Cubic splines described by their values at the knots."""

import numpy as np

from deltaglm_core.arrays import Floats


class Splines:
    """The natural splines on increasing knots, or the periodic ones, whose last knot repeats the first."""

    def __init__(self, knots: Floats, *, cyclic: bool) -> None:
        from scipy.interpolate import CubicSpline

        self.knots = knots
        free = len(knots) - cyclic
        values = np.eye(free)[np.arange(len(knots)) % free]
        self._cardinal = CubicSpline(knots, values, bc_type="periodic" if cyclic else "natural")

    def at(self, values: Floats) -> Floats:
        """For each knot, the spline that is 1 there and 0 at the others: shape (values, knots)."""
        return self._cardinal(values)

    def curve(self, at_knots: Floats, values: Floats) -> Floats:
        """One spline, at values of any shape."""
        return self._cardinal.construct_fast(self._cardinal.c @ at_knots, self.knots, self._cardinal.extrapolate)(
            values
        )

    def equally_rough(self) -> Floats:
        """Splines, as columns of values at the knots, in which ∫f″² is the sum of the squared coefficients."""
        # f″ is linear between knots, so two Gauss points in each interval integrate its square exactly.
        halves = np.diff(self.knots) / 2
        nodes = np.concatenate([self.knots[:-1] + halves * (1 + side / np.sqrt(3)) for side in (-1, 1)])
        root = np.sqrt(np.tile(halves, 2))[:, None] * self._cardinal(nodes, 2)
        _, sizes, directions = np.linalg.svd(root, full_matrices=False)
        rank = len(self.knots) - 2
        return directions[:rank].T / sizes[:rank]
