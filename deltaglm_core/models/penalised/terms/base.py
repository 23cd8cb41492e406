"""What the engine asks of a term. A new kind of term is a subclass of `ExtraTerm` and one of `Basis`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate, repeat
from typing import ClassVar, NamedTuple

import numpy as np
from scipy import sparse

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.models.penalised.pools import Pools
from deltaglm_core.models.points import Needs, Points
from deltaglm_core.models.terms import AnyTerm

AT_ZERO_EDF = 0.01

Estimates = Mapping[Hashable, float]
"""The variance parameters by their keys, each on the scale where it is searched for: mostly its log."""


class Parameter(NamedTuple):
    """A variance parameter, on the scale of the search. Terms that give the same key share it.

    A search never starts below `lowest_start`, where the criterion is too flat to guide it. If the parameter
    `diverges`, reaching `high` means that the fit has failed. The `optional` ones stay at `first` unless together
    they clearly improve the fit.
    """

    key: Hashable
    first: float
    low: float
    high: float
    lowest_start: float = -np.inf
    diverges: bool = False
    optional: bool = False


def log_sd(key: Hashable, *, first: float, high: float) -> Parameter:
    return Parameter(key, np.log(first), np.log(1e-5), np.log(high), np.log(0.03), diverges=True)


class Entries(NamedTuple):
    """Rows of a design with the same number of entries each. Both arrays have shape (points, entries)."""

    columns: Integers
    values: Floats

    def matrix(self, width: int) -> sparse.csr_array:
        count, each = self.columns.shape
        starts = each * np.arange(count + 1)
        return sparse.csr_array((self.values.flatten(), self.columns.flatten(), starts), shape=(count, width))


def dense_entries(values: Floats) -> Entries:
    return Entries(np.broadcast_to(np.arange(values.shape[1]), values.shape), values)


class Kronecker(NamedTuple):
    """T ⊗ `inner`, where T has this `diagonal`, and `beside` it if it is tridiagonal.

    If T is diagonal, `inner` may be a list, with a matrix of any size for each entry of T.
    """

    diagonal: Floats
    inner: Floats | list[Floats]
    beside: Floats | None = None

    @property
    def blocks(self) -> Iterator[tuple[float, Floats]]:
        """The diagonal blocks, each as a factor and a matrix."""
        return zip(self.diagonal, self.inner if isinstance(self.inner, list) else repeat(self.inner), strict=False)

    def times(self, vector: Floats) -> Floats:
        if isinstance(self.inner, list):
            ends = zip(self.blocks, accumulate(map(len, self.inner)), strict=True)
            return np.concatenate([scale * (inner @ vector[end - len(inner) : end]) for (scale, inner), end in ends])
        blocks = vector.reshape(len(self.diagonal), -1) @ self.inner
        product = self.diagonal[:, None] * blocks
        if self.beside is not None:
            product[:-1] += self.beside[:, None] * blocks[1:]
            product[1:] += self.beside[:, None] * blocks[:-1]
        return product.ravel()

    def scaled(self, factor: float) -> "Kronecker":
        return Kronecker(factor * self.diagonal, self.inner, None if self.beside is None else factor * self.beside)


class Penalty(NamedTuple):
    """The prior precision S of a term's coefficients, and the log of the product of its positive eigenvalues.

    `derivatives` computes those of both, for each parameter. `covariance_times` multiplies a vector by S's
    pseudo-inverse.
    """

    precision: Kronecker
    log_determinant: float
    derivatives: Mapping[Hashable, Callable[[], tuple[Kronecker, float]]]
    covariance_times: Callable[[Floats], Floats]


def independent(key: Hashable, estimates: Estimates, penalised: Floats) -> Penalty:
    """Independent deviates with one variance, for the coefficients where `penalised` is 1."""
    variance, rank = np.exp(2 * estimates[key]), float(penalised.sum())
    precision = Kronecker(penalised / variance, np.ones((1, 1)))
    derivatives = {key: lambda: (precision.scaled(-2), -2 * rank)}
    return Penalty(precision, -rank * np.log(variance), derivatives, lambda vector: variance * penalised * vector)


@dataclass(frozen=True)
class TermSummary:
    """What a fit found for one term. What does not apply to its kind is None.

    `edf` is at most `columns`. A term `at_zero` has lost its variance: a smooth is then straight or flat, and a random
    term or a field is gone. `sd` is on the scale of the link; for a field it is that at a typical place in one
    year, a little under `knot_sd`. A smooth's prior precision is `smoothing` × ∫f″², in its covariate's own units.
    `year_share` is the share of a covariate's variance that lies between years, and `covariate_range` is where the
    term is held beyond its data. `range` and `spacing` are in km, and `rho` is the correlation one year apart.
    An anisotropic field reaches `elongation` times as far along its `bearing`, in degrees from north, as across it.
    """

    edf: float
    columns: int
    at_zero: bool = False
    too_few_knots: bool = False
    sd: float | None = None
    knot_sd: float | None = None
    smoothing: float | None = None
    levels: int | None = None
    slope: float | None = None
    slope_se: float | None = None
    covariate_range: tuple[float, float] | None = None
    period: tuple[float, float] | None = None
    year_share: float | None = None
    knots: int | None = None
    spacing: float | None = None
    range: float | None = None
    rho: float | None = None
    elongation: float | None = None
    bearing: float | None = None

    @property
    def shortest_range(self) -> float:
        """A field's range across its bearing; infinite for any other term."""
        return (self.range or np.inf) / (self.elongation or 1) ** 0.5


class Evidence(NamedTuple):
    """What a basis is given to write its summary. The last two have an entry for each pool."""

    estimates: Estimates
    edf: float
    coefficients: Floats
    standard_errors: Floats
    pools: Pools
    scaled_deviance: float
    score: Floats
    information: Floats


class Basis(ABC):
    """A term's columns for one set of records.

    The first `width` columns have coefficients. `unseen` more may follow, for standard normal deviates about which
    the records say nothing: levels that never occur, or a field beyond its knots.
    """

    dense: ClassVar[bool] = False
    """Whether every row has an entry in every column."""
    random: ClassVar[bool] = False
    """Whether predictions are averaged over its coefficients."""
    approximate: ClassVar[bool] = False
    """Whether its columns only approximate the term, so that its parameters need less precision."""

    needs: Needs
    width: int
    unseen: int = 0
    parameters: tuple[Parameter, ...] = ()

    @abstractmethod
    def entries(self, points: Points, estimates: Estimates) -> Entries:
        """The design rows of a list of points. The fit's own records need no `estimates`."""

    def values(self, points: Points, coefficients: Floats, estimates: Estimates) -> Floats:
        """What the term adds to the link, for points of any shape."""
        columns, values = self.entries(points.flat(), estimates)
        return np.einsum("ij,ij->i", np.append(coefficients, 0).take(columns, mode="clip"), values).reshape(
            points.shape
        )

    def sums(self, weights: sparse.csr_array, points: Points, estimates: Estimates) -> sparse.csr_array:
        """Weighted sums of the design rows of a list of points, their unseen deviates included."""
        return weights @ self.entries(points, estimates).matrix(self.width + self.unseen)

    def penalty(self, estimates: Estimates) -> Penalty | None:
        return None

    @property
    def unpenalised(self) -> int:
        """How many of its first columns have no penalty."""
        return 0

    def groupings(self, points: Points) -> list[Integers]:
        """Ways to number the fit's points so that those of one column have one number."""
        return []

    def whole_variance(self, estimates: Estimates) -> float:
        """The variance that it adds to the link where nothing is known of it."""
        return 0.0

    def summary(self, evidence: Evidence) -> TermSummary:
        return TermSummary(evidence.edf, self.width)


class ExtraTerm(ABC):
    """A term beyond the fixed factors. Subclasses are frozen dataclasses, so that a term can be a key."""

    kind: ClassVar[str]
    spelling: ClassVar[str] = "{}"
    """How a formula writes it, around its name."""

    @property
    @abstractmethod
    def columns(self) -> tuple[str, ...]: ...

    @property
    def name(self) -> str:
        return self.key.name

    @property
    def key(self) -> AnyTerm:
        """The term as the user knows it. A field's lasting and yearly parts share one."""
        return AnyTerm(self.kind, self.columns)

    def needs(self, year: str) -> Needs:
        """By default its columns are numbers."""
        return Needs(covariates=self.columns)

    @abstractmethod
    def basis(self, pools: Pools) -> Basis: ...
