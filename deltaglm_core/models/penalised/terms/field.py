"""Matérn fields of smoothness 1. Their law is exact at the knots, and they are linear within each triangle."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from scipy.special import k0, k1

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.penalised.cholesky import inverse_root
from deltaglm_core.models.penalised.pools import Pools
from deltaglm_core.models.penalised.terms.base import (
    AT_ZERO_EDF,
    Basis,
    Entries,
    Estimates,
    Evidence,
    ExtraTerm,
    Kronecker,
    Parameter,
    Penalty,
    TermSummary,
    log_sd,
)
from deltaglm_core.models.penalised.terms.lattice import Lattice
from deltaglm_core.models.points import Needs, Points, Sample
from deltaglm_core.study.models import FieldKind

FIELD_KNOTS = 200
_NEIGHBOURS = 6  # the knots from which a corner that is not one is kriged
_NUGGET = 1e-8
_MAX_RHO = 0.995


@dataclass(frozen=True)
class Field(ExtraTerm):
    """A field on about so many knots: one for all years, or one for each year, independent or an AR(1)."""

    over_years: FieldKind = "spatial"
    knots: int = FIELD_KNOTS
    kind = "field"
    spelling = "field({})"
    columns = ()

    @property
    def name(self) -> str:
        return self.over_years

    def needs(self, year: str) -> Needs:
        return Needs(() if self.over_years == "spatial" else (year,), position=True)

    def basis(self, pools: Pools) -> Basis:
        return FieldBasis(self, pools)


def fields(kind: FieldKind, knots: int = FIELD_KNOTS) -> tuple[Field, ...]:
    """The terms that a study's `field` stands for. Yearly fields come with a lasting one, and share its range."""
    return tuple(Field(each, knots) for each in dict.fromkeys(("spatial", kind)))


def matern(scaled: Floats) -> tuple[Floats, Floats]:
    """The correlation at distances given in ranges, and its derivative in the log of the range."""
    reach = np.maximum(np.sqrt(8) * scaled, 1e-100)
    return reach * k1(reach), reach**2 * k0(reach)


class FieldBasis(Basis):
    """The field's values at the knots; for a yearly field, in each year in calendar order."""

    random = True
    approximate = True

    def __init__(self, term: Field, pools: Pools) -> None:
        sample, knots, ar1 = pools.sample, term.knots, term.over_years == "ar1"
        self.needs = term.needs(sample.year)
        if (Lattice, knots) not in pools.shared:
            pools.shared[Lattice, knots] = Lattice(*pools.points.position, knots)
        self.lattice: Lattice = pools.shared[Lattice, knots]
        lattice, yearly = self.lattice, bool(self.needs.factors)
        self._knots = len(lattice.knots)
        squares, which = np.unique(lattice.squared_steps(lattice.knots[:, None], lattice.knots), return_inverse=True)
        self._distances, self._which_distance = lattice.spacing * np.sqrt(squares), which.reshape(self._knots, -1)
        years = _calendar(sample) if ar1 else np.arange(len(sample.levels[sample.year]) if yearly else 1)
        self._run, self._years = np.argsort(np.argsort(years)), np.sort(years)
        self.width, self.unseen = len(years) * self._knots, len(years) * Lattice.CORNERS
        self.yearly_width = self._knots if yearly else 0
        self._key, self.years_coupled = ("field", yearly), ar1
        shortest, longest = np.log(lattice.spacing / 2), np.log(3 * lattice.extent)
        self.parameters = (
            log_sd(self._key, first=0.5 if yearly else 1.0, high=100.0),
            Parameter("range", np.log(3 * lattice.spacing), shortest, longest, np.log(lattice.spacing)),
            *([Parameter("rho", np.arctanh(0.5), -np.arctanh(_MAX_RHO), np.arctanh(_MAX_RHO))] if ar1 else []),
        )

    def entries(self, points: Points, estimates: Estimates) -> Entries:
        corners, weights = self.lattice.triangles(*points.position)
        run = self._run[points.codes[self.needs.factors[0]]][:, None] if self.yearly_width else 0
        knots = self.lattice.knot_at(corners)
        if (knots >= 0).all():
            return Entries(run * self._knots + knots, weights)
        used = np.bincount(corners.ravel()) > 0
        which = (np.cumsum(used) - 1)[corners]
        kriged = self._kriged(np.flatnonzero(used), estimates)
        neighbours, shares, residual = (part.take(which, axis=0) for part in kriged)
        near = run * self._knots + neighbours.reshape(len(corners), -1)
        values = (weights[:, :, None] * shares).reshape(len(corners), -1), weights * residual
        return Entries(np.hstack([near, self.width + run * Lattice.CORNERS + corners]), np.hstack(values))

    def penalty(self, estimates: Estimates) -> Penalty:
        variance, count = self.whole_variance(estimates), len(self._years)
        correlation, change = (part[self._which_distance] for part in self._correlation(self._distances, estimates))
        correlation[np.diag_indices(self._knots)] += _NUGGET
        root = inverse_root(correlation)
        inverse = root.T @ root
        rho = np.tanh(estimates["rho"]) if self.years_coupled else 0.0
        gaps = np.diff(self._years)
        lagged = rho**gaps
        fresh = 1 - lagged**2

        def over_years(own: Floats, beside: Floats, first: float, inner: Floats) -> Kronecker:
            diagonal = first + np.append(own, 0) + np.append(0, own)
            return Kronecker(diagonal / variance, inner, beside / variance if self.years_coupled else None)

        precision = over_years(lagged**2 / fresh, -lagged / fresh, 1.0, inverse)
        log_determinant = 2 * count * np.log(root.diagonal()).sum() - self._knots * np.log(fresh).sum()
        derivatives: dict[Hashable, tuple[Kronecker, float]] = {
            self._key: (precision.scaled(-2), -2.0 * self.width),
            "range": (precision._replace(inner=-inverse @ change @ inverse), -count * float(np.vdot(inverse, change))),
        }
        if self.years_coupled:
            rate = gaps * rho ** (gaps - 1) * (1 - rho**2) / fresh
            by_rho = over_years(2 * lagged * rate / fresh, -(1 + lagged**2) * rate / fresh, 0.0, inverse)
            derivatives["rho"] = by_rho, 2 * self._knots * float(lagged @ rate)
        between_years = variance * rho ** np.abs(self._years[:, None] - self._years)
        return Penalty(
            precision,
            float(log_determinant - self.width * np.log(variance)),
            derivatives,
            lambda vector: (between_years @ vector.reshape(count, -1) @ correlation).ravel(),
        )

    def whole_variance(self, estimates: Estimates) -> float:
        return float(np.exp(2 * estimates[self._key]))

    def summary(self, evidence: Evidence) -> TermSummary:
        estimates = evidence.estimates
        # Interpolation smooths: over a triangle, the variance averages (1 + the sides' correlation)/2 of the knots'.
        kept = (1 + self._correlation(np.array(self.lattice.spacing), estimates)[0]) / 2
        return TermSummary(
            edf=evidence.edf,
            columns=self.width,
            at_zero=evidence.edf < 10 * AT_ZERO_EDF,
            sd=float(np.sqrt(kept * self.whole_variance(estimates))),
            knot_sd=float(np.sqrt(self.whole_variance(estimates))),
            knots=self._knots,
            spacing=self.lattice.spacing,
            range=float(np.exp(estimates["range"])),
            rho=float(np.tanh(estimates["rho"])) if self.years_coupled else None,
        )

    @staticmethod
    def _correlation(distances: Floats, estimates: Estimates) -> tuple[Floats, Floats]:
        return matern(distances / np.exp(estimates["range"]))

    def _kriged(self, corners: Integers, estimates: Estimates) -> tuple[Integers, Floats, Floats]:
        """For each corner: its nearest knots, their shares in its value, and the sd of what they leave unknown."""
        lattice = self.lattice
        squares = lattice.squared_steps(corners[:, None], lattice.knots)
        nearest = np.argsort(squares, axis=1, kind="stable")[:, :_NEIGHBOURS]
        squares = np.take_along_axis(squares, nearest, axis=1)
        to_corner = self._correlation(lattice.spacing * np.sqrt(squares), estimates)[0]
        among = self._correlation(self._distances, estimates)[0][
            self._which_distance[nearest[:, :, None], nearest[:, None, :]]
        ]
        shares = np.linalg.solve(among + _NUGGET * np.eye(nearest.shape[1]), to_corner[:, :, None])[:, :, 0]
        is_knot = squares[:, 0] == 0
        shares[is_knot] = squares[is_knot] == 0
        left = np.where(is_knot, 0.0, np.maximum(1 - (shares * to_corner).sum(axis=1), 0))
        return nearest, shares, np.sqrt(left * self.whole_variance(estimates))


def _calendar(sample: Sample) -> Integers:
    try:
        years = np.array(sample.levels[sample.year], dtype=float)
    except ValueError:
        years = np.array([np.nan])
    if not (years == np.round(years)).all() or len(np.unique(years)) < len(years):
        raise DeltaGLMError("penalised.ar1_years", year=sample.year)
    return years.astype(np.intp)
