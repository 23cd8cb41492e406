"""The fitted model behind an index. Its expected CPUE is the product of its parts' means, averaged over the grid."""

from collections.abc import Callable, Iterator, MutableMapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.indices.grid import Grid
from deltaglm_core.indices.means import Means, weighted_means
from deltaglm_core.indices.resampling import Units
from deltaglm_core.indices.specification import Specification
from deltaglm_core.indices.variances import YearlyVariance, yearly_variance
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.models.cells import Cells, Levels, Tally
from deltaglm_core.models.fit import fit_model
from deltaglm_core.models.formula import Formula
from deltaglm_core.models.mixed_fit import fit_mixed
from deltaglm_core.models.part_fit import PartFit, on_cells
from deltaglm_core.models.penalised import ExtraTerm, TermSummary
from deltaglm_core.models.selection import Selection
from deltaglm_core.models.solvers import Solver
from deltaglm_core.models.terms import Term
from deltaglm_core.models.together import together
from deltaglm_core.progress import Progress, portion, silent
from deltaglm_core.records import Records
from deltaglm_core.study.models import PartName

SEEN_RANGES = 0.5
"""How far from a record a field sees, in ranges. The correlation there is about 0.44."""


class Replicate(NamedTuple):
    """One bootstrap draw: each part's coefficients and dispersion, and the clusters' weights in the grid, if any."""

    estimates: dict[PartName, tuple[Floats, float]]
    grid_weights: Floats | None
    yearly_variance: YearlyVariance | None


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
    fits: dict[PartName, PartFit]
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
    def presence(self) -> PartFit | None:
        return self.fits.get("presence")

    @property
    def held(self) -> dict[str, float]:
        """The value in the index of each covariate that the places do not give."""
        return self.specification.held

    @property
    def catch_part(self) -> PartName:
        """The part that says how much is caught: the positive model, or the single one."""
        return next(reversed(self.fits))

    @property
    def positive(self) -> PartFit:
        """The fit of `catch_part`."""
        return self.fits[self.catch_part]

    def term_summaries(self, *kinds: str) -> Iterator[tuple[PartName, ExtraTerm, TermSummary]]:
        """What each part found for its terms of these kinds, or for all but the fixed factors."""
        for part, fit in self.fits.items():
            yield from ((part, term, found) for term, found in fit.summaries.items() if not kinds or term.kind in kinds)

    @property
    def field_range(self) -> float:
        """The shortest range of the parts' fields that do not vanish, in km; NaN if there is none."""
        ranges = (found.range for _, _, found in self.term_summaries("field") if found.range and not found.at_zero)
        return min(ranges, default=np.nan)

    def means(
        self, by: Sequence[str], *, part: PartName | None = None, grid: Grid | None = None, errors: bool = True
    ) -> Means:
        """The weighted mean prediction for each combination of the levels of `by`, of one part or of their product."""
        grid = grid or self.specification.grid
        fits = {name: fit for name, fit in self.fits.items() if part in (None, name)}
        means = weighted_means(grid, fits, self.specification, by=by, errors=errors, yearly=self.yearly_variance)
        if not errors or self.replicates is None:
            return means
        units, values = self.replicates.units, []
        for estimates, weights, yearly in self.replicates.draws:
            drawn = {
                name: replace(on_cells(fit), coefficients=estimates[name][0], dispersion=estimates[name][1])
                for name, fit in fits.items()
            }
            drawn_grid = grid.times(units.factor, weights) if units.factor and weights is not None else grid
            values.append(
                weighted_means(drawn_grid, drawn, self.specification, by=by, errors=False, yearly=yearly).values
            )
        return replace(means, loadings=units.loadings(np.array(values), by, analytic_se=means.se_log))

    @cached_property
    def yearly_variance(self) -> YearlyVariance | None:
        """Each year's own σ², if the lognormal is back-transformed with it."""
        wanted = self.specification.yearly_variance and self.specification.correction == "residual"
        return yearly_variance(self.positive, self.cells) if wanted and self.positive.family.on_log_scale else None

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
        hold: bool = False,
        sketch: bool = False,
        progress: Progress = silent,
    ) -> "IndexModel":
        """The model under other choices, on other records, or with a weight for each record.

        This is the way to every what-if. A part that nothing changes keeps its fit, and a mixed one starts from it.
        With `hold`, it keeps its variances too, which is far quicker. A `sketch` only brings them near their best.
        """
        specification, tally = specification or self.specification, self.tally if records is None else Tally(records)
        same_records = records is None and weights is None
        cells, formulas = self.cells if same_records else tally.cells(weights), self.specification.parts

        def fit_part(part: PartName, stage: Progress) -> PartFit:
            formula, near = specification.parts[part], self.fits.get(part)
            if same_records and near is not None and formula == formulas[part]:
                return near
            if formula.is_factors_only:
                return fit_model(cells, formula.terms, formula.family, solver="sparse")
            return fit_mixed(tally, formula, weights=weights, near=near, hold=hold, sketch=sketch, progress=stage)

        return _assembled(specification, tally, cells, fit_part, progress)

    def with_terms(self, part: PartName, terms: Sequence[Term]) -> "IndexModel":
        """The model with other fixed terms in one part, and the same variances."""
        return self.refit(self.specification.with_terms({part: terms}), hold=True) if part in self.fits else self


def fit_index_model(
    tally: Tally,
    specification: Specification,
    *,
    weights: Floats | None = None,
    cells: Cells | None = None,
    solver: Solver = "auto",
    known: MutableMapping[Formula, PartFit] | None = None,
    progress: Progress = silent,
) -> IndexModel:
    """Fit each part afresh. Those of factors alone are fitted to `cells`: by default, those of all the records.

    Any other is taken from those `known` for the same records and weights, or else added to them.
    """
    known = {} if known is None else known
    summed = tally.cells(weights) if cells is None else cells

    def fit_part(part: PartName, stage: Progress) -> PartFit:
        formula = specification.parts[part]
        if formula.is_factors_only:
            return fit_model(summed, formula.terms, formula.family, solver=solver)
        fit = known[formula] = known.get(formula) or fit_mixed(tally, formula, weights=weights, progress=stage)
        return fit

    return _assembled(specification, tally, summed, fit_part, progress)


def _assembled(
    specification: Specification,
    tally: Tally,
    cells: Cells,
    fit_part: Callable[[PartName, Progress], PartFit],
    progress: Progress,
) -> IndexModel:
    parts = [part for part in specification.parts if part != "presence" or cells.absences.any()]
    jobs = [partial(fit_part, part) for part in parts]
    if not all(specification.parts[part].is_factors_only for part in parts):
        fits = together(jobs, progress)
    else:
        fits = [job(portion(progress, n / len(jobs), (n + 1) / len(jobs))) for n, job in enumerate(jobs)]
    model = IndexModel(specification, tally, cells, dict(zip(parts, fits, strict=True)))
    if specification.footprint == "seen":
        return replace(model, specification=specification.trimmed(tally, reach=model.field_range * SEEN_RANGES))
    return model


def years_of(levels: Levels) -> Integers:
    """The levels of the first factor, the year, as numbers."""
    return np.array([int(level) for level in next(iter(levels.values()))])


def years_without_catch(cells: Cells) -> Mask:
    caught = cells.totals(cells.presences + cells.positives, [cells.year])
    return (caught == 0) & (cells.totals(cells.absences, [cells.year]) > 0)
