"""A mixture of fishing tactics, fitted to the catches of several species.

Each record follows one tactic, whose share is free each year. Within a tactic each species is delta-lognormal. Each
species has its own year effects, so that its collapse is not taken for a change of tactic, and each record has a random
level common to its species, so that good and poor trips are not taken for two tactics.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit, softmax

from deltaglm_core.arrays import Floats, Integers

_EFFECT_SD = 4.0  # of the weak normal prior that keeps every effect finite
_YEARLY_STEP, _STEP_DF = 0.4, 2.0  # of the Student prior on an effect's move from one year to the next
_LOG_SD_BOUNDS, _LOG_LEVEL_SD_BOUNDS = (np.log(0.4), np.log(4.0)), (np.log(0.1), np.log(3.0))
_MAX_ITERATIONS, _LEAST_GAIN = 300, 0.01  # of the log likelihood in one step
_LEAST_GAIN_PER_RECORD = 0.02
_EASING_FOR_A_SECOND = 0.35
_LEAST_SHARE = 0.04


@dataclass(frozen=True, eq=False)
class Catches:
    """`rates` has a row for each record and a column for each species. `year` is coded from 0, and sorted."""

    rates: Floats
    year: Integers

    @cached_property
    def present(self) -> Floats:
        return (self.rates > 0).astype(float)

    @cached_property
    def logs(self) -> Floats:
        """0 where a species is absent."""
        return np.log(np.where(self.rates > 0, self.rates, 1.0))

    @cached_property
    def starts(self) -> Integers:
        return np.flatnonzero(np.diff(self.year, prepend=-1))

    def by_year(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts)


class Mixture(NamedTuple):
    """`share` holds logits, shape (years, tactics). The other effects have a column for each species."""

    share: Floats
    presence_by_year: Floats
    size_by_year: Floats
    presence: Floats
    size: Floats
    log_sd: Floats
    log_level_sd: Floats

    @property
    def tactics(self) -> int:
        return len(self.size)

    def flat(self) -> Floats:
        return np.concatenate([block.ravel() for block in self])

    def holding(self, values: Floats) -> "Mixture":
        parts = np.split(values, np.cumsum([block.size for block in self])[:-1])
        return Mixture(*(part.reshape(block.shape) for part, block in zip(parts, self, strict=True)))


class Posterior:
    """Each record's probability of each tactic, with the log likelihood and its gradient."""

    def __init__(self, mixture: Mixture, catches: Catches, centre: Floats) -> None:
        self.mixture, self.catches, self.centre = mixture, catches, centre
        present, year, size = catches.present, catches.year, mixture.size
        self.shares = softmax(mixture.share, axis=1)
        self.link = mixture.presence_by_year[:, None, :] + mixture.presence
        self.precision = present * np.exp(-2 * mixture.log_sd)
        self.excess = present * (catches.logs - (centre + mixture.size_by_year)[year])
        weighted = self.precision * self.excess
        self.level_precision = np.exp(-2 * mixture.log_level_sd) + self.precision.sum(axis=1, keepdims=True)
        self.level = (weighted.sum(axis=1, keepdims=True) - self.precision @ size.T) / self.level_precision

        joint = (np.log(self.shares) - np.logaddexp(0, self.link).sum(axis=2))[year] + present @ mixture.presence.T
        joint += weighted @ size.T - (self.precision @ (size**2).T - self.level**2 * self.level_precision) / 2
        largest = joint.max(axis=1, keepdims=True)
        odds = np.exp(joint - largest)
        total = odds.sum(axis=1, keepdims=True)
        self.probabilities: Floats = odds / total
        common = np.vdot(present, mixture.presence_by_year[year] - mixture.log_sd) - np.vdot(weighted, self.excess) / 2
        by_record = largest + np.log(total) - np.log(self.level_precision) / 2 - mixture.log_level_sd
        self.log_likelihood = float(common + by_record.sum())

    @cached_property
    def size_residuals(self) -> Floats:
        expected_level = (self.probabilities * self.level).sum(axis=1, keepdims=True)
        return self.excess - self.probabilities @ self.mixture.size - expected_level

    def gradient(self) -> Mixture:
        catches, size, probabilities, precision = self.catches, self.mixture.size, self.probabilities, self.precision
        counts, levels = catches.by_year(probabilities), probabilities * self.level
        expected = counts[:, :, None] * expit(self.link)
        level_squares = (levels * self.level).sum(axis=1, keepdims=True) + 1 / self.level_precision
        squares = self.excess * (2 * self.size_residuals - self.excess)
        squares += probabilities @ size**2 + 2 * levels @ size + level_squares
        return Mixture(
            share=counts - counts.sum(axis=1, keepdims=True) * self.shares,
            presence_by_year=catches.by_year(catches.present) - expected.sum(axis=1),
            size_by_year=catches.by_year(precision * self.size_residuals),
            presence=probabilities.T @ catches.present - expected.sum(axis=0),
            size=probabilities.T @ (precision * self.excess)
            - size * (probabilities.T @ precision)
            - levels.T @ precision,
            log_sd=(precision * squares - catches.present).sum(axis=0),
            log_level_sd=(level_squares * np.exp(-2 * self.mixture.log_level_sd) - 1).sum(axis=0),
        )

    def yearly_scores(self) -> Floats:
        """Each record's gradient in its own year's effects: the shares, then the species' presences and sizes."""
        year = self.catches.year
        expected = np.einsum("ik,iks->is", self.probabilities, expit(self.link)[year])
        residuals = self.catches.present - expected, self.precision * self.size_residuals
        return np.hstack([self.probabilities - self.shares[year], *residuals])

    def share_covariances(self) -> Floats:
        """Of each year's shares, shape (years, tactics, tactics). They allow for the species' year effects."""
        count, found = self.mixture.tactics, []
        for shares, scores in zip(self.shares, np.split(self.yearly_scores(), self.catches.starts[1:]), strict=True):
            of_logits = np.linalg.inv(scores.T @ scores + np.eye(scores.shape[1]) / _EFFECT_SD**2)[:count, :count]
            jacobian = np.diag(shares) - np.outer(shares, shares)
            found.append(jacobian @ of_logits @ jacobian)
        return np.array(found)


def one_tactic(catches: Catches) -> tuple[Mixture, Floats]:
    """The fit with a single tactic, and the species' mean log rates, from which every size effect is counted."""
    caught, records = catches.by_year(catches.present), np.bincount(catches.year)[:, None]
    centre = catches.logs.sum(axis=0) / np.maximum(caught.sum(axis=0), 1)
    presence = logit((caught + 0.5) / (records + 1))
    size = (catches.by_year(catches.logs) - caught * centre) / (caught + 1)
    usual, zeros = presence.mean(axis=0, keepdims=True), np.zeros((1, len(centre)))
    start = Mixture(np.zeros(records.shape), presence - usual, size, usual, zeros, zeros[0], np.array([-1.0]))
    return _maximised(start, catches, centre), centre


def with_one_more(posterior: Posterior) -> Mixture:
    """Split the tactic whose species go together most, along the main axis of its residuals. Nothing is random."""
    mixture, catches, centre = posterior.mixture, posterior.catches, posterior.centre
    residuals, species = posterior.yearly_scores()[:, mixture.tactics :], len(centre)
    axes = []
    for weight in posterior.probabilities.T:
        spread = np.sqrt(weight @ residuals**2 / weight.sum() + 0.01)
        scaled = residuals / spread
        values, vectors = np.linalg.eigh(scaled.T @ (weight[:, None] * scaled) / weight.sum())
        axes.append(((values[-1] - 1) * np.sqrt(weight.sum()), np.sqrt(values[-1]) * vectors[:, -1] / spread))
    split = int(np.argmax([strength for strength, _ in axes]))
    step = 0.7 * axes[split][1]

    def parted(effects: Floats, move: Floats) -> Floats:
        effects = np.vstack([effects, effects[split] + move])
        effects[split] -= move
        return effects

    share = np.hstack([mixture.share, mixture.share[:, [split]]])
    share[:, [split, -1]] -= np.log(2)
    presence, size = parted(mixture.presence, np.clip(step[:species], -2, 2)), np.clip(step[species:], -1, 1)
    start = mixture._replace(share=share, presence=presence, size=parted(mixture.size, size))
    return _maximised(start, catches, centre)


def is_better(larger: Posterior, smaller: Posterior) -> bool:
    """By BIC, and by a gain for each record too, since in a large file anything is significant.

    A second tactic needs less: without it a switch goes unseen, while a needless one only has steady shares.
    """
    records, species = larger.catches.rates.shape
    added = 2 * species + len(larger.shares)
    needed = max(added * np.log(records) / 2, _LEAST_GAIN_PER_RECORD * records)
    needed *= _EASING_FOR_A_SECOND if larger.mixture.tactics == 2 else 1
    is_used = larger.probabilities.mean(axis=0).min() >= _LEAST_SHARE
    return bool(is_used and larger.log_likelihood - smaller.log_likelihood > needed)


def _maximised(start: Mixture, catches: Catches, centre: Floats) -> Mixture:
    records, yearly = len(catches.year), np.bincount(catches.year)[:, None]
    caught = catches.by_year(catches.present)
    total, count = caught.sum(axis=0), start.tactics
    # Rough curvatures put every parameter on one scale.
    presences = caught * (1 - caught / yearly)
    rough: tuple[Floats | float, ...] = (
        yearly / 4 / count,
        presences,
        caught,
        presences.sum(axis=0) / count,
        total / count,
        2 * total,
        records / 10,
    )
    curvature = Mixture(*(np.ones(block.shape) * each for each, block in zip(rough, start, strict=True)))
    scale = 1 / np.sqrt(curvature.flat() + 5)

    def objective(scaled: Floats) -> tuple[float, Floats]:
        mixture = start.holding(scaled * scale)
        posterior = Posterior(mixture, catches, centre)
        penalty, slope = _penalty(mixture)
        return penalty - posterior.log_likelihood, (slope - posterior.gradient().flat()) * scale

    bounds = np.tile([-30.0, 30.0], (len(scale), 1))
    bounds[-1 - len(centre) : -1], bounds[-1] = _LOG_SD_BOUNDS, _LOG_LEVEL_SD_BOUNDS
    options = {"maxiter": _MAX_ITERATIONS, "ftol": _LEAST_GAIN / catches.rates.size, "maxcor": 20}
    found = minimize(
        objective, start.flat() / scale, jac=True, method="L-BFGS-B", bounds=bounds / scale[:, None], options=options
    )
    return start.holding(found.x * scale)


def _penalty(mixture: Mixture) -> tuple[float, Floats]:
    """Minus the log prior, and its gradient. A year leans on its neighbours, but the heavy tails let it jump."""
    values = mixture.flat()
    penalty, slope = float(values @ values) / (2 * _EFFECT_SD**2), values / _EFFECT_SD**2
    by_year = mixture.holding(slope)[:3]  # views of `slope`
    for effects, gradient in zip(mixture[:3], by_year, strict=True):
        steps, width = np.diff(effects, axis=0), _STEP_DF * _YEARLY_STEP**2
        penalty += (_STEP_DF + 1) / 2 * float(np.log1p(steps**2 / width).sum())
        of_steps = (_STEP_DF + 1) * steps / (width + steps**2)
        gradient[1:] += of_steps
        gradient[:-1] -= of_steps
    return penalty, slope
