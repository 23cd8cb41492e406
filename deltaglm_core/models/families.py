"""The three distributions, on cells. Deviance, dispersion and AIC are the record-level ones that R prints."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np
from scipy.special import expit, gammaln, logit

from deltaglm_core.arrays import Floats
from deltaglm_core.models.cells import Cells

Half = Literal["presence", "positive"]
HALVES: tuple[Half, ...] = ("presence", "positive")


class Family(ABC):
    """In every method, `link` is the linear predictor of each cell."""

    name: ClassVar[str]
    half: ClassVar[Half] = "positive"

    @cached_property
    def glm(self) -> Any:
        """statsmodels' family, imported on first use since that takes a second."""
        from statsmodels.genmod import families

        if self.name == "gamma":
            return families.Gamma(families.links.Log())
        return families.Binomial() if self.name == "binomial" else families.Gaussian()

    def records(self, cells: Cells) -> Floats:
        return cells.positives

    @abstractmethod
    def response(self, cells: Cells) -> Floats:
        """The mean response in each cell."""

    def start(self, cells: Cells, near: Floats | None) -> Floats:
        """A linear predictor to start from, given that of a similar model or none."""
        return self.glm.link(self.response(cells)) if near is None else near

    def information(self, cells: Cells, link: Floats) -> Floats:
        """Each cell's Fisher information on its linear predictor, for a dispersion of 1."""
        return cells.positives

    def slope_and_curvature(self, cells: Cells, link: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood's first derivative, and minus its second, in each cell's linear predictor."""
        mean, records = self.glm.fitted(link), self.records(cells)
        return records * (self.response(cells) - mean), records * self.glm.variance(mean)

    @abstractmethod
    def deviance(self, cells: Cells, link: Floats) -> float: ...

    @abstractmethod
    def dispersion(self, cells: Cells, link: Floats, df_residual: float) -> float: ...

    @abstractmethod
    def aic(self, cells: Cells, deviance: float, rank: int) -> float: ...


class Binomial(Family):
    name = "binomial"
    half = "presence"

    def records(self, cells: Cells) -> Floats:
        return cells.presences + cells.absences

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


class Lognormal(Family):
    """Least squares on log CPUE. Its AIC is on the log scale."""

    name = "lognormal"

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


class Gamma(Family):
    """Gamma with a log link and Pearson's dispersion."""

    name = "gamma"

    def response(self, cells: Cells) -> Floats:
        return cells.sum_cpue / cells.positives

    def slope_and_curvature(self, cells: Cells, link: Floats) -> tuple[Floats, Floats]:
        ratio = cells.sum_cpue / self.glm.fitted(link)
        return ratio - cells.positives, ratio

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


BINOMIAL, LOGNORMAL, GAMMA = Binomial(), Lognormal(), Gamma()
FAMILIES: dict[str, Family] = {family.name: family for family in (BINOMIAL, LOGNORMAL, GAMMA)}
