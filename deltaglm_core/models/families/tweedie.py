"""The Tweedie with a power between 1 and 2, and a log link: a Poisson number of Gamma clumps. The shape is the power.

Its density is a series over the number of clumps (Dunn and Smyth 2005). Where that number is large the terms form a
smooth bell, and every few terms, times their spacing, give the same sum.
"""

import numpy as np
from scipy.special import digamma, gammainc, gammaincc, gammaln

from deltaglm_core.arrays import Floats
from deltaglm_core.models.families.base import Family, Triple

_TERMS_BELOW, _TERMS_ABOVE = 28, 36
_CHUNK = 2_000


class Tweedie(Family):
    name = "tweedie"
    part = "single"
    in_r = "tw()"
    shape_range = (1.01, 1.99)
    first_shape = 1.5
    shape_symbol = "p"

    def tails(self, y: Floats, link: Floats, dispersion: float, shape: float) -> Triple:
        mean = np.exp(link)
        clumps = _clumps(mean, dispersion, shape)
        nothing, caught = np.exp(-clumps), (y > 0) & (clumps > 0)
        below, above = np.where(y > 0, nothing, 0.0), -np.expm1(-clumps)
        scaled = y[caught] / (dispersion * (shape - 1) * mean[caught] ** (shape - 1))
        lower, above[caught] = _catch_tails(scaled, clumps[caught], _clumps(y[caught], dispersion, shape), shape)
        below[caught] += lower
        return below, np.where(y > 0, 0.0, nothing), above

    def unit_variance(self, link: Floats, shape: float = np.nan) -> Floats:
        return np.exp(shape * link)

    def unit_deviance(self, y: Floats, link: Floats, shape: float = np.nan) -> Floats:
        return 2 * (y ** (2 - shape) / ((1 - shape) * (2 - shape)) - self.kernel(y, link, shape))

    def kernel(self, y: Floats, link: Floats, shape: float) -> Floats:
        falling, rising = _powers(y, link, shape)
        return falling / (1 - shape) - rising / (2 - shape)

    def link_derivatives(self, y: Floats, link: Floats, shape: float) -> Triple:
        falling, rising = _powers(y, link, shape)
        low, high = shape - 1, 2 - shape
        return falling - rising, low * falling + high * rising, high**2 * rising - low**2 * falling

    def expected_information(self, link: Floats, shape: float = np.nan) -> Floats:
        return np.exp((2 - shape) * link)

    def shape_derivatives(self, y: Floats, link: Floats, shape: float) -> Triple:
        falling, rising = _powers(y, link, shape)
        low, high = shape - 1, 2 - shape
        return (
            falling * (link + 1 / low) / low + rising * (link - 1 / high) / high,
            link * (rising - falling),
            falling - rising - link * (low * falling + high * rising),
        )

    def normaliser(self, y: Floats, dispersion: float, shape: float) -> Triple:
        found, caught = np.zeros((3, y.size)), np.flatnonzero(y > 0)
        for first in range(0, len(caught), _CHUNK):
            chunk = caught[first : first + _CHUNK]
            found[:, chunk] = _series(y.ravel()[chunk], dispersion, shape)
        value, by_dispersion, by_shape = found.reshape(3, *y.shape)
        return value, by_dispersion, by_shape


def _powers(y: Floats, link: Floats, power: float) -> tuple[Floats, Floats]:
    """y·μ^(1 − power) and μ^(2 − power). The first stays 0 for an absence, however small its mean."""
    return y * np.exp(np.minimum((1 - power) * link, 600)), np.exp((2 - power) * link)


def _clumps(mean: Floats, dispersion: float, power: float) -> Floats:
    """The expected number of clumps."""
    return mean ** (2 - power) / (dispersion * (2 - power))


def _spacing(clumps: Floats, power: float) -> Floats:
    """At most half the standard deviation of the bell of terms that peaks at `clumps`."""
    return np.maximum(np.floor(np.sqrt(clumps * (power - 1)) / 2), 1)


def _series(y: Floats, dispersion: float, power: float) -> Triple:
    """The normaliser of positive values, with its two derivatives."""
    order, peak = (2 - power) / (power - 1), _clumps(y, dispersion, power)
    spacing = _spacing(peak, power)
    first = np.maximum(np.round(peak) - _TERMS_BELOW * spacing, 1)
    number = first[:, None] + spacing[:, None] * np.arange(_TERMS_BELOW + _TERMS_ABOVE)
    if number.max() < number.size:
        distinct, which = np.arange(1, number.max() + 1), number.astype(np.intp) - 1
    else:
        distinct, which = number.ravel(), np.arange(number.size).reshape(number.shape)
    log_ratio = np.log(y / (dispersion * (power - 1)))
    terms = number * (order * log_ratio - np.log(dispersion * (2 - power)))[:, None]
    terms -= (gammaln(distinct + 1) + gammaln(order * distinct))[which]
    largest = terms.max(axis=1)
    terms = np.exp(np.maximum(terms - largest[:, None], -100))
    total = terms.sum(axis=1)
    terms *= number
    mean_number = terms.sum(axis=1) / total
    mean_digamma = np.einsum("ij,ij->i", terms, digamma(order * distinct)[which]) / total
    by_power = mean_number * (1 / (2 - power) - order / (power - 1))
    by_power += (mean_digamma - mean_number * log_ratio) / (power - 1) ** 2
    return largest + np.log(total * spacing / y), -mean_number / (power - 1), by_power


def _catch_tails(scaled: Floats, expected: Floats, likeliest: Floats, power: float) -> tuple[Floats, Floats]:
    """The probabilities that one or more clumps add up to less, and to more, than `scaled`.

    The numbers of clumps that matter lie about and between the `expected` one and the `likeliest` for that catch.
    """
    order, fewer, more = (2 - power) / (power - 1), np.minimum(expected, likeliest), np.maximum(expected, likeliest)
    number, last = np.maximum(np.floor(fewer - 7 * np.sqrt(fewer)), 1), more + 7 * np.sqrt(more) + 8
    spacing = np.maximum(_spacing(fewer, power), np.ceil((last - number) / 1_000))
    below, above, active = np.zeros(len(scaled)), np.zeros(len(scaled)), np.arange(len(scaled))
    while len(active):
        count, mean = number[active], expected[active]
        chance = spacing[active] * np.exp(count * np.log(mean) - mean - gammaln(count + 1))
        below[active] += chance * gammainc(order * count, scaled[active])
        above[active] += chance * gammaincc(order * count, scaled[active])
        number[active] += spacing[active]
        active = active[number[active] <= last[active]]
    return below, above
