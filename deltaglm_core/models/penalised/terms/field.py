"""Matérn fields of smoothness 1. Their law is exact at the knots, and they are linear within each triangle."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError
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
from deltaglm_core.models.penalised.terms.matern import NUGGET, STRETCH, Correlation, ellipse, stretch_of
from deltaglm_core.models.points import Needs, Points, Sample
from deltaglm_core.study.models import FIELD_KNOTS, FieldKind

FINEST = 1 / 400
_NEIGHBOURS = 6  # the knots from which a corner that is not one is kriged
_MAX_STRETCH = 5.0  # ten times as far one way as the other
_UNSEEN = 258**2  # on a lattice with more corners, a few of those beyond the knots share a deviate
_MAX_RHO = 0.995
_SAMPLED_WORK, _SAMPLED_KNOTS = 0.3, 80  # the mean cube of the share of knots that a year uses; the fewest worth it


@dataclass(frozen=True)
class Field(ExtraTerm):
    """A field on about so many knots: one for all years, or one for each year, independent or an AR(1).

    `finest` is its `Lattice`'s. With `anisotropy`, its range depends on the direction if that fits clearly better.
    """

    over_years: FieldKind = "spatial"
    knots: int = FIELD_KNOTS
    finest: float = 1 / 100
    anisotropy: bool = False
    kind = "field"
    spelling = "field({})"
    columns = ()

    @property
    def name(self) -> str:
        return self.over_years

    @property
    def may_hurry(self) -> bool:
        """Whether its search may take any path. Without either key, it must end where earlier releases' did."""
        return self.anisotropy or self.finest == FINEST

    def on(self, knots: int) -> "Field":
        """The same on other knots, which may be as close as any."""
        return replace(self, knots=knots, finest=FINEST)

    def needs(self, year: str) -> Needs:
        return Needs(() if self.over_years == "spatial" else (year,), position=True)

    def basis(self, pools: Pools) -> Basis:
        return FieldBasis(self, pools)


def fields(kind: FieldKind, knots: int = FIELD_KNOTS, *, anisotropy: bool = False) -> tuple[Field, ...]:
    """The terms that a study's `field` stands for. Yearly fields come with a lasting one, and share its range."""
    return tuple(Field(each, knots, anisotropy=anisotropy) for each in dict.fromkeys(("spatial", kind)))


class Corners(NamedTuple):
    """Some positions' triangles: `which` corners, and their `weights`, both with a last axis of 3.

    A corner's value is its row of `kriging` times the knots' values, plus a deviate with the share `left` of the
    field's variance. `numbers` are the lattice's.
    """

    which: Integers
    weights: Floats
    numbers: Integers
    kriging: Entries
    left: Floats


class _Knots:
    """What a model's lasting and yearly fields share: a lattice, and the latest correlation among its knots."""

    def __init__(self, lattice: Lattice) -> None:
        self.lattice, self._offsets = lattice, lattice.offsets(lattice.knots[:, None], lattice.knots)
        self._latest: tuple[Hashable, Correlation] | None = None

    def correlation(self, estimates: Estimates) -> Correlation:
        key, latest = (estimates["range"], stretch_of(estimates)), self._latest
        if latest is None or latest[0] != key:
            latest = self._latest = key, Correlation(*self._offsets, estimates)
        return latest[1]


class FieldBasis(Basis):
    """The field's values at the knots; for a yearly field, in each year in calendar order.

    The columns come in one run for each year, and `knot` and `run` say what each stands for.
    """

    random = True
    approximate = True

    def __init__(self, term: Field, pools: Pools) -> None:
        sample, ar1 = pools.sample, term.over_years == "ar1"
        self.needs = term.needs(sample.year)
        if _Knots not in pools.shared:
            pools.shared[_Knots] = _Knots(Lattice(*pools.points.position, term.knots, term.finest))
        self._shared: _Knots = pools.shared[_Knots]
        self.lattice: Lattice = self._shared.lattice
        lattice, yearly = self.lattice, bool(self.needs.factors)
        self._knots = len(lattice.knots)
        years = _calendar(sample) if ar1 else np.arange(len(sample.levels[sample.year]) if yearly else 1)
        self._run, self._years = np.argsort(np.argsort(years)), np.sort(years)
        self.width, self.unseen = len(years) * self._knots, len(years) * _UNSEEN
        self.yearly_width = self._knots if yearly else 0
        self.run, self.knot = np.divmod(np.arange(self.width), self._knots)
        self._key, self.years_coupled = ("field", yearly), ar1
        shortest, longest = np.log(lattice.spacing / 2), np.log(3 * lattice.extent)
        self.parameters = (
            log_sd(self._key, first=0.5 if yearly else 1.0, high=100.0),
            Parameter("range", np.log(3 * lattice.spacing), shortest, longest, np.log(lattice.spacing)),
            *([Parameter("rho", np.arctanh(0.5), -np.arctanh(_MAX_RHO), np.arctanh(_MAX_RHO))] if ar1 else []),
            *(Parameter(key, 0.0, -_MAX_STRETCH, _MAX_STRETCH, optional=True) for key in STRETCH if term.anisotropy),
        )

    def entries(self, points: Points, estimates: Estimates) -> Entries:
        """For the fit's own records, whose corners are all knots."""
        corners, weights = self.lattice.triangles(*points.position)
        return Entries(self.runs(points)[..., None] * self._knots + self.lattice.knot_at(corners), weights)

    def runs(self, points: Points) -> Integers:
        """Which run of the columns each point reads."""
        return self._run[points.codes[self.needs.factors[0]]] if self.yearly_width else np.array(0)

    def values(self, points: Points, coefficients: Floats, estimates: Estimates) -> Floats:
        corners = self.corners(points, estimates)
        at_corners = corners.kriging.matrix(self._knots) @ coefficients.reshape(-1, self._knots).T
        return np.einsum("...i,...i", at_corners[corners.which, self.runs(points)[..., None]], corners.weights)

    def sums(self, weights: sparse.csr_array, points: Points, estimates: Estimates) -> sparse.csr_array:
        corners, runs = self.corners(points, estimates), len(self._years)
        count = len(corners.numbers)
        shares = Entries(self.runs(points)[..., None] * count + corners.which, corners.weights).matrix(runs * count)
        by_corner, deviates = weights @ shares, np.sqrt(corners.left * self.whole_variance(estimates))
        run, corner = np.divmod(by_corner.indices.astype(np.intp), count)
        beyond = by_corner.data * deviates[corner], run * _UNSEEN + corners.numbers[corner] % _UNSEEN, by_corner.indptr
        seen = by_corner @ sparse.kron(sparse.eye_array(runs), corners.kriging.matrix(self._knots), format="csr")
        return sparse.hstack([seen, sparse.csr_array(beyond, shape=(seen.shape[0], self.unseen))], format="csr")

    def penalty(self, estimates: Estimates) -> Penalty:
        variance, count = self.whole_variance(estimates), len(self._years)
        correlation = self._shared.correlation(estimates)
        inverse, of_inverse = correlation.inverse
        rho = np.tanh(estimates["rho"]) if self.years_coupled else 0.0
        gaps = np.diff(self._years)
        lagged = rho**gaps
        fresh = 1 - lagged**2

        def over_years(own: Floats, beside: Floats, first: float, inner: Floats) -> Kronecker:
            diagonal = first + np.append(own, 0) + np.append(0, own)
            return Kronecker(diagonal / variance, inner, beside / variance if self.years_coupled else None)

        precision = over_years(lagged**2 / fresh, -lagged / fresh, 1.0, inverse)
        log_determinant = count * of_inverse - self._knots * np.log(fresh).sum()

        def by_correlation(key: Hashable) -> tuple[Kronecker, float]:
            inner, of_determinant = correlation.inverse_slope(key)
            return precision._replace(inner=inner), count * of_determinant

        derivatives: dict[Hashable, Callable[[], tuple[Kronecker, float]]] = {
            self._key: lambda: (precision.scaled(-2), -2.0 * self.width),
            **{key: partial(by_correlation, key) for key in ("range", *STRETCH)},
        }
        if self.years_coupled:
            rate = gaps * rho ** (gaps - 1) * (1 - rho**2) / fresh
            by_rho = over_years(2 * lagged * rate / fresh, -(1 + lagged**2) * rate / fresh, 0.0, inverse)
            derivatives["rho"] = lambda: (by_rho, 2 * self._knots * float(lagged @ rate))
        between_years = variance * rho ** np.abs(self._years[:, None] - self._years)
        return Penalty(
            precision,
            float(log_determinant - self.width * np.log(variance)),
            derivatives,
            lambda vector: (between_years @ vector.reshape(count, -1) @ correlation.matrix).ravel(),
        )

    def sampled(self, pools: Pools) -> "FieldBasis":
        """The same term on fewer columns, if that makes a search clearly quicker."""
        if not self.yearly_width or self.years_coupled:
            return self
        used = np.bincount(self.entries(pools.points, {}).columns.ravel(), minlength=self.width) > 0
        work = np.mean(used.reshape(-1, self._knots).mean(axis=1) ** 3)
        return SampledField(self, used) if work < _SAMPLED_WORK and self._knots >= _SAMPLED_KNOTS else self

    def whole_variance(self, estimates: Estimates) -> float:
        return float(np.exp(2 * estimates[self._key]))

    def summary(self, evidence: Evidence) -> TermSummary:
        estimates = evidence.estimates
        # Interpolation smooths: over a triangle, the variance averages (1 + the sides' correlation)/2 of the knots'.
        sides = self.lattice.spacing * np.exp(1j * np.pi / 3 * np.arange(3))
        kept = (1 + Correlation(sides, np.arange(3), estimates).values.mean()) / 2
        elongation, bearing = ellipse(stretch) if (stretch := stretch_of(estimates)) else (None, None)
        return TermSummary(
            edf=evidence.edf,
            columns=self.width,
            at_zero=evidence.edf < 10 * AT_ZERO_EDF,
            sd=float(np.sqrt(kept * self.whole_variance(estimates))),
            knot_sd=float(np.sqrt(self.whole_variance(estimates))),
            knots=self._knots,
            spacing=self.lattice.spacing,
            range=float(np.exp(estimates["range"])),
            elongation=elongation,
            bearing=bearing,
            rho=float(np.tanh(estimates["rho"])) if self.years_coupled else None,
        )

    def corners(self, points: Points, estimates: Estimates) -> Corners:
        """A corner that is not a knot is kriged from the nearest ones."""
        lattice, (triangles, weights) = self.lattice, self.lattice.triangles(*points.position)
        used = np.bincount(triangles.ravel()) > 0
        numbers = np.flatnonzero(used)
        knots, count = lattice.knot_at(numbers), min(_NEIGHBOURS, self._knots)
        nearest, shares = np.repeat(knots[:, None], count, axis=1), np.tile(np.eye(count)[0], (len(numbers), 1))
        left = np.zeros(len(numbers))
        if (beyond := knots < 0).any():
            others = numbers[beyond, None]
            near = np.argsort(lattice.squared_steps(others, lattice.knots), axis=1, kind="stable")[:, :count]
            to_corner = Correlation(*lattice.offsets(others, lattice.knots[near]), estimates).values
            among = self._shared.correlation(estimates).values[near[:, :, None], near[:, None, :]]
            nearest[beyond] = near
            shares[beyond] = np.linalg.solve(among + NUGGET * np.eye(count), to_corner[:, :, None])[:, :, 0]
            left[beyond] = np.maximum(1 - (shares[beyond] * to_corner).sum(axis=1), 0)
        return Corners((np.cumsum(used) - 1)[triangles], weights, numbers, Entries(nearest, shares), left)


class SampledField(FieldBasis):
    """Independent yearly fields, each on the knots beside that year's records.

    The other knots integrate out exactly, so the REML criterion is the whole basis'. It cannot predict.
    """

    def __init__(self, whole: FieldBasis, used: Mask) -> None:
        vars(self).update(vars(whole))
        self._whole, self._used = whole, used
        self.run, self.knot, self.width = whole.run[used], whole.knot[used], int(used.sum())
        self._of_years = np.split(self.knot, np.flatnonzero(np.diff(self.run)) + 1)

    def entries(self, points: Points, estimates: Estimates) -> Entries:
        columns, weights = super().entries(points, estimates)
        return Entries((np.cumsum(self._used) - 1)[columns], weights)

    def penalty(self, estimates: Estimates) -> Penalty:
        variance = self.whole_variance(estimates)
        years = list(map(self._shared.correlation(estimates).among, self._of_years))

        def joined(parts: Iterable[tuple[Floats, float]]) -> tuple[Kronecker, float]:
            inners, of_determinants = zip(*parts, strict=True)
            return Kronecker(np.full(len(years), 1 / variance), list(inners)), sum(of_determinants)

        def by_correlation(key: Hashable) -> tuple[Kronecker, float]:
            return joined(year.inverse_slope(key) for year in years)

        precision, of_inverse = joined(year.inverse for year in years)
        derivatives: dict[Hashable, Callable[[], tuple[Kronecker, float]]] = {
            self._key: lambda: (precision.scaled(-2), -2.0 * self.width),
            **{key: partial(by_correlation, key) for key in ("range", *STRETCH)},
        }
        covariance = Kronecker(np.full(len(years), variance), [year.matrix for year in years])
        return Penalty(precision, float(of_inverse - self.width * np.log(variance)), derivatives, covariance.times)

    def completed(self, coefficients: Floats, estimates: Estimates) -> Floats:
        """The whole basis' likeliest coefficients, given these."""
        pulls = np.zeros(self._whole.width)
        pulls[self._used] = self.penalty(estimates).precision.times(coefficients)
        return self._whole.penalty(estimates).covariance_times(pulls)


def _calendar(sample: Sample) -> Integers:
    try:
        years = np.array(sample.levels[sample.year], dtype=float)
    except ValueError:
        years = np.array([np.nan])
    if not (years == np.round(years)).all() or len(np.unique(years)) < len(years):
        raise DeltaGLMError("penalised.ar1_years", year=sample.year)
    return years.astype(np.intp)
