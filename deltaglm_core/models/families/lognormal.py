"""Least squares on log CPUE."""

from typing import Any

import numpy as np
from scipy.special import ndtr

from deltaglm_core.arrays import Floats
from deltaglm_core.models.cells import Cells
from deltaglm_core.models.families.base import Family, Triple


class Lognormal(Family):
    """Its AIC is on the log scale."""

    name = "lognormal"
    part = "positive"
    in_r = "gaussian()"
    pearson_dispersion = True
    on_log_scale = True

    def fitted(self, link: Floats) -> Floats:
        return link

    def link_of(self, y: Floats) -> Floats:
        return y

    def log_correction(self, variance: Floats | float) -> Floats | float:
        return variance / 2

    def modelled(self, observed: Floats) -> Floats:
        return np.log(observed)

    def tails(self, y: Floats, link: Floats, dispersion: float, shape: float) -> Triple:
        standard = (y - link) / np.sqrt(dispersion)
        return ndtr(standard), np.zeros_like(standard), ndtr(-standard)

    def unit_variance(self, link: Floats, shape: float = np.nan) -> Floats:
        return np.ones_like(link)

    def unit_deviance(self, y: Floats, link: Floats, shape: float = np.nan) -> Floats:
        return (y - link) ** 2

    def first_link(self, y: Floats, records: Floats) -> Floats:
        return y

    def kernel(self, y: Floats, link: Floats, shape: float) -> Floats:
        return (y - link / 2) * link

    def link_derivatives(self, y: Floats, link: Floats, shape: float) -> Triple:
        return y - link, np.ones_like(link), np.zeros_like(link)

    def expected_information(self, link: Floats, shape: float = np.nan) -> Floats:
        return np.ones_like(link)

    def normaliser(self, y: Floats, dispersion: float, shape: float) -> Triple:
        square = y**2 / (2 * dispersion)
        return -square - np.log(2 * np.pi * dispersion) / 2, square - 0.5, np.zeros_like(y)

    def _from_statsmodels(self, families: Any) -> Any:
        return families.Gaussian()

    def response(self, cells: Cells) -> Floats:
        return cells.sum_log / cells.positives

    def deviance(self, cells: Cells, link: Floats) -> float:
        mean = self.response(cells)
        within = np.maximum(cells.sum_log_squared - cells.sum_log * mean, 0)
        return float(within.sum() + cells.positives @ (mean - link) ** 2)

    def dispersion(self, cells: Cells, link: Floats, df_residual: float) -> float:
        return self.deviance(cells, link) / df_residual

    def aic(self, cells: Cells, deviance: float, rank: int) -> float:
        records = cells.positives.sum()
        return float(records * (np.log(2 * np.pi * max(deviance, 1e-300) / records) + 1) + 2 * (rank + 1))
