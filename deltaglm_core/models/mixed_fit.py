"""A part with slopes, curves, random terms or a field, or a single model: from its records to the penalised engine."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import located
from deltaglm_core.locale import Message
from deltaglm_core.models import penalised
from deltaglm_core.models.cells import Cells, Tally
from deltaglm_core.models.families import Family
from deltaglm_core.models.fit import Fit
from deltaglm_core.models.formula import AnyTerm, Formula
from deltaglm_core.models.penalised import ExtraTerm, Points, Sample, TermSummary, fit_penalised
from deltaglm_core.models.separation import Separation
from deltaglm_core.models.terms import Term, factors_of
from deltaglm_core.progress import Progress, silent
from deltaglm_core.records import Records


@dataclass(frozen=True, eq=False)
class MixedFit:
    """A `PartFit`. `ranges` holds the least and greatest value, in its records, of each slope and open curve."""

    formula: Formula
    sample: Sample
    engine: penalised.PenalisedFit
    ranges: dict[str, tuple[float, float]]
    family: Family
    terms: tuple[Term, ...]
    factors: tuple[str, ...]
    cells: Cells
    separation: Separation
    limits: Fit
    records: int
    df_residual: float
    deviance: float
    dispersion: float
    shape: float
    aic: float
    comparable_aic: float
    converged: bool

    def predict(self, points: Points, without: tuple[Term, ...] = ()) -> Floats:
        return self.engine.link(self._within_range(points), without=self._random(without))

    def spread(self, points: Points, without: tuple[Term, ...] = ()) -> Floats | float:
        return self.engine.link_spread(points, catchability=self._random(without))

    def sampling_variance(self, points: Points) -> Floats:
        return self.engine.link_variance(self._within_range(points))

    def gradient(self, points: Points, slope: Floats, group: Integers, groups: int, without: tuple[Term, ...]) -> Any:
        return self.engine.gradient(self._within_range(points), slope, group, groups, without=self._random(without))

    def error_loadings(self, gradients: Any) -> Floats:
        return self.engine.error_loadings(gradients)

    @cached_property
    def fitted_links(self) -> Floats:
        """The linear predictor of each of its records, with their offsets."""
        link = np.broadcast_to(self.predict(self.sample.points), self.records)
        return link if self.sample.offset is None else link + self.sample.offset

    @property
    def field_summaries(self) -> dict[ExtraTerm, TermSummary]:
        """The engine's summary of the field that all years share, and of the yearly ones."""
        return {term: found for term, found in self.engine.summaries.items() if any_term(term).kind == "field"}

    def block(self, kind: str, *columns: str) -> ExtraTerm:
        """The engine's term of this kind on these columns."""
        return next(term for term in self.engine.extra if any_term(term) == (kind, columns))

    def _random(self, terms: tuple[Term, ...]) -> tuple[ExtraTerm, ...]:
        return tuple(penalised.Random(term) for term in self.formula.random if term in terms)

    def _within_range(self, points: Points) -> Points:
        """A spline runs away beyond its data, so a covariate is held at the edge of this model's own."""
        held = {name: np.clip(points.covariates[name], *bounds) for name, bounds in self.ranges.items()}
        return replace(points, covariates={**points.covariates, **held})


def any_term(block: Term | ExtraTerm) -> AnyTerm:
    """The term of a formula that one of the engine's stands for. A field may have two of those."""
    if isinstance(block, tuple):
        return AnyTerm("fixed", block)
    if isinstance(block, penalised.Random):
        return AnyTerm("random", block.factors)
    if isinstance(block, penalised.Slope | penalised.Smooth):
        return AnyTerm("slope" if isinstance(block, penalised.Slope) else "smooth", (block.column,))
    return AnyTerm("field", ())


def records_in(records: Records, family: Family) -> Mask:
    """The records of a family's part."""
    return {"presence": records.in_presence, "positive": records.in_positive, "single": records.in_means}[family.part]


def observations(records: Records, family: Family, among: Mask | Integers) -> tuple[Floats, Floats | None]:
    """What a family models, for some records: presence, CPUE, or the catch with the log of the effort as its offset."""
    if family.part == "single":
        return records.catch[among], np.log(records.effort[among])
    return (records.present[among] * 1.0 if family.part == "presence" else records.cpue[among]), None


def points_of(tally: Tally, among: Mask | Integers) -> Points:
    """The levels, covariates and positions of some records."""
    records = tally.records
    x, y = (None, None) if records.km is None else records.km[among].T
    codes = {factor: codes[among].astype(np.intp) for factor, codes in tally.codes.items()}
    return Points(codes, {name: values[among] for name, values in records.covariates.items()}, x, y)


def fit_mixed(
    tally: Tally,
    formula: Formula,
    *,
    weights: Floats | None = None,
    near: "MixedFit | None" = None,
    hold: bool = False,
    sketch: bool = False,
    progress: Progress = silent,
) -> MixedFit:
    """Fit by REML, starting from `near` if given. With `hold`, its variances are kept, which is far quicker."""
    family, inside = formula.family, records_in(tally.records, formula.family)
    points = points_of(tally, inside)
    observed, offset = observations(tally.records, family, inside)
    sample = Sample(points, tally.levels, observed, offset, None if weights is None else weights[inside])
    blocks = [
        *map(penalised.Slope, formula.slopes),
        *(penalised.Smooth(smooth.column, smooth.knots, smooth.period) for smooth in formula.smooths),
        *map(penalised.Random, formula.random),
        *(penalised.fields(formula.field, knots=formula.field_knots) if formula.field else ()),
    ]
    start = near.engine if near and near.family is family else None
    hold = hold and start is not None
    with located("models.in_part", model=Message(f"common.{family.part}")):
        fit = fit_penalised(
            sample, family, formula.terms, tuple(blocks), start=start, hold=hold, sketch=sketch, progress=progress
        )
    bounded = (*formula.slopes, *(smooth.column for smooth in formula.smooths if smooth.period is None))
    return MixedFit(
        formula,
        sample,
        fit,
        {name: (float(points.covariates[name].min()), float(points.covariates[name].max())) for name in bounded},
        family=family,
        terms=formula.terms,
        factors=factors_of(formula.terms),
        cells=fit.cells,
        separation=fit.separation,
        limits=fit.limits,
        records=fit.records,
        df_residual=fit.df_residual,
        deviance=fit.deviance,
        dispersion=fit.dispersion,
        shape=fit.shape,
        aic=fit.aic,
        comparable_aic=fit.comparable_aic,
        converged=fit.converged,
    )
