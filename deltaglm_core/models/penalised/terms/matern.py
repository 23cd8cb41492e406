"""The Matérn correlation of smoothness 1, which may reach further along one direction than across it.

An offset h is at the distance √(hᵀMh), with M = [[c − a, −b], [−b, c + a]] and c = √(1 + a² + b²). M keeps areas, so
the range is the geometric mean of the longest and the shortest. With a = b = 0 it is the same in every direction.
"""

from collections.abc import Hashable
from functools import cached_property

import numpy as np
from scipy.special import k0, k1

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.models.penalised.cholesky import inverse_root
from deltaglm_core.models.penalised.terms.base import Estimates

STRETCH = ("stretch east", "stretch north-east")
"""The keys of a and b."""
NUGGET = 1e-8


def matern(scaled: Floats) -> tuple[Floats, Floats]:
    """The correlation at distances given in ranges, and its derivative in the log of the range."""
    reach = np.maximum(np.sqrt(8) * scaled, 1e-100)
    return reach * k1(reach), reach**2 * k0(reach)


def stretch_of(estimates: Estimates) -> complex:
    """a + ib."""
    return complex(*(estimates.get(key, 0.0) for key in STRETCH))


def ellipse(stretch: complex) -> tuple[float, float]:
    """The longest range over the shortest, and the bearing of the longest, in degrees clockwise from north."""
    return float(np.hypot(1, abs(stretch)) + abs(stretch)), float((90 - np.angle(stretch, deg=True) / 2) % 180)


class Correlation:
    """Among pairs of points, which have the `offsets` numbered `which`, as `Lattice.offsets` gives them."""

    def __init__(self, offsets: Floats, which: Integers, estimates: Estimates) -> None:
        self._which, stretch = which, stretch_of(estimates)
        plain, turned, c = np.abs(offsets) ** 2, offsets**2, np.hypot(1, abs(stretch))
        squares = c * plain - stretch.real * turned.real - stretch.imag * turned.imag
        values, by_range = matern(np.sqrt(squares) / np.exp(estimates["range"]))
        by_square = -by_range / (2 * np.maximum(squares, 1e-100))
        self._by_offset = values
        self._slopes: dict[Hashable, Floats] = {
            "range": by_range,
            STRETCH[0]: by_square * (stretch.real / c * plain - turned.real),
            STRETCH[1]: by_square * (stretch.imag / c * plain - turned.imag),
        }
        self._of_inverse: dict[Hashable, tuple[Floats, float]] = {}

    @cached_property
    def values(self) -> Floats:
        return self._by_offset[self._which]

    def among(self, points: Integers) -> "Correlation":
        """For all the pairs of some points: the same for a few of them."""
        part = object.__new__(Correlation)
        part._by_offset, part._slopes, part._of_inverse = self._by_offset, self._slopes, {}
        part._which = self._which[points][:, points]
        return part

    @cached_property
    def matrix(self) -> Floats:
        """For all the pairs of some points: the values, kept positive definite."""
        return self.values + NUGGET * np.eye(len(self.values))

    @cached_property
    def inverse(self) -> tuple[Floats, float]:
        """The matrix's inverse, and the log of the determinant of that."""
        root = inverse_root(self.matrix)
        return root.T @ root, 2 * float(np.log(root.diagonal()).sum())

    def inverse_slope(self, key: Hashable) -> tuple[Floats, float]:
        """The derivatives of both in one parameter."""
        if key not in self._of_inverse:
            inverse, slope = self.inverse[0], self._slopes[key][self._which]
            self._of_inverse[key] = -inverse @ slope @ inverse, -float(np.vdot(inverse, slope))
        return self._of_inverse[key]
