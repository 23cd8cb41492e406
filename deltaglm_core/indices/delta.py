"""The delta model: presence × positive CPUE, averaged over the grid."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from deltaglm_core.arrays import Integers, Mask
from deltaglm_core.indices.grid import Grid
from deltaglm_core.indices.means import Means, weighted_means
from deltaglm_core.indices.specification import Specification
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.models.cells import Cells, Levels
from deltaglm_core.models.families import Half
from deltaglm_core.models.fit import Fit, fit_model
from deltaglm_core.models.selection import Selection
from deltaglm_core.models.solvers import Solver
from deltaglm_core.models.terms import Term


@dataclass(frozen=True, eq=False)
class DeltaModel:
    """Both fits, and the cells over every chosen factor. With no absence at all, `presence` is None and p = 1."""

    specification: Specification
    cells: Cells
    presence: Fit | None
    positive: Fit
    selections: dict[Half, Selection] = field(default_factory=dict)

    @property
    def year(self) -> str:
        return self.cells.year

    @property
    def years(self) -> Integers:
        return years_of(self.cells.levels)

    @property
    def fits(self) -> dict[Half, Fit]:
        return {fit.family.half: fit for fit in (self.presence, self.positive) if fit is not None}

    def means(
        self, by: Sequence[str], *, half: Half | None = None, grid: Grid | None = None, errors: bool = True
    ) -> Means:
        """The weighted mean prediction for each combination of the levels of `by`, of one half or of their product."""
        return weighted_means(
            grid or self.specification.grid,
            None if half == "positive" else self.presence,
            None if half == "presence" else self.positive,
            by=by,
            correction=self.specification.correction,
            errors=errors,
        )

    @cached_property
    def yearly_means(self) -> Means:
        return self.means([self.year])

    @property
    def index(self) -> YearlyIndex:
        return self.as_index(self.yearly_means)

    @property
    def indexed_years(self) -> Mask:
        """The years that have a positive index; quicker than `index`."""
        return self.as_index(self.means([self.year], errors=False)).usable

    def as_index(self, means: Means) -> YearlyIndex:
        """Means by year as an index, which is 0 in a year with no catch."""
        values = np.where(years_without_catch(self.cells), 0.0, means.values)
        loadings = means.loadings
        return YearlyIndex.of(self.years, values, None if loadings is None else loadings @ loadings.T)

    def with_terms(self, half: Half, terms: Sequence[Term], *, solver: Solver = "auto") -> "DeltaModel":
        """The model with one half fitted again under other terms."""
        if half not in self.fits:
            return self
        fit = fit_model(self.cells, terms, self.specification.family_of(half), solver=solver)
        if half == "presence":
            return replace(self, specification=replace(self.specification, presence=fit.terms), presence=fit)
        return replace(self, specification=replace(self.specification, positive=fit.terms), positive=fit)


def fit_delta(cells: Cells, specification: Specification, *, solver: Solver = "auto") -> DeltaModel:
    presence = None
    if cells.absences.any():
        presence = fit_model(cells, specification.presence, specification.family_of("presence"), solver=solver)
    positive = fit_model(cells, specification.positive, specification.family, solver=solver)
    return DeltaModel(specification, cells, presence, positive)


def years_of(levels: Levels) -> Integers:
    """The levels of the first factor, the year, as numbers."""
    return np.array([int(level) for level in next(iter(levels.values()))])


def years_without_catch(cells: Cells) -> Mask:
    caught = cells.totals(cells.presences + cells.positives, [cells.year])
    return (caught == 0) & (cells.totals(cells.absences, [cells.year]) > 0)
