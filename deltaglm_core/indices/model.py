"""The fitted model behind an index. Its expected CPUE is the product of its parts' means, averaged over the grid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.indices.grid import Grid
from deltaglm_core.indices.means import Means, weighted_means
from deltaglm_core.indices.resampling import Units
from deltaglm_core.indices.specification import Specification
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.models.cells import Cells, Levels, Tally
from deltaglm_core.models.fit import Fit, fit_model
from deltaglm_core.models.selection import Selection
from deltaglm_core.models.solvers import Solver
from deltaglm_core.models.terms import Term
from deltaglm_core.progress import Progress, portion, silent
from deltaglm_core.records import Records
from deltaglm_core.study.models import PartName


class Replicate(NamedTuple):
    """One bootstrap draw: each part's coefficients and dispersion, and the clusters' weights in the grid, if any."""

    estimates: dict[PartName, tuple[Floats, float]]
    grid_weights: Floats | None


class Replicates(NamedTuple):
    units: Units
    draws: tuple[Replicate, ...]


@dataclass(frozen=True, eq=False)
class IndexModel:
    """A fit for each part, and the records' cells over every chosen factor.

    With no absence at all there is no presence fit, and p = 1.
    """

    specification: Specification
    tally: Tally
    cells: Cells
    fits: dict[PartName, Fit]
    selections: dict[PartName, Selection] = field(default_factory=dict)
    replicates: Replicates | None = None

    @property
    def records(self) -> Records:
        return self.tally.records

    @property
    def year(self) -> str:
        return self.cells.year

    @property
    def years(self) -> Integers:
        return years_of(self.cells.levels)

    @property
    def presence(self) -> Fit | None:
        return self.fits.get("presence")

    @property
    def catch_part(self) -> PartName:
        """The part that says how much is caught: the positive model, or the single one."""
        return next(reversed(self.fits))

    @property
    def positive(self) -> Fit:
        """The fit of `catch_part`."""
        return self.fits[self.catch_part]

    def means(
        self, by: Sequence[str], *, part: PartName | None = None, grid: Grid | None = None, errors: bool = True
    ) -> Means:
        """The weighted mean prediction for each combination of the levels of `by`, of one part or of their product."""
        grid = grid or self.specification.grid
        fits = {name: fit for name, fit in self.fits.items() if part in (None, name)}
        means = weighted_means(grid, fits, self.specification, by=by, errors=errors)
        if not errors or self.replicates is None:
            return means
        units, values = self.replicates.units, []
        for estimates, weights in self.replicates.draws:
            drawn = {
                name: replace(fit, coefficients=estimates[name][0], dispersion=estimates[name][1])
                for name, fit in fits.items()
            }
            drawn_grid = grid.times(units.factor, weights) if units.factor and weights is not None else grid
            values.append(weighted_means(drawn_grid, drawn, self.specification, by=by, errors=False).values)
        return replace(means, loadings=units.loadings(np.array(values), by, analytic_se=means.se_log))

    @cached_property
    def yearly_means(self) -> Means:
        return self.means([self.year])

    @property
    def index(self) -> YearlyIndex:
        return self.as_index(self.yearly_means)

    @property
    def index_without_errors(self) -> YearlyIndex:
        """Quicker than `index`."""
        return self.as_index(self.means([self.year], errors=False))

    @property
    def indexed_years(self) -> Mask:
        """The years that have a positive index."""
        return self.index_without_errors.usable

    def as_index(self, means: Means) -> YearlyIndex:
        """Means by year as an index, which is 0 in a year with no catch."""
        values = np.where(years_without_catch(self.cells), 0.0, means.values)
        loadings = means.loadings
        return YearlyIndex.of(self.years, values, None if loadings is None else loadings @ loadings.T)

    def refit(
        self,
        specification: Specification | None = None,
        *,
        records: Records | None = None,
        weights: Floats | None = None,
        progress: Progress = silent,
    ) -> "IndexModel":
        """The model under other choices, on other records, or with a weight for each record.

        This is the way to every what-if. A part that nothing changes keeps its fit.
        """
        specification = specification or self.specification
        if records is not None or weights is not None:
            tally = self.tally if records is None else Tally(records)
            return fit_index_model(tally, specification, weights=weights, solver="sparse", progress=progress)
        formulas = self.specification.parts
        same = {part: fit for part, fit in self.fits.items() if formulas[part] == specification.parts.get(part)}
        return fit_index_model(
            self.tally, specification, cells=self.cells, known=same, solver="sparse", progress=progress
        )

    def with_terms(self, part: PartName, terms: Sequence[Term]) -> "IndexModel":
        """The model with other fixed terms in one part."""
        return self.refit(self.specification.with_terms({part: terms})) if part in self.fits else self


def fit_index_model(
    tally: Tally,
    specification: Specification,
    *,
    weights: Floats | None = None,
    cells: Cells | None = None,
    known: Mapping[PartName, Fit] | None = None,
    solver: Solver = "auto",
    progress: Progress = silent,
) -> IndexModel:
    """Fit each part that is not `known`. Parts of factors alone are fitted to `cells`: by default, all the records'."""
    cells, known = tally.cells(weights) if cells is None else cells, known or {}
    parts = [part for part in specification.parts if part != "presence" or cells.absences.any()]
    fits = {}
    for number, part in enumerate(parts):
        formula, stage = specification.parts[part], portion(progress, number / len(parts), (number + 1) / len(parts))
        stage(0)
        fits[part] = known.get(part) or fit_model(cells, formula.terms, formula.family, solver=solver)
    return IndexModel(specification, tally, cells, fits)


def years_of(levels: Levels) -> Integers:
    """The levels of the first factor, the year, as numbers."""
    return np.array([int(level) for level in next(iter(levels.values()))])


def years_without_catch(cells: Cells) -> Mask:
    caught = cells.totals(cells.presences + cells.positives, [cells.year])
    return (caught == 0) & (cells.totals(cells.absences, [cells.year]) > 0)
