"""A series' modelling choices, checked against its records."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.grid import Grid, weighted_grid
from deltaglm_core.models.cells import Tally
from deltaglm_core.models.families import BINOMIAL, FAMILIES, Family, Half
from deltaglm_core.models.terms import Term, factors_of, in_order, main_effects
from deltaglm_core.study.models import Correction, ModelChoice
from deltaglm_core.study.series import Series, split_term
from deltaglm_core.tables.columns import find_column


@dataclass(frozen=True, eq=False)
class Specification:
    """Factors are spelled as the table spells them. A model that is left to a search holds the year alone for now.

    `strata` are the factors of the stratified mean and of the per-stratum models. `area` is the sum of the weights,
    if they are areas.
    """

    presence: tuple[Term, ...]
    positive: tuple[Term, ...]
    family: Family
    correction: Correction
    grid: Grid
    strata: tuple[str, ...] = ()
    area: float | None = None

    @property
    def year(self) -> str:
        return next(iter(self.grid.levels))

    def terms(self, half: Half) -> tuple[Term, ...]:
        return self.presence if half == "presence" else self.positive

    def family_of(self, half: Half) -> Family:
        return BINOMIAL if half == "presence" else self.family


def specify(tally: Tally, series: Series) -> Specification:
    factors = tally.records.factors
    year = tally.records.year

    def spelled(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(find_column(factors, name) for name in names))

    def terms_of(choice: ModelChoice) -> tuple[Term, ...]:
        if choice.terms is None:
            return main_effects(model_factors(tally, series))
        if choice.terms == "auto":
            return ((year,),)
        return in_order(spelled(split_term(term, set(series.chosen_factors))) for term in choice.terms)

    presence, positive = terms_of(series.presence), terms_of(series.positive)
    for factor in factors_of((*presence, *positive)):
        if len(tally.levels[factor]) == 1:
            raise DeltaGLMError("models.one_level", factor=factor, level=tally.levels[factor][0])
    grid, area = Grid(tally.levels), None
    by: tuple[str, ...] = ()
    if weights := series.weights:
        by = tuple(find_column(factors, name) for name in weights.by)
        grid = weighted_grid(tally.levels, weights, by=by)
        if weights.areas and weights.rows and year not in by:
            area = sum(float(row[-1]) for row in weights.rows)
    strata = tuple(factor for factor in spelled(series.strata) or by or tally.levels if factor != year)
    if series.method == "delta":
        searched = model_factors(tally, series)
        used = {"presence": factors_of(presence), "positive": factors_of(positive)}
        used |= {half: searched for half in used if getattr(series, half).terms == "auto"}
        grid = _without_filtered_levels(grid, tally, **used)
    return Specification(
        presence, positive, FAMILIES[series.positive.family], series.positive.correction, grid, strata, area
    )


def _without_filtered_levels(grid: Grid, tally: Tally, *, presence: Term, positive: Term) -> Grid:
    """A level filtered out of the only model to use its factor is in neither model, so it leaves the grid."""
    records = tally.records
    for own, other, eligible, inside in (
        (presence, positive, np.ones(len(records), dtype=bool), records.in_presence),
        (positive, presence, records.cpue > 0, records.in_positive),
    ):
        if (eligible & ~inside).any():
            for factor in (factor for factor in own if factor not in (records.year, *other, *grid.weighted_factors)):
                if (filtered := (tally.totals(eligible, [factor]) > 0) & (tally.totals(inside, [factor]) == 0)).any():
                    grid = grid.times(factor, ~filtered)
    return grid


def model_factors(tally: Tally, series: Series) -> tuple[str, ...]:
    """The factors that default terms and searches draw on: `factors` if given, else every chosen one."""
    if not series.factors:
        return tuple(tally.levels)
    listed = (find_column(tally.records.factors, name) for name in series.factors)
    return tuple(dict.fromkeys((tally.records.year, *listed)))
