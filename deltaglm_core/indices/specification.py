"""A series' modelling choices, checked against its records."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.grid import Grid, weighted_grid
from deltaglm_core.models.cells import Tally
from deltaglm_core.models.families import BINOMIAL, FAMILIES, Family
from deltaglm_core.models.formula import Formula
from deltaglm_core.models.terms import Term, factors_of, in_order, main_effects
from deltaglm_core.study.models import Correction, ModelChoice, PartName
from deltaglm_core.study.series import Series, split_term
from deltaglm_core.tables.columns import find_column


@dataclass(frozen=True, eq=False)
class Specification:
    """Factors are spelled as the table spells them. A model that is left to a search holds the year alone for now.

    `strata` are the factors of the stratified mean and of the per-stratum models. `area` is the sum of the weights,
    if they are areas.
    """

    parts: dict[PartName, Formula]
    correction: Correction
    grid: Grid
    strata: tuple[str, ...] = ()
    area: float | None = None

    @property
    def year(self) -> str:
        return next(iter(self.grid.levels))

    @property
    def catch_formula(self) -> Formula:
        """That of the part that says how much is caught: the positive model, or the single one."""
        return next(reversed(self.parts.values()))

    @property
    def fixed_factors(self) -> tuple[str, ...]:
        return factors_of(term for formula in self.parts.values() for term in formula.terms)

    def terms(self, part: PartName) -> tuple[Term, ...]:
        return self.parts[part].terms

    def family_of(self, part: PartName) -> Family:
        return self.parts[part].family

    def with_terms(self, terms: Mapping[PartName, Sequence[Term]]) -> "Specification":
        """The same with other fixed terms in some parts."""
        changed = {part: self.parts[part].with_terms(listed) for part, listed in terms.items()}
        return replace(self, parts={**self.parts, **changed})


def specify(tally: Tally, series: Series) -> Specification:
    factors = tally.records.factors
    covariates = pd.DataFrame(columns=list(tally.records.covariates))
    year = tally.records.year

    def spelled(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(find_column(factors, name) for name in names))

    def terms_of(names: Iterable[str]) -> tuple[Term, ...]:
        return in_order(spelled(split_term(term, set(series.chosen_factors))) for term in names)

    def formula_of(choice: ModelChoice) -> Formula:
        slopes = tuple(find_column(covariates, name) for name in choice.slopes)
        smooths = tuple(smooth.changed(column=find_column(covariates, smooth.column)) for smooth in choice.curves)
        family = FAMILIES[getattr(choice, "family", BINOMIAL.name)]
        formula = Formula(family, terms_of(choice.listed), slopes, smooths, terms_of(choice.random), choice.field)
        if choice.terms is not None:
            return formula.with_terms([(year,)]) if choice.terms == "auto" else formula
        taken = {*formula.covariates, *(term[0] for term in formula.random if len(term) == 1)} - {year}
        return formula.with_terms(main_effects(name for name in model_factors(tally, series) if name not in taken))

    parts = {part: formula_of(choice) for part, choice in series.parts.items()}
    for factor in factors_of(term for formula in parts.values() for term in formula.terms):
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
    if series.method == "delta" and not series.single:
        searched = model_factors(tally, series)
        used = {part: searched if series.parts[part].terms == "auto" else parts[part].factors for part in parts}
        grid = _without_filtered_levels(grid, tally, presence=used["presence"], positive=used["positive"])
    return Specification(parts, series.positive.correction, grid, strata, area)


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
    """The factors that default terms and searches draw on.

    They are `factors` if given, and else every chosen one but those that random terms alone bring in.
    """
    if not series.factors and series.is_factors_only:
        return tuple(tally.levels)
    listed = series.factors or series.fixed_factors
    return tuple(dict.fromkeys((tally.records.year, *(find_column(tally.records.factors, name) for name in listed))))
