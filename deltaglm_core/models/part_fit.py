"""What the index and the diagnostics ask of a fit, whichever engine made it."""

from collections.abc import Mapping
from typing import Any, Protocol

from scipy import sparse

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.cells import Cells
from deltaglm_core.models.families import Family
from deltaglm_core.models.fit import Fit
from deltaglm_core.models.penalised import ExtraTerm, PenalisedFit, Points, TermSummary
from deltaglm_core.models.separation import Separation
from deltaglm_core.models.terms import Term

Extra = tuple[ExtraTerm, ...]


class PartFit(Protocol):
    """One fitted part of a model. `Fit` is that of fixed factors, on cells; `PenalisedFit` is any other.

    `terms`, `factors`, `cells` and `separation` are those of the fixed factors. A `Points` holds levels, covariates
    and positions in arrays that broadcast together. `without` names the extra terms that are set to 0.
    """

    @property
    def family(self) -> Family: ...
    @property
    def terms(self) -> tuple[Term, ...]: ...
    @property
    def factors(self) -> tuple[str, ...]: ...
    @property
    def cells(self) -> Cells: ...
    @property
    def separation(self) -> Separation: ...
    @property
    def records(self) -> int: ...
    @property
    def df_residual(self) -> float: ...
    @property
    def deviance(self) -> float: ...
    @property
    def dispersion(self) -> float: ...
    @property
    def shape(self) -> float: ...
    @property
    def aic(self) -> float: ...
    @property
    def comparable_aic(self) -> float: ...
    @property
    def converged(self) -> bool: ...

    @property
    def summaries(self) -> Mapping[ExtraTerm, TermSummary]:
        """What it found for each term beyond the fixed factors."""

    @property
    def fixed_fit(self) -> Fit:
        """The fixed factors' design and coefficients. Its link is NaN, or infinite, exactly where this fit's is."""

    def contrast_errors(self, contrasts: sparse.csr_array) -> Floats:
        """The standard error of each row times the coefficients of `fixed_fit`."""

    def squared_residuals(self, cells: Cells) -> Floats:
        """For least squares on logs, each year's residual sum of squares. `cells` are its own, with the year."""

    def fitted_means(self, cells: Cells) -> Floats:
        """The mean fitted y of each cell's records, for an effort of 1."""

    def predict(self, points: Points, without: Extra = ()) -> Floats:
        """The linear predictor, for an effort of 1: infinite in the limit of separation, NaN where not estimable."""

    def spread(self, points: Points, without: Extra = ()) -> Floats | float:
        """The variance that the random parts leave around `predict`, which an index averages over."""

    def sampling_variance(self, points: Points) -> Floats:
        """The variance of the estimated linear predictor."""

    def gradient(self, points: Points, slope: Floats, group: Integers, groups: int, without: Extra) -> Any:
        """For each group, the sum of its points' design rows times `slope`. Those of several blocks add up."""

    def error_loadings(self, gradients: Any) -> Floats:
        """L, shape (groups, any), such that L·Lᵀ is the covariance of functions with these gradients."""


def on_cells(fit: PartFit) -> Fit:
    """The fit, for what only a model of fixed factors can do: searches, and tests of types II and III."""
    if not isinstance(fit, Fit):
        raise DeltaGLMError("models.needs_factors_only")
    return fit


def on_records(fit: PartFit) -> PenalisedFit:
    """The fit, for a question about one of its `summaries`' terms."""
    assert isinstance(fit, PenalisedFit)
    return fit
