"""Which family predicts best, by cross-validation in folds of whole trips or vessel-years."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import logsumexp

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.diagnostics.editing import with_search_settled
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.models.families import catch_families
from deltaglm_core.models.mixed_fit import observations, points_of
from deltaglm_core.models.part_fit import PartFit
from deltaglm_core.progress import Progress, portion, silent
from deltaglm_core.records import Records
from deltaglm_core.records.keys import combined
from deltaglm_core.study import Series
from deltaglm_core.study.treatments import with_family

FOLDS = 5
_SEED = 1
_CLEAR_ERRORS = 2.0
_FEWEST_GROUPS = 2 * FOLDS
_NODES, _NODE_WEIGHTS = hermegauss(15)
_TINY = 1e-15


@dataclass(frozen=True, eq=False)
class FamilyScore:
    """One family under the series' terms. Lower is better for the first three.

    `aic` is the positive model's, on the scale of CPUE; a single model's does not compare with it, and is NaN.
    `held_out` is −2 × the log density of the records, zeros included, each under a fit that did not see its group.
    `error` is the root mean square error of their predicted CPUE, and `bias` the sum of those predictions over the sum
    observed, less 1. `se` is the error of the gap between `held_out` and that of the best family.
    """

    aic: float
    held_out: float
    error: float
    bias: float
    se: float
    index: YearlyIndex


@dataclass(frozen=True, eq=False)
class FamilyComparison:
    """`scored` of the `records` could be predicted under every family. A fold holds whole combinations of the columns
    `grouped_by`. `refused` says why a family could not be fitted."""

    scores: dict[str, FamilyScore]
    refused: dict[str, Message]
    scored: int
    records: int
    grouped_by: tuple[str, ...]

    @property
    def best(self) -> list[str]:
        """The best family, then any that cannot be told from it."""
        if self.scored < 2:
            return list(self.scores)
        ranked = sorted(self.scores, key=lambda family: self.scores[family].held_out)
        least = self.scores[ranked[0]].held_out
        return [name for name in ranked if self.scores[name].held_out - least <= _CLEAR_ERRORS * self.scores[name].se]

    @property
    def verdict(self) -> Message:
        families = [Message(f"diagnostics.the_{family}") for family in self.best]
        if len(families) == 1:
            return Message("diagnostics.families_clear", family=families[0])
        return Message("diagnostics.families_tie", families=families)


def compare_families(analysis: Analysis, name: str, *, progress: Progress = silent) -> FamilyComparison:
    """Fit the series' terms under each family, to all the records and then to all but each fold."""
    series, own = analysis.study.series[name], analysis.model(name, progress=portion(progress, 0, 0.1))
    records = own.records
    eligible = records.in_means & (records.in_positive | ~records.present)
    counted = records.is_counted
    group, grouped_by = groups_of(records, series)
    fold = folds_of(group)
    families = catch_families(counted=counted)
    if own.selections:
        series = with_search_settled(series, own)

    found: dict[str, tuple[IndexModel, Floats, Floats]] = {}
    refused: dict[str, Message] = {}
    for number, family in enumerate(families):
        stage = portion(progress, 0.1 + 0.9 * number / len(families), 0.1 + 0.9 * (number + 1) / len(families))
        try:
            other = with_family(series.changed(bootstrap=None), family)
            parts = analysis.with_series(name, other).specification(name).parts
            model = own.refit(replace(own.specification, parts=parts), progress=portion(stage, 0, 0.4))
        except DeltaGLMError as error:
            refused[family] = error.cause
            continue
        found[family] = model, *_held_out(model, fold, eligible, counted, portion(stage, 0.4, 1))

    scored = np.all([np.isfinite(loss) for _, loss, _ in found.values()], axis=0)
    least = min((loss[scored] for _, loss, _ in found.values()), key=np.sum)
    scores = {
        family: _score(model, loss[scored], mean[scored], records.cpue[scored], least, group[scored])
        for family, (model, loss, mean) in found.items()
    }
    return FamilyComparison(scores, refused, int(scored.sum()), int(eligible.sum()), grouped_by)


def folds_of(group: Integers) -> Integers:
    """A seeded fold for each record, the same for all those of a group."""
    return np.random.default_rng(_SEED).permutation(group.max() + 1)[group] % FOLDS


def groups_of(records: Records, series: Series) -> tuple[Integers, tuple[str, ...]]:
    """Each record's group, and the columns that make the groups: none if each record is on its own.

    Hauls of one trip, or of one vessel in a year, are alike. Split between folds, they would flatter every model.
    """
    random = [term.split(":") for choice in series.parts.values() for term in choice.random]
    fixed = {records.year, *(name for choice in series.parts.values() for name in choice.listed)}
    sampled = [name for term in random for name in term if name not in fixed]
    cluster = series.bootstrap.cluster if series.bootstrap else None
    for column in filter(None, (series.roles.vessel, cluster, *sampled[:1], series.roles.trip)):
        try:
            codes = records.levels_of(column).codes.astype(np.int64)
        except DeltaGLMError:
            continue
        alone = np.where(codes < 0, codes.max() + 1 + np.arange(len(codes)), codes)
        years = records.factors[records.year].array.codes
        group = np.unique(combined([years, alone]), return_inverse=True)[1]
        # With one or two groups in a year, a fold would take that year's effect away with it.
        per_year = np.bincount(years[np.unique(group, return_index=True)[1]])
        if group.max() + 1 >= _FEWEST_GROUPS and np.median(per_year) >= 3:
            return group, (column, records.year)
    return np.arange(len(records)), ()


def _held_out(
    model: IndexModel, fold: Integers, eligible: Mask, counted: bool, progress: Progress
) -> tuple[Floats, Floats]:
    """−2 × the log density of each record, and its expected CPUE, under the fit without its fold; or NaN."""
    records = model.records
    loss, mean = np.full((2, len(records)), np.nan)
    for number in range(FOLDS):
        progress(number / FOLDS)
        seen = fold != number
        training = replace(records, in_presence=records.in_presence & seen, in_positive=records.in_positive & seen)
        try:
            fits = model.refit(records=training, hold=True).fits
        except DeltaGLMError:  # too few records without this fold
            continue
        held = np.flatnonzero(eligible & ~seen)
        densities, means = zip(*(_predicted(model, fit, held, counted) for fit in fits.values()), strict=True)
        loss[held], mean[held] = -2 * np.sum(densities, axis=0), np.prod(means, axis=0)
    return np.where(np.isfinite(mean), loss, np.nan), mean


def _predicted(model: IndexModel, fit: PartFit, held: Integers, counted: bool) -> tuple[Floats, Floats]:
    """One part's log density and mean for some records, both averaged over the uncertainty of its linear predictor.

    At the mode alone, a field or a vessel that the fit has not seen would make a good model look bad.
    """
    records, family, points = model.records, fit.family, points_of(model.tally, held)
    link = np.broadcast_to(fit.predict(points), len(held))
    variance = np.where(np.isfinite(link), np.maximum(fit.sampling_variance(points), 0), 0)
    present, effort = records.present[held], records.effort[held]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if family.part == "presence":
            probability = family.mean(link, variance)
            return np.log(np.where(present, probability, family.mean(-link, variance))), probability
        mean = family.mean(link + family.log_correction(fit.dispersion), variance)
        observed, offset = observations(records, family, held)
        unit = 1 / effort if offset is None else np.ones(len(held))  # one fish, in the units of `observed`
        scored = np.isfinite(link) & (present | (offset is not None))
        centre = (link if offset is None else link + offset)[scored]
        density_at = _density(fit, observed[scored], unit[scored], counted)
        nodes = [density_at(centre + node * np.sqrt(variance[scored])) for node in _NODES]
        density = (
            np.where(present, np.nan, 0.0) if offset is None else np.where(link == -np.inf, np.log(~present), np.nan)
        )
        density[scored] = logsumexp(nodes, b=_NODE_WEIGHTS[:, None] / _NODE_WEIGHTS.sum(), axis=0)
    return density, mean


def _density(fit: PartFit, observed: Floats, unit: Floats, counted: bool) -> Callable[[Floats], Floats]:
    """The log density of the catch as a function of the link. For counts it is the probability of each whole number,
    so that a continuous family competes on equal terms."""
    family, dispersion, shape = fit.family, max(fit.dispersion, 1e-8), fit.shape
    y = family.modelled(observed)
    if not counted or not family.has_dispersion:
        constant = family.log_density(observed, np.zeros(len(y)), dispersion, shape) + np.log(unit)
        at_zero = family.kernel(y, np.zeros(len(y)), shape)
        return lambda link: constant + (family.kernel(y, link, shape) - at_zero) / dispersion

    lower, upper = np.where(observed > 1.25 * unit, observed - unit / 2, _TINY * unit), observed + unit / 2

    def log_probability(link: Floats) -> Floats:
        low, high = (family.tails(family.modelled(bound), link, dispersion, shape) for bound in (lower, upper))
        between = np.where(low[0] < 0.5, high[0] - low[0], low[2] - high[2])
        return np.log(np.maximum(np.where(observed > 0, between, low[0]), 1e-300))

    return log_probability


def _score(model: IndexModel, loss: Floats, mean: Floats, cpue: Floats, least: Floats, group: Integers) -> FamilyScore:
    index, aic = model.index, model.positive.comparable_aic if model.catch_part == "positive" else np.nan
    if len(loss) < 2:
        return FamilyScore(aic, np.nan, np.nan, np.nan, np.nan, index)
    gaps = np.bincount(np.unique(group, return_inverse=True)[1], loss - least)
    se = float(np.sqrt(len(gaps)) * gaps.std(ddof=1)) if len(gaps) > 1 else np.inf
    error, bias = np.sqrt(np.mean((mean - cpue) ** 2)), mean.sum() / cpue.sum() - 1
    return FamilyScore(aic, float(loss.sum()), float(error), float(bias), se, index)
