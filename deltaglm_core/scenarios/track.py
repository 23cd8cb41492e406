"""The delta method through a scenario: yearly values that carry their derivatives with respect to every input."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.indices.yearly import YearlyIndex

_NEGLIGIBLE = 1e-12


@dataclass(frozen=True, eq=False)
class Level:
    """One positive number. `gradient`, shape (inputs,), is ∂ log value / ∂ log input."""

    value: float
    gradient: Floats

    @property
    def inverse(self) -> "Level":
        return Level(1 / self.value, -self.gradient)

    def __truediv__(self, other: "Level") -> "Level":
        return Level(self.value / other.value, self.gradient - other.gradient)


@dataclass(frozen=True, eq=False)
class Track:
    """A series over all of a scenario's years, 0 where it is absent.

    `values` has shape (years,). `jacobian`, shape (years, inputs), is ∂ log value / ∂ log input.
    """

    values: Floats
    jacobian: Floats

    @property
    def present(self) -> Mask:
        return self.values > 0

    def mean(self, over: Mask) -> Level:
        values = self.values[over]
        return Level(float(values.mean()), values / values.sum() @ self.jacobian[over])

    def times(self, factor: Level) -> "Track":
        return Track(self.values * factor.value, self.jacobian + factor.gradient)

    def mixed(self, matrix: Floats) -> "Track":
        """`matrix @ values`, for a matrix that leaves no year at 0."""
        parts = matrix * self.values
        values = parts.sum(axis=1)
        return Track(values, parts / values[:, None] @ self.jacobian)


def average(tracks: Sequence[Track], weights: Sequence[float]) -> tuple[Track, Floats]:
    """The weighted mean of the tracks present in each year, and each one's share in it, shape (tracks, years)."""
    shares = _as_shares(np.array([track.present * weight for track, weight in zip(tracks, weights, strict=True)]))
    parts = shares * np.array([track.values for track in tracks])
    jacobian = np.einsum("sy,syi->yi", _as_shares(parts), np.array([track.jacobian for track in tracks]))
    return Track(parts.sum(axis=0), jacobian), shares


def _as_shares(parts: Floats) -> Floats:
    totals = parts.sum(axis=0)
    return parts / np.where(totals > 0, totals, 1.0)


class Inputs:
    """The yearly values of a scenario's series, end to end. Different series have independent errors."""

    def __init__(self, indices: Mapping[str, YearlyIndex]) -> None:
        self.years: Integers = np.unique(np.concatenate([index.years for index in indices.values()]))
        self._indices = indices
        self._columns: dict[str, Integers] = {}
        self._size = 0
        for name, index in indices.items():
            self._columns[name] = self._size + np.arange(len(index.years))
            self._size += len(index.years)

    def track(self, name: str, index: YearlyIndex) -> Track:
        """The track of an input series, or of that series divided by known constants."""
        rows = np.searchsorted(self.years, index.years)
        values, jacobian = np.zeros(len(self.years)), np.zeros((len(self.years), self._size))
        values[rows] = index.values
        jacobian[rows, self._columns[name]] = 1.0
        return Track(values, jacobian)

    def index(self, track: Track) -> YearlyIndex:
        """A track with its covariance. It has none if a series has none, nor where it needs an unknown error."""
        covariance = np.zeros((len(self.years), len(self.years)))
        unknown = np.zeros(len(self.years), dtype=bool)
        for name, index in self._indices.items():
            known = np.isfinite(index.se_log)
            if index.covariance is None or not known.any():
                return YearlyIndex(self.years, track.values)
            jacobian = track.jacobian[:, self._columns[name]]
            covariance += jacobian[:, known] @ index.covariance[np.ix_(known, known)] @ jacobian[:, known].T
            unknown |= (np.abs(jacobian[:, ~known]) > _NEGLIGIBLE).any(axis=1)
        covariance[unknown, :] = covariance[:, unknown] = np.nan
        return YearlyIndex(self.years, track.values, None if unknown.all() else covariance)
