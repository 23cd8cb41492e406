"""Presence or absence, with a logit link."""

from typing import Any

import numpy as np
from scipy.special import expit, logit, ndtr

from deltaglm_core.arrays import Floats
from deltaglm_core.models.cells import Cells
from deltaglm_core.models.families.base import Family, Triple

# The logistic curve is Σ weight·Φ(slope·x) to within 3e-9 (Monahan and Stefanski 1989). Each Φ has an exact average
# over a normal law, so the sum stays as accurate at any width, where a quadrature rule would not.
_MIXTURE = (
    (0.003246343272134, 1.365340806296348),
    (0.051517477033972, 1.059523971016916),
    (0.195077912673858, 0.830791313765644),
    (0.315569823632818, 0.650732166639391),
    (0.274149576158423, 0.508135425366489),
    (0.131076880695470, 0.396313345166341),
    (0.027912418727972, 0.308904252267995),
    (0.001449567805354, 0.238212616409306),
)


class Binomial(Family):
    name = "binomial"
    part = "presence"
    in_r = "binomial()"
    has_dispersion = False

    def fitted(self, link: Floats) -> Floats:
        return expit(link)

    def link_of(self, y: Floats) -> Floats:
        return logit(y)

    def mean(self, link: Floats, variance: Floats | float = 0.0) -> Floats:
        if not np.any(variance):
            return expit(link + variance)
        # p(η) = exp(η + v/2)·p(−η − v), which keeps a tiny probability accurate in relative terms.
        beyond = link + variance / 2
        average = np.exp(np.minimum(beyond, 0)) * _average(np.abs(beyond) - variance / 2, variance)
        return np.where(link == np.inf, 1.0, average)

    def log_slope(self, link: Floats, variance: Floats | float = 0.0) -> Floats:
        if not np.any(variance):
            return expit(-link - variance)
        beyond = link + variance / 2
        reflected = np.abs(beyond) - variance / 2
        slope = _average_slope(reflected, variance) / np.maximum(_average(reflected, variance), 1e-300)
        return np.where(beyond < 0, 1 - slope, slope)

    def tails(self, y: Floats, link: Floats, dispersion: float, shape: float) -> Triple:
        present, absent = expit(link), expit(-link)
        return y * absent, np.where(y > 0, present, absent), (1 - y) * present

    def unit_variance(self, link: Floats, shape: float = np.nan) -> Floats:
        return expit(link) * expit(-link)

    def unit_deviance(self, y: Floats, link: Floats, shape: float = np.nan) -> Floats:
        return -2 * self.kernel(y, link, shape)

    def first_link(self, y: Floats, records: Floats) -> Floats:
        return logit((records * y + 0.5) / (records + 1))

    def kernel(self, y: Floats, link: Floats, shape: float) -> Floats:
        return (y - (link > 0)) * link - np.log1p(np.exp(-np.abs(link)))

    def link_derivatives(self, y: Floats, link: Floats, shape: float) -> Triple:
        odds = np.exp(-np.abs(link))
        likelier = 1 / (1 + odds)
        present, information = np.where(link > 0, likelier, odds * likelier), odds * likelier**2
        return y - present, information, information * (1 - 2 * present)

    def expected_information(self, link: Floats, shape: float = np.nan) -> Floats:
        return self.unit_variance(link)

    def normaliser(self, y: Floats, dispersion: float, shape: float) -> Triple:
        zeros = np.zeros_like(y)
        return zeros, zeros, zeros

    def _from_statsmodels(self, families: Any) -> Any:
        return families.Binomial()

    def response(self, cells: Cells) -> Floats:
        return cells.presences / self.records(cells)

    def start(self, cells: Cells, near: Floats | None) -> Floats:
        if near is None:
            return np.log((cells.presences + 0.5) / (cells.absences + 0.5))
        # A little of the observed share keeps the first step short where the other model was confidently wrong.
        return logit(np.clip(0.95 * expit(near) + 0.05 * self.response(cells), 1e-6, 1 - 1e-6))

    def information(self, cells: Cells, link: Floats) -> Floats:
        return self.records(cells) * expit(link) * expit(-link)

    def deviance(self, cells: Cells, link: Floats) -> float:
        surprise = np.where(link > 0, cells.absences, cells.presences) @ np.abs(link)
        return 2 * float(surprise + self.records(cells) @ np.log1p(np.exp(-np.abs(link))))

    def dispersion(self, cells: Cells, link: Floats, df_residual: float) -> float:
        return 1.0

    def aic(self, cells: Cells, deviance: float, rank: int) -> float:
        return deviance + 2 * rank


def _average(link: Floats, variance: Floats | float) -> Floats:
    return np.asarray(sum(weight * ndtr(link / np.sqrt(slope**-2 + variance)) for weight, slope in _MIXTURE))


def _average_slope(link: Floats, variance: Floats | float) -> Floats:
    widths = ((weight, slope**-2 + variance) for weight, slope in _MIXTURE)
    return np.asarray(sum(weight * np.exp(-(link**2) / (2 * v)) / np.sqrt(2 * np.pi * v) for weight, v in widths))
