"""What a mixed model's terms look like: its curves, its random effects, and its sources of variation."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers, sum_by
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.yearly import Z_95
from deltaglm_core.models.cells import group_by
from deltaglm_core.models.part_fit import on_records
from deltaglm_core.models.penalised import PenalisedFit, Points, Random
from deltaglm_core.models.terms import Term
from deltaglm_core.study.models import PartName

_CURVE_POINTS = 120
_BINS = 30


@dataclass(frozen=True, eq=False)
class Curve:
    """A slope's or smooth's centred effect on the link scale, with its 95 % band: exp(value) multiplies the CPUE, or
    the odds of presence.

    `data_x` and `data_y` are the records' partial residuals, averaged in bins of `data_records` records each.
    `held_at` is the covariate's value in the index, or None if the places give it.
    """

    column: str
    part: PartName
    x: Floats
    values: Floats
    lower: Floats
    upper: Floats
    data_x: Floats
    data_y: Floats
    data_records: Integers
    edf: float
    held_at: float | None

    def table(self) -> pd.DataFrame:
        return pd.DataFrame({"value": self.x, "effect": self.values, "lower": self.lower, "upper": self.upper})

    def unlogged(self, source: str, sign: int) -> "Curve":
        """A curve in the logarithm of `sign` × `source`, against `source` itself."""
        held_at = None if self.held_at is None else sign * float(np.exp(self.held_at))
        return replace(self, column=source, x=sign * np.exp(self.x), data_x=sign * np.exp(self.data_x), held_at=held_at)


def curve(model: IndexModel, part: PartName, column: str) -> Curve:
    fit = on_records(model.fits[part])
    block, sample = next(term for term in fit.extra if column in term.needs(model.year).covariates), fit.sample
    low, high = fit.summaries[block].covariate_range or fit.summaries[block].period or (0, 0)
    x = np.linspace(low, high, _CURVE_POINTS)
    values, se = fit.effect(block, Points({}, {column: x}))

    # A bin's partial residual is one scoring step from the curve, which stays finite in a bin of zeros.
    own, link = sample.points.covariates[column], fit.fitted_links
    finite = np.isfinite(link)
    own, link, y = own[finite], link[finite], fit.family.modelled(sample.observed[finite])
    score, information = (
        fit.family.link_derivatives(y, link, fit.shape)[0],
        fit.family.expected_information(link, fit.shape),
    )
    distinct = np.unique(own)
    edges = distinct[1:] if len(distinct) <= _BINS else np.quantile(own, np.arange(1, _BINS) / _BINS)
    _, bins = np.unique(np.searchsorted(edges, own, side="right"), return_inverse=True)
    counts = np.bincount(bins)
    data_x = sum_by(bins, own) / counts
    step = sum_by(bins, score) / np.maximum(sum_by(bins, information), 1e-12)
    data_y = fit.effect(block, Points({}, {column: data_x}))[0] + np.clip(step, -3, 3)
    band = values - Z_95 * se, values + Z_95 * se
    edf = fit.summaries[block].edf
    return Curve(column, part, x, values, *band, data_x, data_y, counts, edf, model.held.get(column))


def random_effects(model: IndexModel, part: PartName, term: Term) -> pd.DataFrame:
    """A row for each level that has records, by increasing effect: `level`, `records`, `effect`, `lower`, `upper`.

    Effects are on the link scale.
    """
    fit = on_records(model.fits[part])
    codes, levels = fit.sample.points.codes, fit.sample.levels
    group, member = group_by(codes, levels, term, items=len(fit.sample.observed))
    own = {factor: codes[factor][member] for factor in term}
    effect, se = fit.effect(Random(term), Points(own))
    names = [" × ".join(row) for row in zip(*(np.array(levels[name])[own[name]] for name in term), strict=True)]
    columns = {"effect": effect, "lower": effect - Z_95 * se, "upper": effect + Z_95 * se}
    table = pd.DataFrame({"level": names, "records": np.bincount(group), **columns})
    return table.sort_values("effect", kind="stable", ignore_index=True)


def sources_of_variation(model: IndexModel, part: PartName) -> pd.DataFrame:
    """A row for each term, then `residual`: `term`, `kind`, `sd` on the link scale, and `percent` of the variance.

    A random term has its estimated sd, and any other that of its contribution among the records. The residual's is
    that of the logistic law for presence, and otherwise that of a lognormal with the records' squared CV
    (Nakagawa, Johnson and Schielzeth 2017).
    """
    fit = on_records(model.fits[part])
    finite = np.isfinite(fit.fitted_links)
    deviations = {term: float(np.std(values[finite])) for term, values in fit.contributions().items()}
    deviations |= {term.key: found.sd or 0.0 for term, found in fit.summaries.items() if term.kind == "random"}
    rows = [(term.name, term.kind, sd) for term, sd in deviations.items()]
    table = pd.DataFrame([*rows, ("residual", "residual", _residual_sd(fit))], columns=["term", "kind", "sd"])
    return table.assign(percent=100 * table["sd"] ** 2 / (table["sd"] ** 2).sum())


def _residual_sd(fit: PenalisedFit) -> float:
    if fit.family.part == "presence":
        return float(np.pi / np.sqrt(3))
    if fit.family.on_log_scale:
        return float(np.sqrt(fit.dispersion))
    link = fit.fitted_links[np.isfinite(fit.fitted_links)]
    typical = np.log(np.exp(link).mean(keepdims=True))
    squared_cv = fit.dispersion * fit.family.unit_variance(typical, fit.shape) / np.exp(2 * typical)
    return float(np.sqrt(np.log1p(squared_cv[0])))
