"""Lognormal against Gamma on the scale of CPUE, by AIC and by cross-validation."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, gammaln

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.models.cells import Tally
from deltaglm_core.models.families import GAMMA, LOGNORMAL
from deltaglm_core.models.fit import Fit, fit_model
from deltaglm_core.progress import Progress, silent
from deltaglm_core.records import Records

FOLDS = 10
_SEED = 1
_CLEAR_AIC = 2.0
_CLEAR_ERRORS = 2.0


@dataclass(frozen=True, eq=False)
class FamilyScore:
    """One family under the positive model's terms. Lower is better for the first three.

    `held_out` is −2 × the log density of the records, each under a fit that did not see it. `error` is the root mean
    square error of their predicted means, and `bias` the sum of those means over the sum observed, less 1.
    """

    aic: float
    held_out: float
    error: float
    bias: float
    index: YearlyIndex


@dataclass(frozen=True, eq=False)
class FamilyComparison:
    """`scored` records could be predicted by their folds' fits. `se` is the error of the difference in `held_out`."""

    scores: dict[str, FamilyScore]
    scored: int
    se: float

    @property
    def by_aic(self) -> str | None:
        """The better family, or None if they are too close to tell."""
        return _better(self.scores["gamma"].aic - self.scores["lognormal"].aic, _CLEAR_AIC)

    @property
    def by_cross_validation(self) -> str | None:
        return _better(self.scores["gamma"].held_out - self.scores["lognormal"].held_out, _CLEAR_ERRORS * self.se)

    @property
    def verdict(self) -> Message:
        preferred = {self.by_aic, self.by_cross_validation} - {None}
        if len(preferred) != 1:
            return Message("diagnostics.families_disagree" if preferred else "diagnostics.families_tie")
        family = Message(f"diagnostics.the_{preferred.pop()}")
        key = "diagnostics.families_clear" if self.by_aic == self.by_cross_validation else "diagnostics.families_lean"
        return Message(key, family=family)


def _better(gamma_excess: float, margin: float) -> str | None:
    return "lognormal" if gamma_excess > margin else "gamma" if gamma_excess < -margin else None


def folds_of(count: int) -> Integers:
    """A seeded fold for each of the positive model's records."""
    return np.random.default_rng(_SEED).permutation(count) % FOLDS


def compare_families(records: Records, model: IndexModel, *, progress: Progress = silent) -> FamilyComparison:
    """Fit the positive model's terms under both families, to all the records and then to all but each fold."""
    terms, caught = model.positive.terms, records.subset(records.in_positive)
    fold = folds_of(len(caught))
    losses, means = np.full((2, 2, len(caught)), np.nan)
    for number in range(FOLDS):
        progress(number / FOLDS)
        tally, held = Tally(replace(caught, in_positive=fold != number)), fold == number
        cells, codes = tally.cells(), {factor: column[held] for factor, column in tally.codes.items()}
        for row, family in enumerate((LOGNORMAL, GAMMA)):
            try:
                fit = fit_model(cells, terms, family, solver="sparse")
            except DeltaGLMError:  # too few records without this fold
                continue
            losses[row, held], means[row, held] = _predictions(fit, fit.link(codes), caught.cpue[held])
    scored = np.isfinite(losses).all(axis=0)
    count, observed = int(scored.sum()), caught.cpue[scored]
    scores = {}
    for family, loss, mean in zip((LOGNORMAL, GAMMA), losses[:, scored], means[:, scored], strict=True):
        formula = replace(model.specification.parts["positive"], family=family)
        refit = model.refit(replace(model.specification, parts={**model.specification.parts, "positive": formula}))
        held_out, error, bias = np.nan, np.nan, np.nan
        if count > 1:
            held_out, error, bias = (
                loss.sum(),
                np.sqrt(np.mean((mean - observed) ** 2)),
                mean.sum() / observed.sum() - 1,
            )
        scores[family.name] = FamilyScore(refit.positive.comparable_aic, held_out, error, bias, refit.index)
    se = np.sqrt(count) * np.diff(losses[:, scored], axis=0).std(ddof=1) if count > 1 else np.nan
    return FamilyComparison(scores, count, float(se))


def _predictions(fit: Fit, link: Floats, cpue: Floats) -> tuple[Floats, Floats]:
    """−2 × the log density of each CPUE, and its predicted mean."""
    spread, log = max(fit.deviance / fit.df_residual, 1e-8), np.log(cpue)
    if fit.family is LOGNORMAL:
        return np.log(2 * np.pi * spread) + (log - link) ** 2 / spread + 2 * log, np.exp(link + spread / 2)
    # The shape by maximum likelihood, with the same allowance for degrees of freedom as the lognormal's variance.
    shape = brentq(lambda shape: np.log(shape) - digamma(shape) - spread / 2, 0.9 / spread, 2.1 / spread)
    density = shape * (np.log(shape) + log - link - cpue * np.exp(-link)) - log - gammaln(shape)
    return -2 * density, np.exp(link)
