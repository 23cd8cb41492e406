"""What every family knows about itself. The defaults are those of a log link."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy.special import ndtri

from deltaglm_core.arrays import Floats
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.cells import Cells
from deltaglm_core.study.models import PartName

Triple = tuple[Floats, Floats, Floats]

_SEED = 1
_TINY = 1e-300
_LEAST_INFORMATION = np.finfo(float).eps


class Family(ABC):
    """A distribution with its link.

    `link` is the linear predictor, offset included. `observed` is what a record holds: 0 or 1, a CPUE, or a catch.
    `y` is what the model fits, which is the log of that for the lognormal. `shape` is the Tweedie's power or the
    negative binomial's θ, and the other families ignore it.

    A record's log-likelihood is `kernel` ÷ dispersion + `normaliser`. The kernel is linear in y, so records with the
    same link can be pooled into their number and their mean y.
    """

    name: ClassVar[str]
    part: ClassVar[PartName]
    in_r: ClassVar[str]
    """The family as R's `glm` or mgcv's `gam` takes it."""
    has_dispersion: ClassVar[bool] = True
    pearson_dispersion: ClassVar[bool] = False
    """Whether errors and tests use Pearson's dispersion, rather than the likelihood's."""
    on_log_scale: ClassVar[bool] = False
    """Whether it is least squares on logs: one step fits it, and its mean needs a correction."""
    shape_range: ClassVar[tuple[float, float] | None] = None
    first_shape: ClassVar[float] = np.nan
    shape_symbol: ClassVar[str] = ""
    needs_counts: ClassVar[bool] = False

    def is_strained(self, shape: float) -> bool:
        """Whether the shape has ended on a bound, so that the records ask for a law beyond this family."""
        return any(abs(np.log(shape / bound)) < 2e-3 for bound in self.shape_range or ())

    # Predictions

    def fitted(self, link: Floats) -> Floats:
        """The expected y."""
        return np.exp(link)

    def link_of(self, y: Floats) -> Floats:
        """The inverse of `fitted`."""
        return np.log(y)

    def mean(self, link: Floats, variance: Floats | float = 0.0) -> Floats:
        """The probability or the mean, averaged over a normal link with this variance, before `log_correction`."""
        return np.exp(link + variance / 2)

    def log_slope(self, link: Floats, variance: Floats | float = 0.0) -> Floats:
        """The derivative of log `mean` in the link."""
        return np.ones(np.broadcast(link, variance).shape)

    def log_correction(self, variance: Floats | float) -> Floats | float:
        """What back-transforming adds to the link, given the residual variance or that of the prediction."""
        return 0.0

    # Records

    def check(self, observed: Floats) -> None:
        """Raise `DeltaGLMError` if the family cannot describe these values."""
        if self.needs_counts and (fractional := ~np.isclose(observed, np.round(observed), 1e-8, 1e-8)).any():
            example = float(observed[fractional][0])
            raise DeltaGLMError("penalised.fractional_counts", count=int(fractional.sum()), example=f"{example:.10g}")

    def modelled(self, observed: Floats) -> Floats:
        """y."""
        return np.asarray(observed, dtype=float)

    def log_density(self, observed: Floats, link: Floats, dispersion: float = 1.0, shape: float = np.nan) -> Floats:
        """Each record's log density or log probability, on the scale of `observed`. The link must be finite."""
        y = self.modelled(observed)
        density = self.kernel(y, link, shape) / dispersion + self.normaliser(y, dispersion, shape)[0]
        return density - y if self.on_log_scale else density

    @abstractmethod
    def tails(self, y: Floats, link: Floats, dispersion: float, shape: float) -> Triple:
        """The probabilities of a value below y, equal to it, and above it."""

    def quantile_residuals(
        self, observed: Floats, link: Floats, dispersion: float = 1.0, shape: float = np.nan
    ) -> Floats:
        """Dunn and Smyth's residuals, standard normal if the model is right. Ties are spread by a seeded draw."""
        below, equal, above = self.tails(self.modelled(observed), link, dispersion, shape)
        draw = np.random.default_rng(_SEED).uniform(size=len(below))
        draw = np.where(below > 0, 1 - draw, draw)
        below, above = (np.maximum(tail, _TINY) for tail in (below + draw * equal, above + (1 - draw) * equal))
        return np.where(below < above, ndtri(below), -ndtri(above))

    @abstractmethod
    def unit_variance(self, link: Floats, shape: float = np.nan) -> Floats:
        """The variance of y, for a dispersion of 1."""

    @abstractmethod
    def unit_deviance(self, y: Floats, link: Floats, shape: float = np.nan) -> Floats:
        """Each record's part of the deviance. The link must be finite."""

    def deviance_residuals(self, observed: Floats, link: Floats, shape: float = np.nan) -> Floats:
        """Signed roots of the records' deviances; 0 at the limit of separation."""
        y, finite = self.modelled(observed), ~np.isinf(link)
        link = np.where(finite, link, 0.0)
        return finite * np.sign(y - self.fitted(link)) * np.sqrt(np.maximum(self.unit_deviance(y, link, shape), 0))

    def pearson_residuals(self, observed: Floats, link: Floats, shape: float = np.nan) -> Floats:
        """Errors over their standard deviation for a dispersion of 1; 0 at the limit of separation."""
        variance = self.unit_variance(link, shape)
        return (self.modelled(observed) - self.fitted(link)) / np.sqrt(np.where(variance > 0, variance, np.inf))

    # The likelihood and its derivatives, for one record

    def first_link(self, y: Floats, records: Floats) -> Floats:
        """A finite link to start from, for pools of so many records with these mean values."""
        return np.log((y + np.average(y, weights=records)) / 2)

    @abstractmethod
    def kernel(self, y: Floats, link: Floats, shape: float) -> Floats:
        """The part of the log-likelihood that depends on the link, for a dispersion of 1."""

    @abstractmethod
    def link_derivatives(self, y: Floats, link: Floats, shape: float) -> Triple:
        """The kernel's score in the link, its observed information, and the derivative of that in the link."""

    @abstractmethod
    def expected_information(self, link: Floats, shape: float = np.nan) -> Floats:
        """Fisher's information on the link, for a dispersion of 1."""

    def shape_derivatives(self, y: Floats, link: Floats, shape: float) -> Triple:
        """The derivatives in the shape of the kernel, of its score and of its observed information."""
        zeros = np.zeros_like(link)
        return zeros, zeros, zeros

    @abstractmethod
    def normaliser(self, y: Floats, dispersion: float, shape: float) -> Triple:
        """The rest of the log-likelihood, and its derivatives in the log of the dispersion and in the shape."""

    # Cells, for the presence and positive models of factors alone. `link` is that of each cell, and deviance,
    # dispersion and AIC are the record-level ones that R prints.

    @cached_property
    def glm(self) -> Any:
        """statsmodels' family, imported on first use since that takes a second."""
        from statsmodels.genmod import families

        return self._from_statsmodels(families)

    def _from_statsmodels(self, families: Any) -> Any:
        raise self._not_on_cells()

    def records(self, cells: Cells) -> Floats:
        return cells.positives if self.part == "positive" else cells.presences + cells.absences

    def response(self, cells: Cells) -> Floats:
        """The mean y in each cell, for an effort of 1."""
        return cells.sum_cpue / self.records(cells)

    def start(self, cells: Cells, near: Floats | None) -> Floats:
        """A linear predictor to start from, given that of a similar model or none."""
        return self.link_of(self.response(cells)) if near is None else near

    def information(self, cells: Cells, link: Floats) -> Floats:
        """Each cell's Fisher information on its linear predictor, for a dispersion of 1."""
        return cells.positives

    def score_and_information(self, cells: Cells, link: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood's first derivative, and minus its second, in each cell's linear predictor."""
        score, information, _ = self.link_derivatives(self.response(cells), link, np.nan)
        # The floor keeps the equations solvable on the way to the limit of separation.
        return self.records(cells) * score, self.records(cells) * np.maximum(information, _LEAST_INFORMATION)

    def deviance(self, cells: Cells, link: Floats) -> float:
        raise self._not_on_cells()

    def dispersion(self, cells: Cells, link: Floats, df_residual: float) -> float:
        raise self._not_on_cells()

    def aic(self, cells: Cells, deviance: float, rank: int) -> float:
        raise self._not_on_cells()

    def _not_on_cells(self) -> TypeError:
        return TypeError(f"cells do not sum what the {self.name} needs: fit it with the penalised engine")
