"""Coefficients under treatment contrasts, as R prints them, where the records determine them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import ndtr, stdtr

from deltaglm_core.arrays import Integers, Mask
from deltaglm_core.indices.yearly import Z_95
from deltaglm_core.models.cells import Cells, Codes
from deltaglm_core.models.fit import Fit
from deltaglm_core.models.part_fit import PartFit
from deltaglm_core.models.separation import NEVER
from deltaglm_core.models.terms import Term, main_effects, term_name
from deltaglm_core.records.summaries import THIN

INTERCEPT = "(Intercept)"
ESTIMABLE_TOLERANCE = 1e-6


def finite_cells(fit: PartFit) -> Cells:
    """A fit's cells, less those that separation takes to a probability of 0 or 1."""
    return fit.cells.where(np.isfinite(fit.fixed_fit.link(fit.cells.codes))) if fit.separation else fit.cells


def reference_levels(fit: PartFit, factor: str) -> list[str]:
    """The levels that others can be measured against: those that have records and are not separated."""
    codes = np.unique(finite_cells(fit).codes[factor])
    return [fit.cells.levels[factor][code] for code in (codes if len(codes) else np.unique(fit.cells.codes[factor]))]


def usual_reference(fit: PartFit, factor: str) -> str:
    """The first of the `reference_levels`, as in R, or the best sampled if the first is thin."""
    counts = dict(zip(fit.cells.levels[factor], fit.cells.totals(fit.family.records(fit.cells), [factor]), strict=True))
    levels = reference_levels(fit, factor)
    return levels[0] if counts[levels[0]] >= THIN else max(levels, key=counts.__getitem__)


def coefficients(fit: PartFit, references: Mapping[str, str] | None = None) -> pd.DataFrame:
    """A row for the intercept, each level of a main effect, and each combination of an interaction that has records.

    The columns are `term`, `level`, `records`, `estimate`, `se`, `statistic`, `p`, then `ratio`, the estimate's
    exponential, between `lower` and `upper`. `note` is empty, `reference`, `no_catch`, `no_absence` or `not_estimable`.
    A factor's reference is the first of its `reference_levels`, unless `references` names another.
    """
    chosen = {factor: (references or {}).get(factor) or reference_levels(fit, factor)[0] for factor in fit.factors}
    baseline = {factor: fit.cells.levels[factor].index(level) for factor, level in chosen.items()}
    table = pd.concat([_rows(fit, term, baseline) for term in ((), *fit.terms)], ignore_index=True)
    statistic = table["estimate"] / table["se"].where(table["se"] > 0)
    tail = stdtr(fit.df_residual, -statistic.abs()) if fit.family.has_dispersion else ndtr(-statistic.abs())
    ratio, reach = np.exp(table["estimate"]), np.exp(Z_95 * table["se"])
    table = table.assign(statistic=statistic, p=2 * tail, ratio=ratio, lower=ratio / reach, upper=ratio * reach)
    return table.assign(note=table.pop("note"))


def _rows(fit: PartFit, term: Term, baseline: dict[str, int]) -> pd.DataFrame:
    grouping = fit.cells.grouped(term[::-1])  # as in R, the first factor varies fastest
    cells = fit.cells.merged(grouping, term)
    contrasted = _contrasted(term, fit.terms)
    at_baseline = [cells.codes[factor] == baseline[factor] for factor in contrasted or term]
    is_reference = np.broadcast_to((np.any if contrasted else np.all)(at_baseline, axis=0) & bool(term), len(cells))
    listed = ~is_reference | (len(term) == 1)
    cells, is_reference = cells.where(listed), is_reference[listed]
    codes = {factor: cells.codes.get(factor, np.full(len(cells), code)) for factor, code in baseline.items()}

    # Each coefficient is a difference of predictions: a double one where both of its factors take contrasts.
    steps = main_effects(contrasted) or ((term,) if term else ())
    contrasts, unseen = _differences(fixed := fit.fixed_fit, codes, baseline, steps, rows=len(cells))
    estimable = ~unseen & (np.abs(contrasts @ fixed.finite_span.probes.T) < ESTIMABLE_TOLERANCE).all(axis=1)
    estimate, se = np.where(estimable, [contrasts @ fixed.coefficients, fit.contrast_errors(contrasts)], np.nan)
    to_zero, to_one = (
        _separated(tables, term, codes) for tables in (fit.separation.no_catch, fit.separation.no_absence)
    )
    cases = {"reference": is_reference, "": ~np.isnan(estimate), "no_catch": to_zero, "no_absence": to_one}
    names = [[cells.levels[factor][code] for code in cells.codes[factor]] for factor in term]
    return pd.DataFrame(
        {
            "term": term_name(term) or INTERCEPT,
            "level": [":".join(levels) for levels in zip(*names, strict=True)] if term else [""],
            "records": fit.family.records(cells).round().astype(int),
            "estimate": np.where(is_reference, 0.0, estimate),
            "se": np.where(is_reference, np.nan, se),
            "note": np.select(list(cases.values()), list(cases), "not_estimable"),
        }
    )


def _contrasted(term: Term, terms: Sequence[Term]) -> Term:
    """R's rule: a factor takes contrasts if the rest of the term is already in the model."""
    earlier = ((), *terms[: terms.index(term)]) if term else ()
    return tuple(factor for factor in term if any(set(term) - {factor} <= set(other) for other in earlier))


def _corners(
    codes: Codes, baseline: dict[str, int], steps: Sequence[Term], *, rows: int
) -> Iterator[tuple[float, Codes]]:
    """The cells whose signed sum is the difference from the baseline along each of `steps`."""
    for back in product((False, True), repeat=len(steps)):
        reset = [factor for step, taken in zip(steps, back, strict=True) if taken for factor in step]
        yield (-1.0) ** sum(back), {**codes, **{factor: np.full(rows, baseline[factor]) for factor in reset}}


def _differences(
    fit: Fit, codes: Mapping[str, Integers], baseline: dict[str, int], steps: Sequence[Term], *, rows: int
) -> tuple[sparse.csr_array, Mask]:
    """Design rows, differenced from the baseline along each of `steps`, and which of them need a cell never seen."""
    width = fit.design.width
    contrasts, unseen = sparse.csr_array((rows, width + 1)), np.zeros(rows, dtype=bool)
    for sign, corner in _corners(codes, baseline, steps, rows=rows):
        for block, columns in zip(fit.design.terms, fit.design.columns(corner), strict=True):
            if all(set(step) & set(block) for step in steps):  # any other block cancels out
                entries = np.full(rows, sign), (np.arange(rows), np.broadcast_to(columns, rows))
                contrasts += sparse.csr_array(entries, shape=contrasts.shape)
                unseen |= columns == width
    return contrasts[:, :width], unseen


def _separated(tables: Mapping[Term, Integers], term: Term, codes: Mapping[str, Integers]) -> Mask:
    """The rows whose own levels have no catch, or no absence."""
    found = np.zeros((), dtype=bool)
    for part, rounds in tables.items():
        if set(part) <= set(term):
            found = found | (rounds[tuple(codes[factor] for factor in part)] < NEVER)
    return found
