"""A value for each year, with its errors."""

from dataclasses import dataclass, replace

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask

Z_95 = 1.96


@dataclass(frozen=True, eq=False)
class YearlyIndex:
    """An index over increasing years, which need not be consecutive.

    `values`, shape (years,), is NaN where a year has no index and 0 where it had no catch. `covariance`, shape
    (years, years), is that of the log values, NaN for a year without an error; None if the index has no errors at all.
    """

    years: Integers
    values: Floats
    covariance: Floats | None = None

    @classmethod
    def of(cls, years: Integers, values: Floats, covariance: Floats | None) -> "YearlyIndex":
        """The index, with the covariance blanked for the years that have no positive value."""
        if covariance is not None:
            covariance = np.where(np.outer(values > 0, values > 0), covariance, np.nan)
        return cls(years, values, covariance)

    @property
    def usable(self) -> Mask:
        """The years with a positive index: the only ones that enter combinations and exports."""
        return self.values > 0

    @property
    def se_log(self) -> Floats:
        if self.covariance is None:
            return np.full(len(self.years), np.nan)
        return np.where(self.usable, np.sqrt(np.maximum(np.diag(self.covariance), 0)), np.nan)

    @property
    def lower(self) -> Floats:
        return self.values * np.exp(-Z_95 * self.se_log)

    @property
    def upper(self) -> Floats:
        return self.values * np.exp(Z_95 * self.se_log)

    def relative(self, to: Mask | None = None) -> "YearlyIndex":
        """The index over its geometric mean across the usable years (or those of `to`), with that ratio's errors."""
        usable = self.usable
        base = usable if to is None else usable & to
        values = np.full(len(self.years), np.nan)
        if not base.any():
            return YearlyIndex(self.years, values)
        values[usable] = self.values[usable] / np.exp(np.log(self.values[base]).mean())
        if self.covariance is None:
            return YearlyIndex(self.years, values)
        known = np.isfinite(self.se_log)
        covariance = np.full_like(self.covariance, np.nan)
        if known[base].all():
            centring = np.eye(known.sum()) - base[known] / base.sum()
            covariance[np.ix_(known, known)] = centring @ self.covariance[np.ix_(known, known)] @ centring.T
        return YearlyIndex(self.years, values, covariance)

    def with_zeros_of(self, other: "YearlyIndex") -> "YearlyIndex":
        """A rescaled index, showing again the years in which the original had no catch."""
        return replace(self, values=np.where(other.values == 0, 0.0, self.values))

    def only(self, keep: Mask) -> "YearlyIndex":
        covariance = None if self.covariance is None else self.covariance[np.ix_(keep, keep)]
        return YearlyIndex(self.years[keep], self.values[keep], covariance)

    def divided_by(self, divisor: float | Floats) -> "YearlyIndex":
        """The index over known constants, which leave its log-scale errors as they are."""
        return replace(self, values=self.values / divisor)
