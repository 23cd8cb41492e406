"""Counts with a variance of μ + μ²/θ, and a log link. The shape is θ."""

import numpy as np
from scipy.special import betainc, digamma, gammaln, xlogy

from deltaglm_core.arrays import Floats
from deltaglm_core.models.families.base import Family, Triple


class NegativeBinomial(Family):
    name = "negative_binomial"
    part = "single"
    in_r = "nb()"
    has_dispersion = False
    shape_range = (1e-4, 1e5)
    first_shape = 1.0
    shape_symbol = "θ"
    needs_counts = True

    def is_strained(self, shape: float) -> bool:
        """The upper bound is the Poisson, which is a sound law for counts."""
        return shape < 1 and super().is_strained(shape)

    def tails(self, y: Floats, link: Floats, dispersion: float, shape: float) -> Triple:
        mean = np.exp(link)
        below = np.where(y > 0, betainc(shape, np.maximum(y, 1), shape / (mean + shape)), 0.0)
        equal = np.exp(xlogy(y, mean) - (y + shape) * np.log1p(mean / shape) + self.normaliser(y, 1.0, shape)[0])
        return below, equal, betainc(y + 1, shape, mean / (mean + shape))

    def unit_variance(self, link: Floats, shape: float = np.nan) -> Floats:
        mean = np.exp(link)
        return mean + mean**2 / shape

    def unit_deviance(self, y: Floats, link: Floats, shape: float = np.nan) -> Floats:
        return 2 * (xlogy(y, y) - (y + shape) * np.log1p(y / shape) - self.kernel(y, link, shape))

    def kernel(self, y: Floats, link: Floats, shape: float) -> Floats:
        return y * link - (y + shape) * np.log1p(np.exp(link) / shape)

    def link_derivatives(self, y: Floats, link: Floats, shape: float) -> Triple:
        mean = np.exp(link)
        share = mean / (mean + shape)
        expected = (y + shape) * share
        information = expected * shape / (mean + shape)
        return y - expected, information, information * (1 - 2 * share)

    def expected_information(self, link: Floats, shape: float = np.nan) -> Floats:
        mean = np.exp(link)
        return mean * shape / (mean + shape)

    def shape_derivatives(self, y: Floats, link: Floats, shape: float) -> Triple:
        mean = np.exp(link)
        total = mean + shape
        share = mean / total
        return (
            (y + shape) * share / shape - np.log1p(mean / shape),
            share * (y - mean) / total,
            share * (y * (mean - shape) + 2 * shape * mean) / total**2,
        )

    def normaliser(self, y: Floats, dispersion: float, shape: float) -> Triple:
        value = gammaln(y + shape) - gammaln(shape) - y * np.log(shape) - gammaln(y + 1)
        return value, np.zeros_like(y), digamma(y + shape) - digamma(shape) - y / shape
