"""The sequential table of a penalised model. Its tests are approximate."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import filterfalse

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular
from scipy.special import chdtrc, fdtrc

from deltaglm_core.models.design import Design
from deltaglm_core.models.matrix import Indicators, Span
from deltaglm_core.models.penalised.cholesky import triangular_root
from deltaglm_core.models.penalised.design import entries_of
from deltaglm_core.models.penalised.fit import Block, PenalisedFit
from deltaglm_core.models.penalised.fitting import fit_penalised, fixed_design
from deltaglm_core.models.penalised.pools import Pools, pooled
from deltaglm_core.models.penalised.terms.base import Entries, ExtraTerm
from deltaglm_core.models.penalised.terms.field import Field
from deltaglm_core.models.points import all_of
from deltaglm_core.models.terms import Term, term_name
from deltaglm_core.progress import Progress, portion, silent

_PLACES = 2_000
_NOTABLE = 0.001


def penalised_anova(fit: PenalisedFit, progress: Progress = silent) -> pd.DataFrame:
    """A row for each fixed term, then each slope and smooth, then each random term and field, and the residual.

    A term's `deviance` is the fall when it joins those before it, with the shape held at the full model's. An extra
    term's `df` is its edf in the full model. Fixed terms, slopes and smooths have Wald tests in the full model, so that
    they allow for the random terms. A random term or a field has a restricted likelihood-ratio test as it joins.

    A random term that takes over from an earlier one can raise the deviance, as sites do after the fishers who land
    there. The coarsest terms then come first, and what rise is left comes off the earlier terms' shares.
    """
    extra = sorted(fit.extra, key=lambda term: fit.bases[term].random)
    steps = list(_steps(fit, extra, progress))
    coarsest_first = sorted(extra, key=lambda term: fit.bases[term].random and _width(fit, term))
    if coarsest_first != extra and np.diff([step.deviance for step in steps]).max() > _NOTABLE * steps[0].deviance:
        extra, steps = coarsest_first, list(_steps(fit, coarsest_first, progress))
    deviances = np.maximum.accumulate([step.deviance for step in reversed(steps)])[::-1]
    pools = pooled(fit.sample, fit.family, all_of(basis.needs for basis in fit.bases.values()))
    misfits = [_fixed_misfit(fit, pools, fit.terms[:count]) for count in range(len(fit.terms) + 1)]
    rows = []
    listed: list[Block] = [*fit.terms, *extra]
    for number, term in enumerate(listed):
        before, after = steps[number : number + 2]
        if isinstance(term, ExtraTerm):
            name, df = term.name, fit.summaries[term].edf
            p = _ratio_test(before, after) if fit.bases[term].random else _curve_test(fit, term, pools)
        else:
            name, df = term_name(term), after.rank - before.rank
            (wider, fewer), (narrower, more) = misfits[number : number + 2]
            p = _wald_test(fit, wider - narrower, more - fewer)
            if term == (fit.sample.year,) and df and any(_is_yearly(each) for each in extra):
                p = _year_test(fit, pools)
        rows.append((name, df, deviances[number] - deviances[number + 1] if df else 0.0, p))
    rows.append(("residual", fit.df_residual, fit.deviance, np.nan))
    table, null = pd.DataFrame(rows, columns=["term", "df", "deviance", "p"]), steps[0].deviance
    explained = table["deviance"].where(table.index < len(table) - 1)
    table.insert(3, "percent_of_total", 100 * table["deviance"] / null if null > 1e-12 else np.nan)
    table.insert(4, "percent_of_explained", 100 * explained / explained.sum() if explained.sum() > 1e-12 else np.nan)
    return table


def _width(fit: PenalisedFit, term: ExtraTerm) -> int:
    return len(fit.coefficients[fit.spans[fit.bases[term]]])


class _Step:
    """What the table keeps of one of the growing models."""

    def __init__(self, fit: PenalisedFit) -> None:
        self.deviance, self.criterion = fit.deviance, fit.criterion
        self.rank, self.parameters = fit.fixed_fit.rank, len(fit.estimates)


def _steps(fit: PenalisedFit, extra: Sequence[ExtraTerm], progress: Progress) -> Iterator[_Step]:
    models = [(fit.terms[:count], extra[:0]) for count in range(len(fit.terms) + 1)]
    models += [(fit.terms, extra[: count + 1]) for count in range(len(extra))]
    for number, model in enumerate(models[:-1]):
        report = portion(progress, number / len(models), (number + 1) / len(models))
        yield _Step(fit_penalised(fit.sample, fit.family, *model, start=fit, hold=["shape"], progress=report))
    yield _Step(fit)


def _wald_test(fit: PenalisedFit, statistic: float, df: float) -> float:
    if df <= 0:
        return np.nan
    statistic = max(statistic, 0.0)
    return float(fdtrc(df, fit.df_residual, statistic / df) if fit.family.has_dispersion else chdtrc(df, statistic))


def _fixed_misfit(fit: PenalisedFit, pools: Pools, terms: Sequence[Term]) -> tuple[float, int]:
    """Wald's statistic for the fixed factors adding nothing to these terms, and the terms' rank.

    The levels that separation has settled take no part.
    """
    finite = np.flatnonzero(np.broadcast_to(np.isfinite(fit.fixed_fit.link(pools.points.codes)), len(pools)))
    full, design = fixed_design(fit.bases, pools)[finite], Design(fit.cells, terms)
    ones = np.stack([np.broadcast_to(each, len(pools))[finite] for each in design.columns(pools.points.codes)])
    kept = Span(Indicators(ones, design.width)).columns
    fewer = Entries(ones.T, np.ones(ones.T.shape)).matrix(design.width)[:, kept]
    # The smaller model's columns, written in the full model's coefficients.
    within = np.linalg.solve((full.T @ full).toarray(), (full.T @ fewer).toarray())
    root = np.linalg.cholesky(fit.covariance(np.arange(full.shape[1])))
    whitened = solve_triangular(root, np.column_stack([within, fit.coefficients[: full.shape[1]]]), lower=True)
    fitted = whitened[:, :-1] @ np.linalg.lstsq(whitened[:, :-1], whitened[:, -1])[0]
    return float(((whitened[:, -1] - fitted) ** 2).sum()), len(kept)


def _is_yearly(term: ExtraTerm) -> bool:
    return isinstance(term, Field) and term.over_years != "spatial"


def _year_test(fit: PenalisedFit, pools: Pools) -> float:
    """Wald's test that the years are alike on average over the records' places, their fields included.

    A yearly field of long range can stand for a year's whole level, so the year's own coefficients say little.
    """
    year, finite = fit.sample.year, np.flatnonzero(np.isfinite(fit.fixed_fit.link(pools.points.codes)))
    places, years = (
        pools.points.take(finite[:: len(finite) // _PLACES + 1]),
        np.unique(pools.points.codes[year][finite]),
    )
    points, others = (
        replace(places, codes={**places.codes, year: years[:, None]}),
        [*filterfalse(_is_yearly, fit.extra)],
    )
    links = fit.predict(points, others)
    if not (known := np.isfinite(links).all(axis=0)).any():
        return np.nan
    gradient = fit.gradient(points, known / known.sum(), np.arange(len(years))[:, None], len(years), others)
    steps, loadings = np.diff(links[:, known].mean(axis=1)), np.diff(fit.error_loadings(gradient), axis=0)
    return _wald_test(fit, float(steps @ np.linalg.lstsq(loadings @ loadings.T, steps)[0]), len(steps))


def _curve_test(fit: PenalisedFit, term: ExtraTerm, pools: Pools) -> float:
    """Wald's test of the curve at the records, in as many directions as it has edf, rounded up (after Wood 2013)."""
    basis = fit.bases[term]
    columns, design = np.arange(len(fit.coefficients))[fit.spans[basis]], entries_of(basis, pools.points).values
    root = triangular_root(np.sqrt(pools.records)[:, None] * design)
    variances, directions = np.linalg.eigh(root @ fit.covariance(columns) @ root.T)
    rank = int(np.clip(np.ceil(fit.summaries[term].edf - 0.05), 1, len(variances)))
    curve = directions[:, -rank:].T @ root @ fit.coefficients[columns]
    return _wald_test(fit, float(curve**2 @ (1 / variances[-rank:])), rank)


def _ratio_test(before: _Step, after: _Step) -> float:
    """A variance of 0 lies on the edge of its range, hence the even mixture of two χ² laws (Self and Liang 1987)."""
    statistic, added = 2 * (before.criterion - after.criterion), after.parameters - before.parameters
    if statistic < 1e-3:
        return 1.0
    return float(chdtrc(added, statistic) + (chdtrc(added - 1, statistic) if added > 1 else 0)) / 2
