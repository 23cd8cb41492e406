"""The Gamma, with a log link and Pearson's dispersion."""

from typing import Any

import numpy as np
from scipy.special import digamma, gammainc, gammaincc, gammaln

from deltaglm_core.arrays import Floats
from deltaglm_core.models.cells import Cells
from deltaglm_core.models.families.base import Family, Triple


class Gamma(Family):
    name = "gamma"
    part = "positive"
    in_r = 'Gamma(link = "log")'
    pearson_dispersion = True

    def tails(self, y: Floats, link: Floats, dispersion: float, shape: float) -> Triple:
        scaled = y / np.exp(link) / dispersion
        return gammainc(1 / dispersion, scaled), np.zeros_like(scaled), gammaincc(1 / dispersion, scaled)

    def unit_variance(self, link: Floats, shape: float = np.nan) -> Floats:
        return np.exp(2 * link)

    def unit_deviance(self, y: Floats, link: Floats, shape: float = np.nan) -> Floats:
        return 2 * (y * np.exp(-link) - 1 + link - np.log(y))

    def kernel(self, y: Floats, link: Floats, shape: float) -> Floats:
        return -y * np.exp(-link) - link

    def link_derivatives(self, y: Floats, link: Floats, shape: float) -> Triple:
        ratio = y * np.exp(-link)
        return ratio - 1, ratio, -ratio

    def expected_information(self, link: Floats, shape: float = np.nan) -> Floats:
        return np.ones_like(link)

    def normaliser(self, y: Floats, dispersion: float, shape: float) -> Triple:
        order, log = 1 / dispersion, np.log(y)
        value = order * (np.log(order) + log) - log - gammaln(order)
        return value, -order * (np.log(order) + 1 + log - digamma(order)), np.zeros_like(y)

    def _from_statsmodels(self, families: Any) -> Any:
        return families.Gamma(families.links.Log())

    def deviance(self, cells: Cells, link: Floats) -> float:
        halves = cells.positives * (link - 1) - cells.sum_log + cells.sum_cpue * np.exp(-link)
        return max(2 * float(halves.sum()), 0.0)

    def dispersion(self, cells: Cells, link: Floats, df_residual: float) -> float:
        inverse = np.exp(-link)
        pearson = cells.sum_cpue_squared * inverse**2 - 2 * cells.sum_cpue * inverse + cells.positives
        return max(float(pearson.sum()), 0.0) / df_residual

    def aic(self, cells: Cells, deviance: float, rank: int) -> float:
        # R takes deviance ÷ n as the dispersion here, and counts it as a parameter.
        records = cells.positives.sum()
        shape = records / max(deviance, 1e-12)
        log_likelihood = records * (shape * (np.log(shape) - 1) - 0.5 - gammaln(shape)) - cells.sum_log.sum()
        return float(-2 * log_likelihood + 2 * (rank + 1))
