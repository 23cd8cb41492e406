"""Names for the array types in signatures, and the sum that most of the statistics rest on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def sum_by(labels: Integers, values: Floats | Mask | None, size: int = 0) -> Floats:
    """The sum of `values`, or the count, for each label from 0 to `size` − 1."""
    return np.bincount(labels, values, size).astype(float, copy=False)


def block_sums(values: Floats, labels: Integers, size: int) -> Floats:
    """Sum a block's values by labels that broadcast to it, first along the axes where the labels do not vary."""
    constant = tuple(axis for axis, length in enumerate(labels.shape) if length == 1)
    return sum_by(labels.ravel(), values.sum(axis=constant).ravel(), size)


def around(longitudes: Floats, middle: float) -> Floats:
    """The same meridians, written within 180° of `middle`. Those that already are stay exactly as they were."""
    with np.errstate(invalid="ignore"):
        return longitudes - 360 * np.round((longitudes - middle) / 360)
