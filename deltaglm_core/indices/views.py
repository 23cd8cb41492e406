"""Other ways to look at an index: its scale, each model's trend, its levels, and its cells."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from math import prod
from typing import Literal

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.model import IndexModel, years_without_catch
from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.indices.trends import shared_years
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.records import Records
from deltaglm_core.study.models import PartName

Scale = Literal["cpue", "mean", "year", "total"]
MAX_LISTED_CELLS = 500_000


@dataclass(frozen=True, eq=False)
class Scaled:
    """An index and the nominal CPUE on one scale. `year` is the reference of the scale `"year"`."""

    scale: Scale
    index: YearlyIndex
    nominal: YearlyIndex | None
    year: int | None = None


def scaled(result: SeriesResult, scale: Scale = "cpue", *, year: int | None = None) -> Scaled:
    """In CPUE units, over the geometric mean, over a reference year's value, or as a total over the areas."""
    index = result.index
    nominal = None if result.nominal is None else YearlyIndex(index.years, result.nominal)
    base = index.usable if scale == "mean" else index.years == year

    def rescaled(series: YearlyIndex) -> YearlyIndex:
        if scale in ("mean", "year"):
            return series.relative(base).with_zeros_of(series)
        return series.divided_by(1 / result.area) if scale == "total" and result.area else series

    return Scaled(scale, rescaled(index), nominal and rescaled(nominal), year)


def on_common_scale(indices: Mapping[str, YearlyIndex]) -> dict[str, YearlyIndex]:
    """Each index over its geometric mean in the years that all of them have, or in its own if they share none."""
    years = [index.years[index.usable] for index in indices.values() if index.usable.any()]
    shared = reduce(np.intersect1d, years) if years else np.zeros(0)
    return {
        name: index.relative(np.isin(index.years, shared) if len(shared) else None).with_zeros_of(index)
        for name, index in indices.items()
    }


def level_with(index: YearlyIndex, other: YearlyIndex) -> YearlyIndex:
    """An index rescaled to another's geometric mean in the years that both have, or to 1 if they share none."""
    own, theirs = shared_years(index.only(index.usable), other.only(other.usable))
    if not len(own.years):
        return index.relative()
    return index.divided_by(np.exp(np.log(own.values / theirs.values).mean()))


def trend_of(model: IndexModel, part: PartName) -> YearlyIndex:
    """One model's mean prediction by year: the probability of presence, or the CPUE where the species is present.

    The latter leaves out the levels that have no positive record.
    """
    grid, cells = model.specification.grid, model.cells
    for factor in model.positive.factors if part == "positive" else ():
        grid = grid.times(factor, cells.totals(cells.positives, [factor]) > 0)
    means = model.means([model.year], part=part, grid=grid)
    covariance = None if means.loadings is None else means.loadings @ means.loadings.T
    return YearlyIndex.of(model.years, means.values, covariance)


def index_by(model: IndexModel, factor: str) -> dict[str, YearlyIndex]:
    """The index within each level of a factor."""
    levels = model.cells.levels[factor]
    means = model.means([factor, model.year])
    values = means.values.reshape(len(levels), -1)
    weighted = model.specification.grid.totals([factor]) > 0
    values = np.where(years_without_catch(model.cells), 0.0, values)
    parts = {}
    for code in np.flatnonzero(weighted):
        rows = slice(code * values.shape[1], (code + 1) * values.shape[1])
        covariance = None if means.loadings is None else means.loadings[rows] @ means.loadings[rows].T
        parts[levels[code]] = YearlyIndex.of(model.years, values[code], covariance)
    return parts


def cell_predictions(model: IndexModel) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The grid's cells: their levels, and beside them `share`, `presence`, `positive`, `expected` and `records`.

    A year's index is the sum of `share` × `expected`. The two frames are apart so that no factor's name can clash.
    """
    grid, cells = model.specification.grid, model.cells
    specification = model.specification
    used = {model.year, *grid.weighted_factors, *(name for part in model.fits for name in specification.axes_of(part))}
    factors = [factor for factor in cells.levels if factor in used]
    shape = [len(cells.levels[factor]) for factor in factors]
    if prod(shape) > MAX_LISTED_CELLS:
        raise DeltaGLMError("index.too_many_cells", cells=prod(shape), most=MAX_LISTED_CELLS)
    codes = dict(zip(factors, np.indices(shape).reshape(len(shape), -1), strict=True))
    weight = grid.totals(factors).ravel()
    kept = weight > 0
    yearly = np.bincount(codes[model.year], weight)
    means: dict[str, Floats] = {part: np.ones(len(kept)) for part in specification.parts}
    means |= {part: model.means(factors, part=part, errors=False).values for part in model.fits}
    means = {part: values for part, values in means.items() if len(means) > 1}
    means["expected"] = model.means(factors, errors=False).values
    records = cells.totals(np.maximum(cells.presences + cells.absences, cells.positives), factors).ravel()
    levels = {factor: pd.Categorical.from_codes(codes[factor][kept], cells.levels[factor]) for factor in factors}
    values = {"share": weight[kept] / yearly[codes[model.year][kept]], **{name: of[kept] for name, of in means.items()}}
    return pd.DataFrame(levels), pd.DataFrame({**values, "records": records[kept].astype(int)})


def periods_of(records: Records, column: str) -> dict[str, Integers]:
    """The years in which each level of a column, such as each survey vessel, has records; the earliest first."""
    levels, years = records.levels_of(column), records.factors[records.year].array
    numbers = years.categories.astype(int).to_numpy()
    seen = np.zeros((len(levels.categories) + 1, len(numbers)), dtype=bool)
    seen[levels.codes, years.codes] = True
    periods = {level: numbers[row] for level, row in zip(levels.categories, seen[:-1], strict=True) if row.any()}
    return dict(sorted(periods.items(), key=lambda period: period[1][0]))
