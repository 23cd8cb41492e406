"""Random draws that are the same on every platform and in every version of NumPy."""

import random

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from deltaglm_core.arrays import Floats, Integers


class Dice:
    """Every draw is a transform of `random.Random.random`, whose sequence Python promises never to change."""

    def __init__(self, seed: int) -> None:
        self._next = random.Random(seed).random

    def uniform(self, count: int, low: ArrayLike = 0.0, high: ArrayLike = 1.0) -> Floats:
        draws = np.array([self._next() for _ in range(count)])
        return np.asarray(low) + draws * np.subtract(high, low)

    def lognormal(self, count: int, sigma: float) -> Floats:
        """Multiplicative noise with a mean of 1."""
        return np.exp(sigma * ndtri(self.uniform(count)) - sigma**2 / 2)

    def choice(self, count: int, shares: ArrayLike) -> Integers:
        """Positions drawn in proportion to `shares`, of shape (options,) or (count, options)."""
        bounds = np.cumsum(np.asarray(shares, dtype=float), axis=-1)
        return (self.uniform(count)[:, None] >= bounds / bounds[..., -1:]).sum(axis=1)
