"""The records by pair of factors: their counts, their means, and what a model makes of them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.diagnostics.editing import as_in_study
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.model import IndexModel, years_of
from deltaglm_core.indices.search import Candidate
from deltaglm_core.models.anova import AnovaType, anova, p_value
from deltaglm_core.models.cells import Cells
from deltaglm_core.models.families import Family
from deltaglm_core.models.fit import fit_model
from deltaglm_core.models.part_fit import PartFit, on_cells
from deltaglm_core.models.terms import Term
from deltaglm_core.progress import Progress, silent
from deltaglm_core.study.models import PartName
from deltaglm_core.study.treatments import with_random

FEW_LEVELS = 6


@dataclass(frozen=True, eq=False)
class Interaction:
    """Each array has an axis for each factor, and the means are NaN where there is no record.

    The means are the share of records with a catch, or the positive CPUE's mean: geometric under the lognormal.
    `fitted` is the same mean of the model's values for the same records, so it differs from `observed` only by what
    the model misses. `yearly` says that the first factor is the year.
    """

    factors: tuple[str, ...]
    levels: tuple[tuple[str, ...], ...]
    family: Family
    counts: Integers
    observed: Floats
    fitted: Floats | None
    yearly: bool

    def table(self) -> pd.DataFrame:
        """A row for each combination of levels."""
        columns = {"records": self.counts, "observed": self.observed, "fitted": self.fitted}
        index = pd.MultiIndex.from_product(self.levels, names=self.factors)
        frame = pd.DataFrame({name: values.ravel() for name, values in columns.items() if values is not None}, index)
        return frame.reset_index(allow_duplicates=True)


def interaction(cells: Cells, factors: Sequence[str], family: Family, *, fit: PartFit | None = None) -> Interaction:
    """One model's records by two factors. The year comes first, or else the larger factor if it has many levels."""
    sizes = {factor: max(len(cells.levels[factor]), FEW_LEVELS) for factor in factors}
    factors = sorted(factors, key=lambda factor: (factor != cells.year, -sizes[factor]))
    cells = cells.where(family.records(cells) > 0)
    records = family.records(cells)
    counts = cells.totals(records, factors)

    def mean(by_cell: Floats) -> Floats:
        values = cells.totals(records * by_cell, factors) / np.where(counts > 0, counts, np.nan)
        return np.exp(values) if family.on_log_scale else values

    return Interaction(
        factors=tuple(factors),
        levels=tuple(cells.levels[factor] for factor in factors),
        family=family,
        counts=counts.round().astype(int),
        observed=mean(family.response(cells)),
        fitted=None if fit is None else mean(fit.fitted_means(cells)),
        yearly=factors[0] == cells.year,
    )


def with_decades(cells: Cells, name: str) -> Cells:
    """The cells with one more factor, `name`, whose levels are the decades, cut to the years with records."""
    years = years_of(cells.levels)
    _, decade = np.unique(years // 10, return_inverse=True)
    spans = [years[decade == code] for code in range(decade.max() + 1)]
    levels = tuple(f"{span[0]}–{span[-1]}" if len(span) > 1 else str(span[0]) for span in spans)
    codes = {**cells.codes, name: decade[cells.codes[cells.year]]}
    return replace(cells, levels={**cells.levels, name: levels}, codes=codes)


def gain_from(term: Term, part: PartFit, cells: Cells) -> Candidate:
    """Try a term on the side, with no regard to the index. `cells` may have more factors, such as decades."""
    fit = on_cells(part)
    larger = fit_model(cells, (*fit.terms, term), fit.family, solver="sparse")
    null = fit_model(cells, (), fit.family, solver="sparse").deviance
    df, deviance = larger.rank - fit.rank, max(fit.deviance - larger.deviance, 0.0)
    counts = cells.totals(fit.family.records(cells), term)
    return Candidate(
        term=term,
        df=df,
        percent=100 * deviance / null if null else 0.0,
        aic_change=larger.aic - fit.aic,
        p=p_value(larger, df=df, deviance=deviance),
        empty_cells=int((counts == 0).sum()),
        cells=counts.size,
        years_lost=(),
    )


def anova_of(
    analysis: Analysis, name: str, part: PartName, kind: AnovaType = "I", *, progress: Progress = silent
) -> pd.DataFrame:
    def compute() -> pd.DataFrame:
        return anova(analysis.model(name).fits[part], kind=kind, progress=progress)

    return analysis.cached("model", name, compute, part, kind)


def try_interaction(
    analysis: Analysis, name: str, part: PartName, pair: Term, *, progress: Progress = silent
) -> Candidate:
    """What one model would gain from an interaction, and the years that it would cost.

    A model of factors alone takes it as a fixed term. Any other takes it as a random one, its other variances held.
    """
    model, series = analysis.model(name), analysis.study.series[name]
    fit = model.fits[part]
    if series.is_factors_only:
        larger, found = model.with_terms(part, (*fit.terms, pair)), gain_from(pair, fit, model.cells)
    else:
        series = with_random(series, [as_in_study(series, factor) for factor in pair], parts=[part])
        larger = model.refit(analysis.with_series(name, series).specification(name), hold=True, progress=progress)
        other, counts = larger.fits[part], model.cells.totals(fit.family.records(model.cells), pair)
        left = anova_of(analysis, name, part)["percent_of_total"].iloc[-1]
        found = Candidate(
            term=pair,
            df=round(fit.df_residual - other.df_residual),
            percent=left * max(1 - other.deviance / fit.deviance, 0.0) if fit.deviance else 0.0,
            aic_change=other.aic - fit.aic,
            p=np.nan,
            empty_cells=int((counts == 0).sum()),
            cells=counts.size,
            years_lost=(),
        )
    return replace(found, years_lost=tuple(model.years[model.indexed_years & ~larger.indexed_years].tolist()))


def rank_by_decade(
    model: IndexModel, part: PartName, name: str, *, progress: Progress = silent
) -> tuple[Candidate, ...]:
    """Each factor's interaction with the decade, called `name`, by falling share of the deviance."""
    cells, factors = with_decades(model.cells, name), list(model.cells.levels)[1:]
    fit, candidates = on_cells(model.fits[part]), []
    for position, factor in enumerate(factors):
        progress(position / len(factors))
        with suppress(DeltaGLMError):  # too large to fit
            candidates.append(gain_from((name, factor), fit, cells))
    return tuple(sorted(candidates, key=lambda candidate: -candidate.percent))
