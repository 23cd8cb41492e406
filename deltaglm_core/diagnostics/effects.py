"""What the models predict for each level of one factor, with the others averaged as the index averages them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.indices.grid import Grid
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.yearly import Z_95
from deltaglm_core.models.terms import outermost
from deltaglm_core.study.models import PartName


@dataclass(frozen=True, eq=False)
class Effect:
    """A value for each level, NaN where it is not estimable. `part` is None for the expected CPUE, zeros included.

    `observed` is the plain mean of the level's records. `narrowed` says that the average leaves out cells which have
    no catch, and so no positive mean.
    """

    factor: str
    part: PartName | None
    levels: tuple[str, ...]
    records: Integers
    observed: Floats
    values: Floats
    lower: Floats
    upper: Floats
    yearly: bool
    narrowed: bool

    def table(self) -> pd.DataFrame:
        columns = {"level": self.levels, "records": self.records, "observed": self.observed, "predicted": self.values}
        return pd.DataFrame({**columns, "lower": self.lower, "upper": self.upper})


def factor_effect(model: IndexModel, factor: str, part: PartName | None = None) -> Effect:
    """The weighted mean prediction for each level over the years that have an index, with its 95 % interval."""
    grid = model.specification.grid
    if factor != model.year:
        grid = grid.times(model.year, model.index.usable)
    records, observed = _observed(model, factor, part)
    means, narrowed = model.means([factor], part=part, grid=grid), False
    if part == "positive" and any(records[code] for code in means.unknown):
        retried = model.means([factor], part=part, grid=_where_caught(model, grid, factor))
        if np.isfinite(retried.values).sum() > np.isfinite(means.values).sum():
            means, narrowed = retried, True
    values, reach = means.values, Z_95 * means.se_log
    lower, upper = values * np.exp(-reach), values * np.exp(reach)
    if part == "presence":
        # On the logit scale, so that the interval stays between 0 and 1.
        inner = np.where((values > 0) & (values < 1 - 1e-12), values, np.nan)
        lower, upper = (expit(logit(inner) + sign * reach / (1 - inner)) for sign in (-1, 1))
    levels = model.cells.levels[factor]
    return Effect(factor, part, levels, records, observed, values, lower, upper, factor == model.year, narrowed)


def _observed(model: IndexModel, factor: str, part: PartName | None) -> tuple[Integers, Floats]:
    cells = model.cells
    presences, absences, positives, cpue = (
        cells.totals(sums, [factor]) for sums in (cells.presences, cells.absences, cells.positives, cells.sum_cpue)
    )
    with np.errstate(invalid="ignore"):
        share, density = presences / (presences + absences), cpue / positives
    if part == "positive":
        return positives.astype(int), density
    return (presences + absences).astype(int), share if part == "presence" else np.where(
        share == 0, 0.0, share * density
    )


def _where_caught(model: IndexModel, grid: Grid, factor: str) -> Grid:
    """The grid less the levels of other factors that the positive model lacks for some level of `factor`."""
    cells, tables = model.positive.cells, list(grid.tables)
    for term in outermost(model.positive.terms):
        others = tuple(name for name in term if name != factor)
        if factor not in term:
            tables.append((term, (cells.totals(cells.positives, term) > 0).astype(float)))
        elif others and factor != model.year:
            seen = cells.totals(cells.positives, (factor, *others)) > 0
            tables.append((others, seen[cells.totals(cells.positives, [factor]) > 0].all(axis=0).astype(float)))
    return replace(grid, tables=tuple(tables))
