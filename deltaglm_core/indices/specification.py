"""A series' modelling choices, checked against its records."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.files import DataFile
from deltaglm_core.indices.footprint import follows_position, over_squares, unsampled
from deltaglm_core.indices.grid import Grid, weighted_grid
from deltaglm_core.indices.places import grid_places
from deltaglm_core.models.cells import Tally
from deltaglm_core.models.families import BINOMIAL, FAMILIES, Family
from deltaglm_core.models.formula import Formula
from deltaglm_core.models.penalised import Field, Random, Slope, Smooth, fields
from deltaglm_core.models.terms import Term, factors_of, in_order, main_effects
from deltaglm_core.study.models import Correction, FieldKind, ModelChoice, PartName
from deltaglm_core.study.series import Series, split_term
from deltaglm_core.tables import DataTable
from deltaglm_core.tables.columns import find_column
from deltaglm_core.tables.names import fitting_columns

_KM2 = re.compile(r"km[\W_]?[2²](?!\d)|sq[\W_]?km|km[\W_]?sq", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Specification:
    """Factors are spelled as the table spells them. A model that is left to a search holds the year alone for now.

    `strata` are the factors of the stratified mean and of the per-stratum models. `area` is the sum of the weights,
    if they are areas. `held` gives each covariate that the places lack its value in the index. `catchability` lists
    the random terms that the index sets to 0; the others are abundance. `gives_total` is false where the app measured
    the area itself, in km², and nothing says that the index is per km². A `footprint` that is `seen` waits for the
    fit to say how far its field sees; it is then `settled`, as are places from a file or under weights.
    """

    parts: dict[PartName, Formula]
    correction: Correction
    grid: Grid
    strata: tuple[str, ...] = ()
    area: float | None = None
    held: dict[str, float] = field(default_factory=dict)
    catchability: tuple[Term, ...] = ()
    gives_total: bool = True
    yearly_variance: bool = False
    footprint: Literal["whole", "seen", "settled"] = "settled"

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

    @property
    def set_to_zero(self) -> tuple[Random, ...]:
        return tuple(map(Random, self.catchability))

    def axes_of(self, part: PartName) -> tuple[str, ...]:
        """The factors on which a part's predictions in the index depend."""
        formula = self.parts[part]
        return factors_of((*formula.terms, *(term for term in formula.random if term not in self.catchability)))

    def terms(self, part: PartName) -> tuple[Term, ...]:
        return self.parts[part].terms

    def family_of(self, part: PartName) -> Family:
        return self.parts[part].family

    def trimmed(self, tally: Tally, *, reach: float) -> "Specification":
        """The same without the squares that lie more than `reach` km from every record."""
        assert self.grid.places is not None
        kept = np.flatnonzero(~unsampled(self.grid.places, tally.records, reach=reach))
        places = self.grid.places.only(kept)
        area = None if self.area is None else float(places.area.sum())
        return replace(self, grid=replace(self.grid, places=places), area=area, footprint="settled")

    def with_terms(self, terms: Mapping[PartName, Sequence[Term]]) -> "Specification":
        """The same with other fixed terms in some parts."""
        changed = {part: self.parts[part].with_terms(listed) for part, listed in terms.items()}
        return replace(self, parts={**self.parts, **changed})


class PlaceFiles(NamedTuple):
    """A series' grid and boundary, once found."""

    grid: DataTable | None = None
    boundary: DataFile | None = None


def is_per_km2(series: Series) -> bool:
    """By the unit that the user gave, or else by the name of the effort or of the CPUE."""
    return bool(_KM2.search(series.unit or series.effort or series.catch or ""))


def specify(tally: Tally, series: Series, files: PlaceFiles | None = None) -> Specification:
    """`files` is needed for a series with a grid or a boundary, and `Analysis.specification` supplies it."""
    assert files is not None or not series.place_files
    factors = tally.records.factors
    covariates = pd.DataFrame(columns=list(tally.records.covariates))
    year = tally.records.year

    def spelled(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(find_column(factors, name) for name in names))

    def terms_of(names: Iterable[str]) -> tuple[Term, ...]:
        return in_order(spelled(split_term(term, set(series.chosen_factors))) for term in names)

    def formula_of(choice: ModelChoice) -> Formula:
        extra = (
            *(Slope(find_column(covariates, name)) for name in choice.slopes),
            *(Smooth(find_column(covariates, each.column), each.knots, each.period) for each in choice.curves),
            *(Random(spelled(split_term(term, set(series.chosen_factors)))) for term in choice.random),
            *field_terms(series, choice.field),
        )
        formula = Formula(FAMILIES[getattr(choice, "family", BINOMIAL.name)], terms_of(choice.listed), extra)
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
    fixed = factors_of(term for formula in parts.values() for term in formula.terms)
    random = [term for formula in parts.values() for term in formula.random]
    at = _named_covariates(series.at, tally)
    if files and files.grid:
        grid = replace(grid, places=grid_places(files.grid, tally, series, fixed=fixed, random=factors_of(random)))
    elif series.uses_position:
        habitat = _habitat(tally, series, parts, grid, at)
        grid = over_squares(grid, tally, habitat, files.boundary if files else None)
    if grid.places and grid.places.has_areas and not series.weights and year not in grid.places.codes:
        area = float(grid.places.area.sum())
    of_places = {year, *fixed, *by, *(grid.places.codes if grid.places else ())}
    catchability = tuple(dict.fromkeys(term for term in random if not of_places.issuperset(term)))
    held = {
        name: at[name] if name in at else float(np.median(values))
        for name, values in tally.records.covariates.items()
        if not (grid.places and name in grid.places.covariates)
    }
    usual = spelled(series.strata) or by or (tuple(grid.places.codes) if grid.places else ())
    strata = tuple(factor for factor in usual or _fixed_or_all(tally, series) if factor != year)
    if series.method == "delta" and not series.single:
        searched = model_factors(tally, series)
        used = {part: searched if series.parts[part].terms == "auto" else parts[part].factors for part in parts}
        grid = _without_filtered_levels(grid, tally, presence=used["presence"], positive=used["positive"])
    if weights and area is not None:
        is_measured = bool(weights.estimated)
    else:
        is_measured = grid.places is not None and grid.places.source != "grid"
    gives_total = not is_measured or is_per_km2(series)
    # Rows that sum more trips vary less, so their variance changes over the years with their size.
    yearly = series.positive.yearly_variance or series.record_weight is not None
    is_free = series.uses_position and not (series.place_files or series.weights)
    footprint: Literal["whole", "seen", "settled"] = series.footprint if is_free else "settled"
    correction = series.positive.correction
    return Specification(parts, correction, grid, strata, area, held, catchability, gives_total, yearly, footprint)


def field_terms(series: Series, kind: FieldKind | None) -> tuple[Field, ...]:
    """A resolution in words keeps the lattice of the studies that were saved with it. One in knots may go finer."""
    terms = fields(kind, series.field_knots, anisotropy=series.anisotropy) if kind else ()
    return terms if isinstance(series.resolution, str) else tuple(term.on(series.resolution) for term in terms)


def _fixed_or_all(tally: Tally, series: Series) -> Iterable[str]:
    """Every chosen factor but those that random terms alone bring in."""
    if series.is_factors_only:
        return tally.levels
    return dict.fromkeys(find_column(tally.records.factors, name) for name in series.fixed_factors)


def _named_covariates(values: Mapping[str, float], tally: Tally) -> dict[str, float]:
    named = {}
    for name, value in values.items():
        if not (fitting := fitting_columns(tally.records.covariates, name)):
            raise DeltaGLMError("places.not_a_covariate", column=name)
        named[fitting[0]] = value
    return named


def _habitat(
    tally: Tally, series: Series, parts: Mapping[PartName, Formula], grid: Grid, at: Mapping[str, float]
) -> tuple[str, ...]:
    """The columns that each square takes from the nearest records: those listed, or those that follow the position."""
    records = tally.records
    if series.habitat is not None:
        known = dict.fromkeys((*records.covariates, *list(tally.levels)[1:]))
        for name in series.habitat:
            if not fitting_columns(known, name):
                raise DeltaGLMError("places.not_in_models", column=name)
        return tuple(fitting_columns(known, name)[0] for name in series.habitat)
    formulas = parts.values()
    columns = [*grid.weighted_factors, *(name for each in formulas for name in (*each.factors, *each.covariates))]
    cyclic = [smooth.column for formula in formulas for smooth in formula.smooths if smooth.period]
    fishing = [fitting_columns(columns, name) for name in (series.roles.vessel, series.roles.gear) if name]
    barred = {records.year, *at, *cyclic, *(name for names in fishing for name in names)}
    return follows_position(tally, [name for name in dict.fromkeys(columns) if name not in barred])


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
    listed = [find_column(tally.records.factors, name) for name in series.factors] or _fixed_or_all(tally, series)
    return tuple(dict.fromkeys((tally.records.year, *listed)))
