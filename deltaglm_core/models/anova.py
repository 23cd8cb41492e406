"""Analysis of deviance: sequential, and types II and III."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import chdtrc, fdtrc

from deltaglm_core.models.cells import Cells
from deltaglm_core.models.deviances import Deviances
from deltaglm_core.models.fit import Fit
from deltaglm_core.models.matrix import Matrix, Span
from deltaglm_core.models.part_fit import PartFit, on_cells
from deltaglm_core.models.penalised import PenalisedFit
from deltaglm_core.models.penalised.anova import penalised_anova
from deltaglm_core.models.solvers import by_newton
from deltaglm_core.models.terms import Term, contains, term_name
from deltaglm_core.progress import Progress, silent

AnovaType = Literal["I", "II", "III"]
Change = tuple[int, float]
"""The degrees of freedom and the deviance that a term accounts for."""


def anova(part: PartFit, *, kind: AnovaType = "I", progress: Progress = silent) -> pd.DataFrame:
    """A row for each term, then `residual`: term, df, deviance, percent_of_total, percent_of_explained, p.

    Type I adds the terms in order. Type II adds each after all those that do not contain it. Type III removes each
    from the whole model, under sum contrasts. A mixed model has type I only, with effective degrees of freedom and
    approximate tests.
    """
    if isinstance(part, PenalisedFit) and kind == "I":
        return penalised_anova(part, progress)
    fit = on_cells(part)
    deviances = Deviances(fit.cells, fit.family)
    changes = {"I": _sequential, "II": _after_the_others, "III": _from_the_whole}[kind](fit, deviances)
    null = deviances.of(()).deviance
    rows = []
    for term, (df, deviance) in zip(fit.terms, changes, strict=True):
        gain = max(deviance, 0.0) if df else 0.0
        shares = _percent(gain, null), _percent(gain, null - fit.deviance)
        rows.append((term_name(term), df, gain, *shares, p_value(fit, df=df, deviance=gain)))
    rows.append(("residual", fit.df_residual, fit.deviance, _percent(fit.deviance, null), np.nan, np.nan))
    return pd.DataFrame(rows, columns=["term", "df", "deviance", "percent_of_total", "percent_of_explained", "p"])


def p_value(fit: Fit, *, df: int, deviance: float) -> float:
    """χ² for presence; F on the fit's dispersion for the positive model."""
    if not df or not fit.dispersion:
        return np.nan
    if not fit.family.has_dispersion:
        return float(chdtrc(df, deviance))
    return float(fdtrc(df, fit.df_residual, deviance / df / fit.dispersion))


def stars(p: float) -> str:
    """R's significance codes."""
    return next((code for bound, code in ((0.001, "***"), (0.01, "**"), (0.05, "*"), (0.1, ".")) if p <= bound), "")


def _percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole > 1e-12 else np.nan


def _added(deviances: Deviances, term: Term, to: Sequence[Term]) -> Change:
    before = deviances.of(to)
    after = deviances.of([*to, term], near=before if to else None)
    return after.rank - before.rank, before.deviance - after.deviance


def _sequential(fit: Fit, deviances: Deviances) -> Iterator[Change]:
    for position, term in enumerate(fit.terms):
        yield _added(deviances, term, fit.terms[:position])


def _after_the_others(fit: Fit, deviances: Deviances) -> Iterator[Change]:
    for term in fit.terms:
        yield _added(deviances, term, [other for other in fit.terms if other != term and not contains(other, term)])


def _from_the_whole(fit: Fit, deviances: Deviances) -> Iterator[Change]:
    for term in fit.terms:
        if not any(set(term) & set(other) for other in fit.terms if other != term):
            yield _added(deviances, term, [other for other in fit.terms if other != term])
            continue
        blocks = [_sum_coded(fit.cells, other, fit.terms) for other in ((), *fit.terms) if other != term]
        span = Span(Matrix(sparse.hstack(blocks, format="csr")))
        yield fit.rank - span.rank, by_newton(span.independent, fit.cells, fit.family).deviance - fit.deviance


def _sum_coded(cells: Cells, term: Term, terms: Sequence[Term]) -> sparse.csr_array:
    """A term's columns as R codes them: a factor takes contrasts if the rest of the term is already in the model."""
    earlier = ((), *terms[: terms.index(term)]) if term else ()
    block = sparse.csr_array(np.ones((len(cells), 1)))
    for factor in term:
        occurring, codes = np.unique(cells.codes[factor], return_inverse=True)
        coding = sparse.eye_array(len(occurring), format="csr")
        if any(set(term) - {factor} <= set(other) for other in earlier):
            coding = sparse.vstack([coding[:-1, :-1], -np.ones((1, len(occurring) - 1))], format="csr")
        ones_before, ones_after = np.ones((1, block.shape[1])), np.ones((1, coding.shape[1]))
        block = sparse.csr_array(sparse.kron(block, ones_after) * sparse.kron(ones_before, coding[codes]))
    return block
